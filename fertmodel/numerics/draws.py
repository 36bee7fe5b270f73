"""Random draws for simulated lives."""

import numpy as np

from fertmodel.numerics.jit import Floats, Ints


def draw_column(chances: Floats, rows: Ints | int, uniform: Floats) -> Ints:
    """For each uniform draw, a column with the probabilities in its own row of `chances`.

    Row r's cumulative probabilities are laid out from 2r to 2r + 1, so one search serves all.
    """
    cumulative = chances.cumsum(axis=1)
    # A row that nobody is in has no total to divide by.
    total = np.where(cumulative[:, -1:] > 0, cumulative[:, -1:], 1)
    edges = cumulative / total + 2 * np.arange(len(chances))[:, None]
    drawn = np.searchsorted(edges.ravel(), 2 * rows + uniform, side="right")
    return np.minimum(drawn - rows * chances.shape[1], chances.shape[1] - 1)

"""The couple's earnings shocks as one Markov chain (sections 3.3 and 4.1).

Each spouse's shock is an AR(1). Its grid has the means of equally likely slices of the stationary
normal distribution: with ten points, the deciles. Pair i × points + j has her point i and his j.
"""

from functools import lru_cache
from typing import NamedTuple

import numpy as np
from scipy.special import ndtr, ndtri

from fertmodel.models.transfers.params import Params
from fertmodel.numerics.jit import Floats

# Time grows with the fourth power of the points, and memory with the square.
MAX_POINTS = 15
_NODES = 150


class Shocks(NamedTuple):
    """Her and his shock to log pay in each pair, the pairs' shares at 25, and their transitions."""

    hers: Floats
    his: Floats
    initial: Floats
    transition: Floats  # [today, tomorrow]


def earnings_shocks(p: Params, points: int) -> Shocks:
    """The chain on a grid of `points` × `points`."""
    grid, initial, transition = _standard_chain(
        points, p.her_persistence, p.his_persistence, p.shock_correlation
    )
    hers = grid * p.her_shock_sd / np.sqrt(1 - p.her_persistence**2)
    his = grid * p.his_shock_sd / np.sqrt(1 - p.his_persistence**2)
    return Shocks(np.repeat(hers, points), np.tile(his, points), initial, transition)


@lru_cache(maxsize=8)
def _standard_chain(
    points: int, her_persistence: float, his_persistence: float, correlation: float
) -> tuple[Floats, Floats, Floats]:
    """Tauchen's method for shocks of unit variance: tomorrow's is rounded to the nearest point."""
    slices = ndtri(np.linspace(0, 1, points + 1))
    grid = -points * np.diff(np.exp(-(slices**2) / 2)) / np.sqrt(2 * np.pi)
    edges = np.r_[-np.inf, (grid[:-1] + grid[1:]) / 2, np.inf]
    hers, his = (
        (edges - persistence * grid[:, None]) / np.sqrt(1 - persistence**2)
        for persistence in (her_persistence, his_persistence)
    )
    initial = _rectangles(slices[None], slices[None], correlation)[0]
    return grid, initial, _rectangles(hers, his, correlation)


def _rectangles(her_edges: Floats, his_edges: Floats, correlation: float) -> Floats:
    """The chance that two correlated standard normals fall in each cell, for each pair of rows.

    Given a common factor they are independent, so the answer is an average of Kronecker products.
    """
    factors, weights = np.polynomial.hermite_e.hermegauss(_NODES)
    loading = np.sqrt(abs(correlation))
    rest = np.sqrt(1 - abs(correlation))

    def cells(edges: Floats, factor: float) -> Floats:
        return np.diff(ndtr((edges - loading * factor) / rest))

    total = np.zeros(())
    for factor, weight in zip(factors, weights / weights.sum(), strict=True):
        hers = cells(her_edges, factor)
        his = cells(his_edges, np.sign(correlation) * factor)
        total = total + weight * np.kron(hers, his)
    return total

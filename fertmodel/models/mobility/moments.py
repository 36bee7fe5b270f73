"""Inequality, mobility and birth timing in a stationary society.

The society may be a state or group within a nation. Ranks and the bands that stand for education
are then the nation's (footnote 18).
"""

from collections.abc import Callable

import numpy as np

from fertmodel.models.mobility.dynasties import Society
from fertmodel.models.mobility.params import Params
from fertmodel.models.mobility.parents import choose_timing
from fertmodel.numerics.grids import unit_quadrature
from fertmodel.numerics.jit import Floats

EDUCATIONS = ("high_school", "some_college", "college")
NAMES = (
    "median",
    "gini",
    "rank_slope",
    "upward_mobility",
    "mean_rank",
    *(
        f"{what}_{who}"
        for what in ("unintended", "early")
        for who in (*EDUCATIONS, "all")
    ),
)
_NODES, _WEIGHTS = unit_quadrature(24)
_NOBODY = 1e-9


def all_moments(p: Params, society: Society, nation: Society) -> Floats:
    """The moments in the order of `NAMES`."""
    income = society.mass * np.exp(society.grid)
    gini = income @ (2 * society.ranks - 1) / income.sum()
    median = np.exp(society.quantile(np.array(0.5)))
    mobility = rank_line(society, nation)
    timing = births(p, society, nation)
    return np.array([median, gini, *mobility, *timing.flat])


def rank_line(society: Society, nation: Society) -> tuple[float, float, float]:
    """The child's rank on the parent's: the slope (RM), the fit at 25 (AM), and the mean."""
    ranks = 100 * (society.ranks if society is nation else nation.rank(society.grid))
    mean = float(society.mass @ ranks)
    parent = ranks - mean
    child = society.transition @ ranks - mean
    variance = society.mass @ parent**2
    covariance = society.mass @ (parent * child)
    slope = float(covariance / variance) if variance > _NOBODY else np.nan
    return slope, mean + slope * (25 - mean), mean


def by_education(
    outcome: Callable[[Floats], Floats], p: Params, society: Society, nation: Society
) -> Floats:
    """The means of a function of income [its rows, education and then all]."""
    cuts = np.array([p.high_school_share, 1 - p.college_share])
    if society is not nation:
        cuts = society.rank(nation.quantile(cuts))
    edges = np.array([0, *cuts, 1])
    sizes = np.diff(edges)
    ranks = edges[:-1, None] + sizes[:, None] * _NODES
    incomes = np.exp(society.quantile(ranks.ravel()))
    means = outcome(incomes).reshape(-1, *ranks.shape) @ _WEIGHTS
    return np.column_stack([np.where(sizes > _NOBODY, means, np.nan), means @ sizes])


def births(p: Params, society: Society, nation: Society) -> Floats:
    """Shares of births [unintended or early, education and then all]."""

    def shares(income: Floats) -> Floats:
        timing = choose_timing(p, income)
        return np.array([timing.unintended, timing.early])

    return np.minimum(by_education(shares, p, society, nation), 1)

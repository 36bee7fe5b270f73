"""How incomes pass down the generations, and the distribution at which they settle.

A child's log income is a mixture of two normals, for an early and a late birth. Such densities
are so smooth that sums over an even grid give their integrals almost exactly.
"""

from typing import NamedTuple

import numpy as np
from scipy.linalg import lapack
from scipy.special import ndtr, ndtri

from fertmodel._errors import InputError, whole_number
from fertmodel.models.mobility.params import Params
from fertmodel.models.mobility.parents import choose_timing, early_log_income, late_gain
from fertmodel.numerics.jit import Floats

POINTS = 121
MAX_POINTS = 2_001
_TAILS = 6.5  # standard deviations
_WIDEST = 300.0  # in log income; beyond it, sums of incomes overflow
_WORST_CONDITION = 1e-10


def becker_tomes_normal(p: Params) -> tuple[float, float]:
    """The stationary mean and variance of log income, if every birth is early.

    Log income is then an AR(1) with slope ρ + γ, so its variance is σ² / (1 - (ρ + γ)²).
    """
    slope = p.inheritance + p.investment_return
    intercept = early_log_income(p, np.zeros(1)).item()
    return intercept / (1 - slope), p.luck_sd**2 / (1 - slope**2)


def _ends_with_bonus(p: Params, ends: Floats, reach: float) -> list[float]:
    """A bonus lifts the poor's children, so widen the range until it holds its ends' children."""
    for _ in range(100):
        if np.abs(ends).max() > _WIDEST:
            break
        children = early_log_income(p, ends)
        low, high = ends
        if low <= children.min() and children.max() + _TAILS * p.luck_sd / 2 <= high:
            break
        low = min(low, children.min() - reach)
        high = max(high, children.max() + reach)
        ends = np.array([low, high])
    return list(ends)


def income_grid(points: int, *economies: Params) -> Floats:
    """Log incomes that cover each economy, whatever the timing of its births."""
    points = whole_number("income_points", points, 21, MAX_POINTS)
    ends = []
    for p in economies:
        mean, variance = becker_tomes_normal(p.replace(birth_bonus=0))
        gains = [0.0, *late_gain(p, np.array([p.growth_poor, p.growth_rich]))]
        shifts = np.array(gains) / (1 - abs(p.inheritance + p.investment_return))
        reach = _TAILS * np.sqrt(variance)
        # Weighting by income, as the Gini does, moves a normal up by its variance.
        ends += [mean + shifts.min() - reach, mean + shifts.max() + reach + variance]
        if p.birth_bonus:
            ends += _ends_with_bonus(p, np.array(ends[-2:]), shifts.max() + reach)
    if np.abs(ends).max() > _WIDEST:
        raise InputError(
            "incomes are too extreme to compute; lower inheritance or luck_sd"
        )
    needed = 1 + int(np.ceil(np.ptp(ends) / min(p.luck_sd for p in economies)))
    if points < needed:
        remedy = (
            f"income_points of at least {needed}"
            if needed <= MAX_POINTS
            else "more luck_sd"
        )
        raise InputError(f"the income grid is coarser than luck_sd; use {remedy}")
    return np.linspace(min(ends), max(ends), points)


class Children(NamedTuple):
    """The children of parents at each point of a grid. Arrays are [early or late, parent]."""

    share: Floats
    mean: Floats  # of log income
    sd: float

    def transition(self, grid: Floats) -> Floats:
        """The chance of each log income [parent, child]."""
        density = np.exp(-0.5 * ((grid - self.mean[..., None]) / self.sd) ** 2)
        mixed = (self.share[..., None] * density).sum(axis=0)
        return mixed / mixed.sum(axis=1, keepdims=True)

    def below(self, parents: Floats, log_income: Floats) -> Floats:
        """The share of all children who earn less than each log income."""
        chances = ndtr((log_income[:, None] - self.mean.ravel()) / self.sd)
        return np.minimum(chances @ (self.share * parents).ravel(), 1.0)


def children_of(p: Params, grid: Floats) -> Children:
    """Equation 2.9, with the luck left in."""
    timing = choose_timing(p, np.exp(grid))
    early = early_log_income(p, grid)
    shares = np.stack([timing.early, 1 - timing.early])
    return Children(shares, np.stack([early, early + timing.child_gain]), p.luck_sd)


class Society(NamedTuple):
    """A stationary distribution of log income."""

    grid: Floats
    children: Children
    transition: Floats
    mass: Floats
    ranks: Floats  # of the grid's points

    def rank(self, log_income: Floats) -> Floats:
        """The share who earn less. It is the same among parents and among their children."""
        return self.children.below(self.mass, log_income)

    def quantile(self, rank: Floats) -> Floats:
        """The inverse of `rank`. In normal scores it is nearly a line, so it interpolates well."""
        inside = (self.ranks > 1e-12) & (self.ranks < 1 - 1e-12)
        return np.interp(ndtri(rank), ndtri(self.ranks[inside]), self.grid[inside])


def settle(p: Params, grid: Floats) -> Society:
    """Solve μ = μ T with Σμ = 1, or raise an `InputError` if that does not pin μ down."""
    children = children_of(p, grid)
    transition = children.transition(grid)
    system = np.eye(grid.size) - transition.T + 1 / grid.size
    even = np.full(grid.size, 1 / grid.size)
    factors, _, mass, singular = lapack.dgesv(system, even)
    norm = np.abs(system).sum(axis=0).max()
    if singular or lapack.dgecon(factors, norm)[0] < _WORST_CONDITION:
        raise InputError(
            "no single stationary distribution found: rich and poor dynasties almost never "
            "change places; raise luck_sd or lower late_boost"
        )
    mass = np.maximum(mass, 0) / np.maximum(mass, 0).sum()
    return Society(grid, children, transition, mass, children.below(mass, grid))

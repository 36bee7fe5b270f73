"""The last stage of every period: work, savings and investment in a newborn (section 4.4.1).

    v(a, l) = max  u(c) + ψ l + ω₁ i^ω₂ + β V'(a')    s.t.  φ c + i + a' = R a + y(l),  a' ≥ 0

It is solved by the endogenous grid method at every age.
"""

import math
from typing import NamedTuple

import numpy as np

from fertmodel.models.timing.states import HOME, WORK, Savers
from fertmodel.numerics.choice import logit_choice
from fertmodel.numerics.egm import (
    NO_SEGMENT,
    Envelope,
    crra,
    empty_envelope,
    invert_euler,
    upper_envelope,
)
from fertmodel.numerics.grids import Value, empty_value, hermite, linear
from fertmodel.numerics.jit import Floats, Ints, kernel
from fertmodel.numerics.simd import exp, log


class Tastes(NamedTuple):
    """What all households share, per four-year period."""

    discount: float  # β
    gross_return: float  # R
    risk_aversion: float  # ρ
    invest_curve: float  # ω₂
    shock_work: float  # σ_l


class Circumstances(NamedTuple):
    """What each state offers."""

    income: Floats  # y, [HOME or WORK, state]
    needs: Floats  # φ
    invest_scale: Floats  # ω₁ with a newborn, and zero without
    taste: Floats  # of the state, plus ψ if she works (minus infinity where she cannot); like y


class Policies(NamedTuple):
    """The choices in each state, at each point of the asset grid."""

    savings: Floats  # [HOME or WORK, state, assets]
    investment: Floats  # [HOME or WORK, state, assets]
    work: Floats  # [state, assets]: the probability


class Plans(NamedTuple):
    """The plans that meet the first-order conditions. Arrays are [problem, savings]."""

    cash: Floats
    investment: Floats
    level: Floats  # the value of that cash
    slope: Floats  # and its marginal value
    future: Floats  # β V'(a')


def work_and_save(
    rows: slice, savers: Savers, grid: Floats, h: Tastes, offer: Circumstances,
    value: Value, policy: Policies,
) -> None:  # fmt: skip
    """Solve one period's states: savings at home and at work, then the logit between the two."""
    plans = endogenous_plans(grid, savers, value, offer, h)
    home, job = (empty_value(rows.stop - rows.start, grid.size) for _ in range(2))
    first, cash, best = rows.start, np.empty_like(grid), empty_envelope(grid.size)
    for work, option in ((HOME, home), (WORK, job)):
        problems = savers.problem[work]
        choose_savings(first, work, grid, h, offer, plans, problems, cash, best, option, policy)
    logit_choice(home, job, h.shock_work, value.at(rows), policy.work[rows])


def endogenous_plans(
    grid: Floats, savers: Savers, value: Value, offer: Circumstances, h: Tastes
) -> Plans:
    """The EGM step: from each level of savings a', find the cash at which it is chosen.

        u'(c) / φ = ω₁ ω₂ i^(ω₂ - 1) = β dV'/da',    cash = φ c + i + a'

    With no future to save for, that cash is boundless: she consumes all that she has.
    """
    *arrays, marginal = np.empty((6, savers.state.size, grid.size))
    plans = Plans(*arrays)
    _look_ahead(savers, value, offer.needs, h.discount, plans, marginal)
    invert_euler(marginal.ravel(), h.risk_aversion, plans.cash.ravel(), plans.level.ravel())
    _complete_plans(grid, savers, offer, h.invest_curve, plans)
    return plans


@kernel
def _look_ahead(
    savers: Savers, value: Value, needs: Floats, discount: float, plans: Plans, marginal: Floats
) -> None:
    """β V'(a'), its slope, and the marginal utility u'(c) = φ β dV'/da' that goes with them."""
    for p, following in enumerate(savers.following):
        need = needs[savers.state[p]]
        for k in range(marginal.shape[1]):
            plans.future[p, k] = discount * value.level[following, k]
            plans.slope[p, k] = slope = discount * value.slope[following, k]
            marginal[p, k] = need * slope


@kernel
def _complete_plans(
    grid: Floats, savers: Savers, offer: Circumstances, curve: float, plans: Plans
) -> None:
    """Turn c into φ c + i + a', and u(c) into u(c) + ω₁ i^ω₂ + β V'(a')."""
    for p, s in enumerate(savers.state):
        needs, scale = offer.needs[s], offer.invest_scale[s]
        for k in range(grid.size):
            plans.cash[p, k] = needs * plans.cash[p, k] + grid[k]
            plans.level[p, k] += plans.future[p, k]
        for k in range(grid.size if scale > 0.0 else 0):
            invested = exp(log(scale * curve / plans.slope[p, k]) / (1.0 - curve))
            plans.investment[p, k] = invested
            plans.cash[p, k] += invested
            plans.level[p, k] += invested * plans.slope[p, k] / curve  # equals ω₁ i^ω₂


@kernel
def choose_savings(
    first: int, work: int, grid: Floats, h: Tastes, offer: Circumstances, plans: Plans,
    problems: Ints, cash: Floats, best: Envelope, value: Value, policy: Policies,
) -> None:  # fmt: skip
    """At each level of cash, take the best plan, or an end of the grid where that is better."""
    for n, p in enumerate(problems):
        s = first + n
        needs, scale, taste = offer.needs[s], offer.invest_scale[s], offer.taste[work, s]
        savings, investment = policy.savings[work, s], policy.investment[work, s]
        points, levels, slopes = plans.cash[p], plans.level[p], plans.slope[p]
        for k in range(grid.size):
            cash[k] = h.gross_return * grid[k] + offer.income[work, s]
        upper_envelope(points, levels, cash, best)
        for k in range(grid.size):
            j, w = best.segment[k], best.weight[k]
            interior = j > NO_SEGMENT and w <= 1.0
            level, marginal = -math.inf, 0.0
            if interior:
                level, marginal = hermite(points, levels, slopes, j, w)
                savings[k] = linear(grid, j, w)
                if scale > 0.0:
                    investment[k] = linear(plans.investment[p], j, w)
            if not interior or cash[k] < points[0]:
                end = grid.size - 1 if not interior and cash[k] > points[-1] else 0
                utility, slope, invested = spend(cash[k] - grid[end], needs, scale, h)
                if not level > utility + plans.future[p, end]:
                    level, marginal = utility + plans.future[p, end], slope
                    savings[k], investment[k] = grid[end], invested
            value.level[n, k], value.slope[n, k] = level + taste, h.gross_return * marginal


@kernel
def spend(outlay: float, needs: float, scale: float, h: Tastes) -> tuple[float, float, float]:
    """Split a given outlay at its best: returns u(c) + ω₁ i^ω₂, its slope u'(c) / φ, and i."""
    investment = best_investment(outlay, needs, scale, h) if scale > 0.0 else 0.0
    utility, marginal = crra((outlay - investment) / needs, h.risk_aversion)
    if scale > 0.0:
        utility += scale * investment**h.invest_curve
    return utility, marginal / needs, investment


@kernel
def best_investment(outlay: float, needs: float, scale: float, h: Tastes) -> float:
    """The root of φ c + i = outlay, with i = (φ ω₁ ω₂ c^ρ)^(1/(1-ω₂)) from the optimum.

    The outlay is convex in log c, so Newton's method converges from above.
    """
    power = h.risk_aversion / (1.0 - h.invest_curve)
    shift = math.log(needs * scale * h.invest_curve) / (1.0 - h.invest_curve)
    log_c = min(math.log(outlay / needs), (math.log(outlay) - shift) / power)
    for _ in range(50):
        consumed, invested = needs * math.exp(log_c), math.exp(shift + power * log_c)
        step = (consumed + invested - outlay) / (consumed + power * invested)
        if step < 1e-9:
            break
        log_c -= step
    return outlay * min(invested / (consumed + invested), 1.0 - 1e-12)

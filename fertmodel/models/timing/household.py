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
from fertmodel.numerics.jit import Flags, Floats, Ints, kernel


class Tastes(NamedTuple):
    """What all households share, per four-year period."""

    discount: float  # β
    gross_return: float  # R
    risk_aversion: float  # ρ
    invest_scale: float  # ω₁
    invest_curve: float  # ω₂
    shock_work: float  # σ_l


class Circumstances(NamedTuple):
    """What each state offers."""

    income: Floats  # y, [HOME or WORK, state]
    needs: Floats  # φ
    invests: Flags  # has a newborn, and values investing in it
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
    value: Value  # as a function of cash
    future: Floats  # β V'(a')


def work_and_save(
    rows: slice, savers: Savers, grid: Floats, h: Tastes, offer: Circumstances,
    value: Value, policy: Policies,
) -> None:  # fmt: skip
    """Solve one period's states: savings at home and at work, then the logit between the two."""
    who = savers.state
    plans = endogenous_plans(
        grid, value.at(savers.following), offer.needs[who], offer.invests[who], h
    )
    home, job = (empty_value(rows.stop - rows.start, grid.size) for _ in range(2))
    cash, best = np.empty_like(grid), empty_envelope(grid.size)
    for work, option in ((HOME, home), (WORK, job)):
        choose_savings(
            rows.start,
            work,
            grid,
            h,
            offer,
            plans,
            savers.problem[work],
            cash,
            best,
            option,
            policy,
        )
    logit_choice(home, job, h.shock_work, value.at(rows), policy.work[rows])


def endogenous_plans(
    grid: Floats, following: Value, needs: Floats, invests: Flags, h: Tastes
) -> Plans:
    """The EGM step: from each level of savings a', find the cash at which it is chosen.

        u'(c) / φ = ω₁ ω₂ i^(ω₂ - 1) = β dV'/da',    cash = φ c + i + a'

    With no future to save for, that cash is boundless: she consumes all that she has.
    """
    marginal, future = h.discount * following.slope, h.discount * following.level
    consumption, utility, investment = np.zeros((3, *marginal.shape))
    invert_euler(
        (needs[:, None] * marginal).ravel(), h.risk_aversion, consumption.ravel(), utility.ravel()
    )
    if invests.any():
        invested = (h.invest_scale * h.invest_curve / marginal[invests]) ** (
            1 / (1 - h.invest_curve)
        )
        investment[invests] = invested
        utility[invests] += invested * marginal[invests] / h.invest_curve  # equals ω₁ i^ω₂
    cash = needs[:, None] * consumption + investment + grid
    return Plans(cash, investment, Value(utility + future, marginal), future)


@kernel
def choose_savings(
    first: int, work: int, grid: Floats, h: Tastes, offer: Circumstances, plans: Plans,
    problems: Ints, cash: Floats, best: Envelope, value: Value, policy: Policies,
) -> None:  # fmt: skip
    """At each level of cash, take the best plan, or an end of the grid where that is better."""
    for n, p in enumerate(problems):
        s = first + n
        needs, invests, taste = offer.needs[s], offer.invests[s], offer.taste[work, s]
        savings, investment = policy.savings[work, s], policy.investment[work, s]
        points, levels, slopes = plans.cash[p], plans.value.level[p], plans.value.slope[p]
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
                if invests:
                    investment[k] = linear(plans.investment[p], j, w)
            if not interior or cash[k] < points[0]:
                end = grid.size - 1 if not interior and cash[k] > points[-1] else 0
                utility, slope, invested = spend(cash[k] - grid[end], needs, invests, h)
                if not level > utility + plans.future[p, end]:
                    level, marginal = utility + plans.future[p, end], slope
                    savings[k], investment[k] = grid[end], invested
            value.level[n, k], value.slope[n, k] = level + taste, h.gross_return * marginal


@kernel
def spend(outlay: float, needs: float, invests: bool, h: Tastes) -> tuple[float, float, float]:
    """Split a given outlay at its best: returns u(c) + ω₁ i^ω₂, its slope u'(c) / φ, and i."""
    investment = best_investment(outlay, needs, h) if invests else 0.0
    utility, marginal = crra((outlay - investment) / needs, h.risk_aversion)
    if invests:
        utility += h.invest_scale * investment**h.invest_curve
    return utility, marginal / needs, investment


@kernel
def best_investment(outlay: float, needs: float, h: Tastes) -> float:
    """The root of φ c + i = outlay, with i = (φ ω₁ ω₂ c^ρ)^(1/(1-ω₂)) from the optimum.

    The outlay is convex in log c, so Newton's method converges from above.
    """
    power = h.risk_aversion / (1.0 - h.invest_curve)
    shift = math.log(needs * h.invest_scale * h.invest_curve) / (1.0 - h.invest_curve)
    log_c = min(math.log(outlay / needs), (math.log(outlay) - shift) / power)
    for _ in range(50):
        consumed, invested = needs * math.exp(log_c), math.exp(shift + power * log_c)
        step = (consumed + invested - outlay) / (consumed + power * invested)
        if step < 1e-9:
            break
        log_c -= step
    return outlay * min(invested / (consumed + invested), 1.0 - 1e-12)

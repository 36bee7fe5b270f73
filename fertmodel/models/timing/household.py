"""The last stage of every period: work, savings and investment in a newborn (section 4.4.1).

    v(a, l) = max  u(c) + ψ l + ω₁ i^ω₂ + β V'(a')    s.t.  φ c + i + a' = R a + y(l),  a' ≥ 0

It is solved by the endogenous grid method at every age, in three moves.

1. `endogenous_plans` finds the cash at which she would choose each level of savings a'.
2. `choose_savings` reads her choice off those plans, at the cash that she really has.
3. `work_and_save` does that at home and at work, and lets her choose between the two.

The kernels use several short loops where one long one would do, since the compiler can then work
on several points of the grid at once.
"""

import math
from typing import NamedTuple

import numpy as np

from fertmodel.models.timing.setting import Circumstances, Setting
from fertmodel.models.timing.space import Savers
from fertmodel.models.timing.states import HOME, WORK
from fertmodel.numerics.choice import logit_choice
from fertmodel.numerics.egm import (
    NEAR_LOG,
    NO_SEGMENT,
    Envelope,
    crra,
    empty_envelope,
    nearly_log,
    upper_envelope,
)
from fertmodel.numerics.grids import Value, empty_value, hermite, linear, rises, segment
from fertmodel.numerics.jit import Flags, Floats, Ints, kernel
from fertmodel.numerics.simd import exp, log


class Policies(NamedTuple):
    """The choices in each state, at each point of the asset grid."""

    savings: Floats  # [HOME or WORK, state, assets]
    investment: Floats  # [HOME or WORK, state, assets]
    work: Floats  # [state, assets]: the probability


class Household(NamedTuple):
    """What decides how one woman splits her spending between herself and a newborn."""

    needs: float  # φ
    invest_scale: float  # ω₁, which is zero with no newborn
    invest_curve: float  # ω₂
    risk_aversion: float  # ρ


class Plans(NamedTuple):
    """The plans that meet the first-order conditions, one for each level of savings.

    Arrays are [problem, savings], or [savings] in the plans of one problem.
    """

    savings: Floats  # a'. It is the grid of assets, in every problem
    cash: Floats
    investment: Floats
    level: Floats  # the value of that cash
    slope: Floats  # and its marginal value
    future: Floats  # β V'(a')
    folds: Flags  # [problem]: whether cash ever falls as savings rise


class Choice(NamedTuple):
    """What she does with each level of cash, and what that is worth."""

    level: Floats
    slope: Floats
    savings: Floats
    investment: Floats


class Room(NamedTuple):
    """Working space for one state at a time, since a kernel cannot create arrays."""

    cash: Floats
    envelope: Envelope
    saving_nothing: Choice
    saving_most: Choice


def work_and_save(
    savers: Savers, grid: Floats, setting: Setting, value: Value, policy: Policies
) -> None:
    """Solve some of a period's states: savings at home and at work, then the logit between them."""
    rows = savers.rows
    problems = savers.state.size
    if not problems:
        return
    plans = _empty_plans(problems, grid)
    endogenous_plans(savers, value, setting.offer, plans)

    room = _empty_room(grid.size)
    options = []
    for work in (HOME, WORK):
        option = empty_value(rows.stop - rows.start, grid.size)
        out = Choice(*option, policy.savings[work, rows], policy.investment[work, rows])
        offer = setting.offer.at(work, rows)
        problem = savers.problem[work]
        choose_savings(setting.gross_return, offer, plans, problem, room, out)
        options.append(option)

    home, job = options
    logit_choice(home, job, setting.shock_work, value.at(rows), policy.work[rows])


# From savings to cash.


@kernel
def endogenous_plans(
    savers: Savers, value: Value, offer: Circumstances, out: Plans
) -> None:
    """The EGM step: from each level of savings a', find the cash at which it is chosen.

    u'(c) / φ = ω₁ ω₂ i^(ω₂ - 1) = β dV'/da',    cash = φ c + i + a'
    """
    for problem, state in enumerate(savers.state):
        her = household_in(offer, state)
        plans = plans_for(out, problem)
        look_ahead(value, savers.following[problem], offer.discount[state], plans)
        plan_consumption(her, plans)
        if her.invest_scale > 0.0:
            plan_investment(her, plans)
        out.folds[problem] = not rises(plans.cash)


@kernel
def look_ahead(value: Value, following: int, discount: float, plans: Plans) -> None:
    """What savings are worth, β V'(a'), and its slope. After the last period both are zero."""
    lives_on = following >= 0
    for k in range(plans.savings.size):
        plans.future[k] = discount * value.level[following, k] if lives_on else 0.0
        plans.slope[k] = discount * value.slope[following, k] if lives_on else 0.0


@kernel
def plan_consumption(her: Household, plans: Plans) -> None:
    """Invert the Euler equation: c = (φ β dV'/da')^(-1/ρ).

    With no future to save for, c and the cash are boundless, so she will consume all that she has.
    """
    power = 1.0 - her.risk_aversion
    log_c = plans.level  # borrows its room
    for k in range(log_c.size):
        log_c[k] = log(her.needs * plans.slope[k]) * (-1.0 / her.risk_aversion)
    for k in range(log_c.size):
        spent = her.needs * exp(log_c[k])
        utility = spent * plans.slope[k] * (1.0 / power)  # u(c) = c u'(c) / (1 - ρ)
        if abs(power) < NEAR_LOG:
            utility = nearly_log(log_c[k], power)
        plans.cash[k] = spent + plans.savings[k]
        plans.level[k] = utility
    for k in range(log_c.size):
        plans.level[k] += plans.future[k]


@kernel
def plan_investment(her: Household, plans: Plans) -> None:
    """Add what she invests in a newborn, i = (ω₁ ω₂ / (β dV'/da'))^(1/(1-ω₂)), and its utility."""
    weight = her.invest_scale * her.invest_curve
    for k in range(plans.savings.size):
        invested = exp(log(weight / plans.slope[k]) / (1.0 - her.invest_curve))
        plans.investment[k] = invested
        plans.cash[k] += invested
        plans.level[k] += invested * plans.slope[k] / her.invest_curve  # equals ω₁ i^ω₂


# From cash to savings.


@kernel
def choose_savings(
    gross_return: float,
    offer: Circumstances,
    every_plan: Plans,
    problems: Ints,
    room: Room,
    out: Choice,
) -> None:
    """At each level of cash, R a + y, take the best plan, or an end of the grid if that is better.

    By the envelope theorem, the marginal value of assets is R times that of cash.
    """
    known = 0
    for state, problem in enumerate(problems):
        her = household_in(offer, state)
        plans = plans_for(every_plan, problem)
        choice = choice_in(out, state)
        for k, assets in enumerate(plans.savings):
            room.cash[k] = gross_return * assets + offer.income[state]

        follow_plans(her, plans, every_plan.folds[problem], room, choice)
        known = known if shares_budget(offer, state) else 0
        known = try_saving_nothing(her, plans, known, room, choice)
        try_saving_most(her, plans, room, choice)

        for k in range(room.cash.size):
            choice.level[k] += offer.taste[state]
            choice.slope[k] *= gross_return


@kernel
def follow_plans(
    her: Household, plans: Plans, folds: bool, room: Room, out: Choice
) -> None:
    """Interpolate between the plans. Cash that none of them covers is worth minus infinity.

    Where the plans fold back, several cover one level of cash, and the upper envelope has the best.
    """
    if folds:
        upper_envelope(plans.cash, plans.level, room.cash, room.envelope)
    j = 0
    for k in range(room.cash.size):
        if folds:
            j = room.envelope.segment[k]
            w = room.envelope.weight[k]
        else:
            j, w = segment(plans.cash, room.cash[k], j)
        out.level[k] = -math.inf
        out.investment[k] = 0.0
        if j > NO_SEGMENT and 0.0 <= w <= 1.0:
            out.level[k], out.slope[k] = hermite(
                plans.cash, plans.level, plans.slope, j, w
            )
            out.savings[k] = linear(plans.savings, j, w)
            if her.invest_scale > 0.0:
                out.investment[k] = linear(plans.investment, j, w)


@kernel
def try_saving_nothing(
    her: Household, plans: Plans, known: int, room: Room, out: Choice
) -> int:
    """With less cash than the first plan needs she may wish to borrow, so try a' = 0.

    How she would then spend is already `known` at so many points. Returns the new number.
    """
    short = 0
    for k in range(room.cash.size):
        short += room.cash[k] < plans.cash[0]
    spend(her, room.cash, 0.0, known, short, room.saving_nothing)
    prefer(room.saving_nothing, plans.future[0], 0, short, out)
    return max(known, short)


@kernel
def try_saving_most(her: Household, plans: Plans, room: Room, out: Choice) -> None:
    """With more cash than the last plan needs she may wish to leave the grid, so try its top."""
    stop = room.cash.size
    first = stop
    for k in range(stop):
        first -= room.cash[k] > plans.cash[-1]
    spend(her, room.cash, plans.savings[-1], first, stop, room.saving_most)
    prefer(room.saving_most, plans.future[-1], first, stop, out)


@kernel
def prefer(other: Choice, future: float, first: int, stop: int, out: Choice) -> None:
    """Switch to the `other` choice wherever its utility and β V'(a') are worth more."""
    for k in range(max(first, 0), stop):
        if not out.level[k] > other.level[k] + future:
            out.level[k] = other.level[k] + future
            out.slope[k] = other.slope[k]
            out.savings[k] = other.savings[k]
            out.investment[k] = other.investment[k]


@kernel
def spend(
    her: Household, cash: Floats, saved: float, first: int, stop: int, out: Choice
) -> None:
    """Split cash - a' at its best, for u(c) + ω₁ i^ω₂ and its slope u'(c) / φ = ω₁ ω₂ i^(ω₂-1)."""
    log_c = out.level  # borrows its room
    for k in range(max(first, 0), stop):
        log_c[k] = log((cash[k] - saved) / her.needs)
        out.savings[k] = saved
        out.investment[k] = 0.0
    if her.invest_scale > 0.0 and first < stop:
        invest(her, cash[first:stop], saved, log_c[first:], out.investment[first:])
    for k in range(max(first, 0), stop):
        utility, marginal = crra(log_c[k], her.risk_aversion)
        out.slope[k] = marginal / her.needs
        out.level[k] = utility + out.investment[k] * out.slope[k] / her.invest_curve


@kernel
def invest(
    her: Household, cash: Floats, saved: float, log_c: Floats, invested: Floats
) -> None:
    """Lower c until φ c + i = cash - a', with i = (φ ω₁ ω₂ c^ρ)^(1/(1-ω₂)) from the optimum.

    The outlay is convex in log c, so Newton's method converges from above.
    """
    # log i = shift + power × log c
    power = her.risk_aversion / (1.0 - her.invest_curve)
    worth = her.needs * her.invest_scale * her.invest_curve
    shift = log(worth) / (1.0 - her.invest_curve)
    for k in range(cash.size):
        log_c[k] = min(log_c[k], (log(cash[k] - saved) - shift) / power)
    for _ in range(50):
        moving = 0
        for k in range(cash.size):
            outlay = cash[k] - saved
            c = exp(log_c[k])
            i = exp(shift + power * log_c[k])
            step = (her.needs * c + i - outlay) / (her.needs * c + power * i)
            log_c[k] -= step
            invested[k] = min(i * (1.0 - power * step), outlay * (1.0 - 1e-12))
            moving += step > 1e-7
        if not moving:
            break


# Bookkeeping: one row of a table, and room for the kernels to write in.


@kernel
def household_in(offer: Circumstances, state: int) -> Household:
    """The household of a woman in this state."""
    return Household(
        offer.needs[state],
        offer.invest_scale[state],
        offer.invest_curve[state],
        offer.risk_aversion[state],
    )


@kernel
def shares_budget(offer: Circumstances, state: int) -> bool:
    """Whether a state has the income and household of the one before, as many do at home."""
    if state == 0 or offer.income[state] != offer.income[state - 1]:
        return False
    return household_in(offer, state) == household_in(offer, state - 1)


@kernel
def plans_for(plans: Plans, problem: int) -> Plans:
    """The plans of one problem."""
    return Plans(
        plans.savings,
        plans.cash[problem],
        plans.investment[problem],
        plans.level[problem],
        plans.slope[problem],
        plans.future[problem],
        plans.folds,
    )


@kernel
def choice_in(choice: Choice, state: int) -> Choice:
    """The choice in one state."""
    return Choice(
        choice.level[state],
        choice.slope[state],
        choice.savings[state],
        choice.investment[state],
    )


def _empty_plans(problems: int, grid: Floats) -> Plans:
    numbers = np.empty((5, problems, grid.size))
    return Plans._make([grid, *numbers, np.empty(problems, bool)])


def _empty_room(points: int) -> Room:
    saving_nothing = Choice(*np.empty((4, points)))
    saving_most = Choice(*np.empty((4, points)))
    return Room(np.empty(points), empty_envelope(points), saving_nothing, saving_most)

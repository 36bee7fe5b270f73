"""Backward induction (section 3.4 and Appendix C).

Each year she picks one of three amounts of work and, until 39, whether to try for a child. The six
options have independent extreme-value shocks, so the choice is a logit, and a logit over many
options can be taken two options at a time.
"""

from typing import NamedTuple

import numpy as np

from fertmodel.models.transfers.household import Flow, family_size_value, flow_utility
from fertmodel.models.transfers.motion import Motion, laws_of_motion
from fertmodel.models.transfers.params import Params
from fertmodel.models.transfers.states import (
    CHILDLESS,
    CHILDREN,
    FERTILE,
    FULL_TIME,
    HOME,
    HOUSEHOLDS,
    PART_TIME,
    PERIODS,
    PERMANENT,
    TEMPORARY,
    WORK,
)
from fertmodel.numerics.choice import log_sum
from fertmodel.numerics.jit import Floats, kernel

_AFTER_BIRTHS = FERTILE + 1  # the first period with no newborns
State = tuple[int, ...]  # household, experience and contract


class Policy(NamedTuple):
    """One year's choice probabilities, each [work, household, experience, contract, shock]."""

    work: Floats
    # The chance of trying, given the work chosen; only for the households that may.
    attempt: Floats


class Outlook(NamedTuple):
    """What follows this year's choices."""

    by_plan: Floats  # β E V, [plan, next experience, next contract, shock]
    career: Floats  # as in `Motion`


class Solved(NamedTuple):
    """The policy of each period, and the two value functions that are needed later."""

    motion: Motion
    policy: list[Policy]
    initial_value: Floats  # [wish, contract, shock]
    late_value: Floats  # at 41


def solve_backward(p: Params, points: int) -> Solved:
    """Solve every year, from a value of zero after 52."""
    motion = laws_of_motion(p, points)
    final = np.zeros((HOUSEHOLDS[PERIODS].family.size, PERIODS + 1, 2, points**2))
    late, late_value = _solve_years(p, motion, range(_AFTER_BIRTHS, PERIODS), final)
    return _solve_early(p, motion, late, late_value)


def with_cheque(p: Params, solved: Solved, cheque: float) -> Solved:
    """The solution under another cheque. Nobody is paid after 40, so those years are kept."""
    late = solved.policy[_AFTER_BIRTHS:]
    return _solve_early(
        p.replace(cheque=cheque), solved.motion, late, solved.late_value
    )


def _solve_early(
    p: Params, motion: Motion, late: list[Policy], late_value: Floats
) -> Solved:
    early, value = _solve_years(p, motion, range(_AFTER_BIRTHS), late_value)
    newcomers = HOUSEHOLDS[0].row[:, CHILDLESS]
    of_no_children = family_size_value(p)[0, :, 0]
    initial = value[newcomers, 0] + of_no_children[:, None, None]
    return Solved(motion, early + late, initial, late_value)


def _solve_years(
    p: Params, motion: Motion, periods: range, value: Floats
) -> tuple[list[Policy], Floats]:
    """Step back through some periods, from the value of the one after them."""
    birth_value = np.diff(family_size_value(p))
    policies = []
    for t in reversed(periods):
        family, wish, _ = HOUSEHOLDS[t]
        ahead = _expected_by_plan(motion, t, p.discount, value)
        if t < FERTILE:
            lump_sum = birth_value[t + 1, wish, CHILDREN[family[: wish.size]]]
            expected = p.discount * motion.success[t] * lump_sum
            ahead[family.size :] += expected[:, None, None, None]
        career = (t + 1, *value.shape[-2:])
        value = np.empty((family.size, *career))
        policy = Policy(np.empty((3, *value.shape)), np.empty((3, wish.size, *career)))
        flow = flow_utility(p, motion.shocks, t)
        options = np.empty((len(WORK) + 1, value.shape[-1]))
        _choose(
            flow, Outlook(ahead, motion.career), p.shock_scale, policy, value, options
        )
        policies.append(policy)
    return policies[::-1], value


def _expected_by_plan(motion: Motion, t: int, discount: float, value: Floats) -> Floats:
    """β E V over next year's shocks and children, as [plan, experience', contract', shock].

    The two are independent, so each expectation is one matrix product.
    """
    weights = discount * motion.shocks.transition.T
    over_shocks = value.reshape(-1, value.shape[-1]) @ weights
    over_children = motion.children[t] @ over_shocks.reshape(len(value), -1)
    return over_children.reshape(-1, *value.shape[1:])


@kernel
def _choose(
    flow: Flow,
    outlook: Outlook,
    scale: float,
    policy: Policy,
    value: Floats,
    options: Floats,
) -> None:
    """V = σ log Σ_h Σ_b exp((u(h) + β E[V' | h, b]) / σ), and the probabilities of h and b.

    Here h is her work, and b whether she tries for a child. `options` is room for each h's value.
    """
    for state in np.ndindex(value.shape[:3]):
        for work in range(len(WORK)):
            _choose_trying(outlook, scale, policy, state, work, options)
            _add_utility(flow, state, work, options[work])
        _choose_work(
            options[HOME], options[PART_TIME], options[FULL_TIME], scale, value[state]
        )
        for work in range(len(WORK)):
            chance = policy.work[work][state]
            for shock in range(chance.size):
                chance[shock] = options[work, shock]


@kernel
def _choose_trying(
    outlook: Outlook,
    scale: float,
    policy: Policy,
    state: State,
    work: int,
    options: Floats,
) -> None:
    """The future's value after this work: σ log Σ_b exp(β E[V' | h, b] / σ), and P(b | h)."""
    household, experience, contract = state
    career = outlook.career[work, experience, contract]
    future = options[work]
    _expect_career(outlook.by_plan[household], experience, career, future)
    if household < policy.attempt.shape[1]:
        plan = policy.work.shape[1] + household  # the same household, trying
        trying = options[-1]
        _expect_career(outlook.by_plan[plan], experience, career, trying)
        attempt = policy.attempt[work][state]
        for shock in range(future.size):
            future[shock], attempt[shock] = log_sum(future[shock], trying[shock], scale)


@kernel
def _add_utility(flow: Flow, state: State, work: int, option: Floats) -> None:
    """Add this year's utility, u(h) = weight × money + rest."""
    household, experience, contract = state
    money = flow.money[flow.budget[household], work, experience, contract]
    weight = flow.weight[household]
    rest = flow.rest[household, work]
    for shock in range(option.size):
        option[shock] += weight * money[shock] + rest


@kernel
def _expect_career(ahead: Floats, experience: int, chance: Floats, out: Floats) -> None:
    """Average over gaining a year of experience or not, and over next year's contract."""
    same = ahead[experience]
    more = ahead[experience + 1]
    same_temporary, same_permanent = chance[0, TEMPORARY], chance[0, PERMANENT]
    more_temporary, more_permanent = chance[1, TEMPORARY], chance[1, PERMANENT]
    for shock in range(out.size):
        total = (
            same_temporary * same[TEMPORARY, shock]
            + same_permanent * same[PERMANENT, shock]
        )
        total += (
            more_temporary * more[TEMPORARY, shock]
            + more_permanent * more[PERMANENT, shock]
        )
        out[shock] = total


@kernel
def _choose_work(
    home: Floats, part: Floats, full: Floats, scale: float, value: Floats
) -> None:
    """Write the value of the choice, and replace each option's value by its probability."""
    for shock in range(value.size):
        value[shock], part[shock] = log_sum(home[shock], part[shock], scale)
    for shock in range(value.size):
        value[shock], full[shock] = log_sum(value[shock], full[shock], scale)
    for shock in range(value.size):
        home[shock] = (1 - full[shock]) * (1 - part[shock])
        part[shock] = (1 - full[shock]) * part[shock]

"""Turn the parameters into tables, which are all that backward induction reads."""

from collections.abc import Callable
from functools import partial
from typing import Any, NamedTuple

import numpy as np

from fertmodel._errors import InputError
from fertmodel.models.common.params import Memory
from fertmodel.models.timing import primitives
from fertmodel.models.timing.contraception import Technology, technology
from fertmodel.models.timing.extending.checks import (
    ANY,
    CHANCE,
    NOT_NEGATIVE,
    PAYOFF,
    POSITIVE,
    Rule,
    check_affordable,
)
from fertmodel.models.timing.extending.own import OURS, RULES, Kinds, Primitives
from fertmodel.models.timing.params import Params
from fertmodel.models.timing.space import StateSpace, state_space
from fertmodel.models.timing.states import YEARS, States, period_of
from fertmodel.models.timing.steps import (
    OUR_STEPS,
    Amount,
    Chance,
    Choice,
    Effort,
    Step,
    in_order,
)
from fertmodel.numerics.jit import Floats


class Tastes(NamedTuple):
    """A household's preferences and its return on savings, per four-year period."""

    discount: float  # β
    gross_return: float  # R
    risk_aversion: float  # ρ
    invest_curve: float  # ω₂


class Circumstances(NamedTuple):
    """What each state offers when she comes to work and save."""

    income: Floats  # y, [HOME or WORK, state]
    taste: Floats  # of the state, plus ψ if she works (minus infinity where she cannot); like y
    needs: Floats  # φ
    invest_scale: Floats  # ω₁ with a newborn, and zero without
    discount: Floats  # β. These three differ only between permanent types
    risk_aversion: Floats  # ρ
    invest_curve: Floats  # ω₂

    def at(self, work: int, rows: slice) -> "Circumstances":
        """What some states offer, at HOME or at WORK."""
        income, taste, *others = self
        others = [column[rows] for column in others]
        return Circumstances(income[work, rows], taste[work, rows], *others)


# Each kind of step has a table, with a row for every state that faces it.


class Risk(NamedTuple):
    """The table of an `Effort`."""

    technology: Technology[Floats]
    shock: Floats  # the scale of ε
    chance: Floats  # μ, that she runs the risk


class Options(NamedTuple):
    """The table of a `Choice`."""

    payoff: Floats  # u, [state, option]
    shock: Floats | None  # σ
    shock_mean: Floats  # E ε
    chance: Floats  # μ, that she gets to choose


class Lottery(NamedTuple):
    """The table of a `Chance`."""

    chance: Floats  # π, [state, option]


Table = Risk | Options | Lottery
Read = Callable[[str, Rule, Amount], Floats]  # one of a step's amounts, by its label


class Setting(NamedTuple):
    """All that the solver reads."""

    gross_return: float  # R
    shock_work: float  # σ_l
    offer: Circumstances  # an array's last axis is the state
    # By step. An array's first axis is the state that faces it.
    tables: dict[str, Table]


def steps_of(p: Params, given: Primitives) -> list[Step]:
    """Every step of a period, in order."""
    if twice := {step.name for step in p.steps} & {
        event.name for event in given.events
    }:
        raise InputError(
            f"you have a step and an event named {min(twice)!r}; rename one"
        )
    return in_order([*given.events, *p.steps])


def space_for(p: Params, given: Primitives = OURS) -> StateSpace:
    """The states that these parameters' ages and steps lead to."""
    moves = tuple(step.move for step in steps_of(p, given))
    return state_space(period_of(p.last_fertile_age), period_of(p.last_work_age), moves)


def period_tastes(p: Params) -> Tastes:
    """Preferences and the return on savings, per period. Annual rates compound over four years."""
    years = YEARS - (YEARS - 1) * p.rates_per_period  # one, under that reading
    return Tastes(
        discount=p.discount**years,
        gross_return=(1 + p.interest) ** years,
        risk_aversion=p.risk_aversion,
        invest_curve=p.invest_curve,
    )


def setting_for(
    p: Params, given: Primitives, space: StateSpace, memory: Memory
) -> Setting:
    """Evaluate every primitive and every step. `memory` keeps those of ours for the next call.

    A user's are not kept, since they may read more than the parameters.
    """
    kinds = Kinds(p)
    return Setting(
        gross_return=period_tastes(p).gross_return,
        shock_work=p.shock_work,
        offer=_circumstances(p, given, kinds, space, memory),
        tables=_tables(p, given, kinds, space, memory),
    )


def _circumstances(
    p: Params, given: Primitives, kinds: Kinds, space: StateSpace, memory: Memory
) -> Circumstances:
    s = space.states

    def primitive(name: str) -> Any:
        if kinds.step or not given.is_ours(p, name):
            return kinds.each(given[name], s)
        return memory.recall(name, getattr(primitives, name), p, s)

    income = primitive("income")
    at_home = primitive("state_taste")
    if not given.is_ours(p, "private_income"):
        income = income + primitive("private_income")
        check_affordable(p, income, s)
    at_work = np.where(space.can_work, at_home + primitive("work_taste"), -np.inf)
    if kinds.step:
        preferences = kinds.each(_preferences, s)
    else:
        preferences = memory.recall("preferences", _preferences, p, s)
    return Circumstances(
        income,
        np.stack([at_home, at_work]),
        primitive("needs"),
        primitive("invest_scale"),
        *preferences,
    )


def _preferences(p: Params, s: States) -> Floats:
    tastes = period_tastes(p)
    column = [[tastes.discount], [tastes.risk_aversion], [tastes.invest_curve]]
    return np.repeat(column, s.period.size, axis=1)


def _tables(
    p: Params, given: Primitives, kinds: Kinds, space: StateSpace, memory: Memory
) -> dict[str, Table]:
    is_plain = not (given.own or kinds.step or any(step.adds for step in p.steps))
    tables = {}
    for step in steps_of(p, given):
        facing = space.facing.get(step.name)
        if facing is None:
            continue
        if step in OUR_STEPS and is_plain:
            table = memory.recall(step.name, partial(_our_table, step), p, facing)
        else:
            table = kinds.each(partial(_her_table, step, given), facing, axis=0)
        if step not in OUR_STEPS and not table.chance.any():
            given.warn_of_no_chance(step, p, facing)
        tables[step.name] = table
    return tables


def _table(step: Step, p: Params, read: Read) -> Table:
    """A step's numbers in each state that faces it."""

    def for_options(name: str, rule: Rule) -> Floats:
        return np.column_stack([read(name, rule, amount) for amount in step.each(name)])

    if isinstance(step, Chance):
        chances = for_options("chance", CHANCE)
        if (total := chances.sum(axis=1).max()) > 1 + 1e-12:
            step.refuse(f"has chances that add up to {total:g}, which is more than 1")
        return Lottery(chances)
    assert isinstance(step, Choice | Effort)
    chance = read("chance", CHANCE, step.chance)
    if isinstance(step, Choice):
        shock = None if step.shock is None else read("shock", NOT_NEGATIVE, step.shock)
        mean = read("shock_mean", ANY, step.shock_mean)
        return Options(for_options("payoff", PAYOFF), shock, mean, chance)
    odds = read("odds", NOT_NEGATIVE, step.odds)
    control = read("control", POSITIVE, step.control)
    cost = read("effort_cost", NOT_NEGATIVE, step.effort_cost)
    shock = read("shock", NOT_NEGATIVE, step.shock)
    return Risk(technology(odds, control, cost, p), shock, chance)


def _her_table(step: Step, given: Primitives, p: Params, s: States) -> Table:
    """The table of a step in which a user's functions may have a part, so all is checked."""

    def read(label: str, rule: Rule, amount: Amount) -> Floats:
        return given.amount(f"the {label} of {step.name}", rule, amount, p, s)

    return _table(step, p, read)


def _our_table(step: Step, p: Params, s: States) -> Table:
    def read(label: str, rule: Rule, amount: Amount) -> Floats:
        if isinstance(amount, str):
            amount = getattr(primitives, amount) if amount in RULES else p[amount]
        numbers = amount(p, s) if callable(amount) else amount
        return np.full(s.period.shape, numbers, float)

    return _table(step, p, read)


def shares_problems(
    p: Params, given: Primitives, space: StateSpace, setting: Setting
) -> bool:
    """Whether states with one savings problem are alike in it, as a user's needs may not be."""
    for name in ("needs", "invest_scale"):
        if given.is_ours(p, name):
            continue
        column = getattr(setting.offer, name)
        for savers in space.savers:
            assumed = column[savers.state][savers.problem]
            if (assumed != column[savers.rows]).any():
                return False
    return True

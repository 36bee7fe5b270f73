"""The primitives that one solution uses: ours, a user's in their place, and what her steps add."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from functools import cached_property, partial
from typing import Any, NamedTuple

import numpy as np

from fertmodel._errors import InputError, one_of, quietly, unknown, warn
from fertmodel.models.common.params import Noting
from fertmodel.models.timing import primitives
from fertmodel.models.timing import states as st
from fertmodel.models.timing.extending.checks import (
    ANY,
    CHANCE,
    NOT_NEGATIVE,
    POSITIVE,
    Rule,
    called,
    checked,
)
from fertmodel.models.timing.params import Params
from fertmodel.models.timing.states import State, States
from fertmodel.models.timing.steps import (
    OUR_STEPS,
    Amount,
    Chance,
    Choice,
    Move,
    Shifts,
    Step,
    Types,
)
from fertmodel.numerics.jit import Flags, Floats, Ints
from fertmodel.numerics.trees import mapped

Primitive = Callable[[Params, States], Any]


# What she may replace or add to.
RULES = {
    "income": POSITIVE,
    "private_income": ANY,
    "earnings": NOT_NEGATIVE,
    "husband_earnings": NOT_NEGATIVE,
    "needs": POSITIVE,
    "work_taste": ANY,
    "state_taste": ANY,
    "entry_taste": ANY,
    "invest_scale": NOT_NEGATIVE,
    "meeting_rate": CHANCE,
    "conception_odds": NOT_NEGATIVE,
    "effort_cost": NOT_NEGATIVE,
    "control": POSITIVE,
}
_PARTS_OF_INCOME = ("earnings", "husband_earnings")
# All types share these, since the solver holds one number for each.
_SHARED = ("interest", "shock_work")


@dataclass(frozen=True, eq=False)
class Primitives:
    """Functions of the parameters and states, by name."""

    own: Mapping[str, Primitive] = field(default_factory=dict)
    events: tuple[Step, ...] = ()

    @classmethod
    def given(cls, own: object, events: object = None) -> "Primitives":
        """Check the arguments `primitives` and `events` of `solve`."""
        own = {} if own is None else own
        if not isinstance(own, Mapping) or not all(map(callable, own.values())):
            raise InputError(
                'primitives must map names to functions, as in {"income": my_income}'
            )
        for name in own:
            one_of("primitive", name, RULES)
        if "income" in own and (parts := own.keys() & _PARTS_OF_INCOME):
            raise InputError(
                f"your income leaves {min(parts)} no part; replace only one of them"
            )
        return cls(dict(own), as_steps(events))

    def __getitem__(self, name: str) -> Primitive:
        return partial(self._evaluate, name)

    def is_ours(self, p: Params, name: str) -> bool:
        """Whether no function of a user's has a part in this primitive."""
        changed = set(self.own).union(*(step.adds for step in p.steps))
        if name in changed:
            return False
        if name == "private_income":
            return not any(map(_charges, p.steps))
        return name != "income" or changed.isdisjoint(_PARTS_OF_INCOME)

    def _evaluate(self, name: str, p: Params, s: States) -> Floats:
        shape = (2, *s.period.shape) if name == "income" else s.period.shape
        if name in self.own:
            found = self.own[name](p, s.copy())
            found = checked(f"your {name}", RULES[name], found, shape)
        elif name == "income":
            found = self.usual_income(p, s)
        else:
            found = getattr(primitives, name)(p, s)
        for step in p.steps:
            if name in step.adds:
                what = f"what the step {step.name!r} adds to {name}"
                added = _raw(what, step.adds[name], p, s)
                found = found + checked(what, ANY, added, shape)
                their_sum = f"{name}, once the step {step.name!r} adds to it,"
                checked(their_sum, RULES[name], found, shape)
            if name == "private_income" and isinstance(step, Choice) and step.receipt:
                found = found - self._cost(step, p, s)
        return found

    def _cost(self, step: Choice, p: Params, s: States) -> Floats:
        """What she pays for the option that she took this period."""
        paid = np.zeros(s.period.shape)
        for number, cost in enumerate(step.each("cost"), 1):
            took = s.own[str(step.receipt)] == number
            paid[took] = self.amount(
                f"the cost of {step.name}", ANY, cost, p, s.take(took)
            )
        return paid

    def usual_income(self, p: Params, s: States) -> Floats:
        """Our taxes and transfers, on these earnings."""
        hers = self["earnings"](p, s)
        his = self["husband_earnings"](p, s)
        return primitives.disposable_income(p, s, hers, his)

    def amount(
        self, what: str, rule: Rule, amount: Amount, p: Params, s: States
    ) -> Floats:
        """One of a user's amounts in each state. A name is a primitive's, or else a parameter's."""
        is_primitive = isinstance(amount, str) and amount in RULES
        found = self[str(amount)](p, s) if is_primitive else _raw(what, amount, p, s)
        return checked(what, rule, found, s.period.shape)

    def warn_of_no_chance(self, step: Step, p: Params, s: States) -> None:
        """A chance of zero everywhere is a mistake, unless a parameter has switched it off."""
        read: dict[str, float] = {}
        noting: Any = Noting(p, read)
        for amount in step.each("chance"):
            self.amount(f"the chance of {step.name}", CHANCE, amount, noting, s)
        for name, value in read.items():
            allowed = p.declared[name].allowed
            if allowed.step or value in (0, allowed.low):
                return
        warn(
            f"the step {step.name!r} can never happen: its chance is 0 wherever it applies"
        )


OURS = Primitives()


def _charges(step: Step) -> bool:
    return isinstance(step, Choice) and step.receipt is not None


def _raw(what: str, amount: Amount, p: Params, s: States) -> Any:
    if callable(amount):
        return called(what, amount, p, s.copy())  # she may write in the states
    return p[amount] if isinstance(amount, str) else amount


class Kinds:
    """The parameters of each type. With no types, all women are of one."""

    def __init__(self, p: Params) -> None:
        self.step = next((step for step in p.steps if isinstance(step, Types)), None)
        self.params = [p]
        if self.step:
            self.params += [
                _shifted(p, self.step, shifts) for shifts in self.step.shifts
            ]

    def each(
        self, function: Callable[[Params, States], Any], s: States, axis: int = -1
    ) -> Any:
        """function(p, s), whose arrays have the states on this axis, at each one's own p."""
        if not self.step:
            return function(self.params[0], s)
        kind = s.own[self.step.name]
        parts = [function(self.params[n], s.take(kind == n)) for n in np.unique(kind)]
        # Each state's place among the parts.
        order = np.argsort(np.argsort(kind, kind="stable"))
        return mapped(
            lambda *each: np.concatenate(each, axis).take(order, axis), *parts
        )


def _shifted(p: Params, step: Types, shifts: Shifts) -> Params:
    added = called(f"`shifts` of the step {step.name!r}", shifts, p)
    if not isinstance(added, Mapping):
        step.refuse('needs `shifts` to give a dict such as {"child_utility": 0.01}')
    for name in added:
        if name not in p:
            step.refuse(f"shifts an {unknown('parameter', name, p)}")
        if name in _SHARED or p.declared[name].allowed.step:
            step.refuse(f"cannot shift {name}, which all women share")
    try:
        with quietly():
            return p.replace(**{name: p[name] + shift for name, shift in added.items()})
    except (InputError, TypeError) as error:
        step.refuse(f"shifts a parameter to a value that it cannot have: {error}")


_TAKEN = (
    "taste",
    "work",
    "mass",
    "effort",
    "contraception",
    "birth_loss",
    *State._fields,
)


class Event(NamedTuple):
    """Something that may happen to her as each period from 22 starts. `Chance` can do more.

    `move` gets one state, and returns the state that the event leads to, or None if it cannot
    happen there. It may change her `family` from married to single or back, her `experience`, and
    her `mark`: a small whole number of your own, which starts at 0 and which primitives can read.
    It must depend on the state alone.

    `chance` gets the parameters and an array of states, as a primitive does, and returns the
    event's probability in each.
    """

    move: Callable[[State], State | None]
    chance: Callable[[Params, States], Any]


def as_steps(events: object) -> tuple[Chance, ...]:
    """Check the argument `events` of `solve`, and make a step of each."""
    events = {} if events is None else events
    if not isinstance(events, dict) or not all(map(_is_event, events, events.values())):
        raise InputError(
            'events must be a dict such as {"divorce": timing.Event(move, chance)}'
        )
    for name in events:
        if name in _TAKEN or name in (step.name for step in OUR_STEPS):
            raise InputError(
                f"the model already uses the name {name!r}; call your event another"
            )
    return tuple(
        _EventStep(
            name, when=_Applies(name, move), to=_Leads(name, move), chance=chance
        )
        for name, (move, chance) in events.items()
    )


def _is_event(name: object, event: object) -> bool:
    return (
        isinstance(name, str) and isinstance(event, Event) and all(map(callable, event))
    )


class _EventStep(Chance):
    @cached_property
    def move(self) -> Move:
        """Equal for equal moves, so that their state space is built once."""
        return Move(self.name, self.when, (self.to,), is_event=True)  # type: ignore[arg-type]


@dataclass(frozen=True)
class _OneByOne:
    name: str
    move: Callable[[State], State | None]

    def targets(self, s: States) -> list[State | None]:
        """Where each state leads."""
        rows = np.column_stack([getattr(s, name) for name in State._fields]).tolist()
        return [self._checked(State(*row), s.last_fertile) for row in rows]

    def _checked(self, s: State, last_fertile: int) -> State | None:
        to = self.move(s) if s.period >= st.SCHOOL_PERIODS else None
        if to is None or to == s:
            return None
        if fault := _fault(s, to, is_fertile=s.period <= last_fertile):
            raise InputError(
                f"the move of your event {self.name!r} {fault}; it was given {s}"
            )
        return to


def _fault(s: State, to: State, is_fertile: bool) -> str:
    """What is wrong with an event's move, if anything is."""
    is_whole = isinstance(to, State) and all(
        isinstance(x, int | np.integer) for x in to
    )
    if not is_whole:
        return (
            f"must return None, or s._replace(...) with whole numbers, not {to!r:.80}"
        )
    if to[:3] != s[:3]:
        return "may change only her family, experience and mark"
    if to.family not in range(st.SINGLE_NEWBORN) or (
        is_fertile and st.IS_CHILDLESS[to.family] != st.IS_CHILDLESS[s.family]
    ):
        return "cannot give or take a child, so keep mothers and the childless apart"
    if not (0 <= to.experience <= s.period and 0 <= to.mark < st.MARKS):
        return f"must keep experience from 0 to her period, and mark from 0 to {st.MARKS - 1}"
    return ""


class _Applies(_OneByOne):
    def __call__(self, s: States) -> Flags:
        return np.array([to is not None for to in self.targets(s)])


class _Leads(_OneByOne):
    def __call__(self, s: States) -> dict[str, Ints]:
        *_, family, experience, mark = np.array(self.targets(s)).T
        return {"family": family, "experience": experience, "mark": mark}

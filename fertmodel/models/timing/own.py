"""A user's own primitives, which stand in for ours in one solution."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from fertmodel._errors import InputError, one_of
from fertmodel.models.timing import primitives
from fertmodel.models.timing.events import Event, checked_events
from fertmodel.models.timing.params import Params
from fertmodel.models.timing.states import States
from fertmodel.numerics.jit import Floats

Primitive = Callable[[Params, States], Any]
_ANY = "finite", np.isfinite
_POSITIVE = "above zero", lambda x: x > 0
_NOT_NEGATIVE = "zero or more", lambda x: x >= 0
_CHANCE = "from 0 to 1", lambda x: (x >= 0) & (x <= 1)
# What she may replace, and what its values must be.
RULES: dict[str, tuple[str, Callable[[Floats], Any]]] = {
    "income": _POSITIVE,
    "earnings": _NOT_NEGATIVE,
    "husband_earnings": _NOT_NEGATIVE,
    "needs": _POSITIVE,
    "work_taste": _ANY,
    "state_taste": _ANY,
    "entry_taste": _ANY,
    "invest_scale": _NOT_NEGATIVE,
    "meeting_rate": _CHANCE,
    "conception_odds": _NOT_NEGATIVE,
    "effort_cost": _NOT_NEGATIVE,
    "control": _POSITIVE,
}


@dataclass(frozen=True, eq=False)
class Primitives:
    """The functions that a solution uses, by name: the user's `own`, and ours for the rest."""

    own: Mapping[str, Primitive] = field(default_factory=dict)
    events: dict[str, Event] = field(default_factory=dict)

    @classmethod
    def given(cls, own: object, events: object = None) -> "Primitives":
        """Check the arguments `primitives` and `events` of `solve`."""
        own = {} if own is None else own
        if not isinstance(own, Mapping) or not all(map(callable, own.values())):
            raise InputError('primitives must map names to functions, as in {"income": my_income}')
        for name in own:
            one_of("primitive", name, RULES)
        if "income" in own and (parts := own.keys() & {"earnings", "husband_earnings"}):
            raise InputError(f"your income leaves {min(parts)} no part; replace only one of them")
        return cls(dict(own), checked_events(events))

    def __getitem__(self, name: str) -> Primitive:
        if name in self.own:
            return _Checked(name, self.own[name], RULES[name])
        if name == "income" and self.own.keys() & {"earnings", "husband_earnings"}:
            return self.usual_income
        return getattr(primitives, name)

    def chance_of(self, event: str) -> Primitive:
        """The probability of one of the user's events."""
        return _Checked(f"chance of {event}", self.events[event].chance, _CHANCE)

    def usual_income(self, p: Params, s: States) -> Floats:
        """Our taxes and transfers, on these earnings."""
        hers, his = self["earnings"](p, s), self["husband_earnings"](p, s)
        return primitives.disposable_income(p, s, hers, his)


OURS = Primitives()


@dataclass(frozen=True)
class _Checked:
    name: str
    function: Primitive
    rule: tuple[str, Callable[[Floats], Any]]

    def __call__(self, p: Params, s: States) -> Floats:
        shape = (2, *s.period.shape) if self.name == "income" else s.period.shape
        found = self.function(p, States(*(column.copy() for column in s)))  # she may write in them
        try:
            values = np.array(np.broadcast_to(np.asarray(found, float), shape))
        except (TypeError, ValueError):
            message = f"your {self.name} must return a number for each state, of shape {shape}"
            raise InputError(message) from None
        rule, holds = self.rule
        if not (fine := np.isfinite(values) & holds(values)).all():
            wrong = found if found is None else values[~fine][0]
            raise InputError(f"your {self.name} must be {rule} in every state, and gives {wrong}")
        return values

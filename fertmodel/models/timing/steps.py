"""The kinds of step that a period is made of. Ours are at the end, and a user adds her own.

A step says whom it applies to and where it leads, as functions of an array of states `s`, and
gives its numbers as *amounts*. An amount is a number, the name of a parameter or of a primitive,
or a function of the parameters and the states, `lambda p, s: ...`.
"""

from collections.abc import Callable, Iterable, Iterator, Mapping
from dataclasses import KW_ONLY, dataclass, field
from functools import cached_property, partial
from numbers import Real
from typing import Any, ClassVar, NamedTuple, NoReturn

import numpy as np

from fertmodel._errors import InputError
from fertmodel.models.timing import primitives
from fertmodel.models.timing.params import Params
from fertmodel.models.timing.primitives import shock_mean
from fertmodel.models.timing.states import (
    AFTER_BIRTH,
    AFTER_WEDDING,
    COLLEGE,
    HS,
    States,
)
from fertmodel.numerics.jit import Flags, Floats

Amount = float | str | Callable[[Params, States], Any]
Changes = Mapping[str, Any] | Callable[[States], Mapping[str, Any]]


class Labelled(NamedTuple):
    """An amount, with the words that an error about it should use."""

    label: str
    amount: Amount


class Move(NamedTuple):
    """Whom a step applies to, where each option leads, and the variables that it adds."""

    name: str
    when: Callable[[States], Any]
    options: tuple[Callable[[States], Any], ...]
    states: tuple[tuple[str, int], ...] = ()
    fleeting: tuple[tuple[str, int], ...] = ()
    # An `Event`, which may never fire, and leaves `was_married` alone.
    is_event: bool = False

    @property
    def variables(self) -> dict[str, int]:
        """How many values each takes."""
        return dict((*self.states, *self.fleeting))

    def refuse(self, problem: str) -> NoReturn:
        raise InputError(f"the step {self.name!r} {problem}")


def everyone(s: States) -> Flags:
    return np.ones_like(s.period, bool)


def a_birth(s: States) -> dict[str, Any]:
    return {"family": AFTER_BIRTH[s.family]}


@dataclass(frozen=True, eq=False)
class Step:
    """What all steps have. Add one to the model with `params.with_steps(step)`.

    Args:
        name: Of the step, and of its flow among the outcomes and moments.
        when: From states to True where she faces the step. It must depend on the state alone.
        to: What changes if the step moves her: a dict such as {"ill": 1}, or a function from
            states to one. A list of these gives several options, and then each amount that
            belongs to an option may be a list too. With no move, she stays as she is.
        after: The step that this one follows in a period, such as "enter", "marry", "birth" or
            "quit". By default it comes at the start. Work and savings always come last.
        states: The variables that it adds, and how many values each takes. All start at 0.
        fleeting: The same, for variables that go back to 0 when the period ends.
        parameters: For each that it adds, (default, low, high), and then its meaning if you like.
            A further True makes it a whole number, as in `Params.with_parameter`.
        adds: Amounts to add to primitives in every state, as in {"needs": my_needs}.
    """

    name: str
    _: KW_ONLY
    when: Callable[[States], Any] = everyone
    to: Changes | list[Changes] = field(default_factory=dict)
    after: str | None = None
    states: Mapping[str, int] = field(default_factory=dict)
    fleeting: Mapping[str, int] = field(default_factory=dict)
    parameters: Mapping[str, tuple[Any, ...]] = field(default_factory=dict)
    adds: Mapping[str, Amount] = field(default_factory=dict)

    # The fields that are amounts, one to an option.
    _per_option: ClassVar[tuple[str, ...]] = ()
    _shared: ClassVar[tuple[str, ...]] = ()  # and the other amounts

    def __post_init__(self) -> None:
        if not callable(self.when):
            self.refuse("needs a function for `when`, such as lambda s: s.age == 18")
        if not self.options or not all(map(_is_changes, self.options)):
            self.refuse(
                'needs a dict for `to`, such as {"ill": 1}, or a function that gives one'
            )
        for name in ("states", "fleeting", "parameters", "adds"):
            if not isinstance(getattr(self, name), Mapping):
                self.refuse(f"needs a dict for `{name}`")
        for label, amount in self.amounts():
            if not (isinstance(amount, Real | str) or callable(amount)):
                self.refuse(f"needs a number, a name or a function for its {label}")

    def __repr__(self) -> str:
        return f"<{type(self).__name__} {self.name!r}>"

    def refuse(self, problem: str) -> NoReturn:
        raise InputError(f"the step {self.name!r} {problem}")

    @property
    def options(self) -> list[Changes]:
        return list(self.to) if isinstance(self.to, list | tuple) else [self.to]

    def each(self, name: str) -> list[Any]:
        """A field's value for each option."""
        given = getattr(self, name)
        count = len(self.options)
        if not isinstance(given, list | tuple):
            return [given] * count
        if len(given) != count:
            self.refuse(
                f"has {count} in `to` and {len(given)} in `{name}`; they must match"
            )
        return list(given)

    def amounts(self) -> Iterator[Labelled]:
        """Every amount that it was given."""
        for name in self._per_option:
            yield from (Labelled(name, amount) for amount in self.each(name))
        for name in self._shared:
            if getattr(self, name) is not None:
                yield Labelled(name, getattr(self, name))
        yield from (Labelled(name, amount) for name, amount in self.adds.items())

    @cached_property
    def move(self) -> Move:
        """All that the state space needs to know of it."""
        options = tuple(partial(_changes, option, {}) for option in self.options)
        return Move(
            self.name, self.when, options, _frozen(self.states), _frozen(self.fleeting)
        )


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class Chance(Step):
    """Something that happens to her by luck. See `Step` for the arguments that all steps share.

    Args:
        chance: Its probability in a period, or that of each option.
    """

    chance: Amount | list[Amount]

    _per_option: ClassVar = ("chance",)


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class Choice(Step):
    """She chooses between staying as she is and each option. See `Step` for shared arguments.

    Args:
        shock: The scale σ of her extreme-value taste shocks. With None there are none, and the
            share who move is smoothed across the asset grid, which suits a choice after 14.
        payoff: The utility of taking the option, beyond that of the state it leads to.
        cost: Thousands of dollars out of this period's income. It is private, not public, money,
            and a function for it sees her state as the period ends.
        chance: The probability that she gets to choose at all.
        shock_mean: The mean of the shocks.
    """

    shock: Amount | None
    payoff: Amount | list[Amount] = 0.0
    cost: Amount | list[Amount] = 0.0
    chance: Amount = 1.0
    shock_mean: Amount = 0.0

    _per_option: ClassVar = ("payoff", "cost")
    _shared: ClassVar = ("shock", "chance", "shock_mean")

    @property
    def receipt(self) -> str | None:
        """The fleeting variable that remembers which option she must pay for, if any costs."""
        return (
            f"{self.name}_paid"
            if any(cost != 0 for cost in self.each("cost"))
            else None
        )

    @cached_property
    def move(self) -> Move:
        paid = [self.receipt] if self.receipt else []
        options = tuple(
            partial(_changes, option, dict.fromkeys(paid, number))
            for number, option in enumerate(self.options, 1)
        )
        fleeting = {**self.fleeting, **dict.fromkeys(paid, len(options) + 1)}
        return Move(
            self.name, self.when, options, _frozen(self.states), _frozen(fleeting)
        )


def _birth_shock(p: Params, s: States) -> Floats:
    return primitives.birth_shock(p, s.period)


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class Effort(Step):
    """A risk that she can lower by costly effort. By default it is of a birth, on our technology.

    See `Step` for shared arguments. The floor and ceiling on the risk are those of conception.

    Args:
        odds: λ, her odds with no effort.
        control: η, how far a unit of effort lowers their log.
        effort_cost: φ, the utility cost of that unit.
        shock: The scale of the logistic shock to her taste for the move.
        chance: The probability that she runs the risk at all.
    """

    to: Changes = a_birth
    odds: Amount = "conception_odds"
    control: Amount = "control"
    effort_cost: Amount = "effort_cost"
    shock: Amount = _birth_shock
    chance: Amount = 1.0

    _shared: ClassVar = ("odds", "control", "effort_cost", "shock", "chance")

    def __post_init__(self) -> None:
        super().__post_init__()
        if len(self.options) > 1 or self.shock is None:
            self.refuse("is an Effort, so it needs one move in `to`, and a `shock`")


Shifts = Callable[[Params], Mapping[str, float]]


@dataclass(frozen=True, eq=False, repr=False, init=False)
class Types(Chance):
    """A permanent type, drawn at 14 before all else, which shifts some parameters for life.

    The variable `name` is 0 for women who keep the parameters, and 1, 2, ... for the others.

    Args:
        name: Of the variable.
        chance: The share of the other type, or a list with that of each. It may differ by quartile.
        shifts: From the parameters to a dict of what that type adds to them, or a list of these.
        parameters: As in `Step`.
    """

    shifts: tuple[Shifts, ...] = ()

    def __init__(
        self,
        name: str,
        *,
        chance: Amount | list[Amount],
        shifts: Shifts | list[Shifts],
        parameters: Mapping[str, tuple[Any, ...]] | None = None,
    ) -> None:
        each = tuple(shifts) if isinstance(shifts, list | tuple) else (shifts,)
        object.__setattr__(self, "shifts", each)
        super().__init__(
            name,
            when=_at_14,
            to=[{name: number} for number in range(1, len(each) + 1)],
            states={name: len(each) + 1},
            parameters={} if parameters is None else parameters,
            chance=chance,
        )
        if not all(map(callable, each)):
            self.refuse(
                'needs a function for `shifts`, such as lambda p: {"discount": -p.haste}'
            )


def _at_14(s: States) -> Flags:
    return s.period == 0


def _is_changes(option: object) -> bool:
    return isinstance(option, Mapping) or callable(option)


def _changes(option: Changes, more: Mapping[str, int], s: States) -> Any:
    found = option(s) if callable(option) else option
    return {**found, **more} if isinstance(found, Mapping) else found


def _frozen(variables: Mapping[str, int]) -> tuple[tuple[str, int], ...]:
    return tuple(variables.items())


# A period of the paper's model. Work and savings follow the last of these steps.


def _shock_to_quitting(p: Params, s: States) -> Floats:
    return np.where(s.period == 0, p.shock_school, p.shock_graduation)


ENTER = Choice(
    "enter",
    when=lambda s: (s.age == 18) & (s.education == HS),
    to={"education": COLLEGE},
    payoff="entry_taste",
    shock="shock_entry",
    shock_mean=lambda p, s: shock_mean(p, p.shock_entry),
)
MARRY = Choice(
    "marry",
    when=lambda s: s.fertile & ~s.married & ~s.studying,
    to=lambda s: {"family": AFTER_WEDDING[s.family]},
    chance="meeting_rate",
    shock=None,
)
BIRTH = Effort("birth", when=lambda s: s.fertile & s.childless)
QUIT = Choice(
    "quit",
    when=lambda s: s.studying,
    to=lambda s: {"education": s.education - 1},
    shock=_shock_to_quitting,
    shock_mean=lambda p, s: shock_mean(p, _shock_to_quitting(p, s)),
)
OUR_STEPS = (ENTER, MARRY, BIRTH, QUIT)


def in_order(own: Iterable[Step]) -> list[Step]:
    """Our steps with a user's among them. Hers that follow the same step keep her order."""
    own = sorted(own, key=lambda step: not isinstance(step, Types))

    def with_followers(steps: Iterable[Step]) -> Iterator[Step]:
        for step in steps:
            yield step
            yield from with_followers(each for each in own if each.after == step.name)

    first = [step for step in own if step.after is None]
    return list(with_followers([*first, *OUR_STEPS]))

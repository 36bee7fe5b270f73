"""Frozen, checked parameter sets: what every model's `Params` has in common."""

from collections.abc import Callable, ItemsView, Iterator, Mapping
from fnmatch import fnmatchcase
from functools import cache
from numbers import Real
from typing import Any, ClassVar, NamedTuple, Self, TypeVar

import numpy as np
import pandas as pd

from fertmodel._errors import (
    InputError,
    finite,
    real_number,
    switch,
    unknown,
    warn,
    within,
)
from fertmodel._files import DATA, StrPath, as_path
from fertmodel._sheets import read_sheet, write_sheet


class Range(NamedTuple):
    """The values that a parameter may take: low to high, in steps of `step` if that is set."""

    low: float
    high: float
    step: float = 0

    def __str__(self) -> str:
        steps = f" in steps of {self.step:g}" if self.step else ""
        return f"from {self.low:g} to {self.high:g}{steps}"


Set = TypeVar("Set", bound="ParameterSet")
Source = StrPath | Mapping[str, float]
SHARE = Range(0, 1)
SWITCH = Range(0, 1, 1)  # off or on; False and True will do
_SAME_THING = (
    ("birth_bonus", "bonus", "cheque", "baby_bonus", "check"),
    ("risk_aversion", "curvature", "consumption_curve", "crra"),
    ("childcare_cost", "care_price"),
    ("childcare_subsidy", "free_care", "free_childcare"),
    ("discount", "beta"),
)


class Parameter(NamedTuple):
    """What a parameter means, its symbol in the paper (LaTeX), and its allowed values."""

    meaning: str
    symbol: str
    allowed: Range
    # For a parameter that older files lack: the value at which it does nothing.
    default: float | None = None


class ParameterSet(Mapping[str, float]):
    """A full set of a model's parameters, read as `params.tuition` or `params["tuition"]`."""

    model: ClassVar[str]  # under data/
    declared: ClassVar[dict[str, Parameter]]
    # Shipped sets and where each comes from; the default first.
    sets: ClassVar[dict[str, str]]
    # Files of externally set values that all sets share.
    inputs: ClassVar[tuple[str, ...]] = ()
    own_inputs: ClassVar[dict[str, tuple[str, ...]]] = {}  # and those of one set alone
    # The set to start from, by targets; "*" is all others.
    starts: ClassVar[dict[str, str]] = {}
    # Patterns of names that do nothing while another is 0.
    only_with: ClassVar[dict[str, str]] = {}
    # Earlier default sets, by the format that checkpoints then had.
    former_defaults: ClassVar[dict[int, str]] = {}
    # The sets that had other values then.
    revised: ClassVar[dict[int, tuple[str, ...]]] = {}
    _values: dict[str, float]

    def __init__(self, values: Mapping[str, float]) -> None:
        if not isinstance(values, Mapping | pd.Series):
            raise InputError(
                f"Params needs a dict, not {values!r:.40}; see also Params.load"
            )
        found = {
            n: p.default for n, p in self.declared.items() if p.default is not None
        }
        found |= {
            name: checked(type(self), name, value) for name, value in values.items()
        }
        if missing := [name for name in self.declared if name not in found]:
            raise InputError(
                f"no value for {missing[0]}: use params.replace(...) to change a full set, or, if "
                "you have just declared it, give its Parameter a default"
            )
        self.__dict__["_values"] = {name: found[name] for name in self.declared}
        self._check_together()

    @classmethod
    def load(cls, source: Source | None = None, base: Source | None = None) -> Self:
        """Load a shipped set by name, a `name,value` file or a dict. By default, the model's own.

        Names that it leaves out take their values from `base`, or else from "published".
        """
        if source is None and base is None:
            source = next(iter(cls.sets))
        given = (
            values_in(cls, each)
            for each in ("published", base, source)
            if each is not None
        )
        return cls({name: value for values in given for name, value in values.items()})

    def replace(self, /, **changes: float) -> Self:
        """Return a copy with some values changed. A change that can have no effect warns."""
        new = {
            name: checked(type(self), name, value) for name, value in changes.items()
        }
        copy: Self = object.__new__(type(self))  # the other values need no second check
        copy.__dict__["_values"] = self._values | new
        copy._check_together()
        for pattern, needed in self.only_with.items():
            if not (needed in new or self[needed]):
                for name in [
                    n for n in new if fnmatchcase(n, pattern) and new[n] != self[n]
                ][:1]:
                    warn(f"{name} has no effect while {needed} is 0")
        return copy

    def with_parameter(
        self,
        name: str,
        default: float,
        low: float,
        high: float,
        meaning: str = "your own",
        whole: bool = False,
    ) -> Self:
        """Return a copy with one more parameter, for your own functions to read.

        It is checked, replaced, saved and estimated like the others. `default` is its value here,
        and in files that lack it: read those with the copy's own `load`. A `whole` one moves in
        steps of one, as a count does, and is never estimated.
        """
        if not (isinstance(name, str) and name.isidentifier() and name == name.lower()):
            raise InputError(
                f"a parameter needs a lower-case name such as my_rate, not {name!r:.40}"
            )
        if name in dir(self):
            raise InputError(
                f"the name {name} is taken; choose another, or use replace"
            )
        low = real_number("low", low, -1e300, 1e300)
        allowed = Range(
            low, real_number("high", high, low, 1e300), int(switch("whole", whole))
        )
        added = Parameter(
            str(meaning), "", allowed, real_number(name, default, *allowed[:2])
        )
        return _extended(type(self), name, added)(self)

    def save(self, path: StrPath) -> None:
        """Write every value to a .csv or .xlsx file that `load` reads back exactly."""
        write_sheet(path, self)

    def describe(self) -> pd.DataFrame:
        """Tabulate each parameter's value, meaning, symbol and allowed range."""
        rows = [
            (n, self[n], p.meaning, p.symbol, str(p.allowed))
            for n, p in self.declared.items()
        ]
        columns = ["name", "value", "meaning", "symbol", "allowed"]
        return pd.DataFrame(rows, columns=columns).set_index("name")

    def free_by_default(self) -> list[str]:
        """A user's own parameters that `estimate` frees unless it is told which."""
        return []

    def _check_together(self) -> None:
        """Refuse values that are each allowed but cannot go together."""

    def __getitem__(self, name: str) -> float:
        if name not in self._values:
            raise KeyError(unknown_parameter(type(self), name))
        return self._values[name]

    def __getattr__(self, name: str) -> float:
        if name not in self.declared:
            raise AttributeError(unknown_parameter(type(self), name))
        return self._values[name]

    def __setattr__(self, name: str, value: object) -> None:
        raise AttributeError(f"parameters are frozen; use params.replace({name}=...)")

    def items(self) -> ItemsView[str, float]:
        return self._values.items()

    def __iter__(self) -> Iterator[str]:
        return iter(self._values)

    def __len__(self) -> int:
        return len(self._values)

    def __hash__(self) -> int:
        return hash(tuple(self._values.values()))

    def __dir__(self) -> list[str]:
        return [*super().__dir__(), *self.declared]

    def __repr__(self) -> str:
        return f"Params({self._values})"


def required(params: object, kind: type[Set]) -> Set:
    """Refuse anything but one model's parameters, such as a set's name or another model's."""
    if not isinstance(params, kind):
        what = (
            f"{params.model}.Params"
            if isinstance(params, ParameterSet)
            else f"{params!r:.40}"
        )
        raise InputError(
            f"expected parameters from {kind.model}.Params.load(...), not {what}"
        )
    return params


def unknown_parameter(kind: type[ParameterSet], name: object) -> str:
    """Suggest the parameter that has this symbol, or that another model calls by this name."""
    symbol = f"\\{name}"
    meant = [each for each, about in kind.declared.items() if about.symbol == symbol]
    for names in _SAME_THING:
        meant += [each for each in names if name in names and each in kind.declared]
    return unknown("parameter", name, kind.declared, dict.fromkeys(meant))


def checked(kind: type[ParameterSet], name: str, value: Any, place: str = "") -> float:
    """One parameter's value, or an error that says what is wrong with it."""
    if name not in kind.declared:
        raise InputError(unknown_parameter(kind, name))
    meaning, _, allowed, _ = kind.declared[name]
    if (
        type(value) is float
        and allowed.low <= value <= allowed.high
        and not allowed.step
    ):
        return value
    if allowed == SWITCH and isinstance(value, bool | np.bool_):
        return float(value)
    if isinstance(value, bool) or not isinstance(value, Real):
        raise InputError(f"{name} must be a number, not {value!r:.60}")
    if (found := within(value, *allowed)) is None:
        problem = f"must be {allowed}" if finite(value) else "must be a finite number"
        raise InputError(
            f"{place}{name} ({meaning}) {problem}, not {str(value).removesuffix('.0'):.30}"
        )
    return found


def values_in(kind: type[ParameterSet], source: Source) -> dict[str, float]:
    """The values that a shipped set, a file or a dict gives, which need not be all of them."""
    if isinstance(source, Mapping):
        return dict(source)
    if isinstance(source, str) and source in kind.sets:
        return dict(shipped(kind, source))
    if (
        not (path := as_path(source)).exists()
        and not path.suffix
        and len(path.parts) == 1
    ):
        raise InputError(unknown("parameter set or file", str(source), kind.sets))
    entries = read_sheet(source, kind.declared, "parameter")
    return {
        name: checked(kind, name, e.value, f"{e.place}: ")
        for name, e in entries.items()
    }


@cache
def shipped(kind: type[ParameterSet], name: str) -> dict[str, float]:
    """A shipped set: the inputs, then `published`, then its own inputs, then its own file."""
    values = {n: p.default for n, p in kind.declared.items() if p.default is not None}
    for stem in (*kind.inputs, "published", *kind.own_inputs.get(name, ()), name):
        values |= values_in(kind, DATA / kind.model / f"{stem}.csv")
    return values


def nearest_set(params: ParameterSet) -> str:
    """The shipped set that shares the most values with these parameters."""
    kind = type(params)
    return max(
        kind.sets, key=lambda name: len(params.items() & shipped(kind, name).items())
    )


def start_for(kind: type[ParameterSet], targets: object) -> str:
    """The shipped set that an estimate on these targets starts from, unless it is given one."""
    usual = next(iter(kind.sets))
    sources = targets if isinstance(targets, list | tuple) else [targets]
    for source in sources:
        if source is None:
            return usual
        if isinstance(source, str) and source in kind.starts:
            return kind.starts[source]
    return kind.starts.get("*", usual)


@cache
def _extended(kind: type[Set], name: str, added: Parameter) -> type[Set]:
    """The class of `with_parameter`. Having no name, it tells pickle how it is made."""

    def reduce(params: Set) -> tuple[Any, ...]:
        return _rebuilt, (kind.load(), name, added, dict(params))

    declared = kind.declared | {name: added}
    return type("Params", (kind,), {"declared": declared, "__reduce__": reduce})


def _rebuilt(like: Set, name: str, added: Parameter, values: dict[str, float]) -> Set:
    return _extended(type(like), name, added)(values)


class Noting:
    """Stands in for the parameters, and notes in `read` each one that is read."""

    def __init__(self, params: ParameterSet, read: dict[str, float]) -> None:
        self._params = params
        self._read = read

    def __getitem__(self, name: str) -> float:
        return self._read.setdefault(name, self._params[name])

    def __getattr__(self, name: str) -> Any:
        if name in self._params.declared:
            return self[name]
        if name != "steps":
            self._read.update(self._params)  # a method may read any of them
        return getattr(self._params, name)


class Memory(dict[str, tuple[dict[str, float], Any]]):
    """By a function's name: the parameters that it read last time, and what it gave."""

    def recall(
        self, name: str, function: Callable[..., Any], p: ParameterSet, *more: Any
    ) -> Any:
        """function(p, *more), computed again only if a parameter that it read has moved."""
        if name not in self or not self[name][0].items() <= p.items():
            read: dict[str, float] = {}
            self[name] = read, function(Noting(p, read), *more)
        return self[name][1]

"""Frozen, checked parameter sets: what every model's `Params` has in common."""

import math
from collections.abc import ItemsView, Iterator, Mapping
from functools import cache
from numbers import Real
from pathlib import Path
from typing import Any, ClassVar, NamedTuple, Self

import numpy as np
import pandas as pd

from fertmodel._errors import InputError, real_number, unknown
from fertmodel._files import DATA, StrPath, write_atomically
from fertmodel._sheets import read_sheet, sheet_text


class Range(NamedTuple):
    """The values that a parameter may take: low to high, in steps of `step` if that is set."""

    low: float
    high: float
    step: float = 0

    def allows(self, value: float) -> bool:
        on_step = not self.step or (value - self.low) % self.step == 0
        return self.low <= value <= self.high and on_step

    def __str__(self) -> str:
        steps = f" in steps of {self.step:g}" if self.step else ""
        return f"from {self.low:g} to {self.high:g}{steps}"


SHARE = Range(0, 1)
SWITCH = Range(0, 1, 1)  # off or on; False and True will do


class Parameter(NamedTuple):
    """What a parameter means, its symbol in the paper (LaTeX), and its allowed values."""

    meaning: str
    symbol: str
    allowed: Range
    default: float | None = None  # of a parameter that older files lack: the one that is inert


class ParameterSet(Mapping[str, float]):
    """A full set of a model's parameters, read as `params.tuition` or `params["tuition"]`."""

    _folder: ClassVar[str]  # under data/
    _declared: ClassVar[dict[str, Parameter]]
    _sets: ClassVar[dict[str, str]]  # shipped sets and where each comes from; the default first
    _inputs: ClassVar[tuple[str, ...]] = ()  # files of externally set values that all sets share
    _own_inputs: ClassVar[dict[str, tuple[str, ...]]] = {}  # and those of one set alone
    _values: dict[str, float]

    def __init__(self, values: Mapping[str, float]) -> None:
        checked = {n: p.default for n, p in self._declared.items() if p.default is not None}
        checked |= {name: self._checked(name, value) for name, value in values.items()}
        if missing := [name for name in self._declared if name not in checked]:
            raise InputError(
                f"no value for {missing[0]}: use params.replace(...) to change a full set, or, if "
                "you have just declared it, give its Parameter a default"
            )
        self.__dict__["_values"] = {name: checked[name] for name in self._declared}
        self._check_together()

    @classmethod
    def load(cls, source: StrPath | None = None, base: StrPath = "published") -> Self:
        """Load a shipped set by name (the model's default if none), or a `name,value` file.

        Names that a file leaves out take their values from `base`, a shipped set or a file.
        """
        return cls._load(source, base)[0]

    def replace(self, **changes: float) -> Self:
        """Return a copy with some values changed."""
        checked = {name: self._checked(name, value) for name, value in changes.items()}
        copy = object.__new__(type(self))  # the other values need no second check
        copy.__dict__["_values"] = self._values | checked
        copy._check_together()
        return copy

    def with_parameter(
        self, name: str, default: float, low: float, high: float, meaning: str = "your own"
    ) -> Self:
        """Return a copy with one more parameter, for your own functions to read.

        It is checked, replaced, saved and estimated like the others. `default` is its value here,
        and in files that lack it: read those with the copy's own `load`.
        """
        if not (isinstance(name, str) and name.isidentifier() and name == name.lower()):
            raise InputError(
                f"a parameter needs a lower-case name such as my_rate, not {name!r:.40}"
            )
        if name in dir(self):
            raise InputError(f"the name {name} is taken; choose another, or use replace")
        low = real_number("low", low, -1e300, 1e300)
        allowed = Range(low, real_number("high", high, low, 1e300))
        added = Parameter(str(meaning), "", allowed, real_number(name, default, *allowed[:2]))
        kind = type("Params", (type(self),), {"_declared": self._declared | {name: added}})
        return kind(self)

    def save(self, path: StrPath) -> None:
        """Write every value to a `name,value` file that `load` reads back exactly."""
        write_atomically(Path(path).expanduser(), sheet_text(self))

    def describe(self) -> pd.DataFrame:
        """Tabulate each parameter's value, meaning, symbol and allowed range."""
        rows = [
            (n, self[n], p.meaning, p.symbol, str(p.allowed)) for n, p in self._declared.items()
        ]
        columns = ["name", "value", "meaning", "symbol", "allowed"]
        return pd.DataFrame(rows, columns=columns).set_index("name")

    @classmethod
    def _load(cls, source: StrPath | None, base: StrPath) -> tuple[Self, int]:
        """The parameters, and how many of them came from `base`."""
        source = next(iter(cls._sets)) if source is None else source
        if isinstance(source, str) and source in cls._sets:
            return cls(cls._shipped(source)), 0
        path = Path(source).expanduser()
        if not path.exists() and not path.suffix and len(path.parts) == 1:
            raise InputError(unknown("parameter set or file", str(source), cls._sets))
        given = cls._read(source)
        return cls.load(base).replace(**given), len(cls._declared) - len(given)

    @classmethod
    def _start_for(cls, targets: object) -> str:
        """The shipped set that an estimate on these targets starts from, unless it is given one."""
        return next(iter(cls._sets))

    @classmethod
    def _required(cls, params: object) -> Self:
        """Refuse anything but this model's parameters, such as a set's name or another model's."""
        if not isinstance(params, cls):
            given = getattr(params, "_folder", None)
            what = f"{given}.Params" if given else f"{params!r:.40}"
            raise InputError(f"expected parameters from {cls._folder}.Params.load(...), not {what}")
        return params

    @classmethod
    @cache
    def _shipped(cls, name: str) -> dict[str, float]:
        values: dict[str, float] = {}
        for stem in (*cls._inputs, "published", *cls._own_inputs.get(name, ()), name):
            values |= cls._read(DATA / cls._folder / f"{stem}.csv")
        return values

    @classmethod
    def _read(cls, path: StrPath) -> dict[str, float]:
        entries = read_sheet(path, cls._declared, "parameter")
        return {name: cls._checked(name, e.value, f"{e.place}: ") for name, e in entries.items()}

    @classmethod
    def _checked(cls, name: str, value: Any, place: str = "") -> float:
        if name not in cls._declared:
            raise InputError(unknown("parameter", name, cls._declared))
        meaning, _, allowed, _ = cls._declared[name]
        if allowed == SWITCH and isinstance(value, bool | np.bool_):
            return float(value)
        if type(value) is not float and (isinstance(value, bool) or not isinstance(value, Real)):
            raise InputError(f"{name} must be a number, not {value!r:.60}")
        if not allowed.allows(float(value)):  # also false for NaN
            problem = f"must be {allowed}" if math.isfinite(value) else "must be a finite number"
            raise InputError(f"{place}{name} ({meaning}) {problem}, not {value:.12g}")
        return float(value)

    def _check_together(self) -> None:
        """Refuse values that are each allowed but cannot go together."""

    def __getitem__(self, name: str) -> float:
        if name not in self._values:
            raise KeyError(unknown("parameter", name, self._declared))
        return self._values[name]

    def __getattr__(self, name: str) -> float:
        if name not in self._declared:
            raise AttributeError(unknown("parameter", name, self._declared))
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
        return [*super().__dir__(), *self._declared]

    def __repr__(self) -> str:
        return f"Params({', '.join(f'{name}={value:g}' for name, value in self.items())})"

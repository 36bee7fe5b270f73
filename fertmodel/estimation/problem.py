"""What is to be estimated: the free parameters, the targets, and the distance from them."""

import math
import warnings
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from fertmodel._errors import InputError, ModelWarning, unknown

Floats = NDArray[np.float64]


class Free(NamedTuple):
    """A parameter to search over, from `low` to `high`, and a neutral value to start from.

    The search moves it in multiples of `unit`, or in logs if there is none. Choose the unit so
    that a step of one is a large but sensible change.
    """

    low: float
    high: float
    start: float
    unit: float | None = None

    def coordinate(self, value: float) -> float:
        """Where a value lies in the search's coordinates, after moving it inside the bounds."""
        value = min(max(value, self.low), self.high)
        return math.log(value) if self.unit is None else value / self.unit

    def value(self, coordinate: float) -> float:
        """The inverse of `coordinate`."""
        value = math.exp(coordinate) if self.unit is None else float(coordinate) * self.unit
        return min(max(value, self.low), self.high)


class Loss(NamedTuple):
    """The sum of squares of `(model - data) / (of_model |model| + of_data |data| + constant)`.

    `constant` may differ by moment: with the standard errors, this weights by inverse variance.
    """

    of_model: float = 0.0
    of_data: float = 0.0
    constant: float | Mapping[str, float] = 0.0

    def scale(self, model: Floats, targets: pd.Series) -> Floats:
        """The denominator of each residual."""
        constant: Any = self.constant
        if isinstance(constant, Mapping):
            constant = np.array([constant[name] for name in targets.index])
        return self.of_model * np.abs(model) + self.of_data * np.abs(targets.to_numpy()) + constant

    def residuals(self, model: Floats, targets: pd.Series) -> Floats:
        """The terms whose squares add up to the loss."""
        return (model - targets.to_numpy()) / self.scale(model, targets)


@dataclass(frozen=True, eq=False)
class Problem:
    """Choose the `free` parameters so that `moments(params)` comes close to the `targets`.

    `params` holds every parameter's value, and is where the search starts. `moments` gets a dict
    of them and returns a Series. `tied` maps a parameter to the one whose value it copies.
    `covariance` is that of the targets. `step` is the Jacobian's, in the units of `Free`: raise
    it if the moments are rough. `settings` names whatever else the moments depend on, so that a
    checkpoint made under other settings is refused. `inference_step` replaces `step` for
    standard errors, which need a more exact slope than a search does.
    """

    moments: Callable[[dict[str, float]], pd.Series]
    params: Mapping[str, float]
    free: Mapping[str, Free]
    targets: pd.Series
    loss: Loss = field(default=Loss(of_data=1.0))
    tied: Mapping[str, str] = field(default_factory=dict)
    covariance: pd.DataFrame | None = None
    step: float = 1e-4
    settings: Mapping[str, Any] = field(default_factory=dict)
    inference_step: float | None = None

    def __post_init__(self) -> None:
        for name in (*self.free, *self.tied, *self.tied.values()):
            if name not in self.params:
                raise InputError(unknown("parameter", name, self.params))
        for name, (low, high, _, unit) in self.free.items():
            if not -math.inf < low < high < math.inf:
                raise InputError(f"{name} needs finite bounds, low below high, not {low} to {high}")
            if not (low if unit is None else unit) > 0:
                raise InputError(f"{name} needs a positive unit, or a positive lower bound")
        for follower, leader in self.tied.items():
            if follower in self.free or leader in self.tied:
                raise InputError(f"cannot tie {follower} to {leader}: one is already free or tied")
        self._check_targets()

    def _check_targets(self) -> None:
        names = self.targets.index
        if names.empty:
            raise InputError("there are no targets to fit")
        if names.has_duplicates:
            raise InputError(f"the target {names[names.duplicated()][0]} is given twice")
        if len(bad := names[~np.isfinite(self.targets.to_numpy(float))]):
            raise InputError(f"the target {bad[0]} must be a finite number")
        weights = self.loss.constant
        if isinstance(weights, Mapping) and (lacking := [n for n in names if n not in weights]):
            raise InputError(f"this loss has no weight for {lacking[0]}; choose another loss")
        if len(bad := names[~(self.loss.scale(np.ones(names.size), self.targets) > 0)]):
            raise InputError(f"this loss divides by zero for {bad[0]}; choose another loss")

    @cached_property
    def bounds(self) -> tuple[Floats, Floats]:
        """The box, in the search's coordinates."""
        low, high = np.array(
            [(f.coordinate(f.low), f.coordinate(f.high)) for f in self.free.values()]
        ).reshape(-1, 2).T  # fmt: skip
        return low, high

    def point(self, params: Mapping[str, float]) -> Floats:
        """The free parameters in the search's coordinates."""
        return np.array([free.coordinate(params[name]) for name, free in self.free.items()])

    def values(self, point: Floats) -> dict[str, float]:
        """Every parameter at a point of the search."""
        values = dict(self.params)
        values |= {name: f.value(x) for (name, f), x in zip(self.free.items(), point, strict=True)}
        return values | {follower: values[leader] for follower, leader in self.tied.items()}

    def model(self, point: Floats) -> Floats:
        """The model's counterpart of each target. An error in the model is passed on."""
        with warnings.catch_warnings():
            warnings.simplefilter("ignore", ModelWarning)  # a search visits strange places
            return self.counterparts(self.moments(self.values(point)))

    def counterparts(self, moments: pd.Series) -> Floats:
        """The moments in the order of the targets."""
        if moments.index.equals(self.targets.index):
            return moments.to_numpy(float)
        rows = moments.index.get_indexer(self.targets.index)
        if (rows < 0).any():
            raise InputError(unknown("moment", self.targets.index[rows.argmin()], moments.index))
        return moments.to_numpy(float)[rows]

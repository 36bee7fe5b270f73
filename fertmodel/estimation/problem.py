"""What is to be estimated: the free parameters, the targets, and the distance from them."""

import math
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from functools import cached_property
from numbers import Real
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from fertmodel._errors import InputError, one_of, quietly, real_number, unknown
from fertmodel.estimation.losses import SSE, AnyLoss, Floats, Loss, Weighted, read_loss
from fertmodel.estimation.targets import (
    Covariance,
    Targets,
    is_path,
    named_numbers,
    over,
    read_covariance,
    read_targets,
    respelt,
)

Moments = Callable[[dict[str, float]], pd.Series | Mapping[str, float]]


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
        value = (
            math.exp(coordinate) if self.unit is None else float(coordinate) * self.unit
        )
        return min(max(value, self.low), self.high)


def read_bounds(name: str, given: Any, value: float) -> Free:
    """A checked `Free`, from one or from `(low, high)` around the parameter's present value."""
    numbers = (
        list(given) if isinstance(given, tuple | list | np.ndarray | pd.Series) else []
    )
    if isinstance(given, Free) and given.unit is None:
        numbers.pop()
    sized = isinstance(given, Free) or len(numbers) == 2
    if not sized or not all(isinstance(number, Real) for number in numbers):
        raise InputError(
            f"{name} needs bounds (low, high) or a Free of numbers, not {given!r:.60}"
        )
    low, high = map(float, numbers[:2])
    if not -math.inf < low < high < math.inf:
        raise InputError(
            f"{name} needs finite bounds, low below high, not {low} to {high}"
        )
    if not isinstance(given, Free):
        unit = None if low > 0 else min(max(abs(value), 1.0), (high - low) / 4)
        return Free(low, high, min(max(value, low), high), unit)
    if not 0 < (low if given.unit is None else given.unit) < math.inf:
        raise InputError(f"{name} needs a positive unit, or a positive lower bound")
    return given


@dataclass(frozen=True, eq=False, init=False)
class Problem:
    """Choose the `free` parameters so that `moments(params)` comes close to the `targets`.

    Args:
        moments: Gets a dict of every parameter, and returns a Series or a dict. If it has a
            method `near(params)`, derivatives use the faster function that this returns.
        params: Every parameter's value. The search starts there.
        free: For each free parameter, `(low, high)` or a `Free`.
        targets: A Series, a dict, or a `name,value` file with an optional column `se`.
        loss: "sse" (gaps relative to the data), "inverse_variance", "optimal" (the inverse of the
            covariance), a `Loss`, or a weighting matrix as a DataFrame or a file.
        tied: Maps a parameter to the one whose value it copies.
        covariance: Of the targets: a DataFrame, a file of one, or standard errors by name.
        step: Of derivatives, in the units of `Free`. Raise it if the moments are simulated.
        settings: Whatever else the moments depend on. A checkpoint under others is refused.
        inference_step: Replaces `step` for standard errors.
    """

    moments: Moments
    params: Mapping[str, float]
    free: Mapping[str, Free]
    targets: pd.Series
    loss: Loss | Weighted
    tied: Mapping[str, str]
    covariance: pd.DataFrame | None
    step: float
    settings: Mapping[str, Any]
    inference_step: float | None

    def __init__(
        self,
        moments: Moments,
        params: Mapping[str, float] | pd.Series,
        free: Mapping[str, Free | tuple[float, float]],
        targets: Targets,
        loss: AnyLoss | None = SSE,
        tied: Mapping[str, str] | None = None,
        covariance: Covariance | None = None,
        step: float = 1e-4,
        settings: Mapping[str, Any] | None = None,
        inference_step: float | None = None,
    ) -> None:
        params = params.to_dict() if isinstance(params, pd.Series) else params
        tied = {} if tied is None else tied
        settings = {} if settings is None else settings
        if not callable(moments):
            raise InputError(
                "moments must be a function from the parameters to the moments"
            )
        _check_names(params, free, tied, settings)
        known = _named(moments(dict(params))).index if is_path(targets) else ()
        wanted, errors = read_targets(targets, known)
        if wanted.empty:
            raise InputError("there are no targets to fit")
        if covariance is not None:
            errors = respelt(read_covariance(covariance), wanted.index)
        real_number("step", step, 1e-14, 1e6)
        if inference_step is not None:
            real_number("inference_step", inference_step, 0, 1e6)
        vars(self).update(
            moments=moments,
            params=params,
            targets=wanted,
            tied=tied,
            covariance=errors,
            free={
                name: read_bounds(name, given, params[name])
                for name, given in free.items()
            },
            loss=read_loss(SSE if loss is None else loss, wanted, errors),
            step=step,
            settings=settings,
            inference_step=inference_step,
        )

    @cached_property
    def bounds(self) -> tuple[Floats, Floats]:
        """The box, in the search's coordinates."""
        low = self.point({name: free.low for name, free in self.free.items()})
        return low, self.point({name: free.high for name, free in self.free.items()})

    def point(self, params: Mapping[str, float]) -> Floats:
        """The free parameters in the search's coordinates."""
        return np.array(
            [free.coordinate(params[name]) for name, free in self.free.items()]
        )

    def values(self, point: Floats) -> dict[str, float]:
        """Every parameter at a point of the search."""
        boxes = zip(self.free.items(), point.tolist(), strict=True)
        values = self._start | {name: free.value(x) for (name, free), x in boxes}
        return values | {
            follower: values[leader] for follower, leader in self.tied.items()
        }

    def model(self, point: Floats) -> Floats:
        """The model's counterpart of each target. An error in the model is passed on."""
        with quietly():
            return self.counterparts(self.moments(self.values(point)))

    def counterparts(self, moments: pd.Series | Mapping[str, float]) -> Floats:
        """The moments in the order of the targets."""
        if isinstance(moments, pd.Series) and moments.index.equals(self.targets.index):
            return moments.to_numpy(float)
        moments = _named(moments)
        rows = moments.index.get_indexer(self.targets.index)
        if (rows < 0).any():
            names = map(str, moments.index)
            raise InputError(
                unknown("moment", self.targets.index[rows.argmin()], names)
            )
        return moments.to_numpy(float)[rows]

    @cached_property
    def _start(self) -> dict[str, float]:
        return dict(self.params)


def on_bounds(problem: Problem, point: Floats) -> list[str]:
    """The free parameters within a hundredth of a unit, and a thousandth of the box, of an end."""
    low, high = problem.bounds
    close = np.minimum(point - low, high - point) < np.minimum(
        0.01, (high - low) / 1000
    )
    return [name for name, touches in zip(problem.free, close, strict=True) if touches]


def covariance_of(problem: Problem) -> Floats:
    """The sampling covariance of the targets, in their order."""
    if problem.covariance is None:
        raise InputError(
            "the targets' sampling errors are unknown; estimate with covariance="
        )
    return over(problem.covariance, problem.targets.index, "the covariance")


def _named(moments: Any) -> pd.Series:
    return named_numbers(moments, "the model's moments")


def _check_names(params: Any, free: Any, tied: Any, settings: Any) -> None:
    forms = {
        "params": (params, "each parameter's value"),
        "free": (free, "names and their (low, high) bounds"),
        "tied": (tied, "names and the names that they copy"),
        "settings": (settings, "names and values"),
    }
    for argument, (given, content) in forms.items():
        if not isinstance(given, Mapping):
            raise InputError(
                f"{argument} must be a dict of {content}, not {type(given).__name__}"
            )
    for name in (*free, *tied, *tied.values()):
        one_of("parameter", name, params)
    for name in free:
        if not isinstance(params[name], Real) or math.isnan(params[name]):
            raise InputError(f"{name} must start at a number, not {params[name]!r:.60}")
    for follower, leader in tied.items():
        if follower in free or leader in tied:
            raise InputError(
                f"cannot tie {follower} to {leader}: one is already free or tied"
            )

"""Confidence intervals for functions of the parameters, by the delta method or from draws."""

from collections.abc import Callable, Mapping
from contextlib import suppress
from dataclasses import dataclass
from numbers import Real
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray
from scipy.stats import norm

from fertmodel._errors import quietly
from fertmodel.estimation.descent import place_at, promised
from fertmodel.estimation.inference import (
    Linearised,
    inference_step,
    spread,
    unidentified,
)
from fertmodel.estimation.losses import Floats
from fertmodel.estimation.problem import Problem, covariance_of, on_bounds
from fertmodel.estimation.redrawing import unconverged
from fertmodel.estimation.surface import Surface, differences
from fertmodel.estimation.targets import named_numbers

Columns = dict[str, Any]  # low, high, se and flag, for each result
OFF_MINIMUM = "not at a minimum"
NO_SLOPE = "no slope at the estimate; use the bootstrap"
_PROMISED = 0.03  # the share of the loss that the slopes may still promise to remove
_PROBES = 2  # directions in which a result is tried, to see whether it varies at all


@dataclass(frozen=True)
class Results:
    """The user's function, as one from a point of the search to a Series."""

    function: Callable[[Any], Any]
    problem: Problem

    @property
    def point(self) -> Floats:
        """The estimate, which is where the problem starts."""
        return self.problem.point(self.problem.params)

    def at(self, values: Mapping[str, float]) -> pd.Series:
        found = self.function(type(self.problem.params)(values))  # type: ignore[call-arg]
        if isinstance(found, pd.DataFrame):
            found = found.stack(list(range(found.columns.nlevels)), future_stack=True)
        if isinstance(found, Real):
            found = {"value": found}
        if isinstance(found, np.ndarray | list | tuple):
            found = dict(enumerate(np.ravel(found)))
        return named_numbers(found, "the function's results")

    def __call__(self, point: Floats) -> Floats:
        with quietly():
            return self.at(self.problem.values(point)).to_numpy()

    def change(self, steps: Floats) -> Floats:
        """The most that each result moves when the parameters take steps of about these sizes."""
        centre = self(self.point)
        largest = np.zeros(centre.size)
        for signs in np.random.default_rng(0).uniform(
            -1, 1, (_PROBES, self.point.size)
        ):
            for move in (signs * steps, -signs * steps):
                with suppress(Exception):  # it need not have a value there
                    moved = self(np.clip(self.point + move, *self.problem.bounds))
                    largest = np.fmax(largest, np.abs(moved - centre))
        return np.where(largest > 1e-9 * np.maximum(np.abs(centre), 1e-3), largest, 0.0)


def percentiles(draws: Any, tail: float) -> Floats:
    """The ends that leave a `tail` out on each side. Of n draws, the k-th stands at k / (n + 1)."""
    return np.quantile(draws, [tail, 1 - tail], axis=0, method="weibull")


def by_percentiles(results: Results, draws: pd.DataFrame, tail: float) -> Columns:
    """The percentiles of the results over the draws."""
    problem = results.problem
    found = np.array([results(problem.point(row)) for row in draws.to_dict("records")])
    low, high = percentiles(found, tail)
    few = "too few draws for this level" if (len(draws) + 1) * tail < 1 - 1e-9 else ""
    missing = np.isnan(found).any(axis=0)
    bound = "a parameter is on a bound" if on_bounds(problem, results.point) else ""
    flag = np.where(
        missing, "no value at some draws", few or unconverged(draws) or bound
    )
    if (is_point := high - low <= 1e-9 * np.abs(high)).any():
        is_stuck = is_point & (results.change(np.ones(results.point.size)) > 0)
        flag = np.where(is_stuck, "the draws do not move it", flag)
    return {"low": low, "high": high, "se": found.std(axis=0, ddof=1), "flag": flag}


def by_slopes(
    results: Results, near: Linearised, suspect: NDArray[np.bool_], tail: float
) -> Columns:
    """The delta method: the estimate, plus or minus a normal quantile of √(A Λ Σ Λ' A')."""
    problem = results.problem
    point = results.point
    centre = results(point)
    valued = np.isfinite(centre)
    gradients = np.zeros((centre.size, point.size))
    step = inference_step(problem)
    covariance = covariance_of(problem)
    gradients[valued] = differences(
        lambda at: results(at)[valued], point, problem, central=step
    )
    errors = spread(near, covariance, gradients)
    lost = unidentified(near, suspect, gradients)
    response = np.abs(
        gradients[:, np.isin(list(problem.free), on_bounds(problem, point))]
    )
    bounded = (response > 1e-3 * np.abs(gradients).max(axis=1, keepdims=True)).any(
        axis=1
    )
    gain = promised(
        surface := Surface(problem), place_at(surface, point), near.residuals
    )
    steps = np.minimum(2 * spread(near, covariance, np.eye(point.size)), 1)
    is_level = results.change(steps) > 100 * errors  # far more than its slopes allow
    if not errors.all():
        is_level |= (errors == 0) & (results.change(np.ones(point.size)) > 0)
    flag = np.select(
        [~valued, np.full_like(lost, gain > _PROMISED), lost, bounded, is_level],
        ["no value", OFF_MINIMUM, "not identified", "depends on a bound", NO_SLOPE],
        "",
    )
    reach = norm.isf(tail) * np.where(lost, np.inf, errors)
    return {
        "low": centre - reach,
        "high": centre + reach,
        "flag": flag,
        "gradients": list(gradients),
        "se": np.where(lost | ~valued, np.nan, errors),
        "reach": norm.isf(tail) * errors,
    }

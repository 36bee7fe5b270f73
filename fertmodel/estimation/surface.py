"""The model and its slopes as a search sees them, in the search's coordinates."""

import math
from collections.abc import Callable

import numpy as np

from fertmodel._errors import quietly
from fertmodel.estimation.losses import Floats, Loss, Weighted
from fertmodel.estimation.problem import Problem

FAILED = 1e12  # the loss where the model has no value


class Surface:
    """An evaluation that fails gives NaN, and is counted. `loss` replaces the problem's."""

    def __init__(self, problem: Problem, loss: Loss | Weighted | None = None) -> None:
        self.problem = problem
        self.distance = loss or problem.loss
        self.evaluations = self.failures = 0
        self.error = ""

    def model(self, point: Floats, near: Callable[..., object] | None = None) -> Floats:
        """The model's counterpart of each target."""
        problem = self.problem
        self.evaluations += 1
        try:
            with quietly():
                model = problem.counterparts(
                    (near or problem.moments)(problem.values(point))
                )
            if not (finite := np.isfinite(model)).all():
                raise ArithmeticError(
                    f"the model has no value for {problem.targets.index[finite.argmin()]}"
                )
        # Whatever went wrong there, the search goes elsewhere.
        except Exception as error:
            self.failures = self.failures + 1
            self.error = str(error) or type(error).__name__
            model = np.full(problem.targets.size, np.nan)
        return model

    def around(self, point: Floats) -> Callable[[Floats], Floats]:
        """`model`, for points that differ from this one in a parameter or two."""
        try:
            with quietly():
                near = self.problem.moments.near(self.problem.values(point))  # type: ignore[attr-defined]
        except Exception:  # it has no faster way, or fails here as `model` will report
            near = None
        return lambda moved: self.model(moved, near)

    def gaps(self, model: Floats) -> Floats:
        """The residuals of the model's moments."""
        with np.errstate(all="ignore"):
            return self.distance.residuals(model, self.problem.targets)

    def residuals(self, point: Floats) -> Floats:
        return self.gaps(self.model(point))

    def loss(self, point: Floats) -> float:
        return squares(self.residuals(point))

    def jacobian(self, point: Floats, *, central: bool = False) -> Floats:
        """The slopes of the residuals, [residual, parameter]."""
        model = self.around(point)
        step = central * self.problem.step
        return differences(lambda at: self.gaps(model(at)), point, self.problem, step)


def squares(residuals: Floats) -> float:
    """The loss of these residuals. It is huge, not NaN, where the model fails."""
    with np.errstate(over="ignore"):
        total = float(residuals @ residuals)
    return total if math.isfinite(total) else FAILED


def differences(
    function: Callable[[Floats], Floats],
    point: Floats,
    problem: Problem,
    central: float = 0.0,
) -> Floats:
    """The Jacobian [output, parameter], by steps that stay inside the box.

    They go forward by the problem's step, or both ways by `central`. Where the model fails on one
    side, it uses the other. If it fails on both, the column is zero.
    """
    here = function(point)
    low, high = problem.bounds
    jacobian = np.zeros((here.size, point.size))
    for i in range(point.size):
        size = min(central or problem.step, (high[i] - low[i]) / 2)
        slopes: list[Floats] = []
        for signed in (size, -size):
            moved = point.copy()
            moved[i] += signed
            if low[i] <= moved[i] <= high[i] and (central or not slopes):
                slope = (function(moved) - here) / signed
                slopes += [slope] if np.isfinite(slope).all() else []
        if slopes:
            jacobian[:, i] = sum(slopes) / len(slopes)
    return jacobian

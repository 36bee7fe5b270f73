"""One round of a search from one start.

A round depends only on the record that the last one left. So a search gives the same answer
whether it runs here or on a cluster, straight through or resumed from a checkpoint.
"""

import math
import time
from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from scipy.optimize import differential_evolution, least_squares
from threadpoolctl import threadpool_limits

from fertmodel.estimation.problem import Floats, Loss, Problem

METHODS = ("least_squares", "differential_evolution")
STEPS_PER_ROUND = 10  # trust-region steps, or generations
_MEMBERS = 5  # of the evolving population, per free parameter
_FAILED = 1e6  # the residual of a moment that the model could not give
_REDRAWS = 20  # attempts to find a start at which the model solves


class Plan(NamedTuple):
    """How each start searches. See `search`."""

    method: str
    seed: int
    rounds: int
    spread: float
    tolerance: float
    warm_up: Loss | None
    neutral: bool


class Record(NamedTuple):
    """How far one start has come. `points` has its best point first."""

    number: int
    status: str = "new"  # then "warming up", "searching", and "converged", "stopped" or "failed"
    points: tuple[tuple[float, ...], ...] = ()
    loss: float | None = None
    rounds: int = 0  # in the present status
    evaluations: int = 0
    failures: int = 0
    seconds: float = 0.0  # of CPU
    error: str = ""  # from the latest evaluation that failed

    @property
    def finished(self) -> bool:
        return self.status in ("converged", "stopped", "failed")


class Evaluator:
    """The model as a search sees it: an evaluation that fails gives NaN, and is counted."""

    def __init__(self, problem: Problem) -> None:
        self.problem = problem
        self.evaluations = self.failures = 0
        self.error = ""
        self._latest: tuple[bytes, Floats] | None = None

    def __call__(self, point: Floats) -> Floats:
        if self._latest and self._latest[0] == point.tobytes():
            return self._latest[1]
        self.evaluations += 1
        try:
            model = self.problem.model(point)
            if len(missing := self.problem.targets.index[~np.isfinite(model)]):
                raise ArithmeticError(f"the model has no value for {missing[0]}")
        except Exception as error:  # whatever went wrong there, the search goes elsewhere
            self.failures, self.error = self.failures + 1, str(error) or type(error).__name__
            model = np.full(self.problem.targets.size, np.nan)
        self._latest = point.tobytes(), model
        return model


def differences(
    function: Callable[[Floats], Floats], point: Floats, problem: Problem, *, central: bool = False
) -> Floats:
    """The Jacobian [output, parameter], by steps of `problem.step` that stay inside the box.

    Where the model fails on one side, it uses the other. If it fails on both, the column is zero.
    """
    here, (low, high) = function(point), problem.bounds
    jacobian = np.zeros((here.size, point.size))
    for i in range(point.size):
        step = min(problem.step, (high[i] - low[i]) / 2)
        slopes: list[Floats] = []
        for signed in (step, -step):
            moved = point.copy()
            moved[i] += signed
            if low[i] <= moved[i] <= high[i] and (central or not slopes):
                slope = (function(moved) - here) / signed
                slopes += [slope] if np.isfinite(slope).all() else []
        if slopes:
            jacobian[:, i] = np.mean(slopes, axis=0)
    return jacobian


def advance(problem: Problem, plan: Plan, record: Record) -> Record:
    """Run a start's next round."""
    began, model = time.process_time(), Evaluator(problem)
    rng = np.random.default_rng([plan.seed, record.number, record.evaluations])
    with threadpool_limits(1):  # threads would reorder sums, and so change the path
        record = (_begin if record.status == "new" else _improve)(model, plan, record, rng)
    return record._replace(
        evaluations=record.evaluations + model.evaluations,
        failures=record.failures + model.failures,
        seconds=record.seconds + time.process_time() - began,
        error=model.error or record.error,
    )


def _begin(model: Evaluator, plan: Plan, record: Record, rng: np.random.Generator) -> Record:
    """Start 0 begins at the given or neutral values, and the others at random around them."""
    problem = model.problem
    neutral = {name: free.start for name, free in problem.free.items()}
    centre = problem.point(neutral if plan.neutral else problem.params)
    for attempt in range(_REDRAWS):
        scattered = record.number > 0 or attempt > 0
        noise = scattered * plan.spread * rng.standard_normal(centre.size)
        point = np.clip(centre + noise, *problem.bounds)
        if np.isfinite(model(point)).all():
            break
    else:
        return record._replace(status="failed")
    loss, points = loss_at(model, point, problem.loss), point[None]
    if plan.method == "differential_evolution":
        others = rng.uniform(*problem.bounds, (_MEMBERS * max(point.size, 2) - 1, point.size))
        points = np.vstack([points, others])
    warming = plan.warm_up and plan.method == "least_squares" and (scattered or plan.neutral)
    status = "warming up" if warming else "searching"
    return record._replace(status=status, points=_stored(points), loss=loss)


def _improve(model: Evaluator, plan: Plan, record: Record, rng: np.random.Generator) -> Record:
    problem, points = model.problem, np.array(record.points)
    warming = record.status == "warming up"
    loss = plan.warm_up if warming and plan.warm_up else problem.loss
    if plan.method == "least_squares":
        before = loss_at(model, points[0], loss)
        points, after = _descend(model, points[0], loss)
        settled = before - after <= plan.tolerance * before or after < 1e-20
    else:
        points, settled = _evolve(model, points, plan.tolerance, rng)
    reached = loss_at(model, points[0], problem.loss)
    record = record._replace(points=_stored(points), loss=reached, rounds=record.rounds + 1)
    if warming and (settled or record.rounds >= math.ceil(plan.rounds / 3)):
        return record._replace(status="searching", rounds=0)
    if settled or record.rounds >= plan.rounds:
        return record._replace(status="converged" if settled else "stopped")
    return record


def _descend(model: Evaluator, point: Floats, loss: Loss) -> tuple[Floats, float]:
    """A few steps of SciPy's bounded trust-region least squares."""
    problem = model.problem

    def residuals(at: Floats) -> Floats:
        return loss.residuals(model(at), problem.targets)

    # SciPy's first trust region is as wide as the start is far from zero. Shifting the start to
    # ones makes that about one unit for each parameter, wherever it lies.
    shift, (low, high) = point - 1, problem.bounds
    found = least_squares(
        lambda x: np.nan_to_num(residuals(x + shift), nan=_FAILED, posinf=_FAILED, neginf=_FAILED),
        np.clip(np.ones(point.size), low - shift, high - shift),
        jac=lambda x: differences(residuals, x + shift, problem),
        bounds=(low - shift, high - shift),
        max_nfev=STEPS_PER_ROUND + 1,
    )
    return np.clip(found.x + shift, low, high)[None], 2 * found.cost


def _evolve(
    model: Evaluator, population: Floats, tolerance: float, rng: np.random.Generator
) -> tuple[Floats, bool]:
    """A few generations of differential evolution, and whether the population has converged."""
    found = differential_evolution(
        lambda point: loss_at(model, point, model.problem.loss),
        np.column_stack(model.problem.bounds),
        init=population,
        maxiter=STEPS_PER_ROUND,
        tol=tolerance,
        atol=1e-12,
        polish=False,
        rng=rng,
    )
    return found.population[np.argsort(found.population_energies, kind="stable")], found.success


def loss_at(model: Evaluator, point: Floats, loss: Loss) -> float:
    """The loss at a point. It is huge, not NaN, where the model fails."""
    total = float(np.sum(loss.residuals(model(point), model.problem.targets) ** 2))
    return total if math.isfinite(total) else _FAILED**2


def _stored(points: Floats) -> tuple[tuple[float, ...], ...]:
    return tuple(map(tuple, points.tolist()))

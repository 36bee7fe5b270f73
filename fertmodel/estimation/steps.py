"""One round of a search from one start.

A round depends only on the record that the last one left. So a search gives the same answer
whether it runs here or on a cluster, straight through or resumed from a checkpoint.
"""

import math
import time
from typing import NamedTuple

import numpy as np
from scipy.optimize import differential_evolution
from threadpoolctl import threadpool_limits

from fertmodel.estimation.descent import LEAST_TOLERANCE, descend, examine, place_at
from fertmodel.estimation.losses import Floats, Loss
from fertmodel.estimation.problem import Problem
from fertmodel.estimation.surface import Surface

METHODS = ("least_squares", "differential_evolution")
STEPS_PER_ROUND = 10  # of descent, or generations
_MEMBERS = 5  # of the evolving population, per free parameter
_REDRAWS = 20  # attempts to find a start at which the model solves
# Warming up ends with a round that leaves more than this share of its loss.
_WARM = 0.95


class Plan(NamedTuple):
    """How each start searches. See `search`."""

    method: str
    seed: int
    rounds: int
    spread: float
    tolerance: float
    warm_up: Loss | None
    neutral: bool

    def onward(self, rounds: int) -> "Plan":
        """The plan for descending from given values."""
        return self._replace(
            method=METHODS[0], rounds=rounds, warm_up=None, neutral=False
        )


class Record(NamedTuple):
    """How far one start has come. `points` has its best point first."""

    number: int
    status: str = "new"  # then "warming up", "searching", and one of the finished ones
    points: tuple[tuple[float, ...], ...] = ()
    loss: float | None = None
    rounds: int = 0  # in the present status
    evaluations: int = 0
    failures: int = 0
    seconds: float = 0.0  # of CPU
    error: str = ""  # from the latest evaluation that failed
    damping: float = 0.0
    gain: float | None = None  # that the slopes promised at the latest first-order test
    fault: str = ""  # why it stalled: "noisy", "flat", "plateau" or "rough"

    @property
    def finished(self) -> bool:
        return self.status in ("converged", "stalled", "stopped", "failed")


def advance(problem: Problem, plan: Plan, record: Record) -> Record:
    """Run a start's next round."""
    began = time.process_time()
    surface = Surface(problem, plan.warm_up if record.status == "warming up" else None)
    rng = np.random.default_rng([plan.seed, record.number, record.evaluations])
    with threadpool_limits(1):  # threads would reorder sums, and so change the path
        if record.status == "new":
            record = _begin(surface, plan, record, rng)
        elif record.status == "warming up":
            record = _warm_up(surface, plan, record)
        elif len(record.points) > 1:
            record = _evolve(surface, plan, record, rng)
        else:
            record = _descend(surface, plan, record)
    return record._replace(
        evaluations=record.evaluations + surface.evaluations,
        failures=record.failures + surface.failures,
        seconds=record.seconds + time.process_time() - began,
        error=surface.error or record.error,
    )


def finish(problem: Problem, plan: Plan, record: Record) -> Record:
    """Run all of a start's rounds."""
    while not record.finished:
        record = advance(problem, plan, record)
    return record


def _begin(
    surface: Surface, plan: Plan, record: Record, rng: np.random.Generator
) -> Record:
    """Start 0 begins at the given or neutral values, and the others at random around them."""
    problem = surface.problem
    neutral = {name: free.start for name, free in problem.free.items()}
    centre = problem.point(neutral if plan.neutral else problem.params)
    for attempt in range(_REDRAWS):
        scattered = (record.number > 0 or attempt > 0) and plan.spread > 0
        noise = scattered * plan.spread * rng.standard_normal(centre.size)
        start = place_at(surface, np.clip(centre + noise, *problem.bounds))
        if np.isfinite(start.residuals).all():
            break
    else:
        return record._replace(status="failed")
    points = start.point[None]
    if plan.method == "differential_evolution":
        others = rng.uniform(
            *problem.bounds, (_MEMBERS * max(centre.size, 2) - 1, centre.size)
        )
        points = np.vstack([points, others])
    warming = (
        plan.warm_up and plan.method == "least_squares" and (scattered or plan.neutral)
    )
    status = "warming up" if warming else "searching"
    return record._replace(status=status, points=_stored(points), loss=start.loss)


def _warm_up(surface: Surface, plan: Plan, record: Record) -> Record:
    """Descend the smoother loss while it falls, for at most a third of the rounds."""
    before = place_at(surface, np.array(record.points[0]), record.damping)
    after = descend(surface, before, STEPS_PER_ROUND, plan.tolerance)
    loss = Surface(surface.problem).loss(after.point)
    rounds = record.rounds + 1
    record = record._replace(points=_stored(after.point[None]), loss=loss)
    if after.loss >= _WARM * before.loss or rounds >= math.ceil(plan.rounds / 3):
        return record._replace(status="searching", rounds=0, damping=0.0)
    return record._replace(rounds=rounds, damping=after.damping)


def _descend(surface: Surface, plan: Plan, record: Record) -> Record:
    """Descend, and once that stops paying, or the rounds run out, put the point to the test."""
    before = place_at(surface, np.array(record.points[0]), record.damping)
    if not np.isfinite(before.residuals).all():
        return record._replace(status="failed")
    after = descend(surface, before, STEPS_PER_ROUND, plan.tolerance)
    fall = before.loss - after.loss
    rounds = record.rounds + 1
    status = "stopped" if rounds >= plan.rounds else "searching"
    if (
        fall <= max(plan.tolerance, LEAST_TOLERANCE) * before.loss
        or status == "stopped"
    ):
        verdict = examine(surface, after.point, plan.tolerance)
        record = record._replace(gain=verdict.gain)
        if verdict.passed:
            status = "converged"
        elif verdict.better is not None:
            after = place_at(surface, verdict.better)
        elif verdict.fault or fall <= plan.tolerance / 10 * verdict.stake:
            status = "stalled"
            record = record._replace(fault=verdict.fault or "rough")
    return record._replace(
        status=status,
        points=_stored(after.point[None]),
        loss=after.loss,
        rounds=rounds,
        damping=after.damping,
    )


def _evolve(
    surface: Surface, plan: Plan, record: Record, rng: np.random.Generator
) -> Record:
    """A few generations of differential evolution. Once they agree, the best goes on to descend."""
    found = differential_evolution(
        surface.loss,
        np.column_stack(surface.problem.bounds),
        init=np.array(record.points),
        maxiter=STEPS_PER_ROUND,
        tol=plan.tolerance,
        atol=1e-12,
        polish=False,
        rng=rng,
    )
    ranked = found.population[np.argsort(found.population_energies, kind="stable")]
    spent = record.rounds + 1 >= plan.rounds and not found.success
    return record._replace(
        status="stopped" if spent else "searching",
        loss=float(found.fun),
        points=_stored(ranked[:1] if found.success else ranked),
        rounds=record.rounds + 1,
    )


def _stored(points: Floats) -> tuple[tuple[float, ...], ...]:
    return tuple(map(tuple, points.tolist()))

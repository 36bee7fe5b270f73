"""Profile intervals: move a result until the best fit that gives it is significantly worse."""

from dataclasses import replace
from itertools import product
from typing import NamedTuple

import numpy as np
import pandas as pd

from fertmodel.estimation.inference import Linearised
from fertmodel.estimation.intervals import NO_SLOPE, OFF_MINIMUM, Columns, Results
from fertmodel.estimation.losses import Floats, Loss
from fertmodel.estimation.problem import Problem
from fertmodel.estimation.steps import Plan, Record, finish
from fertmodel.estimation.surface import Surface
from fertmodel.estimation.workers import Workers, pool

_REFITS = 10  # the most for one end of a profile interval
# An end is found when its distance is within this share of the one wanted.
_CLOSE = 0.02


class End(NamedTuple):
    """One end of an interval, and the points that were fitted on the way to it."""

    value: float
    flag: str
    visited: list[Floats]


def is_better(loss: float, least: float, plan: Plan) -> bool:
    """Whether a loss is below the estimate's by more than its search may have left."""
    return loss < least - max(3 * plan.tolerance, 0.01) * least - 1e-9


def by_profile(
    results: Results, near: Linearised, linear: Columns, plan: Plan, where: Workers
) -> Columns:
    """Each result's range over the fits whose loss is not significantly above the least.

    Under optimal weights the loss may rise by a χ² quantile. Under others that is scaled, by the
    result's variance over its curvature, so that a linear model gives the delta method's interval.
    """
    steep = np.array(linear["gradients"]) @ near.directions[~near.flat].T
    freedom = np.sum((steep / near.strengths[~near.flat]) ** 2, axis=1)  # A (J'J)⁻¹ A'
    rows = np.flatnonzero((linear["reach"] > 0) & (linear["flag"] != NO_SLOPE)).tolist()
    centre = results(results.point)
    visited = [results.point]
    if is_off := OFF_MINIMUM in linear["flag"]:
        visited.append(np.array(finish(results.problem, plan, Record(0)).points[0]))
    found: Columns = {
        name: np.array(linear[name], object) for name in ("low", "high", "flag")
    }
    found["flag"][rows] = OFF_MINIMUM if is_off else ""
    with pool(where, 2 * len(rows), results.problem, results) as (executor, *_):
        ends = {}
        for row, (side, sign) in product(rows, {"low": -1, "high": 1}.items()):
            reach = linear["reach"][row]
            rise = linear["reach"][row] ** 2 / freedom[row]
            first = sign * min(reach, max(abs(centre[row]), np.abs(steep[row]).sum()))
            ends[row, side] = executor.submit(
                _profile_end, results, plan, row, first, rise
            )
        for (row, side), end in ends.items():
            found[side][row], flag, points = end.result()
            visited += points
            found["flag"][row] = found["flag"][row] or flag
    losses = [Surface(results.problem).loss(point) for point in visited]
    if is_better(min(losses), losses[0], plan):
        better = visited[np.argmin(losses)]
        said = f"{OFF_MINIMUM}: a better fit, with a loss of {min(losses):.4g}, gives"
        found["flag"] = np.array([f"{said} {value:.4g}" for value in results(better)])
        found["better"] = results.problem.values(better)
    return (
        linear | found | {side: found[side].astype(float) for side in ("low", "high")}
    )


def _profile_end(
    results: Results, plan: Plan, row: int, reach: float, rise: float
) -> End:
    """The furthest that one result goes on one side before the least loss has risen by `rise`.

    The problem's parameters are the estimate. `reach` is a first guess at the distance to that end,
    with its sign. The result joins the moments, with a target that pulls on it; wherever that fit
    ends, it has the least loss for the result that it gives. The pull is then adjusted.
    """
    problem = results.problem
    point = results.point
    least = Surface(problem).loss(point)
    centre = results(point)[row]
    # A pull, the move that it gave, and √(its share of the rise).
    inside = last = (0.0, 0.0, 0.0)
    outside = None
    visited = []
    pull = 1.0
    flag = "not bounded on one side"
    for _ in range(_REFITS):
        pulled = _pulled(
            problem, results, row, centre + pull * reach, abs(reach) / np.sqrt(rise)
        )
        start = Record(0, "searching", (tuple(point),))
        end = finish(pulled, plan, start)
        visited.append(there := np.array(end.points[0]))
        height = np.sqrt(max(Surface(problem).loss(there) - least, 0) / rise)
        tried = (pull, (results(there)[row] - centre) / reach, height)
        if abs(height - 1) < _CLOSE:
            flag = "" if end.status == "converged" else "a refit did not converge"
            slope = (tried[1] - last[1]) / (height - last[2])
            return End(
                centre + reach * (tried[1] + slope * (1 - height)), flag, visited
            )
        last = tried
        if height < 1:
            inside = tried
            point = there
        else:
            outside = tried
            flag = "the profile jumps"
        if outside:
            share = np.clip((1 - inside[2]) / (outside[2] - inside[2]), 0.1, 0.9)
            pull = inside[0] + share * (outside[0] - inside[0])
        else:
            pull /= max(height, 0.2)
    return End(centre + reach * (outside or inside)[1], flag, visited)


def _pulled(
    problem: Problem, results: Results, row: int, target: float, scale: float
) -> Problem:
    """The same problem with one more residual, which is stiff enough to hold the result."""
    surface = Surface(problem)

    def moments(values: dict[str, float]) -> pd.Series:
        model = problem.counterparts(problem.moments(values))
        held = 10 * (results.at(values).iloc[row] - target) / scale
        return pd.Series(np.append(surface.gaps(model), held), zeros.index)

    zeros = pd.Series(0.0, pd.RangeIndex(problem.targets.size + 1))
    return replace(
        problem, moments=moments, targets=zeros, loss=Loss(constant=1), covariance=None
    )

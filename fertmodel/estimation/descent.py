"""Levenberg-Marquardt steps inside a box, and the test that says whether they are done.

Near a point the residuals are r + J Δ. A step minimises |r + J Δ|² + λ |Δ|², so a high damping λ
keeps it short. A model with many weak parameters has long, curved valleys, and a straight step
soon leaves them. So each step is bent back, as in geodesic acceleration: an evaluation costs far
less than a Jacobian. SciPy's solver lacks this, and needs several times as many Jacobians.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from scipy.optimize import lsq_linear, minimize_scalar

from fertmodel.estimation.losses import Floats
from fertmodel.estimation.surface import Surface, squares

LEAST_TOLERANCE = 1e-6  # numerical slopes cannot vouch for less
_BENDS = 2  # corrections of a step's path
_TRIES = 12  # rises of a step's damping
_ACROSS = 1e-3  # units of the search: a kink this near counts as here
_PROBE = 0.1  # units of the search: how far the slopes are checked against the model
_FURTHER = 1.5 ** np.arange(9)  # and how far a parameter with no slope looks


class Place(NamedTuple):
    """A point, and the damping of the step that reached it."""

    loss: float
    point: Floats
    residuals: Floats
    damping: float


class Verdict(NamedTuple):
    """What the first-order test found."""

    gain: float  # the share of the loss that the slopes promise to remove
    passed: bool
    fault: str = ""  # "noisy", "flat" or "plateau", if the slopes cannot be trusted
    better: Floats | None = None  # a nearby point that beats what they promised
    # The loss of which `gain` is a share, where the test fails on that.
    stake: float = 0.0


def place_at(surface: Surface, point: Floats, damping: float = 0.0) -> Place:
    residuals = surface.residuals(point)
    return Place(squares(residuals), point, residuals, damping)


def descend(surface: Surface, here: Place, steps: int, tolerance: float) -> Place:
    """Take up to so many steps, and stop after one that gains next to nothing."""
    for _ in range(steps):
        jacobian = surface.jacobian(here.point)
        enough = here.loss - tolerance / 100 * _at_stake(here, jacobian)
        if (gain := promised(surface, here, jacobian)) < 1e-14:
            break
        there = _step(surface, here, [jacobian])
        if there.loss >= enough and gain > max(tolerance / 10, LEAST_TOLERANCE):
            afresh = there._replace(damping=0.0)
            there = _step(surface, afresh, _both_sides(surface, there, jacobian))
        here = there
        if here.loss >= enough:
            break
    return here


def promised(
    surface: Surface, here: Place, jacobian: Floats, stake: float = 0.0
) -> float:
    """The first-order measure: the share of the loss that |r + J Δ|² sheds at the best Δ.

    Δ moves each parameter by at most one unit, inside the box. The measure is zero exactly where
    the first-order conditions hold, and it sees a valley that no single parameter follows.
    """
    move = _best_move(surface, here._replace(damping=0.0), jacobian, reach=1.0)
    stake = stake or _at_stake(here, jacobian)
    change = jacobian @ move
    if stake == 0 or np.abs(move).max() < 1e-8:  # an exact fit, up to rounding
        return 0.0
    return max(float(-change @ (2 * here.residuals + change)) / stake, 0.0)


def _at_stake(here: Place, jacobian: Floats) -> float:
    """The loss, or less if most of it is in residuals that nothing moves: they would hide gains."""
    moves = np.abs(jacobian).sum(axis=1) > 1e-3 * np.abs(here.residuals)
    return min(here.loss, 2 * squares(here.residuals[moves]) + 1e-6 * here.loss)


def examine(surface: Surface, point: Floats, tolerance: float) -> Verdict:
    """The first-order test: the slopes promise less than `tolerance`, and they can be believed."""
    tolerance = max(tolerance, LEAST_TOLERANCE)
    targets = surface.problem.targets.to_numpy()
    model = surface.model(point)
    here = place_at(surface, point)
    jacobian = surface.jacobian(point, central=True)
    gain = promised(surface, here, jacobian)
    if not np.allclose(surface.gaps(model), here.residuals, rtol=1e-8, atol=1e-12):
        return Verdict(gain, False, "noisy")
    if np.allclose(model, targets, rtol=1e-8, atol=1e-10 * np.abs(targets).max()):
        return Verdict(0.0, True)
    if not jacobian.any():
        return Verdict(gain, False, "flat")
    if gain > tolerance:
        sides = _both_sides(surface, here, jacobian)
        mixed = _mixed(surface, here, sides, here.loss)
        gain = min(gain, promised(surface, here, mixed, _at_stake(here, sides[0])))
    if gain > tolerance:
        return Verdict(gain, False, stake=_at_stake(here, jacobian))
    return _probe(surface, here, jacobian, Verdict(gain, True), tolerance)


def _probe(
    surface: Surface, here: Place, jacobian: Floats, verdict: Verdict, tolerance: float
) -> Verdict:
    """Move each parameter both ways, to see what the slopes missed.

    A residual that has no slope, and yet changes on both sides, moves in steps. Each parameter
    also tries its neutral value, since far out in logs it has no slope to bring it back. One that
    moves nothing may be on a plateau, as when nobody makes a choice, and looks further for an edge.
    """
    near = surface.around(here.point)
    stake = _at_stake(here, jacobian)
    lowest = here.loss - tolerance * stake
    idle = False
    for i, free in enumerate(surface.problem.free.values()):
        moves = [_PROBE, -_PROBE, free.coordinate(free.start) - here.point[i]]
        if squares(jacobian[:, i]) < LEAST_TOLERANCE * here.loss:
            moves = [*moves, *_FURTHER, *-_FURTHER]
            idle = True
        trials = here.point + np.outer(moves, np.arange(here.point.size) == i)
        trials = np.clip(trials, *surface.problem.bounds)
        found = np.array([surface.gaps(near(trial)) for trial in trials])
        changed = (found[:2] - here.residuals) ** 2 > LEAST_TOLERANCE * here.loss
        if np.any(changed.all(axis=0) & (jacobian[:, i] == 0)):
            return Verdict(verdict.gain, False, "flat")
        for trial, loss in zip(trials, map(squares, found), strict=True):
            if loss < lowest - 1e-12 * here.loss:
                lowest = loss
                verdict = Verdict(verdict.gain, False, better=trial)
    on_plateau = verdict.passed and idle and stake < 0.02 * here.loss
    return Verdict(verdict.gain, False, "plateau") if on_plateau else verdict


def _step(surface: Surface, here: Place, sides: Sequence[Floats]) -> Place:
    """The best step at a few dampings near the last one, or no step if none lowers the loss."""

    def trial(damping: float) -> Place:
        return _bent_step(surface, here, _mixed(surface, here, sides, damping), damping)

    best = trial(here.damping or 0.1 * here.loss)
    if best.loss < here.loss:
        # Near the end, an undamped step may land exactly.
        ending = best.loss > 0.9999 * here.loss
        bolder = trial(best.damping / 4)
        if ending:
            exact = trial(best.damping / 1e6)
            if exact.loss < min(best.loss, bolder.loss):
                return exact._replace(damping=bolder.damping)
        other = bolder if bolder.loss < best.loss else trial(best.damping * 4)
        return other if other.loss < best.loss else best
    for _ in range(_TRIES):
        if (best := trial(best.damping * 4)).loss < here.loss:
            return best
    return here


def _bent_step(
    surface: Surface, here: Place, jacobian: Floats, damping: float
) -> Place:
    """Step, and then correct towards the residuals that the step was meant to reach."""

    def moved(start: Place, excess: Floats) -> Place:
        move = _best_move(
            surface, start._replace(residuals=excess, damping=damping), jacobian
        )
        return place_at(
            surface, np.clip(start.point + move, *surface.problem.bounds), damping
        )

    there = moved(here, here.residuals)
    meant = here.residuals + jacobian @ (there.point - here.point)
    for _ in range(_BENDS if np.isfinite(there.residuals).all() else 0):
        if here.loss - there.loss > 0.9 * (here.loss - squares(meant)):
            break
        bent = moved(there, there.residuals - meant)
        if bent.loss >= there.loss:
            break
        there = bent
    return there


def _both_sides(surface: Surface, here: Place, jacobian: Floats) -> list[Floats]:
    """The slopes just uphill and just downhill. They differ if a kink lies between."""
    move = _best_move(surface, here._replace(damping=here.loss), jacobian)
    # A little to one side, or a move along a kink would never cross it.
    askew = np.cos(np.arange(move.size)) / 10
    offset = _ACROSS * (move / (np.abs(move).max() or 1.0) + askew)
    sides = np.clip([here.point - offset, here.point + offset], *surface.problem.bounds)
    return [surface.jacobian(side) for side in sides]


def _mixed(
    surface: Surface, here: Place, sides: Sequence[Floats], damping: float
) -> Floats:
    """The mix of two sides' slopes that promises least.

    Interpolation puts creases in a model's moments. In one, the slopes on each side point across
    it, and this mix points along it.
    """
    if len(sides) == 1:
        return sides[0]

    def mix(share: float) -> Floats:
        return sides[0] + share * (sides[-1] - sides[0])

    def reached(share: float) -> float:
        move = _best_move(surface, here._replace(damping=damping), mix(share))
        return squares(here.residuals + mix(share) @ move) + damping * squares(move)

    return mix(minimize_scalar(lambda share: -reached(share), bounds=(0, 1)).x)


def _best_move(
    surface: Surface, at: Place, jacobian: Floats, reach: float = np.inf
) -> Floats:
    """The Δ inside the box and within `reach` that minimises |r + J Δ|² + λ |Δ|² at a place."""
    low, high = surface.problem.bounds
    size = np.linalg.norm(at.residuals) or 1.0
    rows = np.vstack([jacobian, np.sqrt(at.damping) * np.eye(at.point.size)]) / size
    wanted = np.append(-at.residuals / size, np.zeros(at.point.size))
    box = np.maximum(low - at.point, -reach), np.minimum(high - at.point, reach)
    with np.errstate(all="ignore"):
        return np.nan_to_num(lsq_linear(rows, wanted, box, method="bvls").x)

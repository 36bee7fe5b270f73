"""How the estimates respond to the targets, to first order. All is in the search's coordinates."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from fertmodel.estimation.problem import Floats, Problem
from fertmodel.estimation.steps import Evaluator, differences

_FLAT = 1e-7  # a singular value below this share of the largest is rounding error
_LOADING = 1e-3  # a parameter that moves by more than this along a flat direction is lost in it
_MARGIN = 1.5  # a singular value must exceed its numerical error by this factor
_WIDE = 20.0  # units of the search: an interval this long says nothing, however wide the box


class Linearised(NamedTuple):
    """The residuals r(θ, data) near an estimate."""

    moments: Floats  # ∂model/∂θ, [moment, parameter]
    residuals: Floats  # J = ∂r/∂θ
    strengths: Floats  # J's singular values, falling, one for each parameter
    directions: Floats  # [direction, parameter]
    sensitivity: Floats  # Λ = ∂θ/∂data, [parameter, moment]
    unidentified: NDArray[np.bool_]  # [parameter]


def linearise(problem: Problem, point: Floats) -> Linearised:
    """Differentiate the first-order condition J'r = 0, which gives Λ = -(J'J)⁻¹ J' ∂r/∂data.

    With fixed weights W this is (G'WG)⁻¹ G'W, the sensitivity of Andrews, Gentzkow and Shapiro
    (2017), and Λ Σ Λ' is the usual sandwich. Like those, it leaves out the second derivatives,
    which matter only as far as the model misses its targets.
    """
    problem = replace(problem, step=problem.inference_step or problem.step)
    loss, data, evaluate = problem.loss, problem.targets.to_numpy(), Evaluator(problem)
    model = evaluate(point)
    slopes = differences(evaluate, point, problem, central=True)
    scale = loss.scale(model, problem.targets)
    residual = (model - data) / scale
    by_model = (1 - residual * loss.of_model * np.sign(model)) / scale
    by_data = -(1 + residual * loss.of_data * np.sign(data)) / scale

    jacobian = by_model[:, None] * slopes
    _, singular, directions = np.linalg.svd(jacobian)
    strengths = np.pad(singular, (0, point.size - singular.size))
    flat = strengths <= _FLAT * strengths.max()
    sensitivity = -np.linalg.pinv(jacobian, rcond=_FLAT) * by_data
    unidentified = np.linalg.norm(directions[flat], axis=0) > _LOADING

    # Differencing has errors of its own, which make a flat direction look slightly steep. A longer
    # step shows their size. A variance that comes mostly from such directions means nothing.
    coarser = differences(evaluate, point, replace(problem, step=2 * problem.step), central=True)
    noise = np.linalg.norm(by_model[:, None] * (coarser - slopes) @ directions.T, axis=0)
    variance = (directions[~flat] / strengths[~flat, None]) ** 2  # [direction, parameter]
    doubtful = (strengths < _MARGIN * noise)[~flat]
    unidentified |= variance[doubtful].sum(axis=0) > variance.sum(axis=0) / 2
    return Linearised(slopes, jacobian, strengths, directions, sensitivity, unidentified)


def sandwich(
    problem: Problem, point: Floats, near: Linearised, covariance: Floats
) -> tuple[Floats, list[str]]:
    """Standard errors √diag(Λ Σ Λ'), and for each parameter the reason if it has none.

    A parameter on a bound has no normal distribution, so it gets no error. It still varies when
    the others' errors are computed: holding it fixed would make them look too small.
    """
    errors = np.sqrt(np.maximum(np.diag(near.sensitivity @ covariance @ near.sensitivity.T), 0))
    low, high = problem.bounds
    margin = np.minimum(0.01, (high - low) / 1000)
    flags = np.select(
        [
            near.unidentified,
            np.minimum(point - low, high - point) < margin,
            4 * errors > np.minimum(high - low, _WIDE),
        ],
        ["not identified", "on a bound", "weakly identified"],
        "",
    )
    return np.where(np.isin(flags, ["", "weakly identified"]), errors, np.nan), flags.tolist()

"""How the estimates respond to the targets, to first order. All is in the search's coordinates."""

from typing import NamedTuple

import numpy as np
import pandas as pd
from numpy.typing import NDArray
from scipy.linalg import null_space, orth
from scipy.stats import chi2

from fertmodel.estimation.losses import Floats, slopes
from fertmodel.estimation.problem import Problem, on_bounds
from fertmodel.estimation.surface import Surface, differences

_FLAT = 1e-7  # a singular value below this share of the largest is rounding error
_LOADING = 1e-3  # a parameter that moves by more than this along a flat direction is lost in it
_MARGIN = 1.5  # a singular value must exceed its numerical error by this factor
_WIDE = 20.0  # units of the search: an interval this long says nothing, however wide the box
_SIMULATIONS = 100_000  # of a weighted sum of χ² variables


class Linearised(NamedTuple):
    """The residuals r(θ, data) near an estimate."""

    moments: Floats  # ∂model/∂θ, [moment, parameter]
    residuals: Floats  # J = ∂r/∂θ
    by_model: Floats  # ∂r/∂model
    by_data: Floats  # ∂r/∂data
    strengths: Floats  # J's singular values, falling, one for each parameter
    directions: Floats  # [direction, parameter]
    sensitivity: Floats  # Λ = ∂θ/∂data, [parameter, moment]

    @property
    def flat(self) -> NDArray[np.bool_]:
        return self.strengths <= _FLAT * self.strengths.max()


def inference_step(problem: Problem) -> float:
    return problem.inference_step or problem.step


def linearise(problem: Problem, point: Floats) -> Linearised:
    """Differentiate the first-order condition J'r = 0, which gives Λ = -(J'J)⁻¹ J' ∂r/∂data.

    With fixed weights W this is (G'WG)⁻¹ G'W, the sensitivity of Andrews, Gentzkow and Shapiro
    (2017), and Λ Σ Λ' is the usual sandwich. Like those, it leaves out the second derivatives,
    which matter only as far as the model misses its targets.
    """
    model = Surface(problem).around(point)
    moments = differences(model, point, problem, central=inference_step(problem))
    by_model, by_data = slopes(problem.loss, model(point), problem.targets)
    jacobian = by_model @ moments
    _, singular, directions = np.linalg.svd(jacobian)
    strengths = np.pad(singular, (0, point.size - singular.size))
    sensitivity = -np.linalg.pinv(jacobian, rcond=_FLAT) @ by_data
    return Linearised(
        moments, jacobian, by_model, by_data, strengths, directions, sensitivity
    )


def doubtful(problem: Problem, point: Floats, near: Linearised) -> NDArray[np.bool_]:
    """The directions that look steep only through the error of differencing.

    A longer step shows the size of that error.
    """
    model = Surface(problem).around(point)
    step = 2 * inference_step(problem)
    error = differences(model, point, problem, central=step) - near.moments
    noise = np.linalg.norm(near.by_model @ error @ near.directions.T, axis=0)
    return near.strengths < _MARGIN * noise


def unidentified(
    near: Linearised, suspect: NDArray[np.bool_], gradients: Floats
) -> NDArray[np.bool_]:
    """Which results, with gradients [result, parameter], the targets cannot pin down.

    They move along a flat direction, or most of their variance comes from `suspect` ones.
    """
    along = gradients @ near.directions.T
    flat = near.flat
    lost = np.linalg.norm(along[:, flat], axis=1) > _LOADING * np.linalg.norm(
        along, axis=1
    )
    variance = (along[:, ~flat] / near.strengths[~flat]) ** 2
    return lost | (variance[:, suspect[~flat]].sum(axis=1) > variance.sum(axis=1) / 2)


def spread(near: Linearised, covariance: Floats, gradients: Floats) -> Floats:
    """The sandwich standard errors √diag(A Λ Σ Λ' A') of results whose gradients are A."""
    response = gradients @ near.sensitivity
    return np.sqrt(np.maximum(np.sum(response @ covariance * response, axis=1), 0))


def parameter_flags(
    problem: Problem, point: Floats, errors: Floats, lost: NDArray[np.bool_]
) -> list[str]:
    """For each parameter, why its standard error is missing or of little use.

    A parameter on a bound has no normal distribution, so it gets no error. It still varies when
    the others' errors are computed: holding it fixed would make them look too small.
    """
    low, high = problem.bounds
    bound = np.isin(list(problem.free), on_bounds(problem, point))
    weak = 4 * errors > np.minimum(high - low, _WIDE)
    flags = ["on a bound", "not identified", "weakly identified"]
    return np.select([bound, lost, weak], flags, "").tolist()


def beyond_reach(problem: Problem) -> list[str]:
    """The parameters to hold so that the targets identify the rest, judged where the search starts.

    Take each residual as noise of size one. The parameter whose error is then largest for its box
    is held, and so on until none is weakly identified.
    """
    low, high = problem.bounds
    point = problem.point(problem.params)
    slopes = linearise(problem, point).residuals * np.minimum(high - low, _WIDE) / 4
    kept = list(range(point.size))
    while kept:
        # A little information on each parameter, so that no result is infinite.
        padded = np.vstack([slopes[:, kept], 1e-6 * np.eye(len(kept))])
        _, strengths, directions = np.linalg.svd(padded, full_matrices=False)
        errors = np.linalg.norm(directions / strengths[:, None], axis=0)
        if errors.max() < 1:
            break
        del kept[errors.argmax()]
    return [name for place, name in enumerate(problem.free) if place not in kept]


def overall_fit(near: Linearised, covariance: Floats, gaps: Floats) -> pd.Series:
    """The χ² test of the gaps that no parameter can close, which holds under any weights.

    With N spanning the directions in which the moments cannot move, N'gaps is normal with
    covariance N'ΣN if the model is true. Under optimal weights this is Hansen's J.
    """
    errors = np.sqrt(covariance.diagonal())
    errors = np.where(errors > 0, errors, 1.0)
    fixed = null_space(_unit_columns(near.moments / errors[:, None]).T, rcond=_FLAT)
    variances, axes = np.linalg.eigh(
        fixed.T @ (covariance / np.outer(errors, errors)) @ fixed
    )
    kept = variances > 1e-8
    statistic = float(
        np.sum((axes.T @ fixed.T @ (gaps / errors))[kept] ** 2 / variances[kept])
    )
    p_value = chi2.sf(statistic, kept.sum()) if kept.any() else np.nan
    return pd.Series(
        {"statistic": statistic, "degrees_of_freedom": kept.sum(), "p_value": p_value}
    )


def chance_falls(
    near: Linearised, covariance: Floats, added: NDArray[np.bool_]
) -> Floats:
    """Draws of the fall in the loss from freeing the `added` parameters, if they are not needed.

    The fall is the squared noise in the residuals that only those parameters can absorb: a sum
    of χ² variables, weighted by that noise's variances. Under optimal weights they are all one.
    """
    columns = _unit_columns(near.residuals)
    whole = orth(columns, rcond=_FLAT)
    kept = orth(columns[:, ~added], rcond=_FLAT) if not added.all() else whole[:, :0]
    only_added = whole @ whole.T - kept @ kept.T
    noise = only_added @ near.by_data
    weights = np.linalg.eigvalsh(noise @ covariance @ noise.T)[-added.sum() :]
    return np.random.default_rng(0).chisquare(1, (_SIMULATIONS, weights.size)) @ weights


def _unit_columns(matrix: Floats) -> Floats:
    """A parameter's unit should not decide the rank. A column of rounding error stays small."""
    lengths = np.linalg.norm(matrix, axis=0)
    return matrix / np.maximum(lengths, _FLAT * lengths.max() + 1e-300)

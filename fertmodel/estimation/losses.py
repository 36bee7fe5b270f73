"""The distance between moments and targets, always as a sum of squared residuals."""

from collections.abc import Mapping
from dataclasses import dataclass
from numbers import Real
from pathlib import Path
from typing import Any, NamedTuple, TypeAlias

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from fertmodel._errors import InputError, unknown
from fertmodel._files import StrPath, as_path
from fertmodel.estimation.targets import (
    is_path,
    named_numbers,
    over,
    read_matrix,
    respelt,
    square_root,
)

Floats = NDArray[np.float64]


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
        return (
            self.of_model * np.abs(model)
            + self.of_data * np.abs(targets.to_numpy())
            + constant
        )

    def residuals(self, model: Floats, targets: pd.Series) -> Floats:
        """The terms whose squares add up to the loss."""
        return (model - targets.to_numpy()) / self.scale(model, targets)


@dataclass(frozen=True, eq=False)
class Weighted:
    """The loss (model - data)' W (model - data). Its residuals are √W (model - data)."""

    weights: pd.DataFrame
    root: Floats  # over the targets, in their order

    def residuals(self, model: Floats, targets: pd.Series) -> Floats:
        return self.root @ (model - targets.to_numpy())


AnyLoss: TypeAlias = str | Loss | Weighted | pd.DataFrame | StrPath
SSE = Loss(of_data=1.0)
NAMED = ("sse", "inverse_variance", "optimal")


def read_loss(
    given: Any,
    targets: pd.Series,
    covariance: pd.DataFrame | None,
    others: tuple[str, ...] = (),
) -> Loss | Weighted:
    """A checked loss, from its name, a `Loss`, or a weighting matrix in a table or a file."""
    names = targets.index
    if isinstance(given, str) and given in NAMED:
        given = SSE if given == "sse" else _by_precision(given, names, covariance)
    if isinstance(given, Loss):
        return _checked(given, targets)
    if (
        isinstance(given, str)
        and not Path(given).suffix
        and not as_path(given).is_file()
    ):
        raise InputError(unknown("loss", given, [*others, *NAMED]))
    if isinstance(given, Weighted):
        given = given.weights
    if not isinstance(given, pd.DataFrame) and not is_path(given):
        raise InputError(
            "the loss must be a name, a Loss, or a weighting matrix with the targets' names on "
            f"both sides, not {type(given).__name__}"
        )
    weights = respelt(read_matrix(given, "the weighting matrix"), names)
    if not (matrix := over(weights, names, "the weighting matrix")).any():
        raise InputError("the weighting matrix gives no target any weight")
    return Weighted(weights, square_root(matrix))


def slopes(
    loss: Loss | Weighted, model: Floats, targets: pd.Series
) -> tuple[Floats, Floats]:
    """The matrices ∂r/∂model and ∂r/∂data of the residuals r."""
    if isinstance(loss, Weighted):
        return loss.root, -loss.root
    scale = loss.scale(model, targets)
    residual = loss.residuals(model, targets)
    by_model = (1 - residual * loss.of_model * np.sign(model)) / scale
    by_data = -(1 + residual * loss.of_data * np.sign(targets.to_numpy())) / scale
    return np.diag(by_model), np.diag(by_data)


def _by_precision(
    kind: str, names: pd.Index, covariance: pd.DataFrame | None
) -> Loss | pd.DataFrame:
    if covariance is None:
        raise InputError(
            f"{kind} needs the targets' errors: a column se, or covariance="
        )
    if kind == "inverse_variance":
        variances = zip(covariance.index, covariance.to_numpy().diagonal(), strict=True)
        return Loss(
            constant={name: float(variance) ** 0.5 for name, variance in variances}
        )
    matrix = over(covariance, names, "the covariance")
    scale = np.sqrt(np.outer(matrix.diagonal(), matrix.diagonal()))
    if not scale.all() or np.linalg.eigvalsh(matrix / scale).min() < 1e-10:
        raise InputError(
            "the covariance has no inverse, which optimal needs; use inverse_variance"
        )
    return pd.DataFrame(np.linalg.inv(matrix / scale) / scale, names, names)


def _checked(loss: Loss, targets: pd.Series) -> Loss:
    names = targets.index
    constant = loss.constant
    if by_name := isinstance(constant, pd.Series | Mapping):
        constant = named_numbers(constant, "the loss's constants").to_dict()
        if lacking := [name for name in names if name not in constant]:
            raise InputError(
                f"this loss has no weight for {lacking[0]}; choose another loss"
            )
    if not all(isinstance(term, Real) for term in (loss[:2] if by_name else loss)):
        raise InputError(
            "a Loss takes numbers, and for its constant also a number by name"
        )
    loss = loss._replace(constant=constant)
    if len(bad := names[~(loss.scale(np.ones(names.size), targets) > 0)]):
        raise InputError(f"this loss divides by zero for {bad[0]}; choose another loss")
    return loss

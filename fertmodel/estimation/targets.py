"""Targets and matrices over them, in the forms that users give: checked, and with their names."""

import os
from collections.abc import Collection, Mapping
from contextlib import suppress
from typing import Any, TypeAlias

import numpy as np
import pandas as pd

from fertmodel._errors import InputError
from fertmodel._files import StrPath
from fertmodel._sheets import read_sheet, read_square

Targets: TypeAlias = StrPath | pd.Series | Mapping[str, float]
Covariance: TypeAlias = StrPath | pd.DataFrame | pd.Series | Mapping[str, float]


def is_path(given: object) -> bool:
    return isinstance(given, str | os.PathLike)


def named_numbers(given: Any, what: str) -> pd.Series:
    """A Series of floats from a Series or a dict. Whatever is not a number becomes NaN."""
    if isinstance(given, pd.DataFrame):
        raise InputError(f"{what} must be one column: a Series, not a DataFrame")
    if not isinstance(given, pd.Series | Mapping):
        raise InputError(
            f"{what} need names: give a Series or a dict, not {type(given).__name__}"
        )
    values = (
        given if isinstance(given, pd.Series) else pd.Series(dict(given), dtype=object)
    )
    if values.index.has_duplicates:
        raise InputError(
            f"{what} have {values.index[values.index.duplicated()][0]} twice"
        )
    if values.dtype == float:
        return values
    return pd.to_numeric(values, errors="coerce").astype(float)


def read_targets(
    given: Any, known: Collection[str]
) -> tuple[pd.Series, pd.DataFrame | None]:
    """The targets, and their covariance if they come from a file with a column `se`."""
    if not is_path(given):
        wanted = named_numbers(given, "the targets")
        if len(bad := wanted.index[~np.isfinite(wanted)]):
            raise InputError(f"the target {bad[0]} must be a finite number")
        return wanted, None
    # A file's capitals do not matter.
    spelling = {str(name).lower(): name for name in known}

    def column(*titles: str, optional: bool = False) -> dict[str, float]:
        entries = read_sheet(given, spelling, "moment", titles, optional=optional)
        return {spelling[name]: entry.value for name, entry in entries.items()}

    ours = False  # in what `fertmodel moments` prints, a moment may have no data
    with suppress(InputError):
        ours = bool(column("model", optional=True) and column("data", optional=True))
    values = column("value", "data", "target", optional=ours)
    errors = column("se", optional=True)
    return pd.Series(values), read_covariance(errors) if errors else None


def read_covariance(given: Any) -> pd.DataFrame:
    """A checked covariance matrix, from one in a table or a file, or from standard errors."""
    if isinstance(given, pd.DataFrame) or is_path(given):
        return read_matrix(given, "the covariance")
    errors = named_numbers(given, "the standard errors")
    if len(bad := errors.index[~errors.between(0, np.inf, inclusive="left")]):
        raise InputError(
            f"the standard error of {bad[0]} must be a number, zero or more"
        )
    return pd.DataFrame(np.diag(errors.to_numpy() ** 2), errors.index, errors.index)


def read_matrix(given: pd.DataFrame | StrPath, what: str) -> pd.DataFrame:
    """A symmetric, positive semi-definite matrix with the same names on both sides."""
    frame = (
        given if isinstance(given, pd.DataFrame) else pd.DataFrame(read_square(given))
    )
    names = frame.index
    if (
        names.has_duplicates
        or len(names) != frame.shape[1]
        or set(names) != set(frame.columns)
    ):
        raise InputError(
            f"{what} needs the same names, once each, on its rows and columns"
        )
    try:
        matrix = frame[names].to_numpy(float)
    except (TypeError, ValueError):
        raise InputError(f"{what} must hold only numbers") from None
    if not _is_positive_semi_definite(matrix):
        raise InputError(f"{what} must be finite, symmetric and positive semi-definite")
    return pd.DataFrame(matrix, names, names)


def _is_positive_semi_definite(matrix: np.ndarray) -> bool:
    """Judged as correlations, so that large entries cannot hide a fault among small ones."""
    diagonal = matrix.diagonal()
    if (
        not np.isfinite(matrix).all()
        or (diagonal < 0).any()
        or matrix[diagonal == 0].any()
    ):
        return False
    scales = _scales(matrix)
    correlations = matrix / np.outer(scales, scales)
    slack = 1e-3 * np.sqrt(len(matrix))  # a file's numbers are rounded
    symmetric = np.allclose(correlations, correlations.T, rtol=0, atol=slack)
    return symmetric and np.linalg.eigvalsh(correlations).min(initial=0) >= -slack


def _scales(matrix: np.ndarray) -> np.ndarray:
    roots = np.sqrt(matrix.diagonal())
    return np.where(roots > 0, roots, roots.max(initial=0) or 1.0)


def respelt(matrix: pd.DataFrame, names: pd.Index) -> pd.DataFrame:
    """A file's names are read in lower case. Give them the targets' own capitals."""
    spelling = {str(name).lower(): name for name in names if name not in matrix.index}
    return matrix.rename(index=spelling, columns=spelling) if spelling else matrix


def over(matrix: pd.DataFrame, names: pd.Index, what: str) -> np.ndarray:
    """The rows and columns of these targets, in their order."""
    if len(lacking := names.difference(matrix.index, sort=False)):
        raise InputError(f"{what} has no row for the target {lacking[0]}")
    return matrix.loc[names, names].to_numpy(float)


def square_root(matrix: np.ndarray) -> np.ndarray:
    """An R with R'R = matrix.

    Where the units differ widely, rounding would swamp the small entries, so the root is taken of
    the correlations. Elsewhere R is symmetric, which is what stored draws were made with.
    """
    scales = _scales(matrix)
    scales = scales if scales.max() > 1e4 * scales.min() else np.ones(scales.size)
    values, axes = np.linalg.eigh(matrix / np.outer(scales, scales))
    return (axes * np.sqrt(np.maximum(values, 0)) @ axes.T) * scales

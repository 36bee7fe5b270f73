"""The moments that a model is compared with: its paper's, or the user's own."""

from collections.abc import Callable, Collection, Mapping
from pathlib import Path
from typing import TypeAlias

import numpy as np
import pandas as pd

from fertmodel._errors import InputError, unknown
from fertmodel._files import DATA, StrPath
from fertmodel._sheets import read_sheet, read_square

Targets: TypeAlias = StrPath | pd.Series | Mapping[str, float]
Covariance: TypeAlias = StrPath | pd.DataFrame | pd.Series


def printed_moments(model: str) -> pd.DataFrame:
    """A paper's own numbers by moment: its `data` column, and its model's as `paper`."""
    return pd.read_csv(DATA / model / "moments.csv", index_col="name")[["data", "paper"]]


def read_targets(
    targets: Targets | None,
    shipped: Mapping[str, Callable[[], pd.Series]],
    shipped_covariance: Callable[[str], pd.DataFrame] | None,
    known: Collection[str],
) -> tuple[pd.Series, pd.DataFrame | None]:
    """The targets in the model's order, and their covariance if it is known."""
    targets = next(iter(shipped)) if targets is None else targets
    covariance = None
    if isinstance(targets, str) and targets in shipped:
        values = shipped[targets]()
        covariance = shipped_covariance(targets) if shipped_covariance else None
    elif isinstance(targets, pd.Series | Mapping):
        values = pd.to_numeric(pd.Series(targets), errors="coerce")
    elif isinstance(targets, pd.DataFrame):
        raise InputError("targets must be one column: a Series, not a DataFrame")
    else:
        path = Path(targets).expanduser()
        if not path.exists() and not path.suffix and len(path.parts) == 1:
            raise InputError(unknown("set or file of targets", str(targets), shipped))
        entries = read_sheet(targets, known, "moment", ("value", "data", "target"))
        values = pd.Series({name: entry.value for name, entry in entries.items()})
        if errors := read_sheet(targets, known, "moment", ("se",), optional=True):
            covariance = read_covariance(pd.Series({n: e.value for n, e in errors.items()}))
    for name in values.index:
        if name not in known:
            raise InputError(unknown("moment", name, known))
    return values.loc[[name for name in known if name in values.index]].astype(float), covariance


def read_covariance(given: Covariance) -> pd.DataFrame:
    """A checked covariance matrix, from one in a table or a file, or from standard errors."""
    if isinstance(given, pd.Series):
        if len(bad := given.index[~(pd.to_numeric(given, errors="coerce") >= 0)]):
            raise InputError(f"the standard error of {bad[0]} must be a number, zero or more")
        return pd.DataFrame(np.diag(given.to_numpy(float) ** 2), given.index, given.index)
    if not isinstance(given, pd.DataFrame):
        given = pd.DataFrame(read_square(given))
    if given.index.has_duplicates or sorted(given.index) != sorted(given.columns):
        raise InputError("the covariance needs the same names, once each, on its rows and columns")
    matrix = given[given.index].to_numpy(float)
    slack = 1e-4 * np.abs(matrix).max(initial=0)  # a file's numbers are rounded
    symmetric = np.isfinite(matrix).all() and np.allclose(matrix, matrix.T, rtol=0, atol=slack)
    if not symmetric or np.linalg.eigvalsh(matrix).min(initial=0) < -slack:
        raise InputError("the covariance must be finite, symmetric and positive semi-definite")
    return pd.DataFrame(matrix, given.index, given.index)

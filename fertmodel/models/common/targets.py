"""The moments that a model is compared with: its paper's, or the user's own."""

from collections.abc import Callable, Collection, Mapping
from typing import Any

import pandas as pd

from fertmodel._errors import InputError, one_of, unknown
from fertmodel._files import DATA, as_path
from fertmodel.estimation.targets import is_path, read_covariance, read_targets


def printed_moments(model: str) -> pd.DataFrame:
    """A paper's own numbers by moment: its `data` column, and its model's as `paper`."""
    moments = pd.read_csv(DATA / model / "moments.csv", index_col="name")
    return moments[["data", "paper"]]


def gather_targets(
    targets: Any,
    covariance: Any,
    shipped: Mapping[str, Callable[[], pd.Series]],
    shipped_covariance: Callable[[str], pd.DataFrame] | None,
    known: Collection[str],
) -> tuple[pd.Series, pd.DataFrame | None]:
    """The targets of one source or a list, in the model's order, and their covariance if known.

    Sources are taken as independent. A given covariance replaces theirs for the targets it names.
    """
    sources = []
    blocks = []
    for source in targets if isinstance(targets, list | tuple) else [targets]:
        source = next(iter(shipped)) if source is None else source
        if isinstance(source, str) and source in shipped:
            values = shipped[source]()
            errors = shipped_covariance and shipped_covariance(source)
        else:
            path = as_path(source) if is_path(source) else None
            if path and not path.exists() and not path.suffix and len(path.parts) == 1:
                raise InputError(
                    unknown("set or file of targets", str(source), shipped)
                )
            values, errors = read_targets(source, known)
        sources.append(values)
        blocks += [errors] if isinstance(errors, pd.DataFrame) else []
    values = pd.concat(sources) if sources else pd.Series()
    if values.index.has_duplicates:
        raise InputError(
            f"the target {values.index[values.index.duplicated()][0]} is given twice"
        )
    for name in values.index:
        one_of("moment", name, known)
    if covariance is not None:
        given = read_covariance(covariance)
        rest = (block.drop(index=given.index, errors="ignore") for block in blocks)
        blocks = [*(block[block.index] for block in rest if len(block)), given]
    joined = pd.concat(blocks).fillna(0.0) if blocks else None
    order = [name for name in known if name in values.index]
    return values.loc[order].astype(float), joined

"""The shapes in which every model returns its results."""

from collections.abc import Mapping

import pandas as pd

from fertmodel._errors import warn_if_missing


def labelled(values: Mapping[str, float]) -> pd.Series:
    """Named results as a Series, with a warning if any is missing."""
    return warn_if_missing(pd.Series(values, dtype=float, name="model").rename_axis("name"))


def side_by_side(before: pd.Series, after: pd.Series) -> pd.DataFrame:
    """What `compare` returns. A percent change from zero or less is missing."""
    percent = 100 * (after / before.where(before > 1e-200) - 1)
    return pd.DataFrame({"baseline": before, "changed": after, "percent_change": percent})

"""The shapes in which every model returns its results."""

from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd

from fertmodel._errors import warn_if_missing
from fertmodel.numerics.jit import Floats

CROWDED = 0.005  # the share of people at the end of a grid that draws a warning
_NOBODY = 1e-200  # a smaller share of women is an empty group


def ratio(part: Any, whole: Any) -> Floats:
    """part / whole, or NaN where the whole is empty."""
    return part / np.where(whole > _NOBODY, whole, np.nan)


def labelled(values: Mapping[str, float]) -> pd.Series:
    """Named results as a Series, with a warning if any is missing."""
    return warn_if_missing(
        pd.Series(values, dtype=float, name="model").rename_axis("name")
    )


def side_by_side(before: pd.Series, after: pd.Series) -> pd.DataFrame:
    """What `compare` returns. A percent change from zero or less is missing."""
    percent = 100 * (ratio(after, before) - 1)
    return pd.DataFrame(
        {"baseline": before, "changed": after, "percent_change": percent}
    )

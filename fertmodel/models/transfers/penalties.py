"""Child penalties: the event study around a first birth that the paper runs in section 4.5."""

import numpy as np
import pandas as pd

from fertmodel._errors import warn_if_missing
from fertmodel.models.common.panels import require_columns
from fertmodel.models.common.results import ratio

YEARS = pd.RangeIndex(-5, 11, name="years since the first birth")
_BASE_YEAR = -1
_COLUMNS = ("id", "age", "birth", "work", "permanent", "earnings")


def child_penalties(panel: pd.DataFrame) -> pd.DataFrame:
    """How mothers' outcomes move around a first birth, in a panel from `Solution.simulate`.

    Each outcome is regressed on dummies for age and for years since the first birth, leaving out
    the year before it. `earnings` counts women at home as zeros, and is in percent of what the
    age dummies alone predict. `part_time` and `temporary` are among women who work, in
    percentage points. The sample is every mother's years from 5 before to 10 after.
    """
    require_columns(panel, _COLUMNS)
    first_birth = panel["age"].where(panel["birth"] > 0).groupby(panel["id"]).transform("min")
    mothers = panel[list(_COLUMNS)].assign(year=panel["age"] - first_birth)
    mothers = mothers[mothers["year"].between(YEARS[0], YEARS[-1])]
    working = mothers[mothers["work"] != "home"]
    earnings = _event_study(mothers, mothers["earnings"])
    found = {
        "earnings": ratio(earnings["effect"], earnings["otherwise"]),
        "part_time": _event_study(working, working["work"] == "part_time")["effect"],
        "temporary": _event_study(working, working["permanent"] == 0)["effect"],
    }
    return warn_if_missing(100 * pd.DataFrame(found))


def _event_study(sample: pd.DataFrame, outcome: pd.Series) -> pd.DataFrame:
    """Each year's coefficient, and the mean outcome `otherwise`. NaN if they are not identified.

    Every regressor is a dummy, so least squares on the weighted means of cells gives the same
    answer as on the women themselves.
    """
    cells = outcome.astype(float).groupby([sample["year"], sample["age"]]).agg(["mean", "count"])
    year, age = (cells.index.get_level_values(name).to_numpy() for name in ("year", "age"))
    years = np.setdiff1d(year, _BASE_YEAR)
    dummies = np.c_[year[:, None] == years, age[:, None] == np.unique(age)]
    mean, count = cells["mean"].fillna(0).to_numpy(), cells["count"].to_numpy()
    root = np.sqrt(count)
    fit, _, rank, _ = np.linalg.lstsq(root[:, None] * dummies, root * mean)
    if cells.empty or rank < dummies.shape[1]:
        return pd.DataFrame(np.nan, YEARS, ["effect", "otherwise"])
    effect = pd.Series([0, *fit[: years.size]], [_BASE_YEAR, *years])
    observed = pd.Series(mean * count).groupby(year).sum() / pd.Series(count).groupby(year).sum()
    return pd.DataFrame({"effect": effect, "otherwise": observed - effect}).reindex(YEARS)

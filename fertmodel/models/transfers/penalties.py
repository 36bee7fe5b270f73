"""Child penalties: the event study around a first birth that the paper runs in section 4.5."""

import pandas as pd

from fertmodel._errors import warn_if_missing
from fertmodel.models.common.event_study import event_study
from fertmodel.models.common.panels import require_columns

YEARS = pd.RangeIndex(-5, 11, name="years since the first birth")
_BASE_YEAR = -1
_COLUMNS = ("id", "age", "birth", "work", "permanent", "earnings")


def child_penalties(panel: pd.DataFrame) -> pd.DataFrame:
    """How mothers' outcomes move around a first birth, in a panel from `Solution.simulate`.

    Each outcome is regressed on dummies for age and for years since the first birth, leaving out
    the year before it. `earnings` counts women at home as zeros, and is in percent of what the
    age dummies alone predict. `part_time` and `temporary` are among women who work, in
    percentage points. The sample is every mother's years from 5 before to 10 after.
    `fertmodel.microdata.child_penalties` does the same for any panel and outcome, with bands.
    """
    require_columns(panel, _COLUMNS)
    birth_ages = panel["age"].where(panel["birth"] > 0)
    first_birth = birth_ages.groupby(panel["id"]).transform("min")
    mothers = panel[list(_COLUMNS)].assign(
        cluster=panel["id"], time=panel["age"] - first_birth
    )
    mothers = mothers[mothers["time"].between(YEARS[0], YEARS[-1])]
    working = mothers[mothers["work"] != "home"]
    earnings = event_study(mothers, mothers["earnings"], _BASE_YEAR)
    part_time = event_study(working, working["work"] == "part_time", _BASE_YEAR)
    temporary = event_study(working, working["permanent"] == 0, _BASE_YEAR)
    found = {
        "earnings": earnings["share"],
        "part_time": part_time["effect"],
        "temporary": temporary["effect"],
    }
    return warn_if_missing(100 * pd.DataFrame(found).reindex(YEARS))

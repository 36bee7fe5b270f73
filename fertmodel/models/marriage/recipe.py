"""How the marriage model is estimated: its targets, and the box that is searched."""

import pandas as pd

from fertmodel._errors import InputError
from fertmodel._files import DATA
from fertmodel.estimation import Free
from fertmodel.models._estimate import Recipe, estimator
from fertmodel.models._targets import printed_moments
from fertmodel.models.marriage.moments import RATES
from fertmodel.models.marriage.params import Params
from fertmodel.models.marriage.solution import solve

# Section 6.3 moves three parameters that leave the utility of a woman's own children alone.
PROSPECTS = ("stepchild_utility", "single_bonus", "divorce_cost")
TARGETS_1995 = ("marriage_0", "marriage_1", "divorce")


def paper_moments(year: int = 1973) -> pd.DataFrame:
    """The paper's Table 5 for 1973 or 1995: its `data` column, and its model's as `paper`."""
    if year not in (1973, 1995):
        raise InputError(f"year must be 1973 or 1995, not {year!r:.40}")
    if year == 1973:
        return printed_moments("marriage")
    return pd.read_csv(DATA / "marriage" / "moments_1995.csv", index_col="name", encoding="utf-8")


# The neutral values keep every sub-market open and every birth rate below its cap. Elsewhere
# some moments are flat in every parameter, and a local search stalls.
BOX = {
    "stepchild_utility": Free(-0.2, 0.05, -0.03, unit=0.02),
    "mother_intercept": Free(-0.1, 0.2, 0.0, unit=0.02),
    "mother_slope": Free(-0.1, 0.05, -0.03, unit=0.02),
    "father_intercept": Free(-0.1, 0.2, 0.02, unit=0.02),
    "father_slope": Free(-0.1, 0.1, -0.01, unit=0.02),
    "persistence": Free(0.0, 0.95, 0.5, unit=0.1),
    "effort_cost": Free(0.05, 2.0, 0.4),
    "single_bonus": Free(-1.0, 0.0, -0.5, unit=0.05),
}

estimate = estimator(
    Recipe(
        Params,
        solve,
        BOX,
        targets={
            "1973": lambda: paper_moments(1973)["data"][list(RATES)],
            "1995": lambda: paper_moments(1995)["data"][list(TARGETS_1995)],
        },
        search={"starts": 8},
    )
)

"""How the marriage model is estimated: its targets, and the box that is searched."""

from functools import partial
from numbers import Real

import pandas as pd

from fertmodel._errors import InputError
from fertmodel._files import DATA
from fertmodel.estimation import Free
from fertmodel.estimation.targets import read_covariance
from fertmodel.models.common.recipes import Recipe, estimator
from fertmodel.models.common.targets import printed_moments
from fertmodel.models.marriage.moments import RATES
from fertmodel.models.marriage.params import Params
from fertmodel.models.marriage.solution import solve

# Section 6.3 moves three parameters that leave the utility of a woman's own children alone.
PROSPECTS = ("stepchild_utility", "single_bonus", "divorce_cost")
TARGETS_1995 = ("marriage_0", "marriage_1", "divorce")


def paper_moments(year: int = 1973) -> pd.DataFrame:
    """The paper's Table 5 for 1973 or 1995: its `data` column, and its model's as `paper`."""
    if not isinstance(year, Real) or year not in (1973, 1995):
        raise InputError(f"year must be 1973 or 1995, not {year!r:.40}")
    if year == 1973:
        return printed_moments("marriage")
    return pd.read_csv(
        DATA / "marriage" / "moments_1995.csv", index_col="name", encoding="utf-8"
    )


# The 1973 survey's women (the paper's footnote 6), and the unmarried among them (section 5).
_WOMEN = 9797
_UNMARRIED = 2379
# Assumed: four years of records each, and five of the thirty ages inform a rate at 25.
_YEARS_EACH = 4 * 5 / 30


def _targets(year: str) -> pd.Series:
    names = list(RATES if year == "1973" else TARGETS_1995)
    return paper_moments(int(year))["data"][names]


def _covariance(year: str) -> pd.DataFrame:
    """Approximate: independent binomial errors, since the paper prints none for its targets.

    We assume equal groups with 0, 1, 2 and more children, and as large a sample in 1995.
    """
    rates = _targets(year)
    wives = _WOMEN - _UNMARRIED
    women = [
        wives
        if name == "divorce"
        else (wives if "married_" in name else _UNMARRIED) / 4
        for name in rates.index
    ]
    return read_covariance((rates * (1 - rates) / women / _YEARS_EACH) ** 0.5)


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
        targets={year: partial(_targets, year) for year in ("1973", "1995")},
        covariance=_covariance,
        search={"starts": 8},
    )
)

"""What the transfers model's exhibits have in common."""

from functools import cache
from typing import NamedTuple

import pandas as pd

from fertmodel.models import transfers

MAIN = "reestimated"
SETS = ("published", MAIN)


class Cohort(NamedTuple):
    """The small results of a solution. The solution itself is too large to keep."""

    outcomes: pd.Series
    births: pd.DataFrame


@cache
def cohort(params: transfers.Params) -> Cohort:
    """A cohort that lives all its life under these parameters, on the paper's 10 × 10 grid."""
    solution = transfers.solve(params)
    return Cohort(solution.outcomes(), solution.births())


@cache
def moments(name: str) -> pd.Series:
    """Table 4 at a shipped set."""
    return transfers.solve(transfers.Params.load(name)).moments()


@cache
def profiles(params: transfers.Params) -> pd.DataFrame:
    """Means by age."""
    return transfers.solve(params).profiles()


def first_births(params: transfers.Params) -> pd.Series:
    """Mothers by their age at first birth, in percent."""
    first = cohort(params).births["first"]
    return 100 * first / first.sum()

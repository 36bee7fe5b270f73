"""How firmly the targets pin down `amended`, and the headline."""

from functools import cache

import pandas as pd

from fertmodel.estimation import Estimate
from fertmodel.models import marriage
from fertmodel.replication import certainty
from fertmodel.replication.certainty import ranges, stored
from fertmodel.replication.exhibits import Exhibit, builds
from fertmodel.replication.marriage.shared import solved

SLACK = 0.01  # the best loss is near zero; this much is a miss of about 3% on each of the targets
_RISING = {
    "single_births_0": "first births per 100 single women",
    "unmarried_birth_share": "unmarried share of births, %",
}


def rises(before: pd.Series, after: pd.Series) -> pd.Series:
    """The headlines, from the moments of 1973 and 1995."""
    return 100 * (after - before)[list(_RISING)].rename(
        lambda name: f"rise in {_RISING[name]}"
    )


@cache
def _at() -> Estimate:
    return marriage.estimate(solved("amended").params, starts=0)


@builds("Standard errors")
def standard_errors() -> Exhibit:
    """The estimates of `amended` for 1973, each with its standard error."""
    return certainty.standard_errors(_at().standard_errors())


@builds("Sensitivity")
def sensitivity() -> Exhibit:
    """Which targets move which estimates."""
    return certainty.sensitivity(_at())


@builds("Equally good fits")
def equal_fits() -> Exhibit:
    """Each headline over equally good fits."""
    ours = rises(*(solved("amended", year).moments() for year in (1973, 1995)))
    paper = rises(*(marriage.paper_moments(year)["paper"] for year in (1973, 1995)))
    return ranges(ours, paper, stored("marriage", "equal_fits"), slack=SLACK)


@builds("Held elsewhere")
def held_elsewhere() -> Exhibit:
    """The headlines with one value held elsewhere."""
    ends = stored("marriage", "equal_fits")
    return certainty.held_elsewhere(ends, ends.filter(like="rise in"), digits=3)


@builds("Printed values")
def printed_values() -> Exhibit:
    """Whether a headline rests on a printed value that we estimate again."""
    return certainty.printed_values(
        "marriage", [f"rise in {name}" for name in _RISING.values()]
    )

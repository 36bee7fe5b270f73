"""How firmly the targets pin down `amended`, and the headline."""

from functools import cache

import pandas as pd

from fertmodel.display import table
from fertmodel.estimation import Estimate
from fertmodel.models import marriage
from fertmodel.replication.exhibits import Exhibit, Exhibits, alone
from fertmodel.replication.marriage.shared import solved
from fertmodel.replication.searches import ranges, stored

SLACK = 0.01  # the best loss is near zero; this much is a miss of about 3% on each of the targets
APPROXIMATE = (
    "The targets' errors are approximate: binomial, from the paper's sample sizes, with five "
    "years of age, four years of records and equal groups by children assumed."
)
_RISING = {
    "single_births_0": "first births per 100 single women",
    "unmarried_birth_share": "unmarried share of births, %",
}


def rises(before: pd.Series, after: pd.Series) -> pd.Series:
    """The headlines, from the moments of 1973 and 1995."""
    return 100 * (after - before)[list(_RISING)].rename(lambda name: f"rise in {_RISING[name]}")


@cache
def _at() -> Estimate:
    return marriage.estimate(solved("amended").params, starts=0)


def standard_errors() -> Exhibit:
    frame = _at().standard_errors()
    rows = alone(frame["se"], "standard error of {}")
    return Exhibit("Standard errors of amended, 1973", table(frame), rows, APPROXIMATE)


def sensitivity() -> Exhibit:
    found = _at()
    moves = found.sensitivity() * found.misses()["se"]
    frame = moves.div(found.standard_errors()["se"], axis=0)[found.fit.index].T.rename_axis(
        index="target", columns=None
    )
    note = (
        "The move in each estimate, in its standard errors, when one target rises by its own. "
        + APPROXIMATE
    )
    return Exhibit("Which targets move which estimates", table(frame, 1), note=note)


def equal_fits() -> Exhibit:
    ours = rises(*(solved("amended", year).moments() for year in (1973, 1995)))
    paper = rises(*(marriage.paper_moments(year)["paper"] for year in (1973, 1995)))
    note = (
        "From 1973 to 1995. The fits are the starts of amended, and refits with one parameter or "
        "assumption held elsewhere. Each is then refitted to 1995, and its loss covers both years."
    )
    return ranges(ours, paper, stored("marriage", "equal_fits"), note, slack=SLACK)


def held_elsewhere() -> Exhibit:
    ends = stored("marriage", "equal_fits").dropna(subset="held").set_index(["held", "at"])
    frame = ends[["loss", *ends.filter(like="rise in")]]
    content = table(frame, dict.fromkeys(frame, 1) | {"loss": 3})
    return Exhibit("The headlines with one value held elsewhere", content)


EXHIBITS: Exhibits = {
    "Standard errors": standard_errors,
    "Sensitivity": sensitivity,
    "Equally good fits": equal_fits,
    "Held elsewhere": held_elsewhere,
}

"""How sure the results are: sampling error, and the range over equally good fits."""

from functools import cache

import pandas as pd

from fertmodel.display import table
from fertmodel.estimation import Estimate
from fertmodel.models import mobility
from fertmodel.replication import certainty
from fertmodel.replication.certainty import ranges, stored
from fertmodel.replication.exhibits import Exhibit, alone, builds, printed
from fertmodel.replication.mobility.fit import added_by_planning
from fertmodel.replication.mobility.illustrations import (
    printed_gaps,
    racial_gaps,
    racial_welfare,
)
from fertmodel.replication.mobility.shared import solved

SLACK = 2.0  # the loss from missing two more shares of births by three points each


def _of_the_slope(slope: pd.Series) -> pd.Series:
    steps = slope.drop("family planning").add_prefix("slope, ")
    return pd.concat(
        [pd.Series({"slope, added by planning": added_by_planning(slope)}), steps]
    )


def mechanism(params: mobility.Params) -> pd.Series:
    """Table 2.7's results for the rank slope."""
    return _of_the_slope(mobility.decompose(params)["rank_slope"])


def headlines(params: mobility.Params) -> pd.Series:
    """Table 2.7, and counterfactual 2 with both races fitted afresh."""
    worth = pd.Series({"welfare, %": racial_welfare(params)["all"]})
    return pd.concat([mechanism(params), racial_gaps(params), worth])


@cache
def _at() -> Estimate:
    return mobility.estimate(solved("preferred").params, starts=0)


@builds("Standard errors")
def standard_errors() -> Exhibit:
    """Our estimates, with standard errors."""
    both = pd.concat([_at().standard_errors(), _at().interval(mechanism)])
    return certainty.standard_errors(
        both[["estimate", "se"]].rename_axis("name"), digits=4
    )


@builds("Sensitivity")
def sensitivity() -> Exhibit:
    """Which targets move which estimates."""
    return certainty.sensitivity(_at())


@builds("Equally good fits")
def equal_fits() -> Exhibit:
    """Each headline over equally good fits."""
    slope = _of_the_slope(printed("mobility", "Table 2.7")["rank_slope"])
    ours = headlines(solved("preferred").params)
    paper = pd.concat([slope, printed_gaps()])
    return ranges(ours, paper, stored("mobility", "refits"), digits=3, slack=SLACK)


@builds("Refits")
def refits() -> Exhibit:
    """The loss and the results with one input held elsewhere."""
    ends = stored("mobility", "refits")
    lowest = ends.groupby("variant", sort=False)["loss"].idxmin()
    best = ends.loc[lowest].set_index("variant")
    columns = {
        "slope, added by planning": "added to slope",
        "slope, equal career": "career step",
        "ranks gained": "ranks gained",
    }
    frame = best[["loss", *columns]].rename(columns=columns)
    rows = alone(frame.iloc[:, 1], "added by planning, {}")
    return Exhibit(table(frame, {"loss": 1, "ranks gained": 1}), rows)


@builds("Printed values")
def printed_values() -> Exhibit:
    """Whether a headline rests on a printed value that we estimate again."""
    return certainty.printed_values(
        "mobility", ["slope, added by planning", "ranks gained"], 3
    )

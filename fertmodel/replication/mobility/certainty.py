"""How sure the results are: sampling error, and the range over equally good fits."""

from functools import cache

import pandas as pd

from fertmodel.display import table
from fertmodel.estimation import Estimate
from fertmodel.models import mobility
from fertmodel.replication.exhibits import Exhibit, Exhibits, alone, printed
from fertmodel.replication.mobility.facts import birth_shares
from fertmodel.replication.mobility.fit import added_by_planning
from fertmodel.replication.mobility.illustrations import printed_gaps, racial_gaps, racial_welfare
from fertmodel.replication.mobility.shared import solved
from fertmodel.replication.searches import ranges, stored

AS_SHIPPED, ON_THE_SURVEY = "as shipped", "survey's shares, costs free"
SLACK = 2.0  # the loss from missing two more shares of births by three points each
_ERRORS = (
    "The errors are approximate, as the paper prints none: our survey's for the shares of births, "
    "and assumed for the median, the Gini and the slope. What is not fitted counts as known."
)


def _of_the_slope(slope: pd.Series) -> pd.Series:
    steps = slope.drop("family planning").add_prefix("slope, ")
    return pd.concat([pd.Series({"slope, added by planning": added_by_planning(slope)}), steps])


def mechanism(params: mobility.Params) -> pd.Series:
    """Table 2.7's results for the rank slope."""
    return _of_the_slope(mobility.decompose(params)["rank_slope"])


def headlines(params: mobility.Params) -> pd.Series:
    """Table 2.7, and counterfactual 2 with both races fitted afresh."""
    worth = pd.Series({"welfare, %": racial_welfare(params)["all"]})
    return pd.concat([mechanism(params), racial_gaps(params), worth])


def survey_targets() -> pd.Series:
    """The paper's three targets for incomes, and our survey's six shares of births."""
    incomes = mobility.paper_moments()["data"][["median", "gini", "rank_slope"]]
    return pd.concat([incomes, birth_shares("unintended"), birth_shares("early")])


@cache
def _estimate() -> Estimate:
    return mobility.estimate(solved("preferred").params, starts=0)


def standard_errors() -> Exhibit:
    both = _estimate().standard_errors(), _estimate().interval(mechanism)
    frame = pd.concat(both)[["estimate", "se"]].rename_axis("name")
    rows = alone(frame["se"], "{}, standard error")
    return Exhibit("Our estimates, with standard errors", table(frame, 4), rows, _ERRORS)


def sensitivity() -> Exhibit:
    found = _estimate()
    moves = found.sensitivity() * found.misses()["se"]
    frame = moves.T.loc[found.fit.index] / found.standard_errors()["se"]
    note = "How far each estimate moves when a target rises by its error, in its own errors."
    content = table(frame.rename_axis(index="target", columns=None), 2)
    return Exhibit("What moves each estimate", content, note=note)


def equally_good_fits() -> Exhibit:
    paper = pd.concat(
        [_of_the_slope(printed("mobility", "Table 2.7")["rank_slope"]), printed_gaps()]
    )
    note = "Ours is preferred. The others start elsewhere, or change what it holds fixed."
    return ranges(
        headlines(solved("preferred").params), paper, stored("mobility", "refits"), note,
        digits=3, slack=SLACK,
    )  # fmt: skip


def refits() -> Exhibit:
    ends = stored("mobility", "refits")
    best = ends.loc[ends.groupby("variant", sort=False)["loss"].idxmin()].set_index("variant")
    columns = {
        "slope, added by planning": "added to slope",
        "slope, equal career": "career step",
        "ranks gained": "ranks gained",
    }
    frame = best[["loss", *columns]].rename(columns=columns)
    rows = alone(frame.iloc[:, 1], "added by planning, {}")
    note = "Each row changes one thing and refits. Every loss is on the seven targets of preferred."
    return Exhibit("The refits", table(frame, {"loss": 1, "ranks gained": 1}), rows, note)


EXHIBITS: Exhibits = {
    "Standard errors": standard_errors,
    "Sensitivity": sensitivity,
    "Equally good fits": equally_good_fits,
    "Refits": refits,
}

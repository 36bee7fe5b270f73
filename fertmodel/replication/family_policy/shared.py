"""What the family policy model's exhibits have in common."""

from collections.abc import Mapping
from functools import cache, partial

import pandas as pd
from scipy.optimize import newton

from fertmodel._errors import quietly
from fertmodel._files import DATA
from fertmodel.models import family_policy
from fertmodel.models.family_policy import Params
from fertmodel.models.family_policy.experiments import alaska
from fertmodel.models.family_policy.params import PRINTED_BUDGET
from fertmodel.replication.exhibits import Row, printed, solution_at

MODEL = "family_policy"
MAIN = "smooth_tax"
THEIRS = "reconstructed"
KINKED = "printed_budget"
SETS = (THEIRS, MAIN)
# The paper's benchmarks.
BONUS = 30_000  # dollars for a birth
HOURS = 25  # of free care
REPLACEMENT = 2.1  # children
solved = partial(solution_at, family_policy)
LABELS = {THEIRS: "as printed", MAIN: "refitted"}


def with_printed_budget(params: Params) -> Params:
    """The same economy under equation 1.4."""
    return params.replace(**dict.fromkeys(PRINTED_BUDGET, 1))


def with_closed_budget(params: Params) -> Params:
    """The same economy under our budget, which clears the goods market."""
    return params.replace(**dict.fromkeys(PRINTED_BUDGET, 0))


@cache
def effects(params: Params, **policy: float) -> pd.Series:
    """A policy's long-run effects: the tax and the cost in points, the rest in percent.

    `births` is the new level of fertility, and `welfare_all_utility` the other measure of welfare.
    """
    changed = params.replace(**policy)
    with quietly():  # the notes say when some parents reach the most children allowed
        found = family_policy.compare(params, changed)
        scaled = family_policy.consumption_equivalent(params, changed, all_utility=True)
    in_points = found.index.isin(["consumption_tax", "policy_cost"])
    change = found["percent_change"].mask(
        in_points, found["changed"] - found["baseline"]
    )
    change["births"] = found.loc["fertility", "changed"]
    change["welfare_all_utility"] = scaled
    return change


def bonus_for_replacement(params: Params) -> float:
    """The bonus, in dollars, that lifts fertility to 2.1."""

    def excess(bonus: float) -> float:
        return effects(params, bonus=bonus)["births"] - REPLACEMENT

    return float(newton(excess, BONUS, x1=31_000, tol=300))


def main_results(params: Params) -> pd.Series:
    """The headlines under the printed budget, and then two under ours."""
    params = with_printed_budget(params)
    bonus, closed = (
        effects(p, bonus=BONUS) for p in (params, with_closed_budget(params))
    )
    others = bonus[["human_capital", "consumption_tax", "welfare"]]
    return pd.Series(
        {
            "bonus: children": bonus["births"],
            **others.add_prefix("bonus: "),
            "bonus for 2.1, $1,000": bonus_for_replacement(params) / 1_000,
            "free care: welfare": effects(params, free_care=HOURS)["welfare"],
            "alaska": alaska(params)["average"],
            **closed[["consumption_tax", "welfare"]].add_prefix("closed: "),
        }
    )


def headlines(
    exhibit: str, ours: Mapping[str, float] | pd.Series, prefix: str = ""
) -> list[Row]:
    """Some of an exhibit's printed numbers beside ours."""
    paper = printed(MODEL, exhibit)["value"]
    return [Row(prefix + str(item), paper[item], value) for item, value in ours.items()]


def sources() -> pd.DataFrame:
    """Our aggregates of outside sources, to check the inputs that we assume."""
    return pd.read_csv(DATA / MODEL / "sources.csv")


def spaced(name: str) -> str:
    """A series' name in a figure and its CSV."""
    return name.replace("_", " ")

"""The transition to a baby bonus, and the optimal bonus (sections 1.5.3 and 1.6)."""

from functools import cache

import pandas as pd

from fertmodel._errors import quietly
from fertmodel.display import plot
from fertmodel.models import family_policy
from fertmodel.models.family_policy import Params
from fertmodel.replication.exhibits import Exhibit, Exhibits, Row
from fertmodel.replication.family_policy.shared import (
    BONUS,
    MAIN,
    effects,
    headlines,
    shipped,
    spaced,
)

_CRITERIA = ["long_run", "new_parents", "older_households", "all_living"]


@cache
def transition_figure() -> Exhibit:
    params = Params.load(MAIN)
    found = family_policy.transition(params, params.replace(bonus=BONUS), decades=16)
    change = found.path - found.path.loc[0]
    ratios = change[["old_age_dependency", "total_dependency"]].set_axis(
        ["old age", "total"], axis=1
    )
    panels = {
        "Fertility": (found.path[["fertility"]], "Children"),
        "Dependency ratios": (100 * ratios, "Change, points"),
        "Consumption tax": (change[["consumption_tax"]], "Change, points"),
        "Welfare of 20-year-olds": (change[["welfare"]], "Percent of consumption"),
    }
    figure = plot(
        {title: frame.rename(columns=spaced) for title, (frame, _) in panels.items()},
        x="Decade",
        y={title: unit for title, (_, unit) in panels.items()},
        alt="Fertility, dependency, the tax and welfare by decade after a baby bonus starts",
    )
    ours = {
        "early_tax": change.loc[1:7, "consumption_tax"].mean(),
        "first_fall": (ratios["old age"] < -1e-6).idxmax(),
    }
    rows = headlines("Figure 1.11", ours)
    rows += [Row(name, ours=found.welfare[name]) for name in _CRITERIA[1:]]
    note = "The bonus is $30,000, as in the paper's text; its caption says $31,000."
    return Exhibit("Figure 1.11: the transition", figure, rows, note)


def optimal_bonus() -> Exhibit:
    curves = shipped("optimal_bonus").set_index(["reading", "bonus"])[_CRITERIA]
    welfare = curves.loc["printed"]
    with quietly():  # the figure's note passes the warning on
        best, at_60 = welfare.idxmax(), effects(Params.load(MAIN), bonus=60_000)
    ours = {
        "long_run_bonus": best["long_run"],
        "fertility": at_60["births"],
        "welfare": welfare.loc[60_000, "long_run"],
        "policy_cost": at_60["policy_cost"],
        "median_voter_bonus": best["older_households"],
    }
    rows = headlines("Figure 1.12", ours)
    rows.append(Row("all_living_bonus", ours=best["all_living"]))
    rows += [
        Row(f"long_run_bonus, {reading}", ours=curves.loc[reading, "long_run"].idxmax())
        for reading in ("closed", "all switches")
    ]

    def panel(reading: str) -> pd.DataFrame:
        frame = curves.loc[reading].rename(columns=spaced)
        return frame.set_axis(frame.index / 1_000)

    figure = plot(
        {"The printed budget": panel("printed"), "Our closed budget": panel("closed")},
        x="Bonus, thousand dollars",
        y="Welfare, percent of consumption",
        alt="Welfare by the size of the bonus, in the long run and for those alive when it starts",
    )
    note = "From $60,000, some parents have five children, the most that we allow."
    return Exhibit("Figure 1.12: the optimal bonus", figure, rows, note)


EXHIBITS: Exhibits = {"Figure 1.11": transition_figure, "Figure 1.12": optimal_bonus}

"""The transition to a baby bonus, and the optimal bonus (sections 1.5.3 and 1.6)."""

from functools import cache
from typing import Any

import numpy as np
import pandas as pd

from fertmodel.display import plot, table
from fertmodel.models import family_policy
from fertmodel.models.family_policy import Params
from fertmodel.models.family_policy.markets import CHILDHOOD
from fertmodel.models.family_policy.primitives import COUPLE, RETIRED
from fertmodel.numerics.jit import Floats
from fertmodel.replication.certainty import stored
from fertmodel.replication.exhibits import Exhibit, Row, alone, beside, builds, printed
from fertmodel.replication.family_policy.shared import (
    BONUS,
    MAIN,
    MODEL,
    REPLACEMENT,
    effects,
    headlines,
    solved,
    spaced,
)

_CRITERIA = ["long_run", "new_parents", "older_households", "all_living"]


@cache
def _transition(params: Params) -> Any:
    return family_policy.transition(params, params.replace(bonus=BONUS), decades=16)


@builds("Figure 1.11")
def transition_figure() -> Exhibit:
    """Fertility, dependency, the tax and welfare by decade after a bonus starts."""
    found = _transition(Params.load(MAIN))
    change = found.path - found.path.loc[0]
    names = {"old_age_dependency": "old age", "total_dependency": "total"}
    ratios = change[list(names)].rename(columns=names)
    panels = {
        "Fertility": (found.path[["fertility"]], "Children"),
        "Dependency ratios": (100 * ratios, "Change, points"),
        "Consumption tax": (change[["consumption_tax"]], "Change, points"),
        "Welfare of 20-year-olds": (change[["welfare"]], "Percent of consumption"),
    }
    frames = {
        title: frame.rename(columns=spaced) for title, (frame, _) in panels.items()
    }
    units = {title: unit for title, (_, unit) in panels.items()}
    figure = plot(frames, x="Decade", y=units)
    ours = {
        "early_tax": change.loc[1:7, "consumption_tax"].mean(),
        "first_fall": (ratios["old age"] < -1e-6).idxmax(),
    }
    rows = headlines("Figure 1.11", ours)
    rows += alone(found.welfare[_CRITERIA[1:]])
    return Exhibit(figure, rows)


@builds("Tax cut")
def tax_cut() -> Exhibit:
    """Why a tax that is still up in decade 7 cannot fall later: the ages have settled by then."""
    path = _transition(Params.load(MAIN)).path
    params = Params.load(MAIN)
    before = family_policy.paper_moments()["paper"]["fertility"]
    after = REPLACEMENT
    early = printed(MODEL, "Figure 1.11")["value"]["early_tax"]
    lasting = printed(MODEL, "Figure 1.8")["value"]["consumption_tax"]
    ours = path["consumption_tax"] - path["consumption_tax"][0]
    retirees = retirees_per_worker(
        before, after, solved(MAIN).steady.decade.economy.alive
    )
    rows = {
        "tax, paper": [early, early, lasting],
        "tax, ours": [
            ours[1],
            ours[7],
            effects(params, bonus=BONUS)["consumption_tax"],
        ],
        "retirees per 100 workers": 100 * (retirees[[1, 7, -1]] - retirees[0]),
    }
    frame = pd.DataFrame(rows, ["decade 1", "decade 7", "long run"]).T
    return Exhibit(
        table(frame, 2), beside(frame.loc["tax, paper"], frame.loc["tax, ours"])
    )


def retirees_per_worker(before: float, after: float, alive: Floats) -> Floats:
    """By decade, if fertility moves for good in decade 1. This is arithmetic, with no model.

    The last entry is the long run. `alive` is the chance of living to each adult age.
    """

    def ratio(oldest_first: Floats) -> float:
        adults = oldest_first[::-1][CHILDHOOD:] * alive
        return float(adults[RETIRED:].sum() / adults[:RETIRED].sum())

    ages = CHILDHOOD + alive.size
    born, settled = (
        (n / COUPLE) ** (np.arange(ages) / CHILDHOOD) for n in (before, after)
    )
    for _ in range(7):
        born = np.append(born, born[-CHILDHOOD] * after / COUPLE)
    return np.array([*(ratio(born[t : t + ages]) for t in range(8)), ratio(settled)])


@builds("Figure 1.12")
def optimal_bonus() -> Exhibit:
    """Welfare by the size of the bonus, in the long run and for those alive when it starts."""
    curves = stored(MODEL, "optimal_bonus").set_index(["reading", "bonus"])[_CRITERIA]
    welfare = curves.loc["printed"]
    best = welfare.idxmax()
    at_60 = effects(Params.load(MAIN), bonus=60_000)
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
        return curves.loc[reading].rename(
            index=lambda dollars: dollars / 1_000, columns=spaced
        )

    figure = plot(
        {"The printed budget": panel("printed"), "Our closed budget": panel("closed")},
        x="Bonus, thousand dollars",
        y="Welfare, percent of consumption",
    )
    return Exhibit(figure, rows)

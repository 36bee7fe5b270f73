"""Why the tax does not fall: what the age structure can yield, and other ways to keep the books."""

import numpy as np
import pandas as pd

from fertmodel.display import table
from fertmodel.models import family_policy
from fertmodel.models.family_policy import Params, Solution
from fertmodel.models.family_policy.params import CONVENTIONS, PRINTED_BUDGET
from fertmodel.models.family_policy.primitives import YEARS
from fertmodel.models.family_policy.recipe import BOX
from fertmodel.replication.certainty import stored
from fertmodel.replication.exhibits import Exhibit, Row, alone, builds, printed
from fertmodel.replication.family_policy.shared import (
    BONUS,
    HOURS,
    MAIN,
    MODEL,
    REPLACEMENT,
    THEIRS,
    effects,
    headlines,
    with_closed_budget,
    with_printed_budget,
)


def _stored(*on: str) -> pd.Series:
    """The stored row of the combination that has just these switches on."""
    rows = stored(MODEL, "conventions").set_index(list(CONVENTIONS))
    return rows.loc[tuple(int(name in on) for name in CONVENTIONS)]


def age_yield(solution: Solution, births: float, free_schools: bool = False) -> float:
    """The points of tax saved if fertility were `births`, and each age behaved as it does now.

    Age j's weight moves by (g'/g)^-j. With `free_schools`, their cost is part of other spending.
    """
    budget = solution.budget()
    params = solution.params
    if free_schools:
        budget["other_spending"] *= (
            1 + budget.pop("schools").sum() / budget["other_spending"].sum()
        )
    growth = (births / solution.outcomes()["fertility"]) ** (
        1 if params.fast_growth else 0.5
    )
    totals = growth ** -(budget.index.to_numpy() / YEARS) @ budget
    return float(
        100 * params.consumption_tax * totals.sum() / totals["consumption_tax"]
    )


@builds("Age structure")
def age_structure() -> Exhibit:
    """What the age structure can yield."""
    paper = printed(MODEL, "Figure 1.8")["value"]
    long_lives = (*PRINTED_BUDGET, "no_mortality")
    cases = {
        "printed budget": (PRINTED_BUDGET, False),
        "no deaths": (long_lives, False),
        "no deaths, free schools": (long_lives, True),
        "no deaths, fast growth": ((*long_lives, "fast_growth"), False),
        "all three": ((*long_lives, "fast_growth"), True),
        "closed budget": ((), False),
    }
    found = {}
    for label, (on, free) in cases.items():
        row = _stored(*on)
        params = Params.load(MAIN).replace(
            **row[list(BOX)], **{n: n in on for n in CONVENTIONS}
        )
        solution = family_policy.solve(params)
        totals = solution.steady.totals
        added = REPLACEMENT - solution.outcomes()["fertility"]
        cost = paper["policy_cost"] * totals.output / totals.tax_base
        found[label] = {
            "needed": cost - paper["consumption_tax"],
            "yield": age_yield(solution, REPLACEMENT, free),
            "in equilibrium": np.nan if free else -row["births_alone"] * added / 0.1,
        }
    frame = pd.DataFrame(found).T
    return Exhibit(table(frame, 1), alone(frame[["needed", "yield"]], "{}: {column}"))


@builds("Closed budget")
def closed_budget() -> Exhibit:
    """The tax and the welfare gain of two policies, under the printed budget and ours."""
    policies = {"Figure 1.8": {"bonus": BONUS}, "Figure 1.17": {"free_care": HOURS}}
    budgets = {"printed": with_printed_budget, "closed": with_closed_budget}
    found = {}
    rows = []
    for figure, policy in policies.items():
        (lever,) = policy
        ours = {}
        for budget, with_budget in budgets.items():
            for fit, name in (("as printed", THEIRS), ("refitted", MAIN)):
                params = with_budget(Params.load(name))
                ours[f"{budget}, {fit}"] = effects(params, **policy)
        frame = pd.DataFrame({"paper": printed(MODEL, figure)["value"], **ours})
        found[f"{lever}: tax"] = frame.loc["consumption_tax"]
        found[f"{lever}: welfare"] = frame.loc["welfare"]
        judged = ours["closed, refitted"][["consumption_tax", "welfare"]]
        rows += headlines(figure, judged, f"closed, {lever}: ")
    return Exhibit(table(pd.DataFrame(found), 2), rows)


@builds("Conventions")
def conventions() -> Exhibit:
    """The bonus under other ways to keep the books."""
    chosen = {
        "printed budget": PRINTED_BUDGET,
        "printed, no_mortality": (*PRINTED_BUDGET, "no_mortality"),
        "printed, fast_growth": (*PRINTED_BUDGET, "fast_growth"),
        "all five": tuple(CONVENTIONS),
        "closed budget": (),
        **{f"closed, {name}": (name,) for name in CONVENTIONS},
    }
    columns = ["tax", "welfare", "tax_unfitted", "fertility_unfitted"]
    frame = pd.DataFrame(
        {label: _stored(*on)[columns] for label, on in chosen.items()}
    ).T
    found = stored(MODEL, "conventions")
    paper = printed(MODEL, "Figure 1.8")["value"]["consumption_tax"]
    lowest = {"lowest tax change": "tax", "lowest tax change, unfitted": "tax_unfitted"}
    rows = [Row(item, paper, found[column].min()) for item, column in lowest.items()]
    cuts = (found[["tax", "tax_unfitted"]] < 0).sum()
    note = "Of {} combinations, the tax falls in {} with the refit and in {} without."
    return Exhibit(table(frame, 2), rows, note.format(len(found), *cuts))

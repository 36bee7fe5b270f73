"""Why the tax does not fall: what the age structure can yield, and other ways to keep the books."""

import numpy as np
import pandas as pd

from fertmodel.display import table
from fertmodel.models import family_policy
from fertmodel.models.family_policy import Params, Solution
from fertmodel.models.family_policy.workings import BOX, CONVENTIONS, PRINTED_BUDGET, YEARS
from fertmodel.replication.exhibits import Exhibit, Exhibits, Row, printed
from fertmodel.replication.family_policy.shared import (
    BONUS,
    HOURS,
    MAIN,
    MODEL,
    REPLACEMENT,
    effects,
    headlines,
    shipped,
    with_closed_budget,
    with_printed_budget,
)


def _stored(*on: str) -> pd.Series:
    """The stored row of the combination that has just these switches on."""
    rows = shipped("conventions").set_index(list(CONVENTIONS))
    return rows.loc[tuple(int(name in on) for name in CONVENTIONS)]


def age_yield(solution: Solution, births: float, free_schools: bool = False) -> float:
    """The points of tax saved if fertility were `births`, and each age behaved as it does now.

    Age j's weight moves by (g'/g)^-j. With `free_schools`, their cost is part of other spending.
    """
    budget, params = solution.budget(), solution.params
    if free_schools:
        budget["other_spending"] *= 1 + budget.pop("schools").sum() / budget["other_spending"].sum()
    growth = (births / solution.outcomes()["fertility"]) ** (1 if params.fast_growth else 0.5)
    totals = growth ** -(budget.index.to_numpy() / YEARS) @ budget
    return float(100 * params.consumption_tax * totals.sum() / totals["consumption_tax"])


def age_structure() -> Exhibit:
    paper, long_lives = printed(MODEL, "Figure 1.8")["value"], (*PRINTED_BUDGET, "no_mortality")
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
        params = Params.load(MAIN).replace(**row[list(BOX)], **{n: n in on for n in CONVENTIONS})
        solution = family_policy.solve(params)
        totals, added = solution.steady.totals, REPLACEMENT - solution.outcomes()["fertility"]
        cost = paper["policy_cost"] * totals.output / totals.tax_base
        found[label] = {
            "needed": cost - paper["consumption_tax"],
            "yield": age_yield(solution, REPLACEMENT, free),
            "in equilibrium": np.nan if free else -row["births_alone"] * added / 0.1,
        }
    frame = pd.DataFrame(found).T
    rows = [
        Row(f"{label}: {column}", ours=value)
        for column in ("needed", "yield")
        for label, value in frame[column].items()
    ]
    note = (
        "Points of tax, as fertility rises to 2.1. needed: the paper's cost of the bonus, on our "
        "tax base, plus its tax cut. yield: with prices and each age's behaviour fixed. in "
        "equilibrium: when tastes raise births and all else responds. All rows but the last use "
        "the printed budget, and each is refitted."
    )
    return Exhibit("What the age structure can yield", table(frame, 1), rows, note)


def closed_budget() -> Exhibit:
    policies = {"Figure 1.8": {"bonus": BONUS}, "Figure 1.17": {"free_care": HOURS}}
    budgets = {"printed": with_printed_budget, "closed": with_closed_budget}
    found, rows = {}, []
    for figure, policy in policies.items():
        (lever,) = policy
        ours = {
            f"{budget}, {fit}": effects(books(Params.load(name)), **policy)
            for budget, books in budgets.items()
            for fit, name in (("published", "published"), ("refitted", MAIN))
        }
        frame = pd.DataFrame({"paper": printed(MODEL, figure)["value"], **ours})
        found[f"{lever}: tax"] = frame.loc["consumption_tax"]
        found[f"{lever}: welfare"] = frame.loc["welfare"]
        judged = ours["closed, refitted"][["consumption_tax", "welfare"]]
        rows += headlines(figure, judged, f"reestimated, {lever}: ")
    note = (
        "A $30,000 bonus, and 25 free hours of care a week. The tax is in points, and welfare in "
        "percent of consumption. The closed budget is ours."
    )
    return Exhibit("The printed budget and ours", table(pd.DataFrame(found), 2), rows, note)


def conventions() -> Exhibit:
    chosen = {
        "printed budget": PRINTED_BUDGET,
        "printed, no_mortality": (*PRINTED_BUDGET, "no_mortality"),
        "printed, fast_growth": (*PRINTED_BUDGET, "fast_growth"),
        "all five": tuple(CONVENTIONS),
        "closed budget": (),
        **{f"closed, {name}": (name,) for name in CONVENTIONS},
    }
    columns = ["tax", "welfare", "tax_unfitted", "fertility_unfitted"]
    frame = pd.DataFrame({label: _stored(*on)[columns] for label, on in chosen.items()}).T
    found, paper = shipped("conventions"), printed(MODEL, "Figure 1.8")["value"]["consumption_tax"]
    lowest = {"lowest tax change": "tax", "lowest tax change, unfitted": "tax_unfitted"}
    rows = [Row(item, paper, found[column].min()) for item, column in lowest.items()]
    cuts = (found[["tax", "tax_unfitted"]] < 0).sum()
    note = (
        "tax (points) and welfare (percent): a $30,000 bonus, after ψ, θ, ν and Z are fitted "
        "again. The last two columns skip that refit: the tax, and the baseline's fertility. Of "
        f"{len(found)} combinations, the tax falls in {cuts['tax']} with the refit and in "
        f"{cuts['tax_unfitted']} without."
    )
    return Exhibit("The bonus under other ways to keep the books", table(frame, 2), rows, note)


EXHIBITS: Exhibits = {
    "Age structure": age_structure,
    "Closed budget": closed_budget,
    "Conventions": conventions,
}

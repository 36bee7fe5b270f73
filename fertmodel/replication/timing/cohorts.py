"""The NLSY97 cohort: its fit, and Table 13's decomposition of the change from NLSY79."""

from functools import cache

import pandas as pd

from fertmodel.display import table
from fertmodel.models import timing
from fertmodel.replication.exhibits import Exhibit, Exhibits, compared, printed, shown, targeted
from fertmodel.replication.timing.searches import near_optima, params_of
from fertmodel.replication.timing.shared import MAIN, UNPRINTED

OUTCOMES = ["births_by_18", "attendance"]
PAIRS = {"published": ("published", "published_nlsy97"), "ours": (MAIN, "nlsy97")}
_CAUSES = {
    "published": UNPRINTED,
    "ours": "Ours is at our own estimates, and the targets pin down the total but not its split",
}
TOLERANCE = 2.0  # percentage points


@cache
def contributions(before: timing.Params, after: timing.Params) -> pd.DataFrame:
    """Table 13 in percentage points."""
    parts = 100 * timing.shapley(before, after)[OUTCOMES]
    parts.loc["total"] = parts.sum()
    return parts


def table_13() -> Exhibit:
    found = {"paper": printed("timing", "Table 13")}
    found |= {name: contributions(*map(timing.Params.load, pair)) for name, pair in PAIRS.items()}
    frame = pd.DataFrame({name: parts.unstack() for name, parts in found.items()})
    rows = []
    for name, cause in _CAUSES.items():
        for (outcome, block), cell in frame.iterrows():
            item, numbers = f"{outcome}, {block}, {name}", (cell["paper"], cell[name])
            if (name, block) == ("ours", "total"):
                rows.append(targeted(item, *numbers, "Both cohorts' levels are targets"))
            else:
                rows.append(compared(item, *numbers, TOLERANCE, "Percentage points", cause=cause))
    note = (
        "published: our solver at both columns of Table A6. ours: from the extended estimate to "
        "our NLSY97 estimate. The paper does not list the parameters in each block."
    )
    title = "Table 13. Each block's part in the change between cohorts, in percentage points"
    return Exhibit(title, table(frame.rename_axis(["outcome", "block"]), 1), rows, note)


def table_13_range() -> Exhibit:
    ends, before = near_optima("nlsy97"), timing.Params.load(MAIN)
    columns = {}
    for _, row in ends.iterrows():
        parts = contributions(before, params_of(row, "nlsy97"))["births_by_18"]
        columns[f"start {row['start']}"] = pd.concat([parts, pd.Series({"loss": row["loss"]})])
    rows = [shown("births_by_18", "The same at each NLSY97 optimum that fits about as well")]
    title = "The parts of the fall in births by 18, at each NLSY97 optimum"
    content = table(
        pd.DataFrame(columns).rename_axis("block"), {"loss": 3} | dict.fromkeys(parts.index, 1)
    )
    return Exhibit(title, content, rows, "Percentage points. The last row is that start's loss.")


def nlsy97_fit() -> Exhibit:
    fit = timing.estimate(timing.Params.load("nlsy97"), targets="nlsy97", starts=0).fit
    frame = fit[["data", "model"]].rename(columns={"model": "nlsy97"})
    frame.insert(1, "published", timing.solve(timing.Params.load("published_nlsy97")).moments())
    note = (
        "The targets are those of Table 12, and survey moments where it prints none. published: "
        "our solver at Table A6's NLSY97 column. nlsy97: our estimate."
    )
    rows = [
        targeted(name, c["data"], c["nlsy97"], "Our estimate, against its target")
        for name, c in frame.iterrows()
    ]
    return Exhibit("The fit to NLSY97", table(frame), rows, note)


EXHIBITS: Exhibits = {
    "NLSY97 fit": nlsy97_fit,
    "Table 13": table_13,
    "Table 13 range": table_13_range,
}

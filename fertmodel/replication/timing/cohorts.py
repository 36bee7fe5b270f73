"""The NLSY97 cohort: its fit, and Table 13's decomposition of the change from NLSY79."""

from functools import cache

import pandas as pd

from fertmodel.display import table
from fertmodel.models import timing
from fertmodel.replication.certainty import equally_good
from fertmodel.replication.exhibits import Exhibit, beside, beside_data, builds, printed
from fertmodel.replication.timing.searches import params_of, searches
from fertmodel.replication.timing.shared import EXTENDED, THEIRS, solved

OUTCOMES = ["births_by_18", "attendance"]
_ASSET_TOP = 800.0  # some mixes of two cohorts save more than either does
PAIRS = {name: (name, f"{name}_nlsy97") for name in (THEIRS, "published")}
PAIRS["ours"] = EXTENDED, "nlsy97"


@cache
def contributions(before: timing.Params, after: timing.Params) -> pd.DataFrame:
    """Table 13 in percentage points."""
    parts = 100 * timing.shapley(before, after, asset_top=_ASSET_TOP)[OUTCOMES]
    parts.loc["total"] = parts.sum()
    return parts


def _parts() -> pd.DataFrame:
    found = {"paper": printed("timing", "Table 13")}
    found |= {
        name: contributions(*map(timing.Params.load, pair))
        for name, pair in PAIRS.items()
    }
    frame = pd.DataFrame({name: parts.unstack() for name, parts in found.items()})
    return frame.rename_axis(["outcome", "block"])


@builds("Table 13")
def table_13() -> Exhibit:
    """Each block's part in the change between cohorts, in percentage points."""
    frame = _parts()
    return Exhibit(table(frame, 1), beside(frame["paper"], frame[[THEIRS, "ours"]]))


@builds("Table 13 shares")
def table_13_shares() -> Exhibit:
    """Each block's share of the change between cohorts, in percent."""
    parts = _parts().drop("total", level="block").drop(columns="published")
    frame = 100 * parts / parts.groupby("outcome").transform("sum")
    frame["paper"] = printed("timing", "Table 13 shares").unstack()
    return Exhibit(table(frame, 0), beside(frame["paper"], frame[[THEIRS, "ours"]]))


@builds("Table 13 range")
def table_13_range() -> Exhibit:
    """The parts of the fall in births by 18, at each NLSY97 optimum."""
    ends = equally_good(searches("nlsy97"))
    before = timing.Params.load(EXTENDED)
    columns = {}
    for _, row in ends.iterrows():
        parts = contributions(before, params_of(row))["births_by_18"]
        columns[f"start {row['start']}"] = pd.concat(
            [parts, pd.Series({"loss": row["loss"]})]
        )
    digits = {"loss": 3} | dict.fromkeys(parts.index, 1)
    return Exhibit(table(pd.DataFrame(columns).rename_axis("block"), digits))


@builds("NLSY97 fit")
def nlsy97_fit() -> Exhibit:
    """The younger cohort's targets, beside our fit and two readings of the paper's."""
    fit = timing.estimate(timing.Params.load("nlsy97"), targets="nlsy97", starts=0).fit
    frame = fit[["data", "model"]].rename(columns={"model": "nlsy97"})
    for name in ("published", THEIRS):
        frame.insert(1, name, solved(f"{name}_nlsy97").moments())
    return Exhibit(table(frame), beside_data(frame, frame["nlsy97"]))

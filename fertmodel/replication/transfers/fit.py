"""How the model fits: Tables 1, 3 and 4, and Figures 5 to 7."""

import pandas as pd

from fertmodel.display import plot, table
from fertmodel.models import transfers
from fertmodel.models.transfers.workings import PAPER
from fertmodel.replication.exhibits import Exhibit, Exhibits, Row, beside, printed
from fertmodel.replication.transfers.shared import (
    AT_MAIN,
    LEGEND,
    MAIN,
    SETS,
    first_births,
    moments,
    profiles,
)

PANEL_SIZE = 20_000
_SYMBOLS = ["γc", "γl", "γN", "δl", "δN₁", "δN₂", "ζ", "ξ₁", "ξ₂", "κ₁", "κ₂", "φ"]


def table_1() -> Exhibit:
    frame, params = printed("transfers", "Table 1").rename_axis("children"), transfers.Params.load()
    frame = frame.assign(**{s: [moments(s)[f"children_{n}"] for n in frame.index] for s in SETS})
    rows = [
        Row(f"desired {n}", share, params[f"wish_{n}"]) for n, share in frame["desired"].items()
    ]
    rows += beside(frame["realised"], frame[MAIN], "realised {}")
    note = f"desired and realised: its survey shares; 3 stands for three or more. {LEGEND}"
    return Exhibit("Table 1. Desired and realised numbers of children", table(frame), rows, note)


def table_3() -> Exhibit:
    sets = {"paper": transfers.Params.load("published"), MAIN: transfers.Params.load(MAIN)}
    frame = pd.DataFrame({name: p.describe()["value"] for name, p in sets.items()}).loc[list(PAPER)]
    rows = beside(frame["paper"], frame[MAIN])
    frame.insert(0, "symbol", _SYMBOLS)
    return Exhibit("Table 3. Calibrated parameters", table(frame), rows)


def table_4() -> Exhibit:
    frame = transfers.paper_moments().assign(**{s: moments(s) for s in SETS})
    rows = beside(frame["paper"], frame[["published"]]) + beside(frame["data"], frame[[MAIN]])
    return Exhibit("Table 4. The targeted moments", table(frame), rows, LEGEND)


def figure_5() -> Exhibit:
    panel = transfers.solve(transfers.Params.load(MAIN)).simulate(PANEL_SIZE)
    found = transfers.child_penalties(panel)
    titles = {
        "earnings": "Earnings",
        "part_time": "Part-time, if working",
        "temporary": "Temporary contract, if working",
    }
    chart = plot(
        {title: found[name].to_frame("ours") for name, title in titles.items()},
        x="Years since the first birth",
        y=dict(zip(titles.values(), ("Percent", *2 * ["Percentage points"]), strict=True)),
        alt="Changes in mothers' earnings, hours and contracts around a first birth",
    )
    rows = [Row(f"{name}, year 10", ours=found[name][10]) for name in titles]
    note = f"{AT_MAIN} An event study on {PANEL_SIZE:,} simulated women."
    return Exhibit("Figure 5. Child penalties", chart, rows, note)


def figure_6() -> Exhibit:
    by_age = profiles(transfers.Params.load(MAIN))
    gaps = 100 * (by_age.xs("mothers", axis=1, level=1) - by_age.xs("childless", axis=1, level=1))
    names = {"participation": "any work", "part_time": "part-time", "full_time": "full-time"}
    chart = plot(
        pd.DataFrame({label: gaps[name] for name, label in names.items()}).dropna(),
        x="Age",
        y="Mothers less childless, points",
        alt="Gaps in work between mothers and childless women, by age",
    )
    rows = [Row(f"{name} gap at 30", ours=gaps[name][30]) for name in names]
    return Exhibit("Figure 6. Mothers' work against childless women's", chart, rows, AT_MAIN)


def figure_7() -> Exhibit:
    chart = plot(
        {name: first_births(transfers.Params.load(name)) for name in SETS},
        x="Age at first birth",
        y="Percent of mothers",
        alt="The distribution of mothers by age at first birth, at both sets of parameters",
    )
    return Exhibit("Figure 7. Age at first birth", chart, note=LEGEND)


EXHIBITS: Exhibits = {
    "Table 1": table_1,
    "Table 3": table_3,
    "Table 4": table_4,
    "Figure 5": figure_5,
    "Figure 6": figure_6,
    "Figure 7": figure_7,
}

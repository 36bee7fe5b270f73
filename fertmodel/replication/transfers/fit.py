"""How the model fits: Tables 1, 3 and 4, and Figures 5 to 7."""

import pandas as pd

from fertmodel.display import plot, table
from fertmodel.models import transfers
from fertmodel.models.transfers.params import PAPER
from fertmodel.replication.exhibits import (
    Exhibit,
    Row,
    alone,
    beside,
    beside_data,
    builds,
    printed,
)
from fertmodel.replication.transfers.shared import (
    MAIN,
    SETS,
    first_births,
    moments,
    profiles,
)

PANEL_SIZE = 20_000
_SYMBOLS = ["γc", "γl", "γN", "δl", "δN₁", "δN₂", "ζ", "ξ₁", "ξ₂", "κ₁", "κ₂", "φ"]


@builds("Table 1")
def table_1() -> Exhibit:
    """Desired and realised numbers of children."""
    frame = printed("transfers", "Table 1").rename_axis("children")
    params = transfers.Params.load()
    frame = frame.assign(
        **{s: [moments(s)[f"children_{n}"] for n in frame.index] for s in SETS}
    )
    rows = [
        Row(f"desired {n}", x, params[f"wish_{n}"]) for n, x in frame["desired"].items()
    ]
    rows += beside(frame["realised"], frame[MAIN], "realised {}")
    return Exhibit(table(frame), rows)


@builds("Table 3")
def table_3() -> Exhibit:
    """The printed parameters beside our estimates."""
    sets = {
        "paper": transfers.Params.load("published"),
        MAIN: transfers.Params.load(MAIN),
    }
    values = {name: p.describe()["value"] for name, p in sets.items()}
    frame = pd.DataFrame(values).loc[list(PAPER)]
    rows = beside(frame["paper"], frame[MAIN])
    frame.insert(0, "symbol", _SYMBOLS)
    return Exhibit(table(frame), rows)


@builds("Table 4")
def table_4() -> Exhibit:
    """The targeted moments in the data, the paper's model and each of our sets."""
    frame = transfers.paper_moments().assign(**{s: moments(s) for s in SETS})
    rows = beside(frame["paper"], frame[["published"]]) + beside_data(
        frame, frame[[MAIN]]
    )
    return Exhibit(table(frame), rows)


@builds("Figure 5")
def figure_5() -> Exhibit:
    """How earnings, hours and contracts change in the years around a first birth."""
    panel = transfers.solve(transfers.Params.load(MAIN)).simulate(PANEL_SIZE)
    found = transfers.child_penalties(panel)
    titles = {
        "earnings": "Earnings",
        "part_time": "Part-time, if working",
        "temporary": "Temporary contract, if working",
    }
    panels = {title: found[name].to_frame("ours") for name, title in titles.items()}
    units = dict.fromkeys(panels, "Percentage points") | {"Earnings": "Percent"}
    chart = plot(panels, x="Years since the first birth", y=units)
    note = f"An event study on {PANEL_SIZE:,} simulated women."
    return Exhibit(chart, alone(found.loc[10], "{}, year 10"), note)


@builds("Figure 6")
def figure_6() -> Exhibit:
    """Gaps in work between mothers and childless women, by age."""
    by_age = profiles(transfers.Params.load(MAIN))
    mothers = by_age.xs("mothers", axis=1, level=1)
    childless = by_age.xs("childless", axis=1, level=1)
    gaps = 100 * (mothers - childless)
    names = {
        "participation": "any work",
        "part_time": "part-time",
        "full_time": "full-time",
    }
    chart = plot(
        pd.DataFrame({label: gaps[name] for name, label in names.items()}).dropna(),
        x="Age",
        y="Mothers less childless, points",
    )
    return Exhibit(chart, alone(gaps.loc[30, list(names)], "{} gap at 30"))


@builds("Figure 7")
def figure_7() -> Exhibit:
    """The distribution of mothers by age at first birth, at both sets of parameters."""
    chart = plot(
        {name: first_births(transfers.Params.load(name)) for name in SETS},
        x="Age at first birth",
        y="Percent of mothers",
    )
    return Exhibit(chart)

"""The counterfactuals of Table 11 and the consumption equivalents of Figure 7."""

from functools import cache

import pandas as pd

from fertmodel.display import plot, table
from fertmodel.models import timing
from fertmodel.replication.exhibits import Exhibit, Exhibits, Row, compared, printed
from fertmodel.replication.timing.shared import LEGEND, MAIN, OTHER_ESTIMATE, SETS, UNPRINTED

OUTCOMES = ["attendance", "births_by_18", "births_by_22"]
CHANGE_TOLERANCE, WELFARE_TOLERANCE = 5.0, 1.0  # percentage points
_WELFARE_TITLES = {
    "college risk": "College graduates' odds for all",
    "control": "Top-quartile control for all",
}
_CAUSES = {"published": UNPRINTED, "reestimated": OTHER_ESTIMATE, MAIN: OTHER_ESTIMATE}


def changes(params: timing.Params) -> pd.Series:
    """Table 11 at these parameters: percent changes by experiment and outcome."""
    control, opportunity = timing.top_control(params), timing.top_opportunity(params)
    changed = {
        "control": control,
        "opportunity": opportunity,
        "both": timing.top_opportunity(control),
    }
    found = {n: timing.compare(params, p)["percent_change"][OUTCOMES] for n, p in changed.items()}
    return pd.concat(found, names=["experiment", "outcome"])


def gains(params: timing.Params) -> pd.Series:
    """Figure 7 at these parameters: percent of lifetime consumption by experiment and quartile."""
    changed = {"college risk": timing.college_risk(params), "control": timing.top_control(params)}
    found = {name: timing.consumption_equivalent(params, p) for name, p in changed.items()}
    return pd.concat(found, names=["experiment", "quartile"])


def headlines(params: timing.Params) -> pd.Series:
    """Table 11 and Figure 7 in one column, under names such as "control: births_by_18"."""
    both = pd.concat([changes(params), gains(params)])
    return both.set_axis(both.index.map(": ".join))


def paper_headline(exhibit: str) -> pd.Series:
    """Table 11 or Figure 7 as printed, in the order of `changes` or `gains`."""
    return pd.concat(dict(printed("timing", exhibit).items()))


@cache
def _beside_paper(exhibit: str) -> pd.DataFrame:
    compute = changes if exhibit == "Table 11" else gains
    frame = pd.DataFrame({name: compute(timing.Params.load(name)) for name in SETS})
    frame.insert(0, "paper", paper_headline(exhibit))
    return frame


def _rows(exhibit: str, tolerance: float) -> list[Row]:
    frame = _beside_paper(exhibit)
    return [
        compared(
            f"{', '.join(item)}, {name}", paper, frame[name][item], tolerance,
            "In percent; no counterfactual is a target", cause=_CAUSES[name],
        )
        for name in reversed(SETS)
        for item, paper in zip(frame.index, frame["paper"], strict=True)
    ]  # fmt: skip


def table_11() -> Exhibit:
    note = (
        "Every woman gets the top quartile's control of fertility, its college taste and earnings "
        f"(opportunity), or both. {LEGEND}"
    )
    content, rows = table(_beside_paper("Table 11"), 1), _rows("Table 11", CHANGE_TOLERANCE)
    return Exhibit("Table 11. Percent changes from the baseline", content, rows, note)


def figure_7() -> Exhibit:
    frame = _beside_paper("Figure 7")[["paper", MAIN]].rename(columns={MAIN: "ours"})
    panels = {title: frame.loc[name] for name, title in _WELFARE_TITLES.items()}
    chart = plot(
        panels, kind="bar", x="Ability quartile", y="Gain, % of lifetime consumption",
        alt="Consumption equivalents by ability quartile, the paper's beside ours",
    )  # fmt: skip
    note = "Paper: the numbers in its text. Ours: the extended estimate."
    rows = _rows("Figure 7", WELFARE_TOLERANCE)
    return Exhibit("Figure 7. What better fertility control is worth", chart, rows, note)


def welfare_table() -> Exhibit:
    note = "Every woman gets college graduates' conception odds, or the top quartile's control."
    title = "Figure 7's numbers. Gains in percent of lifetime consumption"
    return Exhibit(title, table(_beside_paper("Figure 7"), 1), [], f"{note} {LEGEND}")


EXHIBITS: Exhibits = {"Table 11": table_11, "Figure 7": figure_7, "Figure 7 numbers": welfare_table}

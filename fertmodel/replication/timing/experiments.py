"""The counterfactuals of Table 11 and the consumption equivalents of Figure 7."""

import warnings
from functools import cache, partial

import pandas as pd

from fertmodel.display import plot, table
from fertmodel.models import timing
from fertmodel.replication.exhibits import Exhibit, beside, builds, printed
from fertmodel.replication.timing.shared import OURS, SETS, THEIRS

OUTCOMES = ["attendance", "births_by_18", "births_by_22"]
_WELFARE_TITLES = {
    "college risk": "College graduates' odds for all",
    "control": "Top-quartile control for all",
}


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


def control_effects(params: timing.Params) -> pd.Series:
    """The two results of Table 11 that the book leans on most, named as in `headlines`."""
    found = timing.compare(params, timing.top_control(params))["percent_change"]
    return found[OUTCOMES[:2]].add_prefix("control: ")


def gains(params: timing.Params, consumption_only: bool = False) -> pd.Series:
    """Figure 7 at these parameters: percent of lifetime consumption by experiment and quartile."""
    changed = {"college risk": timing.college_risk(params), "control": timing.top_control(params)}
    with warnings.catch_warnings():  # the tables' notes explain a gain that nothing matches
        warnings.filterwarnings("ignore", "no change in consumption")
        found = {
            name: timing.consumption_equivalent(params, p, consumption_only=consumption_only)
            for name, p in changed.items()
        }
    return pd.concat(found, names=["experiment", "quartile"])


def headlines(params: timing.Params) -> pd.Series:
    """Table 11 and Figure 7 in one column, under names such as "control: births_by_18"."""
    both = pd.concat([changes(params), gains(params)])
    return both.set_axis(both.index.map(": ".join))


def paper_headlines() -> pd.Series:
    """The paper's values of `headlines`."""
    both = pd.concat([paper_headline("Table 11"), paper_headline("Figure 7")])
    return both.set_axis(both.index.map(": ".join))


def paper_headline(exhibit: str) -> pd.Series:
    """Table 11 or Figure 7 as printed, in the order of `changes` or `gains`."""
    return pd.concat(dict(printed("timing", exhibit).items()))


@cache
def _beside_paper(exhibit: str, consumption_only: bool = False) -> pd.DataFrame:
    welfare = partial(gains, consumption_only=consumption_only)
    compute = changes if exhibit == "Table 11" else welfare
    frame = pd.DataFrame({name: compute(timing.Params.load(name)) for name in (*SETS, OURS)})
    frame.insert(0, "paper", paper_headline(exhibit))
    return frame


@builds("Table 11")
def table_11() -> Exhibit:
    frame = _beside_paper("Table 11")
    content, rows = table(frame, 1), beside(frame["paper"], frame[[THEIRS, OURS]])
    return Exhibit(content, rows)


@builds("Figure 7")
def figure_7() -> Exhibit:
    narrow, whole = _beside_paper("Figure 7", True), _beside_paper("Figure 7")
    panels, y = {}, {}
    for frame, suffix in ((narrow, ": consumption only"), (whole, "")):
        for name, title in _WELFARE_TITLES.items():
            columns = frame.loc[name, ["paper", THEIRS, OURS]].rename(columns={OURS: "ours"})
            panels[title + suffix] = columns
            y[title + suffix] = f"{'Rise in' if suffix else 'Whole gain, as'} consumption, %"
    chart = plot(panels, kind="bar", x="Ability quartile", y=y)
    rows = beside(whole["paper"], whole[[THEIRS, OURS]])
    rows += beside(narrow["paper"], narrow[THEIRS], f"{{}}, {THEIRS}, consumption only")
    return Exhibit(chart, rows)


@builds("Figure 7 numbers")
def welfare_table() -> Exhibit:
    frame = _beside_paper("Figure 7").drop(columns="published")
    frame.insert(1, "consumption only", _beside_paper("Figure 7", True)[THEIRS])
    return Exhibit(table(frame, 1))

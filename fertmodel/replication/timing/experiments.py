"""The counterfactuals of Table 11 and the consumption equivalents of Figure 7."""

import re
import warnings
from functools import cache, partial

import pandas as pd

from fertmodel.display import plot, table
from fertmodel.models import timing
from fertmodel.models.timing.states import YEARS
from fertmodel.replication.exhibits import Exhibit, alone, beside, builds, printed
from fertmodel.replication.timing.shared import (
    OURS,
    SETS,
    THEIRS,
    by_group_and_age,
    solved,
)

OUTCOMES = ["attendance", "births_by_18", "births_by_22"]
PERIODS = {18: "child_periods_to_18", 22: "child_periods_to_22"}
_OUR_FITS = ("preferred", OURS)
_WELFARE_TITLES = {
    "college risk": "College graduates' odds for all",
    "control": "Top-quartile control for all",
}


def _experiments(params: timing.Params) -> dict[str, timing.Params]:
    control = timing.top_control(params)
    opportunity = timing.top_opportunity(params)
    return {
        "control": control,
        "opportunity": opportunity,
        "both": timing.top_opportunity(control),
    }


def changes(params: timing.Params) -> pd.Series:
    """The percent changes in shares of women, by Table 11's experiment and outcome."""
    found = {
        name: timing.compare(params, changed)["percent_change"][OUTCOMES]
        for name, changed in _experiments(params).items()
    }
    return pd.concat(found, names=["experiment", "outcome"])


def periods_with_child(moments: pd.Series) -> pd.DataFrame:
    """The periods that a woman spends as a mother, up to and including that at 18 or at 22.

    These are sums of Table A2's rows, by quartile. Table 11 appears to count births so.
    """
    shares = by_group_and_age(moments.to_frame("share"), "mother")
    mothers = shares["share"].unstack("age")
    periods = mothers.cumsum(axis=1)
    return pd.DataFrame({name: periods[age] for age, name in PERIODS.items()})


def changes_in_periods(params: timing.Params) -> pd.Series:
    """Like `changes`, for the mean of `periods_with_child`."""

    def counted(p: timing.Params) -> pd.Series:
        return periods_with_child(timing.solve(p).moments()).mean()

    before = counted(params)
    found = {
        name: 100 * (counted(p) / before - 1)
        for name, p in _experiments(params).items()
    }
    return pd.concat(found, names=["experiment", "outcome"])


def both_counts(params: timing.Params) -> pd.Series:
    """Table 11 at these parameters, with births counted as women and as periods."""
    found = pd.concat([changes(params), changes_in_periods(params)])
    return found.loc[list(found.index.unique("experiment"))]


def control_effects(params: timing.Params) -> pd.Series:
    """The two results of Table 11 that the book leans on most, named as in `headlines`."""
    found = timing.compare(params, timing.top_control(params))["percent_change"]
    return found[OUTCOMES[:2]].add_prefix("control: ")


def gains(params: timing.Params, consumption_only: bool = False) -> pd.Series:
    """Figure 7 at these parameters: percent of lifetime consumption by experiment and quartile."""
    changed = {
        "college risk": timing.college_risk(params),
        "control": timing.top_control(params),
    }
    # The tables' notes explain a gain that nothing matches.
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", "no change in consumption")
        found = {
            name: timing.consumption_equivalent(
                params, p, consumption_only=consumption_only
            )
            for name, p in changed.items()
        }
    return pd.concat(found, names=["experiment", "quartile"])


def headlines(params: timing.Params) -> pd.Series:
    """`changes` and `gains` in one column, under names such as "control: births_by_18"."""
    return _flat(changes(params), gains(params))


def results(params: timing.Params) -> pd.Series:
    """The headlines, with births counted as periods too, and the effects of equal tastes."""
    taste = timing.compare(params, timing.top_taste(params))["percent_change"][OUTCOMES]
    return _flat(both_counts(params), pd.concat({"taste": taste}), gains(params))


def paper_results() -> pd.Series:
    """The paper's values of those `results` that it has."""
    return _flat(paper_headline("Table 11"), paper_headline("Figure 7"))


def _flat(*parts: pd.Series) -> pd.Series:
    joined = pd.concat(parts)
    return joined.set_axis(joined.index.map(": ".join))


def paper_headline(exhibit: str) -> pd.Series:
    """Table 11 or Figure 7 as printed. We read the table's births as periods with a child."""
    as_periods = {f"births_by_{age}": name for age, name in PERIODS.items()}
    return pd.concat(dict(printed("timing", exhibit).rename(index=as_periods).items()))


@cache
def _beside_paper(exhibit: str, consumption_only: bool = False) -> pd.DataFrame:
    welfare = partial(gains, consumption_only=consumption_only)
    compute = both_counts if exhibit == "Table 11" else welfare
    frame = pd.DataFrame(
        {name: compute(timing.Params.load(name)) for name in (*SETS, *_OUR_FITS)}
    )
    frame.insert(0, "paper", paper_headline(exhibit))
    return frame


@builds("Table 11")
def table_11() -> Exhibit:
    """The three experiments in every set, with births counted in both ways."""
    frame = _beside_paper("Table 11")
    return Exhibit(table(frame, 1), beside(frame["paper"], frame[[THEIRS, OURS]]))


@builds("Table 11 counts")
def ways_to_count() -> Exhibit:
    """The evidence on how Table 11 counts births, from the paper's own Table A2 and our solver."""
    printed_model = timing.paper_moments()["paper"]
    as_the_top = printed_model.rename(
        lambda name: re.sub(r"^mother_q\d", "mother_q4", name)
    )
    all_at_top = printed_model[as_the_top.index].set_axis(printed_model.index)
    pairs = {"both, from Table A2": (printed_model, all_at_top)}
    for name, changed in _experiments(solved(THEIRS).params).items():
        pairs[f"{name}, solved"] = (
            solved(THEIRS).moments(),
            timing.solve(changed).moments(),
        )

    paper = printed("timing", "Table 11")
    found = {}
    for case, pair in pairs.items():
        for age, name in PERIODS.items():
            were, are = (
                each.filter(regex=rf"^mother_q\d_{age - YEARS}$") for each in pair
            )
            before, after = (periods_with_child(each)[name].mean() for each in pair)
            reform = case.partition(",")[0]
            found[case, f"by {age}"] = {
                "paper": paper[reform][f"births_by_{age}"],
                "women": 100 * (are.mean() / were.mean() - 1),
                "periods": 100 * (after / before - 1),
                "mean of quartiles": 100 * (are / were - 1).mean(),
            }
    frame = pd.DataFrame(found).T.rename_axis(["experiment", "births"])
    gaps = frame.drop(columns="paper").sub(frame["paper"], axis=0).abs()
    mean_gaps = gaps.filter(like="solved", axis=0).mean()
    return Exhibit(table(frame, 1), alone(mean_gaps, "mean gap, {}"))


@builds("Figure 7")
def figure_7() -> Exhibit:
    """Consumption equivalents by ability quartile, the paper's beside ours."""
    narrow = _beside_paper("Figure 7", True)
    whole = _beside_paper("Figure 7")
    panels = {}
    units = {}
    for frame, suffix in ((narrow, ": consumption only"), (whole, "")):
        for name, title in _WELFARE_TITLES.items():
            shown = frame.loc[name, ["paper", THEIRS, OURS]]
            columns = shown.rename(columns={OURS: "ours"})
            panels[title + suffix] = columns
            units[title + suffix] = (
                f"{'Rise in' if suffix else 'Whole gain, as'} consumption, %"
            )
    chart = plot(panels, kind="bar", x="Ability quartile", y=units)
    rows = beside(whole["paper"], whole[[THEIRS, OURS]])
    rows += beside(narrow["paper"], narrow[THEIRS], f"{{}}, {THEIRS}, consumption only")
    return Exhibit(chart, rows)


@builds("Figure 7 numbers")
def welfare_table() -> Exhibit:
    """Gains in percent of lifetime consumption."""
    frame = _beside_paper("Figure 7").drop(columns="published")
    frame.insert(1, "consumption only", _beside_paper("Figure 7", True)[THEIRS])
    return Exhibit(table(frame, 1))

"""A life without children (Figures 1 to 6, Table 7) and a doubled child benefit (7, 8; Table 8)."""

import warnings
from functools import cache

import numpy as np
import pandas as pd

from fertmodel import ModelWarning
from fertmodel.display import plot, table
from fertmodel.models import careers
from fertmodel.models.careers.workings import DAYS, OCCUPATIONS
from fertmodel.replication.careers.shared import (
    FITS,
    LEGEND,
    MAIN,
    by_fit,
    childless,
    doubled,
    solved,
)
from fertmodel.replication.exhibits import Exhibit, Exhibits, Row, against, alone, beside, printed

_TEXT_ONLY = "Paper: only the numbers in its text, joined by straight lines."


@cache
def _profiles(name: str) -> pd.DataFrame:
    """Means by age, with columns (outcome, scenario)."""
    both = {"baseline": solved(name).profiles(), "no children": childless(name).profiles()}
    return pd.concat(both, axis=1).swaplevel(axis=1)


@cache
def _lifetime(name: str) -> pd.DataFrame:
    with warnings.catch_warnings():  # that the childless have no age at a birth
        warnings.filterwarnings("ignore", "no value for age_at_first_birth", ModelWarning)
        return careers.compare(solved(name).params, childless(name).params)


def _gain(outcome: str) -> pd.DataFrame:
    """The percent change in an outcome without children, by age and fit."""
    both = {name: _profiles(name)[outcome] for name in FITS}
    return by_fit(lambda name: 100 * (both[name]["no children"] / both[name]["baseline"] - 1))


def _at_ages(exhibit: str) -> pd.DataFrame:
    return printed("careers", exhibit).rename(index=float)


def _text(item: str) -> float:
    return printed("careers", "Text")["paper"][item]


def _gain_figure(name: str, outcome: str, what: str, more: list[Row]) -> Exhibit:
    ours, paper = _gain(outcome), _at_ages(name)["paper"]
    rows = beside(paper, ours, "gain at {}")
    chart = plot(
        {**{fit: ours[fit] for fit in FITS}, "paper": paper}, x="Age", y=f"Gain in {what}, %",
        alt=f"By age, the percent gain in {what} without children, in our two fits",
    )  # fmt: skip
    return Exhibit(f"{name}. Without children: {what}", chart, rows + more, _TEXT_ONLY)


def figure_1() -> Exhibit:
    paper, shares = printed("careers", "Figure 1")["paper"], [f"{o}_at_entry" for o in OCCUPATIONS]
    ours = by_fit(lambda n: 100 * (_lifetime(n)["changed"] - _lifetime(n)["baseline"])[shares])
    ours = ours.set_axis(list(OCCUPATIONS))
    rows = beside(paper, ours)
    chart = plot(
        pd.concat([paper, ours], axis=1), kind="bar", x="Occupation", y="Change, percentage points",
        alt="The change in each occupation's share at 15 among women who will have no child",
    )  # fmt: skip
    return Exhibit("Figure 1. Without children: training at 15", chart, rows)


def figure_2() -> Exhibit:
    changes, more = by_fit(lambda name: -_lifetime(name)["percent_change"] / 100), []
    for item, outcome in {"experience": "years_worked", "capital": "human_capital"}.items():
        theirs = _text(f"{item}_elasticity")
        more += against(f"elasticity of {outcome} to fertility", theirs, changes.loc[outcome])
    return _gain_figure("Figure 2", "working", "employment", more)


def figure_3() -> Exhibit:
    shares = {name: _profiles(name)["part_time"] / _profiles(name)["working"] for name in FITS}
    paper = _at_ages("Figure 3")["paper"]
    rows = beside(
        paper, by_fit(lambda n: shares[n]["baseline"]), "part-time share of workers at {}"
    )
    panels = {n: share.rename(columns={"baseline": "with children"}) for n, share in shares.items()}
    alt = "The part-time share of workers by age, with and without children, in our two fits"
    chart = plot(panels, x="Age", y="Part-time share of workers", alt=alt)
    return Exhibit("Figure 3. Without children: part-time work", chart, rows)


def figure_4() -> Exhibit:
    theirs, ours = _text("full_time_wage_gain_40"), _gain("full_time_wage").loc[40]
    more = against("gain at 40 at equal hours", theirs, ours)
    return _gain_figure("Figure 4", "wage", "workers' daily wage", more)


def figure_5() -> Exhibit:
    paper, ours = _at_ages("Figure 5"), {n: _profiles(n)["ability_ratio"] for n in FITS}
    rows = []
    for scenario, theirs in paper.items():
        rows += beside(
            theirs, pd.concat(ours, axis=1).xs(scenario, axis=1, level=1), f"{scenario} at {{}}"
        )
    lines = pd.concat({"paper": paper, "ours": ours[MAIN]}, axis=1).sort_index()
    chart = plot(
        lines.rename(columns={"baseline": "with children"}),
        x="Age",
        y="High-ability workers per low-ability worker",
        alt="The paper's ratio of high- to low-ability workers rises steeply by 35; ours does not",
    )
    note = f"{_TEXT_ONLY} Ours is the set preferred."
    return Exhibit("Figure 5. Selection into work", chart, rows, note)


def figure_6() -> Exhibit:
    gaps, wages = _at_ages("Figure 6"), _profiles(MAIN)["wage"]
    closed = np.log1p(_gain("wage").loc[gaps.index] / 100)
    fall, explained = gaps["baseline"] - gaps["no children"], closed.loc[40] / gaps["baseline"][40]
    rows = beside(fall, closed, "fall in the gap without children at {}")
    rows += against(
        "share of the gap at 40 due to children", _text("gap_share_explained"), explained
    )
    lines = {
        "with children": wages["baseline"],
        **{f"no children, {name}": _profiles(name)["wage"]["no children"] for name in FITS},
        "data: men, imputed": wages["baseline"][gaps.index] * np.exp(gaps["baseline"]),
    }
    alt = "Women's daily wage with and without children, and men's at 25 and 40"
    chart = plot(lines, x="Age", y="Workers' mean wage, euros a day", alt=alt)
    note = "Men's wages are imputed: our women's (preferred) plus the gaps in the paper's text."
    return Exhibit("Figure 6. The gender gap", chart, rows, note)


def table_7() -> Exhibit:
    paper = -printed("careers", "Table 7")["paper"]
    frame = pd.DataFrame({name: careers.career_cost(solved(name).params) for name in FITS})
    for part in ("atrophy", "occupation"):
        frame.loc[f"wages_less_{part}"] = frame.loc["wages"] - frame.loc[part]
    frame = pd.concat([paper, frame.loc[paper.index]], axis=1)
    frame.loc["labour_supply_share"] = 100 * frame.loc["labour_supply"] / frame.loc["total"]
    frame.loc["total_of_childless_income"] = 100 - 100 / (1 + frame.loc["total"] / 100)
    rows = beside(frame["paper"].iloc[:-1], frame[list(FITS)])
    note = (
        "Gains in the present value of income without children, in percent of income with them. "
        f"The last two rows are in percent of the total, and of income without children. {LEGEND}"
    )
    return Exhibit("Table 7. The career cost of children", table(frame, 1), rows, note)


@cache
def _transition(name: str) -> pd.DataFrame:
    return careers.transition(solved(name).params, doubled(name))


def figure_7() -> Exhibit:
    paper = printed("careers", "Figure 7")["paper"]
    ours = pd.DataFrame({name: careers.birth_response(solved(name).params) for name in FITS})
    rows = beside(paper, ours)
    births = by_fit(lambda name: _transition(name)["births"])
    chart = plot(
        births, x="Years since the benefit doubled", y="Change in births, %",
        alt="Births jump when the child benefit doubles, and settle at a much smaller gain",
    )  # fmt: skip
    note = (
        f"The paper has {paper['short_run']:g}% in the first year and {paper['long_run']:g}% in "
        "the long run. Neither is a target of ours."
    )
    return Exhibit("Figure 7. A doubled child benefit: births", chart, rows, note)


@cache
def _cohort(name: str, age: int) -> pd.DataFrame:
    return careers.compare(solved(name).params, doubled(name), age=age)


def figure_8() -> Exhibit:
    def wage_change(name: str) -> pd.Series:
        wage = careers.solve(doubled(name)).profiles()["wage"]
        return 100 * (wage / _profiles(name)["wage"]["baseline"] - 1)

    chart = plot(
        by_fit(wage_change), x="Age", y="Change in workers' daily wage, %",
        alt="The change in the daily wage by age, for women who always had the doubled benefit",
    )  # fmt: skip
    note = "Women who are 15 when the benefit doubles."
    return Exhibit("Figure 8. A doubled child benefit: wages", chart, note=note)


def table_8() -> Exhibit:
    paper = printed("careers", "Table 8")
    ours = {
        name: pd.DataFrame({
            **{f"at_{age}": _cohort(name, age)["changed"] for age in (15, 30)},
            "baseline": _cohort(name, 15)["baseline"],
        }).loc[paper.index]
        for name in FITS
    }  # fmt: skip
    levels = by_fit(lambda name: ours[name]["baseline"])
    rows = beside(paper["baseline"], levels)
    for age in (15, 30):
        after = pd.concat(ours, axis=1).xs(f"at_{age}", axis=1, level=1)
        change = paper[f"at_{age}"] - paper["baseline"]
        rows += beside(change, after - levels, f"{{}}, change if {age} at the reform")
    rows += against(
        "elasticity of human capital to the benefit",
        _text("capital_benefit_elasticity"),
        by_fit(lambda name: _cohort(name, 15)["percent_change"] / 100).loc["human_capital"],
    )
    frame = pd.concat({"paper": paper, **ours}).swaplevel().loc[paper.index]
    note = "Outcomes at 60, by her age when the benefit doubles."
    return Exhibit("Table 8. A doubled child benefit: cohorts", table(frame, 2), rows, note)


def welfare() -> Exhibit:
    def worth(name: str) -> pd.Series:
        base, solution = solved(name).params, careers.solve(doubled(name))
        found = {
            "never having a child": childless(name).params,
            "a doubled child benefit": solution.params,
        }
        gains = {k: careers.consumption_equivalent(base, p)["all"] for k, p in found.items()}
        extra = benefit_paid(solution) - benefit_paid(solved(name))
        return pd.Series(gains | {"its cost in child benefit": extra})

    frame = by_fit(worth).rename_axis("euros a day")
    rows = alone(frame[MAIN])
    note = (
        "What each change is worth to a girl of 15, as a sum paid to her every day from 18 to 60. "
        "A wife keeps half of a benefit, and her husband's half is not counted."
    )
    return Exhibit("Welfare", table(frame, 2), rows, note)


def benefit_paid(solution: careers.Solution) -> float:
    """The child benefit per woman, as a constant daily sum from 18 to 60 of equal present value."""
    p, profiles = solution.params, solution.profiles()
    daily = (profiles["mother"] + profiles["two_children"]) * p.child_benefit / DAYS
    return float(np.average(daily, weights=p.discount**profiles.index))


EXHIBITS: Exhibits = {
    "Figure 1": figure_1,
    "Figure 2": figure_2,
    "Figure 3": figure_3,
    "Figure 4": figure_4,
    "Figure 5": figure_5,
    "Figure 6": figure_6,
    "Table 7": table_7,
    "Figure 7": figure_7,
    "Figure 8": figure_8,
    "Table 8": table_8,
    "Welfare": welfare,
}

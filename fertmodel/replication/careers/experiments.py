"""A life without children (Figures 1 to 6, Table 7) and a doubled child benefit (7, 8; Table 8)."""

import warnings
from functools import cache

import numpy as np
import pandas as pd

from fertmodel import ModelWarning
from fertmodel.display import plot, table
from fertmodel.models import careers
from fertmodel.models.careers.primitives import DAYS
from fertmodel.models.careers.states import OCCUPATIONS
from fertmodel.replication.careers.shared import (
    FITS,
    MAIN,
    by_fit,
    childless,
    doubled,
    solved,
)
from fertmodel.replication.exhibits import (
    Exhibit,
    Row,
    against,
    alone,
    beside,
    builds,
    printed,
)


@cache
def _profiles(name: str) -> pd.DataFrame:
    """Means by age, with columns (outcome, scenario)."""
    both = {
        "baseline": solved(name).profiles(),
        "no children": childless(name).profiles(),
    }
    return pd.concat(both, axis=1).swaplevel(axis=1)


@cache
def _lifetime(name: str) -> pd.DataFrame:
    with warnings.catch_warnings():  # that the childless have no age at a birth
        warnings.filterwarnings(
            "ignore", "no value for age_at_first_birth", ModelWarning
        )
        return careers.compare(solved(name).params, childless(name).params)


def _gain(outcome: str) -> pd.DataFrame:
    """The percent change in an outcome without children, by age and fit."""
    both = {name: _profiles(name)[outcome] for name in FITS}
    return by_fit(
        lambda name: 100 * (both[name]["no children"] / both[name]["baseline"] - 1)
    )


def _at_ages(exhibit: str) -> pd.DataFrame:
    return printed("careers", exhibit).rename(index=float)


def _text(item: str) -> float:
    return printed("careers", "Text")["paper"][item]


def _gain_figure(name: str, outcome: str, what: str, more: list[Row]) -> Exhibit:
    ours = _gain(outcome)
    paper = _at_ages(name)["paper"]
    chart = plot({**ours, "paper": paper}, x="Age", y=f"Gain in {what}, %")
    return Exhibit(chart, beside(paper, ours, "gain at {}") + more)


@builds("Figure 1")
def figure_1() -> Exhibit:
    """How the occupations chosen at 15 would change if women could have no children."""
    paper = printed("careers", "Figure 1")["paper"]
    shares = [f"{o}_at_entry" for o in OCCUPATIONS]
    ours = by_fit(
        lambda n: 100 * (_lifetime(n)["changed"] - _lifetime(n)["baseline"])[shares]
    )
    ours = ours.set_axis(list(OCCUPATIONS))
    rows = beside(paper, ours)
    chart = plot(
        pd.concat([paper, ours], axis=1),
        kind="bar",
        x="Occupation",
        y="Change, percentage points",
    )
    return Exhibit(chart, rows)


@builds("Figure 2")
def figure_2() -> Exhibit:
    """How much more women would work, by age, if they could have no children."""
    changes = by_fit(lambda name: -_lifetime(name)["percent_change"] / 100)
    more = []
    for item, outcome in {
        "experience": "years_worked",
        "capital": "human_capital",
    }.items():
        theirs = _text(f"{item}_elasticity")
        more += against(
            f"elasticity of {outcome} to fertility", theirs, changes.loc[outcome]
        )
    return _gain_figure("Figure 2", "working", "employment", more)


@builds("Figure 3")
def figure_3() -> Exhibit:
    """The part-time share of workers by age, with and without children, in our two fits."""
    shares = {
        name: _profiles(name)["part_time"] / _profiles(name)["working"] for name in FITS
    }
    paper = _at_ages("Figure 3")["paper"]
    ours = by_fit(lambda name: shares[name]["baseline"])
    panels = {
        n: share.rename(columns={"baseline": "with children"})
        for n, share in shares.items()
    }
    chart = plot(panels, x="Age", y="Part-time share of workers")
    return Exhibit(chart, beside(paper, ours, "part-time share of workers at {}"))


@builds("Figure 4")
def figure_4() -> Exhibit:
    """How much higher workers' daily wage would be, by age, without children."""
    theirs = _text("full_time_wage_gain_40")
    ours = _gain("full_time_wage").loc[40]
    more = against("gain at 40 at equal hours", theirs, ours)
    return _gain_figure("Figure 4", "wage", "workers' daily wage", more)


@builds("Figure 5")
def figure_5() -> Exhibit:
    """The paper's ratio of high- to low-ability workers rises steeply by 35; ours does not."""
    paper = _at_ages("Figure 5")
    ours = {n: _profiles(n)["ability_ratio"] for n in FITS}
    rows = []
    for scenario, theirs in paper.items():
        fits = pd.DataFrame({name: ours[name][scenario] for name in FITS})
        rows += beside(theirs, fits, f"{scenario} at {{}}")
    lines = pd.concat({"paper": paper, "ours": ours[MAIN]}, axis=1).sort_index()
    lines = lines.rename(columns={"baseline": "with children"})
    return Exhibit(
        plot(lines, x="Age", y="High-ability workers per low-ability worker"), rows
    )


@builds("Figure 6")
def figure_6() -> Exhibit:
    """Wages by age, and how much of the gap from men's is due to children."""
    gaps = _at_ages("Figure 6")
    wages = _profiles(MAIN)["wage"]
    closed = np.log1p(_gain("wage").loc[gaps.index] / 100)
    fall = gaps["baseline"] - gaps["no children"]
    share = closed.loc[40] / gaps["baseline"][40]
    rows = beside(fall, closed, "fall in the gap without children at {}")
    rows += against(
        "share of the gap at 40 due to children", _text("gap_share_explained"), share
    )
    lines = {
        "with children": wages["baseline"],
        **{
            f"no children, {name}": _profiles(name)["wage"]["no children"]
            for name in FITS
        },
        "data: men, imputed": wages["baseline"][gaps.index] * np.exp(gaps["baseline"]),
    }
    return Exhibit(plot(lines, x="Age", y="Workers' mean wage, euros a day"), rows)


@builds("Table 7")
def table_7() -> Exhibit:
    """The income that women lose by having children, and its parts."""
    paper = -printed("careers", "Table 7")["paper"]
    frame = by_fit(lambda name: careers.career_cost(solved(name).params))
    for part in ("atrophy", "occupation"):
        frame.loc[f"wages_less_{part}"] = frame.loc["wages"] - frame.loc[part]
    frame = pd.concat([paper, frame.loc[paper.index]], axis=1)
    frame.loc["labour_supply_share"] = (
        100 * frame.loc["labour_supply"] / frame.loc["total"]
    )
    frame.loc["total_of_childless_income"] = 100 - 100 / (1 + frame.loc["total"] / 100)
    return Exhibit(table(frame, 1), beside(frame["paper"].iloc[:-1], frame[list(FITS)]))


@cache
def _births_by_year(name: str) -> pd.Series:
    return careers.transition(solved(name).params, doubled(name))["births"]


@builds("Figure 7")
def figure_7() -> Exhibit:
    """The change in births in each year after the child benefit doubles."""
    paper = printed("careers", "Figure 7")["paper"]
    ours = by_fit(lambda name: careers.birth_response(solved(name).params))
    chart = plot(
        by_fit(_births_by_year),
        x="Years since the benefit doubled",
        y="Change in births, %",
    )
    note = "The paper has {short_run:g}% in the first year and {long_run:g}% in the long run."
    return Exhibit(chart, beside(paper, ours), note.format(**paper))


@cache
def _cohort(name: str, age: int) -> pd.DataFrame:
    return careers.compare(solved(name).params, doubled(name), age=age)


@builds("Figure 8")
def figure_8() -> Exhibit:
    """The change in the daily wage by age, for women who always had the doubled benefit."""

    def wage_change(name: str) -> pd.Series:
        wage = careers.solve(doubled(name)).profiles()["wage"]
        return 100 * (wage / _profiles(name)["wage"]["baseline"] - 1)

    return Exhibit(
        plot(by_fit(wage_change), x="Age", y="Change in workers' daily wage, %")
    )


@builds("Table 8")
def table_8() -> Exhibit:
    """What a doubled child benefit does to a woman's life, by her age at the reform."""
    paper = printed("careers", "Table 8")
    ours = {}
    for name in FITS:
        columns = {f"at_{age}": _cohort(name, age)["changed"] for age in (15, 30)}
        ours[name] = pd.DataFrame(columns).assign(
            baseline=_cohort(name, 15)["baseline"]
        )
    levels = by_fit(lambda name: ours[name]["baseline"])
    rows = beside(paper["baseline"], levels)
    for age in (15, 30):
        after = pd.concat(ours, axis=1).xs(f"at_{age}", axis=1, level=1)
        change = paper[f"at_{age}"] - paper["baseline"]
        rows += beside(change, after - levels, f"{{}}, change if {age} at the reform")
    item = "elasticity of human capital to the benefit"
    theirs = _text("capital_benefit_elasticity")
    changes = by_fit(lambda name: _cohort(name, 15)["percent_change"] / 100)
    rows += against(item, theirs, changes.loc["human_capital"])
    frame = pd.concat({"paper": paper, **ours}).swaplevel().loc[paper.index]
    return Exhibit(table(frame, 2), rows)


@builds("Welfare")
def welfare() -> Exhibit:
    """What having no child, and a doubled benefit, are worth to a girl of 15."""

    def worth(name: str) -> pd.Series:
        base = solved(name).params
        solution = careers.solve(doubled(name))
        found = {
            "never having a child": childless(name).params,
            "a doubled child benefit": solution.params,
        }
        gains = {
            k: careers.consumption_equivalent(base, p)["all"] for k, p in found.items()
        }
        extra = benefit_paid(solution) - benefit_paid(solved(name))
        return pd.Series(gains | {"its cost in child benefit": extra})

    frame = by_fit(worth).rename_axis("euros a day")
    return Exhibit(table(frame, 2), alone(frame[MAIN]))


def benefit_paid(solution: careers.Solution) -> float:
    """The child benefit per woman, as a constant daily sum from 18 to 60 of equal present value."""
    p = solution.params
    profiles = solution.profiles()
    daily = (profiles["mother"] + profiles["two_children"]) * p.child_benefit / DAYS
    return float(np.average(daily, weights=p.discount**profiles.index))

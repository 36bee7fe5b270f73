"""The national calibration, and what family planning adds to persistence."""

import numpy as np
import pandas as pd

from fertmodel.display import plot, table
from fertmodel.models import mobility
from fertmodel.models.mobility.parents import planning_cost
from fertmodel.replication.exhibits import (
    Exhibit,
    Row,
    against,
    alone,
    beside,
    beside_data,
    builds,
    printed,
)
from fertmodel.replication.mobility.facts import SCHOOLING, birth_shares, quoted
from fertmodel.replication.mobility.shared import ONE_YEAR_SETS, SETS, solved


def added_by_planning(slope: pd.Series) -> float:
    """The first slope of Table 2.7 less the last."""
    return slope["family planning"] - slope["Becker-Tomes"]


def boost_by_recipe(solution: mobility.Solution, dropouts: int) -> float:
    """Section 2.3.3's ω, if the poorest `dropouts` percent stand for those who left high school.

    A year of delay adds a tenth of the gap between their children and graduates' children.
    """
    p = solution.params
    parents = solution.profiles()
    child = np.log(parents["child_income"])
    gap = (
        child[child.index > 100 * (1 - p.college_share)].mean()
        - child.loc[:dropouts].mean()
    )
    return float(
        np.expm1(gap / 10 - p.investment_return * np.log1p(parents["growth"][50]))
    )


def _parameters(sets: tuple[str, ...]) -> pd.DataFrame:
    frame = pd.DataFrame({name: dict(solved(name).params) for name in sets})
    return frame[frame.nunique(axis=1) > 1]


@builds("Table 2.6")
def table_2_6() -> Exhibit:
    """The printed parameters beside our estimates."""
    too_soon = mobility.survey_facts()["years_too_soon"]["all", "all"]
    rows = [Row("years too soon", quoted("years_too_soon"), too_soon)]
    boosts = pd.Series(
        {poor: boost_by_recipe(solved("preferred"), poor) for poor in (10, 40)}
    )
    rows += alone(boosts, "late_boost by the text's recipe, poorest {}%")
    return Exhibit(table(_parameters(SETS)), rows)


def _moments(sets: tuple[str, ...]) -> pd.DataFrame:
    return mobility.paper_moments().assign(
        **{name: solved(name).moments() for name in sets}
    )


@builds("Targets")
def targets() -> Exhibit:
    """The targets of section 2.3.3."""
    frame = _moments(SETS)
    rows = beside_data(frame, frame[list(SETS)])
    digits = {"upward_mobility": 1}
    return Exhibit(table(frame, digits), rows)


@builds("Figure 2.4")
def figure_2_4() -> Exhibit:
    """A child's mean rank by her parent's, with the line that measures mobility."""
    solution = solved("preferred")
    slope, upward = solution.moments()[["rank_slope", "upward_mobility"]]
    lines = solution.profiles()["child_rank"].to_frame("mean rank")
    lines["fitted line"] = upward + slope * (lines.index - 25)
    return Exhibit(plot(lines, x="Parent's rank", y="Child's rank"))


@builds("Figure 2.6")
def figure_2_6() -> Exhibit:
    """The cost of family planning."""
    chances = pd.Index(np.linspace(0.05, 1, 20), name="chance")
    params = solved("preferred").params
    incomes = solved("preferred").profiles()["income"]
    costs = {
        f"rank {r}": 100 * planning_cost(params, incomes[r], chances.to_numpy())
        for r in (10, 50, 90)
    }
    chart = plot(
        pd.DataFrame(costs, chances),
        x="Chance of an early birth",
        y="Cost, % of consumption",
    )
    at_median = planning_cost(params, np.ones(1), 0.2).item()
    return Exhibit(
        chart, [Row("cost of a chance of 0.2", quoted("planning_cost"), at_median)]
    )


@builds("Figure 2.7")
def figure_2_7() -> Exhibit:
    """Unintended and early births by education, in the survey and two sets of parameters."""

    def by_education(what: str) -> pd.DataFrame:
        survey = birth_shares(what)
        ours = {name: solved(name).moments()[survey.index] for name in SETS}
        return pd.DataFrame({**ours, "data": survey}).set_axis(list(SCHOOLING.values()))

    chart = plot(
        {
            "Unintended births": by_education("unintended"),
            "Early births": by_education("early"),
        },
        x="Education, as a band of income",
        y="Share of births",
    )
    survey = pd.concat(map(birth_shares, ("unintended", "early")))
    others = ["unintended_some_college", "early_high_school", "early_some_college"]
    rows = beside(
        mobility.paper_moments()["data"][["early_college"]], survey, "{}, survey"
    )
    rows += alone(
        (solved("preferred").moments() - survey)[others], "{}, preferred less survey"
    )
    return Exhibit(chart, rows)


@builds("Figure 2.8")
def figure_2_8() -> Exhibit:
    """Mobility with and without planning."""
    planning = solved("preferred")
    all_early = mobility.solve(planning.params.replace(taste_mean=2, taste_sd=0.01))
    both = {"with planning": planning, "Becker-Tomes": all_early}
    chart = plot(
        {name: each.profiles()["child_rank"] for name, each in both.items()},
        x="Parent's rank",
        y="Child's mean rank",
    )
    return Exhibit(chart)


def _steps(sets: tuple[str, ...]) -> pd.DataFrame:
    ours = {name: mobility.decompose(solved(name).params).unstack() for name in sets}
    frame = pd.DataFrame({"paper": printed("mobility", "Table 2.7").unstack(), **ours})
    return frame.rename_axis(["measure", "step"])


def _added(slopes: pd.DataFrame) -> list[Row]:
    added = slopes.apply(added_by_planning)
    return against("rank_slope, added by planning", added["paper"], added.drop("paper"))


@builds("Table 2.7")
def table_2_7() -> Exhibit:
    """What family planning adds to persistence."""
    frame = _steps(SETS)
    rows = beside(frame["paper"], frame[list(SETS)]) + _added(frame.loc["rank_slope"])
    return Exhibit(table(frame, {"upward_mobility": 1}), rows)


@builds("One year of delay")
def one_year() -> Exhibit:
    """The sets that count one year of delay."""
    slopes = _steps(ONE_YEAR_SETS).loc["rank_slope"]
    frame = pd.concat(
        {
            "moments": _moments(ONE_YEAR_SETS),
            "Table 2.7's slope": slopes,
            "parameters": _parameters(ONE_YEAR_SETS),
        }
    )
    return Exhibit(
        table(frame.rename_axis([None, None]), {"upward_mobility": 1}), _added(slopes)
    )

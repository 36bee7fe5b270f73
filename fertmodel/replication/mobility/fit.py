"""The national calibration, and what family planning adds to persistence."""

import numpy as np
import pandas as pd

from fertmodel.display import plot, table
from fertmodel.models import mobility
from fertmodel.models.mobility.workings import planning_cost
from fertmodel.replication.exhibits import Exhibit, Exhibits, Row, against, alone, beside, printed
from fertmodel.replication.mobility.facts import SCHOOLING, birth_shares, quoted
from fertmodel.replication.mobility.shared import LEGEND, ONE_YEAR_SETS, SETS, solved


def added_by_planning(slope: pd.Series) -> float:
    """The first slope of Table 2.7 less the last."""
    return slope["family planning"] - slope["Becker-Tomes"]


def boost_by_recipe(solution: mobility.Solution, dropouts: int) -> float:
    """Section 2.3.3's ω, if the poorest `dropouts` percent stand for those who left high school.

    A year of delay adds a tenth of the gap between their children and graduates' children.
    """
    p, parents = solution.params, solution.profiles()
    child = np.log(parents["child_income"])
    gap = child[child.index > 100 * (1 - p.college_share)].mean() - child.loc[:dropouts].mean()
    return float(np.expm1(gap / 10 - p.investment_return * np.log1p(parents["growth"][50])))


def _parameters(sets: tuple[str, ...]) -> pd.DataFrame:
    frame = pd.DataFrame({name: dict(solved(name).params) for name in sets})
    return frame[frame.nunique(axis=1) > 1]


def table_2_6() -> Exhibit:
    too_soon = mobility.survey_facts()["years_too_soon"]["all", "all"]
    rows = [Row("years too soon", quoted("years_too_soon"), too_soon)]
    boosts = pd.Series({poor: boost_by_recipe(solved("preferred"), poor) for poor in (10, 40)})
    rows += alone(boosts, "late_boost by the text's recipe, poorest {}%")
    note = f"The parameters that our fit moves. {LEGEND}"
    return Exhibit("Table 2.6. Parameters", table(_parameters(SETS)), rows, note)


def _moments(sets: tuple[str, ...]) -> pd.DataFrame:
    stated = mobility.paper_moments()
    frame = stated["data"].fillna(stated["paper"]).to_frame("paper")
    return frame.assign(**{name: solved(name).moments() for name in sets})


def targets() -> Exhibit:
    frame = _moments(SETS)
    rows = beside(frame["paper"], frame[list(SETS)])
    digits = {"upward_mobility": 1}
    return Exhibit("The targets of section 2.3.3", table(frame, digits), rows, LEGEND)


def figure_2_4() -> Exhibit:
    solution = solved("preferred")
    slope, upward = solution.moments()[["rank_slope", "upward_mobility"]]
    lines = solution.profiles()["child_rank"].to_frame("mean rank")
    lines["fitted line"] = upward + slope * (lines.index - 25)
    chart = plot(
        lines, x="Parent's rank", y="Child's rank",
        alt="The child's mean rank against the parent's, with a fitted line",
    )  # fmt: skip
    note = "Ours, at preferred. RM is the line's slope, and AM its height at 25."
    return Exhibit("Figure 2.4. Measuring mobility", chart, note=note)


def figure_2_6() -> Exhibit:
    chances = pd.Index(np.linspace(0.05, 1, 20), name="chance")
    params, incomes = solved("preferred").params, solved("preferred").profiles()["income"]
    costs = {
        f"rank {r}": 100 * planning_cost(params, incomes[r], chances.to_numpy())
        for r in (10, 50, 90)
    }
    chart = plot(
        pd.DataFrame(costs, chances), x="Chance of an early birth", y="Cost, % of consumption",
        alt="The cost of family planning against the chance of an early birth, at three incomes",
    )  # fmt: skip
    row = Row(
        "cost of a chance of 0.2",
        quoted("planning_cost"),
        planning_cost(params, np.ones(1), 0.2).item(),
    )
    note = "Ours, at preferred, which keeps the printed costs."
    return Exhibit("Figure 2.6. The cost of family planning", chart, [row], note)


def figure_2_7() -> Exhibit:
    def by_education(what: str) -> pd.DataFrame:
        survey = birth_shares(what)
        ours = {name: solved(name).moments()[survey.index] for name in SETS}
        return pd.DataFrame({**ours, "data": survey}).set_axis(list(SCHOOLING.values()))

    chart = plot(
        {"Unintended births": by_education("unintended"), "Early births": by_education("early")},
        x="Education, as a band of income",
        y="Share of births",
        alt="Unintended and early births by education, in the survey and two sets of parameters",
    )
    survey = pd.concat(map(birth_shares, ("unintended", "early")))
    others = ["unintended_some_college", "early_high_school", "early_some_college"]
    rows = beside(mobility.paper_moments()["data"][["early_college"]], survey, "{}, survey")
    rows += alone((solved("preferred").moments() - survey)[others], "{}, preferred less survey")
    return Exhibit("Figure 2.7. The fit", chart, rows, f"Data: our survey aggregates. {LEGEND}")


def figure_2_8() -> Exhibit:
    planning = solved("preferred")
    all_early = mobility.solve(planning.params.replace(taste_mean=2, taste_sd=0.01))
    both = {"with planning": planning, "Becker-Tomes": all_early}
    chart = plot(
        {name: each.profiles()["child_rank"] for name, each in both.items()}, x="Parent's rank",
        y="Child's mean rank", alt="Children's ranks with and without family planning",
    )  # fmt: skip
    note = "Ours, at preferred."
    return Exhibit("Figure 2.8. Mobility with and without planning", chart, note=note)


def _steps(sets: tuple[str, ...]) -> pd.DataFrame:
    ours = {name: mobility.decompose(solved(name).params).unstack() for name in sets}
    frame = pd.DataFrame({"paper": printed("mobility", "Table 2.7").unstack(), **ours})
    return frame.rename_axis(["measure", "step"])


def _added(slopes: pd.DataFrame) -> list[Row]:
    added = slopes.apply(added_by_planning)
    return against("rank_slope, added by planning", added["paper"], added.drop("paper"))


def table_2_7() -> Exhibit:
    frame = _steps(SETS)
    rows = beside(frame["paper"], frame[list(SETS)]) + _added(frame.loc["rank_slope"])
    content = table(frame, {"upward_mobility": 1})
    return Exhibit("Table 2.7. What family planning adds to persistence", content, rows, LEGEND)


def one_year() -> Exhibit:
    slopes = _steps(ONE_YEAR_SETS).loc["rank_slope"]
    frame = pd.concat({
        "moments": _moments(ONE_YEAR_SETS), "Table 2.7's slope": slopes,
        "parameters": _parameters(ONE_YEAR_SETS),
    })  # fmt: skip
    rows = _added(slopes)
    note = "published is our solver at Table 2.6. The other two are our fits."
    content = table(frame.rename_axis([None, None]), {"upward_mobility": 1})
    return Exhibit("The sets that count one year of delay", content, rows, note)


EXHIBITS: Exhibits = {
    "Figure 2.4": figure_2_4,
    "Table 2.6": table_2_6,
    "Targets": targets,
    "Figure 2.6": figure_2_6,
    "Figure 2.7": figure_2_7,
    "Figure 2.8": figure_2_8,
    "Table 2.7": table_2_7,
    "One year of delay": one_year,
}

"""This model's answers to the questions that `fertmodel.models` puts to all six."""

from typing import Any

import numpy as np
import pandas as pd

from fertmodel.models.common.answers import Answers
from fertmodel.models.family_policy.experiments import consumption_equivalent
from fertmodel.models.family_policy.params import Params
from fertmodel.models.family_policy.path import FEWEST_DECADES, transition
from fertmodel.models.family_policy.primitives import YEARS
from fertmodel.models.family_policy.solution import Solution, solve_with


def _outcomes(solution: Solution) -> pd.Series:
    return solution.outcomes().rename({"fertility": "births"})


def _household_income(solution: Solution) -> float:
    """The decades from 20, 30 and 40 are the nearest to the usual ages. The first counts half."""
    by_decade = solution.profiles()["earnings"].loc[[20, 30, 40]]
    return float(np.average(by_decade, weights=[0.5, 1, 1]) / YEARS)


def _solve_both(
    baseline: Params, changed: Params, **grids: Any
) -> tuple[Solution, Solution]:
    return solve_with(baseline, baseline, grids), solve_with(changed, baseline, grids)


def _welfare(baseline: Params, changed: Params, **grids: Any) -> pd.Series:
    return pd.Series({"all": consumption_equivalent(baseline, changed, **grids)})


def _transition(
    baseline: Params, changed: Params, years: int, **grids: Any
) -> pd.DataFrame:
    """A decade is dated by its first year."""
    decades = FEWEST_DECADES + years // YEARS
    path = transition(baseline, changed, decades=decades, **grids).path
    kept = path.drop(columns=["welfare", "goods_gap"])
    levels = kept.rename(columns={"fertility": "births"})
    change = 100 * (levels.loc[1:] / levels.loc[0] - 1)
    return change.set_axis(YEARS * (change.index - 1) + 1)


ANSWERS = Answers(
    outcomes=_outcomes,
    household_income=_household_income,
    bonus="bonus",
    welfare=_welfare,
    transition=_transition,
    solve_both=_solve_both,
)

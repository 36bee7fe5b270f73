"""This model's answers to the questions that `fertmodel.models` puts to all six."""

from typing import Any

import numpy as np
import pandas as pd

from fertmodel.models.common.answers import Answers
from fertmodel.models.mobility.experiments import consumption_equivalent, transition
from fertmodel.models.mobility.params import Params
from fertmodel.models.mobility.solution import Solution

# The model has no ages, so both are assumed. The paper puts an early birth in the early twenties.
EARLY_AGE = 22
GENERATION = 25


def _outcomes(solution: Solution) -> pd.Series:
    """Every parent has one child, and chooses only when."""
    found = solution.moments()
    age = EARLY_AGE + solution.params.delay_years * (1 - found["early_all"])
    return pd.concat([pd.Series({"births": 1.0, "age_at_first_birth": age}), found])


def _household_income(solution: Solution) -> float:
    return float(solution.society.mass @ np.exp(solution.society.grid))


def _welfare(baseline: Params, changed: Params, **settings: Any) -> pd.Series:
    return consumption_equivalent(baseline, changed, **settings).drop("long_run")


def _transition(
    baseline: Params, changed: Params, years: int, **settings: Any
) -> pd.DataFrame:
    ranks = transition(
        baseline, changed, generations=years // GENERATION + 1, **settings
    )
    path = pd.DataFrame({"births": 0.0, "mean_rank": 100 * (ranks / ranks[0] - 1)})
    return path.set_axis(GENERATION * path.index)


ANSWERS = Answers(
    outcomes=_outcomes,
    household_income=_household_income,
    bonus="birth_bonus",
    welfare=_welfare,
    transition=_transition,
)

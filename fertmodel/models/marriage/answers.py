"""This model's answers to the questions that `fertmodel.models` puts to all six."""

import numpy as np
import pandas as pd

from fertmodel.models.common.answers import Answers
from fertmodel.models.common.results import ratio
from fertmodel.models.marriage.experiments import utility_equivalent
from fertmodel.models.marriage.params import FIRST_AGE, YEARS, Params
from fertmodel.models.marriage.population import CHILDREN
from fertmodel.models.marriage.recipe import paper_moments
from fertmodel.models.marriage.solution import Solution


def _outcomes(solution: Solution) -> pd.Series:
    """Births are those by 44, and each is dated in the middle of its year."""
    births = solution.cohort.births
    first = births @ (CHILDREN == 0)
    ages = FIRST_AGE + np.arange(YEARS) + 0.5
    mean_age = float(ratio(first @ ages, first.sum()))
    lives = {"births": births.sum(), "age_at_first_birth": mean_age}
    return pd.concat([pd.Series(lives), solution.moments()])


def _welfare(baseline: Params, changed: Params) -> pd.Series:
    """The model has no money, so this rests on the assumed `income_utility`.

    The groups are single women. "all" is a woman who enters the model, and so is childless.
    """
    gains = 100 * utility_equivalent(baseline, changed) / baseline.income_utility
    return pd.concat([gains.add_prefix("children_"), pd.Series({"all": gains[0]})])


ANSWERS = Answers(
    outcomes=_outcomes,
    household_income=lambda _: 1.0,  # the bonus is in years of it
    bonus="birth_bonus",
    welfare=_welfare,
    printed=lambda name: paper_moments(1995 if name.endswith("1995") else 1973),
)

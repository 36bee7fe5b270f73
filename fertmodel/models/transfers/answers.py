"""This model's answers to the questions that `fertmodel.models` puts to all six."""

from typing import Any

import pandas as pd

from fertmodel.models.common.answers import PRIME_AGES, Answers
from fertmodel.models.transfers.experiments import transition
from fertmodel.models.transfers.household import MONTHS
from fertmodel.models.transfers.params import Params
from fertmodel.models.transfers.solution import Solution
from fertmodel.models.transfers.welfare import consumption_equivalent


def _outcomes(solution: Solution) -> pd.Series:
    return solution.outcomes().rename({"completed_fertility": "births"})


def _household_income(solution: Solution) -> float:
    means = solution.profiles().loc[PRIME_AGES].mean()
    return float(MONTHS * (means["earnings", "all"] + means["husband_earnings", "all"]))


def _transition(
    baseline: Params, changed: Params, years: int, **settings: Any
) -> pd.DataFrame:
    """Once every woman of childbearing age has always known of the change, births stay put."""
    births = transition(baseline, changed, **settings).sum(axis=1)
    change = 100 * (births / births[0] - 1)
    return change.reindex(range(years + 1), method="ffill").to_frame("births")


ANSWERS = Answers(
    outcomes=_outcomes,
    household_income=_household_income,
    bonus="cheque",
    welfare=consumption_equivalent,
    transition=_transition,
)

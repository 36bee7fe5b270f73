"""This model's answers to the questions that `fertmodel.models` puts to all six."""

from typing import Any

import numpy as np
import pandas as pd

from fertmodel.models.careers import outcomes, primitives
from fertmodel.models.careers import states as st
from fertmodel.models.careers.experiments import transition, value_at_15
from fertmodel.models.careers.params import Params
from fertmodel.models.careers.solution import Solution, solve
from fertmodel.models.common.answers import PRIME_AGES, Answers
from fertmodel.numerics.jit import Floats


def _outcomes(solution: Solution) -> pd.Series:
    entry = solution.solved.entry.sum(axis=1)
    found = outcomes.lifetime(solution.params, solution.totals, entry)
    return found.rename({"children": "births"})


def _husbands_pay(solution: Solution) -> Floats:
    """Summed over the wives in each [period, cell]."""
    p = solution.params
    married = primitives.cells(p, solution.solved.grid).married
    return married * np.einsum("tfjc,tj->tc", solution.path, primitives.husband_pay(p))


def _household_income(solution: Solution) -> float:
    daily = solution.totals["earnings"] + _husbands_pay(solution).sum(axis=1)
    return float(primitives.DAYS * daily.loc[PRIME_AGES].mean())


def _welfare(baseline: Params, changed: Params, **settings: Any) -> pd.Series:
    """Utility is linear, so this is her gain in value over the present value of her consumption."""
    old = solve(baseline, **settings)
    new = solve(changed, **settings)
    own = primitives.own_consumption(baseline, old.solved.grid)
    daily = np.einsum("tfjc,fjc->tc", old.path, own) + _husbands_pay(old) / 2
    discounted = baseline.discount ** (st.AGES - st.ENTRY_AGE) @ daily
    consumed = discounted.reshape(-1, st.TYPES).sum(axis=0)
    gained = primitives.type_shares(baseline) * (value_at_15(new) - value_at_15(old))
    names = [f"type_{k + 1}" for k in range(st.TYPES)]
    by_type = pd.DataFrame({"gained": gained, "consumed": consumed}, names)
    by_type.loc["all"] = by_type.sum()
    return 100 * by_type["gained"] / by_type["consumed"]


def _transition(
    baseline: Params, changed: Params, years: int, **settings: Any
) -> pd.DataFrame:
    return transition(baseline, changed, years=years, **settings)


ANSWERS = Answers(
    outcomes=_outcomes,
    household_income=_household_income,
    bonus="birth_bonus",
    welfare=_welfare,
    transition=_transition,
)

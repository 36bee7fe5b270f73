"""This model's answers to the questions that `fertmodel.models` puts to all six."""

from typing import Any

import numpy as np
import pandas as pd

from fertmodel.models.common.answers import PRIME_AGES, Answers
from fertmodel.models.timing.experiments import equal_gifts, on_one_grid
from fertmodel.models.timing.extending.own import Kinds
from fertmodel.models.timing.forward import total
from fertmodel.models.timing.params import Params
from fertmodel.models.timing.recipe import paper_moments, targets
from fertmodel.models.timing.solution import Solution, solve
from fertmodel.models.timing.states import ABILITIES, AGES


def _outcomes(solution: Solution) -> pd.Series:
    return solution.outcomes()["all"].rename({"ever_mother": "births"})


def _household_income(solution: Solution) -> float:
    solved = solution.solved
    women = solution.women
    kinds = Kinds(solution.params)
    s = solved.space.states
    mass = women.mass.sum(axis=1)
    hers = kinds.each(solved.given["earnings"], s) * total(
        women.mass, solved.policy.work
    )
    his = kinds.each(solved.given["husband_earnings"], s) * s.married * mass
    counted = (AGES[s.period] >= PRIME_AGES.start) & (AGES[s.period] <= PRIME_AGES.stop)
    return float(counted @ (hers + his) / (counted @ mass))


def _solve_both(
    baseline: Params, changed: Params, **settings: Any
) -> tuple[Solution, Solution]:
    grid = settings.get("asset_points"), settings.get("asset_top")
    if settings.keys() <= {"asset_points", "asset_top"}:
        return on_one_grid(baseline, changed, *grid)
    return on_one_grid(solve(baseline, **settings), solve(changed, **settings), *grid)


def _welfare(baseline: Params, changed: Params, **settings: Any) -> pd.Series:
    """For "all", she does not yet know her quartile."""
    both = _solve_both(baseline, changed, **settings)
    gifts = np.append(equal_gifts(*both), equal_gifts(*both, veiled=True))
    return pd.Series(100 * gifts, [*ABILITIES, "all"])


def _printed(name: str) -> pd.DataFrame:
    """The paper prints no moments for the later cohort, so those data are ours."""
    if name.endswith("nlsy97"):
        return targets("nlsy97").to_frame("data").assign(paper=np.nan)
    return paper_moments()


ANSWERS = Answers(
    outcomes=_outcomes,
    household_income=_household_income,
    bonus="birth_bonus",
    welfare=_welfare,
    solve_both=_solve_both,
    printed=_printed,
)

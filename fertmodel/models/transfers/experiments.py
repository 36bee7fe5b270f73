"""Reforms in the long run and along the transition (section 5). A reform changes parameters."""

from itertools import islice

import numpy as np
import pandas as pd

from fertmodel._errors import warn_if_missing
from fertmodel.models.common.cohorts import calendar_path
from fertmodel.models.common.results import ratio, side_by_side
from fertmodel.models.transfers.backward import with_cheque
from fertmodel.models.transfers.forward import newcomers, push_forward
from fertmodel.models.transfers.params import Params
from fertmodel.models.transfers.solution import (
    SHOCK_POINTS,
    Solution,
    plus_surprise,
    solve,
)
from fertmodel.models.transfers.states import BIRTH_AGES, FERTILE, HOUSEHOLDS, NEWBORNS
from fertmodel.numerics.jit import Floats


def compare(
    baseline: Params, changed: Params, *, shock_points: int = SHOCK_POINTS
) -> pd.DataFrame:
    """Outcomes of women who live all their lives under each set, and the change in percent."""
    before, after = (
        solve(p, shock_points=shock_points).outcomes() for p in (baseline, changed)
    )
    return side_by_side(before, after)


def birth_response(params: Params, *, shock_points: int = SHOCK_POINTS) -> pd.Series:
    """The percent change in births that the baby cheque brings, in the short and the long run.

    The cheque is `surprise_cheque`, €2,500 in the shipped sets. The short run is the year after
    it is announced. The long run is completed fertility among women who always knew of it.
    """
    before = solve(params, shock_points=shock_points)
    cheque = plus_surprise(params)
    after = Solution(
        params.replace(cheque=cheque), with_cheque(params, before.solved, cheque)
    )
    surprised = [
        _births(after, t, before.women[t], t + 1).sum() for t in range(FERTILE)
    ]
    always = _births(after, 0, newcomers(params, after.solved), FERTILE)
    births = pd.Series(
        {"short_run": sum(surprised), "long_run": always.sum()}, name="percent"
    )
    usual = before.census.births.sum()
    return warn_if_missing(100 * (births * ratio(1, usual) - 1))


def transition(
    baseline: Params, changed: Params, *, shock_points: int = SHOCK_POINTS
) -> pd.DataFrame:
    """Births per woman by year since a surprise, permanent reform (rows) and by age (columns).

    Year 0's children were conceived before the news, so that row is the baseline. Year 1 is the
    short run. In year 15 every mother has known since she was 25, so that row is the long run.
    A row's sum is the year's total fertility rate.
    """
    before, after = (solve(p, shock_points=shock_points) for p in (baseline, changed))

    def surprised_at(t: int) -> Floats:
        women = before.women[t] if t else newcomers(changed, after.solved)
        return np.r_[np.zeros(t), _births(after, t, women, FERTILE)]

    year_0 = before.census.births.sum(axis=1)
    path = np.vstack([year_0, calendar_path(surprised_at, FERTILE)])
    years = pd.RangeIndex(FERTILE + 1, name="year")
    return pd.DataFrame(path, years, pd.Index(BIRTH_AGES, name="age"))


def _births(solution: Solution, start: int, women: Floats, end: int) -> Floats:
    """Births in periods start + 1 to end, to women who follow a solution from period `start`."""
    years = islice(push_forward(solution.solved, women, start), 1, end - start + 1)
    births = []
    for t, mass in enumerate(years, start + 1):
        by_household = mass.sum(axis=(1, 2, 3))
        births.append(by_household @ NEWBORNS[HOUSEHOLDS[t].family])
    return np.array(births)

"""`solve`, and the labelled results that its `Solution` gives."""

from collections.abc import Mapping
from functools import lru_cache

import numpy as np
import pandas as pd

from fertmodel._errors import InputError, real_number, warn_if_missing
from fertmodel.models.common.params import required
from fertmodel.models.mobility.dynasties import POINTS, Society, income_grid, settle
from fertmodel.models.mobility.moments import NAMES, all_moments
from fertmodel.models.mobility.params import Params
from fertmodel.models.mobility.parents import (
    PROFILES,
    choose_timing,
    early_log_income,
    planning_cost,
    profile,
)

Nation = Mapping[str, float] | None
_NAMES = pd.Index(NAMES, name="name")


def solve(
    params: Params, *, nation: Nation = None, income_points: int = POINTS
) -> "Solution":
    """Find the stationary distribution of income.

    For a state or a group, give the parameters of its `nation`. Its ranks, and the bands of
    income that stand for education, are then read off the nation's distribution.
    """
    p = required(params, Params)
    society = settle(p, income_grid(income_points, p))
    if nation is None:
        return Solution(p, society, society)
    return Solution(p, society, _national(nation_params(nation), int(income_points)))


def nation_params(nation: object) -> Params:
    """Refuse anything but this model's parameters as the nation."""
    if not isinstance(nation, Params):
        raise InputError(
            f"nation must come from mobility.Params.load(...), not {nation!r:.40}"
        )
    return nation


@lru_cache(maxsize=4)
def _national(p: Params, points: int) -> Society:
    return settle(p, income_grid(points, p))


class Solution:
    """A stationary society. Ranks run from 0 to 100."""

    def __init__(self, params: Params, society: Society, nation: Society) -> None:
        self.params = params
        self.society = society
        self.nation = nation

    def __repr__(self) -> str:
        return f"<mobility solution: {self.society.grid.size} income points>"

    def moments(self) -> pd.Series:
        """Inequality, mobility, and the shares of births that are unintended or early.

        `rank_slope` is the paper's RM, which is higher where mobility is lower. `upward_mobility`
        is its AM, the fitted rank of a child whose parent is at 25.
        """
        found = all_moments(self.params, self.society, self.nation)
        return warn_if_missing(pd.Series(found, _NAMES, name="model"))

    def profiles(self, chance: float = 0.2) -> pd.DataFrame:
        """Parents at each rank from 1 to 99.

        The columns are `income`; the inputs `growth`, `career` and `cost`; `gain_from_delay` (Δ);
        the `early` and `unintended` shares of births; the child's expected `child_income` and
        `child_rank`; and `planning_cost`, the share of consumption that it costs to cut the
        chance of an early birth to `chance`.
        """
        p = self.params
        nation = self.nation
        ranks = pd.RangeIndex(1, 100, name="parent_rank")
        chance = real_number("chance", chance, 1e-6, 1)
        log_income = nation.quantile(ranks.to_numpy() / 100)
        income = np.exp(log_income)
        timing = choose_timing(p, income)
        early = early_log_income(p, log_income)
        shares = [timing.early, 1 - timing.early]
        means = [early, early + timing.child_gain]

        def over_timing(outcome: list[np.ndarray]) -> np.ndarray:
            return np.multiply(shares, outcome).sum(axis=0)

        # She outranks a random child of the nation if the gap between two normals is positive.
        rivals = nation.children._replace(sd=np.hypot(nation.children.sd, p.luck_sd))
        columns = {
            "income": income,
            **{name: profile(p, name, income) for name in PROFILES},
            "gain_from_delay": timing.parent_gain,
            "early": timing.early,
            "unintended": timing.unintended,
            "child_income": over_timing(
                [np.exp(mean + p.luck_sd**2 / 2) for mean in means]
            ),
            "child_rank": 100
            * over_timing([rivals.below(nation.mass, mean) for mean in means]),
            "planning_cost": planning_cost(p, income, chance),
        }
        return pd.DataFrame(columns, ranks)

    def distribution(self) -> pd.Series:
        """The stationary density of log income."""
        grid = self.society.grid
        mass = self.society.mass
        density = mass / (grid[1] - grid[0])
        return pd.Series(density, pd.Index(grid, name="log_income"), name="density")

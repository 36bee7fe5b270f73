"""`solve`, and the labelled results that its `Solution` gives."""

from typing import Any

import numpy as np
import pandas as pd

from fertmodel._errors import one_of, warn
from fertmodel.models.common.params import required
from fertmodel.models.common.results import CROWDED, labelled
from fertmodel.models.family_policy import moments
from fertmodel.models.family_policy.equilibrium import Steady, steady_state
from fertmodel.models.family_policy.params import FULL_TIME, MOST_CHILDREN, Params
from fertmodel.models.family_policy.primitives import (
    AGES,
    DOLLARS,
    PARENT,
    YEARS,
    Sizes,
)
from fertmodel.models.family_policy.simulate import simulate_lives


def solve(
    params: Params,
    *,
    baseline: Params | None = None,
    skill_points: int = 51,
    asset_points: int = 50,
    child_steps: int = 6,
    skill_width: float = 10.0,
    asset_top: float = 200.0,
) -> "Solution":
    """Find the steady state, or raise an InputError that says none was found.

    Other public spending is whatever balances the budget when every policy is zero. Under a
    policy it stays at that level, and the consumption tax moves.

    Args:
        baseline: The economy that sets other spending, if not `params`. Give it to let the tax
            absorb a change in some other parameter, such as the pension.
        skill_points: Of the grid of human capital, which spans `skill_width` in logs.
        asset_points: Of the grid of savings, which ends at about `asset_top` decades of a young
            household's earnings. The grid of transfers has a quarter as many, and ends at a tenth.
        child_steps: Steps from one whole number of children to the next.
    """
    params = required(params, Params)
    baseline = params if baseline is None else required(baseline, Params)
    sizes = Sizes(
        skill_points, asset_points, child_steps, skill_width, asset_top
    ).checked()
    steady = steady_state(params, baseline, sizes)
    _warn_if_crowded(steady)
    return Solution(params, steady)


def solve_with(params: Params, baseline: Params, grids: dict[str, Any]) -> "Solution":
    """`solve`, for functions that pass their further keywords on to it."""
    for name in grids:
        one_of("setting", name, Sizes._fields)
    return solve(params, baseline=baseline, **grids)


def _warn_if_crowded(steady: Steady) -> None:
    cohort = steady.cohort
    grids = steady.decade.economy.grids
    young = cohort.entrants.reshape(-1, grids.gifts.size)
    ages = [young, *cohort.mass.values()]
    share = max(mass[[0, -1]].sum() for mass in ages)
    if share > CROWDED:
        warn(
            f"{share:.1%} of an age are at the ends of the skill grid; raise skill_width"
        )
    share = max(mass[:, -1].sum() for mass in ages)
    if share > CROWDED:
        warn(f"{share:.1%} of an age are at the top of the asset grid; raise asset_top")
    share = cohort.entrants @ (cohort.plan.parents.children > MOST_CHILDREN - 0.01)
    if share > 2 * CROWDED:
        warn(
            f"{share:.1%} of parents have {MOST_CHILDREN} children, the most that the model allows"
        )


class Solution:
    """A steady state. Money is in 2010 dollars per decade, unless a method says otherwise."""

    def __init__(self, params: Params, steady: Steady) -> None:
        self.params = params
        self.steady = steady

    def __repr__(self) -> str:
        births = self.steady.cohort.accounts.births[PARENT]
        tax = self.steady.decade.tax
        return f"<family policy steady state: fertility {births:.3f}, consumption tax {tax:.2%}>"

    def moments(self) -> pd.Series:
        """The moments of the paper's Table 1.2, with no simulation noise."""
        return labelled(moments.targets(self.steady))

    def outcomes(self) -> pd.Series:
        """What policies are judged by.

        `fertility`, private `education` per child and the share of time at `work` are those of
        20-year-olds; "_low" and "_high" are their two halves by `human_capital`. `mobility` is one
        over the intergenerational elasticity. `output_per_head` and `interest` are annual.
        `interest`, `consumption_tax` and `policy_cost` (of output) are in percent.
        """
        return labelled(moments.outcomes(self.steady))

    def parents(self) -> pd.DataFrame:
        """The choices of 20-year-olds, by percentile of human capital.

        `education` and `care_hours` (a week, bought or free) are per child. `skill_growth` is
        over the next decade, in percent.
        """
        steady = self.steady
        economy = steady.decade.economy
        parents = steady.cohort.plan.parents
        percentiles = np.arange(5, 100, 5)
        care = (parents.market_care + economy.free_care) / self.params.care_need
        choices = {
            "children": parents.children,
            "education": DOLLARS * parents.education,
            "care_hours": FULL_TIME * care,
            "work": parents.work,
            "skill_growth": 100 * moments.skill_growth(steady),
        }
        means = {
            n: moments.at_quantile(steady, x, percentiles / 100)
            for n, x in choices.items()
        }
        return pd.DataFrame(means, pd.Index(percentiles, name="percentile"))

    def profiles(self) -> pd.DataFrame:
        """By age: its `share` of adult households, and means over those who are alive."""
        means = self.steady.cohort.accounts
        wage = self.steady.decade.wage
        columns = {
            "share": self.steady.totals.households[-len(AGES) :],
            "human_capital": means.skill,
            "earnings": DOLLARS * (wage * means.labour),
        }
        for name in ("pension", "consumption", "assets", "savings", "transfers"):
            columns[name] = DOLLARS * getattr(means, name)
        return pd.DataFrame(columns, pd.Index(AGES, name="age"))

    def budget(self) -> pd.DataFrame:
        """The government's receipts (+) and outlays (-) by age, in percent of taxed purchases.

        All entries sum to zero. In these units, one point is one point of the consumption tax.
        """
        totals = self.steady.totals
        ages = pd.Index(YEARS * np.arange(totals.households.size), name="age")
        return 100 * pd.DataFrame(totals.budget, ages) / totals.tax_base

    def residuals(self) -> pd.Series:
        """How far markets are from clearing, as shares. No search aims at the last two.

        `goods` is output less all its uses. `transfers` is what parents give less what their
        children start with. Both are zero under our closed budget. The printed budget loses
        goods, since some revenue goes to nobody, and `fast_growth` breaks `transfers`.
        """
        steady = self.steady
        totals = steady.totals
        means = steady.cohort.accounts
        capital, budget = totals.gaps(steady.decade)
        received = totals.households[1] / totals.households[3] * means.assets[PARENT]
        return labelled(
            {
                "capital": capital,
                "budget": budget,
                "goods": totals.unspent / totals.output,
                "transfers": 1 - received / means.transfers.sum(),
            }
        )

    def simulate(self, n: int = 10_000, seed: int = 4546) -> pd.DataFrame:
        """A synthetic panel, with a row for each household and decade that it lives.

        `education`, `market_care` and `transfer` are per child.
        """
        return simulate_lives(self.steady, n, seed)

"""Add up the cohorts that are alive in a decade: production, the government's budget, welfare."""

from typing import NamedTuple

import numpy as np

from fertmodel.models.family_policy.cohort import Accounts
from fertmodel.models.family_policy.primitives import (
    AGES,
    COUPLE,
    RETIRED,
    Decade,
    Economy,
)
from fertmodel.numerics.jit import Floats

CHILDHOOD = 2  # decades


class Totals(NamedTuple):
    """One decade's economy, per adult household."""

    households: Floats  # by age from 0 to 80, counting two children as one
    capital: float
    labour: float
    output: float
    tax_base: float
    # By age from 0 to 80. Revenue is positive and spending negative.
    budget: dict[str, Floats]
    policy_cost: float
    unspent: float  # output less all its uses

    @property
    def surplus(self) -> float:
        return float(sum(item.sum() for item in self.budget.values()))

    def gaps(self, decade: Decade) -> list[float]:
        """Excess supply of capital, and the surplus. Both are zero in equilibrium."""
        supplied = self.capital / self.labour / decade.capital_ratio
        return [float(np.log(supplied)), self.surplus / self.tax_base]

    def dependency(self) -> dict[str, float]:
        """Retirees, and then retirees and children, for each person of working age."""
        first_ages = [0, CHILDHOOD, CHILDHOOD + RETIRED]
        young, working, old = np.add.reduceat(self.households, first_ages)
        return {
            "old_age_dependency": old / working,
            "total_dependency": (young + old) / working,
        }


def stable_cohorts(economy: Economy, fertility: float) -> Floats:
    """Cohorts' sizes at birth, by age. A generation is two decades, so they grow by √(N/2)."""
    generation = 1 if economy.params.fast_growth else CHILDHOOD
    growth = (fertility / COUPLE) ** (1 / generation)
    return growth ** -np.arange(CHILDHOOD + len(AGES), dtype=float)


def add_up(
    decade: Decade,
    means: Accounts,
    cohorts: Floats,
    other_spending: float,
    schooling: Floats,
) -> Totals:
    """Weight each age's means by its size (equations 1.3 and 1.4).

    `schooling` is ℰ for children under 10 and over 10. Capital includes the savings of those who
    have just died, and the transfers that 20-year-olds have just received.
    """
    economy = decade.economy
    p = economy.params
    cohorts = cohorts / (cohorts[CHILDHOOD:] @ economy.alive)
    pairs = cohorts[:CHILDHOOD]
    adults = cohorts[CHILDHOOD:] * economy.alive
    dead = cohorts[CHILDHOOD:] * -np.diff(economy.alive, prepend=1.0)
    capital = (adults + dead) @ means.assets
    labour = adults @ means.labour
    output = capital**p.capital_share * labour ** (1 - p.capital_share)

    purchases = adults * (means.consumption + means.education + means.market_care)
    counted = (np.arange(len(AGES)) < RETIRED) | (not p.drop_retiree_tax)
    free_care = economy.care_price * economy.free_care * adults * means.births
    benefits = adults * means.benefits + p.gross_subsidy * decade.tax * free_care
    by_adult_age = {
        "consumption_tax": decade.tax * purchases,
        "income_tax": adults * means.income_tax,
        "capital_tax": adults * means.capital_tax * counted,
        "bequests": (1 - p.drop_bequests) * (1 + decade.interest) * dead * means.assets,
        "pensions": -adults * means.pension,
        "family_policy": -benefits,
        "other_spending": -adults * other_spending,
    }
    pupils = pairs * (1 if p.school_per_pair else COUPLE)
    budget = {
        name: np.concatenate([0 * pairs, item]) for name, item in by_adult_age.items()
    }
    budget["schools"] = np.concatenate([-pupils * schooling, 0 * adults])

    next_capital = adults @ (means.savings + means.transfers)
    investment = next_capital - (1 - economy.depreciation) * capital
    used = (
        purchases.sum()
        + investment
        + free_care.sum()
        + pupils @ schooling
        + other_spending
    )
    return Totals(
        households=np.concatenate([pairs, adults]),
        capital=capital,
        labour=labour,
        output=output,
        tax_base=purchases.sum(),
        budget=budget,
        policy_cost=benefits.sum() + pupils @ (schooling - p.public_education),
        unspent=output - used,
    )


def lifetime_utility(economy: Economy, means: Accounts, age: int = 0) -> Floats:
    """Expected utility from this position in AGES on: of consumption, and of children."""
    weights = economy.discount ** np.arange(len(AGES) - age) * economy.alive[age:]
    flows = np.array([means.utility[age:], means.child_utility[age:]])
    return flows @ weights / economy.alive[age]


def welfare_gain(economy: Economy, before: Floats, after: Floats) -> float:
    """The percent rise in all consumption that would give `before` the total utility of `after`.

    Other choices stay as they were, so the utility of consumption just scales by (1 + g)^(1-γ).
    """
    of_consumption, of_children = before
    ratio = (after.sum() - of_children) / of_consumption
    return _percent_rise(economy, max(ratio, 0.0))


def scaled_utility_gain(economy: Economy, before: Floats, after: Floats) -> float:
    """The percent rise in consumption, transfers and children's skill that would do the same.

    Every term of utility then scales by (1 + g)^(1-γ), so g is smaller than `welfare_gain`'s.
    """
    return _percent_rise(economy, after.sum() / before.sum())


def _percent_rise(economy: Economy, ratio: float) -> float:
    """The g, in percent, at which (1 + g)^(1-γ) is this ratio of utilities."""
    factor = ratio ** (1 / (1 - economy.params.curvature))
    return float(100 * (factor - 1))

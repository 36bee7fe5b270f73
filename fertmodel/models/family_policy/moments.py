"""Table 1.2's moments and the outcomes of section 1.5, from the exact distribution.

The paper names several moments without defining them. The book's page of readings has ours.
"""

import numpy as np
from scipy.optimize import brentq
from scipy.special import ndtr, ndtri

from fertmodel.models.family_policy.equilibrium import Steady
from fertmodel.models.family_policy.primitives import (
    COUPLE,
    DOLLARS,
    EMPTY_NEST,
    GIVER,
    LAST_WORK,
    PARENT,
    RETIRED,
    YEARS,
)
from fertmodel.numerics.jit import Floats

# The quantiles of human capital that stand for low and high education.
LOW, HIGH = 0.3, 0.7
# The cost per child of the early-childhood trial of section 1.3.2.
_PROGRAMME = 5 * 17_000 / DOLLARS


def at_quantile(steady: Steady, outcome: Floats, quantile: float | Floats) -> Floats:
    """The mean outcome of the 20-year-olds at a quantile of human capital."""
    gifts = steady.decade.economy.grids.gifts.size
    mass = steady.cohort.entrants.reshape(-1, gifts) + 1e-300
    shares = mass.sum(axis=1)
    means = (mass * outcome.reshape(-1, gifts)).sum(axis=1) / shares
    # A point holds the mass of a cell around it. Normal scores are nearly linear across cells.
    edges = ndtri(np.clip(np.cumsum(shares), 1e-15, 1 - 1e-15))
    position = np.interp(ndtri(quantile), edges, np.arange(shares.size) + 0.5)
    return np.interp(position, np.arange(shares.size), means)


def by_half(steady: Steady, outcome: Floats) -> tuple[float, float]:
    """The mean outcome in the lower and the upper half of 20-year-olds, by human capital."""
    mass = steady.cohort.entrants.reshape(-1, steady.decade.economy.grids.gifts.size)
    shares = mass.sum(axis=1) + 1e-300
    below = np.clip((0.5 - np.cumsum(shares)) / shares + 1, 0, 1)
    sums = (mass * outcome.reshape(mass.shape)).sum(axis=1)
    return float(2 * below @ sums), float(2 * (1 - below) @ sums)


def gini(values: Floats, mass: Floats) -> float:
    """The Gini coefficient of a discrete distribution."""
    order = np.argsort(values)
    amounts = (values * mass)[order]
    mass = mass[order]
    return float(amounts @ (2 * np.cumsum(mass) - mass - 1) / amounts.sum())


def earnings_by_age(steady: Steady) -> list[tuple[Floats, Floats]]:
    """For each working age, the levels of earnings and their shares."""
    cohort = steady.cohort
    wage = steady.decade.wage
    parents = cohort.plan.parents
    levels = wage * steady.decade.economy.grids.skill
    return [
        (wage * parents.skill * parents.work, cohort.entrants),
        (levels, cohort.entrants @ cohort.thirties.odds),
        *((levels, cohort.mass[age].sum(axis=1)) for age in range(EMPTY_NEST, RETIRED)),
    ]


def median_income(steady: Steady) -> float:
    """The median earnings of all workers. Each point is blurred over its cell of the grid."""
    ages = earnings_by_age(steady)
    skill = steady.decade.economy.grids.skill
    workers = steady.totals.households[-len(steady.cohort.accounts.skill) :][:RETIRED]
    logs = np.log(np.concatenate([levels for levels, _ in ages]))
    mass = np.concatenate(
        [workers[age] * shares for age, (_, shares) in enumerate(ages)]
    )
    blur = np.log(skill[1] / skill[0]) / 2

    def excess(x: float) -> float:
        return float(mass @ (ndtr((x - logs) / blur) - 0.5))

    return float(np.exp(brentq(excess, logs.min() - 1, logs.max() + 1, xtol=1e-13)))


def of_children(
    steady: Steady, outcome: Floats, child_odds: Floats | None = None
) -> Floats:
    """For each parent, the expected outcome of a child at 20."""
    cohort = steady.cohort
    odds = cohort.child_odds if child_odds is None else child_odds
    return (odds @ outcome.reshape(odds.shape[1], -1) * cohort.gift_odds).sum(axis=1)


def earnings_elasticity(steady: Steady) -> float:
    """The slope of a child's log earnings at 20 on the parent's, over all children."""
    levels, mass = earnings_by_age(steady)[PARENT]
    weights = mass * steady.cohort.plan.parents.children
    logs = np.log(levels)
    covariance = np.cov(logs, of_children(steady, logs), aweights=weights, bias=True)
    return float(covariance[0, 1] / covariance[0, 0])


def programme_return(steady: Steady) -> float:
    """Lifetime earnings gained per dollar of extra schooling, at parents' 10th percentile.

    Parents' choices stay fixed, and earnings are discounted to the child's birth at the rate β.
    """
    economy = steady.decade.economy
    cohort = steady.cohort
    parents = steady.cohort.plan.parents
    pay = steady.decade.wage * economy.grids.skill
    later = pay
    for age in range(LAST_WORK - 1, PARENT, -1):
        later = (
            pay + economy.discount * economy.survival[age] * economy.moves[age] @ later
        )
    at_20, _ = earnings_by_age(steady)[PARENT]
    lifetime = at_20 + economy.discount * cohort.thirties.odds @ later
    treated = economy.child_skill(
        parents.skill, parents.education, added=_PROGRAMME / 2
    )
    gain = of_children(
        steady, lifetime, economy.child_odds(treated) - cohort.child_odds
    )
    return float(economy.discount**2 * at_quantile(steady, gain, 0.1) / _PROGRAMME)


def skill_growth(steady: Steady) -> Floats:
    """For each 20-year-old, the expected growth of human capital over the next decade."""
    expected = steady.cohort.thirties.odds @ steady.decade.economy.grids.skill
    return expected / steady.cohort.plan.parents.skill - 1


def targets(steady: Steady) -> dict[str, float]:
    """Table 1.2. Of its two rows without a number, one becomes `education_low`."""
    economy = steady.decade.economy
    parents = steady.cohort.plan.parents
    mass = steady.cohort.entrants
    thirties = steady.cohort.thirties
    ages = earnings_by_age(steady)
    care = economy.care_price * parents.market_care
    low, high = at_quantile(steady, parents.children, np.array([LOW, HIGH]))
    slow, fast = at_quantile(steady, skill_growth(steady), np.array([0.1, 0.9]))
    transfer = (thirties.odds * thirties.transfer).sum(axis=1)
    births = mass * parents.children
    return {
        "fertility_gap": low - high,
        "fertility": births.sum(),
        "investment": 100 * mass @ (parents.education + care),
        "transfer": DOLLARS * births @ transfer / births.sum(),
        "care_time_ratio": 2 ** (1 - economy.params.care_scale),
        "care_spending": 100 * steady.decade.price * births @ (care / ages[PARENT][0]),
        "median_income": median_income(steady),
        "gini_20": gini(*ages[PARENT]),
        "earnings_elasticity": earnings_elasticity(steady),
        "education_low": DOLLARS * float(at_quantile(steady, parents.education, LOW)),
        "programme_return": programme_return(steady),
        "growth_gap": fast - slow,
        "gini_60": gini(*ages[LAST_WORK]),
    }


def outcomes(steady: Steady) -> dict[str, float]:
    """What policies are judged by. `Solution.outcomes` describes each."""
    cohort = steady.cohort
    totals = steady.totals
    parents = cohort.plan.parents
    found: dict[str, float] = {}
    for name, outcome in (
        ("fertility", parents.children),
        ("education", DOLLARS * parents.education),
        ("work", parents.work),
    ):
        low, high = by_half(steady, outcome)
        found |= {name: (low + high) / 2, f"{name}_low": low, f"{name}_high": high}
    elasticity = earnings_elasticity(steady)
    return found | {
        "transfer": DOLLARS
        * cohort.accounts.transfers[GIVER]
        / cohort.accounts.births[PARENT],
        "human_capital": cohort.accounts.skill[PARENT],
        "mobility": 1 / elasticity if elasticity > 0 else np.nan,
        "output_per_head": DOLLARS
        / YEARS
        * totals.output
        / (COUPLE * totals.households.sum()),
        "interest": 100 * ((1 + steady.decade.interest) ** (1 / YEARS) - 1),
        **totals.dependency(),
        "policy_cost": 100 * totals.policy_cost / totals.output,
        "consumption_tax": 100 * steady.decade.tax,
    }

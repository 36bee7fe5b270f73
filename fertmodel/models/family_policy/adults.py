"""Ages 30 to 90, backwards by the endogenous grid method.

Only marginal values are carried. Children's human capital adds a term to utility that no later
choice affects, so it is not a state. Arrays are [children, skill, assets].
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from fertmodel.models.family_policy.primitives import (
    CHILD_NEEDS,
    GIVER,
    LAST,
    RETIRED,
    Decade,
    needs,
)
from fertmodel.numerics.grids import linear
from fertmodel.numerics.jit import Floats, kernel
from fertmodel.numerics.simd import power


class Outlook(NamedTuple):
    """What a 20-year-old expects of later life, by children, skill before its shock, and savings.

    Each is nearly linear in skill and savings, and so is safe to interpolate.
    """

    spending: Floats  # the z = μ^(-1/γ) at which the Euler equation holds
    skill: Floats  # the value of more log skill, in money saved
    child: Floats  # the value of another child, in money saved


class _Future(NamedTuple):
    """`Outlook` at later ages, by today's skill and savings, with skill valued in utility."""

    spending: Floats
    skill: Floats


@kernel
def save(
    grid: Floats,
    cash: Floats,
    cost: Floats,
    future: _Future,
    savings: Floats,
    skill: Floats,
) -> None:
    """Choose savings at each level of cash, and read off the future value of skill there.

    Whoever saves grid[j] spends cost × z[j], and so must have had the sum of the two. With less
    cash than the first such sum, a household saves nothing.
    """
    for size, price in enumerate(cost):
        for point in range(cash.shape[1]):
            z = future.spending[point]
            j = 0
            for k, money in enumerate(cash[size, point]):
                while j < grid.size - 2 and money > grid[j + 1] + price * z[j + 1]:
                    j += 1
                low = grid[j] + price * z[j]
                high = grid[j + 1] + price * z[j + 1]
                w = min(max((money - low) / (high - low), 0.0), 1.0)
                savings[size, point, k] = linear(grid, j, w)
                skill[size, point, k] = linear(future.skill[point], j, w)


def solve_adults(
    decades: Sequence[Decade], first: int = GIVER
) -> tuple[dict[int, Floats], Outlook]:
    """Savings at each age from `first` on, for a cohort that lives through these seven decades.

    The outlook is empty unless the cohort is solved back to 30.
    """
    savings: dict[int, Floats] = {}
    # The slopes of next decade's value in assets and in log skill.
    money = skill = np.empty(0)
    for age in range(LAST, first - 1, -1):
        decade = decades[age]
        economy = decade.economy
        grids = economy.grids
        gamma = economy.params.curvature
        n = (grids.children if age == GIVER else np.zeros(1))[:, None, None]
        income = decade.income(age, grids.skill[:, None], n)
        cash = decade.gross * grids.assets + income
        consumption, transfer = decade.demands(n)
        cost = decade.price * consumption + n * transfer

        savings[age] = np.zeros_like(cash)
        later = np.zeros_like(cash)
        if age < LAST:
            odds = economy.discount * economy.survival[age] * economy.moves[age]
            future = _Future(
                spending=(odds @ money[0]) ** (-1 / gamma),
                skill=economy.stretch[age][:, None] * (odds @ skill[0]),
            )
            save(grids.assets, cash, cost.ravel(), future, savings[age], later)

        z = cash  # the arrays at 30 are large, so they are reused
        z -= savings[age]
        z /= cost
        marginal = power(z, -gamma)
        elasticity = 1.0 if age >= RETIRED else 1 - economy.schedule(n)[1]
        earned = income - decade.income(age, np.zeros(1), n)
        money = decade.gross * marginal
        skill = later
        skill += marginal * (elasticity * earned)
    if first > GIVER:
        return savings, Outlook(money[:0], money[:0], money[:0])

    marginal *= _child_at_30(decade, z)
    odds = economy.discount * economy.shocks
    money = odds @ money
    skill = odds @ skill
    child = odds @ marginal
    skill /= money
    child /= money
    return savings, Outlook(power(money, -1 / gamma), skill, child)


def _child_at_30(decade: Decade, z: Floats) -> Floats:
    """The money value of another child at 30, by the envelope theorem.

    It brings tax relief, a dividend and the pleasure of giving. It costs needs and a transfer.
    """
    economy = decade.economy
    grids = economy.grids
    p = economy.params
    n = grids.children[:, None, None]
    earnings = decade.wage * grids.skill[:, None]
    level = np.diff(economy.tax_level)[grids.bracket, None, None]
    progressivity = np.diff(economy.tax_progressivity)[grids.bracket, None, None]
    share = level / economy.schedule(n)[0] - progressivity * np.log(earnings)
    relief = economy.after_tax(earnings, n) * share
    consumption, transfer = decade.demands(n)
    giving = n * p.child_satiation / np.expm1(p.child_satiation * n) / (1 - p.curvature)
    upkeep = decade.price * consumption * CHILD_NEEDS / needs(n)
    per_z = transfer * (giving - 1) - upkeep
    return relief + economy.dividend + per_z * z

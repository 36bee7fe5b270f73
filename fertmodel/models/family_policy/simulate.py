"""Draw households' lives from a steady state."""

import numpy as np
import pandas as pd

from fertmodel._errors import random_seed, whole_number
from fertmodel.models.family_policy.equilibrium import Steady
from fertmodel.models.family_policy.primitives import (
    AGES,
    DOLLARS,
    GIVER,
    LAST,
    PARENT,
    RETIRED,
)
from fertmodel.numerics.draws import draw_column
from fertmodel.numerics.grids import interpolate_rows

MOST_HOUSEHOLDS = 1_000_000
_MONEY = [
    "earnings",
    "assets",
    "consumption",
    "savings",
    "education",
    "market_care",
    "transfer",
]


def simulate_lives(steady: Steady, n: int, seed: int) -> pd.DataFrame:
    """A row for each household and decade of its life. Assets are not confined to the grid."""
    n = whole_number("n", n, 1, MOST_HOUSEHOLDS)
    rng = np.random.default_rng(random_seed(seed))
    decade = steady.decade
    economy = decade.economy
    cohort = steady.cohort
    grids = economy.grids
    parents = cohort.plan.parents
    thirties = cohort.thirties

    state = draw_column(cohort.entrants[None], 0, rng.random(n))
    alive = np.ones(n, bool)
    assets = parents.assets[state]
    rows = []
    for age, years in enumerate(AGES):
        row = dict.fromkeys(_MONEY, np.zeros(n))
        if age == PARENT:
            skill = parents.skill[state]
            work = parents.work[state]
            savings = parents.savings[state]
            row["consumption"] = parents.consumption[state]
            row["education"] = parents.education[state]
            row["market_care"] = economy.care_price * parents.market_care[state]
        elif age == GIVER:
            point = draw_column(thirties.odds, state, rng.random(n))
            skill = grids.skill[point]
            work = np.ones(n)
            savings = thirties.savings[state, point]
            row["consumption"] = thirties.consumption[state, point]
            row["transfer"] = thirties.transfer[state, point]
        else:
            point = draw_column(economy.moves[age - 1], point, rng.random(n))
            skill = grids.skill[point]
            work = np.full(n, float(age < RETIRED))
            rule = cohort.plan.savings[age][0]
            savings = interpolate_rows(grids.assets, rule, point, assets)
            cash = decade.gross * assets + decade.income(age, skill)
            row["consumption"] = (cash - savings) / decade.price
        row |= {
            "earnings": decade.wage * skill * work,
            "assets": assets,
            "savings": savings,
        }
        states = {
            "children": parents.children[state],
            "human_capital": skill,
            "work": work,
        }
        money = {name: DOLLARS * amount for name, amount in row.items()}
        everyone = pd.DataFrame({"id": np.arange(n), "age": years, **states, **money})
        rows.append(everyone[alive])
        if age < LAST:
            alive = alive & (rng.random(n) < economy.survival[age])
            assets = savings
    return pd.concat(rows).sort_values(["id", "age"], ignore_index=True)

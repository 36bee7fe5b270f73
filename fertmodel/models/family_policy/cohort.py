"""Follow one cohort from 20 to 90, and find the households that its children will form.

Consumption always comes from the budget constraint, and savings are split between grid points
so that their mean is kept. The accounts therefore add up exactly on any grid.
"""

from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np

from fertmodel._errors import InputError
from fertmodel.models.family_policy.adults import solve_adults
from fertmodel.models.family_policy.parents import Parents, solve_parents
from fertmodel.models.family_policy.primitives import (
    AGES,
    COUPLE,
    EMPTY_NEST,
    GIVER,
    LAST,
    PARENT,
    RETIRED,
    Decade,
    needs,
)
from fertmodel.numerics.grids import bracket, split_mass
from fertmodel.numerics.jit import Floats, Ints, kernel


class Plan(NamedTuple):
    """A cohort's choices at 20, and its savings [children, skill, assets] at each later age."""

    parents: Parents
    savings: dict[int, Floats]


class Accounts(NamedTuple):
    """Means over living households, by age."""

    skill: Floats
    labour: Floats  # efficiency units
    assets: Floats
    savings: Floats
    consumption: Floats
    births: Floats
    education: Floats
    market_care: Floats
    transfers: Floats
    income_tax: Floats
    capital_tax: Floats
    pension: Floats
    benefits: Floats  # bonus, free care and dividends
    utility: Floats  # of consumption
    child_utility: Floats


class Thirties(NamedTuple):
    """What each 20-year-old does at 30, for each draw of skill: arrays are [state, skill]."""

    odds: Floats
    savings: Floats
    consumption: Floats
    transfer: Floats  # a_k, per child


class Cohort(NamedTuple):
    """A plan, and where it leads."""

    plan: Plan
    entrants: Floats  # the share of 20-year-olds in each state
    heirs: Floats  # the same for their children
    thirties: Thirties
    child_odds: Floats  # [state, skill]: of a child's human capital
    gift_odds: Floats  # [state, gift]: of a child's starting assets
    mass: dict[int, Floats]  # [skill, assets], from age 40 on
    accounts: Accounts


def make_plan(decades: Sequence[Decade], held: Floats | None = None) -> Plan:
    """Solve the whole life of a cohort that lives through these seven decades."""
    savings, outlook = solve_adults(decades)
    return Plan(solve_parents(decades[PARENT], outlook, held), savings)


@kernel
def _spread(grid: Floats, destination: Floats, mass: Floats, out: Floats) -> None:
    """Split each mass between the two points around its destination, so that the mean is kept."""
    for row in range(mass.shape[0]):
        j = 0
        for k in range(mass.shape[1]):
            j = split_mass(grid, destination[row, k], mass[row, k], out[row], j)


def spread(grid: Floats, destination: Floats, mass: Floats) -> Floats:
    """Put each row's masses on the grid, around their destinations."""
    out = np.zeros((len(mass), grid.size))
    _spread(grid, np.ascontiguousarray(destination), np.ascontiguousarray(mass), out)
    return out


def at_thirty(plan: Plan, decades: Sequence[Decade]) -> Thirties:
    """Interpolate savings in children and assets, and share out the rest of the budget."""
    parents = plan.parents
    decade = decades[GIVER]
    before = decades[PARENT].economy
    grids = before.grids
    n = parents.children[:, None]
    labour = parents.skill * parents.work
    learned = before.learning[PARENT] * labour**before.params.learning_curve

    def between(grid: Floats, x: Floats) -> list[tuple[Ints, Floats]]:
        j, w = bracket(grid, x)
        return [(j, 1 - w[:, None]), (j + 1, w[:, None])]

    savings = sum(
        node_share * point_share * plan.savings[GIVER][node, :, point]
        for node, node_share in between(grids.children, parents.children)
        for point, point_share in between(grids.assets, parents.savings)
    )
    cash = decade.gross * parents.savings[:, None] + decade.income(
        GIVER, grids.skill, n
    )
    consumption, transfer = decade.demands(n)
    z = (cash - savings) / (decade.price * consumption + n * transfer)
    given = np.minimum(transfer * z, grids.gifts[-1] / COUPLE)
    consumed = (cash - savings - n * given) / decade.price
    odds = before.shocked(parents.skill + learned)
    return Thirties(odds, np.asarray(savings), consumed, given)


def live(
    plan: Plan, decades: Sequence[Decade], entrants: Floats | None = None
) -> Cohort:
    """Push `entrants` through the plan. By default, they are those that reproduce themselves."""
    parents = plan.parents
    thirties = at_thirty(plan, decades)
    economy = decades[PARENT].economy
    grids = economy.grids
    child_skill = economy.child_skill(parents.skill, parents.education)
    child_odds = economy.child_odds(child_skill)
    gift_odds = spread(grids.gifts, COUPLE * thirties.transfer, thirties.odds)

    def heirs(mass: Floats) -> Floats:
        """Equation 1.5, keeping the link between a child's human capital and transfer."""
        births = mass * parents.children
        return ((child_odds.T * (births / births.sum())) @ gift_odds).ravel()

    if entrants is None:
        entrants = _settled(heirs, parents.skill.size)

    saved = spread(grids.assets, thirties.savings.T, entrants * thirties.odds.T)
    mass = {}
    for age in range(EMPTY_NEST, LAST + 1):
        mass[age] = decades[age - 1].economy.moves[age - 1].T @ saved
        saved = spread(grids.assets, plan.savings[age][0], mass[age])
    blank = Accounts(*np.zeros((len(Accounts._fields), len(AGES))))
    cohort = Cohort(
        plan, entrants, heirs(entrants), thirties, child_odds, gift_odds, mass, blank
    )
    _fill_accounts(cohort, decades)
    return cohort


def _settled(heirs: Callable[[Floats], Floats], states: int) -> Floats:
    """The distribution of parents whose children are distributed as they are."""
    parents = np.full(states, 1 / states)
    for _ in range(2_000):
        children = heirs(parents)
        if np.abs(children - parents).sum() < 1e-13:
            return children
        parents = children
    raise InputError(
        "no equilibrium found: the distribution of parents does not settle"
    )


def _fill_accounts(cohort: Cohort, decades: Sequence[Decade]) -> None:
    plan = cohort.plan
    entrants = cohort.entrants
    thirties = cohort.thirties
    found = cohort.accounts
    parents = plan.parents
    masses = cohort.mass
    young = decades[PARENT].economy
    for age, decade in enumerate(decades):
        economy = decade.economy
        p = economy.params
        grids = economy.grids
        if age == PARENT:
            mass = entrants
            n = parents.children
            skill = parents.skill
            assets = parents.assets
            labour = skill * parents.work
            savings = parents.savings
            consumption = parents.consumption
        elif age == GIVER:
            mass = entrants[:, None] * thirties.odds
            n = parents.children[:, None]
            skill = grids.skill
            labour = grids.skill
            assets = parents.savings[:, None]
            savings = thirties.savings
            consumption = thirties.consumption
        else:
            mass = masses[age]
            n = np.zeros(1)
            skill = grids.skill[:, None]
            assets = grids.assets
            labour = skill * (age < RETIRED)
            savings = plan.savings[age][0]
            cash = decade.gross * assets + decade.income(age, skill)
            consumption = (cash - savings) / decade.price
        earnings = decade.wage * labour
        amounts = {
            "skill": skill,
            "labour": labour,
            "assets": assets,
            "savings": savings,
            "consumption": consumption,
            "utility": economy.utility(consumption / needs(n)),
            "income_tax": earnings - economy.after_tax(earnings, n),
            "benefits": economy.dividend * (COUPLE + n),
        }
        if age == PARENT:
            amounts["births"] = n
            amounts["education"] = n * parents.education
            amounts["market_care"] = n * economy.care_price * parents.market_care
            per_child = economy.bonus + economy.care_price * economy.free_care
            amounts["benefits"] += n * per_child
        elif age == GIVER:
            child_skill = young.child_skill(parents.skill, parents.education)
            quality = economy.utility(child_skill)[:, None]
            giving = p.transfer_weight * economy.utility(thirties.transfer)
            joy = p.quality_weight * quality + giving
            amounts["child_utility"] = economy.child_weight(n) * joy
            amounts["transfers"] = n * thirties.transfer
        for name, amount in amounts.items():
            getattr(found, name)[age] = (mass * amount).sum()
        found.capital_tax[age] = p.capital_tax * decade.interest * found.assets[age]
        if age >= RETIRED:
            found.pension[age] = p.pension * decade.wage * found.skill[age]

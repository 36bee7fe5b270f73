"""Age 20, for a given number of children: their education, their care, and savings.

`manage` makes these choices, and returns the marginal value of one more child. The marginal value
of money is μ. Spending on each good is nearly proportional to z = μ^(-1/γ), so we solve for z.
"""

from math import exp, expm1, log, nan
from typing import NamedTuple

from fertmodel.models.family_policy.adults import Outlook
from fertmodel.models.family_policy.primitives import CHILD_NEEDS, COUPLE_NEEDS
from fertmodel.numerics.grids import linear, locate
from fertmodel.numerics.jit import Floats, Ints, kernel

_MOST_STEPS = 200
_FULL_STEPS = 20  # after so many, the steps in care are halved


class Terms(NamedTuple):
    """The numbers that all parents take as given."""

    curvature: float  # γ
    satiation: float  # ψ
    quality: float  # βθ Z^(1-γ)
    spillover: float  # ρ
    education_exponent: float  # ξ
    education_return: float  # κ
    schooling: float  # ℰ^ξ
    care_need: float  # χ
    care_scale: float  # ι
    care_exponent: float  # υ
    care_price: float
    free_care: float
    most_home: float  # the log odds of home care at which no care is bought
    learning: float  # ζ
    learning_curve: float  # η
    log_wage: float
    gross: float  # what a unit saved pays, after tax
    price: float  # 1 + τ_c
    log_price: float
    per_child: float  # bonus and dividend
    per_couple: float


class Tables(NamedTuple):
    """The grids, and the tax schedule at whole numbers of children."""

    skill: Floats
    assets: Floats
    children: Floats
    bracket: Ints
    tax_level: Floats
    tax_progressivity: Floats


class Trial(NamedTuple):
    """Choices at a given number of children. Each solution is the next one's first guess."""

    z: float  # μ^(-1/γ), where μ is the marginal value of money
    log_education: float
    home_odds: float  # log(s / (1 - s)), where s is home care's share of (nχ)^υ
    savings: float
    gain: float  # dV/dn


class Couple(NamedTuple):
    """What stays the same while a couple with n children weighs its other choices."""

    n: float
    node: int  # of the grid of children, at which it looks ahead
    point: int  # of the grid of skill
    skill: float
    log_skill: float
    log_need: float  # log(nχ)
    unearned: float
    tax_level: float
    progressivity: float
    needs: float  # Λ(n)
    weight: float  # Ψ(n)
    cost: float  # of consumption, per unit of z
    quality: float  # βθ (Z h^ρ)^(1-γ)


class Time(NamedTuple):
    """How children are looked after, and what the parents then earn and learn."""

    away: float  # 1 - s
    home: float  # t_h
    care: float  # all that is not at home, bought or free
    bought: float  # the spending on it
    log_earnings: float
    kept: float  # after tax
    learned: float


class Place(NamedTuple):
    """Where a couple will be at 30: between skill points h and h + 1, and savings j and j + 1."""

    h: int
    skill_share: float
    j: int
    savings_share: float


class Budget(NamedTuple):
    """How a couple uses its money, as far as the search has got."""

    z: float
    log_z: float
    log_education: float
    fees: float  # for all their children's education
    savings: float
    place: Place
    last_step: float  # the larger of those in log z and log e


@kernel
def manage(
    terms: Terms,
    tables: Tables,
    later: Outlook,
    couple: Couple,
    guess: Trial,
    tolerance: float,
) -> Trial:
    """A couple's best choices, and its gain from one more child.

    The choices of money and of time depend on each other, so they take turns until both stop
    moving. The gain is NaN if they never do.
    """
    spending = later.spending[couple.node]
    budget = first_budget(tables, couple, guess)
    home_odds = min(guess.home_odds, terms.most_home)
    for turn in range(_MOST_STEPS):
        time = divide_time(terms, couple, home_odds)
        budget = divide_money(terms, tables, spending, couple, time, budget)

        patience = patience_at(terms, spending, budget)
        skill_value = patience * bilinear(later.skill[couple.node], budget.place)
        time_cost = cost_of_home(terms, couple, time, skill_value)
        step = care_step(terms, couple, time, home_odds, time_cost)
        home_odds += step if turn < _FULL_STEPS else step / 2

        if max(abs(step), budget.last_step) < tolerance:
            at_30 = patience * bilinear(later.child[couple.node], budget.place)
            gain = gain_from_child(
                terms, tables, couple, time, budget, time_cost, at_30
            )
            return Trial(
                budget.z, budget.log_education, home_odds, budget.savings, gain
            )
    return Trial(guess.z, guess.log_education, guess.home_odds, 0.0, nan)


@kernel
def couple_with(
    terms: Terms, tables: Tables, node: int, point: int, wealth: float, n: float
) -> Couple:
    """The couple with n children, at this point of skill and with this wealth."""
    whole = tables.bracket[node]
    skill = tables.skill[point]
    needs = COUPLE_NEEDS + CHILD_NEEDS * n
    log_skill = log(skill)
    log_consumption = (
        (terms.curvature - 1) * log(needs) - terms.log_price
    ) / terms.curvature
    return Couple(
        n=n,
        node=node,
        point=point,
        skill=skill,
        log_skill=log_skill,
        log_need=log(n * terms.care_need),
        unearned=terms.gross * wealth + terms.per_couple + n * terms.per_child,
        tax_level=linear(tables.tax_level, whole, n - whole),
        progressivity=linear(tables.tax_progressivity, whole, n - whole),
        needs=needs,
        weight=-expm1(-terms.satiation * n),
        cost=terms.price * exp(log_consumption),
        quality=terms.quality
        * exp(terms.spillover * (1 - terms.curvature) * log_skill),
    )


# Money: education, consumption and savings.


@kernel
def first_budget(tables: Tables, couple: Couple, guess: Trial) -> Budget:
    """Where the search starts: at the guess, with nothing saved."""
    place = Place(min(couple.point, tables.skill.size - 2), 0.0, 0, 0.0)
    return Budget(guess.z, log(guess.z), guess.log_education, 0.0, 0.0, place, 0.0)


@kernel
def divide_money(
    terms: Terms,
    tables: Tables,
    spending: Floats,
    couple: Couple,
    time: Time,
    last: Budget,
) -> Budget:
    """One step towards the z at which the budget and the Euler equation both hold.

        (1 + τ_c) (c + n e) + bought care + a' = unearned income + earnings after tax

    Education is taken as linear in z near the `last` try, so the budget is linear in z too.
    """
    e_step, elasticity = education_step(terms, couple, last)
    fees = terms.price * couple.n * exp(last.log_education + e_step)
    cash = couple.unearned + time.kept - time.bought - fees * (1 - elasticity)
    cost = couple.cost + fees * elasticity / last.z

    place = euler_savings(
        tables, spending, couple.skill + time.learned, cash, cost, last.place
    )
    savings = linear(tables.assets, place.j, place.savings_share)
    z = max((cash - savings) / cost, last.z / 4)

    z_step = log(z) - last.log_z
    log_e = last.log_education + (e_step + elasticity * z_step)
    step = max(abs(z_step), abs(e_step))
    return Budget(z, last.log_z + z_step, log_e, fees, savings, place, step)


@kernel
def education_step(terms: Terms, couple: Couple, last: Budget) -> tuple[float, float]:
    """A Newton step in log e on the condition for education, and the elasticity of e to z.

    (1 + τ_c) n μ = β Ψ(n) θ u'(E h_k) ∂E h_k/∂e,    with h_k from equation 1.11
    """
    xi = terms.education_exponent
    worth = (
        couple.weight
        * couple.quality
        * terms.education_return
        / (terms.price * couple.n)
    )
    log_worth = log(worth) + terms.curvature * last.log_z  # all the terms without e
    private = exp(xi * last.log_education)
    inputs = terms.schooling + private
    power = terms.education_return * (1 - terms.curvature) / xi - 1
    gap = log_worth + (xi - 1) * last.log_education + power * log(inputs)
    slope = xi - 1 + power * xi * private / inputs
    return min(-gap / slope, 3.0), -terms.curvature / slope


@kernel
def euler_savings(
    tables: Tables,
    spending: Floats,
    skill: float,
    cash: float,
    cost: float,
    near: Place,
) -> Place:
    """Solve cash = a' + cost × z(skill, a') for savings a' ≥ 0, searching from a place nearby."""
    h, share = locate(tables.skill, skill, near.h)

    def cash_to_save(j: int) -> float:
        return tables.assets[j] + cost * linear(spending[:, j], h, share)

    j = near.j
    while j > 0 and cash < cash_to_save(j):
        j -= 1
    while j < tables.assets.size - 2 and cash > cash_to_save(j + 1):
        j += 1
    low = cash_to_save(j)
    high = cash_to_save(j + 1)
    return Place(h, share, j, min(max((cash - low) / (high - low), 0.0), 1.0))


@kernel
def patience_at(terms: Terms, spending: Floats, budget: Budget) -> float:
    """The value of money at 30 over that of money saved. It is below 1 if they would borrow."""
    if 0.0 < budget.place.savings_share < 1.0:
        return 1.0
    return exp(terms.curvature * log(budget.z / bilinear(spending, budget.place)))


@kernel
def bilinear(table: Floats, place: Place) -> float:
    """Read a table [skill, savings] between its points."""
    below = linear(table[place.h], place.j, place.savings_share)
    above = linear(table[place.h + 1], place.j, place.savings_share)
    return (1 - place.skill_share) * below + place.skill_share * above


# Time: care at home, or work.


@kernel
def divide_time(terms: Terms, couple: Couple, home_odds: float) -> Time:
    """Meet the need for care, with a share s of it at home.

    t_h = (nχ)^ι s^(ι/υ),    other care = nχ (1 - s)^(1/υ),    kept = τ (w h (1 - t_h))^(1-λ)
    """
    total_odds = 1 + exp(home_odds)
    log_away = -log(total_odds)
    log_share = home_odds + log_away
    home_power = terms.care_scale / terms.care_exponent
    home = exp(terms.care_scale * couple.log_need + home_power * log_share)
    care = exp(couple.log_need + log_away / terms.care_exponent)
    log_labour = couple.log_skill + log(1 - home)
    log_earnings = terms.log_wage + log_labour
    return Time(
        away=1 / total_odds,
        home=home,
        care=care,
        bought=terms.price * terms.care_price * (care - couple.n * terms.free_care),
        log_earnings=log_earnings,
        kept=couple.tax_level * exp((1 - couple.progressivity) * log_earnings),
        learned=terms.learning * exp(terms.learning_curve * log_labour),
    )


@kernel
def cost_of_home(terms: Terms, couple: Couple, time: Time, skill_value: float) -> float:
    """The pay and the learning that are lost, for each proportional rise in care at home."""
    pay = (1 - couple.progressivity) * time.kept
    learning = skill_value * time.learned / (couple.skill + time.learned)
    lost = pay + terms.learning_curve * learning
    return terms.care_scale * lost * time.home / (1 - time.home)


@kernel
def care_step(
    terms: Terms, couple: Couple, time: Time, home_odds: float, time_cost: float
) -> float:
    """A Newton step towards the odds at which care costs as much at home as outside."""
    home_power = terms.care_scale / terms.care_exponent
    away_power = 1 / terms.care_exponent
    market_cost = terms.price * terms.care_price * time.care
    gap = log(time_cost / market_cost) - home_odds
    slope = (home_power - 1) * time.away + (away_power - 1) * (1 - time.away)
    slope += couple.progressivity * home_power * time.away * time.home / (1 - time.home)
    return min(max(-gap / slope, -2.0), 2.0, terms.most_home - home_odds)


# One more child.


@kernel
def gain_from_child(
    terms: Terms,
    tables: Tables,
    couple: Couple,
    time: Time,
    budget: Budget,
    time_cost: float,
    at_30: float,
) -> float:
    """dV/dn = β Ψ'(n) θ u(E h_k) + μ (what a child brings - what it costs).

    This is the envelope theorem, holding education and market care per child fixed.
    """
    brings = terms.per_child + tax_relief(tables, couple, time) + at_30
    upbringing = (budget.fees + time.bought + time_cost) / couple.n
    costs = upbringing + couple.cost * budget.z * CHILD_NEEDS / couple.needs
    joy = joy_of_child(terms, couple, budget.log_education)
    return joy + (brings - costs) * exp(-terms.curvature * budget.log_z)


@kernel
def tax_relief(tables: Tables, couple: Couple, time: Time) -> float:
    """What one more child adds to earnings after tax: kept × (Δτ / τ - Δλ log y)."""
    n = tables.bracket[couple.node]
    level = tables.tax_level[n + 1] - tables.tax_level[n]
    progressivity = tables.tax_progressivity[n + 1] - tables.tax_progressivity[n]
    return time.kept * (level / couple.tax_level - progressivity * time.log_earnings)


@kernel
def joy_of_child(terms: Terms, couple: Couple, log_education: float) -> float:
    """What one more child adds to utility directly: β Ψ'(n) θ u(E h_k) (equation 1.8)."""
    inputs = terms.schooling + exp(terms.education_exponent * log_education)
    power = terms.education_return * (1 - terms.curvature) / terms.education_exponent
    quality = couple.quality * exp(power * log(inputs)) / (1 - terms.curvature)
    return terms.satiation * (1 - couple.weight) * quality

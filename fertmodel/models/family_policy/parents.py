"""Age 20: how many children, how much education for each, and who looks after them.

`manage` makes every other choice for a given number of children, and returns the marginal value
of one more. `best_size` integrates that along n and finds the highest peak.
"""

import math
from typing import NamedTuple

import numpy as np

from fertmodel._errors import InputError
from fertmodel.models.family_policy.adults import Outlook
from fertmodel.models.family_policy.primitives import (
    CHILD_NEEDS,
    COUPLE,
    COUPLE_NEEDS,
    PARENT,
    Decade,
)
from fertmodel.numerics.grids import linear, locate
from fertmodel.numerics.jit import Floats, Ints, kernel

_TOLERANCE, _MOST_STEPS = 1e-6, 200
_NEAR_TIE = 3e-6  # peaks this close in value, in decades of own earnings, are averaged
CHILDREN, EDUCATION, HOME_SHARE, SAVINGS = range(4)  # the rows of the kernel's output


class Terms(NamedTuple):
    """The numbers that parents take as given, under the paper's symbols where it has them."""

    gamma: float
    psi: float
    quality: float  # βθ Z^(1-γ)
    rho: float
    xi: float
    kappa: float
    schooling: float  # ℰ^ξ
    chi: float
    iota: float
    upsilon: float
    care_price: float
    free_care: float
    most_home: float  # the log odds of home care at which no care is bought
    zeta: float
    eta: float
    wage: float
    gross: float
    price: float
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


@kernel
def education_step(t: Terms, log_e: float, log_worth: float) -> tuple[float, float]:
    """A Newton step on the condition for e, and the elasticity of e to z.

    (1 + τ_c) n μ = β Ψ(n) θ u'(E h_k) ∂E h_k/∂e. `log_worth` has all its terms without e.
    """
    private = math.exp(t.xi * log_e)
    inputs, power = t.schooling + private, t.kappa * (1 - t.gamma) / t.xi - 1
    gap = log_worth + (t.xi - 1) * log_e + power * math.log(inputs)
    slope = t.xi - 1 + power * t.xi * private / inputs
    return min(-gap / slope, 3.0), -t.gamma / slope


@kernel
def euler_savings(
    grid: Floats, spending: Floats, h: int, v: float, cash: float, cost: float, j: int
) -> tuple[int, float]:
    """Solve cash = a' + cost × z(a') for a' ≥ 0, a share v of the way from skill h to h + 1."""
    while j > 0 and cash < grid[j] + cost * linear(spending[:, j], h, v):
        j -= 1
    while j < grid.size - 2 and cash > grid[j + 1] + cost * linear(spending[:, j + 1], h, v):
        j += 1
    low = grid[j] + cost * linear(spending[:, j], h, v)
    high = grid[j + 1] + cost * linear(spending[:, j + 1], h, v)
    return j, min(max((cash - low) / (high - low), 0.0), 1.0)


@kernel
def bilinear(table: Floats, h: int, v: float, j: int, w: float) -> float:
    """Read a table [skill, savings] between its points."""
    return (1 - v) * linear(table[h], j, w) + v * linear(table[h + 1], j, w)


@kernel
def manage(
    t: Terms, g: Tables, later: Outlook, node: int, own: int, wealth: float, n: float, guess: Trial
) -> Trial:
    """The best choices with n children, at skill point `own`, facing the outlook at `node`.

    Three conditions are cycled until they agree: that for education, the budget with the Euler
    equation, and that for care. Home time is t_h = (nχ)^ι s^(ι/υ) and all other care is
    nχ (1 - s)^(1/υ), so any share s meets the need. The gain is NaN if they never agree.
    """
    skill, whole = g.skill[own], g.bracket[node]
    level = linear(g.tax_level, whole, n - whole)
    progressivity = linear(g.tax_progressivity, whole, n - whole)
    needs, weight = COUPLE_NEEDS + CHILD_NEEDS * n, -math.expm1(-t.psi * n)
    cost = t.price * (needs ** (t.gamma - 1) / t.price) ** (1 / t.gamma)
    log_skill, log_wage, log_need = math.log(skill), math.log(t.wage), math.log(n * t.chi)
    quality = t.quality * math.exp(t.rho * (1 - t.gamma) * log_skill)
    log_worth = math.log(weight * quality * t.kappa / (t.price * n))
    unearned = t.gross * wealth + t.per_couple + n * t.per_child
    care_cost, home_power = t.price * t.care_price, t.iota / t.upsilon

    z, log_e, odds = guess.z, guess.log_education, min(guess.home_odds, t.most_home)
    log_z, h, j = math.log(z), min(own, g.skill.size - 2), 0
    for step in range(_MOST_STEPS):
        away = 1 / (1 + math.exp(odds))  # 1 - s
        log_away = math.log(away)
        home = math.exp(t.iota * log_need + home_power * (odds + log_away))
        care = math.exp(log_need + log_away / t.upsilon)
        bought = care_cost * (care - n * t.free_care)
        log_labour = log_skill + math.log(1 - home)
        kept = level * math.exp((1 - progressivity) * (log_wage + log_labour))
        learned = t.zeta * math.exp(t.eta * log_labour)
        h, v = locate(g.skill, skill + learned, h)

        # Education is taken as linear in z near the guess, so the budget is linear in z too.
        e_step, elasticity = education_step(t, log_e, log_worth + t.gamma * log_z)
        fees = t.price * n * math.exp(log_e + e_step)
        cash, slope = unearned + kept - bought - fees * (1 - elasticity), fees * elasticity / z
        j, w = euler_savings(g.assets, later.spending[node], h, v, cash, cost + slope, j)
        savings = linear(g.assets, j, w)
        z = max((cash - savings) / (cost + slope), z / 4)
        z_step = math.log(z) - log_z
        log_z, log_e = log_z + z_step, log_e + e_step + elasticity * z_step

        # An hour at home costs after-tax pay and learning. Those who cannot borrow discount more.
        patience = 1.0
        if not 0.0 < w < 1.0:
            patience = (z / bilinear(later.spending[node], h, v, j, w)) ** t.gamma
        pay = (1 - progressivity) * kept
        learning = patience * bilinear(later.skill[node], h, v, j, w) * learned / (skill + learned)
        time_cost = t.iota * (pay + t.eta * learning) * home / (1 - home)
        gap = math.log(time_cost / (care_cost * care)) - odds
        bend = (home_power - 1) * away + (1 / t.upsilon - 1) * (1 - away)
        bend += progressivity * home_power * away * home / (1 - home)
        move = min(max(-gap / bend, -2.0), 2.0, t.most_home - odds)
        odds += move if step < 20 else move / 2
        if max(abs(move), abs(z_step), abs(e_step)) < _TOLERANCE:
            break
    else:
        return Trial(guess.z, guess.log_education, guess.home_odds, 0.0, math.nan)

    # The envelope theorem, holding education and market care per child fixed.
    level_step = g.tax_level[whole + 1] - g.tax_level[whole]
    progressivity_step = g.tax_progressivity[whole + 1] - g.tax_progressivity[whole]
    relief = kept * (level_step / level - progressivity_step * (log_wage + log_labour))
    money = t.per_child + relief + patience * bilinear(later.child[node], h, v, j, w)
    money -= (fees + bought + time_cost) / n + cost * z * CHILD_NEEDS / needs
    inputs = t.schooling + math.exp(t.xi * log_e)
    joy = quality * inputs ** (t.kappa * (1 - t.gamma) / t.xi) / (1 - t.gamma)
    gain = t.psi * (1 - weight) * joy + money * math.exp(-t.gamma * log_z)
    return Trial(z, log_e, odds, savings, gain)


@kernel
def best_size(nodes: Floats, gain: Floats, psi: float, near_tie: float) -> float:
    """The n with the highest value, given dV/dn at each node.

    Between nodes, dV/dn is taken as linear in exp(-ψn), as Ψ'(n) is. The tax schedule's kinks can
    give two peaks. Averaging those that nearly tie keeps births continuous in prices, without
    which a finite grid of households may have no equilibrium.
    """
    value, best, total, mean = 0.0, 0.0, 1.0, nodes[0]
    for k in range(nodes.size - 1):
        width = nodes[k + 1] - nodes[k]
        if width == 0.0:
            continue
        fading = (gain[k] - gain[k + 1]) / -math.expm1(-psi * width)
        lasting, start = gain[k] - fading, value
        for peak in (True, False):
            if peak and not gain[k] > 0.0 > gain[k + 1]:
                continue
            x = math.log(-fading / lasting) / psi if peak else width
            value = start + lasting * x - fading * math.expm1(-psi * x) / psi
            if value > best:
                total, best = total * math.exp(max((best - value) / near_tie, -50.0)), value
            if value > best - 50 * near_tie:
                weight = math.exp((value - best) / near_tie)
                total += weight
                mean += weight / total * (nodes[k] + x - mean)
    return mean


@kernel
def choose(
    t: Terms, g: Tables, later: Outlook, first: int, gifts: Floats, room: Floats, out: Floats
) -> None:
    """Fill `out` [choice, skill, gift]. A number of children that is already there is kept."""
    for h in range(out.shape[1]):
        earnings = t.wage * g.skill[first + h]
        near_tie = _NEAR_TIE * earnings ** (1 - t.gamma)
        for a in range(gifts.size):
            trial, n = Trial(earnings, -4.0, 0.0, 0.0, 0.0), out[CHILDREN, h, a]
            if math.isnan(n):
                for k in range(g.children.size):
                    if a > 0:  # the household with the next smaller gift is the best guess
                        trial = Trial(room[0, k], room[1, k], room[2, k], 0.0, 0.0)
                    trial = manage(t, g, later, k, first + h, gifts[a], g.children[k], trial)
                    room[0, k], room[1, k], room[2, k], _, room[3, k] = trial
                    if math.isnan(trial.gain):
                        return
                n = best_size(g.children, room[3], t.psi, near_tie)
            k, w = locate(g.children, n, 0)
            for side in range(2):  # the outlook is known at the nodes on either side of n
                node, share = k + side, w if side else 1 - w
                trial = manage(t, g, later, node, first + h, gifts[a], n, trial)
                if math.isnan(trial.gain):
                    out[CHILDREN, h, a] = math.nan
                    return
                out[EDUCATION, h, a] += share * math.exp(trial.log_education)
                out[HOME_SHARE, h, a] += share / (1 + math.exp(-trial.home_odds))
                out[SAVINGS, h, a] += share * trial.savings
            out[CHILDREN, h, a] = n


class Parents(NamedTuple):
    """The states and choices of 20-year-olds. Each array is [skill, gift], flattened."""

    skill: Floats
    assets: Floats
    children: Floats
    education: Floats  # e, per child
    market_care: Floats  # m, per child
    work: Floats  # 1 - t_h
    savings: Floats
    consumption: Floats


def solve_parents(decade: Decade, later: Outlook, held: Floats | None = None) -> Parents:
    """Every 20-year-old's choices. `held` gives their numbers of children, if those are fixed."""
    economy, grids, p = decade.economy, decade.economy.grids, decade.economy.params
    free_share = max((economy.free_care / p.care_need) ** p.care_exponent, 1e-12)
    terms = Terms(
        gamma=p.curvature, psi=p.child_satiation, rho=p.spillover, xi=p.education_exponent,
        quality=economy.discount * p.quality_weight * p.skill_scale ** (1 - p.curvature),
        kappa=p.education_return, schooling=economy.schooling**p.education_exponent,
        chi=p.care_need, iota=p.care_scale, upsilon=p.care_exponent, care_price=economy.care_price,
        free_care=economy.free_care, most_home=math.log(1 / free_share - 1),
        zeta=economy.learning[PARENT], eta=p.learning_curve,
        wage=decade.wage, gross=decade.gross, price=decade.price,
        per_child=economy.bonus + economy.dividend, per_couple=COUPLE * economy.dividend,
    )  # fmt: skip
    schedule = economy.tax_level, economy.tax_progressivity
    tables = Tables(grids.skill, grids.assets, grids.children, grids.bracket, *schedule)
    young = grids.skill[grids.young]
    out, room = np.zeros((4, young.size, grids.gifts.size)), np.empty((4, grids.children.size))
    out[CHILDREN] = np.nan if held is None else held.reshape(young.size, -1)
    choose(terms, tables, later, grids.young.start, grids.gifts, room, out)

    skill, assets = np.repeat(young, grids.gifts.size), np.tile(grids.gifts, young.size)
    n, education, share, savings = out.reshape(4, -1)
    work = 1 - (n * p.care_need * share ** (1 / p.care_exponent)) ** p.care_scale
    market = np.maximum(p.care_need * (1 - share) ** (1 / p.care_exponent) - economy.free_care, 0)
    cash = decade.gross * assets + economy.after_tax(decade.wage * skill * work, n)
    cash += terms.per_couple + n * terms.per_child
    consumption = (cash - savings) / decade.price - n * (education + economy.care_price * market)
    if not (consumption > 0).all():
        raise InputError("no equilibrium found: the search for parents' choices did not converge")
    return Parents(skill, assets, n, education, market, work, savings, consumption)

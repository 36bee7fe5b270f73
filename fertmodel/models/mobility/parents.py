"""A parent's choices: when to have her child, and how much to invest in it (section 2.3)."""

from typing import NamedTuple

import numpy as np
from scipy.special import expit, ndtr, xlogy

from fertmodel.models.mobility.params import Params
from fertmodel.numerics.grids import unit_quadrature
from fertmodel.numerics.jit import Floats

PROFILES = ("growth", "career", "cost")
# The years of income from which a parent consumes and invests (section 2.3.3).
PERIOD_YEARS = 6
# Tastes further than this many standard deviations from their mean are ignored.
_TAILS = 7.0


_NODES, _WEIGHTS = unit_quadrature(48)


def profile(p: Params, name: str, income: Floats) -> Floats:
    """Equation 2.10: x(h) = x_b + (x_a - x_b) 2 / (1 + exp(x_c h))."""
    poor, rich, curve = (p[f"{name}_{part}"] for part in ("poor", "rich", "curve"))
    return rich + (poor - rich) * 2 * expit(-curve * income)


def windfall(p: Params, income: Floats) -> Floats:
    """What a birth bonus B adds to the log of a period's resources: log(1 + B / (6 h))."""
    return np.log1p(p.birth_bonus / (PERIOD_YEARS * income))


def early_log_income(p: Params, log_income: Floats) -> Floats:
    """The mean log income of a child born early. Its parent invests θγ / (1 + θγ) of her income.

    log h' = log Z + ρ log h + γ log e + log ε,    log ε ~ N(-σ²/2, σ²)
    """
    weight = p.altruism * p.investment_return
    share = weight / (1 + weight)
    log_investment = np.log(share) + log_income + windfall(p, np.exp(log_income))
    inherited = np.log(p.productivity) + p.inheritance * log_income
    return inherited + p.investment_return * log_investment - p.luck_sd**2 / 2


def late_gain(p: Params, growth: Floats) -> Floats:
    """What a late birth adds to the child's log income: n (log(1 + ω) + γ log(1 + λ))."""
    yearly = np.log1p(p.late_boost) + p.investment_return * np.log1p(growth)
    return p.delay_years * yearly


def early_chance(stake: Floats, cost: Floats) -> Floats:
    """The best chance of an early birth, for a parent who would lose `stake` by it.

    With p(κ) = 2 / (1 + exp κ), the slope is -p (1 - p/2). So she plans only if the stake is over
    2χ, and then sets p = 1 - √(1 - 2χ / stake).
    """
    plans = stake > 2 * cost
    ratio = plans * 2 * cost / np.where(plans, stake, 1)
    return np.where(plans, 1 - np.sqrt(1 - ratio), 1.0)


class Timing(NamedTuple):
    """Parents' timing at each income, averaged over their tastes."""

    child_gain: Floats  # in log income, from a late birth
    parent_gain: Floats  # Δ, in utility
    early: Floats  # share of births
    unintended: Floats  # share of births that are early though she preferred to wait


def _planners(p: Params, mean: Floats, cost: Floats) -> tuple[Floats, Floats]:
    """Stakes over 2χ, and their chances [income, node]. Nodes at t² undo the root at the lowest."""
    low = np.maximum(2 * cost, mean - _TAILS * p.taste_sd)
    high = np.maximum(2 * cost, mean + _TAILS * p.taste_sd)
    width = (high - low)[:, None]
    stake = low[:, None] + width * _NODES**2
    score = (stake - mean[:, None]) / p.taste_sd
    density = np.exp(-0.5 * score**2) / np.sqrt(2 * np.pi)
    return stake, density * width / p.taste_sd * 2 * _NODES * _WEIGHTS


def choose_timing(p: Params, income: Floats) -> Timing:
    """Equations 2.4 to 2.8. Her stake in waiting is Δ(h) - ι, for a normal taste ι.

    Δ = θ n (log(1 + ω) + γ log(1 + λ)) - n log(1 - δ), for a delay of n years. A bonus means
    less to her, and so to her child, once her income has grown.
    """
    growth = profile(p, "growth", income)
    later_income = income * (1 + growth) ** p.delay_years
    bonus_loss = windfall(p, income) - windfall(p, later_income)
    child_gain = late_gain(p, growth) - p.investment_return * bonus_loss
    career_loss = -p.delay_years * np.log1p(-profile(p, "career", income))
    parent_gain = p.altruism * child_gain + career_loss - bonus_loss
    cost = profile(p, "cost", income) / p.effectiveness
    mean = parent_gain - p.taste_mean
    stake, chance = _planners(p, mean, cost)
    accidents = (early_chance(stake, cost[:, None]) * chance).sum(axis=1)

    eager = ndtr(-mean / p.taste_sd)
    unplanned = ndtr((2 * cost - mean) / p.taste_sd)
    early = np.minimum(unplanned + accidents, 1.0)
    return Timing(child_gain, parent_gain, early, np.maximum(early - eager, 0.0))


def expected_utility(p: Params, income: Floats) -> Floats:
    """Equation 2.6 at the best effort κ, before she knows her taste.

    V₁ + E ι + E[(1 - p) s - χκ]: an early birth's value, and what planning adds at her stake s.
    """
    log_income = np.log(income)
    weight = p.altruism * p.investment_return
    growth = profile(p, "growth", income)
    career = profile(p, "career", income)
    later = p.delay_years * (np.log1p(growth) + np.log1p(-career))
    child = early_log_income(p, log_income) + p.luck_sd**2 / 2
    early = (
        2 * log_income - np.log1p(weight) + later + p.altruism * child + p.taste_mean
    )
    early += windfall(p, income)

    cost = profile(p, "cost", income) / p.effectiveness
    mean_stake = choose_timing(p, income).parent_gain - p.taste_mean
    stake, chance = _planners(p, mean_stake, cost)
    risk = early_chance(stake, cost[:, None])
    effort = xlogy(cost[:, None], 2 / np.maximum(risk, 1e-300) - 1)
    return early + (((1 - risk) * stake - effort) * chance).sum(axis=1)


def planning_cost(p: Params, income: Floats, chance: Floats | float) -> Floats:
    """The cost of cutting the chance of an early birth to `chance`, as a share of consumption."""
    effort = np.log(2 / chance - 1) / p.effectiveness
    # exp(710) overflows.
    return np.expm1(np.minimum(profile(p, "cost", income) * effort, 700))

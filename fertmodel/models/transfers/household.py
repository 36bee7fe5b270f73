"""Pay, taxes, consumption and utility within a year (sections 3.2 and 3.3). Money is monthly."""

from typing import NamedTuple

import numpy as np
from scipy.special import expit

from fertmodel.models.transfers.params import Params
from fertmodel.models.transfers.shocks import Shocks
from fertmodel.models.transfers.states import (
    AGES,
    CHILDREN,
    FULL_TIME,
    HAS_BABY,
    HAS_PUPIL,
    HOURS,
    HOUSEHOLDS,
    NEWBORNS,
    PART_TIME,
    PERIODS,
    PUPILS,
    SIZES,
    TEENS,
    UNDER_THREE,
)
from fertmodel.numerics.jit import Floats, Ints

MONTHS = 12
# Families that agree in newborns and in children under 3 have the same budget: 7 in all.
_BUDGETS, BUDGET_OF = np.unique(
    np.c_[NEWBORNS, UNDER_THREE], axis=0, return_inverse=True
)


def _log_pay(p: Params, who: str, experience: Ints | int, age: int) -> Floats:
    """log y = η₀ + η₁ x + η₂ x², before the shock."""
    by_age = p[f"{who}_age"] * age + p[f"{who}_age_squared"] * age**2
    by_experience = p[f"{who}_slope"] * experience + p[f"{who}_curve"] * experience**2
    return np.asarray(p[f"{who}_level"] + by_experience + p.age_terms * by_age)


def her_earnings(p: Params, shocks: Shocks, t: int) -> Floats:
    """2h y (1 - φ if part-time), as [work, experience, contract, shock]."""
    experience = np.arange(t + 1)
    temporary = _log_pay(p, "temporary", experience, AGES[t])
    permanent = _log_pay(p, "permanent", experience, AGES[t])
    if p.single_contract:
        temporary = permanent = temporary + p.pooling_weight * (permanent - temporary)
    pay = np.exp(np.c_[temporary, permanent][..., None] + p.her_pay_shift + shocks.hers)
    paid = 2 * HOURS
    penalised = FULL_TIME if p.penalty_on_full_time else PART_TIME
    paid[penalised] *= 1 - p.part_time_penalty
    return np.multiply.outer(paid, pay)


def his_earnings(p: Params, shocks: Shocks, t: int) -> Floats:
    """By shock. He has worked full-time since 25."""
    return np.exp(_log_pay(p, "husband", t, AGES[t]) + p.his_pay_shift + shocks.his)


def after_tax(p: Params, income: Floats) -> Floats:
    """Above a threshold the couple keeps the share τ₀ (I / Ī)^(-τ₁) of its income, at most 1."""
    relative = income / p.tax_mean_income
    kept = np.minimum(p.tax_level * relative**-p.tax_progressivity, 1)
    return income * np.where(income < p.tax_threshold, 1, kept)


def consumption(p: Params, shocks: Shocks, t: int) -> Floats:
    """Net income + cheque - childcare, as [budget, work, experience, contract, shock]."""
    newborns, under_three = _BUDGETS.T[..., None]
    childcare = (1 - p.childcare_subsidy) * p.childcare_cost * 2 * HOURS * under_three
    net = after_tax(p, her_earnings(p, shocks, t) + his_earnings(p, shocks, t))
    for_children = (p.cheque * newborns - childcare) / MONTHS
    return net + for_children[..., None, None, None]


def crra(amount: Floats, curve: float) -> Floats:
    """(a^(1-γ) - 1) / (1 - γ). It is -∞ unless a > 0, which rules the choice out."""
    with np.errstate(divide="ignore", invalid="ignore"):
        logs = np.log(amount)
    utility = logs if curve == 1 else np.expm1((1 - curve) * logs) / (1 - curve)
    utility[amount <= 0] = -np.inf
    return utility


class Flow(NamedTuple):
    """A year's utility from consumption and time: weight × money[budget] + rest.

    This uses crra(c / ψ) = ψ^(γ-1) crra(c) + crra(1 / ψ), so that the costly power is taken for
    7 budgets rather than for every household.
    """

    money: Floats  # [budget, work, experience, contract, shock]
    budget: Ints  # [household]
    weight: Floats  # [household]
    rest: Floats  # [household, work]


def flow_utility(p: Params, shocks: Shocks, t: int) -> Flow:
    """u = crra(c / ψ) + δ_l crra(1 - h - ξ √(children under 12)) + κ if full-time."""
    needs = p.needs_couple + p.needs_child * (CHILDREN - TEENS) + p.needs_teen * TEENS
    time_cost = p.time_baby * HAS_BABY + p.time_school * HAS_PUPIL
    care = time_cost * np.sqrt(UNDER_THREE + PUPILS)
    leisure = 1 - HOURS - care[:, None]
    rest = crra(leisure, p.leisure_curve)
    rest[leisure > 0] *= p.leisure_weight
    rest += crra(1 / needs, p.consumption_curve)[:, None]
    rest[:, FULL_TIME] += p.strain_baby * HAS_BABY + p.strain_school * HAS_PUPIL
    family = HOUSEHOLDS[t].family
    return Flow(
        money=crra(consumption(p, shocks, t), p.consumption_curve),
        budget=BUDGET_OF[family],
        weight=needs[family] ** (p.consumption_curve - 1),
        rest=rest[family],
    )


def family_size_value(p: Params) -> Floats:
    """What keeping N children from period t on is worth, as [t, wish, N]: the discounted sum of

        ζ 1{N > 0} - δ_N |N - N*| / (1 + exp(γ_N - age)).

    She can change it only by a birth. So the solver leaves it out of the value function, and pays
    the difference as a lump sum at each birth. Then wishes matter only while she can give birth.
    """
    gap = p.gap_weight * np.abs(SIZES - SIZES[:, None])
    gap[3, 2] *= 1 - p.third_child_discount
    value = np.zeros((PERIODS + 1, *gap.shape))
    for t in reversed(range(PERIODS)):
        yearly = p.motherhood * (SIZES > 0) - gap * expit(AGES[t] - p.longing_age)
        value[t] = yearly + p.discount * value[t + 1]
    return value

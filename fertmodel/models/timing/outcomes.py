"""What the distribution says beyond the 111 targets.

That is timing, intentions, life-cycle means, and what a cohort pays to the government and costs it.
"""

from functools import partial
from typing import Any

import numpy as np
import pandas as pd
from scipy.special import expit, logsumexp

from fertmodel._errors import InputError
from fertmodel.models.timing import primitives
from fertmodel.models.timing.backward import Solved
from fertmodel.models.timing.extending.own import Kinds, Primitives
from fertmodel.models.timing.forward import Distribution, by_age, flows, follow, total
from fertmodel.models.timing.params import Params
from fertmodel.models.timing.primitives import after_tax, may_work, unearned
from fertmodel.models.timing.states import (
    ABILITIES,
    AGES,
    COLLEGE,
    DROPOUT,
    HAS_FIRST_NEWBORN,
    HOME,
    QUARTILES,
    WORK,
    YEARS,
    States,
)
from fertmodel.numerics.jit import Floats

# Each bin runs from one period up to another.
AGE_BINS = {"14-17": (0, 1), "18-21": (1, 2), "22-29": (2, 4), "14-29": (0, 4)}


def first_births(solved: Solved, women: Distribution) -> Floats:
    """The share of each quartile that has its first birth in each period, [quartile, period]."""
    s = solved.space.states
    births = women.mass.sum(axis=1) * HAS_FIRST_NEWBORN[s.family]
    return QUARTILES * by_age(s, s.quartile, births)[:, : s.last_fertile + 1]


def unintended_births(solved: Solved, women: Distribution) -> Floats:
    """Like `first_births`, for births to women who preferred none (L + ε > 0).

    A woman who prefers a birth makes no effort, so intended births are p(0) P(L + ε ≤ 0).
    """
    s = solved.space.states
    found = np.zeros((QUARTILES, s.last_fertile + 1))
    for t, (risk, loss, choice) in solved.contraception.items():
        wants = expit(-loss / np.maximum(risk.shock[:, None], 1e-300))
        with_no_effort = risk.technology.ceiling * risk.technology.natural
        unwanted = np.maximum(choice.birth - with_no_effort[:, None] * wants, 0)
        rows = solved.space.periods[t]
        conceived = follow(solved, "birth", t, women.facing["birth", t] * unwanted, 1.0)
        born = conceived * HAS_FIRST_NEWBORN[s.family[rows]]
        found[:, t] = QUARTILES * np.bincount(s.quartile[rows], born)
    return found


def with_all(by_quartile: Floats) -> Floats:
    """Each quartile's number, and then their mean."""
    return np.concatenate([by_quartile, [by_quartile.mean()]])


def headline(solved: Solved, women: Distribution) -> dict[str, Floats]:
    """The outcomes of `Solution.outcomes`, for each quartile and for all women."""
    births = first_births(solved, women)
    s = solved.space.states
    applicants, _, entering = flows(solved, women, "enter", 1)

    def with_education(education: int) -> Floats:
        mass = women.mass.sum(axis=1) * (s.education == education)
        return QUARTILES * by_age(s, s.quartile, mass)

    columns = {
        "dropout": with_education(DROPOUT)[:, 0],
        "attendance": QUARTILES * np.bincount(applicants.quartile, entering),
        "college_degree": with_education(COLLEGE)[:, 1],
        "births_by_18": births[:, 0],
        "births_by_22": births[:, :2].sum(axis=1),
        "ever_mother": births.sum(axis=1),
        "age_at_first_birth": births @ (AGES[: births.shape[1]] + YEARS / 2),
        "unintended_share": unintended_births(solved, women).sum(axis=1),
    }
    shares = {name: with_all(column) for name, column in columns.items()}
    mothers = np.where(shares["ever_mother"] > 0, shares["ever_mother"], np.nan)
    per_birth = ("age_at_first_birth", "unintended_share")
    return shares | {name: shares[name] / mothers for name in per_birth}


def hazards(births: Floats) -> pd.DataFrame:
    """First births [quartile, period] as shares of the women still childless, [age, quartile]."""
    at_risk = 1 - (np.cumsum(births, axis=1) - births)
    hazard = np.minimum(births / np.where(at_risk > 1e-12, at_risk, np.nan), 1)
    ages = pd.Index(AGES[: births.shape[1]], name="age")
    return pd.DataFrame(hazard.T, ages, ABILITIES)


def ability_correlations(births: Floats) -> pd.Series:
    """Correlate the quartile with a first birth in each age bin, among women still childless."""
    found = {}
    for name, (first, stop) in AGE_BINS.items():
        mothers = births[:, first:stop].sum(axis=1)
        at_risk = 1 - births[:, :first].sum(axis=1)
        weights = np.maximum(np.concatenate([mothers, at_risk - mothers]), 0)
        pairs = [np.tile(np.arange(QUARTILES), 2), np.repeat([1, 0], QUARTILES)]
        found[name] = np.nan
        if weights.sum() > 0:
            (var_q, cov), (_, var_birth) = np.cov(pairs, aweights=weights, ddof=0)
            if var_q * var_birth > 0:
                found[name] = cov / np.sqrt(var_q * var_birth)
    return pd.Series(found, name="correlation").rename_axis("ages")


def consumption(solved: Solved) -> Floats:
    """Effective consumption from the budget, c = (R a + y - a' - i) / φ, [work, state, assets]."""
    offer = solved.setting.offer
    policy = solved.policy
    cash = solved.setting.gross_return * solved.grid + offer.income[:, :, None]
    return (cash - policy.savings - policy.investment) / offer.needs[:, None]


def steady_consumption(solved: Solved, women: Distribution) -> Floats:
    """For each quartile, the constant c̄ with Σ β^t u(c̄) = E Σ β^t u(c_t): a power mean of c."""
    s = solved.space.states
    works = solved.policy.work
    offer = solved.setting.offer
    if np.ptp(offer.risk_aversion) > 0:
        raise InputError("consumption_only needs all types to have one risk_aversion")
    discount = offer.discount**s.period
    weight = np.stack([1 - works, works]) * women.mass * discount[:, None]
    spent = consumption(solved)
    power = round(1 - offer.risk_aversion[0], 8)
    found = np.empty(QUARTILES)
    for q in range(QUARTILES):
        lived = (weight > 0) & (s.quartile == q)[:, None]
        log_c = np.log(spent[lived])
        share = weight[lived] / weight[lived].sum()
        if power:
            found[q] = logsumexp(power * log_c, b=share) / power
        else:
            found[q] = share @ log_c
    return np.exp(found)


def life_cycle_totals(
    p: Params, solved: Solved, women: Distribution
) -> dict[str, Floats]:
    """Each outcome of `Solution.profiles`, summed over the women in each state."""
    s = solved.space.states
    policy = solved.policy
    mass = women.mass.sum(axis=1)
    wage = Kinds(p).each(solved.given["earnings"], s)
    workers = total(women.mass, policy.work)

    def over_work(outcome: Floats) -> Floats:
        mean = (1 - policy.work) * outcome[HOME] + policy.work * outcome[WORK]
        return total(women.mass, mean)

    return {
        "share": mass,
        "birth": mass * s.newborn,
        "married": mass * s.married,
        "work": workers,
        "earnings": YEARS * wage * workers,
        "income": over_work(solved.setting.offer.income[:, :, None]),
        "consumption": over_work(consumption(solved)),
        "investment": over_work(policy.investment),
        "assets": women.mass @ solved.grid,
    }


# The government's budget. A husband would pay his tax and draw a single person's transfer anyway,
# so only what she adds to the household's counts. Allowances come from parents, and are left out.
_PAYMENTS = ("transfers", "pensions", *primitives.YEARS_PAID)


def present_values(p: Params, solved: Solved, women: Distribution) -> dict[str, Floats]:
    """Each item per woman, discounted to age 14 at the interest rate, by quartile and for all."""
    s = solved.space.states
    given = solved.given
    kinds = Kinds(p)
    mass = women.mass.sum(axis=1)
    workers = total(women.mass, solved.policy.work)
    discount = solved.setting.gross_return ** -s.period.astype(float)

    def worth(amount: Floats, among: Floats | float = mass) -> Floats:
        at_14 = discount * amount * among
        return QUARTILES * np.bincount(s.quartile, at_14).astype(float)

    def over_work(amount: Floats) -> Floats:
        return worth(amount[HOME], mass - workers) + worth(amount[WORK], workers)

    *payments, clinics = kinds.each(partial(_spending, given), s)
    beyond_ours = solved.setting.offer.income - kinds.each(given.usual_income, s)
    costs = {
        **{name: worth(paid) for name, paid in zip(_PAYMENTS, payments, strict=True)},
        "clinics": worth(clinics * _facing_birth(solved, women), 1.0),
        "own_income": over_work(beyond_ours - kinds.each(given["private_income"], s)),
    }
    revenue = over_work(kinds.each(partial(_taxes, given), s))
    cost = sum(costs.values())
    rows: dict[str, Any] = {
        "revenue": revenue,
        **costs,
        "cost": cost,
        "surplus": revenue - cost,
    }
    return {item: with_all(by_quartile) for item, by_quartile in rows.items()}


def _taxes(given: Primitives, p: Params, s: States) -> Floats:
    """What she adds to the household's taxes in a period. The first axis is HOME, WORK."""
    pension, his = unearned(p, s, given["husband_earnings"](p, s))
    earned = np.outer([0, 1], may_work(p, s) * given["earnings"](p, s))
    gross = his + pension + (1 - p.earnings_tax) * earned
    kept = after_tax(p, gross) - after_tax(p, his)
    return YEARS * (pension + earned - kept)


def _spending(given: Primitives, p: Params, s: States) -> Floats:
    """Each of _PAYMENTS in a period, and then the cost of clinics if she comes, [item, state]."""
    pension, _ = unearned(p, s, given["husband_earnings"](p, s))
    transfer = np.where(
        s.married, p.transfer_married - p.transfer_single, p.transfer_single
    )
    clinics = p.clinic_cost * primitives.reached(p, s, "clinic_gain")
    policies = primitives.payments(p, s).values()
    items = YEARS * transfer, YEARS * pension, *policies, YEARS * clinics
    return np.array(np.broadcast_arrays(*items))


def _facing_birth(solved: Solved, women: Distribution) -> Floats:
    """The women in each state who start a fertile period childless, and so choose their effort."""
    facing = np.zeros(len(women.mass))
    for t in solved.contraception:
        rows = solved.space.turns[t]["birth"].source
        facing[rows] = women.facing["birth", t].sum(axis=1)
    return facing

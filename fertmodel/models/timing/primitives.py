"""The model's economics that needs no solving: incomes, needs, tastes, conception and policies.

Each function takes the parameters and an array of states, and returns a number for each state.
Money is in thousands of 2016 dollars.
"""

import math

import numpy as np

from fertmodel.models.timing.params import (
    FERTILITY_AGES,
    WORK_AGES,
    WORK_SHIFTS,
    Params,
)
from fertmodel.models.timing.states import (
    ABILITIES,
    AGES,
    DROPOUT,
    EDUCATIONS,
    HAD_LONE_BIRTH,
    HAS_NEWBORN,
    IS_CHILDLESS,
    IS_MARRIED,
    YEARS,
    States,
    period_of,
)
from fertmodel.numerics.jit import Flags, Floats, Ints

HUSBAND_PEAK_AGE = 38  # his earnings stay flat from here
# The ages over which `husband_*` is his mean.
HUSBAND_MEAN_AGES = np.arange(22, 59, YEARS)
LEAST_INCOME = 1e-6  # keeps utility finite for a woman with no earnings and no transfer


def by_education(p: Params, name: str) -> Floats:
    """The three parameters whose names have an education in place of the `*`."""
    return np.array([p[name.replace("*", education)] for education in EDUCATIONS])


def by_quartile(p: Params, name: str) -> Floats:
    """What each quartile adds to the top quartile's taste of this name."""
    return np.array([*(p[f"{name}_q{q}"] for q in (1, 2, 3)), 0.0])


def _age_groups(starts: tuple[int, ...]) -> Ints:
    """The age group of each period."""
    return np.searchsorted(starts, AGES, side="right") - 1


def earnings(p: Params, s: States) -> Floats:
    """Her annual earnings if she works: β₁ age + β₂ age² + γ + δ × years worked (Appendix B.2)."""
    level = np.array([by_education(p, f"earn_level_*_{q}") for q in ABILITIES])
    slope = np.array([by_education(p, f"earn_slope_*_{q}") for q in ABILITIES])
    group = s.quartile, s.education
    own = level[group] + slope[group] * YEARS * s.experience
    age_profile = p.earn_age * AGES + p.earn_age_squared * AGES**2
    return np.maximum(age_profile[s.period] + own, p.earn_floor)


def husband_earnings(p: Params, s: States) -> Floats:
    """His annual earnings: a level set by her history, times an age profile with mean one."""

    def shape(ages: Ints) -> Floats:
        age = np.minimum(ages, HUSBAND_PEAK_AGE)
        quadratic = p.husband_shape_age * age + p.husband_shape_age_squared * age**2
        floor = max(p.earn_floor, LEAST_INCOME)
        return np.maximum(p.husband_shape_level + quadratic, floor)

    last_worked = np.minimum(AGES, int(p.last_work_age))
    profile = shape(last_worked) / shape(HUSBAND_MEAN_AGES).mean()
    level = np.where(
        HAD_LONE_BIRTH[s.family],
        by_education(p, "husband_lone_birth_*")[s.education],
        by_education(p, "husband_*")[s.education],
    )
    return IS_MARRIED[s.family] * level * profile[s.period]


def income(p: Params, s: States) -> Floats:
    """Disposable income per period. The first axis is HOME, WORK."""
    return disposable_income(p, s, earnings(p, s), husband_earnings(p, s))


def disposable_income(p: Params, s: States, hers: Floats, his: Floats) -> Floats:
    """y = 4 (λ gross^(1-τ) + T) + what policies pay. Students and the retired cannot work.

    A student lives on her allowance. Tuition above it comes out of her transfer and her grant.
    """
    allowance = np.where(s.period == 0, p.allowance_school, p.allowance_college) / YEARS
    allowance = s.studying * (allowance - p.tuition * (s.period == 1))
    her_pension, his_income = unearned(p, s, his)
    at_home = np.maximum(allowance, 0) + her_pension + his_income
    at_work = at_home + may_work(p, s) * (1 - p.earnings_tax) * hers
    transfer = np.where(IS_MARRIED[s.family], p.transfer_married, p.transfer_single)
    kept = after_tax(p, np.stack([at_home, at_work]))
    annual = kept + transfer + np.minimum(allowance, 0)
    return np.maximum(YEARS * annual + sum(payments(p, s).values()), LEAST_INCOME)


def private_income(p: Params, s: States) -> Floats:
    """Untaxed money per period that does not come from the government. The paper has none."""
    return np.zeros(s.period.shape)


def uncharged_tuition(p: Params) -> float:
    """The annual tuition that would take some student's income below zero."""
    everyone = math.prod(p[f"student_grant_{q}"] for q in ABILITIES)
    in_college = (p.student_grant_from_age <= 18) & (p.student_grant_to_age > 18)
    grant = p.student_grant * everyone * in_college
    return max(p.tuition - p.allowance_college / YEARS - p.transfer_single - grant, 0.0)


def after_tax(p: Params, gross: Floats) -> Floats:
    """What a household keeps of its annual income: λ gross^(1-τ)."""
    return p.tax_level * gross ** (1 - p.tax_progressivity)


def may_work(p: Params, s: States) -> Flags:
    """Whether she has left school and is not yet retired."""
    return ~s.studying & (s.period <= period_of(p.last_work_age))


def unearned(p: Params, s: States, his: Floats) -> tuple[Floats, Floats]:
    """Her annual pension, and his earnings or pension. A pension is φ_e × final earnings."""
    retired = s.period > period_of(p.last_work_age)
    replaced = by_education(p, "replacement_*")[s.education]
    her_final = by_education(p, "pension_earnings_*")[s.education]
    return retired * replaced * her_final, np.where(retired, replaced * his, his)


def needs(p: Params, s: States) -> Floats:
    """Spending per unit of effective consumption: φ = 1 + ω_m [married] + ω_ch [newborn]."""
    return (1 + p.needs_partner * IS_MARRIED + p.needs_child * HAS_NEWBORN)[s.family]


def work_taste(p: Params, s: States) -> Floats:
    """The utility of working: ψ_l by education and age, plus ψ_lk with a newborn."""
    by_age = np.array([by_education(p, f"work_*_{age}") for age in WORK_AGES])
    shift = np.zeros(AGES.size)
    for name, ages in WORK_SHIFTS.items():
        shift[[period_of(age) for age in ages]] = p[f"work_shift_{name}"]
    shift[0] += p.work_minor
    usual = by_age[_age_groups(WORK_AGES)[s.period], s.education] + shift[s.period]
    with_newborn = by_education(p, "work_newborn_*")[s.education]
    return usual + HAS_NEWBORN[s.family] * with_newborn


def state_taste(p: Params, s: States) -> Floats:
    """The utility of being in a state, whatever she does there: of a birth, school, no child."""
    newborn = HAS_NEWBORN[s.family]
    school = (p.school_taste + by_quartile(p, "school_taste"))[s.quartile]
    degree = (p.graduation_taste + by_quartile(p, "graduation_taste"))[s.quartile]
    of_study = s.studying * np.where(
        s.period == 0,
        school + p.newborn_in_school * newborn,
        degree + p.newborn_in_college * newborn,
    )
    never_mother = IS_CHILDLESS[s.family] & (s.period == period_of(p.last_fertile_age))
    of_no_child = never_mother * by_education(p, "childless_*")[s.education]
    return newborn * birth_taste(p, s) + of_study + of_no_child


def birth_taste(p: Params, s: States) -> Floats:
    """The utility of a birth: ω₀, and what a teenager and each quartile's young women add to it."""
    teenager = s.period == 0
    young = s.period <= period_of(p.early_birth_last_age)
    of_quartile = by_quartile(p, "early_birth_taste")[s.quartile]
    return p.child_utility + teenager * p.teen_birth_taste + young * of_quartile


def birth_shock(p: Params, period: Ints | int) -> Floats:
    """The scale of the taste shock to a birth: how much women in one state differ in wanting it."""
    return p.shock_birth * np.where(period == 0, p.shock_birth_factor_14, 1.0)


def invest_scale(p: Params, s: States) -> Floats:
    """The weight ω₁ on investment in a newborn, by the mother's track. Zero with no newborn."""
    by_track = p.invest_scale * np.exp([0.0, p.invest_hs, p.invest_college])
    return HAS_NEWBORN[s.family] * by_track[s.education]


def entry_taste(p: Params, s: States) -> Floats:
    """The utility of entering college: -κ_c = base + ξ / quartile^ω + φ [mother]."""
    by_ability = p.college_taste / (s.quartile + 1.0) ** p.college_taste_curve
    by_ability += by_quartile(p, "college_taste")[s.quartile]
    is_mother = ~IS_CHILDLESS[s.family]
    return p.college_taste_base + by_ability + p.mother_at_entry * is_mother


def shock_mean(p: Params, scale: Floats | float) -> Floats | float:
    """The mean of a schooling choice's shocks, of scale σ: zero, or γσ as in section 4.1."""
    return p.euler_constant * np.euler_gamma * scale


def meeting_rate(p: Params, s: States) -> Floats:
    """The probability μ(e) that a single woman meets a partner. It may fade after 22."""
    fading = np.exp(-p.marriage_decline * np.maximum(AGES - 22, 0) / YEARS)
    return by_education(p, "meet_*")[s.education] * fading[s.period]


def conception_odds(p: Params, s: States) -> Floats:
    """The odds λ of conceiving without effort. At 14, everyone has the dropouts' odds.

    Age lowers them to just above the floor and no further. On the floor effort does nothing, so
    the use of contraception would drop to zero in one step.
    """
    names = ("college", "hs_step", "dropout_step")
    steps = [[p[f"risk_{name}_{age}"] for age in FERTILITY_AGES] for name in names]
    odds = np.cumsum(steps, axis=0)[::-1]
    fading = np.exp(-p.risk_decline * np.maximum(AGES - FERTILITY_AGES[-1], 0) / YEARS)
    track = np.where(s.period == 0, DROPOUT, s.education)
    by_age = odds[:, _age_groups(FERTILITY_AGES)]
    span = max(p.conception_ceiling - p.conception_floor, 1e-12)
    least = 1.000001 * p.conception_floor / span
    return np.maximum(by_age * fading, np.minimum(by_age, least))[track, s.period]


def effort_cost(p: Params, s: States) -> Floats:
    """The utility cost φ of a unit of contraceptive effort."""
    return p.effort_cost * np.where(s.period == 0, p.effort_factor_14, 1.0)


def control(p: Params, s: States) -> Floats:
    """The effectiveness η of contraceptive effort, which rises in steps with ability."""
    names = ("q1", "q2_step", "q3_step", "q4_step")
    steps = [[p[f"control_{name}_{age}"] for age in FERTILITY_AGES] for name in names]
    age_group = _age_groups(FERTILITY_AGES)[s.period]
    own = np.cumsum(steps, axis=0)[s.quartile, age_group]
    return own * (1 + amount(p, s, "clinic_gain"))


# What each policy pays, and to whom. Payments are per period.
YEARS_PAID = {
    "birth_bonus": 1,
    "student_grant": YEARS,
    "pupil_grant": YEARS,
    "single_mother_benefit": YEARS,
}


def reached(p: Params, s: States, instrument: str) -> Flags:
    """Whether a state is eligible for an instrument, and within its quartiles and ages.

    The model does not follow a child's age, so a single mother is paid until the fertile ages end.
    """
    fertile = s.period <= period_of(p.last_fertile_age)
    eligible = {
        "birth_bonus": HAS_NEWBORN[s.family],
        "student_grant": s.studying & (s.period == 1),
        "pupil_grant": s.studying & (s.period == 0),
        "single_mother_benefit": (~IS_CHILDLESS & ~IS_MARRIED)[s.family] & fertile,
        "clinic_gain": IS_CHILDLESS[s.family] & fertile,
    }
    quartiles = np.array([p[f"{instrument}_q{q}"] for q in (1, 2, 3, 4)], bool)
    ages = (p[f"{instrument}_from_age"] <= AGES) & (p[f"{instrument}_to_age"] > AGES)
    return eligible[instrument] & quartiles[s.quartile] & ages[s.period]


def amount(p: Params, s: States, instrument: str) -> Floats | float:
    """An instrument's value in the states that it reaches, and zero in the others."""
    if not p[instrument]:
        return 0.0
    return np.where(reached(p, s, instrument), p[instrument], 0.0)


def payments(p: Params, s: States) -> dict[str, Floats | float]:
    """The cash that each policy pays in a period."""
    return {name: years * amount(p, s, name) for name, years in YEARS_PAID.items()}

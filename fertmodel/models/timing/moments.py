"""The moments that estimates fit, from the exact distribution.

They are the paper's 111 (Tables A1 to A5), and 46 further ones: 45 from the survey, and the
counterpart of one experiment.

Education is final education: a woman who leaves college counts as a high-school graduate, also
for her effort at 18 and her investment at 14. Outcomes are those after a period's choices.
Motherhood counts first births, and marriage the women who have ever married, as the survey does.
"""

import numpy as np
from numpy.typing import ArrayLike

from fertmodel.models.timing.backward import Solved
from fertmodel.models.timing.forward import (
    Distribution,
    by_age,
    flows,
    follow,
    follow_from_14,
    push_forward,
    total,
)
from fertmodel.models.timing.outcomes import first_births, unintended_births
from fertmodel.models.timing.params import Params
from fertmodel.models.timing.reuse import solve_near
from fertmodel.models.timing.states import (
    ABILITIES,
    AGES,
    COLLEGE,
    DROPOUT,
    EDUCATIONS,
    HAS_FIRST_NEWBORN,
    HAS_OLDER_CHILD,
    HOME,
    HS,
    PERIODS,
    QUARTILES,
    SCHOOL_PERIODS,
    WORK,
    period_of,
)
from fertmodel.numerics.jit import Floats, Ints

# The periods that the paper's tables cover.
_FERTILE = period_of(38) + 1
_WORKING = period_of(62) + 1
# The (education, period) cells of each age profile. Students neither marry nor work.
PROFILES = {
    "married": [(e, t) for e in range(3) for t in range(max(e, 1), _FERTILE)],
    "work": [(e, t) for e in range(3) for t in range(e, _WORKING)],
    "contraception": [(e, t) for e in range(3) for t in range(1, _FERTILE)],
}
_CELLS = [(name, e, t) for name, cells in PROFILES.items() for e, t in cells]
NAMES = (
    "dropout_no_birth",
    "dropout_birth",
    "attend_no_birth",
    "attend_birth",
    *(f"attend_{q}" for q in ABILITIES),
    "graduate_no_birth",
    "graduate_birth",
    "invest_ratio_hs",
    "invest_ratio_college",
    *(f"mother_{q}_{age}" for q in ABILITIES for age in AGES[:_FERTILE]),
    *(f"{name}_{EDUCATIONS[e]}_{AGES[t]}" for name, e, t in _CELLS),
)

GRANT = 1.0  # a year, in the experiment
EXPERIMENT = "attend_per_grant"
MOTHER_AGES = (14, 18, 26)
BIRTH_AGES = (18, 22, 26)
# The ages at which the survey asks most mothers whether they wanted the birth.
ASKED_AGES = (14, 18, 22)
# By education and quartile. Too few dropouts are in the top two quartiles to count.
GROUPS = [(e, q) for e in range(3) for q in range(2 if e == DROPOUT else QUARTILES)]
UNINTENDED = tuple(f"unintended_{q}_{age}" for q in ABILITIES for age in ASKED_AGES)
FURTHER_NAMES = (
    *(f"{level}_{q}" for level in ("dropout", "degree") for q in ABILITIES),
    *(f"mother_{education}_{age}" for education in EDUCATIONS for age in MOTHER_AGES),
    *(f"mother_{EDUCATIONS[e]}_{ABILITIES[q]}_18" for e, q in GROUPS),
    *(f"single_at_birth_{age}" for age in BIRTH_AGES),
    *(f"newborn_work_{education}" for education in EDUCATIONS),
    EXPERIMENT,
    *UNINTENDED,
)


@np.errstate(invalid="ignore", divide="ignore")
def exact_moments(p: Params, solved: Solved, women: Distribution) -> Floats:
    """The paper's moments, in the order of NAMES. A moment of an empty group is NaN."""
    s = solved.space.states
    mass = women.mass @ np.ones_like(solved.grid)
    workers = total(women.mass, solved.policy.work)
    everyone = by_age(s, s.education, mass)
    profiles = {
        "married": by_age(s, s.education, mass * s.ever_married) / everyone,
        "work": by_age(s, s.education, workers) / everyone,
        "contraception": contraception_use(solved, women, p.use_after_birth),
    }
    investment = investment_per_birth(solved, women)
    births = by_age(s, s.quartile, mass * HAS_FIRST_NEWBORN[s.family])
    mothers = QUARTILES * np.cumsum(births, axis=1)
    blocks = [
        schooling(solved, women, mass),
        investment[[HS, COLLEGE]] / investment[DROPOUT],
        mothers[:, :_FERTILE].ravel(),
        [profiles[name][e, t] for name, e, t in _CELLS],
    ]
    return np.concatenate(blocks)


def schooling(solved: Solved, women: Distribution, mass: Floats) -> Floats:
    """Dropout and entry by a birth at 14, entry by quartile, and degrees by a birth at 18."""
    s = solved.space.states
    at_14, at_18 = solved.space.periods[:2]
    teen_mother = s.newborn[at_14]
    by_teen_birth = np.bincount(teen_mother, mass[at_14], 2)
    dropouts = mass[at_14] * (s.education[at_14] == DROPOUT)
    dropout = np.bincount(teen_mother, dropouts, 2) / by_teen_birth

    entering = women.facing["enter", 1] * solved.decisions["enter", 1].chance[:, 0]
    entrants = follow(solved, "enter", 1, entering, 1.0)
    was_teen_mother = HAS_OLDER_CHILD[s.family[at_18]]
    attend = np.bincount(was_teen_mother, entrants, 2) / by_teen_birth
    attend_by_quartile = QUARTILES * np.bincount(s.quartile[at_18], entrants)

    birth = s.newborn[at_18]
    graduates = entrants * (s.education[at_18] == COLLEGE)
    graduate = np.bincount(birth, graduates, 2) / np.bincount(birth, entrants, 2)
    return np.concatenate([dropout, attend, attend_by_quartile, graduate])


def contraception_use(
    solved: Solved, women: Distribution, after_birth: float
) -> Floats:
    """The share of childless women who make an effort, [education, period]. Zero once infertile.

    With `after_birth`, those who give birth in the period are left out. Each group is followed to
    the period's end, since a student's effort sways the birth, and the birth whether she leaves.
    """
    s = solved.space.states
    counted = 1 - after_birth * s.newborn
    share = np.zeros((len(EDUCATIONS), PERIODS))
    share[:, 0] = np.nan  # not a target, and final education is two periods away
    for t, (risk, _, choice) in list(solved.contraception.items())[1:]:
        facing = women.facing["birth", t]
        rows = solved.space.periods[t]
        with_no_effort = (risk.technology.ceiling * risk.technology.natural)[:, None]
        everyone = follow(solved, "birth", t, facing, choice.birth)
        others = follow(solved, "birth", t, facing * (1 - choice.use), with_no_effort)
        asked = np.bincount(s.education[rows], everyone * counted[rows])
        not_using = np.bincount(s.education[rows], others * counted[rows])
        share[:, t] = 1 - not_using / asked
    return np.clip(share, 0, 1)


def investment_per_birth(solved: Solved, women: Distribution) -> Floats:
    """Mean investment in a newborn, by the mother's final education."""
    s = solved.space.states
    policy = solved.policy
    at_14, at_18 = solved.space.periods[:2]

    def spent(rows: Ints | slice) -> Floats:
        work = policy.work[rows]
        at_home = policy.investment[HOME, rows]
        at_work = policy.investment[WORK, rows]
        return (1 - work) * at_home + work * at_work

    later = np.flatnonzero(s.newborn & (s.period > 0))
    births = np.bincount(s.education[later], women.mass[later].sum(axis=1))
    invested = np.bincount(s.education[later], total(women.mass[later], spent(later)))

    # Some mothers who stay in school at 14 go on to graduate, so follow them, and their spending.
    teen_mothers = women.mass[at_14] * s.newborn[at_14, None]
    final = s.education[at_18]
    births += np.bincount(final, follow_from_14(solved, teen_mothers))
    invested += np.bincount(final, follow_from_14(solved, teen_mothers * spent(at_14)))
    return invested / births


@np.errstate(invalid="ignore", divide="ignore")
def further_moments(p: Params, solved: Solved, women: Distribution) -> Floats:
    """In the order of FURTHER_NAMES. Education is final once the period at 18 is over."""
    s = solved.space.states
    mass = women.mass @ np.ones_like(solved.grid)
    everyone = _by_group(solved, mass)
    mothers = _by_group(solved, mass * ~s.childless)
    unintended = unintended_births(solved, women) / first_births(solved, women)
    blocks: list[ArrayLike] = [
        QUARTILES * everyone[[DROPOUT, COLLEGE]].ravel(),
        motherhood_by_education(solved, mass).ravel(),
        [mothers[group] / everyone[group] for group in GROUPS],
        single_at_birth(solved, mass),
        work_with_newborn(solved, women, mass),
        [response_to_grant(p, solved, women)],
        unintended[:, [period_of(age) for age in ASKED_AGES]].ravel(),
    ]
    return np.concatenate(blocks)


def _by_group(solved: Solved, amount: Floats) -> Floats:
    """Sum an amount over the states that end the period at 18, [education, quartile]."""
    s = solved.space.states
    at_18 = solved.space.periods[1]
    group = s.education[at_18] * QUARTILES + s.quartile[at_18]
    return np.bincount(group, amount[at_18]).astype(float).reshape(-1, QUARTILES)


def motherhood_by_education(solved: Solved, mass: Floats) -> Floats:
    """The share who are mothers, [final education, period of MOTHER_AGES]."""
    s = solved.space.states
    mothers = by_age(s, s.education, mass * ~s.childless)
    share = mothers / by_age(s, s.education, mass)
    teen_mothers = _by_group(solved, mass * HAS_OLDER_CHILD[s.family])
    share[:, 0] = teen_mothers.sum(axis=1) / _by_group(solved, mass).sum(axis=1)
    periods = [min(period_of(age), s.last_fertile) for age in MOTHER_AGES]
    return share[:, periods]


def single_at_birth(solved: Solved, mass: Floats) -> Floats:
    """The share of first births that are to single women, at each of BIRTH_AGES."""
    s = solved.space.states
    births = mass * HAS_FIRST_NEWBORN[s.family]
    single, married = by_age(s, s.married.astype(np.int64), births)
    share = single / (single + married)
    return share[[period_of(age) for age in BIRTH_AGES]]


def work_with_newborn(solved: Solved, women: Distribution, mass: Floats) -> Floats:
    """By education, the share who work in the period of a first birth, unless they study."""
    s = solved.space.states
    first = HAS_FIRST_NEWBORN[s.family]
    working = total(women.mass, solved.policy.work) * first
    could_work = mass * first * ~s.studying
    return np.bincount(s.education, working) / np.bincount(s.education, could_work)


def response_to_grant(p: Params, solved: Solved, women: Distribution) -> float:
    """How much $1,000 more a year in college raises attendance, among high-school graduates."""
    granted = solve_near(solved, p.replace(student_grant=p.student_grant + GRANT))
    students = push_forward(granted, SCHOOL_PERIODS)
    return _attendance(granted, students) - _attendance(solved, women)


def _attendance(solved: Solved, women: Distribution) -> float:
    _, graduates, entering = flows(solved, women, "enter", 1)
    return entering.sum() / graduates.sum()

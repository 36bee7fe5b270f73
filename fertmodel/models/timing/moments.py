"""The paper's 111 moments (Tables A1 to A5), from the exact distribution.

Education is final education: a woman who leaves college counts as a high-school graduate, also
for her effort at 18 and her investment at 14. Outcomes are those after a period's choices.
"""

import numpy as np

from fertmodel.models.timing.backward import Solved
from fertmodel.models.timing.forward import Distribution
from fertmodel.models.timing.params import Params
from fertmodel.models.timing.states import (
    AGES,
    COLLEGE,
    DROPOUT,
    EDUCATIONS,
    HAS_NEWBORN,
    HOME,
    HS,
    IS_CHILDLESS,
    IS_MARRIED,
    PERIODS,
    QUARTILES,
    SINGLE,
    SINGLE_MOTHER,
    SINGLE_NEWBORN,
    WORK,
    States,
    period_of,
)
from fertmodel.numerics.jit import Floats, Ints, kernel

_FERTILE, _WORKING = period_of(38) + 1, period_of(62) + 1  # periods that the tables cover
_ROUNDING = 1e-10  # a smaller remainder of a group is lost in the subtraction, and counts as empty
# The (education, period) cells of each age profile. Students neither marry nor work.
PROFILES = {
    "married": [(e, t) for e in range(3) for t in range(max(e, 1), _FERTILE)],
    "work": [(e, t) for e in range(3) for t in range(e, _WORKING)],
    "contraception": [(e, t) for e in range(3) for t in range(1, _FERTILE)],
}
NAMES = (
    "dropout_no_birth", "dropout_birth", "attend_no_birth", "attend_birth",
    *(f"attend_q{q + 1}" for q in range(QUARTILES)),
    "graduate_no_birth", "graduate_birth", "invest_ratio_hs", "invest_ratio_college",
    *(f"mother_q{q + 1}_{age}" for q in range(QUARTILES) for age in AGES[:_FERTILE]),
    *(f"{name}_{EDUCATIONS[e]}_{AGES[t]}" for name, cells in PROFILES.items() for e, t in cells),
)  # fmt: skip


def exact_moments(p: Params, solved: Solved, women: Distribution) -> Floats:
    """The moments in the order of NAMES. A moment of an empty group is NaN."""
    s = solved.space.states
    mass = women.mass @ np.ones_like(solved.grid)
    with np.errstate(invalid="ignore", divide="ignore"):
        everyone = by_age(s, s.education, mass)
        profiles = {
            "married": by_age(s, s.education, mass * IS_MARRIED[s.family]) / everyone,
            "work": by_age(s, s.education, total(women.mass, solved.policy.work)) / everyone,
            "contraception": contraception_use(solved, women, bool(p.use_after_birth)),
        }
        investment = investment_per_birth(solved, women)
        mothers = np.cumsum(by_age(s, s.quartile, mass * HAS_NEWBORN[s.family]), axis=1)
        return np.concatenate([
            _schooling(solved, women),
            investment[[HS, COLLEGE]] / investment[DROPOUT],
            QUARTILES * mothers[:, :_FERTILE].ravel(),
            [profiles[name][cell] for name, cells in PROFILES.items() for cell in cells],
        ])  # fmt: skip


def by_age(s: States, group: Ints, amount: Floats) -> Floats:
    """Sum an amount over states, into an array [group, period]."""
    sums = np.zeros((group.max() + 1, PERIODS))
    _add_up(group, s.period, amount, sums)
    return sums


@kernel
def _add_up(group: Ints, period: Ints, amount: Floats, sums: Floats) -> None:
    for s in range(amount.size):
        sums[group[s], period[s]] += amount[s]


def total(mass: Floats, outcome: Floats) -> Floats:
    """Each state's outcome, summed over assets."""
    return np.einsum("sk,sk->s", mass, outcome)


def flows(solved: Solved, women: Distribution, name: str, t: int) -> tuple[States, Floats, Floats]:
    """The states that face a turn, the mass in each, and the mass that takes it."""
    facing = women.facing[name, t]
    states = solved.space.states.take(solved.space.turns[name, t].source)
    return states, facing.sum(axis=1), total(facing, solved.chance[name, t])


def _schooling(solved: Solved, women: Distribution) -> Floats:
    s, pupils, dropping = flows(solved, women, "quit", 0)
    teen_mother = HAS_NEWBORN[s.family]
    by_teen_birth = np.bincount(teen_mother, pupils)
    dropout = np.bincount(teen_mother, dropping) / by_teen_birth

    s, _, entering = flows(solved, women, "enter", 1)
    attend = np.bincount(~IS_CHILDLESS[s.family], entering) / by_teen_birth
    attend_by_quartile = QUARTILES * np.bincount(s.quartile, entering)

    s, students, leaving = flows(solved, women, "quit", 1)
    birth = HAS_NEWBORN[s.family]
    graduate = 1 - np.bincount(birth, leaving) / np.bincount(birth, students)
    return np.concatenate([dropout, attend, attend_by_quartile, graduate])


def contraception_use(solved: Solved, women: Distribution, after_birth: bool) -> Floats:
    """The share of childless women who make an effort, [education, period]. Zero once infertile.

    With `after_birth`, those who give birth in the period are left out.
    """
    space = solved.space
    share = np.zeros((len(EDUCATIONS), PERIODS))
    share[:, 0] = np.nan  # not a target, and final education is two periods away
    for t in range(1, len(solved.contraception)):
        (tech, _, choice), facing = solved.contraception[t], women.facing["birth", t]
        education = space.states.education[space.turns["birth", t].source]
        birth_and_use = choice.birth - (1 - choice.use) * tech.ceiling * tech.natural[:, None]
        counts = []
        for part, births in ((choice.use, birth_and_use), (1.0, choice.birth)):
            calm, mothers = facing * (part - births), facing * births * (not after_birth)
            counts.append(np.bincount(education, (calm + mothers).sum(axis=1)))
            if t == 1:  # a student's effort sways the birth, and the birth whether she leaves
                students = education == COLLEGE
                leavers, graduates = _end_of_college(solved, calm[students], mothers[students])
                counts[-1][[HS, COLLEGE]] = counts[-1][HS] + leavers, graduates
        share[:, t] = counts[0] / counts[1]
    return np.clip(share, 0, 1)


def _end_of_college(solved: Solved, childless: Floats, new_mothers: Floats) -> list[float]:
    """How many of these students, [quartile, assets], leave college, and how many graduate.

    Each is its own sum. If all leave, students less leavers would be rounding error and not zero.
    """
    family = solved.space.states.family[solved.space.turns["quit", 1].source]
    leave = solved.chance["quit", 1]
    calm, birth = family == SINGLE, family == SINGLE_NEWBORN
    return [(childless * p[calm] + new_mothers * p[birth]).sum() for p in (leave, 1 - leave)]


def investment_per_birth(solved: Solved, women: Distribution) -> Floats:
    """Mean investment in a newborn, by the mother's final education."""
    space, policy = solved.space, solved.policy
    rows = np.flatnonzero(HAS_NEWBORN[space.states.family])
    s, mass, work = space.states.take(rows), women.mass[rows], policy.work[rows]
    spent = (1 - work) * policy.investment[HOME, rows] + work * policy.investment[WORK, rows]

    # Some mothers who stay in school at 14 go on to graduate. In a quartile, all invest alike.
    family = space.states.family[space.turns["quit", 1].source]
    staying = total(women.facing["quit", 1], 1 - solved.chance["quit", 1])
    graduates = staying[family == SINGLE_MOTHER]
    in_school = (s.period == 0) & (s.education == HS)
    moved = np.array([0, -1, 1])
    births = np.bincount(s.education, mass.sum(axis=1)) + moved * graduates.sum()
    if births[HS] < _ROUNDING * graduates.sum():
        births[HS] = np.nan
    invested = np.bincount(s.education, total(mass, spent))
    return (invested + moved * (graduates @ spent[in_school, 0])) / births

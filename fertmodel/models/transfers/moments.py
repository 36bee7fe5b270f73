"""Table 4's moments, and the other averages that the paper reports, from exact distributions."""

from typing import NamedTuple

import numpy as np

from fertmodel.models.common.results import ratio
from fertmodel.models.transfers.backward import Solved
from fertmodel.models.transfers.forward import next_year
from fertmodel.models.transfers.states import (
    AGES,
    BIRTH_AGES,
    CHILDREN,
    FERTILE,
    FULL_TIME,
    HAS_BABY,
    HAS_PUPIL,
    HOME,
    HOUSEHOLDS,
    NEWBORNS,
    PART_TIME,
    SIZES,
    WORK,
)
from fertmodel.numerics.jit import Flags, Floats

OF_SIZE = CHILDREN[:, None] == SIZES  # [family, number of children]
_LAST_CHILDLESS_AGE = 51  # section 4.2


class Census(NamedTuple):
    """Shares of a cohort, added up over experience, contracts and shocks."""

    workers: Floats  # [t, family, work]

    @property
    def completed(self) -> Floats:
        """The share with each number of children at 40."""
        return self.workers[FERTILE].sum(axis=1) @ OF_SIZE

    @property
    def births(self) -> Floats:
        """[age from 26 to 40, birth order from 1 to 3]."""
        by_size = (self.workers.sum(axis=2) * NEWBORNS) @ OF_SIZE
        return by_size[1 : FERTILE + 1, 1:]


def by_family(t: int, amounts: Floats) -> Floats:
    """Add up amounts [household, ...] to [family, ...]."""
    totals = np.zeros((CHILDREN.size, *amounts.shape[1:]))
    np.add.at(totals, HOUSEHOLDS[t].family, amounts)
    return totals


def workers(solved: Solved, t: int, mass: Floats) -> Floats:
    """The share of women in each family and amount of work, as [family, work]."""
    work = solved.policy[t].work.reshape(3, len(mass), -1)
    return by_family(t, np.vecdot(work, mass.reshape(len(mass), -1)).T)


def take_census(solved: Solved, women: list[Floats]) -> Census:
    """Count the women of every period."""
    return Census(np.array([workers(solved, t, mass) for t, mass in enumerate(women)]))


def births_by_wish(solved: Solved, women: list[Floats]) -> Floats:
    """Lifetime births per woman, as [her wish, birth order from 1 to 3]."""
    births = np.zeros((SIZES.size, SIZES.size - 1))
    for t in range(FERTILE):
        family, wish, _ = HOUSEHOLDS[t]
        work, attempt = solved.policy[t]
        able = slice(wish.size)
        trying = np.einsum(
            "ixzs,hixzs,hixzs->i", women[t][able], work[:, able], attempt
        )
        np.add.at(
            births, (wish, CHILDREN[family[able]]), solved.motion.success[t] * trying
        )
    return births


def birth_spacing(solved: Solved, women: list[Floats], order: int) -> float:
    """Mean years from the birth of this order to the next, among women who have both.

    Years spent waiting are carried forward with the women, by the same linear step.
    """
    waited = np.zeros_like(women[0])
    for t in range(FERTILE):
        waiting = CHILDREN[HOUSEHOLDS[t].family] == order
        waited[waiting] += women[t][waiting]
        waited = next_year(solved, t, waited)
    had_next = CHILDREN[HOUSEHOLDS[FERTILE].family] > order
    return float(ratio(waited[had_next].sum(), women[FERTILE][had_next].sum()))


def work_shares(counts: Floats, families: Flags) -> Floats:
    """Shares at home, part-time and full-time in some families, from counts [t, family, work]."""
    group = counts[:, families].sum(axis=(0, 1))
    return ratio(group, group.sum())


def age_at_first_birth(census: Census) -> float:
    """Among women who ever give birth."""
    first = census.births[:, 0]
    return float(ratio(first @ BIRTH_AGES, first.sum()))


def baseline_moments(census: Census) -> dict[str, float]:
    """The first eleven rows of Table 4."""
    groups = {
        "childless": work_shares(
            census.workers[AGES <= _LAST_CHILDLESS_AGE], CHILDREN == 0
        ),
        "baby": work_shares(census.workers, HAS_BABY),
        "school": work_shares(census.workers, HAS_PUPIL),
    }
    found = {
        f"{WORK[h]}_{group}": shares[h]
        for group, shares in groups.items()
        for h in (PART_TIME, FULL_TIME)
    }
    found |= {f"children_{n}": share for n, share in enumerate(census.completed)}
    return found | {"age_at_first_birth": age_at_first_birth(census)}


def short_run_moments(
    census: Census, women: list[Floats], reformed: Solved
) -> dict[str, float]:
    """The last two rows: the change in next year's births, and in their mothers' participation.

    Cohorts are of equal size. Each is surprised in its baseline distribution, and follows the
    reformed policy from then on.
    """
    surprised = [
        workers(reformed, t + 1, next_year(reformed, t, women[t]))
        for t in range(FERTILE)
    ]
    before = census.workers[:, NEWBORNS > 0].sum(axis=(0, 1))
    after = np.array(surprised)[:, NEWBORNS > 0].sum(axis=(0, 1))
    at_home = [
        float(ratio(mothers[HOME], mothers.sum())) for mothers in (before, after)
    ]
    return {
        "cheque_births": float(ratio(after.sum(), before.sum())) - 1,
        "cheque_participation": at_home[0] - at_home[1],
    }


def headline(census: Census) -> dict[str, float]:
    """What the experiments of section 5 compare."""
    baby = work_shares(census.workers, HAS_BABY)
    everyone = work_shares(census.workers, CHILDREN >= 0)
    return {
        "completed_fertility": census.completed @ SIZES,
        "childless": census.completed[0],
        "age_at_first_birth": age_at_first_birth(census),
        "participation": everyone[PART_TIME] + everyone[FULL_TIME],
        "participation_baby": baby[PART_TIME] + baby[FULL_TIME],
        "part_time_baby": baby[PART_TIME],
        "full_time_baby": baby[FULL_TIME],
    }

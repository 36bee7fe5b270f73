"""The state space (section 3.1). Arrays of states are [household, experience, contract, shock].

A household is a family and her wish, the number of children that she wants. A shock is a pair of
earnings shocks. In period t she is 25 + t years old and has at most t years of experience.
"""

import itertools
from typing import NamedTuple

import numpy as np

from fertmodel.numerics.jit import Ints

AGES = np.arange(25, 53)
PERIODS = AGES.size
FERTILE = 15  # she may try for a child in this many periods, from 25 to 39
BIRTH_AGES = AGES[1 : FERTILE + 1]
MOST_CHILDREN = 3
SIZES = np.arange(MOST_CHILDREN + 1)

TEMPORARY, PERMANENT = 0, 1
HOME, PART_TIME, FULL_TIME = 0, 1, 2
WORK = ("home", "part_time", "full_time")
HOURS = np.array([0.0, 0.25, 0.5])  # shares of her waking time

# The 30 ways to have at most three children in four stages.
FAMILIES = np.array(
    [n for n in itertools.product(range(2), *3 * [range(4)]) if sum(n) <= MOST_CHILDREN]
)
NEWBORNS, BABIES, PUPILS, TEENS = FAMILIES.T
CHILDREN = FAMILIES.sum(axis=1)
UNDER_THREE = NEWBORNS + BABIES
CHILDLESS = 0

# The stage of the youngest child, which sets what children cost in time.
HAS_BABY = UNDER_THREE > 0
HAS_PUPIL = ~HAS_BABY & (PUPILS > 0)


class Households(NamedTuple):
    """The households of one period. Her wish matters only while her family can grow."""

    family: Ints  # each one's row of FAMILIES
    wish: Ints  # of the first ones, who may try for a child
    row: Ints  # [wish, family], the household that such a woman is in


def _households(t: int) -> Households:
    """Of 4 × 30 pairs of a wish and a family, at most 72 differ, and from 41 only 20."""
    possible = (t >= CHILDREN) & ((NEWBORNS == 0) | (t <= FERTILE))
    can_grow = possible & (CHILDREN < MOST_CHILDREN) & (t < FERTILE)
    wish, growing = np.nonzero(np.tile(can_grow, (SIZES.size, 1)))
    complete = np.flatnonzero(possible & ~can_grow)
    row = np.full((SIZES.size, len(FAMILIES)), -1)
    row[wish, growing] = np.arange(growing.size)
    row[:, complete] = growing.size + np.arange(complete.size)
    return Households(np.r_[growing, complete], wish, row)


HOUSEHOLDS = [_households(t) for t in range(PERIODS + 1)]

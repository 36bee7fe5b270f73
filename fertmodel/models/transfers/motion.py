"""How children, experience and contracts move from one year to the next (Appendices D and E)."""

import itertools
import math
from functools import lru_cache
from typing import NamedTuple

import numpy as np
from scipy.sparse import csr_array

from fertmodel.models.transfers.params import CONVERSION_YEARS, INFERTILITY_AGES, Params
from fertmodel.models.transfers.shocks import Shocks, earnings_shocks
from fertmodel.models.transfers.states import (
    AGES,
    FAMILIES,
    FERTILE,
    HOME,
    HOURS,
    HOUSEHOLDS,
    PERIODS,
    PERMANENT,
    TEMPORARY,
)
from fertmodel.numerics.jit import Floats

_ROW = {tuple(family): row for row, family in enumerate(FAMILIES)}


class Motion(NamedTuple):
    """Every law of motion.

    A *plan* is a household and her choice of whether to try for a child. With H households,
    plan i is household i not trying, and plan H + i is household i trying.
    """

    shocks: Shocks
    success: Floats  # [t], the chance that trying brings a birth next year
    children: list[csr_array]  # by t, [plan, next household]
    career: Floats  # [work, experience, contract, years gained, next contract]


def laws_of_motion(p: Params, points: int) -> Motion:
    """Build them all, with `points` values of each spouse's shock."""
    success = pregnancy_success(p)
    children = _children(p.baby_exit, p.school_exit, tuple(success))
    return Motion(earnings_shocks(p, points), success, children, _career(p))


def pregnancy_success(p: Params) -> Floats:
    """α at each age from 25 to 39: one less the cubic through four rates of infertility."""
    rates = [p[f"infertility_{age}"] for age in INFERTILITY_AGES]
    cubic = np.polynomial.Polynomial.fit(INFERTILITY_AGES, rates, 3)
    return np.clip(1 - cubic(AGES[:FERTILE]), 0, 1)


def binomial(moving: int, children: int, chance: float) -> float:
    """The probability that this many of the children in a stage move on (Table D.1)."""
    staying = children - moving
    return math.comb(children, moving) * chance**moving * (1 - chance) ** staying


@lru_cache(maxsize=8)
def _children(
    baby_exit: float, school_exit: float, success: tuple[float, ...]
) -> list[csr_array]:
    """Children age whatever she plans. If she tries, a newborn joins them with probability α."""
    older = _ageing(baby_exit, school_exit, births=0)
    with_newborn = _ageing(baby_exit, school_exit, births=1)
    moves = []
    for t, (now, then) in enumerate(itertools.pairwise(HOUSEHOLDS)):
        growing = now.family[: now.wish.size]
        alpha = success[t] if t < FERTILE else 0
        trying = alpha * with_newborn[growing] + (1 - alpha) * older[growing]
        chances = np.r_[older[now.family], trying]
        # Any wish will do for these.
        complete = np.zeros(now.family.size - growing.size, int)
        wishes = np.r_[now.wish, complete, now.wish]
        plan, family = np.nonzero(chances)
        cells = plan, then.row[wishes[plan], family]
        shape = len(chances), then.family.size
        moves.append(csr_array((chances[plan, family], cells), shape))
    return moves


def _ageing(baby_exit: float, school_exit: float, births: int) -> Floats:
    """[family, next family]. A newborn becomes a baby; each older child moves on by chance."""
    moves = np.zeros((len(FAMILIES), len(FAMILIES)))
    for row, (newborns, babies, pupils, teens) in enumerate(FAMILIES.tolist()):
        for starting, leaving in itertools.product(
            range(babies + 1), range(pupils + 1)
        ):
            to = (
                births,
                newborns + babies - starting,
                pupils + starting - leaving,
                teens + leaving,
            )
            if to in _ROW:
                chance = binomial(starting, babies, baby_exit)
                moves[row, _ROW[to]] = chance * binomial(leaving, pupils, school_exit)
    return moves


def _career(p: Params) -> Floats:
    """Work may add a year of experience, and may make a temporary contract permanent for good."""
    gain = np.array([0, p.part_time_experience, 1])
    years = np.minimum(np.arange(PERIODS), CONVERSION_YEARS[-1])
    permanent = np.empty((HOURS.size, PERIODS, 2))
    permanent[..., TEMPORARY] = [p[f"conversion_{x}"] for x in years]
    permanent[HOME, :, TEMPORARY] = 0
    permanent[..., PERMANENT] = 1
    contract = np.stack([1 - permanent, permanent], axis=-1)
    experience = np.column_stack([1 - gain, gain])
    return np.ascontiguousarray(np.einsum("hg,hxzc->hxzgc", experience, contract))

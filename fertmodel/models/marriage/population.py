"""From decisions to people: the stationary distribution (section 4.2) and a cohort (5.3)."""

from typing import NamedTuple

import numpy as np

from fertmodel.models.marriage.economy import (
    MIDDLE,
    MOST_CHILDREN,
    PARITIES,
    QUALITIES,
    Economy,
)
from fertmodel.models.marriage.households import Couples, Singles
from fertmodel.models.marriage.params import YEARS, Params
from fertmodel.numerics.jit import Floats, kernel

# A woman's state. The single come first, so that state k is a single woman with k children.
_SINGLES = [(k, 0, MIDDLE) for k in range(PARITIES)]
_COUPLES = [
    (k, own, q)
    for k in range(PARITIES)
    for own in range(k + 1)
    for q in range(QUALITIES)
]
CHILDREN, OWN, QUALITY = np.array(_SINGLES + _COUPLES).T.copy()
STATES = CHILDREN.size
MARRIED = np.arange(STATES) >= PARITIES


@kernel
def couple_state(k: int, own: int, q: int) -> int:
    """The state of a wife with k children, `own` of them her husband's, at quality q."""
    return PARITIES + QUALITIES * (k * (k + 1) // 2 + own) + q


class Moves(NamedTuple):
    """A fertile woman's year, as two matrices of chances [state before, state after]."""

    market: Floats  # marriage, divorce and the new quality
    births: Floats


def moves(economy: Economy, singles: Singles, couples: Couples) -> Moves:
    """The transitions that these decisions imply."""
    found = Moves(np.zeros((STATES, STATES)), np.zeros((STATES, STATES)))
    _fill_market(economy, singles, couples, found.market)
    _fill_births(singles, couples, found.births)
    return found


@kernel
def _fill_market(
    economy: Economy, singles: Singles, couples: Couples, out: Floats
) -> None:
    """She is in a pair, the pair draws its quality, and then it stays together or parts.

    A single woman with a suitor is like a wife whose last quality was the middle one.
    """
    for state in range(STATES):
        k = CHILDREN[state]
        own = OWN[state]
        has_suitor = -np.expm1(-singles.queue[k])
        paired = 1.0 if MARRIED[state] else economy.completion_rate * has_suitor
        out[state, k] = 1 - paired
        for q in range(QUALITIES):
            drawn = paired * economy.chain[QUALITY[state], q]
            out[state, couple_state(k, own, q)] = drawn * couples.stay[k, own, q]
            out[state, k] += drawn * (1 - couples.stay[k, own, q])


@kernel
def _fill_births(singles: Singles, couples: Couples, out: Floats) -> None:
    """A birth adds one to her children and, if she is married, one to his."""
    for state in range(STATES):
        k = CHILDREN[state]
        if MARRIED[state]:
            birth = couples.birth[k, OWN[state], QUALITY[state]]
            larger = couple_state(k + 1, OWN[state] + 1, QUALITY[state])
        else:
            birth = singles.birth[k]
            larger = k + 1
        out[state, state] = 1 - birth
        if k < MOST_CHILDREN:
            out[state, larger] = birth


def stationary(year: Moves, sterility: float) -> Floats:
    """Fertile women by state as the market opens. The childless and single replace the sterile.

    μ = (1 - δ) μ T + δ e₀
    """
    entrants = np.zeros(STATES)
    entrants[0] = sterility
    staying = (1 - sterility) * (year.market @ year.births)
    return np.linalg.solve(np.eye(STATES) - staying.T, entrants).astype(float)


def at_18(p: Params) -> Floats:
    """A cohort starts childless, and some of it married at the middle quality."""
    start = np.zeros(STATES)
    start[0] = 1 - p.married_at_18
    start[couple_state(0, 0, MIDDLE)] = p.married_at_18
    return start


class Cohort(NamedTuple):
    """Shares of a cohort [year, state]. They count the sterile, whose state never changes."""

    opening: Floats  # as the market opens
    switching: Floats  # of those, the ones who marry or divorce
    closing: Floats  # after the market
    births: Floats  # of those, the ones who have a child
    ending: Floats  # after births


def follow_cohort(p: Params, year: Moves) -> Cohort:
    """The exact distribution of a cohort from 18 to 44."""
    whole_year = year.market @ year.births
    fertile = np.empty((YEARS, STATES))
    fertile[0] = at_18(p)
    for t in range(1, YEARS):
        fertile[t] = (1 - p.sterility) * (fertile[t - 1] @ whole_year)
    settled = fertile @ year.market
    after = fertile @ whole_year
    sterile = np.zeros((YEARS, STATES))
    sterile[1:] = p.sterility * after[:-1].cumsum(axis=0)
    switch = (year.market * (MARRIED[:, None] != MARRIED)).sum(axis=1)
    birth = 1 - year.births.diagonal()
    return Cohort(
        opening=fertile + sterile,
        switching=fertile * switch,
        closing=settled + sterile,
        births=settled * birth,
        ending=after + sterile,
    )

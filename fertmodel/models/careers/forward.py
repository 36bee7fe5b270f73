"""The exact distribution of women over the states, pushed forward from 18.

The step is linear. So it moves any stack of *layers* [layer, family, job, cell] alike: women
by first occupation, by last year's job, or by the age at which a reform surprised them.
"""

from typing import NamedTuple

import numpy as np

from fertmodel.models.careers.backward import Solved
from fertmodel.models.careers.market import Fallback, empty_fallback, market_moves
from fertmodel.models.careers.primitives import Drift, Market
from fertmodel.models.careers.states import (
    ACTIVITY,
    AGEING,
    CHILDLESS,
    FAMILIES,
    FIRST_LEAVE,
    INFERTILE,
    JOBS,
    OCCUPATION,
    OLDER,
    PAID_JOBS,
    PER_STATUS,
    PERIODS,
    SINGLE,
    STATUSES,
    TWO_CHILDREN,
    TYPES,
    after_birth,
    job_of,
)
from fertmodel.numerics.jit import Floats, kernel


class Scratch(NamedTuple):
    """Room for one step's working."""

    # [layer, family, job, cell]: the women before they enter the market.
    arrived: Floats
    mothers: Floats  # [cell]
    moves: Floats  # [job, next job, cell]
    fallback: Fallback


def empty_scratch(solved: Solved, layers: int) -> Scratch:
    shape = solved.model.utility.shape
    return Scratch(
        arrived=np.empty((layers, *shape)),
        mothers=np.empty(shape[-1]),
        moves=np.zeros((JOBS, *shape[1:])),
        fallback=empty_fallback(shape[-1]),
    )


def at_18(solved: Solved, infertile_share: float) -> Floats:
    """The women who leave training, with a layer for each occupation."""
    mass = np.zeros((PER_STATUS, FAMILIES, JOBS, 2, solved.start.size, TYPES))
    for occupation, shares in enumerate(solved.entry):
        women = np.outer(solved.start, shares)
        mass[occupation, INFERTILE, occupation, SINGLE] = infertile_share * women
        mass[occupation, CHILDLESS, occupation, SINGLE] = (1 - infertile_share) * women
    return mass.reshape(PER_STATUS, FAMILIES, JOBS, -1)


def advance(solved: Solved, t: int, layers: Floats, scratch: Scratch) -> None:
    """Move the layers from period t to the next, in place."""
    model = solved.model
    arrived = scratch.arrived[: len(layers)]
    _live(model.drift, t, solved.birth[t], layers, scratch.mothers, arrived)
    if model.luck.size > 1:  # each draws a new wage shock
        by_luck = arrived.reshape(-1, model.luck.size, solved.grid.size * TYPES)
        by_luck[:] = model.luck[:, None] * by_luck.sum(axis=1, keepdims=True)
    _change_jobs(model.market, solved.value[t + 1], scratch, layers)


def push_forward(solved: Solved, women: Floats, since: int = 0) -> Floats:
    """The distribution [period, family, job, cell] of `women` from period `since` to the last."""
    path = np.empty((PERIODS - since, *women.shape))
    scratch = empty_scratch(solved, 1)
    path[0] = women
    for i in range(1, len(path)):
        path[i] = path[i - 1]
        advance(solved, since + i - 1, path[i : i + 1], scratch)
    return path


@kernel
def _live(
    drift: Drift, t: int, birth: Floats, layers: Floats, mothers: Floats, out: Floats
) -> None:
    """Births, marriage, human capital and the ageing of children. Nobody changes job yet."""
    for layer in range(len(layers)):
        for job in range(JOBS):
            for family in range(FAMILIES):
                out[layer, family, job][:] = 0.0
            for family in range(FAMILIES):
                women = layers[layer, family, job]
                if _nobody(women):
                    continue
                if INFERTILE < family < TWO_CHILDREN:
                    _give_birth(birth[family, job], women, mothers)
                    _marry(drift, t, family, job, mothers)
                    _learn(
                        drift, job, 1.0, mothers, out[layer, after_birth(family), job]
                    )
                _marry(drift, t, family, job, women)
                _grow_older(drift, family, job, women, out[layer])


@kernel
def _give_birth(chance: Floats, women: Floats, mothers: Floats) -> None:
    """Take the new mothers out of a row of women."""
    for c in range(women.size):
        mothers[c] = women[c] * chance[c]
        women[c] -= mothers[c]


@kernel
def _grow_older(
    drift: Drift, family: int, job: int, women: Floats, out: Floats
) -> None:
    """Add them to `out` [family, job, cell]. For some, the youngest enters the next age band."""
    activity = ACTIVITY[family, job]
    _learn(drift, activity, 1.0 - AGEING[family], women, out[family, job])
    _learn(drift, activity, AGEING[family], women, out[OLDER[family], job])


@kernel
def _marry(drift: Drift, t: int, family: int, job: int, women: Floats) -> None:
    """Move the brides into the married half of the row, and the divorced out of it."""
    wedding = drift.wedding[t, family, job]
    divorce = drift.divorce[t, family, job]
    single = women[: women.size // 2]
    married = women[women.size // 2 :]
    for c in range(single.size):
        brides = wedding * single[c]
        divorced = divorce * married[c]
        single[c] = single[c] - brides + divorced
        married[c] = married[c] - divorced + brides


@kernel
def _learn(drift: Drift, job: int, share: float, women: Floats, out: Floats) -> None:
    """Add a share of them to `out`, at the grid points around their new human capital."""
    if share == 0:
        return
    fewest = drift.steps[job, 0]
    most = drift.steps[job, 1]
    for step in range(fewest, most + 1):
        up = max(step, 0) * TYPES
        down = max(-step, 0) * TYPES
        chance = drift.chance[job, step - fewest, down:]
        here = women[down:]
        there = out[up:]
        for c in range(out.size - up - down):
            there[c] += share * chance[c] * here[c]


@kernel
def _change_jobs(
    market: Market, value: Floats, scratch: Scratch, layers: Floats
) -> None:
    """Send everyone who has arrived through the labour market. On leave, her job is held."""
    for family in range(FAMILIES):
        # The childless choose as the infertile just did.
        if family < FIRST_LEAVE and family != CHILDLESS:
            market_moves(market, value[family], scratch.fallback, scratch.moves)
        for layer in range(len(layers)):
            before = scratch.arrived[layer, family]
            after = layers[layer, family]
            for job in range(JOBS):
                after[job][:] = 0.0
                if family >= FIRST_LEAVE:
                    add(1.0, before[job], after[job])
            if family < FIRST_LEAVE:
                for occupation in range(PER_STATUS):
                    _move(scratch.moves, before, occupation, after)


@kernel
def _move(moves: Floats, before: Floats, occupation: int, after: Floats) -> None:
    """Send an occupation's women to their next jobs: any that is paid, or an unpaid one in it."""
    empty = True
    for status in range(len(STATUSES)):
        empty = empty and _nobody(before[job_of(status, occupation)])
    for job in range(JOBS):
        if not empty and (job < PAID_JOBS or occupation == OCCUPATION[job]):
            out = after[job]
            for c in range(out.size):
                total = out[c]
                for status in range(len(STATUSES)):
                    origin = job_of(status, occupation)
                    total += moves[origin, job, c] * before[origin, c]
                out[c] = total


@kernel
def add(share: float, women: Floats, out: Floats) -> None:
    """Add a share of a row of women to another row."""
    for c in range(women.size):
        out[c] += share * women[c]


@kernel
def _nobody(women: Floats) -> bool:
    """Whether a row is empty, as most are in most layers."""
    for c in range(women.size):  # noqa: SIM110 (numba has no all() over a generator)
        if women[c] != 0.0:
            return False
    return True

"""The exact distribution of women over the states, pushed forward from 18.

The step is linear. So it moves any stack of *layers* [layer, family, job, cell] alike: women
by first occupation, by last year's job, or by the age at which a reform surprised them.
"""

from typing import NamedTuple

import numpy as np

from fertmodel.models.careers.backward import Solved
from fertmodel.models.careers.market import Fallback, empty_fallback, market_moves, reachable
from fertmodel.models.careers.primitives import Drift, Market
from fertmodel.models.careers.states import (
    ACTIVITY,
    AGEING,
    CHILDLESS,
    FAMILIES,
    FIRST_LEAVE,
    INFERTILE,
    JOBS,
    MARRIED,
    OLDER,
    PER_STATUS,
    PERIODS,
    SINGLE,
    TWO_CHILDREN,
    TYPES,
    after_birth,
    cell_of,
)
from fertmodel.numerics.jit import Floats, kernel


class Scratch(NamedTuple):
    """Room for one step's working."""

    layer: Floats  # [family, job, cell]
    rows: Floats  # [2, cell]
    moves: Floats  # [job, next job, cell]
    fallback: Fallback


def empty_scratch(solved: Solved) -> Scratch:
    shape = solved.model.utility.shape
    rows, moves = np.empty((2, shape[-1])), np.zeros((JOBS, *shape[1:]))
    return Scratch(np.empty(shape), rows, moves, empty_fallback(shape[-1]))


def at_18(solved: Solved, infertile_share: float) -> Floats:
    """The women who leave training, with a layer for each occupation."""
    mass = np.zeros((PER_STATUS, FAMILIES, JOBS, solved.grid.size, 2, TYPES))
    for occupation, shares in enumerate(solved.entry):
        for family, share in ((INFERTILE, infertile_share), (CHILDLESS, 1 - infertile_share)):
            mass[occupation, family, occupation, :, SINGLE] = share * np.outer(solved.start, shares)
    return mass.reshape(PER_STATUS, FAMILIES, JOBS, -1)


def advance(solved: Solved, t: int, layers: Floats, scratch: Scratch) -> None:
    """Move the layers from period t to the next, in place."""
    _live(solved.model.drift, t, solved.birth[t], layers, scratch)
    _change_jobs(solved.model.market, solved.value[t + 1], layers, scratch)


def push_forward(solved: Solved, women: Floats, since: int = 0) -> Floats:
    """The distribution [period, family, job, cell] of `women` from period `since` to the last."""
    path, scratch = np.empty((PERIODS - since, *women.shape)), empty_scratch(solved)
    path[0] = women
    for i in range(1, len(path)):
        path[i] = path[i - 1]
        advance(solved, since + i - 1, path[i : i + 1], scratch)
    return path


@kernel
def _live(drift: Drift, t: int, birth: Floats, layers: Floats, scratch: Scratch) -> None:
    """Births, the ageing of children, human capital and marriage. Nobody changes job yet."""
    today, mothers, moved = scratch.layer, scratch.rows[0], scratch.rows[1]
    for tomorrow in layers:
        for family in range(FAMILIES):
            _take(tomorrow[family], today[family])
        for family in range(FAMILIES):
            for job in range(JOBS):
                women = today[family, job]
                if _nobody(women):
                    continue
                if INFERTILE < family < TWO_CHILDREN:
                    for c in range(women.size):
                        mothers[c] = women[c] * birth[family, job, c]
                        women[c] -= mothers[c]
                    _carry(drift, t, job, mothers, tomorrow[after_birth(family), job])
                moved[:] = 0.0
                _carry(drift, t, ACTIVITY[family, job], women, moved)
                _add(1.0 - AGEING[family], moved, tomorrow[family, job])
                _add(AGEING[family], moved, tomorrow[OLDER[family], job])


@kernel
def _carry(drift: Drift, t: int, job: int, women: Floats, out: Floats) -> None:
    """Marry and divorce them, and split them between the points around their new human capital."""
    wedding, divorce = drift.wedding[t], drift.divorce
    for point in range(drift.lower.shape[1]):
        lower, w = drift.lower[job, point], drift.weight[job, point]
        here, near = women[cell_of(point, 0, 0) :], out[cell_of(lower, 0, 0) :]
        for kind in range(TYPES):
            single, married = here[cell_of(0, SINGLE, kind)], here[cell_of(0, MARRIED, kind)]
            alone = (1.0 - wedding) * single + divorce * married
            wed = wedding * single + (1.0 - divorce) * married
            near[cell_of(0, SINGLE, kind)] += (1.0 - w) * alone
            near[cell_of(0, MARRIED, kind)] += (1.0 - w) * wed
            near[cell_of(1, SINGLE, kind)] += w * alone
            near[cell_of(1, MARRIED, kind)] += w * wed


@kernel
def _change_jobs(market: Market, value: Floats, layers: Floats, scratch: Scratch) -> None:
    """Send everyone who is not on leave through the labour market."""
    before, moves = scratch.layer[0], scratch.moves
    for family in range(FIRST_LEAVE):
        if family != CHILDLESS:  # she chooses as the infertile do, who come just before
            market_moves(market, value[family], scratch.fallback, moves)
        for layer in layers:
            after = layer[family]
            _take(after, before)
            for job in range(JOBS):
                if _nobody(before[job]):
                    continue
                for following in range(JOBS):
                    if reachable(job, following):
                        _add_product(moves[job, following], before[job], after[following])


@kernel
def _take(source: Floats, out: Floats) -> None:
    """Move a family's mass [job, cell] into `out`, leaving zeros."""
    for job in range(JOBS):
        for c in range(source.shape[1]):
            out[job, c], source[job, c] = source[job, c], 0.0


@kernel
def _add(share: float, women: Floats, out: Floats) -> None:
    if share > 0:
        for c in range(women.size):
            out[c] += share * women[c]


@kernel
def _add_product(shares: Floats, women: Floats, out: Floats) -> None:
    for c in range(women.size):
        out[c] += shares[c] * women[c]


@kernel
def _nobody(women: Floats) -> bool:
    found = False
    for c in range(women.size):
        found |= women[c] != 0.0
    return not found

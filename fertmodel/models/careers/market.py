"""The labour market between two periods: job losses, offers, and her choice among them.

The best of several options with extreme-value shocks has such a shock itself. So every menu is
a chain of two-way choices: unemployment or inactivity, that or her job, and that or the offer.
Each kernel treats one family, with values as [job, cell].
"""

from typing import NamedTuple

import numpy as np

from fertmodel.models.careers.primitives import Market
from fertmodel.models.careers.states import (
    FULL_TIME,
    INACTIVE,
    OCCUPATION,
    PAID_JOBS,
    STATUS,
    UNEMPLOYED,
    job_of,
)
from fertmodel.numerics.choice import add_log_sums, log_sum, logit_chances
from fertmodel.numerics.jit import Floats, kernel

_IN_TURN = np.argsort(OCCUPATION, kind="stable")  # each occupation's four jobs together


class Fallback(NamedTuple):
    """Her choice when she has no offer, or turns it down. Arrays are [cell]."""

    idle: Floats  # the value of the better of unemployment and inactivity
    withdraws: Floats  # the chance that inactivity is the better
    value: Floats
    keeps: Floats  # the chance that she keeps her job


def empty_fallback(cells: int) -> Fallback:
    return Fallback(*np.empty((4, cells)))


@kernel
def fall_back(value: Floats, job: int, scale: float, out: Fallback) -> None:
    """A worker may stay or quit, and the unemployed may withdraw. The inactive have no choice.

    Call it for the jobs in `_IN_TURN`, as full-time work prepares `idle` for its occupation.
    """
    unemployed = value[job_of(UNEMPLOYED, OCCUPATION[job])]
    inactive = value[job_of(INACTIVE, OCCUPATION[job])]
    if STATUS[job] == FULL_TIME:
        for c in range(inactive.size):
            out.idle[c], out.withdraws[c] = log_sum(unemployed[c], inactive[c], scale)
    if job < PAID_JOBS:
        for c in range(inactive.size):
            out.value[c], out.keeps[c] = log_sum(out.idle[c], value[job, c], scale)
    elif STATUS[job] == UNEMPLOYED:
        for c in range(inactive.size):
            out.value[c] = out.idle[c]
            out.keeps[c] = 0.0
    else:
        for c in range(inactive.size):
            out.value[c] = inactive[c]
            out.keeps[c] = 0.0
            out.withdraws[c] = 1.0


@kernel
def market_value(
    market: Market, value: Floats, fallback: Fallback, out: Floats
) -> None:
    """The value of entering the market from each job (equations 7, 10 and 13).

    M = δ U + Σ_j φ_j E max(F, W_j) + (1 - δ - Σ_j φ_j) F,    where F is her fallback
    """
    for job in _IN_TURN:
        fall_back(value, job, market.scale, fallback)
        unemployed = value[job_of(UNEMPLOYED, OCCUPATION[job])]
        total = out[job]
        loss = market.loss[job]
        neither = market.neither[job]
        for c in range(total.size):
            total[c] = loss * unemployed[c] + neither * fallback.value[c]
        for offered in range(PAID_JOBS):
            chance = market.offer[job, offered]
            work = value[offered]
            add_log_sums(
                chance, fallback.value, work, market.scale, fallback.keeps, total
            )


@kernel
def market_moves(
    market: Market, value: Floats, fallback: Fallback, out: Floats
) -> None:
    """The chances [job, next job, cell] that go with `market_value`.

    She changes occupation only by taking a job in another, so no other chance is written.
    """
    for job in _IN_TURN:
        fall_back(value, job, market.scale, fallback)
        falls_back = out[job, job_of(INACTIVE, OCCUPATION[job])]  # borrows its room
        falls_back[:] = market.neither[job]
        for offered in range(PAID_JOBS):
            chance = market.offer[job, offered]
            takes = out[job, offered]
            logit_chances(chance, fallback.value, value[offered], market.scale, takes)
            for c in range(takes.size):
                falls_back[c] += chance - takes[c]
        _stay_or_leave(job, market.loss[job], falls_back, fallback, out[job])


@kernel
def _stay_or_leave(
    job: int, loss: float, falls_back: Floats, fallback: Fallback, out: Floats
) -> None:
    """Those who take no offer keep their job, or else are unemployed or inactive."""
    if job < PAID_JOBS:
        for c in range(falls_back.size):
            out[job, c] += falls_back[c] * fallback.keeps[c]
    unemployed = out[job_of(UNEMPLOYED, OCCUPATION[job])]
    inactive = out[job_of(INACTIVE, OCCUPATION[job])]
    for c in range(falls_back.size):
        idle = max(falls_back[c], 0.0) * (1.0 - fallback.keeps[c])
        unemployed[c] = loss + idle * (1.0 - fallback.withdraws[c])
        inactive[c] = idle * fallback.withdraws[c]

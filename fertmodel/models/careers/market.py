"""The labour market between two periods: job losses, offers, and her choice among them.

The best of several options with extreme-value shocks has such a shock itself. So every menu is
a chain of two-way choices: unemployment or inactivity, that or her job, and that or the offer.
Each kernel treats one family, with values as [job, cell].
"""

from typing import NamedTuple

import numpy as np

from fertmodel.models.careers.primitives import Market
from fertmodel.models.careers.states import (
    INACTIVE,
    JOBS,
    OCCUPATION,
    PAID_JOBS,
    STATUS,
    UNEMPLOYED,
    job_of,
)
from fertmodel.numerics.choice import log_sum
from fertmodel.numerics.jit import Floats, kernel


class Fallback(NamedTuple):
    """Her choice when she has no offer, or turns it down. Arrays are [cell]."""

    value: Floats
    keeps: Floats  # the chance that she keeps her job
    withdraws: Floats  # the chance that, if not, she is inactive rather than unemployed


def empty_fallback(cells: int) -> Fallback:
    return Fallback(*np.empty((3, cells)))


@kernel
def fall_back(value: Floats, job: int, scale: float, out: Fallback) -> None:
    """A worker may stay or quit, and the unemployed may withdraw. The inactive have no choice."""
    unemployed = value[job_of(UNEMPLOYED, OCCUPATION[job])]
    inactive = value[job_of(INACTIVE, OCCUPATION[job])]
    if STATUS[job] == INACTIVE:
        for c in range(inactive.size):
            out.value[c], out.keeps[c], out.withdraws[c] = inactive[c], 0.0, 1.0
        return
    for c in range(inactive.size):
        out.value[c], out.withdraws[c] = log_sum(unemployed[c], inactive[c], scale)
        out.keeps[c] = 0.0
    if job < PAID_JOBS:
        for c in range(inactive.size):
            out.value[c], out.keeps[c] = log_sum(out.value[c], value[job, c], scale)


@kernel
def market_value(market: Market, value: Floats, fallback: Fallback, out: Floats) -> None:
    """The value of entering the market from each job (equations 7, 10 and 13).

    M = δ U + Σ_j φ_j E max(F, W_j) + (1 - δ - Σ_j φ_j) F,    where F is her fallback
    """
    for job in range(JOBS):
        fall_back(value, job, market.scale, fallback)
        unemployed, total = value[job_of(UNEMPLOYED, OCCUPATION[job])], out[job]
        loss, neither = market.loss[job], market.neither[job]
        for c in range(total.size):
            total[c] = loss * unemployed[c] + neither * fallback.value[c]
        for offered in range(PAID_JOBS):
            chance, work = market.offer[job, offered], value[offered]
            for c in range(total.size):
                total[c] += chance * log_sum(fallback.value[c], work[c], market.scale)[0]


@kernel
def market_moves(market: Market, value: Floats, fallback: Fallback, out: Floats) -> None:
    """The chances [job, next job, cell] that go with `market_value`, where `reachable`."""
    for job in range(JOBS):
        fall_back(value, job, market.scale, fallback)
        unemployed = out[job, job_of(UNEMPLOYED, OCCUPATION[job])]
        inactive = out[job, job_of(INACTIVE, OCCUPATION[job])]
        falls_back = inactive  # borrowed until the last loop
        falls_back[:] = market.neither[job]
        for offered in range(PAID_JOBS):
            chance, work, takes = market.offer[job, offered], value[offered], out[job, offered]
            for c in range(work.size):
                takes[c] = chance * log_sum(fallback.value[c], work[c], market.scale)[1]
            for c in range(work.size):
                falls_back[c] += chance - takes[c]
        if job < PAID_JOBS:
            for c in range(falls_back.size):
                out[job, job, c] += falls_back[c] * fallback.keeps[c]
        loss = market.loss[job]
        for c in range(falls_back.size):
            idle = max(falls_back[c], 0.0) * (1.0 - fallback.keeps[c])
            unemployed[c] = loss + idle * (1.0 - fallback.withdraws[c])
            inactive[c] = idle * fallback.withdraws[c]


@kernel
def reachable(job: int, following: int) -> bool:
    """She changes occupation only by taking a job in another."""
    return following < PAID_JOBS or OCCUPATION[following] == OCCUPATION[job]

"""The endogenous grid method: utility, and the upper envelope."""

from typing import NamedTuple

import numpy as np

from fertmodel.numerics.grids import linear
from fertmodel.numerics.jit import Floats, Ints, kernel
from fertmodel.numerics.simd import exp

NO_SEGMENT = -1
# Nearer to ρ = 1, the constant 1 / (1-ρ) would swallow the digits of utility.
NEAR_LOG = 1e-4


class Envelope(NamedTuple):
    """For each level of cash: the best segment of EGM points, the weight along it, its value."""

    segment: Ints
    weight: Floats
    value: Floats


def empty_envelope(size: int) -> Envelope:
    """Room for `upper_envelope` to write in."""
    return Envelope(np.empty(size, np.int64), np.empty(size), np.empty(size))


@kernel
def crra(log_c: float, risk_aversion: float) -> tuple[float, float]:
    """From log c: utility u(c) = c^(1-ρ) / (1-ρ), or `nearly_log`, and u'(c) = c^(-ρ)."""
    power = 1.0 - risk_aversion
    level = (
        nearly_log(log_c, power)
        if abs(power) < NEAR_LOG
        else exp(power * log_c) / power
    )
    return level, exp(-risk_aversion * log_c)


@kernel
def nearly_log(log_c: float, power: float) -> float:
    """(c^power - 1) / power by its series, for a power near zero. At zero it is log c."""
    x = power * log_c
    return log_c * (1.0 + x * (1 / 2 + x * (1 / 6 + x / 24)))


@kernel
def upper_envelope(
    cash: Floats, value: Floats, queries: Floats, best: Envelope
) -> None:
    """For each query, find the best of the segments that join neighbouring EGM points.

    A later discrete choice makes the value of saving non-concave. The EGM points (cash, value)
    then fold back, and several segments satisfy the Euler equation at one level of cash. Only
    the highest is optimal (Iskhakov, Jørgensen, Rust and Schjerning, 2017).

    `queries` must ascend. The last segment is extended to the right. A query that no segment
    covers gets NO_SEGMENT. Wherever a query is below cash[0], saving nothing is a candidate
    too, and the caller must compare it.
    """
    for k in range(queries.size):
        best.segment[k] = NO_SEGMENT
        best.value[k] = -np.inf
    k = 0
    for j in range(cash.size - 1):
        low = min(cash[j], cash[j + 1])
        high = max(cash[j], cash[j + 1])
        if j == cash.size - 2 and cash[j] < high:
            high = np.inf
        while k > 0 and queries[k - 1] >= low:  # the points have folded back
            k -= 1
        while k < queries.size and queries[k] <= high:
            if queries[k] >= low:
                width = cash[j + 1] - cash[j]
                higher_end = 1.0 if value[j + 1] > value[j] else 0.0
                w = (queries[k] - cash[j]) / width if width != 0.0 else higher_end
                candidate = linear(value, j, w)
                if candidate > best.value[k]:
                    best.segment[k] = j
                    best.weight[k] = w
                    best.value[k] = candidate
            k += 1

"""Discrete choice under extreme-value taste shocks."""

import numpy as np

from fertmodel.numerics.grids import Value
from fertmodel.numerics.jit import Floats, kernel
from fertmodel.numerics.simd import exp_of_moderate, log_of_normal

# At a gap of this many scales, the worse option's chance is under 1e-16.
_DECISIVE = 37.0
_BLOCK = 64  # so many choices are tested for such a gap together


@kernel
def log_sum(first: float, second: float, scale: float) -> tuple[float, float]:
    """The value of choosing between two options, and the probability of taking the second.

        V = σ log(exp(v₁/σ) + exp(v₂/σ)),    P = 1 / (1 + exp((v₁ - v₂)/σ))

    The shocks have mean zero, so V has no Euler's constant. At σ = 0 she takes the better one.
    """
    return _log_sum(first, second, scale, _odds_of_worse(first, second, scale))


@kernel
def _odds_of_worse(first: float, second: float, scale: float) -> float:
    """Always from 0 to 1, even if a value is infinite or NaN."""
    gap = abs(second - first)
    return exp_of_moderate(gap * (-1.0 / scale)) if gap < 200.0 * scale else 0.0


@kernel
def _log_sum(
    first: float, second: float, scale: float, odds: float
) -> tuple[float, float]:
    """V = max(v₁, v₂) + σ log(1 + odds), a form that cannot overflow."""
    chance = (1.0 if second > first else odds) / (1.0 + odds)
    return max(first, second) + scale * log_of_normal(1.0 + odds), chance


def logit_choice(
    first: Value, second: Value, scale: float, best: Value, chance: Floats
) -> None:
    """`log_sum` for whole value functions, written into the contiguous `best` and `chance`."""
    _logit_choice(first.flat(), second.flat(), scale, best.flat(), np.ravel(chance))


@kernel
def _logit_choice(
    first: Value, second: Value, scale: float, best: Value, chance: Floats
) -> None:
    """V = `log_sum` and V' = (1 - P) v₁' + P v₂', along one row."""
    for i in range(chance.size):  # two short loops run faster than one long one
        chance[i] = _odds_of_worse(first.level[i], second.level[i], scale)
    for i in range(chance.size):
        best.level[i], p = _log_sum(first.level[i], second.level[i], scale, chance[i])
        # The envelope theorem.
        best.slope[i] = (1.0 - p) * first.slope[i] + p * second.slope[i]
        chance[i] = p


@kernel
def logit_rows(
    first: Value, second: Value, scale: Floats, best: Value, chance: Floats
) -> None:
    """`logit_choice` for tables [row, point], where each row has a scale of its own."""
    for i in range(scale.size):
        row = Value(best.level[i], best.slope[i])
        one = Value(first.level[i], first.slope[i])
        other = Value(second.level[i], second.slope[i])
        _logit_choice(one, other, scale[i], row, chance[i])


@kernel
def add_log_sums(
    weight: float,
    first: Floats,
    second: Floats,
    scale: float,
    room: Floats,
    total: Floats,
) -> None:
    """total += weight × `log_sum`'s value, along rows. `room` is overwritten."""
    for i in range(0, total.size, _BLOCK):
        a = first[i:]
        b = second[i:]
        odds = room[i:]
        out = total[i : i + _BLOCK]
        if _in_doubt(a, b, scale, out.size):
            for c in range(out.size):
                odds[c] = _odds_of_worse(a[c], b[c], scale)
            for c in range(out.size):
                out[c] += weight * _log_sum(a[c], b[c], scale, odds[c])[0]
        else:
            for c in range(out.size):
                out[c] += weight * max(a[c], b[c])


@kernel
def logit_chances(
    weight: float, first: Floats, second: Floats, scale: float, out: Floats
) -> None:
    """out = weight × `log_sum`'s probability, along rows."""
    if _in_doubt(first, second, scale, out.size):
        for c in range(out.size):
            out[c] = weight * log_sum(first[c], second[c], scale)[1]
    else:
        for c in range(out.size):
            out[c] = weight * (second[c] > first[c])


@kernel
def _in_doubt(first: Floats, second: Floats, scale: float, size: int) -> bool:
    """Whether a shock could turn any of these choices. If not, they need no exponential."""
    found = False
    for c in range(size):
        found |= abs(first[c] - second[c]) < _DECISIVE * scale
    return found

"""exp and log as plain arithmetic, which the compiler can apply to several numbers at once.

numba calls the C library for `math.exp` and `math.log`, one number at a time, and those calls
would be half the cost of a solve. These agree with them to a few units in the last place. You
need not read them to understand a model, and `math.exp` works in any kernel, only slower.
"""

import math
import sys

import numpy as np

from fertmodel.numerics.jit import Floats, kernel

# Their sum is log 2.
_LN2_HIGH, _LN2_LOW = 6.93147180369123816490e-01, 1.90821492927058770002e-10
_EXP_SERIES = tuple(1 / math.factorial(n) for n in range(14))
_ATANH_SERIES = tuple(2 / n for n in range(1, 21, 2))
_MANTISSA_BITS = 52
_EXPONENT_BIAS = 1023
# Adding it leaves the nearest integer in the low bits.
_ROUNDER = 1.5 * 2.0**_MANTISSA_BITS
_ROUNDER_BITS = int(np.float64(_ROUNDER).view(np.int64))
_FURTHEST = 750.0  # beyond this, exp is infinite or zero
# Smaller floats are stored in another way, so we lift them.
_LEAST_NORMAL = sys.float_info.min
_LIFT = 2.0**54
_LOG_LIFT = math.log(_LIFT)
_SQRT_HALF_BITS = int(np.float64(math.sqrt(0.5)).view(np.int64))


@kernel
def _polynomial(terms: tuple[float, ...], x: float) -> float:
    """Σ terms[n] xⁿ for an even number of terms. Pairing them halves the chain of products."""
    total = terms[-2] + terms[-1] * x
    for n in range(len(terms) - 4, -1, -2):
        total = total * (x * x) + (terms[n] + terms[n + 1] * x)
    return total


@kernel
def exp(x: float) -> float:
    """exp(x), which overflows, underflows and passes NaN on as NumPy's does."""
    held = _FURTHEST if x > _FURTHEST else x
    held = -_FURTHEST if held < -_FURTHEST else held
    series, k = _exp_parts(held)
    # 2^k alone might not fit in a float.
    return series * _two_to(k >> 1) * _two_to(k - (k >> 1))


@kernel
def exp_of_moderate(x: float) -> float:
    """`exp`, for a caller that keeps x within ±700."""
    series, k = _exp_parts(x)
    return series * _two_to(k)


@kernel
def _exp_parts(x: float) -> tuple[float, int]:
    """exp(r) and k, where x = k log 2 + r and |r| < 0.35."""
    rounded = x * (1 / math.log(2)) + _ROUNDER
    k = rounded - _ROUNDER
    r = x - k * _LN2_HIGH - k * _LN2_LOW
    bits = int(np.float64(rounded).view(np.int64))
    return _polynomial(_EXP_SERIES, r), bits - _ROUNDER_BITS


@kernel
def _two_to(k: int) -> float:
    """2^k, by writing k in the bits of the exponent."""
    return np.int64((k + _EXPONENT_BIAS) << _MANTISSA_BITS).view(np.float64)


@kernel
def log(x: float) -> float:
    """log(x), which is -∞ at zero, ∞ at ∞, and NaN for a negative number or NaN, as NumPy's is."""
    is_tiny = x < _LEAST_NORMAL
    found = log_of_normal(x * _LIFT if is_tiny else x) - (_LOG_LIFT if is_tiny else 0.0)
    special = -math.inf if x == 0.0 else (x if x > 0.0 else math.nan)
    return found if (x > 0.0) & (x < math.inf) else special


@kernel
def log_of_normal(x: float) -> float:
    """`log`, for a caller that keeps x finite and above 1e-307.

    For x = 2^k m,    log(x) = k log 2 + 2 atanh((m - 1) / (m + 1)).
    """
    bits = np.float64(x).view(np.int64)
    k = (bits - _SQRT_HALF_BITS) >> _MANTISSA_BITS
    m = np.int64(bits - (k << _MANTISSA_BITS)).view(np.float64)
    s = (m - 1.0) / (m + 1.0)
    return float(np.int32(k)) * math.log(2) + s * _polynomial(_ATANH_SERIES, s * s)


def power(base: Floats, exponent: float) -> Floats:
    """base ** exponent, for a large array of numbers that are not negative, and exponent ≠ 0."""
    base = np.ascontiguousarray(base, float)
    found = np.empty(base.shape)
    _power(base.ravel(), exponent, found.ravel())
    return found


@kernel
def _power(base: Floats, exponent: float, out: Floats) -> None:
    """exp(exponent × log(base))."""
    for i in range(base.size):  # two short loops run faster than one long one
        out[i] = exponent * log(base[i])
    for i in range(base.size):
        out[i] = exp(out[i])

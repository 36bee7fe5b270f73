"""Grids, interpolation between their points, and splitting mass onto them."""

import math
from typing import NamedTuple

import numpy as np

from fertmodel.numerics.jit import Floats, Ints, kernel


class Value(NamedTuple):
    """Value functions on a grid: their levels and their slopes. Arrays are [state, point]."""

    level: Floats
    slope: Floats

    def at(self, states: Ints | slice) -> "Value":
        return Value(self.level[states], self.slope[states])

    def plus(self, taste: Floats) -> "Value":
        """Add to each state a utility term that does not depend on the grid."""
        return Value(self.level + taste[:, None], self.slope)

    def put(self, states: Ints | slice, new: "Value") -> None:
        self.level[states], self.slope[states] = new

    def flat(self) -> "Value":
        """The same numbers in one row: the compiler vectorises a long loop, but not short ones."""
        return Value(self.level.ravel(), self.slope.ravel())


def empty_value(*shape: int) -> Value:
    """Room for value functions."""
    return Value(np.empty(shape), np.empty(shape))


def widening_grid(top: float, points: int) -> Floats:
    """Points on [0, top]: nearly even at first, then ever wider. Half lie below top / 13."""
    x = np.linspace(0.0, 1.0, points)
    return top * x / (12 - 11 * x)


def unit_quadrature(points: int) -> tuple[Floats, Floats]:
    """Gauss-Legendre nodes and weights on [0, 1]."""
    nodes, weights = np.polynomial.legendre.leggauss(points)
    return (nodes + 1) / 2, weights / 2


def zeros_together(*shapes: tuple[int, ...]) -> list[Floats]:
    """Arrays of zeros, cut from one block of memory.

    The allocator hands one large block out again on the next solve. Several smaller ones go
    back to the operating system each time, and fetching them again costs a sixth of a solve.
    """
    ends = np.cumsum([math.prod(shape) for shape in shapes])
    parts = np.split(np.zeros(ends[-1]), ends[:-1])
    return [part.reshape(shape) for part, shape in zip(parts, shapes, strict=True)]


def bracket(grid: Floats, x: Floats) -> tuple[Ints, Floats]:
    """For each x, the j and w with x = (1 - w) grid[j] + w grid[j + 1]."""
    j = np.clip(np.searchsorted(grid, x, side="right") - 1, 0, grid.size - 2)
    return j, (x - grid[j]) / (grid[j + 1] - grid[j])


def interpolate_rows(grid: Floats, table: Floats, rows: Ints, x: Floats) -> Floats:
    """Read each x off its own row of a table [row, point], linearly. Flat outside the grid."""
    j, w = bracket(grid, np.clip(x, grid[0], grid[-1]))
    return (1 - w) * table[rows, j] + w * table[rows, j + 1]


@kernel
def share_positive(gain: Floats, share: Floats) -> None:
    """Of the mass at each point of a table [row, point], the share whose gain is above zero.

    `split_mass` gathers a point's mass from between its two neighbours, with triangular weights.
    If the gain is linear there, this is the triangle's area on one side of its root. Unlike a yes
    or no at each point, it moves smoothly as the root does.
    """
    for row in range(gain.shape[0]):
        for k in range(gain.shape[1]):
            left = max(k - 1, 0)
            right = min(k + 1, gain.shape[1] - 1)
            per_point = (
                abs(gain[row, right] - gain[row, left]) / (right - left) + 1e-300
            )
            # The distance from the root, in points.
            distance = min(max(gain[row, k] / per_point, -1.0), 1.0)
            share[row, k] = 0.5 + distance * (1.0 - abs(distance) / 2)


@kernel
def rises(points: Floats) -> bool:
    """Whether each point is above the one before."""
    steps_up = 0
    for k in range(points.size - 1):
        steps_up += points[k] < points[k + 1]
    return steps_up == points.size - 1


@kernel
def segment(grid: Floats, x: float, start: int) -> tuple[int, float]:
    """Find j and w with x = (1 - w) grid[j] + w grid[j + 1], walking up from segment `start`."""
    j = max(start, 0)  # an index that cannot be negative is faster
    while j < grid.size - 2 and x >= grid[j + 1]:
        j += 1
    return j, (x - grid[j]) / (grid[j + 1] - grid[j])


@kernel
def locate(grid: Floats, x: float, guess: int) -> tuple[int, float]:
    """Find j and w with x = (1 - w) grid[j] + w grid[j + 1], walking from segment `guess`.

    Outside the grid, w is held at 0 or 1.
    """
    while guess > 0 and x < grid[guess]:
        guess -= 1
    j, w = segment(grid, x, guess)
    return j, min(max(w, 0.0), 1.0)


@kernel
def linear(values: Floats, j: int, w: float) -> float:
    """The value a share w of the way from point j to point j + 1."""
    return values[j] + w * (values[j + 1] - values[j])


@kernel
def hermite(
    grid: Floats, levels: Floats, slopes: Floats, j: int, w: float
) -> tuple[float, float]:
    """Like `linear`, along the cubic that matches a rising function's levels and slopes.

    Returns the level and the slope. The envelope theorem gives a value function's slopes for
    free, and they cut the error from order h² to h⁴. Near a kink a cubic could overshoot, so
    its end slopes are capped at three times the chord's, and its slope stays between theirs.
    """
    width = grid[j + 1] - grid[j]
    chord = (levels[j + 1] - levels[j]) / width
    left = slopes[j]
    right = slopes[j + 1]
    a = min(left, 3.0 * chord) - chord
    b = min(right, 3.0 * chord) - chord
    level = levels[j] + w * width * (chord + (1.0 - w) * ((1.0 - w) * a - w * b))
    slope = chord + (1.0 - w) * (1.0 - 3.0 * w) * a + w * (3.0 * w - 2.0) * b
    return level, min(max(slope, min(left, right)), max(left, right))


@kernel
def split_mass(
    grid: Floats, destination: float, mass: float, out: Floats, guess: int
) -> int:
    """Add mass to the two grid points around its destination, so that the mean is kept.

    Returns the segment, a good `guess` for the next call.
    """
    if destination <= grid[0]:  # the commonest case, at a borrowing limit
        out[0] += mass
        return 0
    j, w = locate(grid, destination, guess)
    out[j] += (1.0 - w) * mass
    out[j + 1] += w * mass
    return j

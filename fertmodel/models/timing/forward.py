"""The exact distribution of women over states and assets, pushed forward from age 14."""

from typing import NamedTuple

import numpy as np

from fertmodel.models.timing.backward import Solved
from fertmodel.models.timing.household import Policies
from fertmodel.models.timing.states import HOME, PERIODS, QUARTILES, WORK
from fertmodel.numerics.grids import split_mass
from fertmodel.numerics.jit import Floats, Ints, kernel


class Distribution(NamedTuple):
    """Shares of all women. Each period's states sum to one."""

    mass: Floats  # [state, assets], after the period's turns
    facing: dict[tuple[str, int], Floats]  # [state facing a turn, assets], just before it


@kernel
def grow_older(
    first: int, stop: int, grid: Floats, following: Ints, policy: Policies, mass: Floats
) -> None:
    """Carry one period's women into the next: by the work choice, then to the assets they save."""
    for s in range(first, stop):
        from_home, from_work = mass[following[HOME, s]], mass[following[WORK, s]]
        i = j = 0
        for k in range(grid.size):
            women = mass[s, k]
            if women > 0.0:
                workers = policy.work[s, k] * women
                i = split_mass(grid, policy.savings[HOME, s, k], women - workers, from_home, i)
                j = split_mass(grid, policy.savings[WORK, s, k], workers, from_work, j)


@kernel
def _arrive(target: Ints, moving: Floats, mass: Floats) -> None:
    """mass[target] += moving, where several states may lead to one."""
    for row, s in enumerate(target):
        for k in range(mass.shape[1]):
            mass[s, k] += moving[row, k]


def push_forward(solved: Solved, periods: int = PERIODS) -> Distribution:
    """Start equal quartiles with no assets, and follow every branch with its probability."""
    space = solved.space
    mass = np.zeros_like(solved.policy.work)
    mass[space.start, 0] = 1 / QUARTILES
    facing = {}
    for t in range(periods):
        for name, turn in space.turns_in(t).items():
            facing[name, t] = mass[turn.source]
            moving = facing[name, t] * solved.chance[name, t]
            mass[turn.source] -= moving
            _arrive(turn.target, moving, mass)
        if t < periods - 1:
            rows = space.periods[t]
            grow_older(rows.start, rows.stop, solved.grid, space.following, solved.policy, mass)
    return Distribution(mass, facing)

"""The exact distribution of women over states and assets, pushed forward from age 14."""

from typing import NamedTuple

import numpy as np

from fertmodel.models.timing.backward import Solved
from fertmodel.models.timing.household import Policies
from fertmodel.models.timing.states import HOME, PERIODS, QUARTILES, WORK, States
from fertmodel.numerics.grids import split_mass
from fertmodel.numerics.jit import Floats, Ints, kernel


class Distribution(NamedTuple):
    """Shares of all women. Each period's states sum to one."""

    mass: Floats  # [state, assets], after the period's turns
    # [state facing a turn, assets], just before it.
    facing: dict[tuple[str, int], Floats]


def push_forward(solved: Solved, periods: int = PERIODS) -> Distribution:
    """Start equal quartiles with no assets, and follow every branch with its probability."""
    space = solved.space
    policy = solved.policy
    mass = np.zeros_like(policy.work)
    mass[space.start, 0] = 1 / QUARTILES
    facing = {}
    for t in range(periods):
        for name, turn in space.turns[t].items():
            facing[name, t] = mass[turn.source]
            chance = solved.decisions[name, t].chance
            take_turn(turn.source, turn.target, facing[name, t], chance, mass)
        if t < periods - 1:
            rows = space.periods[t]
            grow_older(
                rows.start, rows.stop, solved.grid, space.following, policy, mass
            )
    return Distribution(mass, facing)


@kernel
def take_turn(
    source: Ints, target: Ints, facing: Floats, chance: Floats, mass: Floats
) -> None:
    """Move the women who face a turn: for each option, facing × chance leave and arrive."""
    for option in range(target.shape[1]):
        for i, state in enumerate(source):
            for k in range(mass.shape[1]):
                mass[state, k] -= facing[i, k] * chance[i, option, k]
    for option in range(target.shape[1]):
        for i, state in enumerate(target[:, option]):
            for k in range(mass.shape[1]):
                mass[state, k] += facing[i, k] * chance[i, option, k]


@kernel
def grow_older(
    first: int, stop: int, grid: Floats, following: Ints, policy: Policies, mass: Floats
) -> None:
    """Carry one period's women into the next: by the work choice, then to the assets they save.

    Savings a' fall between two points of the grid, which share the women so that the mean is a'.
    """
    for state in range(first, stop):
        from_home = mass[following[HOME, state]]
        from_work = mass[following[WORK, state]]
        i = j = 0  # where to start the next search of the grid
        for k in range(grid.size):
            women = mass[state, k]
            if women > 0.0:
                workers = policy.work[state, k] * women
                saved = policy.savings[:, state, k]
                i = split_mass(grid, saved[HOME], women - workers, from_home, i)
                j = split_mass(grid, saved[WORK], workers, from_work, j)


# Sums over the distribution.


def by_age(s: States, group: Ints, amount: Floats) -> Floats:
    """Sum an amount over states, into an array [group, period]."""
    sums = np.zeros((group.max() + 1, PERIODS))
    add_up(group, s.period, amount, sums)
    return sums


@kernel
def add_up(group: Ints, period: Ints, amount: Floats, sums: Floats) -> None:
    """Add each state's amount to the cell of its group and period."""
    for state in range(amount.size):
        sums[group[state], period[state]] += amount[state]


def total(mass: Floats, outcome: Floats) -> Floats:
    """Each state's outcome, summed over assets."""
    return np.einsum("sk,sk->s", mass, outcome)


def flows(
    solved: Solved, women: Distribution, name: str, t: int
) -> tuple[States, Floats, Floats]:
    """The states that face a turn, the mass in each, and the mass that moves."""
    facing = women.facing[name, t]
    chance = solved.decisions[name, t].chance
    states = solved.space.states.take(solved.space.turns[t][name].source)
    return states, facing.sum(axis=1), np.einsum("sk,sok->s", facing, chance)


def at_the_top(solved: Solved, women: Distribution) -> Floats:
    """By period, the women at the grid's last point, which also stands for some well below it."""
    return np.bincount(solved.space.states.period, women.mass[:, -1]).astype(float)


def held_at_the_top(solved: Solved, women: Distribution) -> Floats:
    """By period, the women who arrive having saved all that the grid allows."""
    capped = solved.policy.savings >= solved.grid[-1]
    works = solved.policy.work
    held = women.mass * (capped[WORK] * works + capped[HOME] * (1 - works))
    return np.bincount(solved.space.states.period + 1, held.sum(axis=1)).astype(float)


# Some moments need to know where a part of the women go.


def _finish_period(solved: Solved, t: int, names: list[str], mass: Floats) -> Floats:
    """Take some women through these turns, and count them by state. `mass` is period t's rows."""
    first = solved.space.periods[t].start
    for name in names:
        turn = solved.space.turns[t][name]
        chance = solved.decisions[name, t].chance
        source = turn.source - first
        take_turn(source, turn.target - first, mass[source], chance, mass)
    return mass @ np.ones_like(solved.grid)


def follow(
    solved: Solved, name: str, t: int, women: Floats, chance: Floats | float
) -> Floats:
    """Where some of the women who face a turn end its period, if they move with this chance.

    The result has their number in each of the period's states.
    """
    rows = solved.space.periods[t]
    turns = solved.space.turns[t]
    source = turns[name].source - rows.start
    target = turns[name].target - rows.start
    mass = np.zeros((rows.stop - rows.start, solved.grid.size))
    mass[source] = women
    chances = np.empty((source.size, 1, solved.grid.size))
    chances[:, 0] = chance
    take_turn(source, target, women, chances, mass)
    names = list(turns)
    later = names[names.index(name) + 1 :]
    return _finish_period(solved, t, later, mass)


def follow_from_14(solved: Solved, women: Floats) -> Floats:
    """Where some of the women who end the first period, [state, assets], end the second."""
    space = solved.space
    at_14, at_18 = space.periods[:2]
    mass = np.zeros((at_18.stop, solved.grid.size))
    mass[at_14] = women
    grow_older(0, at_14.stop, solved.grid, space.following, solved.policy, mass)
    return _finish_period(solved, 1, list(space.turns[1]), mass[at_18])

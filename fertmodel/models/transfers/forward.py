"""The exact distribution of women over states, year by year: the backward pass in reverse."""

from collections.abc import Iterator

import numpy as np

from fertmodel.models.transfers.backward import Policy, Solved
from fertmodel.models.transfers.params import Params
from fertmodel.models.transfers.states import PERIODS, SIZES, WORK
from fertmodel.numerics.jit import Floats, kernel


def wish_shares(p: Params) -> Floats:
    """The share of women who want each number of children."""
    weights = np.array([p[f"wish_{n}"] for n in SIZES])
    return weights / weights.sum()


def newcomers(p: Params, solved: Solved) -> Floats:
    """Women at 25: no children or experience, and independent wishes, contracts and shocks."""
    contracts = [1 - p.initial_permanent, p.initial_permanent]
    shocks = solved.motion.shocks.initial
    return np.einsum("w,z,s->wzs", wish_shares(p), contracts, shocks)[:, None].copy()


def push_forward(solved: Solved, mass: Floats, start: int = 0) -> Iterator[Floats]:
    """The distribution in period `start`, which is `mass`, and then in each later one."""
    yield mass
    for t in range(start, PERIODS - 1):
        mass = next_year(solved, t, mass)
        yield mass


def next_year(solved: Solved, t: int, mass: Floats) -> Floats:
    """Move women through their choices, then age their children, then draw their shocks."""
    motion = solved.motion
    _, years, contracts, shocks = mass.shape
    planned = np.zeros((motion.children[t].shape[0], years + 1, contracts, shocks))
    _follow_choices(
        mass, solved.policy[t], motion.career, planned, np.empty((2, shocks))
    )
    aged = motion.children[t].T @ planned.reshape(len(planned), -1)
    shocked = aged.reshape(-1, shocks) @ motion.shocks.transition
    return shocked.reshape(-1, *planned.shape[1:])


@kernel
def _follow_choices(
    mass: Floats, policy: Policy, career: Floats, planned: Floats, scratch: Floats
) -> None:
    """Send μ P(h) P(b | h) to the plan that it makes, with next year's experience and contract."""
    waiting = scratch[0]
    trying = scratch[1]
    for household, experience, contract in np.ndindex(mass.shape[:3]):
        women = mass[household, experience, contract]
        for work in range(len(WORK)):
            chance = policy.work[work, household, experience, contract]
            moves = career[work, experience, contract]
            for shock in range(women.size):
                waiting[shock] = women[shock] * chance[shock]
            if household < policy.attempt.shape[1]:
                attempt = policy.attempt[work, household, experience, contract]
                for shock in range(women.size):
                    trying[shock] = waiting[shock] * attempt[shock]
                    waiting[shock] *= 1 - attempt[shock]
                _move_career(trying, experience, moves, planned[len(mass) + household])
            _move_career(waiting, experience, moves, planned[household])


@kernel
def _move_career(women: Floats, experience: int, chance: Floats, out: Floats) -> None:
    """Split women between gaining a year of experience or not, and between the contracts."""
    for gain in range(2):
        for contract in range(2):
            share = chance[gain, contract]
            arriving = out[experience + gain, contract]
            if share > 0:
                for shock in range(women.size):
                    arriving[shock] += share * women[shock]

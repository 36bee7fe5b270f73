"""Backward induction from 60 to 18, and then the choice of occupation at 15."""

import math
from typing import NamedTuple

import numpy as np
from scipy.special import softmax

from fertmodel._errors import whole_number
from fertmodel.models.careers import primitives
from fertmodel.models.careers.market import Fallback, empty_fallback, market_value
from fertmodel.models.careers.params import Params
from fertmodel.models.careers.primitives import Drift, Model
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
    TRAINING_YEARS,
    TWO_CHILDREN,
    TYPES,
    after_birth,
    cell_of,
)
from fertmodel.numerics.choice import log_sum
from fertmodel.numerics.grids import split_mass, zeros_together
from fertmodel.numerics.jit import Floats, kernel

POINTS, MAX_POINTS = 12, 200


class Solved(NamedTuple):
    """The model with its values and choices."""

    model: Model
    grid: Floats  # years of human capital
    value: Floats  # [period, family, job, cell]
    birth: Floats  # [period, family below TWO_CHILDREN, job, cell]: its chance by next period
    start: Floats  # [point]: the distribution of human capital at 18
    entry: Floats  # [occupation, type]: shares of all women at 15


def solve_backward(p: Params, capital_points: int = POINTS) -> Solved:
    """Solve on an even grid of human capital from zero to its cap."""
    points = whole_number("capital_points", capital_points, 2, MAX_POINTS)
    grid = np.linspace(0, p.capital_cap, points)
    model = primitives.build(p, grid)
    shape = model.utility.shape
    value, birth = zeros_together((PERIODS, *shape), (PERIODS, TWO_CHILDREN, *shape[1:]))
    arrival = np.broadcast_to(primitives.retirement(p, grid), shape).copy()
    rows, fallback = np.empty((3, shape[-1])), empty_fallback(shape[-1])
    for t in reversed(range(PERIODS)):
        _choose_conception(model, t, arrival, rows, value[t], birth[t])
        value[t, INFERTILE] = value[t, CHILDLESS]  # she never learns that she cannot conceive
        _enter_market(model, value[t], fallback, arrival)
    start = np.zeros(points)
    split_mass(grid, p.initial_capital, 1.0, start, 0)
    return Solved(model, grid, value, birth, start, _choose_occupation(p, value[0], start))


def value_at_18(value: Floats, start: Floats) -> Floats:
    """[occupation, type]: she leaves training single, childless and in full-time work."""
    full_time = value[CHILDLESS, :PER_STATUS].reshape(PER_STATUS, start.size, 2, TYPES)
    return start @ full_time[:, :, SINGLE]


def _choose_occupation(p: Params, value: Floats, start: Floats) -> Floats:
    """At 15 she takes the best of β³ V(occupation) - cost + shock, with β annual."""
    cost = np.array([[0], [p.entry_cost_abstract], [p.entry_cost_manual]])
    payoff = p.discount**TRAINING_YEARS * value_at_18(value, start) - cost
    return softmax(payoff / p.shock_entry, axis=0) * primitives.type_shares(p)


@kernel
def _choose_conception(
    model: Model, t: int, arrival: Floats, rows: Floats, value: Floats, birth: Floats
) -> None:
    """Equations 6 and 8, given the value of arriving in each state tomorrow.

        V = u + β N + E max(0, β π (B - N)) - σ log 2

    N and B are tomorrow's expected values without and with a birth. A woman who cannot
    conceive would get σ log 2 from the shocks alone, so it is taken from everyone.
    """
    aged, no_birth, with_birth = rows[0], rows[1], rows[2]
    beta, chance, scale = model.discount, model.conception[t], model.shock_conception
    for family in range(CHILDLESS, FAMILIES):
        for job in range(JOBS):
            same, older, ageing = arrival[family, job], arrival[OLDER[family], job], AGEING[family]
            for c in range(aged.size):
                aged[c] = same[c] + ageing * (older[c] - same[c])
            _expect(model.drift, t, ACTIVITY[family, job], aged, no_birth)
            utility, total = model.utility[family, job], value[family, job]
            for c in range(aged.size):
                total[c] = utility[c] + beta * no_birth[c]
            if family < TWO_CHILDREN and chance > 0:
                _expect(model.drift, t, job, arrival[after_birth(family), job], with_birth)
                for c in range(aged.size):
                    gain, tries = log_sum(0.0, beta * chance * (with_birth[c] - no_birth[c]), scale)
                    total[c] += gain - scale * math.log(2)
                    birth[family, job, c] = chance * tries


@kernel
def _expect(drift: Drift, t: int, job: int, tomorrow: Floats, out: Floats) -> None:
    """Read tomorrow's values at her new human capital, and average over marriage and divorce."""
    wedding, divorce = drift.wedding[t], drift.divorce
    for point in range(drift.lower.shape[1]):
        lower, w = drift.lower[job, point], drift.weight[job, point]
        near, here = tomorrow[cell_of(lower, 0, 0) :], out[cell_of(point, 0, 0) :]
        for kind in range(TYPES):
            single, married = cell_of(0, SINGLE, kind), cell_of(0, MARRIED, kind)
            alone = (1.0 - w) * near[single] + w * near[cell_of(1, SINGLE, kind)]
            wed = (1.0 - w) * near[married] + w * near[cell_of(1, MARRIED, kind)]
            here[single] = alone + wedding * (wed - alone)
            here[married] = wed + divorce * (alone - wed)


@kernel
def _enter_market(model: Model, value: Floats, fallback: Fallback, arrival: Floats) -> None:
    """The value of arriving in each state, before the market. On leave, her job is held."""
    for family in range(CHILDLESS, FAMILIES):
        if family < FIRST_LEAVE:
            market_value(model.market, value[family], fallback, arrival[family])
        else:
            for job in range(JOBS):
                for c in range(value.shape[2]):
                    arrival[family, job, c] = value[family, job, c]

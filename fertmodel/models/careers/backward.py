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
    OLDER,
    PER_STATUS,
    PERIOD,
    PERIODS,
    SINGLE,
    TRAINING_YEARS,
    TWO_CHILDREN,
    TYPES,
    after_birth,
)
from fertmodel.numerics.choice import log_sum
from fertmodel.numerics.grids import split_mass, zeros_together
from fertmodel.numerics.jit import Floats, kernel

COARSE_POINTS = 12
MAX_POINTS = 200


class Solved(NamedTuple):
    """The model with its values and choices."""

    model: Model
    grid: Floats  # years of human capital
    value: Floats  # [period, family, job, cell]
    birth: Floats  # [period, family below TWO_CHILDREN, job, cell]: its chance by next period
    start: Floats  # the chances of each wage shock and human capital at 18, as in a row of cells
    entry: Floats  # [occupation, type]: shares of all women at 15


class Ahead(NamedTuple):
    """Room for tomorrow's expected values in one family and job. Arrays are [cell]."""

    aged: Floats  # over the ageing of her children alone
    no_birth: Floats  # N
    with_birth: Floats  # B


def solve_backward(p: Params, capital_points: int | None = None) -> Solved:
    """Solve on an even grid of human capital from zero to its cap."""
    if capital_points is None:
        half_years = round(p.capital_cap / PERIOD)
        capital_points = half_years + 1 if p.half_year_grid else COARSE_POINTS
    points = whole_number("capital_points", capital_points, 2, MAX_POINTS)
    grid = np.linspace(0, p.capital_cap, points)
    model = primitives.build(p, grid)
    shape = model.utility.shape
    value, birth = zeros_together(
        (PERIODS, *shape), (PERIODS, TWO_CHILDREN, *shape[1:])
    )
    arrival = np.broadcast_to(primitives.retirement(p, grid), shape).copy()
    ahead = Ahead(*np.empty((3, shape[-1])))
    fallback = empty_fallback(shape[-1])
    for t in reversed(range(PERIODS)):
        _choose_conception(model, t, arrival, ahead, value[t], birth[t])
        # She never learns that she cannot conceive.
        value[t, INFERTILE] = value[t, CHILDLESS]
        _enter_market(model, value[t], fallback, arrival)
        if model.luck.size > 1:  # yesterday she did not know today's wage shock
            by_luck = arrival.reshape(-1, model.luck.size, points * TYPES)
            by_luck[:] = (model.luck @ by_luck)[:, None]
    capital = np.zeros(points)
    split_mass(grid, p.initial_capital, 1.0, capital, 0)
    start = np.outer(model.luck, capital).ravel()
    entry = softmax(training_values(p, value[0], start) / p.shock_entry, axis=0)
    return Solved(model, grid, value, birth, start, entry * primitives.type_shares(p))


def training_values(p: Params, value: Floats, start: Floats) -> Floats:
    """β³ V - cost at 15, as [occupation, type], with β annual. She takes the best, with a shock.

    She leaves training at 18 single, childless and in full-time work.
    """
    full_time = value[CHILDLESS, :PER_STATUS].reshape(PER_STATUS, 2, start.size, TYPES)
    cost = np.array([[0], [p.entry_cost_abstract], [p.entry_cost_manual]])
    return p.discount**TRAINING_YEARS * (start @ full_time[:, SINGLE]) - cost


@kernel
def _choose_conception(
    model: Model, t: int, arrival: Floats, ahead: Ahead, value: Floats, birth: Floats
) -> None:
    """Equations 6 and 8, given the value of arriving in each state tomorrow.

        V = u + β N + E max(0, β π (B - N)) - σ log 2

    N and B are tomorrow's expected values without and with a birth. A woman who cannot
    conceive would get σ log 2 from the shocks alone, so it is taken from everyone.
    """
    for family in range(CHILDLESS, FAMILIES):
        for job in range(JOBS):
            _expect_no_birth(model.drift, t, family, job, arrival, ahead)
            _value_of_waiting(model, t, family, job, ahead, value[family, job])
            if family < TWO_CHILDREN and model.conception[t] > 0:
                _expect_birth(model.drift, t, family, job, arrival, ahead)
                _try_for_a_child(
                    model, t, ahead, value[family, job], birth[family, job]
                )


@kernel
def _value_of_waiting(
    model: Model, t: int, family: int, job: int, ahead: Ahead, value: Floats
) -> None:
    """V = u + β N. A wife's u includes her half of her husband's pay."""
    utility = model.utility[family, job]
    husband = model.husband[t, job]
    for c in range(value.size):
        is_married = c >= value.size // 2
        value[c] = (
            utility[c] + husband * is_married + model.discount * ahead.no_birth[c]
        )


@kernel
def _try_for_a_child(
    model: Model, t: int, ahead: Ahead, value: Floats, birth: Floats
) -> None:
    """V += E max(0, β π (B - N)) - σ log 2. A birth follows with chance π × P(she tries)."""
    chance = model.conception[t]
    scale = model.shock_conception
    for c in range(value.size):
        stake = model.discount * chance * (ahead.with_birth[c] - ahead.no_birth[c])
        gain, tries = log_sum(0.0, stake, scale)
        value[c] += gain - scale * math.log(2)
        birth[c] = chance * tries


@kernel
def _expect_no_birth(
    drift: Drift, t: int, family: int, job: int, arrival: Floats, ahead: Ahead
) -> None:
    """N: the mean of tomorrow's value over her children's ages, human capital and marriage."""
    same = arrival[family, job]
    older = arrival[OLDER[family], job]
    ageing = AGEING[family]
    for c in range(same.size):
        ahead.aged[c] = same[c] + ageing * (older[c] - same[c])
    _expect_capital(drift, ACTIVITY[family, job], ahead.aged, ahead.no_birth)
    _expect_marriage(drift, t, family, job, ahead.no_birth)


@kernel
def _expect_birth(
    drift: Drift, t: int, family: int, job: int, arrival: Floats, ahead: Ahead
) -> None:
    """B: the mean of tomorrow's value with a newborn, over human capital and marriage."""
    _expect_capital(drift, job, arrival[after_birth(family), job], ahead.with_birth)
    _expect_marriage(drift, t, family, job, ahead.with_birth)


@kernel
def _expect_capital(drift: Drift, job: int, tomorrow: Floats, out: Floats) -> None:
    """Read tomorrow's values at her new human capital: Σ_k P(k steps) V(point + k)."""
    out[:] = 0.0
    fewest = drift.steps[job, 0]
    most = drift.steps[job, 1]
    for step in range(fewest, most + 1):
        up = max(step, 0) * TYPES
        down = max(-step, 0) * TYPES
        chance = drift.chance[job, step - fewest, down:]
        there = tomorrow[up:]
        here = out[down:]
        for c in range(out.size - up - down):
            here[c] += chance[c] * there[c]


@kernel
def _expect_marriage(
    drift: Drift, t: int, family: int, job: int, value: Floats
) -> None:
    """Turn values by tomorrow's marital status into their means by today's."""
    wedding = drift.wedding[t, family, job]
    divorce = drift.divorce[t, family, job]
    single = value[: value.size // 2]
    married = value[value.size // 2 :]
    for c in range(single.size):
        gain = married[c] - single[c]
        single[c] += wedding * gain
        married[c] -= divorce * gain


@kernel
def _enter_market(
    model: Model, value: Floats, fallback: Fallback, arrival: Floats
) -> None:
    """The value of arriving in each state, before the market. On leave, her job is held."""
    for family in range(CHILDLESS, FAMILIES):
        if family < FIRST_LEAVE:
            market_value(model.market, value[family], fallback, arrival[family])
        else:
            for job in range(JOBS):
                for c in range(value.shape[2]):
                    arrival[family, job, c] = value[family, job, c]

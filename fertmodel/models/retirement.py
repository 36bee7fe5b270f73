"""The consumption and retirement model of Iskhakov, Jørgensen, Rust and Schjerning (2017).

It is the smallest model with both a discrete and a continuous choice. With cash M, a worker
consumes c ≤ M and chooses whether to work (d = 1) or to retire for good:

    v(M, d) = max_c  u(c) - δ d + β E V'(R (M - c) + d y')
    V(M) = λ log Σ_d exp(v(M, d) / λ) for a worker,    V(M) = v(M, 0) once retired

Here u(c) = (c^(1-ρ) - 1) / (1 - ρ), and the wage y' for this period's work arrives in the next.
"""

from collections.abc import Iterable
from typing import ClassVar, NamedTuple

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike
from scipy.special import expit, ndtri

from fertmodel._errors import InputError, random_seed, real_number, warn, whole_number
from fertmodel.models.common.params import Parameter, ParameterSet, Range, required
from fertmodel.models.common.results import CROWDED
from fertmodel.numerics.choice import log_sum
from fertmodel.numerics.egm import (
    NEAR_LOG,
    NO_SEGMENT,
    Envelope,
    empty_envelope,
    nearly_log,
    upper_envelope,
)
from fertmodel.numerics.grids import Value, linear, unit_quadrature
from fertmodel.numerics.jit import Flags, Floats, kernel
from fertmodel.numerics.simd import exp, log

__all__ = ["Params", "Solution", "solve"]

RETIRE, WORK = 0, 1
CHOICES = ("retire", "work")
FIRST_AGE = 20


class Params(ParameterSet):
    """The retirement model's parameters. The default set has wage and taste shocks."""

    model = "retirement"
    declared: ClassVar[dict[str, Parameter]] = {
        "periods": Parameter("length of life", "T", Range(2, 100, 1)),
        "discount": Parameter("discount factor", r"\beta", Range(0.1, 1.2)),
        "interest": Parameter("interest rate", "r", Range(-0.5, 0.5)),
        "risk_aversion": Parameter("relative risk aversion", r"\rho", Range(0.1, 10)),
        "work_cost": Parameter("utility cost of work", r"\delta", Range(-100, 100)),
        "shock_work": Parameter(
            "scale of the taste shock to work", r"\lambda", Range(0, 100)
        ),
        "shock_wage": Parameter(
            "standard deviation of the log wage", r"\sigma", Range(0, 2)
        ),
        "wage_level": Parameter("intercept of the log wage", "", Range(-5, 5)),
        "wage_age": Parameter("log wage per year of age", "", Range(-0.1, 0.1)),
        "wage_age_squared": Parameter("log wage per age²", "", Range(-0.001, 0.001)),
        "cash_floor": Parameter(
            "least cash that anyone has", r"\underline M", Range(1e-8, 10)
        ),
    }
    sets: ClassVar[dict[str, str]] = {
        "published": "the dcegm package's example with shocks",
        "no_shocks": "the same with neither wage nor taste shocks",
    }


class Tastes(NamedTuple):
    """The parameters that the kernels read."""

    discount: float  # β
    gross_return: float  # R
    risk_aversion: float  # ρ
    work_cost: float  # δ
    shock_work: float  # λ
    cash_floor: float


class Points(NamedTuple):
    """EGM's points for one period and choice, one for each level of savings. They may fold back."""

    cash: Floats
    consumption: Floats
    value: Floats
    future: Floats  # β E V', less δ if she works


class Choice(NamedTuple):
    """The best consumption under one choice, and its value, at each of some levels of cash."""

    consumption: Floats
    value: Floats


@kernel
def utility(consumption: float, risk_aversion: float) -> float:
    """u(c) = (c^(1-ρ) - 1) / (1 - ρ), or log c at ρ = 1."""
    power = 1.0 - risk_aversion
    log_c = log(consumption)
    if abs(power) < NEAR_LOG:
        return nearly_log(log_c, power)
    return (exp(power * log_c) - 1.0) / power


@kernel
def consume(
    points: Points, cash: Floats, rho: float, best: Envelope, out: Choice
) -> None:
    """At ascending levels of cash, take the upper envelope of the EGM points, or save nothing."""
    upper_envelope(points.cash, points.value, cash, best)
    for k in range(cash.size):
        j = best.segment[k]
        value = best.value[k]
        if j != NO_SEGMENT:
            out.consumption[k] = linear(points.consumption, j, best.weight[k])
            out.value[k] = value
        if j == NO_SEGMENT or cash[k] < points.cash[0]:
            constrained = utility(cash[k], rho) + points.future[0]
            if constrained >= value:
                out.consumption[k] = cash[k]
                out.value[k] = constrained


@kernel
def add_expectation(
    retire: Choice,
    work: Choice,
    may_work: bool,
    weight: float,
    tastes: Tastes,
    out: Value,
) -> None:
    """Add one wage draw's share of E V' and of E u'(c') = E Σ_d P(d) u'(c'(d))."""
    value, marginal = out
    for k in range(value.size):
        option = work.value[k] if may_work else -np.inf
        level, works = log_sum(retire.value[k], option, tastes.shock_work)
        if_retired = exp(-tastes.risk_aversion * log(retire.consumption[k]))
        if_working = (
            exp(-tastes.risk_aversion * log(work.consumption[k])) if may_work else 0.0
        )
        value[k] += weight * level
        marginal[k] += weight * ((1.0 - works) * if_retired + works * if_working)


@kernel
def egm_step(savings: Floats, marginal: Floats, tastes: Tastes, out: Points) -> None:
    """Invert the Euler equation u'(c) = β R E u'(c'), and find the cash M = c + savings."""
    for k in range(savings.size):
        worth = tastes.discount * tastes.gross_return * marginal[k]
        c = exp(-log(worth) / tastes.risk_aversion)
        out.consumption[k] = c
        out.cash[k] = c + savings[k]
        out.value[k] = utility(c, tastes.risk_aversion) + out.future[k]


def wage(p: Params, period: int, shock: Floats) -> Floats:
    """The wage that arrives in `period`, for standard normal shocks."""
    age = FIRST_AGE + period
    usual = p.wage_level + p.wage_age * age + p.wage_age_squared * age**2
    return np.exp(usual + p.shock_wage * shock)


def solve(
    params: Params,
    *,
    asset_points: int = 500,
    asset_top: float = 50.0,
    wage_nodes: int = 5,
) -> "Solution":
    """Solve by DC-EGM on an even grid of savings, with quadrature over the wage shock."""
    p = required(params, Params)
    top = real_number("asset_top", asset_top, 0.01, 1e6)
    savings = np.linspace(0, top, whole_number("asset_points", asset_points, 5, 50_000))
    nodes, weights = unit_quadrature(whole_number("wage_nodes", wage_nodes, 1, 100))
    shocks = ndtri(nodes)
    tastes = Tastes(
        discount=p.discount,
        gross_return=1 + p.interest,
        risk_aversion=p.risk_aversion,
        work_cost=p.work_cost,
        shock_work=p.shock_work,
        cash_floor=p.cash_floor,
    )
    found = np.zeros((int(p.periods), len(CHOICES), len(Points._fields), savings.size))
    points = [[Points(*arrays) for arrays in period] for period in found]

    # In the last period no cash is enough to make saving pay.
    for choice in (RETIRE, WORK):
        points[-1][choice].cash[:] = np.inf
    points[-1][WORK].future[:] = -tastes.work_cost

    for t in reversed(range(int(p.periods) - 1)):
        wages = zip(wage(p, t + 1, shocks), weights, strict=True)
        for choice, incomes in ((RETIRE, [(0.0, 1.0)]), (WORK, wages)):
            expected = expect(points[t + 1], choice == WORK, incomes, savings, tastes)
            now = points[t][choice]
            now.future[:] = tastes.discount * expected.level - tastes.work_cost * choice
            egm_step(savings, expected.slope, tastes, now)
    return Solution(p, savings, points)


def expect(
    tomorrow: list[Points],
    may_work: bool,
    incomes: Iterable[tuple[float, float]],
    savings: Floats,
    tastes: Tastes,
) -> Value:
    """E V' and E u'(c') at each level of savings, over pairs of an income and its chance."""
    expected = Value(*np.zeros((2, savings.size)))
    retire = Choice(*np.ones((2, savings.size)))
    work = Choice(*np.ones((2, savings.size)))
    room = empty_envelope(savings.size)
    for income, chance in incomes:
        cash = np.maximum(tastes.gross_return * savings + income, tastes.cash_floor)
        consume(tomorrow[RETIRE], cash, tastes.risk_aversion, room, retire)
        if may_work:
            consume(tomorrow[WORK], cash, tastes.risk_aversion, room, work)
        add_expectation(retire, work, may_work, chance, tastes, expected)
    return expected


class Solution:
    """The solved retirement model. Periods count from 0."""

    def __init__(
        self, params: Params, savings: Floats, points: list[list[Points]]
    ) -> None:
        self.params = params
        self._savings = savings
        self._points = points

    def __repr__(self) -> str:
        return f"<retirement solution: {len(self._points)} periods, {self._savings.size} points>"

    def policy(self, period: int, cash: ArrayLike) -> pd.DataFrame:
        """By cash: consumption and value under each choice, and the chance of work."""
        period = whole_number("period", period, 0, len(self._points) - 1)
        try:
            levels = np.array(cash, float).ravel()
        except (TypeError, ValueError, OverflowError):
            raise InputError(
                f"cash must be a number or a list of them, not {cash!r:.40}"
            ) from None
        if not np.all((levels > 0) & np.isfinite(levels)):
            raise InputError("cash must be positive and finite")
        found = self._policy(period, levels)
        if levels.size and self._outgrows_grid(period, levels.max()):
            self._warn(f"someone with cash of {levels.max():g} in period {period}")
        return found

    def _outgrows_grid(self, period: int, cash: float) -> bool:
        """Whether either choice, and then the likelier ones at median wages, saves past the top."""
        p = self.params
        held = np.full(2, cash)
        works = np.array([False, True])
        for t in range(period, len(self._points) - 1):
            policy = self._policy(t, held)
            works = works & (t == period or policy["work"].to_numpy() > 0.5)
            saved = held - _spent(policy, works)
            if saved.max() > self._savings[-1]:
                return True
            income = works * wage(p, t + 1, np.zeros(2))
            held = np.maximum((1 + p.interest) * saved + income, p.cash_floor)
        return False

    def _warn(self, who: str) -> None:
        top = self._savings[-1]
        warn(
            f"{who} would save beyond the grid's top, {top:g}; solve with a higher asset_top"
        )

    def _policy(self, period: int, levels: Floats) -> pd.DataFrame:
        ascending, back = np.unique(levels, return_inverse=True)
        columns: dict[str, Floats] = {}
        for name, points in zip(CHOICES, self._points[period], strict=True):
            best = Choice(*np.empty((2, ascending.size)))
            room = empty_envelope(ascending.size)
            consume(points, ascending, self.params.risk_aversion, room, best)
            columns[f"consumption_{name}"] = best.consumption[back]
            columns[f"value_{name}"] = best.value[back]
        gain = columns["value_work"] - columns["value_retire"]
        scale = self.params.shock_work
        columns["work"] = expit(gain / scale) if scale > 0 else (gain > 0).astype(float)
        return pd.DataFrame(columns, pd.Index(levels, name="cash"))

    def egm_points(self, period: int) -> pd.DataFrame:
        """A worker's `cash`, `consumption` and `value` by savings, before the upper envelope."""
        period = whole_number("period", period, 0, len(self._points) - 2)
        points = self._points[period][WORK]
        frame = pd.DataFrame(points._asdict(), pd.Index(self._savings, name="savings"))
        return frame.drop(columns="future")

    def simulate(
        self, n: int = 10_000, seed: int = 4546, *, cash: float = 2.0
    ) -> pd.DataFrame:
        """A synthetic panel of people who start as workers with this much cash."""
        n = whole_number("n", n, 1, 1_000_000)
        p = self.params
        rng = np.random.default_rng(random_seed(seed))
        held = np.full(n, real_number("cash", cash, 1e-8, 1e9))
        works = np.ones(n, bool)
        periods = []
        beyond = np.zeros(n, bool)
        for t in range(len(self._points)):
            policy = self._policy(t, held)
            works = works & (rng.random(n) < policy["work"].to_numpy())
            spent = _spent(policy, works)
            row = {
                "id": range(n),
                "period": t,
                "cash": held,
                "work": works,
                "consumption": spent,
            }
            periods.append(pd.DataFrame(row))
            beyond |= held - spent > self._savings[-1]
            income = works * wage(p, t + 1, rng.standard_normal(n))
            held = np.maximum((1 + p.interest) * (held - spent) + income, p.cash_floor)
        if beyond.mean() > CROWDED:
            self._warn(f"{beyond.mean():.1%} of people")
        return pd.concat(periods).sort_values(["id", "period"], ignore_index=True)

    def moments(self) -> pd.Series:
        """The share who work and mean consumption in each period, from `simulate()`."""
        means = self.simulate().groupby("period")[["work", "consumption"]].mean()
        named = {
            f"{name}_{t}": mean for name in means for t, mean in means[name].items()
        }
        return pd.Series(named, name="model").rename_axis("name")


def _spent(policy: pd.DataFrame, works: Flags) -> Floats:
    return np.where(works, policy["consumption_work"], policy["consumption_retire"])

"""The transition after a permanent policy that nobody expected (section 1.5.3).

The policy starts in decade 1. Given a path of prices and taxes, each cohort plans its life, and
each decade's markets are added up. Broyden's method finds the path at which all of them clear.

Everyone has children at one age, so odd and even cohorts never mix, and a difference in their
sizes does not die out. Beyond the horizon, prices therefore repeat every two decades.
"""

from collections.abc import Callable
from functools import lru_cache, partial
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from fertmodel._errors import InputError, whole_number
from fertmodel.models.common.params import required
from fertmodel.models.family_policy.adults import solve_adults
from fertmodel.models.family_policy.cohort import Accounts, Plan, live, make_plan
from fertmodel.models.family_policy.equilibrium import (
    TOLERANCE,
    Steady,
    decade_at,
    point_of,
)
from fertmodel.models.family_policy.markets import (
    CHILDHOOD,
    Totals,
    add_up,
    lifetime_utility,
    stable_cohorts,
    welfare_gain,
)
from fertmodel.models.family_policy.params import POLICIES, TAX_SCHEDULE, Params
from fertmodel.models.family_policy.primitives import (
    AGES,
    COUPLE,
    LAST,
    PARENT,
    YEARS,
    Decade,
)
from fertmodel.models.family_policy.solution import solve_with
from fertmodel.numerics.jit import Floats

_CAN_CHANGE = {*POLICIES, *TAX_SCHEDULE, "pension", "capital_tax"}
FEWEST_DECADES = 14
_MOST_SWEEPS = 40
Planner = Callable[..., Plan]


class Transition(NamedTuple):
    """What `transition` returns. Welfare is in percent of consumption.

    Attributes:
        path: By decade, from 0 (the baseline). `welfare` is that of the decade's 20-year-olds, and
            `goods_gap` is output less its uses, as a share. The rest are as in `outcomes`.
        living: By age in decade 1: the `share` of adult households, and the `welfare` of the
            rest of their lives.
        welfare: Of 20-year-olds in the `long_run` steady state; and of those alive in decade 1:
            `all_living`, `new_parents` and `older_households`.
    """

    path: pd.DataFrame
    living: pd.DataFrame
    welfare: pd.Series


class Sweep(NamedTuple):
    """The economy along one path of prices. Cohorts are named for the decade when they are 20."""

    decades: dict[int, Decade]
    cohorts: dict[int, Accounts]
    totals: dict[int, Totals]

    def gaps(self) -> Floats:
        return np.ravel(
            [totals.gaps(self.decades[t]) for t, totals in self.totals.items()]
        )


def transition(
    baseline: Params, changed: Params, *, decades: int = 24, **grids: Any
) -> Transition:
    """The path from one steady state towards another, with a balanced budget in every decade.

    `changed` may differ in the policies, the income and capital taxes, and the pension. `grids`
    are the settings of `solve`. If no path is found, an InputError says so.
    """
    decades = whole_number("decades", decades, FEWEST_DECADES, 100)
    baseline = required(baseline, Params)
    changed = required(changed, Params)
    for name in baseline:
        if changed[name] != baseline[name] and name not in _CAN_CHANGE:
            raise InputError(
                f"a transition can change policies, taxes and the pension, not {name}"
            )
    start, end = (solve_with(p, baseline, grids).steady for p in (baseline, changed))
    guess = np.tile(point_of(end.decade), decades)
    run = partial(sweep, start, end, _planner(end))
    return _report(start, end, _clear(run, guess))


def _planner(end: Steady) -> Planner:
    """A cohort's plan, from the prices of its seven decades, in a row.

    Cohorts that face the same prices share a plan. In the first three sweeps, most do.
    """
    economy = end.decade.economy

    @lru_cache(maxsize=len(AGES) + 1)
    def plan(*prices: float) -> Plan:
        points = np.reshape(prices, (-1, 2))
        return make_plan([decade_at(economy, point) for point in points], end.held)

    return plan


def _dates(horizon: int, ahead: int) -> list[int]:
    """For each decade up to `ahead` past the horizon, the row of the path that has its prices."""
    return [*range(horizon), *(horizon - 2 + k % 2 for k in range(ahead))]


def sweep(start: Steady, end: Steady, planner: Planner, path: Floats) -> Sweep:
    """Let every cohort live along a path of prices, and add up each decade."""
    points = path.reshape(-1, 2)
    economy = end.decade.economy
    horizon = len(points)
    decades = dict.fromkeys(range(-LAST, 1), start.decade)
    prices = points[_dates(horizon, LAST)]
    decades |= {t: decade_at(economy, point) for t, point in enumerate(prices, 1)}

    entrants = dict.fromkeys(range(1 - LAST, 2), start.cohort.entrants)
    fertility = start.cohort.accounts.births[PARENT]
    oldest_first = stable_cohorts(start.decade.economy, fertility)[::-1]
    # All who were born before decade 1.
    sizes = dict(enumerate(oldest_first[:-1], 1 - LAST))
    cohorts = {}
    totals = {}
    for t in range(1 - LAST, horizon + 1):
        life = [decades[t + age] for age in range(len(AGES))]
        if t >= 1:
            plan = planner(*prices[t - 1 : t + LAST].flat)
        else:  # their past is the baseline's, and they plan the rest again
            past = start.cohort.plan
            savings, _ = solve_adults(life, first=1 - t)
            plan = Plan(past.parents, past.savings | savings)
        cohort = live(plan, life, entrants[t])
        cohorts[t] = cohort.accounts
        entrants.setdefault(t + CHILDHOOD, cohort.heirs)
        if t >= 1:
            source = t + 1 if economy.params.fast_growth else t
            sizes[t + CHILDHOOD] = (
                sizes[source] * cohort.accounts.births[PARENT] / COUPLE
            )
            means = _cross_section(cohorts, t)
            alive = np.array([sizes[t - age] for age in range(-CHILDHOOD, len(AGES))])
            schooling = np.array(
                [decades[t - age].economy.schooling for age in range(CHILDHOOD)]
            )
            totals[t] = add_up(decades[t], means, alive, end.other_spending, schooling)
    return Sweep(decades, cohorts, totals)


def _cross_section(cohorts: dict[int, Accounts], t: int) -> Accounts:
    """The means at each age in decade t, each from the cohort that is then of that age."""
    by_age = [np.array(cohorts[t - age])[:, age] for age in range(len(AGES))]
    return Accounts(*np.array(by_age).T)


def _slopes(run: Callable[[Floats], Sweep], path: Floats, gaps: Floats) -> Floats:
    """A rough Jacobian from two sweeps: a price in any decade acts like one in the middle."""
    horizon = path.size // 2
    nudge = 1e-3
    middle = horizon // 2
    slopes = np.zeros((horizon, 2, horizon, 2))  # [decade, market, decade, price]
    for price in range(2):
        nudged = path + nudge * (np.arange(path.size) == 2 * middle + price)
        response = (run(nudged).gaps() - gaps).reshape(horizon, 2) / nudge
        for t, column in enumerate(_dates(horizon, LAST)):
            rows = np.arange(max(0, t - middle), min(horizon, horizon + t - middle))
            slopes[rows, :, column, price] += response[rows + middle - t]
    return slopes.reshape(path.size, path.size)


def _clear(run: Callable[[Floats], Sweep], guess: Floats) -> Sweep:
    """The sweep at which every gap is within the tolerance, by Broyden's method.

    Each step is Newton's. The inverse slopes are then corrected to agree with what that step did.
    """
    path = guess
    found = run(guess)
    gaps = found.gaps()
    inverse = None
    for _ in range(_MOST_SWEEPS):
        if not np.abs(gaps).max() > TOLERANCE:
            break
        if inverse is None:
            inverse = np.linalg.inv(_slopes(run, path, gaps))
        step = -inverse @ gaps
        path = path + step
        before = gaps
        found = run(path)
        gaps = found.gaps()
        expected = inverse @ (gaps - before)
        inverse += np.outer(step - expected, step @ inverse) / (step @ expected)
    worst = np.abs(gaps).max()
    if not worst <= TOLERANCE:
        raise InputError(
            f"no transition found: some decade's markets are still out by {worst:.2g}; "
            "try a smaller policy"
        )
    return found


def _report(start: Steady, end: Steady, found: Sweep) -> Transition:
    economy = start.decade.economy
    before = start.cohort.accounts
    cohorts = found.cohorts | {0: before}
    newborn = lifetime_utility(economy, before)
    rows = {
        t: {
            "fertility": cohorts[t].births[PARENT],
            "human_capital": cohorts[t].skill[PARENT],
            **totals.dependency(),
            "interest": 100 * ((1 + found.decades[t].interest) ** (1 / YEARS) - 1),
            "consumption_tax": 100 * found.decades[t].tax,
            "welfare": welfare_gain(
                economy, newborn, lifetime_utility(economy, cohorts[t])
            ),
            "goods_gap": totals.unspent / totals.output,
        }
        for t, totals in ({0: start.totals} | found.totals).items()
    }

    ages = range(len(AGES))
    shares = start.totals.households[CHILDHOOD:]
    old = np.array([lifetime_utility(economy, before, age) for age in ages])
    new = np.array(
        [lifetime_utility(economy, found.cohorts[1 - age], age) for age in ages]
    )

    def gain(who: slice) -> float:
        return welfare_gain(economy, shares[who] @ old[who], shares[who] @ new[who])

    long_run = lifetime_utility(economy, end.cohort.accounts)
    welfare = {
        "long_run": welfare_gain(economy, newborn, long_run),
        "all_living": gain(slice(None)),
        "new_parents": gain(slice(1)),
        "older_households": gain(slice(1, None)),
    }
    living = {"share": shares, "welfare": [gain(slice(age, age + 1)) for age in ages]}
    return Transition(
        pd.DataFrame.from_dict(rows, orient="index").rename_axis("decade"),
        pd.DataFrame(living, pd.Index(AGES, name="age")),
        pd.Series(welfare, name="percent").rename_axis("name"),
    )

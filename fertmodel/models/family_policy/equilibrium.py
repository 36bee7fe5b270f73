"""The steady state: the capital per worker, and the consumption tax, at which the books balance.

The paper does not print other public spending, Ω. It is whatever balances the budget without a
policy, at the given consumption tax. Under a policy, Ω stays and the tax moves.
"""

from collections.abc import Callable, Sequence
from functools import cache, lru_cache
from typing import NamedTuple

import numpy as np
from scipy.optimize import root

from fertmodel._errors import InputError
from fertmodel.models.family_policy.cohort import Cohort, live, make_plan
from fertmodel.models.family_policy.markets import (
    CHILDHOOD,
    Totals,
    add_up,
    stable_cohorts,
)
from fertmodel.models.family_policy.params import POLICIES, Params
from fertmodel.models.family_policy.primitives import (
    AGES,
    PARENT,
    Decade,
    Economy,
    Sizes,
    make_grids,
)
from fertmodel.numerics.jit import Floats

TOLERANCE = 2e-9  # of both markets' gaps
_USUAL_CAPITAL = 0.25
# Searches run over log(K/H) and log(1 + τ_c), between these.
_LOWEST = np.log([1e-4, 0.2])
_HIGHEST = np.log([50.0, 10.0])


class Steady(NamedTuple):
    """An economy in which every decade is alike."""

    decade: Decade
    cohort: Cohort
    totals: Totals
    other_spending: float  # Ω, per adult household

    @property
    def held(self) -> Floats | None:
        """The number of children in each state, if parents may not choose it."""
        fixed = self.decade.economy.params.fixed_fertility
        return self.cohort.plan.parents.children if fixed else None


# Carries the answer out of SciPy's search as soon as it is good enough.
class _Found(Exception):
    pass


def decade_at(economy: Economy, point: Sequence[float] | Floats) -> Decade:
    """The decade at a point of a search."""
    capital, price = np.exp(np.clip(point, _LOWEST, _HIGHEST))
    return Decade(economy, float(capital), float(price - 1))


def point_of(decade: Decade) -> Floats:
    """The inverse of `decade_at`."""
    return np.log([decade.capital_ratio, decade.price])


def stationary(
    decade: Decade, other_spending: float | None, held: Floats | None = None
) -> Steady:
    """The economy at these prices, which need not clear markets. By default, Ω is the residual."""
    decades = [decade] * len(AGES)
    economy = decade.economy
    cohort = live(make_plan(decades, held), decades)
    cohorts = stable_cohorts(economy, cohort.accounts.births[PARENT])
    schooling = np.full(CHILDHOOD, economy.schooling)
    if other_spending is None:
        other_spending = add_up(
            decade, cohort.accounts, cohorts, 0.0, schooling
        ).surplus
    totals = add_up(decade, cohort.accounts, cohorts, other_spending, schooling)
    return Steady(decade, cohort, totals, other_spending)


def without_policy(params: Params) -> Params:
    """The same economy with every policy at zero."""
    return params.replace(**dict.fromkeys(POLICIES, 0.0))


@lru_cache(maxsize=8)
def reference(params: Params, sizes: Sizes) -> Steady:
    """The steady state without a policy, which sets Ω."""
    economy = Economy(params, make_grids(params, sizes))
    start = [np.log(_USUAL_CAPITAL)]
    log_price = np.log1p(params.consumption_tax)

    def economy_at(point: Floats) -> Steady:
        return stationary(decade_at(economy, [point[0], log_price]), None)

    return _search(economy_at, start)


@lru_cache(maxsize=8)
def steady_state(params: Params, baseline: Params, sizes: Sizes) -> Steady:
    """The steady state at `params`, with the Ω and the grids of `baseline` without its policies."""
    if params.consumption_tax != baseline.consumption_tax:
        raise InputError(
            "consumption_tax balances the budget after a change, so it cannot be changed too; "
            "give both sets of parameters the same value"
        )
    start = reference(without_policy(baseline), sizes)
    if params == start.decade.economy.params:
        return start
    make_grids(params, sizes)  # refuses shocks that are too small for the grid
    economy = Economy(params, start.decade.economy.grids)
    held = start.cohort.plan.parents.children if params.fixed_fertility else None
    other = start.other_spending
    guess = point_of(start.decade)
    return _search(lambda x: stationary(decade_at(economy, x), other, held), guess)


def _search(
    economy_at: Callable[[Floats], Steady], start: Sequence[float] | Floats
) -> Steady:
    """Powell's hybrid method on as many gaps as there are unknowns. It succeeds or it raises."""

    @cache
    def gaps(*step: float) -> Floats:
        steady = economy_at(np.add(start, step))
        found = np.array(steady.totals.gaps(steady.decade)[: len(step)])
        if np.abs(found).max() < TOLERANCE:
            raise _Found(steady)
        return found

    def slopes(step: Floats) -> Floats:
        nudges = 1e-3 * np.eye(step.size)
        changes = [gaps(*(step + nudge)) - gaps(*step) for nudge in nudges]
        return np.column_stack(changes) / 1e-3

    options = {"xtol": 0.0, "maxfev": 60, "factor": 0.7, "diag": np.ones(len(start))}
    try:
        last = root(
            lambda x: gaps(*x), np.zeros(len(start)), jac=slopes, options=options
        )
    except _Found as found:
        return found.args[0]
    advice = "try parameters nearer to a shipped set"
    if len(start) > 1:
        advice = "the change may cost more than any consumption tax can raise"
    worst = np.abs(last.fun).max()
    raise InputError(
        f"no equilibrium found: markets are still out by {worst:.2g}; {advice}"
    )

"""Counterfactuals, policies, welfare and decompositions (sections 6.3, 7 and 8.1).

An experiment is a change of parameters. The first functions make one, and the others judge it.
"""

import math
from collections.abc import Callable, Iterable, Mapping
from fnmatch import fnmatchcase
from itertools import combinations, pairwise
from typing import TypeVar, cast

import numpy as np
import pandas as pd
from scipy.optimize import brentq, minimize_scalar
from scipy.optimize.elementwise import find_root

from fertmodel._errors import (
    InputError,
    listed,
    one_of,
    quietly,
    switch,
    unknown,
    warn,
    whole_number,
)
from fertmodel.models.common.params import required
from fertmodel.models.common.results import side_by_side
from fertmodel.models.timing import primitives
from fertmodel.models.timing.backward import (
    ASSET_POINTS,
    asset_grid,
    solve_backward,
    usual_top,
)
from fertmodel.models.timing.outcomes import steady_consumption
from fertmodel.models.timing.params import (
    EARLY_TASTES,
    FERTILITY_AGES,
    INSTRUMENTS,
    QUARTILE_TASTES,
    Params,
)
from fertmodel.models.timing.setting import space_for
from fertmodel.models.timing.solution import Solution, solve, solve_like
from fertmodel.models.timing.states import ABILITIES, AGES, EDUCATIONS, QUARTILES, YEARS
from fertmodel.numerics.jit import Floats, Ints

# Consumption equivalents are sought between 1/100 and 100 times consumption.
WIDEST = 100.0
TAX_STEPS = np.array([0.002, 0.01, 0.03, *np.linspace(0.05, 2, 40)])  # tried in turn
REACHES_NOBODY = "no woman of quartiles {} can get {} at ages {} to {}"
NO_BALANCE = (
    "no earnings tax balances this budget: the nearest, {:.0%}, "
    "leaves it ${:,.0f} a woman {}"
)
NO_EQUIVALENT = (
    "no change in consumption within a factor of {:g} matches this experiment in quartile {}, so "
    "the value is missing"
)
Changed = TypeVar("Changed", bound=Params | Solution)


def top_control(params: Params) -> Params:
    """Give every woman the top quartile's effectiveness of contraceptive effort, η."""
    params = required(params, Params)
    changes = {}
    for age in FERTILITY_AGES:
        steps = [f"control_q{q}_step_{age}" for q in (2, 3, 4)]
        lowest = f"control_q1_{age}"
        changes[lowest] = sum(params[name] for name in (lowest, *steps))
        changes |= dict.fromkeys(steps, 0.0)
    return params.replace(**changes)


def top_opportunity(params: Params) -> Params:
    """Give every woman the top quartile's tastes for schooling, and its earnings. Pensions stay."""
    params = required(params, Params)
    earnings = {
        f"earn_{term}_{education}_q{q}": params[f"earn_{term}_{education}_q4"]
        for term in ("level", "slope")
        for education in EDUCATIONS
        for q in (1, 2, 3)
    }
    taste = params.college_taste / QUARTILES**params.college_taste_curve
    tastes = dict.fromkeys(QUARTILE_TASTES, 0.0)
    return params.replace(
        college_taste=taste, college_taste_curve=0.0, **tastes, **earnings
    )


def top_taste(params: Params) -> Params:
    """Give every woman the top quartile's taste for an early birth."""
    return required(params, Params).replace(**dict.fromkeys(EARLY_TASTES, 0.0))


def college_risk(params: Params) -> Params:
    """Give every woman the college graduates' odds of conceiving without effort, λ."""
    steps = [
        f"risk_{name}_step_{age}"
        for name in ("hs", "dropout")
        for age in FERTILITY_AGES
    ]
    return required(params, Params).replace(**dict.fromkeys(steps, 0.0))


def with_policy(
    params: Params,
    *,
    quartiles: int | Iterable[int] = (1, 2, 3, 4),
    from_age: int = 14,
    to_age: int = 81,
    **amounts: float,
) -> Params:
    """Set policies for some quartiles and ages: `with_policy(p, birth_bonus=5, to_age=21)`.

    They are birth_bonus (once), and student_grant, pupil_grant and single_mother_benefit (a year),
    untaxed and in thousands of dollars; and clinic_gain, where 0.5 makes effort half as effective
    again, with its annual clinic_cost for each childless woman reached. Ages come in whole periods,
    14 to 17, 18 to 21 and so on. Call it again to give another policy another reach.
    """
    params = required(params, Params)
    for name in amounts:
        one_of("policy", name, (*INSTRUMENTS, "clinic_cost"))
    if not (chosen := [name for name in INSTRUMENTS if name in amounts]):
        raise InputError(f"name a policy and its amount: {', '.join(INSTRUMENTS)}")
    if isinstance(quartiles, str) or not isinstance(quartiles, Iterable):
        quartiles = [quartiles]
    groups = [whole_number("a quartile", q, 1, QUARTILES) for q in quartiles]
    reach = {
        **{f"q{q}": float(q in groups) for q in range(1, QUARTILES + 1)},
        "from_age": _age("from_age", from_age, AGES),
        "to_age": _age("to_age", to_age, AGES + YEARS - 1),
    }
    limits = {f"{name}_{part}": reach[part] for name in chosen for part in reach}
    changed = params.replace(**amounts, **limits)
    states = space_for(params).states
    for name in chosen:
        if not primitives.reached(changed, states, name).any():
            raise InputError(REACHES_NOBODY.format(groups, name, from_age, to_age))
    return changed


def _age(name: str, age: int, allowed: np.ndarray) -> int:
    if (age := whole_number(name, age, 0, 200)) not in allowed:
        nearest = allowed[np.argsort(abs(allowed - age))[:2]]
        either = " or ".join(map(str, sorted(nearest)))
        raise InputError(
            f"{name} cannot be {age}: a period is {YEARS} years, so try {either}"
        )
    return age


def on_one_grid(
    baseline: Params | Solution,
    changed: Params | Solution,
    points: int | None,
    top: float | None,
) -> tuple[Solution, Solution]:
    """Both as solutions, each with its own primitives. By default the grid is a given one's."""
    grids = [
        each.solved.grid for each in (changed, baseline) if isinstance(each, Solution)
    ]
    if points is None:
        points = grids[0].size if grids else ASSET_POINTS
    if top is None and grids:
        top = grids[0][-1]
    elif top is None:
        top = usual_top(required(baseline, Params), required(changed, Params))
    grid = asset_grid(points, top)

    def solved(each: Params | Solution) -> Solution:
        if not isinstance(each, Solution):
            return Solution(each, solve_backward(required(each, Params), grid))
        if np.array_equal(each.solved.grid, grid):
            return each
        return Solution(
            each.params, solve_backward(each.params, grid, each.solved.given)
        )

    return solved(baseline), solved(changed)


def compare(
    baseline: Params | Solution,
    changed: Params | Solution,
    *,
    asset_points: int | None = None,
    asset_top: float | None = None,
) -> pd.DataFrame:
    """All women's outcomes under two sets of parameters or solutions, and the percent change."""
    both = on_one_grid(baseline, changed, asset_points, asset_top)
    before, after = (solution.outcomes()["all"] for solution in both)
    # A step that one lacks moves nobody there.
    rows = before.index.union(after.index, sort=False)
    return side_by_side(
        *(each.reindex(rows, fill_value=0.0) for each in (before, after))
    )


def balance_budget(
    baseline: Params | Solution,
    changed: Changed,
    *,
    asset_points: int | None = None,
    asset_top: float | None = None,
) -> Changed:
    """`changed`, with the `earnings_tax` that leaves the government's surplus as in the baseline.

    The tax is flat, falls on all women's own earnings, and is negative if the change saves money.
    Where two rates would do, it is the one nearer to today's. A solution gives a solution back.
    """
    before, after = on_one_grid(baseline, changed, asset_points, asset_top)

    def surplus(solution: Solution) -> float:
        return float(solution.budget()["all"]["surplus"])

    wanted = surplus(before)

    def taxed(rate: float) -> Solution:
        return solve_like(after, after.params.replace(earnings_tax=rate))

    def gap(rate: float) -> float:
        with quietly():
            return surplus(taxed(rate)) - wanted

    balanced = taxed(_nearest_root(gap, after.params.earnings_tax))
    return cast(Changed, balanced if isinstance(changed, Solution) else balanced.params)


def _nearest_root(gap: Callable[[float], float], rate: float) -> float:
    """Raise the tax while the budget is short, or cut it while it is not, until the gap closes."""
    if not (sign := np.sign(gap(rate))):
        return rate
    rates = np.unique(np.clip(rate - sign * TAX_STEPS, -1, 1))[:: -int(sign)]
    left = []
    for last, further in pairwise([rate, *rates]):
        left.append(sign * gap(further))
        if left[-1] <= 0:
            return brentq(gap, last, further, xtol=1e-12)
    around = np.clip(rates[np.argmin(left)] + np.array([-0.05, 0.05]), -1, 1)
    # A root may lie between two steps.
    peak = minimize_scalar(lambda each: sign * gap(each), bounds=around)
    if peak.fun <= 0:
        return brentq(gap, rate, peak.x, xtol=1e-12)
    side = "short" if sign < 0 else "in surplus"
    raise InputError(NO_BALANCE.format(peak.x, 1000 * peak.fun, side))


def consumption_equivalent(
    baseline: Params | Solution,
    changed: Params | Solution,
    *,
    consumption_only: bool = False,
    asset_points: int | None = None,
    asset_top: float | None = None,
) -> pd.Series:
    """What a change is worth at 14 to each quartile, in percent of lifetime consumption.

    It is the g at which V(baseline, with (1 + g) c enjoyed in every period) = V(changed). She
    re-optimises at each g, because tastes for work, school and children do not scale with c.

    With `consumption_only` those tastes and the cost of effort are left out, and g equates
    E Σ β^t u(c) alone. That is the change in her standard of living, not in her welfare.
    """
    both = on_one_grid(baseline, changed, asset_points, asset_top)
    # Following the women warns if the grid is too short.
    lives = [(each.solved, each.women) for each in both]
    if switch("consumption_only", consumption_only):
        before, after = (steady_consumption(*each) for each in lives)
        gift = after / before - 1
    else:
        gift = equal_gifts(*both)
    return pd.Series(100 * gift, pd.Index(ABILITIES, name="quartile"), name="percent")


def equal_gifts(baseline: Solution, changed: Solution, veiled: bool = False) -> Floats:
    """Each quartile's g. If `veiled`, the one g of a girl who does not yet know her quartile."""

    def initial_value(solution: Solution, gift: Floats) -> Floats:
        solved = solution.solved
        if gift.any():
            solved = solve_backward(solution.params, solved.grid, solved.given, gift)
        return solved.value.level[solved.space.start, 0]

    def shortfall(log_gift: Floats, quartiles: Ints) -> Floats:
        # The quartiles never meet, so one solve serves all four roots.
        gift = np.zeros(QUARTILES)
        gift[slice(None) if veiled else quartiles] = np.expm1(log_gift)
        gaps = initial_value(baseline, gift) - target
        return gaps.mean(keepdims=True) if veiled else gaps[quartiles]

    everyone = np.arange(1 if veiled else QUARTILES)
    target = initial_value(changed, np.zeros(QUARTILES))
    far = -np.log(WIDEST) * np.sign(shortfall(np.zeros(everyone.size), everyone))
    bracket = np.minimum(far, 0), np.maximum(far, 0)
    root = find_root(shortfall, bracket, args=(everyone,), tolerances={"xatol": 1e-11})
    if not root.success.all():
        missing = ", ".join(map(str, everyone[~root.success] + 1))
        warn(NO_EQUIVALENT.format(WIDEST, missing))
    return np.expm1(np.where(root.success, root.x, np.nan))


# The paper names its blocks but does not list their parameters. This is our reading.
BLOCKS = {
    "wages": ("earn_*", "husband_*", "pension_*", "replacement_*"),
    "child utility": ("child_utility", "invest_*", "childless_*", "*_birth_taste*"),
    "college costs": (
        "college_taste*",
        "school_taste*",
        "graduation_taste*",
        "allowance_*",
        "tuition",
        "newborn_in_*",
        "mother_at_entry",
    ),
    "contraception": (
        "risk_*_??",
        "risk_decline",
        "control_*",
        "conception_*",
        "effort_*",
    ),
    "work": ("work_*",),
}
MAX_BLOCKS = 10  # each one doubles the number of solves


def shapley(
    baseline: Params,
    changed: Params,
    blocks: Mapping[str, str | Iterable[str]] | None = None,
    *,
    asset_points: int = ASSET_POINTS,
    asset_top: float | None = None,
) -> pd.DataFrame:
    """Each block's part in the change of each outcome, averaged over all orders of the blocks.

        φ_i = Σ over sets S of k blocks without i of  k! (n - k - 1)! / n!  ×  (v(S + i) - v(S))

    v(S) is the outcome with the blocks in S at their `changed` values. `blocks` maps a label to
    names or patterns; by default they are the paper's. All other parameters form the block
    "other". The rows add up to the whole change.
    """
    baseline = required(baseline, Params)
    changed = required(changed, Params)
    if baseline.steps != changed.steps:
        raise InputError(
            "give both sets the same steps, and switch one off by its parameters"
        )
    shared = [name for name in baseline if name in changed]
    members = _members(BLOCKS if blocks is None else blocks, shared)
    n = len(members)
    top = usual_top(baseline, changed) if asset_top is None else asset_top

    def outcomes(swapped: Iterable[str]) -> pd.Series:
        names = [name for block in swapped for name in members[block]]
        mixed = baseline.replace(**{name: changed[name] for name in names})
        return solve(mixed, asset_points=asset_points, asset_top=top).outcomes()["all"]

    subsets = [each for size in range(n + 1) for each in combinations(members, size)]
    v = {frozenset(subset): outcomes(subset) for subset in subsets}
    parts = dict.fromkeys(members, 0.0)
    for subset, before in v.items():
        for block in members.keys() - subset:
            gain = v[subset | {block}] - before
            parts[block] += gain / (n * math.comb(n - 1, len(subset)))
    return pd.DataFrame(parts).T.rename_axis("block")


def _members(
    blocks: Mapping[str, str | Iterable[str]], known: list[str]
) -> dict[str, list[str]]:
    if not isinstance(blocks, Mapping):
        raise InputError("blocks must be a dict of names and their parameters")
    if len(blocks) >= MAX_BLOCKS or "other" in blocks:
        raise InputError(
            f"give at most {MAX_BLOCKS - 1} blocks, none of them named 'other'"
        )
    owner: dict[str, str] = {}
    for block, patterns in blocks.items():
        for pattern in map(str, listed("a block", patterns)):
            if not (names := [name for name in known if fnmatchcase(name, pattern)]):
                raise InputError(unknown("parameter", pattern, known))
            for name in names:
                if owner.setdefault(name, block) != block:
                    raise InputError(
                        f"{name} is in two blocks: {owner[name]!r} and {block!r}"
                    )
    return {
        block: [name for name in known if owner.get(name, "other") == block]
        for block in (*blocks, "other")
    }

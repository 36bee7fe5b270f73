"""The Becker-Tomes benchmark, Table 2.7's decomposition, the counterfactuals and their worth."""

import numpy as np
import pandas as pd
from scipy.special import ndtr

from fertmodel._errors import InputError, warn_if_missing, whole_number
from fertmodel.models.common.params import required
from fertmodel.models.common.results import side_by_side
from fertmodel.models.mobility.dynasties import (
    POINTS,
    Society,
    becker_tomes_normal,
    children_of,
    income_grid,
    settle,
)
from fertmodel.models.mobility.moments import EDUCATIONS, by_education
from fertmodel.models.mobility.params import Params
from fertmodel.models.mobility.parents import PROFILES, expected_utility, profile
from fertmodel.models.mobility.solution import Nation, solve
from fertmodel.numerics.jit import Floats

MAX_GENERATIONS = 1_000


def becker_tomes(params: Params) -> pd.Series:
    """The closed forms of the model without family planning, in which every birth is early."""
    p = required(params, Params)
    if p.birth_bonus:
        raise InputError("the closed forms hold only where birth_bonus is 0")
    mean, variance = becker_tomes_normal(p)
    elasticity = p.inheritance + p.investment_return
    slope = 6 / np.pi * np.arcsin(elasticity / 2)  # the rank correlation of two normals
    found = {
        "elasticity": elasticity,
        "log_mean": mean,
        "log_variance": variance,
        "median": np.exp(mean),
        "gini": 2 * ndtr(np.sqrt(variance / 2)) - 1,
        "rank_slope": slope,
        "upward_mobility": 50 - 25 * slope,
    }
    return pd.Series(found, name="closed_form").rename_axis("name")


def decompose(params: Params, *, income_points: int = POINTS) -> pd.DataFrame:
    """Table 2.7: give everyone the average growth, then career cost, then cost of planning.

    The first and last rows are levels of mobility, and those between are each step's change.
    """
    base = solve(params, income_points=income_points)
    society = base.society
    steps = [base]
    for name in PROFILES:
        values = profile(params, name, np.exp(society.grid))
        mean = float(np.clip(society.mass @ values, values.min(), values.max()))
        flat = steps[-1].params.replace(**{f"{name}_poor": mean, f"{name}_rich": mean})
        steps.append(solve(flat, income_points=income_points))
    levels = pd.DataFrame(
        [step.moments()[["rank_slope", "upward_mobility"]] for step in steps]
    )
    rows = pd.concat([levels.iloc[:1], levels.diff().iloc[1:], levels.iloc[-1:]])
    names = ["family planning", *(f"equal {name}" for name in PROFILES), "Becker-Tomes"]
    return rows.set_axis(pd.Index(names, name="step")).rename_axis(columns=None)


def lowest_cost(params: Params, *others: Params) -> Params:
    """Counterfactual 1: the poor plan at the lowest cost that they face in any of these places."""
    p = required(params, Params)
    places = [required(each, Params) for each in others]
    costs = [
        place.cost_poor * (p.effectiveness / place.effectiveness) for place in places
    ]
    return p.replace(cost_poor=min([p.cost_poor, *costs]))


def same_costs(params: Params, other: Params) -> Params:
    """Counterfactual 2: at every income, planning costs this group what it costs the other."""
    p = required(params, Params)
    other = required(other, Params)
    names = ("cost_poor", "cost_rich", "cost_curve", "effectiveness")
    return p.replace(**{name: other[name] for name in names})


def compare(
    baseline: Params,
    changed: Params,
    *,
    nation: Nation = None,
    income_points: int = POINTS,
) -> pd.DataFrame:
    """The moments in two stationary societies, and the change in percent.

    Without a `nation`, each is ranked against itself, so its mean rank stays at 50.
    """
    before, after = (
        solve(p, nation=nation, income_points=income_points).moments()
        for p in (baseline, changed)
    )
    return side_by_side(before, after)


def consumption_equivalent(
    baseline: Params,
    changed: Params,
    *,
    nation: Nation = None,
    income_points: int = POINTS,
) -> pd.Series:
    """What a change is worth to parents, in percent of their consumption in both periods.

    With log utility it is the g at which 2 log(1 + g) is the mean gain in expected utility. The
    first parents keep their incomes, and are shown by education and as `all`. `long_run` compares
    the parents of the two stationary societies. Nobody pays for a fall in the cost of planning.
    """
    before, after = (
        solve(p, nation=nation, income_points=income_points)
        for p in (baseline, changed)
    )
    if baseline.altruism != changed.altruism:
        raise InputError("welfare cannot be compared across two values of altruism")

    def gain(income: Floats) -> Floats:
        return expected_utility(changed, income) - expected_utility(baseline, income)

    def mean_utility(p: Params, society: Society) -> Floats:
        return society.mass @ expected_utility(p, np.exp(society.grid))

    first = by_education(gain, baseline, before.society, before.nation)
    long_run = mean_utility(changed, after.society) - mean_utility(
        baseline, before.society
    )
    who = pd.Index([*EDUCATIONS, "all", "long_run"], name="parents")
    gifts = 100 * np.expm1(np.append(first, long_run) / 2)
    return warn_if_missing(pd.Series(gifts, who, name="percent"))


def transition(
    baseline: Params,
    changed: Params,
    *,
    nation: Nation = None,
    generations: int = 5,
    income_points: int = POINTS,
) -> pd.Series:
    """A group's mean rank in each generation after a change. Generation 0 is the first parents.

    Ranks are in the `nation`, which does not change, or else in the baseline.
    """
    generations = whole_number("generations", generations, 1, MAX_GENERATIONS)
    ranked = solve(baseline, nation=nation, income_points=income_points).nation
    grid = income_grid(income_points, baseline, required(changed, Params))
    step = children_of(changed, grid).transition(grid)
    path = [settle(baseline, grid).mass]
    for _ in range(generations):
        path.append(path[-1] @ step)
    means = 100 * np.array(path) @ ranked.rank(grid)
    return pd.Series(
        means, pd.RangeIndex(len(path), name="generation"), name="mean_rank"
    )

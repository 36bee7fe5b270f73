"""The career cost of children (section 4.3), and reforms that come as a surprise (4.5)."""

import numpy as np
import pandas as pd
from scipy.special import logsumexp

from fertmodel._errors import InputError, real_number, warn_if_missing, whole_number
from fertmodel.models.careers import outcomes, primitives
from fertmodel.models.careers import states as st
from fertmodel.models.careers.backward import training_values
from fertmodel.models.careers.forward import advance, empty_scratch, push_forward
from fertmodel.models.careers.params import Params
from fertmodel.models.careers.solution import Solution, solve
from fertmodel.models.common.cohorts import calendar_path
from fertmodel.models.common.results import ratio, side_by_side
from fertmodel.numerics.jit import Floats

MAX_YEARS = 200
# What a transition follows, besides births.
_FOLLOWED = ("working", "earnings", "human_capital")


def career_cost(params: Params, *, capital_points: int | None = None) -> pd.Series:
    """Table 7: how much more income a woman has if she knows that she will have no child.

    Each entry is a present value at 15, in percent of her income with children. `total` is
    `labour_supply` (whether she works, net of benefits) plus `wages` (pay per day of work, so
    hours too). `atrophy` and `occupation` are the parts of `wages` that go if skills never
    decay, or if the childless keep the baseline's training; in both, her decision rules stay.
    """
    base = solve(params, capital_points=capital_points)
    childless = solve(params.replace(fecundity=0), capital_points=capital_points)
    # The mean of Oaxaca's two weights.
    workers = (base.totals["working"] + childless.totals["working"]) / 2

    def wage_part(lower: pd.DataFrame, higher: pd.DataFrame) -> float:
        low, high = (sums["earnings"] / sums["working"] for sums in (lower, higher))
        return outcomes.discounted(params, (workers * (high - low)).fillna(0))

    same_training = childless.solved._replace(entry=base.solved.entry)
    retrained = Solution(childless.params, same_training)
    wages = wage_part(base.totals, childless.totals)
    lasting = wage_part(
        _without_atrophy(base).totals, _without_atrophy(childless).totals
    )
    total = income(childless) - income(base)
    parts = {
        "total": total,
        "labour_supply": total - wages,
        "wages": wages,
        "atrophy": wages - lasting,
        "occupation": wages - wage_part(base.totals, retrained.totals),
    }
    return (100 * pd.Series(parts, name="percent") / income(base)).rename_axis("part")


def income(solution: Solution) -> float:
    """Equation 5: the value at 15 of pay, unemployment benefit and maternity benefit."""
    sums = solution.totals
    return outcomes.discounted(solution.params, sums["earnings"] + sums["benefits"])


def _without_atrophy(solution: Solution) -> Solution:
    """The same decision rules, followed by women whose skills never decay."""
    p = solution.params
    solved = solution.solved
    lasting = p.replace(**{name: 0 for name in p if name.startswith("atrophy_")})
    model = solved.model._replace(drift=primitives.drift(lasting, solved.grid))
    return Solution(p, solved._replace(model=model))


def consumption_equivalent(
    baseline: Params, changed: Params, *, capital_points: int | None = None
) -> pd.Series:
    """What a change is worth to a girl of 15, in euros a day of her own consumption from 18 to 60.

    Utility is linear, so this is the change in her expected value over that of one euro a day.
    It is given for each type and for all. Nobody pays for the change, and she does not know
    whether she can conceive.
    """
    old, new = (solve(p, capital_points=capital_points) for p in (baseline, changed))
    one_euro = np.sum(baseline.discount ** (st.AGES - st.ENTRY_AGE))
    worth = (value_at_15(new) - value_at_15(old)) / one_euro
    names = pd.Index([*(f"type_{k + 1}" for k in range(st.TYPES)), "all"], name="type")
    mean = primitives.type_shares(baseline) @ worth
    return pd.Series([*worth, mean], names, name="euros_a_day")


def value_at_15(solution: Solution) -> Floats:
    """Each type's expected value before she chooses her training."""
    p = solution.params
    solved = solution.solved
    options = training_values(p, solved.value[0], solved.start)
    return p.shock_entry * logsumexp(options / p.shock_entry, axis=0)


def compare(
    baseline: Params,
    changed: Params,
    *,
    age: float = st.ENTRY_AGE,
    capital_points: int | None = None,
) -> pd.DataFrame:
    """Lifetime outcomes under two sets of parameters, and the change in percent.

    The change comes as a surprise at `age`, to the nearest half-year. At 15 she has not yet
    chosen her occupation.
    """
    age = real_number("age", age, st.ENTRY_AGE, st.RETIREMENT_AGE)
    old, new = (solve(p, capital_points=capital_points) for p in (baseline, changed))
    since = st.period_of(age)
    entry = old.solved.entry
    if since == -st.TRAINING_PERIODS:
        sums = new.totals
        entry = new.solved.entry
    else:
        _same_grid(old, new)
        since = max(since, 0)
        path = old.path.copy()
        if since < st.PERIODS:
            path[since:] = push_forward(new.solved, path[since], since)
        later = outcomes.totals(changed, new.solved, path).iloc[since:]
        sums = pd.concat([old.totals.iloc[:since], later])
    before = outcomes.lifetime(baseline, old.totals, old.solved.entry.sum(axis=1))
    after = outcomes.lifetime(changed, sums, entry.sum(axis=1))
    return warn_if_missing(side_by_side(before, after))


def transition(
    baseline: Params,
    changed: Params,
    *,
    years: int = 45,
    capital_points: int | None = None,
) -> pd.DataFrame:
    """Percent changes in each year after a lasting surprise, among all women from 15 to 60.

    Cohorts are equal in size. The columns are births, the share working, workers' mean wage and
    human_capital. A birth is dated by the half-year in which she tries for it.
    """
    years = whole_number("years", years, 1, MAX_YEARS)
    old, new = (solve(p, capital_points=capital_points) for p in (baseline, changed))
    return warn_if_missing(calendar_changes(old, new, years))


def birth_response(params: Params, *, capital_points: int | None = None) -> pd.Series:
    """The percent change in births from doubling the child benefit: in year one, and for good."""
    return warn_if_missing(
        response_to_doubling(solve(params, capital_points=capital_points))
    )


def response_to_doubling(base: Solution) -> pd.Series:
    """`birth_response`, for a baseline that is already solved."""
    doubled = base.params.replace(child_benefit=2 * base.params.child_benefit)
    new = solve(doubled, capital_points=base.solved.grid.size)
    lasting = ratio(new.totals["births"].sum(), base.totals["births"].sum())
    first_year = calendar_changes(base, new, 1)["births"].iloc[0]
    return pd.Series(
        {"short_run": first_year, "long_run": 100 * (lasting - 1)}, name="percent"
    )


def calendar_changes(old: Solution, new: Solution, years: int) -> pd.DataFrame:
    """`transition`, for two models that are already solved."""
    _same_grid(old, new)
    periods = round(years / st.PERIOD)
    columns = ["births", *_FOLLOWED]
    surprised = _surprised_cohorts(old, new, periods)
    entrants = new.totals[columns].to_numpy()

    # j counts half-years from 15; an apprentice keeps her occupation.
    def surprised_at(j: int) -> Floats:
        life = surprised[max(j - st.TRAINING_PERIODS, 0)] if j else entrants
        return np.pad(life, ((st.TRAINING_PERIODS, 0), (0, 0)))

    population = calendar_path(surprised_at, periods).sum(axis=1)
    annual = population.reshape(years, -1, len(columns)).mean(axis=1)
    usual = old.totals[columns].sum().to_numpy()
    index = pd.RangeIndex(1, years + 1, name="year")
    growth = pd.DataFrame(ratio(annual, usual), index, columns)
    growth["earnings"] /= growth["working"]
    return 100 * (growth.rename(columns={"earnings": "wage"}) - 1)


def _surprised_cohorts(old: Solution, new: Solution, periods: int) -> Floats:
    """Births and `_FOLLOWED` as [period of the surprise, period, outcome], for `periods` after it.

    Each cohort is a layer, which leaves the old distribution when it is surprised.
    """
    solved = new.solved
    scratch = empty_scratch(new.solved, st.PERIODS)
    layers = old.path.copy()
    amounts = outcomes.amounts(new.params, solved.grid)
    births = np.zeros(layers.shape[1:])  # filled in for each period
    weights = np.array([births, *(amounts[name] for name in _FOLLOWED)])
    states = (1, 2, 3)  # the axes of family, job and cell
    found = np.zeros((st.PERIODS, st.PERIODS, len(weights)))
    for t in range(st.PERIODS):
        weights[0, : st.TWO_CHILDREN] = solved.birth[t]
        followed = slice(max(t + 1 - periods, 0), t + 1)
        found[followed, t] = np.tensordot(layers[followed], weights, (states, states))
        if t + 1 < st.PERIODS:
            advance(solved, t, layers[max(t + 2 - periods, 0) : t + 1], scratch)
    return found


def _same_grid(old: Solution, new: Solution) -> None:
    names = ("capital_cap", "pay_shock_seen")
    changed = [name for name in names if old.params[name] != new.params[name]]
    if changed or old.solved.grid.size != new.solved.grid.size:
        name = [*changed, "half_year_grid"][0]
        raise InputError(
            f"{name} sets the grid, so it cannot change in the middle of a life"
        )

"""Comparisons between economies. Each takes the settings of `solve` as further keywords."""

from collections.abc import Callable, Iterable
from typing import Any

import numpy as np
import pandas as pd

from fertmodel._errors import InputError, listed, one_of, real_number, switch
from fertmodel.models.common.params import required
from fertmodel.models.common.results import side_by_side
from fertmodel.models.family_policy.cohort import make_plan
from fertmodel.models.family_policy.markets import (
    lifetime_utility,
    scaled_utility_gain,
    welfare_gain,
)
from fertmodel.models.family_policy.moments import HIGH, LOW, at_quantile
from fertmodel.models.family_policy.params import Params
from fertmodel.models.family_policy.path import transition
from fertmodel.models.family_policy.primitives import AGES, Decade, Economy
from fertmodel.models.family_policy.solution import Solution, solve_with

# The rows of the paper's Table 1.5, and the moments in its columns.
IDENTIFIED = {
    "curvature": "fertility_gap",
    "child_satiation": "fertility",
    "quality_weight": "investment",
    "transfer_weight": "transfer",
    "care_exponent": "care_spending",
    "ability_sd": "gini_20",
    "spillover": "earnings_elasticity",
    "education_exponent": "education_low",
    "education_return": "programme_return",
    "learning_curve": "growth_gap",
    "shock_sd": "gini_60",
}
ALASKA_INCOME = 1.2  # its median over the nation's, which we assume
_TASTES = (
    "curvature",
    "child_satiation",
    "quality_weight",
    "transfer_weight",
    "discount",
)


def compare(baseline: Params, changed: Params, **grids: Any) -> pd.DataFrame:
    """The `outcomes` of two steady states, and the change in percent.

    Other public spending stays at the baseline's level, and the consumption tax moves. The last
    row, `welfare`, is the baseline consumption (100) that would make a 20-year-old as well off. It
    has no meaning if preferences change.
    """
    old, new = (solve_with(p, baseline, grids) for p in (baseline, changed))
    before = old.outcomes()
    after = new.outcomes()
    before["welfare"] = 100
    after["welfare"] = 100 + _welfare(old, new, welfare_gain)
    return side_by_side(before, after)


def consumption_equivalent(
    baseline: Params, changed: Params, *, all_utility: bool = False, **grids: Any
) -> float:
    """What a change is worth in the long run, in percent of lifetime consumption.

    It is the rise in all baseline consumption, with other choices fixed, that gives 20-year-olds
    the mean value that they have in the new steady state (equation 1.7 and footnote 50).
    `transition` gives the same measure for those who are alive when a policy starts.

    With `all_utility`, transfers to children and their human capital rise by the same percent as
    consumption does. That is another way to read the footnote, and gives a smaller number.
    """
    baseline = required(baseline, Params)
    changed = required(changed, Params)
    for name in _TASTES:
        if changed[name] != baseline[name]:
            raise InputError(
                f"welfare cannot be compared across tastes, and {name} differs"
            )
    measure = (
        scaled_utility_gain if switch("all_utility", all_utility) else welfare_gain
    )
    old, new = (solve_with(p, baseline, grids) for p in (baseline, changed))
    return _welfare(old, new, measure)


def _welfare(old: Solution, new: Solution, measure: Callable[..., float]) -> float:
    economy = old.steady.decade.economy
    before = lifetime_utility(economy, old.steady.cohort.accounts)
    after = lifetime_utility(economy, new.steady.cohort.accounts)
    return measure(economy, before, after)


def alaska(
    params: Params, dividend: float = 1_500 / ALASKA_INCOME, **grids: Any
) -> pd.Series:
    """The births that an annual dividend to every person adds, with nobody taxed to pay for it.

    Prices and the distribution of parents stay fixed (section 1.4). The default is $1,500, scaled
    by our assumption that Alaska's median income is 1.2 times the nation's. `low` and `high` are
    the 30th and 70th percentiles of human capital.
    """
    steady = solve_with(params, params, grids).steady
    now = steady.decade
    paid = params.dividend + real_number("dividend", dividend, 0, 10_000)
    economy = Economy(params.replace(dividend=paid), now.economy.grids)
    decade = Decade(economy, now.capital_ratio, now.tax)
    plan = make_plan([decade] * len(AGES), steady.held)
    added = plan.parents.children - steady.cohort.plan.parents.children
    low, high = at_quantile(steady, added, np.array([LOW, HIGH]))
    found = {"average": steady.cohort.entrants @ added, "low": low, "high": high}
    return pd.Series(found, name="births").rename_axis("name")


def welfare_by_bonus(
    params: Params, bonuses: Iterable[float], **settings: Any
) -> pd.DataFrame:
    """The `welfare` of a transition to each bonus. `idxmax()` gives the best (section 1.6)."""
    params = required(params, Params)
    if isinstance(bonuses, str) or not isinstance(bonuses, Iterable):
        raise InputError(
            f"bonuses must be a list of amounts in dollars, not {bonuses!r:.40}"
        )
    policies = [params.replace(bonus=bonus) for bonus in bonuses]
    found = [transition(params, policy, **settings).welfare for policy in policies]
    return pd.DataFrame(
        found, pd.Index([policy.bonus for policy in policies], name="bonus")
    )


def elasticities(
    params: Params, names: Iterable[str] = IDENTIFIED, **grids: Any
) -> pd.DataFrame:
    """The percent change in each moment (columns) for one percent on each parameter (rows).

    By default the parameters are those of Table 1.5. Each is moved by 1% in both directions.
    """
    params = required(params, Params)
    found = {}
    for name in listed("names", names):
        one_of("parameter", name, params)
        moved = (
            params.replace(**{name: params[name] * factor}) for factor in (0.99, 1.01)
        )
        down, up = (solve_with(p, p, grids).moments() for p in moved)
        found[name] = (up - down) / (up + down) / 0.01
    return pd.DataFrame.from_dict(found, orient="index").rename_axis("parameter")

"""Two equilibria compared (sections 6.1 and 6.3), and welfare."""

import pandas as pd

from fertmodel._errors import InputError
from fertmodel.models.common.results import side_by_side
from fertmodel.models.marriage.params import Params
from fertmodel.models.marriage.solution import solve


def compare(baseline: Params, changed: Params) -> pd.DataFrame:
    """The moments in two equilibria, and the change in percent."""
    before = solve(baseline).moments()
    after = solve(changed).moments()
    return side_by_side(before, after)


def utility_equivalent(baseline: Params, changed: Params) -> pd.Series:
    """The utility a year that is worth as much to a fertile single woman as the change.

        (1 - b) (V'(k) - V(k)),    for each number of children k

    The model has no consumption, so the unit is that of `entry_cost`. If tastes differ between
    the two sets, the result compares different people.
    """
    before = solve(baseline)
    after = solve(changed)
    if any(baseline[name] != changed[name] for name in ("discount", "sterility")):
        raise InputError(
            "utility_equivalent needs the same discount and sterility in both sets"
        )
    gain = after.markets()["single_value"] - before.markets()["single_value"]
    patience = baseline.discount * (1 - baseline.sterility)
    return (gain * (1 - patience)).rename("utility_equivalent")

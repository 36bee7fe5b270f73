"""Comparative statics, the change from 1973 to 1995 (sections 6.1 and 6.3), and welfare."""

from collections.abc import Iterable
from itertools import islice

import pandas as pd

from fertmodel._errors import InputError
from fertmodel.models.common.params import required
from fertmodel.models.common.results import side_by_side
from fertmodel.models.marriage.params import Params
from fertmodel.models.marriage.solution import solve

MAX_VALUES = 10_000


def compare(baseline: Params, changed: Params) -> pd.DataFrame:
    """The moments in two equilibria, and the change in percent."""
    before, after = solve(baseline).moments(), solve(changed).moments()
    return side_by_side(before, after)


def utility_equivalent(baseline: Params, changed: Params) -> pd.Series:
    """The utility a year that is worth as much to a fertile single woman as the change.

        (1 - b) (V'(k) - V(k)),    for each number of children k

    The model has no consumption, so the unit is that of `entry_cost`. If tastes differ between
    the two sets, the result compares different people.
    """
    before, after = solve(baseline), solve(changed)
    if any(baseline[name] != changed[name] for name in ("discount", "sterility")):
        raise InputError("utility_equivalent needs the same discount and sterility in both sets")
    gain = after.markets()["single_value"] - before.markets()["single_value"]
    return (gain * (1 - baseline.discount * (1 - baseline.sterility))).rename("utility_equivalent")


def sweep(params: Params, name: str, values: Iterable[float]) -> pd.DataFrame:
    """The moments at each value of one parameter, with the market clearing anew each time."""
    params = required(params, Params)
    listed = list(islice(values, MAX_VALUES + 1)) if isinstance(values, Iterable) else []
    if not 0 < len(listed) <= MAX_VALUES:
        raise InputError(f"sweep needs a list of 1 to {MAX_VALUES:,} values of {name}")
    rows = [solve(params.replace(**{str(name): value})).moments() for value in listed]
    return pd.DataFrame(rows, pd.Index(listed, name=name)).rename_axis(columns=None)

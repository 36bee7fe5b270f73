"""Comparative statics and the change from 1973 to 1995 (sections 6.1 and 6.3)."""

from collections.abc import Iterable
from itertools import islice

import pandas as pd

from fertmodel._errors import InputError
from fertmodel.models._results import side_by_side
from fertmodel.models.marriage.params import Params
from fertmodel.models.marriage.solution import solve

MAX_VALUES = 10_000


def compare(baseline: Params, changed: Params) -> pd.DataFrame:
    """The moments in two equilibria, and the change in percent."""
    before, after = solve(baseline).moments(), solve(changed).moments()
    return side_by_side(before, after)


def sweep(params: Params, name: str, values: Iterable[float]) -> pd.DataFrame:
    """The moments at each value of one parameter, with the market clearing anew each time."""
    params = Params._required(params)
    listed = list(islice(values, MAX_VALUES + 1)) if isinstance(values, Iterable) else []
    if not 0 < len(listed) <= MAX_VALUES:
        raise InputError(f"sweep needs a list of 1 to {MAX_VALUES:,} values of {name}")
    rows = [solve(params.replace(**{str(name): value})).moments() for value in listed]
    return pd.DataFrame(rows, pd.Index(listed, name=name)).rename_axis(columns=None)

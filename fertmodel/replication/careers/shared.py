"""What the careers model's exhibits have in common."""

from collections.abc import Callable
from functools import cache

import pandas as pd

from fertmodel.models import careers
from fertmodel.replication.exhibits import Cause, Row, compared

MAIN, OTHER = FITS = ("preferred", "unrestricted")
LEGEND = (
    "paper: as printed. preferred: our fit to the printed data, with restricted tastes. "
    "unrestricted: our fit with every term of Table B11 free."
)
CHILDLESS_WORK = Cause(
    "No printed table reports how much women without children work, and our two fits disagree on it"
)


@cache
def solved(name: str) -> careers.Solution:
    """The solution at a shipped set."""
    return careers.solve(careers.Params.load(name))


@cache
def childless(name: str) -> careers.Solution:
    """The same women, knowing that they will have no child."""
    return careers.solve(solved(name).params.replace(fecundity=0))


def doubled(name: str) -> careers.Params:
    """A shipped set with twice the child benefit."""
    params = careers.Params.load(name)
    return params.replace(child_benefit=2 * params.child_benefit)


def by_fit(compute: Callable[[str], pd.Series]) -> pd.DataFrame:
    """A column for each of our two fits."""
    return pd.DataFrame({name: compute(name) for name in FITS})


def judged(
    item: str, paper: float, ours: pd.Series, tolerance: float, note: str, cause: Cause,
    guided: str = "",
) -> list[Row]:  # fmt: skip
    """A row for each set in `ours`, for a number that is not itself a target of any."""
    return [
        compared(f"{item}, {name}", paper, value, tolerance, note, cause=cause, guided=guided)
        for name, value in ours.items()
    ]

"""What the careers model's exhibits have in common."""

from collections.abc import Callable
from functools import cache

import pandas as pd

from fertmodel.models import careers
from fertmodel.replication.exhibits import Row, compared

MAIN, AIMED = "reestimated", "targeted"
FITS = (MAIN, AIMED)
SETS = ("published", *FITS)
LEGEND = (
    "paper: as printed. published: our solver at the paper's parameters. reestimated: our fit to "
    "the printed data. targeted: our fit to those and to the paper's three headline results."
)
UNPRINTED = (
    "The paper prints about a third of its 161 parameters, and Table B11's labels do not match "
    "its equation 16, so its baseline cannot be rebuilt"
)
CHILDLESS_WORK = (
    "This depends on how much married women without children work, which no printed table reports"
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
    item: str, paper: float, ours: pd.Series, tolerance: float, note: str, cause: str
) -> list[Row]:
    """A row for each set in `ours`, for a number that none of them targets."""
    remarks = {AIMED: f"{note}. Not itself a target, but this set was fitted to the headlines"}
    return [
        compared(
            f"{item}, {name}", paper, value, tolerance, remarks.get(str(name), note),
            cause=UNPRINTED if name == "published" else cause,
        )
        for name, value in ours.items()
    ]  # fmt: skip

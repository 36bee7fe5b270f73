"""How sure an estimate is, in the same exhibits for every paper.

Searches that are too slow to run live are stored, and a result's range is over the best of them.
"""

from collections.abc import Iterable

import pandas as pd

from fertmodel._files import DATA
from fertmodel.display import plot_dots, table
from fertmodel.estimation import Estimate
from fertmodel.estimation.intervals import percentiles
from fertmodel.models import named
from fertmodel.replication.exhibits import Exhibit, alone

NEAR = 0.15  # a fit whose loss is within this share of the best is about as good


def stored(model: str, step: str) -> pd.DataFrame:
    """The table that `python -m tools.estimates MODEL STEP` makes: mostly a row for each search."""
    return pd.read_csv(DATA / model / "searches" / f"{step}.csv")


def standard_errors(frame: pd.DataFrame, digits: int = 3) -> Exhibit:
    """Estimates, and any results that follow from them, with their errors `se`."""
    return Exhibit(
        table(frame, digits), alone(frame["se"].dropna(), "standard error of {}")
    )


def sensitivity(found: Estimate) -> Exhibit:
    """Each estimate's move, in its own errors, when one target rises by its error."""
    moves = (found.sensitivity() * found.misses()["se"])[found.fit.index]
    frame = moves.div(found.standard_errors()["se"], axis=0).dropna().T
    return Exhibit(table(frame.rename_axis(index="target", columns=None), 1))


def middle_95(draws: pd.DataFrame) -> pd.DataFrame:
    """The `low` and `high` ends of each column's bootstrap interval."""
    return pd.DataFrame(percentiles(draws, 0.025).T, draws.columns, ["low", "high"])


def held_elsewhere(
    ends: pd.DataFrame, results: Iterable[str], digits: int = 1
) -> Exhibit:
    """The results of the refits that hold one value elsewhere. `digits` is for their loss."""
    frame = ends.dropna(subset="held").set_index(["held", "at"])[["loss", *results]]
    return Exhibit(table(frame, dict.fromkeys(frame, 1) | {"loss": digits}))


def printed_values(model: str, results: Iterable[str], digits: int = 1) -> Exhibit:
    """The loss and the results, with each estimate in turn held at the paper's printed value."""
    frame = stored(model, "printed_values").set_index("held")[["loss", *results]]
    kind = named(model).Params
    values = {"printed": kind.load("published"), "ours": kind.load()}
    shown = pd.DataFrame({column: dict(params) for column, params in values.items()})
    frame = shown.reindex(frame.index).join(frame)
    decimals = dict.fromkeys(frame, digits) | {"printed": 3, "ours": 3, "loss": 3}
    return Exhibit(table(frame, decimals))


def equally_good(ends: pd.DataFrame, slack: float = 0.0) -> pd.DataFrame:
    """The fits about as good as the best. Where that is near zero, `slack` widens the margin."""
    return ends[ends["loss"] <= (1 + NEAR) * ends["loss"].min() + slack]


def ranges(
    ours: pd.Series,
    paper: pd.Series,
    ends: pd.DataFrame,
    digits: int = 1,
    slack: float = 0.0,
) -> Exhibit:
    """Each headline in the paper, at our estimate, and over equally good fits."""
    good = equally_good(ends, slack)
    span = good[ours.index].agg(["min", "max"]).set_axis(["least", "most"]).T
    frame = pd.DataFrame({"paper": paper.reindex(ours.index), "ours": ours}).join(span)
    margin = f"{NEAR:.0%}, plus {slack:g}," if slack >= 1e-3 else f"{NEAR:.0%}"
    note = f"Of {len(ends)} fits, {len(good)} have a loss within {margin} of the best."
    if good["loss"].max() < 1e-6:
        note = f"Of {len(ends)} fits, {len(good)} match their targets exactly."
    picture = plot_dots(frame, whiskers="Equally good fits", digits=digits)
    return Exhibit(
        table(frame.rename_axis("result"), digits), alone(span), note, picture
    )

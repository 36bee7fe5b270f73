"""Stored searches, which are too slow to run live, and a result's range over the best of them."""

import pandas as pd

from fertmodel._files import DATA
from fertmodel.display import plot_dots, table
from fertmodel.replication.exhibits import Exhibit, alone

NEAR = 0.15  # a fit whose loss is within this share of the best is about as good


def stored(model: str, step: str) -> pd.DataFrame:
    """A row for each search of a step of `tools.estimates`: its loss, parameters and headlines."""
    return pd.read_csv(DATA / model / "searches" / f"{step}.csv")


def equally_good(ends: pd.DataFrame, slack: float = 0.0) -> pd.DataFrame:
    """The fits about as good as the best. Where that is near zero, `slack` widens the margin."""
    return ends[ends["loss"] <= (1 + NEAR) * ends["loss"].min() + slack]


def ranges(
    ours: pd.Series, paper: pd.Series, ends: pd.DataFrame, note: str, *,
    digits: int = 1, slack: float = 0.0,
) -> Exhibit:  # fmt: skip
    """Each headline in the paper, at our estimate, and over equally good fits."""
    good = equally_good(ends, slack)
    span = good[ours.index].agg(["min", "max"]).set_axis(["least", "most"]).T
    frame = pd.DataFrame({"paper": paper.reindex(ours.index), "ours": ours}).join(span)
    rows = alone(span)
    margin = f"{NEAR:.0%}" + f", plus {slack:g}," * bool(slack)
    note += f" Of {len(ends)} fits, {len(good)} have a loss within {margin} of the best."
    content = table(frame.rename_axis("result"), digits)
    alt = "Each headline's range over equally good fits, beside the paper's value"
    picture = plot_dots(frame, alt=alt, whiskers="Equally good fits", digits=digits)
    return Exhibit("Each headline over equally good fits", content, rows, note, picture)

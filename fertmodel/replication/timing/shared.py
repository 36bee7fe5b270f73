"""What the timing model's exhibits have in common."""

from functools import cache, partial

import pandas as pd

from fertmodel._files import DATA
from fertmodel.models import timing
from fertmodel.replication.exhibits import solution_at

THEIRS, OURS = "reconstructed", "preferred"
EXTENDED = "extended"
ESTIMATES = ("reestimated", EXTENDED)  # on the paper's targets
SETS = (THEIRS, "published", *ESTIMATES)
# What each set's name means, for the notes under tables.
LEGEND = (
    "paper: as printed. reconstructed: our solver at the paper's Table A6, under six readings. "
    "published: the same, read literally. reestimated: our fit of its 50 parameters, under the "
    "readings. extended: our fit of the literal model, with added parameters. preferred, if shown: "
    "our fit to targets of our own and one experiment."
)
solved = partial(solution_at, timing)


@cache
def outside() -> pd.Series:
    """Other studies' numbers. Their file gives each one's source."""
    return pd.read_csv(DATA / "timing" / "outside.csv", index_col="name")["value"]

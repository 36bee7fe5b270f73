"""What the marriage exhibits have in common."""

import pandas as pd

from fertmodel.models import marriage
from fertmodel.replication.exhibits import solution_at

SETS = ("published", "amended")
RATE = "Per woman per year"


def solved(name: str, year: int = 1973) -> marriage.Solution:
    return solution_at(marriage, name if year == 1973 else f"{name}_{year}")


def moments(year: int) -> pd.DataFrame:
    """Table 5 in the data, in the paper's model, and at our two sets."""
    return marriage.paper_moments(year).assign(
        **{n: solved(n, year).moments() for n in SETS}
    )

"""What the marriage exhibits have in common."""

from fertmodel.models import marriage
from fertmodel.replication.exhibits import solution_at

SETS = ("published", "amended")
LEGEND = (
    "paper: as printed. published: our solver at the paper's Table 4. "
    "amended: our fit, with our amendment of the husband's utility."
)


def solved(name: str, year: int = 1973) -> marriage.Solution:
    return solution_at(marriage, name if year == 1973 else f"{name}_{year}")

"""What the mobility model's exhibits have in common."""

from functools import partial

from fertmodel.models import mobility
from fertmodel.replication.exhibits import solution_at

SETS = ("reconstructed", "preferred")
ONE_YEAR_SETS = ("published", "reestimated", "amplified")
solved = partial(solution_at, mobility)

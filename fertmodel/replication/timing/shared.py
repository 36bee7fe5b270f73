"""What the timing model's exhibits have in common."""

from functools import cache

from fertmodel.models import timing

MAIN = "extended"
SETS = ("published", "reestimated", MAIN)
# What each set's name means, for the notes under tables.
LEGEND = (
    "paper: as printed. published: our solver at the paper's Table A6. reestimated: our fit of "
    "its 50 parameters. extended: our fit with added parameters."
)
UNPRINTED = (
    "Births and schooling turn on small differences between values, which the inputs that the "
    "paper does not print (earnings, needs) move by more than their size"
)
OTHER_ESTIMATE = (
    "Table A6 does not give the paper's baseline, so ours comes from our own estimate, and the "
    "targets do not pin this number down"
)


@cache
def solved(name: str) -> timing.Solution:
    """The solution at a shipped set."""
    return timing.solve(timing.Params.load(name))

"""The marriage model's shipped estimates. Each takes a few seconds on one core."""

from functools import partial

from fertmodel.models import marriage
from fertmodel.models.marriage.recipe import PROSPECTS
from tools.estimates import ship

AMENDMENT = {"father_marginal": 1, "stepchild_once": 1}


def fit_1973(name: str, **switches: int) -> None:
    """The paper's eight free parameters on its nine targets, from neutral values."""
    start = marriage.Params.load("published").replace(**switches)
    ship(name, marriage.estimate(start, neutral=True, starts=24, spread=1.5, workers=1))


def fit_1995(base: str) -> None:
    """From a fit to 1973, the three parameters of marital prospects on three targets."""
    found = marriage.estimate(marriage.Params.load(base), free=PROSPECTS, targets="1995", workers=1)
    ship(f"{base}_1995", found)


STEPS = {
    "reestimated": partial(fit_1973, "reestimated"),
    "reestimated_1995": partial(fit_1995, "reestimated"),
    "amended": partial(fit_1973, "amended", **AMENDMENT),
    "amended_1995": partial(fit_1995, "amended"),
}

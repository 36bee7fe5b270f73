"""The marriage model's estimates and searches. Each takes at most two minutes on one core."""

from functools import partial

import pandas as pd

from fertmodel._errors import quietly
from fertmodel.estimation import Estimate
from fertmodel.models import marriage
from fertmodel.models.marriage.recipe import BOX, PROSPECTS
from fertmodel.replication.marriage import variants
from fertmodel.replication.marriage.inference import rises
from tools.estimates import ship
from tools.estimates.searches import Searches

AMENDMENT = {"father_marginal": 1, "stepchild_once": 1}
# Assumed values, and the estimates that the targets pin least.
HELD: dict[str, list[float]] = {
    "effort_curve": [0.05, 0.2, 0.5, 1.0],
    "target_year": [5, 7],
    "shock_in_value": [0],
    "divorce_cost": [1.5, 2.5],
    "entry_cost": [0.5, 1.5],
    "single_fecundity": [0.15, 0.3],
    "married_fecundity": [0.35],
    "effort_cost": [0.2, 0.8],
    "father_intercept": [0.08, 0.2],
}


def _search_1973(**switches: int) -> Estimate:
    start = marriage.Params.load("published").replace(**switches)
    return marriage.estimate(
        start, neutral=True, starts=24, spread=1.5, workers=1, progress=False
    )


def _search_1995(params: marriage.Params) -> Estimate:
    return marriage.estimate(
        params, free=PROSPECTS, targets="1995", workers=1, progress=False
    )


def fit_1973(name: str, **switches: int) -> None:
    """The paper's eight free parameters on its nine targets, from neutral values."""
    ship(name, _search_1973(**switches))


def fit_1995(base: str) -> None:
    """From a fit to 1973, the three parameters of marital prospects on three targets."""
    ship(f"{base}_1995", _search_1995(marriage.Params.load(base)))


def _headlines(params: marriage.Params) -> pd.Series:
    later = _search_1995(params)
    with quietly():
        found = rises(*(marriage.solve(p).moments() for p in (params, later.params)))
    return pd.Series({**found, "loss_1995": later.loss})


SEARCHES = Searches("marriage", _headlines)


def _refit(p: marriage.Params, name: str, value: float) -> Estimate:
    """Hold one value. Another curvature needs a cost of effort far outside the usual box."""
    start = p.replace(**{name: value})
    # Keep the loss at which the chance of a birth is a tenth.
    if name == "effort_curve":
        factor = p.effort_curve / value * 0.1 ** (value - p.effort_curve)
        start = start.replace(effort_cost=p.effort_cost * factor)
    box = {n: (b.low, b.high) for n, b in BOX.items()} | {"effort_cost": (0.001, 2.0)}
    return marriage.estimate(
        start, free=box, fixed=name, starts=4, workers=1, progress=False
    )


def equal_fits() -> None:
    """The starts of `amended`, and refits with one value held elsewhere."""
    found = _search_1973(**AMENDMENT)
    ends = SEARCHES.rows(found, "amended")
    for name, values in HELD.items():
        for value in values:
            end = _refit(found.params, name, value)
            ends.append(
                SEARCHES.row(end.params, "amended", held=name, at=value, loss=end.loss)
            )
    frame = pd.DataFrame(ends)
    SEARCHES.store("equal_fits", frame.assign(loss=frame["loss"] + frame["loss_1995"]))


def printed_values() -> None:
    """Whether the results rest on a value that the paper prints and we estimate again."""
    SEARCHES.printed_values(
        marriage.estimate(marriage.Params.load("amended"), starts=0), "amended"
    )


def readings() -> None:
    """The reading of each family that is nearest the paper's model in 1973."""
    with quietly():
        tried = pd.DataFrame(
            {"family": family, "best": str(reading), **variants.gaps(reading)}
            for family, reading in variants.families()
        )
    distance = tried[["6(a), couples", "6(b), marriage", "5(a), 1973"]].mean(axis=1)
    families = distance.groupby(tried["family"], sort=False)
    best = tried.loc[families.idxmin()]
    best.insert(1, "tried", families.size().to_numpy())
    SEARCHES.store("readings", best)


STEPS = {
    "reestimated": partial(fit_1973, "reestimated"),
    "reestimated_1995": partial(fit_1995, "reestimated"),
    "amended": partial(fit_1973, "amended", **AMENDMENT),
    "amended_1995": partial(fit_1995, "amended"),
    "equal_fits": equal_fits,
    "printed_values": printed_values,
    "readings": readings,
}

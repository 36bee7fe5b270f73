"""How the careers model is estimated: its targets, its loss, and the box that is searched."""

import pandas as pd

from fertmodel._files import DATA
from fertmodel.estimation import Free, Loss
from fertmodel.models._estimate import Recipe, estimator
from fertmodel.models._targets import printed_moments
from fertmodel.models.careers.moments import TABLES
from fertmodel.models.careers.params import TASTES, UNPRINTED, Params
from fertmodel.models.careers.solution import solve

_TASTE_ROOM = 60.0  # euros a day, about a wage: how far a term may move from Table B11


def paper_moments() -> pd.DataFrame:
    """The paper's Tables B1 to B7 and B10: its `data` column, and its model's as `paper`."""
    return printed_moments("careers")


def _unit(table: str, name: str) -> float:
    """The gap from the data that adds one to the loss.

    The printed standard errors will not do. The register is so large that they would put nearly
    all the weight on its tables, and none on children.
    """
    if table == "B7":
        return {"constant": 0.1, "experience": 0.02, "squared": 0.001}[name.rpartition("_")[2]]
    if "unemployed_to" in name:
        return 0.04
    return {"B3": 0.006, "B4": 0.02, "B5": 1.0, "B6": 1.5}.get(table, 0.015)


UNITS = {name: _unit(table, name) for table, names in TABLES.items() for name in names}
_PRINTED = Params._read(DATA / "careers" / "published.csv")
# At Table B11's leisure terms, most young women would quit work, so the search starts elsewhere.
_START = _PRINTED | {"part_time_utility": 15, "unemployed_utility": 15, "inactive_utility": 40}
BOX = {
    **{
        name: Free(_PRINTED[name] - _TASTE_ROOM, _PRINTED[name] + _TASTE_ROOM, _START[name], 5.0)
        for name in TASTES
        if name != "mother_in_manual"  # the paper's normalisation
    },
    "job_loss": Free(0.002, 0.2, 0.02),
    "offer_unemployed": Free(0.02, 1, 0.25),
    "offer_inactive": Free(0.005, 1, 0.05),
    "offer_part_time": Free(0.02, 1, 0.2),
    "shock_work": Free(1, 1000, 3.0),
    "shock_conception": Free(1, 500, 20.0),
    "initial_capital": Free(0, 5, 1.5, unit=1.0),
    "part_time_learning": Free(0, 1, 0.75, unit=0.5),
    "marriage_level": Free(-6, 0, -3.0, unit=0.5),
    "marriage_slope": Free(-4, 4, 1.0, unit=1.0),
    "marriage_curve": Free(-4, 4, -0.5, unit=1.0),
    "entry_cost_abstract": Free(-10_000, 10_000, -800.0, unit=500.0),
    "entry_cost_manual": Free(-10_000, 10_000, -400.0, unit=500.0),
}

estimate = estimator(
    Recipe(
        Params,
        solve,
        BOX,
        targets={"paper": lambda: paper_moments()["data"]},
        losses={"tables": Loss(constant=UNITS)},
        groups={"tastes": [name for name in TASTES if name in BOX], "unprinted": list(UNPRINTED)},
        search={"rounds": 8, "tolerance": 0.005},
    )
)

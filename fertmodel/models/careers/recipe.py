"""How the careers model is estimated: its targets, its loss, and the box that is searched."""

from dataclasses import replace
from functools import partial

import numpy as np
import pandas as pd

from fertmodel._files import DATA
from fertmodel.estimation import Free, Loss
from fertmodel.models.careers.moments import FURTHER, TABLES
from fertmodel.models.careers.params import HUSBAND_AND_SHOCK, TASTES, UNPRINTED, Params
from fertmodel.models.careers.solution import Solution, solve
from fertmodel.models.careers.states import BANDS, OCCUPATIONS
from fertmodel.models.common.params import values_in
from fertmodel.models.common.recipes import Recipe, estimator
from fertmodel.models.common.targets import printed_moments

_TASTE_ROOM = 60.0  # euros a day, about a wage: how far a term may move from Table B11


def paper_moments() -> pd.DataFrame:
    """The paper's Tables B1 to B7 and B10: its `data` column, and its model's as `paper`."""
    return printed_moments("careers")


def _data(name: str) -> pd.DataFrame:
    files = ["moments.csv", *(["further.csv"] if name == "extended" else [])]
    return pd.concat(
        pd.read_csv(DATA / "careers" / file, index_col="name") for file in files
    )


def targets(name: str) -> pd.Series:
    """The data of `paper_moments`. "extended" adds those of `Solution.further_moments`."""
    return _data(name)["data"]


def covariance(name: str) -> pd.DataFrame:
    """The printed standard errors and the rounding of the printed data, taken as independent.

    Tables B1 and B3 have two significant digits, and the others three.
    """
    data = _data(name)
    digits = np.where(data.index.isin(TABLES["B1"] + TABLES["B3"]), 2, 3)
    last_digit = 10 ** (np.floor(np.log10(data["data"].abs())) + 1 - digits)
    variance = data["se"] ** 2 + last_digit**2 / 12
    return pd.DataFrame(np.diag(variance), data.index, data.index)


def _unit(table: str, name: str) -> float:
    """The gap from the data that adds one to the loss.

    The printed standard errors will not do. The register is so large that they would put nearly
    all the weight on its tables, and none on children.
    """
    if table == "B7":
        by_term = {"constant": 0.1, "experience": 0.02, "squared": 0.001}
        return by_term[name.rpartition("_")[2]]
    if "unemployed_to" in name:
        return 0.04
    return {"B3": 0.006, "B4": 0.02, "B5": 1.0, "B6": 1.5}.get(table, 0.015)


UNITS = {name: _unit(table, name) for table, names in TABLES.items() for name in names}
_FURTHER_UNITS = {name: 0.3 if "delay" in name else 0.04 for name in FURTHER}
_PRINTED = values_in(Params, DATA / "careers" / "published.csv")
# At Table B11's leisure terms, most young women would quit work, so the search starts elsewhere.
_START = _PRINTED | {
    "part_time_utility": 15,
    "unemployed_utility": 15,
    "inactive_utility": 40,
}
BOX = {
    **{
        name: Free(
            _PRINTED[name] - _TASTE_ROOM,
            _PRINTED[name] + _TASTE_ROOM,
            _START[name],
            5.0,
        )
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

# In the whole model the terms have room on both sides of zero, and start from simple values:
# time at home is worth most with an infant, and a single mother has the paper's cost.
_NEUTRAL = dict.fromkeys(TASTES, 0.0) | {
    "part_time_utility": 15.0,
    "unemployed_utility": 5.0,
    "inactive_utility": 30.0,
    "inactive_infant": 40.0,
    "single_mother": _PRINTED["single_mother"],
}
UNRESTRICTED_BOX = {
    **BOX,
    **{name: Free(-150, 150, _NEUTRAL[name], 5.0) for name in TASTES if name in BOX},
    "single_mother": Free(-400, 0, _NEUTRAL["single_mother"], 20.0),
    "shock_work": Free(2, 1000, 4.0),
    "wedding_abstract_job": Free(-2, 2, 0.0, 0.5),
    "wedding_manual_job": Free(-2, 2, 0.0, 0.5),
    "husband_abstract_job": Free(-0.5, 0.5, 0.0, 0.1),
    "husband_manual_job": Free(-0.5, 0.5, 0.0, 0.1),
}
# No target is by a child's age. So in `preferred` a young child can only add to the value of time
# at home, adds the same whether she is unemployed or inactive, and adds nothing to part-time work.
_YOUNG = BANDS[:-1]
_TIES = {f"unemployed_{term}": f"inactive_{term}" for term in (*_YOUNG, "second_child")}
_PART_TIME = [f"part_time_{band}" for band in _YOUNG]
PREFERRED_BOX = {
    n: free for n, free in UNRESTRICTED_BOX.items() if n not in [*_TIES, *_PART_TIME]
}
PREFERRED_BOX |= {
    f"inactive_{b}": PREFERRED_BOX[f"inactive_{b}"]._replace(low=0) for b in _YOUNG
}

# `anchored` holds what the paper prints or no target measures. Without these the loss has long,
# flat valleys, in which a second child may come to lower the value of time at home.
ANCHORS = {
    "part_time_utility": _PRINTED["part_time_utility"],
    "inactive_preschool": 0.0,
    "inactive_school": 0.0,
    "husband_abstract_job": 0.0,
    "husband_manual_job": 0.0,
    "shock_work": 2.0,
    "shock_conception": 20.0,
    "initial_capital": 1.5,  # a grid point. If it is free, searches stall at the kink there
}
_MOTHERS_PART_TIME = [
    *(f"part_time_mother_{o}" for o in OCCUPATIONS),
    "part_time_second_child",
]
_ANCHORED_TIES = _TIES | {"unemployed_mother": "inactive_mother"}
ANCHORED_BOX = {
    n: free for n, free in PREFERRED_BOX.items() if n not in ANCHORS | _ANCHORED_TIES
}
ANCHORED_BOX |= {
    **{name: Free(-150, 150, _PRINTED[name], 5.0) for name in _MOTHERS_PART_TIME},
    "unemployed_utility": Free(-150, 150, -5.0, 5.0),
    "inactive_mother": Free(0, 150, 2.0, 5.0),
    "inactive_second_child": Free(0, 150, _PRINTED["inactive_second_child"], 5.0),
    "inactive_infant": Free(0, 150, 35.0, 5.0),
    "offer_inactive": Free(0.005, 1, 0.02),
    "part_time_learning": Free(0, 1, 0.3, unit=0.5),
    "marriage_slope": Free(-4, 4, 0.5, unit=1.0),
    "first_child": Free(-150, 150, 50.0, 5.0),
    "single_mother": Free(-400, 0, -200.0, 20.0),
}


def _loss(targets: pd.Series, _: object) -> Loss:
    """A checkpoint records every unit, so the further ones join only when they are needed."""
    return Loss(
        constant=UNITS | _FURTHER_UNITS if targets.index.isin(FURTHER).any() else UNITS
    )


_SIMPLER = Recipe(
    Params,
    solve,
    BOX,
    targets={name: partial(targets, name) for name in ("paper", "extended")},
    covariance=covariance,
    losses={"tables": _loss},
    more=Solution.further_moments,
    groups={
        "tastes": [name for name in TASTES if name in BOX],
        "unprinted": list(UNPRINTED),
    },
    search={"rounds": 8, "tolerance": 0.005},
)
_UNRESTRICTED = replace(
    _SIMPLER, box=UNRESTRICTED_BOX, targets=dict(reversed([*_SIMPLER.targets.items()]))
)
_PREFERRED = replace(
    _UNRESTRICTED, box=PREFERRED_BOX, held=UNRESTRICTED_BOX, ties=_TIES
)
_ANCHORED = replace(
    _PREFERRED,
    box=ANCHORED_BOX,
    ties=_ANCHORED_TIES,
    search={"rounds": 12, "tolerance": 0.005},
)


def _choose(start: Params) -> Recipe:
    """Parameters are estimated as the shipped set of their kind was."""
    if not any(start[name] for name in HUSBAND_AND_SHOCK):
        return _SIMPLER
    if all(start[name] for name in _PART_TIME):
        return _UNRESTRICTED
    return (
        _ANCHORED
        if start.part_time_utility == ANCHORS["part_time_utility"]
        else _PREFERRED
    )


estimate = estimator(_ANCHORED, _choose)

"""The stored searches that `python -m tools.estimates timing` makes: too slow to run live."""

import json
from functools import cache, partial

import pandas as pd

from fertmodel._files import DATA
from fertmodel.estimation import Estimate
from fertmodel.models import timing
from fertmodel.models.timing.moments import EXPERIMENT, UNINTENDED
from fertmodel.models.timing.params import ADDED, PAPER
from fertmodel.replication.certainty import stored

ESTIMATED = [*PAPER, *ADDED]
FREE = {"reestimated": "paper", "extended": None}
_ABILITY = [name for name in PAPER if name.startswith("control_")]
_EDUCATION = [name for name in PAPER if name.startswith("risk_") and "_step_" in name]
# Table 10's models, and the parameters that each holds at zero.
NESTED = {"age only": _EDUCATION + _ABILITY, "+ education": _ABILITY, "+ ability": []}
NESTED_STARTS = 3
searches = partial(stored, "timing")


def params_of(row: pd.Series) -> timing.Params:
    """The parameters at which a search ended."""
    params = timing.Params.load(row["set"])
    return params.replace(
        **{name: row[name] for name in params if pd.notna(row.get(name))}
    )


def losses(params: timing.Params) -> pd.Series:
    """The default's loss at any parameters, in two parts. The experiment is left out."""
    fit = timing.estimate(params, targets="wantedness", loss="survey", starts=0).fit
    squares = fit["residual"].drop(EXPERIMENT) ** 2
    shares = squares[list(UNINTENDED)].sum()
    return pd.Series(
        {"other targets": squares.sum() - shares, "unintended shares": shares}
    )


@cache
def on_bounds(name: str) -> list[str]:
    """The parameters that a shipped estimate leaves on a bound."""
    return json.loads((DATA / "timing" / f"{name}.json").read_bytes())["on_bounds"]


@cache
def at(name: str) -> Estimate:
    """Inference at a shipped estimate. Nothing is searched."""
    return timing.estimate(timing.Params.load(name), free=FREE.get(name), starts=0)

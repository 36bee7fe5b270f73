"""How the mobility model is fitted, to the nation or to a state or group within it."""

from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd

from fertmodel._errors import InputError
from fertmodel._files import DATA
from fertmodel.estimation import Estimate, Free, Loss
from fertmodel.estimation.targets import Targets
from fertmodel.models.common.recipes import Names, Recipe, estimator
from fertmodel.models.common.resuming import params_as_begun
from fertmodel.models.common.targets import printed_moments
from fertmodel.models.mobility.moments import NAMES
from fertmodel.models.mobility.params import Params
from fertmodel.models.mobility.solution import nation_params, solve

# Upward mobility is left out: within a nation it is 50 less 25 times the slope.
TARGETS = (
    "median",
    "gini",
    "rank_slope",
    "unintended_high_school",
    "unintended_college",
    "unintended_all",
    "early_college",
)
BOX = {
    "productivity": Free(0.5, 5, 1.85),
    "luck_sd": Free(0.3, 1.2, 0.7),
    "inheritance": Free(-0.2, 0.6, 0.15, unit=0.1),
    "taste_mean": Free(-0.5, 0.5, 0.0, unit=0.1),
    "taste_sd": Free(0.01, 1, 0.1),
}
# The gap that counts as one. Birth rates are known to a few points, and the rest more closely.
_PRECISION = {
    "median": 0.01,
    "gini": 0.005,
    "rank_slope": 0.005,
    "upward_mobility": 0.25,
    "mean_rank": 0.25,
}
LOSS = Loss(constant={name: _PRECISION.get(name, 0.03) for name in NAMES})
_OF_A_PLACE = ("productivity", "luck_sd", "inheritance", "cost_poor", "cost_rich")


def paper_moments() -> pd.DataFrame:
    """The numbers in the paper's text and Table 2.7: its `data`, and its model's as `paper`."""
    return printed_moments("mobility")


def survey_facts() -> pd.DataFrame:
    """Our aggregates of the 2015-2017 National Survey of Family Growth, by race and education.

    Each is weighted, and has a standard error (`_se`), a sample size (`_n`) and an `_unweighted`
    version.

    - `unintended`: a share of live births.
    - `carried`: the share of unintended pregnancies that ended in a live birth.
    - `years_too_soon`: the mean over pregnancies that came too soon.
    - `consistent`: of women who want no more children, the share who used contraception every
      time in the last year. As in the paper, it leaves out those who always used a condom, whom
      `consistent_with_condoms` adds.
    - `early`: the share of women with a birth before their seventh year of working age.
    """
    files = (DATA / "mobility" / name for name in ("nsfg.csv", "nsfg_women.csv"))
    return pd.concat([pd.read_csv(file, index_col=[0, 1]) for file in files], axis=1)


def _covariance(_: str) -> pd.DataFrame:
    """Approximate, as the paper prints no errors. The shares of births get our survey's.

    The median, the Gini and the slope get assumed ones: the gaps that the loss counts as one.
    """
    survey = survey_facts().loc["all"]
    known = _PRECISION | {
        f"{what}_{who}": error
        for what in ("unintended", "early")
        for who, error in survey[f"{what}_se"].items()
    }
    names = pd.Index(TARGETS, name="name")
    errors = pd.Series(known)[names]
    together = pd.DataFrame(np.eye(names.size), names, names)
    together.update(
        pd.read_csv(DATA / "mobility" / "nsfg_correlations.csv", index_col="name")
    )
    return together * np.outer(errors, errors)


RECIPE = Recipe(
    Params,
    solve,
    BOX,
    targets={"paper": lambda: paper_moments()["data"][list(TARGETS)]},
    covariance=_covariance,
    losses={"precision": LOSS},
    search={"starts": 4, "tolerance": 1e-6},
)


estimate = estimator(RECIPE)


def calibrate(
    targets: Targets,
    nation: Params,
    *,
    free: Names | Mapping[str, tuple[float, float]] = _OF_A_PLACE,
    **options: Any,
) -> Estimate:
    """Fit a state or group within a nation to its own targets, which are named as in `moments`.

    It starts from the nation's parameters, and keeps all that are not `free`. `options` are those
    of `estimate`. Look at the result's `fit`: the model cannot reach every set of targets.
    """
    nation = params_as_begun(nation_params(nation), options.get("out"))
    options = {"starts": 1, "workers": 1, "progress": False} | options
    found = estimate(nation, free=free, targets=targets, nation=nation, **options)
    if len(found.fit) < len(found.optima.columns):
        raise InputError(
            f"{len(found.optima.columns)} parameters need as many targets, not {len(found.fit)}; "
            "add targets, or name fewer parameters in free"
        )
    return found

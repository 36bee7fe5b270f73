"""How the family policy model is calibrated: four parameters to four targets, by default."""

from functools import partial

import numpy as np
import pandas as pd

from fertmodel._files import DATA
from fertmodel.estimation import Free
from fertmodel.models.common.recipes import Recipe, estimator
from fertmodel.models.common.targets import printed_moments
from fertmodel.models.family_policy.params import Params
from fertmodel.models.family_policy.solution import solve

# The levels of births, investment, transfers and income, and the parameters that govern them.
LEVELS = ["fertility", "investment", "transfer", "median_income"]
BOX = {
    "child_satiation": Free(1, 5, 2.0),
    "quality_weight": Free(1, 8, 3.0),
    "transfer_weight": Free(0.05, 1, 0.3),
    "skill_scale": Free(1.5, 5, 2.5),
}
# Five more moments of Table 1.2 have a clear enough definition to be fitted.
SHAPES = ["fertility_gap", "care_spending", "gini_20", "earnings_elasticity", "gini_60"]
_TARGETS = {"levels": LEVELS, "extended": LEVELS + SHAPES}


def paper_moments() -> pd.DataFrame:
    """The paper's Table 1.2: its `data` column, and its model's as `paper`."""
    return printed_moments("family_policy")


def covariance(targets: str) -> pd.DataFrame:
    """Approximate and diagonal: the paper prints no errors. errors.csv has each one's basis."""
    basis = pd.read_csv(DATA / "family_policy" / "errors.csv", index_col="name")
    basis = basis.loc[_TARGETS[targets]]
    return pd.DataFrame(
        np.diag(basis["spread"] ** 2 / basis["sample"]), basis.index, basis.index
    )


def _targets(name: str) -> pd.Series:
    return paper_moments()["data"][_TARGETS[name]]


_RECIPE = Recipe(
    Params,
    solve,
    BOX,
    targets={name: partial(_targets, name) for name in _TARGETS},
    covariance=covariance,
    step=1e-3,
)


estimate = estimator(_RECIPE)

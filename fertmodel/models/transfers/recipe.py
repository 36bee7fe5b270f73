"""How the transfers model is estimated: its targets, its loss, and the box that is searched."""

import numpy as np
import pandas as pd

from fertmodel.estimation import Free, Loss
from fertmodel.models.common.recipes import Recipe, estimator
from fertmodel.models.common.targets import printed_moments
from fertmodel.models.transfers.params import Params
from fertmodel.models.transfers.solution import solve


def paper_moments() -> pd.DataFrame:
    """The paper's Table 4: its `data` column, and its model's as `paper`."""
    return printed_moments("transfers")


# The paper does not print its weights. In ours, a gap of one percentage point in a share counts
# as much as 0.2 years in the age at first birth, or half a point in the response of births.
UNITS = dict.fromkeys(paper_moments().index, 0.01) | {
    "age_at_first_birth": 0.2,
    "cheque_births": 0.005,
}

# The paper prints no errors for its targets, nor the sizes of these samples. All are assumed.
_WORK_GROUP = 1000  # women in each group by children
_COMPLETED = 2000  # women aged 40 to 44
_AGE_SD = 5.0  # of the age at first birth
# A third of the rise in births, and half of the range of 2 to 4 points that the paper quotes.
_CHEQUE_ERRORS = {"cheque_births": 0.02, "cheque_participation": 0.01}


def _covariance(_: str) -> pd.DataFrame:
    """Approximate: multinomial within each sample, and independent between them."""
    data = paper_moments()["data"]
    found = pd.DataFrame(0.0, data.index, data.index)
    sizes = data.filter(like="children_")
    groups = ("childless", "baby", "school")
    samples = [(data.filter(like=f"time_{group}"), _WORK_GROUP) for group in groups]
    for shares, women in [*samples, (sizes / sizes.sum(), _COMPLETED)]:
        multinomial = np.diag(shares) - np.outer(shares, shares)
        found.loc[shares.index, shares.index] = multinomial / women
    mothers = _COMPLETED * (1 - data["children_0"])
    for name, error in {
        "age_at_first_birth": _AGE_SD / mothers**0.5,
        **_CHEQUE_ERRORS,
    }.items():
        found.loc[name, name] = error**2
    return found


# The time costs stop short of 1/(2√2) and 1/(2√3). Beyond those, full-time work leaves a mother of
# two (one under 3) or of three pupils no leisure, so the moments jump and a search stalls.
BOX = {
    "consumption_curve": Free(0.8, 1.2, 1.0, unit=0.03),
    "leisure_curve": Free(0, 0.95, 0.3, unit=0.1),
    "longing_age": Free(20, 35, 25.0, unit=2.0),
    "leisure_weight": Free(0.1, 3, 0.7, unit=0.2),
    "gap_weight": Free(0.05, 1.5, 0.35, unit=0.05),
    "third_child_discount": Free(-0.5, 1, 0.2, unit=0.1),
    "motherhood": Free(-0.5, 0.5, 0.1, unit=0.05),
    "time_baby": Free(0.05, 0.353, 0.3, unit=0.05),
    "time_school": Free(0.05, 0.288, 0.2, unit=0.05),
    "strain_baby": Free(-0.5, 0.5, 0.0, unit=0.05),
    "strain_school": Free(-0.5, 0.5, 0.0, unit=0.05),
    "part_time_penalty": Free(0, 0.8, 0.2, unit=0.1),
}

estimate = estimator(
    Recipe(
        Params,
        solve,
        BOX,
        targets={
            "data": lambda: paper_moments()["data"],
            "paper_model": lambda: paper_moments()["paper"],
        },
        losses={"points": Loss(constant=UNITS)},
        covariance=_covariance,
        search={"rounds": 5, "tolerance": 0.01},
    )
)

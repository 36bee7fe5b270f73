"""The statistics of Table 5, from a cohort's exact distribution."""

import numpy as np

from fertmodel.models.common.results import ratio
from fertmodel.models.marriage.params import Params
from fertmodel.models.marriage.population import CHILDREN, MARRIED, OWN, Cohort
from fertmodel.numerics.jit import Flags, Floats

_SINGLE = ~MARRIED
_MOTHER = CHILDREN > 0

# The women whom each rate is about. A name ends in their number of children.
_MARRIAGE = {f"marriage_{k}": _SINGLE & (k == CHILDREN) for k in (0, 1, 2)}
_SWITCHING = _MARRIAGE | {"divorce": MARRIED}
_BIRTHS = {f"married_births_{k}": MARRIED & (k == CHILDREN) for k in (0, 1, 2)}
_BIRTHS |= {f"single_births_{k}": _SINGLE & (k == CHILDREN) for k in (0, 1)}
RATES = (*_SWITCHING, *_BIRTHS)
AGGREGATES = (
    "married",
    "children_with_single_mother",
    "children_with_both_parents",
    "unmarried_birth_share",
    "mixed_families",
    "birth_rate",
    "mothers_unmarried",
)


def rates(cohort: Cohort) -> Floats:
    """The annual rates of Table 5(a) at every age [year, rate]."""

    def among(groups: dict[str, Flags], events: Floats, women: Floats) -> Floats:
        members = np.array(list(groups.values()), float).T
        return _share(events @ members, women @ members)

    switches = among(_SWITCHING, cohort.switching, cohort.opening)
    births = among(_BIRTHS, cohort.births, cohort.closing)
    return np.hstack([switches, births])


def aggregates(p: Params, cohort: Cohort) -> Floats:
    """The shares of Table 5(b), over the cohort's first `pooled_years`."""
    years = int(p.pooled_years)
    women = cohort.ending[:years].sum(axis=0)
    births = cohort.births[:years].sum(axis=0)
    children = women @ CHILDREN
    mothers = women @ _MOTHER
    parts_and_wholes = [
        (women @ MARRIED, women.sum()),
        (women @ (CHILDREN * _SINGLE), children),
        (women @ OWN, children),
        (births @ _SINGLE, births.sum()),
        (women @ ((OWN > 0) & (OWN < CHILDREN)), mothers),
        (births.sum(), women.sum()),
        (women @ (_MOTHER & _SINGLE), mothers),
    ]
    return _share(*np.array(parts_and_wholes).T)


def _share(part: Floats, whole: Floats) -> Floats:
    """A share, or NaN if there is nobody to take it of."""
    return np.minimum(ratio(part, whole), 1.0)

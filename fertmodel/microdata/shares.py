"""Weighted shares and life tables, each with what every woman contributes to its sampling error.

To first order, a statistic's error is a sum of one term for each woman: her `influence`. The
covariance of any statistics then follows from how those terms vary between clusters.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
import pandas as pd

from fertmodel._errors import InputError
from fertmodel.microdata.histories import FIRST_AGE, Spells
from fertmodel.numerics.jit import Flags, Floats


class Share(NamedTuple):
    """A value, each woman's influence on it, and the number of women that it rests on."""

    value: float
    influence: Floats
    women: int


def share(weight: Floats, yes: Floats, out_of: Floats) -> Share:
    """R = Σ w y / Σ w n, where a woman has y of n cases. Her influence is w (y - R n) / Σ w n."""
    if not (total := weight @ out_of):
        return Share(np.nan, np.zeros(weight.size), 0)
    value = float(weight @ yes / total)
    women = int(np.count_nonzero(weight * out_of))
    return Share(value, weight * (yes - value * out_of) / total, women)


def share_among(weight: Floats, outcome: pd.Series, among: Flags) -> Share:
    """The mean of one outcome for each woman, among those for whom it is known."""
    counted = np.asarray(among & outcome.notna(), float)
    return share(weight, counted * outcome.fillna(0).to_numpy(float), counted)


def life_table(weight: Floats, spells: Spells, ages: Sequence[int]) -> Share:
    """The share who have had the event by the end of an age, averaged over `ages`.

    With h(a) the share who have it at age a, among those still watched and still without it,

        F(a) = 1 - (1 - h(14)) (1 - h(15)) ... (1 - h(a)).

    A woman who leaves the survey counts in each h until she leaves, and in none after that.
    """
    start, end, date = (column.to_numpy(float) for column in spells)
    date = np.maximum(date, FIRST_AGE)
    without = 1.0
    influence = np.zeros(weight.size)
    found = []
    for age in range(FIRST_AGE, max(ages) + 1):
        at_risk = (start <= age) & (age < end) & (date >= age)
        if without > 0:
            hazard = share(weight, 1.0 * (at_risk & (date == age)), 1.0 * at_risk)
            influence = (1 - hazard.value) * influence + without * hazard.influence
            without *= 1 - hazard.value
        if age in ages:
            found.append((1 - without, influence))
    values, influences = zip(*found, strict=True)
    watched = np.count_nonzero(weight * ((end > max(ages)) & ~np.isnan(date)))
    return Share(float(np.mean(values)), np.mean(influences, axis=0), int(watched))


class Design:
    """How the women were drawn: in clusters, and those within strata. Each is optional."""

    def __init__(self, women: pd.DataFrame) -> None:
        stratum = women["stratum"].fillna(0)
        cluster = women["cluster"].fillna(women.index.to_series())
        self.cluster = women.groupby([stratum, cluster]).ngroup().to_numpy()
        self.stratum = pd.factorize(stratum.groupby(self.cluster).first())[0]
        self.sizes = np.bincount(self.stratum)  # in clusters
        if self.stratum.size < 2:
            raise InputError(
                "sampling errors need two or more women, in two or more clusters"
            )

    def deviations(self, influence: Floats) -> Floats:
        """Each cluster's influence less its stratum's mean. Their products sum to covariances.

        A cluster that is alone in its stratum is compared with zero, which errs on the high side.
        """
        totals = np.bincount(self.cluster, influence)
        sizes = self.sizes[self.stratum]
        means = np.bincount(self.stratum, totals)[self.stratum] / sizes
        return (totals - means * (sizes > 1)) * np.sqrt(
            sizes / np.maximum(sizes - 1, 1)
        )

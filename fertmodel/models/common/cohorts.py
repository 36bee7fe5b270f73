"""From what a surprise reform does to each cohort, to what it does in each calendar period."""

from collections.abc import Callable

import numpy as np

from fertmodel.numerics.jit import Floats


def calendar_path(surprised_at: Callable[[int], Floats], periods: int) -> Floats:
    """Outcomes [period since the reform, age, ...], with ages counted from 0 in model periods.

    `surprised_at(j)` gives the outcomes [age, ...] of the cohort that learns of the reform at
    age j. Only its ages from j on are read. Cohorts that enter later live like `surprised_at(0)`.
    """
    youngest = surprised_at(0)
    ages = len(youngest)
    cohorts = np.stack([youngest, *(surprised_at(j) for j in range(1, ages))])
    period, age = np.indices((periods, ages))
    return cohorts[np.maximum(age - period, 0), age]

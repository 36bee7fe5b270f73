"""The moments of the targets "survey", counted on the model's own ages.

A moment for age A covers ages A to A + 3. Shares with a child come from a life table, so that a
woman who left the survey childless does not count as childless for life.
"""

from collections.abc import Iterator

import numpy as np

from fertmodel.survey.measures import FIRST_AGE, PERIOD
from fertmodel.survey.sample import EDUCATIONS
from fertmodel.survey.sums import Sums
from fertmodel.survey.tables import QUARTILES, TABLES

_LAST_FERTILE = 38
_LAST_SEEN = 58  # no woman in our NLSY79 files has reached 62


def _period(age: int) -> range:
    return range(age, age + PERIOD)


def mothers(sums: Sums, age: int, *groups: str) -> np.ndarray:
    """The share with a child by the end of a period: one less the product of a year's survival."""
    return mothers_by(sums, age + PERIOD - 1, *groups)


def mothers_by(sums: Sums, age: int, *groups: str) -> np.ndarray:
    """It has no value if some are still childless at an age to which none of them is followed."""
    years = range(FIRST_AGE, age + 1)
    hazards = np.array(
        [sums.mean("first_birth", *groups, at=[year]).draws for year in years]
    )
    childless = np.prod(1 - np.nan_to_num(hazards), axis=0)
    return (
        1
        - childless
        + (np.nan if np.isnan(hazards[:, 0]).any() and childless[0] else 0)
    )


def moments(sums: Sums) -> Iterator[tuple[str, np.ndarray]]:
    """Each moment's name, with its value in the sample and then in each bootstrap draw."""
    yield from ((name, statistic.draws) for name, _, statistic in TABLES["A1"][1](sums))
    for q in QUARTILES:
        for age in range(FIRST_AGE, _LAST_FERTILE + 1, PERIOD):
            yield f"mother_{q}_{age}", mothers(sums, age, q)
        for name, education in (("dropout", "dropout"), ("degree", "college")):
            yield (
                f"{name}_{q}",
                sums.share(
                    sums.rows("women", q, education), sums.rows("women", q)
                ).draws,
            )
    for education, leaves_school in zip(EDUCATIONS, (14, 18, 22), strict=True):
        for age in range(max(leaves_school, 18), _LAST_FERTILE + 1, PERIOD):
            yield (
                f"married_{education}_{age}",
                sums.mean("married", education, at=_period(age)).draws,
            )
        for age in range(leaves_school, _LAST_SEEN + 1, PERIOD):
            yield (
                f"work_{education}_{age}",
                sums.mean("employed", education, at=_period(age)).draws,
            )
        yield from (
            (f"mother_{education}_{age}", mothers(sums, age, education))
            for age in (14, 18, 26)
        )
        for q in QUARTILES[: 2 if education == "dropout" else None]:
            yield f"mother_{education}_{q}_18", mothers(sums, 18, education, q)
        out_of_school = range(leaves_school, _LAST_FERTILE + PERIOD)
        yield (
            f"newborn_work_{education}",
            sums.mean("employed_at_birth", education, at=out_of_school).draws,
        )
    for age in (18, 22, 26):
        yield (
            f"single_at_birth_{age}",
            1 - sums.mean("married_at_birth", at=_period(age)).draws,
        )

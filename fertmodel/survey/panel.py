"""NLSY79 measures on the panel that comes closest to the paper's Tables 6, A2 and A4.

Appendix A.8 interpolates only between valid neighbours, and does not say what becomes of the
other years. Counting them as not employed, and leaving out only the women whom the survey itself
dropped, is our inference from the paper's numbers.
"""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from fertmodel.survey.sample import Sample

# By NLS's sample code, the last round of the poor white and military subsamples.
LAST_ROUNDS = {9: 1990, 12: 1990, **dict.fromkeys(range(15, 21), 1984)}


def measured(sample: Sample) -> Iterator[tuple[str, pd.DataFrame]]:
    """Each measure, with its rows of id, at and value. They need each woman's subsample."""
    women = sample.women
    years = sample.years
    if women["subsample"].isna().all() or years.empty:
        return
    calendar = pd.RangeIndex(years["year"].min(), years["year"].max() + 1)
    wide = years.set_index(["id", "year"]).astype(float).unstack().reindex(women.index)
    observed, married, employed, experience = (
        wide[name].reindex(columns=calendar).to_numpy()
        for name in ("observed", "married", "employed", "experience")
    )
    year = calendar.to_numpy()
    age = year - women[["birth_year"]].to_numpy(float)

    def rows(value: np.ndarray, counted: np.ndarray) -> pd.DataFrame:
        woman, at = np.nonzero(counted & (age >= 14))
        found = {
            "id": women.index[woman],
            "at": age[woman, at],
            "value": value[woman, at],
        }
        return pd.DataFrame(found)

    # Where the files lack a round's earnings, her interview stands in for the report.
    reported = np.where((observed == 1).any(axis=0), observed == 1, ~np.isnan(married))
    reported[:, 1:-1] |= reported[:, :-2] & reported[:, 2:]
    works = reported & (employed == 1)
    followed = ~np.isnan(observed)
    asked = ~np.isnan(employed).all(axis=0)

    last_round = women["subsample"].map(LAST_ROUNDS)
    # A few soldiers were kept.
    last_round = last_round.mask(women["last_interview"] > last_round)
    # A round describes the year before.
    kept = ~(year >= last_round.to_numpy(float)[:, None])
    birth = (
        women["first_birth_age"]
        .mask(women["mother"] == 0, np.inf)
        .to_numpy(float)[:, None]
    )

    yield "employed_reported", rows(works, followed & asked)
    yield "experience_reported", rows(works.cumsum(axis=1), ~np.isnan(experience))
    yield "employed_in_panel", rows(works, kept & asked)
    yield "mother_in_panel", rows(birth <= age, kept & ~np.isnan(birth) & (age <= 45))

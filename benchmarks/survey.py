"""The survey: a whole run on a made-up NLSY79 download of full size, beside reading it."""

import tempfile
from collections.abc import Iterator
from pathlib import Path

import numpy as np
import pandas as pd

from benchmarks import Measure, milliseconds
from fertmodel import survey
from fertmodel.survey.variables import PEOPLE, catalogue

# Each variable is drawn uniformly from this range, which has no economics in it.
_RANGES = {
    "sex": (1, 2),
    "age_1979": (14, 22),
    "birth_year": (57, 64),
    "score": (0, 100_000),
    "weight": (1, 10**6),
    "first_birth_year": (1978, 2000),
    "first_birth_age": (15, 40),
    "first_marriage_age": (17, 40),
    "married_first": (0, 1),
    "months_married": (0, 99),
    "marital_status": (1, 3),
    "weeks": (-5, 52),
    "hours": (0, 3000),
    "earnings": (0, 60_000),
    "husband_earnings": (0, 60_000),
    "children": (0, 4),
    "subsample": (1, 20),
}


def run() -> Iterator[Measure]:
    rng = np.random.default_rng(0)
    people = PEOPLE["NLSY79"]
    whole_life = {"id": np.arange(1, people + 1), "grade": rng.integers(9, 19, people)}
    columns = {
        reference: rng.integers(*_RANGES[variable], people, endpoint=True)
        if variable in _RANGES
        else whole_life[variable.removesuffix("_ever")]
        for reference, variable in catalogue("NLSY79")
        .query("tagset == 1")["variable"]
        .items()
    }
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "download.csv")
        pd.DataFrame(columns).to_csv(path, index=False)
        whole = milliseconds(lambda: survey.build(path, out=Path(folder, "out")))
        yield Measure("from a full download to every table", whole / 1000, "s", "≤ 15")
        yield Measure(
            "reading that file with pandas",
            milliseconds(lambda: pd.read_csv(path), 0),
            "ms",
        )
    yield Measure(
        "Table 1 from the aggregates",
        milliseconds(lambda: survey.load().table("1")),
        "ms",
    )

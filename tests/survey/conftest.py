"""Made-up downloads. No row here is a real person's."""

import numpy as np
import pandas as pd
import pytest

from fertmodel._files import DATA
from fertmodel.survey.variables import catalogue

PRICES = pd.read_csv(DATA / "survey" / "prices.csv", index_col="year")["cpi"]


def _download(cohort, answers):
    """A table of reference numbers, from answers by variable or by (variable, year)."""
    listed, columns = catalogue(cohort).drop_duplicates(["variable", "year"]), {}
    for reference, variable, year in listed[["variable", "year"]].itertuples():
        for key in ((variable, year), variable):
            if key in answers:
                columns.setdefault(reference, answers[key])
    return pd.DataFrame(columns).round().astype(int)


def _nlsy79(people=240, seed=0):
    """Every variable of the tagset. Workers earn 900 age - 10 age² + 1000 q + 500 experience."""
    rng = np.random.default_rng(seed)
    age, score = rng.integers(14, 23, people), rng.permutation(people) * 400
    sex, grade = (
        np.where(np.arange(people) % 6, 2, 1),
        rng.choice([10, 12, 14, 16], people),
    )
    quartile = 1 + np.searchsorted(
        np.quantile(score[sex == 2], [0.25, 0.5, 0.75]), score
    )
    birth, wedding = rng.integers(15, 45, people), rng.integers(17, 50, people)
    mother, wife = birth < 38, wedding < 42
    starts, leaves = (
        rng.integers(1978, 1992, people),
        rng.choice([1994, 2100], people, p=[0.2, 0.8]),
    )
    answers = {
        "id": np.arange(1, people + 1),
        "sex": sex,
        "age_1979": age,
        "birth_year": 79 - age,
        "score": score,
        "weight": rng.integers(10_000, 900_000, people),
        "grade_ever": grade,
        "first_birth_year": np.where(mother, 1979 - age + birth, -4),
        "first_birth_age": np.where(mother, birth, -998),
        "first_marriage_age": np.where(wife, wedding, -999),
        "married_first": np.where(mother, np.where(wife, wedding < birth, -997), -998),
        "months_married": np.where(mother & wife, 12 * abs(birth - wedding), -998),
        "children": 2 * mother,
        "subsample": 5,
    }
    for year in range(1978, 2023):
        old, works, dollar = (
            age + year - 1979,
            year >= starts,
            PRICES[year] / PRICES[2016],
        )
        pay = 900 * old - 10 * old**2 + 1000 * quartile + 500 * (year - starts + 1)
        about_this_year = {
            "weeks": 52 * works,
            "hours": 2000 * works,
            "earnings": pay * works * dollar,
            "husband_earnings": np.where(
                wife & (old + 1 >= wedding), 1500 * old * dollar, -4
            ),
        }
        answers |= {
            (v, year): np.where(year < leaves, x, -5)
            for v, x in about_this_year.items()
        }
        now = {
            "grade": np.minimum(grade, old - 6),
            "marital_status": 1 + (wife & (old >= wedding)),
        }
        answers |= {(v, year): np.where(year <= leaves, x, -5) for v, x in now.items()}
    return _download("NLSY79", answers)


@pytest.fixture(scope="session")
def download():
    return _download


@pytest.fixture(scope="session")
def nlsy79():
    return _nlsy79


@pytest.fixture
def save(tmp_path):
    """Write a table as CSV, or text or bytes as they are, and return the path."""

    def write(content, name="download.csv"):
        content = (
            content.to_csv(index=False)
            if isinstance(content, pd.DataFrame)
            else content
        )
        (tmp_path / name).parent.mkdir(exist_ok=True)
        (tmp_path / name).write_bytes(
            content.encode() if isinstance(content, str) else content
        )
        return tmp_path / name

    return write

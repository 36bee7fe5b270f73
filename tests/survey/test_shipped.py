"""The shipped aggregates, against the paper's tables and an independent regression."""

import numpy as np
import pandas as pd
import pytest

from fertmodel import InputError, survey
from fertmodel._files import DATA
from fertmodel.estimation.targets import read_covariance, read_targets
from fertmodel.models import timing

# From a separate implementation on imputed earnings: dropout, high school, college by quartile.
LEVELS = [
    -20_645,
    -18_448,
    -18_188,
    -18_915,
    -19_063,
    -17_440,
    -15_681,
    -14_695,
    -16_835,
    -14_270,
    -12_647,
    -9_667,
]
SLOPES = [827, 749, 837, 804, 1058, 1113, 1212, 1419, 1580, 1617, 1910, 2138]


@pytest.mark.parametrize(
    ("name", "cells", "points"),
    [("1", 12, 0.7), ("2", 20, 0.7), ("3", 9, 0.7), ("A2", 28, 1.6)],
)
def test_tables_are_near_the_papers(name, cells, points):
    found = survey.load().table(name)[:cells]
    assert found["paper"].count() == cells
    assert 100 * (found["ours"] - found["paper"]).abs().mean() < points


def stored(name):
    return pd.read_csv(DATA / "timing" / f"{name}.csv", index_col="name")["value"][1:]


def test_the_regression_on_imputed_earnings():
    fit = 1000 * stored("earnings")
    assert fit[["earn_age", "earn_age_squared"]].tolist() == pytest.approx(
        [2031.5, -26.89], 2e-4
    )
    assert fit.filter(regex="level|slope").tolist() == pytest.approx(
        LEVELS + SLOPES, abs=0.6
    )


def test_reported_earnings_agree_with_a_separate_implementation():
    """That one ends in 2011, and so its regression has a round less."""
    shipped = survey.load()
    assert not shipped.about["earnings_imputed"]
    experience = shipped.mean("experience", by="quartile", at=[25])
    assert experience.tolist() == pytest.approx([1.88, 3.27, 3.86, 4.00], abs=0.005)
    employed = [
        shipped.mean("employed_with_leavers", by="education", at=range(age, age + 4))[
            "hs"
        ]
        for age in (18, 22)
    ]
    assert employed == pytest.approx([0.368, 0.491], abs=0.0005)
    assert shipped.refit()["age"] == pytest.approx(1542, rel=0.02)


@pytest.mark.parametrize(
    ("name", "cohort"),
    [("earnings_reported", "nlsy79"), ("earnings_reported_nlsy97", "nlsy97")],
)
def test_the_stored_regressions_are_those_of_the_aggregates(name, cohort):
    found = stored(name)
    assert found.to_dict() == pytest.approx(
        survey.load(cohort).earnings().to_dict(), rel=1e-5
    )
    assert list(found.index) == list(stored(name.replace("_reported", "")).index)
    assert found["earn_age"] == stored("earnings_reported")["earn_age"]


def test_pooling_every_term_leaves_the_mean():
    shipped = survey.load()
    mean = shipped.refit(pool={"mean": "level_*"}, drop="[asy]*").item()
    cells = shipped.cells.query("measure == 'earnings'")
    assert mean == pytest.approx(cells["total"].sum() / cells["n"].sum(), rel=1e-3)


def test_regrouping_agrees_with_the_tables():
    shipped = survey.load()
    found = shipped.mean("employed", by="education", at=range(38, 42))["hs"]
    assert found == pytest.approx(shipped.moments(employment="corrected")["work_hs_38"])
    for mistake in (
        lambda: shipped.mean("wage"),
        lambda: shipped.mean("earnings", by="education"),
        lambda: shipped.table("7"),
        lambda: shipped.regression("husbands"),
        lambda: shipped.refit(drop="slop"),
        lambda: survey.load("nlsy80"),
    ):
        with pytest.raises(InputError):
            mistake()


@pytest.mark.parametrize(
    ("name", "count"),
    [("paper", 111), ("corrected", 111), ("corrected_imputed", 111), ("nlsy97", 54)],
)
def test_targets_and_their_covariance(name, count):
    paper = timing.paper_moments()["data"]
    values, errors = read_targets(DATA / "timing" / f"targets_{name}.csv", paper.index)
    covariance = read_covariance(DATA / "timing" / f"covariance_{name}.csv")
    assert len(values) == count
    assert list(covariance) == list(values.index)
    assert np.linalg.eigvalsh(covariance).min() > 0
    assert np.diag(covariance) == pytest.approx(np.diag(errors), rel=1e-3)
    if name != "nlsy97":
        changed = {moment.partition("_")[0] for moment in values.index[values != paper]}
        assert changed == ({"married", "work"} if "corrected" in name else set())

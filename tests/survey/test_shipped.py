"""The shipped aggregates, against the paper's tables and an independent regression."""

import numpy as np
import pytest

from fertmodel import InputError, survey
from fertmodel._files import DATA
from fertmodel.models import timing
from fertmodel.models._targets import read_covariance, read_targets
from fertmodel.replication.timing import facts

# From a separate implementation on the same records: dropout, high school, college by quartile.
LEVELS = [
    -20_645, -18_448, -18_188, -18_915, -19_063, -17_440, -15_681, -14_695,
    -16_835, -14_270, -12_647, -9_667,
]  # fmt: skip
SLOPES = [827, 749, 837, 804, 1058, 1113, 1212, 1419, 1580, 1617, 1910, 2138]


@pytest.mark.parametrize(
    ("name", "cells", "points"), [("1", 12, 0.7), ("2", 20, 0.7), ("3", 9, 0.7), ("A2", 28, 1.6)]
)
def test_tables_are_near_the_papers(name, cells, points):
    found = survey.load().table(name)[:cells]
    assert found["paper"].count() == cells
    assert 100 * (found["ours"] - found["paper"]).abs().mean() < points


def test_the_regression_and_the_model_that_reads_it():
    shipped = survey.load()
    fit = shipped.regression()["coefficient"]
    assert shipped.about["regressions"]["women"]["woman_years"] == 77_172
    assert fit[["age", "age_squared"]].tolist() == pytest.approx([2031.5, -26.89], rel=2e-4)
    assert fit.filter(regex="level|slope").tolist() == pytest.approx(LEVELS + SLOPES, abs=0.6)
    params = timing.Params.load()
    assert {n: params[n] for n in shipped.earnings().index} == pytest.approx(
        shipped.earnings().to_dict(), rel=1e-5
    )


def test_pooling_every_term_leaves_the_mean():
    shipped = survey.load()
    mean = shipped.refit(pool={"mean": "level_*"}, drop="[asy]*").item()
    cells = shipped.cells.query("measure == 'earnings'")
    assert mean == pytest.approx(cells["total"].sum() / cells["n"].sum(), rel=1e-3)


def test_regrouping_agrees_with_the_tables():
    shipped = survey.load()
    found = shipped.mean("employed", by="education", at=range(38, 42))["hs"]
    assert found == pytest.approx(shipped.moments(employment="corrected")["work_hs_38"])
    assert found == pytest.approx(0.748, abs=0.005)  # the separate implementation's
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


@pytest.mark.parametrize(("name", "count"), [("paper", 111), ("corrected", 111), ("nlsy97", 54)])
def test_targets_and_their_covariance(name, count):
    paper = timing.paper_moments()["data"]
    values, errors = read_targets(DATA / "timing" / f"targets_{name}.csv", {}, None, paper.index)
    covariance = read_covariance(DATA / "timing" / f"covariance_{name}.csv")
    assert len(values) == count
    assert list(covariance) == list(values.index)
    assert np.linalg.eigvalsh(covariance).min() > 0
    assert np.diag(covariance) == pytest.approx(np.diag(errors), rel=1e-3)
    if name != "nlsy97":
        changed = {moment.partition("_")[0] for moment in values.index[values != paper]}
        assert changed == ({"married", "work"} if name == "corrected" else set())


def test_each_gap_in_the_ledger_has_a_cause():
    ledgers = {name: build().ledger for name, build in facts.EXHIBITS.items()}
    assert all(set(ledgers[f"Table {n}"]["status"]) == {"reproduced"} for n in (2, 3))
    assert set(ledgers["Table 5"]["status"]) == {"unavailable"}
    for ledger in ledgers.values():
        assert ledger["item"].is_unique
        assert (ledger.query("status == 'differs'")["note"].str.len() > 50).all()

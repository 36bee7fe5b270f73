"""Simulated lives against the exact distribution, and the event study against a known answer."""

import numpy as np
import pandas as pd
import pytest
import statsmodels.formula.api as smf

from fertmodel.models import transfers
from fertmodel.models.transfers.moments import birth_spacing

N = 30_000


@pytest.fixture(scope="module")
def solution():
    return transfers.solve(transfers.Params.load(), shock_points=4)


@pytest.fixture(scope="module")
def panel(solution):
    return solution.simulate(N)


def within_sampling_error(sample, exact):
    return abs(sample.mean() - exact) <= 4 * sample.std() / np.sqrt(len(sample))


@pytest.mark.parametrize("age", [27, 35, 50])
def test_profiles_match(solution, panel, age):
    exact, year = solution.profiles().loc[age], panel[panel["age"] == age]
    year = year.assign(
        part_time=year["work"] == "part_time", full_time=year["work"] == "full_time"
    )
    for group, women in year.groupby(
        np.where(year["children"] > 0, "mothers", "childless")
    ):
        for name in exact.index.unique("outcome").drop(["share", "participation"]):
            assert within_sampling_error(women[name], exact[name, group]), (name, group)


def test_moments_family_sizes_and_spacing_match(solution, panel):
    for stage in ("baby", "school"):
        share = (panel.loc[panel["youngest"] == stage, "work"] == "full_time").mean()
        assert share == pytest.approx(
            solution.moments()[f"full_time_{stage}"], abs=0.007
        )
    final = panel[panel["age"] == 52]
    sizes = pd.crosstab(final["wish"], final["children"], normalize=True)
    assert (sizes - solution.family_sizes()).abs().max(axis=None) < 0.01
    ages = panel[panel["birth"]].pivot(index="id", columns="children", values="age")
    assert within_sampling_error(ages[1], solution.moments()["age_at_first_birth"])
    for order in (1, 2):
        exact = birth_spacing(solution.solved, solution.women, order)
        assert within_sampling_error((ages[order + 1] - ages[order]).dropna(), exact)


def test_a_birth_follows_an_attempt_and_nobody_tries_after_39(panel):
    assert panel["tries"].shift(fill_value=False)[panel["birth"]].all()
    assert panel.loc[panel["tries"], "age"].max() == 39


def test_women_keep_their_luck_in_a_larger_panel(solution, panel):
    pd.testing.assert_frame_equal(solution.simulate(100), panel[panel["id"] < 100])
    assert not solution.simulate(100, seed=1).equals(solution.simulate(100))


def test_the_event_study_recovers_a_planted_penalty(panel):
    few = panel[panel["id"] < 3000]
    mother = few["children"] > 0
    found = transfers.child_penalties(few.assign(earnings=1000 - 250 * mother))[
        "earnings"
    ]
    np.testing.assert_allclose(found, np.where(found.index >= 0, -25, 0), atol=1e-8)


def test_the_event_study_matches_a_regression_on_the_women(panel):
    few = panel[panel["id"] < 2000]
    first = few[few["birth"]].groupby("id")["age"].min()
    rows = few.assign(
        year=few["age"] - few["id"].map(first), y=100.0 * ~few["permanent"]
    )
    rows = rows.query("-5 <= year <= 10 and work != 'home'")
    fit = (
        smf.ols("y ~ C(year, Treatment(-1)) + C(age)", rows)
        .fit()
        .params.filter(like="year")
    )
    np.testing.assert_allclose(
        transfers.child_penalties(few)["temporary"].drop(-1), fit, atol=1e-8
    )

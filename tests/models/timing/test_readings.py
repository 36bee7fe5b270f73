"""The set `reconstructed`, against the paper, a separate implementation and the other solvers."""

from pathlib import Path

import numpy as np
import pandas as pd
import pytest

from fertmodel import InputError
from fertmodel.models import timing
from fertmodel.models.timing.backward import solve_backward
from fertmodel.models.timing.params import ADDED, PAPER, READ, READINGS
from fertmodel.replication.timing.readings import mean_gaps

P = timing.Params.load("reconstructed")
LITERAL = timing.Params.load("published")
IMPUTED = {name: value for name, value in LITERAL.items() if "earn" in name}


@pytest.mark.parametrize("cohort, suffix", [("nlsy79", ""), ("NLSY97", "_nlsy97")])
def test_it_is_table_a6_with_only_the_readings_and_the_earnings_changed(cohort, suffix):
    ours, printed = (
        timing.Params.load(n + suffix) for n in ("reconstructed", "published")
    )
    assert timing.reconstruct(cohort=cohort) == ours
    assert sorted(ours[name] for name in PAPER) == sorted(
        printed[name] for name in PAPER
    )
    assert not any(ours[name] for name in ADDED)
    undone = timing.reconstruct(READINGS, cohort=cohort)
    assert {"earn" in name for name in undone if undone[name] != printed[name]} == {
        True
    }


def test_it_gives_the_papers_model_column():
    most = {"schooling": 0.045, "fertility": 0.03, "marriage": 0.02, "work": 0.04}
    assert (mean_gaps(P) <= pd.Series(most | {"contraception": 0.13})).all()


def test_it_gives_table_11s_effects_on_attendance():
    control = timing.top_control(P)
    worlds = control, timing.top_opportunity(P), timing.top_opportunity(control)
    found = [
        timing.compare(P, world)["percent_change"]["attendance"] for world in worlds
    ]
    assert found == pytest.approx([19.8, 18.3, 45.2], abs=5)


@pytest.mark.parametrize("reading", READINGS)
def test_each_reading_is_needed(reading):
    assert (mean_gaps(timing.reconstruct(reading)) - mean_gaps(P)).max() > 0.03


def test_moments_match_a_separate_implementation():
    """That one has imputed earnings. With no birth shock, the jumps in effort need its grid too."""
    path = Path(__file__).parent / "checks" / "reconstructed_moments.csv"
    params, grid = P.replace(**IMPUTED), 600 * np.linspace(0, 1, 200) ** 3
    found = timing.Solution(params, solve_backward(params, grid)).moments()
    np.testing.assert_allclose(found, pd.read_csv(path)["reconstructed"], atol=3e-4)


@pytest.mark.parametrize("without", [(), *READ])
def test_the_three_solvers_agree_under_each_reading(without):
    """A small birth shock keeps whole states from switching effort with the grid."""
    params = timing.reconstruct(without).replace(shock_birth=0.005)
    solution = timing.solve(params)
    simulated = timing.panel_moments(solution.simulate(30_000))
    slow = timing.reference_moments(params, asset_points=40, n=30_000)
    # The same women.
    assert (simulated - slow).filter(regex="^(?!invest)").abs().mean() < 0.002
    large_groups = (simulated - solution.moments()).filter(regex="^attend|_(14|18|22)$")
    assert large_groups.abs().mean() < 0.006


def test_a_panel_that_does_not_say_who_is_asked_counts_women_before_the_birth():
    panel = timing.solve(P).simulate(2_000).drop(columns="asked")
    before = timing.solve(timing.reconstruct("use_after_birth")).simulate(2_000)
    pd.testing.assert_series_equal(
        timing.panel_moments(panel), timing.panel_moments(before)
    )


def test_values_from_before_the_readings_keep_the_literal_ones():
    assert timing.Params({n: v for n, v in LITERAL.items() if n not in READ}) == LITERAL


def test_a_switch_is_on_or_off_and_a_wrong_name_suggests_the_right_one():
    assert P.replace(euler_constant=False) == timing.reconstruct("euler_constant")
    with pytest.raises(
        InputError, match=r"euler_constant .* from 0 to 1 in steps of 1"
    ):
        P.replace(euler_constant=0.5)
    with pytest.raises(InputError, match="did you mean 'euler_constant'"):
        timing.reconstruct(["euler_const"])
    with pytest.raises(InputError, match="unknown cohort"):
        timing.reconstruct(cohort=1997)

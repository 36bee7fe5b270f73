"""The default set: its further moments, what it must fit, and how `estimate` treats it."""

import json

import numpy as np
import pandas as pd
import pytest

from fertmodel import survey
from fertmodel.models import timing
from fertmodel.replication.timing import policy
from fertmodel.replication.timing.searches import params_of, searches
from fertmodel.survey import own_ages

P = timing.Params.load()
SOLUTION = timing.solve(P)


@pytest.mark.parametrize("name", ["wantedness", "taste_account", "extended"])
def test_further_moments_are_those_of_simulated_lives(name):
    solution = timing.solve(timing.Params.load(name))
    lives = solution.simulate(150_000).query("age <= 38")
    at = dict(list(lives.groupby("age")))
    births = lives[lives["birth"]]
    samples = {}
    for q, women in at[18].groupby("quartile"):
        samples[f"dropout_q{q}"] = women["education"] == "dropout"
        samples[f"degree_q{q}"] = women["education"] == "college"
        samples |= {
            f"mother_{e}_q{q}_18": g["mother"] for e, g in women.groupby("education")
        }
    for age, women in at.items():
        samples |= {
            f"mother_{e}_{age}": g["mother"] for e, g in women.groupby("education")
        }
        samples[f"single_at_birth_{age}"] = ~women["married"][women["birth"]]
    for e, mothers in births[~births["studying"]].groupby("education"):
        samples[f"newborn_work_{e}"] = mothers["work"]

    for (q, age), mothers in births.groupby(["quartile", "age"]):
        samples[f"unintended_q{q}_{age}"] = mothers["unintended"]

    exact = solution.further_moments().drop("attend_per_grant")
    assert len(exact) == 45
    for moment, value in exact.items():
        assert (
            abs(samples[moment].mean() - value) < 4 * samples[moment].sem() + 0.002
        ), moment


def test_the_response_to_a_grant_is_that_of_two_whole_solutions():
    def attendance(p):
        shares = timing.solve(p).outcomes()["all"]
        return shares["attendance"] / (1 - shares["dropout"])

    rise = attendance(P.replace(student_grant=1)) - attendance(P)
    assert SOLUTION.further_moments()["attend_per_grant"] == pytest.approx(
        rise, abs=1e-12
    )


def test_it_fits_the_survey_and_gives_small_answers_to_small_policies():
    gaps = (
        pd.concat([SOLUTION.moments(), SOLUTION.further_moments()]) - timing.targets()
    ).abs()
    assert gaps.filter(like="dropout_q").filter(regex="^dropout").max() <= 0.04
    assert gaps.filter(like="degree_q").max() <= 0.05
    assert gaps.drop("attend_per_grant").mean() <= 0.03

    def points(**change):
        return (
            100
            * (timing.solve(P.replace(**change)).outcomes() - SOLUTION.outcomes())[
                "all"
            ]
        )

    assert 1.5 <= points(student_grant=1)["attendance"] <= 3.7
    assert abs(points(birth_bonus=1)["dropout"]) < 0.5


def test_the_targets_are_the_aggregates_and_agree_with_the_papers_first_tables():
    targets, sample = timing.targets(), survey.load()
    rebuilt = pd.Series(
        {name: draws[0] for name, draws in own_ages.moments(sample._sums)}
    )
    np.testing.assert_allclose(targets[rebuilt.index], rebuilt, rtol=1e-4)
    for table, row, name in (
        ("1", "first birth at 14-17", "mother_q._14"),
        ("2", "dropout", "dropout_q"),
    ):
        paper = sample.table(table)["paper"][row][:4]
        np.testing.assert_allclose(targets.filter(regex=f"^{name}"), paper, atol=0.015)
    assert targets["attend_per_grant"] == pytest.approx(0.026, abs=0.0005)
    assert np.linalg.eigvalsh(timing.covariance("survey")).min() > -1e-8


def test_equal_opportunity_control_and_tastes_make_the_quartiles_alike():
    alike = timing.solve(
        timing.top_taste(timing.top_opportunity(timing.top_control(P)))
    ).outcomes()
    np.testing.assert_allclose(alike["q1"], SOLUTION.outcomes()["q4"])


def test_each_set_is_estimated_as_it_was_made():
    def posed(*params, **options):
        found = timing.estimate(*params, starts=0, **options)
        return len(found.fit), found.optima.shape[1]

    assert posed() == posed(P) == posed(targets="wantedness") == (152, 56)
    assert (
        posed(targets="survey") == posed(timing.Params.load("preferred")) == (140, 52)
    )
    assert posed(targets="paper") == posed(timing.Params.load("extended")) == (111, 60)
    assert posed(timing.Params.load("extended"), targets="survey") == (140, 60)


def test_the_two_college_shocks_move_together_unless_the_user_parts_them():
    halved = {"attend_per_grant": timing.targets()["attend_per_grant"] / 2}
    options = {"free": "shock_entry", "targets": halved, "starts": 1, "progress": False}
    tied = timing.estimate(P, **options).params
    assert tied.shock_graduation == tied.shock_entry != P.shock_entry
    held = timing.estimate(P, fixed="shock_graduation", **options).params
    assert held.shock_graduation == P.shock_graduation
    own = timing.estimate(P.replace(shock_graduation=0.007), **options).params
    assert own.shock_graduation == 0.007


def test_a_search_from_it_resumes_on_it(tmp_path):
    options = {"free": "meet_hs", "targets": "paper", "starts": 1, "progress": False}
    first, again = (timing.estimate(P, out=tmp_path, **options) for _ in range(2))
    assert first.params == again.params
    stored = json.loads((tmp_path / "checkpoint.json").read_bytes())
    assert (
        stored["problem"]["parameter values"]["marriage_decline"] == P.marriage_decline
    )


def test_the_three_policies_cost_the_same_and_their_stored_draws_are_todays():
    for changed in policy.equal_cost(P).values():
        outlay = timing.solve(changed).budget()["all"][
            ["clinics", "student_grant", "birth_bonus"]
        ]
        assert outlay.sum() == pytest.approx(policy.OUTLAY, rel=1e-5)
    again = policy.results(params_of(searches("draws").iloc[-1]))
    np.testing.assert_allclose(again, searches("policies").iloc[-1], atol=1e-3)

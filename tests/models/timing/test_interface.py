"""What a student meets: labelled tables, fixed draws, and refusals that name their cause."""

import pickle

import pandas as pd
import pytest

from fertmodel import InputError
from fertmodel.models import retirement, timing

P = timing.Params.load()


@pytest.mark.parametrize(
    "call, message",
    [
        (lambda: P.replace(meet_hs=1.4), r"meet_hs .* from 0 to 1, not 1.4"),
        (lambda: P.replace(tution=5), "did you mean 'tuition'"),
        (lambda: P.replace(tuition=float("nan")), "tuition .* finite"),
        (lambda: P.replace(tuition="5"), "tuition must be a number"),
        (lambda: P.replace(last_work_age=63), "steps of 4"),
        (lambda: P.replace(conception_floor=0.9), "cannot exceed conception_ceiling"),
        (lambda: timing.Params.load("extnded"), "did you mean 'extended'"),
        (lambda: timing.solve("extended"), "expected parameters"),
        (lambda: timing.solve(retirement.Params.load()), "not retirement.Params"),
        (lambda: timing.solve(P, asset_points=10**6), "asset_points must be"),
        (lambda: timing.solve(P).simulate(10**9), "n must be"),
        (lambda: timing.solve(P).policy(age=15), "age cannot be 15"),
        (
            lambda: timing.solve(P).policy(age=14, family="married"),
            "no woman can reach",
        ),
        (lambda: timing.panel_moments(pd.DataFrame({"id": [1]})), "no column 'age'"),
    ],
)
def test_bad_input_is_refused_by_name(call, message):
    with pytest.raises(InputError, match=message):
        call()


def test_parameters_are_frozen_and_survive_a_file_and_a_pickle(tmp_path):
    with pytest.raises(AttributeError, match="frozen"):
        P.tuition = 1.0
    changed = P.replace(tuition=1 / 3)
    changed.save(tmp_path / "mine.csv")
    assert timing.Params.load(tmp_path / "mine.csv") == changed != P
    assert pickle.loads(pickle.dumps(changed)) == changed


def test_a_partial_file_takes_the_rest_from_its_base(tmp_path):
    (path := tmp_path / "mine.csv").write_text(
        "name,value\ntuition,5\n", encoding="utf-8"
    )
    assert timing.Params.load(path) == timing.Params.load("published").replace(
        tuition=5
    )
    assert timing.Params.load(path, base="wantedness") == P.replace(tuition=5)


def test_a_woman_keeps_her_draws_in_a_larger_panel():
    few, many = (timing.solve(P).simulate(n, seed=3) for n in (40, 100))
    pd.testing.assert_frame_equal(few, many[many["id"] < 40])
    assert not few.equals(timing.solve(P).simulate(40, seed=4))


def test_the_policy_table_adds_up_to_the_moments():
    solution = timing.solve(P)
    rows = solution.policy(age=30, education="college")
    working = (rows["mass"] * rows["work"]).sum() / rows["mass"].sum()
    assert working == pytest.approx(solution.moments()["work_college_30"])
    late = solution.policy(age=50, education="hs")
    assert late["mass"].sum() == pytest.approx(solution.profiles()["share"]["hs"][50])


def test_outcomes_agree_with_the_simulated_panel():
    solution = timing.solve(P)
    births = solution.simulate(60_000).query("birth")
    outcomes = solution.outcomes()["all"]
    assert births["unintended"].mean() == pytest.approx(
        outcomes["unintended_share"], abs=0.01
    )
    assert births["age"].mean() + 2 == pytest.approx(
        outcomes["age_at_first_birth"], abs=0.1
    )
    teen = pd.Series(0, range(60_000))
    teen[births.query("age == 14")["id"]] = 1
    simulated = teen.corr(pd.Series(teen.index % 4))
    assert simulated == pytest.approx(
        solution.ability_correlations()["14-17"], abs=0.015
    )

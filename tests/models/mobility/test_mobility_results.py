"""Results against the paper, and against a separate implementation of our readings."""

import json
import shutil
from pathlib import Path

import pytest

from fertmodel import InputError, ModelWarning
from fertmodel.models import mobility
from fertmodel.models.mobility.recipe import RECIPE
from fertmodel.replication.exhibits import printed
from tools.estimates import mobility as commands

load = mobility.Params.load
AMPLIFIED, QUIET = load("amplified"), {"workers": 1, "progress": False}
FITS = ["preferred", "reestimated", "amplified"]
NAMES = ["median", "gini", "rank_slope", "unintended_high_school", "unintended_college"]
NAMES += ["unintended_all", "early_college"]

# The separate implementation's own fits, its moments, and its three steps of Table 2.7.
FIT_A = {"productivity": 2.069, "luck_sd": 0.732, "inheritance": 0.183}
FIT_A |= {"taste_mean": -0.161, "taste_sd": 0.138}
FIT_B = {
    "productivity": 1.809,
    "luck_sd": 0.714,
    "inheritance": 0.1,
    "late_boost": 0.402,
}
FIT_B |= {"effectiveness": 1 / 0.36, "taste_mean": 0.085, "taste_sd": 0.056}


@pytest.mark.parametrize(
    ("changes", "moments", "steps", "tolerance"),
    [
        (
            {},
            [0.839, 0.398, 0.301, 0.325, 0.690, 0.487, 0.897],
            [0.001, 0.003, 0.0],
            0.002,
        ),
        # Its fits are rounded to three decimals, which moves the birth rates a little.
        (
            FIT_A,
            [1.001, 0.420, 0.341, 0.448, 0.238, 0.360, 0.270],
            [0.004, 0.004, 0.004],
            0.004,
        ),
        (
            FIT_B,
            [1.000, 0.420, 0.341, 0.450, 0.230, 0.368, 0.280],
            [0.005, 0.061, 0.026],
            0.004,
        ),
    ],
)
def test_results_agree_with_the_separate_implementation(
    changes, moments, steps, tolerance
):
    p = load("published").replace(**changes)
    assert list(mobility.solve(p).moments()[NAMES]) == pytest.approx(
        moments, abs=tolerance
    )
    assert list(-mobility.decompose(p)["rank_slope"][1:4]) == pytest.approx(
        steps, abs=0.002
    )


@pytest.mark.parametrize("name", FITS)
def test_the_fits_match_the_papers_targets(name):
    ours = mobility.solve(load(name)).moments()
    gaps = (ours - mobility.paper_moments()["data"])[NAMES].abs()
    missed = gaps.index[gaps > [0.01, 0.005, 0.005, 0.035, 0.035, 0.05, 0.035]]
    # As its readings page says.
    assert list(missed) == ["early_college"] * (name == "preferred")
    assert gaps["early_college"] < 0.04
    assert ours["upward_mobility"] == pytest.approx(41.7, abs=0.5)


def test_the_default_fit_gives_table_2_7_without_targeting_it():
    assert set(mobility.estimate(starts=0).fit.index) == set(NAMES)
    ours = mobility.decompose(load())["rank_slope"]
    assert list(ours) == pytest.approx(
        list(printed("mobility", "Table 2.7")["rank_slope"]), abs=0.01
    )
    # The separate implementation's steps.
    assert list(ours[1:]) == pytest.approx([-0.012, -0.061, -0.020, 0.248], abs=0.001)


def test_the_one_year_fits_disagree_about_the_mechanism():
    weak, strong = (
        mobility.decompose(load(name)) for name in ("reestimated", "amplified")
    )
    assert (
        -weak["rank_slope"][1:4].sum() < 0.02 < 0.08 < -strong["rank_slope"][1:4].sum()
    )
    gaps = (strong - printed("mobility", "Table 2.7")).abs()
    assert (gaps[1:4] <= [0.015, 0.5]).all().all()
    assert gaps["upward_mobility"]["Becker-Tomes"] <= 0.7
    assert strong["rank_slope"].idxmin() == "equal career"


@pytest.mark.parametrize("name", FITS)
@pytest.mark.slow
def test_the_recorded_commands_rebuild_the_fits(name, monkeypatch):
    shipped = {}
    monkeypatch.setattr(commands, "ship", shipped.__setitem__)
    commands.STEPS[name]()
    assert dict(shipped[name].params) == pytest.approx(dict(load(name)), rel=2e-3)


def test_calibration_recovers_a_hidden_state(tmp_path):
    hidden = AMPLIFIED.replace(
        productivity=1.7, luck_sd=0.8, inheritance=0.2, cost_poor=0.1
    )
    wanted = ["upward_mobility", "rank_slope", "gini", *NAMES[3:5]]
    targets = mobility.solve(hidden, nation=AMPLIFIED).moments()[wanted]
    targets.rename("value").to_csv(tmp_path / "state.csv")
    found = mobility.calibrate(tmp_path / "state.csv", AMPLIFIED, out=tmp_path / "run")
    assert dict(found.params) == pytest.approx(dict(hidden), abs=1e-5)
    assert mobility.Params.load(tmp_path / "run" / "params.csv") == found.params


def test_cheaper_planning_for_the_poor_raises_their_childrens_ranks():
    state = AMPLIFIED.replace(cost_poor=0.12, cost_rich=0.04)
    helped = mobility.lowest_cost(state, AMPLIFIED, AMPLIFIED.replace(cost_poor=0.2))
    assert helped == state.replace(cost_poor=AMPLIFIED.cost_poor)
    assert mobility.lowest_cost(AMPLIFIED, state) == AMPLIFIED
    change = mobility.compare(state, helped, nation=AMPLIFIED)["percent_change"]
    assert change["upward_mobility"] > 0 > change["unintended_high_school"]


def test_a_transition_runs_from_one_stationary_society_to_the_other():
    group = AMPLIFIED.replace(productivity=1.5, cost_poor=0.136, cost_rich=0.06)
    helped = mobility.same_costs(group, AMPLIFIED)
    assert helped == AMPLIFIED.replace(productivity=1.5)
    path = mobility.transition(group, helped, nation=AMPLIFIED, generations=30)
    before, after, _ = mobility.compare(group, helped, nation=AMPLIFIED).loc[
        "mean_rank"
    ]
    assert [path[0], path[30]] == pytest.approx([before, after], abs=1e-5)
    assert path[1] - before > (after - before) / 2 > 0
    assert list(mobility.transition(group, group)) == pytest.approx([50] * 6)


@pytest.mark.slow
def test_the_shipped_targets_have_errors_and_a_users_own_do_not():
    found = mobility.estimate(load(), starts=0)
    errors, survey = found.misses()["se"], mobility.survey_facts().loc["all"]
    assert errors["early_college"] == pytest.approx(survey["early_se"]["college"])
    assert errors["unintended_all"] == pytest.approx(survey["unintended_se"]["all"])
    # The sandwich takes the misses as small, so the bootstrap is around an exact fit.
    exact = {"targets": found.fit["model"], "covariance": RECIPE.covariance("paper")}
    draws = mobility.estimate(load(), starts=0, **exact).bootstrap(60, workers=1)
    spread = draws.drop(columns="loss").std()
    assert dict(found.standard_errors()["se"]) == pytest.approx(dict(spread), rel=0.3)
    with pytest.raises(InputError, match="sampling errors are unknown"):
        mobility.estimate(load(), targets=found.fit["data"], starts=0).standard_errors()


def test_sensitivity_predicts_a_refit():
    found = mobility.estimate(load(), starts=0)
    higher = found.fit["data"] + 0.005 * (found.fit.index == "rank_slope")
    refit = mobility.estimate(load(), targets=higher, starts=1, **QUIET).params
    moved = (refit.inheritance - load().inheritance) / 0.005
    assert moved == pytest.approx(
        found.sensitivity()["rank_slope"]["inheritance"], rel=0.05
    )


def test_old_sets_and_files_keep_one_year_of_delay(tmp_path):
    (tmp_path / "old.csv").write_text("name,value\nlate_boost,0.2\n", encoding="utf-8")
    for source in ("published", "reestimated", "amplified", tmp_path / "old.csv"):
        assert load(source).delay_years == 1
    assert load() == load("preferred")
    assert load("reconstructed") == load("published").replace(delay_years=4)


def test_a_search_begun_on_the_one_year_default_goes_on_with_it(tmp_path):
    path = shutil.copy(
        Path(__file__).parents[2] / "compatibility/version_1/checkpoint.json", tmp_path
    )
    finished, _ = json.loads(original := Path(path).read_bytes())["starts"]
    refused = {
        "delay_years of 1": [load().replace(delay_years=3), load("reconstructed")],
        "other parameter values .altruism": [load().replace(altruism=0.4)],
    }
    for message, starts in refused.items():
        for start in starts:
            with pytest.raises(InputError, match=message):
                mobility.estimate(start, starts=2, out=tmp_path, **QUIET)
    assert Path(path).read_bytes() == original
    for _ in range(2):
        with pytest.warns(ModelWarning, match="earlier release's defaults"):
            found = mobility.estimate(load(), starts=2, out=tmp_path, **QUIET)
        assert found.starts["seconds"][0] == finished["seconds"]
        assert dict(found.params) == pytest.approx(dict(load("reestimated")), rel=2e-3)


def test_a_search_on_four_years_resumes_on_four(tmp_path):
    first, again = (
        mobility.estimate(starts=1, out=tmp_path, **QUIET) for _ in range(2)
    )
    assert first.params == again.params
    assert again.params.delay_years == 4

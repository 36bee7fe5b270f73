"""Results against the paper, and against a separate implementation of our readings."""

import pytest

from fertmodel._files import DATA
from fertmodel.models import mobility
from fertmodel.replication.exhibits import printed
from tools import nsfg
from tools.estimates import mobility as commands

load = mobility.Params.load
AMPLIFIED = load("amplified")
NAMES = ["median", "gini", "rank_slope", "unintended_high_school", "unintended_college"]
NAMES += ["unintended_all", "early_college"]

# The separate implementation's own fits, its moments, and its three steps of Table 2.7.
FIT_A = {"productivity": 2.069, "luck_sd": 0.732, "inheritance": 0.183}
FIT_A |= {"taste_mean": -0.161, "taste_sd": 0.138}
FIT_B = {"productivity": 1.809, "luck_sd": 0.714, "inheritance": 0.1, "late_boost": 0.402}
FIT_B |= {"effectiveness": 1 / 0.36, "taste_mean": 0.085, "taste_sd": 0.056}


@pytest.mark.parametrize(
    ("changes", "moments", "steps", "tolerance"),
    [
        ({}, [0.839, 0.398, 0.301, 0.325, 0.690, 0.487, 0.897], [0.001, 0.003, 0.0], 0.002),
        # Its fits are rounded to three decimals, which moves the birth rates a little.
        (FIT_A, [1.001, 0.420, 0.341, 0.448, 0.238, 0.360, 0.270], [0.004, 0.004, 0.004], 0.004),
        (FIT_B, [1.000, 0.420, 0.341, 0.450, 0.230, 0.368, 0.280], [0.005, 0.061, 0.026], 0.004),
    ],
)
def test_results_agree_with_the_separate_implementation(changes, moments, steps, tolerance):
    p = load("published").replace(**changes)
    assert list(mobility.solve(p).moments()[NAMES]) == pytest.approx(moments, abs=tolerance)
    assert list(-mobility.decompose(p)["rank_slope"][1:4]) == pytest.approx(steps, abs=0.002)


@pytest.mark.parametrize("name", ["reestimated", "amplified"])
def test_both_fits_match_the_papers_targets(name):
    ours = mobility.solve(load(name)).moments()
    gaps = (ours - mobility.paper_moments()["data"])[NAMES].abs()
    assert (gaps <= [0.01, 0.005, 0.005, 0.035, 0.035, 0.05, 0.035]).all()
    assert ours["upward_mobility"] == pytest.approx(41.7, abs=0.5)


def test_the_two_fits_disagree_about_the_mechanism():
    weak, strong = (mobility.decompose(load(name)) for name in ("reestimated", "amplified"))
    assert -weak["rank_slope"][1:4].sum() < 0.02 < 0.08 < -strong["rank_slope"][1:4].sum()
    gaps = (strong - printed("mobility", "Table 2.7")).abs()
    assert (gaps[1:4] <= [0.015, 0.5]).all().all()
    assert gaps["upward_mobility"]["Becker-Tomes"] <= 0.7
    assert strong["rank_slope"].idxmin() == "equal career"


@pytest.mark.parametrize("name", ["reestimated", "amplified"])
def test_the_recorded_commands_rebuild_the_fits(name, monkeypatch):
    shipped = {}
    monkeypatch.setattr(commands, "ship", shipped.__setitem__)
    commands.STEPS[name]()
    assert dict(shipped[name].params) == pytest.approx(dict(load(name)), rel=2e-3)


def test_calibration_recovers_a_hidden_state(tmp_path):
    hidden = AMPLIFIED.replace(productivity=1.7, luck_sd=0.8, inheritance=0.2, cost_poor=0.1)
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
    before, after, _ = mobility.compare(group, helped, nation=AMPLIFIED).loc["mean_rank"]
    assert [path[0], path[30]] == pytest.approx([before, after], abs=1e-5)
    assert path[1] - before > (after - before) / 2 > 0
    assert list(mobility.transition(group, group)) == pytest.approx([50] * 6)


def test_the_survey_aggregates_rebuild_from_the_pregnancy_file(outside, tmp_path):
    source = outside("data/nsfg/2015_2017_FemPregData.dat.gz")
    assert nsfg.main([str(source), "--out", str(tmp_path)]) == 0
    for name in ("nsfg.csv", "nsfg_partners.csv"):
        rebuilt, shipped = (f / name for f in (tmp_path, DATA / "mobility"))
        assert rebuilt.read_text("utf-8") == shipped.read_text("utf-8")


@pytest.mark.parametrize(
    ("name", "content", "message"),
    [
        ("absent.dat", None, "cannot read"),
        ("plain.gz", b"text", "cannot read"),
        ("short.dat", b"1\n", "1 lines, not 9,553"),
        ("other.dat", b"1\n" * 9_553, "columns are not where"),
    ],
    ids=["absent", "not gzip", "short", "other layout"],
)
def test_another_file_is_refused_in_one_line(name, content, message, tmp_path, capsys):
    if content:
        (tmp_path / name).write_bytes(content)
    assert nsfg.main([str(tmp_path / name), "--out", str(tmp_path / "out")]) == 2
    assert message in capsys.readouterr().err
    assert not (tmp_path / "out").exists()

"""The timing model's exhibits, its ledger, and the shipped estimates behind them."""

import json

import numpy as np
import pandas as pd
import pytest
from scipy.optimize import least_squares

from fertmodel import InputError
from fertmodel._files import DATA
from fertmodel.cli import main
from fertmodel.display.charts import Chart
from fertmodel.estimation.surface import Surface
from fertmodel.models import timing
from fertmodel.models.timing.params import ADDED
from fertmodel.models.timing.recipe import PAPER_LOSS
from fertmodel.replication import exhibit, replicate, run
from fertmodel.replication.timing.experiments import headlines, results
from fertmodel.replication.timing.searches import at, params_of, searches
from fertmodel.replication.verdicts import STATUSES
from tools.estimates import coverage, extensions
from tools.estimates.timing import STEPS

TARGETS = {"corrected": "corrected", "nlsy97": "nlsy97"}


@pytest.fixture(scope="module")
def out(tmp_path_factory):
    folder = tmp_path_factory.mktemp("out")
    save = Chart.save
    # Drawing every figure twice would take a minute.
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(
            Chart, "save", lambda chart, path: "figure_7" in path and save(chart, path)
        )
        replicate("timing", out=folder, progress=False)
    return folder


def test_the_ledger_covers_every_exhibit_and_moment(out):
    rows = pd.read_csv(out / "ledger.csv")
    assert list(rows) == [
        "model",
        "exhibit",
        "item",
        "paper",
        "ours",
        "status",
        "note",
        "ratio",
    ]
    assert set(rows["status"]) <= set(STATUSES)
    assert rows["note"].notna().all()
    assert not rows.duplicated(["exhibit", "item"]).any()
    numbered = set(rows["exhibit"].str.extract(r"^(\w+ A?\d+)")[0])
    tables = [*range(1, 14), *(f"A{i}" for i in range(1, 7))]
    assert numbered >= {f"Table {n}" for n in tables} | {
        f"Figure {n}" for n in range(1, 8)
    }
    assert set(rows["item"]) >= set(timing.paper_moments().index)


def test_each_exhibit_is_written_with_the_record_of_the_run(out):
    names = {path.name for path in (out / "timing").iterdir()}
    assert names >= {
        "table_11.csv",
        "table_11.tex",
        "figure_7.png",
        "figure_7.pdf",
        "figure_7.csv",
    }
    record = json.loads((out / "timing" / "run.json").read_bytes())
    assert record["parameters"]["wantedness"] == dict(timing.Params.load())
    assert record["versions"]["numpy"] == np.__version__


@pytest.mark.slow
def test_every_figure_can_be_written(tmp_path):
    replicate("timing", out=tmp_path, progress=False)
    pictures, prints = (
        {p.stem for p in tmp_path.rglob(f"*.{end}")} for end in ("png", "pdf")
    )
    assert pictures == prints >= {f"figure_{n}" for n in (1, 2, 3, "4a", "4b", 5, 6, 7)}


def test_a_second_model_adds_to_the_folders_ledger(out, monkeypatch):
    before, seven = pd.read_csv(out / "ledger.csv"), run.exhibit("timing", "Table 7")
    monkeypatch.setattr(run, "_exhibits", lambda model: {"Table 7": lambda: seven})
    replicate("mobility", out=out, progress=False)
    after = pd.read_csv(out / "ledger.csv")
    pd.testing.assert_frame_equal(after.query("model == 'timing'"), before)
    assert set(after["model"]) == {"timing", "mobility"}


def test_a_ledger_that_was_written_without_ratios_gains_them(out, tmp_path):
    (tmp_path / "timing").mkdir()
    whole = pd.read_csv(out / "timing" / "ledger.csv")
    whole.drop(columns="ratio").to_csv(tmp_path / "timing" / "ledger.csv", index=False)
    run._gather(tmp_path)
    pd.testing.assert_frame_equal(pd.read_csv(tmp_path / "ledger.csv"), whole)


def test_the_command_prints_the_headline(monkeypatch, capsys, tmp_path):
    seven = run.exhibit("timing", "Table 7")
    monkeypatch.setattr(run, "_exhibits", lambda model: {"Table 7": lambda: seven})
    assert main(["replicate", "timing", "--out", str(tmp_path)]) == 0
    params = timing.Params.load()
    fall = -timing.compare(params, timing.top_control(params))["percent_change"][
        "births_by_18"
    ]
    assert f"would fall by {fall:.0f}% in our default" in " ".join(
        capsys.readouterr().out.split()
    )


def test_table_7_has_the_papers_inputs_and_not_our_assumptions():
    rows = exhibit("timing", "Table 7").ledger
    assert list(rows["ours"]) == list(rows["paper"])


def test_an_unknown_exhibit_is_refused():
    with pytest.raises(InputError, match="unknown timing exhibit"):
        exhibit("timing", "Table 99")


def test_the_papers_tables_imply_its_loss():
    paper = timing.paper_moments()
    residuals = PAPER_LOSS.residuals(paper["paper"].to_numpy(), paper["data"])
    assert residuals @ residuals == pytest.approx(3.35, abs=0.005)


@pytest.mark.parametrize(
    "name, most",
    [
        ("reestimated", 1.98),
        ("extended", 0.63),
        ("corrected", np.inf),
        ("nlsy97", np.inf),
        ("preferred", np.inf),
        ("wantedness", np.inf),
        ("control_account", np.inf),
        ("opportunity_account", np.inf),
        ("taste_account", np.inf),
    ],
)
def test_a_shipped_estimate_has_the_loss_that_it_records(name, most):
    record = json.loads((DATA / "timing" / f"{name}.json").read_bytes())
    loss = timing.estimate(
        timing.Params.load(name), targets=TARGETS.get(name), starts=0
    ).loss
    assert loss == pytest.approx(record["loss"], rel=1e-6)
    assert loss <= most
    assert record["status"] == "converged"
    cohort = timing.Params.load("reconstructed" + "_nlsy97" * (name == "nlsy97"))
    inputs = {
        n: v
        for n, v in cohort.items()
        if n.startswith(("earn_", "husband_", "pension_"))
    }
    assert inputs.items() <= timing.Params.load(name).items()
    assert record["command"].split()[-1] in STEPS


def test_reestimated_is_the_papers_model_but_for_the_birth_shock():
    params = timing.Params.load("reestimated")
    assert [name for name in ADDED if params[name]] == ["shock_birth"]


@pytest.mark.slow
def test_extended_is_a_minimum_that_most_starts_find_and_scipy_cannot_polish():
    losses, problem = searches("extended")["loss"], at("extended")._problem
    assert (losses <= 1.03 * losses.min()).mean() >= 0.5

    surface, start, (low, high) = (
        Surface(problem),
        problem.point(problem.params),
        problem.bounds,
    )
    polished = least_squares(
        lambda move: surface.residuals(start + move),
        np.zeros(start.size),
        lambda move: surface.jacobian(start + move),
        (low - start, high - start),
        max_nfev=25,
    )
    assert 2 * polished.cost == pytest.approx(losses.min(), rel=0.01)


@pytest.mark.parametrize("name", ["wantedness", "preferred"])
def test_the_shipped_draws_surround_the_estimate_and_serve_a_new_experiment(name):
    draws = timing.draws(name)
    assert (draws["status"] == "converged").all()

    def cheaper(p):
        return timing.compare(p, p.replace(effort_cost=p.effort_cost / 2))[
            "percent_change"
        ]

    found = at(name).interval(cheaper, draws=draws.head(50)).loc["births_by_18"]
    assert found["low"] < found["estimate"] < found["high"] < 0
    with pytest.raises(InputError, match="differs in"):
        timing.estimate(timing.Params.load().replace(tuition=5), starts=0).interval(
            cheaper, draws=draws
        )


@pytest.mark.slow
def test_the_recorded_monte_carlo_covers_and_can_be_rerun():
    found = searches("coverage").set_index("result")
    assert found[["delta", "bootstrap"]].stack().between(0.90, 0.98).all()
    again = coverage.sample(0)
    assert ((again["estimate"] - found["true"]).abs() < 4 * found["sd"]).all()
    np.testing.assert_allclose(again["se"], found["mean_se"], rtol=0.5)


TESTED_ELSEWHERE = {"coverage", "profile_intervals", "policies", "recovery", "nsfg_fit"}
TESTED_ELSEWHERE |= set(extensions.STEPS)


# Some searches end there.
@pytest.mark.filterwarnings("ignore:.*at the top of the asset grid")
@pytest.mark.parametrize("step", sorted(set(STEPS) - TESTED_ELSEWHERE))
def test_stored_searches_are_what_todays_model_gives(step):
    row = searches(step).iloc[-1]
    found = (results if "taste: attendance" in row else headlines)(params_of(row))
    np.testing.assert_allclose(found, row[found.index].astype(float), atol=0.01)


def test_shapley_parts_add_up_and_ignore_a_block_that_does_not_change():
    before = timing.Params.load()
    after = before.replace(tuition=5, meet_hs=0.3, control_q1_14=2)
    blocks = {"fees": "tuition", "control": "control_*", "work": "work_*"}
    parts = timing.shapley(before, after, blocks, asset_points=12, asset_top=2_000)
    whole = timing.compare(before, after, asset_points=12, asset_top=2_000)
    np.testing.assert_allclose(
        parts.sum(), whole["changed"] - whole["baseline"], atol=1e-12
    )
    assert (parts.loc["work"] == 0).all()
    assert parts["births_by_18"]["control"] < 0 < parts["attendance"]["fees"]
    with pytest.raises(InputError, match="tuition is in two blocks"):
        timing.shapley(before, after, {"a": "tuition", "b": "tu*"})


def test_the_ledger_keeps_the_rules(keeps_the_rules, out):
    keeps_the_rules("timing", pd.read_csv(out / "timing" / "ledger.csv"))

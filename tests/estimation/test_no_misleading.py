"""Inference that could mislead gives the right answer, a flag or a refusal."""

import shutil
import sys

import numpy as np
import pandas as pd
import pytest

from fertmodel import InputError, ModelWarning
from fertmodel.estimation import Problem, search
from fertmodel.estimation.inference import beyond_reach

QUIET = {"progress": False, "workers": 1}
NAMES, SLOPES = list("abcde"), np.array([[1, 0], [0, 1], [1, 1], [1, -1], [2, 1.0]])
DATA = np.array([1.1, 1.9, 3.3, -0.7, 3.8])
COVARIANCE = 0.01 * 0.6 ** np.abs(np.subtract.outer(range(5), range(5)))


def linear(units=1.0, data=DATA, covariance=COVARIANCE, slopes=SLOPES, start=0.5):
    units = units * np.ones(5)
    return Problem(
        lambda p: pd.Series(units * (slopes @ [p["x"], p["y"]]), NAMES),
        dict.fromkeys("xy", start),
        dict.fromkeys("xy", (-10, 10)),
        pd.Series(units * data, NAMES),
        "optimal",
        covariance=pd.DataFrame(covariance * np.outer(units, units), NAMES, NAMES),
    )


def x_of(params):
    return params["x"]


@pytest.mark.parametrize("seed", range(5))
def test_optimal_weights_and_draws_do_not_depend_on_the_units(seed):
    units = 10 ** np.random.default_rng(seed).uniform(-9, 9, 5)
    found = search(linear(units), tolerance=1e-9, **QUIET)
    weighted = SLOPES.T @ np.linalg.inv(COVARIANCE)
    errors = np.sqrt(np.linalg.inv(weighted @ SLOPES).diagonal())
    right = np.column_stack(
        [np.linalg.solve(weighted @ SLOPES, weighted @ DATA), errors]
    )
    np.testing.assert_allclose(
        found.standard_errors()[["estimate", "se"]], right, rtol=1e-4
    )
    np.testing.assert_allclose(
        found.bootstrap(40, workers=1)[["x", "y"]].std(), errors, rtol=0.4
    )


def test_large_entries_do_not_hide_an_impossible_covariance():
    impossible = np.eye(5)
    impossible[0, 1] = impossible[1, 0] = 1.5
    with pytest.raises(InputError, match="positive semi-definite"):
        linear(np.array([1e-3, 1e-3, 1, 1, 1e3]), covariance=impossible)


def test_a_profile_that_finds_a_better_fit_says_so():
    best = search(linear(), tolerance=1e-9, **QUIET)
    off = search(linear(start=1.4), starts=0)
    found = off.interval(x_of, method="profile", workers=1)
    assert found["flag"].item().startswith("not at a minimum: a better fit")
    assert found.attrs["better"] == pytest.approx(best.params, rel=0.01)
    assert best.interval(x_of, method="profile", workers=1)["flag"].item() == ""
    with pytest.warns(ModelWarning, match="the fit is better at x = 1"):
        off.profile("x", [1, 3])


@pytest.mark.parametrize("method", ["delta", "profile"])
def test_a_result_with_no_slope_is_flagged_and_a_constant_is_not(method):
    found = search(linear(data=SLOPES @ [0, 1]), tolerance=1e-9, **QUIET)
    rows = found.interval(
        lambda p: [p["x"] ** 2, 7.0, p["y"]], method=method, workers=1
    )
    assert [flag[:8] for flag in rows["flag"]] == ["no slope", "", ""]


def test_draws_that_cannot_move_a_parameter_say_so_and_it_is_named_beforehand():
    problem = linear(slopes=SLOPES * [0, 1])
    assert beyond_reach(problem) == ["x"] and beyond_reach(linear()) == []
    assert len(beyond_reach(linear(slopes=SLOPES[:, [0, 0]]))) == 1
    found = search(problem, **QUIET).interval(x_of, draws=40, workers=1)
    assert found["flag"].item() == "the draws do not move it"


def test_another_estimates_draws_are_refused_however_they_come(tmp_path):
    first, near, far = (
        search(linear(data=DATA + gap), **QUIET) for gap in (0, 0.01, 1)
    )
    table = first.bootstrap(40, out=tmp_path / "a", workers=1)
    copied = shutil.copy(tmp_path / "a/draws.csv", tmp_path / "copy.csv")
    bare = pd.DataFrame(table.to_dict())
    for draws in (table, tmp_path / "a", copied, pd.read_csv(copied), bare):
        assert first.interval(x_of, draws=draws)["flag"].item() == ""
        with pytest.raises(InputError, match="from an estimate that differs"):
            (far if draws is bare else near).interval(x_of, draws=draws)


def test_a_worker_with_another_version_of_the_model_is_refused(tmp_path, monkeypatch):
    from distributed import Client, LocalCluster

    source = "SLOPE = 2\ndef moments(p): return {'a': SLOPE * p['x']}\n"
    (tmp_path / "her_model.py").write_text(source, encoding="utf-8")
    monkeypatch.syspath_prepend(tmp_path)
    import her_model

    problem = Problem(her_model.moments, {"x": 0.0}, {"x": (-9, 9)}, {"a": 1.0})
    options = {"threads_per_worker": 1, "host": "127.0.0.1", "dashboard_address": None}
    with LocalCluster(n_workers=1, **options) as cluster, Client(cluster) as client:
        (worker,) = client.run(exec, "import her_model")
        her_model.SLOPE = 3  # which makes no difference at the start
        with pytest.raises(InputError, match=f"worker at {worker} .* another version"):
            search(problem, scheduler=cluster.scheduler_address, progress=False)
    del sys.modules["her_model"]

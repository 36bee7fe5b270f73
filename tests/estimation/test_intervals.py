"""Intervals and tests of fit: against closed forms, and by how often they hold in Monte Carlo."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
import statsmodels.api as sm
from scipy.stats import chi2

from fertmodel import InputError, ModelWarning
from fertmodel.estimation import Free, Loss, Problem, search
from fertmodel.models import mobility

QUIET = {"progress": False, "workers": 1}
NAMES = pd.Index([f"m{i}" for i in range(10)])
T = np.linspace(0, 3, 10)
X = pd.DataFrame({"a": 1.0, "b": T, "c": T**2}, NAMES)
# Errors that grow along the moments, and are correlated between neighbours.
SIZES = np.linspace(0.02, 0.08, 10)
SIGMA = pd.DataFrame(np.outer(SIZES, SIZES) * 0.5 ** abs(T[:, None] - T), NAMES, NAMES)


def noise(seed):
    return np.random.default_rng(seed).multivariate_normal(np.zeros(10), SIGMA)


def linear(seed=0, loss="sse", free="abc", c=0.3):
    def moments(p):
        return pd.Series(X.to_numpy() @ [p[name] for name in X], NAMES)

    truth = {"a": 1.0, "b": 2.0, "c": c}
    box, targets = dict.fromkeys(free, (-9, 9)), moments(truth) + noise(seed)
    problem = Problem(moments, truth | {"c": 0.0}, box, targets, loss, covariance=SIGMA)
    return search(problem, tolerance=1e-6, **QUIET)


def ratio(p):
    return p["a"] / p["b"]


def test_optimal_weights_give_generalised_least_squares_and_hansens_j():
    ours = linear(loss="optimal")
    theirs = sm.GLS(ours.fit["data"], X, sigma=SIGMA).fit(cov_type="fixed scale")
    np.testing.assert_allclose(
        ours.standard_errors()["estimate"], theirs.params, rtol=1e-4
    )
    np.testing.assert_allclose(ours.standard_errors()["se"], theirs.bse, rtol=1e-6)
    assert ours.loss == pytest.approx(theirs.ssr)
    for found in (ours, linear(loss="sse")):  # the test does not depend on the weights
        assert list(found.fit_test()) == pytest.approx(
            [theirs.ssr, 7, chi2.sf(theirs.ssr, 7)]
        )
    worst = (theirs.resid / SIZES).abs().idxmax()
    assert ours.misses()["z"].iloc[0] == pytest.approx(
        -(theirs.resid / SIZES)[worst], rel=1e-3
    )

    nested = linear(loss="optimal", c=0.02).nested_test(
        linear(loss="optimal", free="ab", c=0.02)
    )
    assert nested["critical"] == pytest.approx(chi2.isf(0.05, 1), rel=0.02)
    assert nested["p_value"] == pytest.approx(chi2.sf(nested["fall"], 1), abs=0.005)
    assert nested["se"] == pytest.approx(2 * nested["fall"] ** 0.5, rel=1e-3)


@pytest.mark.slow
def test_the_three_methods_agree_in_a_linear_model_under_any_weights():
    found = linear(loss=Loss(constant=1))
    ols = np.linalg.pinv(X)
    error = np.sqrt([1, 2, 0] @ ols @ SIGMA.to_numpy() @ ols.T @ [1, 2, 0])
    for method, slack in {"delta": 1e-3, "profile": 0.01, "bootstrap": 0.15}.items():
        row = found.interval(
            lambda p: p["a"] + 2 * p["b"], method=method, workers=1
        ).loc["value"]
        reach = [row["estimate"] - row["low"], row["high"] - row["estimate"]]
        assert reach == pytest.approx([1.96 * error] * 2, rel=slack)
        assert row["flag"] == ""


@pytest.mark.slow
def test_the_profile_of_a_weak_ratio_is_fiellers_interval():
    def weak(errors):
        moments = {"a": 1.0, "b": 0.5}
        return search(
            Problem(
                dict,
                moments,
                dict.fromkeys("ab", (-9, 9)),
                moments,
                "inverse_variance",
                covariance=errors,
            ),
            **QUIET,
        )

    found = (
        weak({"a": 0.1, "b": 0.2})
        .interval(ratio, method="profile", workers=2)
        .loc["value"]
    )
    z2 = chi2.isf(0.05, 1)
    fieller = sorted(np.roots([0.5**2 - z2 * 0.2**2, -2 * 0.5, 1 - z2 * 0.1**2]))
    assert [found["low"], found["high"]] == pytest.approx(fieller, rel=0.05)
    unbounded = weak({"a": 0.1, "b": 0.4}).interval(ratio, method="profile", workers=1)
    assert unbounded["flag"].item() == "not bounded on one side"


@pytest.mark.slow
def test_nominal_95_percent_intervals_cover_parameters_and_a_counterfactual():
    """The mobility model on synthetic targets: its own moments plus noise."""
    truth = mobility.Params.load()
    free = ["productivity", "luck_sd", "inheritance", "taste_mean"]
    exact = mobility.solve(truth).moments()
    errors = 0.02 * exact.abs()

    def results(p):
        cheaper = mobility.solve(p.replace(cost_poor=p.cost_rich)).moments()
        return {name: p[name] for name in free} | {"effect": cheaper["unintended_all"]}

    rng, true, covered = np.random.default_rng(0), pd.Series(results(truth)), []
    for _ in range(250):
        targets = exact + errors * rng.standard_normal(exact.size)
        found = mobility.estimate(
            truth,
            free=free,
            targets=targets,
            covariance=errors,
            loss="sse",
            starts=1,
            tolerance=1e-3,
            **QUIET,
        ).interval(results)
        covered.append(true.between(found["low"], found["high"]))
    assert pd.DataFrame(covered).mean().between(0.90, 0.98).all()


@pytest.mark.slow
def test_the_bootstrap_covers_and_the_tests_reject_a_true_model_one_time_in_twenty():
    """One draw for each sample, pooled, stands for many draws for each."""
    gaps, drawn, rejected = [], [], []
    for seed in range(300):
        found = linear(seed, c=0.0)
        draw = found.bootstrap(1, seed=1000 + seed).iloc[0]
        gaps.append(ratio(found.params) - 0.5)
        drawn.append(ratio(draw) - ratio(found.params))
        nested = found.nested_test(linear(seed, free="ab", c=0.0))
        rejected.append([found.fit_test()["p_value"] < 0.05, nested["p_value"] < 0.05])
    low, high = np.quantile(drawn, [0.025, 0.975])
    assert 0.90 <= pd.Series(gaps).between(-high, -low).mean() <= 0.98
    assert np.mean(rejected, axis=0) == pytest.approx([0.05, 0.05], abs=0.03)


@pytest.mark.slow
def test_draws_run_in_parallel_resume_and_serve_again(tmp_path):
    found = linear()
    whole = found.bootstrap(45, workers=1)
    assert list(whole) == ["loss", "a", "b", "c"]
    found.bootstrap(5, out=tmp_path, workers=1)
    pd.testing.assert_frame_equal(found.bootstrap(45, out=tmp_path, workers=2), whole)
    assert set(pd.read_csv(tmp_path / "draws.csv")["status"]) == {"converged"}

    expected = found.interval(ratio, draws=whole)
    assert expected["flag"].item() == ""
    pd.testing.assert_frame_equal(found.interval(ratio, draws=tmp_path), expected)
    saved = pd.read_csv(tmp_path / "draws.csv").rename(columns=str.upper)
    saved.to_csv(
        tmp_path / "excel.csv", sep=";", decimal=",", encoding="utf-16", index=False
    )
    pd.testing.assert_frame_equal(
        found.interval(ratio, draws=tmp_path / "excel.csv"), expected
    )
    assert (
        found.interval(ratio, draws=whole[:9])["flag"].item()
        == "too few draws for this level"
    )
    with pytest.raises(InputError, match="other targets"):
        found.bootstrap(5, out=tmp_path, seed=1)
    with pytest.raises(InputError, match="estimate that differs in"):
        linear(1).interval(ratio, draws=whole)


def test_draws_that_do_not_converge_are_counted():
    def stepped(p):
        return pd.Series(np.round(p["a"], 3), NAMES)

    problem = Problem(
        stepped, {"a": 1.0}, {"a": (-9, 9)}, stepped({"a": 1.0}), covariance=SIGMA
    )
    with pytest.warns(ModelWarning, match="3 of 3 draws did not converge"):
        search(problem, starts=0).bootstrap(3, workers=1)


def test_an_interval_says_when_it_cannot_be_trusted():
    found = linear()
    summed = replace(
        found._problem, moments=lambda p: X["a"] * (p["a"] + p["c"]) + X["b"] * p["b"]
    )
    rows = search(summed, **QUIET).interval(
        lambda p: {"a": p["a"], "sum": p["a"] + p["c"]}
    )
    assert list(rows["flag"]) == ["not identified", ""]
    assert list(np.isinf(rows["high"])) == [True, False]
    assert (
        search(found._problem, starts=0).interval(ratio)["flag"].item()
        == "not at a minimum"
    )
    held = replace(found._problem, free=found._problem.free | {"a": Free(1.5, 9, 2)})
    assert search(held, **QUIET).interval(ratio)["flag"].item() == "depends on a bound"
    table = found.interval(
        lambda p: pd.DataFrame({"x": [p["a"], np.nan], "y": [1.0, p["b"]]})
    )
    assert list(table["flag"]) == ["", "", "no value", ""]

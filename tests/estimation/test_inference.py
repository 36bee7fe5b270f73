"""Standard errors and sensitivity against the closed forms of linear regression."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
import statsmodels.api as sm

from fertmodel import InputError
from fertmodel.estimation import Free, Loss, Problem, search

RNG = np.random.default_rng(1)
NAMES = [f"m{i}" for i in range(12)]
X = pd.DataFrame(RNG.uniform(0.5, 2, (12, 3)), NAMES, ["a", "b", "c"])
ERRORS = pd.Series(RNG.uniform(0.02, 0.1, 12), NAMES)
Y = X @ np.array([1.0, 2.0, 0.5]) + ERRORS * RNG.standard_normal(12)
LINEAR = Problem(
    lambda p: X @ pd.Series(p)[X.columns],
    {"a": 1.0, "b": 1.0, "c": 1.0},
    {
        "a": Free(-9, 9, 1, unit=0.3),
        "b": Free(0.01, 99, 1),
        "c": Free(-9, 9, 1, unit=2),
    },
    Y,
    Loss(constant=ERRORS.to_dict()),
    covariance=pd.DataFrame(np.diag(ERRORS**2), NAMES, NAMES),
)


def fitted(problem):
    return search(problem, tolerance=1e-10, progress=False)


@pytest.mark.slow
def test_weighted_least_squares():
    theirs = sm.WLS(Y, X, weights=ERRORS**-2).fit(cov_type="fixed scale")
    ours = fitted(LINEAR)
    np.testing.assert_allclose(
        ours.standard_errors()["estimate"], theirs.params, rtol=1e-5
    )
    np.testing.assert_allclose(ours.standard_errors()["se"], theirs.bse, rtol=1e-5)
    np.testing.assert_allclose(ours.jacobian(), X, rtol=1e-6)
    np.testing.assert_allclose(
        ours.bootstrap(60, rounds=1)[X.columns].std(), theirs.bse, rtol=0.3
    )
    profile = ours.profile("a", [theirs.params["a"] + theirs.bse["a"]])
    # A χ² rises by one.
    assert profile["loss"].item() - ours.loss == pytest.approx(1, abs=1e-3)


@pytest.mark.parametrize("loss", [Loss(of_model=1, constant=0.01), Loss(of_data=1)])
def test_sensitivity_predicts_a_re_estimate_under_relative_losses(loss):
    problem = replace(LINEAR, loss=loss, targets=X @ np.array([1.0, 2.0, 0.5]))
    before = fitted(problem)
    after = fitted(
        replace(problem, targets=problem.targets + 0.001 * (Y.index == "m3"))
    )
    moved = (pd.Series(after.params) - pd.Series(before.params)) / 0.001
    np.testing.assert_allclose(before.sensitivity()["m3"], moved, atol=0.005)


def test_what_is_not_identified_or_on_a_bound_gets_a_flag_and_no_error():
    summed = replace(
        LINEAR, moments=lambda p: X["a"] * (p["a"] + p["c"]) + X["b"] * p["b"]
    )
    found = fitted(summed)
    errors = found.standard_errors()
    assert list(errors["flag"]) == ["not identified", "", "not identified"]
    assert list(errors["se"].isna()) == [True, False, True]
    assert found.directions().loc[1, "b"] == pytest.approx(0, abs=1e-6)

    bounded = fitted(
        replace(LINEAR, free=LINEAR.free | {"a": Free(1.5, 9, 2)})
    ).standard_errors()
    assert bounded["flag"]["a"] == "on a bound"
    assert np.isnan(bounded["se"]["a"])

    few = fitted(replace(LINEAR, targets=Y[:2])).standard_errors()
    assert set(few["flag"]) == {"not identified"}


def test_errors_need_a_covariance():
    with pytest.raises(InputError, match="covariance="):
        fitted(replace(LINEAR, covariance=None)).standard_errors()

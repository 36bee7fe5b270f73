"""'Converged' means a minimum, and a search that cannot find one says so."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from scipy.optimize import least_squares

from fertmodel import ModelWarning
from fertmodel.estimation import Free, Loss, Problem, search

QUIET = {"progress": False, "workers": 1}
WIDE = Free(-50, 50, 0, unit=1)


def problem_of(residuals, start, box=WIDE):
    names = [f"x{i}" for i in range(len(start))]
    return Problem(
        lambda p: pd.Series(residuals(np.array([p[name] for name in names]))) + 1,
        dict(zip(names, start, strict=True)),
        dict.fromkeys(names, box),
        pd.Series(np.ones(len(residuals(np.array(start, float))))),
        Loss(constant=1),
    )


def test_follows_a_long_curved_valley_to_its_end():
    found = search(
        problem_of(lambda x: [1000 * (x[1] - x[0] ** 2), 1 - x[0]], [-1.2, 1]), **QUIET
    )
    assert found.status == "converged"
    assert list(found.params.values()) == pytest.approx([1, 1], abs=1e-5)


@pytest.mark.parametrize("seed", range(8))
def test_scipy_cannot_improve_on_a_converged_fit(seed):
    """Sums of exponentials have weak directions, and noise leaves residuals."""
    rng, t = np.random.default_rng(seed), np.linspace(0, 3, 25)
    data = np.exp(-np.outer(t, rng.uniform(0.3, 4, 4))).sum(axis=1) + rng.normal(
        0, 0.02, t.size
    )

    def residuals(rates):
        return np.exp(-np.outer(t, rates)).sum(axis=1) - data

    found = search(
        problem_of(residuals, rng.uniform(0.6, 3, 4), Free(0.5, 3, 1)), **QUIET
    )
    polished = least_squares(residuals, list(found.params.values()), bounds=(0.5, 3))
    assert found.status == "converged"
    assert found.starts["gain"][0] <= 1e-3
    assert 2 * polished.cost > 0.998 * found.loss


def test_a_minimum_in_a_crease_is_found_and_passes():
    def residuals(x):
        return [1 + 3 * abs(x[0] - 2 * x[1]), x[0] + x[1] - 3]

    found = search(replace(problem_of(residuals, [0, 3]), step=1e-6), **QUIET)
    assert found.status == "converged"
    assert found.loss == pytest.approx(1, abs=2e-3)


def test_running_out_of_rounds_is_not_converging():
    valley = problem_of(lambda x: [1e4 * (x[1] - np.sin(3 * x[0])), 20 - x[0]], [0, 0])
    found = search(valley, rounds=1, **QUIET)
    assert found.status == "stopped"
    assert found.starts["gain"][0] > 0.01


def test_a_start_at_the_foot_of_a_cliff_has_stalled():
    with pytest.warns(ModelWarning, match="stalled.*no step finds it"):
        found = search(
            problem_of(lambda x: [3 - x[0] + 99 * (x[0] > 1), 0.1], [0]), **QUIET
        )
    assert found.status == "stalled"
    assert "stalled" in repr(found)


def simulated(shocks):
    """A probit's shares, with a mean of 0.4 and a spread of 1.5 behind the targets."""

    def moments(p):
        return {
            f"below {c}": np.mean(p["mean"] + p["sd"] * shocks() < c)
            for c in (-1, 0, 1, 2)
        }

    targets = {
        "below -1": 0.1753,
        "below 0": 0.3949,
        "below 1": 0.6554,
        "below 2": 0.8569,
    }
    return Problem(
        moments, {"mean": 0.0, "sd": 1.0}, {"mean": (-4, 4), "sd": (0.1, 9)}, targets
    )


@pytest.mark.parametrize("women", [200, 2_000, 20_000])
@pytest.mark.parametrize("seed", range(4))
def test_simulated_moments_warn_and_the_advice_works(seed, women):
    fixed = np.random.default_rng(seed).standard_normal(women)
    problem = simulated(lambda: fixed)
    with pytest.warns(ModelWarning, match="stalled.*step"):
        assert search(problem, **QUIET).status == "stalled"
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr("fertmodel.estimation.multistart.warn", print)
        found = search(replace(problem, step=0.1), **QUIET)
    assert found.params == pytest.approx({"mean": 0.4, "sd": 1.5}, abs=6 / women**0.5)


@pytest.mark.slow
def test_fresh_draws_in_every_call_are_named_as_the_cause():
    rng = np.random.default_rng(0)
    with pytest.warns(ModelWarning, match="fix the random seed"):
        found = search(simulated(lambda: rng.standard_normal(1000)), **QUIET)
    assert found.status == "stalled"


@pytest.mark.parametrize("method", ["least_squares", "differential_evolution"])
def test_a_flat_loss_is_not_converged(method):
    with pytest.warns(ModelWarning, match="do not respond"):
        found = search(problem_of(lambda x: [1.0, 2.0], [0, 0]), method=method, **QUIET)
    assert found.status == "stalled"


def test_a_parameter_on_a_plateau_finds_its_edge():
    share = problem_of(
        lambda x: [x[0] - 1, 1 / (1 + np.exp(-5 * (x[1] + 9))) - 0.3], [0, 0]
    )
    assert search(share, **QUIET).loss < 1e-12


def test_a_huge_miss_that_nothing_moves_hides_no_gain():
    def residuals(x):
        return [200.0, 10 * (x[1] - x[0] ** 2), 1 - x[0], 0.1 * x[0] - 0.1]

    found = search(problem_of(residuals, [-1.2, 1]), **QUIET)
    assert found.status == "converged"
    assert list(found.params.values()) == pytest.approx([1, 1], abs=1e-3)


def test_a_plateau_that_no_single_parameter_can_leave_is_not_converged():
    def residuals(x):
        return [x[0] - 1, 50 * (1 - np.exp(-((x[1] - 30) ** 2) - (x[2] - 30) ** 2))]

    with pytest.warns(ModelWarning, match="start elsewhere, or free other"):
        assert search(problem_of(residuals, [0, 0, 0]), **QUIET).status == "stalled"


def test_steps_hidden_beside_a_smooth_moment_are_noticed():
    mixed = problem_of(lambda x: [x[0], np.round(200 * x[0] + 0.25) / 200 - 1], [0])
    with pytest.warns(ModelWarning, match="do not respond"):
        assert search(mixed, **QUIET).status == "stalled"


def test_a_bound_is_a_minimum_and_is_flagged_everywhere(tmp_path):
    found = search(
        problem_of(lambda x: [x[0] - 60, x[1] - 1], [0, 0]), out=tmp_path, **QUIET
    )
    assert (found.status, found.on_bounds) == ("converged", ["x0"])
    assert "on a bound: x0" in repr(found)
    assert '"on_bounds": [\n  "x0"' in (tmp_path / "run.json").read_text(
        encoding="utf-8"
    )

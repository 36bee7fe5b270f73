"""The arguments that every model's `estimate` shares, tried on the timing model."""

import numpy as np
import pandas as pd
import pytest

from fertmodel import InputError
from fertmodel.models import timing

P = timing.Params.load("extended")
QUICK = {"starts": 1, "progress": False, "asset_points": 12}


def test_recovers_the_parameters_behind_the_models_own_moments():
    names = [
        "meet_hs",
        "meet_college",
        "control_q3_step_14",
        "control_q2_step_22",
        "risk_decline",
    ]
    names += [
        "child_utility",
        "work_college_30",
        "work_shift_58",
        "invest_hs",
        "shock_graduation",
    ]
    rng = np.random.default_rng(0)
    truth = P.replace(**{name: P[name] * rng.uniform(0.7, 1.3) for name in names})
    targets = timing.solve(truth, asset_points=12).moments()
    found = timing.estimate(P, free=names, targets=targets, **QUICK)
    assert found.loss < 1e-6
    assert dict(found.params) == pytest.approx(dict(truth), rel=0.02, abs=1e-5)


def test_a_users_file_gives_the_targets_and_their_weights(tmp_path):
    text = "Moment;Value;SE\nmarried_hs_22;0,60;0,001\nmarried_hs_26;0,95;0,5\n"
    (path := tmp_path / "mine.csv").write_text(text, encoding="utf-16")
    found = timing.estimate(
        P, free="meet_hs", targets=path, loss="inverse_variance", **QUICK
    )
    assert list(found.fit.index) == ["married_hs_22", "married_hs_26"]
    assert found.fit["model"]["married_hs_22"] == pytest.approx(0.60, abs=1e-4)
    assert 0 < found.standard_errors()["se"]["meet_hs"] < 0.002


def test_parameters_can_be_fixed_tied_and_given_bounds():
    found = timing.estimate(
        P,
        free={"meet_*": (0.1, 0.3)},
        fixed="meet_dropout",
        tied={"meet_college": "meet_hs"},
        **QUICK,
    )
    assert found.params == P.replace(
        meet_hs=found.params.meet_hs, meet_college=found.params.meet_hs
    )
    assert found.params.meet_hs == pytest.approx(0.3)


def test_the_losses_are_the_papers():
    data, model = timing.paper_moments()["data"], timing.solve(P).moments()
    for name, scale in (("paper", model + 0.01), ("sse", data)):
        expected = (((model - data) / scale) ** 2).sum()
        assert timing.estimate(P, loss=name, starts=0).loss == pytest.approx(expected)


@pytest.mark.parametrize(
    "options, message",
    [
        ({"free": "meat_hs"}, "did you mean 'meet_hs'"),
        ({"free": "last_work_age"}, "whole steps"),
        ({"free": {"meet_hs": (0.2, 1.4)}}, "meet_hs .* not 1.4"),
        ({"free": "meet_hs", "fixed": "meet_*"}, "no parameter is left"),
        ({"tied": {"meet_hs": "nothing"}}, "unknown parameter 'nothing'"),
        ({"targets": {"maried_hs_22": 0.5}}, "did you mean 'married_hs_22'"),
        ({"targets": {"married_hs_22": None}}, "married_hs_22 must be a finite"),
        ({"targets": {"married_hs_22": 0.0}, "loss": "sse"}, "divides by zero"),
        (
            {"targets": {"married_hs_22": 0.5}, "loss": "inverse_variance"},
            "needs the targets' errors",
        ),
        ({"covariance": pd.DataFrame([[1, 2], [2, 1]])}, "positive semi-definite"),
        ({"loss": "papers"}, "did you mean 'paper'"),
        ({"strats": 2}, "did you mean 'starts'"),
        ({"method": "newton"}, "unknown method"),
    ],
)
def test_mistakes_are_named(options, message):
    with pytest.raises(InputError, match=message):
        timing.estimate(P, **options)


def test_a_flat_direction_is_flagged_although_differencing_blurs_it():
    """Scaling the cost of effort and every η together changes no moment."""
    found = timing.estimate(
        P, free=["effort_cost", "control_*", "control_q1_*", "meet_*"], starts=0
    )
    errors = found.standard_errors()
    assert set(errors["flag"][["effort_cost", "control_q1_14"]]) == {"not identified"}
    assert errors["se"][["effort_cost", "control_q1_14"]].isna().all()
    assert errors["flag"]["meet_hs"] == ""

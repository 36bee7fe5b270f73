"""What users give a `Problem` or a model's `estimate`: the same forms, or one clear refusal."""

import numpy as np
import pandas as pd
import pytest

from fertmodel import InputError
from fertmodel.estimation import Free, Loss, Problem, search
from fertmodel.models import timing

QUIET = {"progress": False, "workers": 1}
TARGETS, ERRORS = {"x": 1.0, "y": 2.0}, {"x": 0.1, "y": 0.2}
WEIGHTS = pd.DataFrame([[100.0, 0], [0, 25]], ["x", "y"], ["x", "y"])
GIVEN = {
    "moments": lambda p: {"x": p["a"], "y": p["a"]},
    "params": {"a": 0.5},
    "free": {"a": (0, 5)},
    "targets": TARGETS,
    "loss": "inverse_variance",
    "covariance": ERRORS,
}


def test_every_form_gives_the_precision_weighted_mean(tmp_path):
    (tmp_path / "targets.csv").write_text(
        "name,value,se\nx,1,0.1\ny,2,0.2\n", encoding="utf-8"
    )
    WEIGHTS.to_csv(tmp_path / "weights.csv", index_label="name")
    for form in [
        {},
        {"free": {"a": [0.1, 5]}, "params": pd.Series({"a": 1})},
        {"free": {"a": Free(0.1, 5, 1)}, "targets": pd.Series(TARGETS)},
        {"targets": tmp_path / "targets.csv", "covariance": None},
        {"loss": "optimal", "covariance": pd.Series(ERRORS)},
        {"loss": Loss(constant=pd.Series(ERRORS))},
        {"loss": WEIGHTS.iloc[::-1]},
        {"loss": str(tmp_path / "weights.csv")},
    ]:
        found = search(Problem(**GIVEN | form), **QUIET).standard_errors().loc["a"]
        assert [found["estimate"], found["se"]] == pytest.approx(
            [1.2, 125**-0.5], rel=1e-3
        ), form


def test_files_serve_moments_whose_names_have_capitals(tmp_path):
    (tmp_path / "targets.csv").write_text("name,value\nX,1\nY,2\n", encoding="utf-8")
    (tmp_path / "matrix.csv").write_text(
        "name;X;Y\nX;1,5;0\nY;0;1,5\n", encoding="utf-8"
    )
    files = {"targets": tmp_path / "targets.csv"} | dict.fromkeys(
        ("loss", "covariance"), tmp_path / "matrix.csv"
    )
    problem = Problem(
        **GIVEN | files | {"moments": lambda p: {"X": p["a"], "Y": p["a"]}}
    )
    found = search(problem, **QUIET).standard_errors().loc["a"]
    assert [found["estimate"], found["se"]] == pytest.approx([1.5, 0.75**0.5], rel=1e-3)


@pytest.mark.parametrize(
    "form, cause",
    [
        ({"moments": TARGETS}, "moments must be a function"),
        ({"moments": lambda p: [1, 2]}, "moments need names"),
        ({"params": [0.5]}, "params must be a dict"),
        ({"params": {"a": "one"}}, "a must start at a number"),
        ({"free": ["a"]}, r"free must be a dict of names and their \(low, high\)"),
        ({"free": {"a": 3}}, "a needs bounds"),
        ({"free": {"a": ("0", "1")}}, "a needs bounds"),
        ({"free": {"a": (0, np.inf)}}, "finite bounds"),
        ({"free": {"a": (2, 1)}}, "low below high"),
        ({"free": {"b": (0, 1)}}, "unknown parameter 'b'"),
        ({"targets": [1.0, 2.0]}, "targets need names"),
        ({"targets": WEIGHTS}, "one column"),
        ({"targets": {"x": "many"}}, "target x must be a finite number"),
        ({"targets": {"z": 1}, "loss": "sse"}, "unknown moment 'z'"),
        ({"loss": "inverse-variance"}, "did you mean 'inverse_variance'"),
        ({"loss": np.eye(2)}, "targets' names on both sides"),
        ({"loss": Loss("one")}, "a Loss takes numbers"),
        (
            {"loss": WEIGHTS.loc[["x"], ["x"]]},
            "weighting matrix has no row for the target y",
        ),
        ({"loss": WEIGHTS - 90}, "positive semi-definite"),
        ({"loss": 0 * WEIGHTS}, "no target any weight"),
        ({"loss": "optimal", "covariance": 0 * WEIGHTS + 1}, "has no inverse"),
        ({"covariance": None}, "needs the targets' errors"),
        ({"covariance": np.eye(2)}, "standard errors need names"),
        ({"covariance": {"x": -1, "y": 1}}, "standard error of x"),
        ({"tied": ["a"]}, "tied must be a dict"),
        ({"step": 0}, "step must be a number"),
    ],
)
def test_anything_else_is_refused_by_its_cause(form, cause):
    with pytest.raises(InputError, match=cause):
        search(Problem(**GIVEN | form), **QUIET)


def test_a_checkpoint_under_other_weights_is_refused(tmp_path):
    for _ in range(2):
        search(Problem(**GIVEN | {"loss": WEIGHTS}), out=tmp_path, **QUIET)
    for other in (2 * WEIGHTS, WEIGHTS + np.array([[0, 9], [9, 0]])):
        with pytest.raises(InputError, match="other loss"):
            search(Problem(**GIVEN | {"loss": other}), out=tmp_path, **QUIET)


def test_a_further_moment_joins_the_shipped_targets_and_their_errors():
    def childless(solution):
        return {"childless": 1 - solution.outcomes()["all"]["ever_mother"]}

    params = timing.Params.load()
    wanted = childless(
        timing.solve(params.replace(childless_hs=params.childless_hs + 0.002))
    )
    options = {
        "free": "childless_hs",
        "further_moments": childless,
        "starts": 1,
        **QUIET,
    }
    alone = timing.estimate(params, targets=wanted, **options)
    assert alone.params.childless_hs == pytest.approx(params.childless_hs + 0.002)

    both = timing.estimate(
        params, targets=["paper", wanted], covariance={"childless": 0.01}, **options
    ).misses()
    assert both["se"]["childless"] == 0.01
    assert (
        both["se"]["attend_q1"] == timing.covariance()["attend_q1"]["attend_q1"] ** 0.5
    )
    with pytest.raises(InputError, match="no further moment has a target"):
        timing.estimate(params, **options)
    with pytest.raises(InputError, match="already has a moment attend_q1"):
        timing.estimate(params, further_moments=lambda solution: {"attend_q1": 0.1})

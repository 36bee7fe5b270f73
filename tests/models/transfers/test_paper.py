"""The shipped sets against the paper, on its 10 × 10 grid."""

from functools import cache

import numpy as np
import pytest

from fertmodel.models import transfers
from fertmodel.models.transfers.params import PAPER

TABLE_4 = transfers.paper_moments()
BOTH = pytest.mark.parametrize("name", ["published", "reestimated"])


@cache
def moments(name):
    return transfers.solve(transfers.Params.load(name)).moments()


@cache
def fertility(name, **changes):
    solution = transfers.solve(transfers.Params.load(name).replace(**changes))
    return solution.outcomes()["completed_fertility"]


def gain(name, **changes):
    return 100 * (fertility(name, **changes) / fertility(name) - 1)


@pytest.mark.parametrize(
    ("name", "column", "work", "children", "age"),
    [
        ("published", "paper", 0.05, 0.09, 1.5),
        ("reestimated", "data", 0.015, 0.015, 0.3),
    ],
)
def test_table_4(name, column, work, children, age):
    gap = (moments(name) - TABLE_4[column]).abs()
    assert list(moments(name).index) == list(TABLE_4.index)
    assert gap.filter(like="_time_").max() <= work
    assert gap.filter(like="children_").max() <= children
    assert gap["age_at_first_birth"] <= age
    assert -0.025 <= moments(name)["cheque_participation"] <= -0.005


def test_completed_fertility():
    assert fertility("published") == pytest.approx(1.553, abs=0.16)
    assert fertility("reestimated") == pytest.approx(1.50, abs=0.03)


@pytest.mark.parametrize(("name", "most"), [("published", 7.5), ("reestimated", 7)])
def test_the_long_run_is_about_half_the_short_run(name, most):
    short, long = 100 * moments(name)["cheque_births"], gain(name, cheque=2500)
    assert 5 <= short <= most
    assert 2.4 <= long <= 3.6
    assert 0.4 <= long / short <= 0.6


@BOTH
def test_the_subsidy_does_less_than_the_cheque_and_a_single_contract_more(name):
    subsidy = gain(name, childcare_subsidy=0.4334)
    assert 1.4 <= subsidy <= 2.5
    assert subsidy < gain(name, cheque=2500) < gain(name, single_contract=1)


def test_the_coarse_grid_is_close_at_the_published_parameters():
    coarse = transfers.solve(
        transfers.Params.load("published"), shock_points=5
    ).moments()
    assert (coarse - moments("published")).drop(
        "age_at_first_birth"
    ).abs().max() < 0.002


def test_a_separate_implementation_agrees_at_the_printed_pay():
    theirs = [0.283, 0.564, 0.345, 0.371, 0.324, 0.469, 0.152, 0.267, 0.506, 0.075]
    found = moments("printed_pay").to_numpy()
    np.testing.assert_allclose(found[:10], theirs, atol=0.0006)
    np.testing.assert_allclose(
        found[10:], [30.46, 0.165, -0.028], atol=0.0006, rtol=0.0002
    )


def test_a_separate_implementation_agrees_at_its_own_estimate():
    values = [
        1.0048,
        0.2949,
        21.5858,
        0.6573,
        0.3292,
        0.1941,
        0.0947,
        0.3529,
        0.2459,
        0.0084,
    ]
    params = transfers.Params.load().replace(
        **dict(zip(PAPER, [*values, -0.0722, 0.3747], strict=True)),
        shock_scale=0.185,
        her_pay_shift=1.4,
        his_pay_shift=1.0,
    )
    np.testing.assert_allclose(
        transfers.birth_response(params), [6.54, 3.09], atol=0.006
    )


def test_estimation_recovers_known_parameters():
    truth = transfers.Params.load()
    targets = transfers.solve(truth, shock_points=1).moments()
    found = transfers.estimate(
        truth.replace(gap_weight=0.3, leisure_weight=0.7),
        free=["gap_weight", "leisure_weight"],
        targets=targets,
        shock_points=1,
        rounds=1,
        workers=1,
        progress=False,
    )
    assert found.params.gap_weight == pytest.approx(truth.gap_weight, rel=1e-4)
    assert found.params.leisure_weight == pytest.approx(truth.leisure_weight, rel=1e-4)

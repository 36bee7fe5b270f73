"""The consumption equivalent against closed forms, and the targets' errors against sampling."""

import numpy as np
import pytest

from fertmodel import InputError
from fertmodel.models import transfers

PARAMS = transfers.Params.load("printed_pay")


def worth(baseline, changed):
    return transfers.consumption_equivalent(baseline, changed, shock_points=2)


@pytest.mark.parametrize("factor", [0.8, 1.1])
def test_scaling_every_sum_of_money_is_worth_that_much(factor):
    p = PARAMS.replace(consumption_curve=1.3, cheque=1000)
    sums = ("cheque", "childcare_cost", "tax_threshold", "tax_mean_income")
    richer = p.replace(
        her_pay_shift=np.log(factor),
        his_pay_shift=np.log(factor),
        **{name: factor * p[name] for name in sums},
    )
    assert list(worth(p, richer)) == pytest.approx([100 * (factor - 1)] * 5, abs=1e-5)


def test_with_log_utility_a_small_cheque_is_worth_its_share_of_consumption():
    """By the envelope theorem, in simulated lives that use no value function."""
    p = PARAMS.replace(consumption_curve=1)
    panel = transfers.solve(p, shock_points=2).simulate(20_000)
    discount = p.discount ** (panel["age"] - 25)
    share = np.average(
        panel["birth"] * 10 / 12 / panel["consumption"], weights=discount
    )
    assert worth(p, p.replace(cheque=10))["all"] == pytest.approx(100 * share, rel=0.02)


def test_mistakes_are_named():
    with pytest.raises(InputError, match="fourfold"):
        worth(PARAMS, PARAMS.replace(her_pay_shift=3, his_pay_shift=3))
    with pytest.raises(InputError, match="expected parameters"):
        worth("published", PARAMS)


@pytest.mark.parametrize("targets", ["data", "paper_model"])
def test_the_shipped_targets_have_the_errors_of_their_assumed_samples(targets):
    options = {"free": "gap_weight", "starts": 0, "shock_points": 1}
    found = transfers.estimate(transfers.Params.load(), targets=targets, **options)
    sizes = transfers.paper_moments()["data"].filter(like="children_")
    draws = (
        np.random.default_rng(0).multinomial(2000, sizes / sizes.sum(), 20_000) / 2000
    )
    np.testing.assert_allclose(
        found._covariance[6:10, 6:10], np.cov(draws.T), rtol=0.15
    )
    assert found.standard_errors()["se"].item() > 0
    with pytest.raises(InputError, match="sampling errors are unknown"):
        transfers.estimate(
            found.params, targets=found.fit["data"], **options
        ).standard_errors()

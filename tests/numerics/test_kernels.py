"""The shared kernels against NumPy, SciPy and brute force."""

import numpy as np
import pytest
from scipy.special import expit

from fertmodel.numerics import simd
from fertmodel.numerics.choice import log_sum
from fertmodel.numerics.egm import NO_SEGMENT, empty_envelope, upper_envelope
from fertmodel.numerics.grids import hermite, share_positive, split_mass, widening_grid

RNG = np.random.default_rng(0)


def test_exp_and_log_agree_with_numpy_to_the_last_places():
    x = np.concatenate([RNG.uniform(-700, 700, 2_000), RNG.normal(0, 1e-3, 500)])
    np.testing.assert_allclose([simd.exp(v) for v in x], np.exp(x), rtol=1e-15)
    np.testing.assert_allclose(
        [simd.log(v) for v in np.exp(x)], np.log(np.exp(x)), rtol=1e-15
    )


def test_exp_and_log_follow_numpy_at_the_edges():
    edges = np.array(
        [np.nan, np.inf, -np.inf, 0, -0.0, -1, 5e-324, 1e-310, 709.7, 710, -740, -746]
    )
    with np.errstate(all="ignore"):
        for ours, theirs in ((simd.exp, np.exp), (simd.log, np.log)):
            np.testing.assert_allclose(
                [ours(x) for x in edges], theirs(edges), 1e-15, 5e-324
            )
        bases = np.array([np.nan, np.inf, 0, 0.3, 7])
        for exponent in (-0.73, 2.5):
            np.testing.assert_allclose(
                simd.power(bases, exponent), bases**exponent, 1e-14
            )


def test_log_sum_is_the_logit_and_its_limits():
    for a, b, scale in zip(
        *RNG.normal(size=(2, 200)), 10 ** RNG.uniform(-4, 2, 200), strict=True
    ):
        expected = scale * np.logaddexp(a / scale, b / scale), expit((b - a) / scale)
        assert log_sum(a, b, scale) == pytest.approx(expected, abs=1e-12)
    assert log_sum(1.0, 2.0, 0.0) == (2.0, 1.0)
    assert log_sum(1.0, -np.inf, 0.3) == (1.0, 0.0)


def test_splitting_keeps_mass_and_its_mean():
    grid, out = widening_grid(10, 9), np.zeros(9)
    places, masses = RNG.uniform(0, 10, (2, 50))
    for place, mass in zip(places, masses, strict=True):
        split_mass(grid, place, mass, out, int(RNG.integers(8)))
    assert (out.sum(), out @ grid) == pytest.approx((masses.sum(), masses @ places))


def test_hermite_is_exact_for_a_rising_cubic():
    grid = np.array([1.0, 2.0])
    assert hermite(grid, grid**3, 3 * grid**2, 0, 0.3) == pytest.approx(
        (1.3**3, 3 * 1.3**2)
    )


@pytest.mark.parametrize("seed", range(10))
def test_the_upper_envelope_is_the_best_of_all_segments(seed):
    rng = np.random.default_rng(seed)
    cash, value = (
        np.append(np.cumsum(rng.normal(0.3, 1, 30)), 40.0),
        rng.normal(size=31),
    )
    queries, best = np.sort(rng.uniform(-5, 39, 80)), empty_envelope(80)
    upper_envelope(cash, value, queries, best)
    w = (queries[:, None] - cash[:-1]) / np.diff(cash)
    candidates = np.where((w >= 0) & (w <= 1), value[:-1] + w * np.diff(value), -np.inf)
    np.testing.assert_allclose(best.value, candidates.max(axis=1))
    assert ((best.segment == NO_SEGMENT) == np.isinf(best.value)).all()


@pytest.mark.parametrize("root", [2.0, 3.3, 4.9])
def test_the_share_above_a_root_is_that_of_the_mass_that_each_point_gathers(root):
    grid, share = np.arange(8.0), np.empty((1, 8))
    everyone, above = np.zeros((2, 8))
    for assets in np.arange(0.0005, 7, 0.001):
        split_mass(grid, assets, 1.0, everyone, 0)
        split_mass(grid, assets, float(assets > root), above, 0)
    share_positive(2 * (grid[None] - root), share)
    np.testing.assert_allclose(share[0], above / everyone, atol=1e-5)

"""The fast solver against a separate implementation, the paper's method, and finer grids.

checks/moments.csv holds that implementation's moments, on 400 asset points, at Table A6 and at
the two parameter files beside it.
"""

from pathlib import Path

import numpy as np
import pandas as pd
import pytest

from fertmodel.models import timing
from fertmodel.models.timing.params import ADDED, PAPER

CHECKS = Path(__file__).parent / "checks"
POINT_B = timing.Params.load(CHECKS / "point_b.csv")


def shares_and_ratios(gaps):
    ratios = gaps.index.str.startswith("invest_ratio")
    return gaps[~ratios].abs(), gaps[ratios].abs()


@pytest.mark.parametrize("point", ["published", "point_a", "point_b"])
def test_moments_match_a_separate_implementation(point):
    params = timing.Params.load(
        point if point == "published" else CHECKS / f"{point}.csv"
    )
    expected = pd.read_csv(CHECKS / "moments.csv", index_col="name")[point]
    found = timing.solve(params).moments()
    assert list(found.index) == list(expected.index)
    shares, ratios = shares_and_ratios(found - expected)
    assert shares.max() < 0.003
    assert ratios.max() < 0.02


def test_counterfactuals_match_a_separate_implementation():
    expected = {
        timing.top_control: [23.0, -59.0, -44.0],
        timing.top_opportunity: [37.4, -7.4, -12.2],
    }
    for experiment, changes in expected.items():
        found = timing.compare(POINT_B, experiment(POINT_B))["percent_change"]
        assert list(
            found[["attendance", "births_by_18", "births_by_22"]]
        ) == pytest.approx(changes, abs=0.2)


def random_params(seed):
    """Move every estimated parameter by about a fifth, and some external ones."""
    rng = np.random.default_rng(seed)
    moved = {name: POINT_B[name] * rng.uniform(0.8, 1.2) for name in PAPER | ADDED}
    return POINT_B.replace(
        **moved
        | {
            "invest_hs": rng.normal(0, 0.3),
            "risk_decline": rng.uniform(0, 0.5),
            "work_minor": rng.normal(0, 0.01),
            "discount": rng.uniform(0.95, 0.965),
            "conception_floor": rng.uniform(0.02, 0.08),
            "tuition": rng.uniform(5, 12),
        }
    )


@pytest.mark.parametrize("seed", [1, 2, 3])
@pytest.mark.slow
def test_matches_the_papers_method_at_random_parameters(seed):
    """Both follow the same women, so that sampling noise cancels and grid error remains."""
    params = random_params(seed)
    slow = timing.reference_moments(params, asset_points=70, n=30_000, seed=seed)
    fast = timing.panel_moments(timing.solve(params).simulate(30_000, seed))
    shares, ratios = shares_and_ratios(fast - slow)
    assert shares.mean() < 0.001
    assert shares.max() < 0.015
    assert ratios.max() < 0.1


def test_a_simulated_panel_converges_to_the_exact_moments():
    solution = timing.solve(POINT_B)
    small, large = (
        shares_and_ratios(
            timing.panel_moments(solution.simulate(n)) - solution.moments()
        )[0]
        for n in (2_000, 128_000)
    )
    assert large.mean() < small.mean() / 4  # an eighth is expected
    assert large.mean() < 0.003


def test_finer_grids_converge_and_euler_errors_fall():
    coarse, usual, fine = (timing.solve(POINT_B, asset_points=n) for n in (10, 30, 240))
    gaps = [
        shares_and_ratios(s.moments() - fine.moments())[0].max()
        for s in (coarse, usual)
    ]
    assert gaps[1] < min(0.002, gaps[0] / 2)
    errors = [s.euler_errors()["mean"].max() for s in (coarse, usual)]
    assert 1e-8 < errors[1] < min(1e-3, errors[0] / 2)

"""What a search relies on: moments without steps, and a partial solve that misses nothing."""

import numpy as np
import pytest

from fertmodel.models import timing
from fertmodel.models.timing.solution import solve_like

P = timing.Params.load("extended")


@pytest.mark.filterwarnings("ignore:.*has no effect while")
@pytest.mark.slow
def test_solving_only_what_a_parameter_touches_changes_no_digit():
    earlier = timing.solve(P, asset_points=8, asset_top=2_000)
    before, kept = (
        earlier.policy(age=[14, 30, 50]),
        solve_like(earlier, P.replace(meet_hs=0.2)),
    )
    as_kept = kept.policy(age=[14, 30, 50])
    for name, value in P.items():
        step = P.declared[name].allowed.step
        moved = value + step if name.endswith("_from_age") else abs(value - step)
        changed = P.replace(**{name: moved if step else 0.99 * value + 1e-4})
        part, whole = (
            solve_like(earlier, changed),
            timing.solve(changed, asset_points=8, asset_top=2_000),
        )
        assert np.array_equal(*(s.solved.block for s in (part, whole))), name
        assert part.moments().equals(whole.moments()), name
        del part  # so that the next one reuses its arrays
    assert kept.policy(age=[14, 30, 50]).equals(as_kept)
    assert earlier.policy(age=[14, 30, 50]).equals(before)


def largest_step(params, name, low, high):
    """Close in on the largest change in any moment. A step survives that, and a slope does not."""

    def at(value):
        return (
            timing.solve(params.replace(**{name: value}), asset_top=900)
            .moments()
            .to_numpy()
        )

    for points in (41, *[4] * 14):
        values = np.linspace(low, high, points)
        changes = np.abs(np.diff([at(value) for value in values], axis=0)).max(axis=1)
        low, high = values[changes.argmax() :][:2]
    return changes.max()


def test_marriage_moves_smoothly_as_its_threshold_crosses_the_grid():
    """Husbands with such needs are worth having only to women with few assets."""
    wary = timing.Params.load("published").replace(shock_birth=0.005, shock_work=0.01)
    married = [
        timing.solve(wary.replace(needs_partner=n)).moments()["married_hs_30"]
        for n in (1, 3)
    ]
    assert married[0] - married[1] > 0.3
    assert largest_step(wary, "needs_partner", 1, 3) < 1e-4


def test_contraception_has_no_step_where_age_brings_the_odds_to_the_floor():
    assert largest_step(P, "risk_decline", 0.2, 3) < 1e-6


@pytest.mark.parametrize("seed", range(3))
def test_slopes_at_small_steps_agree(seed):
    rng = np.random.default_rng(seed)
    names = list(timing.estimate(P, starts=0).optima)
    direction = {name: P[name] * rng.uniform(-1, 0) for name in names}

    def slope(step):
        moved = P.replace(**{name: P[name] + step * d for name, d in direction.items()})
        return (timing.solve(moved).moments() - timing.solve(P).moments()) / step

    assert np.linalg.norm(slope(1e-6) - slope(1e-8)) < 1e-3 * np.linalg.norm(
        slope(1e-8)
    )

import numpy as np
import pytest

from fertmodel import InputError
from fertmodel.models import family_policy
from fertmodel.models.family_policy import Params, path, transition

COARSE = {"skill_points": 31, "asset_points": 16, "child_steps": 2}
BASE = Params.load("reestimated")
POLICY = BASE.replace(
    bonus=30_000, free_care=10, school_boost=20_000, dividend=500, pension=0.35
)


@pytest.fixture(scope="module")
def found():
    return transition(BASE, POLICY, **COARSE)


@pytest.mark.parametrize("params", [BASE, POLICY, BASE.replace(fast_growth=1)])
def test_without_a_change_nothing_moves(params):
    still = transition(params, params, decades=14, **COARSE)
    assert (still.path - still.path.loc[0]).abs().max().max() < 1e-8
    assert still.welfare.abs().max() < 1e-8


def test_the_goods_market_clears_in_every_decade(found):
    assert found.path["goods_gap"].abs().max() < 1e-8


def test_the_last_two_decades_straddle_the_new_steady_state(found):
    end = family_policy.compare(BASE, POLICY, **COARSE)["changed"]
    late = found.path.tail(2).mean()
    names = [
        "fertility",
        "human_capital",
        "interest",
        "consumption_tax",
        "total_dependency",
    ]
    np.testing.assert_allclose(late[names], end[names], rtol=2e-3)
    assert late["welfare"] == pytest.approx(end["welfare"] - 100, abs=0.03)


def test_children_take_two_decades_to_grow_up(found):
    change = (found.path - found.path.loc[0]).abs()
    assert change.loc[1, ["fertility", "total_dependency"]].min() > 0.01
    assert change.loc[:2, ["human_capital", "old_age_dependency"]].max().max() < 1e-10
    assert change.loc[3, ["human_capital", "old_age_dependency"]].min() > 1e-3


def test_a_shorter_horizon_gives_the_same_welfare(found):
    short = transition(BASE, POLICY, decades=16, **COARSE)
    np.testing.assert_allclose(short.welfare, found.welfare, atol=2e-3)


def test_the_oldest_lose_what_the_tax_takes():
    """At 80, households spend all they have. Only the tax, and a little the wage, touch them."""
    bonus = transition(BASE, BASE.replace(bonus=30_000), decades=14, **COARSE)
    before, after = 100 + bonus.path.loc[:1, "consumption_tax"]
    assert bonus.living.loc[80, "welfare"] == pytest.approx(
        100 * (before / after - 1), abs=0.05
    )
    assert bonus.welfare["older_households"] < bonus.welfare["all_living"] < 0
    assert bonus.welfare["new_parents"] > 0


def test_a_search_that_stops_short_says_so(monkeypatch):
    monkeypatch.setattr(path, "_MOST_SWEEPS", 1)
    with pytest.raises(InputError, match="no transition found"):
        transition(BASE, POLICY, decades=14, **COARSE)


def test_bad_input_is_named():
    with pytest.raises(InputError, match="not curvature"):
        transition(BASE, BASE.replace(curvature=0.7))
    with pytest.raises(InputError, match="decades"):
        transition(BASE, POLICY, decades=10**6)

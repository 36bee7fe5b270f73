"""Identities and closed forms that hold exactly, and the model over its whole allowed range."""

import warnings

import numpy as np
import pytest
from scipy import stats

from fertmodel import InputError, ModelWarning
from fertmodel.models import transfers
from fertmodel.models.transfers.motion import pregnancy_success
from fertmodel.models.transfers.shocks import earnings_shocks

PARAMS = transfers.Params.load()
EXACT = {"atol": 1e-10, "rtol": 0}


def solved(**changes):
    return transfers.solve(PARAMS.replace(**changes), shock_points=3)


def test_no_woman_and_no_birth_is_lost():
    solution = solved()
    np.testing.assert_allclose([mass.sum() for mass in solution.women], 1, **EXACT)
    children = solution.outcomes()["completed_fertility"]
    np.testing.assert_allclose(solution.births().to_numpy().sum(), children, **EXACT)
    sizes = solution.family_sizes()
    np.testing.assert_allclose(
        sizes.sum(axis=1), [0.079, 0.152, 0.4975, 0.2715], **EXACT
    )
    np.testing.assert_allclose(
        sizes.sum(), solution.moments().filter(like="children_"), **EXACT
    )


@pytest.mark.parametrize("cheque", [0, 4000])
def test_no_surprise_has_no_effect(cheque):
    found = solved(cheque=cheque, surprise_cheque=0).moments().filter(like="cheque_")
    np.testing.assert_allclose(found, [0, 0], **EXACT)


def test_under_a_single_contract_the_initial_one_does_not_matter():
    few, many = (
        solved(single_contract=1, initial_permanent=s).moments() for s in (0.1, 0.9)
    )
    np.testing.assert_allclose(few, many, **EXACT)
    assert (
        solved(initial_permanent=0.1).moments() - solved().moments()
    ).abs().max() > 0.01


def test_pooling_with_all_weight_on_the_permanent_contract_makes_everyone_permanent():
    pooled = solved(single_contract=1, pooling_weight=1).moments()
    np.testing.assert_allclose(pooled, solved(initial_permanent=1).moments(), **EXACT)


def test_the_transition_runs_from_the_baseline_through_the_short_run_to_the_long_run():
    path = transfers.transition(PARAMS, PARAMS.replace(cheque=2500), shock_points=3)
    np.testing.assert_allclose(path.loc[0], solved().births().sum(axis=1), **EXACT)
    np.testing.assert_allclose(
        path.loc[15], solved(cheque=2500).births().sum(axis=1), **EXACT
    )
    change = 100 * (path.sum(axis=1) / path.loc[0].sum() - 1)
    response = transfers.birth_response(PARAMS, shock_points=3)
    assert list(response.index) == ["short_run", "long_run"]
    np.testing.assert_allclose(response, change[[1, 15]], **EXACT)
    np.testing.assert_allclose(
        change[1], 100 * solved().moments()["cheque_births"], **EXACT
    )
    compared = transfers.compare(PARAMS, PARAMS.replace(cheque=2500), shock_points=3)
    np.testing.assert_allclose(change[15], compared["percent_change"].iloc[0], **EXACT)


def test_women_who_care_only_for_children_try_until_they_have_one():
    only_one = {f"wish_{n}": float(n == 1) for n in range(4)}
    births = solved(**only_one, gap_weight=100, shock_scale=0).births()
    success = pregnancy_success(PARAMS)
    waiting = np.cumprod(np.r_[1, 1 - success[:-1]])
    np.testing.assert_allclose(births["first"], waiting * success, **EXACT)
    assert births["second"].sum() == 0


def test_pregnancy_success_matches_the_paper():
    found = pregnancy_success(PARAMS)[[0, 5, 10, 14]]
    np.testing.assert_allclose(found, [0.85, 0.77, 0.65, 0.48], atol=0.015)


@pytest.mark.parametrize("correlation", [-0.9, 0, 0.25])
def test_shocks_match_the_bivariate_normal(correlation):
    shocks = earnings_shocks(PARAMS.replace(shock_correlation=correlation), 10)
    initial = shocks.initial.reshape(10, 10)
    np.testing.assert_allclose([initial.sum(0), initial.sum(1)], 0.1, atol=1e-7)
    corner = 0.25 + np.arcsin(correlation) / (2 * np.pi)
    assert initial[:5, :5].sum() == pytest.approx(corner, abs=1e-7)
    top = (
        stats.truncnorm(stats.norm.ppf(0.9), np.inf).mean()
        * 0.184
        / np.sqrt(1 - 0.9**2)
    )
    assert shocks.his.max() == pytest.approx(top)
    today = 37
    mean = [0.906 * shocks.hers[today], 0.9 * shocks.his[today]]
    news = stats.multivariate_normal(
        mean, 0.184**2 * np.array([[1, correlation], [correlation, 1]])
    )
    below = shocks.transition[today].reshape(10, 10)[:5, :5].sum()
    assert below == pytest.approx(news.cdf([0, 0]), abs=1e-4)


def anywhere(rng):
    """Change a random share of the parameters, often to the ends of their ranges."""
    changes, share = {}, rng.choice([0.1, 0.4, 1])
    for name, (_, _, (low, high, step), _) in PARAMS.declared.items():
        if rng.random() < share:
            inside = (
                []
                if step
                else [rng.uniform(low, high), low + (high - low) * rng.random() ** 6]
            )
            changes[name] = rng.choice([low, high, *inside])
    return changes


@pytest.mark.parametrize("seed", range(40))
def test_any_allowed_parameters_give_shares_or_a_clear_message(seed):
    rng = np.random.default_rng(seed)
    with warnings.catch_warnings(record=True) as said:
        warnings.simplefilter("always", ModelWarning)
        try:
            solution = transfers.solve(PARAMS.replace(**anywhere(rng)), shock_points=2)
            moments = solution.moments()
        except InputError as error:
            assert "cannot" in str(error)
            return
    assert moments.notna().all() or "the group is empty" in str(said[-1].message)
    assert not np.isinf(moments).any()
    assert moments.iloc[:10].dropna().between(0, 1 + 1e-10).all()
    assert moments.filter(like="children_").sum() == pytest.approx(1, abs=1e-10)
    assert np.isfinite(solution.solved.initial_value).all()
    assert (solution.simulate(20)["consumption"] > 0).all()


def test_with_no_births_the_missing_values_are_explained():
    barren = PARAMS.replace(**{f"infertility_{age}": 1 for age in (20, 30, 40, 45)})
    solution = transfers.solve(barren, shock_points=1)
    with pytest.warns(ModelWarning, match="part_time_baby.*group is empty"):
        assert solution.moments()["children_0"] == pytest.approx(1)
    with pytest.warns(ModelWarning, match="of mothers"):
        solution.profiles()
    with pytest.warns(ModelWarning, match="short_run"):
        assert transfers.birth_response(barren, shock_points=1).isna().all()
    with pytest.warns(ModelWarning, match="group is empty"):
        assert transfers.child_penalties(solution.simulate(50)).isna().all(axis=None)


@pytest.mark.parametrize(
    ("mistake", "message"),
    [
        (lambda: transfers.solve("published"), "expected parameters"),
        (lambda: transfers.birth_response(None), "expected parameters"),
        (lambda: transfers.solve(PARAMS, shock_points=10**6), "shock_points must be"),
        (lambda: solved().simulate(10**9), "n must be"),
        (lambda: solved(cheque=1e6).moments(), "together cannot exceed"),
        (lambda: PARAMS.replace(cheqe=2500), "did you mean 'cheque'"),
        (lambda: PARAMS.replace(single_contract=0.5), "steps of 1"),
        (
            lambda: PARAMS.replace(wish_0=0, wish_1=0, wish_2=0, wish_3=0),
            "cannot all be zero",
        ),
        (lambda: transfers.child_penalties(PARAMS), "expected a panel"),
        (lambda: transfers.child_penalties(PARAMS.describe()), "no column 'id'"),
    ],
)
def test_mistakes_are_named(mistake, message):
    with pytest.raises(InputError, match=message):
        mistake()

"""The same calls give the same shapes and units in all six models."""

import numpy as np
import pandas as pd
import pytest

from fertmodel import InputError, models
from fertmodel.cli import main
from fertmodel.estimation import Estimate
from fertmodel.models import (
    careers,
    family_policy,
    marriage,
    mobility,
    timing,
    transfers,
)

COARSE = {
    "timing": {"asset_points": 30},
    "transfers": {"shock_points": 2},
    "careers": {"capital_points": 4},
    "marriage": {},
    "mobility": {},
    "family_policy": {"skill_points": 31, "asset_points": 16, "child_steps": 2},
}
SHARE = 0.05


@pytest.fixture(scope="module", params=models.PAPERS)
def case(request):
    params, settings = models.load(request.param), COARSE[request.param]
    return params, models.with_bonus(params, SHARE, **settings), settings


def test_moments_and_outcomes(case):
    params, _, settings = case
    solution = models.solve(params, **settings)
    moments, outcomes = models.moments(params, **settings), models.outcomes(solution)
    assert list(moments) == ["data", "paper", "model"]
    assert list(moments["model"]) == list(solution.moments())
    assert moments["data"].count() >= 7
    assert list(outcomes.index[:2]) == ["births", "age_at_first_birth"]
    assert outcomes.index.is_unique
    assert 0.7 < outcomes["births"] < 2.5
    assert params.model == "family_policy" or 20 < outcomes["age_at_first_birth"] < 32


def test_no_change_changes_nothing(case):
    params, _, settings = case
    same = models.compare(params, params, **settings)
    assert list(same) == ["baseline", "changed", "percent_change"]
    np.testing.assert_allclose(
        same["baseline"], models.outcomes(params, **settings), rtol=1e-9
    )
    assert same["percent_change"].abs().max() < 1e-9
    assert models.consumption_equivalent(params, params, **settings).abs().max() < 1e-6


def test_a_bonus_is_worth_about_its_share_of_a_lifetimes_income(case):
    """A twentieth of a year's income, once or twice in 25 to 50 years, is a few tenths of 1%."""
    params, paid, settings = case
    worth = models.consumption_equivalent(params, paid, **settings)
    assert (worth.name, worth.index.name, worth.index[-1]) == (
        "percent",
        "group",
        "all",
    )
    if params.model == "family_policy":  # there it is taxed back
        assert abs(worth["all"]) < 0.5
    else:
        assert 0.05 < worth["all"] < 1.2
        assert worth.iloc[:-1].min() <= worth["all"] <= worth.iloc[:-1].max()


def test_a_bonus_brings_more_births_or_earlier_ones(case):
    params, paid, settings = case
    effects = models.bonus_effects(params, SHARE, **settings)
    births = models.compare(params, paid, **settings).loc["births"]
    assert not effects["age_at_first_birth"] >= 0
    if params.model == "mobility":
        assert effects["births"] == 0
        assert np.isnan(effects["cost_per_birth"])
    else:
        added = births["changed"] - births["baseline"]
        assert added > 0
        assert effects["cost_per_birth"] * added == pytest.approx(
            SHARE * births["changed"]
        )


def test_a_transition_ends_at_the_long_run(case):
    params, paid, settings = case
    if params.model in ("timing", "marriage"):
        with pytest.raises(InputError, match="has no transition"):
            models.transition(params, paid)
        return
    path = models.transition(params, paid, years=60, **settings)
    assert (path.index.name, path.columns[0], path.index[0]) == ("year", "births", 0)
    assert 50 <= path.index[-1] <= 60
    assert not path.loc[0].any()
    lasting = models.compare(params, paid, **settings)["percent_change"]["births"]
    assert path["births"].iloc[-1] == pytest.approx(lasting, rel=0.05)


def test_estimate(case):
    params, _, settings = case
    found = models.estimate(params, free=next(iter(params)), starts=0, **settings)
    assert isinstance(found, Estimate)
    assert found.params == params


def test_mistakes_are_named(case):
    params, _, _ = case
    other = models.load("marriage" if params.model == "timing" else "timing")
    for call, words in (
        (
            lambda: models.compare(params, other),
            f"expected parameters from {params.model}",
        ),
        (lambda: models.outcomes(params, points=3), "unknown setting 'points'"),
        (lambda: models.solve(params.model), "expected parameters"),
        (lambda: models.with_bonus(params, -1), "share must be"),
    ):
        with pytest.raises(InputError, match=words):
            call()


@pytest.mark.parametrize("name", ["transfers", "careers"])
def test_household_income_is_that_of_a_simulated_panel(name):
    solution = models.solve(models.load(name), **COARSE[name])
    panel = solution.simulate(20_000).query("25 <= age <= 49")
    if name == "transfers":
        drawn = 12 * (panel["earnings"] + panel["husband_earnings"]).mean()
    else:
        p = solution.params
        his = p.husband_pay * np.exp(
            p.husband_growth * (panel["age"].clip(upper=40) - 25) / 10
        )
        drawn = 365 * (panel["earnings"] + panel["married"] * his).mean()
    assert models.household_income(solution) == pytest.approx(drawn, rel=0.015)


def test_the_careers_bonus_raises_value_by_what_mothers_keep_of_it():
    """The envelope theorem: a small bonus is worth her share of it, at the births that she has."""
    p = careers.Params.load().replace(infertile_share=0)
    panel = careers.solve(p, capital_points=4).simulate(20_000)
    born = panel[panel.groupby("id")["children"].diff() > 0]
    kept = (p.discount ** (born["age"] - 15) / (1 + born["married"])).sum() / 20_000
    a_day = careers.consumption_equivalent(
        p, p.replace(birth_bonus=1), capital_points=4
    )["all"]
    in_euros = a_day * 365 * 0.5 * np.sum(p.discount ** (np.arange(18, 60, 0.5) - 15))
    assert in_euros == pytest.approx(kept, rel=0.02)


def test_the_marriage_bonus_raises_a_single_womans_value_by_her_chances_of_getting_it():
    """With no marriage and at the last parity but one, V' = π / (1 - b (1 - π)) for each util."""
    p = marriage.Params.load().replace(completion_rate=0)
    before, after = (
        marriage.solve(p.replace(birth_bonus=b)).markets() for b in (0, 1e-4)
    )
    chance, patience = before["birth"][2], p.discount * (1 - p.sterility)
    slope = (after - before)["single_value"][2] / (1e-4 * p.income_utility)
    assert slope == pytest.approx(chance / (1 - patience * (1 - chance)), rel=1e-3)


def test_the_mobility_bonus_matches_a_search_over_investment():
    p, income = mobility.Params.load().replace(birth_bonus=0.6), 0.4
    base = p.replace(birth_bonus=0)
    growth = mobility.parents.profile(p, "growth", np.array(income))

    def worth(resources):
        spent = resources * np.linspace(1e-4, 0.2, 200_001)
        return np.max(
            np.log(resources - spent) + p.altruism * p.investment_return * np.log(spent)
        )

    early, late = (
        worth(h + 0.1) - worth(h) for h in (income, income * (1 + growth) ** 4)
    )
    gains = [
        mobility.parents.choose_timing(q, np.array([income])).parent_gain
        for q in (base, p)
    ]
    assert (gains[1] - gains[0]).item() == pytest.approx(late - early, abs=1e-8)


def test_the_old_spellings_keep_their_units():
    p = family_policy.Params.load("printed_budget")
    paid, coarse = p.replace(bonus=30_000), COARSE["family_policy"]
    old = family_policy.consumption_equivalent(p, paid, **coarse)
    assert isinstance(old, float)
    assert models.consumption_equivalent(p, paid, **coarse)["all"] == old
    p = timing.Params.load()
    changed = timing.top_control(p)
    by_quartile = models.consumption_equivalent(p, changed).drop("all")
    np.testing.assert_allclose(by_quartile, timing.consumption_equivalent(p, changed))


@pytest.mark.parametrize(
    ("model", "name", "moment", "data"),
    [
        ("marriage", "amended", "divorce", 0.02),
        ("marriage", "amended_1995", "divorce", 0.049),
        ("timing", "nlsy97", *next(timing.targets("nlsy97").items())),
    ],
)
def test_a_set_stands_beside_its_own_years_data(
    model, name, moment, data, capsys, tmp_path
):
    params = models.load(model, name)
    params.replace(discount=0.95).save(tmp_path / "mine.csv")
    for source in (name, str(tmp_path / "mine.csv")):
        assert main(["moments", model, "--params", source, "--csv"]) == 0
        (tmp_path / "out.csv").write_text(capsys.readouterr().out)
        assert pd.read_csv(tmp_path / "out.csv", index_col=0)["data"][
            moment
        ] == pytest.approx(data)


@pytest.mark.parametrize(
    ("call", "words"),
    [
        (
            lambda: transfers.Params.load().replace(birth_bonus=1),
            "did you mean 'cheque'",
        ),
        (lambda: careers.Params.load().replace(beta=1), "did you mean 'discount'"),
        (
            lambda: careers.Params.load().replace(fertility=1),
            "'fertility'(?!.*utility)",
        ),
        (
            lambda: family_policy.Params.load().replace(psi=1),
            "did you mean 'child_satiation'",
        ),
        (
            lambda: transfers.Params.load("preferred"),
            "choose from reestimated, published",
        ),
        (lambda: marriage.Params.load("1995_amended"), "did you mean 'amended_1995'"),
        (lambda: marriage.Params.load("published_1973"), r"did you mean 'published'\?"),
    ],
)
def test_a_suggestion_is_what_was_meant(call, words):
    with pytest.raises(InputError, match=words):
        call()

import shutil
import warnings
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from scipy.optimize import brentq

from fertmodel import InputError, ModelWarning
from fertmodel.models import family_policy
from fertmodel.models.family_policy import Params, moments, solve
from fertmodel.models.family_policy.experiments import alaska
from fertmodel.models.family_policy.recipe import LEVELS, SHAPES

COARSE = {"skill_points": 31, "asset_points": 16, "child_steps": 2}
BASE = Params.load("reestimated")
BONUS = BASE.replace(bonus=30_000)
EVERYTHING = BASE.replace(bonus=15_000, free_care=15, school_boost=20_000, dividend=500)


@pytest.mark.parametrize("params", [BASE, EVERYTHING, BONUS.replace(fixed_fertility=1)])
def test_the_goods_market_clears(params):
    solution = solve(params, **COARSE)
    steady, ages = solution.steady, solution.profiles()
    share, means, units = ages["share"].to_numpy(), steady.cohort.accounts, 494_450
    births = solution.outcomes()["fertility"]
    growth = np.sqrt(births / 2)
    capital = share @ (ages["savings"] + ages["transfers"]) / units / growth
    output = capital**0.33 * (share @ means.labour) ** 0.67
    schools = (
        share[0] * births * (1 + 1 / growth) * (0.16 + params.school_boost / 2 / units)
    )
    free_care = share[0] * births * params.care_price / 49_445 * params.free_care / 40
    private = share @ (means.consumption + means.education + means.market_care)
    investment = (growth - 0.96**10) * capital
    used = private + schools + free_care + steady.other_spending + investment
    assert used == pytest.approx(output, rel=1e-8)
    assert solution.residuals().abs().max() < 1e-8
    assert solution.budget().to_numpy().sum() == pytest.approx(0, abs=1e-6)


def test_no_mass_and_no_transfer_is_lost():
    cohort = solve(EVERYTHING, **COARSE).steady.cohort
    for mass in (cohort.entrants, *cohort.mass.values()):
        assert mass.min() >= 0
        assert mass.sum() == pytest.approx(1, abs=1e-12)
    means = cohort.accounts
    assert means.transfers[1] == pytest.approx(
        means.births[0] / 2 * means.assets[0], rel=1e-10
    )


@pytest.mark.parametrize(
    ("switch", "leak"),
    [
        ("drop_bequests", "goods"),
        ("drop_retiree_tax", "goods"),
        ("fast_growth", "transfers"),
    ],
)
def test_some_conventions_lose_resources(switch, leak):
    assert abs(solve(BONUS.replace(**{switch: 1}), **COARSE).residuals()[leak]) > 1e-3


def test_printed_budget_differs_from_reestimated_only_in_its_budget():
    switches = ["drop_bequests", "drop_retiree_tax", "school_per_pair", "gross_subsidy"]
    expected = dict(BASE) | dict.fromkeys(switches, 1)
    assert dict(Params.load("printed_budget")) == pytest.approx(expected)
    for name in ("published", "reestimated", "extended"):
        assert not any(Params.load(name)[switch] for switch in switches)


def test_a_gross_subsidy_costs_the_tax_on_free_care_and_nobody_gets_it():
    solution = solve(BASE.replace(free_care=20, gross_subsidy=1), **COARSE)
    found, base = solution.outcomes(), solution.steady.totals.tax_base
    net = solution.profiles()["share"][20] * found["fertility"] * 6_860 / 49_445 / 2
    tax, output = found["consumption_tax"] / 100, solution.steady.totals.output
    assert solution.budget()["family_policy"].sum() == pytest.approx(
        -100 * (1 + tax) * net / base
    )
    assert solution.residuals()["goods"] == pytest.approx(tax * net / output, rel=1e-4)


def test_the_consumption_equivalent_equates_the_utility_of_simulated_lives():
    p, units = Params.load(), 494_450
    policy = p.replace(free_care=25, school_boost=20_000)

    def u(x):
        return x ** (1 - p.curvature) / (1 - p.curvature)

    def value(lives, schooling, scale=1.0):
        needs = 1.7 + 0.5 * lives["children"] * (lives["age"] < 40)
        own = p.discount ** (lives["age"] - 20) * u(
            scale * lives["consumption"] / units / needs
        )
        young, given = (
            lives.query("age == 20"),
            lives.query("age == 30")["transfer"].to_numpy(),
        )
        inputs = schooling**0.9 + (young["education"] / units) ** 0.9
        skill = p.skill_scale * young["human_capital"] ** 0.3 * inputs ** (0.13 / 0.9)
        joy = p.quality_weight * u(skill) + p.transfer_weight * u(given / units)
        weight = 1 - np.exp(-p.child_satiation * young["children"])
        return own.sum() + p.discount**10 * (weight * joy).sum()

    before, after = (solve(q, **COARSE).simulate(100_000) for q in (p, policy))
    goal = value(after, 0.16 + 10_000 / units)
    gain = 100 * (brentq(lambda scale: value(before, 0.16, scale) - goal, 0.5, 2) - 1)
    assert gain > 3
    assert family_policy.consumption_equivalent(p, policy, **COARSE) == pytest.approx(
        gain, abs=0.15
    )


@pytest.mark.slow
def test_standard_errors_match_refits_to_moved_targets():
    quiet = {"workers": 1, "progress": False, **COARSE}
    found = family_policy.estimate(Params.load(), **quiet)
    errors, values = found.misses()["se"], found.standard_errors()
    assert errors["fertility"] == pytest.approx(1.42 / 27_800**0.5)
    moves = {}
    for name, error in errors.items():
        targets = found.fit["data"] + error / 10 * (found.fit.index == name)
        moved = family_policy.estimate(found.params, targets=targets, **quiet)
        moves[name] = 10 * (
            pd.Series(dict(moved.params))[values.index] - values["estimate"]
        )
    moves = pd.DataFrame(moves)
    np.testing.assert_allclose(np.linalg.norm(moves, axis=1), values["se"], rtol=0.05)
    slope = found.sensitivity().loc["transfer_weight", "transfer"] * errors["transfer"]
    assert slope == pytest.approx(moves.loc["transfer_weight", "transfer"], rel=0.05)
    with pytest.raises(InputError, match="sampling errors are unknown"):
        moved.standard_errors()


def test_the_extended_targets_have_errors_too():
    found = family_policy.estimate(
        Params.load("extended"), targets="extended", starts=0, **COARSE
    )
    assert (found.misses()["se"] > 0).sum() == 9


def test_a_search_begun_when_reestimated_was_the_default_goes_on_with_its_budget(
    tmp_path,
):
    """The stored file is from that release's `estimate(free="transfer_weight", **COARSE)`."""
    shutil.copy(
        Path(__file__).with_name("checkpoint_version_1.json"),
        tmp_path / "checkpoint.json",
    )
    for _ in range(2):
        with pytest.warns(ModelWarning, match="earlier release's defaults"):
            found = family_policy.estimate(
                free="transfer_weight",
                out=tmp_path,
                workers=1,
                progress=False,
                **COARSE,
            )
        assert dict(found.params.replace(transfer_weight=BASE.transfer_weight)) == dict(
            BASE
        )


def test_published_parameters_come_near_table_1_2():
    ours, paper = (
        solve(Params.load("published")).moments(),
        family_policy.paper_moments()["paper"],
    )
    tolerances = {
        "fertility": 0.05,
        "median_income": 0.1,
        "transfer": 4_840,
        "investment": 2,
        "care_spending": 4,
        "earnings_elasticity": 0.05,
    }
    for name, tolerance in tolerances.items():
        assert ours[name] == pytest.approx(paper[name], abs=tolerance), name


def test_a_separate_implementation_agrees():
    published = Params.load("published")
    expected = {
        "fertility": 1.894,
        "investment": 12.1,
        "transfer": 46_945,
        "care_spending": 12.9,
        "median_income": 0.945,
        "gini_20": 0.355,
        "gini_60": 0.553,
        "earnings_elasticity": 0.361,
    }
    assert dict(solve(published).moments()[list(expected)]) == pytest.approx(
        expected, rel=0.01
    )
    assert alaska(published)["average"] == pytest.approx(0.051, abs=0.003)
    change = family_policy.compare(BASE, BONUS)
    assert change.loc["fertility", "changed"] == pytest.approx(2.038, abs=0.003)
    assert change.loc["consumption_tax", "changed"] == pytest.approx(10.10, abs=0.05)
    assert change.loc["welfare", "percent_change"] == pytest.approx(-0.60, abs=0.05)
    assert change.loc["human_capital", "percent_change"] == pytest.approx(
        -1.54, abs=0.05
    )
    assert change.loc["education", "percent_change"] == pytest.approx(-5.1, abs=0.3)


@pytest.mark.parametrize(
    ("name", "fitted"),
    [
        ("printed_budget", LEVELS),
        ("reestimated", LEVELS),
        ("extended", LEVELS + SHAPES),
    ],
)
def test_shipped_sets_hit_their_targets(name, fitted):
    gaps = (
        solve(Params.load(name)).moments() / family_policy.paper_moments()["data"] - 1
    )
    assert gaps[fitted].abs().max() < 1e-3


def test_earnings_follow_the_assumed_profile():
    earnings = solve(Params.load("published")).profiles()["earnings"].loc[:60]
    np.testing.assert_allclose(
        earnings / earnings[20], [1, 1.35, 1.5, 1.5, 1.3], atol=0.02
    )


def test_doubling_every_grid_changes_little():
    fine = {"skill_points": 101, "asset_points": 100, "child_steps": 12}
    gap = (
        family_policy.compare(BASE, BONUS, **fine) - family_policy.compare(BASE, BONUS)
    ).abs()
    assert gap.loc["fertility", "changed"] < 0.003
    assert gap.loc[["consumption_tax", "welfare"], "changed"].max() < 0.05


def test_with_births_fixed_the_bonus_raises_education():
    held = BONUS.replace(fixed_fertility=1)
    before, after = (
        solve(p, **COARSE).steady.cohort.plan.parents for p in (BASE, held)
    )
    np.testing.assert_array_equal(before.children, after.children)
    assert (
        family_policy.compare(BASE, held, **COARSE).loc["education", "percent_change"]
        > 0
    )
    assert alaska(held, **COARSE).abs().max() == 0


def test_a_smaller_pension_lowers_the_tax():
    found = family_policy.compare(BASE, BASE.replace(pension=0.3), **COARSE)
    assert found.loc["consumption_tax", "changed"] < 6


def test_estimation_recovers_known_parameters():
    truth = BASE.replace(child_satiation=2.1, transfer_weight=0.35)
    found = family_policy.estimate(
        BASE,
        free=["child_satiation", "transfer_weight"],
        workers=1,
        progress=False,
        targets=solve(truth, **COARSE).moments()[["fertility", "transfer"]],
        **COARSE,
    )
    assert dict(found.params) == pytest.approx(dict(truth), rel=1e-4)


def test_the_simulated_panel_matches_the_exact_distribution():
    solution = solve(BASE)
    panel, exact = solution.simulate(60_000), solution.profiles()
    names = ["earnings", "consumption", "savings"]
    np.testing.assert_allclose(
        panel.groupby("age")[names].mean(), exact[names], rtol=0.03
    )
    assert (panel["age"] == 80).sum() / 60_000 == pytest.approx(0.438, abs=0.01)
    workers = panel[panel["age"] < 70]
    assert workers["children"].mean() == pytest.approx(1.92, abs=0.005)
    pd.testing.assert_frame_equal(
        solution.simulate(50, seed=1), solution.simulate(50, seed=1)
    )


def test_gini_of_a_lognormal():
    z = np.linspace(-8, 8, 2001)
    density = np.exp(-(z**2) / 2)
    assert moments.gini(np.exp(z), density / density.sum()) == pytest.approx(
        0.5205, abs=1e-4
    )


def test_an_unaffordable_policy_is_refused():
    with pytest.raises(InputError, match="no equilibrium found"):
        solve(
            BASE.replace(bonus=150_000, dividend=10_000, school_boost=300_000), **COARSE
        )


@pytest.mark.parametrize(
    ("setting", "words"),
    [({"asset_top": 2}, "asset_top"), ({"skill_width": 4}, "skill_width")],
)
def test_a_crowded_grid_warns(setting, words):
    with pytest.warns(ModelWarning) as caught:
        solve(BASE, **COARSE, **setting)
    assert any(words in str(warning.message) for warning in caught)


@pytest.mark.parametrize(
    ("call", "words"),
    [
        (lambda: solve("published"), "expected parameters"),
        (lambda: solve(BASE, skill_points=10**6), "skill_points"),
        (lambda: solve(BASE.replace(shock_sd=0.12), skill_points=21), "too few"),
        (lambda: solve(BASE, **COARSE).simulate(10**9), "n must"),
        (lambda: BASE.replace(care_exponent=0.7), "care_scale"),
        (
            lambda: family_policy.compare(BASE, BASE.replace(consumption_tax=0.1)),
            "balances",
        ),
        (lambda: family_policy.compare(BASE, BONUS, asset_point=20), "asset_points"),
        (
            lambda: family_policy.consumption_equivalent(
                BASE, BASE.replace(discount=1)
            ),
            "tastes",
        ),
        (lambda: alaska(BASE, -1), "dividend"),
        (lambda: family_policy.elasticities(BASE, "curvatur"), "curvature"),
        (lambda: family_policy.welfare_by_bonus(BASE, 30_000), "list of amounts"),
    ],
)
def test_bad_input_is_named(call, words):
    with pytest.raises(InputError, match=words):
        call()


def test_any_allowed_parameters_give_an_equilibrium_or_a_refusal():
    rng, solved = np.random.default_rng(7), 0
    for share in [0.15, 1.0] * 15:
        changes = {
            name: rng.choice(
                [low, high] if step else [low, high, *rng.uniform(low, high, 6)]
            )
            for name, (_, _, (low, high, step), _) in Params.declared.items()
            if rng.random() < share
        }
        with warnings.catch_warnings():
            warnings.simplefilter("ignore", ModelWarning)
            try:
                solution = solve(BASE.replace(**changes), **COARSE)
            except InputError:
                continue
            found, outcomes = solution.moments(), solution.outcomes()
        solved += 1
        assert np.isfinite([*found, *outcomes.drop("mobility")]).all()
        shares = [
            *found[["gini_20", "gini_60"]],
            outcomes["work"],
            *solution.profiles()["share"],
        ]
        assert min(shares) >= 0
        assert max(shares) <= 1
        assert solution.residuals()[["capital", "budget"]].abs().max() < 1e-8
        assert solution.simulate(20)["consumption"].min() > 0
    assert solved >= 15

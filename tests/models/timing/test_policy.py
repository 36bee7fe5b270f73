"""Policies, the budget and a user's own primitives, against simulated lives and identities."""

import numpy as np
import pandas as pd
import pytest

from fertmodel import InputError, ModelWarning
from fertmodel.models import timing
from fertmodel.models.timing.states import HAS_NEWBORN

P = timing.Params.load()
BASE = timing.solve(P)
CASH = ("birth_bonus", "student_grant", "pupil_grant", "single_mother_benefit")


def eligible(lives, name):
    return {
        "birth_bonus": lives["birth"],
        "student_grant": 4 * (lives["studying"] & (lives["age"] == 18)),
        "pupil_grant": 4 * (lives["studying"] & (lives["age"] == 14)),
        "single_mother_benefit": 4
        * (lives["mother"] & ~lives["married"] & (lives["age"] <= 38)),
    }[name]


@pytest.mark.parametrize("name", CASH)
def test_cash_is_untaxed_reaches_whom_it_should_and_is_what_the_budget_says(name):
    solution = timing.solve(
        timing.with_policy(P, quartiles=[1, 3], to_age=25, **{name: 2.0})
    )
    lives = solution.simulate(40_000)
    due = (
        2.0
        * eligible(lives, name)
        * (lives["quartile"].isin([1, 3]) & (lives["age"] < 26))
    )

    single = lives[~lives["married"] & (lives["age"] <= 62)]
    allowance = np.where(
        single["age"] == 14, P.allowance_school, P.allowance_college - 4 * P.tuition
    )
    gross = np.where(single["studying"], allowance, single["earnings"]) / 4
    usual = 4 * (P.tax_level * gross ** (1 - P.tax_progressivity) + P.transfer_single)
    np.testing.assert_allclose(single["income"] - usual, due[single.index], atol=1e-9)

    cost = (due / (1 + P.interest) ** (lives["age"] - 14)).sum() / 40_000
    assert solution.budget()["all"][name] == pytest.approx(cost, rel=0.04)


@pytest.mark.parametrize("name", [*CASH, "clinic_gain"])
def test_other_quartiles_are_left_alone(name):
    changed = timing.with_policy(P, quartiles=2, **{name: 1.0})
    gains = timing.consumption_equivalent(P, changed)
    assert gains["q2"] > 0
    assert (gains.drop("q2") == 0).all()


def test_a_gain_in_control_is_a_rise_in_the_parameters_of_those_ages():
    scaled = {
        n: 1.5 * v
        for n, v in P.items()
        if n.startswith("control_q") and n.endswith("_14")
    }
    gain = timing.with_policy(P, clinic_gain=0.5, to_age=21, clinic_cost=0.25)
    solution = timing.solve(gain)
    np.testing.assert_allclose(
        solution.moments(), timing.solve(P.replace(**scaled)).moments()
    )
    childless = 1 - solution.outcomes()["all"]["births_by_18"]
    assert solution.budget()["all"]["clinics"] == pytest.approx(1 + childless / 1.04**4)


def test_two_policies_keep_their_own_reach_in_a_file(tmp_path):
    both = timing.with_policy(
        timing.with_policy(P, birth_bonus=1, quartiles=1), student_grant=2
    )
    both.save(tmp_path / "both.csv")
    budget = timing.solve(timing.Params.load(tmp_path / "both.csv")).budget()
    assert list(budget.loc["birth_bonus"] > 0) == [True, False, False, False, True]
    assert (budget.loc["student_grant"] > 0).all()


def test_for_women_who_never_marry_the_budget_closes_the_accounts():
    """What they spend is what they earn and get from parents, less the government's surplus."""
    alone = P.replace(
        meet_dropout=0, meet_hs=0, meet_college=0, earnings_tax=0.1, birth_bonus=3
    )
    solution = timing.solve(alone)
    lives = solution.simulate(100_000)
    allowance = np.where(
        lives["age"] == 14, P.allowance_school, P.allowance_college - 4 * P.tuition
    )
    parents = (
        lives["studying"]
        * 4
        * P.tax_level
        * (allowance / 4) ** (1 - P.tax_progressivity)
    )
    spent = lives["consumption"] * lives["needs"] + lives["investment"]
    left = (lives["earnings"] + parents - spent) / (1 + P.interest) ** (
        lives["age"] - 14
    )
    assert solution.budget()["all"]["surplus"] == pytest.approx(
        left.sum() / 100_000, abs=1.0
    )


@pytest.mark.parametrize(
    "change, sign",
    [({"birth_bonus": 5}, 1), ({"transfer_married": 0.9 * P.transfer_married}, -1)],
)
def test_a_balanced_budget_has_the_baselines_surplus(change, sign):
    balanced = timing.balance_budget(P, P.replace(**change))
    assert np.sign(balanced.earnings_tax) == sign
    assert balanced.replace(earnings_tax=0) == P.replace(**change)
    surplus = [timing.solve(p).budget()["all"]["surplus"] for p in (P, balanced)]
    assert surplus[1] == pytest.approx(surplus[0], abs=1e-8)
    assert timing.balance_budget(P, P) == P


@pytest.mark.slow
def test_a_budget_just_under_the_peak_balances_and_one_just_over_is_refused():
    def surplus(**changes):
        return timing.solve(P.replace(**changes)).budget()["all"]["surplus"]

    # Clinics that do nothing leave choices alone, so the surplus is linear in their cost.
    rates = np.linspace(0, 1, 101)
    free, dear = (
        np.array([surplus(earnings_tax=t, clinic_cost=c) for t in rates])
        for c in (0, 1)
    )
    most = 0.99999 * ((free - surplus()) / (free - dear)).max()
    assert 0 < timing.balance_budget(P, P.replace(clinic_cost=most)).earnings_tax < 1
    with pytest.raises(
        InputError, match=r"no earnings tax balances.*\$[\d,]+ a woman short"
    ):
        timing.balance_budget(P, P.replace(clinic_cost=1.01 * most))


def with_bonus(p, s):
    return timing.primitives.income(p, s) + 2 * HAS_NEWBORN[s.family]


def test_an_own_income_is_the_policy_that_it_copies_and_leaves_the_baseline_alone():
    mine, built_in = (
        timing.solve(P, primitives={"income": with_bonus}),
        P.replace(birth_bonus=2),
    )
    for function in (timing.compare, timing.consumption_equivalent):
        np.testing.assert_allclose(function(P, mine), function(P, built_in), rtol=1e-6)
        finer = [function(P, each, asset_points=30) for each in (mine, built_in)]
        np.testing.assert_allclose(*finer, rtol=1e-6)
    np.testing.assert_allclose(
        mine.further_moments(), timing.solve(built_in).further_moments()
    )
    balanced = timing.balance_budget(P, mine)
    tax = timing.balance_budget(P, built_in).earnings_tax
    assert balanced.params.earnings_tax == pytest.approx(tax)
    assert balanced.budget()["all"]["own_income"] > 0
    assert timing.solve(P).moments().equals(BASE.moments())


def test_own_earnings_reach_income_taxes_and_simulated_lives():
    terms = {
        n: 1.2 * v for n, v in P.items() if n.startswith("earn_") and n != "earn_floor"
    }
    richer = P.replace(**terms)
    mine = timing.solve(
        P, primitives={"earnings": lambda _, s: timing.primitives.earnings(richer, s)}
    )
    pd.testing.assert_frame_equal(mine.budget(), timing.solve(richer).budget())
    pd.testing.assert_frame_equal(
        mine.simulate(200), timing.solve(richer).simulate(200)
    )


def test_an_own_primitive_gets_real_parameters_and_cannot_spoil_the_states():
    def careless(p, s):
        assert dict(p) == dict(P)
        s.education[:] = 0
        return 0.5

    mine = timing.solve(P, primitives={"meeting_rate": careless})
    same = P.replace(
        meet_dropout=0.5, meet_hs=0.5, meet_college=0.5, marriage_decline=0
    )
    assert mine.moments().equals(timing.solve(same).moments())
    assert timing.solve(P).moments().equals(BASE.moments())


def test_a_solution_is_compared_on_its_own_grid():
    found = timing.compare(P, timing.solve(P, asset_points=13))
    assert (found["percent_change"] == 0).all()


def test_an_estimate_uses_own_primitives_and_resumes(tmp_path):
    truth = timing.solve(P.replace(birth_bonus=2, child_utility=0.012)).moments()
    options = {
        "free": "child_utility",
        "targets": truth,
        "starts": 1,
        "progress": False,
    }
    for _ in range(2):
        found = timing.estimate(
            P, primitives={"income": with_bonus}, out=tmp_path, **options
        )
        assert found.params.child_utility == pytest.approx(0.012, rel=1e-3)


def test_tuition_is_charged_until_her_income_is_gone_and_then_a_warning_says_so():
    degrees = [
        timing.solve(P.replace(tuition=tuition)).outcomes()["all"]["college_degree"]
        for tuition in (18, 19, 21, 24)
    ]
    assert (np.diff(degrees) < 0).all()
    with pytest.warns(ModelWarning, match=r"\$13,077 a year of tuition.*not charged"):
        timing.solve(P.replace(tuition=40))


@pytest.mark.parametrize(
    "mistake, message",
    [
        (lambda: timing.with_policy(P, birth_bonsu=1), "did you mean 'birth_bonus'"),
        (lambda: timing.with_policy(P, quartiles=1), "name a policy"),
        (lambda: timing.with_policy(P, birth_bonus=-1), "must be from 0"),
        (lambda: timing.with_policy(P, birth_bonus=1, quartiles=[0, 1]), "from 1 to 4"),
        (lambda: timing.with_policy(P, birth_bonus=1, quartiles=[]), "no woman"),
        (lambda: timing.with_policy(P, birth_bonus=1, to_age=19), "try 17 or 21"),
        (
            lambda: timing.with_policy(P, birth_bonus=1, from_age=22, to_age=17),
            "cannot start",
        ),
        (lambda: timing.with_policy(P, student_grant=1, from_age=22), "no woman"),
        (lambda: timing.solve(P, primitives=with_bonus), "must map names"),
        (
            lambda: timing.solve(P, primitives={"incme": with_bonus}),
            "did you mean 'income'",
        ),
        (
            lambda: timing.solve(P, primitives={"income": lambda p, s: None}),
            "gives None",
        ),
        (
            lambda: timing.solve(P, primitives={"income": lambda p, s: [1, 2, 3]}),
            "shape",
        ),
        (
            lambda: timing.solve(P, primitives={"meeting_rate": lambda p, s: 2}),
            "from 0 to 1",
        ),
        (
            lambda: timing.solve(P, primitives={"income": max, "earnings": max}),
            "only one",
        ),
        (lambda: timing.balance_budget(P, "preferred"), "expected parameters"),
    ],
)
def test_a_mistake_is_named(mistake, message):
    with pytest.raises(InputError, match=message):
        mistake()

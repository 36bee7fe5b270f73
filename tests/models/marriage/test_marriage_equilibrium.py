"""The equilibrium against brute force, identities and extreme parameters."""

import warnings

import numpy as np
import pytest
from scipy.integrate import trapezoid
from scipy.stats import norm

from fertmodel import InputError, ModelWarning
from fertmodel.models import marriage
from fertmodel.models.marriage import equilibrium
from fertmodel.models.marriage.economy import economy, rouwenhorst

AMENDED = marriage.Params.load("amended")
CASES = {
    "published": marriage.Params.load("published"),
    "amended": AMENDED,
    "scarce men": AMENDED.replace(men_per_woman=0.6),
    "friction": AMENDED.replace(completion_rate=0.8, shock_sd=1.3, effort_curve=0.5),
}
each_case = pytest.mark.parametrize("p", CASES.values(), ids=CASES)


def best_on_a_grid(p, without, born, cap):
    chance = np.linspace(cap / 20_000, cap, 20_000)
    cost = p.effort_cost * (chance**-p.effort_curve - cap**-p.effort_curve)
    value = chance * born + (1 - chance) * without - cost
    return value.max(), chance[value.argmax()]


@each_case
def test_values_solve_the_bellman_equations_by_brute_force(p):
    e, solution = economy(p), marriage.solve(p)
    s, c, b = solution.equilibrium.singles, solution.equilibrium.couples, e.patience
    man = (e.man + b * solution.rent) / (1 - b)
    shocks = np.linspace(-9, 9, 20_001) * p.shock_sd
    density = norm.pdf(shocks, scale=p.shock_sd)
    for k in range(4):
        woman, chance = e.woman[k] + b * s.value[k], 0
        if k < 3:
            born = e.woman[k + 1] + b * s.value[k + 1]
            woman, chance = best_on_a_grid(p, woman, born, p.single_fecundity)
        assert s.birth[k] == pytest.approx(chance, abs=2e-5)
        for own in range(k + 1):
            worth = []
            for q in range(3):
                pair, chance = e.couple[k, own] + b * c.value[k, own, q], 0
                if k < 3:
                    born = e.couple[k + 1, own + 1] + b * c.value[k + 1, own + 1, q]
                    pair, chance = best_on_a_grid(p, pair, born, p.married_fecundity)
                assert c.birth[k, own, q] == pytest.approx(chance, abs=2e-5)
                best = np.maximum(
                    pair + e.quality[q] + shocks, woman + man - p.divorce_cost
                )
                worth.append(trapezoid(best * density, shocks))
            assert c.value[k, own] == pytest.approx(e.chain @ worth, abs=1e-6)
        queue, surplus = s.queue[k], c.value[k, 0, 1] - woman - man
        wins = p.completion_rate * s.acceptance[k] * (1 - np.exp(-queue) * (1 + queue))
        assert s.value[k] == pytest.approx(woman + wins * surplus, abs=1e-6)


@each_case
def test_men_are_indifferent_between_open_markets_and_shun_closed_ones(p):
    solution = marriage.solve(p)
    m = solution.markets()
    payoff = (
        np.exp(-m.queue) * p.completion_rate * m.acceptance * m.surplus - p.entry_cost
    )
    assert (m.queue > 0).any() and (m.queue == 0).any()
    assert payoff[m.queue > 0].to_numpy() == pytest.approx(solution.rent, abs=1e-9)
    assert (payoff[m.queue == 0] <= solution.rent).all()


@pytest.mark.parametrize("men", [0.05, 0.5, 0.8, 0.9, 2])
def test_every_man_is_a_husband_a_suitor_or_idle(men):
    solution = marriage.solve(AMENDED.replace(men_per_woman=men))
    women = solution.distribution()
    suitors = women["single"] @ solution.markets()["queue"]
    assert women.sum().sum() == pytest.approx(1)
    assert 1 - women["single"].sum() + suitors + solution.idle_men == pytest.approx(
        men, abs=1e-6
    )
    assert (solution.rent > 0, solution.idle_men > 0) == (men < 0.85, men > 0.85)


def test_a_woman_whom_nobody_courts_keeps_her_flow_for_ever():
    p = CASES["published"]
    flow = 2 + (1 + 0.96 * 0.0489 / 0.04) * (-0.511 + 0.02 - 3 * 0.035)
    last = marriage.solve(p).markets().loc[3]
    assert last.queue == 0
    assert last.single_value == pytest.approx(flow / (1 - 0.96 * (1 - 0.0489)))


@each_case
def test_utility_that_marriage_does_not_change_leaves_surpluses_alone(p):
    e = economy(p)
    shifted = e._replace(woman=e.woman + 0.7, man=e.man - 0.2, couple=e.couple + 0.5)
    a, b = (
        equilibrium.find_equilibrium(x, p.sterility, p.men_per_woman)
        for x in (e, shifted)
    )
    assert b.singles.surplus == pytest.approx(a.singles.surplus, abs=1e-7)


def test_the_chain_has_the_stated_autocorrelation():
    points = np.array([-1, 0, 1])
    assert rouwenhorst(0.524).sum(axis=1) == pytest.approx(1)
    assert rouwenhorst(0.524) @ points == pytest.approx(0.524 * points)


def test_values_that_do_not_settle_are_refused():
    with pytest.raises(
        InputError, match=r"no equilibrium found: the values .* do not settle"
    ):
        marriage.solve(
            AMENDED.replace(
                shock_sd=0.1, divorce_cost=0, quality_step=10, single_bonus=0
            )
        )


def test_a_market_that_does_not_clear_is_refused(monkeypatch):
    monkeypatch.setattr(equilibrium, "brentq", lambda f, low, high, **_: high)
    with pytest.raises(InputError, match="no equilibrium found: men are scarce"):
        marriage.solve(CASES["scarce men"])


@pytest.mark.parametrize("share_moved", [0.15, 0.5, 1])
def test_any_allowed_parameters_give_shares_or_a_refusal(share_moved):
    rng, solved = np.random.default_rng(7), 0
    for _ in range(100):
        changes = {}
        for name, (_, _, (low, high, step), _) in marriage.Params.declared.items():
            inside = rng.integers(low, high + 1) if step else rng.uniform(low, high)
            if rng.random() < share_moved:
                changes[name] = rng.choice([low, high, inside], p=[0.15, 0.15, 0.7])
        try:
            solution = marriage.solve(AMENDED.replace(**changes))
        except InputError as error:
            assert str(error).startswith("no equilibrium found")
            continue
        with warnings.catch_warnings(record=True) as caught:
            warnings.simplefilter("always", ModelWarning)
            moments = solution.moments()
        assert moments.isna().any() == bool(caught)
        assert moments.dropna().between(0, 1).all(), changes
        assert np.isfinite(solution.markets()).all().all()
        assert solution.distribution().sum().sum() == pytest.approx(1)
        solved += 1
    assert solved >= 90

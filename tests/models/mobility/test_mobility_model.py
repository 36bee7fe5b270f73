"""The model against closed forms, brute force, simulated dynasties and extreme parameters."""

import warnings

import numpy as np
import pytest
from scipy.integrate import quad
from scipy.stats import norm

from fertmodel import InputError, ModelWarning
from fertmodel.models import mobility
from fertmodel.models.mobility.parents import (
    choose_timing,
    early_chance,
    expected_utility,
    planning_cost,
    profile,
)

load = mobility.Params.load
PUBLISHED, AMPLIFIED, PREFERRED = map(load, ("published", "amplified", "preferred"))
each_set = pytest.mark.parametrize("name", list(mobility.Params.sets))


def test_with_all_births_early_the_model_is_becker_tomes():
    known = {
        "log_mean": -0.178499,
        "log_variance": 0.542095,
        "gini": 0.39737,
        "rank_slope": 0.29723,
    }
    closed = mobility.becker_tomes(PUBLISHED)
    assert closed[list(known)].to_dict() == pytest.approx(known, abs=1e-5)
    solution = mobility.solve(PUBLISHED.replace(taste_mean=2))
    shared = ["median", "gini", "rank_slope", "upward_mobility"]
    assert list(solution.moments()[shared]) == pytest.approx(
        list(closed[shared]), abs=1e-7
    )
    density = solution.distribution()
    assert list(density) == pytest.approx(
        norm.pdf(density.index, -0.178499, 0.542095**0.5), abs=1e-5
    )


def test_flat_profiles_leave_the_elasticity_at_rho_plus_gamma():
    p = PUBLISHED.replace(growth_curve=0, career_curve=0, cost_curve=0, taste_mean=-0.2)
    found = mobility.solve(p).profiles()
    assert 0.1 < found["early"].mean() < 0.9
    logs = np.log(found[["income", "child_income"]]).diff().dropna()
    assert list(logs["child_income"] / logs["income"]) == pytest.approx([0.31] * 98)


@pytest.mark.parametrize(
    ("stake", "chance"), [(-0.1, 1), (0.08, 1), (0.2, 0.2929), (3, 0.0168)]
)
def test_planning_is_the_best_on_a_fine_grid(stake, chance):
    effort = np.linspace(0, 10, 200_001)
    chances = 2 / (1 + np.exp(effort))
    best = chances[np.argmin(chances * stake + 0.05 * effort)]
    assert early_chance(np.array(stake), np.array(0.05)) == pytest.approx(
        best, abs=1e-4
    )
    assert best == pytest.approx(chance, abs=1e-4)


def birth_values(p, h):
    """V₁ and V₂, from a search over investment in the paper's two budget problems."""
    grown = (1 + profile(p, "growth", h)) ** p.delay_years
    kept = (1 - profile(p, "career", h)) ** p.delay_years
    share = np.linspace(1e-4, 0.5, 50_000)

    def value(at_birth, other, boost):
        child = (
            boost
            * p.productivity
            * h**p.inheritance
            * (share * at_birth) ** p.investment_return
        )
        return np.max(
            np.log((1 - share) * at_birth * other) + p.altruism * np.log(child)
        )

    return value(h, kept * grown * h, 1), value(
        grown * h, h, (1 + p.late_boost) ** p.delay_years
    )


@each_set
def test_the_gain_from_waiting_is_that_of_the_two_budget_problems(name):
    p, h = load(name), np.array([1.7])
    early, late = birth_values(p, h)
    assert choose_timing(p, h).parent_gain == pytest.approx(late - early)


@pytest.mark.parametrize(
    "changes", [{}, {"cost_poor": 0, "cost_rich": 0}, {"effectiveness": 3}]
)
@pytest.mark.parametrize("income", [0.3, 2.5])
def test_expected_utility_is_that_of_a_search_over_effort(changes, income):
    p, h = PREFERRED.replace(**changes), np.array([income])
    early, late = birth_values(p, h)
    tastes = norm.ppf((np.arange(2_000) + 0.5) / 2_000, p.taste_mean, p.taste_sd)[
        :, None
    ]
    effort = np.linspace(0, 15, 1_501)
    chance = 2 / (1 + np.exp(p.effectiveness * effort))
    values = (
        chance * (early + tastes) + (1 - chance) * late - profile(p, "cost", h) * effort
    )
    assert expected_utility(p, h) == pytest.approx(values.max(axis=1).mean(), abs=3e-5)


def test_welfare_has_its_closed_form_when_only_productivity_rises():
    """The first parents gain θ log k. Later ones are also richer by log k / (1 - ρ - γ)."""
    p = PREFERRED.replace(growth_curve=0, career_curve=0, cost_curve=0)
    found = mobility.consumption_equivalent(
        p, p.replace(productivity=1.1 * p.productivity)
    )
    slope = p.inheritance + p.investment_return
    later = p.altruism + (2 + p.altruism * slope) / (1 - slope)
    exact = [100 * (1.1 ** (power / 2) - 1) for power in [p.altruism] * 4 + [later]]
    assert list(found) == pytest.approx(exact, abs=1e-6)


def test_welfare_of_a_group_is_the_mean_over_its_simulated_parents():
    group = PREFERRED.replace(productivity=1.4, cost_poor=0.12)
    helped = mobility.same_costs(group, PREFERRED)
    national, first, last = (
        dynasties(p, 60_000)[0] for p in (PREFERRED, group, helped)
    )
    before = expected_utility(group, first)
    gain = expected_utility(helped, first) - before
    gains = {
        "high_school": gain[first < np.quantile(national, 0.4)].mean(),
        "college": gain[first > np.quantile(national, 0.7)].mean(),
        "all": gain.mean(),
        "long_run": (expected_utility(helped, last) - before).mean(),
    }
    found = mobility.consumption_equivalent(group, helped, nation=PREFERRED)[
        list(gains)
    ]
    assert dict(2 * np.log1p(found / 100)) == pytest.approx(gains, rel=0.03)


@each_set
@pytest.mark.parametrize("income", [0.2, 1.0, 6.0])
def test_birth_shares_agree_with_adaptive_quadrature(name, income):
    p, h = load(name), np.array([income])
    timing, cost = choose_timing(p, h), profile(p, "cost", h) / p.effectiveness
    stake = norm(timing.parent_gain.item() - p.taste_mean, p.taste_sd)
    unintended, _ = quad(
        lambda s: early_chance(np.array(s), cost).item() * stake.pdf(s),
        0,
        2,
        points=2 * cost,
    )
    assert timing.unintended == pytest.approx(unintended, abs=1e-6)
    assert timing.early - timing.unintended == pytest.approx(stake.cdf(0))


def dynasties(p, n=300_000):
    """Simulate the paper's equations directly. Gives the last parents, births and children."""
    rng, child = np.random.default_rng(3), np.ones(n)
    for _ in range(10):
        h = child
        kept = (1 - profile(p, "career", h)) ** p.delay_years
        grown, boost = (
            (1 + x) ** p.delay_years for x in (profile(p, "growth", h), p.late_boost)
        )
        stake = -np.log(kept) - rng.normal(p.taste_mean, p.taste_sd, n)
        stake += p.altruism * np.log(grown**p.investment_return * boost)
        early = rng.random(n) < early_chance(
            stake, profile(p, "cost", h) / p.effectiveness
        )
        weight = p.altruism * p.investment_return
        invested = weight / (1 + weight) * np.where(early, h, grown * h)
        luck = rng.lognormal(-(p.luck_sd**2) / 2, p.luck_sd, n) * np.where(
            early, 1, boost
        )
        child = p.productivity * luck * h**p.inheritance * invested**p.investment_return
    return h, early & (stake > 0), child


@pytest.mark.parametrize("changes", [{}, {"productivity": 1.4, "cost_poor": 0.12}])
@pytest.mark.parametrize(
    "nation", [AMPLIFIED, PREFERRED], ids=["one year", "four years"]
)
def test_simulated_dynasties_give_the_moments_of_a_nation_or_a_group(nation, changes):
    p = nation.replace(**changes)
    national = np.sort(dynasties(nation)[0])
    income, unintended, child = dynasties(p)
    parent, child = (
        100 * np.searchsorted(national, x) / national.size for x in (income, child)
    )
    slope, intercept = np.polyfit(parent, child, 1)
    lorenz = np.sort(income).cumsum() / income.sum()
    solution = mobility.solve(p, nation=nation if changes else None)
    ours = solution.moments()
    shares = {
        "median": np.median(income),
        "gini": 1 - 2 * lorenz.mean(),
        "rank_slope": slope,
        "unintended_high_school": unintended[parent < 40].mean(),
        "unintended_college": unintended[parent > 70].mean(),
        "unintended_all": unintended.mean(),
    }
    assert ours[list(shares)].to_dict() == pytest.approx(shares, abs=0.007)
    assert ours["upward_mobility"] == pytest.approx(intercept + 25 * slope, abs=0.3)
    near = child[abs(parent - 25) < 3].mean()
    assert solution.profiles()["child_rank"][25] == pytest.approx(near, abs=0.7)


@each_set
def test_a_finer_grid_changes_nothing(name):
    coarse, fine = (
        mobility.solve(load(name), income_points=n).moments() for n in (121, 401)
    )
    assert list(coarse) == pytest.approx(list(fine), abs=1e-4)


def test_the_cost_of_planning_is_the_papers_twelve_percent():
    assert planning_cost(PUBLISHED, np.ones(1), 0.2) == pytest.approx(0.12, abs=0.005)


def test_dynasties_that_never_mix_are_refused():
    trap = AMPLIFIED.replace(
        luck_sd=0.1,
        inheritance=0.5,
        late_boost=1,
        productivity=1.2,
        taste_mean=0.6,
        career_rich=0.9,
        career_poor=-0.5,
        career_curve=1.2,
        taste_sd=0.005,
        cost_poor=0,
        cost_rich=0,
    )
    with pytest.raises(InputError, match="no single stationary distribution"):
        mobility.solve(trap)


def test_a_group_with_no_graduates_has_a_missing_rate():
    with pytest.warns(ModelWarning, match="no value for"):
        found = mobility.solve(
            PUBLISHED.replace(productivity=0.03), nation=PUBLISHED
        ).moments()
    assert np.isnan(found["unintended_college"]) and found["unintended_all"] > 0


@pytest.mark.parametrize("share_moved", [0.15, 0.5, 1])
def test_any_allowed_parameters_give_shares_or_a_refusal(share_moved):
    rng, solved = np.random.default_rng(11), 0
    for draw in range(150):
        changes = {
            name: rng.choice([low, high, rng.uniform(low, high)], p=[0.1, 0.1, 0.8])
            for name, (_, _, (low, high, _), _) in mobility.Params.declared.items()
            if rng.random() < share_moved
        }
        try:
            nation = AMPLIFIED if draw % 2 else None
            solution = mobility.solve(AMPLIFIED.replace(**changes), nation=nation)
        except InputError:
            continue
        with warnings.catch_warnings(record=True) as caught:
            warnings.simplefilter("always", ModelWarning)
            found = solution.moments()
        assert found.isna().any() == bool(caught)
        assert np.isfinite(found.dropna()).all()
        assert (
            found.filter(regex="gini|unintended|early").dropna().between(0, 1).all()
        ), changes
        assert np.isfinite(solution.profiles()).all().all(), changes
        solved += 1
    assert solved >= 25


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: PUBLISHED.replace(inheritance=0.85), "for incomes to settle"),
        (lambda: PUBLISHED.replace(college_share=0.7), "at most 0.99"),
        (
            lambda: mobility.solve(PUBLISHED, income_points=10**6),
            "income_points must be",
        ),
        (
            lambda: mobility.solve(
                AMPLIFIED.replace(luck_sd=0.1, inheritance=0.79), income_points=61
            ),
            "at least",
        ),
        (
            lambda: mobility.solve(PUBLISHED, nation="published"),
            "nation must come from",
        ),
        (lambda: PREFERRED.replace(delay_years=0), "delay_years .* from 0.5 to 10"),
        (
            lambda: mobility.consumption_equivalent(PREFERRED, "published"),
            "expected parameters",
        ),
        (
            lambda: mobility.consumption_equivalent(
                PREFERRED, PREFERRED.replace(altruism=1)
            ),
            "two values of altruism",
        ),
        (lambda: mobility.solve(PUBLISHED).profiles(0), "chance must be"),
        (
            lambda: mobility.transition(PUBLISHED, PUBLISHED, generations=0),
            "generations must",
        ),
        (
            lambda: mobility.calibrate({"gini": 0.4}, AMPLIFIED),
            "5 parameters need as many",
        ),
        (lambda: mobility.calibrate({"ginni": 0.4}, AMPLIFIED), "did you mean 'gini'"),
    ],
)
def test_bad_input_is_refused_by_name(call, message):
    with pytest.raises(InputError, match=message):
        call()

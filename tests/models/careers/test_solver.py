"""The kernels against exact invariants, closed forms and the Bellman equation by brute force."""

import math

import numpy as np
import pytest
from scipy.special import expit, logit, logsumexp

from fertmodel.models import careers
from fertmodel.models.careers import primitives
from fertmodel.models.careers import states as s
from fertmodel.models.careers.backward import training_values
from fertmodel.models.careers.params import TASTES

# Every part of the model is on, at values that are easy to tell apart.
PARAMS = careers.Params.load().replace(
    shock_work=5.0,
    part_time_preschool=3.0,
    part_time_learning=0.7,
    husband_abstract_job=0.1,
    husband_manual_job=-0.05,
    parting_per_decade=0.3,
    parting_abstract_job=0.2,
    parting_manual_job=-0.4,
    pay_shock_seen=1,
    half_year_grid=0,
)


@pytest.fixture(scope="module")
def solution():
    return careers.solve(PARAMS)


def test_mass_adds_up_to_one_at_every_age(solution):
    assert solution.path.min() >= 0
    np.testing.assert_allclose(solution.path.sum(axis=(1, 2, 3)), 1, rtol=0, atol=1e-12)


def test_the_unit_of_money_changes_no_choice(solution):
    in_euros = [*TASTES, "child_benefit", "maternity_benefit", "husband_pay"]
    in_euros += [name for name in PARAMS if name.startswith(("shock_", "entry_cost_"))]
    wages = {n: PARAMS[n] + math.log(10) for n in PARAMS if n.startswith("wage_level_")}
    tenfold = careers.solve(
        PARAMS.replace(**{n: 10 * PARAMS[n] for n in in_euros}, **wages)
    )
    moments = tenfold.moments()
    moments[moments.index.str.startswith("wage_")] /= 10
    moments[moments.index.str.endswith("_constant")] -= math.log(10)
    np.testing.assert_allclose(moments, solution.moments(), rtol=0, atol=1e-8)


def test_the_slope_of_value_in_the_benefit_is_discounted_children_per_adult():
    """The envelope theorem, which ties the backward solution to the forward distribution."""
    p = PARAMS.replace(infertile_share=0)
    base = careers.solve(p)

    def value(step):
        solved = careers.solve(p.replace(child_benefit=p.child_benefit + step)).solved
        at_15 = training_values(p, solved.value[0], solved.start)
        return np.sum(base.solved.entry * at_15) / p.discount**3

    adults = 1 + primitives.cells(p, base.solved.grid).married
    per_adult = np.einsum("tfjc,f,c->t", base.path, s.CHILDREN, 1 / adults)
    expected = per_adult @ p.discount ** (s.AGES - 18) / 365
    assert (value(0.02) - value(-0.02)) / 0.04 == pytest.approx(expected, rel=1e-8)


def test_without_children_their_parameters_change_nothing():
    p = PARAMS.replace(fecundity=0)
    names = [name for name in TASTES if not name.endswith("_utility")]
    names += [
        "child_benefit",
        "maternity_benefit",
        "shock_conception",
        "child_taste_ratio",
    ]
    names += ["wedding_if_children", "parting_if_children"]
    other = p.replace(**{name: p[name] + 3 for name in names})
    first, second = (careers.solve(each).profiles() for each in (p, other))
    np.testing.assert_allclose(first, second, rtol=0, atol=1e-8)
    assert first["mother"].max() == 0


def arrival_by_enumeration(p, value, job):
    """Equations 7, 10 and 13 with each menu written out, for one family's values [job]."""
    status, occupation = divmod(job, 3)
    unemployed, inactive = value[6 + occupation], value[9 + occupation]
    own = [value[job], unemployed, inactive][max(status - 1, 0) :]

    def best(options):
        return p.shock_work * logsumexp(np.array(options) / p.shock_work)

    part = [p.offer_full_to_part, 1 - p.offer_part_to_full, *[p.offer_part_time] * 2][
        status
    ]
    switch = p[f"offer_from_{s.OCCUPATIONS[occupation]}"]
    offered = sum(
        (part if k >= 3 else 1 - part)
        * (1 - 2 * switch if k % 3 == occupation else switch)
        * best([*own, value[k]])
        for k in range(6)
    )
    if status < 2:
        return p.job_loss * unemployed + (1 - p.job_loss) * offered
    rate = p.offer_unemployed if status == 2 else p.offer_inactive
    return rate * offered + (1 - rate) * best(own)


@pytest.mark.parametrize("job", range(s.JOBS))
def test_the_bellman_equation_of_a_married_mother_of_a_preschooler(solution, job):
    p, grid, t, point = PARAMS, solution.solved.grid, s.period_of(30), 7
    value = solution.solved.value.reshape(
        s.PERIODS, s.FAMILIES, s.JOBS, 2, 3, grid.size, s.TYPES
    )
    # Type 4: able, with the stronger taste for children.
    value, x = value[..., 3], grid[point]
    status, name = job // 3, s.OCCUPATIONS[job % 3]
    atrophy = p[f"atrophy_{name}_8"] / p[f"return_{name}_10"]
    later = x + 0.5 * [1, p.part_time_learning, -atrophy, -atrophy][status]

    odds = (
        0.005
        / 0.995
        * math.exp(0.3 * 0.5 + p.parting_if_children + [0, 0.2, -0.4][job % 3])
    )

    def expected(arrival):  # of a function of (marital status, wage shock, point)
        single, married = (
            sum(
                chance
                * np.interp(later, grid, [arrival(h, u, k) for k in range(grid.size)])
                for u, chance in enumerate([1 / 6, 2 / 3, 1 / 6])
            )
            for h in (0, 1)
        )
        return (odds * single + married) / (1 + odds)

    def in_market(family):
        return expected(
            lambda *at: arrival_by_enumeration(p, value[t + 1, family, :, *at], job)
        )

    preschool = s.ONE_CHILD + 1
    no_birth = 5 / 6 * in_market(preschool) + 1 / 6 * in_market(preschool + 1)
    birth = expected(lambda *at: value[t + 1, s.SECOND_LEAVE, job, *at])
    chance, beta = 1 - math.sqrt(1 - 0.7), math.sqrt(0.95)
    options = beta * np.array([no_birth, chance * birth + (1 - chance) * no_birth])
    future = p.shock_conception * (
        logsumexp(options / p.shock_conception) - math.log(2)
    )
    wage = math.exp(
        0.0692
        + p[f"wage_level_{name}"]
        + p[f"wage_slope_{name}"] * x
        + p[f"wage_curve_{name}"] * x**2
    )
    leisure = [
        0,
        p.part_time_utility + p[f"part_time_mother_{name}"] + p.part_time_preschool,
        p.unemployed_utility + p.unemployed_mother + p.unemployed_preschool,
        p.inactive_utility + p.inactive_mother + p.inactive_preschool,
    ][status]
    lucky, mean = math.exp(0.13 * math.sqrt(3)), math.exp(0.13**2 / 2)
    his = 64 * math.exp(0.28 * 0.5 + [0, 0.1, -0.05][job % 3])
    consumption = (
        wage * [lucky, 0.58 * lucky, 0.55 * mean, 0][status] + his + 1220 / 365
    ) / 2
    flow = consumption + leisure + p[f"mother_in_{name}"] + 1.9 * p.first_child
    assert value[t, preschool, job, s.MARRIED, 2, point] == pytest.approx(
        flow + future, rel=1e-11
    )


def test_women_who_always_try_have_first_births_at_the_biological_rate():
    eager = PARAMS.replace(first_child=10_000, shock_conception=0)
    childless = 1 - careers.solve(eager).profiles()["mother"][22.0]
    annual = np.array([0.9, 0.89, 0.88, 0.87])  # footnote 14, at 20, 20.5, 21 and 21.5
    assert childless == pytest.approx(
        0.05 + 0.95 * np.prod(np.sqrt(1 - annual)), abs=1e-12
    )


def test_leave_lasts_a_year(solution):
    profiles = solution.profiles()
    last_year = profiles["births"].shift(1, fill_value=0) + profiles["births"].shift(
        2, fill_value=0
    )
    np.testing.assert_allclose(profiles["on_leave"], last_year, rtol=0, atol=1e-12)


def test_results_have_settled_on_the_default_grid():
    p = careers.Params.load()
    usual = careers.solve(p).moments()
    for points in (46, 61):  # with 46, a period of work ends between two points
        gap = (careers.solve(p, capital_points=points).moments() - usual).abs()
        assert gap.filter(regex="_experience$").max() < 0.003
        assert gap.filter(regex=r"^wage_").max() < 0.5
        assert (
            gap.filter(regex=r"^(full_time|part_time|unemployed|inactive)_\d").max()
            < 0.01
        )


def test_an_unseen_wage_shock_is_a_rise_in_the_mean_wage():
    p = PARAMS.replace(pay_shock_seen=0, pay_shock=0.4)
    raised = {name: p[name] + 0.08 for name in p if name.startswith("wage_level_")}
    risky, safe = (
        careers.solve(q).moments() for q in (p, p.replace(pay_shock=0, **raised))
    )
    # The mean of the log wage is as it was.
    safe[safe.index.str.endswith("_constant")] -= 0.08
    np.testing.assert_allclose(risky, safe, rtol=0, atol=1e-8)


def test_seeing_the_wage_shock_is_worth_something_unless_it_is_zero():
    blind = PARAMS.replace(pay_shock_seen=0)
    assert (careers.consumption_equivalent(blind, PARAMS) > 1e-3).all()
    none = (p.replace(pay_shock=0) for p in (blind, PARAMS))
    np.testing.assert_allclose(careers.consumption_equivalent(*none), 0, atol=1e-10)


def test_a_husbands_pay_matters_only_if_her_choices_affect_it():
    by_choice = [name for name in PARAMS if name.endswith(("_job", "_if_children"))]

    def moved(p):
        rich, poor = (
            careers.solve(p.replace(husband_pay=pay)).moments() for pay in (100, 0)
        )
        return (rich - poor).abs().max()

    unlinked = PARAMS.replace(pay_shock_seen=0, **dict.fromkeys(by_choice, 0))
    assert moved(unlinked) < 1e-8
    assert moved(unlinked.replace(wedding_if_children=0.7)) > 0.01


def test_childless_women_marry_as_a_markov_chain():
    p = PARAMS.replace(
        fecundity=0, **{name: 0 for name in PARAMS if name.endswith("_job")}
    )
    married = 0.0
    for age in np.arange(18, 30, 0.5):
        z = (age - 25) / 10
        weds = expit(p.marriage_level + p.marriage_slope * z + p.marriage_curve * z**2)
        married += weds * (1 - married) - expit(logit(0.005) + 0.3 * z) * married
    assert careers.solve(p).profiles()["married"][30.0] == pytest.approx(
        married, abs=1e-12
    )

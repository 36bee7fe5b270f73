"""The five worked extensions, against the base model, brute force and closed forms."""

import numpy as np
import pandas as pd
import pytest

from fertmodel.estimation import Loss
from fertmodel.models import timing
from fertmodel.models.timing.extending.attaching import EXAMPLES, steps_in
from tests.models.timing.brute_force import COUNTS, Life

BASE = timing.Params.load()
OFF = {
    "abortion": {"abortion_cost": 100},
    "types": {"eager_taste": 0, "haste": 0},
    "hardship": {"hardship_rate": 0},
    "divorce": {"divorce_rate": 0},
    "later_births": {"most_children": 1},
}
ON = {
    "abortion": {"abortion_cost": 0.015, "abortion_price": 2},
    "types": {},
    "hardship": {"hardship_rate": 0.3},
    "divorce": {"divorce_rate": 0.2, "alimony": 3},
    "later_births": {
        "later_taste_q1": 0.004,
        "later_taste_age": -0.002,
        "second_taste": -0.025,
    },
}
each_example = pytest.mark.parametrize("name", OFF)
pytestmark = pytest.mark.filterwarnings("ignore:.*at the top of the asset grid")


def extended(name, **changes):
    return BASE.with_steps(steps_in(name)).replace(**ON[name] | changes)


def all_moments(solution):
    return pd.concat([solution.moments(), solution.further_moments()])


@each_example
def test_it_is_as_short_as_the_book_says(name):
    lines = (EXAMPLES / f"{name}.py").read_text(encoding="utf-8").splitlines()
    assert len(lines) <= (80 if name == "later_births" else 30)


@each_example
def test_switched_off_it_is_the_base_model(name):
    base, off = timing.solve(BASE), timing.solve(extended(name, **OFF[name]))
    for result in (all_moments, timing.Solution.outcomes, timing.Solution.hazards):
        expected = result(base)
        np.testing.assert_allclose(
            result(off).loc[expected.index], expected, rtol=0, atol=1e-12
        )
    np.testing.assert_allclose(off.budget(), base.budget(), rtol=1e-12, atol=1e-12)
    assert timing.consumption_equivalent(base, off).abs().max() < 1e-6


def by_brute_force(p):
    if "eager_share" not in p:
        return pd.Series(Life(p, 0).at_14())
    eager = p.replace(
        child_utility=p.child_utility + p.eager_taste, discount=p.discount - p.haste
    )
    others, theirs = (pd.Series(Life(each, 0).at_14()) for each in (p, eager))
    return (1 - p.eager_share) * others + p.eager_share * theirs


@each_example
@pytest.mark.slow
def test_switched_on_it_agrees_with_brute_force(name):
    """With a high floor, the solver's quadrature over the birth shock adds almost no error."""
    short = {"last_fertile_age": 26, "last_work_age": 50, "conception_floor": 0.08}
    p = extended(name, **short)
    expected = by_brute_force(p)

    def found_at(params):
        solution = timing.solve(params, asset_points=200, asset_top=900)
        girls = solution.values(age=14, quartile=1, education="hs", family="single")
        found = solution.outcomes()["q1"].rename({"ever_mother": "first_birth"})
        return girls["value"].iloc[0], found.reindex(COUNTS, fill_value=0.0)

    (value, counts), (_, without) = found_at(p), found_at(BASE.replace(**short))
    assert value == pytest.approx(expected["value"], abs=2e-5)
    np.testing.assert_allclose(counts, expected[list(COUNTS)], rtol=0, atol=2e-3)
    # So the extension is not lost in the tolerance.
    assert (counts - without).abs().max() > 0.02


@each_example
def test_its_derivatives_are_plain_finite_differences(name):
    p = extended(name)
    own = [n for step in p.steps for n in step.parameters if n != "most_children"]
    free = [*own, "meet_hs", "child_utility", "work_college_30", "control_q2_step_22"]
    targets = all_moments(timing.solve(p)).dropna()
    found = timing.estimate(
        p, free=free, targets=targets, loss=Loss(constant=1.0), starts=0
    ).jacobian()
    for parameter in free:
        step = 1e-6 * max(abs(p[parameter]), 0.01)
        up, down = (
            all_moments(timing.solve(p.replace(**{parameter: p[parameter] + h})))[
                found.index
            ]
            for h in (step, -step)
        )
        plain = (up - down) / (2 * step)
        assert np.linalg.norm(plain) > 0, parameter
        assert np.linalg.norm(found[parameter] - plain) < 2e-3 * np.linalg.norm(
            plain
        ), parameter


@each_example
def test_simulated_women_move_as_the_exact_distribution_does(name):
    solution = timing.solve(extended(name), asset_points=40)
    lives, exact = solution.simulate(40_000), solution.step_moments()
    for column in lives.columns.intersection(
        [*COUNTS, "eager", "later", "poor_parents"]
    ):
        means = lives.groupby("age")[column].mean()
        np.testing.assert_allclose(
            means, exact[[f"{column}_{a}" for a in means.index]], atol=0.015
        )
    gaps = timing.panel_moments(lives) - solution.moments()
    assert gaps.filter(regex="^(mother_q|married|attend_q)").abs().max() < 0.03


def test_abortion_lowers_the_loss_from_a_conception_by_its_closed_form():
    """At 38 nothing later depends on abortion, so the loss from a birth is the base model's."""
    p = extended("abortion", abortion_price=0)
    where = {"age": 38, "family": ["single", "married"]}
    loss = timing.solve(BASE).policy(**where)["birth_loss"].to_numpy()
    found = timing.solve(p).policy(**where, abortion_paid=0)["birth_loss"]
    relief = p.abortion_shock * np.logaddexp(
        0, (loss - p.abortion_cost) / p.abortion_shock
    )
    np.testing.assert_allclose(found, loss - relief, rtol=0, atol=1e-13)


def test_types_mix_on_joint_masses():
    p = extended("types", eager_taste=0.02)
    eager = BASE.replace(
        child_utility=p.child_utility + 0.02, discount=p.discount - p.haste
    )
    weights = np.array([1 - p.eager_share, p.eager_share])
    apart = [timing.solve(each) for each in (BASE, eager)]
    mothers = weights * [each.outcomes()["all"]["births_by_18"] for each in apart]
    rates = np.array([each.moments()["attend_birth"] for each in apart])
    mixed = timing.solve(p)
    assert mixed.outcomes()["all"]["births_by_18"] == pytest.approx(
        mothers.sum(), abs=1e-12
    )
    found = mixed.moments()["attend_birth"]
    assert found == pytest.approx(mothers @ rates / mothers.sum(), abs=1e-12)
    assert abs(found - weights @ rates) > 1e-4


def test_with_divorce_the_married_and_the_ever_married_part():
    solution = timing.solve(extended("divorce"))
    means = solution.profiles(by="quartile")
    married, ever = means["married"], means["ever_married"]
    np.testing.assert_allclose(married.loc[54], married.loc[38] * 0.8**4)
    np.testing.assert_allclose(ever.loc[54], ever.loc[38])
    now = solution.step_moments()["currently_married_hs_38"]
    assert now < solution.moments()["married_hs_38"] - 0.1


@each_example
def test_experiments_and_budgets_need_no_further_code(name):
    p = extended(name)
    assert (
        timing.compare(p, timing.top_control(p))["percent_change"]["births_by_18"] < 0
    )
    paid_for = timing.balance_budget(p, p.replace(birth_bonus=2))
    assert paid_for.steps == p.steps
    before, after = (
        timing.solve(each).budget()["all"]["surplus"] for each in (p, paid_for)
    )
    assert after == pytest.approx(before, abs=1e-4)
    assert timing.consumption_equivalent(p, p.replace(birth_bonus=2)).min() > 0

"""The cohort against its own accounting and against simulated lives."""

import numpy as np
import pandas as pd
import pytest

from fertmodel import InputError, ModelWarning
from fertmodel.models import marriage
from fertmodel.models.marriage.population import CHILDREN, MARRIED

PARAMS = marriage.Params.load("amended_1995")


@pytest.fixture(scope="module")
def solution():
    return marriage.solve(PARAMS)


def test_mass_stays_one_and_births_add_up_to_children(solution):
    c = solution.cohort
    for stage in (c.opening, c.closing, c.ending):
        assert stage.sum(axis=1) == pytest.approx(1)
    assert c.births.sum(axis=1).cumsum() == pytest.approx(c.ending @ CHILDREN)
    net_weddings = c.switching @ np.where(MARRIED, -1, 1)
    assert PARAMS.married_at_18 + net_weddings.cumsum() == pytest.approx(
        c.ending @ MARRIED
    )
    assert solution.profiles()["children"].iloc[-1] < 3


def test_the_stationary_population_is_the_sum_of_all_cohorts():
    p = PARAMS.replace(sterility=0.5, married_at_18=0, single_bonus=-0.6)
    solution = marriage.solve(p)
    year = solution.equilibrium.moves.market @ solution.equilibrium.moves.births
    ages = sum(0.5 ** (t + 1) * np.linalg.matrix_power(year, t)[0] for t in range(60))
    assert solution.equilibrium.women == pytest.approx(ages)


def test_simulated_lives_give_the_exact_moments(solution):
    panel, exact = solution.simulate(50_000), solution.moments()
    panel["before"] = panel.children - panel.birth
    panel["was_married"] = panel.married ^ (panel.wedding | panel.divorce)
    target, mothers = panel.query("age == 23"), panel.query("children > 0")
    groups = {
        "divorce": target.query("was_married").divorce,
        **{
            f"marriage_{k}": target.query(f"~was_married & before == {k}").wedding
            for k in (0, 1, 2)
        },
        **{
            f"married_births_{k}": target.query(f"married & before == {k}").birth
            for k in (0, 1, 2)
        },
        **{
            f"single_births_{k}": target.query(f"~married & before == {k}").birth
            for k in (0, 1)
        },
    }
    for name, events in groups.items():
        assert events.mean() == pytest.approx(exact[name], abs=4 * events.sem()), name
    pooled = {
        "married": panel.married.mean(),
        "children_with_single_mother": np.average(
            ~panel.married, weights=panel.children
        ),
        "children_with_both_parents": panel.his_children.sum() / panel.children.sum(),
        "unmarried_birth_share": 1 - panel.married[panel.birth].mean(),
        "mixed_families": mothers.eval("0 < his_children < children").mean(),
        "birth_rate": panel.birth.mean(),
        "mothers_unmarried": 1 - mothers.married.mean(),
    }
    assert pooled == pytest.approx(exact[list(pooled)].to_dict(), abs=0.007)
    assert not panel.query("~fertile")[["wedding", "divorce", "birth"]].any().any()


def test_a_woman_keeps_her_luck_in_a_larger_panel(solution):
    few, many = solution.simulate(20, seed=1), solution.simulate(50, seed=1)
    pd.testing.assert_frame_equal(few, many.query("id < 20"))
    assert not few.equals(solution.simulate(20, seed=2))


def test_an_empty_group_is_missing_and_explained():
    nobody_marries = marriage.solve(PARAMS.replace(completion_rate=0, married_at_18=0))
    with pytest.warns(ModelWarning, match="no value for divorce.*empty"):
        assert nobody_marries.moments()["unmarried_birth_share"] == pytest.approx(1)
    with pytest.warns(ModelWarning, match="no value for divorce"):
        assert nobody_marries.profiles()["divorce"].isna().all()


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: marriage.solve("amended"), "expected parameters"),
        (lambda: marriage.solve(PARAMS).simulate(10**9), "n must be a whole number"),
        (lambda: marriage.paper_moments(1980), "1973 or 1995"),
        (lambda: PARAMS.replace(stepchild_once=0.5), "in steps of 1"),
    ],
)
def test_bad_input_is_refused_by_name(call, message):
    with pytest.raises(InputError, match=message):
        call()

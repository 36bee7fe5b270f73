"""The simulated panel against the exact moments, and its regressions against statsmodels."""

import numpy as np
import pandas as pd
import pytest
import statsmodels.formula.api as smf

from fertmodel import InputError, ModelWarning
from fertmodel.models import careers
from fertmodel.models.careers.moments import TRANSITION_AGES, coverage


@pytest.fixture(scope="module")
def solution():
    return careers.solve(careers.Params.load())


@pytest.fixture(scope="module")
def exact(solution):
    return solution.moments()


@pytest.fixture(scope="module")
def panel(solution):
    return solution.simulate(20_000)


def test_the_panel_has_the_exact_profiles(solution, panel):
    drawn = panel.assign(
        working=panel["wage"].notna(),
        mother=panel["children"] > 0,
        part_time=panel["status"] == "part_time",
        two_children=panel["children"] == 2,
    )
    shares = ["working", "part_time", "mother", "two_children", "married", "on_leave"]
    gaps = (
        (drawn.groupby("age")[[*shares, "wage"]].mean() - solution.profiles())
        .abs()
        .max()
    )
    assert gaps[shares].max() < 0.015
    assert gaps["wage"] < 1


def test_the_panel_has_the_exact_annual_transitions(panel, exact):
    now = panel[panel["age"].isin(TRANSITION_AGES)].reset_index()
    then = panel[(panel["age"] - 1).isin(TRANSITION_AGES)].reset_index()
    weight = coverage(now["age"])
    for status in ("full_time", "inactive"):
        group = (now["status"] == status) & (now["occupation"] == "abstract")
        stays = np.average(then["status"][group] == status, weights=weight[group])
        assert stays == pytest.approx(exact[f"abstract_{status}_to_{status}"], abs=0.01)
    group = now["wage"].notna() & then["wage"].notna() & (now["occupation"] == "manual")
    stays = np.average(then["occupation"][group] == "manual", weights=weight[group])
    assert stays == pytest.approx(exact["manual_to_manual"], abs=0.005)


def test_the_panel_has_the_exact_wages_and_birth_ages(panel, exact):
    wages = (
        panel[panel["age"] == 35]
        .groupby("first_occupation", observed=True)["wage"]
        .mean()
    )
    for occupation, wage in wages.items():
        assert wage == pytest.approx(exact[f"wage_{occupation}_35"], abs=1)
    first_seen = panel.query("age <= 40 and children > 0").groupby("id")["age"].min()
    assert first_seen.median() - 0.25 == pytest.approx(
        exact["first_birth_p50"], abs=0.4
    )


def test_the_exact_experience_regression_is_the_panels(panel, exact):
    sample = panel.query("age <= 40 and occupation == 'abstract'").dropna()
    formula = "np.log(wage) ~ experience + I(experience ** 2)"
    drawn = smf.wls(formula, sample, weights=coverage(sample["age"])).fit().params
    gaps = np.abs(drawn.to_numpy() - exact.filter(like="log_wage_abstract").to_numpy())
    assert (gaps < [0.015, 0.004, 0.0002]).all()


def test_the_regressions_agree_with_statsmodels(panel):
    panel = panel[panel["id"] <= 4000]
    ours = careers.wage_regressions(panel.sample(frac=1, random_state=0))
    sample = (
        panel.query("age <= 40")
        .dropna()
        .assign(part=lambda d: d["status"] == "part_time")
    )
    formula = "np.log(wage) ~ age + I(age ** 2) + C(children) * occupation + part"
    theirs = smf.ols(formula, sample).fit().params
    np.testing.assert_allclose(
        np.sort(ours["children"]), np.sort(theirs), rtol=0, atol=1e-7
    )
    # Hours scale pay by 0.58, whatever else happens during a spell out of work.
    assert ours["interruption", "full_to_part_time"] == pytest.approx(
        np.log(0.58), abs=0.05
    )


def test_a_seed_fixes_the_panel(solution):
    pd.testing.assert_frame_equal(solution.simulate(20, 1), solution.simulate(20, 1))
    assert not solution.simulate(20, 1).equals(solution.simulate(20, 2))


def test_a_panel_without_mothers_has_no_child_penalty():
    panel = careers.solve(careers.Params.load().replace(fecundity=0)).simulate(500)
    with pytest.warns(ModelWarning, match="no value"):
        found = careers.wage_regressions(panel)["children"]
    assert np.isnan(found["one_child"]) and np.isfinite(found["age"])


def test_other_tables_are_refused():
    with pytest.raises(InputError, match="the panel has no column"):
        careers.wage_regressions(pd.DataFrame({"wage": [1.0]}))


def test_the_panel_has_the_exact_births_by_occupation(solution, panel):
    exact, young = solution.further_moments(), panel.query("age <= 40")
    born = young[young.groupby("id")["children"].diff() > 0]
    assert born["married"].mean() == pytest.approx(
        exact["births_in_marriage"], abs=0.01
    )
    first, at_40 = (
        born.query("children == 1"),
        young.query("age == 40 and occupation == 'manual'"),
    )
    delay = first.query("occupation == 'manual'")["age"].mean() - first["age"].mean()
    assert delay == pytest.approx(exact["first_birth_delay_manual"], abs=0.2)
    for count, name in ((0, "no_child"), (2, "two_children")):
        share = (at_40["children"] == count).mean()
        assert share == pytest.approx(exact[f"manual_{name}_at_40"], abs=0.025)


def test_wage_growth_varies_as_in_table_1(panel):
    young = panel.query("age <= 33")  # the register's mean last age
    growth = np.log(young["wage"]).groupby(young["id"]).diff(2)
    assert growth.std() == pytest.approx(0.195, abs=0.01)


def test_a_seen_wage_shock_reaches_the_panel():
    p = careers.Params.load().replace(pay_shock=0.5, pay_shock_seen=1, half_year_grid=0)
    solution = careers.solve(p)
    drawn = solution.simulate(4_000).query("age < 40").groupby("age")["wage"].mean()
    assert drawn.mean() == pytest.approx(
        solution.profiles()["wage"][:39.5].mean(), rel=0.01
    )

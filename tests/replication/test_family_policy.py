import numpy as np
import pytest

from fertmodel.models import family_policy
from fertmodel.models.family_policy import Params
from fertmodel.models.family_policy.markets import add_up, stable_cohorts
from fertmodel.models.family_policy.params import CONVENTIONS
from fertmodel.models.family_policy.recipe import LEVELS
from fertmodel.replication import exhibit
from fertmodel.replication.certainty import stored
from fertmodel.replication.exhibits import captions, printed
from fertmodel.replication.family_policy.budget import age_yield
from fertmodel.replication.family_policy.shared import (
    effects,
    main_results,
    solved,
    with_closed_budget,
    with_printed_budget,
)
from fertmodel.replication.verdicts import rules

BASE = Params.load("printed_budget")
PAPER = printed("family_policy", "Figure 1.8")["value"]
SMALLER_SHOCKS = {n: Params.load("extended")[n] for n in ("ability_sd", "shock_sd")}


def statuses(name):
    return exhibit("family_policy", name).ledger.set_index("item")["status"]


def test_every_table_and_figure_has_an_exhibit():
    expected = [f"Table 1.{k}" for k in range(1, 6)] + [f"Figure 1.{k}" for k in range(1, 19)]
    assert set(expected) <= set(rules("family_policy"))


@pytest.mark.parametrize("name", captions("family_policy").index)
def test_every_exhibit_has_rows_with_names_of_their_own(name):
    items = exhibit("family_policy", name).ledger["item"]
    assert len(items)
    assert items.is_unique


def test_the_verdicts_that_the_chapter_relies_on():
    assert (statuses("Table 1.1").iloc[:4] == "targeted").all()
    assert (statuses("Appendix 1.E").iloc[:3] == "reproduced").all()
    fit, bonus = statuses("Table 1.2"), statuses("Bonus")
    assert fit["published: fertility"] == "targeted"
    assert fit["published: gini_60"] == "differs"
    assert fit["printed_budget: fertility"] == "targeted"
    assert bonus["printed_budget: consumption_tax"] == bonus["printed_budget: welfare"] == "differs"
    assert bonus["published, printed budget: welfare"] == "targeted"  # it guided a reading
    assert statuses("Figure 1.17")["welfare"] == "targeted"
    assert statuses("Figure 1.18")["welfare"] == "differs"


def test_the_papers_two_tables_of_slopes_are_inverses():
    product = printed("family_policy", "Table 1.4") @ printed("family_policy", "Table 1.5")
    assert product.to_numpy().diagonal() == pytest.approx(1, abs=0.05)


def fitted_at(row):
    """A stored row's parameters, which must hit the four targets."""
    params = BASE.replace(**{n: float(v) for n, v in row.dropna().items() if n in BASE})
    data = family_policy.paper_moments()["data"][LEVELS]
    np.testing.assert_allclose(family_policy.solve(params).moments()[LEVELS], data, rtol=1e-4)
    return params


def test_the_shipped_conventions_are_current():
    row = stored("family_policy", "conventions").query("drop_bequests == fast_growth == 1").iloc[0]
    ours = effects(fitted_at(row), bonus=30_000)
    assert row["tax"] == pytest.approx(ours["consumption_tax"], abs=1e-4)
    assert row["welfare"] == pytest.approx(ours["welfare"], abs=1e-4)


@pytest.mark.parametrize(("step", "number"), [("assumptions", 4), ("profiles", -1)])
def test_the_stored_fits_are_current(step, number):
    row = stored("family_policy", step).iloc[number]
    ours = main_results(fitted_at(row))
    assert dict(row[ours.index]) == pytest.approx(dict(ours), abs=1e-4)


def test_the_shipped_intervals_are_current():
    found = stored("family_policy", "intervals").set_index("name")["estimate"]
    assert dict(found) == pytest.approx(dict(main_results(BASE)), abs=1e-4)


def test_the_refit_to_the_sources_has_their_taxes_survival_and_earnings():
    row = stored("family_policy", "assumptions").set_index("reading").loc["all three"]
    params = fitted_at(row)
    earnings = family_policy.solve(params).profiles()["earnings"]
    source = exhibit("family_policy", "Sources").frame["source"]
    inputs = source[source.index.isin(list(params))]
    assert len(inputs) == 16
    assert dict(inputs) == pytest.approx({name: params[name] for name in inputs.index})
    np.testing.assert_allclose(
        earnings.loc[30:60] / earnings[20], source.filter(like="earnings_"), rtol=0.025
    )


def test_the_shipped_optimal_bonus_is_current():
    row = (
        stored("family_policy", "optimal_bonus")
        .set_index(["reading", "bonus"])
        .loc["printed", 30_000]
    )
    ours = exhibit("family_policy", "Figure 1.11").ledger.set_index("item")["ours"]
    names = ["new_parents", "older_households", "all_living"]
    assert dict(row[names]) == pytest.approx(dict(ours[names]), abs=1e-3)
    assert row["long_run"] == pytest.approx(effects(BASE, bonus=30_000)["welfare"], abs=1e-4)


@pytest.mark.parametrize(
    ("name", "figure", "policy"),
    [
        ("published", "Figure 1.8", {"bonus": 30_000}),
        ("printed_budget", "Figure 1.8", {"bonus": 30_000}),
        ("printed_budget", "Figure 1.17", {"free_care": 25}),
    ],
)
def test_the_printed_budget_closes_most_of_the_gaps_in_welfare(name, figure, policy):
    paper, params = printed("family_policy", figure)["value"], Params.load(name)
    before, after = (
        effects(f(params), **policy) for f in (with_closed_budget, with_printed_budget)
    )
    assert abs(after["welfare"] - paper["welfare"]) < abs(before["welfare"] - paper["welfare"]) / 3
    assert paper["consumption_tax"] < 0 < after["consumption_tax"] < before["consumption_tax"]


@pytest.mark.parametrize("name", ["published", "printed_budget"])
def test_a_bonus_of_the_papers_share_of_output_adds_its_births(name):
    found = effects(with_printed_budget(Params.load(name)), bonus=38_000)
    theirs = PAPER["fertility"] - family_policy.paper_moments()["paper"]["fertility"]
    assert found["policy_cost"] == pytest.approx(PAPER["policy_cost"], abs=0.05)
    assert found["births"] - solved(name).outcomes()["fertility"] == pytest.approx(theirs, abs=0.03)


def test_smaller_shocks_give_both_ginis():
    ginis, params = ["gini_20", "gini_60"], Params.load("published")
    ours = family_policy.solve(params.replace(**SMALLER_SHOCKS)).moments()[ginis]
    assert list(ours) == pytest.approx(
        list(family_policy.paper_moments()["paper"][ginis]), abs=0.01
    )


@pytest.mark.parametrize("name", ["published", "printed_budget"])
def test_smaller_shocks_remove_the_excess_fall_in_output_but_not_the_gap_in_cost(name):
    params = with_printed_budget(Params.load(name))
    before, after = (effects(p, bonus=30_000) for p in (params, params.replace(**SMALLER_SHOCKS)))
    was, now = (PAPER["output_per_head"] - found["output_per_head"] for found in (before, after))
    assert was > 1
    assert now < was / 5  # at the published parameters, it falls even less than in the paper
    assert after["output_per_head"] < 0
    assert after["policy_cost"] == pytest.approx(before["policy_cost"], abs=0.05)


def test_all_five_switches_lower_the_tax_only_without_a_new_calibration():
    switched = BASE.replace(**dict.fromkeys(CONVENTIONS, 1))
    tax, found = (
        effects(switched, bonus=30_000)["consumption_tax"],
        stored("family_policy", "conventions"),
    )
    assert tax < 0 < found["tax"].min()
    assert found["tax_unfitted"].iloc[-1] == pytest.approx(tax, abs=1e-4)


def test_taxsims_schedule_closes_most_of_the_gap_in_welfare():
    row = stored("family_policy", "assumptions").set_index("reading").loc["TAXSIM taxes"]
    before, after = (effects(p, bonus=30_000)["welfare"] for p in (BASE, fitted_at(row)))
    assert abs(after - PAPER["welfare"]) < abs(before - PAPER["welfare"]) / 3


@pytest.mark.parametrize("params", [BASE, with_closed_budget(BASE), BASE.replace(fast_growth=1)])
@pytest.mark.parametrize("free_schools", [False, True])
def test_the_yield_is_the_surplus_of_the_same_households_in_a_younger_economy(params, free_schools):
    solution = family_policy.solve(params)
    decade, means = solution.steady.decade, solution.steady.cohort.accounts
    schooling = np.full(2, 0.0 if free_schools else params.public_education)
    before, after = (stable_cohorts(decade.economy, n) for n in (means.births[0], 2.1))
    other = add_up(decade, means, before, 0.0, schooling).surplus
    totals = add_up(decade, means, after, other, schooling)
    expected = 100 * totals.surplus / totals.tax_base
    assert age_yield(solution, 2.1, free_schools) == pytest.approx(expected, abs=1e-9)


def test_only_three_departures_together_yield_what_the_tax_cut_needs():
    frame = exhibit("family_policy", "Age structure").frame
    assert list(frame.index[frame["yield"] > frame["needed"]]) == ["all three"]
    assert (frame["in equilibrium"] - frame["yield"]).max() < 0


def test_equally_good_fits_agree_on_the_sign_of_the_tax_but_not_of_welfare():
    frame = exhibit("family_policy", "Equally good fits").frame
    assert frame.loc["bonus: consumption_tax", "least"] > 1
    assert frame.loc["alaska", "most"] < frame.loc["alaska", "paper"] / 2
    welfare = frame.loc["bonus: welfare"]
    assert welfare["least"] < 0 < welfare["paper"] < welfare["most"]


def test_the_ledger_keeps_the_rules(keeps_the_rules):
    keeps_the_rules("family_policy")

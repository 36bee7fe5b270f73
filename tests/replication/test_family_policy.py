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
from fertmodel.replication.family_policy.dynamics import (
    _transition,
    retirees_per_worker,
)
from fertmodel.replication.family_policy.policies import welfare_at_tax
from fertmodel.replication.family_policy.shared import (
    effects,
    main_results,
    solved,
    with_closed_budget,
)
from fertmodel.replication.verdicts import rules

BASE = Params.load()
PAPER = printed("family_policy", "Figure 1.8")["value"]
SMALLER_SHOCKS = {n: Params.load("extended")[n] for n in ("ability_sd", "shock_sd")}


def statuses(name):
    return exhibit("family_policy", name).ledger.set_index("item")["status"]


def test_every_table_and_figure_has_an_exhibit():
    expected = [f"Table 1.{k}" for k in range(1, 6)] + [
        f"Figure 1.{k}" for k in range(1, 19)
    ]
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
    assert fit["reconstructed: gini_60"] == "differs"
    assert fit["smooth_tax: fertility"] == "targeted"
    assert (
        bonus["smooth_tax: consumption_tax"]
        == bonus["smooth_tax: welfare"]
        == "differs"
    )
    # It guided a reading.
    assert statuses("Figure 1.8")["bonus_for_replacement"] == "targeted"
    assert statuses("Figure 1.18")["welfare"] == "differs"


def test_the_papers_two_tables_of_slopes_are_inverses():
    product = printed("family_policy", "Table 1.4") @ printed(
        "family_policy", "Table 1.5"
    )
    assert product.to_numpy().diagonal() == pytest.approx(1, abs=0.05)


def fitted_at(row):
    """A stored row's parameters, which must hit the four targets."""
    params = BASE.replace(**{n: float(v) for n, v in row.dropna().items() if n in BASE})
    data = family_policy.paper_moments()["data"][LEVELS]
    np.testing.assert_allclose(
        family_policy.solve(params).moments()[LEVELS], data, rtol=1e-4
    )
    return params


def test_the_shipped_conventions_are_current():
    row = (
        stored("family_policy", "conventions")
        .query("drop_bequests == fast_growth == 1")
        .iloc[0]
    )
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
    inputs = source[source.index.isin(list(params))].filter(regex="survival|_2$")
    assert len(inputs) == 6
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
    assert row["long_run"] == pytest.approx(
        effects(BASE, bonus=30_000)["welfare"], abs=1e-4
    )


def test_the_default_tax_has_no_kink_and_fits_the_gap_in_fertility():
    for term in ("level", "progressivity"):
        schedule = [BASE[f"tax_{term}_{n}"] for n in range(6)]
        np.testing.assert_allclose(np.diff(schedule, 2), 0, atol=1e-12)
        assert schedule == [
            Params.load("reconstructed")[f"tax_{term}_{n}"] for n in range(6)
        ]
    assert solved("smooth_tax").moments()["fertility_gap"] == pytest.approx(
        0.12, abs=0.001
    )


def test_table_1_5_rejects_the_kink():
    slopes = exhibit("family_policy", "Tax schedule").frame.filter(
        like="elasticity", axis=0
    )
    gaps = slopes.sub(slopes["paper"], axis=0).abs()
    assert (gaps["no kink"] < gaps["with kinks"] / 3).all()


def test_the_ages_have_settled_while_the_papers_tax_is_still_up():
    frame = exhibit("family_policy", "Tax cut").frame
    paper, ours, retirees = (row for _, row in frame.iterrows())
    assert retirees["decade 7"] <= retirees["long run"] < 0
    assert paper["long run"] < 0 < paper["decade 7"]
    assert ours["decade 7"] == pytest.approx(ours["long run"], rel=0.15)


def test_ageing_a_population_by_hand_gives_the_transitions_retirees():
    path = _transition(BASE).path
    alive = solved("smooth_tax").steady.decade.economy.alive
    by_hand = retirees_per_worker(
        path["fertility"][0], path["fertility"][1:8].mean(), alive
    )
    np.testing.assert_allclose(by_hand[:8], path["old_age_dependency"][:8], atol=0.003)


def test_the_papers_tax_cut_puts_its_welfare_between_our_two_measures():
    found = exhibit("family_policy", "Two measures of welfare").frame["baby bonus"]
    assert found["all utility, the paper's tax"] < found["paper"]
    assert found["paper"] < found["consumption, the paper's tax"]
    ours = effects(BASE, bonus=30_000)
    imposed = welfare_at_tax(BASE.replace(bonus=30_000), ours["consumption_tax"])
    assert imposed == pytest.approx(
        (ours["welfare"], ours["welfare_all_utility"]), abs=1e-5
    )


def test_smaller_shocks_give_both_ginis():
    ginis, params = ["gini_20", "gini_60"], Params.load("published")
    ours = family_policy.solve(params.replace(**SMALLER_SHOCKS)).moments()[ginis]
    assert list(ours) == pytest.approx(
        list(family_policy.paper_moments()["paper"][ginis]), abs=0.01
    )


def test_all_five_switches_lower_the_tax_only_without_a_new_calibration():
    switched = BASE.replace(**dict.fromkeys(CONVENTIONS, 1))
    tax, found = (
        effects(switched, bonus=30_000)["consumption_tax"],
        stored("family_policy", "conventions"),
    )
    assert tax < 0 < found["tax"].min()
    assert found["tax_unfitted"].iloc[-1] == pytest.approx(tax, abs=1e-4)


@pytest.mark.parametrize(
    "params", [BASE, with_closed_budget(BASE), BASE.replace(fast_growth=1)]
)
@pytest.mark.parametrize("free_schools", [False, True])
def test_the_yield_is_the_surplus_of_the_same_households_in_a_younger_economy(
    params, free_schools
):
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
    assert welfare["least"] < 0 < welfare["most"] < welfare["paper"]


def test_the_ledger_keeps_the_rules(keeps_the_rules):
    keeps_the_rules("family_policy")

"""The shipped sets against the paper's tables, and what the ledger says of them."""

import numpy as np
import pandas as pd
import pytest

from fertmodel.models import careers
from fertmodel.models.careers.primitives import husband_pay
from fertmodel.models.careers.recipe import ANCHORS
from fertmodel.models.careers.states import OCCUPATIONS, period_of
from fertmodel.replication import exhibit, ledger
from fertmodel.replication.careers.fit import distances
from fertmodel.replication.careers.inference import headlines, printed_headlines
from fertmodel.replication.careers.shared import FITS
from fertmodel.replication.certainty import stored
from fertmodel.replication.exhibits import printed

TOLERANCES = {"B1": 0.03, "B2": 0.04, "B3": 0.012, "B4": 0.04, "B6": 1.5, "B10": 0.03}


@pytest.fixture(scope="module")
def rows():
    return ledger("careers").set_index(["exhibit", "item"]).sort_index()


@pytest.mark.parametrize("name", FITS)
@pytest.mark.parametrize("table", TOLERANCES)
def test_both_fits_are_close_to_the_data(name, table):
    assert distances()[name][f"Table {table}"] <= TOLERANCES[table]


def test_the_papers_own_distances_check_our_copy_of_its_tables():
    known = pd.Series(
        {"B1": 0.029, "B2": 0.032, "B3": 0.006, "B4": 0.031, "B10": 0.026}
    )
    ours = distances()["paper"].rename(lambda row: row.removeprefix("Table "))
    np.testing.assert_allclose(ours[known.index], known, rtol=0, atol=0.0006)
    assert ours["B6"] == pytest.approx(1.26, abs=0.006)


def test_the_simpler_models_targeted_set_still_reaches_the_headlines():
    params = careers.Params.load("targeted")
    cost, births = careers.career_cost(params), careers.birth_response(params)
    assert cost["total"] == pytest.approx(64, abs=3)
    assert births["short_run"] == pytest.approx(10, abs=1.5)
    assert births["long_run"] == pytest.approx(2, abs=0.7)
    assert 0.70 <= cost["labour_supply"] / cost["total"] <= 0.85
    assert births["short_run"] >= 2.5 * births["long_run"]


def test_both_fits_count_among_the_equally_good(rows):
    span = exhibit("careers", "Equally good fits").frame.loc["career cost"]
    costs = [rows["ours"]["Table 7", f"total, {name}"] for name in FITS]
    assert span["least"] - 1e-5 <= min(costs) < max(costs) <= span["most"] + 1e-5


@pytest.mark.slow
def test_the_stored_errors_are_those_of_the_shipped_estimate():
    p, kept = careers.Params.load(), exhibit("careers", "Standard errors").frame
    fresh = careers.estimate(p, starts=0).standard_errors().loc[kept.index]
    np.testing.assert_allclose(kept["estimate"], fresh["estimate"], atol=1e-5)
    np.testing.assert_allclose(kept["se"], fresh["se"], rtol=0.01)


def test_the_default_is_the_best_of_its_converged_starts_and_holds_its_anchors():
    p, starts = careers.Params.load(), stored("careers", "anchored")
    best = starts.sort_values("loss").iloc[0]
    assert list(starts["status"]) == ["converged"] * 4
    assert careers.estimate(p, starts=0).loss == pytest.approx(best["loss"], rel=1e-6)
    assert dict(headlines(p)) == pytest.approx(
        dict(best[printed_headlines().index]), rel=1e-5
    )
    assert ANCHORS.items() <= p.items()
    assert p.part_time_utility == careers.Params.load("published").part_time_utility


def test_a_doubled_benefit_lowers_work_and_a_second_child_raises_the_value_of_home():
    p = careers.Params.load()
    doubled = careers.compare(p, p.replace(child_benefit=2 * p.child_benefit))[
        "percent_change"
    ]
    assert doubled["years_worked"] < 0 < doubled["children"]
    assert p.inactive_second_child > 0


def test_a_larger_shock_to_trying_fits_as_well_and_closes_most_of_the_gap_in_births():
    ours = stored("careers", "anchored").sort_values("loss").iloc[0]
    refit = (
        stored("careers", "refits")
        .set_index("variant")
        .loc["the shock to trying is 45"]
    )
    assert refit["loss"] < 1.05 * ours["loss"]
    for name, paper in printed_headlines().filter(like="births").items():
        assert abs(refit[name] - paper) < 0.6 * abs(ours[name] - paper)


def test_husbands_pay_has_the_gender_gaps_of_the_papers_text():
    p, data = careers.Params.load(), careers.paper_moments()["data"]
    for age, gap in ((25, 0.15), (40, 0.6)):
        hers = sum(data[f"{o}_share"] * data[f"wage_{o}_{age}"] for o in OCCUPATIONS)
        assert np.log(husband_pay(p)[period_of(age), 0] / hers) == pytest.approx(
            gap, abs=0.025
        )


def test_a_small_coefficient_does_not_pass_on_its_smallness(rows):
    passed = rows.query("status == 'reproduced' and paper != 0")
    assert len(passed)
    assert (passed["ours"] / passed["paper"]).between(0.75, 1.25).all()


def test_the_ledger_covers_the_paper(rows):
    tables = [*range(1, 9), "A1", "A2", *(f"B{n}" for n in range(1, 13))]
    wanted = {f"Table {n}" for n in tables} | {f"Figure {n}" for n in range(1, 9)}
    assert wanted <= set(rows.index.get_level_values("exhibit"))
    assert rows.index.is_unique
    differing = rows[rows["status"] == "differs"]
    assert differing["ours"].notna().all()


def test_five_numbers_give_table_b12():
    ours = exhibit("careers", "Table B12").frame.loc["ours"]
    np.testing.assert_allclose(ours, printed("careers", "Table B12"), rtol=0.035)


def test_the_printed_tables_are_held_in_every_set():
    for name in careers.Params.sets:
        params = careers.Params.load(name)
        assert (params.wage_slope_abstract, params.atrophy_abstract_8) == (
            0.0986,
            0.032,
        )
    assert careers.Params.load("published").inactive_utility == 48.8


def test_one_level_of_human_capital_gives_the_three_ten_year_returns():
    terms = exhibit("careers", "Table 4").frame
    slopes = 100 * (terms.loc["slope"] + 2 * 7.35 * terms.loc["curve"])
    np.testing.assert_allclose(
        slopes, terms.loc["return at 10 years, %, paper"], rtol=0, atol=0.03
    )


def test_lifting_the_cap_closes_most_of_the_gap_in_human_capital():
    p, paper = (
        careers.Params.load("unrestricted"),
        printed("careers", "Table 8")["baseline"],
    )
    capped, free = (
        abs(careers.solve(q, capital_points=n).outcomes()["all"] - paper)[
            "human_capital"
        ]
        for q, n in ((p, 16), (p.replace(capital_cap=30), 31))
    )
    assert free < capped / 2


@pytest.mark.parametrize(("name", "part"), [("preferred", 1 / 5), ("anchored", 1 / 3)])
def test_neither_a_smaller_shock_nor_a_larger_premium_gives_the_papers_sorting(
    name, part
):
    p = careers.Params.load(name)
    abstract = (
        careers.solve(p.replace(shock_entry=500)).outcomes().loc["abstract_at_entry"]
    )
    assert (
        np.ptp(abstract)
        < np.ptp(printed("careers", "Table 6").loc["abstract_at_entry"]) * part
    )
    ratio = careers.solve(p.replace(ability_premium=4 * p.ability_premium)).profiles()
    assert (
        ratio["ability_ratio"][35]
        < printed("careers", "Figure 5")["baseline"]["35"] / 2
    )


def test_the_ledger_keeps_the_rules(keeps_the_rules, rows):
    keeps_the_rules("careers", rows)

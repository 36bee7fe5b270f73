import numpy as np
import pytest

from fertmodel.models import marriage
from fertmodel.models.marriage.economy import economy
from fertmodel.replication import exhibit, ledger
from fertmodel.replication.certainty import stored
from fertmodel.replication.exhibits import printed
from fertmodel.replication.marriage import variants
from fertmodel.replication.marriage.inference import rises


@pytest.fixture(scope="module")
def rows():
    return ledger("marriage").set_index(["exhibit", "item"]).sort_index()


def test_every_table_and_figure_has_a_row(rows):
    tables = ["1", "2", "3", "4", "6a", "6b", "A1", "A2", "A3"]
    tables += [f"5{part} {year}" for part in "ab" for year in (1973, 1995)]
    wanted = {f"Table {n}" for n in tables} | {f"Figure {n}" for n in range(1, 10)}
    assert set(rows.index.get_level_values("exhibit")) >= wanted | {"Experiment"}
    assert rows.index.is_unique
    assert (
        rows.query("status in ['reproduced', 'differs', 'targeted']")["ours"]
        .notna()
        .all()
    )


@pytest.mark.parametrize(
    ("exhibit", "item", "status"),
    [
        ("Table 6b", "queue, 0 children, published", "targeted"),
        ("Table 6b", "queue, 1 children, published", "differs"),
        ("Table 6b", "marriage_value, 0 children, published", "targeted"),
        ("Table 5a 1973", "married_births_0, published", "differs"),
        ("Table 5a 1973", "married_births_0, amended", "targeted"),
        ("Table 5a 1995", "married_births_0, amended", "targeted"),
        ("Table 5b 1973", "birth_rate, amended", "differs"),
        ("Figure 7", "direction of marriage_0, amended", "differs"),
        ("Figure 7", "direction of birth_rate, amended", "shown"),
        ("Figure 8", "marriage_0 at 0.2, published", "targeted"),
        ("Table 5a 1973", "marriage_0, published", "targeted"),
        ("Table 5b 1973", "children_with_both_parents, published", "differs"),
        ("Experiment", "rise in single_births_0, published", "reproduced"),
    ],
)
def test_known_agreements_and_gaps_are_reported_as_such(rows, exhibit, item, status):
    assert rows.loc[(exhibit, item), "status"] == status


@pytest.mark.parametrize(("name", "year"), [("amended", 1973), ("amended_1995", 1995)])
def test_ten_pooled_years_give_the_papers_birth_rate_and_wives(name, year):
    p, paper = marriage.Params.load(name), marriage.paper_moments(year)["paper"]
    before, after = (
        (marriage.solve(q).moments() - paper).abs()
        for q in (p, p.replace(pooled_years=10))
    )
    assert after["birth_rate"] < 0.005 < before["birth_rate"]
    assert after["married"] < before["married"] / 2


@pytest.mark.parametrize("name", ["published", "amended"])
def test_a_fertile_womans_chance_of_marriage_rises_with_the_cost_of_divorce(name):
    p = marriage.Params.load(name)
    cheap, dear = (marriage.solve(p.replace(divorce_cost=cost)) for cost in (1, 3))
    assert dear.markets()["marriage"][0] > cheap.markets()["marriage"][0]
    assert dear.moments()["marriage_0"] < cheap.moments()["marriage_0"]


@pytest.mark.parametrize("rounding", [-0.005, 0.005])
def test_rounding_does_not_explain_the_market_for_one_child(rounding):
    p = marriage.Params.load("published")
    queue = marriage.solve(
        p.replace(stepchild_utility=p.stepchild_utility + rounding)
    ).markets()
    assert queue["queue"][1] > 2 * printed("marriage", "Table 6b")["queue"]["1"]


def test_the_default_reading_is_the_models_own():
    reading, p = (
        variants.Reading(),
        marriage.Params.load("published").replace(single_man_shift=0),
    )
    ours, models = reading.economy(reading.params(1973)), economy(p)
    assert np.tril(ours.couple) == pytest.approx(np.tril(models.couple))
    assert [*ours.woman, ours.man] == pytest.approx([*models.woman, models.man])


def test_the_nearest_reading_has_the_utility_that_the_page_describes():
    e = variants.NEAREST.economy(variants.NEAREST.params(1973))
    # One child from before, a second and third born to the couple, and a third of them not his.
    terms = (0.02 - 0.035) + (0.02 - 0.035) + (0.02 - 0.07) + (-0.01 + 0.01) - 0.05 / 3
    assert e.couple[3, 2] == pytest.approx(2 + (1 + 0.96 * 0.0489 / 0.04) * terms)


def test_the_stored_readings_are_current_and_none_gives_1995():
    best = stored("marriage", "readings").set_index("best")
    assert best["tried"].sum() == len(list(variants.families()))
    assert best["5(a), 1973"].idxmin() == str(variants.NEAREST)
    gaps = variants.gaps(variants.NEAREST)
    assert list(best.loc[str(variants.NEAREST), gaps.index]) == pytest.approx(
        list(gaps), abs=1e-4
    )
    assert best["5(a), 1995"].min() > 0.04 and best["rise"].min() > 0.1


def test_the_papers_own_rules_point_to_the_sixth_year_and_to_few_pooled_years():
    rates, shares = (exhibit("marriage", f"Definitions 5{part}").frame for part in "ab")
    assert rates.loc["mean gap"].idxmin() == "year 6"
    assert rates.loc["married_births_0", "year 7, fertile only"] == pytest.approx(0.3)
    assert shares.loc["mean gap", "10 years"] < shares.loc["mean gap", "27 years"] / 3


def test_a_stored_fit_has_the_loss_and_headlines_that_it_states():
    end = (
        stored("marriage", "equal_fits")
        .query("held == 'effort_curve' and at == 0.5")
        .iloc[0]
    )
    p = marriage.Params.load("amended")
    p = p.replace(**end[end.index.intersection(list(p))])
    options = {"workers": 1, "progress": False}
    later = marriage.estimate(
        p,
        free=["stepchild_utility", "single_bonus", "divorce_cost"],
        targets="1995",
        **options,
    )
    loss = marriage.estimate(p, starts=0, fixed="effort_cost").loss + later.loss
    found = rises(*(marriage.solve(q).moments() for q in (p, later.params)))
    assert [loss, *found] == pytest.approx([end["loss"], *end[found.index]], rel=1e-3)


def test_the_ledger_keeps_the_rules(keeps_the_rules, rows):
    keeps_the_rules("marriage", rows)


def test_the_papers_own_rates_of_1995_close_most_of_the_gap_in_first_births():
    paper, ours, refitted = (
        exhibit("marriage", "Gaps in the claims").frame["value"].iloc[:3]
    )
    assert abs(refitted - paper) < abs(ours - paper) / 2


def test_figure_5s_range_leaves_out_the_share_at_the_papers_own_estimate():
    found = exhibit("marriage", "Gaps in the claims").frame["value"]
    low, at_estimate, high = found["unmarried share by the cost of effort"].iloc[:3]
    assert 0.1 < marriage.Params.load("published").effort_cost < 1.2
    assert low < high < at_estimate


def test_table_6_brackets_the_papers_unmarried_share_and_ours_is_below():
    found = exhibit("marriage", "Gaps in the claims").frame["value"][
        "unmarried share in 1973"
    ]
    paper, all_ages, young, *ours = found
    assert max(ours) < young < paper < all_ages

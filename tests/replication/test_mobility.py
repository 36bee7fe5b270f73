import numpy as np
import pytest

from fertmodel.models import mobility
from fertmodel.replication import exhibit, ledger
from fertmodel.replication.certainty import stored
from fertmodel.replication.exhibits import printed
from fertmodel.replication.mobility import fit, illustrations, inference
from fertmodel.replication.mobility.facts import birth_shares, quoted
from fertmodel.replication.mobility.gaps import ranks_per_delay
from tools.estimates.mobility import ON_THE_SURVEY

TABLE = printed("mobility", "Table 2.7")
PREFERRED, PRINTED = map(mobility.Params.load, ("preferred", "reconstructed"))


@pytest.fixture(scope="module")
def rows():
    return ledger("mobility").set_index(["exhibit", "item"]).sort_index()


def test_every_table_and_figure_has_a_row(rows):
    wanted = {f"Table 2.{n}" for n in range(1, 8)} | {
        f"Figure 2.{n}" for n in range(1, 15)
    }
    assert set(rows.index.get_level_values("exhibit")) == wanted | {
        "Targets",
        "One year of delay",
        "Welfare",
        "Standard errors",
        "Sensitivity",
        "Equally good fits",
        "Refits",
        "Printed values",
        "Gaps in the claims",
    }
    assert rows.index.is_unique


def test_the_survey_gives_the_papers_table_2_1_under_a_coding_that_it_guided(rows):
    assert list(rows.loc["Table 2.1", "status"]) == ["targeted"] * 12


@pytest.mark.parametrize(
    ("exhibit", "item", "status"),
    [
        ("Figure 2.1", "live births", "reproduced"),
        ("Figure 2.1", "unintended, high_school", "targeted"),
        ("Figure 2.1", "unintended, college", "targeted"),
        ("Figure 2.1", "unintended, all, unweighted", "targeted"),
        ("Figure 2.1", "unintended, all, weighted", "differs"),
        ("Figure 2.6", "cost of a chance of 0.2", "targeted"),
        ("Figure 2.7", "early_college, survey", "targeted"),
        ("Targets", "gini, reconstructed", "targeted"),
        ("Targets", "unintended_college, reconstructed", "differs"),
        ("Table 2.7", "rank_slope, family planning, preferred", "targeted"),
        ("Table 2.7", "rank_slope, equal growth, preferred", "targeted"),
        ("Table 2.7", "rank_slope, equal career, preferred", "targeted"),
        ("Table 2.7", "rank_slope, equal cost, preferred", "differs"),
        ("Table 2.7", "rank_slope, Becker-Tomes, preferred", "targeted"),
        ("Table 2.7", "rank_slope, added by planning, preferred", "targeted"),
        ("One year of delay", "rank_slope, added by planning, reestimated", "differs"),
        ("One year of delay", "rank_slope, added by planning, amplified", "targeted"),
        ("Figure 2.11", "change in upward_mobility", "shown"),
        ("Figure 2.12", "change in rank_slope", "differs"),
        ("Figure 2.14", "long-run gap, after", "differs"),
    ],
)
def test_known_agreements_and_gaps_are_reported_as_such(rows, exhibit, item, status):
    assert rows.loc[(exhibit, item), "status"] == status


def test_illustrations_claim_no_more_than_a_direction(rows):
    assert rows.loc[("Figure 2.14", "ranks gained"), "ours"] > 0
    assert "reproduced" not in set(
        rows.loc[[f"Figure 2.{n}" for n in range(10, 15)], "status"]
    )


@pytest.mark.parametrize(
    ("one", "four"), [("published", "reconstructed"), ("reestimated", "preferred")]
)
def test_one_year_of_delay_hides_the_mechanism(one, four):
    paper = fit.added_by_planning(TABLE["rank_slope"])
    short, full = (
        inference.mechanism(mobility.Params.load(n)).iloc[0] for n in (one, four)
    )
    assert abs(full - paper) < abs(short - paper) / 3


def test_the_texts_recipe_gives_the_printed_boost_for_one_year():
    low, high = (
        fit.boost_by_recipe(fit.solved("preferred"), band) for band in (40, 10)
    )
    assert 0.75 * PRINTED.late_boost < low < high < 1.5 * PRINTED.late_boost


def test_other_readings_of_the_printed_tastes_do_not_fit_the_births():
    def gaps(**changes):
        found = mobility.solve(PRINTED.replace(**changes)).moments()
        return (
            (found - mobility.paper_moments()["data"])
            .filter(regex="unint|early")
            .dropna()
            .abs()
        )

    variance = gaps(taste_sd=PRINTED.taste_sd**0.5)
    yearly = gaps(taste_mean=4 * PRINTED.taste_mean, taste_sd=4 * PRINTED.taste_sd)
    assert (variance < gaps()).all()
    assert min(variance.max(), yearly.max()) > 0.05


def refit(variant):
    """A stored refit, and its parameters."""
    end = stored("mobility", "refits").set_index("variant").loc[variant]
    return end, PREFERRED.replace(**end[end.index.isin(list(PREFERRED))])


def test_cheaper_planning_for_the_poor_helps_the_middle_most():
    before, after = (s.profiles() for s in illustrations.state(PREFERRED).values())
    assert 40 < (after["child_rank"] - before["child_rank"]).idxmax() < 75
    assert after["early"].loc[:25].mean() > 0.9
    # Where tastes are wide enough for the poor to plan, the slope falls, as in the paper.
    wide = illustrations.state(refit(ON_THE_SURVEY)[1])
    assert wide["after"].profiles()["early"].loc[:25].mean() < 0.75
    assert (
        wide["after"].moments()["rank_slope"] < wide["before"].moments()["rank_slope"]
    )


def test_matching_the_black_rates_does_not_give_the_papers_fall_in_the_gap():
    rates, (end, nation) = birth_shares("unintended", "black"), refit(ON_THE_SURVEY)
    usual, closer = (
        illustrations.races(p)["Black"].moments() for p in (PREFERRED, nation)
    )
    assert (
        (closer - rates).abs().max()
        < 0.02
        < 0.1
        < (rates - usual)["unintended_high_school"]
    )
    eager = usual["early_high_school"] - usual["unintended_high_school"]
    assert 1 - eager < rates["unintended_high_school"]
    closed = "share of the long-run gap closed"
    assert end[closed] < illustrations.printed_gaps()[closed] / 2


@pytest.mark.parametrize("variant", ["late_boost 0.025", ON_THE_SURVEY])
def test_stored_refits_are_those_of_todays_model(variant):
    end, params = refit(variant)
    found = inference.headlines(params)
    assert dict(found) == pytest.approx(dict(end[found.index]), rel=1e-3)
    assert mobility.estimate(params, starts=0).loss == pytest.approx(
        end["loss"], rel=1e-5
    )


def test_the_range_over_equally_good_fits_is_as_the_chapter_says():
    found = exhibit("mobility", "Equally good fits").frame
    assert found["ours"].between(found["least"], found["most"]).all()
    added, closed = found.loc[
        ["slope, added by planning", "share of the long-run gap closed"]
    ].iloc
    assert (
        TABLE["rank_slope"]["family planning"] / 6
        < added["least"]
        < 0.75 * added["ours"]
    )
    assert closed["most"] < closed["paper"] / 2


def test_a_lower_inheritance_gives_the_becker_tomes_slope():
    p, paper = PRINTED, TABLE.loc["Becker-Tomes"]
    before, after = (
        (mobility.decompose(q).loc["Becker-Tomes"] - paper).abs()
        for q in (p, p.replace(inheritance=0.1))
    )
    assert after["rank_slope"] < 0.0005 < before["rank_slope"]
    assert after["upward_mobility"] < before["upward_mobility"] / 3


def test_the_overall_unintended_rate_matches_without_weights():
    gaps = mobility.survey_facts().loc["all", "all"] - quoted("unintended_births")
    assert abs(gaps["unintended_unweighted"]) < 0.005 < abs(gaps["unintended"])


def test_the_ledger_keeps_the_rules(keeps_the_rules, rows):
    keeps_the_rules("mobility", rows)


def test_the_printed_gains_from_waiting_cannot_give_the_printed_ranks():
    found = exhibit("mobility", "Gaps in the claims").frame["value"]["ranks gained"]
    assert found.filter(regex="Table 2.6|same").max() < 2 < found["printed"]


def test_the_ranks_of_a_delay_match_a_simulated_lognormal():
    # A Gini of 0.42.
    incomes = np.sort(np.random.default_rng(0).normal(0, 0.782, 200_000))
    gained = 100 * (
        np.searchsorted(incomes, incomes + 4 * np.log(1.05)).mean() / incomes.size - 0.5
    )
    assert ranks_per_delay(4, 0.0) == pytest.approx(gained, rel=0.02)

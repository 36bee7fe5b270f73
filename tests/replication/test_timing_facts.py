"""The ledger of the paper's facts, its causes, and the rules that the book says fit the paper."""

import numpy as np
import pandas as pd
import pytest

from fertmodel import survey
from fertmodel.replication import exhibit
from fertmodel.replication.exhibits import BUILDERS
from fertmodel.replication.timing import facts
from fertmodel.survey.building import read
from fertmodel.survey.sample import CONCEPTION_MONTHS
from fertmodel.survey.tables import BIRTH_AGES, printed

GROWTH_TOLERANCE, SHARE_TOLERANCE = 0.05, 0.03  # as in the ledger

FACTS = survey.load()
PERIOD = range(4)


@pytest.fixture(scope="module")
def ledger():
    names = [
        n
        for (_, n), f in BUILDERS.items()
        if getattr(f, "func", f) in vars(facts).values()
    ]
    parts = {name: exhibit("timing", name).ledger.set_index("item") for name in names}
    return pd.concat(parts)


@pytest.fixture
def mothers(outside):
    """Real mothers, with the months from marriage to first birth, or -1 if it came first."""
    path = outside("data/nlsy/tidy/nlsy79_women.csv")
    months = pd.read_csv(path, index_col="id")["mo1m1b"]
    women = read([path]).women
    women["months"] = months.where(months >= 0).mask(
        women["married_before_birth"] == 0, -1
    )
    return women.dropna(subset=["months", "first_birth_age"])


def gaps(table, measure, offsets):
    """From an appendix table, if its row for an age is a measure at that age plus `offsets`."""

    def ours(name):
        _, group, age = name.split("_")
        by, group = (
            ("quartile", int(group[1])) if group[0] == "q" else ("education", group)
        )
        return FACTS.mean(measure, by, at=np.add(offsets, int(age))).get(group, np.nan)

    paper = FACTS.table(table)["paper"]
    return (paper - paper.index.map(ours)).abs().dropna()


def blamed_on(test, rows):
    """The rows whose note gives this test as showing their cause."""
    found = rows.index[rows["note"].str.contains(f"see {test.__name__}")]
    assert len(found)
    return found


def test_rows_that_chose_a_rule_are_not_reproduced(ledger):
    status = ledger["status"]
    chose = [status[f"Table {name} data"] for name in ("10", "A2", "A3", "A4")] + [
        status["Table 1"].filter(regex="married at|^first birth"),
        status[["Table 2", "Table 3"]],
        status["Table 6"].filter(like="experience"),
        status["Table 12"].filter(regex="^(mother|married|work).*(NLSY79|change)"),
    ]
    assert all(
        "targeted" in set(rows) and "reproduced" not in set(rows) for rows in chose
    )
    assert "reproduced" in set(status["Table 1"].filter(like="age at first birth"))
    assert set(status[["Table 5", "Table A5 data"]]) == {"unavailable"}


def test_each_printed_number_has_a_row(ledger):
    counts = ledger["paper"].groupby(level=0).count()
    names = ["Table 1", "Table 6", "Table 10 data", "Table 12", "Table A5 data"]
    assert counts[names].tolist() == [3 * 4 + 4 * 2 * 4, 15 * 2 * 4, 4, 34 * 3, 18]
    assert ledger.index.is_unique


def test_a_change_is_the_later_cohort_less_the_earlier(ledger):
    cells = ledger.loc["Table 12", ["paper", "ours"]]
    before, after, change = (
        cells.filter(like=part, axis=0).to_numpy()
        for part in ("NLSY79", "NLSY97", "change")
    )
    # The paper rounds last.
    np.testing.assert_allclose(change, after - before, atol=0.0011)


def test_six_months_fit_table_1_better_than_any_other_number(mothers):
    paper = printed("1", "NLSY79")["married at conception"].to_numpy()

    def gap(months):
        married = (mothers["months"] >= months).groupby(mothers["quartile"]).mean()
        return np.abs(married - paper).mean()

    assert min(range(13), key=gap) == CONCEPTION_MONTHS
    assert gap(CONCEPTION_MONTHS) < 0.015 < 0.05 < gap(9)


def test_table_4_needs_nine_months(mothers, ledger):
    single = mothers[mothers["months"] < 9]
    rows = ledger.loc["Table 4"]
    for item in blamed_on(test_table_4_needs_nine_months, rows):
        ages, education = item.removeprefix("single mother at ").split(", ")
        group = single["first_birth_age"].isin(BIRTH_AGES[ages]) & single[
            "education"
        ].eq(education)
        married = single.loc[group, "ever_married"].mean()
        assert married == pytest.approx(rows["paper"][item], abs=SHARE_TOLERANCE)


def test_growth_agrees_if_the_first_year_counts(ledger):
    assert all(
        "(sd)" not in item
        for item in blamed_on(
            test_growth_agrees_if_the_first_year_counts, ledger.loc["Table 6"]
        )
    )
    for years in (5, 10, 15):
        paper = printed("6", "NLSY79")[f"log growth over {years} years"].tolist()
        ours = FACTS.mean("growth", "quartile", at=[years - 1]).tolist()
        assert ours == pytest.approx(paper, abs=GROWTH_TOLERANCE / 2)


def test_years_out_are_nearer_to_the_share_in_work():
    cells = FACTS.table("6")
    out, spread = (
        cells.loc[f"years out after a first birth{end}"] for end in ("", " (sd)")
    )
    assert (out["ours"] - out["paper"]).min() > 1
    assert (1 - out["ours"] / 5 - out["paper"]).abs().max() < 0.08
    assert (spread["ours"] / 5 - spread["paper"]).abs().max() < 0.025


def test_motherhood_agrees_without_the_dropped_subsamples():
    everyone, kept = (
        gaps("A2", measure, [4]) for measure in ("mother", "mother_in_panel")
    )
    assert kept.max() < 0.02 < SHARE_TOLERANCE < everyone.max()
    assert kept.mean() < everyone.mean() / 2
    by_18 = FACTS.mean("mother_in_panel", "quartile", at=[18])
    ratio = printed("12", "NLSY79")["mother_ratio_14"].item()
    assert by_18[1] / by_18[4] == pytest.approx(ratio, rel=0.05)


def test_table_a2_counts_births_to_the_age_plus_4():
    assert min(range(7), key=lambda years: gaps("A2", "mother", [years]).mean()) == 4


def test_marriage_is_closer_as_a_mean_over_the_period(ledger):
    blamed = blamed_on(
        test_marriage_is_closer_as_a_mean_over_the_period, ledger.loc["Table A3 data"]
    )
    at_one_age, over_four = (
        gaps("A3", "married_if_ever", ages) for ages in ([1], PERIOD)
    )
    assert (over_four / at_one_age)[blamed].max() < 0.7
    assert over_four.mean() < at_one_age.mean()


def test_no_age_brings_table_a3_near_the_share_of_all_women():
    assert min(gaps("A3", "married", [years]).mean() for years in range(5)) > 0.09
    assert gaps("A3", "married_if_ever", [1]).mean() < 0.02


def test_table_a4_is_nearest_to_the_panel_and_furthest_from_known_years():
    ways = [
        "employed_in_panel",
        "employed_reported",
        "employed_with_leavers",
        "employed",
    ]
    found = {
        way: gaps("A4", way, PERIOD).filter(regex="_(18|2.|3.|4.)$").mean()
        for way in ways
    }
    assert sorted(ways, key=found.get) == ways
    assert found["employed_in_panel"] < 0.02

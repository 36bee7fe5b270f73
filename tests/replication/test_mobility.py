import pytest

from fertmodel.replication import ledger


@pytest.fixture(scope="module")
def rows():
    return ledger("mobility").set_index(["exhibit", "item"]).sort_index()


def test_every_table_and_figure_has_a_row(rows):
    wanted = {f"Table 2.{n}" for n in range(1, 8)} | {f"Figure 2.{n}" for n in range(1, 15)}
    assert set(rows.index.get_level_values("exhibit")) == wanted | {"Targets"}
    assert rows.index.is_unique


def test_the_survey_gives_the_papers_table_2_1(rows):
    assert list(rows.loc["Table 2.1", "status"].drop("consistent use")) == ["reproduced"] * 6


@pytest.mark.parametrize(
    ("exhibit", "item", "status"),
    [
        ("Figure 2.1", "unintended, high_school", "reproduced"),
        ("Figure 2.1", "unintended, college", "reproduced"),
        ("Figure 2.1", "unintended, all, unweighted", "reproduced"),
        ("Figure 2.1", "unintended, all, weighted", "differs"),
        ("Figure 2.6", "cost of a chance of 0.2, published", "reproduced"),
        ("Targets", "unintended_college, published", "differs"),
        ("Table 2.7", "rank_slope, equal career, published", "differs"),
        ("Table 2.7", "rank_slope, Becker-Tomes, amplified", "targeted"),
    ],
)
def test_known_agreements_and_gaps_are_reported_as_such(rows, exhibit, item, status):
    assert rows.loc[(exhibit, item), "status"] == status


def test_illustrations_have_the_papers_direction_and_claim_no_more(rows):
    for name in ("reestimated", "amplified"):
        assert rows.loc[("Figure 2.11", f"change in upward_mobility, {name}"), "ours"] > 0
        assert rows.loc[("Figure 2.12", f"change in rank_slope, {name}"), "ours"] < 0
        assert rows.loc[("Figure 2.14", f"ranks gained, {name}"), "ours"] > 0
    assert "reproduced" not in set(rows.loc[[f"Figure 2.{n}" for n in range(10, 15)], "status"])

import pytest

from fertmodel.models import family_policy
from fertmodel.replication import exhibit
from fertmodel.replication.exhibits import printed
from fertmodel.replication.family_policy import EXHIBITS
from fertmodel.replication.family_policy.shared import effects, shipped
from tools.estimates import family_policy as steps

BASE = family_policy.Params.load("reestimated")


def statuses(name):
    return exhibit("family_policy", name).ledger.set_index("item")["status"]


def test_every_table_and_figure_has_an_exhibit():
    expected = [f"Table 1.{k}" for k in range(1, 6)] + [f"Figure 1.{k}" for k in range(1, 19)]
    assert set(expected) <= set(EXHIBITS)


@pytest.mark.parametrize("name", EXHIBITS)
def test_every_gap_has_a_cause(name):
    ledger = exhibit("family_policy", name).ledger
    assert len(ledger)
    for note in ledger.loc[ledger["status"] == "differs", "note"]:
        assert len(note.split()) > 8


def test_the_verdicts_that_the_chapter_relies_on():
    assert (statuses("Table 1.1").iloc[:4] == "reproduced").all()
    assert (statuses("Appendix 1.E").iloc[:3] == "reproduced").all()
    fit, bonus = statuses("Table 1.2"), statuses("Bonus")
    assert fit["published: fertility"] == "reproduced"
    assert fit["published: gini_60"] == "differs"
    assert fit["reestimated: fertility"] == "targeted"
    assert bonus["reestimated: consumption_tax"] == "differs"


def test_the_papers_two_tables_of_slopes_are_inverses():
    product = printed("family_policy", "Table 1.4") @ printed("family_policy", "Table 1.5")
    assert product.to_numpy().diagonal() == pytest.approx(1, abs=0.05)


def test_the_shipped_conventions_are_current():
    row = shipped("conventions").query("drop_bequests == school_per_pair == 1").iloc[0]
    ours = steps.effects(BASE.replace(drop_bequests=1, school_per_pair=1))
    assert dict(row[list(ours)]) == pytest.approx(ours, abs=1e-4)


def test_the_shipped_assumptions_are_current():
    row = shipped("assumptions").set_index("reading").loc["extended set"]
    assert row["tax"] == pytest.approx(
        effects("extended", bonus=30_000)["consumption_tax"], abs=1e-4
    )


def test_the_shipped_optimal_bonus_is_current():
    row = shipped("optimal_bonus").set_index(["reading", "bonus"]).loc["ours", 30_000]
    ours = exhibit("family_policy", "Figure 1.11").ledger.set_index("item")["ours"]
    names = ["new_parents", "older_households", "all_living"]
    assert dict(row[names]) == pytest.approx(dict(ours[names]), abs=1e-3)
    assert row["long_run"] == pytest.approx(
        effects("reestimated", bonus=30_000)["welfare"], abs=1e-4
    )

"""The transfers ledger covers the paper, and its verdicts are the ones that the chapter reports."""

import pandas as pd
import pytest

from fertmodel.models import transfers
from fertmodel.replication import exhibit
from fertmodel.replication.certainty import equally_good, stored
from fertmodel.replication.exhibits import printed
from fertmodel.replication.transfers.inference import SLACK, headlines
from fertmodel.replication.transfers.readings import distance
from fertmodel.replication.verdicts import rules


def verdicts(name):
    return exhibit("transfers", name).ledger.set_index("item")


def test_every_table_and_figure_of_the_paper_has_an_exhibit():
    tables = [*range(1, 5), "B.1", "B.2", "B.3", "B.4", "D.1"]
    figures = [*range(1, 12), "A.1", "A.2", "E.1", "F.1"]
    assert {*(f"Table {n}" for n in tables), *(f"Figure {n}" for n in figures)} <= set(
        rules("transfers")
    )


def test_fitted_moments_are_never_called_reproduced():
    assert set(verdicts("Table 4")["status"]) == {"targeted"}
    rows = verdicts("Printed pay")
    assert rows.loc["cheque_births, printed_pay", "status"] == "differs"
    assert rows.loc["children_1, printed_pay", "status"] == "targeted"
    assert "reproduced" not in set(verdicts("Table 3")["status"])


def test_the_headline_holds_only_with_the_shifts_in_pay():
    status = verdicts("Short and long run")["status"]
    assert (
        status["long / short, reestimated"]
        == status["long run, %, published"]
        == "reproduced"
    )
    assert verdicts("Printed pay")["status"]["long run, %, printed_pay"] == "differs"
    assert status["children, baseline, reestimated"] == "differs"


def test_the_long_run_effect_turns_negative_at_late_ages():
    rows = verdicts("Figure 8")["ours"]
    assert rows["long run at 40"] < 0 < rows["short run at 40"]


def test_the_printed_inputs_agree_with_each_other_except_for_the_curvature():
    rows = verdicts("Table 2")
    assert list(rows.index[rows["status"] == "differs"]) == [
        "temporary_curve",
        "permanent_curve_step",
    ]
    for name in ("Table B.3", "Figure E.1"):
        assert set(verdicts(name)["status"]) == {"targeted"}


def test_swapping_the_curvature_terms_gives_table_2():
    terms = exhibit("transfers", "Table 2").frame.loc[
        ["temporary_curve", "permanent_curve_step"]
    ]
    assert list(terms["ours"].round(3))[::-1] == list(terms["paper"])


def test_table_4_implies_our_level_of_fertility():
    implied = sum(n * transfers.paper_moments().loc[f"children_{n}"] for n in range(4))
    levels = exhibit("transfers", "Short and long run").frame
    paper, ours = (levels[name].iloc[:2] for name in ("paper", "reestimated"))
    assert list(implied) == pytest.approx([ours.iloc[0]] * 2, abs=0.01)
    assert list(paper * implied["paper"] / paper.iloc[0]) == pytest.approx(
        list(ours), abs=0.01
    )


@pytest.mark.parametrize(
    ("name", "weight"), [("published", 0.25), ("reestimated", 0.45)]
)
def test_no_pooling_weight_gives_both_effects_of_a_single_contract(name, weight):
    """Both effects grow as the weight falls. Here births are too many, and still too late."""
    p = transfers.Params.load(name)
    found = transfers.compare(
        p, p.replace(single_contract=1, pooling_weight=weight), shock_points=5
    )
    paper = printed("transfers", "Section 5").loc["single contract"]
    months = 12 * (found["changed"] - found["baseline"])["age_at_first_birth"]
    assert found["percent_change"]["completed_fertility"] > paper["fertility"] + 1
    assert months > paper["first_birth"] + 0.6


def test_the_cheques_long_run_is_judged_once():
    rows = pd.concat(map(verdicts, ["Short and long run", "Experiments"]))
    long_run = printed("transfers", "Section 5")["fertility"]["cheque"]
    judged = rows.index[rows["paper"] == long_run]
    assert list(judged) == ["long run, %, published", "long run, %, reestimated"]


def params_of(end):
    p = transfers.Params.load(end["set"])
    return p.replace(**end[end.index.intersection(list(p))])


def test_exchanging_the_leisure_terms_gives_the_short_run_but_not_the_long():
    end = (
        stored("transfers", "readings").set_index("family").loc["two values exchanged"]
    )
    p, paper = params_of(end), transfers.paper_moments()["paper"]
    assert (p.leisure_curve, p.leisure_weight) == (0.832, 0.151)
    found, moments = headlines(p), transfers.solve(p, shock_points=5).moments()
    assert [distance(moments, paper), *found] == pytest.approx(
        [end["distance"], *end[found.index]], rel=1e-5
    )
    assert found["cheque, short run"] == pytest.approx(6.2, abs=1.5)
    assert found["cheque, long run"] < 2.95 / 2 and moments["children_0"] < 0.19 / 2


def test_a_stored_fit_has_the_loss_and_headlines_that_it_states():
    end = stored("transfers", "equal_fits").query("held == 'shock_scale'").iloc[0]
    p = params_of(end)
    found, loss = headlines(p), transfers.estimate(p, starts=0, shock_points=5).loss
    assert [loss, *found] == pytest.approx([end["loss"], *end[found.index]], rel=1e-4)


def test_the_range_takes_the_fits_that_are_as_near_the_data_as_the_papers():
    table_4, ends = transfers.paper_moments(), stored("transfers", "equal_fits")
    papers_loss = len(table_4) * distance(table_4["paper"], table_4["data"]) ** 2
    assert list(equally_good(ends, SLACK).index) == list(
        ends.index[ends["loss"] <= papers_loss]
    )


def test_the_ledger_keeps_the_rules(keeps_the_rules):
    keeps_the_rules("transfers")


def test_the_papers_subsidy_follows_from_its_table_4_and_none_of_our_fits_reaches_it():
    found = exhibit("transfers", "Gap in the subsidy").frame
    paper = found["paper"]["solved"]
    assert found["paper"]["if part-time mothers gain half"] == pytest.approx(
        paper, rel=0.05
    )
    assert found["ours"]["most over all our fits"] < paper

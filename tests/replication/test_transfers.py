"""The transfers ledger covers the paper, and its verdicts are the ones that the chapter reports."""

from fertmodel.replication import exhibit
from fertmodel.replication.transfers import EXHIBITS


def verdicts(name):
    return exhibit("transfers", name).ledger.set_index("item")


def test_every_table_and_figure_of_the_paper_has_an_exhibit():
    tables = [*range(1, 5), "B.1", "B.2", "B.3", "B.4", "D.1"]
    figures = [*range(1, 12), "A.1", "A.2", "E.1", "F.1"]
    assert {*(f"Table {n}" for n in tables), *(f"Figure {n}" for n in figures)} <= set(EXHIBITS)


def test_fitted_moments_are_never_called_reproduced():
    rows = verdicts("Table 4")
    assert set(rows.loc[~rows.index.str.endswith("printed_pay"), "status"]) == {"targeted"}
    assert rows.loc["cheque_births, printed_pay", "status"] == "differs"
    assert "grid of earnings shocks" in rows.loc["cheque_births, printed_pay", "note"]


def test_the_headline_holds_only_with_the_shifts_in_pay():
    status = verdicts("Short and long run")["status"]
    assert status["long / short, reestimated"] == status["long run, %, published"] == "reproduced"
    assert status["long run, %, printed_pay"] == "differs"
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
        assert set(verdicts(name)["status"]) == {"reproduced"}

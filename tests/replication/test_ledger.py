"""The rules that give a row its status, and the README's share of the scorecard."""

import numpy as np
import pytest

from fertmodel.models import PAPERS
from fertmodel.replication import run
from fertmodel.replication.exhibits import BUILDERS, Row
from fertmodel.replication.verdicts import Rule, judged
from tools.readme import README, headline_table


def compared(paper, ours, tolerance, **more):
    return judged([Row("x", paper, ours)], [Rule("*", "compared", str(tolerance), **more)]).iloc[0]


def test_a_status_follows_from_the_numbers():
    statuses = [compared(1.0, ours, 0.1).status for ours in (1.1, 1.11, np.nan)]
    assert statuses == ["reproduced", "differs", "differs"]


@pytest.mark.parametrize(
    "paper, passes, fails", [(-1.27, -1.0, -0.9), (100, 124, 126), (0.002, 0.016, 0.018)]
)
def test_no_tolerance_passes_a_gap_above_both_a_quarter_and_the_floor(paper, passes, fails):
    statuses = [compared(paper, ours, np.inf).status for ours in (passes, fails)]
    assert statuses == ["reproduced", "differs"]


def test_agreement_that_is_not_independent_is_not_reproduced():
    assert compared(1.0, 1.0, 0.1, guided="It chose the unit").status == "targeted"
    assert compared(1.0, 2.0, 0.1, guided="It chose the unit").status == "differs"
    assert compared(0.01, 0.0, 0.1).status == "targeted"
    signs = judged([Row("x", ours=ours) for ours in (5, 0, -5)], [Rule("x", "positive")])
    assert list(signs["status"]) == ["shown", *["differs"] * 2]


def test_a_cause_without_a_test_is_unknown():
    def note(cause, test=""):
        return compared(1.0, 2.0, 0.1, cause=cause, test=test).note

    assert "The cause is unknown. Our grid differs." in note("Our grid differs")
    assert "Cause: the grid (see test_grid)." in note("the grid", "test_grid")


def test_the_first_rule_counts_and_numbers_and_rules_must_meet():
    rules = [Rule("a | b*", "targeted"), Rule("c", "unavailable"), Rule("*", "compared", "10%")]
    found = judged([Row("b1", 2, 2), Row("d", 2, 2.2)], rules)
    assert list(found["status"]) == ["targeted", "reproduced", "unavailable"]
    with pytest.raises(LookupError, match="no rule for 'd'"):
        judged([Row("d", 2, 2)], rules[:2])
    with pytest.raises(LookupError, match="no number"):
        judged([Row("d", 2, 2)], rules)


def test_the_readme_has_todays_scorecard():
    assert headline_table() in README.read_text(encoding="utf-8"), "python -m tools.readme"


@pytest.mark.parametrize("model", PAPERS)
def test_every_exhibit_that_is_built_has_a_caption(model):
    run._exhibits(model)
    captions = run.captions(model)
    assert {name for owner, name in BUILDERS if owner == model} == set(captions.index)
    assert captions["title"].str.len().all() and not captions["note"].str.contains("{").any()

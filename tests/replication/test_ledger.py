"""The rules that give a row its status, and the README's share of the scorecard."""

import numpy as np
import pytest

from fertmodel.models import PAPERS
from fertmodel.replication import run
from fertmodel.replication.exhibits import BUILDERS, Row
from fertmodel.replication.verdicts import TOLERANCES, Rule, judged, rules
from tools.readme import README, written


def compared(paper, ours, quantity="effect", **more):
    return judged(
        [Row("x", paper, ours)], [Rule("*", "compared", quantity, **more)]
    ).iloc[0]


@pytest.mark.parametrize(
    "quantity, paper, passes, fails",
    [
        ("effect", -52.7, -60.5, -60.7),
        ("effect", 1.6, 1.83, 2.1),
        ("effect", 0.1, 0.149, 0.151),  # within its printed rounding
        ("effect", 1.01, 1.0, np.nan),
        ("share", 0.744, 0.715, 0.713),
        ("share", 0.021, 0.024, 0.025),
        ("share", 0.5, 0.529, 0.531),  # however roughly it is printed
        ("level", 27.4, 28.2, 28.3),
        ("exact", 5634, 5634, 5635),
    ],
)
def test_a_status_follows_from_the_numbers(quantity, paper, passes, fails):
    statuses = [compared(paper, ours, quantity).status for ours in (passes, fails)]
    assert statuses == ["reproduced", "differs"]


def test_a_number_that_lost_its_last_zero_has_the_rounding_of_its_table():
    rows = [Row("a", 0.10, 0.14), Row("b", 0.25, 0.25), Row("c", 0.0, 0.004)]
    found = judged(rows, [Rule("*", "compared", "effect")])
    assert list(found["status"]) == ["differs", "reproduced", "reproduced"]
    np.testing.assert_allclose(found["ratio"], [1.4, 1, np.nan])


@pytest.mark.parametrize("model", PAPERS)
def test_no_paper_has_a_tolerance_of_its_own(model):
    for rule in (rule for each in rules(model).values() for rule in each):
        assert rule.quantity in (TOLERANCES if rule.kind == "compared" else [""])


def test_agreement_that_is_not_independent_is_not_reproduced():
    assert compared(1.0, 1.0, guided="It chose the unit").status == "targeted"
    assert compared(1.0, 2.0, guided="It chose the unit").status == "differs"
    assert compared(0.0, 0.0).status == "targeted"
    signs = judged(
        [Row("x", ours=ours) for ours in (5, 0, -5)], [Rule("x", "positive")]
    )
    assert list(signs["status"]) == ["shown", *["differs"] * 2]


def test_a_cause_without_a_test_is_unknown():
    def note(cause, test=""):
        return compared(1.0, 2.0, cause=cause, test=test).note

    assert "The cause is unknown. Our grid differs." in note("Our grid differs")
    assert "Cause: the grid (see test_grid)." in note("the grid", "test_grid")


def test_the_first_rule_counts_and_numbers_and_rules_must_meet():
    among = [
        Rule("a | b*", "targeted"),
        Rule("c", "unavailable"),
        Rule("*", "compared", "effect"),
    ]
    found = judged([Row("b1", 2, 2), Row("d", 2, 2.2)], among)
    assert list(found["status"]) == ["targeted", "reproduced", "unavailable"]
    with pytest.raises(LookupError, match="no rule for 'd'"):
        judged([Row("d", 2, 2)], among[:2])
    with pytest.raises(LookupError, match="no number"):
        judged([Row("d", 2, 2)], among)


def test_the_readme_has_todays_scorecard():
    text = README.read_text(encoding="utf-8")
    assert written(text) == text, "python -m tools.readme"
    assert written(text.replace("would fall by", "would fall by 1")) == text


@pytest.mark.parametrize("model", PAPERS)
def test_every_exhibit_that_is_built_has_a_caption(model):
    run._exhibits(model)
    captions = run.captions(model)
    assert {name for owner, name in BUILDERS if owner == model} == set(captions.index)
    assert (
        captions["title"].str.len().all()
        and not captions["note"].str.contains("{").any()
    )

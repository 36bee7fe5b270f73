"""The estimates with later births and with divorce, and what their chapters say of them."""

import json
import re

import numpy as np
import pytest

from fertmodel._files import DATA
from fertmodel.models import timing
from fertmodel.models.timing.extending.attaching import EXAMPLES, steps_in
from fertmodel.replication import exhibit
from fertmodel.replication.timing.extensions import TARGETS
from tools import parity, references

LATER = timing.Params.load().with_steps(steps_in("later_births")).load("later_births")


@pytest.mark.parametrize(
    "file", sorted(EXAMPLES.glob("[a-z]*.py")), ids=lambda file: file.stem
)
def test_the_book_shows_each_example_as_it_is_shipped(file):
    page = references.pages()["later" if file.stem == "later_births" else "changing"]
    shown = page.read_text(encoding="utf-8")
    _, _, code = file.read_text(encoding="utf-8").partition(
        "from fertmodel.models import timing\n"
    )
    for block in re.split(r"\n{2,}", code.partition("STEPS =")[0]):
        assert block.strip() in shown


def test_the_estimate_has_the_loss_that_it_records_and_every_start_found_it():
    record = json.loads((DATA / "timing" / "later_births.json").read_bytes())
    loss = timing.estimate(LATER, targets=TARGETS, starts=0).loss
    assert loss == pytest.approx(record["loss"], rel=1e-6)
    assert all(
        end["status"] == "converged" and end["loss"] < loss + 1
        for end in record["ends"]
    )


@pytest.mark.parametrize(
    "ages, periods",
    [
        ([], [99, 99, 99]),
        ([13, 30], [0, 4, 99]),
        ([19, 19, 21, 23], [1, 2, 3]),
        ([38, 40], [6, 99, 99]),
    ],
)
def test_a_second_birth_in_one_period_moves_on_to_the_next(ages, periods):
    assert parity.periods_of(ages) == periods


def test_completed_fertility_is_that_of_a_separate_count_and_the_model_is_near_it():
    frame = exhibit("timing", "Completed fertility").frame
    children, spacing = (frame.loc[fact] for fact in frame.index.unique("fact"))
    np.testing.assert_allclose(children["data"], [2.46, 2.04, 1.79, 1.80], atol=0.005)
    gaps = children["ours"] - children["data, as counted"]
    assert gaps[:3].abs().max() < 0.06 and gaps["q4"] < -0.1
    too_long = spacing["ours"] - spacing["data, as counted"]
    assert too_long.min() > 0 and too_long.idxmax() == "q4"


def test_first_births_are_mostly_delayed_and_children_mostly_forgone():
    def made_up(p):
        before, after = (
            timing.solve(each, asset_top=1500)
            .profiles(by="quartile")["birth"]
            .mean(axis=1)
            for each in (p, timing.top_control(p))
        )
        path = (after - before).cumsum()
        return 1 - path.iloc[-1] / path.min()

    assert made_up(timing.Params.load()) > 0.5
    assert 0.15 < made_up(LATER) < 0.25


def test_the_ranking_of_policies_survives_later_births():
    frame = exhibit("timing", "Later births and policies").frame
    for model in frame:
        gains = frame[model].unstack("policy").filter(like="gain", axis=0)
        assert set(gains.idxmax(axis=1)) == {"clinics"}
        assert (
            gains["grant"].is_monotonic_increasing
            and gains["bonus"].is_monotonic_decreasing
        )


def test_refitting_leaves_the_effect_of_divorce_on_college():
    frame = exhibit("timing", "Divorce refitted").frame
    effect = frame.loc["attendance with divorce"] - frame.loc["attendance without it"]
    assert effect["refitted"] == pytest.approx(effect["not refitted"], rel=0.1)

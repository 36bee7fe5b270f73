"""The link from a first birth to its pregnancy, on made-up women, and the shares that ship."""

import numpy as np
import pandas as pd
import pytest

from fertmodel.models import timing
from fertmodel.replication.timing.shared import codings
from tools.wantedness import shares
from tools.wantedness.link import Pregnancy, link

MARCH_1981, MARCH_1985 = 12 * 1981 + 3, 12 * 1985 + 3
# From a separate implementation of the same rule, in percent: quartiles 1 to 4 at each age.
SEPARATE = {14: [62, 67, 70, 69], 18: [41, 44, 44, 46], 22: [29, 25, 29, 30]}


def linked(answers, *births):
    found = link(answers, births)
    return found and (found[0].year, found[1])


def test_a_slot_is_a_pregnancy_so_a_lost_one_is_passed_over():
    answers = {
        "NUMKID82_1982": 1,
        "FFER-17_1982": 1,
        "Q9-81_1_1982": 4,
        "Q9-81_2_1982": 1,
    }
    assert linked(answers, MARCH_1981) == (1982, 2)
    later = {
        "NUMKID84_1984": 0,
        "NUMKID85_1985": 1,
        "Q9-71E_1_1985": 2,
        "Q9-81_2_1985": 1,
    }
    assert linked(later, MARCH_1985) == (1985, 2)


def test_a_woman_who_is_pregnant_at_an_interview_answers_there():
    answers = {
        "NUMKID84_1984": 0,
        "FFER-12_Y_1984": 85,
        "FFER-12_M_1984": 2,
        "Q9-81_1_1984": 3,
    }
    assert linked(answers | {"NUMKID85_1985": 1}, MARCH_1985) == (1984, 1)


def test_answers_that_do_not_add_up_give_no_link():
    too_few = {"NUMKID84_1984": 0, "NUMKID86_1986": 2, "Q9-81_1_1986": 3}
    assert linked(too_few, MARCH_1985, MARCH_1985 + 12) is None
    # Twins are one pregnancy.
    assert linked(too_few, MARCH_1985, MARCH_1985) == (1986, 1)
    assert linked({"NUMKID82_1982": 0, "NUMKID88_1988": 0}, 12 * 1991) is None


def test_a_woman_who_was_trying_skips_the_question_and_wanted_the_birth():
    assert shares.unintended(Pregnancy(trying=True)) == 0
    assert np.isnan(shares.unintended(Pregnancy()))
    assert [shares.unintended(Pregnancy(wanted=code)) for code in (1, 2, 3, 4)] == [
        0,
        0,
        1,
        1,
    ]


def test_a_share_counts_each_woman_as_often_as_she_is_drawn_and_skips_no_answer():
    coded, cell = pd.Series([1, 0, np.nan, 1]), pd.Series(["a", "a", "a", "b"])
    found = shares.shares(coded, cell, pd.DataFrame({0: [1, 1, 1, 1], 1: [3, 1, 0, 2]}))
    assert found.to_dict("list") == {"a": [0.5, 0.75], "b": [1, 1]}


def test_the_shipped_shares_agree_with_a_separate_implementation_and_the_binomial_error():
    ours, targets = codings().loc[shares.OURS], timing.targets("wantedness")
    for age, percent in SEPARATE.items():
        found = 100 * targets.filter(regex=f"^unintended_q._{age}")
        assert list(found) == pytest.approx(percent, abs=0.6)
    np.testing.assert_allclose(targets[ours.index], ours["share"], rtol=1e-4)
    binomial = np.sqrt(ours["share"] * (1 - ours["share"]) / ours["answers"])
    variances = np.diag(timing.covariance("wantedness").loc[ours.index, ours.index])
    np.testing.assert_allclose(np.sqrt(variances), binomial, rtol=0.15)


def test_the_older_targets_and_their_covariance_are_kept_whole():
    older, covariance = timing.targets("survey"), timing.covariance("wantedness")
    pd.testing.assert_series_equal(timing.targets("wantedness")[older.index], older)
    np.testing.assert_allclose(
        covariance.loc[older.index, older.index], timing.covariance("survey"), atol=1e-9
    )
    assert np.linalg.eigvalsh(covariance).min() > -1e-8

"""The default estimate's fit to the births that women wanted, and the three accounts."""

import numpy as np
import pandas as pd
import pytest

from fertmodel.models import timing
from fertmodel.models.timing.moments import UNINTENDED
from fertmodel.replication import exhibit
from fertmodel.replication.timing.searches import losses, searches
from fertmodel.replication.timing.wantedness import without_a_model

P = timing.Params.load()
CHANNELS = ["control", "opportunity", "taste"]


def test_the_default_fits_the_shares_at_little_cost_to_the_older_targets():
    names = list(UNINTENDED)
    gaps = (
        timing.solve(P).further_moments()[names] - timing.targets("wantedness")[names]
    )
    errors = np.sqrt(np.diag(timing.covariance("wantedness").loc[names, names]))
    assert (gaps.abs() <= 2 * errors).sum() >= 11
    before = timing.estimate(timing.Params.load("preferred"), starts=0).loss
    assert before == pytest.approx(124.4, abs=0.05)
    assert timing.estimate(P, targets="survey", starts=0).loss <= before + 15


def test_several_starts_converge_on_the_default():
    ends = searches("wantedness").query("status == 'converged'")
    assert (ends["loss"] <= 1.001 * losses(P).sum() + 0.1).sum() >= 3


def test_in_preferred_every_teenage_birth_is_unintended():
    shares = timing.solve(timing.Params.load("preferred")).further_moments()
    assert shares.filter(regex="^unintended_q._14").min() > 0.98


def test_the_bound_on_numbers_that_can_be_done_by_hand():
    births = {
        f"mother_q{q}_14": share for q, share in enumerate([0.4, 0.2, 0.1, 0.1], 1)
    }
    halves = {f"unintended_q{q}_14": 0.5 for q in (1, 2, 3, 4)}
    found = without_a_model(pd.DataFrame([births | halves])).iloc[0]
    assert list(found) == pytest.approx([100 * (0.6 / 0.8 - 1), 50])


def test_the_bound_agrees_with_a_separate_count():
    """The counts are another program's. It takes the quartiles to be of exactly equal size."""
    births = np.array([410, 236, 131, 48])
    wanted = births * (1 - np.array([0.6199, 0.6739, 0.6953, 0.6875]))
    change = (wanted.sum() + 4 * (births - wanted)[-1]) / births.sum() - 1
    part = (wanted[0] - wanted[-1]) / (births[0] - births[-1])
    found = exhibit("timing", "Bound").frame
    assert list(found["estimate"]) == pytest.approx([100 * change, 100 * part], abs=1)
    assert found["se"].iloc[0] == pytest.approx(3, abs=0.5)


def test_what_the_book_says_of_the_three_accounts():
    frame = exhibit("timing", "Three accounts").frame
    falls = -frame.filter(like="births by 18", axis=0).set_axis(CHANNELS)
    # Each is named for its largest channel.
    assert list(falls[CHANNELS].idxmax()) == CHANNELS
    assert falls.loc["control"].between(20, 50).all()
    assert falls["opportunity"]["opportunity"] > 4 * falls["taste"]["opportunity"]
    assert falls["opportunity"]["taste"] < 0

    loss = frame.filter(like="Loss", axis=0).sum()
    assert abs(loss["taste"] - loss["opportunity"]) < 5
    assert loss["control"] > loss[["default", "opportunity", "taste"]].max() + 25
    assert loss.idxmin() == "default"

    college = frame.filter(like="attendance", axis=0).set_axis(CHANNELS)
    assert (college.loc["opportunity"] > 3 * college.loc["control"]).all()


def test_welfare_moves_far_more_than_the_loss_does():
    fits = exhibit("timing", "Welfare ranges").frame.loc["taste"]
    good = fits[fits["loss"] < fits["loss"].min() + 3]
    assert good["gain"].max() > 5 * good["gain"].min()


def test_the_codings_that_count_more_births_as_unintended_give_control_more():
    control = exhibit("timing", "Codings").frame["control"]
    assert control["those who were trying are left out"] < control["our rule"]
    assert control["our rule"] < control["only never wanted is unintended"]
    assert control.min() > -50


def test_no_account_breaks_through_the_bound_and_preferred_does():
    ceiling = exhibit("timing", "Bound").frame["estimate"].iloc[0]
    accounts = exhibit("timing", "Three accounts").frame.loc[
        "Equal control: births by 18, %"
    ]
    without = exhibit("timing", "Table 11").frame["preferred"][
        "control", "births_by_18"
    ]
    assert without < ceiling < accounts.min()


def test_what_the_book_says_survives_a_change_of_assumptions():
    refits = exhibit("timing", "Headline ranges").frame
    equal_control = ["no ability channel", "taste account, equal control to 21"]
    falls = -refits["control: births_by_18"]
    assert falls.drop(equal_control).between(100 / 3, 50).all()
    assert falls[equal_control].max() < 5
    extra = refits["loss"][equal_control] - refits["loss"]["wantedness"]
    assert extra.iloc[0] > 50 and extra.iloc[1] < 20

"""The causes that the timing model's ledger states, and what "Reading a paper" says we tried."""

from itertools import permutations, product

import numpy as np
import pandas as pd
import pytest
from scipy.special import logit

from fertmodel.models import timing
from fertmodel.models.timing import primitives
from fertmodel.models.timing.recipe import PAPER_LOSS
from fertmodel.replication import exhibit
from fertmodel.replication.exhibits import printed
from fertmodel.replication.timing.experiments import changes, changes_in_periods, gains
from fertmodel.replication.timing.nested import errors_by_block
from fertmodel.replication.timing.readings import mean_gaps

P, LITERAL = timing.Params.load("reconstructed"), timing.Params.load("published")
DATA, PAPER = (timing.paper_moments()[column] for column in ("data", "paper"))
GRADUATION = ["graduate_no_birth", "graduate_birth"]


def moments(params):
    return timing.solve(params).moments()


def shares_of_loss(params):
    squares = PAPER_LOSS.residuals(moments(params).to_numpy(), DATA) ** 2
    return pd.Series(squares / squares.sum(), DATA.index)


def test_the_literal_loss_comes_from_moments_near_zero():
    assert shares_of_loss(LITERAL)[moments(LITERAL) < 0.02].sum() > 0.99


def test_the_reconstructed_loss_comes_from_one_graduation_rate():
    assert moments(P)["graduate_birth"] < 0.02
    assert shares_of_loss(P)["graduate_birth"] > 0.9


def test_table_10_is_the_loss_of_the_appendix_tables_but_for_marriage():
    gaps = errors_by_block(PAPER) - printed("timing", "Table 10")["+ ability"]
    assert gaps.drop(["SSE total", "SSE marriage"]).abs().max() < 0.011
    assert errors_by_block(PAPER)["SSE marriage"] == pytest.approx(
        errors_by_block(moments(P))["SSE marriage"], abs=0.05
    )


def test_the_lowest_quartile_makes_no_effort_at_18_in_the_paper():
    hazard = (PAPER["mother_q1_18"] - PAPER["mother_q1_14"]) / (
        1 - PAPER["mother_q1_14"]
    )
    # That without effort.
    assert hazard == pytest.approx(moments(P)["mother_q1_14"], abs=0.01)
    idle = P.replace(control_q1_14=1e-6, control_q2_step_14=1 + P.control_q2_step_14)
    names = ["mother_q1_18", "mother_q1_22", "contraception_dropout_18"]
    assert (moments(P) - PAPER)[names].abs().min() > 0.05
    assert (moments(idle) - PAPER)[names].abs().max() < 0.01


def test_table_11_counted_as_periods_agrees_with_a_separate_calculation():
    found = changes_in_periods(P).unstack("experiment")[
        ["control", "opportunity", "both"]
    ]
    expected = [[-54.7, -5.9, -68.2], [-36.8, -5.0, -49.7]]
    np.testing.assert_allclose(found, expected, atol=0.06)
    assert changes(P)["control", "births_by_18"] == pytest.approx(-74.2, abs=0.06)


def test_the_papers_own_table_a2_gives_table_11_only_as_periods():
    frame = exhibit("timing", "Table 11 counts").frame
    gaps = frame.drop(columns="paper").sub(frame["paper"], axis=0).abs()
    unsolved, solved = (
        gaps.loc["both, from Table A2"],
        gaps.drop("both, from Table A2").mean(),
    )
    assert unsolved["periods"].max() < 1.2
    assert unsolved.drop(columns="periods").min(axis=None) > 4
    assert solved["women"] > 2 * solved["periods"]
    assert solved["mean of quartiles"] == pytest.approx(solved["periods"], abs=0.5)


def test_figure_7s_control_panel_counts_consumption_alone():
    paper = printed("timing", "Figure 7")["control"]
    settled = {"consumption_only": True, "asset_points": 200}
    found = timing.consumption_equivalent(P, timing.top_control(P), **settled)
    np.testing.assert_allclose(found, paper, atol=0.8)
    assert (gains(P)["control"][:3] > 4 * paper[:3]).all()


def test_charging_effort_at_its_printed_cost_gives_figure_7s_proportions_and_a_larger_gain():
    def value_and_effort(params):
        solution, girls = (
            timing.solve(params),
            {"age": 14, "education": "hs", "family": "single"},
        )
        parts = solution.values(**girls), solution.policy(**girls)
        value, policy = (part.query("assets == 0") for part in parts)
        return np.array([value["value"], policy["effort"]])

    gain, more_effort = value_and_effort(timing.top_control(P)) - value_and_effort(P)
    refunded = gain + (P.effort_factor_14 - 1) * P.effort_cost * more_effort
    paper = printed("timing", "Figure 7")["control"]
    np.testing.assert_allclose(refunded / refunded[0], paper / paper.iloc[0], atol=0.1)
    assert refunded[0] > 2 * gain[0]


def test_a_constant_for_a_degree_gives_graduation_and_spoils_attendance(monkeypatch):
    constant = P.shock_graduation * (logit(PAPER) - logit(moments(P)))[GRADUATION]
    plain, before = primitives.state_taste, mean_gaps(P)["schooling"]

    def with_degree(p, s):
        return plain(p, s) + constant.iloc[0] * (s.studying & (s.period == 1))

    monkeypatch.setattr(primitives, "state_taste", with_degree)
    np.testing.assert_allclose(moments(P)[GRADUATION], PAPER[GRADUATION], atol=0.06)
    assert mean_gaps(P)["schooling"] > 2 * before


def test_no_order_of_the_printed_penalties_and_scales_gives_graduation_or_a_better_fit():
    penalties = "newborn_in_school", "mother_at_entry", "newborn_in_college"
    scales = "shock_school", "shock_entry", "shock_graduation"
    for first, second in product(permutations(penalties), permutations(scales)):
        moved = P.replace(
            **{a: P[b] for a, b in zip(penalties + scales, first + second, strict=True)}
        )
        assert moments(moved)["graduate_no_birth"] < 0.7
        assert mean_gaps(moved)["schooling"] >= mean_gaps(P)["schooling"]


def test_a_lower_cost_in_the_later_cohort_gives_table_13s_total_and_not_its_parts():
    later = timing.reconstruct(cohort="nlsy97")
    for params in (P, later):
        first = timing.solve(params).policy(
            age=14, education="hs", family="single", quartile=1
        )
        assert first["effort"].iloc[0] == 0
    parts = 100 * timing.shapley(P, later.replace(effort_factor_14=50))["births_by_18"]
    paper = printed("timing", "Table 13")["births_by_18"]
    assert parts.sum() == pytest.approx(paper["total"], abs=2)
    assert parts["child utility"] < 0 < paper["child utility"]

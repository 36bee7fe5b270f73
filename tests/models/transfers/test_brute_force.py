"""The solver against the paper's equations, written out with no shortcut and no shared code."""

import itertools
from collections import Counter
from functools import cache

import numpy as np
import pytest
from scipy.special import logsumexp, xlogy

from fertmodel.models import transfers
from fertmodel.models.transfers.states import FAMILIES, HOUSEHOLDS

POINTS = 2
# Every lever is pulled, so that each enters the comparison.
PARAMS = transfers.Params.load("printed_pay").replace(
    cheque=1500,
    childcare_subsidy=0.2,
    part_time_experience=0.3,
    time_school=0.31,
    consumption_curve=1.05,
    longing_age=29,
    age_terms=1,
    her_pay_shift=0.2,
    his_pay_shift=-0.3,
)


@pytest.fixture(scope="module")
def solution():
    return transfers.solve(PARAMS, shock_points=POINTS)


def log_pay(p, who, x, age):
    by_age = p[f"{who}_age"] * age + p[f"{who}_age_squared"] * age**2
    return p[f"{who}_level"] + p[f"{who}_slope"] * x + p[f"{who}_curve"] * x**2 + by_age


@cache
def living(p, t, n, shocks):
    """Utility from consumption and time, as [work, experience, contract, shock]."""
    hers, his = np.array(shocks)
    x, age = np.arange(t + 1), 25 + t
    by_contract = np.stack(
        [log_pay(p, who, x, age) for who in ("temporary", "permanent")], 1
    )
    wife = np.exp(by_contract[..., None] + p.her_pay_shift + hers)
    husband = np.exp(log_pay(p, "husband", t, age) + p.his_pay_shift + his)
    small, young = n[0] + n[1], n[0] + n[1] + n[2]
    care = (p.time_baby if small else p.time_school) * young**0.5
    strain = p.strain_baby if small else p.strain_school if young else 0
    found = []
    for h in (0, 0.25, 0.5):
        gross = husband + 2 * h * wife * (1 - p.part_time_penalty * (h == 0.25))
        rate = np.maximum(1 - 0.8823 * (gross / 3900) ** -0.1224, 0) * (gross >= 1404)
        childcare = 2000 * (1 - p.childcare_subsidy) * 2 * h * small
        c = gross * (1 - rate) + (p.cheque * n[0] - childcare) / 12
        each, leisure = c / (1.7 + 0.5 * young + 0.7 * n[3]), 1 - h - care
        u = (each ** (1 - p.consumption_curve) - 1) / (1 - p.consumption_curve)
        if leisure <= 0:
            found.append(u - np.inf)
            continue
        u += (
            p.leisure_weight
            * (leisure ** (1 - p.leisure_curve) - 1)
            / (1 - p.leisure_curve)
        )
        found.append(u + strain * (h == 0.5))
    return np.array(found)


def utility(p, t, n, wish, shocks):
    size, age = sum(n), 25 + t
    weight = p.gap_weight * (1 - p.third_child_discount * (size == 2 and wish == 3))
    sigmoid = np.exp(age - p.longing_age) / (1 + np.exp(age - p.longing_age))
    children = p.motherhood * (size > 0) - weight * sigmoid * abs(size - wish)
    return living(p, t, n, (tuple(shocks.hers), tuple(shocks.his))) + children


@cache
def a_year_older(n):
    """Toss a coin for each child."""
    fates = [[(1, 1.0)]] * n[0] + [[(1, 1 / 2), (2, 1 / 2)]] * n[1]
    fates += [[(2, 10 / 11), (3, 1 / 11)]] * n[2] + [[(3, 1.0)]] * n[3]
    found = Counter()
    for fate in itertools.product(*fates):
        stages = [stage for stage, _ in fate]
        found[tuple(map(stages.count, (1, 2, 3)))] += np.prod(
            [chance for _, chance in fate]
        )
    return found


def after_work(p, t, ahead):
    """From values at next year's experience and contract to values by this year's work."""
    convert = np.array([p[f"conversion_{min(x, 19)}"] for x in range(t + 1)])[:, None]
    found = [ahead[:-1]]
    for gain in (p.part_time_experience, 1):
        mixed = (1 - gain) * ahead[:-1] + gain * ahead[1:]
        mixed[:, 0] = (1 - convert) * mixed[:, 0] + convert * mixed[:, 1]
        found.append(mixed)
    return np.array(found)


@pytest.mark.parametrize("wish", [0, 3])
def test_values_and_choices_match_a_plain_six_way_logit(solution, wish):
    p, solved = PARAMS, solution.solved
    shocks, families = solved.motion.shocks, [tuple(n) for n in FAMILIES.tolist()]
    value = {n: np.zeros((29, 2, POINTS**2)) for n in families}
    for t in reversed(range(28)):
        later, value = {n: v @ shocks.transition.T for n, v in value.items()}, {}
        for k, n in enumerate(families):
            may_try = t < 15 and sum(n) < 3
            ahead = [
                sum(
                    chance * later[born, *older]
                    for older, chance in a_year_older(n).items()
                )
                for born in range(1 + may_try)
            ]
            if may_try:
                ahead[1] = ahead[0] + solved.motion.success[t] * (ahead[1] - ahead[0])
            flow = utility(p, t, n, wish, shocks)
            options = (
                np.array([flow + 0.96 * after_work(p, t, a) for a in ahead])
                / p.shock_scale
            )
            total = logsumexp(options, axis=(0, 1))
            value[n], chances = p.shock_scale * total, np.exp(options - total)
            if (i := HOUSEHOLDS[t].row[wish, k]) >= 0:
                work, attempt = solved.policy[t]
                assert np.abs(work[:, i] - chances.sum(axis=0)).max() < 1e-10
                assert (
                    not may_try
                    or np.abs(work[:, i] * attempt[:, i] - chances[1]).max() < 1e-10
                )
    np.testing.assert_allclose(
        solved.initial_value[wish], value[0, 0, 0, 0][0], atol=1e-10, rtol=0
    )


@pytest.mark.parametrize("wish", range(4))
def test_initial_value_is_the_forward_sum_of_utility_and_entropy(wish):
    only = {f"wish_{n}": float(n == wish) for n in range(4)}
    solution = transfers.solve(PARAMS.replace(**only), shock_points=POINTS)
    solved, total = solution.solved, 0.0
    for t, (mass, (work, attempt)) in enumerate(
        zip(solution.women, solved.policy, strict=True)
    ):
        entropy = -xlogy(work, work)
        entropy[:, : attempt.shape[1]] -= work[:, : attempt.shape[1]] * (
            xlogy(attempt, attempt) + xlogy(1 - attempt, 1 - attempt)
        )
        for i, k in enumerate(HOUSEHOLDS[t].family):
            u = utility(
                PARAMS, t, tuple(FAMILIES[k].tolist()), wish, solved.motion.shocks
            )
            gain = (
                work[:, i] * np.where(work[:, i] > 0, u, 0)
                + PARAMS.shock_scale * entropy[:, i]
            )
            total += 0.96**t * (mass[i] * gain).sum()
    assert total == pytest.approx(
        (solution.women[0][:, 0] * solved.initial_value).sum(), abs=1e-10
    )

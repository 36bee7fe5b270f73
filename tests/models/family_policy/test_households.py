"""The solver's first-order conditions against direct maximisation of the paper's problem."""

import numpy as np
import pytest
from scipy.interpolate import CubicSpline
from scipy.optimize import minimize, minimize_scalar

from fertmodel.models import family_policy
from fertmodel.models.family_policy.cohort import live
from fertmodel.models.family_policy.markets import lifetime_utility
from fertmodel.models.family_policy.parents import best_size

PARAMS = family_policy.Params.load().replace(bonus=10_000, free_care=10, dividend=500)


class BruteForce:
    """Section 1.2.1 by grid search over values. It takes only prices and skills from the solver."""

    def __init__(self, p, decade):
        self.p, self.wage, self.price = p, decade.wage, 1 + decade.tax
        self.gross, self.beta = (
            1 + decade.interest * (1 - p.capital_tax),
            p.discount**10,
        )
        self.h, self.dividend = decade.economy.grids.skill, p.dividend / 49_445
        self.choices = 0.05 * np.expm1(np.linspace(0, 8.3, 700))
        assets, h = self.choices[::12], self.h
        later = np.zeros((h.size, self.choices.size))
        for age in (80, 70, 60, 50, 40):
            income = (
                p.pension * self.wage * h if age >= 70 else self.kept(self.wage * h, 0)
            )
            cash = self.gross * assets + (income + 2 * self.dividend)[:, None]
            value = self.best(cash, self.u(1 / self.price / 1.7), later)
            value = CubicSpline(assets, value, axis=1)(self.choices)
            if age < 80:
                value = (
                    self.odds(
                        h + p.get(f"learning_{age - 10}", 0) * h**p.learning_curve
                    )
                    @ value
                )
            later = self.beta * p.get(f"survival_{age - 10}", 1) * value
        self.at_40 = later

    def u(self, x):
        return x ** (1 - self.p.curvature) / (1 - self.p.curvature)

    def kept(self, y, n):
        level, bend = (
            np.interp(n, range(6), [self.p[f"tax_{name}_{k}"] for k in range(6)])
            for name in ("level", "progressivity")
        )
        return level * y ** (1 - bend)

    def odds(self, skill):
        z = np.log(self.h / np.atleast_1d(skill)[:, None]) - self.p.shock_mean
        density = np.exp(-0.5 * (z / self.p.shock_sd) ** 2)
        return density / density.sum(axis=1, keepdims=True)

    def best(self, cash, per_unit, later):
        spent = cash[:, :, None] - self.choices
        flow = per_unit * np.abs(spent) ** (1 - self.p.curvature)
        return np.where(spent > 0, flow + later[:, None], -np.inf).max(axis=2)

    def value(self, h, a, n, e, m, saved):
        p, price_of_care = self.p, self.p.care_price / 49_445 / self.p.care_need
        outside = n * (m + p.care_need * p.free_care / 40)
        home = max((n * p.care_need) ** p.care_exponent - outside**p.care_exponent, 0)
        labour = h * (1 - home ** (p.care_scale / p.care_exponent))
        cash = self.gross * a + self.kept(self.wage * labour, n) + n * p.bonus / 494_450
        c = (cash + (2 + n) * self.dividend - saved) / self.price - n * (
            e + price_of_care * m
        )
        if c <= 0:
            return -1e3
        needs, weight = 1.7 + 0.5 * n, 1 - np.exp(-p.child_satiation * n)
        per_unit = -minimize_scalar(
            lambda s: (
                -self.u((1 - s) / self.price / needs)
                - weight * p.transfer_weight * self.u(s / n)
            ),
            bounds=(0, 1),
        ).fun
        cash = (
            self.gross * saved
            + self.kept(self.wage * self.h, n)
            + (2 + n) * self.dividend
        )
        odds = self.odds(labour**p.learning_curve * p.learning_20 + h)[0]
        at_30 = odds @ self.best(cash[:, None], per_unit, self.at_40)[:, 0]
        inputs = p.public_education**p.education_exponent + e**p.education_exponent
        child = (
            p.skill_scale
            * h**p.spillover
            * inputs ** (p.education_return / p.education_exponent)
        )
        return self.u(c / needs) + self.beta * (
            at_30 + weight * p.quality_weight * self.u(child)
        )


@pytest.fixture(scope="module")
def steady():
    return family_policy.solve(PARAMS).steady


@pytest.fixture(scope="module")
def brute(steady):
    return BruteForce(PARAMS, steady.decade)


@pytest.mark.parametrize(
    ("skill", "gift"), [(6, 0), (11, 2), (15, 1), (19, 5), (24, 3)]
)
def test_parents_choose_what_direct_maximisation_does(steady, brute, skill, gift):
    state = skill * steady.decade.economy.grids.gifts.size + gift
    ours = type(steady.cohort.plan.parents)(
        *(x[state] for x in steady.cohort.plan.parents)
    )
    found = minimize(
        lambda x: -brute.value(ours.skill, ours.assets, *x**2),
        np.sqrt([1.7, 0.02 * ours.skill, 0.03, 0.05 * ours.skill]),
        method="Nelder-Mead",
        options={"xatol": 1e-3, "fatol": 1e-7, "maxfev": 900},
    )
    n, education, care, savings = found.x**2
    assert ours.children == pytest.approx(n, abs=0.01)
    assert ours.education == pytest.approx(education, rel=0.03, abs=2e-4)
    assert ours.market_care == pytest.approx(care, abs=1e-3)
    assert ours.savings == pytest.approx(savings, rel=0.02, abs=3e-3)

    only = np.eye(steady.cohort.entrants.size)[state]
    life = live(steady.cohort.plan, [steady.decade] * 7, only)
    forward = lifetime_utility(steady.decade.economy, life.accounts).sum()
    assert forward == pytest.approx(-found.fun, rel=5e-4)


def test_value_by_backward_induction_is_utility_summed_forward(steady):
    decade, economy, cohort = steady.decade, steady.decade.economy, steady.cohort
    grids, later = economy.grids, 0.0
    for age in range(6, 1, -1):
        saved = cohort.plan.savings[age][0]
        cash = decade.gross * grids.assets + decade.income(age, grids.skill[:, None])
        value = economy.utility((cash - saved) / decade.price / 1.7)
        if age < 6:
            expected = (
                economy.discount * economy.survival[age] * economy.moves[age] @ later
            )
            value += [
                np.interp(a, grids.assets, v)
                for a, v in zip(saved, expected, strict=True)
            ]
        later = value
    forward = lifetime_utility(economy, cohort.accounts, age=2).sum()
    assert (cohort.mass[2] * later).sum() == pytest.approx(forward, rel=1e-10)


def test_care_meets_the_need(steady):
    parents, p = steady.cohort.plan.parents, PARAMS
    outside = parents.children * (parents.market_care + p.care_need * p.free_care / 40)
    home = (1 - parents.work) ** (p.care_exponent / p.care_scale)
    made = (home + outside**p.care_exponent) ** (1 / p.care_exponent)
    np.testing.assert_allclose(made, parents.children * p.care_need, rtol=1e-9)
    assert parents.market_care.min() < 1e-9 < parents.market_care.max()


@pytest.mark.parametrize(
    ("peaks", "best"), [((0.6, 1.05), 0.6), ((1.4, 0.8), 1.0), ((0.9, 1.5), 1.5)]
)
def test_best_size_finds_the_highest_peak(peaks, best):
    """dV/dn = exp(-2n) - exp(-2 peak), with one peak below one child and another above."""
    nodes = np.array([0, 0.5, 1, 1, 1.4, 2])
    gain = np.exp(-2 * nodes) - np.repeat(np.exp(-2 * np.array(peaks)), 3)
    assert best_size(nodes, gain, 2.0, 1e-9) == pytest.approx(best)

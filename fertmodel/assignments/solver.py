"""The assignment in which she writes a solver: its numbers and its answers. Spoilers below."""

from functools import partial, reduce
from operator import or_

import numpy as np
import pandas as pd
from scipy.special import expit

from fertmodel.assignments.answers import Paper, Question
from fertmodel.numerics.jit import Floats

_AGES = range(14, 39, 4)
_Question = partial(Question, share=0.001, slack=1e-5)


def paper(rng: np.random.Generator) -> Paper:
    given, asked = zip(
        *(part(rng) for part in (_effort, _savings, _backward, _forward)), strict=True
    )
    return reduce(or_, given), reduce(or_, asked)


def _effort(rng: np.random.Generator) -> Paper:
    natural, control, cost = (
        rng.uniform([0.4, 0.5, 0.02], [0.7, 2, 0.06]).round(3).tolist()
    )
    # Her losses are multiples of the least at which effort pays.
    multiples = rng.uniform([-3, 0.2, 1.5, 4, 10], [-1, 0.8, 3, 8, 30])
    losses = (multiples * cost / (control * natural)).round(4)

    def effort(slope: float = control, least: float = 1.0) -> Floats:
        first_unit = np.maximum(slope * natural * losses / cost, least)
        return np.log(np.where(losses > 0, first_unit, 1)) / control

    question = _Question(
        effort,
        "Set the derivative to zero, and then ask when that effort would be negative.",
        (
            (
                "give the effort, not the chance",
                lambda: natural * np.exp(-control * effort()),
            ),
            ("solve for s, and not for η s", lambda: control * effort()),
            ("the derivative of the chance has a factor η", partial(effort, slope=1.0)),
            ("effort cannot be negative", partial(effort, least=0.0)),
        ),
        parts=[f"loss {n + 1}" for n in range(losses.size)],
    )
    given = {"natural": natural, "control": control, "cost": cost, "losses": losses}
    return given, {"effort": question}


def _savings(rng: np.random.Generator) -> Paper:
    low = [0.05, 0.8, 1.1, 35, 0.2, 10]
    high = [0.15, 0.9, 1.25, 50, 0.5, 20]
    caution, beta, gross, pay, risk, bill = rng.uniform(low, high).round(3).tolist()
    cash = rng.uniform([5, 55, 70, 90], [15, 65, 85, 110]).round(2)

    def unconstrained(burden: float) -> Floats:
        tilt = np.log(beta * gross * burden) / caution
        return (gross * cash + pay - tilt) / (1 + gross)

    def consumption(burden: float) -> Floats:
        return np.minimum(cash, unconstrained(burden))

    expected = 1 - risk + risk * np.exp(caution * bill)
    at_mean_income = np.exp(caution * risk * bill)
    traps = (
        ("she cannot borrow", lambda: unconstrained(expected)),
        ("give consumption, not savings", lambda: cash - consumption(expected)),
        ("the Euler equation has R in it", lambda: consumption(expected / gross)),
        (
            "average her marginal utility, not her income",
            lambda: consumption(at_mean_income),
        ),
    )
    hint = (
        "Invert the Euler equation at each level of savings, and add them to get cash."
    )
    parts = [f"cash {n + 1}" for n in range(cash.size)]
    question = _Question(lambda: consumption(expected), hint, traps, parts=parts)
    given = {
        "caution": caution,
        "beta": beta,
        "R": gross,
        "pay": pay,
        "risk": risk,
        "bill": bill,
    }
    return given | {"cash": cash}, {"consumption": question}


def _backward(rng: np.random.Generator) -> Paper:
    low = [0.75, 0.4, 0.05, 0.05, 0.3]
    high = [0.9, 0.7, 0.15, 0.2, 0.6]
    patience, fertility, failure, burden, sigma = (
        rng.uniform(low, high).round(3).tolist()
    )
    by_age = np.linspace(-1, 0.5, 8)
    taste = np.outer(by_age, [0, 1, 1.6]) + rng.uniform(-0.3, 0.3, (8, 3))
    utility = pd.DataFrame(taste.round(2), [*_AGES, 42]).rename_axis("age", axis=0)

    def use(beta: float = patience, smooth: bool = True) -> list[float]:
        value = utility.loc[42].to_numpy()
        found = []
        for age in reversed(_AGES):
            ahead = value[:2] + np.outer([fertility, failure], np.diff(value))
            without, using = beta * ahead
            using = using - burden
            best = sigma * np.logaddexp(without / sigma, using / sigma)
            best = best if smooth else np.maximum(without, using)
            value = utility.loc[age].to_numpy() + np.r_[best, beta * value[2]]
            found.append(expit((using[0] - without[0]) / sigma))
        return found[::-1]

    traps = (
        ("discount next period's value", partial(use, beta=1.0)),
        ("carry the log-sum back, not the larger value", partial(use, smooth=False)),
        ("give the chance of using, not of going without", lambda: 1 - np.array(use())),
    )
    hint = "Start from 38, where next period's value is the last row of the table."
    given = {
        "patience": patience,
        "fertility": fertility,
        "failure": failure,
        "burden": burden,
    }
    question = _Question(use, hint, traps, parts=_AGES, points=3)
    return given | {"sigma": sigma, "utility": utility}, {"use": question}


def _forward(rng: np.random.Generator) -> Paper:
    drawn = rng.uniform(0.05, 0.45, (7, 2)).round(3)
    chances = pd.DataFrame(drawn, _AGES).rename_axis("age")

    def children(twice: bool = False) -> Floats:
        none = 1.0
        one = 0.0
        found = []
        for first, second in chances.to_numpy():
            one += first * none - second * (one + twice * first * none)
            none *= 1 - first
            found.append(one + 2 * (1 - none - one))
        return np.array(found)

    traps = (
        (
            "a new mother cannot have her second child in the same period",
            partial(children, True),
        ),
        ("count at the end of each period", lambda: np.r_[0, children()[:-1]]),
    )
    hint = "Find both flows from this period's shares before you move anyone."
    return {"chances": chances}, {
        "children": _Question(children, hint, traps, parts=_AGES)
    }

"""The assignment in which she builds three estimators and a round of EM. Spoilers below."""

from collections.abc import Callable
from functools import partial
from typing import NamedTuple

import numpy as np
import pandas as pd
from scipy.optimize import least_squares
from scipy.special import expit, xlogy

from fertmodel.assignments.answers import Paper, Question
from fertmodel.numerics.jit import Floats

_AGES = np.arange(18, 41, 2)
_NAMES = ("motherhood", "early", "late")
_X = np.column_stack(
    [np.ones(_AGES.size), *(np.maximum(s * (_AGES - 28), 0) / 10 for s in (-1, 1))]
)
_WOMEN = 4000
_SIMULATED = 500
_WIDTH = 0.2
_Question = partial(Question, share=0.002, slack=2e-4, parts=_NAMES)


def _gain(u: Floats, beta: float, larger: bool = False) -> Floats:
    """u - β V' at each age. With `larger`, V is wrongly the larger value, and not the log-sum."""
    waiting = [0.0]
    for later in u[:0:-1]:
        waiting.insert(0, beta * (max if larger else np.logaddexp)(later, waiting[0]))
    return u - np.array(waiting)


def _least(residuals: Callable[[Floats], Floats]) -> Floats:
    return least_squares(residuals, -np.ones(len(_NAMES)), xtol=1e-12, ftol=1e-12).x


class _Survey(NamedTuple):
    beta: float
    at_risk: Floats
    births: Floats
    shocks: Floats  # [age, simulated woman]

    def most_likely(self, gain: Callable[[Floats], Floats]) -> Floats:
        """The squares of the deviance residuals sum to a constant less twice the log-likelihood."""
        counts = np.array([self.births, self.at_risk - self.births])

        def residuals(theta: Floats) -> Floats:
            expected = self.at_risk * expit([gain(theta), -gain(theta)])
            deviance = 2 * xlogy(counts, counts / expected).sum(axis=0)
            return np.sign(counts[0] - expected[0]) * np.sqrt(np.maximum(deviance, 0))

        return _least(residuals)

    def nfxp(self, patience: float = 1.0, larger: bool = False) -> Floats:
        return self.most_likely(
            lambda theta: _gain(_X @ theta, patience * self.beta, larger)
        )

    def ccp(self, sign: float = 1.0, half: float = 0.0) -> Floats:
        seen = np.log((self.births + half) / (self.at_risk + 2 * half))

        def gain(theta: Floats) -> Floats:
            u = _X @ theta
            return u - self.beta * np.append((u - sign * seen)[1:], 0)

        return self.most_likely(gain)

    def moments(self, by_hazard: bool = False) -> Floats:
        data = 1 - np.cumprod(1 - self.births / self.at_risk)
        data = np.cumsum(self.births / self.at_risk) if by_hazard else data

        def gaps(theta: Floats) -> Floats:
            chooses = expit(
                (_gain(_X @ theta, self.beta)[:, None] + self.shocks) / _WIDTH
            )
            return 1 - np.cumprod(1 - chooses, axis=0).mean(axis=1) - data

        return _least(gaps)

    def reluctant(
        self, theta: Floats, gap: float, share: float, waits: bool = True
    ) -> Floats:
        """The chance of the reluctant type, given a first birth at each age."""
        p = expit([_gain(_X @ theta + each, self.beta) for each in (0, gap)])
        fates = p * (np.cumprod(1 - p, axis=1) / (1 - p) if waits else 1)
        return share * fates[1] / ([1 - share, share] @ fates)


def paper(rng: np.random.Generator) -> Paper:
    beta = round(rng.uniform(0.8, 0.92), 3)
    truth = rng.uniform([-0.8, -1.6, -1.8], [0.3, -0.5, -0.6])
    gap, share = rng.uniform([-2.6, 0.2], [-1.6, 0.45]).round(2)
    hazards = expit([_gain(_X @ truth + each, beta) for each in (0, gap)]).T
    women = rng.multinomial(_WOMEN, [1 - share, share])
    rows = []
    for chance in hazards:
        births = rng.binomial(women, chance)
        rows.append((women.sum(), max(births.sum(), 1)))
        women = women - births
    counts = pd.DataFrame(rows, pd.Index(_AGES, name="age"), ["at_risk", "births"])
    at_risk, births = counts.to_numpy(float).T
    survey = _Survey(beta, at_risk, births, rng.logistic(size=(_AGES.size, _SIMULATED)))
    start = rng.uniform(-1.5, -0.5, len(_NAMES)).round(2)
    reluctant = partial(survey.reluctant, start, -2.0)

    given = {
        "beta": beta,
        "counts": counts,
        "x": pd.DataFrame(_X, counts.index, list(_NAMES)),
        "shocks": pd.DataFrame(survey.shocks, counts.index),
        "width": _WIDTH,
        "start": start,
    }
    return given, {
        "nfxp": _Question(
            survey.nfxp,
            "The value of being childless after the last age is zero.",
            (
                (
                    "she looks ahead, so subtract β V from u",
                    partial(survey.nfxp, patience=0.0),
                ),
                (
                    "discount next period's value",
                    partial(survey.nfxp, patience=1 / beta),
                ),
                (
                    "carry the log-sum back, not the larger value",
                    partial(survey.nfxp, larger=True),
                ),
            ),
            points=3,
        ),
        "ccp": _Question(
            survey.ccp,
            "Use next period's hazard, and no future at the last age.",
            (
                ("V is u minus the log of the hazard", partial(survey.ccp, sign=-1.0)),
                (
                    "use the hazards as they are, with no half birth",
                    partial(survey.ccp, half=0.5),
                ),
            ),
            share=0.0005,
            slack=5e-5,
        ),
        "moments": _Question(
            survey.moments,
            "Multiply each woman's chances of waiting first, and then average over the women.",
            (
                (
                    "multiply the chances of waiting; do not add hazards",
                    partial(survey.moments, True),
                ),
            ),
        ),
        "reluctant": _Question(
            partial(reluctant, 0.3),
            "Each type has its own backward induction.",
            (
                (
                    "she must also have waited until that age",
                    partial(reluctant, 0.3, False),
                ),
                ("weight each type by its share", partial(reluctant, 0.5)),
                ("give the reluctant type's chance", lambda: 1 - reluctant(0.3)),
            ),
            parts=list(_AGES),
        ),
    }

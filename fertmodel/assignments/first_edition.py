"""The questions that `Assignment` asks when it has no `course`, for handouts already in use."""

from functools import cache, partial
from typing import Any

import numpy as np
import pandas as pd
from scipy.optimize import brentq

from fertmodel.assignments.answers import Paper, Question
from fertmodel.models import timing
from fertmodel.models.timing import primitives
from fertmodel.models.timing.states import HAS_NEWBORN, IS_MARRIED, YEARS, States
from fertmodel.numerics.jit import Floats


def _percent(before: timing.Params, after: timing.Params, outcome: str) -> float:
    return float(timing.compare(before, after)["percent_change"][outcome])


def access(rng: np.random.Generator) -> Paper:
    grant = round(rng.uniform(1, 4), 2)
    price = round(rng.uniform(5, 12), 1)
    p = timing.Params.load("extended")
    subsidised = p.replace(tuition=p.tuition - grant)
    gross_return = (1 + p.interest) ** YEARS

    def cost(
        params: timing.Params = subsidised, paid_to: str = "college_degree"
    ) -> float:
        return float(
            YEARS
            * grant
            * timing.solve(params).outcomes()["all"][paid_to]
            / gross_return
        )

    def clinics() -> timing.Params:
        return p.replace(control_q1_14=p.control_q1_14 + cost() / price)

    def gain(changed: timing.Params) -> float:
        return float(timing.consumption_equivalent(p, changed)["q1"])

    traps = (
        ("count those who graduate with the grant, not without it", partial(cost, p)),
        (
            "in this model, only those who graduate pay tuition",
            partial(cost, paid_to="attendance"),
        ),
        ("discount the cost to age 14", lambda: cost() * gross_return),
        ("the grant is annual, and a period has four years", lambda: cost() / YEARS),
    )
    compare_hint = "Use the percent_change column of timing.compare, baseline first."
    return {"grant": grant, "price": price}, {
        "cost": Question(
            cost, "Multiply years, grant and recipients, then discount.", traps
        ),
        "control": Question(
            lambda: cost() / price, "Spend the whole cost at the given price."
        ),
        "births_grant": Question(
            lambda: _percent(p, subsidised, "births_by_18"), compare_hint
        ),
        "births_clinics": Question(
            lambda: _percent(p, clinics(), "births_by_18"),
            "Raise only control_q1_14; the other quartiles are steps above it.",
        ),
        "degrees_clinics": Question(
            lambda: _percent(p, clinics(), "college_degree"), compare_hint
        ),
        "gain_gap": Question(
            lambda: gain(clinics()) - gain(subsidised),
            "Take q1 of each consumption equivalent: clinics less the grant.",
        ),
    }


def breaking(rng: np.random.Generator) -> Paper:
    factor = round(rng.uniform(1.5, 4), 2)
    education = str(rng.choice(["dropout", "hs", "college"]))
    shift = round(rng.uniform(0.03, 0.1), 3)
    p = timing.Params.load("extended")
    rate = f"meet_{education}"
    data = timing.paper_moments()["data"]

    def error(targets: pd.Series) -> float:
        found = timing.estimate(
            p, free="meet_*", targets=targets, covariance=timing.covariance(), starts=0
        )
        return float(found.standard_errors()["se"][rate])

    def rise() -> float:
        at = timing.estimate(p, free="meet_*", starts=0)
        return float(at.profile(rate, [p[rate] + shift])["loss"].item() - at.loss)

    def flat_directions() -> float:
        free = ["effort_cost", "control_*", "control_q1_*"]
        strength = timing.estimate(p, free=free, starts=0).directions()["strength"]
        return float((strength < 1e-3 * strength.median()).sum())

    unmarried = data[~data.index.str.startswith("married")]
    trap = (
        "a higher cost needs more effective effort, not less",
        lambda: p.control_q1_14 / factor,
    )
    hint = "Write the objective in terms of η times effort."
    return {"factor": factor, "rate": rate, "shift": shift}, {
        "control": Question(lambda: factor * p.control_q1_14, hint, (trap,)),
        "flat": Question(flat_directions, "How many ways are there to rescale effort?"),
        "error_ratio": Question(
            lambda: error(unmarried) / error(data),
            "Free only the three meeting rates, both times.",
            (("divide the other way round", lambda: error(data) / error(unmarried)),),
            share=0.03,
        ),
        "rise": Question(
            rise, "Subtract the loss at the estimate from the profile's.", share=0.03
        ),
    }


def hidden(rng: np.random.Generator) -> Paper:
    p = timing.Params.load("extended")

    def moved(name: str, least: float, most: float) -> float:
        return p[name] + rng.choice([-1, 1]) * rng.uniform(least, most)

    secret = {
        "meet_hs": moved("meet_hs", 0.04, 0.08),
        "control_q3_step_14": rng.uniform(0.3, 1.5),
        "work_shift_58": moved("work_shift_58", 0.01, 0.02),
        "college_taste_base": moved("college_taste_base", 0.002, 0.004),
    }
    truth = p.replace(**secret)
    seed = int(rng.integers(2**31))
    women = 100_000
    targets = timing.panel_moments(timing.solve(truth).simulate(women, seed)).dropna()
    look_at = {
        "meet_hs": ("married_hs_*", 0.02),
        "control_q3_step_14": ("mother_q3_14 and mother_q3_18", 0.2),
        "work_shift_58": ("work_*_58", 0.002),
        "college_taste_base": ("attend_*", 0.0005),
    }
    questions = {
        name: Question(
            partial(truth.__getitem__, name),
            f"Look at the fit of {moments}.",
            slack=slack,
        )
        for name, (moments, slack) in look_at.items()
    }
    questions["births"] = Question(
        lambda: _percent(truth, timing.top_control(truth), "births_by_18"),
        "Apply timing.top_control to your estimate, and compare with that estimate.",
        slack=1.0,
    )
    return {"targets": targets, "women": women, "unknown": list(secret)}, questions


def mechanism(rng: np.random.Generator) -> Paper:
    benefit = round(rng.uniform(1, 3), 2)
    rise = round(rng.uniform(2, 6), 1)
    p = timing.Params.load("extended")
    usual = primitives.income

    @cache
    def births(amount: float, lone_only: bool = True, years: int = YEARS) -> float:
        def income(p: timing.Params, s: States) -> Floats:
            paid = HAS_NEWBORN[s.family] & ~(IS_MARRIED[s.family] & lone_only)
            return usual(p, s) + years * amount * paid

        solution = timing.solve(p, primitives={"income": income})
        return float(solution.outcomes()["all"]["births_by_18"])

    def percent(amount: float, **how: Any) -> float:
        return 100 * (births(amount, **how) / births(0.0) - 1)

    traps = (
        (
            "the benefit is annual, and income is per period",
            partial(percent, benefit, years=1),
        ),
        ("only single mothers are paid", partial(percent, benefit, lone_only=False)),
    )
    return {"benefit": benefit, "rise": rise}, {
        "births": Question(
            partial(percent, benefit),
            "Pay it at home and at work alike.",
            traps,
            share=0.002,
        ),
        "implied": Question(
            lambda: brentq(lambda b: percent(b) - rise, 0, 20),
            "Target the baseline's births_by_18, raised by the given percentage.",
        ),
    }


ASSIGNMENTS = {
    "access": access,
    "breaking": breaking,
    "hidden": hidden,
    "mechanism": mechanism,
}

"""What the assignments on the timing model give a student, and their answers. Spoilers below.

Each student has her own economy, and each answer is several numbers that vary apart from one
another. So none can be copied from the book or a classmate. No part needs an earlier answer.
"""

from collections.abc import Callable, Sequence
from functools import cache, partial
from typing import Any

import numpy as np
import pandas as pd
from scipy.optimize import brentq, newton

from fertmodel.assignments.answers import Paper, Question, Trap
from fertmodel.models import timing
from fertmodel.models.timing import primitives
from fertmodel.models.timing import states as st
from fertmodel.numerics.jit import Floats

_QUARTILES = list(st.ABILITIES)
_CONTROL = ["control_q1_14", *(f"control_{q}_step_14" for q in _QUARTILES[1:])]
_MEETINGS = [f"meet_{education}" for education in st.EDUCATIONS]
_ByQuartile = partial(Question, share=0.002, slack=1e-5, parts=_QUARTILES)


def _economy(rng: np.random.Generator) -> timing.Params:
    """`preferred`, with each quartile's control and pay, and the meeting rates, moved a little."""
    p = timing.Params.load("preferred")
    pay = [
        f"earn_slope_{education}_{q}"
        for education in ("hs", "college")
        for q in _QUARTILES
    ]
    moved = {name: p[name] * rng.uniform(0.96, 1.04) for name in pay}
    moved |= {name: p[name] + rng.uniform(-0.05, 0.05) for name in _MEETINGS}
    moved |= {name: p[name] + rng.uniform(0, 0.15) for name in _CONTROL}
    return p.replace(**{name: round(value, 4) for name, value in moved.items()})


def _in_points(
    percent: Callable[[], pd.Series], p: timing.Params, outcome: str
) -> Trap:
    def points() -> pd.Series:
        return percent() * timing.solve(p).outcomes().loc[outcome, _QUARTILES]

    return "give a percent change, not a change in percentage points", points


def _change(base: pd.DataFrame, after: timing.Solution, outcome: str) -> pd.Series:
    return 100 * (after.outcomes().loc[outcome] / base.loc[outcome] - 1)[_QUARTILES]


def hidden(rng: np.random.Generator) -> Paper:
    p = _economy(rng)
    unknown = ["meet_hs", "control_q3_step_14", "work_hs_30", "child_utility"]
    moments = ["married_hs_26", "mother_q3_14", "work_hs_34", "mother_q1_22"]
    start = np.array([p[name] for name in unknown])
    sizes = np.array([0.08, 0.15, 0.002, 0.003])
    truth = start + sizes * rng.choice([-1, 1], 4) * rng.uniform(0.4, 1, 4)

    def at(values: Floats) -> pd.Series:
        return timing.solve(
            p.replace(**dict(zip(unknown, values, strict=False)))
        ).moments()

    def gaps(values: Floats) -> Floats:
        return (at(values) - targets)[moments].to_numpy()

    @cache
    def slopes() -> tuple[Floats, Floats]:
        first = gaps(start)
        return first, np.column_stack(
            [(gaps(start + h) - first) / 1e-7 for h in 1e-7 * np.eye(4)]
        )

    def step(matrix: Callable[[Floats], Floats] = np.asarray) -> Floats:
        return -np.linalg.solve(matrix(slopes()[1]), slopes()[0]).astype(float)

    def biased() -> Floats:
        values = truth[:3]
        for _ in range(30):
            move = np.linalg.solve(slopes()[1][:3, :3], gaps(values)[:3])
            values = values - 0.8 * move
            if (abs(move) < 2e-4 * sizes[:3]).all():
                break
        return values

    targets = at(truth)
    traps = (
        ("give the change, not the new values", lambda: start + step()),
        ("the Jacobian has a row for each moment", partial(step, np.transpose)),
        (
            "each parameter moves every moment",
            partial(step, lambda J: np.diag(np.diag(J))),
        ),
    )
    near = partial(Question, share=0.0, points=3)
    return {"params": p, "targets": targets, "unknown": unknown, "moments": moments}, {
        "step": Question(
            step, "Solve J Δ = −r.", traps, 0.0, list(sizes / 100), unknown
        ),
        "estimate": near(
            lambda: truth,
            "At the right values the loss is zero.",
            slack=list(sizes / 100),
            parts=unknown,
        ),
        "biased": near(
            biased,
            "Free three parameters, and keep only three targets.",
            (("hold child_utility at its value in params", lambda: truth[:3]),),
            slack=list(sizes[:3] / 200),
            parts=unknown[:3],
        ),
    }


def breaking(rng: np.random.Generator) -> Paper:
    p = _economy(rng)
    factor = round(rng.uniform(1.5, 4), 2)
    steps = np.array([p[name] for name in _CONTROL])
    data = timing.targets()
    dropped = [
        str(name)
        for education in st.EDUCATIONS
        for name in rng.permutation(data.filter(like=f"married_{education}").index)[2:]
    ]
    values = (
        (steps[2] + rng.uniform([0.1, 0.4, 0.9], [0.3, 0.8, 1.6])).round(3).tolist()
    )
    exact = timing.solve(p).moments()

    @cache
    def error_ratio() -> pd.Series:
        errors = timing.covariance("survey")
        fewer, every = (
            timing.estimate(
                p, free=_MEETINGS, targets=kept, covariance=errors, starts=0
            )
            for kept in (data.drop(dropped), data)
        )
        return fewer.standard_errors()["se"] / every.standard_errors()["se"]

    def profile(free: Sequence[str] = ()) -> pd.Series:
        at = timing.estimate(p, free=[_CONTROL[2], *free], targets=exact, starts=0)
        return at.profile(_CONTROL[2], values)["loss"]

    scalings = (
        (
            "a dearer effort must be more effective, not less",
            lambda: steps.cumsum() / factor,
        ),
        ("a quartile's η is the sum of the steps up to it", lambda: factor * steps),
        ("scale the steps too", lambda: steps.cumsum() + (factor - 1) * steps[0]),
    )
    given = {
        "params": p,
        "factor": factor,
        "dropped": dropped,
        "exact": exact,
        "values": values,
    }
    return given, {
        "control": _ByQuartile(
            lambda: factor * steps.cumsum(),
            "Write her problem in terms of η s.",
            scalings,
        ),
        "error_ratio": Question(
            error_ratio,
            "Free only the three meeting rates, both times.",
            (
                ("divide the other way round", lambda: 1 / error_ratio()),
                ("compare standard errors, not variances", lambda: error_ratio() ** 2),
            ),
            share=0.0005,
            parts=_MEETINGS,
            points=3,
        ),
        "profile": Question(
            partial(profile, ["child_utility"]),
            "Fit `exact`, with the default loss.",
            (("estimate child_utility again at each value", profile),),
            share=0.005,
            parts=values,
            points=3,
        ),
    }


def access(rng: np.random.Generator) -> Paper:
    p = _economy(rng)
    grant, price, budget = rng.uniform([1, 0.2, 0.2], [4, 0.4, 0.8]).round(3).tolist()
    granted = timing.with_policy(p, student_grant=grant)

    def extra(item: str) -> pd.Series:
        before, after = (timing.solve(each).budget().loc[item] for each in (p, granted))
        return (after - before)[_QUARTILES]

    def births(to_age: int = 21) -> pd.Series:
        @cache
        def clinics(gain: float) -> timing.Solution:
            cost = price * gain
            return timing.solve(
                timing.with_policy(p, clinic_gain=gain, clinic_cost=cost, to_age=to_age)
            )

        def excess(gain: float) -> float:
            return float(clinics(gain).budget()["all"]["clinics"]) - budget

        gain = newton(excess, 0.1, x1=0.3, tol=1e-6)
        return _change(timing.solve(p).outcomes(), clinics(gain), "births_by_18")

    def gains(balance: bool = True, **how: Any) -> pd.Series:
        changed = timing.balance_budget(p, granted) if balance else granted
        return timing.consumption_equivalent(p, changed, **how)

    return {"params": p, "grant": grant, "price": price, "budget": budget}, {
        "cost": _ByQuartile(
            lambda: -extra("surplus"),
            "Compare one row of the two budgets.",
            (
                ("the outlay is not the cost", partial(extra, "student_grant")),
                ("count the change in revenue too", partial(extra, "cost")),
                ("money is in thousands of dollars", lambda: -1000 * extra("surplus")),
            ),
            slack=1e-4,
        ),
        "births": _ByQuartile(
            births,
            "Clinics keep women childless, and so add to their own bill: solve for the gain.",
            (
                ("the clinics serve only women under 22", partial(births, 81)),
                _in_points(births, p, "births_by_18"),
            ),
            points=3,
        ),
        "gains": _ByQuartile(
            gains,
            "Balance the budget first, and then compare with params.",
            (
                ("balance the budget", partial(gains, False)),
                ("count all of her utility", partial(gains, consumption_only=True)),
            ),
            slack=1e-4,
            points=3,
        ),
    }


def mechanism(rng: np.random.Generator) -> Paper:
    p = _economy(rng)
    benefit, kept, decay = rng.uniform([1, 0.1, 0.1], [3, 0.4, 0.4]).round(3).tolist()
    rises = pd.Series(rng.uniform(5, 30, 4).round(1), _QUARTILES)
    base = cache(lambda: timing.solve(p).outcomes())

    def births(
        years: int = st.YEARS, lone: bool = True, in_work: float = kept
    ) -> pd.Series:
        def income(p: timing.Params, s: st.States) -> Floats:
            paid = st.HAS_NEWBORN[s.family] & ~(st.IS_MARRIED[s.family] & lone)
            return primitives.income(p, s) + years * benefit * np.outer(
                [1, in_work], paid
            )

        return _change(
            base(), timing.solve(p, primitives={"income": income}), "births_by_18"
        )

    def attendance(wives_only: bool = True) -> pd.Series:
        def follow(state: st.State) -> st.State | None:
            exposed = state.experience > 0 and (
                st.IS_MARRIED[state.family] or not wives_only
            )
            return state._replace(experience=state.experience - 1) if exposed else None

        events = {"move": timing.Event(follow, lambda p, s: decay)}
        return _change(base(), timing.solve(p, events=events), "attendance")

    def barriers() -> list[float]:
        @cache
        def rise(barrier: float) -> pd.Series:
            dearer = p.replace(effort_factor_14=(1 + barrier) * p.effort_factor_14)
            return _change(base(), timing.solve(dearer), "births_by_18") - rises

        return [brentq(lambda b, q=q: rise(b)[q], 0, 1, xtol=1e-6) for q in _QUARTILES]

    traps = (
        ("the benefit is annual, and income is per period", partial(births, years=1)),
        ("only single mothers are paid", partial(births, lone=False)),
        ("in work she keeps only part of it", partial(births, in_work=1)),
        ("`kept` is the part that she keeps", partial(births, in_work=1 - kept)),
        _in_points(births, p, "births_by_18"),
    )
    return {
        "params": p,
        "benefit": benefit,
        "kept": kept,
        "decay": decay,
        "rises": rises,
    }, {
        "births": _ByQuartile(
            births, "Income's first axis is at home and at work.", traps
        ),
        "attendance": _ByQuartile(
            attendance,
            "Only a wife of 22 or more, who has some experience, can lose any.",
            (
                ("only wives move", partial(attendance, False)),
                _in_points(attendance, p, "attendance"),
            ),
            points=3,
        ),
        "barriers": _ByQuartile(
            barriers,
            "Raise the usual cost in the first period only.",
            (("give b, and not 1 + b", lambda: 1 + np.array(barriers())),),
            share=0.005,
            points=3,
        ),
    }


ASSIGNMENTS = {
    "hidden": hidden,
    "breaking": breaking,
    "access": access,
    "mechanism": mechanism,
}

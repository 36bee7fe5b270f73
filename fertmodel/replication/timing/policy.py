"""Clinics, grants and a bonus, each at the same cost and paid for by a tax."""

from collections.abc import Callable

import pandas as pd
from scipy.optimize import brentq

from fertmodel.display import table
from fertmodel.models import timing
from fertmodel.models.timing.solution import solve_like
from fertmodel.replication.certainty import middle_95
from fertmodel.replication.exhibits import Exhibit, alone, builds
from fertmodel.replication.timing.searches import searches
from fertmodel.replication.timing.shared import OURS, in_2016_dollars

OUTLAY = 0.1  # for each woman in the cohort, in thousands of dollars at 14
_OUTCOMES = ["births_by_18", "births_by_22", "dropout", "attendance", "college_degree"]


def equal_cost(params: timing.Params) -> dict[str, timing.Params]:
    """Three policies that each spend OUTLAY. Clinics avert births at the waivers' price."""
    before = timing.solve(params)

    def sized(
        policy: Callable[[float], timing.Params], gap: Callable[..., float]
    ) -> timing.Params:
        return policy(
            brentq(lambda size: gap(solve_like(before, policy(size))), 0, 1, xtol=1e-8)
        )

    def cash(name: str) -> timing.Params:
        return sized(
            lambda size: params.replace(**{name: size}),
            lambda s: s.budget()["all"][name] - OUTLAY,
        )

    averted = OUTLAY / in_2016_dollars("medicaid_cost_per_birth")
    births = before.outcomes()["all"]["births_by_22"] - averted
    clinics = sized(
        lambda gain: timing.with_policy(
            params, clinic_gain=gain, clinic_cost=1, to_age=21
        ),
        lambda solution: solution.outcomes()["all"]["births_by_22"] - births,
    )
    price = OUTLAY / timing.solve(clinics).budget()["all"]["clinics"]
    return {
        "clinics": clinics.replace(clinic_cost=price),
        "grant": cash("student_grant"),
        "bonus": cash("birth_bonus"),
    }


def results(params: timing.Params) -> pd.Series:
    """Each policy's changes per 1,000 women, its tax, and its welfare gains in percent."""
    before = timing.solve(params)
    found = {}
    for name, changed in equal_cost(params).items():
        after = timing.balance_budget(before, timing.solve(changed))
        change = 1000 * (after.outcomes()["all"] - before.outcomes()["all"])[_OUTCOMES]
        tax = pd.Series({"tax, %": 100 * after.params.earnings_tax})
        worth = timing.consumption_equivalent(before, after)
        gains = worth.rename("gain, %: {}".format)
        found[name] = pd.concat([change, tax, gains]).add_prefix(f"{name}: ")
    return pd.concat(found.values())


@builds("Policies")
def side_by_side() -> Exhibit:
    """Three policies at equal cost."""
    ours = results(timing.Params.load(OURS))
    draws = searches("policies")
    frame = ours.to_frame("estimate").join(middle_95(draws[ours.index]))
    levels = ours.index.str.split(": ", n=1, expand=True)
    frame.index = levels.set_names(["policy", "result"])
    # Not `unstack(sort=False)`, which scrambles the rows in pandas 2.2.
    each = {policy: frame.loc[policy] for policy in frame.index.unique("policy")}
    wide = pd.concat(each, axis=1, names=["policy", None])
    note = (
        f"Each policy spends ${1000 * OUTLAY:.0f} for every woman of the cohort. The brackets "
        f"hold 95% of {len(draws)} bootstrap draws."
    )
    digits = {result: 3 if "%" in result else 1 for result in wide.index}
    return Exhibit(table(wide, digits), alone(ours), note)

"""What a cohort of women pays to the government, and costs it.

A husband would pay his tax and draw a single person's transfer anyway, so only what she adds to
the household's counts. Allowances come from parents, and are left out.
"""

import numpy as np
import pandas as pd

from fertmodel.models.timing import government
from fertmodel.models.timing.backward import Solved
from fertmodel.models.timing.forward import Distribution
from fertmodel.models.timing.moments import total
from fertmodel.models.timing.params import Params
from fertmodel.models.timing.primitives import after_tax, may_work, unearned
from fertmodel.models.timing.states import ABILITIES, HOME, IS_MARRIED, QUARTILES, WORK, YEARS
from fertmodel.numerics.jit import Floats


def present_values(p: Params, solved: Solved, women: Distribution) -> pd.DataFrame:
    """Each item per woman, discounted to age 14 at the interest rate, by quartile and for all."""
    s, given = solved.space.states, solved.given
    mass, workers = women.mass.sum(axis=1), total(women.mass, solved.policy.work)
    discount = solved.setting.tastes.gross_return ** -s.period.astype(float)

    def worth(amount: Floats | float, among: Floats | float = mass) -> Floats:
        return QUARTILES * np.bincount(s.quartile, discount * amount * among).astype(float)

    def over_work(amount: Floats) -> Floats:
        return worth(amount[HOME], mass - workers) + worth(amount[WORK], workers)

    pension, his = unearned(p, s, given["husband_earnings"](p, s))
    earned = np.outer([0, 1], may_work(p, s) * given["earnings"](p, s))
    kept = after_tax(p, his + pension + (1 - p.earnings_tax) * earned) - after_tax(p, his)
    hers = np.where(IS_MARRIED[s.family], p.transfer_married - p.transfer_single, p.transfer_single)
    clinics = YEARS * p.clinic_cost * government.reached(p, s, "clinic_gain")
    costs = {
        "transfers": worth(YEARS * hers),
        "pensions": worth(YEARS * pension),
        **{name: worth(paid) for name, paid in government.payments(p, s).items()},
        "clinics": worth(clinics * _facing_birth(solved, women), 1.0),
        "own_income": over_work(solved.setting.offer.income - given.usual_income(p, s)),
    }
    revenue, cost = over_work(YEARS * (pension + earned - kept)), sum(costs.values())
    rows = {"revenue": revenue, **costs, "cost": cost, "surplus": revenue - cost}
    found = pd.DataFrame(rows, ABILITIES).T.rename_axis("item")
    return found.assign(all=found.mean(axis=1))


def _facing_birth(solved: Solved, women: Distribution) -> Floats:
    """The women in each state who start a fertile period childless, and so choose their effort."""
    facing = np.zeros(len(women.mass))
    for t in solved.contraception:
        facing[solved.space.turns["birth", t].source] = women.facing["birth", t].sum(axis=1)
    return facing

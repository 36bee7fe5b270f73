"""What a reform is worth to a woman at 25. The paper reports no welfare."""

import math
from functools import cache

import numpy as np
import pandas as pd
from scipy.optimize import brentq

from fertmodel._errors import InputError
from fertmodel.models.common.params import required
from fertmodel.models.transfers.forward import wish_shares
from fertmodel.models.transfers.params import Params
from fertmodel.models.transfers.solution import SHOCK_POINTS, solve
from fertmodel.models.transfers.states import SIZES
from fertmodel.numerics.jit import Floats

_NEEDS = ("needs_couple", "needs_child", "needs_teen")
_WIDEST = math.log(4)  # of log(1 + g)


def consumption_equivalent(
    baseline: Params, changed: Params, *, shock_points: int = SHOCK_POINTS
) -> pd.Series:
    """What a change is worth at 25, in percent of lifetime consumption, by the children she wants.

    It is the g at which E V(baseline, with (1 + g) c enjoyed in every year) = E V(changed), before
    she knows her contract and pay. For `all`, she does not yet know her wish either. She
    re-optimises at each g. The model has no government budget, so nobody pays for a transfer.
    """
    baseline = required(baseline, Params)
    goal = _values(changed, shock_points)

    @cache
    def gaps(log_gift: float) -> Floats:  # enjoying more is the same as needing less
        needs = {name: baseline[name] * math.exp(-log_gift) for name in _NEEDS}
        return _values(baseline.replace(**needs), shock_points) - goal

    if not np.all((gaps(-_WIDEST) <= 0) & (gaps(_WIDEST) >= 0)):
        raise InputError(
            "the change is worth more than a fourfold rise or fall in consumption"
        )
    names = [*(f"wish_{n}" for n in SIZES), "all"]

    def gift_for(group: int) -> float:
        return brentq(
            lambda log_gift: gaps(log_gift)[group], -_WIDEST, _WIDEST, xtol=1e-8
        )

    gifts = [gift_for(group) for group in range(len(names))]
    return pd.Series(
        100 * np.expm1(gifts), pd.Index(names, name="women"), name="percent"
    )


def _values(p: Params, points: int) -> Floats:
    """E V at 25 for each wish, and then over all wishes."""
    solved = solve(p, shock_points=points).solved
    contracts = np.array([1 - p.initial_permanent, p.initial_permanent])
    by_wish = solved.initial_value @ solved.motion.shocks.initial @ contracts
    return np.append(by_wish, by_wish @ wish_shares(p))

"""Simulated lives. The moments do not need them; the event study does."""

from typing import Any

import numpy as np
import pandas as pd

from fertmodel.models.common.panels import Draws, tidy
from fertmodel.models.transfers import household
from fertmodel.models.transfers.backward import Solved
from fertmodel.models.transfers.forward import wish_shares
from fertmodel.models.transfers.params import Params
from fertmodel.models.transfers.states import (
    AGES,
    CHILDLESS,
    CHILDREN,
    HAS_BABY,
    HAS_PUPIL,
    HOUSEHOLDS,
    NEWBORNS,
    PERMANENT,
    WORK,
)
from fertmodel.numerics.draws import draw_column

MAX_WOMEN = 200_000
_STREAMS = ("wish", "contract", "shock", "work", "attempt", "family", "career")
_STAGES = ("none", "baby", "school", "teen")
_YOUNGEST = np.select([HAS_BABY, HAS_PUPIL, CHILDREN > 0], [1, 2, 3])


def simulate_lives(p: Params, solved: Solved, n: int, seed: int) -> pd.DataFrame:
    """One row for each woman and year. She keeps her luck when the parameters or `n` change."""
    luck = Draws(n, seed, MAX_WOMEN, _STREAMS)
    motion = solved.motion
    shocks = motion.shocks
    wish = draw_column(wish_shares(p)[None], 0, luck("wish", 0))
    row = HOUSEHOLDS[0].row[wish, CHILDLESS]
    experience = np.zeros_like(wish)
    contract = (luck("contract", 0) < p.initial_permanent).astype(np.int64)
    shock = draw_column(shocks.initial[None], 0, luck("shock", 0))
    years: list[dict[str, Any]] = []
    for t, policy in enumerate(solved.policy):
        family = HOUSEHOLDS[t].family[row]
        state = (row, experience, contract, shock)
        at_most = policy.work[:2, *state].cumsum(axis=0)
        work = (at_most <= luck("work", t)).sum(axis=0)
        tries = row < policy.attempt.shape[1]
        chance = policy.attempt[tuple(index[tries] for index in (work, *state))]
        tries[tries] = luck("attempt", t)[tries] < chance
        budget = household.BUDGET_OF[family]
        pay_state = work, experience, contract, shock
        years.append(
            {
                "wish": wish,
                "children": CHILDREN[family],
                "youngest": _YOUNGEST[family],
                "birth": NEWBORNS[family] > 0,
                "tries": tries,
                "work": work,
                "experience": experience,
                "permanent": contract == PERMANENT,
                "earnings": household.her_earnings(p, shocks, t)[pay_state],
                "husband_earnings": household.his_earnings(p, shocks, t)[shock],
                "consumption": household.consumption(p, shocks, t)[budget, *pay_state],
            }
        )
        plan = row + HOUSEHOLDS[t].family.size * tries
        row = draw_column(motion.children[t].toarray(), plan, luck("family", t))
        job = np.ravel_multi_index(
            (work, experience, contract), motion.career.shape[:3]
        )
        career = draw_column(motion.career.reshape(-1, 4), job, luck("career", t))
        gain, contract = np.divmod(career, 2)
        experience = experience + gain
        shock = draw_column(shocks.transition, shock, luck("shock", t + 1))
    lives = {name: [year[name] for year in years] for name in years[0]}
    return tidy(AGES, lives, work=WORK, youngest=_STAGES)

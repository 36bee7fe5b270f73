"""Draw women's lives from the equilibrium's transitions."""

import numpy as np
import pandas as pd

from fertmodel.models.common.panels import Draws, tidy
from fertmodel.models.marriage.params import FIRST_AGE, YEARS, Params
from fertmodel.models.marriage.population import (
    CHILDREN,
    MARRIED,
    OWN,
    QUALITY,
    Moves,
    at_18,
)
from fertmodel.numerics.draws import draw_column

MAX_WOMEN = 200_000


def simulate_cohort(p: Params, moves: Moves, n: int, seed: int) -> pd.DataFrame:
    """One row for each woman and year."""
    luck = Draws(n, seed, MAX_WOMEN, ("start", "market", "birth", "sterility"))
    before, after = np.empty((2, YEARS, luck.n), np.int8)
    fertile = np.ones((YEARS, luck.n), bool)
    state = draw_column(at_18(p)[None], 0, luck("start", 0))
    for t in range(YEARS):
        if t:
            fertile[t] = fertile[t - 1] & (luck("sterility", t) >= p.sterility)
        before[t] = state
        matched = draw_column(moves.market, state, luck("market", t))
        moved = draw_column(moves.births, matched, luck("birth", t))
        state = np.where(fertile[t], moved, state)
        after[t] = state
    lives = {
        "fertile": fertile,
        "wedding": MARRIED[after] & ~MARRIED[before],
        "divorce": MARRIED[before] & ~MARRIED[after],
        "birth": CHILDREN[after] > CHILDREN[before],
        "married": MARRIED[after],
        "children": CHILDREN[after],
        "his_children": OWN[after],
        "quality": np.where(MARRIED, p.quality_step * (QUALITY - 1), np.nan)[after],
    }
    return tidy(FIRST_AGE + np.arange(YEARS), lives)

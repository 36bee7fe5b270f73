"""Draw women's lives from the equilibrium's transitions."""

import numpy as np
import pandas as pd

from fertmodel._errors import whole_number
from fertmodel.models.marriage.params import FIRST_AGE, YEARS, Params
from fertmodel.models.marriage.population import CHILDREN, MARRIED, OWN, QUALITY, Moves, at_18
from fertmodel.numerics.draws import draw_column
from fertmodel.numerics.jit import Floats

MAX_WOMEN = 200_000
_START, _MARKET, _BIRTH, _STERILITY = range(4)  # the streams of random draws


def simulate_cohort(p: Params, m: Moves, n: int, seed: int) -> pd.DataFrame:
    """One row for each woman and year. A woman keeps her luck when `n` or the parameters change."""
    n, seed = whole_number("n", n, 1, MAX_WOMEN), whole_number("seed", seed, 0, 2**63 - 1)

    def luck(stream: int, t: int) -> Floats:
        return np.random.default_rng([seed, stream, t]).random(n)

    opening, ending = np.empty((2, n, YEARS), np.int8)
    fertile = np.ones((n, YEARS), bool)
    state = draw_column(at_18(p)[None], np.zeros(n, np.int64), luck(_START, 0))
    for t in range(YEARS):
        if t:
            fertile[:, t] = fertile[:, t - 1] & (luck(_STERILITY, t) >= p.sterility)
        opening[:, t] = state
        matched = draw_column(m.market, state, luck(_MARKET, t))
        moved = draw_column(m.births, matched, luck(_BIRTH, t))
        ending[:, t] = state = np.where(fertile[:, t], moved, state)

    before, after = opening.ravel(), ending.ravel()
    columns = {
        "id": np.repeat(np.arange(n), YEARS),
        "age": np.tile(FIRST_AGE + np.arange(YEARS), n),
        "fertile": fertile.ravel(),
        "wedding": MARRIED[after] & ~MARRIED[before],
        "divorce": MARRIED[before] & ~MARRIED[after],
        "birth": CHILDREN[after] > CHILDREN[before],
        "married": MARRIED[after],
        "children": CHILDREN[after],
        "his_children": OWN[after],
        "quality": np.where(MARRIED, p.quality_step * (QUALITY - 1), np.nan)[after],
    }
    return pd.DataFrame(columns, copy=False)

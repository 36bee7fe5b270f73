"""`solve`, and the labelled results that its `Solution` gives."""

from functools import cached_property

import numpy as np
import pandas as pd

from fertmodel._errors import warn_if_missing
from fertmodel.models.careers import outcomes
from fertmodel.models.careers.backward import Solved, solve_backward
from fertmodel.models.careers.forward import at_18, push_forward
from fertmodel.models.careers.moments import (
    FURTHER,
    NAMES,
    Census,
    exact_moments,
    further_moments,
    take_census,
)
from fertmodel.models.careers.params import Params
from fertmodel.models.careers.primitives import cells
from fertmodel.models.careers.simulate import simulate_lives
from fertmodel.models.careers.states import TYPES
from fertmodel.models.common.params import required
from fertmodel.numerics.jit import Floats

_INDEX = pd.Index(NAMES, name="name")


def solve(params: Params, *, capital_points: int | None = None) -> "Solution":
    """Solve the model on an even grid of human capital.

    The default is the grid on which the set was fitted: a point for each half-year, which is what
    a period of full-time work adds, or 12 points if `half_year_grid` is 0.
    """
    params = required(params, Params)
    return Solution(params, solve_backward(params, capital_points))


class Solution:
    """The solved careers model. Wages and benefits are in euros a day."""

    def __init__(self, params: Params, solved: Solved) -> None:
        self.params = params
        self.solved = solved

    def __repr__(self) -> str:
        value = self.solved.value
        return f"<careers solution: {value[0].size:,} states in each of {len(value)} half-years>"

    @cached_property
    def path(self) -> Floats:
        women = at_18(self.solved, self.params.infertile_share).sum(axis=0)
        return push_forward(self.solved, women)

    @cached_property
    def totals(self) -> pd.DataFrame:
        return outcomes.totals(self.params, self.solved, self.path)

    @cached_property
    def census(self) -> Census:
        return take_census(self.params, self.solved)

    def moments(self) -> pd.Series:
        """Tables B1 to B7 and B10, and the share married at 23, with no simulation noise."""
        found = exact_moments(self.params, self.solved, self.census)
        return warn_if_missing(pd.Series(found, _INDEX, name="model"))

    def further_moments(self) -> pd.Series:
        """Table 1's births by her present occupation, and the share of births to wives.

        `first_birth_delay_*` is the mean age at a first birth less that of all occupations.
        """
        names = pd.Index(FURTHER, name="name")
        return warn_if_missing(
            pd.Series(further_moments(self.census), names, name="model")
        )

    def profiles(self) -> pd.DataFrame:
        """Means at each half-year of age.

        Over all women: the shares working, full_time, part_time, unemployed, inactive (which
        includes on_leave), married, mother and two_children; human_capital in years; daily
        earnings and benefits; and births in the half-year. Over workers: the daily wage, the
        full_time_wage that they would get, and the ability_ratio of high to low ability.
        """
        found = outcomes.means(self.totals)
        warn_if_missing(found.T)
        return found

    def outcomes(self) -> pd.DataFrame:
        """Lifetime outcomes at 60, for each type and for all women.

        Years worked include the three of training. `income` is the value at 15 of her pay and
        her unemployment and maternity benefits, in thousands of euros.
        """
        p = self.params
        solved = self.solved
        kind = cells(p, solved.grid).kind
        found = {}
        for k in range(TYPES):
            totals = outcomes.totals(p, solved, self.path * (kind == k))
            found[f"type_{k + 1}"] = outcomes.lifetime(p, totals, solved.entry[:, k])
        found["all"] = outcomes.lifetime(p, self.totals, np.sum(solved.entry, axis=1))
        return warn_if_missing(pd.DataFrame(found))

    def simulate(self, n: int = 10_000, seed: int = 4546) -> pd.DataFrame:
        """A synthetic panel, with a row for each woman and half-year from 18 to 60.

        `status` is inactive during leave, `experience` is years worked since 15, and `wage` is
        missing out of work, where daily `earnings` are zero. Human capital moves between its grid
        points by lottery, as in the exact distribution.
        The draws depend only on `n` and the seed.
        """
        return simulate_lives(self.params, self.solved, n, seed)

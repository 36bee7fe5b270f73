"""`solve`, and the labelled results that its `Solution` gives."""

from functools import cached_property

import numpy as np
import pandas as pd

from fertmodel._errors import warn_if_missing
from fertmodel.models.common.params import required
from fertmodel.models.marriage.economy import MIDDLE, PARITIES, economy
from fertmodel.models.marriage.equilibrium import Equilibrium, find_equilibrium
from fertmodel.models.marriage.moments import AGGREGATES, RATES, aggregates, rates
from fertmodel.models.marriage.params import FIRST_AGE, YEARS, Params
from fertmodel.models.marriage.population import (
    CHILDREN,
    MARRIED,
    OWN,
    QUALITY,
    Cohort,
    follow_cohort,
)
from fertmodel.models.marriage.simulate import simulate_cohort

_NAMES = pd.Index([*RATES, *AGGREGATES], name="name")


def solve(params: Params) -> "Solution":
    """Find the stationary equilibrium. A search that fails raises an `InputError`."""
    p = required(params, Params)
    return Solution(p, find_equilibrium(economy(p), p.sterility, p.men_per_woman))


class Solution:
    """An equilibrium of the marriage market.

    Attributes:
        rent: What a man expects from a year's courting, beyond its cost. Zero with free entry.
        idle_men: Single men who do not court, per fertile woman. Zero if men are scarce.
    """

    def __init__(self, params: Params, found: Equilibrium) -> None:
        self.params = params
        self.equilibrium = found
        self.rent = found.rent
        self.idle_men = 0.0 if found.rent else found.idle_men

    def __repr__(self) -> str:
        if self.rent:
            return f"<marriage equilibrium: men are scarce, and earn a rent of {self.rent:.3f}>"
        return f"<marriage equilibrium: free entry, with {self.idle_men:.3f} idle men per woman>"

    @cached_property
    def cohort(self) -> Cohort:
        return follow_cohort(self.params, self.equilibrium.moves)

    def moments(self) -> pd.Series:
        """Table 5: annual rates in the cohort's `target_year`, and then its pooled aggregates.

        A rate's name ends in the number of children so far. Sterile women count in every base.
        """
        targets = rates(self.cohort)[int(self.params.target_year) - 1]
        found = np.concatenate([targets, aggregates(self.params, self.cohort)])
        return warn_if_missing(pd.Series(found, _NAMES, name="model"))

    def profiles(self) -> pd.DataFrame:
        """By age: the rates of `moments`, the share `married`, and `children` per woman.

        A rate is NaN at ages too young for its number of children.
        """
        cohort = self.cohort
        found = np.column_stack(
            [rates(cohort), cohort.ending @ MARRIED, cohort.ending @ CHILDREN]
        )
        ages = pd.RangeIndex(FIRST_AGE, FIRST_AGE + YEARS, name="age")
        frame = pd.DataFrame(found, ages, [*RATES, "married", "children"])
        warn_if_missing(frame.max())
        return frame

    def markets(self) -> pd.DataFrame:
        """Table 6(b): the sub-market for fertile single women with each number of children.

        `queue` is suitors per woman, and `contested` her chance of two or more. `acceptance` is
        the chance that a new match passes the test of quality. `marriage` and `birth` are her
        chances in a year.
        """
        singles = self.equilibrium.singles
        market = self.equilibrium.moves.market
        columns = {
            "queue": singles.queue,
            "contested": 1 - np.exp(-singles.queue) * (1 + singles.queue),
            "surplus": singles.surplus,
            "acceptance": singles.acceptance,
            "marriage": market[:PARITIES] @ MARRIED,
            "birth": singles.birth,
            "single_value": singles.value,
            "marriage_value": self.equilibrium.couples.value[:, 0, MIDDLE],
        }
        return pd.DataFrame(columns, pd.RangeIndex(PARITIES, name="children"))

    def couples(self) -> pd.DataFrame:
        """Table 6(a): fertile couples' chances of a `birth` and a `divorce`.

        Quality is this year's: -1, 0 or 1, in units of `quality_step`.
        """
        couples = self.equilibrium.couples
        where = (CHILDREN[MARRIED], OWN[MARRIED], QUALITY[MARRIED])
        index = pd.MultiIndex.from_arrays(
            [*where[:2], where[2] - MIDDLE],
            names=["children", "his_children", "quality"],
        )
        return pd.DataFrame(
            {"birth": couples.birth[where], "divorce": 1 - couples.stay[where]}, index
        )

    def distribution(self) -> pd.DataFrame:
        """The stationary shares of fertile women as the market opens, by children and status."""
        status = {
            "single": ~MARRIED,
            "married": MARRIED & (OWN == CHILDREN),
            "stepfamily": MARRIED & (OWN < CHILDREN),
        }
        women = np.maximum(self.equilibrium.women, 0)
        shares = {
            name: np.bincount(CHILDREN, women * chosen)
            for name, chosen in status.items()
        }
        return pd.DataFrame(shares, pd.RangeIndex(PARITIES, name="children"))

    def simulate(self, n: int = 10_000, seed: int = 4546) -> pd.DataFrame:
        """A synthetic cohort, with a row for each woman and age from 18 to 44.

        `wedding`, `divorce` and `birth` are the year's events. `married`, `children`,
        `his_children` (those of her present husband) and `quality` are as at its end.
        """
        return simulate_cohort(self.params, self.equilibrium.moves, n, seed)

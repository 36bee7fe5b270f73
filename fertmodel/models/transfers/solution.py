"""`solve`, and the labelled results that its `Solution` gives."""

from functools import cached_property

import numpy as np
import pandas as pd

from fertmodel._errors import InputError, warn_if_missing, whole_number
from fertmodel.models.common.params import required
from fertmodel.models.common.results import labelled, ratio
from fertmodel.models.transfers import household, moments
from fertmodel.models.transfers.backward import Solved, solve_backward, with_cheque
from fertmodel.models.transfers.forward import newcomers, push_forward, wish_shares
from fertmodel.models.transfers.params import Params
from fertmodel.models.transfers.shocks import MAX_POINTS
from fertmodel.models.transfers.simulate import simulate_lives
from fertmodel.models.transfers.states import (
    AGES,
    BIRTH_AGES,
    CHILDREN,
    FULL_TIME,
    PART_TIME,
    PERMANENT,
    SIZES,
)
from fertmodel.numerics.jit import Floats

SHOCK_POINTS = 10


def solve(params: Params, *, shock_points: int = SHOCK_POINTS) -> "Solution":
    """Solve the model with this many values of each spouse's earnings shock.

    The paper has 10. With 5 the solver is about four times as fast, and shares move little.
    """
    params = required(params, Params)
    points = whole_number("shock_points", shock_points, 1, MAX_POINTS)
    return Solution(params, solve_backward(params, points))


def plus_surprise(p: Params) -> float:
    """The cheque after the surprise."""
    cheque = p.cheque + p.surprise_cheque
    most = p.declared["cheque"].allowed.high
    if cheque > most:
        raise InputError(
            f"cheque and surprise_cheque together cannot exceed {most:,.0f}"
        )
    return cheque


class Solution:
    """The solved transfers model. Earnings and consumption are in euros a month."""

    def __init__(self, params: Params, solved: Solved) -> None:
        self.params = params
        self.solved = solved

    def __repr__(self) -> str:
        states = sum(policy.work[0].size for policy in self.solved.policy)
        return f"<transfers solution: {states:,} states>"

    @cached_property
    def women(self) -> list[Floats]:
        return list(push_forward(self.solved, newcomers(self.params, self.solved)))

    @cached_property
    def census(self) -> moments.Census:
        return moments.take_census(self.solved, self.women)

    @cached_property
    def _short_run(self) -> dict[str, float]:
        reformed = with_cheque(self.params, self.solved, plus_surprise(self.params))
        return moments.short_run_moments(self.census, self.women, reformed)

    def moments(self) -> pd.Series:
        """The 13 rows of the paper's Table 4, from the exact distribution.

        `baby` and `school` are mothers whose youngest is under 3, or from 3 to 12. The last two
        are effects of `surprise_cheque` a year after it is announced: the relative change in
        births, and the change in the share of newborns' mothers who work.
        """
        return labelled(moments.baseline_moments(self.census) | self._short_run)

    def outcomes(self) -> pd.Series:
        """Children per woman, the share childless, age at first birth, and shares who work."""
        return labelled(moments.headline(self.census))

    def family_sizes(self) -> pd.DataFrame:
        """Shares of all women by the children they want (rows) and have at 40 (columns)."""
        wish = pd.Index(SIZES, name="wish")
        children = pd.Index(SIZES, name="children")
        births = moments.births_by_wish(self.solved, self.women)
        at_least = np.c_[wish_shares(self.params), births]
        exactly = np.maximum(-np.diff(at_least, append=0), 0)
        return pd.DataFrame(exactly, wish, children)

    def births(self) -> pd.DataFrame:
        """First, second and third births per woman at each age."""
        ages = pd.Index(BIRTH_AGES, name="age")
        return pd.DataFrame(self.census.births, ages, ["first", "second", "third"])

    def profiles(self) -> pd.DataFrame:
        """Means by age, so that `profiles()["full_time"]` has the columns all, mothers, childless.

        The outcomes are share (of all women), participation, part_time, full_time, permanent,
        experience, earnings (zero at home) and husband_earnings. Nobody is a mother at 25, so
        those cells are NaN.
        """
        groups = {
            "all": CHILDREN >= 0,
            "mothers": CHILDREN > 0,
            "childless": CHILDREN == 0,
        }
        members = np.array(list(groups.values())).T
        ages = pd.Index(AGES, name="age")
        years = [self._year(t) for t in range(AGES.size)]
        totals = {
            name: np.array([year[name] for year in years]) @ members
            for name in years[0]
        }
        share = totals.pop("share")
        means = {"share": share}
        means |= {name: ratio(total, share) for name, total in totals.items()}
        frames = {
            name: pd.DataFrame(mean, ages, list(groups)) for name, mean in means.items()
        }
        found = pd.concat(frames, axis=1, names=["outcome", "group"])
        names = [" of ".join(name) for name in found.columns]
        warn_if_missing(found.iloc[1:].T.set_axis(names))
        return found

    def _year(self, t: int) -> dict[str, Floats]:
        """Each outcome of `profiles` in one year, added up over the women in each family."""
        policy = self.solved.policy[t]
        shocks = self.solved.motion.shocks
        mass = self.women[t]
        workers = self.census.workers[t]
        hers = household.her_earnings(self.params, shocks, t)
        his = household.his_earnings(self.params, shocks, t)
        by_household = {
            "permanent": mass[:, :, PERMANENT].sum(axis=(1, 2)),
            "experience": mass.sum(axis=(2, 3)) @ np.arange(t + 1),
            "earnings": np.einsum("ixzs,hixzs,hxzs->i", mass, policy.work, hers),
            "husband_earnings": mass.sum(axis=(1, 2)) @ his,
        }
        return {
            "share": workers.sum(axis=1),
            "participation": workers[:, PART_TIME] + workers[:, FULL_TIME],
            "part_time": workers[:, PART_TIME],
            "full_time": workers[:, FULL_TIME],
            **{
                name: moments.by_family(t, total)
                for name, total in by_household.items()
            },
        }

    def simulate(self, n: int = 10_000, seed: int = 4546) -> pd.DataFrame:
        """A synthetic panel, with a row for each woman and year.

        The draws depend only on the seed, so the same women can be compared across parameters.
        A woman who `tries` may have a `birth` in the next row. `permanent` is the contract that
        she is offered, and `youngest` the stage of her youngest child.
        """
        return simulate_lives(self.params, self.solved, n, seed)

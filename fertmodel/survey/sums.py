"""Cells of sums. Every number in the tables is a ratio of them, and so is each bootstrap draw."""

from collections.abc import Collection
from typing import NamedTuple

import numpy as np
import pandas as pd
from scipy import sparse

from fertmodel.survey.measures import GRADES, KEYS

SUMS = ("weight", "total", "squares")


class Statistic(NamedTuple):
    """A number's value in the sample and then in each draw, and the observations behind it."""

    draws: np.ndarray
    n: int


def cell_sums(observations: pd.DataFrame, weights: np.ndarray) -> "Sums":
    """Sum the observations under each column of `weights`, which has a row for each woman."""
    grouped = observations.groupby(KEYS, observed=True)
    keys = grouped.size().rename("n").reset_index().astype({"measure": str})
    place = grouped.ngroup().to_numpy(), observations["woman"].to_numpy()
    value = observations["value"].to_numpy()
    shape = (len(keys), len(weights))
    return Sums(
        keys, *(sparse.csr_array((value**k, place), shape) @ weights for k in (0, 1, 2))
    )


class Sums:
    """For each cell and each draw: Σw, Σwx and Σwx². `keys` has the cells' KEYS and counts."""

    def __init__(
        self,
        keys: pd.DataFrame,
        weight: np.ndarray,
        total: np.ndarray,
        squares: np.ndarray,
    ) -> None:
        self.keys = keys
        self.weight = weight
        self.total = total
        self.squares = squares
        self._rows = keys.groupby("measure").indices
        self._at = keys["at"].to_numpy()
        self._n = keys["n"].to_numpy()
        self._groups = {
            "all": np.full(len(keys), True),
            **{f"q{q}": (keys["quartile"] == q).to_numpy() for q in (1, 2, 3, 4)},
            **{e: (keys["grade"].map(GRADES) == e).to_numpy() for e in GRADES.values()},
        }
        self._groups["schooled"] = keys["grade"].isin(list(GRADES)).to_numpy()

    def first_of(self, *measures: str) -> str:
        """The first of these measures that has cells, or else the last."""
        return next(
            (measure for measure in measures if measure in self._rows), measures[-1]
        )

    def rows(
        self, measure: str, *groups: str, at: Collection[int] | None = None
    ) -> np.ndarray:
        """The cells of a measure that lie in all of `groups`, such as "q1" and "college"."""
        rows = self._rows.get(measure, np.array([], int))
        for group in groups:
            rows = rows[self._groups[group][rows]]
        return rows if at is None else rows[np.isin(self._at[rows], list(at))]

    def mean(
        self, measure: str, *groups: str, at: Collection[int] | None = None
    ) -> Statistic:
        rows = self.rows(measure, *groups, at=at)
        return self._over(self.total[rows], rows)

    def spread(
        self, measure: str, *groups: str, at: Collection[int] | None = None
    ) -> Statistic:
        """The standard deviation across observations."""
        rows = self.rows(measure, *groups, at=at)
        mean = self._over(self.total[rows], rows)
        square = self._over(self.squares[rows], rows)
        return Statistic(np.sqrt(np.maximum(square.draws - mean.draws**2, 0)), mean.n)

    def share(self, part: np.ndarray, whole: np.ndarray) -> Statistic:
        """The share of the women in some cells who are in a part of them."""
        return self._over(self.weight[part], whole)

    def _over(self, amounts: np.ndarray, rows: np.ndarray) -> Statistic:
        with np.errstate(invalid="ignore", divide="ignore"):
            ratio = amounts.sum(axis=0) / self.weight[rows].sum(axis=0)
        return Statistic(ratio, int(self._n[rows].sum()))

"""Other ways to read Table 4, and how near each comes to the paper's model columns."""

from collections.abc import Iterator
from functools import cache
from itertools import permutations, product
from typing import NamedTuple

import numpy as np
import pandas as pd
from scipy.optimize import brentq
from scipy.stats import norm

from fertmodel.models import marriage
from fertmodel.models.marriage.economy import PARITIES, Economy, economy
from fertmodel.models.marriage.equilibrium import find_equilibrium
from fertmodel.models.marriage.households import blank_households, solve_households
from fertmodel.models.marriage.moments import RATES
from fertmodel.models.marriage.params import FREE
from fertmodel.numerics.jit import Floats, Ints
from fertmodel.replication.exhibits import printed
from fertmodel.replication.marriage.shared import solved

TERMS = list(FREE)[:5]  # the five printed terms for children
_ALL, _HIS = np.indices((PARITIES, PARITIES))
_STEP = np.maximum(_ALL - _HIS, 0)
# What the intercept and the slope multiply, given n children.
FORMS = {
    "level": lambda n: (n > 0, n),
    "level from the second": lambda n: (n > 0, np.maximum(n - 1, 0)),
    "marginal": lambda n: (n, n * (n - 1) / 2),
    "marginal from the first": lambda n: (n, n * (n + 1) / 2),
}
# The form counts all children, his, or his by their birth order.
SCOPES = ("all", "his", "later")
PENALTIES = {"number": _STEP, "any": _STEP > 0, "share": _STEP / np.maximum(_ALL, 1)}


class Reading(NamedTuple):
    """A way to turn Table 4 into an economy. The defaults are those of `published`."""

    wife: tuple[str, str] = ("level", "all")
    husband: tuple[str, str] = ("level", "his")
    penalty: str = "number"
    shock_in_value: int = 1
    tauchen: bool = False
    lasting: bool = True  # terms for children and single life outlast fertility
    survival: bool = True  # the discount factor includes the chance of staying fertile
    hazards: bool = False  # the printed chances are rates in continuous time
    years: float = 1.0  # the length of the period to which the printed rates refer
    places: tuple[int, ...] = (0, 1, 2, 3, 4)  # which printed value each of TERMS takes
    signs: tuple[int, ...] = (1, 1, 1, 1, 1)

    def __str__(self) -> str:
        usual = self._field_defaults
        return "; ".join(f"{n}={v}" for n, v in self._asdict().items() if v != usual[n])

    def params(self, year: int) -> marriage.Params:
        """Table 4 for a year, with annual rates and each value in its place."""
        p = solved("published", year).params
        values = [
            sign * p[TERMS[i]] for i, sign in zip(self.places, self.signs, strict=True)
        ]
        chances = {}
        for name in ("sterility", "married_fecundity", "single_fecundity"):
            escapes = np.exp(-p[name]) if self.hazards else 1 - p[name]
            chances[name] = 1 - escapes ** (1 / self.years)
        return p.replace(
            **dict(zip(TERMS, values, strict=True)),
            **chances,
            shock_in_value=self.shock_in_value,
            discount=p.discount ** (1 / self.years),
            persistence=p.persistence ** (1 / self.years),
        )

    def economy(self, p: marriage.Params) -> Economy:
        """The primitives under this reading. A single woman's terms keep their form."""
        usual = economy(p)
        lasting = 1 + self.lasting * p.discount * p.sterility / (1 - p.discount)
        hers = p.mother_intercept, p.mother_slope
        family = (
            _utility(hers, *self.wife) + p.stepchild_utility * PENALTIES[self.penalty]
        )
        family += _utility((p.father_intercept, p.father_slope), *self.husband)
        # Children from before the marriage count as when she was single.
        if self.wife[1] != "all":
            family += _utility(hers, "level", "all")[_STEP, 0]
        if self.tauchen:
            cuts = p.quality_step * np.array([-np.inf, -0.5, 0.5, np.inf])
            usual = usual._replace(
                chain=np.diff(norm.cdf(cuts - p.persistence * usual.quality[:, None]))
            )
        single = p.single_bonus + _utility(hers, "level", "all")[:, 0]
        return usual._replace(
            woman=p.base_utility + lasting * single,
            man=p.base_utility + lasting * p.single_bonus,
            couple=p.base_utility + lasting * family,
            patience=usual.patience if self.survival else p.discount,
        )


def _utility(terms: tuple[float, float], form: str, scope: str) -> Floats:
    def of(children: Ints) -> Floats:
        return np.tensordot(terms, np.array(FORMS[form](children), float), 1)

    return {"all": of(_ALL), "his": of(_HIS), "later": of(_ALL) - of(_STEP)}[scope]


MARGINAL = Reading(
    wife=("marginal", "all"), husband=("marginal", "all"), penalty="share"
)
NEAREST = Reading(wife=("marginal", "later"), penalty="share", shock_in_value=0)


def families() -> Iterator[tuple[str, Reading]]:
    """Every reading that we try, with the name of its family."""
    yield "published", Reading()
    yield "no shock in the value", Reading(shock_in_value=0)
    for years, hazards in product((0.5, 1.0, 2.0, 4.0), (False, True)):
        if years != 1 or hazards:
            yield "rates for another period", Reading(years=years, hazards=hazards)
    for lasting, survival in ((False, True), (True, False), (False, False)):
        yield "other discounting", Reading(lasting=lasting, survival=survival)
    yield "marginal, share", MARGINAL
    for prefix, base in {"": Reading(), "marginal, share, ": MARGINAL}.items():
        for places in list(permutations(range(5)))[1:]:
            yield f"{prefix}values exchanged", base._replace(places=places)
        for signs in list(product((1, -1), repeat=5))[1:]:
            yield f"{prefix}signs changed", base._replace(signs=signs)
    spouse = list(product(FORMS, SCOPES))
    for choice in product(spouse, spouse, PENALTIES, (1, 0), (False, True)):
        yield "any form of couples' utility", Reading(*choice)


@cache
def _paper() -> dict[str, Floats]:
    births = printed("marriage", "Table 6a")["birth"].filter(like="married")
    markets = printed("marriage", "Table 6b")
    states = np.array([label.split()[1:] for label in births.index], int)
    states[:, -1] += 1  # the paper numbers a match's quality from -1
    paper = {
        "states": states,
        "queue": markets["queue"].to_numpy(),
        "6(a), couples": births.to_numpy(),
        "6(b), marriage": markets["marriage"].to_numpy(),
    }
    for year in (1973, 1995):
        paper[f"5(a), {year}"] = marriage.paper_moments(year)["paper"][list(RATES)]
    return paper


def solutions(reading: Reading) -> dict[int, marriage.Solution]:
    """The equilibria of 1973 and 1995, with free entry.

    So that no reading fails on a level alone, a single man's utility is shifted until the queue
    for childless women in 1973 is Table 6(b)'s.
    """
    params = {year: reading.params(year) for year in (1973, 1995)}
    room = blank_households()
    economies = {year: reading.economy(p) for year, p in params.items()}
    first = economies[1973]

    def excess(shift: float) -> float:
        solve_households(first._replace(man=first.man + shift), 0.0, *room)
        return room[0].queue[0] - _paper()["queue"][0]

    shift = brentq(excess, -3, 3, xtol=1e-5)
    found = {}
    for year, unshifted in economies.items():
        shifted = unshifted._replace(man=unshifted.man + shift)
        equilibrium = find_equilibrium(shifted, params[year].sterility, np.inf)
        found[year] = marriage.Solution(params[year], equilibrium)
    return found


def gaps(reading: Reading) -> pd.Series:
    """Mean absolute gaps from the paper's annual chances, and then the headline."""
    paper = _paper()
    found = solutions(reading)
    moments = {year: s.moments() for year, s in found.items()}
    first = found[1973].equilibrium
    ours = {
        "6(a), couples": first.couples.birth[tuple(paper["states"].T)],
        "6(b), marriage": 1 - first.moves.market.diagonal()[:PARITIES],
    }
    for year in moments:
        ours[f"5(a), {year}"] = moments[year][list(RATES)].fillna(0)
    misses = {name: np.abs(ours[name] - paper[name]).mean() for name in ours}
    rise = (moments[1995] - moments[1973])["unmarried_birth_share"]
    return pd.Series(misses | {"rise": rise})

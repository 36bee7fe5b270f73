"""Clear the market for men (sections 3.5 and 4.3).

With free entry, men court until it yields nothing, and some stay at home. If that would take
more men than there are, courting earns a rent, which rises until the queues use them exactly.
"""

from functools import cache
from typing import NamedTuple

from scipy.optimize import brentq

from fertmodel._errors import InputError
from fertmodel.models.marriage.economy import PARITIES, Economy
from fertmodel.models.marriage.households import (
    Couples,
    Singles,
    blank_households,
    solve_households,
)
from fertmodel.models.marriage.population import Moves, moves, stationary
from fertmodel.numerics.jit import Floats

_CLEARED = 1e-6  # the largest gap between the supply of men and the demand, per woman
_FIRST_RENT = 0.25
_HIGHEST_RENT = 1e6


class Equilibrium(NamedTuple):
    """Decisions at one rent, and the stationary population that they lead to."""

    rent: float
    singles: Singles
    couples: Couples
    moves: Moves
    women: Floats  # [state]
    idle_men: float  # single men who do not court, per woman


def find_equilibrium(economy: Economy, sterility: float, men: float) -> Equilibrium:
    """The stationary equilibrium with `men` per woman, or an `InputError` if none is found."""
    # Each trial starts from the values of the last.
    singles, couples = blank_households()

    def trial(rent: float) -> Equilibrium:
        parity = solve_households(economy, rent, singles, couples)
        if parity >= 0:
            raise InputError(
                f"no equilibrium found: the values of women with {parity} children do not "
                "settle; try a larger shock_sd, or parameters nearer a shipped set"
            )
        year = moves(economy, singles, couples)
        women = stationary(year, sterility)
        husbands = women[PARITIES:].sum()
        suitors = singles.queue @ women[:PARITIES]
        idle = float(men - husbands - suitors)
        return Equilibrium(rent, singles, couples, year, women, idle)

    free_entry = trial(0.0)
    if free_entry.idle_men >= 0:
        return free_entry

    @cache
    def idle_men(rent: float) -> float:
        return (trial(rent) if rent else free_entry).idle_men

    low = 0.0
    high = _FIRST_RENT
    while idle_men(high) < 0 and high < _HIGHEST_RENT:
        low = high
        high = 4 * high
    if idle_men(high) >= 0:
        found = trial(brentq(idle_men, low, high, xtol=1e-10, disp=False))
        if abs(found.idle_men) < _CLEARED:
            return found
    raise InputError(
        "no equilibrium found: men are scarce, and the demand for them jumps past the supply as "
        "their rent rises; try a larger shock_sd or men_per_woman"
    )

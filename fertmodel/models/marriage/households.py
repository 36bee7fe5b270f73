"""Values and decisions, given what a man expects from courting (sections 3.3 to 4.1).

A year runs: courting, match quality, marriage or divorce, contraceptive effort, births.
As in the paper, k is a woman's number of children, and q the quality of her match.
"""

import math
from typing import NamedTuple

import numpy as np

from fertmodel.models.marriage.economy import (
    MIDDLE,
    MOST_CHILDREN,
    PARITIES,
    QUALITIES,
    Economy,
)
from fertmodel.numerics.jit import Floats, kernel

TOLERANCE = 1e-10
MAX_SWEEPS = 20_000


class Singles(NamedTuple):
    """Single women and their sub-markets. Arrays are [children]."""

    value: Floats  # V^E, before the market opens
    birth: Floats  # π^SF
    surplus: Floats  # S, of a new match
    acceptance: Floats  # a, the chance that a new match becomes a marriage
    queue: Floats  # φ, suitors per woman


class Couples(NamedTuple):
    """Couples. Arrays are [her children, those that are his, quality]."""

    value: Floats  # Y^E, by last year's quality
    informed: Floats  # the value once this year's quality is known
    stay: Floats  # the chance of staying together, by this year's quality
    birth: Floats  # π^MF


def blank_households() -> tuple[Singles, Couples]:
    """Room for the results. Its zeros are the first guess."""
    singles = Singles(*np.zeros((5, PARITIES)))
    couples = Couples(*np.zeros((4, PARITIES, PARITIES, QUALITIES)))
    return singles, couples


@kernel
def choose_birth(
    economy: Economy, without: float, born: float, cap: float
) -> tuple[float, float]:
    """The value of the best chance of a birth, and that chance.

        max over π ≤ cap of   π born + (1 - π) without - η₁ (π^-η₂ - cap^-η₂)

    Whoever would lose by a birth sets π = (η₁ η₂ / loss)^(1 / (1 + η₂)), if that is below the cap.
    """
    loss = without - born
    curve = economy.effort_curve
    chance = (
        (economy.effort_cost * curve / loss) ** (1 / (1 + curve)) if loss > 0 else cap
    )
    if chance >= cap:
        return without - cap * loss, cap
    effort = (
        loss * chance / curve - economy.effort_cost * cap**-curve
    )  # by the first-order condition
    return without - chance * loss - effort, chance


@kernel
def stay_or_part(
    economy: Economy, together: float, apart: float
) -> tuple[float, float]:
    """E max(together + ε, apart) for a normal shock ε, and the chance of staying together.

        apart + σ (z Φ(z) + Φ'(z)),    z = (together - apart) / σ

    The paper's appendix leaves out Φ'(z), the part that comes from the shock itself.
    """
    z = (together - apart) / economy.shock_sd
    stay = 0.5 * math.erfc(-z / math.sqrt(2))
    density = math.exp(-0.5 * z * z) / math.sqrt(2 * math.pi)
    gain = z * stay + economy.shock_in_value * density
    return apart + economy.shock_sd * gain, stay


@kernel
def court(prize: float, price: float) -> tuple[float, float]:
    """A woman's expected gain from her sub-market, and its queue of suitors.

    A man wins the prize only if he has no rival, so men join until exp(-φ) prize = price.
    She wins it if two or more compete, which has the chance 1 - exp(-φ) - φ exp(-φ).
    """
    if prize <= price:
        return 0.0, 0.0
    queue = math.log(prize / price)
    return prize - price * (1 + queue), queue


@kernel
def update_couple(
    economy: Economy, k: int, own: int, apart: float, couples: Couples
) -> float:
    """Apply equations 1 and 2 to couples with k children, `own` of them his. Returns the change."""
    for q in range(QUALITIES):
        together = economy.couple[k, own] + economy.patience * couples.value[k, own, q]
        if k < MOST_CHILDREN:
            later = couples.value[k + 1, own + 1, q]
            born = (
                economy.bonus
                + economy.couple[k + 1, own + 1]
                + economy.patience * later
            )
            together, birth = choose_birth(
                economy, together, born, economy.married_fecundity
            )
            couples.birth[k, own, q] = birth
        informed, stay = stay_or_part(economy, together + economy.quality[q], apart)
        couples.informed[k, own, q] = informed
        couples.stay[k, own, q] = stay
    change = 0.0
    for last in range(QUALITIES):
        value = expected(economy.chain[last], couples.informed[k, own])
        change += abs(value - couples.value[k, own, last])
        couples.value[k, own, last] = value
    return change


@kernel
def update_parity(
    economy: Economy, k: int, rent: float, singles: Singles, couples: Couples
) -> float:
    """Apply the Bellman equations to all women with k children. Returns the change in values.

    `rent` is what a man expects from a year's courting, beyond its cost.
    """
    man = (economy.man + economy.patience * rent) / (1 - economy.patience)
    woman = economy.woman[k] + economy.patience * singles.value[k]
    if k < MOST_CHILDREN:
        born = (
            economy.bonus
            + economy.woman[k + 1]
            + economy.patience * singles.value[k + 1]
        )
        woman, singles.birth[k] = choose_birth(
            economy, woman, born, economy.single_fecundity
        )
    change = 0.0
    for own in range(k + 1):
        change += update_couple(
            economy, k, own, woman + man - economy.divorce_cost, couples
        )
    singles.surplus[k] = couples.value[k, 0, MIDDLE] - woman - man
    singles.acceptance[k] = expected(economy.chain[MIDDLE], couples.stay[k, 0])
    prize = economy.completion_rate * singles.acceptance[k] * singles.surplus[k]
    gain, singles.queue[k] = court(prize, economy.entry_cost + rent)
    change += abs(woman + gain - singles.value[k])
    singles.value[k] = woman + gain
    return change


@kernel
def solve_households(
    economy: Economy, rent: float, singles: Singles, couples: Couples
) -> int:
    """Iterate from the values that are there. Returns the parity that did not settle, or -1.

    Families only grow, so the largest can be solved first and each smaller one after it.
    """
    for k in range(MOST_CHILDREN, -1, -1):
        for _ in range(MAX_SWEEPS):
            if update_parity(economy, k, rent, singles, couples) < TOLERANCE:
                break
        else:
            return k
    return -1


@kernel
def expected(chances: Floats, values: Floats) -> float:
    """The mean over the three qualities."""
    return chances[0] * values[0] + chances[1] * values[1] + chances[2] * values[2]

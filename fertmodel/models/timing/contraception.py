"""Contraceptive effort (sections 4.4.2 and 5.1.1).

Effort s gives a birth with probability

    p(s) = max(λ_min, λ_max z),    z = λ exp(-η s) / (1 + λ exp(-η s)).

A woman who loses L = V(no birth) - V(birth) from a birth minimises p(s) L + φ s. It is easier to
let her choose z, which is z₀ with no effort, and which takes the effort (logit z₀ - logit z) / η.
"""

import math
from typing import Generic, NamedTuple, TypeVar

import numpy as np

from fertmodel.models.timing.params import Params
from fertmodel.numerics.choice import log_sum
from fertmodel.numerics.grids import unit_quadrature
from fertmodel.numerics.jit import Floats, kernel
from fertmodel.numerics.simd import log

_EDGE = 1e-12  # keeps logits finite at 0 and 1, as when the floor λ_min is zero
_NODES, _WEIGHTS = unit_quadrature(6)
Numbers = TypeVar("Numbers")  # an array for many women, or a float for one


class Technology(NamedTuple, Generic[Numbers]):
    """Women's means of control, in terms of z, with the losses at which behaviour changes."""

    ceiling: Numbers  # λ_max
    lowest: Numbers  # the z at which p reaches its floor
    natural: Numbers  # z₀
    control: Numbers  # η
    cost: Numbers  # φ
    kappa: Numbers  # φ / (η λ_max)
    start: Numbers  # she makes an effort when L exceeds this
    full: Numbers  # and brings p down to its floor when L exceeds this


class Effort(NamedTuple):
    """The choice of effort, averaged over the taste shock."""

    burden: Floats  # p L + φ s
    birth: Floats  # p
    effort: Floats  # s
    use: Floats  # P(s > 0)


class Sums(NamedTuple):
    """Sums over the shocks at which she makes an effort, and room to work them out."""

    saved: Floats  # (z₀ - z) L
    averted: Floats  # z₀ - z
    log_odds: Floats  # logit z
    at_floor: Floats  # the chance of full effort
    felt: Floats  # L, with one value of the shock
    z: Floats  # and her choice at it


def technology(
    odds: Floats, control: Floats, cost: Floats, p: Params
) -> Technology[Floats]:
    """Work out when effort starts to pay, for women with odds λ, effectiveness η and cost φ.

    Lowering z from z₀ costs φ (logit z₀ - logit z) / η and saves λ_max (z₀ - z) L. So it pays
    once L exceeds κ = φ / (η λ_max) times the slope of the flattest chord of the logit from z₀.
    With `effort_at_root` she acts once the first-order condition has a root, even if that does
    not pay, and the flattest tangent takes the chord's place.
    """
    ceiling = max(p.conception_ceiling, _EDGE)
    lowest = min(max(p.conception_floor / ceiling, _EDGE), 1 - _EDGE)
    natural = np.maximum(odds / (1 + odds), lowest)
    kappa = cost / (control * ceiling)

    origin = np.where(p.effort_at_root, np.minimum(natural, 0.5), natural)
    chord = np.empty_like(natural)
    flattest_chords(origin, lowest, chord)
    tangent_at_floor = (lowest < 0.5) / (lowest * (1 - lowest))
    never = np.where(natural > lowest, 0, 1e100)  # she is at the floor with no effort
    return Technology(
        ceiling=np.full_like(natural, ceiling),
        lowest=np.full_like(natural, lowest),
        natural=natural,
        control=control,
        cost=cost,
        kappa=kappa,
        start=kappa * chord + never,
        full=kappa * np.maximum(chord, tangent_at_floor) + never,
    )


@kernel
def flattest_chords(natural: Floats, lowest: float, chord: Floats) -> None:
    """min over z in [lowest, z₀) of (logit z₀ - logit z) / (z₀ - z), for each z₀.

    Up to z₀ = 1/2 it is the tangent at z₀, and effort rises smoothly from zero. Above, the first
    units of effort do little: the chord reaches across to a z below 1/2, and effort jumps.
    Dinkelbach's iteration finds that z, by moving to where the tangent has the last chord's slope.
    """
    for i, z0 in enumerate(natural):
        if i > 0 and z0 == natural[i - 1]:
            chord[i] = chord[i - 1]
            continue
        chord[i] = 1.0 / (z0 * (1.0 - z0))
        z = min(max(1.0 - z0, lowest), z0)
        for _ in range(6 if z < z0 else 0):
            rise = math.log(z0 * (1.0 - z) / (z * (1.0 - z0)))
            chord[i] = rise / (z0 - z)
            z = max(0.5 - math.sqrt(max(0.25 - 1.0 / chord[i], 0.0)), lowest)


def expected_effort(
    loss: Floats, tech: Technology[Floats], shock: Floats | float
) -> Effort:
    """The best effort at each loss [woman, point], averaged over a logistic shock to that loss.

    She sees the shock before she chooses. With a `shock` of zero, the loss is known.
    """
    women, points = loss.shape
    shocks = np.full(women, shock, float)
    sums = Sums(*np.empty((6, points)))
    out = Effort(*np.empty((4, women, points)))
    effort_of_each(loss, tech, shocks, sums, out)
    return out


@kernel
def effort_of_each(
    loss: Floats, tech: Technology[Floats], shock: Floats, sums: Sums, out: Effort
) -> None:
    """Solve for one woman after another."""
    for i in range(shock.size):
        her = technology_of(tech, i)
        choice = Effort(out.burden[i], out.birth[i], out.effort[i], out.use[i])
        if shock[i] == 0.0:
            best_effort(her, loss[i], choice)
        else:
            average_effort(her, loss[i], shock[i], sums, choice)


@kernel
def best_effort(her: Technology[float], loss: Floats, out: Effort) -> None:
    """Her choice at a known loss L: the first-order condition's if L passes `start`, or none."""
    for k in range(loss.size):
        use = loss[k] > her.start
        z = chosen_risk(her, loss[k]) if use else her.natural
        effort = max(logit(her.natural) - logit(z), 0.0) / her.control
        out.use[k] = use
        out.effort[k] = effort
        out.birth[k] = her.ceiling * z
        out.burden[k] = her.ceiling * z * loss[k] + her.cost * effort


@kernel
def chosen_risk(her: Technology[float], loss: float) -> float:
    """The smaller root of the first-order condition z (1 - z) = κ / L, kept within reach."""
    ratio = her.kappa / max(loss, 4.0 * her.kappa + 1e-300)  # at most 1/4
    return max(0.5 - math.sqrt(0.25 - ratio), her.lowest)


@kernel
def average_effort(
    her: Technology[float], loss: Floats, shock: float, sums: Sums, out: Effort
) -> None:
    """`best_effort`, averaged over a logistic shock ε of this scale.

        p = λ_max (z₀ - E[z₀ - z]),    s = E[logit z₀ - logit z] / η

    Only the shocks with L + ε > `start` add to those means. Full effort has a closed form, and the
    range between no effort and full effort needs quadrature.
    """
    for k in range(loss.size):
        out.use[k] = log_sum(her.start, loss[k], shock)[1]
    sum_full_effort(her, loss, shock, sums)
    for node in range(_NODES.size):
        add_some_effort(her, loss, shock, out.use, node, sums)
    for k in range(loss.size):
        effort = (
            max(out.use[k] * logit(her.natural) - sums.log_odds[k], 0) / her.control
        )
        expected_loss = her.natural * loss[k] - sums.saved[k]
        out.effort[k] = effort
        out.birth[k] = her.ceiling * (her.natural - sums.averted[k])
        out.burden[k] = her.ceiling * expected_loss + her.cost * effort


@kernel
def sum_full_effort(
    her: Technology[float], loss: Floats, shock: float, sums: Sums
) -> None:
    """Start the sums with the shocks at which L + ε > `full`, where z is at its lowest.

    The log-sum formula gives their chance, and E max(L + ε - full, 0).
    """
    fall = her.natural - her.lowest
    for k in range(loss.size):
        excess, chance = log_sum(0.0, loss[k] - her.full, shock)
        sums.at_floor[k] = chance
        sums.averted[k] = fall * chance
        sums.saved[k] = sums.averted[k] * her.full + fall * excess
        sums.log_odds[k] = chance * logit(her.lowest)


@kernel
def add_some_effort(
    her: Technology[float],
    loss: Floats,
    shock: float,
    use: Floats,
    node: int,
    sums: Sums,
) -> None:
    """Add one node of the quadrature over the shock's quantiles, between `full` and `start`."""
    for k in range(loss.size):
        quantile = sums.at_floor[k] + _NODES[node] * (use[k] - sums.at_floor[k])
        sums.felt[k] = loss[k] - shock * logit(min(max(quantile, _EDGE), 1 - _EDGE))
    for k in range(loss.size):
        sums.z[k] = chosen_risk(her, sums.felt[k])
    for k in range(loss.size):
        weight = _WEIGHTS[node] * (use[k] - sums.at_floor[k])
        sums.averted[k] += weight * (her.natural - sums.z[k])
        sums.saved[k] += weight * (her.natural - sums.z[k]) * sums.felt[k]
        sums.log_odds[k] += weight * logit(sums.z[k])


@kernel
def logit(z: float) -> float:
    """The log odds, log(z / (1 - z))."""
    return log(z / (1.0 - z))


@kernel
def technology_of(tech: Technology[Floats], i: int) -> Technology[float]:
    """One woman's means of control."""
    return Technology(
        tech.ceiling[i],
        tech.lowest[i],
        tech.natural[i],
        tech.control[i],
        tech.cost[i],
        tech.kappa[i],
        tech.start[i],
        tech.full[i],
    )

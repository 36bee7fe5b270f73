"""Age 20: how many children to have.

`couples.manage` gives the marginal value of a child at each n. `best_size` integrates that along n
and finds the highest peak.
"""

import math
from typing import NamedTuple

import numpy as np

from fertmodel._errors import InputError
from fertmodel.models.family_policy.adults import Outlook
from fertmodel.models.family_policy.couples import (
    Tables,
    Terms,
    Trial,
    couple_with,
    manage,
)
from fertmodel.models.family_policy.primitives import COUPLE, PARENT, Decade
from fertmodel.numerics.grids import locate
from fertmodel.numerics.jit import Floats, kernel

_NEAR_TIE = 3e-6  # peaks this close in value, in decades of own earnings, are averaged
_ROUGH, _CLOSE = 0.05, 1e-6  # the largest last step in `manage`
_MARGIN = 3
GAIN = Trial._fields.index("gain")
CHILDREN, EDUCATION, HOME_SHARE, SAVINGS = range(4)  # the rows of the kernel's output


class Parents(NamedTuple):
    """The states and choices of 20-year-olds. Each array is [skill, gift], flattened."""

    skill: Floats
    assets: Floats
    children: Floats
    education: Floats  # e, per child
    market_care: Floats  # m, per child
    work: Floats  # 1 - t_h
    savings: Floats
    consumption: Floats


def solve_parents(
    decade: Decade, later: Outlook, held: Floats | None = None
) -> Parents:
    """Every 20-year-old's choices. `held` gives their numbers of children, if those are fixed."""
    economy = decade.economy
    grids = economy.grids
    p = economy.params
    terms = terms_of(decade)
    schedule = economy.tax_level, economy.tax_progressivity
    tables = Tables(grids.skill, grids.assets, grids.children, grids.bracket, *schedule)
    young = grids.skill[grids.young]
    out = np.zeros((4, young.size, grids.gifts.size))
    trials = np.zeros((grids.children.size, len(Trial._fields)))
    out[CHILDREN] = np.nan if held is None else held.reshape(young.size, -1)
    choose_families(terms, tables, later, grids.young.start, grids.gifts, trials, out)

    # Work, market care and consumption follow from those choices.
    n, education, home_share, savings = out.reshape(4, -1)
    skill = np.repeat(young, grids.gifts.size)
    assets = np.tile(grids.gifts, young.size)
    work = 1 - (n * p.care_need * home_share ** (1 / p.care_exponent)) ** p.care_scale
    away = p.care_need * (1 - home_share) ** (1 / p.care_exponent)
    market = np.maximum(away - economy.free_care, 0)
    cash = decade.gross * assets + economy.after_tax(decade.wage * skill * work, n)
    cash += terms.per_couple + n * terms.per_child
    on_children = n * (education + economy.care_price * market)
    consumption = (cash - savings) / decade.price - on_children
    if not (consumption > 0).all():
        raise InputError(
            "no equilibrium found: the search for parents' choices did not converge"
        )
    return Parents(skill, assets, n, education, market, work, savings, consumption)


def terms_of(decade: Decade) -> Terms:
    """What the kernels need of a decade's parameters and prices."""
    economy = decade.economy
    p = economy.params
    free_share = max((economy.free_care / p.care_need) ** p.care_exponent, 1e-12)
    return Terms(
        curvature=p.curvature,
        satiation=p.child_satiation,
        quality=economy.discount
        * p.quality_weight
        * p.skill_scale ** (1 - p.curvature),
        spillover=p.spillover,
        education_exponent=p.education_exponent,
        education_return=p.education_return,
        schooling=economy.schooling**p.education_exponent,
        care_need=p.care_need,
        care_scale=p.care_scale,
        care_exponent=p.care_exponent,
        care_price=economy.care_price,
        free_care=economy.free_care,
        most_home=math.log(1 / free_share - 1),
        learning=economy.learning[PARENT],
        learning_curve=p.learning_curve,
        log_wage=math.log(decade.wage),
        gross=decade.gross,
        price=decade.price,
        log_price=math.log(decade.price),
        per_child=economy.bonus + economy.dividend,
        per_couple=COUPLE * economy.dividend,
    )


@kernel
def choose_families(
    terms: Terms,
    tables: Tables,
    later: Outlook,
    first: int,
    gifts: Floats,
    trials: Floats,
    out: Floats,
) -> None:
    """Fill `out` [choice, skill, gift]. A number of children that is already there is kept.

    `trials` carries each couple's solutions on to the next larger gift, as its first guesses.
    """
    for row in range(out.shape[1]):
        point = first + row
        earnings = math.exp(terms.log_wage) * tables.skill[point]
        near_tie = _NEAR_TIE * earnings ** (1 - terms.curvature)
        for node in range(tables.children.size):
            store(Trial(earnings, -4.0, 0.0, 0.0, 0.0), trials[node])
        for column, gift in enumerate(gifts):
            choices = out[:, row, column]
            if math.isnan(choices[CHILDREN]):
                if not try_sizes(terms, tables, later, point, gift, trials):
                    return
                gain = trials[:, GAIN]
                choices[CHILDREN] = best_size(
                    tables.children, gain, terms.satiation, near_tie
                )
            if not settle(terms, tables, later, point, gift, trials, choices):
                choices[CHILDREN] = math.nan
                return


@kernel
def try_sizes(
    terms: Terms,
    tables: Tables,
    later: Outlook,
    point: int,
    gift: float,
    trials: Floats,
) -> bool:
    """Fill `trials` [node, field], which holds the first guesses. Returns whether all were found.

    A rough pass shows where dV/dn changes sign. Only that stretch must be known closely.
    """
    first = 0
    last = tables.children.size - 1
    for tolerance in (_ROUGH, _CLOSE):
        for node in range(first, last + 1):
            couple = couple_with(
                terms, tables, node, point, gift, tables.children[node]
            )
            found = manage(
                terms, tables, later, couple, recall(trials[node]), tolerance
            )
            if math.isnan(found.gain):
                return False
            store(found, trials[node])
        first, last = undecided(trials[:, GAIN])
    return True


@kernel
def undecided(gain: Floats) -> tuple[int, int]:
    """The nodes from the first fall in value to the last rise, with a margin on both sides."""
    first = 0
    last = gain.size - 1
    while first < gain.size and gain[first] > 0:
        first += 1
    while last >= 0 and gain[last] <= 0:
        last -= 1
    return max(first - _MARGIN, 0), min(last + _MARGIN, gain.size - 1)


class Peaks(NamedTuple):
    """A running mean of family sizes n, each weighted by exp((V(n) - best) / near_tie)."""

    best: float  # the highest V so far
    weight: float
    mean: float


@kernel
def best_size(nodes: Floats, gain: Floats, satiation: float, near_tie: float) -> float:
    """The n with the highest value, given dV/dn at each node.

    A distance x past a node, dV/dn is taken to be lasting + fading × exp(-ψx), like Ψ'(n).
    """
    value = 0.0
    peaks = Peaks(value, 1.0, nodes[0])
    for k in range(nodes.size - 1):
        width = nodes[k + 1] - nodes[k]
        if width == 0.0:
            continue
        fading = (gain[k] - gain[k + 1]) / -math.expm1(-satiation * width)
        lasting = gain[k] - fading
        if gain[k] > 0.0 > gain[k + 1]:
            x = math.log(-fading / lasting) / satiation
            peak = value_past(value, lasting, fading, satiation, x)
            peaks = with_candidate(peaks, nodes[k] + x, peak, near_tie)
        value = value_past(value, lasting, fading, satiation, width)
        peaks = with_candidate(peaks, nodes[k] + width, value, near_tie)
    return peaks.mean


@kernel
def value_past(
    value: float, lasting: float, fading: float, satiation: float, x: float
) -> float:
    """V at a distance x past a node: its value there, plus ∫ lasting + fading × exp(-ψx)."""
    return value + lasting * x - fading * math.expm1(-satiation * x) / satiation


@kernel
def with_candidate(peaks: Peaks, n: float, value: float, near_tie: float) -> Peaks:
    """Count one more family size in the mean.

    The tax schedule's kinks can give two peaks. Averaging those that nearly tie keeps births
    continuous in prices, without which a finite grid of households may have no equilibrium.
    """
    best, total, mean = peaks
    if value > best:
        total *= math.exp(max((best - value) / near_tie, -50.0))
        best = value
    if value > best - 50 * near_tie:
        weight = math.exp((value - best) / near_tie)
        total += weight
        mean += weight / total * (n - mean)
    return Peaks(best, total, mean)


@kernel
def settle(
    terms: Terms,
    tables: Tables,
    later: Outlook,
    point: int,
    gift: float,
    trials: Floats,
    choices: Floats,
) -> bool:
    """Add the other choices to a couple's number of children. Returns whether they were found.

    The outlook is known only at the nodes, so these are a mean over the two around that number.
    """
    n = choices[CHILDREN]
    k, w = locate(tables.children, n, 0)
    trial = recall(trials[k])
    for node, share in ((k, 1 - w), (k + 1, w)):
        couple = couple_with(terms, tables, node, point, gift, n)
        trial = manage(terms, tables, later, couple, trial, _CLOSE)
        if math.isnan(trial.gain):
            return False
        choices[EDUCATION] += share * math.exp(trial.log_education)
        choices[HOME_SHARE] += share / (1 + math.exp(-trial.home_odds))
        choices[SAVINGS] += share * trial.savings
    return True


@kernel
def store(trial: Trial, row: Floats) -> None:
    """Write a trial in a row of numbers."""
    for field, number in enumerate(trial):
        row[field] = number


@kernel
def recall(row: Floats) -> Trial:
    """The trial that `store` wrote."""
    return Trial(row[0], row[1], row[2], row[3], row[GAIN])

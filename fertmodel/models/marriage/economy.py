"""What households take as given: utility flows, match quality and costs (section 5.1)."""

from typing import NamedTuple

import numpy as np

from fertmodel.models.marriage.params import Params
from fertmodel.numerics.jit import Floats

MOST_CHILDREN = 3  # K
PARITIES = MOST_CHILDREN + 1
QUALITIES = 3
MIDDLE = 1  # new couples draw their quality as if last year's had been this one


class Economy(NamedTuple):
    """The primitives, as the kernels read them."""

    woman: Floats  # a single woman's utility flow [children]
    man: float  # a single man's
    couple: Floats  # the sum of both spouses' [her children, those that are his]
    quality: Floats
    chain: Floats  # [last year's quality, this year's]
    patience: float  # b = β (1 - δ)
    bonus: float  # the utility of what a birth is paid
    effort_cost: float
    effort_curve: float
    single_fecundity: float
    married_fecundity: float
    divorce_cost: float
    entry_cost: float
    completion_rate: float
    shock_sd: float
    shock_in_value: float


def economy(p: Params) -> Economy:
    """Tabulate the primitives.

    A household that turns sterile keeps its children and its marital status for ever. Counting
    that future in advance multiplies their utility by 1 + βδ / (1 - β).
    """
    lasting = 1 + p.discount * p.sterility / (1 - p.discount)
    children = np.arange(PARITIES)
    mother = p.mother_intercept * (children > 0) + p.mother_slope * children
    return Economy(
        woman=p.base_utility + lasting * (p.single_bonus + mother),
        man=p.base_utility + lasting * p.single_bonus + p.single_man_shift,
        couple=p.base_utility + lasting * (mother[:, None] + husband_utility(p)),
        quality=p.quality_step * np.array([-1.0, 0.0, 1.0]),
        chain=rouwenhorst(p.persistence),
        patience=p.discount * (1 - p.sterility),
        bonus=p.birth_bonus * p.income_utility,
        **{name: p[name] for name in Economy._fields if name in p.declared},
    )


def husband_utility(p: Params) -> Floats:
    """His utility of the children at home [her children, those that are his].

    As printed, n children of his own give him intercept + slope n, and each stepchild adds a
    penalty. The amendment, which is ours, has two parts. With `father_marginal`, one more child
    gives him intercept + slope n. With `stepchild_once`, any number of stepchildren count as one.
    """
    children, own = np.indices((PARITIES, PARITIES))
    if p.father_marginal:
        father = p.father_intercept * own + p.father_slope * own * (own - 1) / 2
    else:
        father = p.father_intercept * (own > 0) + p.father_slope * own
    stepchildren = children > own if p.stepchild_once else children - own
    return father + p.stepchild_utility * stepchildren


def rouwenhorst(persistence: float) -> Floats:
    """A chain on three evenly spaced points whose autocorrelation is `persistence`."""
    keep = (1 + persistence) / 2
    flip = (1 - persistence) / 2
    low = [keep**2, 2 * keep * flip, flip**2]
    middle = [keep * flip, keep**2 + flip**2, keep * flip]
    return np.array([low, middle, low[::-1]])

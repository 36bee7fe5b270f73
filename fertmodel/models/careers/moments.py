"""The moments of Tables B1 to B7 and B10, from the exact distribution between 18 and 40."""

from math import comb
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import ndtr

from fertmodel.models.careers import states as st
from fertmodel.models.careers.backward import Solved
from fertmodel.models.careers.forward import add, advance, at_18, empty_scratch
from fertmodel.models.careers.params import Params
from fertmodel.models.careers.primitives import earnings, unseen_variance
from fertmodel.models.common.results import ratio
from fertmodel.numerics.jit import Floats, kernel

TABLE_AGES = (20, 25, 30, 35, 40)
TRANSITION_AGES = (21, 25, 29, 33, 37)  # these stand for all ages in Tables B1 and B3
DECILES = tuple(range(10, 100, 10))
MARRIAGE_AGE = 23
_PERIODS = st.period_of(TABLE_AGES[-1]) + 1
_POWERS = 4  # of experience, that a regression on experience and its square needs
# The jobs of each occupation.
_EACH_OCCUPATION = [slice(o, None, st.PER_STATUS) for o in range(st.PER_STATUS)]

TABLES = {
    "B1": [
        f"{o}_{now}_to_{then}"
        for now in st.STATUSES
        for o in st.OCCUPATIONS
        for then in st.STATUSES
    ],
    "B2": [f"{status}_{age}" for age in TABLE_AGES for status in st.STATUSES],
    "B3": [f"{now}_to_{then}" for now in st.OCCUPATIONS for then in st.OCCUPATIONS],
    "B4": [
        f"{n}_{age}"
        for age in TABLE_AGES
        for n in ("no_child", "one_child", "two_children")
    ],
    "B5": [
        f"{order}_birth_p{decile}"
        for order in ("first", "second")
        for decile in DECILES
    ],
    "B6": [f"wage_{o}_{age}" for age in TABLE_AGES for o in st.OCCUPATIONS],
    "B7": [
        f"log_wage_{o}_{term}"
        for o in st.OCCUPATIONS
        for term in ("constant", "experience", "experience_squared")
    ],
    "B10": [f"{o}_{when}" for when in ("share", "at_entry") for o in st.OCCUPATIONS],
    "text": [f"married_{MARRIAGE_AGE}"],
}
NAMES = [name for names in TABLES.values() for name in names]
# Table 1's births by occupation, and a moment that the paper fits but does not print.
FURTHER = [
    *(f"first_birth_delay_{o}" for o in st.OCCUPATIONS),
    *(f"{o}_{n}_at_40" for n in ("no_child", "two_children") for o in st.OCCUPATIONS),
    "births_in_marriage",
]


def coverage(age: Floats) -> Floats:
    """The share of the register sample that is past training and still observed at an age.

    Both ages are taken as normal, with Table A1's means and standard deviations.
    """
    return ndtr((age - 19.6) / 1.69) * ndtr((32.8 - age) / 5.25)


class Census(NamedTuple):
    """What the moments need of the distribution."""

    women: Floats  # [period, family, job]
    wives: Floats  # [period, family]
    workers: Floats  # [period, layer, paid job, cell]: by first occupation, then times e to e⁴
    flows: Floats  # [activity, activity a year later]


def exact_moments(p: Params, solved: Solved, census: Census) -> Floats:
    """The moments, in the order of `NAMES`."""
    pay = earnings(p, solved.grid)[: st.PAID_JOBS]
    log_pay = np.log(pay) - unseen_variance(p) / 2
    at_ages = [st.period_of(age) for age in TABLE_AGES]
    # [job, status]: one where they match.
    status_of = np.eye(len(st.STATUSES))[st.STATUS]
    by_status = np.tensordot(census.women, status_of[st.ACTIVITY])
    by_children = census.women.sum(axis=2) @ np.eye(3)[st.CHILDREN]
    mothers = [by_children[:, order:].sum(axis=1) for order in (1, 2)]
    trained_in = census.workers[at_ages, : st.PER_STATUS]
    sample = _register_sample(census)
    by_occupation = sample[0].reshape(2, st.PER_STATUS, -1).sum(axis=(0, 2))
    tables: dict[str, ArrayLike] = {
        "B1": _row_shares(census.flows @ status_of),
        "B2": by_status[at_ages],
        "B3": _row_shares(_switches(census)),
        "B4": by_children[at_ages],
        "B5": [_birth_deciles(shares) for shares in mothers],
        "B6": ratio(np.tensordot(trained_in, pay), trained_in.sum(axis=(2, 3))),
        "B7": [
            _wage_regression(sample[:, jobs], log_pay[jobs])
            for jobs in _EACH_OCCUPATION
        ],
        "B10": [_row_shares(by_occupation), solved.entry.sum(axis=1)],
        "text": census.wives[st.period_of(MARRIAGE_AGE)].sum(),
    }
    return np.concatenate([np.ravel(tables[name]) for name in TABLES])


def _row_shares(counts: Floats) -> Floats:
    return ratio(counts, counts.sum(axis=-1, keepdims=True))


def _switches(census: Census) -> Floats:
    """Workers by [occupation, occupation a year later], whatever their hours."""
    between_jobs = census.flows[: st.PAID_JOBS, : st.PAID_JOBS]
    return between_jobs.reshape(2, st.PER_STATUS, 2, st.PER_STATUS).sum(axis=(0, 2))


def _register_sample(census: Census) -> Floats:
    """Sums of e^k over the workers of every age whom the register covers, [k, paid job, cell]."""
    layers = np.tensordot(coverage(st.AGES[:_PERIODS]), census.workers, 1)
    workers = layers[: st.PER_STATUS].sum(axis=0)
    return np.stack([workers, *layers[st.PER_STATUS :]])


def further_moments(census: Census) -> Floats:
    """The moments in the order of `FURTHER`, by her occupation at the time."""
    # The occupation takes the place of the job.
    by_occupation = census.women @ np.eye(st.PER_STATUS)[st.OCCUPATION]
    births = by_occupation[:, st.FIRST_LEAVE]
    ages = st.AGES[:_PERIODS]
    mean_age = ratio((ages @ births).sum(), births.sum())
    delay = ratio(ages @ births, births.sum(axis=0)) - mean_age
    at_40 = np.eye(3)[st.CHILDREN].T @ by_occupation[-1]
    newborn = [st.FIRST_LEAVE, st.SECOND_LEAVE]
    in_marriage = ratio(census.wives[:, newborn].sum(), census.women[:, newborn].sum())
    return np.r_[delay, ratio(at_40[::2], at_40.sum(axis=0)).ravel(), in_marriage]


def take_census(p: Params, solved: Solved) -> Census:
    """Push the women to 40, with their powers of experience, and tag them at `TRANSITION_AGES`.

    Experience e, in years worked, is not a state. But the sum of e^k over the women in a state
    moves as their mass does, so Table B7's regression needs no simulation.
    """
    start = at_18(solved, p.infertile_share)
    kept = st.PER_STATUS + _POWERS
    layers = np.empty((kept + st.JOBS, *start.shape[1:]))
    women = layers[: st.PER_STATUS]
    tagged = layers[kept:]
    scratch = empty_scratch(solved, len(layers))
    women[:] = start
    for k in range(1, _POWERS + 1):
        layers[st.PER_STATUS + k - 1] = st.TRAINING_YEARS**k * start.sum(axis=0)
    counts = []
    workers = np.zeros((_PERIODS, kept, st.PAID_JOBS, start.shape[-1]))
    flows = np.zeros((st.JOBS, st.JOBS))
    tagged_at = None
    activity = np.eye(st.JOBS)[st.ACTIVITY]  # [family, job, activity]
    ones = np.ones(start.shape[-1] // 2)

    def count(some: Floats) -> Floats:  # as [layer, family, job, marital status]
        return (some.reshape(-1, ones.size) @ ones).reshape(*some.shape[:-1], 2)

    for t, age in enumerate(st.AGES[:_PERIODS]):
        counts.append(count(women).sum(axis=0))
        if tagged_at == age - 1:
            a_year_on = np.tensordot(count(tagged).sum(axis=-1), activity)
            flows += coverage(age - 1) * a_year_on
            tagged_at = None
        if age in TRANSITION_AGES:
            tags = np.moveaxis(activity, 2, 0)[..., None]  # a layer for each activity
            np.multiply(tags, women.sum(axis=0), out=tagged)
            tagged_at = age
        _work(layers, workers[t])
        if t + 1 < _PERIODS:
            advance(solved, t, layers[:kept] if tagged_at is None else layers, scratch)
    wives = np.sum(counts, axis=2)[..., st.MARRIED]
    return Census(np.sum(counts, axis=-1), wives, workers, flows)


# (e + ½)^k by the binomial theorem. The three layers by first occupation add up to e⁰.
_ANOTHER_PERIOD = np.array(
    [
        [comb(k, i) * st.PERIOD ** (k - i) for i in (0, 0, 0, *range(1, _POWERS + 1))]
        for k in range(1, _POWERS + 1)
    ]
)


@kernel
def _work(layers: Floats, workers: Floats) -> None:
    """Count the workers in each layer, and then add a half-year to their experience."""
    for family in range(st.FIRST_LEAVE):
        for job in range(st.PAID_JOBS):
            for layer in range(len(workers)):
                add(1.0, layers[layer, family, job], workers[layer, job])
            # The highest power first, as it needs the others.
            for k in range(_POWERS - 1, -1, -1):
                power = layers[st.PER_STATUS + k, family, job]
                for lower in range(st.PER_STATUS + k):
                    add(_ANOTHER_PERIOD[k, lower], layers[lower, family, job], power)


def _birth_deciles(share_by_age: Floats) -> Floats:
    """Deciles of age at a birth, among births by 40, each spread over its half-year."""
    if not share_by_age[-1] > 0:
        return np.full(len(DECILES), np.nan)
    so_far = share_by_age / share_by_age[-1]
    return np.interp(np.array(DECILES) / 100, so_far, st.AGES[:_PERIODS])


def _wage_regression(powers: Floats, log_pay: Floats) -> Floats:
    """Least squares of log pay on 1, e and e², from the sums [k, job, cell] of e^k."""
    sums = ratio(powers.sum(axis=(1, 2)), powers[0].sum())
    gram = sums[np.add.outer(range(3), range(3))]
    if not np.isfinite(gram).all() or np.linalg.cond(gram) > 1e13:
        return np.full(3, np.nan)
    return np.linalg.solve(gram, np.tensordot(powers[:3], log_pay) / powers[0].sum())

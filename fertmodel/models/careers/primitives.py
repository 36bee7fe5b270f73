"""Wages, utility, skills, offers, marriage and conception, as arrays over the states."""

from typing import NamedTuple

import numpy as np
from scipy.special import expit

from fertmodel.models.careers import states as s
from fertmodel.models.careers.params import Params
from fertmodel.numerics.grids import locate
from fertmodel.numerics.jit import Floats, Ints

DAYS = 365


class Market(NamedTuple):
    """What can happen to her job between two periods."""

    offer: Floats  # [job, paid job]: the chance of that offer
    loss: Floats  # [job]: the chance of losing it
    neither: Floats  # [job]
    scale: float  # of the taste shocks


class Drift(NamedTuple):
    """What happens to her human capital and her marriage, given what she does."""

    lower: Ints  # [job, point]: the grid point below tomorrow's human capital
    weight: Floats  # [job, point]: the share of the way from there to the next
    wedding: Floats  # [period]
    divorce: float


class Model(NamedTuple):
    """All that the kernels need."""

    utility: Floats  # [family, job, cell]
    market: Market
    drift: Drift
    conception: Floats  # [period]: the chance of a birth if she tries
    shock_conception: float
    discount: float  # per period


def build(p: Params, grid: Floats) -> Model:
    return Model(
        utility(p, grid), market(p), drift(p, grid), conception(p), p.shock_conception,
        p.discount**s.PERIOD,
    )  # fmt: skip


def cells(grid: Floats) -> tuple[Floats, Ints, Ints]:
    """Each cell's human capital, marital status and type."""
    point, marital, kind = np.indices((grid.size, 2, s.TYPES)).reshape(3, -1)
    return grid[point], marital, kind


def _by_job(p: Params, name: str) -> Floats:
    """A parameter that varies by occupation, as [job, 1]."""
    return np.array([p[name.replace("*", o)] for o in s.OCCUPATIONS])[s.OCCUPATION, None]


def full_time_wage(p: Params, grid: Floats) -> Floats:
    """Equation 3, as [job, cell]: log w = α_i + α_O + α_X x + α_XX x²."""
    x, _, kind = cells(grid)
    level, slope, curve = (_by_job(p, f"wage_{term}_*") for term in ("level", "slope", "curve"))
    return np.exp(p.ability_premium * s.HIGH_ABILITY[kind] + level + slope * x + curve * x**2)


def earnings(p: Params, grid: Floats) -> Floats:
    """Her daily pay, as [job, cell]."""
    return np.array([1, p.part_time_pay, 0, 0])[s.STATUS, None] * full_time_wage(p, grid)


def income(p: Params, grid: Floats) -> Floats:
    """Her pay, unemployment benefit or maternity benefit, as [family, job, cell]."""
    paid = np.array([1, p.part_time_pay, p.replacement_rate, 0])[s.STATUS, None]
    return np.where(s.ON_LEAVE[:, None, None], p.maternity_benefit, paid * full_time_wage(p, grid))


def leisure(p: Params) -> Floats:
    """The terms of equation 16 in her status, relative to full-time work, as [family, job]."""
    taste = np.zeros((s.FAMILIES, s.JOBS))
    mother, second = s.CHILDREN[:, None] >= 1, s.CHILDREN[:, None] == 2
    for status in (s.PART_TIME, s.UNEMPLOYED, s.INACTIVE):
        name, jobs = s.STATUSES[status], np.equal(s.STATUS, status)
        first = "part_time_mother_*" if status == s.PART_TIME else f"{name}_mother"
        youngest = np.array([*(p[f"{name}_{band}"] for band in s.BANDS[:-1]), 0])[s.BAND, None]
        taste[:, jobs] = (
            p[f"{name}_utility"] + mother * _by_job(p, first)[jobs, 0]
            + second * p[f"{name}_second_child"] + youngest
        )  # fmt: skip
    return np.take_along_axis(taste, s.ACTIVITY, axis=1)


def motherhood(p: Params, grid: Floats) -> Floats:
    """The terms of equation 16 in her children alone, as [family, 1, cell]."""
    _, marital, kind = cells(grid)
    children = s.CHILDREN[:, None, None]
    taste = np.where(s.STRONG_TASTE[kind], p.child_taste_ratio, 1)
    joy = (children >= 1) * p.first_child + (children == 2) * p.second_child
    return taste * joy + (children >= 1) * (marital == s.SINGLE) * p.single_mother


def utility(p: Params, grid: Floats) -> Floats:
    """Equations 2 and 16, as [family, job, cell].

    A husband halves her share of her own income. His earnings are left out: utility is linear,
    and no choice of hers affects them.
    """
    children, adults = s.CHILDREN[:, None, None], 1 + cells(grid)[1]
    consumption = (income(p, grid) + children * p.child_benefit / DAYS) / adults
    occupation = (children >= 1) * _by_job(p, "mother_in_*")
    return consumption + leisure(p)[:, :, None] + occupation + motherhood(p, grid)


def retirement(p: Params, grid: Floats) -> Floats:
    """The value at 60, as [family, 1, cell]: twenty years of inactivity, with grown children."""
    idle = np.cumsum([p.inactive_utility, p.inactive_mother, p.inactive_second_child])
    annuity = np.sum(p.discount ** np.arange(0, s.LAST_AGE - s.RETIREMENT_AGE, s.PERIOD))
    return annuity * (idle[s.CHILDREN, None, None] + motherhood(p, grid))


def capital_growth(p: Params, grid: Floats) -> Floats:
    """Equation 4's ρ in years per year, as [job, point].

    The paper prints atrophy as a loss of wages. Divided by the return to a year of human
    capital, it is a loss of years.
    """
    early, middle, late = (
        _by_job(p, f"atrophy_*_{start}") / _by_job(p, f"return_*_{years}")
        for start, years in ((0, 5), (5, 5), (8, 10))
    )
    atrophy = np.where(grid < 5, early, np.where(grid < 8, middle, late))
    learning = np.where(s.STATUS == s.FULL_TIME, 1, p.part_time_learning)
    return np.where(s.STATUS[:, None] <= s.PART_TIME, learning[:, None], -atrophy)


def drift(p: Params, grid: Floats) -> Drift:
    """Human capital stays between zero and its cap. The odds of marrying are flat after 40."""
    tomorrow = grid + s.PERIOD * capital_growth(p, grid)
    places = np.array([[locate(grid, x, 0) for x in row] for row in tomorrow])
    decades = (np.minimum(s.AGES, 40) - 25) / 10
    wedding = expit(p.marriage_level + p.marriage_slope * decades + p.marriage_curve * decades**2)
    return Drift(places[..., 0].astype(np.int64), places[..., 1].copy(), wedding, p.divorce)


def offer_mix(p: Params) -> Floats:
    """Table B12, as [job, paid job]: an offer's hours and its occupation are independent."""
    part_time = np.array(
        [p.offer_full_to_part, 1 - p.offer_part_to_full, p.offer_part_time, p.offer_part_time]
    )[s.STATUS, None]
    switch, offered = _by_job(p, "offer_from_*"), slice(s.PAID_JOBS)
    hours = np.where(s.STATUS[offered] == s.PART_TIME, part_time, 1 - part_time)
    return hours * np.where(s.OCCUPATION[:, None] == s.OCCUPATION[offered], 1 - 2 * switch, switch)


def market(p: Params) -> Market:
    """A worker who keeps her job always has an offer, most often of the job that she has."""
    kept = 1 - p.job_loss
    arrival = np.array([kept, kept, p.offer_unemployed, p.offer_inactive])[s.STATUS]
    working = s.STATUS <= s.PART_TIME
    loss, neither = np.where(working, p.job_loss, 0), np.where(working, 0, 1 - arrival)
    return Market(arrival[:, None] * offer_mix(p), loss, neither, p.shock_work)


def conception(p: Params) -> Floats:
    """π(age): footnote 14's annual chances, joined by straight lines and made half-yearly."""
    chances = [p.conception_20, p.conception_30, p.conception_45, 0]
    annual = np.interp(s.AGES, [20, 30, 45, 50], chances)
    return p.fecundity * (1 - (1 - annual) ** s.PERIOD) * (p.first_fertile_age <= s.AGES)


def type_shares(p: Params) -> Floats:
    """Table 6's proportions, scaled to add up to one."""
    weights = np.array([p[f"type_{k + 1}_share"] for k in range(s.TYPES)])
    return weights / weights.sum()

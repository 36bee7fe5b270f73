"""Wages, utility, skills, offers, marriage and conception, as arrays over the states."""

from typing import NamedTuple

import numpy as np
from numpy.polynomial.hermite_e import hermegauss
from scipy.special import expit, logit

from fertmodel.models.careers import states as st
from fertmodel.models.careers.params import Params
from fertmodel.numerics.jit import Floats, Ints

DAYS = 365
SHOCK_POINTS = 3  # of Gauss-Hermite quadrature
# Marriage and husbands change with her age until 40.
_DECADES = (np.minimum(st.AGES, 40) - 25) / 10


class Market(NamedTuple):
    """What can happen to her job between two periods."""

    offer: Floats  # [job, paid job]: the chance of that offer
    loss: Floats  # [job]: the chance of losing it
    neither: Floats  # [job]
    scale: float  # of the taste shocks


class Drift(NamedTuple):
    """What happens to her human capital and her marriage, given what she does."""

    steps: Ints  # [job, 2]: the fewest and the most grid points by which human capital moves
    chance: Floats  # [job, step less the fewest, cell]: the chance of that move
    wedding: Floats  # [period, family, job]
    divorce: Floats  # [period, family, job]


class Model(NamedTuple):
    """All that the kernels need."""

    utility: Floats  # [family, job, cell], without a husband's pay
    husband: Floats  # [period, job]: a wife's half of that pay
    market: Market
    drift: Drift
    luck: Floats  # the chance of each wage shock that she can see
    conception: Floats  # [period]: the chance of a birth if she tries
    shock_conception: float
    discount: float  # per period


class Cells(NamedTuple):
    """What each cell stands for."""

    married: Ints
    shock: Floats  # to the log wage, if she sees it
    capital: Floats
    kind: Ints


def build(p: Params, grid: Floats) -> Model:
    return Model(
        utility=utility(p, grid),
        husband=husband_pay(p) / 2,
        market=market(p),
        drift=drift(p, grid),
        luck=seen_shocks(p)[1],
        conception=conception(p),
        shock_conception=p.shock_conception,
        discount=p.discount**st.PERIOD,
    )


def seen_shocks(p: Params) -> tuple[Floats, Floats]:
    """The wage shocks that she can tell apart when she chooses, and their chances."""
    nodes, weights = hermegauss(SHOCK_POINTS if p.pay_shock_seen else 1)
    return p.pay_shock * nodes, weights / weights.sum()


def unseen_variance(p: Params) -> float:
    """Of the log wage, once she has chosen."""
    return 0.0 if p.pay_shock_seen else p.pay_shock**2


def cells(p: Params, grid: Floats) -> Cells:
    shocks = seen_shocks(p)[0]
    shape = 2, shocks.size, grid.size, st.TYPES
    married, luck, point, kind = np.indices(shape).reshape(4, -1)
    return Cells(married, shocks[luck], grid[point], kind)


def _by_job(p: Params, name: str) -> Floats:
    """A parameter that varies by occupation, as [job, 1]."""
    values = np.array([p[name.replace("*", each)] for each in st.OCCUPATIONS])
    return values[st.OCCUPATION, None]


def _beside_routine(p: Params, name: str) -> Floats:
    """A term that is zero in the routine occupation, as [job]."""
    by_occupation = np.array([0, p[f"{name}_abstract_job"], p[f"{name}_manual_job"]])
    return by_occupation[st.OCCUPATION]


def usual_log_wage(p: Params, grid: Floats) -> Floats:
    """Equation 3 before its shock, as [job, cell]: α_i + α_O + α_X x + α_XX x²."""
    _, _, x, kind = cells(p, grid)
    level = _by_job(p, "wage_level_*")
    slope = _by_job(p, "wage_slope_*")
    curve = _by_job(p, "wage_curve_*")
    return p.ability_premium * st.HIGH_ABILITY[kind] + level + slope * x + curve * x**2


def full_time_wage(p: Params, grid: Floats) -> Floats:
    """Its mean, as [job, cell]. A shock that she has yet to see multiplies it by exp(σ²/2)."""
    log_wage = usual_log_wage(p, grid) + cells(p, grid).shock
    return np.exp(log_wage + unseen_variance(p) / 2)


def earnings(p: Params, grid: Floats) -> Floats:
    """Her mean daily pay, as [job, cell]."""
    by_status = np.array([1, p.part_time_pay, 0, 0])
    return by_status[st.STATUS, None] * full_time_wage(p, grid)


def income(p: Params, grid: Floats) -> Floats:
    """Her pay, unemployment benefit or maternity benefit, as [family, job, cell]."""
    benefit = p.replacement_rate * np.exp(usual_log_wage(p, grid) + p.pay_shock**2 / 2)
    paid = np.where(st.STATUS[:, None] == st.UNEMPLOYED, benefit, earnings(p, grid))
    return np.where(st.ON_LEAVE[:, None, None], p.maternity_benefit, paid)


def husband_pay(p: Params) -> Floats:
    """Equation 2's w^H, by her age and occupation, as [period, job]."""
    by_age = p.husband_growth * _DECADES[:, None]
    return p.husband_pay * np.exp(by_age + _beside_routine(p, "husband"))


def leisure(p: Params) -> Floats:
    """The terms of equation 16 in her status, relative to full-time work, as [family, job]."""
    taste = np.zeros((st.FAMILIES, st.JOBS))
    mother = st.CHILDREN[:, None] >= 1
    second = st.CHILDREN[:, None] == 2
    for status in (st.PART_TIME, st.UNEMPLOYED, st.INACTIVE):
        name = st.STATUSES[status]
        jobs = np.equal(st.STATUS, status)
        first = "part_time_mother_*" if status == st.PART_TIME else f"{name}_mother"
        by_band = [p[f"{name}_{band}"] for band in st.BANDS[:-1]]
        youngest = np.array([*by_band, 0])[st.BAND, None]
        taste[:, jobs] = (
            p[f"{name}_utility"]
            + mother * _by_job(p, first)[jobs, 0]
            + second * p[f"{name}_second_child"]
            + youngest
        )
    return np.take_along_axis(taste, st.ACTIVITY, axis=1)


def motherhood(p: Params, grid: Floats) -> Floats:
    """The terms of equation 16 in her children alone, as [family, 1, cell]."""
    marital, _, _, kind = cells(p, grid)
    children = st.CHILDREN[:, None, None]
    taste = np.where(st.STRONG_TASTE[kind], p.child_taste_ratio, 1)
    joy = (children >= 1) * p.first_child + (children == 2) * p.second_child
    return taste * joy + (children >= 1) * (marital == st.SINGLE) * p.single_mother


def own_consumption(p: Params, grid: Floats) -> Floats:
    """Equation 2 without a husband's pay, as [family, job, cell]. He halves her share of the rest.

    The bonus for a birth is spread over the days of the half-year that follows it.
    """
    for_children = (
        st.CHILDREN * p.child_benefit + st.NEWBORN * p.birth_bonus / st.PERIOD
    )
    adults = 1 + cells(p, grid).married
    return (income(p, grid) + for_children[:, None, None] / DAYS) / adults


def utility(p: Params, grid: Floats) -> Floats:
    """Equations 2 and 16, as [family, job, cell].

    Her half of a husband's pay depends on her age, so the solver adds it period by period.
    """
    occupation = (st.CHILDREN[:, None, None] >= 1) * _by_job(p, "mother_in_*")
    money_and_time = own_consumption(p, grid) + leisure(p)[:, :, None]
    return money_and_time + occupation + motherhood(p, grid)


def retirement(p: Params, grid: Floats) -> Floats:
    """The value at 60, as [family, 1, cell]: twenty years of inactivity, with grown children."""
    idle = np.cumsum([p.inactive_utility, p.inactive_mother, p.inactive_second_child])
    annuity = np.sum(
        p.discount ** np.arange(0, st.LAST_AGE - st.RETIREMENT_AGE, st.PERIOD)
    )
    return annuity * (idle[st.CHILDREN, None, None] + motherhood(p, grid))


def capital_growth(p: Params, grid: Floats) -> Floats:
    """Equation 4's ρ in years per year, as [job, point].

    The paper prints atrophy as a loss of wages. Divided by the return to a year of human
    capital, it is a loss of years.
    """
    early = _by_job(p, "atrophy_*_0") / _by_job(p, "return_*_5")
    middle = _by_job(p, "atrophy_*_5") / _by_job(p, "return_*_5")
    late = _by_job(p, "atrophy_*_8") / _by_job(p, "return_*_10")
    atrophy = np.where(grid < 5, early, np.where(grid < 8, middle, late))
    learning = np.where(st.STATUS == st.FULL_TIME, 1, p.part_time_learning)
    return np.where(st.STATUS[:, None] <= st.PART_TIME, learning[:, None], -atrophy)


def drift(p: Params, grid: Floats) -> Drift:
    return Drift(*_capital_moves(p, grid), *marriage(p))


def _capital_moves(p: Params, grid: Floats) -> tuple[Ints, Floats]:
    """Tomorrow's human capital, from zero to its cap, as a lottery between two grid points."""
    points = np.arange(grid.size)
    place = np.interp(grid + st.PERIOD * capital_growth(p, grid), grid, points)
    move = np.round(place - points, 12)  # [job, point]
    fewest = np.floor(move.min(axis=1))
    most = np.ceil(move.max(axis=1))
    steps = np.column_stack([fewest, most]).astype(np.int64)
    tried = steps[:, :1] + np.arange(np.ptp(steps, axis=1).max() + 1)  # [job, step]
    chance = np.maximum(1 - np.abs(move[:, None] - tried[:, :, None]), 0)
    point_of_cell = np.searchsorted(grid, cells(p, grid).capital)
    return steps, chance[:, :, point_of_cell].copy()


def marriage(p: Params) -> tuple[Floats, Floats]:
    """The chances of a wedding and of a divorce, as [period, family, job]. Both are logits."""
    decades = _DECADES[:, None, None]
    mother = st.CHILDREN[:, None] >= 1
    wedding = (
        p.marriage_level + p.marriage_slope * decades + p.marriage_curve * decades**2
    )
    divorce = logit(p.divorce) + p.parting_per_decade * decades
    return (
        expit(wedding + p.wedding_if_children * mother + _beside_routine(p, "wedding")),
        expit(divorce + p.parting_if_children * mother + _beside_routine(p, "parting")),
    )


def offer_mix(p: Params) -> Floats:
    """Table B12, as [job, paid job]: an offer's hours and its occupation are independent."""
    in_work = [p.offer_full_to_part, 1 - p.offer_part_to_full]
    out_of_work = [p.offer_part_time, p.offer_part_time]
    part_time = np.array(in_work + out_of_work)[st.STATUS, None]
    switch = _by_job(p, "offer_from_*")
    offered = slice(st.PAID_JOBS)
    hours = np.where(st.STATUS[offered] == st.PART_TIME, part_time, 1 - part_time)
    is_hers = st.OCCUPATION[:, None] == st.OCCUPATION[offered]
    return hours * np.where(is_hers, 1 - 2 * switch, switch)


def market(p: Params) -> Market:
    """A worker who keeps her job always has an offer, most often of the job that she has."""
    kept = 1 - p.job_loss
    arrival = np.array([kept, kept, p.offer_unemployed, p.offer_inactive])[st.STATUS]
    working = st.STATUS <= st.PART_TIME
    loss = np.where(working, p.job_loss, 0)
    neither = np.where(working, 0, 1 - arrival)
    return Market(arrival[:, None] * offer_mix(p), loss, neither, p.shock_work)


def conception(p: Params) -> Floats:
    """π(age): footnote 14's annual chances, joined by straight lines and made half-yearly."""
    chances = [p.conception_20, p.conception_30, p.conception_45, 0]
    annual = np.interp(st.AGES, [20, 30, 45, 50], chances)
    half_yearly = 1 - (1 - annual) ** st.PERIOD
    return np.where(p.first_fertile_age <= st.AGES, p.fecundity * half_yearly, 0.0)


def type_shares(p: Params) -> Floats:
    """Table 6's proportions, scaled to add up to one."""
    weights = np.array([p[f"type_{k + 1}_share"] for k in range(st.TYPES)])
    return weights / weights.sum()

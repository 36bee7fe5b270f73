"""Two checks on the solver: its Euler errors, and the paper's own method (Appendix E).

That method is grid search, bisection, and simulated women. It is slow and plain, and shares only
`primitives` with the fast solver, so each checks the other. Its arrays are
[quartile, education, family, experience, assets], with the period in front.
"""

import math
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
from scipy.special import expit, logit

from fertmodel._errors import InputError, whole_number
from fertmodel.models.common.panels import Draws
from fertmodel.models.common.params import required
from fertmodel.models.timing import primitives as given
from fertmodel.models.timing import states as st
from fertmodel.models.timing.backward import Solved, usual_top
from fertmodel.models.timing.forward import Distribution
from fertmodel.models.timing.outcomes import consumption
from fertmodel.models.timing.params import Params
from fertmodel.models.timing.setting import Tastes, period_tastes
from fertmodel.models.timing.simulate import Lives, draws, sample_moments, who_is_asked
from fertmodel.numerics.egm import NEAR_LOG, nearly_log
from fertmodel.numerics.grids import interpolate_rows
from fertmodel.numerics.jit import Floats, Ints, kernel

MAX_POINTS = 400  # time grows with the square
BIRTHS = {st.SINGLE: st.SINGLE_NEWBORN, st.MARRIED: st.MARRIED_NEWBORN}
WEDDINGS = {st.SINGLE: st.MARRIED, st.SINGLE_MOTHER: st.MARRIED_AFTER_LONE_BIRTH}
NEXT_FAMILY = np.array([0, 1, 2, 3, 4, st.SINGLE_MOTHER, st.MARRIED_MOTHER])
GROUPS = (st.QUARTILES, len(st.EDUCATIONS), NEXT_FAMILY.size)
MEANS_OF_CONTROL = (given.conception_odds, given.control, given.effort_cost)
# Equally likely values of a standard logistic.
SHOCKS = logit((np.arange(64) + 0.5) / 64)
Choices = dict[str, Any]  # by name, an array over all states


def euler_errors(solved: Solved, women: Distribution, finer: Solved) -> pd.DataFrame:
    """|1 - c* / c| by age, over women who save, where u'(c*) / φ = β dV'/da'.

    The slope comes from a solution on a `finer` grid. EGM satisfies the equation by construction
    with its own slopes, so those could show no error.
    """
    space = solved.space
    offer = solved.setting.offer
    beta = offer.discount[:, None]
    power = -1 / offer.risk_aversion[:, None]
    spent = consumption(solved)
    found = {}
    for t in range(st.PERIODS - 1):
        rows = space.periods[t]
        later = space.periods[t + 1]
        savings = solved.policy.savings[:, rows]
        following: Ints = np.broadcast_to(space.following[:, rows, None], savings.shape)
        # The inverse of marginal utility is nearly linear in assets, so interpolate that.
        inverse = (beta[later] * finer.value.slope[later]) ** power[later]
        ideal = interpolate_rows(finer.grid, inverse, following - later.start, savings)
        ideal *= offer.needs[rows, None] ** power[rows]
        error = np.abs(1 - ideal / spent[:, rows])

        works = solved.policy.work[rows]
        weight = women.mass[rows] * np.stack([1 - works, works])
        weight *= (savings > 0) & (savings < solved.grid[-1])
        if weight.sum() > 0:
            mean = np.average(error, weights=weight)
            tail = np.quantile(
                error.ravel(), 0.99, weights=weight.ravel(), method="inverted_cdf"
            )
            found[st.AGES[t]] = weight.sum(), mean, float(tail)
    ages = pd.Index(list(found), name="age")
    return pd.DataFrame(list(found.values()), ages, ["savers", "mean", "percentile_99"])


def reference_moments(
    params: Params, *, asset_points: int = 30, n: int = 10_000, seed: int = 4546
) -> pd.Series:
    """The 111 moments by the paper's method. They carry grid error and simulation noise."""
    points = whole_number("asset_points", asset_points, 5, MAX_POINTS)
    p = required(params, Params)
    draw = draws(n, seed)
    if p.steps:
        raise InputError(
            f"the paper's method knows only its own steps, not {p.steps[0].name!r}"
        )
    grid = usual_top(p) * np.linspace(0, 1, points) ** 3  # the paper's spacing
    with np.errstate(divide="ignore", invalid="ignore", over="ignore"):
        choices = solve_by_search(p, grid)
        return sample_moments(simulate_on_grid(p, choices, draw))


def solve_by_search(p: Params, grid: Floats) -> Choices:
    """Backward induction over every combination of the state variables."""
    shape = (st.PERIODS, *GROUPS, st.PERIODS, grid.size)
    found: Choices = {
        name: np.zeros(shape) for name in ("enter", "marry", "loss", "quit", "work")
    }
    # These two are at HOME and at WORK.
    found["saved"] = np.zeros((*shape, 2), np.int64)
    found["invested"] = np.zeros((*shape, 2))
    value = np.zeros((*GROUPS, st.PERIODS + 1, grid.size))
    for t in reversed(range(st.PERIODS)):
        variables = np.indices((*GROUPS, t + 1))
        s = st.States(np.full_like(variables[0], t), *variables)
        now = {name: array[t, :, :, :, : t + 1] for name, array in found.items()}
        is_fertile = t <= st.period_of(p.last_fertile_age)
        value = _work_and_save(p, s, grid, value, now)
        if t < st.SCHOOL_PERIODS:
            _stay_or_quit(p, t, value, now)
        if is_fertile:
            _risk_a_birth(p, t, s, value, now)
        if is_fertile and t > 0:
            _marry(p, s, value, now)
        if t == 1:
            _enter_college(p, s, value, now)
    return found


def _work_and_save(
    p: Params, s: st.States, grid: Floats, later: Floats, now: Choices
) -> Floats:
    is_fertile = s.period <= st.period_of(p.last_fertile_age)
    exists = is_fertile | ~st.HAS_NEWBORN[s.family]
    needs = given.needs(p, s)[exists]
    invest_scale = given.invest_scale(p, s)[exists]
    options = np.zeros((2, *exists.shape, grid.size))
    for work, income in enumerate(given.income(p, s)):
        following = s.quartile, s.education, NEXT_FAMILY[s.family], s.experience + work
        future = later[following][exists]
        offers = Offers(income[exists], needs, invest_scale)
        best = Best(
            np.empty_like(future),
            np.empty_like(future, np.int64),
            np.empty_like(future),
        )
        grid_search(grid, offers, future, period_tastes(p), best)
        options[work, exists] = best.value
        now["saved"][exists, :, work] = best.saved
        now["invested"][exists, :, work] = best.invested

    work_taste = np.where(given.may_work(p, s), given.work_taste(p, s), -np.inf)
    at_work = options[st.WORK] + work_taste[..., None]
    value, now["work"][:] = choose(options[st.HOME], at_work, p.shock_work)
    return value + given.state_taste(p, s)[..., None]


def _stay_or_quit(p: Params, t: int, value: Floats, now: Choices) -> None:
    student = t + 1  # her track, which she may leave for the one below
    scale = p.shock_school if t == 0 else p.shock_graduation
    best, now["quit"][:, student] = choose(
        value[:, student], value[:, student - 1], scale
    )
    value[:, student] = best + given.shock_mean(p, scale)


def _risk_a_birth(p: Params, t: int, s: st.States, value: Floats, now: Choices) -> None:
    for childless, mother in BIRTHS.items():
        loss = value[:, :, childless] - value[:, :, mother]
        felt = loss[..., None] + given.birth_shock(p, t) * SHOCKS
        odds, eta, cost = (
            of(p, s)[:, :, childless, :, None, None] for of in MEANS_OF_CONTROL
        )
        _, _, burden = effort_choice(felt, odds, eta, cost, p)
        now["loss"][:, :, childless] = loss
        value[:, :, childless] -= burden.mean(axis=-1)


def _marry(p: Params, s: st.States, value: Floats, now: Choices) -> None:
    meeting_rate = given.meeting_rate(p, s) * ~s.studying
    for single, married in WEDDINGS.items():
        meets = meeting_rate[:, :, single, :, None]
        gain = value[:, :, married] - value[:, :, single]
        now["marry"][:, :, single] = meets * (gain > 0)
        value[:, :, single] += meets * np.maximum(gain, 0)


def _enter_college(p: Params, s: st.States, value: Floats, now: Choices) -> None:
    college = value[:, st.COLLEGE] + given.entry_taste(p, s)[:, st.HS, ..., None]
    best, now["enter"][:, st.HS] = choose(value[:, st.HS], college, p.shock_entry)
    value[:, st.HS] = best + given.shock_mean(p, p.shock_entry)


class Offers(NamedTuple):
    """By state."""

    income: Floats  # y
    needs: Floats  # φ
    invest_scale: Floats  # ω₁


class Best(NamedTuple):
    """By state and assets."""

    value: Floats
    saved: Ints  # a point of the grid
    invested: Floats


@kernel
def grid_search(
    grid: Floats, offers: Offers, future: Floats, tastes: Tastes, best: Best
) -> None:
    """v(a) = max over a' of u(c) + ω₁ i^ω₂ + β V'(a'), trying every a' that she can afford."""
    for state, income in enumerate(offers.income):
        needs = offers.needs[state]
        weight = offers.invest_scale[state]
        for k, assets in enumerate(grid):
            best.value[state, k] = -np.inf
            for j, saved in enumerate(grid):
                outlay = tastes.gross_return * assets + income - saved
                if outlay <= 0.0:
                    break
                utility, invested = best_spending(outlay, needs, weight, tastes)
                value = utility + tastes.discount * future[state, j]
                if value > best.value[state, k]:
                    best.value[state, k] = value
                    best.saved[state, k] = j
                    best.invested[state, k] = invested


@kernel
def best_spending(
    outlay: float, needs: float, weight: float, tastes: Tastes
) -> tuple[float, float]:
    """The most utility u(c) + ω₁ i^ω₂ that an outlay φ c + i can buy, and that i."""
    invested = bisect_investment(outlay, needs, weight, tastes) if weight else 0.0
    c = (outlay - invested) / needs
    power = 1.0 - tastes.risk_aversion
    utility = (
        nearly_log(math.log(c), power) if abs(power) < NEAR_LOG else c**power / power
    )
    if weight:
        utility += weight * invested**tastes.invest_curve
    return utility, invested


@kernel
def bisect_investment(
    outlay: float, needs: float, weight: float, tastes: Tastes
) -> float:
    """The i at which ω₁ ω₂ i^(ω₂ - 1) = u'((outlay - i) / φ) / φ, bisecting on log i."""
    high = math.log(outlay)
    low = high - 25.0
    scale = math.log(needs * weight * tastes.invest_curve)
    for _ in range(14):
        middle = (low + high) / 2
        log_c = math.log((outlay - math.exp(middle)) / needs)
        if scale + (tastes.invest_curve - 1.0) * middle > -tastes.risk_aversion * log_c:
            low = middle
        else:
            high = middle
    return math.exp((low + high) / 2)


def choose(first: Floats, second: Floats, scale: float) -> tuple[Floats, Floats]:
    """The logit's value, and its probability of the second option."""
    scale = max(scale, 1e-12)
    value = scale * np.logaddexp(first / scale, second / scale)
    return value, expit((second - first) / scale)


def effort_choice(
    loss: Floats, odds: Floats, eta: Floats, cost: Floats, p: Params
) -> tuple[Floats, Floats, Floats]:
    """Compare no effort with the root of the first-order condition: effort, p and p L + φ s."""
    ceiling = p.conception_ceiling
    floor = max(p.conception_floor, 1e-12)
    natural = np.maximum(ceiling * odds / (1 + odds), floor)
    ratio = cost / (eta * ceiling * np.maximum(loss, 1e-300))
    z = 0.5 - np.sqrt(np.maximum(0.25 - ratio, 0))
    root = np.clip(ceiling * z, floor, natural)
    effort = (logit(natural / ceiling) - logit(root / ceiling)) / eta
    pays = root * loss + cost * effort < natural * loss
    acts = (loss > 0) & (ratio < 0.25) if p.effort_at_root else pays
    effort = np.where(acts, effort, 0)
    birth = np.where(acts, root, natural)
    return effort, birth, birth * loss + cost * effort


def simulate_on_grid(p: Params, found: Choices, draw: Draws) -> Lives:
    """Draw each woman's life. Her assets are always a point of the grid."""
    quartile = np.arange(draw.n) % st.QUARTILES
    education = np.full(draw.n, st.HS)
    family, experience, point = np.zeros((3, draw.n), np.int64)
    recorded = ("married", "birth", "contraception", "work", "investment", "attended")
    lives: Lives = {name: np.zeros((st.PERIODS, draw.n)) for name in recorded}

    def hers(name: str, t: int, *work: Ints) -> Any:
        return found[name][t, quartile, education, family, experience, point, *work]

    def happens(name: str, t: int) -> Any:
        return draw(name, t) < hers(name, t)

    def after(change: dict[int, int], who: Any) -> Ints:
        return np.select(
            [who & (family == old) for old in change], [*change.values()], family
        )

    for t in range(st.PERIODS):
        if t <= st.period_of(p.last_fertile_age):
            education = education + happens("enter", t)
            lives["attended"][:, education == st.COLLEGE] = True
            family = after(WEDDINGS, happens("marry", t))
            s = st.States(
                np.full_like(quartile, t), quartile, education, family, experience
            )
            felt = hers("loss", t) + given.birth_shock(p, t) * logit(draw("taste", t))
            odds, eta, cost = (of(p, s) for of in MEANS_OF_CONTROL)
            effort, chance, _ = effort_choice(felt, odds, eta, cost, p)
            lives["contraception"][t] = st.IS_CHILDLESS[family] & (effort > 0)
            family = after(BIRTHS, draw("birth", t) < chance)
            education = education - happens("quit", t)
        work = happens("work", t).astype(int)
        lives["married"][t] = st.IS_MARRIED[family]
        lives["birth"][t] = st.HAS_NEWBORN[family]
        lives["work"][t] = work
        lives["investment"][t] = hers("invested", t, work)
        point = hers("saved", t, work)
        family = NEXT_FAMILY[family]
        experience = experience + work

    lives["asked"] = who_is_asked(lives["birth"], bool(p.use_after_birth))
    lives["quartile"] = quartile[None] + 1
    lives["education"] = np.broadcast_to(education, (st.PERIODS, draw.n))
    return lives

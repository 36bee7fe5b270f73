"""One quartile of the timing model and its five worked extensions, by recursion and grid search.

It shares only `primitives` with the package: no step, state space, EGM or forward pass. Every
function gives an array [VALUE and each count, assets], where a count is an expectation over the
rest of her life. So flows come from the backward pass here, and from the forward pass there.
"""

from functools import cache
from typing import NamedTuple

import numpy as np
from scipy.signal import fftconvolve
from scipy.special import expit

from fertmodel.models.timing import primitives as given
from fertmodel.models.timing import states as st

COUNTS = (
    "first_birth",
    "attendance",
    "abortion",
    "hardship",
    "divorce",
    "second_birth",
    "third_birth",
)
VALUE = 0
ASSETS = 900 * np.linspace(0, 1, 240) ** 2
LOSSES = np.linspace(-0.3, 0.3, 12_001)


class Woman(NamedTuple):
    t: int = 0
    education: int = st.HS
    married: bool = False
    wed_as_mother: bool = False
    divorced: bool = False
    children: int = 0
    newborn: bool = False
    experience: int = 0
    poor: bool = False
    owes: float = 0.0

    @property
    def studying(self):
        return (self.t, self.education) in ((0, st.HS), (1, st.COLLEGE))

    @property
    def family(self):
        name = "married" if self.married else "single"
        if self.married and self.wed_as_mother:
            name = "married_after_lone_birth"
        elif self.children and not self.newborn:
            name += "_mother"
        if self.newborn:
            name += "_newborn" if self.children == 1 else "_later_newborn"
        return st.FAMILIES.index(name)


def counted(name, result):
    return result + (np.array(("", *COUNTS)) == name)[:, None]


def plus(utility, result):
    return np.vstack([result[VALUE] + utility, result[1:]])


def lottery(chance, struck, spared):
    return chance * struck + (1 - chance) * spared


def logit(first, second, scale):
    result = lottery(expit((second[VALUE] - first[VALUE]) / scale), second, first)
    result[VALUE] = scale * np.logaddexp(first[VALUE] / scale, second[VALUE] / scale)
    return result


@cache
def searched_effort(odds, control, cost, floor, ceiling, shock):
    """At each of LOSSES, the least burden and its chance of a birth, averaged over the shock."""
    effort = np.linspace(0, 12, 601)
    chance = np.maximum(floor, ceiling * expit(np.log(odds) - control * effort))
    best = (LOSSES[:, None] * chance + cost * effort).argmin(axis=1)
    weights = expit(LOSSES / shock) * expit(-LOSSES / shock)
    known = LOSSES * chance[best] + cost * effort[best], chance[best]
    return [fftconvolve(each, weights / weights.sum(), "same") for each in known]


@cache
def utility_of_spending(needs, weight, rho, curve):
    """The best utility of consumption and investment, at each of many outlays."""
    outlay = np.geomspace(0.05, 3_000, 4_000)[:, None]
    share = np.linspace(0, 0.995, 600 if weight else 1)
    consumption = (1 - share) * outlay / needs
    best = (
        consumption ** (1 - rho) / (1 - rho) + weight * (share * outlay) ** curve
    ).max(axis=1)
    return outlay[:, 0], best


class Life:
    def __init__(self, p, quartile):
        self.p, self.quartile = p, quartile
        self.last_fertile, self.last_work = map(
            st.period_of, (p.last_fertile_age, p.last_work_age)
        )
        for stage in ("arrive", "spend", "school"):
            setattr(self, stage, cache(getattr(self, stage)))

    def at_14(self):
        return dict(zip(("value", *COUNTS), self.arrive(Woman())[:, 0], strict=True))

    def read(self, primitive, w):
        state = w.t, self.quartile, w.education, w.family, w.experience
        return primitive(self.p, st.States(*np.array(state)[:, None]))[..., 0]

    def arrive(self, w):
        if w.t == st.PERIODS:
            return np.zeros((1 + len(COUNTS), ASSETS.size))
        if "divorce_rate" in self.p and w.married:
            parted = self.enter(
                w._replace(married=False, wed_as_mother=False, divorced=True)
            )
            return lottery(
                self.p.divorce_rate, counted("divorce", parted), self.enter(w)
            )
        if "hardship_rate" in self.p and w.t <= 1 and not w.poor:
            struck = counted("hardship", self.enter(w._replace(poor=True)))
            return lottery(self.p.hardship_rate, struck, self.enter(w))
        return self.enter(w)

    def enter(self, w):
        if (w.t, w.education) != (1, st.HS):
            return self.marry(w)
        student = counted("attendance", self.marry(w._replace(education=st.COLLEGE)))
        return logit(
            self.marry(w),
            plus(self.read(given.entry_taste, w), student),
            self.p.shock_entry,
        )

    def marry(self, w):
        single = self.conceive(w)
        if w.married or w.studying or w.t > self.last_fertile:
            return single
        wife = self.conceive(w._replace(married=True, wed_as_mother=w.children > 0))
        best = np.where(wife[VALUE] > single[VALUE], wife, single)
        return lottery(self.read(given.meeting_rate, w), best, single)

    def conceive(self, w):
        p, none = self.p, self.school(w)
        if w.t > self.last_fertile or w.children >= p.get("most_children", 1):
            return none
        name = ("first_birth", "second_birth", "third_birth")[w.children]
        birth = counted(
            name, self.school(w._replace(children=w.children + 1, newborn=True))
        )
        if "abortion_cost" in p:
            ended = counted("abortion", self.school(w._replace(owes=p.abortion_price)))
            birth = logit(birth, plus(-p.abortion_cost, ended), p.abortion_shock)
        at_risk, shock = 1.0, p.shock_birth
        if w.children:
            taste = (p.second_taste, p.third_taste)[
                w.children - 1
            ] + p.later_taste_age * (w.t - 3)
            birth = plus(taste + p.get(f"later_taste_q{self.quartile + 1}", 0), birth)
            at_risk, shock = p.at_risk, p.later_shock

        means = [
            float(self.read(f, w))
            for f in (given.conception_odds, given.control, given.effort_cost)
        ]
        tables = searched_effort(
            *means, p.conception_floor, p.conception_ceiling, shock
        )
        burden, chance = (
            np.interp(none[VALUE] - birth[VALUE], LOSSES, each) for each in tables
        )
        result = lottery(chance, birth, none)
        result[VALUE] = none[VALUE] - burden
        return lottery(at_risk, result, none)

    def school(self, w):
        if not w.studying:
            return self.work(w)
        scale = self.p.shock_graduation if w.t else self.p.shock_school
        return logit(
            self.work(w), self.work(w._replace(education=w.education - 1)), scale
        )

    def work(self, w):
        home = self.spend(w, st.HOME)
        if w.studying or w.t > self.last_work:
            return home
        job = plus(self.read(given.work_taste, w), self.spend(w, st.WORK))
        return logit(home, job, self.p.shock_work)

    def spend(self, w, works):
        p = self.p
        income = self.read(given.income, w)[works] - w.owes
        income += 4 * p.get("alimony", 0) * (w.divorced and not w.married)
        income -= p.get("lost_help", 0) * (w.poor and w.studying)
        later = w._replace(t=w.t + 1, newborn=False, owes=0.0, poor=w.poor and w.t == 0)
        later = later._replace(
            experience=(w.experience + works) * (w.t < self.last_work)
        )
        if w.t >= self.last_fertile:
            later = later._replace(children=0)
        future = self.arrive(later)

        needs, weight = (
            float(self.read(f, w)) for f in (given.needs, given.invest_scale)
        )
        table = utility_of_spending(needs, weight, p.risk_aversion, p.invest_curve)
        outlay = (1 + p.interest) ** 4 * ASSETS[:, None] + income - ASSETS
        values = np.interp(outlay, *table, left=-np.inf) + p.discount**4 * future[VALUE]
        result = future[:, values.argmax(axis=1)]
        result[VALUE] = values.max(axis=1) + self.read(given.state_taste, w)
        return result

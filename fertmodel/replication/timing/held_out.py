"""Facts that our default was not fitted to, beside what it predicts."""

from functools import cache

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike
from scipy.optimize import brentq

from fertmodel import survey
from fertmodel._files import DATA
from fertmodel.display import plot, table
from fertmodel.models import timing
from fertmodel.models.timing.states import AGES, EDUCATIONS, YEARS
from fertmodel.replication.exhibits import Exhibit, Row, alone, builds
from fertmodel.replication.timing.shared import OURS, in_2016_dollars, outside, solved
from fertmodel.survey.measures import NO_BIRTH

WOMEN = 40_000
# The years of age that other studies cover. The model's births end at 41.
_KOST_BANDS = ((15, 17), (18, 19), (20, 24))
_TEENS = (15, 19)
_ADULTS = (20, 44)
_SPANISH_BANDS = ((14, 17), (18, 21), (22, 25), (26, 29), (30, 44))


@cache
def _lives() -> pd.DataFrame:
    return solved(OURS).simulate(WOMEN)


def _rows(frame: pd.DataFrame) -> list[Row]:
    pairs = zip(alone(frame["ours"]), frame["data"], strict=True)
    return [row._replace(note=f"The data: {data:.3g}") for row, data in pairs]


def _years_within(starts: ArrayLike, ages: tuple[int, int]) -> np.ndarray:
    """How many of the years of each period, which begins at `starts`, lie within these ages."""
    years = np.add.outer(np.asarray(starts), np.arange(YEARS))
    return ((years >= ages[0]) & (years <= ages[1])).sum(axis=1)


@builds("Held-out facts")
def facts() -> Exhibit:
    """Childlessness, single motherhood, another survey's unintended births, and investment."""
    sample = survey.load()
    lives = _lives()
    known = outside()
    births = lives[lives["birth"]]
    hazards = sample.mean("first_birth", by=["education", "at"], at=range(14, 42))
    childless = (1 - hazards).groupby("education", observed=True).prod()
    ever = (
        lives[lives["age"] == 38].groupby("education", observed=True)["mother"].mean()
    )
    married = sample.mean("married_at_birth", by="quartile", at=range(NO_BIRTH))
    wed = births.groupby("quartile")["married"].mean()
    cells = {}
    for level in EDUCATIONS:
        cells["childless at 41", level] = childless[level], 1 - ever[level]
    for q in wed.index:
        cells["single at first birth", f"q{q}"] = 1 - married[q], 1 - wed[q]
    for first, last in _KOST_BANDS:
        years = _years_within(births["age"], (first, last))
        ours = np.average(births["unintended"], weights=years)
        cells["unintended", f"{first} to {last}"] = (
            known[f"unintended_{first}_{last}"],
            ours,
        )
    data = timing.paper_moments()["data"]
    model = solved(OURS).moments()
    for level in EDUCATIONS[1:]:
        name = f"invest_ratio_{level}"
        cells["investment over dropouts'", level] = data[name], model[name]
    frame = pd.DataFrame(cells, ["data", "ours"]).T.rename_axis(["fact", "group"])
    note = f"Ours are mostly from {WOMEN:,} simulated lives."
    return Exhibit(table(frame, 2), _rows(frame), note)


def _at_54(married_share: pd.Series) -> pd.DataFrame:
    """Median income before tax, and assets, by quartile, if these shares of women were married.

    The model has no divorce, so too many of its women have a husband. We reweight them, which
    treats a divorced or widowed woman as one who never married.
    """
    women = _lives().query("age == 54")
    p = solved(OURS).params
    transfer = np.where(women["married"], p.transfer_married, p.transfer_single)
    taxed = np.maximum(women["income"] / YEARS - transfer, 0) / p.tax_level
    earned = taxed ** (1 / (1 - p.tax_progressivity))
    women = women.assign(income=earned + transfer, earned=earned)

    medians = {}
    for quartile, group in women.groupby("quartile"):
        wanted = married_share[quartile]
        has = group["married"].mean()
        weights = np.where(group["married"], wanted / has, (1 - wanted) / (1 - has))
        medians[quartile] = {"unweighted income": group["income"].median()}
        for name in ("income", "earned", "assets"):
            medians[quartile][name] = np.quantile(
                group[name], 0.5, weights=weights, method="inverted_cdf"
            )
    return pd.DataFrame(medians).T


@builds("Held-out money")
def money() -> Exhibit:
    """Earnings and assets by age, and family income and assets at 54 by quartile."""
    sample = survey.load()
    lives = _lives()
    known = outside()
    pay = lives[lives["work"]].groupby("age")["earnings"].mean().loc[18:54] / YEARS
    cells = sample.cells[sample.cells["measure"] == "earnings"]
    reported = [cells[cells["at"].between(age, age + YEARS - 1)] for age in pay.index]
    earned = [sums["total"].sum() / sums["weight"].sum() / 1000 for sums in reported]

    bands = {
        "under_35": (22, 30),
        "35_44": (38, 42),
        "45_54": (46, 50),
        "55_64": (58, 62),
    }
    saved = [
        lives["assets"][lives["age"].between(*ages)].median() for ages in bands.values()
    ]
    worth = [known[f"net_worth_{band}"] for band in bands]

    wealth = pd.read_csv(DATA / "timing" / "wealth.csv").set_axis(pd.RangeIndex(1, 5))
    older = _at_54(wealth["married_share"])

    def beside_data(data: ArrayLike, ours: ArrayLike) -> pd.DataFrame:
        return pd.DataFrame({"data": data, "ours": ours})

    panels = {
        "Earnings of working women": beside_data(earned, pay),
        "Median assets": beside_data(worth, saved).set_axis([30, 40, 50, 60]),
        "Median family income at 54": beside_data(
            wealth["income_median"], older["income"]
        ),
        "Median assets at 54": beside_data(wealth["wealth_median"], older["assets"]),
    }
    across = {title: "Ability quartile" if "54" in title else "Age" for title in panels}
    units = {
        title: "$1,000" if "assets" in title else "$1,000 a year" for title in panels
    }
    chart = plot(panels, x=across, y=units)
    lowest = older.loc[1]
    note = (
        f"In the lowest quartile {wealth['married_share'][1]:.0%} were married. Our median income "
        f"there is ${lowest['income']:.0f},000 at that share, ${lowest['earned']:.0f},000 without "
        f"the model's transfer, and ${lowest['unweighted income']:.0f},000 with no reweighting."
    )
    return Exhibit(chart, _rows(pd.concat(panels)), note)


def _on_impact(
    before: timing.Solution, changed: timing.Params, ages: tuple[int, int]
) -> float:
    """The percent change in first births at these ages, among the baseline's childless women."""
    keys = [("birth", period) for period in before.solved.contraception]
    years = _years_within(AGES[: len(keys)], ages)

    def births(solution: timing.Solution) -> float:
        by_period = []
        for key in keys:
            chance = solution.solved.decisions[key].chance[:, 0]
            by_period.append((before.women.facing[key] * chance).sum())
        return years @ by_period

    return 100 * (births(timing.solve(changed)) / births(before) - 1)


def _spanish_bonus(before: timing.Solution) -> pd.Series:
    """What Spain's bonus does to first births in each band of ages, and at Spain's mix of ages."""
    bonus = before.params.replace(birth_bonus=in_2016_dollars("bonus_size"))
    rises = {
        f"at {a} to {b}": _on_impact(before, bonus, (a, b)) for a, b in _SPANISH_BANDS
    }
    births = [outside()[f"spain_births_{first}"] for first, _ in _SPANISH_BANDS]
    return pd.Series(
        {"weighted": np.average(list(rises.values()), weights=births), **rises}
    )


@builds("Held-out responses")
def responses() -> Exhibit:
    """A birth bonus, two programmes of clinics and a grant to pupils, beside their evaluations."""
    before = solved(OURS)
    known = outside()
    p = before.params

    def clinics(fall: float, to_age: int) -> timing.Params:
        def gain(size: float) -> timing.Params:
            return timing.with_policy(p, clinic_gain=size, to_age=to_age)

        return gain(
            brentq(
                lambda size: _on_impact(before, gain(size), _TEENS) + fall,
                0,
                1,
                xtol=1e-6,
            )
        )

    spain = "Spain's bonus: births, %"
    rises = _spanish_bonus(before)
    colorado = clinics(known["colorado_teen_births"], 21)
    dropout = timing.compare(p, colorado)["percent_change"]
    adults = _on_impact(before, clinics(known["medicaid_teen_births"], 41), _ADULTS)
    granted = before.outcomes() - timing.solve(p.replace(pupil_grant=1)).outcomes()
    england = "England's pupil grant: stay on, points"
    stay = 100 * granted["q1"]["dropout"]
    cells = {
        (spain, "as it began"): (known["bonus_births_introduced"], rises["weighted"]),
        (spain, "as it ended"): (known["bonus_births_cancelled"], rises["weighted"]),
        ("Clinics", "Colorado: dropout, %"): (
            -known["colorado_dropout"],
            dropout["dropout"],
        ),
        ("Clinics", "Medicaid: adult births, %"): (
            -known["medicaid_adult_births"],
            adults,
        ),
        (england, "national"): (known["pupil_grant_national"], stay),
        (england, "pilot"): (known["pupil_grant_pilot"], stay),
    }
    frame = pd.DataFrame(cells, ["data", "ours"]).T.rename_axis(["programme", "study"])
    by_age = ", ".join(
        f"{rise:.1f}% {band}" for band, rise in rises.drop("weighted").items()
    )
    return Exhibit(
        table(frame, 1), _rows(frame), f"Our births rise with the bonus by {by_age}."
    )

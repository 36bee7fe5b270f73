"""Facts that `preferred` was not fitted to, beside what it predicts."""

from collections.abc import Iterable
from functools import cache

import numpy as np
import pandas as pd
from scipy.optimize import brentq

from fertmodel import survey
from fertmodel._files import DATA
from fertmodel.display import plot, table
from fertmodel.models import timing
from fertmodel.models.timing.workings import EDUCATIONS, YEARS
from fertmodel.replication.exhibits import Exhibit, Row, alone, builds
from fertmodel.replication.timing.shared import OURS, outside, solved
from fertmodel.survey.measures import NO_BIRTH
from fertmodel.survey.sample import prices

WOMEN = 40_000


@cache
def _lives() -> pd.DataFrame:
    return solved(OURS).simulate(WOMEN)


def _rows(frame: pd.DataFrame) -> list[Row]:
    pairs = zip(alone(frame["ours"]), frame["data"], strict=True)
    return [row._replace(note=f"The data: {data:.3g}") for row, data in pairs]


@builds("Held-out facts")
def facts() -> Exhibit:
    sample, lives, known = survey.load(), _lives(), outside()
    births = lives[lives["birth"]]
    hazards = sample.mean("first_birth", by=["education", "at"], at=range(14, 42))
    childless = (1 - hazards).groupby("education", observed=True).prod()
    ever = lives[lives["age"] == 38].groupby("education", observed=True)["mother"].mean()
    married = sample.mean("married_at_birth", by="quartile", at=range(NO_BIRTH))
    wed = births.groupby("quartile")["married"].mean()
    unintended = births.groupby("age")["unintended"].mean()
    ratios = timing.paper_moments()["data"].filter(like="invest"), solved(OURS).moments()
    cells = {
        **{("childless at 41", e): (childless[e], 1 - ever[e]) for e in EDUCATIONS},
        **{("single at first birth", f"q{q}"): (1 - married[q], 1 - wed[q]) for q in wed.index},
        ("unintended", "14 to 17"): (known["unintended_15_17"], unintended[14]),
        ("unintended", "18 to 21"): (known["unintended_18_19"], unintended[18]),
        ("unintended", "22 to 25"): (known["unintended_20_24"], unintended[22]),
        ("unintended", "all ages"): (known["unintended_all"], births["unintended"].mean()),
        **{
            ("investment over dropouts'", e): tuple(m[f"invest_ratio_{e}"] for m in ratios)
            for e in EDUCATIONS[1:]
        },
    }
    frame = pd.DataFrame(cells, ["data", "ours"]).T.rename_axis(["fact", "group"])
    note = f"Ours are mostly from {WOMEN:,} simulated lives."
    return Exhibit(table(frame, 2), _rows(frame), note)


@builds("Held-out money")
def money() -> Exhibit:
    sample, lives, known = survey.load(), _lives(), outside()
    wealth = pd.read_csv(DATA / "timing" / "wealth.csv").set_axis(pd.RangeIndex(1, 5))
    pay = lives[lives["work"]].groupby("age")["earnings"].mean().loc[18:54] / YEARS
    cells = sample.cells[sample.cells["measure"] == "earnings"]
    reported = [cells[cells["at"].between(age, age + YEARS - 1)] for age in pay.index]
    bands = {"under_35": (22, 30), "35_44": (38, 42), "45_54": (46, 50), "55_64": (58, 62)}
    saved = [lives["assets"][lives["age"].between(*ages)].median() for ages in bands.values()]
    older, p = lives[lives["age"] == 54], solved(OURS).params
    transfer = np.where(older["married"], p.transfer_married, p.transfer_single)
    taxed = np.maximum(older["income"] / YEARS - transfer, 0) / p.tax_level
    older = older.assign(before_tax=taxed ** (1 / (1 - p.tax_progressivity)) + transfer)
    medians = older.groupby("quartile")[["before_tax", "assets"]].median()
    earned = [sums["total"].sum() / sums["weight"].sum() / 1000 for sums in reported]
    worth = [known[f"net_worth_{band}"] for band in bands]
    pairs: dict[str, tuple[Iterable[float], pd.Series]] = {
        "Earnings of working women": (earned, pay),
        "Median assets": (worth, pd.Series(saved, [30, 40, 50, 60])),
        "Median family income at 54": (wealth["income_median"], medians["before_tax"]),
        "Median assets at 54": (wealth["wealth_median"], medians["assets"]),
    }
    panels = {
        title: pd.DataFrame({"data": list(data), "ours": ours.to_numpy()}, ours.index)
        for title, (data, ours) in pairs.items()
    }
    chart = plot(
        panels,
        x={title: "Ability quartile" if "54" in title else "Age" for title in panels},
        y={title: "$1,000" + " a year" * ("assets" not in title) for title in panels},
    )
    return Exhibit(chart, _rows(pd.concat(panels)))


def _on_impact(changed: timing.Params, ages: range) -> float:
    """The percent change in first births at some ages, among the baseline's childless women."""
    before, after = solved(OURS).women.facing, timing.solve(changed).solved.chance
    keys = [("birth", (age - 14) // YEARS) for age in ages]
    chances = solved(OURS).solved.chance, after
    births = [sum((before[key] * chance[key]).sum() for key in keys) for chance in chances]
    return 100 * (births[1] / births[0] - 1)


@builds("Held-out responses")
def responses() -> Exhibit:
    p, known, teens = solved(OURS).params, outside(), range(14, 15)
    cpi = prices()

    def clinics(fall: float, to_age: int) -> timing.Params:
        def gain(size: float) -> timing.Params:
            return timing.with_policy(p, clinic_gain=size, to_age=to_age)

        return gain(brentq(lambda size: _on_impact(gain(size), teens) + fall, 0, 1, xtol=1e-6))

    bonus = p.replace(birth_bonus=known["bonus_size"] * cpi[2016] / cpi[2010])
    births = _on_impact(bonus, range(14, 39, YEARS))
    dropout = timing.compare(p, clinics(known["colorado_teen_births"], 21))["percent_change"]
    adults = _on_impact(clinics(known["medicaid_teen_births"], 41), range(22, 39, YEARS))
    granted = solved(OURS).outcomes() - timing.solve(p.replace(pupil_grant=1)).outcomes()
    england, stay = "England's pupil grant: stay on, points", 100 * granted["q1"]["dropout"]
    cells = {
        ("Spain's bonus: births, %", "as it began"): (known["bonus_births_introduced"], births),
        ("Spain's bonus: births, %", "as it ended"): (known["bonus_births_cancelled"], births),
        ("Clinics", "Colorado: dropout, %"): (-known["colorado_dropout"], dropout["dropout"]),
        ("Clinics", "Medicaid: adult births, %"): (-known["medicaid_adult_births"], adults),
        (england, "national"): (known["pupil_grant_national"], stay),
        (england, "pilot"): (known["pupil_grant_pilot"], stay),
    }
    frame = pd.DataFrame(cells, ["data", "ours"]).T.rename_axis(["programme", "study"])
    return Exhibit(table(frame, 1), _rows(frame))

"""What each woman adds to each cell of the aggregates.

A cell is a measure, a quartile, a level of schooling and a value of `at`, which is her age
unless MEASURES says otherwise.
"""

from collections.abc import Iterator
from itertools import chain

import numpy as np
import pandas as pd

from fertmodel.survey import panel
from fertmodel.survey.sample import LEAST_EARNINGS, Sample

NO_BIRTH = 99  # the age at first birth of a woman who has none, as in the paper
ALL = -1  # a key by which a cell is not split, or which the files do not give
# Where each level of schooling starts.
GRADES = {0: "dropout", 12: "hs", 13: "hs", 16: "college"}
KEYS = ["measure", "quartile", "grade", "at"]
FIRST_AGE = 14
PERIOD = 4  # the model's periods are 14 to 17, 18 to 21, and so on
FEWEST_WOMEN = 5  # in a cell that sums earnings, so that none gives away one woman's

_FAMILY_AGES = np.arange(14, 46)
_WORK_AGES = np.arange(14, 66)
_BY_BIRTH = "; at is her age at first birth, or 99"
MEASURES = {
    "mother": "has had a child, among all women",
    "first_birth": "has her first child, among childless women still in the survey",
    "married": "has married, among women still in the survey",
    "married_if_ever": "has married, among women who ever do",
    "employed": "is employed, among women whose status is known",
    "employed_with_leavers": "is employed, with those who left the survey counted as not",
    "experience": "years employed so far, with those who left the survey kept at their last",
    "employed_reported": "is employed, among women still followed; an unreported year is not",
    "experience_reported": "years employed so far by that count, among women still followed",
    "employed_in_panel": "is employed by that count, among all whom the survey did not drop",
    "mother_in_panel": "has had a child, among all whom the survey did not drop",
    "earnings": "annual earnings of the employed, in 2016 dollars",
    "growth": "log earnings less those of her first year employed; at is the years employed since",
    "annual_growth": "annual change in log earnings between reports; at is zero",
    "gap_growth": "change in log earnings over a gap in employment; at is its length in years",
    "years_out": "years not employed in the five after a first birth; at is zero",
    "women": "one for each woman; at is zero",
    "first_birth_age": "age at first birth" + _BY_BIRTH,
    "children": "number of children; at is zero",
    "attended": "attended college at 18 to 22" + _BY_BIRTH,
    "graduated": "has a degree, among those who attended" + _BY_BIRTH,
    "married_at_conception": "was married six months before her first birth"
    + _BY_BIRTH,
    "married_at_birth": "was married at her first birth" + _BY_BIRTH,
    "employed_at_birth": "is employed in the four-year period of her first birth"
    + _BY_BIRTH,
    "single_mother_marries": "ever marries, among those single at first conception"
    + _BY_BIRTH,
    "other_marries": "ever marries, among all other women; at is zero",
    "single_mother_husband": "husband's earnings after a first conception while single; at is "
    "the start of her age group at that birth: 14, 18, 22 or 30",
    "married_mother_husband": "the same after a first conception while married",
}
_BY_QUARTILE = (
    "experience",
    "experience_reported",
    "mother_in_panel",
    "earnings",
    "growth",
    "annual_growth",
    "gap_growth",
    "years_out",
)
_BY_SCHOOLING = ("employed_reported", "single_mother_husband", "married_mother_husband")

Measured = tuple[str, pd.DataFrame]  # a measure, and its rows of id, at and value


def observations(sample: Sample) -> pd.DataFrame:
    """A row for each observation: its cell's KEYS, its `value`, and the `woman`'s position."""
    women = sample.women
    quartile = women["quartile"].fillna(ALL).to_numpy(int)
    level = _start_of_band(women["grade"], [*GRADES, np.inf])
    stated = (
        women["education"].map({"dropout": 0, "hs": 12, "college": 16}).astype(float)
    )
    grade = (
        level.where(level.map(GRADES) == women["education"], stated)
        .fillna(ALL)
        .to_numpy(int)
    )

    parts = []
    kinds = (
        _lives(women),
        _family(women),
        _work(sample),
        panel.measured(sample),
        _pay(sample),
    )
    for measure, rows in chain(*kinds):
        rows = rows.dropna()
        woman = women.index.get_indexer(rows["id"])
        pooled = np.full(len(rows), ALL)
        columns = {
            "measure": pd.Categorical([measure], list(MEASURES)).repeat(len(rows)),
            "quartile": pooled if measure in _BY_SCHOOLING else quartile[woman],
            "grade": pooled if measure in _BY_QUARTILE else grade[woman],
            "at": rows["at"].to_numpy(int),
            "woman": woman,
            "value": rows["value"].to_numpy(float),
        }
        part = pd.DataFrame(columns)
        if measure in (*_BY_QUARTILE, *_BY_SCHOOLING):
            behind = part.groupby(KEYS[1:])["woman"].transform("nunique")
            part = part[behind >= FEWEST_WOMEN]
        parts.append(part)
    return pd.concat(parts, ignore_index=True)


def single_at_conception(women: pd.DataFrame) -> pd.Series:
    """One for a single mother and zero for a married one. Lacking months, we go by the birth."""
    months_known = women["married_at_conception"].notna().any()
    return (
        1 - women["married_at_conception" if months_known else "married_before_birth"]
    )


def _start_of_band(values: pd.Series, edges: list[float]) -> pd.Series:
    return pd.cut(values, edges, right=False, labels=edges[:-1]).astype(float)


def _rows(
    ids: pd.Index | pd.Series, at: pd.Series | int, value: pd.Series | float
) -> pd.DataFrame:
    return pd.DataFrame({"id": ids, "at": at, "value": value})


def _by_age(
    ids: pd.Index, ages: np.ndarray, values: np.ndarray, counted: np.ndarray
) -> pd.DataFrame:
    woman, age = np.nonzero(counted)
    return pd.DataFrame(
        {"id": ids[woman], "at": ages[age], "value": values[woman, age]}
    )


def _lives(women: pd.DataFrame) -> Iterator[Measured]:
    """Measures with one value for each woman."""
    ids = women.index
    single = single_at_conception(women)
    birth = women["first_birth_age"].mask(women["mother"] == 0, NO_BIRTH)
    graduate = (women["education"] == "college").where(women["education"].notna())
    yield "women", _rows(ids, 0, 1.0)
    yield "first_birth_age", _rows(ids, birth, birth)
    yield "children", _rows(ids, 0, women["children"])
    yield "attended", _rows(ids, birth.fillna(ALL), women["attended"])
    yield (
        "graduated",
        _rows(ids, birth.fillna(ALL), graduate.where(women["attended"] == 1)),
    )
    yield "married_at_conception", _rows(ids, birth, women["married_at_conception"])
    yield "married_at_birth", _rows(ids, birth, women["married_before_birth"])
    yield (
        "single_mother_marries",
        _rows(ids, birth, women["ever_married"].where(single == 1)),
    )
    if single.notna().any():
        yield "other_marries", _rows(ids, 0, women["ever_married"].where(single != 1))


def _family(women: pd.DataFrame) -> Iterator[Measured]:
    """Shares by age, among the women old enough to have reached that age when the files end."""

    def column(name: str) -> np.ndarray:
        return women[name].to_numpy(float)[:, None]

    ages = _FAMILY_AGES
    year = column("birth_year") + _FAMILY_AGES
    dated = (column("mother") == 0) | (column("first_birth_age") > 0)
    mother = column("first_birth_age") <= ages
    yield (
        "mother",
        _by_age(women.index, ages, mother, dated & ~(year > column("births_until"))),
    )
    followed = ~(year > column("births_until")) & ~(year >= column("last_interview"))
    at_risk = (
        dated & followed & ~(np.maximum(column("first_birth_age"), ages[0]) < ages)
    )
    yield "first_birth", _by_age(women.index, ages, mother, at_risk)

    married = column("first_marriage_age") <= ages
    old_enough = ~(year > column("marriages_until"))
    marries = column("first_marriage_age") > 0
    yield "married_if_ever", _by_age(women.index, ages, married, marries & old_enough)
    present = (marries | (column("ever_married") == 0)) & ~(
        year > column("last_interview")
    )
    yield "married", _by_age(women.index, ages, married, present & old_enough)


def _work(sample: Sample) -> Iterator[Measured]:
    """Employment where it is known, and with every woman given a row in every year."""
    women = sample.women
    years = sample.years[sample.years["age"].isin(_WORK_AGES)]
    yield "employed", _rows(years["id"], years["age"], years["employed"])
    calendar = women["birth_year"].to_numpy(float)[:, None] + _WORK_AGES
    for measure, name in (
        ("employed_with_leavers", "employed"),
        ("experience", "experience"),
    ):
        wide = years.pivot(index="id", columns="age", values=name)
        wide = wide.reindex(index=women.index, columns=_WORK_AGES).astype(float)
        wide = wide.ffill(axis=1) if name == "experience" else wide
        covered = np.isin(calendar, years.loc[years[name].notna(), "year"].unique())
        yield (
            measure,
            _by_age(women.index, _WORK_AGES, wide.fillna(0).to_numpy(), covered),
        )

    at_birth = years["id"].map(women["first_birth_age"])
    same_period = (years["age"] - FIRST_AGE) // PERIOD == (
        at_birth - FIRST_AGE
    ) // PERIOD
    yield (
        "employed_at_birth",
        _rows(years["id"], at_birth, years["employed"].where(same_period)),
    )

    birth_year = (
        (women["birth_year"] + women["first_birth_age"]).reindex(years["id"]).to_numpy()
    )
    after = years[(years["year"] - birth_year).between(1, 5)].groupby("id")["employed"]
    out = (5 - after.sum()).where(after.count() == 5)
    yield "years_out", _rows(out.index, 0, out)


def _pay(sample: Sample) -> Iterator[Measured]:
    """Earnings and their growth. Interpolated years count as employment, never as earnings."""
    women = sample.women
    years = sample.years
    jobs = years[years["employed"] == 1]
    reported = jobs["earnings"].where((jobs["observed"] == 1) & (jobs["earnings"] > 0))
    ids = jobs["id"]
    log = pd.Series(np.log(reported))
    yield "earnings", _rows(ids, jobs["age"], reported)
    first = log.where(jobs["experience"] == 1).groupby(ids).transform("first")
    yield "growth", _rows(ids, jobs["experience"] - 1, log - first)

    steps = jobs[["year", "experience"]].assign(log=log).dropna().groupby(ids).diff()
    ids = ids[steps.index]
    gap = steps["year"] - steps["experience"]
    yield "annual_growth", _rows(ids, 0, (steps["log"] / steps["year"]).where(gap == 0))
    yield (
        "gap_growth",
        _rows(ids, gap, steps["log"].where((gap > 0) & (steps["experience"] <= 2))),
    )

    wives = husband_years(years)
    at = wives["id"].map(
        _start_of_band(women["first_birth_age"], [14, 18, 22, 30, NO_BIRTH])
    )
    single = wives["id"].map(single_at_conception(women))
    his = wives["husband_earnings"]
    yield "single_mother_husband", _rows(wives["id"], at, his.where(single == 1))
    yield "married_mother_husband", _rows(wives["id"], at, his.where(single == 0))


def husband_years(years: pd.DataFrame) -> pd.DataFrame:
    """The years in which she is married and he earns enough to count as employed (B.1)."""
    return years[(years["married"] == 1) & (years["husband_earnings"] > LEAST_EARNINGS)]

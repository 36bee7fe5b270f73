"""Appendix A: from NLS's variables and codes to a sample of women and their years."""

import numpy as np
import pandas as pd

from fertmodel._errors import InputError
from fertmodel.survey import sample
from fertmodel.survey.answers import (
    EMPTY,
    NEVER_MARRIED,
    NEVER_MARRIED_MOTHER,
    NO_CHILD,
    NOT_INTERVIEWED,
    VALID_SKIP,
    Answers,
    restore_codes,
)
from fertmodel.survey.sample import MOST_EARNINGS, YEARS, Report, Sample, prices
from fertmodel.survey.variables import catalogue

FEMALE = 2
UNGRADED = 95
COLLEGE_AGES = (18, 22)
# The codes of marital status for those married now, and the first for those ever married.
_MARRIED = {"NLSY79": (2,), "NLSY97": (3, 4)}

_NEEDED_FOR = {
    "ability quartiles": ("score",),
    "ages": ("age_1979", "birth_year"),
    "education and college attendance": ("grade", "grade_ever"),
    "births by calendar year": ("first_birth_year",),
    "the number of children": ("children",),
    "marriage": (
        "first_marriage_age",
        "married_first",
        "months_married",
        "marital_status",
    ),
    "employment, experience and earnings": (
        "weeks",
        "hours",
        "any_earnings",
        "earnings",
    ),
    "the paper's count of employment and experience": ("subsample",),
    "husbands' earnings": ("husband_earnings",),
    "survey weights": ("weight",),
}


def from_downloads(cohort: str, people: pd.DataFrame, report: Report) -> Sample:
    """Build what the variables allow, and note in the report those that would add to it."""
    people = restore_codes(people, cohort, report)
    answers = Answers(cohort, people)
    if "sex" not in answers:
        raise InputError(
            f"cannot tell who is a woman: add {answers.lacking('sex')[0]} (sex)"
        )
    if not (female := answers.once("sex") == FEMALE).any():
        raise InputError(
            f"there are no women among the {len(people):,} people in the files"
        )
    report.steps.append(("people in the files", 0, len(people)))
    answers = Answers(cohort, report.keep(people, female, "not a woman"))
    for purpose, variables in _NEEDED_FOR.items():
        if lacking := [r for variable in variables for r in answers.lacking(variable)]:
            report.missing[purpose] = lacking

    born = _birth_year(answers, report)
    births = _births(answers, born, report)
    women = pd.DataFrame(
        {
            "birth_year": born,
            "score": answers.once("score") / 1000,  # three implied decimals
            "weight": answers.once("weight") / 100,  # two
            "children": answers.once("children"),
            "subsample": answers.once("subsample"),
            "last_interview": _last_interview(answers),
            **_schooling(answers, born),
            **births,
            **_marriage(answers, born, births.get("mother", np.nan)),
        }
    )
    women = sample.select_women(women, report)
    years = _years(
        Answers(cohort, people.loc[women.index]), women["birth_year"], report
    )
    return Sample(cohort, women, years, report)


def _birth_year(answers: Answers, report: Report) -> pd.Series:
    """For NLSY79 the paper counts back from the age at the first interview (A.2)."""
    reported = answers.once("birth_year")
    reported = reported.where(reported > 100, 1900 + reported)
    if (
        answers.cohort == "NLSY79"
        and "birth_year" in answers
        and "age_1979" not in answers
    ):
        report.notes.append(
            "Ages use the reported birth year; the paper uses the age in 1979."
        )
    return (1979 - answers.once("age_1979")).fillna(reported)


def _last_interview(answers: Answers) -> pd.Series:
    rounds = pd.to_numeric(answers.listed["round"], errors="coerce").dropna()
    rounds = rounds[answers.listed.loc[rounds.index, "year"].notna()]
    answered = answers.people[rounds.index] > NOT_INTERVIEWED
    return (answered * rounds).where(answered).max(axis=1).astype(float)


def _schooling(answers: Answers, born: pd.Series) -> dict[str, pd.Series]:
    """The highest grade, and whether she reported one above 12 at ages 18 to 22 (A.5)."""
    grades = answers.yearly("grade")
    ever = answers.once("grade_ever")
    grades = grades.mask(grades == UNGRADED)
    ever = ever.mask(ever == UNGRADED)
    if answers.cohort == "NLSY79" or "grade_ever" not in answers:
        ever = pd.concat([grades, ever], axis=1).max(axis=1)
    youngest, oldest = COLLEGE_AGES
    age = grades.columns.to_numpy() - born.to_numpy()[:, None]
    attended = (
        ((grades > 12) & (age >= youngest) & (age <= oldest)).any(axis=1).astype(float)
    )
    # A no means little unless the files have the round in which she turned 22.
    return {
        "grade": ever,
        "attended": attended.where((born + oldest).isin(grades.columns)),
    }


def _births(
    answers: Answers, born: pd.Series, report: Report
) -> dict[str, pd.Series | float]:
    """The age at first birth is a difference of calendar years where the files allow (A.6)."""
    if "first_birth_year" in answers:
        codes = answers.coded("first_birth_year")
        year = answers.yearly("first_birth_year").min(axis=1)
        undated = ((codes < 0) & (codes > VALID_SKIP)).any(axis=1)
        undated |= (answers.once("children") > 0) & (codes.max(axis=1) <= VALID_SKIP)
        mother = year.notna() | undated
        mother = mother.astype(float).where(mother | (codes > EMPTY).any(axis=1))
        report.notes.append(
            "Age at first birth is the child's birth year less the mother's."
        )
        until = max(codes.columns) or np.nan  # a cross-round variable has no last round
        return {"mother": mother, "first_birth_age": year - born, "births_until": until}
    if "first_birth_age" in answers:
        age = answers.once("first_birth_age")
        code = answers.code("first_birth_age")
        report.notes.append(
            "Age at first birth is NLS's own, in completed years. The paper's is a difference of "
            "calendar years, and gives more births at 14-17."
        )
        mother = (code != NO_CHILD).astype(float).where(code.notna())
        return {"mother": mother, "first_birth_age": age}
    return {}


def _marriage(
    answers: Answers, born: pd.Series, mother: pd.Series | float
) -> dict[str, pd.Series | float]:
    """NLS's age at first marriage, or else her age when she first reported one (A.7)."""
    status = answers.yearly("marital_status")
    rounds = answers.years_asked("marital_status")
    ever = status >= min(_MARRIED[answers.cohort])
    unbroken = [
        year for at, year in enumerate(rounds) if set(rounds[: at + 1]) <= set(status)
    ]
    first_seen = (
        (ever[unbroken] * unbroken).where(ever[unbroken]).min(axis=1).astype(float)
    )
    age = answers.once("first_marriage_age").fillna(first_seen - born)
    dated = "first_marriage_age" in answers
    wed = age.notna() | ever[list(status) if dated else unbroken].any(axis=1)
    single = answers.code("first_marriage_age") == NEVER_MARRIED
    order = answers.code("married_first")
    order = order.mask((order == EMPTY) & single & (mother == 1), NEVER_MARRIED_MOTHER)
    before = order.map({1: 1.0, 0: 0.0, NEVER_MARRIED_MOTHER: 0.0})
    known = wed | single | status[unbroken].notna().any(axis=1)
    at_conception = sample.married_at_conception(before, answers.once("months_married"))
    return {
        "first_marriage_age": age,
        "ever_married": wed.astype(float).where(known),
        "marriages_until": np.nan if dated else max(unbroken, default=np.nan),
        "married_before_birth": before,
        "married_at_conception": at_conception
        if "months_married" in answers
        else np.nan,
    }


def _years(answers: Answers, born: pd.Series, report: Report) -> pd.DataFrame:
    """Her years from the first to the last with an answer, and the gaps interpolated (A.8).

    Weeks, hours and earnings stand in the year that they describe, the one before the interview.
    So does the marital status given at that interview.
    """
    cpi = prices()
    asked = answers.years_asked("weeks") + answers.years_asked("earnings")
    span = pd.RangeIndex(min(asked), max(asked) + 1)
    weeks, hours, earnings, any_earnings = (
        answers.yearly(name).reindex(columns=span)
        for name in ("weeks", "hours", "earnings", "any_earnings")
    )
    his = answers.coded("husband_earnings").replace(VALID_SKIP, 0).reindex(columns=span)
    status = answers.yearly("marital_status").rename(columns=lambda year: year - 1)
    status = status.reindex(columns=span)
    deflator = cpi[2016] / cpi.reindex(span)

    earnings = earnings.mask(any_earnings == 0, 0) * deflator
    earnings = _credible(earnings, "earnings", answers, report)
    his = _credible(his.where(his >= 0) * deflator, "husband_earnings", answers, report)
    worked = hours.fillna(weeks)
    if answers.cohort == "NLSY79":  # the paper's two checks of earnings against hours
        earnings = earnings.mask((worked > 0) & (earnings == 0))
        earnings = earnings.mask((worked == 0) & earnings.notna(), 0)
    observed = earnings.notna() if "earnings" in answers else weeks.notna()
    answered = weeks.notna() | earnings.notna() | status.notna()
    earnings = earnings.mask(earnings.isna() & (worked == 0), 0)
    wide = {
        "observed": observed.astype(float),
        "weeks": _interpolated(weeks, answers.covered("weeks")),
        "hours": _interpolated(hours, answers.covered("hours")),
        "earnings": _interpolated(earnings, answers.covered("earnings")),
        "married": status.isin(_MARRIED[answers.cohort])
        .astype(float)
        .where(status.notna()),
        "husband_earnings": his,
    }
    inside = (
        answered.cummax(axis=1) & answered.iloc[:, ::-1].cummax(axis=1).iloc[:, ::-1]
    )
    woman, year = np.nonzero(inside.to_numpy())
    years = pd.DataFrame(
        {name: frame.to_numpy(float)[woman, year] for name, frame in wide.items()}
    )
    years = years.assign(id=born.index[woman], year=span[year], imputed=0.0)
    years["age"] = years["year"] - born.to_numpy()[woman]

    covered = answers.covered("weeks") & answers.covered("earnings")
    years["employed"] = sample.employment(years).where(years["year"].isin(covered))
    first_gap = min(set(range(span.start, span.stop + 1)) - covered)
    years["experience"] = sample.experience(years).where(years["year"] < first_gap)
    if covered and max(covered) > first_gap:
        report.notes.append(
            f"Calendar years with employment: {len(covered)}. Experience needs every year, so it "
            f"is unknown from {first_gap}."
        )
    if lone := sorted(set(answers.coded("earnings")) - set(answers.coded("weeks"))):
        report.notes.append(
            f"Earnings without weeks worked give no employment: {', '.join(map(str, lone))}."
        )
    if covered - answers.covered("hours"):
        report.notes.append(
            "Where the files lack hours, employment rests on weeks and earnings."
        )
    return years[list(YEARS)]


def _reference(listed: pd.DataFrame, variable: str, year: int) -> str:
    """The reference number of a variable's first entry for a year."""
    return listed.index[(listed["variable"] == variable) & (listed["year"] == year)][0]


def _credible(
    amounts: pd.DataFrame, variable: str, answers: Answers, report: Report
) -> pd.DataFrame:
    """Earnings by year, with those above MOST_EARNINGS as unknown. The report names each round."""
    wild = amounts > MOST_EARNINGS
    listed = catalogue(answers.cohort)
    for year in amounts.columns[wild.any()]:
        best = _reference(listed, variable, year)
        given = _reference(answers.listed, variable, year)
        note = (
            f"Values of {given} over ${MOST_EARNINGS:,} in 2016 dollars, taken as unknown: "
            f"{wild[year].sum():,}."
        )
        if best != given:
            note += (
                f" It has NLS's unrevised top codes; the revised variable is {best}."
            )
            report.missing.setdefault("revised top codes", []).append(best)
        report.notes.append(note)
    return amounts.mask(wild)


def _interpolated(values: pd.DataFrame, covered: set[int]) -> pd.DataFrame:
    """Fill a woman's gaps with straight lines, but not across rounds that the files lack."""
    known = values.to_numpy(float)
    years = values.columns.to_numpy()
    # A missing round stops with NaN.
    stops = ~np.isnan(known) | ~values.columns.isin(covered)
    place = np.arange(len(years))
    last = len(years) - 1
    before = np.maximum.accumulate(np.where(stops, place, 0), axis=1)
    backwards = np.where(stops, place, last)[:, ::-1]
    after = np.minimum.accumulate(backwards, axis=1)[:, ::-1]
    low, high = (np.take_along_axis(known, ends, axis=1) for ends in (before, after))
    line = low + (high - low) * (place - before) / np.maximum(after - before, 1)
    return pd.DataFrame(
        np.where(values.columns.isin(covered), line, np.nan), values.index, years
    )

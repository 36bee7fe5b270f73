"""The sample in our own columns, and the rules of Appendix A that hold for every kind of file."""

from dataclasses import dataclass, field

import numpy as np
import pandas as pd

from fertmodel._errors import InputError
from fertmodel._files import DATA

EDUCATIONS = ("dropout", "hs", "college")
# To count as employed (A.8).
LEAST_WEEKS = 26
LEAST_WEEKLY_HOURS = 20
LEAST_EARNINGS = 10_500
# In 2016 dollars, and well above each revised top code that we have seen. An unrevised one gives
# every high earner of its round the same amount, which for 1991 is $4,115,087.
MOST_EARNINGS = 600_000
# Married this long before the birth; the figure that fits Table 1.
CONCEPTION_MONTHS = 6
YOUNGEST_MOTHER = 10  # a birth at a lower age is a wrong date

WOMEN = (
    "id",
    "birth_year",
    "weight",
    "score",
    "quartile",
    "grade",
    "education",
    "attended",
    "mother",
    "first_birth_age",
    "children",
    "ever_married",
    "first_marriage_age",
    "married_before_birth",
    "married_at_conception",
    "last_interview",
    "births_until",
    "marriages_until",
    "subsample",
)
YEARS = (
    "id",
    "year",
    "age",
    "observed",
    "weeks",
    "hours",
    "earnings",
    "imputed",
    "married",
    "husband_earnings",
    "employed",
    "experience",
)


@dataclass
class Report:
    """How many people each rule dropped, the choices made, and the variables to add."""

    # Each rule, with the numbers of women dropped and left.
    steps: list[tuple[str, int, int]] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)
    # The reference numbers that the files lack, by what they are needed for.
    missing: dict[str, list[str]] = field(default_factory=dict)

    def keep(self, people: pd.DataFrame, kept: pd.Series, rule: str) -> pd.DataFrame:
        """Apply a rule, and count the people that it drops."""
        self.steps.append((rule, int((~kept).sum()), int(kept.sum())))
        if not kept.any():
            raise InputError(
                f"no women are left: all {len(people):,} were dropped as {rule!r}"
            )
        return people[kept]


@dataclass
class Sample:
    """One row for each woman, indexed by id, and one for each of her years. Unknown is NaN.

    The paper's numbers for the `cohort` stand beside ours. Data that are not the NLSY's own have
    a `name`, and outside its birth years that is their cohort too.
    """

    cohort: str
    women: pd.DataFrame
    years: pd.DataFrame
    report: Report
    name: str = ""


def prices() -> pd.Series:
    """The consumer price index, by year."""
    return pd.read_csv(DATA / "survey" / "prices.csv", index_col="year")["cpi"]


def select_women(women: pd.DataFrame, report: Report) -> pd.DataFrame:
    """Drop women with no score or schooling, and add quartile and education (A.4 and A.5).

    A rule applies only if the files have its variable. Quartiles are unweighted, and are cut
    before schooling drops anyone.
    """
    women = women.reindex(columns=WOMEN[1:]).sort_index()
    if women["quartile"].notna().any():
        women = report.keep(women, women["quartile"].notna(), "no ability quartile")
    elif women["score"].notna().any():
        women = report.keep(women, women["score"].notna(), "no valid test score")
        cuts = women["score"].quantile([0.25, 0.5, 0.75])
        women["quartile"] = 1.0 + np.searchsorted(cuts, women["score"])
    by_grade = pd.cut(
        women["grade"], [0, 12, 16, np.inf], right=False, labels=EDUCATIONS
    )
    given = women["education"].astype(object)
    women["education"] = given.where(given.notna(), by_grade.astype(object))
    if women["education"].notna().any():
        women = report.keep(women, women["education"].notna(), "no valid schooling")

    if (wrong := women["first_birth_age"] < YOUNGEST_MOTHER).any():
        women["first_birth_age"] = women["first_birth_age"].mask(wrong)
        report.notes.append(
            f"First births before age {YOUNGEST_MOTHER}, taken as undated: {wrong.sum():,}."
        )
    wed_first = (women["first_marriage_age"] <= women["first_birth_age"]).astype(float)
    dated = women["first_marriage_age"].notna() | (women["ever_married"] == 0)
    if women["married_before_birth"].isna().all():
        women["married_before_birth"] = wed_first.where(
            dated & women["first_birth_age"].notna()
        )
    return women


def married_at_conception(
    married_before_birth: pd.Series, months: pd.Series
) -> pd.Series:
    """Whether a mother had been married for some months at her first birth."""
    long_enough = (months >= CONCEPTION_MONTHS).astype(float).where(months >= 0)
    return long_enough.where(married_before_birth == 1, married_before_birth)


def employment(years: pd.DataFrame) -> pd.Series:
    """One if weeks, weekly hours and earnings all pass, zero if any fails, and else NaN (A.8).

    Hours are tested only in calendar years for which the files have them.
    """
    weeks = years["weeks"]
    hours = years["hours"]
    earnings = years["earnings"]
    fails = (weeks < LEAST_WEEKS) | (hours <= LEAST_WEEKLY_HOURS * weeks)
    fails |= earnings < LEAST_EARNINGS
    asked = hours.notna().groupby(years["year"]).transform("any")
    known = weeks.notna() & earnings.notna() & (hours.notna() | ~asked)
    return (~fails).astype(float).where(fails | known)


def experience(years: pd.DataFrame) -> pd.Series:
    """Years employed so far, this one included. A year of unknown status adds nothing."""
    return years["employed"].fillna(0).groupby(years["id"]).cumsum()


def require_ids(frame: pd.DataFrame, keys: list[str], name: str) -> None:
    """Refuse a missing or repeated case id. The frame is indexed by line number."""
    for key in keys:
        if len(bad := frame.index[~((frame[key] >= 0) & (frame[key] % 1 == 0))]):
            raise InputError(
                f"{name}, line {bad[0]}: {key} must be a whole number, zero or more"
            )
    if len(twice := frame.index[frame.duplicated(keys)]):
        values = frame.loc[twice[0], keys]
        first = frame.index[(frame[keys] == values).all(axis=1)][0]
        which = " in ".join(f"{value:.0f}" for value in values)
        raise InputError(
            f"{name} has a duplicate id: {which} is on lines {first} and {twice[0]}"
        )

"""Read tidy files: one with a row for each woman and, if there is one, another for her years.

They may be our own `women.csv` and `woman_years.csv`, or use the other headings below.
"""

from pathlib import PurePath

import numpy as np
import pandas as pd

from fertmodel._errors import InputError, unknown
from fertmodel.survey import sample
from fertmodel.survey.sample import (
    EDUCATIONS,
    MOST_EARNINGS,
    WOMEN,
    YEARS,
    Report,
    Sample,
)
from fertmodel.survey.variables import BIRTH_YEARS, plain

MAX_WOMEN = 20_000  # NLSY79 has 6,283

_SYNONYMS = {
    "afqt": "score",
    "q": "quartile",
    "hgc": "grade",
    "educ": "education",
    "weight79": "weight",
    "college_18_22": "attended",
    "age_first_birth": "first_birth_age",
    "n_children": "children",
    "age1m_nls": "first_marriage_age",
    "earn": "earnings",
    "spouse_earn": "husband_earnings",
    "exp": "experience",
}
_CONVERTED = (
    "birth_year_paper",
    "first_birth_year",
    "first_seen_married",
    "mo1m1b",
    "marstat",
    "earn_proxy",
    "earn_reported",
)
HEADINGS = {
    plain(name): _SYNONYMS.get(name, name)
    for name in (*WOMEN, *YEARS, *_SYNONYMS, *_CONVERTED)
}
LABELS = ("education",)

_EDUCATION_NAMES = dict(
    zip((*EDUCATIONS, "hsd", "hsg", "col"), EDUCATIONS * 2, strict=True)
)
_YES_OR_NO = (
    "attended",
    "mother",
    "ever_married",
    "married_before_birth",
    "married_at_conception",
    "observed",
    "imputed",
    "married",
    "employed",
)
_CALENDAR = (
    "year",
    "birth_year",
    "birth_year_paper",
    "first_birth_year",
    "first_seen_married",
    "last_interview",
    "births_until",
    "marriages_until",
)
_WHOLE_RANGES = {
    **dict.fromkeys(_YES_OR_NO, (0, 1)),
    **dict.fromkeys(_CALENDAR, (1500, 2500)),
    **dict.fromkeys(("age", "first_birth_age", "first_marriage_age", "grade"), (0, 99)),
    "quartile": (1, 4),
    "subsample": (1, 20),
}
_OF_THE_NLSY = {
    "subsample",
    "birth_year_paper",
    "mo1m1b",
    "marstat",
    "first_seen_married",
}
_NO_BIRTH = 99  # the paper's code
_UNGRADED = 95  # NLS's code


def from_tidy(
    files: dict[str, pd.DataFrame], report: Report, label: str = ""
) -> Sample:
    """The sample in these files, given by name. `label` is the user's name for her data."""
    checked = {name: _checked(frame, name) for name, frame in files.items()}
    cohort, label = _identity(checked, label)
    women = _merged({n: f for n, f in checked.items() if "year" not in f}, ["id"])
    years = _merged({n: f for n, f in checked.items() if "year" in f}, ["id", "year"])
    if women.empty:
        raise InputError(
            f"{next(iter(files))} has woman-years; also give the file of women"
        )
    if len(women) > MAX_WOMEN:
        raise InputError(f"the files have more than the limit of {MAX_WOMEN:,} women")
    women = women.set_index("id")
    women["birth_year"] = _first(women, "birth_year_paper", "birth_year")
    if women["birth_year"].isna().all():
        raise InputError("the file of women needs a birth_year column, to tell ages")
    if len(strangers := years.loc[~years["id"].isin(women.index), "id"]):
        raise InputError(
            f"id {strangers.iloc[0]} has woman-years but is not in the file of women, which is "
            "truncated or from another sample"
        )
    report.steps.append(("women in the files", 0, len(women)))
    years = _years(years, women["birth_year"])
    too_high = years[["earnings", "husband_earnings"]] > MOST_EARNINGS
    if wild := too_high.to_numpy().sum():
        report.notes.append(
            f"Earnings over ${MOST_EARNINGS:,}, kept as given: {wild:,}. If they are NLS's "
            "unrevised top codes, leave those cells empty."
        )
    women = sample.select_women(_women(women, years, cohort), report)
    years = years.loc[years["id"].isin(women.index), list(YEARS)]
    return Sample(cohort, women, years, report, label)


def _checked(frame: pd.DataFrame, name: str) -> pd.DataFrame:
    """Refuse impossible values by line. Negative numbers are NLS's codes for a missing answer."""
    keys = ["id", "year"] if "year" in frame else ["id"]
    sample.require_ids(frame, keys, name)
    frame = frame.copy()
    for column in frame.columns.difference(LABELS):
        frame[column] = values = frame[column].where(frame[column] >= 0)
        if column in _WHOLE_RANGES:
            low, high = _WHOLE_RANGES[column]
            if len(bad := values[(values < low) | (values > high) | (values % 1 > 0)]):
                raise InputError(
                    f"{name}, line {bad.index[0]}: {column} must be a whole number from {low} to "
                    f"{high}, not {bad.iloc[0]:g}"
                )
    if "education" in frame:
        labels = frame["education"]
        frame["education"] = labels.str.lower().map(_EDUCATION_NAMES).astype(object)
        if len(bad := labels[frame["education"].isna() & (labels != "")]):
            problem = unknown("education", bad.iloc[0], EDUCATIONS)
            raise InputError(f"{name}, line {bad.index[0]}: {problem}")
    return frame.astype(dict.fromkeys(keys, "int64"))


def _identity(files: dict[str, pd.DataFrame], label: str) -> tuple[str, str]:
    """The cohort, and the data's own name unless their columns or the user say it is the NLSY."""
    born = pd.concat({name: _birth_years(frame) for name, frame in files.items()})
    inside = {cohort: born.between(*years) for cohort, years in BIRTH_YEARS.items()}
    cohort = next((name for name, rows in inside.items() if rows.all()), "")
    if label.upper() in BIRTH_YEARS:
        if len(outside := born[~inside[label.upper()]]):
            name, line = outside.index[0]
            year = outside.iloc[0]
            raise InputError(
                f"{name}, line {line}: nobody in {label} was born in {year:.0f}"
            )
        return label.upper(), ""
    if label:
        return label, label
    is_nlsy = any(
        _OF_THE_NLSY & set(frame.dropna(axis=1, how="all")) for frame in files.values()
    )
    if is_nlsy and all(rows.any() for rows in inside.values()):
        raise InputError(
            "mixed cohorts: the files have NLSY79 and NLSY97 women; run one at a time"
        )
    stem = PurePath(next(iter(files))).name.partition(".")[0]
    return cohort or stem, "" if cohort and is_nlsy else stem


def _birth_years(frame: pd.DataFrame) -> pd.Series:
    born = _first(frame, "birth_year_paper", "birth_year")
    return born.fillna(_first(frame, "year") - _first(frame, "age")).dropna()


def _merged(files: dict[str, pd.DataFrame], keys: list[str]) -> pd.DataFrame:
    """Join files that each have some of the rows or some of the columns."""
    merged = pd.DataFrame(dict.fromkeys(keys, np.array([], "int64"))).set_index(keys)
    for name, frame in files.items():
        frame = frame.set_index(keys)
        old, new = merged.align(frame, join="inner")
        differ = (old != new) & old.notna() & new.notna()
        for column in differ.columns[differ.any()]:
            raise InputError(
                f"conflicting columns: {name} and an earlier file differ in {column}"
            )
        merged = merged.combine_first(frame) if len(merged) else frame
    return merged.sort_index().reset_index()


def _first(frame: pd.DataFrame, *columns: str) -> pd.Series:
    """The first of these columns that the file has, or else NaN."""
    return next(
        (frame[c] for c in columns if c in frame), pd.Series(np.nan, frame.index)
    )


def _years(given: pd.DataFrame, birth_year: pd.Series) -> pd.DataFrame:
    years = given.reindex(columns=[*YEARS, "marstat"])
    years["age"] = years["year"] - birth_year.reindex(years["id"]).to_numpy()
    years["earnings"] = _first(given, "earnings", "earn_proxy", "earn_reported")
    if "earnings" not in given and "earn_proxy" in given:
        years["imputed"] = 1.0
    # In such a file, earn_reported is a yes or no.
    if "earnings" in given and "observed" not in given:
        years["observed"] = _first(given, "earn_reported").clip(upper=1)
    years = years.fillna({"observed": 1.0, "imputed": 0.0})
    years["married"] = years["married"].fillna(
        years["marstat"].map({1: 0.0, 2: 1.0, 3: 0.0})
    )
    by_rule = sample.employment(years)
    if "employed" not in given:
        years["employed"] = by_rule
    elif years["weeks"].notna().any() and years["earnings"].notna().any():
        # Such files write zero for a year of which nothing is known.
        years["employed"] = years["employed"].mask(
            (years["employed"] == 0) & by_rule.isna()
        )
    if "experience" not in given and years["employed"].notna().any():
        years["experience"] = sample.experience(years)
    return years


def _women(given: pd.DataFrame, years: pd.DataFrame, cohort: str) -> pd.DataFrame:
    women = given.reindex(columns=WOMEN[1:])
    born = given["birth_year"]
    women["grade"] = women["grade"].mask(women["grade"] == _UNGRADED)
    age = women["first_birth_age"].fillna(_first(given, "first_birth_year") - born)
    women["first_birth_age"] = age = age.mask(age == _NO_BIRTH)
    if "mother" not in given and (
        "first_birth_age" in given or "first_birth_year" in given
    ):
        women["mother"] = (age.notna() | (women["children"] > 0)).astype(float)

    # A row's marital status was reported at the next year's interview.
    interview = years["year"] + 1
    seen = (
        interview[(years["married"] == 1) | (years["marstat"] > 1)]
        .groupby(years["id"])
        .min()
    )
    seen = _first(given, "first_seen_married").fillna(seen)
    if "marriages_until" not in given:  # our own files have done this already
        women["first_marriage_age"] = women["first_marriage_age"].fillna(seen - born)
    if "ever_married" not in given and women["first_marriage_age"].notna().any():
        women["ever_married"] = women["first_marriage_age"].notna().astype(float)
    if "mo1m1b" in given:
        before = women["married_before_birth"]
        women["married_at_conception"] = sample.married_at_conception(
            before, given["mo1m1b"]
        )
    if "last_interview" not in given:
        if not (answered := years["married"].notna()).any():
            answered = years["observed"] == 1
        women["last_interview"] = interview[answered].groupby(years["id"]).max()
    # Still of an age to marry and have children when the files end.
    if cohort == "NLSY97":
        end = women["last_interview"].max()
        events = {"births_until": age, "marriages_until": women["first_marriage_age"]}
        for column, ages in events.items():
            if column not in given:
                women[column] = (born + ages).max() if np.isnan(end) else end
    return women

"""From rows to lives: when each woman was followed, and when she had a child or married."""

from typing import NamedTuple

import numpy as np
import pandas as pd

from fertmodel._errors import InputError, warn
from fertmodel.microdata.layout import NEVER, Table

FIRST_AGE = 14
PERIOD = 4  # the model's periods are 14 to 17, 18 to 21, and so on
# These never change over her life.
_FIXED = ("weight", "cluster", "stratum", "birth_year", "quartile", "score")
_BY_AGE = (
    "birth",
    "mother",
    "children",
    "married",
    "ever_married",
    "work",
    "contraception",
)
# A woman's value is the highest in any of her rows.
_HIGHEST = ("mother", "ever_married", "attended", "last_age", "last_interview")


class Spells(NamedTuple):
    """Each woman is watched from the age `start` to just before `end`, for an event at `date`.

    The date is NEVER if she was not seen to have it. It is NaN if she cannot be used.
    """

    start: pd.Series
    end: pd.Series
    date: pd.Series


class Lives(NamedTuple):
    """A row for each of the `women`, and `years` with one for each of her ages, in order."""

    women: pd.DataFrame
    years: pd.DataFrame
    births: Spells
    marriages: Spells


def lives_in(tables: list[Table], notes: list[str]) -> Lives:
    women = _women(tables)
    years = _years(tables, women["birth_year"])
    by_periods = (
        len(years) > years["id"].nunique() and (years["age"] % PERIOD == 2).all()
    )
    if by_periods:
        notes.append(
            "The ages are 14, 18, 22 and so on, so each row stands for four years."
        )
    years["until"] = years["age"] + (PERIOD if by_periods else 1)
    women["end"] = _end(women, years, by_periods)

    has_child = years["mother"].fillna(years["children"].clip(upper=1))
    is_married = (
        years["ever_married"] if _changes(years, "ever_married") else years["married"]
    )
    births = _from_dates(women, "first_birth", "mother", notes)
    if births is None and has_child.groupby(years["id"]).std().any():
        births = _from_status(women, years, has_child)
    births = births or _from_births(women, years)
    marriages = _from_dates(women, "first_marriage", "ever_married", notes)
    marriages = marriages or _from_status(women, years, is_married)
    for event, spells in {"birth": births, "marriage": marriages}.items():
        if 0 < (unusable := spells.date.isna().sum()) < len(women):
            notes.append(
                f"Women left out where a first {event} needs a date: {unusable:,}."
            )

    age_at_birth = years["id"].map(births.date)
    gave_birth = age_at_birth.between(years["age"], years["until"], inclusive="left")
    at_birth = years[gave_birth]
    at_birth = at_birth.set_index("id")
    women["unintended"] = women["unintended"].fillna(at_birth["unintended"])
    wed_first = (
        (marriages.date <= births.date).where(marriages.date.notna()).astype(float)
    )
    for evidence in (at_birth["married"], wed_first):
        women["married_before_birth"] = women["married_before_birth"].fillna(evidence)
    women["quartile"] = _quartiles(women)
    return Lives(women, years, births, marriages)


def _changes(rows: pd.DataFrame, column: str) -> bool:
    each = rows.groupby("id")[column]
    return bool((each.max() > each.min()).any())


def _women(tables: list[Table]) -> pd.DataFrame:
    """What is true of a woman as a whole, from whichever file says it."""
    count = int(max(table.rows["id"].max() for table in tables)) + 1
    women = pd.DataFrame(index=pd.RangeIndex(count))
    for table in tables:
        for name, values in _of_each_woman(table).items():
            absent = (
                NEVER
                if _lists_children(table) and name.startswith("first_birth")
                else np.nan
            )
            values = values.set_axis(values.index.astype(int)).astype(float)
            values = values.reindex(women.index, fill_value=absent)
            if name in women:
                differs = (women[name] != values) & women[name].notna() & values.notna()
                table.refuse(
                    table.rows["id"].map(differs), f"her {name} is not the other file's"
                )
            women[name] = women[name].fillna(values) if name in women else values
    for name in women.columns.intersection(["weight", "cluster", "stratum"]):
        for table in tables:
            table.refuse(
                table.rows["id"].map(women[name].isna()), f"this woman has no {name}"
            )
    for event in ("first_birth", "first_marriage"):
        _year_to_age(women, f"{event}_year", f"{event}_age")
    _year_to_age(women, "last_interview", "last_age")
    wanted = [*_FIXED, "education", "attended", "unintended", "married_before_birth"]
    return women.reindex(columns=women.columns.union(wanted)).fillna({"weight": 1.0})


def _lists_children(table: Table) -> bool:
    """A file of births has several rows for some mothers, and none for a childless woman."""
    return not {"age", "year"} & set(table.rows) and table.rows["id"].duplicated().any()


def _of_each_woman(table: Table) -> dict[str, pd.Series]:
    by_age_only = [name for name in _BY_AGE if name not in _HIGHEST]
    rows = table.rows.drop(columns=by_age_only, errors="ignore")
    for name in rows.columns.intersection(_FIXED):
        first = rows.groupby("id")[name].transform("first")
        cause = f"{name} differs from that in this woman's earlier row; she must have only one"
        table.refuse((rows[name] != first) & rows[name].notna(), cause)
    times = rows.columns.intersection(["age", "year"])
    order = [*times, *rows.filter(like="first_birth")]
    rows = rows.sort_values(order, kind="stable") if order else rows
    each = rows.groupby("id")
    found = {}
    for name in rows.columns.drop(["id", *times]):
        if name.startswith("first_"):  # one undated child may be the first
            is_known = each[name].count() == each.size()
            found[name] = each[name].min().where(is_known | (not times.empty))
        elif name in ("unintended", "married_before_birth") and times.empty:
            # The answer about her first child.
            found[name] = rows.drop_duplicates("id").set_index("id")[name]
        elif name in _HIGHEST:
            found[name] = each[name].max()
        elif name != "unintended" or not _changes(rows, name):
            found[name] = each[name].last()
    return found


def _year_to_age(women: pd.DataFrame, year: str, age: str) -> None:
    if year in women and age not in women:
        if "birth_year" not in women:
            raise InputError(f"{year} needs a column birth_year, to give her age")
        women[age] = women[year] - np.floor(women["birth_year"])


def _years(tables: list[Table], born: pd.Series) -> pd.DataFrame:
    dated = [table for table in tables if {"age", "year"} & set(table.rows)]
    columns = ["id", "age", *_BY_AGE, "unintended"]
    for table in tables:
        undated = table.rows.columns.intersection(["birth", "work", "contraception"])
        if len(undated) and not any(table is each for each in dated):
            raise InputError(
                f"{table.sheet.name}: {undated[0]} needs a column age, or year"
            )
    if not dated:
        return pd.DataFrame(columns=columns, dtype=float)
    if len(dated) > 1:
        raise InputError("two files have an age or a year; join them into one")
    rows = dated[0].rows.filter(columns).astype({"id": np.int32})
    if "age" not in dated[0].rows:
        if born.isna().all():
            raise InputError("year needs a column birth_year, to give her age")
        rows["age"] = dated[0].rows["year"] - np.floor(rows["id"].map(born))
    rows["age"] = np.floor(rows["age"])
    dated[0].refuse(rows["age"] < 0, "its year is before her birth_year")
    # Two years' interviews may find one age.
    keys = dated[0].rows.filter(["id", "age", "year"])
    dated[0].refuse(
        keys.duplicated() & rows["age"].notna(), "it repeats this woman at this age"
    )
    rows = rows.dropna(subset="age").sort_values(["id", "age"], kind="stable")
    rows = rows.drop_duplicates(["id", "age"], keep="last", ignore_index=True)
    return rows.assign(
        **{name: np.float32("nan") for name in columns if name not in rows}
    )


def _end(women: pd.DataFrame, years: pd.DataFrame, by_periods: bool) -> pd.Series:
    """The first age that was not seen whole. An interview comes before its year is over."""
    last_row = (
        years.groupby("id")["until" if by_periods else "age"].max().reindex(women.index)
    )
    if "last_age" in women:
        return np.floor(women["last_age"]).fillna(last_row)
    if years.empty:
        warn(
            "the data have no age, last_age or last_interview, so every history is taken as "
            "complete: a woman who left the survey childless counts as childless for life"
        )
        return pd.Series(np.inf, women.index)
    return last_row


def _from_dates(
    women: pd.DataFrame, event: str, flag: str, notes: list[str]
) -> Spells | None:
    """From the age that she reports. Her `flag` says whether the event has happened at all."""
    if f"{event}_age" not in women:
        return None
    date = np.floor(women[f"{event}_age"])
    happened = women.get(flag, np.nan * women["end"])
    wrong = {
        f"is dated, but {flag} says no": (happened == 0) & (date < NEVER),
        "is before the age of 8": date < 8,
        "is after her last interview": (date > women["end"] + 1) & (date < NEVER),
    }
    for cause, who in wrong.items():
        if who.any():
            said = f"for {who.sum():,} women, the {event.replace('_', ' ')} {cause}"
            if who.mean() > 0.02:
                raise InputError(f"{said}; check {event}_age or {event}_year")
            notes.append(f"Taken as undated: {said}.")
    date = date.mask(happened == 0, NEVER).mask((happened == 1) & (date == NEVER))
    date = date.mask(np.any([*wrong.values(), women["end"].isna()], axis=0))
    return Spells(pd.Series(FIRST_AGE, women.index), women["end"], date)


def _from_status(women: pd.DataFrame, years: pd.DataFrame, status: pd.Series) -> Spells:
    """From the first row that says yes. After a gap in her rows, the event is put in its middle.

    A woman who is first seen after the first period is at risk from then on, if she says no.
    """
    rows = years.loc[status.notna(), ["id", "age", "until"]]
    first_yes = (
        rows[status[rows.index] == 1].groupby("id")["age"].min().reindex(women.index)
    )
    before = rows[~(rows["age"] >= rows["id"].map(first_yes))].groupby("id")["until"]
    entry = rows.groupby("id")["age"].min().reindex(women.index)
    from_the_start = entry < FIRST_AGE + PERIOD
    date = np.floor(
        (first_yes + before.max().reindex(women.index).fillna(first_yes)) / 2
    )
    start = before.min().reindex(women.index).mask(from_the_start, FIRST_AGE)
    end = rows.groupby("id")["until"].max().reindex(women.index)
    return Spells(start, end, date.fillna(NEVER).where(start.notna()))


def _from_births(women: pd.DataFrame, years: pd.DataFrame) -> Spells:
    """From a yes or no for each year. She is followed only up to her first gap."""
    rows = years[years["birth"].notna()]
    each = rows.groupby("id")
    is_gap = rows["age"] > each["until"].shift()
    is_late = each["age"].transform("min") >= FIRST_AGE + PERIOD
    unbroken = ~is_gap.groupby(rows["id"]).cummax() & ~is_late
    return _from_status(
        women, years, years["birth"].where(unbroken.reindex(years.index) == 1)
    )


def _quartiles(women: pd.DataFrame) -> pd.Series:
    """Hers, or else those of the score under the survey's weights."""
    quartile = women["quartile"]
    scored = women.dropna(subset="score")
    if quartile.isna().all() and scored["weight"].any():
        shares = [0.25, 0.5, 0.75]
        weights = scored["weight"]
        cuts = np.quantile(
            scored["score"], shares, weights=weights, method="inverted_cdf"
        )
        quartile = pd.Series(1.0 + np.searchsorted(cuts, scored["score"]), scored.index)
    sizes = women["weight"].groupby(quartile).sum().reindex([1, 2, 3, 4], fill_value=0)
    if sizes.any() and not (sizes / sizes.sum()).between(0.15, 0.35).all():
        said = ", ".join(f"{share:.0%}" for share in sizes / sizes.sum())
        warn(
            f"the quartiles hold {said} of the women, and the model takes them as equal"
        )
    return quartile

"""Child penalties: how mothers' outcomes move around a first birth, in any panel."""

from collections.abc import Iterable, Mapping

import numpy as np
import pandas as pd
from scipy.special import ndtri

from fertmodel._columns import YES_OR_NO, Kind
from fertmodel._errors import InputError, listed, real_number, switch, warn
from fertmodel.microdata.files import Source, plain
from fertmodel.microdata.layout import KINDS, Codes, Table, read_tables
from fertmodel.models.common.event_study import event_study

_OUTCOME = Kind("a number, or yes or no", words=YES_OR_NO.words)
# Births are dated by the first of these columns that the panel has.
_BIRTHS = ("first_birth_age", "children", "mother", "birth")
_NEEDED = ("weight", "age", "year", *_BIRTHS)
_FEW = 30  # clusters, below which the bands are too narrow


def child_penalties(
    data: Source,
    outcomes: str | Iterable[str] = "earnings",
    *,
    before: float = 5,
    after: float = 10,
    percent: bool = True,
    level: float = 0.95,
    columns: Mapping[str, str] | None = None,
    missing: Codes = (),
) -> pd.DataFrame:
    """Each outcome's `estimate`, `se`, `low` and `high`, by years since the first birth.

    An outcome is regressed on dummies for that time, for age, and for the calendar `year` if the
    panel has one. The period before the birth is left out. Only mothers whose first birth can be
    dated count. The bands allow for correlation within a woman, or within a `cluster`.

    Args:
        data: A model's `simulate()`, or your own file or DataFrame, with a row for each woman and
            period. It needs `id`, `age`, and one of `first_birth_age`, `children`, `mother` and
            `birth`. It may have a `weight`.
        outcomes: The columns to follow. A row in which one is missing is left out for that one.
        before, after: The years around the birth that are used.
        percent: Whether to give percent of what the outcome would otherwise be, or its own units.
        level: The chance that a band holds the true value, at each time.
        columns, missing: As in `targets`.
    """
    window = (
        -real_number("before", before, 0.01, 100),
        real_number("after", after, 0, 100),
    )
    reach = ndtri((1 + real_number("level", level, 0.01, 0.9999)) / 2)
    kind, scale = ("share", 100) if switch("percent", percent) else ("effect", 1)
    names = {name: plain(name) for name in listed("outcomes", outcomes)}
    if not names:
        raise InputError("name at least one outcome")
    kinds = dict.fromkeys(names.values(), _OUTCOME) | {
        name: KINDS[name] for name in _NEEDED
    }
    (table,) = read_tables([data], columns or {}, missing, [], kinds)
    for name, column in {"age": "age", **names}.items():
        if column not in table.rows:
            raise InputError(f"{table.sheet.name} has no column {name!r:.40}")

    rows, step = _around_births(table)
    rows = rows[rows["time"].between(*window)]
    if not (rows["time"] == -step).any():
        raise InputError(
            f"no mother is seen {step:g} years before her first birth, with before={before:g}"
        )
    if rows["cluster"].nunique() < _FEW:
        warn(
            f"the bands rest on fewer than {_FEW} women or clusters, and are too narrow"
        )
    design = rows.filter(["cluster", "time", "age", "year", "weight"])
    found = {}
    for name, column in names.items():
        known = rows[column].notna()
        fit = scale * event_study(design[known], rows[column][known], -step)
        estimate = fit[kind]
        se = fit[f"{kind}_se"]
        if estimate.isna().any() or estimate.empty:
            warn(
                f"{name} has no value at some times: too few rows, or a mean of zero or less"
            )
        band = {"low": estimate - reach * se, "high": estimate + reach * se}
        found[name] = pd.DataFrame({"estimate": estimate, "se": se, **band})
    joined = pd.concat(found, axis=1, names=["outcome", "statistic"]).sort_index()
    return joined.rename_axis("years since the first birth")


def _around_births(table: Table) -> tuple[pd.DataFrame, float]:
    """The rows with their `time` since the first birth, and the years that a period lasts."""
    rows = table.rows.astype(float)
    table.refuse(
        rows.duplicated(["id", "age"]) & rows["age"].notna(), "she has this age twice"
    )
    rows = rows.dropna(subset=rows.filter(["age", "year", "weight"]).columns)
    rows = rows[rows["weight"] > 0] if "weight" in rows else rows
    rows = rows.sort_values(["id", "age"])
    gaps = rows.groupby("id")["age"].diff()
    if gaps.isna().all():
        raise InputError(
            f"{table.sheet.name} has one row for each woman; this needs a panel"
        )
    step = _period(gaps.median())
    since = rows["age"] - _first_birth(rows, gaps < 1.5 * step)
    dated = "first_birth_age" in rows
    periods = np.floor(since / step + 1e-4) if dated else np.round(since / step)
    cluster = (
        rows["cluster"].fillna(-1 - rows["id"]) if "cluster" in rows else rows["id"]
    )
    ages = np.floor(rows["age"] / step + 1e-4)
    return rows.assign(time=step * periods, age=ages, cluster=cluster), step


def _period(years: float) -> float:
    """A whole number of years, or of months if it is well under a year."""
    return float(round(years)) if years > 0.75 else max(round(12 * years), 1) / 12


def _first_birth(rows: pd.DataFrame, follows: pd.Series) -> pd.Series:
    """Her age at it. `follows` marks the rows that come one period after her last."""
    column = next((name for name in _BIRTHS if name in rows), None)
    if column is None:
        raise InputError(f"the panel needs one of the columns {', '.join(_BIRTHS)}")
    if column == "first_birth_age":
        return rows.groupby("id")[column].transform("min")
    has_child = rows[column] > 0
    is_first = has_child & (has_child.groupby(rows["id"]).cumsum() == 1)
    was_childless = follows & (rows.groupby("id")[column].shift() == 0)
    return (
        rows["age"].where(is_first & was_childless).groupby(rows["id"]).transform("min")
    )

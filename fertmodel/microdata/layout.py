"""The columns that a user's data may have, and their checked values."""

from collections.abc import Iterable, Mapping
from numbers import Real
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from fertmodel._cells import clean
from fertmodel._columns import AMOUNT, EDUCATION, QUARTILE, YES_OR_NO, Kind, read_column
from fertmodel._errors import InputError, listed, one_of
from fertmodel.microdata import files
from fertmodel.microdata.files import Sheet, Source

_YEAR = Kind("a calendar year", 1000, 2500)
_AGE = Kind("an age in years", 0, 96)  # 97 to 99 are common codes for no answer
_EVENT_AGE = Kind("an age from 8 to 87, or empty if it has not happened", 8, 87)
_EVENT_YEAR = _YEAR._replace(said="a calendar year, or empty if it has not happened")
LABELS = ("id", "cluster", "stratum")  # any text
KINDS = {
    "weight": AMOUNT,
    "birth_year": _YEAR,
    "last_age": _AGE,
    "last_interview": _YEAR,
    "quartile": QUARTILE,
    "score": Kind("a number"),
    "education": EDUCATION,
    "attended": YES_OR_NO,
    "first_birth_age": _EVENT_AGE._replace(
        high=65, said=_EVENT_AGE.said.replace("87", "65")
    ),
    "first_birth_year": _EVENT_YEAR,
    "first_marriage_age": _EVENT_AGE,
    "first_marriage_year": _EVENT_YEAR,
    "married_before_birth": YES_OR_NO,
    "unintended": YES_OR_NO,
    "age": _AGE,
    "year": _YEAR,
    "birth": YES_OR_NO,
    "mother": YES_OR_NO,
    "children": Kind("a count of children", 0, 30, whole=True),
    "married": YES_OR_NO,
    "ever_married": YES_OR_NO,
    "work": YES_OR_NO,
    "contraception": YES_OR_NO,
}
_SYNONYMS = {
    "employed": "work",
    "age_at_birth": "first_birth_age",  # with a row for each child, her earliest counts
    "child_birth_year": "first_birth_year",
}
EVENTS = (
    "first_birth_age",
    "first_birth_year",
    "first_marriage_age",
    "first_marriage_year",
)
# The date of an event that has not happened. NaN is a date that is not known.
NEVER = np.inf
_ADVICE = "; if that code means no answer, declare it as missing"

Codes = Iterable[float] | Mapping[str, Iterable[float]]


class Table(NamedTuple):
    """One file's `rows` as numbers. Each label, such as an id, is numbered across all files."""

    sheet: Sheet
    rows: pd.DataFrame

    def refuse(self, wrong: Any, cause: str) -> None:
        """Name the first row at which `wrong` holds."""
        if np.any(wrong):
            raise InputError(
                f"{self.sheet.place(self.sheet.cells.index[np.argmax(wrong)])}: {cause}"
            )


def read_tables(
    sources: Iterable[Source],
    columns: Mapping[str, str],
    missing: Codes,
    notes: list[str],
    kinds: Mapping[str, Kind] = KINDS,
) -> list[Table]:
    """`columns` maps our names to hers, and `missing` has the codes for no answer."""
    synonyms = {hers: ours for hers, ours in _SYNONYMS.items() if ours in kinds}
    headings = synonyms | {name: name for name in (*LABELS, *kinds)}
    for ours in columns:
        one_of("column of the layout", ours, headings)
    renamed = {files.plain(hers): headings[ours] for ours, hers in columns.items()}
    kept = {
        heading: ours
        for heading, ours in headings.items()
        if ours not in renamed.values()
    }
    sheets = [files.read(source, kept | renamed) for source in sources]
    for ours, hers in columns.items():
        if not any(headings[ours] in sheet.cells for sheet in sheets):
            raise InputError(f"the data have no column {hers!r:.40} to use as {ours}")
    codes = _codes(
        missing, {heading: ours for heading, ours in headings.items() if ours in kinds}
    )
    numbering = {name: dict[str, int]() for name in LABELS}
    return [_checked(sheet, kinds, codes, numbering, notes) for sheet in sheets]


def _codes(missing: Codes, headings: Mapping[str, str]) -> dict[str, list[float]]:
    """By column. In a dict, the codes under "*" are for every column."""
    given = missing if isinstance(missing, Mapping) else {"*": missing}
    found: dict[str, list[float]] = {name: [] for name in headings.values()}
    for name, codes in given.items():
        one_of("column of the layout", name, ["*", *headings])
        codes = [codes] if isinstance(codes, Real) else listed("missing", codes)
        if not all(isinstance(code, Real) for code in codes):
            raise InputError(f"missing codes must be numbers, not {codes!r:.40}")
        for column in found if name == "*" else [headings[name]]:
            found[column] += map(float, codes)
    return found


def _checked(
    sheet: Sheet,
    kinds: Mapping[str, Kind],
    codes: dict[str, list[float]],
    numbering: dict[str, Any],
    notes: list[str],
) -> Table:
    if "id" not in sheet.cells or sheet.cells.empty:
        raise InputError(f"{sheet.name} needs a column id, and a row or more")
    table = Table(sheet, pd.DataFrame(index=range(len(sheet.cells))))
    unanswered = {}
    for name, cells in sheet.cells.items():
        if name in LABELS:
            table.rows[name] = _numbered(cells, numbering[name])
            table.refuse(
                table.rows["id"].isna() if name == "id" else False, "it has no id"
            )
            continue
        values, no_answer = read_column(
            cells, kinds[name], codes[name], sheet.place, _ADVICE
        )
        if name in EVENTS:
            values[np.isnan(values) & ~no_answer] = NEVER
        is_amount = kinds[name].low <= 0 and kinds[name].high == np.inf
        if is_amount:
            table.refuse(_like_codes(values), f"{name} looks like a code{_ADVICE}")
        table.rows[name] = values if is_amount else values.astype(np.float32)
        unanswered[name] = np.isnan(values).sum()
    if counts := [
        f"{count:,} in {name}" for name, count in unanswered.items() if count
    ]:
        notes.append(f"Missing values in {sheet.name}, left out: {', '.join(counts)}.")
    if sheet.unread:
        more = f" and {len(sheet.unread) - 12:,} more" if len(sheet.unread) > 12 else ""
        notes.append(
            f"Columns of {sheet.name} not read: {', '.join(sheet.unread[:12])}{more}."
        )
    return table


def _numbered(cells: pd.Series, numbers: dict[str, int]) -> np.ndarray:
    """The same label has one number, whether a file stores it as 7, 7.0 or "7"."""
    which, distinct = pd.factorize(cells)
    texts = (clean(str(label)).removesuffix(".0") for label in distinct)
    found = [
        numbers.setdefault(text, len(numbers)) if text else np.nan for text in texts
    ]
    return np.array([*found, np.nan], np.float32)[which]


def _like_codes(values: np.ndarray) -> np.ndarray:
    """Where any number would do: a few whole negatives, or 999 and its kin far above the rest."""
    distinct = np.unique(values[np.isfinite(values)])
    below = distinct[distinct < 0]
    above = distinct[distinct >= 0]
    few = len(below) < 10 and len(above) > 5 * len(below) and not (below % 1).any()
    nines = [10**digits - less for digits in range(2, 10) for less in (1, 2, 3)]
    rest = above[~np.isin(above, nines)]
    far = above[above > 2 * rest.max()] if len(rest) > 10 else []
    return np.isin(values, [*(below if few and above.max() > 10 else []), *far])

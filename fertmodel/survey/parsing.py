"""Turn one data file into the columns that we use, however its text was saved."""

import re
from collections.abc import Iterable, Sequence
from contextlib import suppress
from itertools import chain
from typing import NamedTuple

import numpy as np
import pandas as pd

from fertmodel._cells import Row, clean, decimal_mark_of, parse_number
from fertmodel._errors import InputError
from fertmodel.survey import tidy
from fertmodel.survey.headers import CASE_IDS, YEARLESS_IDS, find_table
from fertmodel.survey.sources import NotData, Source
from fertmodel.survey.variables import CASE_ID, COHORTS, catalogue, headings, plain

MAX_CELLS = 10_000_000  # in the columns that we read
_NO_YEARS = (
    "question names with no survey year, which do not tell one round from another; give the .dat "
    "with its tagset, or download again with reference numbers"
)
_IN_BOTH = (CASE_ID, "T8135900")  # numbers known to exist in each cohort
_BLANKS = ("", ".", "-", "na", "<na>", "n/a", "#n/a", "nan", "null", "#null!", "none")
# Stata's, and those of NLS's SAS program.
_SPECIAL_MISSING = re.compile(r"\.[a-z]|[rdivn]")
_TRUTHS = {"true": 1.0, "false": 0.0}


class Parsed(NamedTuple):
    """A file's useful columns, indexed by line number. A download has a `cohort`, if it shows.

    A download's columns are reference numbers, and a tidy file's are its own headings.
    """

    name: str
    frame: pd.DataFrame
    is_download: bool
    cohort: str = ""
    notes: Sequence[str] = ()


def parse(source: Source) -> Parsed:
    """Read a download or a tidy file. Anything else raises NotData."""
    header, rows, delimiter = find_table(source)
    names = [plain(heading) for heading in header]
    is_download = any(name in CASE_IDS for name in names)
    cohort = ""
    if is_download:
        cohort = source.cohort or _cohort(names, source.name)
    elif "ID" not in names:
        if any(name in YEARLESS_IDS for name in names):
            raise NotData(f"{source.name} is headed by {_NO_YEARS}")
        raise NotData(
            f"{source.name} has no case id above rows of data; expected a column {CASE_ID}, "
            "CASEID_1979, PUBID_1997 or, in a tidy file, id"
        )
    known = headings(cohort or COHORTS[0]) if is_download else tidy.HEADINGS
    wanted = {at: known[name] for at, name in enumerate(names) if name in known}
    if is_download and CASE_ID not in wanted.values():
        raise InputError(f"{source.name} and its tagset are from different cohorts")
    frame = _columns(source.name, rows, len(header), wanted, delimiter)
    if is_download:
        _require_whole(frame, source.name)
    unread = [
        clean(header[at]) for at, name in enumerate(names) if name and at not in wanted
    ]
    notes = _unread(source.name, unread, len(wanted))
    return Parsed(source.name, frame, is_download, cohort, notes)


def _unread(file: str, columns: list[str], read: int) -> list[str]:
    """Notes on a file's other columns, in which the user may expect more than we find."""
    questions = {plain(q) for cohort in COHORTS for q in catalogue(cohort)["question"]}
    yearless = [column for column in columns if plain(column) in questions]
    others = [column for column in columns if column not in yearless]

    def some(names: list[str]) -> str:
        shown = " ".join(name[:30] for name in names[:4])
        return shown + (f" and {len(names) - 4:,} more" if len(names) > 4 else "")

    notes = [f"{file} gave nothing but the case id."] if read == 1 else []
    if yearless:
        notes.append(f"Not read in {file}: {some(yearless)}. These are {_NO_YEARS}.")
    if others:
        notes.append(f"Not read in {file}, as we do not use them: {some(others)}.")
    return notes


def _cohort(names: list[str], file: str) -> str:
    """The cohort that has more of these headings. A number may by chance exist in the other."""
    hits = {
        c: sum(name in headings(c) for name in names if name not in _IN_BOTH)
        for c in COHORTS
    }
    fewer, more = sorted(hits.values())
    if fewer > more / 10:
        raise InputError(
            f"{file} mixes NLSY79 and NLSY97 variables; run one cohort at a time"
        )
    return max(hits, key=hits.__getitem__) if more else ""


def _columns(
    name: str, rows: Iterable[Row], width: int, wanted: dict[int, str], delimiter: str
) -> pd.DataFrame:
    """The wanted columns, after checking that every row is whole."""
    lines = []
    kept = []
    for line, cells in rows:
        if not any(map(str.strip, cells)) or cells[0].startswith("#"):
            continue
        if len(cells) < width or any(map(str.strip, cells[width:])):
            cause = (
                "is truncated or damaged"
                if len(cells) < width
                else "does not fit its header"
            )
            raise InputError(
                f"{name} {cause}: line {line} has {len(cells)} values, not {width}"
            )
        lines.append(line)
        kept.append([cells[at] for at in wanted])
        if len(kept) * len(wanted) > MAX_CELLS:
            raise InputError(
                f"{name} has more than the limit of {MAX_CELLS:,} values to read"
            )
    if not kept:
        raise InputError(f"{name} has a header but no rows, so no women")
    texts = list(zip(*kept, strict=True))
    marks = _marks(" ; ".join(dict.fromkeys(chain(*kept[:2000]))), delimiter)
    found: dict[str, np.ndarray] = {}
    for column, cells_of in zip(wanted.values(), texts, strict=True):
        values = _values(cells_of, column, name, lines, marks)
        if column in found and not pd.Series(values).equals(pd.Series(found[column])):
            raise InputError(
                f"{name} has conflicting columns: two of them are {column}"
            )
        found[column] = values
    return pd.DataFrame(found, index=lines)


def _marks(cells: str, delimiter: str) -> tuple[str | None, str]:
    """The decimal mark, if these cells show it, and the marks that group thousands."""
    if re.search(r"\d\.\d{3},\d", cells):
        return ",", ". "
    decimals = re.findall(r"\d+[.,]\d+", cells)
    all_groups = all(re.fullmatch(r"[1-9]\d{0,2},\d{3}", text) for text in decimals)
    if re.search(r"\d,\d{3}\.\d", cells) or (delimiter == "," and all_groups):
        return ".", ", "
    return decimal_mark_of(decimals, delimiter), " "


def _values(
    cells: Sequence[str],
    column: str,
    name: str,
    lines: list[int],
    marks: tuple[str | None, str],
) -> np.ndarray:
    """A column as numbers, or as text if it holds labels. Each distinct cell is read once."""
    if column in tidy.LABELS:
        labels = {cell: clean(cell) for cell in dict.fromkeys(cells)}
        return np.array(
            ["" if labels[c].lower() in _BLANKS else labels[c] for c in cells], object
        )

    mark, grouping = marks
    with suppress(ValueError):  # most columns are plain numbers
        if mark != "," and np.isfinite(numbers := np.array(cells, float)).all():
            return numbers

    def number(cell: str) -> float:
        if mark != "," and re.fullmatch(r"-?[0-9]{1,15}(\.[0-9]+)?", cell):
            return float(cell)
        word = clean(cell).lower()
        if word in _BLANKS or word in _TRUTHS or _SPECIAL_MISSING.fullmatch(word):
            return _TRUTHS.get(word, np.nan)
        try:
            plain_digits = re.sub(
                rf"(?<=\d)[{grouping}](?=\d{{3}}(?!\d))", "", clean(cell)
            )
            return parse_number(plain_digits, column, mark)
        except InputError as error:
            is_label = column not in (CASE_ID, "id") and re.match(
                "(?!inf)[a-z]{3}", word
            )
            hint = "; save the codes, not their labels" if is_label else ""
            raise InputError(
                f"{name}, line {lines[cells.index(cell)]}: {error}{hint}"
            ) from None

    read = {cell: number(cell) for cell in dict.fromkeys(cells)}
    return np.array([read[cell] for cell in cells])


def _require_whole(frame: pd.DataFrame, name: str) -> None:
    """NLS writes only whole numbers, so anything else has been rescaled or misread."""
    for column, values in frame.items():
        if len(bad := values[values % 1 > 0]):
            raise InputError(
                f"{name}, line {bad.index[0]}: {column} is {bad.iloc[0]:g}, but NLS files hold "
                "whole numbers; give the download as it came"
            )

"""Read a roster or a gradebook cell for cell, with none of the tidying that data files get."""

import csv
import io
import re
from collections.abc import Callable, Iterator, Sequence
from pathlib import Path
from typing import NamedTuple

from fertmodel._cells import Row, clean, decode
from fertmodel._errors import InputError
from fertmodel._sheets import workbook_sheets

_MOST_COLUMNS = 1_000
_MOST_CHARACTERS = 10**8  # in a cell; Python's own limit is below a long essay's size

IsHeader = Callable[[set[str]], bool]


class Sheet(NamedTuple):
    """A header, and the rows under it that are not blank, numbered as a spreadsheet shows them."""

    header: list[str]
    rows: list[Row]
    above: int  # the last row above the header that has anything in it, or 0


def title(cell: str) -> str:
    """A column's heading, without the differences that do not matter."""
    return re.sub(r"[\s_.]+", " ", clean(cell).lower()).strip()


def contents(path: Path) -> bytes:
    try:
        return path.read_bytes()
    except OSError as error:
        raise InputError(f"cannot read {path}: {error.strerror}") from None


def read_sheet(
    raw: bytes, path: Path, is_header: IsHeader, *, exact: bool
) -> Sheet | None:
    """The table under the first row that `is_header` accepts, if there is one.

    Unless it must be `exact`, spaces after a separator and stray quotation marks are let pass.
    """
    if raw.startswith(b"PK\x03\x04"):
        tables = workbook_sheets(raw, path, _MOST_COLUMNS)
    else:
        text = decode(raw, path)
        tables = [list(_rows(text, _separator(text, is_header), path, exact))]
    found = [
        sheet for rows in tables if (sheet := _under_header(rows, path, is_header))
    ]
    if len(found) > 1:
        raise InputError(
            f"{path} has {len(found)} sheets that list students; keep only one"
        )
    return found[0] if found else None


def _separator(text: str, is_header: IsHeader) -> str:
    """The header alone decides it, so that nothing in a student's essay can."""
    for line in text.splitlines()[:50]:
        for mark in "\t;,|":
            if mark in line and is_header({title(cell) for cell in line.split(mark)}):
                return mark
    return ","


def _rows(text: str, separator: str, path: Path, exact: bool) -> Iterator[Row]:
    csv.field_size_limit(max(csv.field_size_limit(), _MOST_CHARACTERS))
    lines = io.StringIO(text, newline="")
    reader = csv.reader(
        lines, delimiter=separator, strict=exact, skipinitialspace=not exact
    )
    number = 0
    try:
        for number, cells in enumerate(reader, start=1):
            yield number, cells
    except csv.Error:
        raise InputError(
            f"{path}, row {number + 1}: a quotation mark is out of place"
        ) from None


def _under_header(rows: list[Row], path: Path, is_header: IsHeader) -> Sheet | None:
    filled = [(number, cells) for number, cells in rows if any(map(str.strip, cells))]
    for place, (_, header) in enumerate(filled):
        if is_header({title(cell) for cell in header}):
            for number, cells in filled[place + 1 :]:
                if any(map(str.strip, cells[len(header) :])) and cells[0][:2] != "# ":
                    raise InputError(
                        f"{path}, row {number}: there are more cells than columns"
                    )
            titles = [
                number for number, cells in filled[:place] if "sep=" not in cells[0]
            ]
            return Sheet(header, filled[place + 1 :], max(titles, default=0))
    return None


def csv_bytes(rows: Sequence[Sequence[str]], encoding: str = "utf-8-sig") -> bytes:
    """The mark at the start of the default encoding makes Excel read it as UTF-8."""
    text = io.StringIO()
    csv.writer(text).writerows(rows)
    return text.getvalue().encode(encoding, "replace")

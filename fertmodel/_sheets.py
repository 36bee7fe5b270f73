"""Read `name,value` sheets as people save them from Excel, Numbers or Notepad."""

import csv
import io
import re
import zipfile
from collections.abc import Collection, Iterable, Mapping, Sequence
from itertools import dropwhile
from pathlib import Path
from typing import NamedTuple

from fertmodel._cells import (
    Row,
    clean,
    decimal_mark_of,
    decode,
    parse_number,
    split_rows,
)
from fertmodel._errors import InputError, unknown
from fertmodel._files import StrPath, as_path, write_atomically

FORMAT_VERSION = 1
VERSION_ROW = "format_version"
MAX_BYTES = 5_000_000  # a real sheet is about a thousand times smaller

_OTHER_FORMATS = re.compile(r"\.(xls|ods|json|ya?ml|pkl|npy|mat|dta|gz|zip)")
_NAME_HEADERS = ("name", "parameter", "moment")


class Entry(NamedTuple):
    """One value of a sheet, and where it stands, for messages."""

    value: float
    place: str


def sheet_text(values: Mapping[str, float]) -> str:
    """A `name,value` sheet that `read_sheet` reads back exactly."""
    rows = [f"{name},{float(value)!r}" for name, value in values.items()]
    return "\n".join(["name,value", f"{VERSION_ROW},{FORMAT_VERSION}", *rows]) + "\n"


def write_sheet(path: StrPath, values: Mapping[str, float]) -> None:
    """Write `sheet_text` in the format that the file's name says."""
    text = sheet_text(values)
    suffix = as_path(path).suffix.lower()
    if _OTHER_FORMATS.fullmatch(suffix):
        raise InputError(f"cannot save values as {path}; end its name in .csv or .xlsx")
    if suffix != ".xlsx":
        write_atomically(path, text.replace(",", "\t") if suffix == ".tsv" else text)
        return
    import openpyxl

    book = openpyxl.Workbook()
    content = io.BytesIO()
    # As text, since a number would keep 15 digits.
    for row in csv.reader(text.splitlines()):
        book.active.append(row)
    book.save(content)
    write_atomically(path, content.getvalue())


def read_sheet(
    path: StrPath,
    known: Collection[str],
    kind: str,
    columns: Sequence[str] = ("value",),
    *,
    optional: bool = False,
) -> dict[str, Entry]:
    """Read the number beside each name, from the first of `columns` that the header has.

    The header is optional. Titles above it, empty rows, `#` comments and other named columns
    are passed over. An unknown or repeated name, or a bad number, is refused with its line.
    An `optional` column may be absent or have empty cells.
    """
    rows, delimiter = _rows(as_path(path), known)
    if optional and not any(cell.lower() in columns for _, row in rows for cell in row):
        return {}
    cells = [
        c for c in _named_cells(rows, known, columns, str(path)) if c[2] or not optional
    ]
    mark = decimal_mark_of([text for _, _, text in cells], delimiter)
    entries: dict[str, Entry] = {}
    lines: dict[str, int] = {}
    for line, name, text in cells:
        place = f"{path}, line {line}"
        if not name:
            raise InputError(f"{place}: the value {text!r:.60} has no name")
        if name not in known and name != VERSION_ROW:
            raise InputError(f"{place}: {unknown(kind, name, known)}")
        if name in entries:
            raise InputError(
                f"{place}: {name} is given twice, first on line {lines[name]}"
            )
        entries[name] = Entry(parse_number(text, f"{place}: {name}", mark), place)
        lines[name] = line
        if name == VERSION_ROW and entries[name].value != FORMAT_VERSION:
            raise InputError(
                f"{place}: this file has format {text}, and this fertmodel reads format "
                f"{FORMAT_VERSION}; upgrade fertmodel"
            )
    entries.pop(VERSION_ROW, None)
    if not entries and not optional:
        raise InputError(
            f"{path} has no {kind} in it; expected rows of name,{columns[0]}"
        )
    return entries


def read_square(path: StrPath) -> dict[str, dict[str, float]]:
    """Read a matrix with `name` in its corner, and names along its top row and first column."""
    rows, delimiter = _rows(as_path(path), ())
    rows = list(dropwhile(lambda row: len(row[1]) == 1, rows))  # titles
    if len(rows) < 2:
        raise InputError(
            f"{path} has no matrix in it; expected names along the top and the side"
        )
    names = [name.lower() for name in rows[0][1][1:]]
    found = {}
    mark = decimal_mark_of(
        [cell for _, cells in rows[1:] for cell in cells[1:]], delimiter
    )
    for line, (name, *cells) in rows[1:]:
        place = f"{path}, line {line}: {name}"
        if len(cells) != len(names) or name.lower() in found:
            raise InputError(f"{place} must appear once, with {len(names)} numbers")
        numbers = (parse_number(cell, place, mark) for cell in cells)
        found[name.lower()] = dict(zip(names, numbers, strict=True))
    return found


def _pad(rows: list[Row], width: int, path: StrPath) -> None:
    """Give every row a cell for each column, and refuse one that has more."""
    for line, cells in rows:
        if len(cells) > width:
            raise InputError(f"{path}, line {line}: there are more cells than columns")
        cells += [""] * (width - len(cells))


def read_columns(
    path: StrPath, numbers: Collection[str]
) -> dict[str, list[float] | list[str]]:
    """Read a table by its header. The columns named in `numbers` must be there, and hold them."""
    spelling = {name.lower(): name for name in numbers}
    rows, delimiter = _rows(as_path(path), spelling)
    rows = list(
        dropwhile(lambda row: not any(c.lower() in spelling for c in row[1]), rows)
    )
    header = (
        [spelling.get(cell.lower(), cell.lower()) for cell in rows[0][1]]
        if rows
        else []
    )
    if odd := [name for name in numbers if header.count(name) != 1]:
        raise InputError(f"{path} needs one column named {odd[0]}")
    _pad(rows[1:], len(header), path)
    columns = {
        name: [cells[i] for _, cells in rows[1:]] for i, name in enumerate(header)
    }
    mark = decimal_mark_of(
        [text for name in numbers for text in columns[name]], delimiter
    )
    places = [f"{path}, line {line}" for line, _ in rows[1:]]
    parsed = {}
    for name in numbers:
        cells = zip(columns[name], places, strict=True)
        parsed[name] = [parse_number(text, f"{at}: {name}", mark) for text, at in cells]
    return columns | parsed


def _named_cells(
    rows: list[Row], known: Collection[str], columns: Sequence[str], path: str
) -> list[tuple[int, str, str]]:
    """Find the name and value columns, and return (line, name, value's text) for each entry."""
    name_at = min(
        (next(i for i, c in enumerate(cells) if c) for _, cells in rows), default=0
    )
    value_at = name_at + 1
    width = name_at + 2
    start = 0
    for number, (line, cells) in enumerate(rows):
        titles = [cell.lower() for cell in cells]
        if any(title in known for title in titles):
            break
        if len(titles) > 1 and (names := [t for t in titles if t in _NAME_HEADERS]):
            wanted = next((column for column in columns if column in titles), None)
            if wanted is None or titles.count(wanted) > 1:
                raise InputError(
                    f"{path}, line {line}: the header needs one {columns[0]!r} column"
                )
            name_at = titles.index(names[0])
            value_at = titles.index(wanted)
            width = len(titles)
            start = number + 1
            break
    # No header: a title is a lone cell of several words above the first entry.
    if start == 0:
        while (
            start < len(rows)
            and len(rows[start][1]) == 1
            and _is_title(rows[start][1][0])
        ):
            start += 1
    found = []
    for line, cells in rows[start:]:
        cells = cells + [""] * (width - len(cells))
        if len(cells) > width and not cells[width].startswith("#"):
            raise InputError(
                f"{path}, line {line}: {cells[name_at]!r:.60} has more cells than the sheet has "
                "columns; write decimals with a point, and give a column of notes a header"
            )
        found.append((line, cells[name_at].lower(), cells[value_at]))
    return found


def _is_title(cell: str) -> bool:
    return " " in cell and not re.fullmatch(r"\w+[\s=:]+[-+.,\deE]+", cell)


def _rows(path: Path, known: Collection[str]) -> tuple[list[Row], str]:
    """The rows that say something, under the delimiter that uncovers the most known names."""
    try:
        with path.open("rb") as file:
            raw = file.read(MAX_BYTES + 1)
    except OSError as error:
        raise InputError(f"cannot read {path}: {error.strerror}") from None
    if len(raw) > MAX_BYTES:
        raise InputError(
            f"{path} is over {MAX_BYTES // 10**6} MB, too large for a list of values"
        )
    if raw.startswith(b"PK\x03\x04"):
        return _tidy(_workbook_rows(raw, path)), ","
    lines = io.StringIO(decode(raw, path), newline=None).readlines()
    readings = {mark: _tidy(split_rows(lines, mark, path)) for mark in ",;\t|"}

    def hits(mark: str) -> int:
        cells = (c.lower() for _, row in readings[mark] if len(row) > 1 for c in row)
        return sum(c in known or c in _NAME_HEADERS for c in cells)

    delimiter = max(readings, key=hits)
    return readings[delimiter], delimiter


def _tidy(rows: Iterable[Row]) -> list[Row]:
    kept = []
    for line, raw in rows:
        cells = [clean(cell) for cell in raw]
        while cells and not cells[-1]:
            cells.pop()
        if cells and not cells[0].startswith(("#", "sep=")):
            kept.append((line, cells))
    return kept


def _workbook_rows(raw: bytes, path: Path) -> list[Row]:
    filled = workbook_sheets(raw, path, 50)
    if len(filled) > 1:
        raise InputError(f"{path} has {len(filled)} sheets with content; keep only one")
    return filled[0] if filled else []


def workbook_sheets(raw: bytes, path: Path, most_columns: int) -> list[list[Row]]:
    """The rows of each sheet that has any, as text and all of one length."""
    import openpyxl  # slow to import, and rarely needed

    try:
        with zipfile.ZipFile(io.BytesIO(raw)) as archive:
            if sum(member.file_size for member in archive.infolist()) > 4 * MAX_BYTES:
                raise InputError(f"{path} unpacks to over {4 * MAX_BYTES // 10**6} MB")
        book = openpyxl.load_workbook(io.BytesIO(raw), read_only=True, data_only=True)
        sheets = [
            list(sheet.iter_rows(max_col=most_columns, values_only=True))
            for sheet in book.worksheets
        ]
    except InputError:
        raise
    except Exception:  # openpyxl has no one error for a damaged or foreign archive
        raise InputError(
            f"{path} is not a readable .xlsx workbook; save it as .csv"
        ) from None
    return [found for rows in sheets if (found := _texts(rows))]


def _texts(rows: list[tuple[object, ...]]) -> list[Row]:
    used = (
        n for row in rows for n, cell in enumerate(row, start=1) if cell is not None
    )
    width = max(used, default=0)
    texts = [
        ["" if cell is None else str(cell) for cell in row[:width]] for row in rows
    ]
    return list(enumerate(texts, start=1)) if width else []

"""Find the header and the rows of a data file, in any of the formats that Investigator writes."""

import io
import re
from collections.abc import Iterator
from itertools import chain, islice
from typing import Any

from fertmodel._cells import Row, decode, split_rows
from fertmodel._errors import InputError
from fertmodel.survey import tidy
from fertmodel.survey.sources import NotData, Source
from fertmodel.survey.variables import CASE_ID, plain

MAX_ROWS = 1_000_000  # every year of every NLSY79 woman makes about 250,000
MAX_LINE = 1_000_000  # characters
_TITLE_ROWS = 20  # how far down the header may be
CASE_IDS = (CASE_ID, "CASEID1979", "PUBID1997")
YEARLESS_IDS = ("CASEID", "PUBID")


def find_table(source: Source) -> tuple[list[str], Iterator[Row], str]:
    """The header, the rows under it with their line numbers, and the delimiter."""
    if source.content.startswith(b"PK\x03\x04"):
        return (*_workbook(source), ",")
    lines = _lines(source.content, source.name)
    first = next((line.strip() for line in lines if line.strip()), "")
    if not first:
        raise NotData(f"{source.name} is empty")
    if re.match(r"(infile\s+)?dictionary\b", first):
        end = next((at for at, line in enumerate(lines) if line.strip() == "}"), None)
        if end is None:
            raise InputError(
                f"{source.name} is truncated: its dictionary has no closing brace"
            )
        declared = (line.partition('"')[0].split() for line in lines[1:end])
        header = [words[-1] for words in declared if words and "{" not in words[-1]]
        return header, _split(lines, " ", source.name, end + 1), " "
    if re.fullmatch(r"[-\d\s]+", first):
        if not source.tagset:
            raise InputError(
                f"{source.name} has no header; keep its .NLSY79 or .NLSY97 tagset beside it, "
                "under the same name"
            )
        header = " ".join(_lines(source.tagset, source.name)).split()
        return header, _split(lines, " ", source.name), " "
    for delimiter in ",;\t| ":
        header, _ = _from_header(
            _split(lines[: 2 * _TITLE_ROWS], delimiter, source.name)
        )
        if header:
            return (*_from_header(_split(lines, delimiter, source.name)), delimiter)
    return [], iter(()), ""


def _lines(content: bytes, name: str) -> list[str]:
    if max(content.count(b"\n"), content.count(b"\r")) > MAX_ROWS:
        raise InputError(f"{name} has more than the limit of {MAX_ROWS:,} lines")
    try:
        lines = decode(content, name).strip("\ufeff\x1a").splitlines()
    except InputError as error:  # not text, such as a .dta, .sav or .rds file
        raise NotData(str(error)) from None
    if max(map(len, lines), default=0) > MAX_LINE:
        raise InputError(f"{name} has a line over the limit of {MAX_LINE:,} characters")
    return lines


def _split(
    lines: list[str], delimiter: str, name: str, start: int = 0
) -> Iterator[Row]:
    if delimiter == " ":
        return enumerate(map(str.split, lines[start:]), start + 1)
    return split_rows(lines, delimiter, name)


def _workbook(source: Source) -> tuple[list[str], Iterator[Row]]:
    """The header and rows of the first sheet that has data. Notes may come before it."""
    import openpyxl  # slow to import, and rarely needed

    unreadable = InputError(
        f"{source.name} is not a readable workbook; save it as .csv"
    )

    def rows(sheet: Any) -> Iterator[Row]:
        try:
            sheet.reset_dimensions()  # the size that it declares may be far beyond its cells
            width = 0
            for line, row in enumerate(islice(sheet.values, MAX_ROWS), start=1):
                width = max(width, len(row))
                cells = ["" if cell is None else str(cell) for cell in row]
                yield line, cells + [""] * (width - len(cells))
        except Exception:
            raise unreadable from None

    try:
        book = openpyxl.load_workbook(
            io.BytesIO(source.content), read_only=True, data_only=True
        )
    except Exception:  # openpyxl has no one error for a damaged workbook
        raise unreadable from None
    tables = (_from_header(rows(sheet)) for sheet in book.worksheets)
    return next((table for table in tables if table[0]), ([], iter(())))


def _from_header(rows: Iterator[Row]) -> tuple[list[str], Iterator[Row]]:
    """Pass over titles, to the first row that names a case id and something else.

    A list of variables has such a row too, but it has other names above or under the case id,
    where data have numbers.
    """
    top = list(islice(rows, 2 * _TITLE_ROWS))
    for number, (_, cells) in enumerate(top[:_TITLE_ROWS]):
        names = [plain(cell) for cell in cells]
        below = top[number + 1 :]
        ids: tuple[str, ...] = (*CASE_IDS, *YEARLESS_IDS)
        ids += ("ID",) if sum(name in tidy.HEADINGS for name in names) > 1 else ()
        places = [at for at, name in enumerate(names) if name in ids]
        if len(names) > 1 and places:
            column = [plain("".join(row[places[0] :][:1])) for _, row in top]
            numbers = (
                re.fullmatch(r"\d+(E\d+)?", cell) for cell in column[number + 1 :]
            )
            if any(numbers) or sum(map(bool, column)) == 1:
                width = max(at for at, name in enumerate(names) if name) + 1
                return cells[:width], chain(below, rows)
    return [], rows

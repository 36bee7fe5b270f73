"""The gradebook as a file: read as the teacher last saved it, and replaced only if that is safe."""

import hashlib
import time
from pathlib import Path

from fertmodel._errors import InputError
from fertmodel._files import write_atomically
from fertmodel.assignments.marking import first_format, rows
from fertmodel.assignments.marking.judging import Course
from fertmodel.assignments.marking.rows import RECORD, Row
from fertmodel.assignments.marking.sheets import contents, csv_bytes, read_sheet, title

_NEEDED = {"id", "written", "comment", "file"}
_UNREAD = (".xls", ".xlsm", ".ods", ".numbers")


class Table:
    """One file's rows. `header` is hers, in her order, and then any column that she removed."""

    def __init__(self, path: Path, course: Course) -> None:
        self.path = path
        self.raw = _bytes(path)
        self.header = rows.columns(course)
        self.rows = list[Row]()
        self.places = {column: place for place, column in enumerate(self.header)}
        if path.exists():
            self._read(course)

    def _read(self, course: Course) -> None:
        sheet = read_sheet(
            self.raw, self.path, lambda titles: titles >= _NEEDED, exact=True
        )
        if not sheet or not {*map(title, course.questions)} <= {
            *map(title, sheet.header)
        }:
            raise InputError(
                f"{self.path} is not a gradebook of the assignment {course.name}, or its row 1 "
                "has lost a heading; restore it, or use another folder"
            )
        if sheet.above:
            raise InputError(
                f"{self.path}, row {sheet.above}: the headings must be the first row"
            )
        ours = self.header
        self.header = list(sheet.header)
        for column in ours:
            self.places[column] = self._place(column)
        has_records = self.places[RECORD] < len(sheet.header)
        self.rows = [
            self._row(number, cells, course, has_records)
            for number, cells in sheet.rows
        ]

    def _place(self, column: str) -> int:
        """Her own `Note` is not our `note`, unless ours is gone."""
        found = [n for n, cell in enumerate(self.header) if cell == column]
        found = found or [
            n for n, cell in enumerate(self.header) if title(cell) == title(column)
        ]
        if len(found) > 1:
            raise InputError(
                f"{self.path}, row 1: two columns are named {column}; rename yours"
            )
        if not found:
            self.header.append(column)
        return found[0] if found else len(self.header) - 1

    def _row(
        self, number: int, cells: list[str], course: Course, has_records: bool
    ) -> Row:
        others = dict(enumerate(cells[: len(self.header)]))
        known = {column: others.pop(place, "") for column, place in self.places.items()}
        row = Row(known, others, place=f"{self.path}, row {number}")
        if (
            any("\ufffd" in cell for cell in cells)
            and "\ufffd".encode() not in self.raw
        ):
            raise InputError(
                f"{row.place}: its letters are in no known encoding; save it as UTF-8"
            )
        is_cut_short = row["status"] and len(cells) <= self.places[RECORD]
        if has_records and (row[RECORD] or row["file"] or is_cut_short):
            row.record = rows.read_record(row[RECORD], row.place)
        elif not has_records and (row["status"] or row["file"]):
            row.record = first_format.first_record(row, course)
        return row

    def typed(self, course: Course) -> set[tuple[str, ...]]:
        """Every cell of the teacher's, with the row that it is in."""
        found: set[tuple[str, ...]] = set()
        for row in self.rows:
            if record := row.record:
                texts = rows.her_cells(row, course).values()
                found |= {(record.student, record.file, text) for text in texts}
            else:
                found |= {
                    (text,)
                    for text in (*row.cells.values(), *row.others.values())
                    if text
                }
        return found


class Gradebook:
    """`table` is gradebook.csv, or gradebook.xlsx if she has saved that since the last run."""

    def __init__(self, folder: Path, course: Course) -> None:
        self.folder = folder
        self.course = course
        self.last = course.saved.get("gradebook")
        for other in (folder / f"gradebook{suffix}" for suffix in _UNREAD):
            if other.exists():
                raise InputError(
                    f"cannot read {other}; save it as .xlsx or .csv, and move it away"
                )
        self.csv = self.table = Table(folder / "gradebook.csv", course)
        self.workbook = Table(folder / "gradebook.xlsx", course)
        self.is_as_written = _digest(self.csv.raw) == self.last.get("csv")
        is_edited = _digest(self.workbook.raw) != self.last.get("workbook")
        if self.workbook.raw and is_edited:
            self._refuse_two_versions()
            self.table = self.workbook

    def _refuse_two_versions(self) -> None:
        written = {row[RECORD] for row in self.csv.rows}
        copied = {row[RECORD] for row in self.workbook.rows}
        if self.is_as_written and (self.last["from_workbook"] or written <= copied):
            return  # the CSV has nothing newer
        if self.csv.typed(self.course) - self.workbook.typed(self.course):
            raise InputError(
                f"gradebook.csv and gradebook.xlsx in {self.folder} both have edits of yours; "
                "copy them into one, and move the other away"
            )

    def replace(self, new: list[Row]) -> bool:
        """Write these rows, unless she has saved since this was read."""
        lines = [self.table.header]
        for row in new:
            ours = {place: row[name] for name, place in self.table.places.items()}
            cells = row.others | ours
            width = len(self.table.header)
            lines.append([cells.get(place, "") for place in range(width)])
        raw = csv_bytes(lines)
        if self.csv.raw not in (b"", raw):
            name = f"gradebook-{time.strftime('%Y-%m-%d-%H%M%S')}-{_digest(self.csv.raw)[:4]}.csv"
            write_atomically(self.folder / "backups" / name, self.csv.raw)
        if not self._is_unchanged():
            return False
        if raw != self.csv.raw:
            is_written = write_atomically(self.csv.path, raw, self._is_unchanged)
            if not is_written:
                return False
        follows = self.table is self.workbook or (
            self.is_as_written and self.last["from_workbook"]
        )
        digests = {"csv": _digest(raw), "workbook": _digest(self.workbook.raw)}
        self.course.saved.keep("gradebook", **digests, from_workbook=follows)
        return True

    def _is_unchanged(self) -> bool:
        return all(
            _bytes(table.path) == table.raw for table in (self.csv, self.workbook)
        )


def _bytes(path: Path) -> bytes:
    return contents(path) if path.exists() else b""


def _digest(raw: bytes) -> str:
    return hashlib.sha256(raw).hexdigest()[:16]

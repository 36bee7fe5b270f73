"""Who is in the class, from a plain list or from a teaching platform's own export."""

import re
from collections import defaultdict
from typing import NamedTuple

from fertmodel._cells import clean
from fertmodel._errors import InputError
from fertmodel._files import StrPath, as_path
from fertmodel.assignments.ids import id_key
from fertmodel.assignments.marking.sheets import contents, read_sheet, title

# Headings of columns that identify a student. Her first filled one is her id in the gradebook.
_NUMBERS = (  # what a student knows as her id
    "id",
    "student id",
    "student number",
    "student no",
    "id number",
    "sis user id",
    "orgdefinedid",
    "org defined id",
    "sid",
)
_LOGINS = ("username", "sis login id", "email address", "email")
# The platforms' own numbers, in files' names.
CANVAS_ID = "canvas id"
MOODLE_ID = "identifier"
_IDS = (*_NUMBERS, *_LOGINS, CANVAS_ID, MOODLE_ID)
_NAMES = ("name", "student", "student name", "full name")
_NAME_PARTS = ("first name", "given name", "last name", "surname", "family name")
# An address's domain, and Moodle's "Participant ".
_OPTIONAL = re.compile(r"@.*|^\D+ (?=\d+$)")


class Student(NamedTuple):
    """`cells` is her row of the roster, by the columns' plain titles."""

    id: str
    name: str = ""
    cells: tuple[tuple[str, str], ...] = ()

    @property
    def key(self) -> str:
        return id_key(self.id)

    @property
    def has_number(self) -> bool:
        """Whether the roster gives the id that she should have typed into her notebook."""
        return any(id_key(self.cell(column)) for column in _NUMBERS)

    def cell(self, column: str) -> str:
        return dict(self.cells).get(column, "")


class Roster:
    """The students, the sheet's `header` as it was written, and the `platform` that wrote it."""

    def __init__(self, path: StrPath) -> None:
        path = as_path(path)
        sheet = read_sheet(
            contents(path), path, lambda row: bool(row & {*_IDS}), exact=False
        )
        if not sheet:
            raise InputError(f"{path} needs a header with a column named id")
        self.header = sheet.header
        self.columns = [title(cell) for cell in sheet.header]
        self.platform = _platform(set(self.columns))
        if self.platform == "Canvas":
            self.columns[self.columns.index("id")] = CANVAS_ID
        self.students: dict[str, Student] = {}
        self.possible: dict[str, str] = {}  # Canvas's row of maximum points
        self._index: dict[tuple[str, str], set[Student]] = defaultdict(set)
        for number, cells in sheet.rows:
            self._add(
                dict(zip(self.columns, cells, strict=False)), f"{path}, row {number}"
            )
        if not self.students:
            raise InputError(f"{path} lists no student")

    def with_id(self, spelling: str, columns: tuple[str, ...] = _IDS) -> set[Student]:
        """Who has this id, in the first of these columns in which anyone has it."""
        found = (self._index.get((column, id_key(spelling))) for column in columns)
        return set(next(filter(None, found), ()))

    def _add(self, cells: dict[str, str], place: str) -> None:
        tidy = {column: clean(text) for column, text in cells.items()}
        ids = {column: tidy[column] for column in _IDS if id_key(tidy.get(column, ""))}
        first = next(iter(tidy.values()))
        if first.lower() == "points possible":
            self.possible = tidy
            return
        is_comment = first.startswith("# ") or (first.startswith("#") and not ids)
        # Canvas has rows of settings, such as "Manual Posting".
        is_setting = self.platform == "Canvas" and not (first or ids)
        if is_comment or is_setting or first == "Student, Test":
            return
        whole_name = next((tidy[column] for column in _NAMES if tidy.get(column)), "")
        name = whole_name or " ".join(filter(None, map(tidy.get, _NAME_PARTS)))
        if not ids:
            raise InputError(f"{place}: {name or 'this row'} has no id")
        spelling = next(iter(ids.values())).lstrip(
            "#" if self.platform == "Brightspace" else ""
        )
        student = Student(spelling, name, tuple(cells.items()))
        if re.search(r"e\+\d+$", student.id, re.I) and student.key.endswith("0"):
            raise InputError(
                f"{place}: {student.id} may have lost digits; save the ids as text"
            )
        if other := self.students.get(student.key):
            raise InputError(f"{place}: {student.id} is the same id as {other.id}")
        self.students[student.key] = student
        for column, text in ids.items():
            for form in filter(None, (text, _OPTIONAL.sub("", text))):
                self._index[column, id_key(form)].add(student)


def _platform(titles: set[str]) -> str:
    has_canvas_columns = (
        titles & {"sis user id", "sis login id"} or {"student", "section"} <= titles
    )
    if "id" in titles and has_canvas_columns:
        return "Canvas"
    if titles & {"orgdefinedid", "org defined id", "end-of-line indicator"}:
        return "Brightspace"
    if MOODLE_ID in titles or {"id number", "email address"} <= titles:
        return "Moodle"
    if {"username", "last name", "first name"} <= titles:
        return "Blackboard"
    return "Gradescope" if "sid" in titles else ""

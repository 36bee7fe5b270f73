"""The totals, in the form that the roster's platform imports."""

import html
import re
from collections import defaultdict
from contextlib import suppress

from fertmodel._errors import InputError, warn
from fertmodel.assignments.marking.judging import Course
from fertmodel.assignments.marking.kernels import NOT_RUN
from fertmodel.assignments.marking.merging import Marked
from fertmodel.assignments.marking.roster import CANVAS_ID, MOODLE_ID, Roster, Student
from fertmodel.assignments.marking.rows import WORDS, Row
from fertmodel.assignments.marking.sheets import title
from fertmodel.display.tables import as_text, from_text

_KEYS = {  # the roster's columns by which each platform knows a student
    "Canvas": (
        "student",
        CANVAS_ID,
        "sis user id",
        "sis login id",
        "integration id",
        "section",
    ),
    "Moodle": ("id number", "username", "email address"),
    "Blackboard": ("last name", "first name", "username", "student id"),
    "Brightspace": ("orgdefinedid", "org defined id", "username"),
    "Gradescope": ("name", "first name", "last name", "sid", "email"),
}
_ITEMS = {  # what marks a heading as that of an assignment's grades
    "Canvas": r"\(\d+\)\s*$",
    "Blackboard": r"\|\s*\d+\s*$",
    "Brightspace": r"Points Grade",
}
_NAMES = ("student", "name", "full name", "first name", "last name")
# The most points, in a heading of Blackboard's or Brightspace's.
_MOST = re.compile(r"(?:Total Pts|MaxPoints): ?([\d.]+)")


def column_for(course: Course, roster: Roster, wanted: str) -> str:
    """The export's own heading for the assignment, or a new one if it has none."""
    if MOODLE_ID in roster.columns:
        return "Grade"
    item = _ITEMS.get(roster.platform)
    items = [heading for heading in roster.header if item and re.search(item, heading)]
    words = re.compile(
        rf"(?<!\w){re.escape(wanted or course.name)}(?!\w)", re.IGNORECASE
    )
    found = [heading for heading in items if words.search(heading)]
    if len(found) > 1:
        raise InputError(
            f"the roster has both {found[0]} and {found[1]}; name one by --column"
        )
    new = wanted or course.name.capitalize()
    if roster.platform == "Brightspace" and "Points Grade" not in new:
        new += " Points Grade"
    return found[0] if found else new


def totals(marked: Marked, roster: Roster) -> dict[Student, Row]:
    """Each student's one row. Of several files, it is the one with points for its writing."""
    by_student = defaultdict(list)
    for entry, row in marked:
        has_result = entry.work.status not in ("missing", NOT_RUN)
        overridden = set(row.record.overridden if row.record else ())
        has_her_points = row["written"].strip() or overridden - {*WORDS}
        if entry.student.key in roster.students and (has_result or has_her_points):
            by_student[entry.student].append(row)
    chosen = {
        student: rows
        if len(rows) == 1
        else [row for row in rows if row["written"].strip()]
        for student, rows in by_student.items()
    }
    return {student: rows[0] for student, rows in chosen.items() if len(rows) == 1}


def lines(
    graded: dict[Student, Row], course: Course, roster: Roster, column: str
) -> list[list[str]]:
    """Only students with a total are listed, since a blank could erase a grade."""
    _compare_maximum(course, roster, column)
    table = [_line(student, row, roster, column) for student, row in graded.items()]
    header = list(
        table[0] if table else _line(Student(""), Row({"total": "0"}), roster, column)
    )
    body = [list(cells.values()) for cells in table]
    if roster.platform == "Canvas":
        most = roster.possible.get(title(column)) or str(course.most)
        body.insert(0, ["    Points Possible", *[""] * (len(header) - 2), most])
    return [header, *body]


def _line(student: Student, row: Row, roster: Roster, column: str) -> dict[str, str]:
    # Moodle wants it back with all its columns.
    is_worksheet = MOODLE_ID in roster.columns
    keys = roster.columns if is_worksheet else _KEYS.get(roster.platform, ())
    kept = {
        key: h
        for key, h in zip(roster.columns, roster.header, strict=True)
        if key in keys
    }
    cells = {}
    for key, heading in kept.items():
        cell = student.cell(key)
        cells[heading] = as_text(cell) if key in _NAMES else cell
    if not kept:
        cells = {"id": as_text(student.id), "name": as_text(student.name)}
    cells[kept.get(title(column), column)] = f"{row.number('total'):g}"
    if roster.platform == "Moodle" and (
        not is_worksheet or "feedback comments" in kept
    ):
        heading = kept.get("feedback comments", "Feedback")
        # Moodle shows a comment as HTML.
        comment = html.escape(from_text(row["comment"]), quote=False)
        cells[heading] = as_text(comment) or cells.get(heading, "")
    if roster.platform == "Brightspace":
        cells["End-of-Line Indicator"] = "#"
    return cells


def _compare_maximum(course: Course, roster: Roster, column: str) -> None:
    first = next(iter(roster.students.values()))
    in_heading = found[1] if (found := _MOST.search(column)) else ""
    theirs = (
        roster.possible.get(title(column)) or first.cell("maximum grade") or in_heading
    )
    with suppress(ValueError):
        if float(theirs.replace(",", ".")) != course.most:
            warn(
                f"the totals are out of {course.most}, and {roster.platform} expects {theirs}"
            )

"""Carry the teacher's work from the old rows to the new, or stop if any of it would be lost."""

from collections.abc import Sequence

from fertmodel._errors import InputError
from fertmodel.assignments.ids import id_key
from fertmodel.assignments.marking import first_format, judging, rows
from fertmodel.assignments.marking.downloads import File
from fertmodel.assignments.marking.judging import Course, Entry
from fertmodel.assignments.marking.roster import Student
from fertmodel.assignments.marking.rows import Record, Row, checksum

Marked = list[tuple[Entry, Row]]
_DOUBTFUL = ("wrong id", "unknown id")  # a row's id may then not be its student's


def check(old: Sequence[Row], course: Course) -> None:
    """Refuse rows that are not sound, or that were marked on another basis than this run's."""
    seen: dict[tuple[str, str], Row] = {}
    for row, record in _recorded(old):
        rows.check_points(row, course)
        if (twin := seen.setdefault((record.student, record.file), row)) is not row:
            raise InputError(
                f"{row.place} repeats {twin.place.rpartition(', ')[2]}; delete one"
            )
        if record.course != course.code and _has_points(record, course):
            raise InputError(
                f"{row.place} was marked with another --secret, and this run would change every "
                "mark; give that secret again, or use another folder"
            )
        if record.roster and not course.roster:
            raise InputError(f"{row.place} was marked with a --roster; give it again")


def check_questions(course: Course) -> None:
    """Stop if the package's right answers or points are no longer those behind the marks."""
    name = f"questions-{course.name}-{course.code}"
    points = {key: question.points for key, question in course.questions.items()}
    if not (earlier := course.saved.get(name)):
        course.saved.keep(name, points=points, answers=course.practice_answers())
    elif earlier["points"] != points or not course.still_accepts(earlier["answers"]):
        raise InputError(
            f"the questions of {course.name} have changed since the marks in "
            f"{course.saved.folder.parent} were given; change them back, or use another folder"
        )


def merge(
    old: Sequence[Row], files: Sequence[File], course: Course
) -> tuple[Marked, list[Row]]:
    """Each entry with its new row, and then the rows that the teacher added herself."""
    assigned = _assigned(old, files, course)
    entries = judging.entries(course, files, assigned)
    paired = _paired(entries, old, course)
    entry_of = {id(row): entries[n] for n, row in paired.items()}
    for row, record in _recorded(old):
        if record.format_version == 1:
            first_format.complete(row, record, entry_of.get(id(row)), course)
    left = [row for row in old if id(row) not in entry_of]
    left = [row for row in left if not _absorbed(row, entries, paired, course)]
    for row, record in _recorded(left):
        if _has_points(record, course) or rows.her_cells(row, course):
            raise InputError(
                f"{row.place} has your mark for {row['file'] or row['id']}, which is no longer "
                "among the submissions under that id; put it back, or delete the row"
            )
    marked = []
    for n, entry in enumerate(entries):
        earlier = paired.get(n, Row({}))
        marked.append(
            (entry, rows.merged(entry, earlier, course, entry.file in assigned))
        )
    return marked, [row for row in left if not row.record]


def _recorded(old: Sequence[Row]) -> list[tuple[Row, Record]]:
    return [(row, row.record) for row in old if row.record]


def _has_points(record: Record, course: Course) -> bool:
    return any(map(record.ours.get, course.questions))


def _assigned(
    old: Sequence[Row], files: Sequence[File], course: Course
) -> dict[str, Student]:
    """The files in whose rows she has typed a student's id."""
    names = {checksum(file.name): file.name for file in files}
    keys = {record.student for _, record in _recorded(old)}
    found = {}
    for row, record in _recorded(old):
        typed = row["id"].strip().lstrip("'")
        student = None
        if not typed or record.file not in names:
            continue
        if id_key(typed) == record.student or _may_be_rounded(typed, record):
            student = course.student(record.student) if record.assigned else None
        elif not record.student or record.assigned or row["status"] == "unknown id":
            if not (student := course.student(typed)):
                raise InputError(
                    f"{row.place}: the id {typed!r:.40} is not on the roster"
                )
        elif id_key(typed) in keys:
            raise InputError(
                f"{row.place} is {record.student}'s, but has the id {typed}; undo that"
            )
        if student:
            found[names[record.file]] = student
    return found


def _may_be_rounded(typed: str, record: Record) -> bool:
    """A spreadsheet shows a long number as 2.04882E+13, and keeps only 15 digits of it."""
    return bool(record.student) and (
        "e+" in typed.lower() or typed[:15] == record.student[:15]
    )


def _paired(
    entries: Sequence[Entry], old: Sequence[Row], course: Course
) -> dict[int, Row]:
    """The old row of each entry, by its place. The closest ties are taken first."""
    owners = [(row, record, _student(row, course)) for row, record in _recorded(old)]
    ties = []
    for n, entry in enumerate(entries):
        for place, (row, record, student) in enumerate(owners):
            if tie := _tie(entry, row, record, student):
                is_marked = bool(row["written"] or row["comment"])
                ties.append((tie, is_marked, n, place))
    paired: dict[int, int] = {}
    for *_, n, place in sorted(ties, reverse=True):
        if n not in paired and place not in paired.values():
            paired[n] = place
    return {n: owners[place][0] for n, place in paired.items()}


def _tie(entry: Entry, row: Row, record: Record, student: str) -> int:
    """How surely this old row is the entry's, from 4 down to 0 for not at all."""
    same_student = bool(student) and student == entry.student.key
    same_code = bool(record.code) and record.code == entry.work.digest
    if entry.file and record.file == checksum(entry.file):
        is_open = (
            not (student and entry.student.id)
            or record.assigned
            or row["status"] in _DOUBTFUL
        )
        was_replaced = not same_code and not (
            row["written"] or row["comment"] or record.overridden
        )
        return 4 * (same_student or is_open or was_replaced)
    if same_student and (entry.file or not row["file"]):
        return 2 + same_code
    return int(same_code and not student)


def _student(row: Row, course: Course) -> str:
    """Who the row's student is on today's roster, which may list her under another id."""
    found = course.student(row.record.student if row.record else row["id"])
    return found.key if found else ""


def _absorbed(
    row: Row, entries: Sequence[Entry], paired: dict[int, Row], course: Course
) -> bool:
    """Whether a student's further row can go, or can take the place of one that says nothing."""
    student = _student(row, course)
    for n, entry in enumerate(entries):
        if student and entry.student.key == student and (entry.file or not row["file"]):
            kept = rows.her_cells(paired[n], course) if n in paired else {}
            if rows.her_cells(row, course).items() <= kept.items():
                return True
            if not kept:
                rows.check_points(row, course)
                paired[n] = row
                return True
    return False

"""Mark a class: read the download, run what is new, judge it, and keep the teacher's work."""

from collections.abc import Callable
from pathlib import Path

import pandas as pd
from loky import cpu_count

from fertmodel._errors import InputError, real_number, switch, whole_number
from fertmodel._files import StrPath, as_path, claimed_folder, write_atomically
from fertmodel.assignments.marking import feedback, merging, rows, saved, uploads
from fertmodel.assignments.marking.downloads import File, read_download
from fertmodel.assignments.marking.gradebook import Gradebook
from fertmodel.assignments.marking.judging import Course
from fertmodel.assignments.marking.kernels import NOT_RUN, Limits
from fertmodel.assignments.marking.merging import Marked
from fertmodel.assignments.marking.roster import Roster
from fertmodel.assignments.marking.sheets import csv_bytes
from fertmodel.display.tables import from_text

Say = Callable[[str], object]
_NEED_A_LOOK = ("unmatched", "unknown id", NOT_RUN)


def mark(
    name: str,
    folder: StrPath,
    *,
    out: StrPath,
    roster: StrPath | None = None,
    secret: str = "",
    timeout: float = 120,
    memory: float = 2000,
    workers: int | None = None,
    column: str = "",
    rerun: bool = False,
    progress: bool = False,
    say: Say = lambda line: None,
) -> pd.DataFrame:
    """Mark the folder or zip `folder`, write the results to `out`, and return the gradebook.

    `say` gets each line of a report on what needs the teacher's attention.
    """
    source = as_path(folder)
    results = as_path(out)
    if source.resolve().is_relative_to(results.resolve()):
        raise InputError(
            f"the submissions are inside {results}; write the results elsewhere"
        )
    seconds = real_number("timeout", timeout, 1, 86_400)
    limits = Limits(seconds, real_number("memory", memory, 200, 1e6))
    workers = whole_number(
        "workers", cpu_count() if workers is None else workers, 1, 256
    )
    course = Course(
        name, secret, Roster(roster) if roster else None, saved.Saved(results)
    )
    column = uploads.column_for(course, course.roster, column) if course.roster else ""
    files = read_download(
        source, [as_path(path).resolve() for path in (out, roster) if path]
    )
    with claimed_folder(results):
        # Refuse a faulty gradebook before the long part.
        merging.check(Gradebook(results, course).table.rows, course)
        # This also compiles the kernels, in nobody's time.
        merging.check_questions(course)
        works = [file.work for file in files if file.work.code]
        due = (
            works
            if switch("rerun", rerun)
            else saved.waiting(works, course.saved, limits)
        )
        fresh = saved.run_all(due, course.saved, limits, workers, progress)
        for work in works:
            saved.fill_in(work, fresh, course.saved)
        say(
            f"Ran {len(due)} of {len(works)} notebooks"
            + ("; the rest are unchanged" if due != works else "")
        )
        marked = _write_gradebook(results, files, course, say)
        feedback.write(results / "feedback", marked, course)
        _report(marked, say)
        if course.roster:
            _write_upload(
                results / "upload.csv", marked, course, course.roster, column, say
            )
    return _frame(marked, course)


def _write_gradebook(
    folder: Path, files: list[File], course: Course, say: Say
) -> Marked:
    """She may save at any moment, so read it only now, and start again if it then changes."""
    while True:
        book = Gradebook(folder, course)
        merging.check(book.table.rows, course)
        marked, her_rows = merging.merge(book.table.rows, files, course)
        if book.replace([row for _, row in marked] + her_rows):
            if book.table is book.workbook:
                say(
                    "Took your marks from gradebook.xlsx; the new totals are in gradebook.csv"
                )
            return marked


def _report(marked: Marked, say: Say) -> None:
    for entry, row in marked:
        if entry.work.status in _NEED_A_LOOK or (entry.file and not entry.student.id):
            say(f"{entry.file}: {entry.work.status}. {entry.work.notes[0]}")
        if row.record and row.record.read != row.record.shown:
            say(
                f"{entry.file or entry.student.id}: the writing has changed since you marked it."
            )
    if {entry.work.status for entry, _ in marked if entry.answers} == {"wrong handout"}:
        say(
            "No notebook has this secret's course code. Check --secret, and mark again."
        )


def _write_upload(
    path: Path, marked: Marked, course: Course, roster: Roster, column: str, say: Say
) -> None:
    graded = uploads.totals(marked, roster)
    write_atomically(
        path, csv_bytes(uploads.lines(graded, course, roster, column), "utf-8")
    )
    for student in {
        entry.student for entry, _ in marked if entry.work.status == "shared id"
    }:
        if student not in graded:
            say(
                f"{student.id} has several files; give written points to the one that counts."
            )
    unfinished = sum(not row["written"].strip() for row in graded.values())
    message = (
        f"{path.name} has {len(graded)} of {len(roster.students)} students' totals for "
        f"{roster.platform or 'your records'}, under {column!r}"
    )
    if unfinished:
        message += f"; {unfinished} still lack points for the writing"
    say(message)


def _frame(marked: Marked, course: Course) -> pd.DataFrame:
    numbers = [*course.questions, "written", "total"]
    shown = rows.columns(course)[:-1]
    return pd.DataFrame(
        {
            column: row.number(column) if column in numbers else from_text(row[column])
            for column in shown
        }
        for _, row in marked
    )

"""The results of marking: gradebook.csv for the teacher, and a page of feedback for each file."""

import re
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import pandas as pd

from fertmodel._cells import parse_number
from fertmodel._errors import InputError
from fertmodel._files import write_atomically
from fertmodel._sheets import read_rows
from fertmodel.assignments.answers import NOT_ANSWERED, Question, Verdict
from fertmodel.assignments.roster import Student, plain_id
from fertmodel.assignments.submissions import Submission
from fertmodel.display.tables import csv_text

WRITTEN_POINTS = 6  # in every assignment's rubric
_MOST_CHARACTERS = 20_000  # a spreadsheet's cell holds 32,767
_BLANK = Verdict(False, "not answered."), ""

Marks = dict[tuple[str, str], tuple[float | None, str]]  # by id and file: points and a comment


@dataclass
class Entry:
    """One file, or a student with none. `verdicts` has each question's, and her answer."""

    student: Student
    file: str
    work: Submission
    writing: str = ""
    verdicts: dict[str, tuple[Verdict, list[float] | str]] = field(default_factory=dict)


def written_marks(folder: Path, questions: list[str]) -> Marks:
    """What the teacher has typed into an earlier gradebook, which marking again must keep."""
    if not (path := folder / "gradebook.csv").exists():
        return {}
    header, rows = read_rows(path, ["id"])
    if not {*questions, "written", "comment", "file"} <= set(header):
        raise InputError(f"{path} is not this assignment's gradebook; use another folder")
    return {
        (plain_id(row["id"]), row["file"]): (
            parse_number(row["written"], f"{path}, line {n}: written") if row["written"] else None,
            row["comment"],
        )
        for n, row in rows
        if row["written"] or row["comment"]
    }


def write(
    folder: Path, name: str, questions: dict[str, Question], entries: list[Entry], marks: Marks
) -> pd.DataFrame:
    rows, pages = [], {}
    entries = sorted(entries, key=lambda entry: (entry.student.name, entry.student.id))
    for entry, (written, comment) in zip(entries, _matched(entries, marks, folder), strict=True):
        found = {key: entry.verdicts.get(key, _BLANK) for key in questions}
        points = {key: q.points * found[key][0].right for key, q in questions.items()}
        row: dict[str, Any] = {"id": entry.student.id, "name": entry.student.name}
        row |= {"status": entry.work.status, **points, "written": written}
        row |= {"total": sum(points.values()) + (written or 0), "comment": comment}
        row |= {"note": " ".join(entry.work.notes), "file": entry.file}
        row |= {f"{key} answer": _text(answer) for key, (_, answer) in found.items()}
        rows.append(row | {"written answer": entry.writing[:_MOST_CHARACTERS]})
        stem = re.sub(r"[^\w-]+", "_", entry.student.id or entry.file)[:60]
        while (page := f"{stem.lower()}.txt") in pages:
            stem += "+"
        pages[page] = _feedback(name, questions, row, {k: v.said for k, (v, _) in found.items()})
    frame = pd.DataFrame(rows)
    write_atomically(folder / "gradebook.csv", csv_text(frame).encode("utf-8-sig", "replace"))
    for page, text in pages.items():
        write_atomically(folder / "feedback" / page, text.encode("utf-8", "replace"))
    return frame


def _matched(entries: list[Entry], marks: Marks, folder: Path) -> list[tuple[float | None, str]]:
    """Each entry's mark: that of the same file, or else of the same student."""
    left = dict(marks)
    keys = [(plain_id(entry.student.id), entry.file) for entry in entries]
    found = [left.pop(key, None) for key in keys]
    for place, (student, _) in enumerate(keys):
        earlier = next((key for key in left if student and key[0] == student), None)
        if earlier and not found[place]:
            found[place] = left.pop(earlier)
    for student, file in left:
        raise InputError(
            f"the gradebook in {folder} has your mark for {file or student}, which is no longer "
            "among the submissions; put it back, or use another folder"
        )
    return [each or (None, "") for each in found]


def _text(answer: list[float] | str) -> str:
    if isinstance(answer, str):
        return "" if answer == NOT_ANSWERED else answer
    return "[" + ", ".join(f"{number:.6g}" for number in answer) + "]"


def _feedback(
    name: str, questions: dict[str, Question], row: dict[str, Any], said: dict[str, str]
) -> str:
    written = "not marked yet" if row["written"] is None else f"{row['written']:g}"
    most = sum(question.points for question in questions.values()) + WRITTEN_POINTS
    lines = [
        f"Assignment {name}: {row['name']} {row['id']}".replace("  ", " "),
        row["note"],
        *(f"{key}: {row[key]} of {q.points}; {said[key]}" for key, q in questions.items()),
        f"written part, of {WRITTEN_POINTS}: {written}. {row['comment']}".strip(),
        f"total: {row['total']:g} of {most}",
    ]
    return "\n".join(filter(None, lines)).replace("not yet: ", "").replace(" yet.\n", ".\n") + "\n"

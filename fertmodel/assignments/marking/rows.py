"""One row of the gradebook: what marking wrote there, and what the teacher has typed since.

A row's last cell records what marking wrote. Any cell that differs from it is hers, and is kept.
The record travels with its row, so it holds after a sort, in an older copy of the file, and when a
spreadsheet has rounded an id or lost an accent.
"""

import json
import re
import zlib
from dataclasses import asdict, dataclass, field

from fertmodel._cells import parse_number
from fertmodel._errors import InputError
from fertmodel.assignments.marking.judging import WRITTEN_POINTS, Answer, Course, Entry
from fertmodel.display.tables import as_text

RECORD = "record (do not edit)"
WORDS = ("name", "status", "note")  # the texts that she may type over
_MOST_CHARACTERS = 20_000  # a spreadsheet's cell holds 32,767


@dataclass
class Record:
    """`ours` has the points that marking gave, and a checksum of each of its texts."""

    course: str
    roster: bool
    student: str = ""
    file: str = ""
    code: str = ""
    ours: dict[str, float | str] = field(default_factory=dict)
    overridden: list[str] = field(default_factory=list)
    assigned: bool = False  # the teacher said whose file it is
    shown: str = ""  # the writing in this row
    # The writing that she read, and the mark and comment that she gave it.
    read: str = ""
    mark: str = ""
    typed: str = ""  # all her cells, which tells one version of the row from another
    format_version: int = 2


@dataclass
class Row:
    """`cells` has the columns that marking knows, and `others` her own, by position."""

    cells: dict[str, str]
    others: dict[int, str] = field(default_factory=dict)
    record: Record | None = None  # none in a row that she added
    place: str = ""

    def __getitem__(self, column: str) -> str:
        return self.cells.get(column, "")

    def number(self, column: str) -> float | None:
        text = self[column].strip()
        if text.endswith("%"):
            raise InputError(f"{self.place}: {column} must be points, not {text!r:.40}")
        mark = "," if "," in text else "."
        return parse_number(text, f"{self.place}: {column}", mark) if text else None


def columns(course: Course) -> list[str]:
    answers = [f"{key} answer" for key in (*course.questions, "written")]
    first = ["id", "name", "status", *course.questions, "written", "total", "comment"]
    return [*first, "note", "file", *answers, RECORD]


def checksum(*texts: str) -> str:
    return f"{zlib.crc32(json.dumps(texts).encode()):08x}"


def _of_words(text: str) -> str:
    """A checksum of what any spreadsheet keeps of a text."""
    return checksum(re.sub("[^a-zA-Z0-9]", "", text).lower())


def overrides(row: Row, course: Course) -> dict[str, str]:
    """The cells of marking's own that she has typed over. An emptied cell is marking's again."""
    ours, earlier = (row.record.ours, row.record.overridden) if row.record else ({}, [])
    changed = [key for key in course.questions if row.number(key) != ours.get(key)]
    changed += [key for key in WORDS if ours.get(key) not in ("", _of_words(row[key]))]
    if row.number("total") not in (ours.get("total"), _sum(row, course)):
        changed.append("total")
    return {key: row[key] for key in (*changed, *earlier) if row[key].strip()}


def her_cells(row: Row, course: Course) -> dict[str, str]:
    """All that she has typed in a row."""
    own = {f"column {place + 1}": text for place, text in row.others.items()}
    cells = (
        overrides(row, course)
        | {"written": row["written"], "comment": row["comment"]}
        | own
    )
    return {column: text for column, text in cells.items() if text.strip()}


def check_points(row: Row, course: Course) -> None:
    most = {key: q.points for key, q in course.questions.items()} | {
        "written": WRITTEN_POINTS
    }
    if "total" in overrides(row, course):
        most["total"] = course.most
    for column, top in most.items():
        if not 0 <= (row.number(column) or 0) <= top:
            raise InputError(
                f"{row.place}: {column} is {row[column]}, and must be from 0 to {top}"
            )


def _sum(row: Row, course: Course) -> float:
    return float(
        f"{sum(row.number(key) or 0 for key in (*course.questions, 'written')):g}"
    )


def merged(entry: Entry, old: Row, course: Course, assigned: bool) -> Row:
    """Today's result for a file, under all that the teacher typed in its `old` row."""
    hers = overrides(old, course)
    points = course.points(entry.verdicts)
    record = Record(
        course.code, bool(course.roster), entry.student.key, checksum(entry.file)
    )
    record.code = entry.work.digest
    record.overridden = list(hers)
    record.assigned = assigned
    record.mark = checksum(str(old.number("written")), _of_words(old["comment"]))
    record.shown = checksum(entry.writing)
    record.read = _writing_marked(old, record.mark) or record.shown

    notes = (
        ["The writing has changed since you marked it."]
        if record.read != record.shown
        else []
    )
    notes += entry.work.notes
    notes += [
        f"Your {key} stands in place of {points[key]}." for key in hers if key in points
    ]
    notes += ["Your total stands in place of the sum."] if "total" in hers else []
    words = {
        "name": entry.student.name,
        "status": entry.work.status,
        "note": " ".join(notes),
    }
    texts = words | {"id": entry.student.id, "file": entry.file}
    texts |= {
        f"{key} answer": answer_text(entry.answers.get(key, "")) for key in points
    }
    texts["written answer"] = _shortened(entry.writing)

    cells = {column: as_text(text) for column, text in texts.items()}
    cells |= {key: f"{number:g}" for key, number in points.items()}
    cells |= {"written": old["written"], "comment": old["comment"]} | hers
    row = Row(cells, old.others, record, old.place)
    cells.setdefault("total", f"{_sum(row, course):g}")
    record.ours = {**points, "total": _sum(row, course)}
    # A spreadsheet may change a text beyond ASCII by itself, so that one cannot be watched.
    record.ours |= {
        key: _of_words(text) if text.isascii() else "" for key, text in words.items()
    }
    record.typed = checksum(*her_cells(row, course).values())
    cells[RECORD] = json.dumps(asdict(record), separators=(",", ":"))
    return row


def _writing_marked(old: Row, mark: str) -> str:
    """The writing that her mark is for. It stays the old one until she changes her mark."""
    if not old.record or not (old["written"] + old["comment"]).strip():
        return ""
    return old.record.read if old.record.mark == mark else old.record.shown


def answer_text(answer: Answer) -> str:
    if isinstance(answer, str):
        return answer
    return "[" + ", ".join(f"{number:.6g}" for number in answer) + "]"


def _shortened(writing: str) -> str:
    if len(writing) <= _MOST_CHARACTERS:
        return writing
    return writing[:_MOST_CHARACTERS] + " [The rest is in the notebook.]"


def read_record(text: str, place: str) -> Record:
    try:
        record = Record(**json.loads(text))
        is_current = record.format_version == Record.format_version
        if is_current and isinstance(record.ours, dict):
            return record
    except (ValueError, TypeError):
        pass
    raise InputError(
        f"{place}: its record is missing or damaged; undo the change to that row"
    )

"""Gradebooks of format 1, whose rows have no record of what marking wrote."""

import json
import re
import unicodedata
from contextlib import suppress

from fertmodel._errors import InputError
from fertmodel.assignments.answers import read_answer
from fertmodel.assignments.handouts import her_writing
from fertmodel.assignments.ids import id_key
from fertmodel.assignments.marking.judging import Answer, Course, Entry
from fertmodel.assignments.marking.rows import WORDS, Record, Row, answer_text, checksum
from fertmodel.display.tables import from_text

_OFF_BASIS = ("wrong id", "no id", "unknown id", "wrong handout")


def first_record(row: Row, course: Course) -> Record:
    """Enough of a record to find the row's file. Its points count as hers until `complete`."""
    file = checksum(unicodedata.normalize("NFC", from_text(row["file"])))
    record = Record(course.code, row["status"] == "missing", id_key(row["id"]), file)
    record.ours = {"total": row.number("total") or 0, **dict.fromkeys(WORDS, "")}
    record.format_version = 1
    return record


def complete(row: Row, record: Record, entry: Entry | None, course: Course) -> None:
    """Judge the answers in the row again. Points that differ from those are the teacher's."""
    seed = from_text(row["id"])
    answers = _answers(row, course)
    if entry and answers and _alike(answers, entry.answers):
        if entry.work.status == "wrong handout" and row["status"] not in _OFF_BASIS:
            raise InputError(
                f"{row.place} was marked with another --secret; give that one again"
            )
        answers = entry.answers  # with all their digits
        seed = seed if row["status"] in _OFF_BASIS else entry.seed or seed
    record.ours |= course.points(course.verdicts(seed, answers))
    if row["status"] in _OFF_BASIS:  # then a 0 was marking's, whatever she earns today
        record.ours |= {key: 0 for key in course.questions if row.number(key) == 0}
    is_same = entry and _words(from_text(row["written answer"])) == _words(
        entry.writing
    )
    record.shown = checksum(entry.writing if entry and is_same else "an earlier essay")


def _answers(row: Row, course: Course) -> dict[str, Answer]:
    found = {}
    for key, question in course.questions.items():
        with suppress(ValueError):
            found[key] = read_answer(json.loads(row[f"{key} answer"]), question.parts)
    return found


def _alike(shown: dict[str, Answer], answers: dict[str, Answer]) -> bool:
    return all(
        answer_text(each) == answer_text(answers.get(k, ""))
        for k, each in shown.items()
    )


def _words(text: str) -> list[str]:
    """Her first words, of those that any spreadsheet keeps as they are."""
    hers = her_writing([text.replace("\r\n", "\n")]).partition("![")[0]
    plain = [word for word in hers.split() if re.fullmatch(r"[a-zA-Z0-9.,]+", word)]
    return plain[:1000]

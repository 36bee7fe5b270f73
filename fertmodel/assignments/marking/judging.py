"""Judge each file. Notebooks only report answers, which are judged here, out of their reach."""

import hashlib
import json
from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any

from fertmodel.assignments.answers import NOT_ANSWERED, Verdict, judge, read_answer
from fertmodel.assignments.checks import Copy
from fertmodel.assignments.handouts import course_code, her_writing
from fertmodel.assignments.ids import PRACTICE_ID, id_key, plain_id
from fertmodel.assignments.marking.downloads import File
from fertmodel.assignments.marking.owners import Unmatched, owner
from fertmodel.assignments.marking.roster import Roster, Student
from fertmodel.assignments.marking.saved import Saved
from fertmodel.assignments.marking.submissions import Submission, printable

WRITTEN_POINTS = 6  # in every assignment's rubric
_BLANK = Verdict(False, "not answered.")

Answer = list[float] | str  # her numbers, or what is wrong with them


@dataclass
class Entry:
    """One file, or a student with none. `seed` is the id whose numbers it is judged on."""

    student: Student
    file: str
    work: Submission
    seed: str = ""
    writing: str = ""
    answers: dict[str, Answer] = field(default_factory=dict)
    verdicts: dict[str, Verdict] = field(default_factory=dict)

    def verdict(self, question: str) -> Verdict:
        return self.verdicts.get(question, _BLANK)


class Course:
    """One assignment as one class had it."""

    def __init__(
        self, name: str, secret: str, roster: Roster | None, saved: Saved
    ) -> None:
        self.name = name
        self.code = course_code(name, secret)
        self.roster = roster
        self.saved = saved
        self.questions = Copy(name, PRACTICE_ID, self.code).questions
        self.most = sum(q.points for q in self.questions.values()) + WRITTEN_POINTS

    def practice_answers(self) -> dict[str, list[float]]:
        return {key: [*map(float, q.truth())] for key, q in self.questions.items()}

    def still_accepts(self, answers: Mapping[str, list[float]]) -> bool:
        """Whether the questions are those that had these practice answers."""
        if answers.keys() != self.questions.keys():
            return False
        for key, question in self.questions.items():
            answer = read_answer(answers[key], question.parts)
            if not judge(question._replace(traps=()), answer, {}).right:
                return False
        return True

    def verdicts(self, seed: str, answers: Mapping[str, Answer]) -> dict[str, Verdict]:
        """Her right answers take some solving, so the verdicts are saved."""
        if not (seed and answers):
            return {}
        asked = json.dumps([self.name, self.code, plain_id(seed), answers])
        name = f"verdicts-{hashlib.sha256(asked.encode()).hexdigest()[:16]}"
        if not (found := self.saved.get(name).get("verdicts")):
            mine = Copy(self.name, seed, self.code)
            found = {key: mine.verdict(key, answer) for key, answer in answers.items()}
            self.saved.keep(name, verdicts=found)
        return {key: Verdict(*verdict) for key, verdict in found.items()}

    def points(self, verdicts: Mapping[str, Verdict]) -> dict[str, float]:
        return {
            k: q.points * verdicts.get(k, _BLANK).right
            for k, q in self.questions.items()
        }

    def student(self, spelling: str) -> Student | None:
        """The one student with this id. With no roster, any id is a student's."""
        found = self.roster.with_id(spelling) if self.roster else {Student(spelling)}
        return found.pop() if len(found) == 1 else None


def entries(
    course: Course, files: Sequence[File], assigned: Mapping[str, Student]
) -> list[Entry]:
    """A row for each file and each absent student. The teacher has `assigned` some files."""
    found = _without_attachments(
        [_entry(course, file, assigned.get(file.name)) for file in files]
    )
    students = Counter(entry.student.key for entry in found)
    seeds = Counter(id_key(entry.seed) for entry in found)
    for entry in found:
        shares_seed = entry.seed and seeds[id_key(entry.seed)] > 1
        if entry.student.id and (students[entry.student.key] > 1 or shares_seed):
            entry.work.fault("shared id", "Another file has the same id.")
    listed = course.roster.students.values() if course.roster else ()
    absent = [student for student in listed if student.key not in students]
    found += [
        Entry(s, "", Submission("missing", ["No file was found."])) for s in absent
    ]
    return sorted(found, key=lambda entry: (entry.student.name, entry.student.id))


def _entry(course: Course, file: File, assigned: Student | None) -> Entry:
    work = replace(file.work, notes=[*file.work.notes])
    records = [
        record for record in work.records if record.get("assignment") == course.name
    ]
    last = records[-1] if records else {}
    typed = printable(str(last.get("id", ""))[:100]).strip()
    typed = "" if plain_id(typed) == PRACTICE_ID else typed
    entry = Entry(Student(""), file.name, work, writing=her_writing(work.text))
    entry.answers = _answers(course, records, work)
    if work.records and not records:
        work.fault(
            "wrong assignment",
            f"It answers {work.records[-1].get('assignment')!r:.30}.",
        )
    elif work.status == "marked" and not entry.answers:
        work.fault("empty", "It runs, but gives `check` no answer.")
    try:
        entry.student = assigned or owner(file, typed, course.roster)
        entry.seed, fault = _numbers(course, entry.student, typed)
        if not fault and last.get("course") != course.code:
            fault = (
                "wrong handout",
                "Its course code is not this secret's, so its numbers differ.",
            )
        fault = fault if entry.answers else None
    except Unmatched as reason:
        fault = "unmatched", f"{reason} Type her id in its row, and mark again."
    if fault:
        work.status = fault[0]
        work.notes.insert(0, fault[1])
    if work.asks_for_answers:
        work.fault("reads answers", "Its code asks the package for the answers.")
    entry.verdicts = course.verdicts(entry.seed, entry.answers)
    return entry


def _answers(
    course: Course, records: list[dict[str, Any]], work: Submission
) -> dict[str, Answer]:
    """The last answer to each question counts. A `check` with a blank is no answer."""
    found: dict[str, Answer] = {}
    for key, question in course.questions.items():
        given = [
            record.get("answer") for record in records if record.get("question") == key
        ]
        if not (
            given := [answer for answer in given if answer not in (None, NOT_ANSWERED)]
        ):
            continue
        last = given[-1]
        is_message = isinstance(last, str)
        found[key] = (
            printable(str(last)[:200])
            if is_message
            else read_answer(last, question.parts)
        )
        if any(answer != last for answer in given):
            work.notes.append(
                f"It checks {key} more than once; the last answer counts."
            )
    return found


def _numbers(
    course: Course, student: Student, typed: str
) -> tuple[str, tuple[str, str] | None]:
    """The id on whose numbers she is judged, and what is wrong with the one that she typed."""
    roster = course.roster
    if not typed:
        return student.id, ("no id", "It has no student id in place of the 0.")
    if roster and student.key not in roster.students:
        return typed, ("unknown id", f"The id {typed!r:.40} is not on the roster.")
    known = roster.with_id(typed) if roster else set()
    cannot_check = bool(roster) and not (known or student.has_number)
    if id_key(typed) == student.key or student in known or cannot_check:
        return typed, None
    return student.id, (
        "wrong id",
        f"It uses the id {typed!r:.40}, and is {student.id}'s file.",
    )


def _without_attachments(found: list[Entry]) -> list[Entry]:
    """A file that is no notebook gets a note, and no row, if its owner has a notebook too."""
    notebooks = {e.student.key: e for e in found if e.work.code and e.student.id}
    folders = Counter(_folder(e) for e in found if e.work.code)
    beside = {_folder(e): e for e in found if e.work.code and folders[_folder(e)] == 1}
    kept = []
    for entry in found:
        hers = notebooks.get(entry.student.key)
        if not entry.student.id and _folder(entry):
            hers = beside.get(_folder(entry))
        if hers and not entry.work.code and not entry.file.lower().endswith(".ipynb"):
            hers.work.notes.append(f"It came with {entry.file.rpartition('/')[2]}.")
        else:
            kept.append(entry)
    return kept


def _folder(entry: Entry) -> str:
    return entry.file.rpartition("/")[0]

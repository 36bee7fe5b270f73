"""Mark a folder of notebooks. They only report answers, which are judged here, out of reach."""

import json
import re
from collections import Counter
from concurrent.futures import ThreadPoolExecutor
from functools import partial
from pathlib import Path
from typing import Any

import pandas as pd
from loky import cpu_count
from tqdm import tqdm

from fertmodel._errors import InputError, real_number, whole_number
from fertmodel._files import StrPath, as_path, claimed_folder
from fertmodel.assignments import gradebook, submissions
from fertmodel.assignments.answers import NOT_ANSWERED, read_answer
from fertmodel.assignments.checks import Copy
from fertmodel.assignments.gradebook import Entry
from fertmodel.assignments.handouts import NOTEBOOKS, course_code, handout
from fertmodel.assignments.roster import Student, owner_of, plain_id, read_roster
from fertmodel.assignments.submissions import Submission

_PEEKS = re.compile(r"\.(answers\(|_questions|_copy\b)|assignments\.(questions|solver|checks)")


def mark(
    name: str,
    folder: StrPath,
    *,
    out: StrPath,
    roster: StrPath | None = None,
    secret: str = "",
    timeout: float = 120,
    workers: int | None = None,
    progress: bool = False,
) -> pd.DataFrame:
    """Run each file under `folder`, write the gradebook and feedback to `out`, and return it."""
    course, source = course_code(name, secret), as_path(folder)
    questions = Copy(name, 0, course).questions
    students = read_roster(roster) if roster else {}
    run = partial(submissions.run, seconds=real_number("timeout", timeout, 1, 86_400))
    workers = whole_number("workers", cpu_count() if workers is None else workers, 1, 256)
    files = _files(source, [as_path(path).resolve() for path in (out, roster) if path])
    with claimed_folder(out) as results:
        written = gradebook.written_marks(results, list(questions))
        for question in questions.values():  # so that no student's time goes on compiling kernels
            question.truth()
        pool = ThreadPoolExecutor(workers)
        try:
            ran = tqdm(pool.map(run, files), total=len(files), disable=not progress)
            entries = [
                _entry(name, course, students, file.relative_to(source), each)
                for file, each in zip(files, ran, strict=True)
            ]
        finally:
            pool.shutdown(cancel_futures=True)
        counts = Counter(plain_id(entry.student.id) for entry in entries)
        for entry in entries:
            if entry.student.id and counts[plain_id(entry.student.id)] > 1:
                entry.work.fault("shared id", "Another file has the same id.")
        absent = [student for key, student in students.items() if key not in counts]
        entries += [Entry(s, "", Submission("missing", ["No file was found."])) for s in absent]
        return gradebook.write(results, name, questions, entries, written)


def _files(folder: Path, others: list[Path]) -> list[Path]:
    if not folder.is_dir():
        raise InputError(f"{folder} is not a folder; put the submissions in one, unzipped")
    if folder.resolve().is_relative_to(others[0]):
        raise InputError(f"the submissions are inside {others[0]}; write the results elsewhere")
    found = [
        file
        for file in sorted(folder.rglob("*"))
        if file.is_file()
        and not any(part.startswith((".", "__MACOSX")) for part in file.relative_to(folder).parts)
        and file.name.lower() not in ("thumbs.db", "desktop.ini")
        and not any(map(file.resolve().is_relative_to, others))
    ]
    if not found:
        raise InputError(f"{folder} has no files in it")
    return found


def _entry(
    name: str, course: str, roster: dict[str, Student], file: Path, work: Submission
) -> Entry:
    """Decide whose work this is, and judge it on her own numbers, whichever ones it used."""
    records = [record for record in work.records if record.get("assignment") == name]
    last = records[-1] if records else {}
    typed = str(last.get("id", ""))
    claimed = "" if plain_id(typed) == "0" else typed  # the handout's own
    key = owner_of(file, roster) or plain_id(claimed)
    student = roster.get(key) or Student(claimed if plain_id(claimed) == key else key)
    answers = {r["question"]: r.get("answer") for r in records if type(r.get("question")) is str}
    if work.records and not records:
        work.fault("wrong assignment", f"It answers {work.records[-1].get('assignment')!r:.30}.")
    elif work.status == "marked" and all(each == NOT_ANSWERED for each in answers.values()):
        work.fault("empty", "It runs, but gives `check` no answer.")
    elif records and (fault := _identity(claimed, key, roster, last.get("course") == course)):
        work.status = fault[0]
        work.notes.insert(0, fault[1])
    if any(map(_PEEKS.search, work.code)):
        work.fault("reads answers", "Its code asks the package for the answers.")
    entry = Entry(student, file.as_posix(), work, _her_writing(name, work))
    if key and answers:
        mine = Copy(name, key, course)
        for question, asked in mine.questions.items():
            answer: Any = answers.get(question)
            answer = answer[:200] if isinstance(answer, str) else read_answer(answer, asked.parts)
            entry.verdicts[question] = mine.verdict(question, answer), answer
    return entry


def _identity(
    claimed: str, key: str, roster: dict[str, Student], our_course: bool
) -> tuple[str, str] | None:
    if not claimed:
        return "no id", "It has no student id in place of the 0."
    if plain_id(claimed) != key:
        return "wrong id", f"It uses the id {claimed!r:.40}, and its file's name says {key}."
    if roster and key not in roster:
        return "unknown id", f"The id {claimed!r:.40} is not on the roster."
    if not our_course:
        return "wrong handout", "Its course code is not this secret's, so its numbers differ."
    return None


def _her_writing(name: str, work: Submission) -> str:
    """The text cells that were not in the handout."""
    both = handout(name), json.loads((NOTEBOOKS / f"{name}.ipynb").read_bytes())
    ours = {"".join(cell["source"]).strip() for notebook in both for cell in notebook["cells"]}
    return "\n\n".join(text for text in work.text if text not in ours)

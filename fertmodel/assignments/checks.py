"""One student's copy of an assignment."""

import hashlib
import json
import os
from collections.abc import Hashable
from functools import cache
from types import SimpleNamespace
from typing import Any

import numpy as np
import pandas as pd

from fertmodel._errors import InputError, one_of
from fertmodel.assignments import estimators, first_edition, questions, solver
from fertmodel.assignments.answers import Verdict, judge, read_answer
from fertmodel.assignments.ids import PRACTICE_ID, plain_id

ASSIGNMENTS = {
    "solver": solver.paper,
    **questions.ASSIGNMENTS,
    "estimators": estimators.paper,
}
BOOK = "book"  # the course of a reader who has no teacher
# While marking, the file in which a notebook leaves its answers.
RECORD = "FERTMODEL_RECORD"


class Copy:
    """What one student is given and asked, and the slips that she has made so far."""

    def __init__(self, name: str, seed: int | str, course: str | None) -> None:
        one_of("assignment", name, ASSIGNMENTS)
        if not isinstance(course, Hashable):
            raise InputError(
                f"course must be the code in your handout, not {course!r:.40}"
            )
        if course is None and name in first_edition.ASSIGNMENTS:
            make = first_edition.ASSIGNMENTS[name]
            words = str(seed).strip().lower()
        else:
            make = ASSIGNMENTS[name]
            words = f"{course or BOOK} {plain_id(seed)}"
        digest = hashlib.sha256(f"{name} {words}".encode()).digest()
        self.given, asked = make(np.random.default_rng(list(digest)))
        self.questions = {
            key: q._replace(truth=cache(q.truth)) for key, q in asked.items()
        }
        self._slips = dict.fromkeys(asked, "")

    def verdict(self, question: str, numbers: list[float] | str) -> Verdict:
        """Judge an answer that has been read, and remember its slip for the later questions."""
        before = list(self._slips)[: list(self._slips).index(question)]
        earlier = {self._slips[name]: name for name in before}
        found = judge(self.questions[question], numbers, earlier)
        self._slips[question] = found.slip
        return found


class Assignment:
    """One student's copy of "solver", "hidden", "breaking", "access", "mechanism" or "estimators".

    `seed` is her student id, and `course` the code in her handout, or "book". Together they
    decide her numbers, which are in `given`. With no `course`, those from "hidden" to
    "mechanism" ask the questions of the book's first edition, so that its notebooks still run.
    """

    def __init__(
        self, name: str, seed: int | str, *, course: str | None = None
    ) -> None:
        self._copy = Copy(name, seed, course)
        self.given = SimpleNamespace(**self._copy.given)
        self._questions = self._copy.questions
        self._who = {"assignment": name, "id": str(seed), "course": course}
        if not self._record() and course is not None and plain_id(seed) == PRACTICE_ID:
            print("Warning: 0 is only for practice. Put your student id in seed.")

    def __repr__(self) -> str:
        return "\n".join(
            f"given.{name}: {_brief(v)}" for name, v in vars(self.given).items()
        )

    def check(self, question: str, answer: Any) -> None:
        """Print whether an answer is right, and a hint if it is not.

        Several numbers may come as a list in the question's order, or by name in a Series or dict.
        If a notebook checks a question more than once, its last answer is the one that is marked.
        """
        one_of("question", question, self._questions)
        numbers = read_answer(answer, self._questions[question].parts)
        if not self._record(question=question, answer=numbers):
            print(f"{question}: {self._copy.verdict(question, numbers).said}")

    def answers(self) -> pd.Series:
        """For the teacher: this student's right answers, by question and part."""
        found = {name: q.truth() for name, q in self._questions.items()}
        if not any(q.parts for q in self._questions.values()):
            return pd.Series(found, name="answer")
        each = {
            n: pd.Series(np.asarray(found[n]), q.parts)
            for n, q in self._questions.items()
        }
        return pd.concat(each).rename("answer")

    def _record(self, **answer: Any) -> bool:
        if path := os.getenv(RECORD):
            with open(path, "a", encoding="utf-8") as file:
                print(json.dumps(self._who | answer), file=file)
        return bool(path)


def _brief(value: Any) -> str:
    if isinstance(value, pd.Series | pd.DataFrame):
        return f"{value.size} numbers"
    if isinstance(value, list) and len(str(value)) > 60:
        return f"{len(value)} names"
    return "your parameters" if hasattr(value, "describe") else str(value)

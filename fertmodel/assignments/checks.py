"""Judge an answer, and hint at what went wrong without giving the right one."""

import hashlib
import math
from numbers import Real
from types import SimpleNamespace

import numpy as np
import pandas as pd

from fertmodel._errors import InputError, unknown
from fertmodel.assignments.questions import ASSIGNMENTS, Question


class Assignment:
    """One student's copy of "access", "breaking", "hidden" or "mechanism".

    `seed` is a number or some text, such as her student number. `given` holds her numbers.
    """

    def __init__(self, name: str, seed: int | str) -> None:
        if name not in ASSIGNMENTS:
            raise InputError(unknown("assignment", name, ASSIGNMENTS))
        digest = hashlib.sha256(f"{name} {str(seed).strip().lower()}".encode()).digest()
        given, self._questions = ASSIGNMENTS[name](np.random.default_rng(list(digest)))
        self.given = SimpleNamespace(**given)

    def __repr__(self) -> str:
        shown = {
            name: f"{len(value)} numbers" if isinstance(value, pd.Series) else value
            for name, value in vars(self.given).items()
        }
        return "\n".join(f"given.{name}: {value}" for name, value in shown.items())

    def check(self, question: str, answer: float | None) -> None:
        """Print whether an answer is right, and a hint if it is not."""
        if question not in self._questions:
            raise InputError(unknown("question", question, self._questions))
        print(f"{question}: {_verdict(self._questions[question], answer)}")

    def answers(self) -> pd.Series:
        """For the teacher: this seed's right answers."""
        return pd.Series({name: q.truth() for name, q in self._questions.items()}, name="answer")


def _verdict(question: Question, answer: object) -> str:
    if answer is None or answer is ...:
        return "not answered yet."
    if not isinstance(answer, Real) or not math.isfinite(answer):
        return f"give one finite number, not {answer!r:.40}"
    truth = question.truth()

    def near(value: float, scale: float = 1.0) -> bool:
        slack = question.slack * scale
        return math.isclose(float(answer), value * scale, rel_tol=question.share, abs_tol=slack)

    if near(truth):
        return "correct."
    slips = {
        "check the sign": near(-truth),
        "check whether a share or a percentage is wanted": near(truth, 100) or near(truth, 0.01),
        **{hint: near(wrong()) for hint, wrong in question.traps},
    }
    if hint := next((hint for hint, made in slips.items() if made), None):
        return f"not yet: {hint}."
    return f"not yet: too {'high' if float(answer) > truth else 'low'}. {question.hint}"

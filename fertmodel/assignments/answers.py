"""A question, and how an answer to it is read and judged without giving the right one away."""

from collections.abc import Callable, Mapping, Sequence
from numbers import Real
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from fertmodel._errors import finite
from fertmodel.numerics.jit import Floats

NOT_ANSWERED = "not answered yet."
Trap = tuple[str, Callable[[], Any]]


class Question(NamedTuple):
    """An answer is right if every number is within `share` of the truth, or within `slack` of it.

    It has a number for each of `parts`, or else only one. `traps` pairs a hint with the wrong
    answer that earns it.
    """

    truth: Callable[[], Any]
    hint: str
    traps: tuple[Trap, ...] = ()
    share: float = 0.01
    slack: float | Sequence[float] = 1e-9
    parts: Sequence[Any] = ()
    points: int = 2


Paper = tuple[dict[str, Any], dict[str, Question]]  # what is given, and what is asked


class Verdict(NamedTuple):
    right: bool
    said: str
    slip: str = ""


def read_answer(answer: Any, parts: Sequence[Any]) -> list[float] | str:
    """The answer's numbers, by name if it has the parts' names, or else what is wrong with it."""
    if answer is None or answer is ...:
        return NOT_ANSWERED
    if not parts:
        fine = isinstance(answer, Real) and finite(answer)
        return (
            [float(answer)] if fine else f"give one finite number, not {answer!r:.40}"
        )
    if isinstance(answer, pd.DataFrame):
        answer = answer.squeeze()
    if isinstance(answer, pd.Series | Mapping):
        named = dict(answer.items())
        answer = (
            [named[part] for part in parts]
            if named.keys() >= {*parts}
            else [*named.values()]
        )
    try:
        numbers = np.asarray(answer, float).ravel()
    except (TypeError, ValueError, OverflowError):
        numbers = np.empty(0)
    if numbers.size != len(parts):
        return f"give {len(parts)} finite numbers, for {', '.join(map(str, parts))}."
    if undefined := [
        str(p) for p, x in zip(parts, numbers, strict=True) if not np.isfinite(x)
    ]:
        return f"not yet: {', '.join(undefined)} came out as NaN or infinite."
    return numbers.tolist()


def judge(
    question: Question, answer: list[float] | str, earlier: Mapping[str, str]
) -> Verdict:
    """`earlier` maps each slip already made to its question, so that none costs her twice."""
    if isinstance(answer, str):
        return Verdict(False, answer)
    hers = np.array(answer)
    truth = np.asarray(question.truth(), float)

    def near(value: Any, scale: float = 1.0) -> Floats:
        size = np.maximum(np.abs(hers), np.abs(value) * scale)
        room = np.maximum(question.share * size, np.multiply(question.slack, scale))
        return np.abs(hers - scale * np.asarray(value)) <= room

    if (close := near(truth)).all():
        return Verdict(True, "correct.")
    slips = [("check the sign", near(-truth))]
    for scale in (100, 0.01):
        slips.append(
            ("check whether a share or a percentage is wanted", near(truth, scale))
        )
    slips += [(hint, near(wrong())) for hint, wrong in question.traps]
    if slip := next((hint for hint, made in slips if made.all()), None):
        if question.parts and slip in earlier:
            return Verdict(
                True, f"accepted, but for the same slip as in {earlier[slip]}."
            )
        return Verdict(False, f"not yet: {slip}.", slip)
    if not question.parts:
        return Verdict(
            False, f"not yet: too {'high' if hers > truth else 'low'}. {question.hint}"
        )
    return Verdict(False, f"not yet: {_without_a_slip(question, hers, truth, close)}")


def _without_a_slip(
    question: Question, hers: Floats, truth: Floats, close: Floats
) -> str:
    """Say only what the numbers show. The question's hint is a reminder, and not a diagnosis."""
    room = np.maximum(question.share * np.abs(truth), question.slack)
    if (np.abs(np.sort(hers) - np.sort(truth)) <= room[np.argsort(truth)]).all():
        return f"check the order, which is {', '.join(map(str, question.parts))}."
    if any((hers == truth.round(digits)).all() for digits in range(1, 6)):
        return "do not round."
    wrong = ", ".join(
        str(part) for part, ok in zip(question.parts, close, strict=True) if not ok
    )
    where = f"look at {wrong}. " if close.any() else ""
    return f"{where}This is no slip that the check knows. A reminder: {question.hint}"

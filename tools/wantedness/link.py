"""Find the pregnancy that ended in an NLSY79 woman's first birth, among those she reported.

We found no codebook, so the meaning of every column is inferred: the book's data page gives the
evidence. A column is QUESTION_YEAR, or QUESTION_SLOT_YEAR. A slot is a pregnancy of any outcome,
oldest first: since she was born in 1982, and since her last interview after that.
"""

from collections.abc import Mapping, Sequence
from typing import NamedTuple

import numpy as np

# 1990 does not ask whether she was trying.
ROUNDS = (1982, 1983, 1984, 1985, 1986, 1988)
SLOTS = range(1, 8)
_DUE_WITHIN = 3  # months between a due date and the birth that it led to


class Pregnancy(NamedTuple):
    """Her answers about one pregnancy. A woman who was trying to conceive skips the second."""

    trying: bool = False
    wanted: float = np.nan


class Interview:
    """One woman's answers in one round. What she did not answer is NaN."""

    def __init__(self, answers: Mapping[str, float], year: int) -> None:
        self.answers = answers
        self.year = year
        self.children = self.answer(f"NUMKID{year % 100}")
        due_year = 1900 + self.answer("FFER-12_Y") % 100
        # The month in which a current pregnancy is due.
        self.due = 12 * due_year + self.answer("FFER-12_M")
        self.expecting = not np.isnan(due_year)

    def answer(self, question: str) -> float:
        return self.answers.get(f"{question}_{self.year}", np.nan)

    def pregnancy(self, slot: int) -> Pregnancy:
        return Pregnancy(
            self.answer(f"Q9-80_{slot}") == 1, self.answer(f"Q9-81_{slot}")
        )

    def expects(self, birth: float) -> bool:
        """Whether she is now due at about the date of this birth, which is in months."""
        return abs(self.due - birth) <= _DUE_WITHIN

    def last_slot(self) -> int:
        """The last pregnancy about which she gave any answer, or zero."""
        questions = ("Q9-78", "Q9-79", "Q9-80", "Q9-81")
        filled = [
            k for k in SLOTS if any(self.answer(f"{q}_{k}") >= 0 for q in questions)
        ]
        return max(filled, default=0)

    def lost(self) -> list[int]:
        """The pregnancies that ended without a birth. Until 1983, only those before a first."""
        if self.year > 1983:
            return [k for k in SLOTS if self.answer(f"Q9-71E_{k}") >= 0]
        count = self.answer("FFER-17" if self.children else "FFER-15")
        return list(SLOTS[: int(np.nan_to_num(count))])


def link(
    answers: Mapping[str, float], births: Sequence[float]
) -> tuple[Interview, int] | None:
    """The round and the slot of the pregnancy that ended in her first birth.

    `births` has each child's date of birth, oldest first, as 12 × year + month.
    """
    interviews = [Interview(answers, year) for year in ROUNDS]
    previous = None
    for now in (each for each in interviews if each.children >= 0):
        if now.children:
            slot = _slot_after_birth(now, previous, births)
            return (now, slot) if slot else None
        if now.expects(births[0]) and now.last_slot() > len(now.lost()):
            return now, now.last_slot()
        previous = now
    return None


def _slot_after_birth(
    now: Interview, previous: Interview | None, births: Sequence[float]
) -> int:
    """The first pregnancy that was not lost, or zero if her answers do not add up."""
    year = (births[0] - 1) // 12
    if year > now.year or (previous and year < previous.year):
        return 0
    # Until 1986, a pregnancy that she told of in the last round gets no slot in this one.
    had_another = (
        previous is not None and previous.expecting and not previous.expects(births[0])
    )
    told_before = int(had_another and now.year <= 1986)
    deliveries = len(set(births[: int(now.children)]))  # twins are one
    pregnancies = deliveries + len(now.lost()) + now.expecting - told_before
    if now.year > ROUNDS[0] and now.last_slot() < pregnancies:
        return 0
    first_kept = next((slot for slot in SLOTS if slot not in now.lost()), 0)
    return max(first_kept - told_before, 0)

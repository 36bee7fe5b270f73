"""What the model remembers of a woman, besides her assets.

A state is her quartile, education, family and experience in a period, and any variables that a
user's steps add. `space` numbers the states that she can reach.
"""

from collections.abc import Mapping
from typing import Any, NamedTuple

import numpy as np

from fertmodel._errors import unknown
from fertmodel.numerics.jit import Flags, Ints

YEARS = 4  # in a period
AGES = np.arange(14, 79, YEARS)
PERIODS = AGES.size
SCHOOL_PERIODS = 2  # in which she can be a student
QUARTILES = 4
ABILITIES = ("q1", "q2", "q3", "q4")  # their labels
MARKS = 8  # the most values that an `Event` can give its mark
HOME, WORK = 0, 1

# Education is the track she is on: HS at 14 and COLLEGE at 18 are still studying.
EDUCATIONS = ("dropout", "hs", "college")
DROPOUT, HS, COLLEGE = range(3)

# A lone birth is a first birth while single. It lowers the earnings of any later husband.
# Only a user's steps lead to the last three families, in which a mother has a further child.
FAMILIES = (
    "single",
    "married",
    "married_after_lone_birth",
    "single_mother",
    "married_mother",
    "single_newborn",
    "married_newborn",
    "single_later_newborn",
    "married_later_newborn",
    "married_after_lone_birth_later_newborn",
)
SINGLE, MARRIED, MARRIED_AFTER_LONE_BIRTH = range(3)
SINGLE_MOTHER, MARRIED_MOTHER, SINGLE_NEWBORN, MARRIED_NEWBORN = range(3, 7)
SINGLE_LATER_NEWBORN, MARRIED_LATER_NEWBORN, MARRIED_AFTER_LONE_BIRTH_LATER_NEWBORN = (
    range(7, 10)
)

# Facts about each family, to be read as IS_MARRIED[s.family].
IS_MARRIED = np.array([name.startswith("married") for name in FAMILIES])
IS_CHILDLESS = np.array([name in ("single", "married") for name in FAMILIES])
HAS_NEWBORN = np.array([name.endswith("newborn") for name in FAMILIES])
HAS_FIRST_NEWBORN = np.array(
    [name in ("single_newborn", "married_newborn") for name in FAMILIES]
)
HAS_OLDER_CHILD = ~IS_CHILDLESS & ~HAS_FIRST_NEWBORN
# She had a birth while single, and has married since.
HAD_LONE_BIRTH = np.array(["after_lone_birth" in name for name in FAMILIES])


def _leads(pairs: Mapping[int, int]) -> Ints:
    """The family that each one turns into. One that is not listed stays as it is."""
    return np.array([pairs.get(family, family) for family in range(len(FAMILIES))])


_BIRTHS = {
    SINGLE: SINGLE_NEWBORN,
    MARRIED: MARRIED_NEWBORN,
    SINGLE_MOTHER: SINGLE_LATER_NEWBORN,
    MARRIED_MOTHER: MARRIED_LATER_NEWBORN,
    MARRIED_AFTER_LONE_BIRTH: MARRIED_AFTER_LONE_BIRTH_LATER_NEWBORN,
}
_WEDDINGS = {
    SINGLE: MARRIED,
    SINGLE_MOTHER: MARRIED_AFTER_LONE_BIRTH,
    SINGLE_NEWBORN: MARRIED_NEWBORN,
    SINGLE_LATER_NEWBORN: MARRIED_AFTER_LONE_BIRTH_LATER_NEWBORN,
}
_PARTINGS = {married: single for single, married in _WEDDINGS.items()}
_PARTINGS |= {
    MARRIED_MOTHER: SINGLE_MOTHER,
    MARRIED_LATER_NEWBORN: SINGLE_LATER_NEWBORN,
}
_UNDONE = {after: before for before, after in _BIRTHS.items()}

# Where each change in her life leads, to be read as AFTER_BIRTH[s.family].
AFTER_BIRTH = _leads(_BIRTHS)
WITHOUT_BIRTH = _leads(_UNDONE)  # had this period's birth not happened
AFTER_WEDDING = _leads(_WEDDINGS)
AFTER_DIVORCE = _leads(_PARTINGS)
NEXT_PERIOD = _leads(
    _UNDONE | {SINGLE_NEWBORN: SINGLE_MOTHER, MARRIED_NEWBORN: MARRIED_MOTHER}
)
# Once births and weddings are over, a grown child changes nothing, so these states merge.
SAME_IN_LATE_LIFE = {SINGLE_MOTHER: SINGLE, MARRIED_MOTHER: MARRIED}
IN_LATE_LIFE = _leads(SAME_IN_LATE_LIFE)


def period_of(age: float) -> int:
    """The period that starts at `age`; the first is 0."""
    return int(age - AGES[0]) // YEARS


class State(NamedTuple):
    """One state, as an `Event` sees it. Quartiles count from 0, and experience is in periods."""

    period: int
    quartile: int
    education: int
    family: int
    experience: int
    mark: int = 0

    @property
    def studying(self) -> bool:
        return (self.period, self.education) in ((0, HS), (1, COLLEGE))


class States(NamedTuple):
    """Many states, as one array for each variable. A step's own are read alike, as `s.ill`."""

    period: Ints
    quartile: Ints  # from 0
    education: Ints
    family: Ints
    experience: Ints  # in periods
    mark: Ints = np.zeros(1, np.int64)  # for an `Event` to set
    # 1 once a step has ended a marriage of hers.
    was_married: Ints = np.zeros(1, np.int64)
    own: Mapping[str, Ints] = {}
    last_fertile: int = period_of(38)

    def __getattr__(self, name: str) -> Any:
        if name not in self.own:
            known = [
                each for each in (*dir(States), *self.own) if not each.startswith("_")
            ]
            raise AttributeError(unknown("state variable", name, known))
        return self.own[name]

    @property
    def age(self) -> Ints:
        """At the start of the period."""
        return AGES[self.period]

    @property
    def studying(self) -> Flags:
        return (self.period <= 1) & (self.education == self.period + 1)

    @property
    def fertile(self) -> Flags:
        """Whether births and weddings are still possible."""
        return self.period <= self.last_fertile

    @property
    def married(self) -> Flags:
        return IS_MARRIED[self.family]

    @property
    def ever_married(self) -> Flags:
        return self.married | (self.was_married > 0)

    @property
    def childless(self) -> Flags:
        """After the fertile ages, this is true of most mothers too: their states have merged."""
        return IS_CHILDLESS[self.family]

    @property
    def newborn(self) -> Flags:
        return HAS_NEWBORN[self.family]

    def take(self, rows: Any) -> "States":
        """Some of these states."""
        own = {name: column[rows] for name, column in self.own.items()}
        return States._make(
            [*(column[rows] for column in self[:-2]), own, self.last_fertile]
        )

    def copy(self) -> "States":
        """The same states, in arrays that a user's function may write in."""
        return self.take(np.arange(self.period.size))

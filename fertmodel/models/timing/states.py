"""The states that a woman can reach, and the turns that lead from one to another.

Besides assets, a state is her quartile, education, family and experience in a period. Within a
period she passes up to four turns, in order (enter college, marry, give birth, quit school),
and then chooses work and savings. Each turn either leaves her in her state or moves her to one
other. A user's own events are further turns, which come first. States are numbered, and
every array in the solver has one row for each.
"""

from collections.abc import Callable
from functools import cache, lru_cache
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from fertmodel._errors import InputError
from fertmodel.numerics.jit import Flags, Ints

YEARS = 4  # in a period
AGES = np.arange(14, 79, YEARS)
PERIODS = AGES.size
SCHOOL_PERIODS = 2  # in which she can still change her education
QUARTILES = 4
ABILITIES = ("q1", "q2", "q3", "q4")  # their labels
MARKS = 8  # the most values that a user's own state can take

# Education is the track she is on: HS at 14 and COLLEGE at 18 are still studying.
EDUCATIONS = ("dropout", "hs", "college")
DROPOUT, HS, COLLEGE = range(3)

# A lone birth is one while single. It lowers the earnings of any later husband.
FAMILIES = (
    "single", "married", "married_after_lone_birth",
    "single_mother", "married_mother", "single_newborn", "married_newborn",
)  # fmt: skip
SINGLE, MARRIED, MARRIED_AFTER_LONE_BIRTH = range(3)
SINGLE_MOTHER, MARRIED_MOTHER, SINGLE_NEWBORN, MARRIED_NEWBORN = range(3, 7)
IS_MARRIED = np.array([name.startswith("married") for name in FAMILIES])
HAS_NEWBORN = np.array([name.endswith("newborn") for name in FAMILIES])
IS_CHILDLESS = np.array([name in ("single", "married") for name in FAMILIES])

HOME, WORK = 0, 1
EVERYONE = slice(None)

_AFTER_WEDDING = {SINGLE: MARRIED, SINGLE_MOTHER: MARRIED_AFTER_LONE_BIRTH}
_AFTER_BIRTH = {SINGLE: SINGLE_NEWBORN, MARRIED: MARRIED_NEWBORN}
_CHILD_LEAVES = {SINGLE_NEWBORN: SINGLE_MOTHER, MARRIED_NEWBORN: MARRIED_MOTHER}
# Once births and weddings are over, a grown child changes nothing, so these states merge.
SAME_IN_LATE_LIFE = {SINGLE_MOTHER: SINGLE, MARRIED_MOTHER: MARRIED}


def period_of(age: float) -> int:
    """The period that starts at `age`; the first is 0."""
    return int(age - AGES[0]) // YEARS


class State(NamedTuple):
    """One state. Quartiles count from 0, and experience is in periods."""

    period: int
    quartile: int
    education: int
    family: int
    experience: int
    mark: int = 0  # for a user's own events to set

    @property
    def studying(self) -> bool:
        return (self.period, self.education) in ((0, HS), (1, COLLEGE))


class States(NamedTuple):
    """Many states, as one array for each field of `State`."""

    period: Ints
    quartile: Ints
    education: Ints
    family: Ints
    experience: Ints
    mark: Ints = np.zeros(1, np.int64)

    @property
    def studying(self) -> Flags:
        return (self.period <= 1) & (self.education == self.period + 1)

    def take(self, rows: Ints | slice) -> "States":
        return States(*(field[rows] for field in self))


class Turn(NamedTuple):
    """The states that face a turn in one period, and where taking it leads."""

    source: Ints
    target: Ints
    place: slice = EVERYONE  # of these states among all that face it


class Savers(NamedTuple):
    """One period's distinct savings problems.

    Given her cash, what she saves depends only on her family now and her state next period. So
    staying at home shares its problem with working from one period less of experience.
    """

    first: int  # of the period's states
    state: Ints  # [problem]: one of the states that have it
    following: Ints  # [problem]
    problem: Ints  # [HOME or WORK, state of this period]

    @property
    def rows(self) -> slice:
        return slice(self.first, self.first + self.problem.shape[1])


class StateSpace(NamedTuple):
    """Every distinct state, numbered by period, then by education."""

    ages: tuple[int, int]  # the arguments of `state_space`
    states: States
    periods: list[slice]  # each period's rows
    can_work: Flags
    following: Ints  # [HOME or WORK, state]: next period's state, or -1 after the last
    savers: list[Savers]  # by period
    turns: dict[tuple[str, int], Turn]  # by name and period, in the order she meets them
    start: Ints  # each quartile's state at 14

    def turns_in(self, period: int) -> dict[str, Turn]:
        """A period's turns by name, in the order that she meets them."""
        return {name: turn for (name, t), turn in self.turns.items() if t == period}


def _enter(s: State) -> State | None:
    return s._replace(education=COLLEGE) if (s.period, s.education) == (1, HS) else None


def _marry(s: State) -> State | None:
    eligible = s.family in _AFTER_WEDDING and not s.studying
    return s._replace(family=_AFTER_WEDDING[s.family]) if eligible else None


def _birth(s: State) -> State | None:
    return s._replace(family=_AFTER_BIRTH[s.family]) if s.family in _AFTER_BIRTH else None


def _quit(s: State) -> State | None:
    return s._replace(education=s.education - 1) if s.studying else None


Move = Callable[[State], State | None]
TURNS: dict[str, Move] = {"enter": _enter, "marry": _marry, "birth": _birth, "quit": _quit}


def _kept_within_bounds(name: str, move: Move, fertile_until: int) -> Move:
    """A user's move, which is refused if it leads to a state that the model cannot hold."""

    def checked(s: State) -> State | None:
        if (to := move(s)) is None or to == s:
            return None
        if not isinstance(to, State) or not all(isinstance(x, int | np.integer) for x in to):
            problem = f"must return None, or s._replace(...) with whole numbers, not {to!r:.80}"
        elif to[:3] != s[:3]:
            problem = "may change only her family, experience and mark"
        elif to.family not in range(SINGLE_NEWBORN) or (
            IS_CHILDLESS[to.family] != IS_CHILDLESS[s.family] and s.period <= fertile_until
        ):
            problem = "cannot give or take a child, so keep mothers and the childless apart"
        elif not (0 <= to.experience <= s.period and 0 <= to.mark < MARKS):
            problem = f"must keep experience from 0 to her period, and mark from 0 to {MARKS - 1}"
        else:
            return to
        raise InputError(f"the move of your event {name!r} {problem}; it was given {s}")

    return checked


def _order(s: State) -> tuple[int, State]:
    return s.education, s


def _savers(first: int, family: Ints, following: Ints) -> Savers:
    key = following * len(FAMILIES) + family
    _, where, problem = np.unique(key, return_index=True, return_inverse=True)
    state = first + where % family.size
    return Savers(int(first), state, following.ravel()[where], problem.reshape(key.shape))


@lru_cache(maxsize=32)
def state_space(
    last_fertile: int, last_work: int, events: tuple[tuple[str, Move], ...] = ()
) -> StateSpace:
    """Walk forward from age 14 and number every state met. The first arguments are periods."""
    own = {name: _kept_within_bounds(name, move, last_fertile) for name, move in events}

    def can_work(s: State) -> bool:
        return s.period <= last_work and not s.studying

    def following(s: State, work: int) -> State:
        family = _CHILD_LEAVES.get(s.family, s.family)
        if s.period >= last_fertile:
            family = SAME_IN_LATE_LIFE.get(family, family)
        # The pension does not depend on experience, so retired states merge too.
        experience = s.experience + work * can_work(s) if s.period < last_work else 0
        return State(s.period + 1, s.quartile, s.education, family, experience, s.mark)

    start = [State(0, quartile, HS, SINGLE, 0) for quartile in range(QUARTILES)]
    met: list[State] = []
    moves = {}
    current = set(start)
    for t in range(PERIODS):
        turns = (own if t >= SCHOOL_PERIODS else {}) | (TURNS if t <= last_fertile else {})
        for name, turn in turns.items():
            if pairs := [(s, target) for s in sorted(current, key=_order) if (target := turn(s))]:
                moves[name, t] = pairs
                current |= {target for _, target in pairs}
        met += sorted(current, key=_order)
        current = {following(s, work) for s in current for work in (HOME, WORK)}

    row = {s: number for number, s in enumerate(met)}
    states = States(*np.array(met).T.copy())
    first = np.searchsorted(states.period, np.arange(PERIODS + 1))
    leads_to = np.array([[row.get(following(s, work), -1) for s in met] for work in (HOME, WORK)])
    return StateSpace(
        (last_fertile, last_work),
        states,
        periods=[slice(int(a), int(b)) for a, b in pairwise(first)],
        can_work=np.array([can_work(s) for s in met]),
        following=leads_to,
        savers=[_savers(a, states.family[a:b], leads_to[:, a:b]) for a, b in pairwise(first)],
        turns={
            key: Turn(np.array([row[s] for s, _ in pairs]), np.array([row[s] for _, s in pairs]))
            for key, pairs in moves.items()
        },
        start=np.array([row[s] for s in start]),
    )


@cache
def part_of(ages: tuple[int, int], wanted: tuple[tuple[bool, ...], ...]) -> StateSpace:
    """The same states, with periods and turns cut to the educations `wanted` in each period."""
    space = state_space(*ages)
    s, periods, turns = space.states, [], {}
    for t, educations in enumerate(wanted):
        rows = np.flatnonzero((s.period == t) & np.array(educations)[s.education])
        periods.append(slice(int(rows[0]), int(rows[-1]) + 1) if rows.size else slice(0, 0))
    for (name, t), turn in space.turns.items():
        first, stop = np.searchsorted(turn.source, [periods[t].start, periods[t].stop])
        if first < stop:
            place = slice(first, stop) if stop - first < turn.source.size else EVERYONE
            turns[name, t] = Turn(turn.source[place], turn.target[place], place)
    savers = [_savers(rows.start, s.family[rows], space.following[:, rows]) for rows in periods]
    return space._replace(periods=periods, savers=savers, turns=turns)

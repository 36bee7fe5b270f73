"""Walk forward from 14 through every step, and number the states that a woman can reach.

Every array in the solver has one row for each state. A *turn* is one step in one period: the
rows that face it, and the rows that it leads to.
"""

import math
from collections.abc import Callable, Iterator, Mapping
from functools import lru_cache
from itertools import pairwise
from typing import Any, NamedTuple, NoReturn

import numpy as np

from fertmodel._errors import InputError
from fertmodel.models.timing import states as st
from fertmodel.models.timing.extending import checks
from fertmodel.models.timing.states import PERIODS, States
from fertmodel.models.timing.steps import Move
from fertmodel.numerics.jit import Flags, Ints

MAX_STATES = 400_000
# Each turn's sources and targets, as codes.
Paths = Mapping[tuple[str, int], tuple[Ints, Ints]]


class Turn(NamedTuple):
    """One step in one period."""

    source: Ints  # the states that face it
    target: Ints  # [state facing it, option]
    place: slice  # of these states, in the step's table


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

    states: States
    periods: list[slice]  # each period's rows
    can_work: Flags
    following: Ints  # [HOME or WORK, state]: next period's state, or -1 after the last
    savers: list[Savers]  # by period
    # By period, then by name, in the order that she meets them.
    turns: list[dict[str, Turn]]
    facing: dict[str, States]  # by step: the states that face it, period after period
    start: Ints  # each quartile's state at 14
    parts: dict[Any, Any]  # for `reuse` to keep pieces of this space in


class _Codes:
    """Write a state as one whole number, so that sets of states are sorted arrays."""

    def __init__(self, moves: tuple[Move, ...], last_fertile: int) -> None:
        self.own = {
            name: size for move in moves for name, size in move.variables.items()
        }
        self.last_fertile = last_fertile
        self.sizes = {
            "period": PERIODS + 1,
            "education": len(st.EDUCATIONS),
            "quartile": st.QUARTILES,
            **self.own,
            "was_married": 2,
            "family": len(st.FAMILIES),
            "experience": PERIODS + 1,
            "mark": st.MARKS,
        }
        if math.prod(self.sizes.values()) > 2**62 or len(self.own) > 20:
            widest = max(moves, key=lambda move: math.prod(dict(move.states).values()))
            raise InputError(
                f"the step {widest.name!r} declares too many states to number"
            )

    def of(self, s: States) -> Ints:
        columns = [getattr(s, name) for name in self.sizes]
        return np.asarray(np.ravel_multi_index(columns, tuple(self.sizes.values())))

    def states(self, codes: Ints) -> States:
        columns = np.array(np.unravel_index(codes, tuple(self.sizes.values())))
        named: dict[str, Any] = dict(zip(self.sizes, columns, strict=True))
        own = {name: named.pop(name) for name in self.own}
        return States(**named, own=own, last_fertile=self.last_fertile)


def can_work(s: States, last_work: int) -> Flags:
    """Whether she has left school and is not yet retired."""
    return (s.period <= last_work) & ~s.studying


def next_period(
    s: States, work: Flags | int, last_work: int, fleeting: list[str]
) -> States:
    """Her state as the next period starts. States that nothing later tells apart are merged."""
    family = st.NEXT_PERIOD[s.family]
    family = np.where(s.period >= s.last_fertile, st.IN_LATE_LIFE[family], family)
    # Experience is forgotten when she retires, since no pension depends on it.
    experience = np.where(s.period < last_work, s.experience + work, 0)
    own = {**s.own, **dict.fromkeys(fleeting, np.zeros_like(s.period))}
    return s._replace(
        period=s.period + 1, family=family, experience=experience, own=own
    )


def moved(move: Move, s: States, sizes: Mapping[str, int]) -> Iterator[States]:
    """Where each option takes these states. `sizes` has how many values each variable takes."""
    for option in move.options:
        changes = checks.checked_changes(move, option, s, sizes)
        own = {name: changes.pop(name, column) for name, column in s.own.items()}
        to = s._replace(**changes, own=own)
        checks.check_history(move, s, to)
        parted = s.married & ~to.married & (not move.is_event)
        yield to._replace(was_married=s.was_married | parted)


def savers_among(rows: slice, kind: Ints, following: Ints) -> Savers:
    """Group a period's states, at home and at work, by their `kind` and the state that follows."""
    kind = kind[rows]
    following = following[:, rows]
    key = following * (kind.max(initial=0) + 1) + kind
    _, where, problem = np.unique(key, return_index=True, return_inverse=True)
    state = rows.start + where % max(kind.size, 1)
    return Savers(
        first=rows.start,
        state=state,
        following=following.ravel()[where],
        problem=problem.reshape(key.shape),
    )


def each_alone(space: StateSpace) -> StateSpace:
    """The same space, where no two states share a savings problem."""
    if "alone" not in space.parts:
        kind = np.arange(space.can_work.size)
        alone = [savers_among(rows, kind, space.following) for rows in space.periods]
        space.parts["alone"] = alone
    return space._replace(savers=space.parts["alone"])


@lru_cache(maxsize=16)
def state_space(
    last_fertile: int, last_work: int, moves: tuple[Move, ...]
) -> StateSpace:
    """The space that these moves, in this order, open up. The first arguments are periods."""
    codes = _Codes(moves, last_fertile)
    fleeting = [name for move in moves for name, _ in move.fleeting]

    def next_codes(s: States) -> Ints:
        from_home = next_period(s, 0, last_work, fleeting)
        from_work = next_period(s, can_work(s, last_work), last_work, fleeting)
        return np.array([codes.of(from_home), codes.of(from_work)])

    blank = codes.states(np.zeros(st.QUARTILES, np.int64))
    girls = blank._replace(
        quartile=np.arange(st.QUARTILES), education=np.full(st.QUARTILES, st.HS)
    )
    met, paths = _walk(codes.of(girls), moves, codes, next_codes)

    # A state's number is the place of its code among all that were met.
    s = codes.states(met)
    firsts = np.searchsorted(s.period, np.arange(PERIODS + 1)).tolist()
    periods = [slice(first, stop) for first, stop in pairwise(firsts)]
    following = np.where(
        s.period < PERIODS - 1, np.searchsorted(met, next_codes(s)), -1
    )
    turns, facing = _numbered_turns(paths, met)
    for move in moves:
        checks.check_is_used(move, move.name in facing, s)
    return StateSpace(
        states=s,
        periods=periods,
        can_work=can_work(s, last_work),
        following=following,
        savers=[savers_among(rows, s.family, following) for rows in periods],
        turns=turns,
        facing={name: s.take(np.array(rows)) for name, rows in facing.items()},
        start=np.searchsorted(met, codes.of(girls)),
        parts={},
    )


def _numbered_turns(
    paths: Paths, met: Ints
) -> tuple[list[dict[str, Turn]], dict[str, list[int]]]:
    """Each period's turns, and all the states that face each step."""
    turns: list[dict[str, Turn]] = [{} for _ in range(PERIODS)]
    facing: dict[str, list[int]] = {}
    for (name, t), path in paths.items():
        source, target = (np.searchsorted(met, each) for each in path)
        so_far = facing.setdefault(name, [])
        place = slice(len(so_far), len(so_far) + source.size)
        turns[t][name] = Turn(source, target, place)
        so_far += source.tolist()
    return turns, facing


def _walk(
    start: Ints,
    moves: tuple[Move, ...],
    codes: _Codes,
    next_codes: Callable[[States], Ints],
) -> tuple[Ints, Paths]:
    """The codes of all states that are met, in order, and the paths between them."""
    met: list[Ints] = []
    paths = {}
    current = start
    # The states that each one's own variables have brought.
    added = dict.fromkeys(moves, 0)

    def check_size() -> None:
        if sum(map(len, met)) + current.size > MAX_STATES:
            _refuse_as_too_large(max(added, key=added.__getitem__))

    for t in range(PERIODS):
        for move in moves:
            source = current[checks.checked_when(move, codes.states(current))]
            if not source.size:
                continue
            if source.size * len(move.options) > 10 * MAX_STATES:
                _refuse_as_too_large(move)
            leads_to = moved(move, codes.states(source), codes.sizes)
            target = np.column_stack([codes.of(each) for each in leads_to])
            paths[move.name, t] = source, target
            before = current.size
            current = np.union1d(current, target)
            if move.variables:
                added[move] += current.size - before
            check_size()
        check_size()
        met.append(current)
        current = np.unique(next_codes(codes.states(current)))
    return np.concatenate(met), paths


def _refuse_as_too_large(move: Move) -> NoReturn:
    move.refuse(
        f"takes the model past {MAX_STATES:,} states, which is too many for memory; "
        "give its variables fewer values, or let it apply at fewer ages"
    )

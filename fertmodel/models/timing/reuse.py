"""Solve only what a change of parameters can touch, and take the rest from an earlier solution.

Backward induction reads nothing but a `Setting`, so two solutions can differ only where their
settings do, or at earlier ages. And while no step changes her education, a change in one
education leaves the others as they were. A derivative moves one parameter at a time, and most of
them touch a small part of the model.
"""

import threading
import weakref
from collections.abc import Callable, Iterator
from functools import partial
from typing import Any

import numpy as np

from fertmodel.models.common.params import Memory
from fertmodel.models.timing.backward import (
    Solved,
    solve_backward,
    unpacked,
    work_backward,
)
from fertmodel.models.timing.params import Params
from fertmodel.models.timing.setting import (
    Setting,
    setting_for,
    shares_problems,
    space_for,
)
from fertmodel.models.timing.space import StateSpace, Turn, savers_among
from fertmodel.models.timing.states import EDUCATIONS, PERIODS, States
from fertmodel.numerics.jit import Flags, Floats
from fertmodel.numerics.trees import leaves, mapped

_Pair = tuple[Any, Any, States | None, int]
_LENDING = threading.Lock()  # threads may share a solution


def solve_near(like: Solved, p: Params) -> Solved:
    """What `solve_backward` gives on the same grid, to the last digit."""
    space = like.space
    memory = Memory(like.memory)
    if space_for(p, like.given) is not space:
        return solve_backward(p, like.grid, like.given)
    setting = setting_for(p, like.given, space, memory)
    if not shares_problems(p, like.given, space, setting):
        return solve_backward(p, like.grid, like.given)

    part = part_of(space, touched(space, setting, like.setting))
    block = like.kept.setdefault("copies", Copies(like.block)).lend(part.periods)
    decisions = dict(like.decisions)
    redone = work_backward(part, setting, like.grid, *unpacked(block))
    for (name, t), new in redone.items():
        whole = space.turns[t][name].place
        piece = part.turns[t][name].place
        if piece != whole:
            rows = slice(piece.start - whole.start, piece.stop - whole.start)
            new = mapped(partial(_spliced, rows), decisions[name, t], new)
        decisions[name, t] = new
    return Solved(space, like.grid, like.given, setting, block, decisions, memory, {})


def touched(space: StateSpace, now: Setting, before: Setting) -> Flags:
    """Where two settings may solve differently, [period, education]."""
    changed = np.zeros((PERIODS, len(EDUCATIONS)), bool)
    for new, old, s, axis in _paired(space, now, before):
        if new is old:
            continue
        if s is None or np.ndim(new) == 0 or new.shape[axis] != s.period.size:
            # It belongs to no state, so to all of them.
            changed |= not np.array_equal(new, old)
        elif (differs := new != old).any():
            rows = differs.nonzero()[axis]
            changed[s.period[rows], s.education[rows]] = True
    changed = np.logical_or.accumulate(changed[::-1])[::-1]
    if "mixing" not in space.parts:
        space.parts["mixing"] = _last_period_of_schooling(space)
    mixed = slice(space.parts["mixing"] + 1)
    changed[mixed] = changed[mixed].any(axis=1, keepdims=True)
    return changed


def _paired(space: StateSpace, now: Setting, before: Setting) -> Iterator[_Pair]:
    """Every leaf of two settings, with the states that it runs over and their axis, if known."""
    for name, table in now.tables.items():
        yield from _each_leaf(table, before.tables[name], space.facing[name], 0)
    yield from _each_leaf(now.offer, before.offer, space.states, -1)
    for field in set(Setting._fields) - {"tables", "offer"}:
        yield from _each_leaf(getattr(now, field), getattr(before, field), None, -1)


def _each_leaf(new: Any, old: Any, s: States | None, axis: int) -> Iterator[_Pair]:
    if new is not old:
        yield from (
            (*pair, s, axis) for pair in zip(leaves(new), leaves(old), strict=True)
        )


def _last_period_of_schooling(space: StateSpace) -> int:
    education = space.states.education
    return max(
        t
        for t, turns in enumerate(space.turns)
        for turn in turns.values()
        if (education[turn.target] != education[turn.source, None]).any()
    )


def part_of(space: StateSpace, wanted: Flags) -> StateSpace:
    """The same states, with periods and turns cut to the educations `wanted` in each period."""
    key = wanted.tobytes()
    if key not in space.parts:
        s = space.states
        periods = []
        for t, educations in enumerate(wanted):
            rows = np.flatnonzero((s.period == t) & educations[s.education])
            periods.append(
                slice(int(rows[0]), int(rows[-1]) + 1) if rows.size else slice(0, 0)
            )
        savers = [savers_among(rows, s.family, space.following) for rows in periods]
        turns = [
            _within(each, rows) for each, rows in zip(space.turns, periods, strict=True)
        ]
        space.parts[key] = space._replace(
            periods=periods, savers=savers, turns=turns, parts={}
        )
    return space.parts[key]


def _within(turns: dict[str, Turn], rows: slice) -> dict[str, Turn]:
    found = {}
    for name, (source, target, place) in turns.items():
        first, stop = np.searchsorted(source, [rows.start, rows.stop]).tolist()
        if first < stop:
            piece = slice(place.start + first, place.start + stop)
            found[name] = Turn(source[first:stop], target[first:stop], piece)
    return found


def _spliced(rows: slice, earlier: Floats, new: Floats) -> Floats:
    whole = earlier.copy()
    whole[rows] = new
    return whole


class Copies:
    """Copies of a solution's block of arrays [array, state, assets], for others to write in.

    Once the last borrower is gone, its copy serves again, and only the rows that it wrote need
    restoring. Copying the whole would be a tenth of the cost of a derivative.
    """

    def __init__(self, block: Floats) -> None:
        self.block = block
        self._spare = block
        self._written: list[slice] = []
        self._borrower: Callable[[], object] = object  # the original is never free

    def __reduce__(self) -> tuple[Any, ...]:
        return Copies, (self.block,)

    def lend(self, rows: list[slice]) -> Floats:
        """A copy in which these rows will be written."""
        with _LENDING:
            return self._lend(rows)

    def _lend(self, rows: list[slice]) -> Floats:
        if self._borrower() is not None:
            self._spare = self.block.copy()
            self._written = []
        for written in self._written:
            self._spare[:, written] = self.block[:, written]
        loan = np.frombuffer(self._spare.data)  # every view of this keeps it alive
        self._written = rows
        self._borrower = weakref.ref(loan)
        return loan.reshape(self.block.shape)

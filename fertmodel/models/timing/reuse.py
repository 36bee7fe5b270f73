"""Solve only what a change of parameters can touch, and take the rest from an earlier solution.

A value depends on later ages alone, and from 22 on a woman keeps her education. So a change in
one state leaves every later age as it was, and every other education down to 22. A derivative
moves one parameter at a time, and most of them touch a small part of the model.
"""

import threading
import weakref
from collections.abc import Callable, Iterator
from typing import Any

import numpy as np

from fertmodel.models.timing.params import Params
from fertmodel.models.timing.states import (
    EDUCATIONS,
    EVERYONE,
    PERIODS,
    SCHOOL_PERIODS,
    States,
    StateSpace,
    part_of,
)
from fertmodel.numerics.jit import Floats

Memory = dict[Callable[..., Floats], tuple[dict[str, float], Floats]]  # what it read, and gave
_LENDING = threading.Lock()  # threads may share a solution


class _Noting:
    """Stands in for the parameters, and notes each one that is read."""

    def __init__(self, params: Params, read: dict[str, float]) -> None:
        self._params = params
        self._read = read

    def __getitem__(self, name: str) -> float:
        return self._read.setdefault(name, self._params[name])

    def __getattr__(self, name: str) -> Any:
        if name in self._params:
            return self[name]
        self._read.update(self._params)  # a method may read any of them
        return getattr(self._params, name)


def recalled(memory: Memory, p: Params, primitive: Callable[..., Floats], s: States) -> Floats:
    """A primitive's value, computed again only if a parameter that it read last time has moved."""
    if primitive not in memory or not memory[primitive][0].items() <= p.items():
        read: dict[str, float] = {}
        memory[primitive] = read, primitive(_Noting(p, read), s)
    return memory[primitive][1]


def touched(space: StateSpace, now: tuple[Any, ...], before: tuple[Any, ...]) -> StateSpace:
    """The part of the space that two settings solve differently. School ages are always in it."""
    s, changed = space.states, np.zeros((PERIODS, len(EDUCATIONS)), bool)
    changed[:SCHOOL_PERIODS] = True
    for new, old in zip(_leaves(now), _leaves(before), strict=True):
        if not isinstance(new, np.ndarray):
            changed |= new != old
        elif new is not old and (differs := new != old).any():
            rows = differs.nonzero()[-1]
            changed[s.period[rows], s.education[rows]] = True
    earlier_too = np.logical_or.accumulate(changed[::-1])[::-1]
    return part_of(space.ages, tuple(map(tuple, earlier_too.tolist())))


class Copies:
    """Copies of a solution's block of arrays [array, state, assets], for others to write in.

    Once the last borrower is gone, its copy serves again, and only the rows that it wrote need
    restoring. Copying the whole would be a tenth of the cost of a derivative.
    """

    def __init__(self, block: Floats) -> None:
        self.block, self._spare = block, block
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
            self._spare, self._written = self.block.copy(), []
        for written in self._written:
            self._spare[:, written] = self.block[:, written]
        loan = np.frombuffer(self._spare.data)  # every view of this keeps it alive
        self._written, self._borrower = rows, weakref.ref(loan)
        return loan.reshape(self.block.shape)


def spliced(earlier: Any, rows: slice, new: Any) -> Any:
    """A copy of an array, or of a named tuple of them, with some rows replaced."""
    if rows == EVERYONE:
        return new
    if isinstance(new, tuple):
        return type(new)(*(spliced(a, rows, b) for a, b in zip(earlier, new, strict=True)))
    if not isinstance(new, np.ndarray):
        return new
    whole = earlier.copy()
    whole[rows] = new
    return whole


def _leaves(tree: tuple[Any, ...]) -> Iterator[Any]:
    for branch in tree:
        yield from _leaves(branch) if isinstance(branch, tuple) else [branch]

"""Arrays that note down what is done to them, so that a browser can do it again on other numbers.

A `Traced` array is a view of a `Block` of memory. It holds, for each of its entries, that entry's
place in the block. NumPy does any indexing or reshaping on those places as the tape is recorded,
so the tape itself needs only arithmetic on lists of places, and calls of kernels.
"""

import math
import sys
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from typing import Any, NamedTuple

import numpy as np
from numpy.lib.mixins import NDArrayOperatorsMixin
from numpy.lib.stride_tricks import as_strided

_ON_TRUTHS = {
    "invert": np.logical_not,
    "bitwise_and": np.logical_and,
    "bitwise_or": np.logical_or,
}


@dataclass(eq=False)
class Block:
    """A `kept` block is in memory from the start. Any other is there only while it is in use."""

    values: np.ndarray
    kept: bool = False


class Operation(NamedTuple):
    """`arrays` have one shape, and the first is written. player.js lists the names."""

    name: str
    arrays: list["Traced"]


class Call(NamedTuple):
    """A kernel's call. `slots` will hold its flattened `arguments`, in eight bytes each."""

    kernel: Any
    signature: tuple[Any, ...]
    slots: "Traced"
    arguments: list[Any]


class Guard(NamedTuple):
    """Python branched on this value, in this function. The tape holds only if it goes that way."""

    value: "Traced"
    truth: bool
    function: str


@dataclass
class Tape:
    steps: list[Operation | Call | Guard] = field(default_factory=list)
    constants: dict[Any, Block] = field(default_factory=dict)

    def new(self, values: Any, kept: bool = False) -> "Traced":
        values = np.asarray(values)
        block = Block(values.flatten(), kept)
        return Traced(self, block, np.arange(values.size).reshape(values.shape))

    def lift(self, given: Any, dtype: Any = float) -> "Traced":
        """A constant as a traced array. Equal constants share their memory."""
        if isinstance(given, Traced):
            return given
        found = self.new(np.asarray(given, dtype), kept=True)
        key = found.block.values.dtype, found.block.values.tobytes()
        found.block = self.constants.setdefault(key, found.block)
        return found

    def record(self, name: str, out: "Traced", *inputs: "Traced") -> None:
        if out.size:
            spread = [each.like(np.broadcast_to(each.at, out.shape)) for each in inputs]
            self.steps.append(Operation(name, [out, *spread]))

    def compute(
        self, name: str, function: Callable[..., Any], *inputs: Any
    ) -> "Traced":
        arrays = list(map(self.lift, inputs))
        with np.errstate(all="ignore"):
            out = self.new(
                np.asarray(function(*(each.value for each in arrays)), float)
            )
        self.record(name, out, *arrays)
        return out

    def copy(self, source: "Traced", into: "Traced") -> None:
        into.block.values[into.at] = source.value
        self.record("copy", into, source)

    def add_up(
        self, source: "Traced", groups: np.ndarray, shape: tuple[int, ...]
    ) -> "Traced":
        """The sums of an array's entries, where `groups` has each one's place in the result."""
        out = self.compute("copy", np.positive, self.lift(0).like(np.zeros(shape, int)))
        groups = np.broadcast_to(groups, source.shape)
        np.add.at(out.block.values, groups, source.value)
        self.record("accumulate", out.like(groups), source)
        return out

    def rearranged(self, function: Callable[[Any], Any], parts: Any) -> "Traced":
        """What a function that only moves numbers about gives for nested lists of arrays."""
        starts: dict[Block, int] = {}

        def numbered(part: Any) -> Any:
            if isinstance(part, list | tuple):
                return list(map(numbered, part))
            part = self.lift(part)
            used = sum(block.values.size for block in starts)
            return part.at + starts.setdefault(part.block, used)

        moved = np.asarray(function(numbered(parts)))
        out = self.new(np.zeros(moved.shape))
        for block, start in starts.items():
            inside = (moved >= start) & (moved < start + block.values.size)
            hers = ... if inside.all() else inside
            self.copy(Traced(self, block, moved[hers] - start), out.like(out.at[hers]))
        return out


class Traced(NDArrayOperatorsMixin):
    """As much of an array's behaviour as the model uses. Anything else raises an error."""

    def __init__(self, tape: Tape, block: Block, at: Any) -> None:
        self.tape = tape
        self.block = block
        self.at = np.asarray(at)
        self.shape = self.at.shape
        self.size = self.at.size
        self.ndim = self.at.ndim

    def like(self, at: Any) -> "Traced":
        return Traced(self.tape, self.block, at)

    @property
    def value(self) -> np.ndarray:
        return np.asarray(self.block.values[self.at])

    def as_view(self) -> np.ndarray:
        """Its numbers as a real view of the block, for a kernel to read and write."""
        strides = [step * self.block.values.itemsize // 8 for step in self.at.strides]
        return as_strided(self.block.values[self.first :], self.shape, strides)

    @property
    def first(self) -> int:
        return int(self.at.flat[0]) if self.size else 0

    def __array__(self, *_: Any, **__: Any) -> None:
        raise TypeError(
            "NumPy was given a traced array; teach tools/browser/tracing.py that call"
        )

    def __bool__(self) -> bool:
        truth = bool(self.value)
        self.tape.steps.append(Guard(self, truth, sys._getframe(1).f_code.co_name))  # noqa: SLF001
        return truth

    def __len__(self) -> int:
        return len(self.at)

    def __iter__(self) -> Iterator["Traced"]:
        return (self[row] for row in range(len(self)))

    def _viewed(self, at: Any) -> "Traced":
        """A view where NumPy gave one, and otherwise a copy."""
        is_view = isinstance(at, np.ndarray) and np.may_share_memory(at, self.at)
        return self.like(at) if is_view else self.like(at).copy()

    def __getitem__(self, index: Any) -> "Traced":
        return self._viewed(self.at[index])

    def __setitem__(self, index: Any, value: Any) -> None:
        into = self.like(self.at[index])
        source = self.tape.lift(value)
        self.tape.copy(source.copy() if source.block is self.block else source, into)

    def __array_ufunc__(
        self, ufunc: Any, method: str, *inputs: Any, out: Any = None
    ) -> "Traced":
        assert method == "__call__"
        if ufunc is np.matmul:  # with a vector on the right
            return (self.tape.lift(inputs[0]) * inputs[1]).sum(axis=-1)
        found = self.tape.compute(
            ufunc.__name__, _ON_TRUTHS.get(ufunc.__name__, ufunc), *inputs
        )
        # `+=` leaves a Python number's old value alone.
        if out is None or not out[0].ndim:
            return found
        out[0][...] = found
        return out[0]

    def copy(self) -> "Traced":
        return self.tape.compute("copy", np.positive, self)

    def astype(self, _: type[float]) -> "Traced":
        return self

    def ravel(self) -> "Traced":
        return self._viewed(self.at.ravel())

    def sum(self, axis: int | None = None) -> "Traced":
        kept = np.zeros(self.shape).sum(axis, keepdims=True).shape
        groups = np.arange(math.prod(kept)).reshape(kept)
        return self.tape.add_up(self, groups, groups.squeeze(axis).shape)

    def mean(self) -> "Traced":
        return self.sum() / self.size

    def all(self) -> "Traced":
        return (self == 0).sum() == 0

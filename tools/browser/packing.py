"""Give every block an address, and write the tape as data for player.js."""

import base64
import math
from collections import defaultdict
from collections.abc import Iterator
from typing import Any

import numpy as np

from tools.browser import wasm
from tools.browser.model import Recording
from tools.browser.tape import Block, Call, Guard, Operation, Traced

RESERVED = 2**17  # bytes, for the kernels' own constants and their stack


def packed(recording: Recording) -> dict[str, Any]:
    """Addresses count in numbers of eight bytes."""
    steps = recording.tape.steps
    ends = [*recording.inputs.values()]
    ends += [
        each for stage in recording.stages.values() for each in stage.results.values()
    ]
    address, kept, size = _addresses(steps, ends)
    kernels = list(
        dict.fromkeys((s.kernel, s.signature) for s in steps if isinstance(s, Call))
    )
    tables: dict[tuple[int, ...], int] = {}

    def start(array: Traced) -> int:
        return address[array.block] + array.first

    def written(step: Operation | Call | Guard) -> list[Any]:
        if isinstance(step, Guard):
            return ["guard", start(step.value), step.truth, step.function]
        if isinstance(step, Call):
            _fill_slots(step, address)
            return [
                "call",
                kernels.index((step.kernel, step.signature)),
                start(step.slots),
            ]
        rows = _as_rows(step.arrays)
        found: list[Any] = [step.name, rows[0].shape[1]]
        for array, places in zip(step.arrays, rows, strict=True):
            table = tables.setdefault(
                tuple(np.diff(places[:, 0]).tolist()), len(tables)
            )
            stride = int(np.diff(places[0, :2]).sum())
            found += [start(array), table, stride]
        return found

    def located(arrays: dict[str, Traced]) -> dict[str, list[int]]:
        return {name: [start(array), array.size] for name, array in arrays.items()}

    return {
        "steps": list(map(written, steps)),
        "tables": list(tables),
        "inputs": located(recording.inputs),
        "stages": {
            n: [s.first, s.stop, located(s.results)]
            for n, s in recording.stages.items()
        },
        "constants": np.frombuffer(b"".join(map(_bytes, kept)), "<i4").tolist(),
        "reserved": RESERVED,
        "bytes": 8 * size,
        "wasm": base64.b64encode(wasm.compiled(kernels)).decode(),
    }


def _bytes(block: Block) -> bytes:
    return block.values.tobytes().ljust(8 * _room(block), b"\0")


def _room(block: Block) -> int:
    return 2 * math.ceil(block.values.nbytes / 16)


def _blocks_of(step: Operation | Call | Guard) -> Iterator[Block]:
    if isinstance(step, Call):
        yield from (
            each.block
            for each in (step.slots, *step.arguments)
            if isinstance(each, Traced)
        )
    else:
        yield from (
            each.block
            for each in ([step.value] if isinstance(step, Guard) else step.arrays)
        )


def _addresses(
    steps: list[Any], ends: list[Traced]
) -> tuple[dict[Block, int], list[Block], int]:
    """Kept blocks come first. Any other takes over the memory of one that is finished with."""
    last_use = {block: n for n, step in enumerate(steps) for block in _blocks_of(step)}
    kept = [
        block
        for block in dict.fromkeys([*(e.block for e in ends), *last_use])
        if block.kept
    ]
    address = {}
    size = RESERVED // 8
    for block in kept:
        address[block] = size
        size = size + _room(block)
    # By the power of two that the room is.
    free: dict[int, list[int]] = defaultdict(list)
    for n, step in enumerate(steps):
        rooms = {b: 1 << _room(b).bit_length() for b in _blocks_of(step) if not b.kept}
        for block, room in rooms.items():
            if block not in address and not free[room]:
                address[block] = size
                size = size + room
            elif block not in address:
                address[block] = free[room].pop()
        for block, room in rooms.items():
            if last_use[block] == n:
                free[room].append(address[block])
    return address, kept, size


def _as_rows(arrays: list[Traced]) -> list[np.ndarray]:
    """Their places as the longest rows along which every array moves in even steps."""
    shape = arrays[0].shape
    for axis in range(len(shape) + 1):
        rows = [array.at.reshape(-1, math.prod(shape[axis:])) for array in arrays]
        if all(np.unique(np.diff(places)).size <= 1 for places in rows):
            break
    return rows


def _fill_slots(call: Call, address: dict[Block, int]) -> None:
    """Traced numbers are copied in by the tape. All other arguments are known now."""
    numbers = call.slots.block.values
    for place, argument in enumerate(call.arguments):
        if isinstance(argument, Traced):
            byte = (
                8 * address[argument.block]
                + argument.first * argument.block.values.itemsize
            )
            argument = byte if argument.ndim else 0
        (numbers if isinstance(argument, float) else numbers.view(np.int64))[place] = (
            argument
        )

"""Run the package's own functions on traced arrays, by standing in for NumPy and for kernels."""

import builtins
import sys
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager
from functools import partial, reduce
from typing import Any
from unittest.mock import patch

import numba
import numpy as np
from numba.extending import is_jitted

from tools.browser.tape import Call, Tape, Traced

_TRACED = ("fertmodel.models.timing.", "fertmodel.numerics.")


def _has_traced(given: Any) -> bool:
    is_list = isinstance(given, list | tuple)
    return any(map(_has_traced, given)) if is_list else isinstance(given, Traced)


class NumPy:
    """`np`, for a module that is being traced. New arrays are traced, as kernels write in them."""

    def __init__(self, tape: Tape) -> None:
        self.tape = tape

    def __getattr__(self, name: str) -> Any:
        usual = getattr(np, name)
        ours = getattr(type(self), f"_{name}", None)

        def either(*arguments: Any, **options: Any) -> Any:
            function = partial(ours, self) if ours and _has_traced(arguments) else usual
            return function(*arguments, **options)

        return either if ours else usual

    def empty(self, shape: Any, dtype: Any = float) -> Traced:
        return self.tape.new(np.zeros(shape, dtype))

    def full(self, shape: Any, value: Any, dtype: Any = float) -> Traced:
        out = self.empty(shape, dtype)
        out[...] = value
        return out

    def zeros(self, shape: Any) -> Traced:
        return self.full(shape, 0.0)

    def _empty_like(self, like: Traced) -> Traced:
        return self.empty(like.shape)

    def _zeros_like(self, like: Traced) -> Traced:
        return self.zeros(like.shape)

    def _ones_like(self, like: Traced) -> np.ndarray:
        return np.ones(like.shape)

    def _full_like(self, like: Traced, value: Any) -> Traced:
        return self.full(like.shape, value)

    def _array(self, parts: Any, dtype: Any = float) -> Traced:
        found = self.tape.rearranged(np.array, parts)
        return found != 0 if dtype is bool else found

    def _stack(self, parts: Any) -> Traced:
        return self.tape.rearranged(np.stack, parts)

    def _column_stack(self, parts: Any) -> Traced:
        return self.tape.rearranged(np.column_stack, parts)

    def _concatenate(self, parts: Any) -> Traced:
        return self.tape.rearranged(np.concatenate, parts)

    def _repeat(self, parts: Any, times: int, axis: int) -> Traced:
        return self.tape.rearranged(partial(np.repeat, repeats=times, axis=axis), parts)

    def _broadcast_arrays(self, *parts: Any) -> Traced:
        return self.tape.rearranged(lambda places: np.broadcast_arrays(*places), parts)

    def _ravel(self, array: Traced) -> Traced:
        return array.ravel()

    def _where(self, *arguments: Any) -> Traced:
        return self.tape.compute("where", np.where, *arguments)

    def _clip(self, array: Traced, low: float, high: float) -> Any:
        return np.minimum(np.maximum(array, low), high)  # type: ignore[call-overload]

    def _exp(self, array: Any) -> Traced:
        return self.tape.compute("exp", np.exp, self._array(array))

    def _outer(self, first: Any, second: Traced) -> Traced:
        return second * np.asarray(first)[:, None]

    def _einsum(self, pattern: str, first: Traced, second: Traced) -> Traced:
        if pattern == "sk,sok->s":
            second = second.sum(axis=1)
        else:
            assert pattern == "sk,sk->s"
        return (first * second).sum(axis=1)

    def _bincount(self, groups: np.ndarray, weights: Traced, least: int = 0) -> Traced:
        return self.tape.add_up(
            weights, groups.astype(int), (max(groups.max() + 1, least),)
        )

    def _cumsum(self, parts: Any, axis: int) -> Traced:
        out = self._array(parts)
        along = out.like(np.moveaxis(out.at, axis, 0))
        for row in range(1, len(along)):
            along[row] = along[row - 1] + along[row]
        return out


def _without_a_branch(usual: Callable[..., Any], ufunc: Any) -> Callable[..., Any]:
    return lambda *each: reduce(ufunc, each) if _has_traced(each) else usual(*each)


def _whole(number: Any) -> Any:
    return np.trunc(number) if _has_traced(number) else int(number)


class Tracer:
    """While it is `on`, the model's modules see our stand-ins."""

    def __init__(self, tape: Tape) -> None:
        self.tape = tape
        self.patches = ExitStack()

    @contextmanager
    def on(self) -> Iterator[None]:
        self._start()
        with self.patches:
            yield

    def _start(self) -> None:
        shared = {
            "np": NumPy(self.tape),
            "max": _without_a_branch(builtins.max, np.maximum),
            "min": _without_a_branch(builtins.min, np.minimum),
            "int": _whole,
        }
        for name, module in list(sys.modules.items()):
            if name.startswith(_TRACED):
                kernels = {
                    n: partial(self._call, f)
                    for n, f in vars(module).items()
                    if is_jitted(f)
                }
                self.patches.enter_context(patch.dict(vars(module), shared | kernels))

    def _call(self, kernel: Any, *given: Any) -> None:
        """Run a kernel, which must see the real modules as it compiles, and record the call."""
        flat: list[Any] = []

        def real(argument: Any) -> Any:
            if isinstance(argument, tuple):
                return type(argument)(*map(real, argument))
            if isinstance(argument, np.ndarray):
                argument = self.tape.lift(argument, argument.dtype)
            if not isinstance(argument, Traced):
                flat.append(argument)
                return argument
            if not argument.ndim:
                flat.append(argument)
                return float(argument.value)
            # Numba passes two owners, the size, and then these.
            view = argument.as_view()
            flat.extend(
                [0, 0, view.size, view.itemsize, argument, *view.shape, *view.strides]
            )
            return view

        arguments = [real(each) for each in given]
        self.patches.close()
        assert kernel(*arguments) is None, (
            "a traced kernel must write its results in an array"
        )
        self._start()
        slots = self.tape.new(np.zeros(len(flat)), kept=True)
        for place, argument in enumerate(flat):
            if isinstance(argument, Traced) and not argument.ndim:
                slots[place] = argument
        self.tape.steps.append(
            Call(kernel, tuple(map(numba.typeof, arguments)), slots, flat)
        )

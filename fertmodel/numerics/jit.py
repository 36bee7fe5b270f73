"""The `kernel` decorator: numba's compiler with our options, cache and messages."""

import os
import re
import sys
from collections.abc import Callable
from pathlib import Path
from typing import Any, TypeVar, cast

import numba
import numpy as np
from numba.core import event
from numba.core.compiler_lock import global_compiler_lock
from numpy.typing import NDArray

from fertmodel._errors import InputError
from fertmodel.numerics import cache

Floats = NDArray[np.float64]
Ints = NDArray[np.int64]
Flags = NDArray[np.bool_]
Function = TypeVar("Function", bound=Callable[..., Any])

_PACKAGE = Path(__file__).resolve().parent.parent
_OPTIONS: dict[str, Any] = {
    "error_model": "numpy",
    "forceinline": True,
    "fastmath": {"contract"},
    "_nrt": False,
}


def kernel(function: Function) -> Function:
    """Compile a function of numbers, arrays and named tuples.

    A kernel writes into arrays that its caller gives it, and cannot create any. That frees
    numba from counting references to every row that a loop touches, which is slow. Division by
    zero gives inf or NaN, as in NumPy.
    """
    compiled: Any = numba.njit(function, **_OPTIONS)
    if compiled is function:  # as it is under NUMBA_DISABLE_JIT
        return function
    source = Path(function.__code__.co_filename).resolve().parent
    compile_ = compiled.compile
    if ours := source.is_relative_to(_PACKAGE):  # a user's own kernels are not cached
        cache.note_source(source)

    def on_first_use(signature: Any) -> Any:
        with global_compiler_lock:
            if ours and not compiled.signatures:
                cache.enable(compiled, source)
            return _explained(compile_, function.__name__, signature)

    compiled.compile = on_first_use
    return cast(Function, compiled)


def _explained(compile_: Callable[[Any], Any], name: str, signature: Any) -> Any:
    """Compile, and say in one line if the kernel breaks our rule against creating arrays."""
    try:
        return compile_(signature)
    except Exception as error:
        if not re.search("NRT|returning of array", str(error)):
            raise
    raise InputError(
        f"the kernel {name} creates an array, as np.zeros(n), a + b and out[:] = row all do; "
        "have its caller pass one in, and fill it in a loop"
    )


class _CompilationNotice(event.Listener):
    """Explain the pause, once, when one of our kernels is not in the cache."""

    said = False

    def on_start(self, started: event.Event) -> None:
        module = started.data["dispatcher"].py_func.__module__ or ""
        if (
            not self.said
            and module.startswith("fertmodel.")
            and not os.getenv("FERTMODEL_QUIET")
        ):
            self.said = True
            print(
                "fertmodel: compiling kernels; later runs will reuse them.",
                file=sys.stderr,
            )

    def on_end(self, ended: event.Event) -> None:
        pass


event.register("numba:compile", _CompilationNotice())

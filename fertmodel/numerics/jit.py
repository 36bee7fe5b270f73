"""The `kernel` decorator: numba's compiler, with a disk cache that cannot go stale.

numba's own cache misses an edit to a function that a kernel calls in another file. Here the
cache folder is named after the source of the kernel's folder and of `numerics`, and after
numba's settings, so any change there leads to a fresh compilation in the next Python process.
Kernels outside the package are not cached.
"""

import hashlib
import os
import re
import sys
from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import Any, TypeVar, cast

import numba
import numpy as np
from numba.core import event
from numpy.typing import NDArray

from fertmodel._errors import InputError

Floats = NDArray[np.float64]
Ints = NDArray[np.int64]
Flags = NDArray[np.bool_]
Function = TypeVar("Function", bound=Callable[..., Any])

_CONFIG: Any = numba.config
_NUMERICS = Path(__file__).resolve().parent
_SETTINGS = ("BOUNDSCHECK", "OPT", "DEBUGINFO_DEFAULT", "LOOP_VECTORIZE", "SLP_VECTORIZE")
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
    source = Path(function.__code__.co_filename).resolve().parent
    folder = _cache_folder(source) if source.is_relative_to(_NUMERICS.parent) else None
    usual, _CONFIG.CACHE_DIR = _CONFIG.CACHE_DIR, str(folder)
    try:
        compiled: Any = numba.njit(function, cache=folder is not None, **_OPTIONS)
    finally:
        _CONFIG.CACHE_DIR = usual
    if compiled is not function:  # as it is under NUMBA_DISABLE_JIT
        compiled.compile = partial(_explained, compiled.compile, function.__name__)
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


def _cache_folder(source: Path) -> Path | None:
    """The first writable place for compiled code; with none, each process compiles afresh."""
    digest = hashlib.sha256(repr([getattr(_CONFIG, name) for name in _SETTINGS]).encode())
    for file in sorted({*source.glob("*.py"), *_NUMERICS.glob("*.py")}):
        digest.update(file.read_bytes())
    chosen = [_CONFIG.CACHE_DIR] if _CONFIG.CACHE_DIR else []
    for root in (*chosen, _NUMERICS / "__pycache__", os.path.expanduser("~/.cache/fertmodel")):
        folder = Path(root) / f"kernels-{digest.hexdigest()[:16]}"
        try:
            folder.mkdir(parents=True, exist_ok=True)
        except OSError:
            continue
        if os.access(folder, os.W_OK):
            return folder
    return None


class _CompilationNotice(event.Listener):
    """Explain the pause, once, when one of our kernels is not in the cache."""

    said = False

    def on_start(self, started: event.Event) -> None:
        module = started.data["dispatcher"].py_func.__module__ or ""
        if not self.said and module.startswith("fertmodel.") and not os.getenv("FERTMODEL_QUIET"):
            self.said = True
            print("fertmodel: compiling kernels; later runs will reuse them.", file=sys.stderr)

    def on_end(self, ended: event.Event) -> None:
        pass


event.register("numba:compile", _CompilationNotice())

"""The `kernel` decorator: numba's compiler, with a disk cache that cannot go stale.

numba's own cache misses an edit to a function that a kernel calls in another file. Here the
cache folder is named after the source of the kernel's folder and of `numerics`, so any edit
there leads to a fresh compilation in the next Python process.
"""

import hashlib
import os
import sys
from collections.abc import Callable
from pathlib import Path
from typing import Any, TypeVar, cast

import numba
import numpy as np
from numba.core import event
from numpy.typing import NDArray

Floats = NDArray[np.float64]
Ints = NDArray[np.int64]
Flags = NDArray[np.bool_]
Function = TypeVar("Function", bound=Callable[..., Any])

_CONFIG: Any = numba.config
_NUMERICS = Path(__file__).parent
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
    folder = _cache_folder(Path(function.__code__.co_filename).parent)
    usual, _CONFIG.CACHE_DIR = _CONFIG.CACHE_DIR, str(folder)
    try:
        compiled = numba.njit(function, cache=folder is not None, **_OPTIONS)
    finally:
        _CONFIG.CACHE_DIR = usual
    return cast(Function, compiled)


def _cache_folder(source: Path) -> Path | None:
    """The first writable place for compiled code; with none, each process compiles afresh."""
    digest = hashlib.sha256()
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

"""Where compiled kernels are kept, so that they never outlive their source or numba's settings.

numba's own cache misses an edit to a function that a kernel calls in another file. Here a folder
is named after the source of the kernel's own folder and of `numerics`, as this process first saw
them, and after the settings in force when it is compiled.
"""

import hashlib
import os
import shutil
import uuid
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path
from typing import Any

import numba

from fertmodel._errors import warn

_CONFIG: Any = numba.config
_NUMERICS = Path(__file__).resolve().parent
_SETTINGS = (
    "BOUNDSCHECK",
    "OPT",
    "DEBUGINFO_DEFAULT",
    "LOOP_VECTORIZE",
    "SLP_VECTORIZE",
)
_KEPT = 4  # versions of one folder's kernels

_first_seen: dict[Path, bytes] = {}
_edited: set[Path] = set()


def note_source(source: Path) -> None:
    """As a kernel is defined or compiled: after an edit, old and new code may be mixed."""
    for folder in {source, _NUMERICS}:
        text = b"".join(file.read_bytes() for file in sorted(folder.glob("*.py")))
        if _first_seen.setdefault(folder, text) != text and folder not in _edited:
            _edited.add(folder)
            warn(
                f"{folder} has been edited, and some kernels may be old until you restart Python"
            )


def enable(kernel: Any, source: Path) -> None:
    """Keep a kernel's compiled code in the first place that can be written, if there is one."""
    note_source(source)
    if _edited & {source, _NUMERICS}:
        return
    _CONFIG.reload_config()
    settings = repr(
        [numba.__version__, *(getattr(_CONFIG, name) for name in _SETTINGS)]
    )
    digest = hashlib.sha256(
        settings.encode() + _first_seen[source] + _first_seen[_NUMERICS]
    )
    usual = _CONFIG.CACHE_DIR
    for root in filter(None, (usual, _NUMERICS / "__pycache__", "~/.cache/fertmodel")):
        folder = Path(
            os.path.expanduser(root), f"kernels-{source.name}-{digest.hexdigest()[:16]}"
        )
        # numba's word for a folder that it cannot use.
        with suppress(OSError, RuntimeError):
            _claim(folder)
            try:
                _CONFIG.CACHE_DIR = str(folder)
                kernel.enable_caching()
                return _forgive_failures(kernel)
            finally:
                _CONFIG.CACHE_DIR = usual


def _forgive_failures(kernel: Any) -> None:
    """A full disk, a path too long or a damaged file then costs a compilation, and no more."""
    store = getattr(kernel, "_cache", None)
    load, save = (
        getattr(store, name, None) for name in ("load_overload", "save_overload")
    )
    # Numba has renamed them; its cache still works as it is.
    if not (store and load and save):
        return

    def forgiving(method: Callable[..., Any]) -> Callable[..., Any]:
        def attempt(*arguments: Any) -> Any:
            with suppress(Exception):
                return method(*arguments)
            with suppress(Exception):  # drop the index, which may be what is damaged
                store.flush()
            return None

        return attempt

    store.load_overload = forgiving(load)
    store.save_overload = forgiving(save)


def _claim(folder: Path) -> None:
    """Make the folder, and remove the versions of it that have gone unused the longest."""
    new = not folder.exists()
    folder.mkdir(parents=True, exist_ok=True)
    # Permissions do not tell of quotas.
    (trial := folder / f"trial-{uuid.uuid4().hex}").touch()
    trial.unlink()
    with suppress(OSError):
        folder.touch()
        versions = (
            folder.parent.glob(f"{folder.name.rpartition('-')[0]}-*") if new else ()
        )
        for old in sorted(versions, key=os.path.getmtime)[:-_KEPT]:
            shutil.rmtree(old, ignore_errors=True)

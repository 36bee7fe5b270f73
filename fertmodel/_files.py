"""Where the shipped data lives, and how results reach the disk."""

import json
import os
import platform
import sys
import uuid
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from importlib.metadata import version
from pathlib import Path
from typing import Any

import filelock

from fertmodel import __version__
from fertmodel._errors import InputError

_PACKAGE = Path(__file__).resolve().parent
# A wheel carries the data inside the package; a checkout keeps it beside the package.
DATA = _PACKAGE / "data" if (_PACKAGE / "data").is_dir() else _PACKAGE.parent / "data"

StrPath = str | os.PathLike[str]
_LIBRARIES = ("numpy", "scipy", "numba", "pandas", "statsmodels", "matplotlib")


def as_path(given: object) -> Path:
    """The user's path, with ~ expanded."""
    if not isinstance(given, str | os.PathLike) or "\0" in str(given):
        raise InputError(f"expected the path of a file or folder, not {given!r:.40}")
    return Path(os.path.expanduser(given))


def write_atomically(path: StrPath, content: str | bytes) -> None:
    """Write a whole file or leave the old one as it was. Text is UTF-8 with Unix line ends."""
    path = as_path(path)
    draft = path.parent / f".{path.name}.{uuid.uuid4().hex[:8]}.tmp"
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
        try:
            draft.write_bytes(content.encode("utf-8") if isinstance(content, str) else content)
            os.replace(draft, path)
        finally:
            draft.unlink(missing_ok=True)
    except OSError as error:
        raise InputError(f"cannot write {path}: {error.strerror}") from None


def plain(value: Any) -> Any:
    """For JSON: a parameter set as a dict, and a NumPy number as a float."""
    return dict(value) if isinstance(value, Mapping) else float(value)


def write_json(path: StrPath, content: Mapping[str, Any]) -> None:
    """Write a JSON file atomically."""
    write_atomically(path, json.dumps(content, indent=1, ensure_ascii=False, default=plain) + "\n")


def versions() -> dict[str, str]:
    """The software that a result depends on."""
    ours = {"fertmodel": __version__, "python": platform.python_version(), "platform": sys.platform}
    return ours | {name: version(name) for name in _LIBRARIES}


def write_run(folder: Path, details: Mapping[str, Any]) -> None:
    """Record in `run.json` what made a folder of results."""
    write_json(folder / "run.json", {"format_version": 1, "versions": versions(), **details})


def refuse_file(folder: Path) -> None:
    if folder.exists() and not folder.is_dir():
        raise InputError(f"cannot write to {folder}: it is a file, not a folder")


@contextmanager
def claimed_folder(path: StrPath) -> Iterator[Path]:
    """Make the folder for a run's results, and keep other runs out of it meanwhile.

    A bad path then fails before the work does. The system releases the lock if the run is killed.
    """
    folder = as_path(path)
    refuse_file(folder)
    lock = filelock.FileLock(folder / ".lock", timeout=0)
    try:
        folder.mkdir(parents=True, exist_ok=True)
        lock.acquire()
    except filelock.Timeout:
        raise InputError(
            f"another run is writing to {folder}; wait, or use another folder"
        ) from None
    except OSError as error:
        raise InputError(f"cannot write to {folder}: {error.strerror}") from None
    try:
        yield folder
    finally:
        lock.release()

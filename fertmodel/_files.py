"""Where the shipped data lives, and how results reach the disk."""

import json
import os
import platform
import sys
import time
import uuid
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager, suppress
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
_PAUSES = (0.05, 0.1, 0.2, 0.4, 0.8, 1.5, 2)  # seconds
# The length of a folder's path on Windows, which leaves room for the files in it.
_SAFE_LENGTH = 200


def as_path(given: object) -> Path:
    """The user's path, with ~ expanded."""
    if not isinstance(given, str | os.PathLike) or "\0" in str(given):
        raise InputError(f"expected the path of a file or folder, not {given!r:.40}")
    path = Path(os.path.expanduser(given))
    if (
        sys.platform == "win32"
        and len(absolute := os.path.abspath(path)) > _SAFE_LENGTH
    ):
        return Path(long_form(absolute))
    return path


def write_atomically(
    path: StrPath, content: str | bytes, only_if: Callable[[], bool] = lambda: True
) -> bool:
    """Write a whole file or leave the old one as it was. Text is UTF-8 with Unix line ends.

    `only_if` is asked at the last moment, and its answer is returned.
    """
    target = as_path(path)
    # The file's own name may be long.
    draft = target.parent / f".{uuid.uuid4().hex[:8]}.tmp"
    try:
        target.parent.mkdir(parents=True, exist_ok=True)
        try:
            draft.write_bytes(
                content.encode("utf-8") if isinstance(content, str) else content
            )
            return _replace(draft, target, only_if)
        finally:
            with suppress(OSError):
                draft.unlink()
    except OSError as error:
        advice = (
            "; if it is open in another program, close it"
            if isinstance(error, PermissionError)
            else ""
        )
        raise InputError(f"cannot write {target}: {error.strerror}{advice}") from None


def _replace(draft: Path, path: Path, only_if: Callable[[], bool]) -> bool:
    """Windows refuses while a virus scanner or a sync client holds either file, so wait a while."""
    pauses = iter(_PAUSES)
    while only_if():
        try:
            os.replace(draft, path)
            return True
        except PermissionError:
            if (pause := next(pauses, None)) is None:
                raise
            time.sleep(pause)
    return False


def long_form(absolute: str) -> str:
    """The spelling of a Windows path that is not limited to 260 characters."""
    if absolute.startswith("\\\\?\\"):
        return absolute
    is_on_network = absolute.startswith("\\\\")
    return "\\\\?\\" + ("UNC" + absolute[1:] if is_on_network else absolute)


def plain(value: Any) -> Any:
    """For JSON: a parameter set as a dict, and a NumPy number as a float."""
    return dict(value) if isinstance(value, Mapping) else float(value)


def write_json(path: StrPath, content: Mapping[str, Any]) -> None:
    """Write a JSON file atomically."""
    write_atomically(
        path, json.dumps(content, indent=1, ensure_ascii=False, default=plain) + "\n"
    )


def versions() -> dict[str, str]:
    """The software that a result depends on."""
    ours = {
        "fertmodel": __version__,
        "python": platform.python_version(),
        "platform": sys.platform,
    }
    return ours | {name: version(name) for name in _LIBRARIES}


def write_run(folder: Path, details: Mapping[str, Any]) -> None:
    """Record in `run.json` what made a folder of results."""
    write_json(
        folder / "run.json", {"format_version": 1, "versions": versions(), **details}
    )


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

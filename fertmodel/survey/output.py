"""Write a survey's results: all of them, or none and the folder as it was."""

import json
import os
import tempfile
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from fertmodel._errors import InputError
from fertmodel._files import (
    StrPath,
    as_path,
    claimed_folder,
    refuse_file,
    write_atomically,
    write_run,
)

COMMAND = "fertmodel survey"


def check_folder(out: StrPath, inputs: list[StrPath]) -> None:
    """Refuse, before any work, a folder where writing would destroy something."""
    folder = as_path(out)
    refuse_file(folder)
    earlier = {folder.resolve() / name for name in _earlier(folder)}
    for path in inputs:
        place = as_path(path).resolve()
        if place in earlier or place == folder.resolve():
            raise InputError(
                f"{path} is both an input and an output; write to another folder"
            )


def write(files: Mapping[str, str], out: StrPath, details: Mapping[str, Any]) -> None:
    """Replace the files of an earlier survey run in `out`, and nothing else."""
    with claimed_folder(out) as folder:
        earlier = _earlier(folder)
        for name in files:
            if (folder / name).exists() and name not in earlier:
                raise InputError(
                    f"{folder / name} is not from a survey run; use another folder"
                )
        try:
            with tempfile.TemporaryDirectory(prefix=".draft-", dir=folder) as scratch:
                new = Path(scratch, "new")
                old = Path(scratch, "old")
                for name, text in files.items():
                    write_atomically(new / name, text)
                write_run(new, {"command": COMMAND, **details, "files": list(files)})
                moves = [
                    (folder / n, old / n) for n in earlier if (folder / n).is_file()
                ]
                _move_all(moves + [(new / n, folder / n) for n in (*files, "run.json")])
        except OSError as error:
            raise InputError(f"cannot write to {folder}: {error.strerror}") from None


def _move_all(moves: list[tuple[Path, Path]]) -> None:
    """Make every move, or undo those made."""
    done = []
    try:
        for source, target in moves:
            target.parent.mkdir(parents=True, exist_ok=True)
            os.replace(source, target)
            done.append((source, target))
    except BaseException:
        for source, target in reversed(done):
            os.replace(target, source)
        raise


def _earlier(folder: Path) -> list[str]:
    """The files that an earlier survey run wrote in this folder."""
    if not os.path.exists(folder / "run.json"):
        return []
    try:
        run = json.loads((folder / "run.json").read_text("utf-8"))
        if run["command"] == COMMAND:
            inside = (
                n
                for n in run["files"]
                if folder.resolve() in (folder / n).resolve().parents
            )
            return [*inside, "run.json"]
    except (OSError, ValueError, KeyError, TypeError):
        pass
    raise InputError(
        f"{folder} holds the results of another command; use another folder"
    )

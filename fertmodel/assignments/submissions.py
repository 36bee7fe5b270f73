"""Run one submitted notebook in a kernel of its own, and collect what it answers."""

import json
import os
import re
import subprocess
import tempfile
import time
from contextlib import suppress
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import nbformat
from jupyter_client.kernelspec import KernelSpecManager
from jupyter_client.manager import AsyncKernelManager
from nbclient import NotebookClient
from nbclient.exceptions import CellTimeoutError, DeadKernelError

from fertmodel.assignments.checks import RECORD

_MOST_BYTES = 50_000_000
_SETTINGS = {
    "FERTMODEL_QUIET": "1",
    "OPENBLAS_NUM_THREADS": "1",
    "PIP_DRY_RUN": "1",  # a line left over from Colab should not change the teacher's packages
    "PIP_NO_INDEX": "1",
}


@dataclass
class Submission:
    """`status` is "marked", or else what went wrong first, which `notes` spell out."""

    status: str = "marked"
    notes: list[str] = field(default_factory=list)
    code: list[str] = field(default_factory=list)
    text: list[str] = field(default_factory=list)
    records: list[dict[str, Any]] = field(default_factory=list)

    def fault(self, status: str, note: str) -> None:
        self.status = status if self.status == "marked" else self.status
        self.notes.append(note)


def run(file: Path, seconds: float) -> Submission:
    """Run every cell, past any errors. Answers given before a crash or a hang are kept."""
    found = _read(file)
    if found.status != "marked":
        return found
    with tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as scratch:
        record, work = Path(scratch, "answers.jsonl"), Path(scratch, "work")
        work.mkdir()
        _execute(found, seconds, work, os.environ | _SETTINGS | {RECORD: str(record)})
        with suppress(OSError):
            for line in record.read_bytes()[:_MOST_BYTES].splitlines():
                with suppress(ValueError):
                    found.records += [each for each in [json.loads(line)] if type(each) is dict]
    return found


def _read(file: Path) -> Submission:
    """A notebook is known by its content, since browsers rename downloads."""
    found = Submission()
    try:
        if file.stat().st_size > _MOST_BYTES:
            found.fault("wrong format", f"The file is over {_MOST_BYTES // 10**6} MB.")
            return found
        raw = file.read_bytes()
        for cell in json.loads(raw)["cells"] if raw.strip() else ():
            if source := "".join(cell["source"]).replace("\r\n", "\n").strip():
                (found.code if cell["cell_type"] == "code" else found.text).append(source)
    except OSError as error:
        found.fault("wrong format", f"The file cannot be read: {error.strerror}.")
    except (ValueError, KeyError, TypeError, RecursionError):
        found.fault("wrong format", "The file is not a whole notebook. Hand in the .ipynb file.")
    if not found.code and found.status == "marked":
        found.fault("empty", "The file has no code in it.")
    return found


class _Client(NotebookClient):
    def output(self, outs: Any, msg: Any, display_id: Any, cell_index: int) -> None:
        """Keep no output, of which an endless loop has too much."""


def _execute(found: Submission, seconds: float, folder: Path, env: dict[str, str]) -> None:
    deadline, errors, current = time.monotonic() + seconds, [], [""]

    def started(cell: Any, cell_index: int) -> None:
        current[0] = f"the cell that starts `{cell.source.splitlines()[0][:50]}`"

    def failed(cell: Any, cell_index: int, execute_reply: Any) -> None:
        error = execute_reply["content"]
        said = re.sub(r"\s+", " ", f"{error.get('ename')}: {error.get('evalue')}")[:150]
        errors.append(f"An error in {current[0]}: {said}")

    client = _Client(
        nbformat.v4.new_notebook(cells=list(map(nbformat.v4.new_code_cell, found.code))),
        km=AsyncKernelManager(kernel_spec_manager=KernelSpecManager(kernel_dirs=[])),  # our Python
        allow_errors=True,
        shutdown_kernel="immediate",
        timeout_func=lambda _: max(round(deadline - time.monotonic()), 1),
        on_cell_execute=started,
        on_cell_error=failed,
    )
    client.log.disabled, silent = True, subprocess.DEVNULL
    try:
        client.execute(cwd=folder, env=env, stdout=silent, stderr=silent, cleanup_kc=True)
    except CellTimeoutError:
        found.fault("timed out", f"It was stopped after {seconds:g} seconds, in {current[0]}.")
    except DeadKernelError:
        found.fault("crashed", f"Python itself stopped in {current[0]}.")
    for error in errors[:3]:
        found.fault("error", error)

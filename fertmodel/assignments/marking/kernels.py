"""Run one notebook's cells in a kernel of its own, within limits, and collect its answers."""

import json
import os
import subprocess
import tempfile
import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from queue import Empty
from threading import Event
from typing import Any, NamedTuple

import psutil
from jupyter_client.kernelspec import KernelSpecManager
from jupyter_client.manager import KernelManager

from fertmodel.assignments.checks import RECORD
from fertmodel.assignments.marking.submissions import Submission, printable

MOST_OUTPUT = 100  # MB, printed or written to files
NOT_RUN = "not run"
_MOST_RECORDS = 1_000  # the last ones, if she calls `check` in a loop
_STARTS = 3
_START_SECONDS = 60
_GLANCE = 0.1  # seconds between looks at the limits
_SETTINGS = {
    "FERTMODEL_QUIET": "1",
    "OPENBLAS_NUM_THREADS": "1",
    "PIP_DRY_RUN": "1",  # a line left over from Colab should not change the teacher's packages
    "PIP_NO_INDEX": "1",
}


class Limits(NamedTuple):
    seconds: float
    memory: float  # MB, with that of any process that it starts


class _Stopped(Exception):
    """The notebook may not go on. The arguments are its status, and what happened."""


def run(code: list[str], limits: Limits, cancelled: Event) -> Submission:
    """Run every cell, past any errors. Answers given before a crash or a limit are kept."""
    for _ in range(_STARTS):
        try:
            return _attempt(code, limits, cancelled)
        # Whatever the error is, the rest of the class must be marked.
        except Exception as error:
            cause = _one_line(str(error) or type(error).__name__)
        if cancelled.is_set():
            break
    return Submission(
        NOT_RUN, [f"Its kernel did not work ({cause}). Mark again to try again."]
    )


def _attempt(code: list[str], limits: Limits, cancelled: Event) -> Submission:
    found = Submission()
    errors = []
    with tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as scratch:
        record = Path(scratch, "answers.jsonl")
        with _kernel(Path(scratch), record, cancelled) as (manager, client):
            watch = _Watch(manager, Path(scratch), limits, cancelled)
            for cell in code:
                where = f"the cell that starts `{cell.strip().splitlines()[0][:50]}`"
                try:
                    if error := _execute(client, cell, watch):
                        errors.append(f"An error in {where}: {error}")
                except _Stopped as stop:
                    found.fault(stop.args[0], f"{stop.args[1]} in {where}.")
                    break
        found.records = _records(record)
    for error in errors[:3]:
        found.fault("error", error)
    return found


@contextmanager
def _kernel(scratch: Path, record: Path, cancelled: Event) -> Iterator[tuple[Any, Any]]:
    """A kernel of this Python. On leaving, it is killed with every process that it started."""
    (work := scratch / "work").mkdir()
    manager = KernelManager(kernel_spec_manager=KernelSpecManager(kernel_dirs=[]))
    manager.start_kernel(
        cwd=work,
        env=os.environ | _SETTINGS | {RECORD: str(record)},
        extra_arguments=["--HistoryManager.hist_file=:memory:"],
        stdout=subprocess.DEVNULL,
        stderr=subprocess.DEVNULL,
    )
    client = manager.client()
    try:
        client.start_channels(hb=False)
        _wait_until_ready(manager, client, cancelled)
        yield manager, client
    finally:
        for process in _family(manager)[1:]:
            with suppress(psutil.Error):
                process.kill()
        client.stop_channels()
        manager.shutdown_kernel(now=True)


def _wait_until_ready(manager: Any, client: Any, cancelled: Event) -> None:
    """Ask until it answers on the channel that will carry the output."""
    deadline = time.monotonic() + _START_SECONDS
    while manager.is_alive() and not cancelled.is_set() and time.monotonic() < deadline:
        client.kernel_info()
        with suppress(Empty):
            if client.get_iopub_msg(timeout=2 * _GLANCE)["msg_type"] == "status":
                return
    raise RuntimeError("it did not start")


def _family(manager: Any) -> list[psutil.Process]:
    try:
        kernel = psutil.Process(manager.provisioner.pid)
        return [kernel, *kernel.children(recursive=True)]
    except psutil.Error:
        return []


class _Watch:
    """Stops a notebook that has passed a limit."""

    def __init__(
        self, manager: Any, folder: Path, limits: Limits, cancelled: Event
    ) -> None:
        self.manager = manager
        self.folder = folder
        self.limits = limits
        self.cancelled = cancelled
        self.began = self.looked = time.monotonic()
        self.printed = 0

    def look(self, at_once: bool = False) -> None:
        if (now := time.monotonic()) < self.looked + _GLANCE and not at_once:
            return
        self.looked = now
        if self.cancelled.is_set():
            raise _Stopped(NOT_RUN, "Marking was interrupted")
        if not self.manager.is_alive():
            raise _Stopped("crashed", "Python itself stopped")
        if now > self.began + self.limits.seconds:
            raise _Stopped(
                "timed out", f"It was stopped after {self.limits.seconds:g} seconds,"
            )
        # A process or a file may go as it is measured.
        with suppress(psutil.Error, OSError):
            if (
                sum(p.memory_info().rss for p in _family(self.manager))
                > self.limits.memory * 1e6
            ):
                raise _Stopped(
                    "out of memory", f"It took over {self.limits.memory:,g} MB,"
                )
            written = sum(file.lstat().st_size for file in self.folder.rglob("*"))
            if self.printed + written > MOST_OUTPUT * 1e6:
                raise _Stopped(
                    "too much output", f"It printed or wrote over {MOST_OUTPUT} MB,"
                )


def _execute(client: Any, cell: str, watch: _Watch) -> str:
    """Run a cell and return its error, if it has one. Its output is counted, and not kept."""
    request = client.execute(cell, allow_stdin=False, stop_on_error=False)
    error = ""
    while True:
        watch.look()
        try:
            message = client.get_iopub_msg(timeout=_GLANCE)
        except Empty:
            continue
        content = message["content"]
        watch.printed += len(content.get("text") or str(content.get("data", "")))
        if message["parent_header"].get("msg_id") != request:
            continue
        if message["msg_type"] == "error":
            error = _one_line(f"{content.get('ename')}: {content.get('evalue')}")
        elif content.get("execution_state") == "idle":
            watch.look(at_once=True)
            return error


def _one_line(text: str) -> str:
    return printable(" ".join(text[:1000].split()))[:150]


def _records(path: Path) -> list[dict[str, Any]]:
    found = []
    with suppress(OSError), path.open("rb") as file:
        for line in file.read(MOST_OUTPUT * 10**6).splitlines():
            with suppress(ValueError, RecursionError):
                found.append(json.loads(line))
    found = [each for each in found if type(each) is dict]
    latest = {str(each.get("question")): n for n, each in enumerate(found)}.values()
    kept = {*latest, *range(len(found))[-_MOST_RECORDS:]}
    return [found[n] for n in sorted(kept)]

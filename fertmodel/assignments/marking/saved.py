"""What marking remembers in its folder, so that a later run does only what is new."""

import json
from collections.abc import Sequence
from concurrent.futures import ThreadPoolExecutor, wait
from pathlib import Path
from threading import Event
from typing import Any

from tqdm import tqdm

from fertmodel._files import write_atomically
from fertmodel.assignments.marking import kernels
from fertmodel.assignments.marking.kernels import Limits
from fertmodel.assignments.marking.submissions import Submission

_FORMAT = 1


class Saved:
    """Small JSON files under `saved/`. None holds a teacher's work, so a bad one is passed over."""

    def __init__(self, folder: Path) -> None:
        self.folder = folder / "saved"

    def get(self, name: str) -> dict[str, Any]:
        try:
            found = json.loads((self.folder / f"{name}.json").read_bytes())
            return dict(found) if found["format_version"] == _FORMAT else {}
        except (OSError, ValueError, KeyError, TypeError):
            return {}

    def keep(self, name: str, /, **content: Any) -> None:
        # In ASCII, whatever she typed.
        text = json.dumps({"format_version": _FORMAT, **content})
        write_atomically(self.folder / f"{name}.json", text + "\n")


def waiting(
    works: Sequence[Submission], saved: Saved, limits: Limits
) -> list[Submission]:
    """Those whose code has not been run, or was stopped by a limit that is now higher."""

    def is_due(run: dict[str, Any]) -> bool:
        if not run:
            return True
        passed = {"timed out": "seconds", "out of memory": "memory"}.get(run["status"])
        return passed is not None and getattr(limits, passed) > run[passed]

    return [work for work in works if is_due(saved.get(f"run-{work.digest}"))]


def run_all(
    works: Sequence[Submission],
    saved: Saved,
    limits: Limits,
    workers: int,
    progress: bool,
) -> dict[str, Submission]:
    """Run each, and save its result as it finishes. Ctrl-C stops those that are under way."""
    cancelled = Event()
    distinct = {work.digest: work.code for work in works}

    def run(digest: str) -> Submission:
        ran = kernels.run(distinct[digest], limits, cancelled)
        if ran.status != kernels.NOT_RUN:
            result = {"status": ran.status, "notes": ran.notes, "records": ran.records}
            saved.keep(f"run-{digest}", **result, **limits._asdict())
        bar.update()
        return ran

    with tqdm(total=len(distinct), unit="notebook", disable=not progress) as bar:
        pool = ThreadPoolExecutor(workers)
        try:
            futures = {digest: pool.submit(run, digest) for digest in distinct}
            # Windows needs the timeout.
            while wait(futures.values(), timeout=0.2).not_done:
                pass
            return {digest: future.result() for digest, future in futures.items()}
        finally:
            cancelled.set()
            pool.shutdown(cancel_futures=True)


def fill_in(work: Submission, fresh: dict[str, Submission], saved: Saved) -> None:
    """Give a submission the result of its code, from this run or an earlier one."""
    ran = (
        vars(fresh[work.digest])
        if work.digest in fresh
        else saved.get(f"run-{work.digest}")
    )
    work.status = ran["status"]
    work.notes = [*ran["notes"]]
    work.records = ran["records"]

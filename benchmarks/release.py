"""A model's speed as a share of its releases', which git supplies.

Each version runs in a process of its own, and they take turns on one core. A busy machine can only
slow a turn down, so the fastest of each counts.
"""

import io
import os
import subprocess
import sys
import tarfile
import tempfile
import time
from collections.abc import Iterator
from pathlib import Path

import loky

from benchmarks import Measure

RELEASES = ("41f6984", "63dcb18")
ROOT = Path(__file__).resolve().parent.parent
# What is timed, the code, how many times, and the goal against each release.
Task = tuple[str, str, int, tuple[float, ...]]
TASKS: tuple[Task, ...] = (
    (
        "ten evaluations",
        "for _ in range(10): timing.solve(params).moments()",
        40,
        (0.5, 1.1),
    ),
    ("the search's Jacobian, 60 parameters", "jacobian()", 15, (0.25, 1.1)),
)
_SET_UP = """
from threadpoolctl import threadpool_limits
from fertmodel.estimation import steps
from fertmodel.models import timing
threadpool_limits(1)
params = timing.Params.load({params!r})
problem = timing.estimate(params, starts=0)._problem
point = problem.point(params)

def jacobian():
    if hasattr(steps, "Surface"):
        return steps.Surface(problem).jacobian(point)
    return steps.differences(steps.Evaluator(problem), point, problem)
"""
_names: dict[str, object] = {}


def _set_up(tree: str, code: str) -> None:
    if hasattr(os, "sched_setaffinity"):
        os.sched_setaffinity(0, {min(os.sched_getaffinity(0))})
    sys.path.insert(0, tree)
    exec(code, _names)


def _seconds(code: str) -> float:
    began = time.process_time()
    exec(code, _names)
    return time.process_time() - began


def _unpack(release: str, folder: Path) -> str:
    command = ["git", "-C", str(ROOT), "archive", release, "fertmodel", "data"]
    archive = subprocess.run(command, capture_output=True, check=False)
    if archive.returncode:
        sys.exit(f"this benchmark needs a git clone that holds commit {release}")
    with tarfile.open(fileobj=io.BytesIO(archive.stdout)) as files:
        files.extractall(folder / release)
    return str(folder / release)


def run(
    tasks: tuple[Task, ...] = TASKS,
    set_up: str = _SET_UP,
    releases: tuple[str, ...] = RELEASES,
) -> Iterator[Measure]:
    with tempfile.TemporaryDirectory() as folder:
        trees = [_unpack(release, Path(folder)) for release in releases]
        params = str(Path(trees[0]) / "data" / "timing" / "extended.csv")
        set_up = set_up.format(params=params)
        versions = [
            loky.ProcessPoolExecutor(1, initializer=_set_up, initargs=(tree, set_up))
            for tree in (*trees, str(ROOT))
        ]
        for what, code, times, goals in tasks:
            turns = [
                [v.submit(_seconds, code).result() for v in versions]
                for _ in range(times)
            ]
            *earlier, now = (min(seconds) for seconds in zip(*turns, strict=True))
            yield Measure(
                f"{what}: CPU time", *((now, "s") if now > 1 else (1000 * now, "ms"))
            )
            for release, then, goal in zip(releases, earlier, goals, strict=True):
                yield Measure(
                    f"  as a share of release {release}'s", now / then, "×", f"≤ {goal}"
                )
        for version in versions:
            version.shutdown()

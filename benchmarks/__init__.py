"""Speed and memory, each beside a baseline from the same run. Each model's module has a `run`."""

import time
from collections.abc import Callable
from typing import NamedTuple


class Measure(NamedTuple):
    """One line of the report. `goal` is the project's own, such as "≤ 12" or "≥ 10"."""

    what: str
    value: float
    unit: str
    goal: str = ""


def milliseconds(task: Callable[[], object], seconds: float = 2.0) -> float:
    """The median time of a task, after one run that compiles it. It repeats for about `seconds`."""
    task()
    times: list[float] = []
    while len(times) < 3 or sum(times) < seconds:
        began = time.perf_counter()
        task()
        times.append(time.perf_counter() - began)
    return 1000 * sorted(times)[len(times) // 2]

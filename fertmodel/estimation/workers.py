"""Where rounds run: here, in local processes, or on a Dask cluster."""

import logging
import multiprocessing
import os
import signal
import threading
import time
from collections import deque
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import FIRST_COMPLETED, CancelledError, Executor, Future, wait
from contextlib import contextmanager, suppress
from functools import partial
from typing import Any, NamedTuple

import loky
import numpy as np
import psutil
from tqdm import tqdm

from fertmodel._errors import InputError, switch, warn, whole_number
from fertmodel.estimation.checkpoint import Checkpoint
from fertmodel.estimation.problem import Problem
from fertmodel.estimation.steps import Plan, Record, advance
from fertmodel.estimation.surface import Surface

_CONNECT_SECONDS = 10
# A batch system may keep a cluster's workers in its queue for a while.
_WORKER_SECONDS = 600


class Workers(NamedTuple):
    """The user's choice of where to run. See `search`."""

    processes: int | None
    scheduler: str | None
    progress: bool


class Pool(NamedTuple):
    """An executor, how many tasks to give it at once, and whether it can still be reached."""

    executor: Executor
    slots: int
    alive: Callable[[], bool] = lambda: True


def run_rounds(
    problems: Sequence[Problem],
    plan: Plan,
    saved: Checkpoint,
    where: Workers,
    unit: str,
) -> None:
    """Give each problem's record its next round until all have finished, and keep every round."""
    records = [
        saved.records.get(number, Record(number)) for number in range(len(problems))
    ]
    waiting = deque(record for record in records if not record.finished)
    if not waiting:
        return
    running: set[Future[Record]] = set()
    with (
        pool(where, len(waiting), problems[0]) as (executor, slots, alive),
        tqdm(
            total=len(records),
            initial=len(records) - len(waiting),
            unit=unit,
            disable=not switch("progress", where.progress),
            smoothing=0,
        ) as bar,
    ):
        while waiting or running:
            while waiting and len(running) < slots:
                record = waiting.popleft()
                running.add(
                    executor.submit(advance, problems[record.number], plan, record)
                )
            done, running = wait(running, timeout=1, return_when=FIRST_COMPLETED)
            for record in (future.result() for future in done):
                saved.keep(record)
                if record.finished:
                    bar.update()
                else:
                    waiting.appendleft(record)
                if losses := [
                    r.loss for r in saved.records.values() if r.loss is not None
                ]:
                    count = sum(r.evaluations for r in saved.records.values())
                    bar.set_postfix_str(
                        f"best loss {min(losses):.4g}, {count:,} evaluations"
                    )
            if not alive():
                raise CancelledError


class _Here(Executor):
    """Runs each task at once, in this process."""

    def submit(
        self, fn: Callable[..., Any], /, *args: Any, **kwargs: Any
    ) -> Future[Any]:
        future: Future[Any] = Future()
        future.set_result(fn(*args, **kwargs))
        return future


class _There(Executor):
    """Runs each task on a Dask cluster. Dask's own executor prints tracebacks if that is lost."""

    def __init__(self, client: Any, check: Callable[[], None] = lambda: None) -> None:
        self.client = client
        self.check = check
        self.held: set[Any] = set()  # Dask drops a task that nobody refers to

    def submit(
        self, fn: Callable[..., Any], /, *args: Any, **kwargs: Any
    ) -> Future[Any]:
        future: Future[Any] = Future()

        def pass_on() -> None:
            try:
                future.set_result(remote.result())
            except BaseException as error:
                future.set_exception(error)
            self.held.discard(remote)

        task = partial(fn, *args, **kwargs)
        self.held.add(
            remote := self.client.submit(_after, self.check, task, pure=False)
        )
        # A lost client never answers, and Python would wait for Dask's own thread before it ends.
        remote.add_done_callback(
            lambda _: threading.Thread(target=pass_on, daemon=True).start()
        )
        return future


def _after(check: Callable[[], None], task: Callable[[], Any]) -> Any:
    """A worker may join at any time, so each task checks the one that it lands on."""
    check()
    return task()


def _same_model(problem: Problem) -> Callable[[], None]:
    """A check that a worker's model gives our moments, at the start and at a point beside it."""
    from cloudpickle import dumps, loads

    start = problem.point(problem.params)
    beside = start + 0.3 * np.random.default_rng(0).uniform(-1, 1, start.size)
    points = start, np.clip(beside, *problem.bounds)
    ours, again = (
        [Surface(problem).model(point) for point in points] for _ in range(2)
    )
    # Noise is left for the search to report.
    is_noisy = not np.array_equal(ours, again, equal_nan=True)
    sent = dumps(problem)

    def check() -> None:
        from distributed import get_worker

        with suppress(Exception):  # it may lack the model altogether
            theirs = [Surface(loads(sent)).model(point) for point in points]
            agrees = is_noisy or (
                np.allclose(theirs, ours, rtol=1e-6, atol=1e-10, equal_nan=True)
            )
            if agrees:
                return
        raise InputError(
            f"the Dask worker at {get_worker().address} lacks the model, or has another version "
            "of it; give it this one, and restart it"
        )

    return check


@contextmanager
def pool(
    where: Workers, tasks: int, problem: Problem, cargo: Any = None
) -> Iterator[Pool]:
    """Somewhere to run the problem's tasks, which also carry `cargo`. Leaving stops them."""
    wanted = loky.cpu_count() if where.processes is None else where.processes
    count = min(whole_number("workers", wanted, 1, 1024), tasks)
    if where.scheduler is not None:
        if where.processes is not None:
            warn("workers has no effect with a scheduler, whose own workers are used")
        with _cluster(where.scheduler, tasks, problem) as cluster:
            yield cluster
    # A daemon may have no child processes.
    elif count <= 1 or multiprocessing.current_process().daemon:
        yield Pool(_Here(), 1)
    else:
        # loky starts fresh interpreters, never forks, and can send a notebook's own functions.
        local = loky.ProcessPoolExecutor(
            count, initializer=_follow, initargs=(os.getpid(),)
        )
        try:
            yield (
                Pool(local, count)
                if _travels(problem, cargo, local)
                else Pool(_Here(), 1)
            )
        except loky.BrokenProcessPool:
            raise InputError(
                "a worker process died; run again with fewer workers"
            ) from None
        finally:
            local.shutdown(kill_workers=True)


def _travels(problem: Problem, cargo: Any, executor: Executor) -> bool:
    """Whether another process has the same model: it lacks a patch, and cannot be sent a lock."""
    model = Surface(problem).model
    point = problem.point(problem.params)
    try:
        executor.submit(id, cargo).result()
        there = executor.submit(model, point)
        return np.allclose(
            model(point), there.result(), rtol=1e-9, atol=0, equal_nan=True
        )
    except Exception:  # whatever stopped it, this process can do the work
        return False


def _follow(parent: int) -> None:
    """Leave Ctrl-C to the parent, and end with it if it is killed."""

    def watch() -> None:
        # Windows gives an orphan no new parent, so ask.
        with suppress(psutil.NoSuchProcess):
            process = psutil.Process(parent)
            while process.is_running() and process.status() != psutil.STATUS_ZOMBIE:
                time.sleep(0.5)
        os._exit(1)

    signal.signal(signal.SIGINT, signal.SIG_IGN)
    threading.Thread(target=watch, daemon=True).start()


@contextmanager
def _cluster(address: str, tasks: int, problem: Problem) -> Iterator[Pool]:
    try:
        from distributed import Client
        from distributed.comm import CommClosedError
    except ImportError:
        raise InputError(
            'a scheduler needs Dask: pip install "dask[distributed]"'
        ) from None
    try:
        client = Client(address, timeout=_CONNECT_SECONDS, set_as_default=False)
    except (OSError, ValueError):
        raise InputError(f"cannot reach a Dask scheduler at {address!r}") from None
    with _unlogged("distributed", "distributed.client", "tornado", "asyncio"), client:
        try:
            client.wait_for_workers(1, timeout=_WORKER_SECONDS)
            check = _same_model(problem)
            client.gather(
                [client.submit(check, workers=w, pure=False) for w in client.nthreads()]
            )
            yield Pool(_There(client, check), tasks, lambda: client.status == "running")
        except Exception as error:
            cut_off = isinstance(
                error, CancelledError | ConnectionError | CommClosedError
            )
            if cut_off or client.status != "running":
                cause = f"lost the Dask scheduler at {address!r}"
            elif isinstance(error, TimeoutError):
                raise InputError(
                    f"the Dask scheduler at {address!r} has no workers"
                ) from None
            elif type(error).__name__ == "KilledWorker":
                cause = f"the workers of the Dask scheduler at {address!r} keep dying"
            else:
                raise
            _let_go(client)
            raise InputError(
                f"{cause}; run again with the same out folder to resume"
            ) from None


def _let_go(client: Any) -> None:
    """Wait out the client's attempt to reconnect, which would otherwise go on and log its end."""
    deadline = time.monotonic() + 2 * _CONNECT_SECONDS
    while client.status in ("connecting", "closing") and time.monotonic() < deadline:
        time.sleep(0.1)


@contextmanager
def _unlogged(*names: str) -> Iterator[None]:
    """Dask logs pages of tracebacks when its scheduler goes. One line says as much."""
    levels = {logging.getLogger(name): logging.getLogger(name).level for name in names}
    for logger in levels:
        logger.setLevel(logging.CRITICAL + 1)
    try:
        yield
    finally:
        for logger, level in levels.items():
            logger.setLevel(level)

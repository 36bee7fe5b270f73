"""Where the rounds of a search run: here, in local processes, or on a Dask cluster."""

import os
import signal
import threading
import time
from collections.abc import Callable, Iterator
from concurrent.futures import Executor, Future
from contextlib import contextmanager
from typing import Any

import loky

from fertmodel._errors import InputError, whole_number

_CONNECT_SECONDS = 10
_WORKER_SECONDS = 600  # a batch system may keep a cluster's workers in its queue for a while


class _Here(Executor):
    """Runs each task at once, in this process."""

    def submit(self, fn: Callable[..., Any], /, *args: Any, **kwargs: Any) -> Future[Any]:
        future: Future[Any] = Future()
        future.set_result(fn(*args, **kwargs))
        return future


@contextmanager
def pool(workers: int | None, scheduler: str | None, tasks: int) -> Iterator[tuple[Executor, int]]:
    """An executor, and how many tasks to give it at once. Leaving stops whatever still runs."""
    count = loky.cpu_count() if workers is None else whole_number("workers", workers, 1, 1024)
    if scheduler is not None:
        with _cluster(scheduler) as executor:
            yield executor, tasks
    elif min(count, tasks) <= 1:
        yield _Here(), 1
    else:
        # loky starts fresh interpreters, never forks, and can send a notebook's own functions.
        count = min(count, tasks)
        local = loky.ProcessPoolExecutor(count, initializer=_follow, initargs=(os.getpid(),))
        try:
            yield local, count
        except loky.BrokenProcessPool:
            raise InputError("a worker process died; run again with fewer workers") from None
        finally:
            local.shutdown(kill_workers=True)


def _follow(parent: int) -> None:
    """Leave Ctrl-C to the parent, and end with it if it is killed."""

    def watch() -> None:
        while os.getppid() == parent:
            time.sleep(0.5)
        os._exit(1)

    signal.signal(signal.SIGINT, signal.SIG_IGN)
    if os.name == "posix":
        threading.Thread(target=watch, daemon=True).start()


@contextmanager
def _cluster(address: str) -> Iterator[Executor]:
    try:
        from distributed import Client
    except ImportError:
        raise InputError('a scheduler needs Dask: pip install "dask[distributed]"') from None
    try:
        client = Client(address, timeout=_CONNECT_SECONDS, set_as_default=False)
    except (OSError, ValueError):
        raise InputError(f"cannot reach a Dask scheduler at {address!r}") from None
    with client:
        try:
            client.wait_for_workers(1, timeout=_WORKER_SECONDS)
        except TimeoutError:
            raise InputError(f"the Dask scheduler at {address!r} has no workers") from None
        yield client.get_executor(pure=False)

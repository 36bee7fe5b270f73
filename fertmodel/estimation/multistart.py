"""Run several starts to their ends, with a progress bar and a checkpoint after every round."""

from collections import deque
from collections.abc import Callable
from concurrent.futures import FIRST_COMPLETED, Future, wait
from contextlib import ExitStack
from pathlib import Path

from tqdm import tqdm

from fertmodel._errors import InputError, real_number, unknown, whole_number
from fertmodel._files import StrPath, claimed_folder
from fertmodel.estimation import checkpoint
from fertmodel.estimation.problem import Loss, Problem
from fertmodel.estimation.result import Estimate
from fertmodel.estimation.steps import METHODS, Plan, Record, advance
from fertmodel.estimation.workers import pool


def search(
    problem: Problem,
    *,
    starts: int = 1,
    seed: int = 0,
    neutral: bool = False,
    method: str = "least_squares",
    rounds: int = 12,
    tolerance: float = 1e-3,
    spread: float = 0.5,
    warm_up: Loss | None = None,
    out: StrPath | None = None,
    workers: int | None = None,
    scheduler: str | None = None,
    progress: bool = True,
) -> Estimate:
    """Minimise a problem's loss from several starts, and keep the best.

    Args:
        starts: The first begins at the problem's parameters. The others are scattered around it
            by `spread` units, as `seed` decides. With 0, nothing is searched, and the result
            gives the fit and inference at the problem's parameters.
        neutral: Begin at each free parameter's neutral value instead.
        method: "least_squares" or "differential_evolution".
        rounds: The most that a start may take. A round is ten steps, or ten generations. A start
            has converged when a round lowers its loss by less than the share `tolerance`.
        warm_up: A smoother loss that neutral and scattered starts descend first, for up to a
            third as many rounds again.
        out: A folder for the checkpoint and the results. The same call then resumes, and a call
            with more starts adds to those that are there.
        workers: Local processes; by default, one for each core.
        scheduler: The address of a Dask scheduler, to run the starts there instead.
    """
    if method not in METHODS:
        raise InputError(unknown("method", method, METHODS))
    plan = Plan(
        method,
        whole_number("seed", seed, 0, 2**63 - 1),
        whole_number("rounds", rounds, 1, 100_000),
        real_number("spread", spread, 0, 100),
        real_number("tolerance", tolerance, 0, 1),
        warm_up,
        bool(neutral),
    )
    starts = whole_number("starts", starts, 0, 10_000)
    if starts and not problem.free:
        raise InputError("no parameter is left free to estimate")
    description = checkpoint.describe(problem, plan)
    with ExitStack() as stack:
        folder = None if out is None else stack.enter_context(claimed_folder(out))
        records = {} if folder is None else _resume(folder, problem, description)

        def keep(record: Record) -> None:
            records[record.number] = record
            if folder:
                checkpoint.save(folder / "checkpoint.json", description, records)

        if folder:
            checkpoint.save(folder / "checkpoint.json", description, records)
        begun = [records.get(number, Record(number)) for number in range(starts)]
        _run(problem, plan, begun, keep, workers, scheduler, progress)
        finished = [record for _, record in sorted(records.items()) if record.finished]
        if finished and all(record.status == "failed" for record in finished):
            raise InputError(f"the model failed at every start: {finished[0].error}")
        estimate = Estimate(problem, finished, plan)
        if folder:
            estimate._write(folder)
    return estimate


def _resume(folder: Path, problem: Problem, description: dict[str, object]) -> dict[int, Record]:
    path = folder / "checkpoint.json"
    for name in () if path.exists() else Estimate._FILES:
        if (folder / name).exists():
            raise InputError(f"{folder / name} would be overwritten; use another folder")
    return checkpoint.load(path, problem, description)


def _run(
    problem: Problem, plan: Plan, records: list[Record], keep: Callable[[Record], None],
    workers: int | None, scheduler: str | None, progress: bool,
) -> None:  # fmt: skip
    """Give each unfinished start its next round until none is left."""
    waiting = deque(record for record in records if not record.finished)
    if not waiting:
        return
    latest = {record.number: record for record in records}
    running: set[Future[Record]] = set()
    with (
        pool(workers, scheduler, len(waiting)) as (executor, slots),
        tqdm(
            total=len(records), initial=len(records) - len(waiting), unit="start",
            disable=not progress, smoothing=0,
        ) as bar,
    ):  # fmt: skip
        while waiting or running:
            while waiting and len(running) < slots:
                running.add(executor.submit(advance, problem, plan, waiting.popleft()))
            done, running = wait(running, timeout=1, return_when=FIRST_COMPLETED)
            for record in (future.result() for future in done):
                keep(record)
                latest[record.number] = record
                if record.finished:
                    bar.update()
                else:
                    waiting.appendleft(record)
                if losses := [r.loss for r in latest.values() if r.loss is not None]:
                    count = sum(r.evaluations for r in latest.values())
                    bar.set_postfix_str(f"best loss {min(losses):.4g}, {count:,} evaluations")

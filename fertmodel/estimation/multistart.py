"""Search from several starts, keep the best, and say so if it is not a minimum."""

from collections.abc import Mapping

from fertmodel._errors import (
    InputError,
    one_of,
    random_seed,
    real_number,
    switch,
    warn,
    whole_number,
)
from fertmodel._files import StrPath, as_path
from fertmodel.estimation import checkpoint
from fertmodel.estimation.losses import Loss
from fertmodel.estimation.problem import Problem
from fertmodel.estimation.result import FILES, Estimate, write
from fertmodel.estimation.steps import METHODS, Plan
from fertmodel.estimation.workers import Workers, run_rounds

_STEP = "raise the option step, say to 0.1"
_ADVICE: Mapping[str, str] = {
    "noisy": "the moments differ between two calls at the same parameters; fix the random seed "
    f"inside the model, and {_STEP}",
    "flat": "some moments do not respond to a small step, as with simulated choices; smooth them, "
    f'{_STEP}, or start elsewhere or use method="differential_evolution"',
    "plateau": "nearly all of the loss is in moments that do not respond here, as when nobody "
    "makes a choice; start elsewhere, or free other parameters",
    "rough": "the slopes promise a lower loss, and no step finds it; if the moments are simulated "
    f'or jump, smooth them, {_STEP}, or try more starts or method="differential_evolution"',
}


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

    A start has "converged" when it passes a first-order test: by the slopes, no move of up to one
    unit in every parameter lowers the loss by more than the share `tolerance`. It has "stalled"
    when it fails that test and can go no further, and "stopped" when its rounds run out.

    Args:
        starts: The first begins at the problem's parameters. The others are scattered around it
            by `spread` units, as `seed` decides. With 0, nothing is searched, and the result
            gives the fit and inference at the problem's parameters.
        neutral: Begin at each free parameter's neutral value instead.
        method: "least_squares", or "differential_evolution" followed by it.
        rounds: The most that a start may take. A round is ten steps, or ten generations.
        warm_up: A smoother loss that neutral and scattered starts descend first, for up to a
            third as many rounds again.
        out: A folder for the checkpoint and the results. The same call then resumes, and a call
            with more starts adds to those that are there.
        workers: Local processes; by default, one for each core.
        scheduler: The address of a Dask scheduler, to run the starts there instead.
    """
    if not isinstance(problem, Problem):
        raise InputError(f"search needs a Problem, not {type(problem).__name__}")
    one_of("method", method, METHODS)
    if not isinstance(warm_up, Loss | None):
        raise InputError(f"warm_up must be a Loss, not {type(warm_up).__name__}")
    plan = Plan(
        method,
        random_seed(seed),
        whole_number("rounds", rounds, 1, 100_000),
        real_number("spread", spread, 0, 100),
        real_number("tolerance", tolerance, 0, 1),
        warm_up,
        switch("neutral", neutral),
    )
    starts = whole_number("starts", starts, 0, 10_000)
    if starts and not problem.free:
        raise InputError("no parameter is left free to estimate")
    with checkpoint.opened(out, lambda _: problem, plan, FILES) as saved:
        where = Workers(workers, scheduler, progress)
        run_rounds([problem] * starts, plan, saved, where, "start")
        finished = [
            record for _, record in sorted(saved.records.items()) if record.finished
        ]
        if finished and all(record.status == "failed" for record in finished):
            raise InputError(f"the model failed at every start: {finished[0].error}")
        estimate = Estimate(problem, finished, plan)
        if out is not None:
            write(estimate, as_path(out))
    if estimate.status == "stalled":
        warn(f"the best start stalled short of a minimum: {_ADVICE[estimate.fault]}")
    return estimate

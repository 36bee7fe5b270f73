"""Bootstrap draws: make them, and read earlier ones back only for their own estimate."""

import zlib
from collections.abc import Mapping
from dataclasses import replace

import numpy as np
import pandas as pd

from fertmodel._errors import InputError
from fertmodel._files import StrPath, as_path, write_atomically
from fertmodel._sheets import read_columns
from fertmodel.estimation import checkpoint
from fertmodel.estimation.problem import Problem, covariance_of
from fertmodel.estimation.steps import Plan
from fertmodel.estimation.targets import square_root
from fertmodel.estimation.workers import Workers, run_rounds

_STAMP = "of_estimate"  # the column of draws.csv that ties it to its estimate, wherever it goes


def redraw(
    problem: Problem, plan: Plan, draws: int, out: StrPath | None, where: Workers
) -> pd.DataFrame:
    """Re-estimate on targets drawn around the data: each draw's status, loss and parameters.

    Draw n is the same however many are asked for, so a later call can add to a folder.
    """
    root = square_root(covariance_of(problem))
    rng = np.random.default_rng(plan.seed)
    bare = replace(problem, covariance=None)

    def problem_of(number: int) -> Problem:
        while len(problems) <= number:
            noise = root.T @ rng.standard_normal(len(root))
            problems.append(replace(bare, targets=problem.targets + noise))
        return problems[number]

    problems: list[Problem] = []
    plan = plan._replace(spread=0.0)
    with checkpoint.opened(out, problem_of, plan, ["draws.csv"]) as saved:
        run_rounds(
            [problem_of(number) for number in range(draws)], plan, saved, where, "draw"
        )
        records = [saved.records[number] for number in range(draws)]
        if failed := [record for record in records if record.status == "failed"]:
            raise InputError(f"the model fails at the estimate: {failed[0].error}")
        ends = pd.DataFrame([problem.values(np.array(r.points[0])) for r in records])
        found = pd.DataFrame(records)[["status", "loss"]].join(ends[list(problem.free)])
        found.index.name = "draw"
        if out is not None:
            stamped = found.assign(**{_STAMP: _stamp(problem)})
            write_atomically(
                as_path(out) / "draws.csv", stamped.to_csv(lineterminator="\n")
            )
    return found


def read_draws(given: pd.DataFrame | StrPath, problem: Problem) -> pd.DataFrame:
    """Earlier draws, from a table, a bootstrap's folder or its file."""
    if not isinstance(given, pd.DataFrame):
        path = as_path(given)
        path = path / "draws.csv" if path.is_dir() else path
        given = pd.DataFrame(read_columns(path, problem.free))
        given.attrs["estimate"] = checkpoint.parameters_in(path.parent)
    former = given.attrs.get("former")
    # The same draws of a former default.
    if former and not _moved(former["estimate"], problem):
        given = (
            pd.read_csv(former["path"])
            .loc[given.index]
            .filter(["status", *problem.free])
        )
    held = [n for n in given if n in problem.params and n not in problem.free]
    if other := held or _moved(given.attrs.get("estimate", {}), problem):
        raise InputError(f"these draws are from an estimate that differs in {other[0]}")
    if lacking := [name for name in problem.free if name not in given]:
        raise InputError(
            f"the draws have no column for the free parameter {lacking[0]}"
        )
    if added := [
        n for n in problem.params if n not in given.attrs.get("names", problem.params)
    ]:
        raise InputError(f"these draws are from a model that has no {added[0]}")
    numbers = given[list(problem.free)].apply(pd.to_numeric, errors="coerce")
    if len(given) < 2 or numbers.isna().any(axis=None):
        raise InputError("the draws must be two or more rows of numbers")
    if _STAMP in given and (given[_STAMP] != _stamp(problem)).any():
        raise InputError(
            "these draws are from an estimate that differs in its free parameters"
        )
    is_traced = _STAMP in given or given.attrs.get("estimate")
    if not is_traced and (far := _far_from(numbers, problem)):
        raise InputError(f"these draws are from an estimate that differs in {far[0]}")
    return given.assign(**numbers)


def _stamp(problem: Problem) -> str:
    values = " ".join(
        f"{name} {problem.params[name]:.6g}" for name in sorted(problem.free)
    )
    return f"x{zlib.crc32(values.encode()):08x}"


def _far_from(draws: pd.DataFrame, problem: Problem) -> list[str]:
    """For draws that do not say whose they are: the parameters that they do not surround."""
    estimate = pd.Series({name: problem.params[name] for name in draws})
    rounding = 1e-4 * estimate.abs()
    outside = (estimate < draws.min() - rounding) | (estimate > draws.max() + rounding)
    far = (estimate - draws.mean()).abs() > (
        2.5 if len(draws) >= 10 else 30
    ) * draws.std()
    return list(draws.columns[outside & far])


def _moved(estimate: Mapping[str, float], problem: Problem) -> list[str]:
    """The parameters in which the problem's estimate differs from this one."""
    return [
        n
        for n, v in estimate.items()
        if not np.isclose(problem.params.get(n, np.nan), v)
    ]


def unconverged(draws: pd.DataFrame) -> str:
    """A flag that counts the draws known not to have passed the first-order test."""
    noted = pd.Series(draws.attrs.get("status", {}))
    status = draws.get("status", noted).reindex(draws.index)
    short = (status.dropna().astype(str).str.lower() != "converged").sum()
    return f"{short} of {len(draws)} draws did not converge" if short else ""

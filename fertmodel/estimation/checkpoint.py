"""The progress of a search or a bootstrap as a JSON file, tied to the problem that it is for."""

import json
import math
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import numpy as np

from fertmodel._errors import InputError, warn
from fertmodel._files import (
    StrPath,
    as_path,
    claimed_folder,
    plain,
    write_atomically,
    write_json,
)
from fertmodel.estimation.descent import examine
from fertmodel.estimation.losses import Loss
from fertmodel.estimation.problem import Problem
from fertmodel.estimation.steps import Plan, Record
from fertmodel.estimation.surface import Surface

FORMAT_VERSION = 3
NAME = "checkpoint.json"
_ADVICE = "use another folder, or delete this file to start again"
ProblemOf = Callable[[int], Problem]  # of each start or draw, by its number


@dataclass
class Checkpoint:
    """Each start's record, by number. Without a path, nothing is written."""

    path: Path | None
    description: dict[str, Any]
    begun_with: int = FORMAT_VERSION
    records: dict[int, Record] = field(default_factory=dict)

    def keep(self, *records: Record) -> None:
        """Replace these records, and then the file, whole."""
        self.records |= {record.number: record for record in records}
        if self.path:
            starts = [record._asdict() for _, record in sorted(self.records.items())]
            versions = {"format_version": FORMAT_VERSION, "begun_with": self.begun_with}
            write_json(
                self.path, versions | {"problem": self.description, "starts": starts}
            )


@contextmanager
def opened(
    out: StrPath | None, problem_of: ProblemOf, plan: Plan, results: Iterable[str]
) -> Iterator[Checkpoint]:
    """The checkpoint in a folder that this run then has to itself. Another problem's is refused."""
    if out is None:
        yield Checkpoint(None, {})
        return
    with claimed_folder(out) as folder:
        saved = Checkpoint(folder / NAME, describe(problem_of(0), plan))
        if (folder / NAME).exists():
            _load(saved, folder / NAME, problem_of, plan)
        elif taken := [name for name in results if (folder / name).exists()]:
            raise InputError(
                f"{folder / taken[0]} would be overwritten; use another folder"
            )
        saved.keep()
        yield saved


def describe(problem: Problem, plan: Plan) -> dict[str, Any]:
    """All that decides where a start ends, as it reads back from JSON."""
    # From a neutral start, the given values of the free parameters play no part.
    unused = problem.free if plan.neutral else ()
    description = {
        "settings": {**problem.settings, "step": problem.step},
        "free parameters": [[name, *free] for name, free in problem.free.items()],
        "ties": dict(problem.tied),
        "parameter values": {
            n: v for n, v in problem.params.items() if n not in unused
        },
        **fit_of(problem),
        "search options": plan._asdict(),
    }
    return _as_stored(description)


def fit_of(problem: Problem) -> dict[str, Any]:
    """The targets and the loss, as they read back from JSON."""
    loss: Any = problem.loss
    # A matrix, by each row's own weight and its total size.
    if not isinstance(loss, Loss):
        weights = np.abs(loss.root.T @ loss.root)
        loss = [f"{row[i]:.6g} of {row.sum():.6g}" for i, row in enumerate(weights)]
    return _as_stored({"targets": problem.targets.to_dict(), "loss": loss})


def begun_in(out: StrPath | None, model: str) -> tuple[int, dict[str, Any]]:
    """The format that this model's search in a folder began in, and the search's description.

    With no such search, they are today's format and nothing.
    """
    # A damaged file is left for `opened` to report.
    with suppress(OSError, ValueError, KeyError, TypeError, AttributeError):
        stored = json.loads((as_path(out) / NAME).read_bytes())
        problem = stored["problem"]
        version = stored.get("begun_with", stored["format_version"])
        if (
            version in range(1, FORMAT_VERSION)
            and problem["settings"]["model"] == model
        ):
            return version, problem | {
                "parameter values": dict(problem["parameter values"])
            }
    return FORMAT_VERSION, {}


def parameters_in(folder: Path) -> dict[str, float]:
    """The values from which the bootstrap in a folder began, if it holds one."""
    with suppress(OSError, ValueError, KeyError, TypeError):
        problem = json.loads((folder / NAME).read_bytes())["problem"]
        if problem["search options"]["spread"] == 0:
            return dict(problem["parameter values"])
    return {}


def targets_in(folder: Path) -> dict[str, float]:
    """The targets of the search in a folder, if it holds one."""
    with suppress(OSError, ValueError, KeyError, TypeError):
        return dict(json.loads((folder / NAME).read_bytes())["problem"]["targets"])
    return {}


def _load(saved: Checkpoint, path: Path, problem_of: ProblemOf, plan: Plan) -> None:
    try:
        stored = json.loads(original := path.read_bytes())
        if (version := stored["format_version"]) not in range(1, FORMAT_VERSION + 1):
            raise InputError(
                f"{path} has format {version}; upgrade fertmodel to read it"
            )
        # The package's own models have changed since version 1, in their steps and their grids.
        ours = version == 1 and "model" in stored["problem"]["settings"]
        if ours:
            stored["problem"]["settings"]["step"] = problem_of(0).step
        for part, expected in saved.description.items():
            found = stored["problem"][part]
            if found != expected and (which := _difference(found, expected, part)):
                raise InputError(
                    f"{path} is from a search with other {which}; {_ADVICE}"
                )
        records = [Record(**start) for start in stored["starts"]]
        scored = [record for record in records if record.loss is not None]
        if (
            scored
            and not ours
            and not _still_scores(problem_of(scored[0].number), scored[0])
        ):
            raise InputError(
                f"{path} is from a model whose code has since changed; {_ADVICE}"
            )
        if version == 1:
            records = _from_version_1(path, records, problem_of(0), plan)
            write_atomically(path.with_suffix(".version_1.json"), original)
    except InputError:
        raise
    except (OSError, ValueError, KeyError, TypeError, IndexError):
        raise InputError(f"{path} is damaged or not a checkpoint; {_ADVICE}") from None
    saved.begun_with = stored.get("begun_with", version)
    saved.records = {record.number: record for record in records}


def _from_version_1(
    path: Path, records: list[Record], problem: Problem, plan: Plan
) -> list[Record]:
    """Keep every point. Score it afresh, and test it if it was called converged without a test."""
    surface = Surface(problem)
    found = []
    for record in records:
        if record.loss is not None:
            record = record._replace(loss=surface.loss(np.array(record.points[0])))
        if record.status == "converged":
            verdict = examine(surface, np.array(record.points[0]), plan.tolerance)
            status = "converged" if verdict.passed else "stopped"
            record = record._replace(status=status, gain=verdict.gain)
        found.append(record)
    pairs = zip(records, found, strict=True)
    if short := sum(old.status != new.status for old, new in pairs):
        warn(
            f"{short} of the starts in {path} fail the first-order test, and now count as stopped; "
            "to go on from the best, start from its params.csv in another folder"
        )
    return found


def _still_scores(problem: Problem, record: Record) -> bool:
    """The description cannot show an edit to the model's code, but a stored loss does."""
    loss = Surface(problem).loss(np.array(record.points[0]))
    same = math.isclose(loss, record.loss or 0.0, rel_tol=1e-6, abs_tol=1e-10)
    return same or record.fault == "noisy"


def _as_stored(description: dict[str, Any]) -> dict[str, Any]:
    return json.loads(json.dumps(description, default=plain))


def _difference(found: Any, expected: Any, part: str) -> str:
    """Name what differs. A parameter that a later release added is no difference."""
    if not isinstance(expected, dict):
        return part
    names = found if part == "parameter values" else {**found, **expected}
    return next((f"{part} ({n})" for n in names if found.get(n) != expected.get(n)), "")

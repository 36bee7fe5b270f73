"""Write a survey's results: all of them, or none and the folder as it was."""

import json
import os
import tempfile
from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from fertmodel._errors import InputError
from fertmodel._files import StrPath, claimed_folder, write_atomically, write_run
from fertmodel._sheets import sheet_text
from fertmodel.survey.tables import TABLES
from fertmodel.survey.targets import target_files

if TYPE_CHECKING:
    from fertmodel.survey.aggregates import Aggregates
    from fertmodel.survey.building import Survey

COMMAND = "fertmodel survey"


def earnings_text(aggregates: "Aggregates") -> str:
    """The regressions as a parameter file of the timing model."""
    return sheet_text({str(n): float(f"{v:.6g}") for n, v in aggregates.earnings().items()})


def check_folder(out: StrPath, inputs: list[StrPath]) -> None:
    """Refuse, before any work, a folder where writing would destroy something."""
    folder = Path(out).expanduser()
    if folder.exists() and not folder.is_dir():
        raise InputError(f"cannot write to {folder}: it is a file, not a folder")
    earlier = {folder.resolve() / name for name in _earlier(folder)}
    for path in inputs:
        place = Path(path).expanduser().resolve()
        if place in earlier or place == folder.resolve():
            raise InputError(f"{path} is both an input and an output; write to another folder")


def write(survey: "Survey", out: StrPath, details: Mapping[str, Any]) -> None:
    """Replace the files of an earlier survey run in `out`, and nothing else."""
    files = dict(_files(survey))
    with claimed_folder(out) as folder:
        earlier = _earlier(folder)
        for name in files:
            if (folder / name).exists() and name not in earlier:
                raise InputError(f"{folder / name} is not from a survey run; use another folder")
        try:
            with tempfile.TemporaryDirectory(prefix=".draft-", dir=folder) as scratch:
                new, old = Path(scratch, "new"), Path(scratch, "old")
                for name, text in files.items():
                    write_atomically(new / name, text)
                write_run(new, {"command": COMMAND, **details, "files": list(files)})
                moves = [(folder / n, old / n) for n in earlier if (folder / n).is_file()]
                _move_all(moves + [(new / n, folder / n) for n in (*files, "run.json")])
        except OSError as error:
            raise InputError(f"cannot write to {folder}: {error.strerror}") from None


def _move_all(moves: list[tuple[Path, Path]]) -> None:
    """Make every move, or undo those made."""
    done = []
    try:
        for source, target in moves:
            target.parent.mkdir(parents=True, exist_ok=True)
            os.replace(source, target)
            done.append((source, target))
    except BaseException:
        for source, target in reversed(done):
            os.replace(target, source)
        raise


def _earlier(folder: Path) -> list[str]:
    """The files that an earlier survey run wrote in this folder."""
    if not os.path.exists(folder / "run.json"):
        return []
    try:
        run = json.loads((folder / "run.json").read_text("utf-8"))
        if run["command"] == COMMAND:
            inside = (n for n in run["files"] if folder.resolve() in (folder / n).resolve().parents)
            return [*inside, "run.json"]
    except (OSError, ValueError, KeyError, TypeError):
        pass
    raise InputError(f"{folder} holds the results of another command; use another folder")


def _files(survey: "Survey") -> Iterator[tuple[str, str]]:
    aggregates = survey.aggregates
    yield "report.txt", f"{survey}\n"
    for name, frame in (("women", survey.women), ("woman_years", survey.woman_years)):
        yield f"{name}.csv", _records(frame)
    yield from ((f"aggregates/{name}", text) for name, text in aggregates._files().items())
    for ending, both in {
        "": (survey.targets, survey.covariance),
        "_survey": survey._own_ages,
    }.items():
        if len(both[0]):
            names = f"targets{ending}.csv", f"covariance{ending}.csv"
            yield from zip(names, target_files(*both), strict=True)
    if len(aggregates.earnings()):
        yield "earnings.csv", earnings_text(aggregates)
    if survey.missing:
        wanted = sorted(reference for each in survey.missing.values() for reference in each)
        yield f"missing.{survey.cohort}", "".join(f"{reference}\n" for reference in wanted)
    for name, (title, _) in TABLES.items():
        frame = aggregates.table(name)
        frame["source"] = frame["ours"].isna().map({False: survey.cohort, True: "paper only"})
        yield from _table(
            f"table_{name.lower().replace(' ', '_')}", f"Table {name}. {title}", frame
        )
    for name in aggregates.about["regressions"]:
        title = "Earnings in 2016 dollars, with errors clustered by woman"
        yield from _table(f"regression_{name}", title, aggregates.regression(name))


def _records(frame: pd.DataFrame) -> str:
    """A long table as CSV. Formatting each distinct value once is far quicker than `to_csv`."""
    columns = []
    for _, column in frame.items():
        codes, values = pd.factorize(column)
        texts = [value if isinstance(value, str) else f"{value:.10g}" for value in values]
        columns.append(np.array([*texts, ""], object)[codes])
    return "\n".join(map(",".join, [frame.columns, *zip(*columns, strict=True)])) + "\n"


def _table(stem: str, title: str, frame: pd.DataFrame) -> Iterator[tuple[str, str]]:
    from fertmodel.display.labels import labelled
    from fertmodel.display.tables import table  # its package imports matplotlib, which is slow

    if len(frame):
        yield f"tables/{stem}.csv", table(frame).csv()
        with labelled("timing"):
            latex = table(frame).latex()
        yield f"tables/{stem}.tex", f"% {title}\n{latex}"

"""The files of a fit. Each one names the data."""

import csv
import io
import json
from collections.abc import Iterable
from contextlib import suppress
from pathlib import Path
from typing import TYPE_CHECKING

import pandas as pd

from fertmodel._errors import InputError
from fertmodel._files import as_path, write_atomically, write_run
from fertmodel._sheets import sheet_text
from fertmodel.display import plot_fit, table
from fertmodel.display.labels import labelled
from fertmodel.display.tables import csv_text
from fertmodel.estimation import checkpoint
from fertmodel.microdata.files import Source
from fertmodel.microdata.moments import Targets
from fertmodel.models import timing

if TYPE_CHECKING:
    from fertmodel.microdata.fitting import Fit

COMMAND = "fertmodel fit"
_STEMS = (
    "report",
    "targets",
    "covariance",
    "params",
    "estimates",
    "fit",
    "draws",
    "run",
)


def begin(
    folder: Path, mine: Targets, fitted: pd.Series, data: Iterable[Source]
) -> None:
    """Write the targets, unless that would destroy an input or another run's results.

    `fitted` are all the targets of the search, which may include some from other sources.
    """
    inputs = [as_path(each) for each in data if not isinstance(each, pd.DataFrame)]
    there = [file for stem in _STEMS for file in folder.glob(f"{stem}.*")]
    is_ours = False
    with suppress(OSError, ValueError, KeyError, TypeError):
        is_ours = json.loads((folder / "run.json").read_bytes())["command"] == COMMAND
    for file in there:
        if not is_ours or any(map(file.samefile, inputs)):
            raise InputError(f"{file} might be overwritten; use another folder")
    begun_on = checkpoint.targets_in(folder / "search")
    if begun_on and begun_on != fitted.to_dict():
        raise InputError(f"{folder} holds a fit to other data; use another folder")
    write_run(
        folder,
        {"command": COMMAND, "data": mine.name, "inputs": list(map(str, inputs))},
    )
    if not (folder / "params.csv").exists():
        write_atomically(folder / "report.txt", f"{mine}\n")
    _write_csv(folder / "targets.csv", mine.table, mine.name)
    write_atomically(
        folder / "covariance.csv", _titled(mine.name, mine.covariance.to_csv())
    )


def finish(folder: Path, result: "Fit", about_held: str) -> None:
    name = result.targets.name
    misses = result.estimate.misses().loc[result.estimate.fit.index]
    write_atomically(
        folder / "report.txt", f"{result.targets}\n{about_held}\n{result}\n"
    )
    write_atomically(
        folder / "params.csv", _titled(name, sheet_text(result.estimate.params))
    )
    if result.draws is not None:
        drawn = (folder / "bootstrap" / "draws.csv").read_text(encoding="utf-8")
        write_atomically(folder / "draws.csv", _titled(name, drawn))
    tables: dict[str, tuple[pd.DataFrame, int | str, str]] = {
        "estimates": (result.errors, ".3g", f"Estimates of the timing model on {name}"),
        "fit": (misses, 3, f"Moments in {name}, and in the estimated model"),
    }
    with labelled(timing):
        for stem, (frame, digits, caption) in tables.items():
            _write_csv(folder / f"{stem}.csv", frame, name)
            write_atomically(
                folder / f"{stem}.tex", table(frame, digits).latex(caption)
            )
    figure = plot_fit(
        misses[["data", "model"]].rename(columns={"model": f"Fit to {name}"})
    )
    for suffix in ("png", "pdf"):
        figure.save(folder / f"fit.{suffix}")


def _write_csv(path: Path, frame: pd.DataFrame, name: str) -> None:
    write_atomically(path, csv_text(frame.assign(source=name).reset_index()))


def _titled(name: str, text: str) -> str:
    """Under a comment, which our readers pass over."""
    csv.writer(line := io.StringIO(), lineterminator="\n").writerow([f"# Data: {name}"])
    return line.getvalue() + text.replace("\r\n", "\n")

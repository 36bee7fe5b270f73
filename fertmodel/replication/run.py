"""Build the exhibits, give each its caption and verdicts, and write them out."""

import pkgutil
import re
from collections.abc import Callable
from functools import partial
from importlib import import_module
from io import StringIO
from pathlib import Path

import pandas as pd
from tqdm import tqdm

from fertmodel import models as _models
from fertmodel._errors import InputError, switch, unknown
from fertmodel._files import StrPath, claimed_folder, write_atomically, write_run
from fertmodel.display.labels import labelled
from fertmodel.display.tables import csv_text
from fertmodel.replication.exhibits import BUILDERS, Basis, Exhibit, captions, write
from fertmodel.replication.verdicts import COLUMNS, judged, rules, with_ratio

_COLUMNS = ["model", "exhibit", *COLUMNS]


def exhibit(model: str, name: str) -> Exhibit:
    """One table or figure, by its name in the ledger: `exhibit("timing", "Table 11")`."""
    by_stem = {_stem(known): build for known, build in _exhibits(model).items()}
    if _stem(name) not in by_stem:
        raise InputError(unknown(f"{model} exhibit", name, _exhibits(model)))
    return by_stem[_stem(name)]()


def all_exhibits(model: str) -> dict[str, Exhibit]:
    """Every exhibit of one model, by name."""
    return {name: build() for name, build in _exhibits(model).items()}


def ledger(*models: str) -> pd.DataFrame:
    """A row for every table, figure and headline number of these models' papers, or of all."""
    chosen = {model: _exhibits(model) for model in models or _models.PAPERS}
    return _joined(
        [_rows(m, name, build()) for m in chosen for name, build in chosen[m].items()]
    )


def replicate(*models: str, out: StrPath, progress: bool = True) -> pd.DataFrame:
    """Write these models' exhibits, or all, under `out`, and return their ledger.

    Each model gets a folder. `out/ledger.csv` covers every model that has one there, so a later
    run of another model adds to it.
    """
    chosen = {model: _exhibits(model) for model in models or _models.PAPERS}
    found = []
    silent = not switch("progress", progress)
    with claimed_folder(out) as folder:
        for model, exhibits in chosen.items():
            rows = []
            for name, build in tqdm(
                exhibits.items(), model, unit="exhibit", disable=silent
            ):
                built = build()
                write(built, folder / model / _stem(name))
                rows.append(_rows(model, name, built))
            found.append(_joined(rows))
            write_atomically(folder / model / "ledger.csv", csv_text(found[-1]))
            kind = _models.named(model).Params
            sets = {name: dict(kind.load(name)) for name in kind.sets}
            details = {"command": f"fertmodel replicate {model}", "parameters": sets}
            write_run(folder / model, details)
            _gather(folder)
    return _joined(found)


def _gather(folder: Path) -> None:
    paths = [
        path
        for model in _models.PAPERS
        if (path := folder / model / "ledger.csv").exists()
    ]
    bodies = [_with_every_column(path).partition("\n")[2] for path in paths]
    write_atomically(folder / "ledger.csv", ",".join(_COLUMNS) + "\n" + "".join(bodies))


def _with_every_column(path: Path) -> str:
    """A model's ledger as text. One from a release that had no `ratio` gains it."""
    text = path.read_text("utf-8", errors="replace")
    if text.partition("\n")[0] != ",".join(_COLUMNS[:-1]):
        return text
    # This engine reads every digit.
    return csv_text(with_ratio(pd.read_csv(StringIO(text), engine="python")))


def _exhibits(model: str) -> dict[str, Callable[[], Exhibit]]:
    """Those in the paper's captions.csv, and then those that only its verdicts.csv names."""
    package = _models.named(model)
    folder = import_module(f"{__package__}.{model}")
    for part in pkgutil.iter_modules(folder.__path__):
        import_module(f"{folder.__name__}.{part.name}")
    listed = captions(model)

    def build(name: str) -> Exhibit:
        among = rules(model).get(name, [])
        if name in listed.index:
            with labelled(package):
                found = BUILDERS[model, name]()
            title, note, alt, estimates = listed.loc[name]
        else:
            found = Exhibit(None)
            title = name
            note = among[0].note
            alt = ""
            estimates = ""
        found.basis = Basis(estimates.split())
        found.title = title
        found.note = f"{note} {found.note}".strip()
        found.ledger = judged(found.rows, among)
        if found.picture:
            found.picture.alt = alt
        return found

    return {name: partial(build, name) for name in (*listed.index, *rules(model))}


def _stem(name: str) -> str:
    """A name for a file. "Table 5(a)", as a title has it, is the same as "Table 5a"."""
    plain = re.sub(r"\((\w)\)", r"\1", str(name).lower())
    return re.sub(r"[^a-z0-9]+", "_", plain).strip("_")


def _rows(model: str, name: str, built: Exhibit) -> pd.DataFrame:
    return built.ledger.assign(model=model, exhibit=name)[_COLUMNS]


def _joined(parts: list[pd.DataFrame]) -> pd.DataFrame:
    return pd.concat([part for part in parts if len(part)], ignore_index=True)

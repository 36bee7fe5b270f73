"""Record the public interface, which later releases must keep: `python -m tools.interface`.

Run it after adding a name. It only ever adds to the record.
"""

import argparse
import inspect
from collections.abc import Iterator
from importlib import import_module
from pathlib import Path
from typing import Any

from fertmodel import cli, models
from fertmodel.display.charts import Chart
from fertmodel.display.explorer import Explorer
from fertmodel.display.tables import Table
from fertmodel.replication.exhibits import Exhibit

RECORD = (
    Path(__file__).resolve().parent.parent / "tests" / "compatibility" / "interface.txt"
)
MODELS = [f"fertmodel.models.{name}" for name in ("retirement", *models.PAPERS)]
PACKAGES = [
    "fertmodel",
    "fertmodel.models",
    *MODELS,
    *(
        f"fertmodel.{n}"
        for n in ("assignments", "display", "estimation", "replication", "survey")
    ),
    "fertmodel.microdata",
]
# Users fill these in, and their methods serve the search or the solver.
_RECORDS = ("Problem", "Free", "Loss", "Chance", "Choice", "Effort", "Types")
_RETURNED = (Chart, Table, Explorer, Exhibit)
_RECEIVED = (
    "Solution",
    "Estimate",
    "Aggregates",
    "Survey",
    "Fit",
    "Targets",
    *(c.__name__ for c in _RETURNED),
)


def interface() -> dict[str, list[str]]:
    """Each public thing, and what must stay true of it."""
    found: dict[str, list[str]] = {}
    for package in map(import_module, PACKAGES):
        for name in package.__all__:
            found |= _callables(f"{package.__name__}.{name}", getattr(package, name))
    for kind in _RETURNED:
        found |= _callables(kind.__name__, kind)
    for model in map(import_module, MODELS):
        params = model.Params.load()
        found[f"{model.__name__} sets"] = list(params.sets)
        found[f"{model.__name__} parameters"] = list(params)
        found[f"{model.__name__} moments"] = list(model.solve(params).moments().index)
    commands = next(
        a for a in cli.parser()._actions if isinstance(a, argparse._SubParsersAction)
    )
    for name, command in commands.choices.items():
        found[f"fertmodel {name}"] = [
            flag for a in command._actions for flag in a.option_strings
        ]
    return found


def _callables(name: str, thing: Any) -> Iterator[tuple[str, list[str]]]:
    """Arguments as NAME@POSITION, or as NAME if given only by keyword. `!` marks a required one."""
    if inspect.isclass(thing) and thing.__name__ not in _RECORDS:
        for member, value in inspect.getmembers(thing):
            ours = (getattr(value, "__module__", None) or "").startswith("fertmodel")
            if not member.startswith("_") and ours and callable(value):
                yield from _callables(f"{name}.{member}", value)
        if issubclass(thing, Exception) or thing.__name__ in _RECEIVED:
            yield name, []
            return
    words = []
    for i, p in enumerate(inspect.signature(thing).parameters.values()):
        required = p.default is p.empty and p.kind not in (
            p.VAR_KEYWORD,
            p.VAR_POSITIONAL,
        )
        place = (
            f"@{i}" if p.kind in (p.POSITIONAL_ONLY, p.POSITIONAL_OR_KEYWORD) else ""
        )
        words.append(f"{p.name}{place}{'!' if required else ''}")
    yield name, words


def recorded() -> dict[str, list[str]]:
    """The record, as `interface` gives it."""
    lines = RECORD.read_text(encoding="utf-8").splitlines() if RECORD.exists() else []
    return {
        name: words.split()
        for name, _, words in (line.partition(":") for line in lines)
    }


if __name__ == "__main__":
    record = recorded()
    for key, now in interface().items():
        record[key] = list(dict.fromkeys([*record.get(key, []), *now]))
    text = "".join(
        " ".join([f"{key}:", *words]) + "\n" for key, words in record.items()
    )
    RECORD.write_text(text, encoding="utf-8", newline="\n")

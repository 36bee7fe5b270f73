"""Words for a model's code names. Only what is shown changes: frames and CSV files keep theirs."""

import csv
import re
from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from functools import cache
from types import ModuleType
from typing import Any

from fertmodel._errors import InputError
from fertmodel._files import DATA

_BETWEEN = re.compile(r"(: |, |^without )")


class Glossary:
    """One model's rows of data/labels.csv, and the meanings and symbols of its parameters."""

    def __init__(
        self, model: str, meanings: dict[str, str], symbols: dict[str, str]
    ) -> None:
        with (DATA / "labels.csv").open(encoding="utf-8", newline="") as file:
            rows = sorted(csv.DictReader(file), key=lambda row: not row["model"])
        self._rules = [
            (re.compile(r["name"]), r) for r in rows if r["model"] in (model, "")
        ]
        self._meanings = meanings
        self.symbols = symbols

    def words(self, name: str, *, brief: bool = False) -> str:
        """A name as a label. A `brief` one, for a column, does not spell a parameter out."""
        return _sentence(self._phrase(name, brief))

    def meanings(self, names: list[str]) -> dict[str, str]:
        """Of the parameters among some labels. One that is a moment too follows the majority."""
        known = [name for name in names if name in self._meanings]
        mostly = len(known) > len(names) / 2
        return {
            name: _sentence(self._meanings[name])
            for name in known
            if mostly or not self._rule(name)
        }

    def digits(self, name: Any) -> int | None:
        """The decimals that suit a row or column, if the usual three do not."""
        found = self._rule(str(name))
        return int(found[1]["digits"]) if found and found[1]["digits"] else None

    def _rule(self, name: str) -> tuple[re.Match[str], dict[str, str]] | None:
        return next(
            ((m, row) for rule, row in self._rules if (m := rule.fullmatch(name))), None
        )

    def _phrase(self, name: str, brief: bool) -> str:
        if found := self._rule(name):
            parts = (
                part if part == name else self._phrase(part, True)
                for part in found[0].groups()
            )
            return found[1]["words"].format(*parts)
        if name in self._meanings and not brief:
            return self._meanings[name]
        if len(parts_ := _BETWEEN.split(name)) > 1:
            return "".join(
                p if _BETWEEN.fullmatch(p) else self._phrase(p, True) for p in parts_
            )
        return name.replace("_", " ")


def _sentence(text: str) -> str:
    """With a capital, unless it starts with a symbol such as n or r × e."""
    return text[0].upper() + text[1:] if re.match("[a-z][a-z]|a ", text) else text


IN_USE: ContextVar[Glossary | None] = ContextVar("labels", default=None)
# A notebook runs each cell in a context of its own.
_CHOSEN: list[Glossary | None] = [None]


def use_labels(model: ModuleType | None) -> None:
    """From now on, label tables and figures with words for this model's names.

    After `use_labels(timing)`, `births_by_18` is shown as "Birth by 18", and a standard error
    stands in brackets by its estimate. `use_labels(None)` goes back to names as they are.
    """
    if model is not None and not hasattr(model, "Params"):
        raise InputError(
            f"use_labels needs a model, as in use_labels(timing), not {model!r:.40}"
        )
    _CHOSEN[0] = _glossary(model) if model else None


@contextmanager
def labelled(model: ModuleType | str) -> Iterator[None]:
    """`use_labels` for one block. A model's bare name leaves its parameters out."""
    token = IN_USE.set(_glossary(model))
    try:
        yield
    finally:
        IN_USE.reset(token)


def current() -> Glossary | None:
    return IN_USE.get() or _CHOSEN[0]


def in_words(name: Any, *, brief: bool = False) -> str:
    """A label under the glossary in use, or the name itself if there is none."""
    glossary = current()
    return glossary.words(str(name), brief=brief) if glossary else str(name)


@cache
def _glossary(model: Any) -> Glossary:
    if isinstance(model, str):
        return Glossary(model, {}, {})
    about = model.Params.load().describe()
    name = model.__name__.rpartition(".")[2]
    return Glossary(name, about["meaning"].to_dict(), about["symbol"].to_dict())

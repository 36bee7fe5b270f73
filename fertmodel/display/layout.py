"""Arrange a table's cells as a journal would, and cut it into parts that fit a page."""

import re
import textwrap
from collections.abc import Iterable
from itertools import groupby
from typing import Any, NamedTuple

import pandas as pd

from fertmodel.display.labels import Glossary

MISSING = "–"
_ESTIMATES = ("estimate", "ours", "coefficient")
ENDS = {("low", "high"): "interval", ("least", "most"): "range"}
_GAP = 2  # characters between two columns
_LEAST_WRAP = 18  # characters in a line of a label


class Cell(NamedTuple):
    """A cell's text, a line to set under it, and the parameter's name if it stands for one."""

    text: str
    under: str = ""
    name: str = ""


class Column(NamedTuple):
    """A column of labels, words or numbers, with one heading for each level."""

    heads: tuple[str, ...]
    cells: list[Cell]
    kind: str  # "label", "text" or "number"

    def width(self, widest: int) -> int:
        """In characters, if words wrap at `widest`. A number's heading wraps sooner."""
        lines = [line for cell in self.cells for line in (cell.text, cell.under)]
        longest = max(map(len, lines), default=0)
        words = [
            *self.heads[-1].split(),
            *(word for line in lines for word in line.split()),
        ]
        least = max(map(len, words), default=0)
        if self.kind == "number":
            return max(longest, least, min(len(self.heads[-1]), widest // 3))
        return max(least, min(max(longest, len(self.heads[-1])), widest))


def columns_of(
    text: pd.DataFrame, numeric: pd.Series, glossary: Glossary | None
) -> list[Column]:
    """The columns to show for a frame of rounded numbers. A glossary brings the journal's style."""
    if glossary and text.index.nlevels > 1 and "se" in text.index.get_level_values(-1):
        rows = text.index.droplevel(-1).unique()
        kinds = text.index.unique(-1)
        order = pd.MultiIndex.from_product([text.columns, kinds])
        text = text.unstack().reindex(index=rows, columns=order).fillna(MISSING)
        numeric = pd.Series(True, order)

    def worded(labels: Iterable[Any]) -> list[Cell]:
        names = [_text(label) for label in labels]
        if not glossary:
            return [Cell(name) for name in names]
        meanings = glossary.meanings(names)
        return [
            Cell(meanings[n], name=n) if n in meanings else Cell(glossary.words(n))
            for n in names
        ]

    found = []
    for level, title in enumerate(text.index.names):
        keys = [levels(key, text.index)[: level + 1] for key in text.index]
        cells = worded(key[-1] for key in keys)
        for row in range(1, len(keys)) if level < text.index.nlevels - 1 else ():
            if keys[row] == keys[row - 1]:  # a group is named once
                cells[row] = Cell("")
        head = "" if title is None else worded([title])[0].text
        found.append(Column((*[""] * (text.columns.nlevels - 1), head), cells, "label"))
    body = []
    for (key, entries), is_number in zip(text.items(), numeric, strict=True):
        heads = tuple(map(_text, levels(key, text.columns)))
        as_given = is_number or key == "symbol"
        cells = [Cell(entry) for entry in entries] if as_given else worded(entries)
        body.append(Column(heads, cells, "number" if is_number else "text"))
    if not glossary:
        return found + body
    body = [
        c
        for c in _bracketed(body)
        if c.kind == "number" or any(x.text for x in c.cells)
    ]
    return found + [
        c._replace(heads=tuple(glossary.words(h, brief=True) for h in c.heads))
        for c in body
    ]


def with_symbols(columns: list[Column], glossary: Glossary | None) -> list[Column]:
    """With a column for the paper's symbols, if the rows are parameters that have some."""
    labels = [column for column in columns if column.kind == "label"]
    symbols = (
        [glossary.symbols.get(cell.name, "") for cell in labels[-1].cells]
        if glossary
        else []
    )
    has_them = any(column.heads[-1].lower() == "symbol" for column in columns)
    if not any(symbols) or has_them:
        return columns
    added = Column((*labels[-1].heads[:-1], "Symbol"), list(map(Cell, symbols)), "text")
    return [*labels, added, *columns[len(labels) :]]


def _bracketed(columns: list[Column]) -> list[Column]:
    """Join an interval's two ends, and put an error or an interval by its estimate."""
    found: list[Column] = []
    names = [column.heads[-1] for column in columns]
    several = max(names.count("se"), names.count("low")) > 1
    for column in columns:
        last = found[-1] if found else None
        name = column.heads[-1]
        if last and (joint := ENDS.get((last.heads[-1], name))):
            pairs = zip(found.pop().cells, column.cells, strict=True)
            cells = [
                Cell(MISSING if a.text == MISSING else f"[{a.text}, {b.text}]")
                for a, b in pairs
            ]
            column = Column((*column.heads[:-1], joint), cells, "number")
            name = joint
            last = found[-1] if found else None
        belongs = name == "se" or (name == "interval" and several)
        if last and belongs and _is_estimate_of(last, column):
            form = "({})" if name == "se" else "{}"
            notes = [form.format(c.text) * (c.text != MISSING) for c in column.cells]
            if several and not any(cell.under for cell in last.cells):
                cells = [
                    Cell(c.text, note)
                    for c, note in zip(last.cells, notes, strict=True)
                ]
                found[-1] = last._replace(cells=cells)
                continue
            column = Column(column.heads, [Cell(note) for note in notes], "number")
        found.append(column)
    return found


def _is_estimate_of(before: Column, column: Column) -> bool:
    return (
        before.heads[-1].startswith(_ESTIMATES)
        and before.heads[:-1] == column.heads[:-1]
    )


def width_of(columns: list[Column], widest: int) -> int:
    return sum(column.width(widest) + _GAP for column in columns)


def fitted(columns: list[Column], room: int) -> tuple[list[list[Column]], int]:
    """Parts that are each at most `room` characters wide, and the width at which words wrap.

    Labels wrap first. If that is not enough, the table is cut, and each part repeats them.
    """
    labels = [column for column in columns if column.kind == "label"]
    body = columns[len(labels) :]
    groups = [list(group) for _, group in groupby(body, lambda column: column.heads[0])]
    if any(width_of(labels + group, _LEAST_WRAP) > room for group in groups):
        groups = [[column] for column in body]
    parts = [columns]
    for count in range(1, max(len(groups), 1) + 1):
        size = max(-(-len(groups) // count), 1)
        starts = range(0, max(len(groups), 1), size)
        parts = [
            labels + [c for group in groups[i : i + size] for c in group]
            for i in starts
        ]
        for widest in range(room, _LEAST_WRAP - 1, -1):
            if all(width_of(part, widest) <= room for part in parts):
                return parts, widest
    return parts, _LEAST_WRAP


def with_minus(numbers: str) -> str:
    """Print's minus sign, in place of the hyphen."""
    return re.sub(r"(?<![\w])-(?=\d)", "−", numbers)


def spans(columns: list[Column], level: int) -> list[tuple[str, int]]:
    """The headings above the last, each with the number of columns that it covers."""
    groups = groupby(columns, lambda column: column.heads[: level + 1])
    return [(heads[-1], len(list(group))) for heads, group in groups]


def lines_in(text: str, width: int) -> int:
    return max(len(textwrap.wrap(text, max(width, 1))), 1)


def _text(label: Any) -> str:
    return f"{label:g}" if isinstance(label, float) else str(label)


def levels(label: Any, index: pd.Index | None = None) -> tuple[Any, ...]:
    several = isinstance(label, tuple) and (index is None or index.nlevels > 1)
    return label if several else (label,)

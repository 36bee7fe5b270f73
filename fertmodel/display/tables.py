"""A table as HTML, plain text, LaTeX and CSV. In each of them, a label stays text."""

import html
import math
import re
from collections.abc import Mapping
from itertools import starmap
from numbers import Integral, Real
from typing import Any

import pandas as pd

from fertmodel._errors import InputError
from fertmodel.display import labels
from fertmodel.display.latex import captioned, tabulars
from fertmodel.display.layout import (
    MISSING,
    Cell,
    Column,
    columns_of,
    fitted,
    levels,
    spans,
    with_minus,
    with_symbols,
)

Digits = int | str | Mapping[Any, int | str]

_ROOM = 100  # characters across a page
_LOOKS_LIKE_FORMULA = re.compile(r"\s*[=+\-@]|[\t\r]")


def table(
    frame: pd.DataFrame | pd.Series, digits: Digits = 3, caption: str = ""
) -> "Table":
    """Show a table with its numbers rounded.

    `digits` is a number of decimals or a format such as ".1e", or a dict of them by column or
    by row. See `use_labels` for words in place of code names.
    """
    if not isinstance(frame, pd.DataFrame | pd.Series):
        raise InputError(
            f"table needs a pandas DataFrame or Series, not {type(frame).__name__}"
        )
    if isinstance(frame, pd.Series):
        frame = frame.to_frame("" if frame.name is None else frame.name)
    return Table(frame, digits, str(caption or ""))


class Table:
    """What `table` returns. `frame` has the unrounded numbers."""

    def __init__(self, frame: pd.DataFrame, digits: Digits, caption: str) -> None:
        self.frame = frame
        self._digits = digits
        self._caption = caption
        self._glossary = labels.current()

    def __repr__(self) -> str:
        return "\n".join(filter(None, [self._caption, self._rounded().to_string()]))

    def _repr_html_(self) -> str:
        parts = "".join(map(_html, fitted(self._columns(), _ROOM)[0]))
        title = f'<p style="margin:.3em 0"><b>{html.escape(self._caption)}</b></p>'
        classes = "fm-table tex2jax_ignore mathjax_ignore"
        return f'<div class="{classes}">{title if self._caption else ""}{parts}</div>'

    def latex(self, caption: str | None = None) -> str:
        """A `tabular` to `\\input`, or several if one would not fit a page. They need booktabs.

        The table's caption is set above them, or else the `caption` given here; "" gives none.
        Under `use_labels`, parameters have their symbols.
        """
        body = tabulars(with_symbols(self._columns(), self._glossary))
        return captioned(body, self._caption if caption is None else str(caption))

    def csv(self) -> str:
        """The numbers to ten significant digits, under one header row."""
        heads = [
            " ".join(map(str, c)).strip() if isinstance(c, tuple) else c
            for c in self.frame
        ]
        return csv_text(
            self.frame.set_axis(heads, axis=1).reset_index(allow_duplicates=True)
        )

    def _columns(self) -> list[Column]:
        numeric = [
            all(isinstance(x, Real) for x in c.dropna()) for _, c in self.frame.items()
        ]
        return columns_of(
            self._rounded(), pd.Series(numeric, dtype=bool), self._glossary
        )

    def _rounded(self) -> pd.DataFrame:
        given = self._digits if isinstance(self._digits, Mapping) else {}

        def digits(*keys: Any) -> int | str:
            if not isinstance(self._digits, Mapping) and self._digits != 3:
                return self._digits
            parts = [p for key in keys for p in (key, *levels(key))]
            suited = map(self._glossary.digits, parts) if self._glossary else ()
            choices = (*(given.get(part) for part in parts), *suited)
            return next((choice for choice in choices if choice is not None), 3)

        cells = []
        for label, *row in self.frame.itertuples(name=None):
            places = [digits(head, label) for head in self.frame]
            cells.append(list(map(rounded, row, places)))
        return pd.DataFrame(cells, self.frame.index, self.frame.columns)


def _html(columns: list[Column]) -> str:
    def cell(tag: str, column: Column, entry: Cell) -> str:
        text = entry.text
        if column.kind == "number" and tag == "td":
            text = with_minus(text)
            style = "right;white-space:nowrap"
        else:
            style = "right" if column.kind == "number" else "left"
            if len(text) > 14 and style == "left":
                style += f";min-width:{min(max(len(text) // 3, 8), 16)}em"
        under = f"<br>{html.escape(with_minus(entry.under))}" if entry.under else ""
        name = f" <code>{html.escape(entry.name)}</code>" if entry.name else ""
        return f'<{tag} style="text-align:{style}">{html.escape(text)}{name}{under}</{tag}>'

    def spanning(text: str, count: int) -> str:
        return (
            f'<th colspan="{count}" style="text-align:center">{html.escape(text)}</th>'
        )

    upper_levels = range(len(columns[0].heads) - 1)
    heads = [
        "".join(starmap(spanning, spans(columns, level))) for level in upper_levels
    ]
    heads.append(
        "".join(cell("th", column, Cell(column.heads[-1])) for column in columns)
    )
    rows = [""] * len(columns[0].cells)
    for column in columns:
        tag = "th" if column.kind == "label" else "td"
        for row, entry in enumerate(column.cells):
            rows[row] += cell(tag, column, entry)
    head, body = ("".join(f"<tr>{row}</tr>" for row in part) for part in (heads, rows))
    return (
        '<div style="overflow-x:auto" tabindex="0"><table class="dataframe" style="margin:0">'
        f"<thead>{head}</thead><tbody>{body}</tbody></table></div>"
    )


def rounded(cell: Any, digits: int | str) -> str:
    """A cell as text. A missing number is a dash, and nothing rounds to a negative zero."""
    if cell is None or cell is pd.NA or (isinstance(cell, Real) and math.isnan(cell)):
        return MISSING
    if isinstance(cell, bool) or not isinstance(cell, Real):
        return str(cell)
    if isinstance(cell, Integral):
        return f"{cell:,}"
    try:
        text = format(
            float(cell), digits if isinstance(digits, str) else f",.{digits}f"
        )
    except ValueError:
        raise InputError(
            f'digits must be like 2 or ".1e", not {digits!r:.40}'
        ) from None
    return text.lstrip("+-") if not re.search("[1-9n]", text) else text


def as_text(cell: str) -> str:
    """An apostrophe stops a spreadsheet running text as a formula."""
    return f"'{cell}" if _LOOKS_LIKE_FORMULA.match(cell) else cell


def from_text(cell: str) -> str:
    """Undo `as_text`."""
    return cell[1:] if cell[:1] == "'" and _LOOKS_LIKE_FORMULA.match(cell[1:]) else cell


def csv_text(frame: pd.DataFrame) -> str:
    """A frame's columns as CSV, in which text stays text."""

    def safe(cell: Any) -> Any:
        return as_text(cell) if isinstance(cell, str) else cell

    guarded = frame.map(safe).rename(columns=safe)
    return guarded.to_csv(index=False, float_format="%.10g", lineterminator="\n")

"""A table as HTML, plain text, LaTeX and CSV. In each of them, a label stays text."""

import html
import math
import re
import unicodedata
from collections.abc import Mapping
from numbers import Integral, Real
from typing import Any

import pandas as pd

from fertmodel._errors import InputError

Digits = int | str | Mapping[Any, int | str]

_LATEX = {
    **{char: f"\\{char}" for char in "&%$#_{}"},
    "\\": r"\textbackslash{}", "~": r"\textasciitilde{}", "^": r"\textasciicircum{}",
    "<": r"\textless{}", ">": r"\textgreater{}", "|": r"\textbar{}", "[": "{[}", "]": "{]}",
    "*": "{*}", "\n": " ", "\r": " ", "−": "$-$", "≤": r"$\le$", "≥": r"$\ge$", "×": r"$\times$",
    "≈": r"$\approx$", "→": r"$\to$", "′": "$'$",
    **{char: f"$_{digit}$" for digit, char in enumerate("₀₁₂₃₄₅₆₇₈₉")},
}  # fmt: skip
_LOOKS_LIKE_FORMULA = re.compile(r"\s*[=+\-@]|[\t\r]")


def table(frame: pd.DataFrame | pd.Series, digits: Digits = 3, caption: str = "") -> "Table":
    """Show a table with its numbers rounded.

    `digits` is a number of decimals or a format such as ".1e", or a dict of them by column or
    by row.
    """
    if not isinstance(frame, pd.DataFrame | pd.Series):
        raise InputError(f"table needs a pandas DataFrame or Series, not {type(frame).__name__}")
    if isinstance(frame, pd.Series):
        frame = frame.to_frame("" if frame.name is None else frame.name)
    return Table(frame, digits, caption)


class Table:
    """What `table` returns. `frame` has the unrounded numbers."""

    def __init__(self, frame: pd.DataFrame, digits: Digits, caption: str) -> None:
        self.frame, self._digits, self._caption = frame, digits, caption

    def __repr__(self) -> str:
        return "\n".join(filter(None, [self._caption, self._rounded().to_string()]))

    def _repr_html_(self) -> str:
        head, body = self._cells()
        labels, numeric = self.frame.index.nlevels, self._numeric()

        def row(cells: list[str], heading: bool) -> str:
            made = ""
            for i, cell in enumerate(cells):
                tag = "th" if heading or i < labels else "td"
                style = "right;white-space:nowrap" if numeric[i] else "left"
                style += ";min-width:16em" if len(cell) > 50 else ""
                made += f'<{tag} style="text-align:{style}">{html.escape(cell)}</{tag}>'
            return f"<tr>{made}</tr>"

        title = f'<p style="margin:.3em 0"><b>{html.escape(self._caption)}</b></p>'
        return (
            f'<div class="fm-table tex2jax_ignore mathjax_ignore">{title if self._caption else ""}'
            '<div style="overflow-x:auto" tabindex="0"><table class="dataframe" style="margin:0">'
            f"<thead>{''.join(row(cells, True) for cells in head)}</thead>"
            f"<tbody>{''.join(row(cells, False) for cells in body)}</tbody></table></div></div>"
        )

    def latex(self) -> str:
        """A `tabular` to `\\input`. It needs the booktabs package."""
        head, body = (
            [" & ".join(map(_latex_text, cells)) + r" \\" for cells in part]
            for part in self._cells()
        )
        columns = "".join("r" if numeric else "l" for numeric in self._numeric())
        begin = [rf"\begin{{tabular}}{{{columns}}}", r"\toprule"]
        return "\n".join([*begin, *head, r"\midrule", *body, r"\bottomrule", r"\end{tabular}", ""])

    def csv(self) -> str:
        """The numbers to ten significant digits, under one header row."""
        flat = self.frame.set_axis(
            [" ".join(map(str, c)).strip() if isinstance(c, tuple) else c for c in self.frame],
            axis=1,
        )
        return csv_text(flat.reset_index(allow_duplicates=True))

    def _numeric(self) -> list[bool]:
        columns = (column for _, column in self.frame.items())
        return [False] * self.frame.index.nlevels + [
            all(isinstance(cell, Real) for cell in column.dropna()) for column in columns
        ]

    def _rounded(self) -> pd.DataFrame:
        def digits(*labels: Any) -> int | str:
            if not isinstance(self._digits, Mapping):
                return self._digits
            parts = (p for label in labels for p in (label, *_levels(label)))
            return next((self._digits[part] for part in parts if part in self._digits), 3)

        cells = [
            [
                rounded(cell, digits(column, label))
                for column, cell in zip(self.frame, row, strict=True)
            ]
            for label, *row in self.frame.itertuples(name=None)
        ]
        return pd.DataFrame(cells, self.frame.index, self.frame.columns)

    def _cells(self) -> tuple[list[list[str]], list[list[str]]]:
        """The header's and the body's rows. A label that repeats the one before is left out."""
        frame = self._rounded()
        names = ["" if name is None else str(name) for name in frame.index.names]
        tops = _sparse(frame.columns)
        head = [[""] * len(names) + [top[i] for top in tops] for i in range(frame.columns.nlevels)]
        head[-1][: len(names)] = names
        rows = zip(_sparse(frame.index), frame.to_numpy().tolist(), strict=True)
        return head, [labels + cells for labels, cells in rows]


def rounded(cell: Any, digits: int | str) -> str:
    """A cell as text. A missing number is a dash, and nothing rounds to a negative zero."""
    if cell is None or cell is pd.NA or (isinstance(cell, Real) and math.isnan(cell)):
        return "–"
    if isinstance(cell, bool) or not isinstance(cell, Real):
        return str(cell)
    if isinstance(cell, Integral):
        return f"{cell:,}"
    text = format(float(cell), digits if isinstance(digits, str) else f",.{digits}f")
    return text.lstrip("+-") if not re.search("[1-9n]", text) else text


def csv_text(frame: pd.DataFrame) -> str:
    """A frame's columns as CSV. An apostrophe stops a spreadsheet running text as a formula."""

    def safe(cell: Any) -> Any:
        return f"'{cell}" if isinstance(cell, str) and _LOOKS_LIKE_FORMULA.match(cell) else cell

    guarded = frame.map(safe).rename(columns=safe)
    return guarded.to_csv(index=False, float_format="%.10g", lineterminator="\n")


def _levels(label: Any) -> tuple[Any, ...]:
    return label if isinstance(label, tuple) else (label,)


def _sparse(index: pd.Index) -> list[list[str]]:
    found: list[list[str]] = []
    previous: tuple[Any, ...] = ()
    for label in index:
        parts = label if index.nlevels > 1 else (label,)
        repeats = [parts[: i + 1] == previous[: i + 1] for i in range(len(parts) - 1)] + [False]
        found.append(["" if same else _label(p) for p, same in zip(parts, repeats, strict=True)])
        previous = parts
    return found


def _label(part: Any) -> str:
    return f"{part:g}" if isinstance(part, float) else str(part)


def _latex_text(text: str) -> str:
    def spelled(char: str) -> str:
        greek = re.fullmatch(r"GREEK (SMALL|CAPITAL) LETTER (\w+)", unicodedata.name(char, ""))
        if not greek or (greek[1] == "CAPITAL" and char not in "ΓΔΘΛΞΠΣΦΨΩ") or char == "ο":
            return _LATEX.get(char, char)
        name = greek[2].lower().replace("lamda", "lambda")
        return f"$\\{name if greek[1] == 'SMALL' else name.capitalize()}$"

    return "".join(map(spelled, text))

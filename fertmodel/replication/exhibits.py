"""An exhibit is a table or figure, with the ledger rows that judge it against the paper."""

import html
import math
from collections.abc import Callable, Sequence
from pathlib import Path
from typing import NamedTuple

import pandas as pd

from fertmodel._files import DATA, write_atomically
from fertmodel.display.charts import Chart
from fertmodel.display.tables import Table, csv_text

STATUSES = ("reproduced", "differs", "targeted", "shown", "unavailable")
_ROUNDING = 1e-9


class Cause(NamedTuple):
    """Why a row differs. It is stated as the cause only with the name of a test that shows it.

    Without one, the note says that the cause is unknown, and `words` add what we do know: what
    was ruled out, or how our inputs differ.
    """

    words: str = ""
    test: str = ""  # a function under tests/

    def __str__(self) -> str:
        if self.test:
            return f"Cause: {self.words} (see {self.test})"
        return _sentences("The cause is unknown", self.words)


UNKNOWN = Cause()


class Row(NamedTuple):
    """One line of the ledger. Make it with the functions below, which decide its status."""

    item: str
    paper: float
    ours: float
    status: str
    note: str


def printed(model: str, exhibit: str) -> pd.DataFrame:
    """Numbers that a paper prints, from the `exhibit,row,column,value` lines of its printed.csv."""
    cells = pd.read_csv(DATA / model / "printed.csv", dtype={"row": str, "column": str})
    cells = cells[cells["exhibit"] == exhibit]
    wide = cells.pivot(index="row", columns="column", values="value")
    return wide.loc[cells["row"].unique(), cells["column"].unique()].rename_axis(
        index=None, columns=None
    )


def compared(
    item: str,
    paper: float,
    ours: float,
    tolerance: float,
    note: str = "",
    *,
    cause: Cause = UNKNOWN,
    guided: str = "",
) -> Row:
    """A number that we did not fit: `reproduced` if within the tolerance, or else `differs`.

    No tolerance exceeds `widest_gap`. `note` says what was computed. If the paper's number
    helped us to choose a reading, `guided` says which, and agreement is only `targeted`.
    """
    tolerance = min(tolerance, widest_gap(paper))
    said = f"Tolerance {tolerance:.3g}", note, guided
    if not abs(ours - paper) <= tolerance * (1 + 1e-9):
        return Row(item, float(paper), float(ours), "differs", _sentences(*said, str(cause)))
    if guided:
        return targeted(item, paper, ours, _sentences(*said))
    if abs(ours) < _ROUNDING:  # nothing moved, so nothing was put to the test
        return targeted(item, paper, ours, _sentences(*said, "Ours is zero by construction"))
    return Row(item, float(paper), float(ours), "reproduced", _sentences(*said))


def widest_gap(paper: float) -> float:
    """No row passes with a gap above both a quarter of the paper's number and 0.015."""
    return max(abs(paper) / 4, 0.015)


def signed(item: str, sign: int, ours: float, note: str, *, cause: Cause = UNKNOWN) -> Row:
    """The paper gives only a direction, 1 or -1. The same one is `shown`, not `reproduced`."""
    said = f"The paper gives only the sign, {'positive' if sign > 0 else 'negative'}"
    if ours * sign > _ROUNDING:
        return shown(item, _sentences(note, f"{said}, and ours agrees"), ours)
    return Row(item, math.nan, float(ours), "differs", _sentences(note, said, str(cause)))


def targeted(item: str, paper: float, ours: float, note: str) -> Row:
    """A number that was fitted, copied or true by construction: agreement proves nothing."""
    return Row(item, float(paper), float(ours), "targeted", _sentences(note))


def shown(item: str, note: str, ours: float = math.nan) -> Row:
    """A figure or number of ours with no printed number to compare."""
    return Row(item, math.nan, float(ours), "shown", _sentences(note))


def unavailable(item: str, missing: str, paper: float = math.nan) -> Row:
    """Something of the paper's that we cannot compute, and what is missing."""
    return Row(item, float(paper), math.nan, "unavailable", _sentences(missing))


def _sentences(*parts: str) -> str:
    return " ".join(part.rstrip(".") + "." for part in parts if part)


class Exhibit:
    """A titled table or figure. `frame` has its numbers, and `ledger` its verdicts.

    A table may come with a `picture`, which a page shows in its place. Both are written out.
    """

    def __init__(
        self,
        title: str,
        content: Table | Chart | None,
        rows: Sequence[Row],
        note: str = "",
        picture: Chart | None = None,
    ) -> None:
        self.title, self.note, self.content = title, note, content
        self.picture = content if isinstance(content, Chart) else picture
        self.ledger = pd.DataFrame(list(rows), columns=list(Row._fields))

    @property
    def frame(self) -> pd.DataFrame:
        """The table's numbers, or the figure's with one to a row."""
        return pd.DataFrame() if self.content is None else self.content.frame.copy()

    def __repr__(self) -> str:
        return f"{self.title}\n{self.content or ''}"

    def _repr_html_(self) -> str:
        body = seen._repr_html_() if (seen := self.picture or self.content) else ""
        return (
            '<div class="tex2jax_ignore mathjax_ignore">'
            f'<p style="margin:.3em 0"><b>{html.escape(self.title)}</b></p>{body}'
            f'<p style="margin:.4em 0;font-size:.85em">{html.escape(self.note)}</p></div>'
        )


def write(exhibit: Exhibit, stem: Path) -> None:
    """Its table as CSV and LaTeX, and its figure as PNG, PDF and CSV."""
    if isinstance(exhibit.content, Table):
        write_atomically(f"{stem}.csv", exhibit.content.csv())
        remarks = "".join(f"% {line}\n" for line in f"{exhibit.title}\n{exhibit.note}".splitlines())
        write_atomically(f"{stem}.tex", remarks + exhibit.content.latex())
    elif exhibit.content:
        write_atomically(f"{stem}.csv", csv_text(exhibit.frame))
    if exhibit.picture:
        exhibit.picture.save(f"{stem}.png")
        exhibit.picture.save(f"{stem}.pdf")


Exhibits = dict[str, Callable[[], Exhibit]]  # by the name in the paper, such as "Table 9"

"""An exhibit is a table or figure, with the numbers that the ledger judges against the paper."""

import html
import math
from collections.abc import Callable, Sequence
from functools import cache
from pathlib import Path
from types import ModuleType
from typing import Any, NamedTuple

import pandas as pd

from fertmodel._files import DATA, write_atomically
from fertmodel.display.charts import Chart
from fertmodel.display.tables import Table, csv_text


class Row(NamedTuple):
    """One number of the paper's beside ours. `note` adds computed words to those of its rule."""

    item: str
    paper: float = math.nan
    ours: float = math.nan
    note: str = ""


def beside(paper: pd.Series, ours: pd.Series | pd.DataFrame, form: str = "{}") -> list[Row]:
    """A row for each of the paper's numbers. With several columns of ours, an item ends in its own.

    `form` makes the item from the paper's label, as "gain at {}" does.
    """
    columns = ours.items() if isinstance(ours, pd.DataFrame) else [(None, ours)]
    return [
        Row(
            form.format(_label(key)) + ("" if name is None else f", {name}"), value, column.loc[key]
        )
        for name, column in columns
        for key, value in paper.items()
    ]


def alone(ours: pd.Series | pd.DataFrame, form: str = "{}") -> list[Row]:
    """The same, for numbers that the paper does not have."""
    return beside(pd.Series(math.nan, ours.index), ours, form)


def against(item: str, paper: float, ours: pd.Series) -> list[Row]:
    """One of the paper's numbers beside each of several of ours, whose name ends the item."""
    return [Row(f"{item}, {name}", paper, value) for name, value in ours.items()]


def _label(key: Any) -> str:
    if isinstance(key, tuple):
        return ", ".join(map(str, key))
    return f"{key:g}" if isinstance(key, float) else str(key)


@cache
def solution_at(model: ModuleType, name: str) -> Any:
    """A model's solution at a shipped set."""
    return model.solve(model.Params.load(name))


def printed(model: str, exhibit: str) -> pd.DataFrame:
    """Numbers that a paper prints, from the `exhibit,row,column,value` lines of its printed.csv."""
    cells = pd.read_csv(DATA / model / "printed.csv", dtype={"row": str, "column": str})
    cells = cells[cells["exhibit"] == exhibit]
    wide = cells.pivot(index="row", columns="column", values="value")
    return wide.loc[cells["row"].unique(), cells["column"].unique()].rename_axis(
        index=None, columns=None
    )


class Exhibit:
    """A titled table or figure. `frame` has its numbers, and `ledger` its verdicts.

    A table may come with a `picture`, which a page shows in its place. Both are written out.
    """

    def __init__(
        self,
        title: str,
        content: Table | Chart | None,
        rows: Sequence[Row] = (),
        note: str = "",
        picture: Chart | None = None,
    ) -> None:
        self.title, self.note, self.content = title, note, content
        self.picture = content if isinstance(content, Chart) else picture
        self.rows, self.ledger = list(rows), pd.DataFrame()  # until `run` has judged them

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

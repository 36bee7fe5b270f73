"""An exhibit is a table or figure, with the numbers that the ledger judges against the paper."""

import html
import math
from collections.abc import Callable, Sequence
from functools import cache, partial
from pathlib import Path
from types import ModuleType
from typing import Any, NamedTuple, TypeVar

import pandas as pd

from fertmodel._files import DATA, write_atomically
from fertmodel.display.charts import Chart
from fertmodel.display.tables import Table, csv_text

Builder = TypeVar("Builder", bound=Callable[..., "Exhibit"])
BUILDERS: dict[tuple[str, str], Callable[[], "Exhibit"]] = {}  # by model and name


def builds(*names: str) -> Callable[[Builder], Builder]:
    """Mark the function that builds an exhibit. One that builds several is told which.

    The title and note are in the paper's captions.csv. A `note` given here adds computed words.
    """

    def register(function: Builder) -> Builder:
        model = function.__module__.split(".")[-2]
        for name in names:
            BUILDERS[model, name] = (
                partial(function, name) if len(names) > 1 else function
            )
        return function

    return register


class Row(NamedTuple):
    """One number of the paper's beside ours. `note` adds computed words to those of its rule.

    If `data` is given, our model is judged against that, and `paper` is only ever its model's.
    """

    item: str
    paper: float = math.nan
    ours: float = math.nan
    note: str = ""
    data: float = math.nan

    @property
    def benchmark(self) -> float:
        return self.paper if math.isnan(self.data) else self.data


def beside(
    paper: pd.Series, ours: pd.Series | pd.DataFrame, form: str = "{}"
) -> list[Row]:
    """A row for each of the paper's numbers, and for each column of ours.

    `form` makes the item from the paper's label, as "gain at {}" does. The name of our column
    follows it, unless `form` has a place for `{column}`.
    """
    if isinstance(ours, pd.DataFrame) and "{column}" not in form:
        form += ", {column}"
    columns = ours.items() if isinstance(ours, pd.DataFrame) else [("", ours)]
    rows = []
    for name, column in columns:
        for key, value in paper.items():
            item = form.format(_label(key), column=name)
            rows.append(Row(item, value, column.loc[key]))
    return rows


def alone(ours: pd.Series | pd.DataFrame, form: str = "{}") -> list[Row]:
    """The same, for numbers that the paper does not have."""
    return beside(pd.Series(math.nan, ours.index), ours, form)


def beside_data(
    theirs: pd.DataFrame, ours: pd.Series | pd.DataFrame, form: str = "{}"
) -> list[Row]:
    """`beside`, for a model that is judged against the column `data`, wherever that has a number.

    The column `paper`, for the paper's own model, may be absent.
    """
    theirs = theirs.reindex(columns=["data", "paper"])
    pairs = zip(
        beside(theirs["paper"], ours, form), beside(theirs["data"], ours), strict=True
    )
    return [row._replace(data=other.paper) for row, other in pairs]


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
    in_order = wide.loc[cells["row"].unique(), cells["column"].unique()]
    return in_order.rename_axis(index=None, columns=None)


def captions(model: str) -> pd.DataFrame:
    """Each exhibit's title, note and alt text. A row named in braces is a shared phrase."""
    rows = pd.read_csv(
        DATA / model / "captions.csv", index_col="exhibit", keep_default_na=False
    )
    shared = rows.index.str.startswith("{")
    phrases = rows["note"][shared].rename(lambda name: name.strip("{}"))
    return rows[~shared].assign(
        note=lambda each: each["note"].map(lambda n: n.format(**phrases))
    )


class Basis:
    """The line that says which shipped estimates an exhibit rests on. Data alone needs none."""

    def __init__(self, estimates: Sequence[str] = ()) -> None:
        self.estimates = list(estimates)

    def __repr__(self) -> str:
        *names, last = [name for name in self.estimates if name != "refits"] or [""]
        listed = f"sets {', '.join(names)} and {last}" if names else f"set {last}"
        refits = ", and of refits" if "refits" in self.estimates else ""
        said = f"Stored result of the {listed}{refits}. It does not follow your parameters."
        return said if last else ""

    def _repr_html_(self) -> str:
        style = "margin:.4em 0;font-size:.85em;font-style:italic"
        return (
            f'<p style="{style}">{html.escape(repr(self))}</p>'
            if self.estimates
            else ""
        )


class Exhibit:
    """A titled table or figure. `frame` has its numbers, and `ledger` its verdicts.

    A table may come with a `picture`, which a page shows in its place. Both are written out.
    """

    def __init__(
        self,
        content: Table | Chart | None,
        rows: Sequence[Row] = (),
        note: str = "",
        picture: Chart | None = None,
    ) -> None:
        self.content = content
        self.rows = list(rows)
        self.note = note
        self.picture = content if isinstance(content, Chart) else picture
        self.title = ""  # until `run` has captioned it
        self.ledger = pd.DataFrame()  # and judged it
        self.basis = Basis()

    @property
    def frame(self) -> pd.DataFrame:
        """The table's numbers, or the figure's with one to a row."""
        return pd.DataFrame() if self.content is None else self.content.frame.copy()

    def numbers(self) -> pd.DataFrame:
        """The same as `frame`, for a notebook. It first shows which estimates they rest on."""
        from IPython.display import display

        if self.basis.estimates:
            display(self.basis)
        return self.frame

    def __repr__(self) -> str:
        return f"{self.title}\n{self.content or ''}\n{self.basis}".removesuffix("\n")

    def _repr_html_(self) -> str:
        body = seen._repr_html_() if (seen := self.picture or self.content) else ""
        return (
            '<div class="tex2jax_ignore mathjax_ignore">'
            f'<p style="margin:.3em 0"><b>{html.escape(self.title)}</b></p>{body}'
            f'<p style="margin:.4em 0;font-size:.85em">{html.escape(self.note)}</p>'
            f"{self.basis._repr_html_()}</div>"
        )


def write(exhibit: Exhibit, stem: Path) -> None:
    """Its table as CSV and LaTeX, and its figure as PNG, PDF and CSV."""
    if isinstance(exhibit.content, Table):
        write_atomically(f"{stem}.csv", exhibit.content.csv())
        remarks = "".join(
            f"% {line}\n" for line in f"{exhibit.title}\n{exhibit.note}".splitlines()
        )
        write_atomically(f"{stem}.tex", remarks + exhibit.content.latex(exhibit.title))
    elif exhibit.content:
        write_atomically(f"{stem}.csv", csv_text(exhibit.frame))
    if exhibit.picture:
        exhibit.picture.save(f"{stem}.png")
        exhibit.picture.save(f"{stem}.pdf")

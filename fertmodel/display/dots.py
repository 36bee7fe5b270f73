"""Estimates as dots: with whiskers for their intervals, or against the data."""

import textwrap
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.figure import FigureBase
from matplotlib.lines import Line2D
from matplotlib.ticker import MaxNLocator

from fertmodel._errors import InputError
from fertmodel.display import style
from fertmodel.display.charts import Chart, Sketch, series_of
from fertmodel.display.labels import in_words
from fertmodel.display.layout import ENDS, with_minus
from fertmodel.display.tables import rounded


def plot_dots(
    frame: pd.DataFrame,
    *,
    x: str = "",
    alt: str = "",
    whiskers: str = "",
    digits: int = 1,
) -> Chart:
    """Draw each row as a line of dots, one for each column.

    Columns `low` and `high`, or `least` and `most`, become whiskers on the column `estimate` or
    `ours`, and `whiskers` names them in the legend. With a label `x` the rows share one scale, and
    without it each has its own. "data" and "paper" are marked as in `plot`.
    """
    numbers = _numbers(frame, "plot_dots").drop(columns="se", errors="ignore")
    ends = next(([a, b] for a, b in ENDS if {a, b} <= set(numbers)), [])
    dots = numbers.drop(columns=ends)
    marks = _marks(numbers.columns.drop(ends))
    main = next((name for name in ("estimate", "ours") if name in dots), None)
    names = [
        in_words(": ".join(map(str, k)) if isinstance(k, tuple) else k)
        for k in numbers.index
    ]
    bar: dict[str, Any] = {"color": style.COLOURS[0], "linewidth": 1.6}

    def painter(figure: FigureBase, width: float) -> None:
        axes = figure.subplots(len(names), sharex=bool(x), squeeze=False)[:, 0]
        for ax, name, (_, row) in zip(axes, names, numbers.iterrows(), strict=True):
            ax.axvline(0, color="#bbbbbb", linewidth=0.8)
            if ends:
                ax.plot(row[ends], [0, 0], marker="|", markersize=8, **bar)
            for column, mark in marks.items():
                ax.plot(row[column], 0, **mark)
            ax.set_yticks(
                [0], [textwrap.fill(name, 38 if width > 5 else 21)], fontsize=9
            )
            ax.xaxis.set_major_locator(
                MaxNLocator(6 if width > 5 else 3, steps=[1, 2, 5, 10])
            )
            ax.spines["left"].set_visible(False)
            ax.spines["bottom"].set_visible(not x or ax is axes[-1])
            ax.tick_params(left=False, bottom=not x or ax is axes[-1], labelsize=8.5)
            if ends and main and width > 5:
                said = "  {} [{}, {}]".format(
                    *(rounded(row[c], digits) for c in (main, *ends))
                )
                ax.text(
                    1,
                    0.5,
                    with_minus(said),
                    transform=ax.transAxes,
                    va="center",
                    size=8.5,
                )
        axes[-1].set_xlabel(textwrap.fill(x, int(7 * width)))

    def height(width: float) -> float:
        lines = max(len(textwrap.wrap(name, 38 if width > 5 else 21)) for name in names)
        return 0.6 + len(names) * (max(0.28, 0.1 + 0.16 * lines) + 0.2 * (not x))

    legend = [
        (Line2D([], [], **mark), in_words(name, brief=True))
        for name, mark in marks.items()
    ]
    if ends:
        legend.append(
            (Line2D([], [], **bar), whiskers or in_words(ENDS[ends[0], ends[1]]))
        )
    return Chart([Sketch("", painter, legend)], alt, series_of(numbers), height)


def plot_fit(frame: pd.DataFrame, *, alt: str = "") -> Chart:
    """Draw every other column against the column `data`, in a panel each, with the 45° line."""
    numbers = _numbers(frame, "plot_fit")
    if "data" not in numbers or numbers.shape[1] < 2:
        raise InputError("plot_fit needs a column named data, and one for each model")
    data = numbers["data"]
    models = numbers.drop(columns="data")
    span = np.nanmin(numbers), np.nanmax(numbers)

    def sketch(name: str, model: pd.Series) -> Sketch:
        def painter(figure: FigureBase, width: float) -> None:
            ax = figure.subplots()
            ax.plot(span, span, color=style.GREY, linewidth=0.8)
            ax.plot(data, model, "o", color=style.COLOURS[0], markersize=4, alpha=0.7)
            ax.set(title=name, xlabel="Data", ylabel="Model")

        return Sketch(name, painter, [])

    return Chart(
        [sketch(in_words(n, brief=True), m) for n, m in models.items()],
        alt,
        series_of(numbers),
    )


def _numbers(frame: Any, who: str) -> pd.DataFrame:
    if not isinstance(frame, pd.DataFrame) or frame.select_dtypes("number").empty:
        raise InputError(f"{who} needs a DataFrame with numbers in it")
    return frame.select_dtypes("number")


def _marks(columns: pd.Index) -> dict[Any, dict[str, Any]]:
    """The data are black dots, the paper hollow diamonds, and ours coloured, our estimate first."""
    ours = sorted(
        (name for name in columns if style.kind_of(name) == "ours"),
        key=lambda name: name not in ("estimate", "ours"),
    )
    found: dict[Any, dict[str, Any]] = {}
    for name in columns:
        if name in ours:
            rank = ours.index(name)
            look = {
                "marker": "s^v"[rank % 3],
                "color": style.COLOURS[rank % len(style.COLOURS)],
            }
        elif style.kind_of(name) == "data":
            look = {"marker": "o", "color": style.INK, "markersize": 4.5, "zorder": 4}
        else:
            look = {"marker": "D", "color": style.GREY, "markerfacecolor": "white"}
        found[name] = {"linestyle": "none", "markersize": 6.5} | look
    return found

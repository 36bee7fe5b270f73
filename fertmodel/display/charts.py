"""Figures. On a page each panel is an image of its own, so that panels stack on a phone."""

import base64
import html
import io
import math
from collections.abc import Callable, Sequence
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
import seaborn as sns
from matplotlib.figure import Figure, FigureBase

from fertmodel._errors import InputError
from fertmodel._files import StrPath, write_atomically
from fertmodel.display import style
from fertmodel.display.panels import Labels, Panel, Plottable, draw, legend_entries, read_panels
from fertmodel.display.tables import rounded

Size = tuple[float, float]  # inches
Painter = Callable[[FigureBase], Any]
ROW = "display:flex;flex-wrap:wrap;gap:8px;align-items:flex-start"
_PIXELS = 96  # of a page, per inch


def plot(
    data: Plottable,
    *,
    y: Labels = "",
    x: Labels | None = None,
    alt: str = "",
    kind: Labels = "line",
    log: str = "",
) -> "Chart":
    """Draw each column against the index, as lines or, with `kind="bar"`, as bars.

    `data` is a Series, a DataFrame or a dict of Series. A dict of DataFrames gives one titled
    panel each; `x`, `y` and `kind` may then be dicts by title. Under one `y`, panels share a scale.

    A column whose name starts with "data" is drawn as markers, "paper" dashed, "baseline"
    dotted, and any other solid. With two levels of columns, as from
    `pd.concat({"data": a, "ours": b}, axis=1)`, the first sets the stroke and the second the
    colour. `alt` describes the figure to a reader who cannot see it. `log` is "x", "y" or "xy".
    """
    panels = read_panels(data, x, y, kind, log)
    size = panel_size(panels)
    frames = {
        (panel.title, f"{line.source} {line.group}".strip()): line.values
        for panel in panels
        for line in panel.lines
    }
    painters = [(panel.title, partial(paint, panel=panel, size=size)) for panel in panels]
    return Chart(painters, size, alt, frames)


def heatmap(frame: pd.DataFrame, *, label: str = "", alt: str = "", digits: int = 2) -> "Chart":
    """Shade each cell by its value, and print the value. `label` names what the values are."""
    if not isinstance(frame, pd.DataFrame) or frame.empty:
        raise InputError("heatmap needs a DataFrame with numbers in it")
    signed = bool((frame.to_numpy() < 0).any())

    def painter(figure: FigureBase) -> None:
        ax = figure.subplots()
        sns.heatmap(
            frame, ax=ax, cmap="vlag" if signed else "Blues", center=0 if signed else None,
            annot=frame.map(rounded, digits=digits), fmt="", annot_kws={"size": 8}, cbar=False,
            linewidths=0.5, xticklabels=True, yticklabels=True,
        )  # fmt: skip
        ax.set(xlabel="", ylabel="")
        ax.tick_params(length=0)
        ax.set_xticklabels(frame.columns, rotation=40, ha="right", rotation_mode="anchor")
        ax.set_yticklabels(frame.index, rotation=0)
        figure.suptitle(label, x=0.01, ha="left", fontsize=10, fontweight="bold", wrap=True)

    size = max(4.8, 2.0 + 0.45 * frame.shape[1]), 1.6 + 0.33 * frame.shape[0]
    return Chart([("", painter)], size, alt, {("", str(c)): frame[c] for c in frame})


class Chart:
    """What `plot` returns."""

    def __init__(
        self, painters: Sequence[tuple[str, Painter]], size: Size, alt: str,
        series: dict[tuple[str, str], pd.Series],
    ) -> None:  # fmt: skip
        self._painters, self._size, self._alt, self._series = painters, size, alt, series

    def __repr__(self) -> str:
        """The alt text and each series' mean, so that a notebook test notices a changed figure."""
        means = (
            f"{' / '.join(filter(None, names))}: mean {_mean(values)}"
            for names, values in self._series.items()
        )
        return "\n".join([f"Figure: {self._alt}", *means])

    def _repr_html_(self) -> str:
        images = []
        for title, painter in self._painters:
            with style.styled():
                figure = Figure(self._size, layout="constrained")
                painter(figure)
                images.append(
                    framed(image(figure, f"{title}. {self._alt}".lstrip(". ")), self._size)
                )
        return f'<div class="fm-chart" style="{ROW}">{"".join(images)}</div>'

    def figure(self) -> Figure:
        """All panels on one matplotlib figure, for you to change further."""
        count, (width, height) = len(self._painters), self._size
        columns = 2 if count == 4 else min(count, 3)
        rows = math.ceil(count / columns)
        with style.styled():
            figure = Figure((columns * width, rows * height), layout="constrained")
            parts = figure.subfigures(rows, columns, squeeze=False).ravel()
            for (_, painter), part in zip(self._painters, parts, strict=False):
                painter(part)
        return figure

    def save(self, path: StrPath) -> None:
        """Write the figure as .png, .pdf or .svg."""
        undated: dict[str, Any] = {"png": {}, "pdf": {"CreationDate": None}, "svg": {"Date": None}}
        if (suffix := Path(path).suffix.lower().lstrip(".")) not in undated:
            raise InputError(f"cannot save a figure as {path}; end its name in .png, .pdf or .svg")
        with style.styled():
            content = io.BytesIO()
            self.figure().savefig(content, format=suffix, dpi=150, metadata=undated[suffix])
        write_atomically(path, content.getvalue())

    def _long(self) -> pd.DataFrame:
        """The plotted numbers, one to a row."""
        rows = [(*names, x, y) for names, s in self._series.items() for x, y in s.dropna().items()]
        return pd.DataFrame(rows, columns=["panel", "series", "x", "value"])


def panel_size(panels: list[Panel]) -> Size:
    """One panel is wide; several are narrow enough to stand in pairs."""
    width = 4.9 if len(panels) == 1 else 3.7
    entries = [[name for _, name in legend_entries(panel)] for panel in panels]
    rows = max(math.ceil(len(names) / _legend_columns(names, width)) for names in entries)
    return width, (3.0 if len(panels) == 1 else 2.8) + 0.19 * rows


def paint(figure: FigureBase, panel: Panel, size: Size, *, as_baseline: bool = False) -> Any:
    """Draw a panel with its legend beneath, and return its axes."""
    ax = figure.subplots()
    draw(ax, panel, size[0], as_baseline=as_baseline)
    if entries := legend_entries(panel, as_baseline=as_baseline):
        samples, names = map(list, zip(*entries, strict=True))
        figure.legend(
            samples, names, loc="outside lower center", ncols=_legend_columns(names, size[0]),
            columnspacing=1.0, handlelength=1.8, handletextpad=0.5,
        )  # fmt: skip
    return ax


def image(figure: Figure, alt: str) -> str:
    """A figure as an HTML image that carries its own data."""
    content = io.BytesIO()
    figure.savefig(content, format="png", dpi=style.DPI)
    source = f"data:image/png;base64,{base64.b64encode(content.getvalue()).decode()}"
    look = 'class="dark-light" style="width:100%;display:block;margin:0"'
    return f'<img alt="{html.escape(alt)}" {look} src="{source}">'


def framed(content: str, size: Size) -> str:
    """A panel's box: its natural width where there is room, and the screen's where there is not."""
    width = (
        f"flex:1 1 {0.8 * size[0] * _PIXELS:.0f}px;min-width:0;max-width:{size[0] * _PIXELS:.0f}px"
    )
    return f'<div style="position:relative;{width}">{content}</div>'


def _legend_columns(names: list[str], width: float) -> int:
    """As many columns as fit, then as few as give that number of rows."""
    fit = max(1, int(width / (0.42 + 0.068 * max(map(len, names), default=0))))
    return max(1, math.ceil(len(names) / max(1, math.ceil(len(names) / fit))))


def _mean(values: pd.Series) -> str:
    finite = values[np.isfinite(values)]
    return rounded(round(float(finite.mean()), 6), ".3g")

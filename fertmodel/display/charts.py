"""Figures. On a page each panel is an image of its own, so that panels stack on a phone."""

import base64
import html
import io
import math
from collections.abc import Callable, Sequence
from itertools import islice
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
import seaborn as sns
from matplotlib.figure import Figure, FigureBase

from fertmodel._errors import InputError
from fertmodel._files import StrPath, as_path, write_atomically
from fertmodel.display import legends, style
from fertmodel.display.labels import in_words
from fertmodel.display.panels import (
    Labels,
    Panel,
    Plottable,
    draw,
    legend_entries,
    read_panels,
    with_bands,
    worded,
)
from fertmodel.display.tables import rounded

WIDE = 7.8  # inches across a page's column
NARROW = 3.9  # and across a phone
BOX = "background:#fff;color:#222;padding:4px;border-radius:4px"
_PHONE = "(max-width: 560px)"
Height = Callable[[float], float]  # of a panel, from its width


class Sketch(NamedTuple):
    """One panel: how to draw it at a width in inches, and its legend."""

    title: str
    painter: Callable[[FigureBase, float], Any]
    legend: list[legends.Entry]


def usual_height(width: float) -> float:
    return 2.2 + 0.15 * width


def plot(
    data: Plottable,
    *,
    y: Labels = "",
    x: Labels | None = None,
    alt: str = "",
    kind: Labels = "line",
    log: str = "",
    band: tuple[Plottable, Plottable] | None = None,
) -> "Chart":
    """Draw each column against the index, as lines or, with `kind="bar"`, as bars.

    `data` is a Series, a DataFrame or a dict of Series. A dict of DataFrames gives one titled
    panel each; `x`, `y` and `kind` may then be dicts by title. Under one `y`, panels share a scale.

    A column whose name starts with "data" is drawn as markers, "paper" dashed, "baseline"
    dotted, and any other solid. With two levels of columns, as from
    `pd.concat({"data": a, "ours": b}, axis=1)`, the first sets the stroke and the second the
    colour. `alt` describes the figure to a reader who cannot see it. `log` is "x", "y" or "xy".
    `band` is `(low, high)`, each shaped as `data` is, and shades the range around each line.
    """
    panels = read_panels(data, x, y, kind, log)
    if band is not None:
        panels = with_bands(panels, band)
    series = {
        (panel.title, f"{line.source} {line.group}".strip()): line.values
        for panel in panels
        for line in panel.lines
    }
    return Chart([sketch_of(panel) for panel in panels], alt, series)


def sketch_of(panel: Panel, *, as_baseline: bool = False) -> Sketch:
    panel = worded(panel)

    def painter(figure: FigureBase, width: float) -> Any:
        draw(ax := figure.subplots(), panel, width, as_baseline=as_baseline)
        return ax

    return Sketch(panel.title, painter, legend_entries(panel, as_baseline=as_baseline))


def heatmap(
    frame: pd.DataFrame, *, label: str = "", alt: str = "", digits: int = 2
) -> "Chart":
    """Shade each cell by its value, and print the value. `label` names what the values are."""
    if not isinstance(frame, pd.DataFrame) or frame.empty:
        raise InputError("heatmap needs a DataFrame with numbers in it")
    signed = bool((frame.to_numpy() < 0).any())

    rows, columns = (
        [in_words(name, brief=True) for name in axis] for axis in frame.axes
    )

    def painter(figure: FigureBase, _: float) -> None:
        ax = figure.subplots()
        sns.heatmap(
            frame,
            ax=ax,
            cmap="vlag" if signed else "Blues",
            center=0 if signed else None,
            annot=frame.map(rounded, digits=digits),
            fmt="",
            annot_kws={"size": 8},
            cbar=False,
            linewidths=0.5,
            xticklabels=True,
            yticklabels=True,
        )
        ax.set(xlabel="", ylabel="")
        ax.tick_params(length=0)
        ax.set_xticklabels(columns, **style.SLANTED)
        ax.set_yticklabels(rows, rotation=0)
        figure.suptitle(
            label, x=0.01, ha="left", fontsize=10, fontweight="bold", wrap=True
        )

    height = 1.8 + 0.3 * len(frame)
    return Chart(
        [Sketch("", painter, [])], alt, series_of(frame), lambda _: height, WIDE
    )


def series_of(frame: pd.DataFrame) -> dict[tuple[str, str], pd.Series]:
    """The columns of a figure with one untitled panel, as `Chart` keeps them."""
    return {("", str(name)): column for name, column in frame.items()}


class Chart:
    """What `plot` returns."""

    def __init__(
        self,
        sketches: Sequence[Sketch],
        alt: str,
        series: dict[tuple[str, str], pd.Series],
        height: Height = usual_height,
        narrowest: float = NARROW,
    ) -> None:
        self._sketches = sketches
        self.alt = alt
        self._series = series
        self._height = height
        self._narrowest = narrowest

    def __repr__(self) -> str:
        """The alt text and each series' mean, so that a notebook test notices a changed figure."""
        means = (
            f"{' / '.join(filter(None, names))}: mean {_mean(values)}"
            for names, values in self._series.items()
        )
        return "\n".join([f"Figure: {self.alt}", *means])

    def _repr_html_(self) -> str:
        pictures = []
        for sketch, width in zip(
            self._sketches, widths(len(self._sketches)), strict=True
        ):
            figures = []
            with style.styled():
                for each in {width, min(width, self._narrowest)}:
                    figures.append(
                        Figure((each, self._height(each)), layout="constrained")
                    )
                    sketch.painter(figures[-1], each)
                pictures.append(
                    picture(figures, f"{sketch.title}. {self.alt}".lstrip(". "))
                )
        classes = "fm-chart tex2jax_ignore mathjax_ignore"
        return f'<div class="{classes}" style="{BOX}">{arranged(pictures, self._sketches)}</div>'

    def figure(self) -> Figure:
        """All panels on one matplotlib figure, for you to change further."""
        shared, own = legends.split([sketch.legend for sketch in self._sketches])
        rows = _rows(len(own))
        panels = iter(zip(self._sketches, own, strict=True))
        extra = 0.2 * max(legends.rows(entries, WIDE / max(rows)) for entries in own)
        height = sum(self._height(WIDE / count) + extra for count in rows)
        height += 0.22 * legends.rows(shared, WIDE)
        with style.styled():
            figure = Figure((WIDE, height), layout="constrained")
            bands = figure.subfigures(len(rows), squeeze=False)[:, 0]
            for count, row in zip(rows, bands, strict=True):
                for part in row.subfigures(1, count, squeeze=False)[0]:
                    sketch, entries = next(panels)
                    sketch.painter(part, WIDE / count)
                    legends.draw(part, entries, WIDE / count)
            legends.draw(figure, shared, WIDE)
        return figure

    def save(self, path: StrPath) -> None:
        """Write the figure as .png, .pdf or .svg."""
        undated: dict[str, Any] = {
            "png": {},
            "pdf": {"CreationDate": None},
            "svg": {"Date": None},
        }
        if (suffix := as_path(path).suffix.lower().lstrip(".")) not in undated:
            raise InputError(
                f"cannot save a figure as {path}; end its name in .png, .pdf or .svg"
            )
        with style.styled():
            content = io.BytesIO()
            self.figure().savefig(
                content, format=suffix, dpi=150, metadata=undated[suffix]
            )
        write_atomically(path, content.getvalue())

    @property
    def frame(self) -> pd.DataFrame:
        """The plotted numbers, one to a row."""
        rows = [
            (*names, x, y)
            for names, s in self._series.items()
            for x, y in s.dropna().items()
        ]
        return pd.DataFrame(rows, columns=["panel", "series", "x", "value"])


def _rows(panels: int) -> list[int]:
    """How many panels stand in each row: three at most, and evenly, so that none leaves a hole."""
    count = math.ceil(panels / 3)
    return [panels // count + (row < panels % count) for row in range(count)]


def widths(panels: int) -> list[float]:
    return [WIDE / count for count in _rows(panels) for _ in range(count)]


def picture(figures: list[Figure], alt: str) -> str:
    """An HTML picture that carries its own data. Of two figures, a phone shows the narrower."""
    sources = []
    for figure in sorted(figures, key=Figure.get_figwidth):
        figure.savefig(content := io.BytesIO(), format="png", dpi=style.DPI)
        sources.append(
            f"data:image/png;base64,{base64.b64encode(content.getvalue()).decode()}"
        )
    narrow = (
        f'<source media="{_PHONE}" srcset="{sources[0]}">' if len(sources) > 1 else ""
    )
    look = 'class="dark-light" style="width:100%;max-width:none;display:block;margin:0"'
    return f'<picture>{narrow}<img alt="{html.escape(alt)}" {look} src="{sources[-1]}"></picture>'


def arranged(pictures: list[str], sketches: Sequence[Sketch]) -> str:
    """Panels in rows that fill the column, over one legend. A narrow column stacks them all."""
    shared, own = legends.split([sketch.legend for sketch in sketches])
    boxes = (
        '<div style="flex:1 1 calc((500px - 100%) * 999);min-width:0">'
        f'<div style="position:relative">{content}</div>{legends.as_html(entries)}</div>'
        for content, entries in zip(pictures, own, strict=True)
    )
    rows = ("".join(islice(boxes, count)) for count in _rows(len(pictures)))
    body = "".join(
        f'<div style="display:flex;flex-wrap:wrap">{row}</div>' for row in rows
    )
    return f'<div style="max-width:860px">{body}{legends.as_html(shared)}</div>'


def _mean(values: pd.Series) -> str:
    finite = values[np.isfinite(values)]
    return rounded(round(float(finite.mean()), 6), ".3g")

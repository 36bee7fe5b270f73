"""Read what a user wants plotted into panels of lines, and draw one panel."""

import textwrap
from collections.abc import Mapping
from typing import Any, NamedTuple, TypeAlias

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.lines import Line2D
from matplotlib.patches import Patch
from matplotlib.ticker import FuncFormatter, LogLocator, MaxNLocator, NullFormatter
from numpy.typing import NDArray

from fertmodel._errors import InputError, listed, one_of
from fertmodel.display import style
from fertmodel.display.labels import in_words

KINDS = ("line", "bar")
Plottable: TypeAlias = pd.Series | pd.DataFrame | Mapping[Any, Any]
Labels = str | Mapping[str, str]  # one for all panels, or one for each title


class Line(NamedTuple):
    """One series. Its source sets its stroke, and its group its colour; either may be empty."""

    source: str
    group: str
    values: pd.Series
    band: tuple[pd.Series, ...] = ()  # its low and high edges

    @property
    def kind(self) -> str:
        return style.kind_of(self.source or self.group)


class Panel(NamedTuple):
    """One pair of axes."""

    title: str
    lines: list[Line]
    x: str
    y: str
    kind: str
    log: str
    span: tuple[float, ...] = ()  # values that the vertical axis must reach
    words: Mapping[Any, str] = {}  # to show for the names of its series and categories

    @property
    def categories(self) -> list[Any] | None:
        """The labels along the bottom, unless that is a scale of numbers."""
        indexes = [line.values.index for line in self.lines]
        is_numeric = all(pd.api.types.is_numeric_dtype(i) for i in indexes)
        if self.kind == "line" and is_numeric:
            return None
        return list(dict.fromkeys(label for index in indexes for label in index))

    def positions(self, line: Line) -> NDArray[np.float64]:
        """Where along the bottom a series' values stand."""
        if (categories := self.categories) is None:
            return line.values.index.to_numpy(float)
        return np.array([categories.index(label) for label in line.values.index], float)

    def slot(self, number: int) -> tuple[float, float]:
        """The offset and width of the bars of the series with this number."""
        width = 0.8 / len(self.lines)
        return (number + 0.5) * width - 0.4, 0.92 * width

    def colour(self, line: Line) -> str:
        """Ours and each group get a colour. Ungrouped data are black and the paper grey."""
        neutral = {"data": style.INK, "paper": style.GREY, "baseline": style.GREY}

        def plain(group: str) -> bool:
            kind = style.kind_of(group)
            return (
                kind in neutral and sum(style.kind_of(g) == kind for g in groups) == 1
            )

        groups = list(dict.fromkeys(each.group for each in self.lines))
        if plain(line.group):
            return neutral[style.kind_of(line.group)]
        colours = style.colours_of([group for group in groups if not plain(group)])
        return colours[line.group]

    def stroke(self, line: Line) -> dict[str, Any]:
        """The line style or marker for a series' source."""
        alike = list(
            dict.fromkeys(each.source for each in self.lines if each.kind == line.kind)
        )
        rank = alike.index(line.source)
        if line.kind == "ours":
            return style.OURS[rank % len(style.OURS)]
        if line.kind == "data" and rank:
            marker = style.MARKERS[rank % len(style.MARKERS)]
            return style.STROKES["data"] | {
                "marker": marker,
                "markerfacecolor": "white",
            }
        return style.STROKES[line.kind]


def read_panels(
    data: Plottable, x: Labels | None, y: Labels, kind: Labels, log: str
) -> list[Panel]:
    """The panels of `plot`'s first argument."""
    for name, given in {"x": x, "y": y, "kind": kind}.items():
        if pd.api.types.is_list_like(given) and not isinstance(given, Mapping):
            raise InputError(
                f"{name} must be text, or a dict of texts by panel, not {given!r:.40}"
            )
    if (log := "".join(map(str, listed("log", log)))) and not {"x", "y"} & set(log):
        raise InputError(f'log must be "x", "y" or "xy", not {log!r:.40}')
    several = isinstance(data, Mapping) and not all(
        isinstance(v, pd.Series) for v in data.values()
    )
    panels = []
    for title, content in data.items() if several else [("", data)]:
        lines = _lines(content)

        def choose(labels: Labels | None, default: str, title: Any = title) -> str:
            label = (
                labels.get(title, default)
                if isinstance(labels, Mapping)
                else labels or default
            )
            return str(label)

        one_of("kind of plot", chosen := choose(kind, "line"), KINDS)
        named = str(lines[0].values.index.name or "").replace("_", " ")
        along = choose(x, named[:1].upper() + named[1:])
        panels.append(Panel(str(title), lines, along, choose(y, ""), chosen, log))
    if isinstance(y, str) and y:  # panels with one label share one scale
        values = np.concatenate(
            [line.values for panel in panels for line in panel.lines]
        )
        values = values[np.isfinite(values) & ((values > 0) | ("y" not in log))]
        span = (values.min(), values.max()) if values.size else ()
        return [panel._replace(span=span) for panel in panels]
    return panels


def with_bands(panels: list[Panel], band: Any) -> list[Panel]:
    """Give each line its edges, from two things that are shaped as the data were."""
    wrong = InputError("band must be (low, high), each with the columns of the data")
    if not isinstance(band, tuple | list) or len(band) != 2:
        raise wrong
    lows, highs = (read_panels(edge, None, "", "line", "") for edge in band)
    shape = [len(panel.lines) for panel in panels]
    if any([len(panel.lines) for panel in edge] != shape for edge in (lows, highs)):
        raise wrong

    def banded(line: Line, *edges: Line) -> Line:
        both = tuple(edge.values.reindex(line.values.index) for edge in edges)
        return line._replace(band=both)

    return [
        panel._replace(lines=list(map(banded, panel.lines, low.lines, high.lines)))
        for panel, low, high in zip(panels, lows, highs, strict=True)
    ]


def worded(panel: Panel) -> Panel:
    """The panel with the labels that are in use now, since it may be drawn later."""
    names = [name for line in panel.lines for name in (line.source, line.group)]
    words = {
        name: in_words(name, brief=True) for name in (*names, *(panel.categories or ()))
    }
    if panel.categories and "quartile" in panel.x.lower():  # the axis says it once
        words |= {
            name: words[name].removeprefix("Quartile ") for name in panel.categories
        }
    return panel._replace(title=in_words(panel.title), words=words)


def _lines(content: Any) -> list[Line]:
    if isinstance(content, pd.Series):
        content = {"": content}
    if not isinstance(content, pd.DataFrame | Mapping):
        raise InputError(
            f"cannot plot a {type(content).__name__}; give a Series or a DataFrame"
        )
    lines = []
    for name, values in content.items():
        source, group = (
            name if isinstance(name, tuple) and len(name) == 2 else ("", name)
        )
        try:
            lines.append(Line(str(source), str(group), values.astype(float)))
        except (AttributeError, TypeError, ValueError):
            raise InputError(
                f"cannot plot {name!r}: it is not a Series of numbers"
            ) from None
    if not lines:
        raise InputError("there is nothing to plot")
    return lines


def draw(ax: Axes, panel: Panel, width: float, *, as_baseline: bool = False) -> None:
    """Draw a panel `width` inches wide. `as_baseline` leaves our series as mere outlines."""
    for number, line in enumerate(panel.lines):
        colour = panel.colour(line)
        ghost = as_baseline and line.kind == "ours"
        x = panel.positions(line)
        y = line.values.to_numpy()
        if panel.kind == "bar":
            offset, thickness = panel.slot(number)
            ax.bar(
                x + offset,
                y,
                thickness,
                **_fill("baseline" if ghost else line.kind, colour),
            )
        else:
            stroke = style.STROKES["baseline"] if ghost else panel.stroke(line)
            known = np.isfinite(y)
            lone: dict[str, Any] = {"marker": "s"} if known.sum() == 1 else {}
            ax.plot(x[known], y[known], color=colour, **{**lone, **stroke})
            if line.band:
                ax.fill_between(x, *line.band, color=colour, alpha=0.2, linewidth=0)
    ax.update_datalim([(1, value) for value in panel.span], updatex=False)
    ax.autoscale_view()
    _scales(ax, panel, width)
    ax.set_title(textwrap.fill(panel.title, int(9.5 * width)))
    ax.set_xlabel(textwrap.fill(panel.x, int(12 * width)))
    ax.set_ylabel(textwrap.fill(panel.y, 32))


def _scales(ax: Axes, panel: Panel, width: float) -> None:
    for name, axis in (("x", ax.xaxis), ("y", ax.yaxis)):
        if name in panel.log:
            ax.set(**{f"{name}scale": "log"})
            low, high = axis.get_view_interval()
            axis.set_major_locator(
                LogLocator(subs=(1, 2, 5) if high < 60 * low else (1,))
            )
            axis.set_major_formatter(FuncFormatter(lambda value, _: f"{value:,g}"))
            axis.set_minor_formatter(NullFormatter())
    if (categories := panel.categories) is not None:
        room = int(11 * (width - 0.5) / len(categories))
        labels = [panel.words[label] for label in categories]
        if all(len(word) <= room for label in labels for word in label.split()):
            ax.set_xticks(
                range(len(labels)), [textwrap.fill(label, room) for label in labels]
            )
        else:
            ax.set_xticks(range(len(labels)), labels, **style.SLANTED)
    elif "x" not in panel.log:
        points = np.unique(
            np.concatenate([panel.positions(line) for line in panel.lines])
        )
        whole = bool(np.all(points % 1 == 0))
        if whole and 1 < points.size <= 17 and np.ptp(np.diff(points)) == 0:
            ax.set_xticks(points[:: 1 + points.size // 10])
        else:
            ax.xaxis.set_major_locator(
                MaxNLocator(6, steps=[1, 2, 5, 10], integer=whole)
            )
    if panel.kind == "bar":
        ax.axhline(0, color=style.INK, linewidth=0.8)


def legend_entries(panel: Panel, *, as_baseline: bool = False) -> list[tuple[Any, str]]:
    """A sample of each group's colour, then of each source's stroke."""

    def sample(line: Line, colour: str, kind: str) -> Any:
        if panel.kind == "bar":
            return Patch(**_fill(kind, colour))
        stroke = (
            panel.stroke(line)
            if kind == line.kind
            else style.STROKES.get(kind, style.OURS[0])
        )
        dashes = " ".join(map(str, style.dashes(stroke)))
        # `legends` reads the dashes.
        return Line2D([], [], color=colour, gid=dashes, **stroke)

    groups = {line.group: line for line in panel.lines if line.group}
    sources = {line.source: line for line in panel.lines if line.source}
    entries = []
    for name, line in groups.items():
        colour = panel.colour(line)
        artist = Patch(color=colour) if line.source else sample(line, colour, line.kind)
        entries.append((artist, name))
    entries += [
        (sample(line, style.GREY, line.kind), name) for name, line in sources.items()
    ]
    entries = [
        (artist, panel.words[name]) for artist, name in entries if len(panel.lines) > 1
    ]
    if as_baseline:
        ours = panel.lines[0]._replace(source="", group="")
        entries.append((sample(ours, style.GREY, "baseline"), "Baseline"))
    return entries


def _fill(kind: str, colour: str) -> dict[str, Any]:
    if kind == "ours":
        return {"facecolor": colour, "edgecolor": colour}
    outline = {"linestyle": ":", "linewidth": 1.3} if kind == "baseline" else {}
    return {
        "facecolor": "white",
        "edgecolor": colour,
        "hatch": style.HATCHES[kind],
        **outline,
    }

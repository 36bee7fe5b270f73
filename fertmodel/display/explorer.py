"""Sliders over a function: live in JupyterLab, and precomputed in a page with no kernel."""

import html
import itertools
import json
import math
from collections.abc import Callable, Iterable, Mapping
from functools import cached_property, partial
from numbers import Integral, Real
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from fertmodel._errors import InputError
from fertmodel.display.charts import arranged, widths
from fertmodel.display.panels import Labels, Panel, read_panels
from fertmodel.display.stage import Stage
from fertmodel.display.tables import rounded

MAX_POSITIONS = 2_000
_SCRIPT = Path(__file__).with_name("explorer.js")
_BOX = "border:1px solid #ccc;border-radius:6px;padding:8px;background:#fff;color:#222"


class Slider:
    """The values that one argument can take, and `start`, its baseline (by default the first).

    A static page offers exactly these values. In JupyterLab, a slider over decimal numbers also
    takes those in between. It first stands at `opens`, by default the baseline.
    """

    def __init__(
        self,
        values: Iterable[Any],
        start: Any = None,
        label: str = "",
        *,
        opens: Any = None,
    ) -> None:
        try:
            listed = list(itertools.islice(values, MAX_POSITIONS + 1))
        except TypeError:
            raise InputError(
                f"a slider needs a list of values, not {values!r:.60}"
            ) from None
        listed = [v.item() if isinstance(v, np.generic) else v for v in listed]
        if any(
            isinstance(one, np.ndarray | pd.Series | pd.DataFrame)
            for one in (start, opens)
        ):
            raise InputError(
                "a slider starts and opens at one of its values, not at several"
            )
        self.start = listed[0] if start is None and listed else start
        self.label = label
        if all(isinstance(value, Real) for value in (*listed, self.start)):
            if not np.isfinite([*listed, self.start]).all():
                raise InputError("a slider's values must be finite")
            listed = sorted(
                {v for v in listed if not math.isclose(v, self.start)} | {self.start}
            )
        self.values = listed
        if len(listed) < 2 or self.start not in listed:
            raise InputError(
                "a slider needs two or more values, and a start that is one of them"
            )
        self.opens = self.start if opens is None else opens
        if self.opens not in listed:
            raise InputError(
                f"a slider can open only at one of its values, not at {opens!r:.40}"
            )


def explore(
    function: Callable[..., Any],
    sliders: Mapping[str, Slider],
    *,
    y: Labels = "",
    x: Labels | None = None,
    alt: str = "",
    kind: Labels = "line",
    digits: int | str = 3,
) -> "Explorer":
    """Plot `function(**values)` with a slider for each argument, beside its baseline.

    The function returns what `plot` takes, and `y`, `x`, `alt` and `kind` are as there. If it
    returns a dict, entries that are single numbers are printed under the figure, to `digits`.
    Series named "data..." or "paper..." stay fixed. The function is called once for every
    combination of the sliders' values, so keep those few.
    """
    if not callable(function):
        raise InputError(f"explore needs a function first, not {function!r:.40}")
    given = sliders.values() if isinstance(sliders, Mapping) else ()
    if not given or not all(isinstance(slider, Slider) for slider in given):
        raise InputError(
            'explore needs a dict of sliders, such as {"tuition": Slider([0, 5, 10])}'
        )
    if math.prod(len(slider.values) for slider in sliders.values()) > MAX_POSITIONS:
        raise InputError(
            f"the sliders have over {MAX_POSITIONS:,} combinations; use fewer values"
        )

    def arrange(result: Any) -> View:
        numbers = {}
        if isinstance(result, Mapping):
            numbers = {str(k): v for k, v in result.items() if isinstance(v, Real)}
            result = {k: v for k, v in result.items() if not isinstance(v, Real)}
        return View(read_panels(result, x, y, kind, ""), numbers)

    return Explorer(function, arrange, dict(sliders), alt, digits)


class View(NamedTuple):
    """What the function gives at one position of the sliders."""

    panels: list[Panel]
    numbers: dict[str, Any]

    @property
    def layout(self) -> list[Any]:
        lines = [
            (p.title, line.source, line.group) for p in self.panels for line in p.lines
        ]
        return [*lines, *self.numbers]


class Explorer:
    """What `explore` returns. Show it as the last line of a cell."""

    def __init__(
        self,
        function: Callable[..., Any],
        arrange: Callable[[Any], View],
        sliders: dict[str, Slider],
        alt: str,
        digits: int | str,
    ) -> None:
        self._function = function
        self._arrange = arrange
        self._sliders = sliders
        self._alt = alt
        self._digits = digits
        self._base = self._view(
            **{name: slider.start for name, slider in sliders.items()}
        )
        positions = itertools.product(*(slider.values for slider in sliders.values()))
        self._views = [
            self._at(dict(zip(sliders, values, strict=True))) for values in positions
        ]
        counts = [len(slider.values) for slider in sliders.values()]
        first = [slider.values.index(slider.opens) for slider in sliders.values()]
        opening = self._views[np.ravel_multi_index(first, counts)]
        self._opening = opening if isinstance(opening, View) else self._base

    def __repr__(self) -> str:
        """A mean over all positions, so that a notebook test notices a changed explorer."""
        views = [view for view in self._views if isinstance(view, View)]
        values = np.concatenate(
            [n.values for v in views for p in v.panels for n in p.lines]
        )
        mean = np.abs(values[np.isfinite(values)]).mean()
        return f"Explorer: {self._alt}\n{len(views)} positions, mean size {mean:.3g}"

    def _repr_mimebundle_(self, **_: Any) -> dict[str, Any]:
        bundle = {"text/plain": repr(self), "text/html": self.html()}
        try:
            live = self.widget()._repr_mimebundle_()
        # Without ipywidgets 8, the precomputed sliders work.
        except (ImportError, AttributeError):
            return bundle
        return live | bundle

    def html(self) -> str:
        """The explorer as a piece of HTML that needs no kernel and no network."""
        controls = ""
        for name, slider in self._sliders.items():
            controls += (
                '<label style="flex:1 1 15em;margin:0">'
                f'{html.escape(slider.label or name)}<b style="display:block;min-height:1.5em"></b>'
                f'<input type="range" min="0" max="{len(slider.values) - 1}" autocomplete="off" '
                f'value="{slider.values.index(slider.opens)}" '
                'style="display:block;width:100%;height:2em;accent-color:#0173b2"></label>'
            )
        attribute, data = self._for_the_page()
        script = _SCRIPT.read_text(encoding="utf-8")
        return (
            f'<div class="fm-explorer tex2jax_ignore mathjax_ignore" style="{_BOX}" '
            f'{attribute}="{html.escape(json.dumps(data, separators=(",", ":")))}">'
            '<div style="display:flex;flex-wrap:wrap;gap:4px 20px;align-items:end">'
            f'{controls}<button type="button" '
            'style="padding:.3em 1em;border:1px solid #888;border-radius:4px;background:#f3f3f3;'
            f'color:#222">Reset</button></div>{self._picture(self._opening)}</div>'
            f"<script>{script}</script>"
        )

    def _for_the_page(self) -> tuple[str, dict[str, Any]]:
        """The figure at every position. The book's build puts its solver in place of this."""
        return "data-explorer", {
            "values": [
                [_shown(v) for v in slider.values] for slider in self._sliders.values()
            ],
            "paths": [self._paths(view) for view in self._views],
            "readouts": [self._readout(view) for view in self._views],
        }

    def widget(self) -> Any:
        """The explorer as ipywidgets, which call the function again at every move."""
        import ipywidgets as widgets

        controls = {
            name: _control(widgets, name, s) for name, s in self._sliders.items()
        }
        shown = widgets.HTML(self._picture(self._opening), layout={"width": "100%"})
        reset = widgets.Button(description="Reset")

        def redraw(_: Any) -> None:
            shown.value = self._picture(
                self._at({n: c.value for n, c in controls.items()})
            )

        def restore(_: Any) -> None:
            for name, control in controls.items():
                control.value = self._sliders[name].opens

        for control in controls.values():
            control.observe(redraw, "value")
        reset.on_click(restore)
        return widgets.VBox([*controls.values(), reset, shown])

    def _view(self, /, **values: Any) -> View:
        return self._arrange(self._function(**values))

    def _at(self, values: dict[str, Any]) -> View | str:
        """The view at one position, or why the model has none there."""
        try:
            view = self._view(**values)
        except InputError as error:
            return f"No result here: {error}"
        if view.layout != self._base.layout:
            raise InputError(
                f"the function must return the same series at {values} as at the start"
            )
        return view

    @cached_property
    def _stages(self) -> list[Stage]:
        panels = self._base.panels
        views = [v for v in self._views if isinstance(v, View)]
        stages = []
        for place, width in enumerate(widths(len(panels))):
            in_each_view = [view.panels[place] for view in views]
            stages.append(Stage(panels[place], in_each_view, width, self._alt))
        return stages

    def _paths(self, view: View | str) -> list[str]:
        pairs = (
            zip(self._stages, view.panels, strict=True)
            if isinstance(view, View)
            else ()
        )
        return [path for stage, panel in pairs for path in stage.paths(panel)]

    def _readout(self, view: View | str) -> str:
        if isinstance(view, str):
            return view
        said = partial(rounded, digits=self._digits)
        pairs = zip(view.numbers.items(), self._base.numbers.values(), strict=True)
        return "\n".join(
            f"{name}: {said(now)} (baseline {said(base)})"
            for (name, now), base in pairs
        )

    def _picture(self, view: View | str) -> str:
        panels = view.panels if isinstance(view, View) else self._base.panels
        pictures = [
            stage.html(panel) for stage, panel in zip(self._stages, panels, strict=True)
        ]
        figure = arranged(pictures, [stage.sketch for stage in self._stages])
        return (
            f"{figure if isinstance(view, View) else ''}"
            '<div role="status" class="tex2jax_ignore mathjax_ignore" '
            f'style="white-space:pre-line;line-height:1.5">{html.escape(self._readout(view))}</div>'
        )


def _shown(value: Any) -> str:
    # Smaller whole numbers may be years.
    if isinstance(value, Integral) and abs(int(value)) > 2_100:
        return f"{value:,}"
    return f"{value:,.5g}" if isinstance(value, float) else str(value)


def _control(widgets: Any, name: str, slider: Slider) -> Any:
    shared = {
        "value": slider.opens,
        "description": slider.label or name,
        "continuous_update": False,
        "style": {"description_width": "initial"},
        "layout": {"width": "95%", "max_width": "46em"},
    }
    numbers = all(isinstance(value, Real) for value in slider.values)
    if not numbers or all(isinstance(value, Integral) for value in slider.values):
        return widgets.SelectionSlider(
            options=[(_shown(v), v) for v in slider.values], **shared
        )
    low = slider.values[0]
    high = slider.values[-1]
    return widgets.FloatSlider(
        min=low, max=high, step=(high - low) / 100, readout_format=".4g", **shared
    )

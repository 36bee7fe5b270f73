"""One panel of an explorer.

matplotlib draws the axes, the baseline and any data once. The series that move are SVG paths
laid on top, so a move costs one call of the function, or in a static page one look-up.
"""

import numpy as np
from matplotlib.figure import Figure

from fertmodel.display import style
from fertmodel.display.charts import NARROW, picture, sketch_of, usual_height
from fertmodel.display.panels import Line, Panel

_VIEW = 2_000  # the overlay's coordinates run from 0 to this


class Stage:
    """One panel's fixed background, with axes wide enough for every position of the sliders."""

    def __init__(
        self, base: Panel, others: list[Panel], width: float, alt: str
    ) -> None:
        self.base = base
        self.sketch = sketch_of(base, as_baseline=True)
        figures = []
        place = None
        with style.styled():
            for each in sorted({width, min(width, NARROW)}):
                figures.append(Figure((each, usual_height(each)), layout="constrained"))
                ax = self.sketch.painter(figures[-1], each)
                for line in (line for panel in others for line in panel.lines):
                    ax.update_datalim(
                        np.column_stack([base.positions(line), line.values])
                    )
                ax.use_sticky_edges = False
                ax.autoscale_view()
                # The wide figure copies the narrow one's, so one overlay fits.
                if place is None:
                    figures[-1].draw_without_rendering()
                    place = ax.get_position()
                figures[-1].set_layout_engine("none")
                ax.set_position(place)
            self.background = picture(figures, f"{base.title}. {alt}".lstrip(". "))
        self._transform = (ax.transData + figures[-1].transFigure.inverted()).frozen()

    def paths(self, panel: Panel) -> list[str]:
        """The SVG outline of each series that moves."""
        return [
            self._path(n, line)
            for n, line in enumerate(panel.lines)
            if line.kind == "ours"
        ]

    def _path(self, number: int, line: Line) -> str:
        known = np.isfinite(line.values.to_numpy())
        across = self.across(number, line)[known]
        zero, unit = self.upwards()
        heights = zero + unit * line.values.to_numpy()[known]
        if self.base.kind == "line":
            points = (
                f"{x:.0f},{y:.0f}" for (x, _), y in zip(across, heights, strict=True)
            )
            return ("M" if known.any() else "") + " ".join(points)
        bars = []
        for (left, right), top in zip(across, heights, strict=True):
            bars.append(f"M{left:.0f},{zero:.0f}V{top:.0f}H{right:.0f}V{zero:.0f}Z")
        return "".join(bars)

    def across(self, number: int, line: Line) -> np.ndarray:
        """The left and the right edge of each bar on the overlay. A line's are the same."""
        offset, width = self.base.slot(number) if self.base.kind == "bar" else (0, 0)
        edges = (
            self.base.positions(line)[:, None]
            + offset
            + 0.36 * width * np.array([-1, 1])
        )
        (scale, _, shift), *_ = self._transform.get_matrix()
        return _VIEW * (scale * edges + shift)

    def upwards(self) -> tuple[float, float]:
        """Where zero lies on the overlay, and how far one unit moves a point."""
        _, (_, scale, shift), _ = self._transform.get_matrix()
        return _VIEW * (1 - shift), -_VIEW * scale

    def html(self, panel: Panel) -> str:
        """The background, with this panel's series on top."""
        moving = [line for line in self.base.lines if line.kind == "ours"]
        shapes = ""
        for line, path in zip(moving, self.paths(panel), strict=True):
            colour = self.base.colour(line)
            stroke = self.base.stroke(line)
            pen = stroke["linewidth"] * 1.4  # in the page's pixels
            dashes = (
                " ".join(f"{pen * dash:.0f}" for dash in style.dashes(stroke)) or "none"
            )
            look = (
                f'fill="none" stroke="{colour}" stroke-width="{pen:.1f}" stroke-linejoin="round" '
                f'stroke-dasharray="{dashes}" vector-effect="non-scaling-stroke"'
            )
            look = f'fill="{colour}"' if self.base.kind == "bar" else look
            shapes += f'<path class="fm-moves" d="{path}" {look}/>'
        return (
            f'{self.background}<svg viewBox="0 0 {_VIEW} {_VIEW}" preserveAspectRatio="none" '
            'aria-hidden="true" style="position:absolute;left:0;top:0;width:100%;height:100%">'
            f"{shapes}</svg>"
        )

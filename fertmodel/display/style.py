"""One look for every figure. Colour tells groups apart; the stroke tells whose numbers they are."""

import re
from collections.abc import Iterator
from contextlib import contextmanager
from itertools import cycle
from typing import Any

import matplotlib as mpl
import seaborn as sns

# seaborn's colour-blind palette, reordered so that the first four differ most.
COLOURS = [
    sns.color_palette("colorblind").as_hex()[i] for i in (0, 1, 2, 4, 3, 9, 5, 7, 6, 8)
]
_FIXED = {
    "q1|quartile 1|(lowest|bottom)( quartile)?": 0,
    "q2|quartile 2": 1,
    "q3|quartile 3": 2,
    "q4|quartile 4|(highest|top)( quartile)?": 3,
    "dropouts?": 4,
    "hs|high school": 5,
    "college": 6,
}
INK = "#222222"
GREY = "#666666"
DPI = 160
# For labels that would overlap if they were level.
SLANTED: dict[str, Any] = {"rotation": 40, "ha": "right", "rotation_mode": "anchor"}

# A series whose name starts with one of these is drawn that way. All others are ours.
STROKES: dict[str, dict[str, Any]] = {
    "data": {"linestyle": "none", "marker": "o", "markersize": 4.5, "zorder": 3},
    "paper": {"linestyle": (0, (4, 2)), "linewidth": 1.4},
    "baseline": {"linestyle": (0, (1, 1.5)), "linewidth": 1.6},
}
OURS: list[dict[str, Any]] = [
    {"linestyle": "solid", "linewidth": 1.9},
    {"linestyle": (0, (5, 1.5, 1, 1.5)), "linewidth": 1.4},
    {"linestyle": "solid", "linewidth": 0.8},
]
# Further series of one kind: a second sample of data, say.
MARKERS = "osD^v"
HATCHES = {"data": "....", "paper": "////", "baseline": ""}


def kind_of(name: object) -> str:
    """Whose numbers a series holds, from its name: data, paper, baseline or ours."""
    return next(
        (kind for kind in STROKES if str(name).lower().startswith(kind)), "ours"
    )


def colours_of(groups: list[str]) -> dict[str, str]:
    """A quartile or a level of education has one colour in every figure. Others take the rest."""
    found: dict[str, str] = {}
    for group in groups:
        own = [
            COLOURS[n]
            for name, n in _FIXED.items()
            if re.fullmatch(name, group.lower())
        ]
        if own and own[0] not in found.values():
            found[group] = own[0]
    rest = cycle([colour for colour in COLOURS if colour not in found.values()])
    return found | {group: next(rest) for group in groups if group not in found}


def dashes(stroke: dict[str, Any]) -> tuple[float, ...]:
    """A stroke's pattern of ink and gaps, in line widths. A solid line has none."""
    return stroke["linestyle"][1] if isinstance(stroke["linestyle"], tuple) else ()


@contextmanager
def styled() -> Iterator[None]:
    """Draw in the book's style, leaving the user's own matplotlib settings as they are."""
    settings = {
        **sns.axes_style("ticks"),
        "font.family": "DejaVu Sans",
        "font.size": 9.5,
        "axes.titlesize": 10,
        "axes.titlelocation": "left",
        "axes.titleweight": "bold",
        "legend.fontsize": 8.5,
        "legend.frameon": False,
        "axes.spines.top": False,
        "axes.spines.right": False,
        "axes.grid": True,
        "axes.grid.axis": "y",
        "grid.color": "#e6e6e6",
        "hatch.linewidth": 0.6,
        "axes.formatter.useoffset": False,
        "text.parse_math": False,  # a dollar sign in a label is a dollar sign
    }
    with mpl.rc_context(settings):
        yield

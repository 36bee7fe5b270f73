"""Legends. What all panels have in common is said once, and on a page it is text that wraps."""

import html
from typing import Any

from matplotlib.colors import to_hex
from matplotlib.figure import FigureBase
from matplotlib.patches import Patch

Entry = tuple[Any, str]  # a line or a patch, and its name
_MARKS = {
    "o": '<circle cx="14" cy="6" r="3.5"/>',
    "s": '<path d="M10.5 2.5h7v7h-7z"/>',
    "D": '<path d="M14 1.5l4.5 4.5-4.5 4.5-4.5-4.5z"/>',
    "^": '<path d="M14 2l4 8h-8z"/>',
    "v": '<path d="M14 10l4-8h-8z"/>',
}
_HATCHES = {
    "/": '<path d="M4 11l10-10M10 11l10-10M16 11l8-8"/>',
    ".": '<path d="M8 4h1m5 0h1m5 0h1M11 8h1m5 0h1"/>',
}


def split(each: list[list[Entry]]) -> tuple[list[Entry], list[list[Entry]]]:
    """The entries to give once, and what is left of each panel's.

    All are given once, unless a name or a look means something else in another panel. So does
    the look of a panel's only series, which has no entry.
    """
    looks = [
        {(_sample(artist), name): (artist, name) for artist, name in own}
        for own in each
    ]
    shared = {key: entry for own in looks for key, entry in own.items()}
    distinct = (
        len(shared) == len({look for look, _ in shared}) == len({n for _, n in shared})
    )
    if not (distinct and all(each)):
        shared = {
            key: entry
            for key, entry in shared.items()
            if all(key in own for own in looks)
        }
    return [*shared.values()], [
        [e for k, e in own.items() if k not in shared] for own in looks
    ]


def as_html(entries: list[Entry]) -> str:
    items = "".join(
        '<span style="white-space:nowrap"><svg width="28" height="12" aria-hidden="true" '
        f'style="display:inline;margin-right:4px">{_sample(artist)}</svg>{html.escape(name)}</span>'
        for artist, name in entries
    )
    look = "display:flex;flex-wrap:wrap;justify-content:center;gap:0 16px;"
    look += "font-size:13px;padding:2px"
    return f'<div class="fm-legend" style="{look}">{items}</div>' if entries else ""


def draw(figure: FigureBase, entries: list[Entry], width: float) -> None:
    """Put a legend under a figure that is `width` inches wide."""
    if entries:
        artists, names = map(list, zip(*entries, strict=True))
        columns = -(-len(names) // rows(entries, width))
        figure.legend(
            artists, names, loc="outside lower center", ncols=columns, columnspacing=1.0
        )


def rows(entries: list[Entry], width: float) -> int:
    """How many rows a drawn legend needs."""
    longest = max((len(name) for _, name in entries), default=0)
    return -(-len(entries) // max(1, int(width / (0.5 + 0.068 * longest))))


def _dashes(line: Any) -> tuple[float, ...]:
    return tuple(map(float, (line.get_gid() or "").split()))


def _sample(artist: Any) -> str:
    """A line or a patch as a small SVG."""
    dashes = {"--": "6 3", ":": "2 2", "-.": "7 2 2 2"}.get(
        artist.get_linestyle(), "none"
    )
    if isinstance(artist, Patch):
        face = to_hex(artist.get_facecolor())
        edge = to_hex(artist.get_edgecolor())
        shapes = f'<path d="M4 1h20v10h-20z" stroke-dasharray="{dashes}"/>'
        shapes += _HATCHES.get((artist.get_hatch() or " ")[0], "")
        return f'<g fill="{face}" stroke="{edge}">{shapes}</g>'
    shapes = _MARKS.get(artist.get_marker(), "")
    if artist.get_linestyle() != "None":
        pattern = " ".join(f"{2 * dash:g}" for dash in _dashes(artist)) or "none"
        pen = f'stroke-width="{1.3 * artist.get_linewidth():.1f}" stroke-dasharray="{pattern}"'
        shapes += f'<path d="M0 6h28" {pen}/>'
    face = to_hex(artist.get_markerfacecolor())
    edge = to_hex(artist.get_color())
    return f'<g fill="{face}" stroke="{edge}">{shapes}</g>'

"""A table's LaTeX, sized for the text block of the standard article class."""

import re
from itertools import pairwise

from fertmodel.display.layout import (
    Cell,
    Column,
    fitted,
    lines_in,
    spans,
    width_of,
    with_minus,
)
from fertmodel.display.spelling import escaped, symbol

_PLAIN = 58, 36  # the characters and lines that a page holds at the normal size
# Sizes of type: the characters in a line, and the points to each.
_SMALLER = {"footnotesize": (75, 4.5), "scriptsize": (82, 4.15)}
_LINES = 46  # at either of those


def captioned(body: str, caption: str) -> str:
    """Under a caption, which works inside a float or outside one. A paper's own number is kept."""
    if not caption:
        return body
    heading = rf"\expandafter\def\csname @captype\endcsname{{table}}\caption{{{escaped(caption)}}}"
    if re.match(r"(Table|Figure) [A-Z]?\d", caption):
        heading = rf"\noindent{{\bfseries {escaped(caption)}}}"
    return f"\\par{{{heading}\\par}}\\nopagebreak\\smallskip\\noindent\n{body}"


def tabulars(columns: list[Column]) -> str:
    """One `tabular`. A larger table is set smaller, and then cut into several."""
    if width_of(columns, 999) <= _PLAIN[0] and sum(_heights(columns, 999)) <= _PLAIN[1]:
        return _tabular(columns, 999, range(len(columns[0].cells)), 5.0)
    cuts = {size: fitted(columns, room) for size, (room, _) in _SMALLER.items()}
    size = min(cuts, key=lambda each: len(cuts[each][0]))
    parts, widest = cuts[size]
    points = _SMALLER[size][1]
    pieces = (
        _tabular(part, widest, rows, points)
        for part in parts
        for rows in _pages(part, widest)
    )
    body = "\\par\\medskip\\noindent\n".join(pieces).rstrip()
    return f"{{\\{size}\\setlength{{\\tabcolsep}}{{3pt}}\\noindent\n{body}}}\n"


def _heights(columns: list[Column], widest: int) -> list[int]:
    by_column = []
    for column in columns:
        width = column.width(widest)
        by_column.append(
            [lines_in(c.text, width) + bool(c.under) for c in column.cells]
        )
    return [max(row) for row in zip(*by_column, strict=True)]


def _pages(columns: list[Column], widest: int) -> list[range]:
    """Runs of rows, about equal in height, that each fit a page."""
    heights = _heights(columns, widest)
    goal = sum(heights) / max(-(-sum(heights) // _LINES), 1)
    starts = [0]
    used = 0
    for row, height in enumerate(heights):
        if used >= goal:
            starts = [*starts, row]
            used = 0
        used += height
    return [
        range(a, b) for a, b in zip(starts, [*starts[1:], len(heights)], strict=True)
    ]


def _entry(cell: Cell, column: Column, widest: int, points: float, edge: str) -> str:
    """A cell's text, in a box if it takes several lines. `edge` is the box's aligned line."""
    is_number = column.kind == "number"
    text, under = (escaped(with_minus(x) if is_number else x) for x in cell[:2])
    width = column.width(widest)
    if not under and len(cell.text) <= width:
        return text
    lines = rf"\ragged{'left' if is_number else 'right'}\strut {text}"
    if under:
        lines += rf"\\{under}"
    capitals = sum(map(str.isupper, cell.text))  # these are wide
    spare = 3 + capitals // 2 if is_number else 0
    return rf"\parbox[{edge}]{{{points * width + spare:.0f}pt}}{{{lines}\strut}}"


def _upper_heads(columns: list[Column], level: int) -> str:
    """A line of headings that span columns, with a rule under each."""
    heads = []
    rules = ""
    first = 1
    for text, count in spans(columns, level):
        heads.append(rf"\multicolumn{{{count}}}{{c}}{{{escaped(text)}}}")
        if text:
            rules += rf"\cmidrule(lr){{{first}-{first + count - 1}}}"
        first += count
    return " & ".join(heads) + r" \\ " + rules


def _with_groups(columns: list[Column], row: int) -> list[Cell]:
    """A page's first row, which names again the groups that go on from the last page."""
    cells = [column.cells[row] for column in columns]
    for i, (column, following) in enumerate(pairwise(columns)):
        if following.kind == "label":
            cells[i] = next((c for c in column.cells[row::-1] if c.text), cells[i])
    return cells


def _tabular(columns: list[Column], widest: int, rows: range, points: float) -> str:
    def body(cell: Cell, column: Column) -> str:
        if column.heads[-1].lower() == "symbol":
            return symbol(cell.text)
        return _entry(cell, column, widest, points, "t")

    alignment = "".join("r" if column.kind == "number" else "l" for column in columns)
    lines = [rf"\begin{{tabular}}{{{alignment}}}", r"\toprule"]
    lines += [
        _upper_heads(columns, level) for level in range(len(columns[0].heads) - 1)
    ]
    heads = [_entry(Cell(c.heads[-1]), c, widest, points, "b") for c in columns]
    lines += [" & ".join(heads) + r" \\", r"\midrule"]
    for row in rows:
        cells = [column.cells[row] for column in columns]
        if row == rows[0]:
            cells = _with_groups(columns, row)
        lines.append(" & ".join(map(body, cells, columns)) + r" \\")
    return "\n".join([*lines, r"\bottomrule", r"\end{tabular}", ""])

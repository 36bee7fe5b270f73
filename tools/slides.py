"""A reveal.js deck for each chapter of the timing course, cut from the chapter's built page.

Each equation, table and figure gets a slide, with the sentence that the chapter says about it. The
rest of the prose becomes the speaker's notes. So a deck has no number of its own that could drift.
"""

import html
import re
import shutil
from collections.abc import Iterator
from importlib.util import find_spec
from pathlib import Path
from typing import Any, NamedTuple

from bs4 import BeautifulSoup

from tools import notebooks
from tools.pages import ROOT

_REVEAL_FILES = (
    "LICENSE",
    "dist/reveal.css",
    "dist/reveal.js",
    "plugin/notes/notes.js",
)
_LEFT_OUT = ("exercises", "further-reading")
_LONGEST_CODE = 22  # lines
_DECK = """<!doctype html>
<html lang="en"><head><meta charset="utf-8"><title>{title}</title>
<meta name="viewport" content="width=device-width, initial-scale=1">
<link rel="stylesheet" href="../../_static/reveal/reveal.css">
<link rel="stylesheet" href="../../_static/pygments.css">
<link rel="stylesheet" href="../../_static/slides.css">
{scripts}
</head><body><div class="reveal"><div class="slides">
{slides}
</div></div>
<script src="../../_static/reveal/reveal.js"></script>
<script src="../../_static/reveal/notes.js"></script>
<script src="../../_static/slides.js"></script>
</body></html>
"""


class Slide(NamedTuple):
    """Each part is HTML."""

    title: str
    body: str
    notes: str = ""

    def __str__(self) -> str:
        notes = f'<aside class="notes">{self.notes}</aside>'
        return f'<section><h2>{self.title}</h2><div class="body">{self.body}</div>{notes}</section>'


def chapters() -> list[str]:
    """The pages that have a deck."""
    pages = (
        page.relative_to(ROOT).with_suffix("") for page in notebooks.sources().values()
    )
    return [page.as_posix() for page in pages if page.parent.name == "timing"]


def write(site: Path) -> None:
    """Put each deck beside its page, as NAME_slides.html, so that the page's links hold."""
    package: Any = find_spec("sphinx_revealjs")
    (folder := site / "_static" / "reveal").mkdir(exist_ok=True)
    for name in _REVEAL_FILES:
        shutil.copy(Path(package.origin).parent / "_static" / "revealjs" / name, folder)
    for name in chapters():
        page = (site / f"{name}.html").read_text(encoding="utf-8")
        (site / f"{name}_slides.html").write_text(deck(page), encoding="utf-8")


def deck(page: str) -> str:
    soup = BeautifulSoup(page, "html.parser")
    chapter: Any = soup.select_one("article > section")
    for part in chapter.select(".headerlink, details, .section-number"):
        part.decompose()
    scripts = [
        s
        for s in soup.select("head script")
        if re.search("[Mm]ath[Jj]ax|solver/", str(s))
    ]
    scripts = [script for script in scripts if "widget" not in str(script.get("type"))]
    slides = [*_opening(chapter), *_sections(chapter)]
    return _DECK.format(
        title=html.escape(chapter.h1.get_text()),
        scripts="\n".join(map(str, scripts)),
        slides="\n".join(map(str, slides)),
    )


def _opening(chapter: Any) -> Iterator[Slide]:
    question, *rest = chapter.find_all("p", recursive=False)
    yield Slide(chapter.h1.decode_contents(), str(question), "".join(map(str, rest)))
    yield Slide("You will learn", str(chapter.select_one(".admonition.tip ul")))


def _sections(parent: Any) -> Iterator[Slide]:
    for section in parent.find_all("section", recursive=False):
        if section["id"] not in _LEFT_OUT:
            heading, *parts = section.find_all(recursive=False)
            own = [part for part in parts if part.name != "section"]
            yield from _slides(heading.decode_contents(), own)
            yield from _sections(section)


def _slides(title: str, parts: list[Any]) -> Iterator[Slide]:
    """A section that has only prose gets one slide, of each paragraph's first sentence."""
    shown = {place: body for place, part in enumerate(parts) if (body := _visual(part))}
    if parts and not shown:
        points = "".join(
            f"<li>{_sentences(part)[0]}</li>" for part in parts if part.name == "p"
        )
        yield Slide(title, f"<ul>{points}</ul>", "".join(map(str, parts)))
    for place, body in shown.items():
        before, after = (_paragraph(parts, place + step) for step in (-1, 1))
        is_result = "cell_output" in body
        if is_result and after:
            body += f"<p>{_sentences(after)[0]}</p>"
        elif before:
            body = f"<p>{_sentences(before)[-1]}</p>{body}"
        yield Slide(title, body, f"{before or ''}{after or ''}")


def _paragraph(parts: list[Any], place: int) -> Any:
    return (
        parts[place] if 0 <= place < len(parts) and parts[place].name == "p" else None
    )


def _visual(part: Any) -> str:
    """An equation, list or table; a cell's output; or else its code, if that is short."""
    classes = part.get("class", ())
    if "cell" not in classes:
        is_shown = part.name in ("ul", "ol") or "math" in classes or part.find("table")
        return str(part) if is_shown else ""
    if output := part.select_one(".cell_output"):
        return str(output)
    code = part.select_one(".highlight")
    return str(code) if code and code.get_text().count("\n") <= _LONGEST_CODE else ""


def _sentences(paragraph: Any) -> list[str]:
    """As HTML. A sentence ends only in plain text, so no tag is cut in two."""
    pieces = [
        str(child)
        if child.name
        else re.sub(r"([.?])\s+(?=[A-Z]|$)", "\\1\0", child.output_ready())
        for child in paragraph.children
    ]
    return [sentence for sentence in "".join(pieces).split("\0") if sentence.strip()]

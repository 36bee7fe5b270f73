"""Print the built book to one PDF with a bookmark for each page: `python -m tools.pdf [SITE]`."""

import io
import sys
from pathlib import Path
from typing import Any

from pypdf import PdfWriter

from tools.browser.chromium import chromium
from tools.pages import ROOT, page_names

NAME = "fertmodel.pdf"
_SHOW_LINKS = ".fm-pdf { display: revert; }\n"
_FOR_PAPER = """
    .bd-header, .bd-sidebar-primary, .bd-sidebar-secondary, .bd-header-article, .bd-footer-content,
    .prev-next-footer, #jb-print-docs-body, details.above-input, .copybtn, .toggle-button,
    .fm-explorer button, [data-scrolls]::before { display: none !important; }
    .fm-chart, .fm-explorer, div.math, tr { break-inside: avoid; }
    .bd-article h1 { display: block !important; }
    html { font-size: 14px; }
"""
_OPEN_SOLUTIONS = """
    document.querySelectorAll(".toggle-hidden").forEach(e => e.classList.remove("toggle-hidden"))
"""
_MARGINS = dict.fromkeys(("top", "bottom", "left", "right"), "16mm")


def write(browser: Any, site: Path, names: list[str]) -> Path:
    """Print these pages into the site, and make its links to the file visible."""
    book = PdfWriter()
    page = browser.new_page(color_scheme="light")
    for name in names:
        page.goto((site / f"{name}.html").resolve().as_uri())
        page.add_style_tag(content=_FOR_PAPER)
        page.evaluate("window.MathJax?.startup?.promise")
        page.evaluate(_OPEN_SOLUTIONS)
        title = page.title().rpartition(" — ")[0]
        book.append(
            io.BytesIO(page.pdf(format="A4", margin=_MARGINS)), outline_item=title
        )
    page.close()
    book.compress_identical_objects()
    book.write(site / NAME)
    style = site / "_static" / "book.css"
    style.write_text(
        style.read_text("utf-8").replace(_SHOW_LINKS, "") + _SHOW_LINKS, "utf-8"
    )
    return site / NAME


if __name__ == "__main__":
    built = Path(sys.argv[1]) if sys.argv[1:] else ROOT / "_build" / "html"
    with chromium() as launched:
        print(write(launched, built, page_names()))

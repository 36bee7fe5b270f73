"""The built book in a real browser with no network, and a chapter in a real JupyterLab."""

import json
import os
import re
import secrets
import shutil
import subprocess
import sys
import time
from importlib import import_module
from pathlib import Path

import nbformat
import pytest
from bs4 import BeautifulSoup
from jupyter_cache import get_cache
from myst_nb.core.read import read_myst_markdown_notebook
from playwright.sync_api import TimeoutError as BrowserTimeout
from playwright.sync_api import expect
from pypdf import PdfReader

from fertmodel import models
from fertmodel.replication.browse import anchor
from fertmodel.replication.exhibits import captions
from tools import build_book, interface, notebooks, pdf, references, slides

ADDRESS = "https://github.com/owner/name"
WITH_REFERENCES = [
    path
    for path in build_book.page_names()
    if build_book.ROOT / f"{path}.md" in references.pages().values()
]


@pytest.mark.parametrize("name", notebooks.sources())
def test_a_page_leads_to_its_notebook(site, name):
    page = site / notebooks.sources()[name].relative_to(build_book.ROOT).with_suffix(
        ".html"
    )
    download, colab, binder = sorted(
        re.findall(r'href="([^"]+\.ipynb)"', page.read_text("utf-8"))
    )
    assert ADDRESS in nbformat.read(page.parent / download, 4).cells[0].source
    assert binder.endswith(f"owner/name/main?urlpath=lab/tree/notebooks/{name}.ipynb")
    assert colab.endswith(f"/github/owner/name/blob/main/notebooks/{name}.ipynb")


def printed(cell):
    streams = "".join(output.get("text", "") for output in cell.outputs)
    return streams, [
        output.data["text/plain"] for output in cell.outputs if "data" in output
    ]


@pytest.mark.parametrize("path", WITH_REFERENCES)
def test_the_book_shows_the_outputs_that_nbval_expects(site, path):
    name = Path(path).name
    page = read_myst_markdown_notebook(
        references.pages()[name].read_text(encoding="utf-8")
    )
    built = (
        get_cache(str(site.parent / ".jupyter_cache"))
        .merge_match_into_notebook(page)[1]
        .cells
    )
    stored = nbformat.read(references.REFERENCES / f"{name}.ipynb", 4).cells
    for ours, theirs in zip(
        [c for c in built if c.cell_type == "code"], stored, strict=True
    ):
        if "nbval-ignore-output" not in theirs.metadata.get("tags", ()):
            assert printed(ours) == printed(theirs), theirs.source


TOO_WIDE = """() => [...document.querySelectorAll("article pre, .fm-table > div")]
    .filter(box => box.scrollWidth > box.clientWidth + 2).map(box => box.textContent.slice(0, 50))
"""
# Equations and tables that run past the screen, outside any box that says that it scrolls.
CUT_OFF = """() => [...document.querySelectorAll("article :is(div.math mjx-math, table)")]
    .filter(part => part.getBoundingClientRect().right > 392)
    .filter(part => !part.closest("[data-scrolls]"))
"""
LIGHT_FIGURES = """() => [...document.querySelectorAll(".fm-chart, .fm-explorer")]
    .filter(figure => !getComputedStyle(figure).filter.includes("invert")).length
"""


@pytest.mark.parametrize("path", build_book.page_names())
def test_a_page_works_offline_on_a_phone_and_a_desktop(browser, site, path):
    context = browser.new_context(offline=True, viewport={"width": 390, "height": 800})
    page, problems = context.new_page(), []
    page.on(
        "request",
        lambda r: (
            r.url.startswith(("file:", "data:", "blob:")) or problems.append(r.url)
        ),
    )
    page.on("requestfailed", lambda request: problems.append(request.url))
    page.on("pageerror", lambda error: problems.append(str(error)))
    page.on("console", lambda said: said.type != "error" or problems.append(said.text))
    page.goto((site / f"{path}.html").as_uri())
    expect(page.locator("article .math:not(:has(mjx-container))")).to_have_count(
        0, timeout=30_000
    )
    assert page.locator("mjx-merror").count() == 0
    assert page.locator("article img:not([alt]), article img[alt='']").count() == 0
    assert page.evaluate("document.documentElement.scrollWidth") <= 390

    source = (build_book.ROOT / f"{path}.md").read_text(encoding="utf-8")
    explorers = page.locator(".fm-explorer").all()
    assert explorers or "\nexplore(" not in source
    page.evaluate(
        "document.querySelectorAll('.toggle-hidden').forEach(e => e.className = '')"
    )
    page.evaluate(
        "document.querySelectorAll('article details').forEach(e => e.open = true)"
    )
    page.wait_for_function(f"!({CUT_OFF})().length", timeout=10_000)
    assert page.evaluate("document.documentElement.scrollWidth") <= 390
    for explorer in explorers:
        move_every_slider(explorer)
    page.evaluate("document.documentElement.dataset.theme = 'dark'")
    assert page.evaluate(LIGHT_FIGURES) == 0
    page.set_viewport_size({"width": 1366, "height": 800})
    assert page.evaluate(TOO_WIDE) == []
    context.close()
    assert problems == []


@pytest.mark.parametrize(
    ("query", "path"),
    [
        ("Table 11", "book/reference/readings/timing"),
        ("Table B9", "book/reference/readings/careers"),
        ("Table 2.7", "book/reference/readings/mobility"),
    ],
)
def test_a_search_for_an_exhibit_leads_to_it(browser, site, query, path):
    page = browser.new_page()
    page.goto(f"{(site / 'search.html').as_uri()}?q={query}")
    first = page.locator("ul.search li a").first
    assert f"{path}.html#{anchor(query)}" in first.get_attribute("href")
    first.click()
    expect(page.locator(f"#{anchor(query)} table").first).to_be_visible()
    page.close()


@pytest.mark.parametrize(
    "path", [f"book/reference/readings/{m}" for m in models.PAPERS]
)
def test_every_exhibit_is_on_its_models_page(site, path):
    page = BeautifulSoup((site / f"{path}.html").read_bytes(), "html.parser")
    for name, title in captions(Path(path).name)["title"].items():
        assert title in page.find(id=anchor(name)).parent.get_text(), name


def test_the_reference_describes_every_public_name(site):
    page = BeautifulSoup((site / "book/reference/api.html").read_bytes(), "html.parser")
    described = {term.get("id") for term in page.find_all("dt")}
    for package in map(import_module, interface.PACKAGES):
        alike = (
            {"Params", "estimate"} if package.__name__ in interface.MODELS else set()
        )
        for name in set(package.__all__) - alike:  # those two are shown for one model
            assert f"{package.__name__}.{name}" in described


def test_a_term_is_linked_to_the_glossary_once(site):
    page = (site / "book/timing/moments.html").read_text(encoding="utf-8")
    for term in ("moment", "hazard", "quartile"):
        assert page.count(f'glossary.html#term-{term}"') == 1


@pytest.mark.parametrize("path", slides.chapters())
def test_a_deck_has_its_chapters_results(site, path):
    page, deck = (
        BeautifulSoup((site / f"{path}{end}.html").read_bytes(), "html.parser")
        for end in ("", "_slides")
    )
    for part in page.select("#exercises, article > section > div.cell"):
        part.decompose()
    outputs = [
        [each.get_text() for each in soup.select(".cell_output")]
        for soup in (page, deck)
    ]
    assert outputs[0] == outputs[1] != []
    assert page.select_one(f'a[href$="{Path(path).name}_slides.html"]')


def test_a_deck_works_offline_and_nothing_runs_off_a_slide(browser, site):
    page, problems = browser.new_context(offline=True).new_page(), []
    page.on("pageerror", lambda error: problems.append(str(error)))
    page.on("requestfailed", lambda request: problems.append(request.url))
    page.goto((site / "book/timing/model_slides.html").as_uri())
    page.wait_for_function(
        "Reveal.isReady() && document.querySelector('mjx-container')"
    )
    for _ in range(page.evaluate("Reveal.getTotalSlides()")):
        box = page.locator("section.present .body").bounding_box()
        assert box["y"] + box["height"] <= page.viewport_size["height"]
        page.evaluate("Reveal.next()")
    assert problems == []
    page.context.close()


@pytest.mark.slow
def test_the_pdf_has_each_page_under_a_bookmark(browser, site, tmp_path):
    shutil.copytree(site / "_static", tmp_path / "_static")
    names = ["book/timing/effort", "book/reference/glossary"]
    for name in names:
        (tmp_path / name).parent.mkdir(parents=True)
        shutil.copy(site / f"{name}.html", tmp_path / f"{name}.html")
    book = PdfReader(pdf.write(browser, tmp_path, names))
    assert [mark.title.split()[-1] for mark in book.outline] == ["effort", "Glossary"]
    text = " ".join(each.extract_text() for each in book.pages)
    assert "natural unit" in text  # of a folded solution
    assert "lambda" not in text.replace("lambda ", "")  # no equation is left as LaTeX


def move_every_slider(explorer):
    def figure():
        return explorer.locator(".fm-moves").evaluate_all(
            "all => all.map(p => p.getAttribute('d'))"
        )

    if explorer.get_attribute("data-live-explorer"):
        expect(explorer).to_have_attribute("data-ready", "")
        # The browser now draws it, not Python.
        explorer.get_by_role("button", name="Reset").click()
    start = figure()
    for slider in explorer.locator("input").all():
        seen = []
        for key in ("Home", "End"):
            slider.press(key)
            seen.append(figure())
        assert seen[0] != seen[1]
        explorer.get_by_role("button", name="Reset").click()
        assert figure() == start


@pytest.fixture
def lab(tmp_path):
    """A JupyterLab with no settings of its own, on a copy of one chapter."""
    env = os.environ | {
        f"JUPYTER{name}_DIR": str(tmp_path / name.lower())
        for name in ("_CONFIG", "_RUNTIME", "_DATA", "LAB_SETTINGS", "LAB_WORKSPACES")
    }
    shutil.copy(notebooks.FOLDER / "counterfactuals.ipynb", tmp_path)
    token = secrets.token_hex()
    command = [
        sys.executable,
        "-m",
        "jupyterlab",
        "--no-browser",
        "--allow-root",
        "--ip=127.0.0.1",
        "--port=0",
        "--expose-app-in-browser",
        f"--IdentityProvider.token={token}",
        "--LabApp.news_url=None",
        "--LabApp.extension_manager=readonly",
        "--LabApp.check_for_updates_class=jupyterlab.NeverCheckForUpdate",
    ]
    with subprocess.Popen(command, cwd=tmp_path, env=env) as server:
        try:
            deadline = time.monotonic() + 120
            while not list(tmp_path.glob("_runtime/jpserver-*-open.html")):
                assert server.poll() is None and time.monotonic() < deadline, (
                    "JupyterLab did not start"
                )
                time.sleep(0.2)
            about = json.loads(
                next(tmp_path.glob("_runtime/jpserver-*.json")).read_bytes()
            )
            yield f"{about['url']}lab/tree/counterfactuals.ipynb?token={token}"
        finally:
            server.terminate()


KERNEL_READY = """() => {
    const kernel = window.jupyterapp?.shell.currentWidget?.sessionContext?.session?.kernel;
    return kernel?.connectionStatus === "connected" && kernel.status === "idle";
}"""


def run_chapter(page, address):
    """Run all cells, and return the live explorer's readout."""
    page.goto(address)
    page.locator(".jp-Notebook .jp-CodeCell").first.wait_for()
    page.wait_for_function(KERNEL_READY)
    page.evaluate("void jupyterapp.commands.execute('notebook:run-all-cells')")
    readout = page.locator(".widget-html [role=status]")
    readout.wait_for()
    return readout


@pytest.mark.slow
def test_a_chapter_opens_as_a_notebook_and_its_slider_solves_the_model(browser, lab):
    page = browser.new_page(viewport={"width": 1300, "height": 9000})
    page.set_default_timeout(75_000)
    page.on("dialog", lambda dialog: dialog.accept())  # leaving an unsaved notebook
    try:
        readout = run_chapter(page, lab)
    # A new kernel may miss its first connection; a reader would reload.
    except BrowserTimeout:
        readout = run_chapter(page, lab)
    before = readout.inner_text()
    assert "Degrees, all women" in before
    answer = page.get_by_text("The raw gap is the attendance").last
    expect(answer).to_be_hidden()
    page.locator("summary", has_text="Solution").first.click()
    expect(answer).to_be_visible()
    page.locator(".widget-slider .noUi-handle").first.press("Home")
    expect(readout).not_to_have_text(before, use_inner_text=True, timeout=60_000)
    page.get_by_role("button", name="Reset", exact=True).click()
    expect(readout).to_have_text(before, use_inner_text=True, timeout=60_000)

"""The book's Sphinx extension: buttons to each page's notebook and slides, the solver, citations.

The theme's own buttons would open a page's MyST source, which neither Colab nor Binder can run.
"""

import os
import subprocess
import sys
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from sphinx.errors import ExtensionError
from sphinxcontrib.bibtex.plugin import register_plugin
from sphinxcontrib.bibtex.style.referencing import BracketStyle
from sphinxcontrib.bibtex.style.referencing.author_year import AuthorYearReferenceStyle

from tools import notebooks, slides
from tools.pages import ROOT, install_address, repository


@dataclass
class RoundBrackets(AuthorYearReferenceStyle):
    bracket_textual: BracketStyle = field(
        default_factory=lambda: BracketStyle("(", ")")
    )
    bracket_parenthetical: BracketStyle = field(
        default_factory=lambda: BracketStyle("(", ")")
    )


def launch_links(address: str, name: str) -> dict[str, str]:
    """Where each service opens a notebook of the repository at this GitHub address."""
    project = address.removeprefix("https://github.com/")
    file = f"notebooks/{name}.ipynb"
    return {
        "Binder": f"https://mybinder.org/v2/gh/{project}/main?urlpath=lab/tree/{file}",
        "Colab": f"https://colab.research.google.com/github/{project}/blob/main/{file}",
    }


def _link(text: str, url: str, icon: str, tooltip: str) -> dict[str, str]:
    label = f"{text.strip('.').lower()}-button"
    return dict(
        type="link", text=text, url=url, icon=icon, tooltip=tooltip, label=label
    )


def _add_buttons(app: Any, page: str, _template: str, context: Any, _tree: Any) -> None:
    buttons = context["header_buttons"]
    address = app.config.repository
    name = Path(page).name
    if address:
        buttons.insert(0, _link("", address, "fab fa-github", "Source repository"))
    if notebooks.sources().get(name) != ROOT / f"{page}.md":
        return
    file = context["pathto"](f"notebooks/{name}.ipynb", 1)
    downloads = next(group for group in buttons if group["label"] == "download-buttons")
    downloads["buttons"].insert(
        0, _link(".ipynb", file, "fas fa-code", "Download the notebook")
    )
    if page in slides.chapters():
        deck = context["pathto"](f"{page}_slides.html", 1)
        downloads["buttons"].insert(
            1, _link("Slides", deck, "fas fa-display", "Open the slides")
        )
    if address:
        links = launch_links(address, name).items()
        services = [
            _link(text, url, "fas fa-play", f"Open in {text}") for text, url in links
        ]
        group = dict(type="group", tooltip="Run this page", icon="fas fa-rocket")
        buttons.insert(0, group | {"buttons": services, "label": "launch-buttons"})


def _leave_unrun(_app: Any, config: Any) -> None:
    """`tools.build_book` names the pages whose code a quick build does not run."""
    names = os.getenv("FERTMODEL_NOT_RUN", "").split()
    config.nb_execution_excludepatterns = [f"{name}.md" for name in names]


def _build_solver(app: Any) -> None:
    """Generate it beside Sphinx's own work. If that fails, so does the book."""
    folder = Path(app.outdir) / "_static" / "solver"
    command = [sys.executable, "-m", "tools.browser", str(folder)]
    building = subprocess.Popen(command, cwd=ROOT)

    def wait(*_: Any) -> None:
        if building.wait():
            raise ExtensionError("the browser's solver could not be built")

    app.connect("build-finished", wait)


def _add_solver(app: Any, _page: str, _template: str, context: Any, _tree: Any) -> None:
    """Only the pages that use the browser's solver load it."""
    body = context.get("body", "")
    uses = {
        "designer": 'id="fm-designer"' in body,
        "explorers": "data-live-explorer=" in body,
    }
    scripts = [name for name, is_used in uses.items() if is_used]
    for name in ["solver", *scripts] if scripts else []:
        app.add_js_file(f"solver/{name}.js", loading_method="defer")
    if uses["designer"]:
        app.add_css_file("solver/designer.css")


def _drop_thebe(
    _app: Any, _page: str, _template: str, context: Any, _tree: Any
) -> None:
    """The book has no use for it, and Jupyter Book declares it twice, which is an error."""

    def is_thebe(script: Any) -> bool:
        return "thebe" in f"{script.filename}{script.attributes.get('body')}".lower()

    scripts = context["script_files"]
    scripts[:] = [script for script in scripts if not is_thebe(script)]


def _write_notebooks_and_slides(app: Any, error: Exception | None) -> None:
    if error is None and app.builder.format == "html":
        notebooks.write(Path(app.outdir) / "notebooks", install_address(), alone=True)
        slides.write(Path(app.outdir))


def setup(app: Any) -> dict[str, bool]:
    os.environ["FERTMODEL_QUIET"] = "1"  # the notice of compilation belongs on no page
    register_plugin("sphinxcontrib.bibtex.style.referencing", "round", RoundBrackets)
    app.add_config_value("repository", repository() or "", "html")
    app.connect("html-page-context", _add_buttons, priority=600)
    app.connect("config-inited", _leave_unrun)
    app.connect("builder-inited", _build_solver)
    app.connect("html-page-context", _add_solver)
    app.connect("html-page-context", _drop_thebe, priority=900)
    app.connect("build-finished", _write_notebooks_and_slides)
    return {"parallel_read_safe": True, "parallel_write_safe": True}

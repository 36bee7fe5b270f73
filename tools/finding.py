"""A Sphinx extension that helps a reader find things: terms in the glossary, and exhibits."""

import re
from functools import cache
from typing import Any

from docutils import nodes
from sphinx import addnodes

from fertmodel.models import PAPERS
from fertmodel.replication.browse import anchor
from fertmodel.replication.exhibits import captions
from fertmodel.replication.verdicts import rules
from tools.pages import ROOT

_LINKED = ("book/index", "book/timing/", "book/companions/")
# These are everyday words too, so they are linked only where they have the glossary's meaning.
_ONLY_IN = {
    "ability": "book/timing/",
    "control": "book/timing/",
    "by 18": "book/timing/",
}
_OTHER_USES = {
    "loss": r"(?<=[Tt]he )",
    "reading": r"(?<=\b[Aa] )",
    "target": r"(?<=\b[Aa] )",
}


@cache
def terms() -> list[str]:
    """The glossary's, with the longest first, so that a phrase is linked before a word in it."""
    text = (ROOT / "book/reference/glossary.md").read_text(encoding="utf-8")
    return sorted(re.findall(r"^(\S.*)\n  ", text, re.MULTILINE), key=len, reverse=True)


def _link_terms(app: Any, tree: nodes.document) -> None:
    """Link each term to the glossary, where a page's prose first uses it."""
    page = app.env.docname
    if not page.startswith(_LINKED):
        return
    for term in terms():
        if page.startswith(_ONLY_IN.get(term, "")):
            before = _OTHER_USES.get(term, r"(?<![\w-])")
            _link_first(
                tree, term, re.compile(rf"{before}{re.escape(term)}s?(?![\w-])", re.I)
            )


def _link_first(tree: nodes.document, term: str, pattern: re.Pattern[str]) -> None:
    for text in tree.findall(nodes.Text):
        if _is_prose(text) and (found := pattern.search(text)):
            words = nodes.inline("", found[0], classes=["fm-term"])
            link = addnodes.pending_xref(
                "",
                words,
                refdomain="std",
                reftype="term",
                reftarget=term,
                refexplicit=True,
            )
            before = nodes.Text(text[: found.start()])
            after = nodes.Text(text[found.end() :])
            text.parent.replace(text, [before, link, after])
            return


def _is_prose(text: nodes.Text) -> bool:
    parent = text.parent
    while isinstance(parent, nodes.emphasis | nodes.strong):
        parent = parent.parent
    return isinstance(parent, nodes.paragraph)


def _index_exhibits(app: Any, tree: nodes.document) -> None:
    """Sphinx's search drops numbers from a query, but it matches an index entry as a whole."""
    page = app.env.docname
    folder, _, model = page.rpartition("/")
    if folder.endswith("readings") and model in PAPERS:
        names = dict.fromkeys([*captions(model).index, *rules(model)])
        entries = [("single", name, anchor(name), "main", None) for name in names]
        tree.append(addnodes.index(entries=entries))


def setup(app: Any) -> dict[str, bool]:
    app.connect("doctree-read", _link_terms)
    app.connect("doctree-read", _index_exhibits, priority=900)
    return {"parallel_read_safe": True, "parallel_write_safe": True}

"""A real browser, and the built book."""

import os
import subprocess
import sys

import pytest
from filelock import FileLock
from playwright.sync_api import expect

from tools import build_book
from tools.browser.chromium import chromium, installed

expect.set_options(timeout=30_000)  # the other worker may keep a slow machine busy

ADDRESS = "https://github.com/owner/name"
# `make test` builds every page but runs the code of these alone. `make slow` runs them all.
SAMPLE = [
    "book/index",
    "book/timing/effort",
    "book/timing/model",
    "book/companions/mobility",
    "book/reference/readings/mobility",
]


def needs_the_whole_book(item):
    """Whether a test's argument `path` names a page whose code the sample does not run."""
    path = getattr(item, "callspec", None) and item.callspec.params.get("path")
    if not path or "site" not in item.fixturenames or path in SAMPLE:
        return False
    return "{code-cell}" in (build_book.ROOT / f"{path}.md").read_text(encoding="utf-8")


def pytest_itemcollected(item):
    if needs_the_whole_book(item):
        item.add_marker(pytest.mark.slow)


@pytest.fixture(scope="module")
def browser():
    if not installed():
        stop = pytest.fail if os.getenv("FERTMODEL_REQUIRE_BROWSER") else pytest.skip
        stop("no Chromium on the path")
    with chromium() as launched:
        yield launched


@pytest.fixture(scope="session")
def site(request):
    """Built as if published, under an address that only tests use. One worker builds at a time."""
    is_whole = any(map(needs_the_whole_book, request.session.items))
    folder = build_book.ROOT / "_build" / ("test" if is_whole else "sample")
    command = [
        sys.executable,
        "-m",
        "tools.build_book",
        folder,
        *([] if is_whole else SAMPLE),
    ]
    env = os.environ | {"FERTMODEL_REPOSITORY": ADDRESS}
    folder.mkdir(parents=True, exist_ok=True)
    with FileLock(folder / ".lock"):
        subprocess.run(command, cwd=build_book.ROOT, env=env, check=True)
    return folder / "_build" / "html"

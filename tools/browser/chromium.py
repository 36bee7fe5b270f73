"""The machine's own Chromium, for tests, benchmarks and printing."""

import shutil
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

from playwright.sync_api import sync_playwright

_FLAGS = [
    "--disable-gpu",
    "--disable-background-networking",
    "--disable-component-update",
]


def installed() -> str | None:
    names = ("chromium", "chromium-browser", "google-chrome")
    return next(filter(None, map(shutil.which, names)), None)


@contextmanager
def chromium() -> Iterator[Any]:
    if not installed():
        raise SystemExit("this needs Chromium or Google Chrome on the path")
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=installed(), args=_FLAGS)

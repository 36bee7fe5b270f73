import os
from pathlib import Path

import pytest

# Whichever test compiles a kernel prints the same as the rest.
os.environ["FERTMODEL_QUIET"] = "1"
os.environ["OPENBLAS_NUM_THREADS"] = "1"  # the tests already keep every core busy

OUTSIDE = Path(
    os.getenv("FERTMODEL_TEST_DATA") or Path(__file__).resolve().parents[2] / "shared"
)


@pytest.fixture(scope="session")
def outside():
    """Find a third-party file that the project may not redistribute, or skip the test."""

    def find(relative):
        if not (OUTSIDE / relative).exists():
            pytest.skip(
                f"{relative} is not redistributed; set FERTMODEL_TEST_DATA to its folder"
            )
        return OUTSIDE / relative

    return find


def pytest_collectstart(collector):
    """nbval compares text. Tables, figures and explorers all put their numbers in it."""
    if hasattr(collector, "skip_compare"):
        collector.skip_compare += (
            "text/html",
            "text/latex",
            "text/markdown",
            "application/vnd.jupyter.widget-view+json",
        )


def pytest_addoption(parser):
    said = "check the chapters' outputs in the built book, and not by running them again in nbval"
    parser.addoption("--chapters-from-book", action="store_true", help=said)


def pytest_ignore_collect(collection_path, config):
    chapter = collection_path.suffix == ".ipynb" and not collection_path.stem.endswith(
        "_solved"
    )
    return (chapter and config.getoption("--chapters-from-book")) or None

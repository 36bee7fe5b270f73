"""Build the HTML book with warnings as errors: `python -m tools.build_book [FOLDER [PAGE ...]]`.

If pages are named, as `book/timing/egm` is, only their code is run.
"""

import hashlib
import os
import shutil
import subprocess
import sys
from collections.abc import Sequence
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from typing import Any

from jupyter_cache import get_cache
from jupyter_cache.base import CacheBundleIn
from jupyter_cache.executors.utils import single_nb_execution
from loky import cpu_count
from myst_nb.core.read import read_myst_markdown_notebook

from tools.pages import ROOT, page_names


def fingerprint(root: Path = ROOT) -> str:
    """A digest of all that a chapter's numbers depend on, besides its own cells."""
    digest = hashlib.sha256()
    files = [
        *root.glob("fertmodel/**/*"),
        *root.glob("data/**/*"),
        root / "constraints.txt",
    ]
    files.append(root / "tools/browser/explorers.py")
    for file in sorted(files):
        if file.is_file() and "__pycache__" not in file.parts:
            digest.update(
                file.relative_to(root).as_posix().encode() + file.read_bytes()
            )
    return digest.hexdigest()


def clear_if_stale(build: Path, current: str) -> None:
    """Jupyter Book's cache sees only the cells, so drop it when the package or its data change."""
    stamp = build / "fingerprint"
    if build.exists() and not (
        stamp.exists() and stamp.read_text(encoding="utf-8") == current
    ):
        shutil.rmtree(build)
    build.mkdir(parents=True, exist_ok=True)
    stamp.write_text(current, encoding="utf-8")


def execute_pages(cache_folder: Path, names: Sequence[str]) -> None:
    """Fill Jupyter Book's cache on several cores. By itself it runs one page at a time."""
    cache = get_cache(str(cache_folder))
    waiting = {}
    for name in names:
        page = ROOT / f"{name}.md"
        if "{code-cell}" in (text := page.read_text(encoding="utf-8")):
            notebook = read_myst_markdown_notebook(text)
            try:
                cache.match_cache_notebook(notebook)
            except KeyError:
                waiting[page] = notebook
    with ThreadPoolExecutor(min(cpu_count(), 4)) as pool:
        for page, result in zip(
            waiting, pool.map(_execute, waiting, waiting.values()), strict=True
        ):
            print(f"{page.relative_to(ROOT)}: {result.time:.0f} s", flush=True)
            # Otherwise Jupyter Book runs it again, and reports the error.
            if not result.err:
                bundle = CacheBundleIn(
                    result.nb, str(page), data={"execution_seconds": result.time}
                )
                cache.cache_notebook_bundle(
                    bundle, check_validity=False, overwrite=True
                )


def _execute(page: Path, notebook: Any) -> Any:
    return single_nb_execution(
        notebook, str(page.parent), timeout=600, allow_errors=False
    )


def build(output: Path = ROOT, only: Sequence[str] = ()) -> int:
    """Build into `output/_build/html`, and return the exit status."""
    folder = output / "_build"
    clear_if_stale(folder, fingerprint())
    command = [
        sys.executable,
        "-c",
        "from jupyter_book.cli.main import main; main()",
        "build",
        str(ROOT),
        "--path-output",
        str(output),
        "-W",
        "--keep-going",
    ]
    os.environ.update(FERTMODEL_QUIET="1", OPENBLAS_NUM_THREADS="1")
    os.environ["PYTHONSTARTUP"] = str(ROOT / "tools/browser/startup.py")
    os.environ["PYTHONPATH"] = os.pathsep.join(
        filter(None, [str(ROOT), os.getenv("PYTHONPATH")])
    )
    to_run = only or page_names()
    os.environ["FERTMODEL_NOT_RUN"] = " ".join(
        n for n in page_names() if n not in to_run
    )
    execute_pages(folder / ".jupyter_cache", to_run)
    status = subprocess.run(command).returncode
    if status:  # Sphinx would not read a page with warnings again, and the next build would pass
        shutil.rmtree(folder / ".doctrees", ignore_errors=True)
    return status


if __name__ == "__main__":
    sys.exit(build(Path(sys.argv[1]).resolve() if sys.argv[1:] else ROOT, sys.argv[2:]))

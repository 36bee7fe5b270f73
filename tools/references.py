"""Store each chapter's code and printed output for nbval: `python -m tools.references [NAME ...]`.

Run it only after a deliberate change, and read the diff: it shows which numbers moved.
"""

import os
import sys
import tempfile
import time
from pathlib import Path
from typing import Any

import jupytext
import nbformat
from nbclient import NotebookClient

ROOT = Path(__file__).resolve().parent.parent
REFERENCES = ROOT / "tests" / "notebooks"


def pages() -> dict[str, Path]:
    """The chapters and the assignments' solutions, by name."""
    folders = ("book", "book/timing", "book/companions", "book/assignments/solutions")
    found = [path for folder in folders for path in sorted(ROOT.glob(f"{folder}/*.md"))]
    return {
        path.stem: path
        for path in found
        if "{code-cell}" in path.read_text(encoding="utf-8")
    }


def code_cells(page: Path) -> list[Any]:
    """Each code cell, solutions included."""
    return [cell for cell in jupytext.read(page).cells if cell.cell_type == "code"]


def executed(page: Path) -> Any:
    """The page's code cells with their text output. nbval compares nothing else."""
    cells = [
        nbformat.v4.new_code_cell(
            cell.source, id=f"cell-{i}", metadata=_for_nbval(cell)
        )
        for i, cell in enumerate(code_cells(page))
    ]
    notebook = nbformat.v4.new_notebook(cells=cells)
    with tempfile.TemporaryDirectory() as scratch:
        NotebookClient(
            notebook,
            kernel_name="python3",
            record_timing=False,
            store_widget_state=False,
            coalesce_streams=True,
            resources={"metadata": {"path": scratch}},
        ).execute(env=os.environ | {"FERTMODEL_QUIET": "1"})
    for output in (output for cell in notebook.cells for output in cell.outputs):
        if output.get("name") == "stderr":
            sys.exit(
                f"{page.name} writes to stderr, which fails the book's build:\n{output.text}"
            )
        if "data" in output:
            output.data = {"text/plain": output.data["text/plain"]}
            output.metadata = {}
    notebook.metadata = {}
    return nbformat.from_dict(notebook)


def _for_nbval(cell: Any) -> dict[str, list[str]]:
    tags = [tag for tag in cell.metadata.get("tags", ()) if tag.startswith("nbval")]
    return {"tags": tags} if tags else {}


def main(names: list[str]) -> None:
    known = pages()
    if wrong := set(names) - set(known):
        sys.exit(f"no page {min(wrong)!r}; choose from {', '.join(known)}")
    for name in names or known:
        began = time.perf_counter()
        nbformat.write(executed(known[name]), REFERENCES / f"{name}.ipynb")
        print(f"{name}: {time.perf_counter() - began:.0f} s")


if __name__ == "__main__":
    main(sys.argv[1:])

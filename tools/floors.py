"""Try the package as Colab would, at our oldest libraries. `make floors` gives it that environment.

A chapter's notebook installs the package from a git address, and runs. Then the quick tests do.
"""

import os
import shutil
import subprocess
import sys
import tempfile
from pathlib import Path

import nbformat
from nbclient import NotebookClient

# tools.pages needs the package, not yet installed.
ROOT = Path(__file__).resolve().parent.parent
CHAPTER = "counterfactuals"
QUICK = [
    "tests/display",
    "tests/numerics",
    "tests/estimation/test_forms.py",
    "tests/survey/test_shipped.py",
    "tests/test_cli.py",
    "tests/test_sheets.py",
]


def output_of(*command: str | Path) -> str:
    return subprocess.run(command, check=True, stdout=subprocess.PIPE, text=True).stdout


def installed() -> set[str]:
    return set(output_of(sys.executable, "-I", "-m", "pip", "freeze").splitlines())


def repository_of_the_working_tree(folder: Path) -> str:
    for name in ("fertmodel", "data", "notebooks"):
        shutil.copytree(
            ROOT / name, folder / name, ignore=shutil.ignore_patterns("__pycache__")
        )
    for name in ("pyproject.toml", "README.md", "LICENSE"):
        shutil.copy(ROOT / name, folder)
    settings = (
        "user.name=test",
        "user.email=",
        "commit.gpgsign=false",
        "init.defaultBranch=main",
    )
    git = [
        "git",
        "-C",
        str(folder),
        *(word for each in settings for word in ("-c", each)),
    ]
    for step in (["init"], ["add", "."], ["commit", "-m", "The working tree"]):
        output_of(*git, *step)
    return folder.as_uri()


def run_chapter(address: str, folder: Path) -> None:
    notebook = nbformat.read(ROOT / "notebooks" / f"{CHAPTER}.ipynb", 4)
    first = notebook.cells[0]
    first.source = first.source.replace(
        "\nfound =", f"\naddress = {address!r}\nfound ="
    )
    NotebookClient(notebook, resources={"metadata": {"path": folder}}).execute()
    if not any("fm-explorer" in str(cell.get("outputs")) for cell in notebook.cells):
        sys.exit("the chapter shows no explorer")


def main() -> int:
    output_of(sys.executable, "-I", "-m", "pip", "uninstall", "-qqy", "fertmodel")
    before = installed()
    os.environ.pop("PYTHONPATH", None)
    with tempfile.TemporaryDirectory() as source, tempfile.TemporaryDirectory() as work:
        run_chapter(repository_of_the_working_tree(Path(source)), Path(work))
    after = installed()
    if changed := before - after:
        sys.exit(f"installing the package changed {', '.join(sorted(changed))}")
    print(
        "The notebook ran, and added only",
        *sorted(x.split()[0] for x in after - before),
    )
    pytest = [sys.executable, "-P", "-m", "pytest", "-q", "--disable-warnings"]
    installed_copy = ["-o", "pythonpath=", "-o", "addopts=--import-mode=importlib"]
    return subprocess.run([*pytest, *installed_copy, *QUICK]).returncode


if __name__ == "__main__":
    sys.exit(main())

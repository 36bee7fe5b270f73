"""Turn each page with code into a plain notebook: `python -m tools.notebooks`.

The pages are MyST, which only the book can show. A notebook gets ordinary Markdown, and each
solution becomes a folded cell that she can run.
"""

import re
from functools import cache
from pathlib import Path
from typing import Any

import jupytext
import nbformat
from pybtex.database import parse_file

from fertmodel.assignments import handouts
from tools.pages import ROOT, install_address, is_github, page_names

FOLDER = ROOT / "notebooks"
_KERNEL = {"display_name": "Python 3", "language": "python", "name": "python3"}
_DIRECTIVE = re.compile(
    r"^```\{([\w-]+)\} ?([^\n]*)\n(?::[^\n]*\n)*(.*?)^```$", re.M | re.S
)
_SOLUTION = re.compile(
    r"```\{solution-start\}.*?```(.*?)```\{solution-end\}\n```", re.S
)
_CODE = re.compile(
    r"```\{code-cell\} ipython3\n(?::tags:[^\n]*\n\n)?(.*?)^```$", re.M | re.S
)
_INSTALL = r"""# This installs fertmodel if it is missing, as on Colab. Elsewhere it does nothing.
import importlib.util, re, subprocess, sys

address = "{}"
found = importlib.util.find_spec("fertmodel")
if not (found and found.origin):
    address = address or input("The address of the course's git repository: ").strip()
    address = re.sub(r"^[\w.-]+@([\w.-]+):/?", r"https://\1/", address)  # needs no SSH key
    command = [sys.executable, "-m", "pip", "install", f"git+{{address}}"]
    pip = subprocess.run(command, stdout=subprocess.PIPE, stderr=subprocess.STDOUT)
    if pip.returncode:
        said = pip.stdout.decode(errors="replace")[-2000:]
        raise RuntimeError(f"fertmodel was not installed. This is what pip said:\n{{said}}")
    importlib.invalidate_caches()"""
SOLUTION = "# @title Solution"  # the first line of a solution's cell, which Colab shows as its name


@cache
def sources() -> dict[str, Path]:
    """The chapters and assignments, by the name of their notebook."""
    paths = (ROOT / f"{name}.md" for name in page_names() if name.count("/") == 2)
    return {
        path.stem: path
        for path in paths
        if path.parent.name != "reference"
        and "{code-cell}" in path.read_text(encoding="utf-8")
    }


def notebook(page: Path, address: str | None, alone: bool = False) -> str:
    """A page's notebook as JSON. Its first cell installs the package from a git `address`.

    One that is downloaded `alone` cannot link to the notebooks that would be beside it.
    """
    text = _SOLUTION.sub(_folded, page.read_text(encoding="utf-8"))
    cells = jupytext.reads(_linked(_plain(text), page, address, alone), "myst").cells
    cells.insert(0, nbformat.v4.new_code_cell(_INSTALL.format(address or "")))
    for number, cell in enumerate(cells):
        is_solution = cell.source.startswith(SOLUTION)
        is_hidden = {"hide-input", "hide-cell"} & set(cell.metadata.get("tags", ()))
        cell.id = f"cell-{number}"
        cell.metadata = {}
        if number == 0 or is_hidden or is_solution:
            cell.metadata["jupyter"] = {"source_hidden": True}
        if is_solution:
            cell.metadata["cellView"] = "form"
    return (
        nbformat.writes(
            nbformat.v4.new_notebook(cells=cells, metadata={"kernelspec": _KERNEL})
        )
        + "\n"
    )


def _folded(solution: re.Match[str]) -> str:
    """A cell for her own attempt, and then the solution's code and words, which she must open."""
    parts = ["```{code-cell} ipython3\n# Your attempt\n```"]
    for place, part in enumerate(_CODE.split(solution[1])):
        if place % 2:
            parts.append(f"```{{code-cell}} ipython3\n{SOLUTION}\n{part}```")
        elif part.strip():
            parts.append(
                f"<details><summary>Solution</summary>\n\n{part.strip()}\n\n</details>"
            )
    return "\n\n".join(parts) + "\n\n+++"


def _linked(text: str, page: Path, address: str | None, alone: bool) -> str:
    """Point each link to another page at something that she can open, or leave only its words."""

    def link(found: re.Match[str]) -> str:
        target = (page.parent / found[2]).resolve()
        if has_notebook := target == sources().get(target.stem):
            target = FOLDER / f"{target.stem}.ipynb"
        if address and is_github(address):
            return f"[{found[1]}]({address}/blob/main/{target.relative_to(ROOT).as_posix()})"
        return (
            f"[{found[1]}]({target.name})" if has_notebook and not alone else found[1]
        )

    return re.sub(r"\[([^][]*)\]\(([\w/.]+\.md)(?:#[\w-]+)?\)", link, text)


def _plain(text: str) -> str:
    """MyST's directives and roles as Markdown that Jupyter and Colab both show."""
    numbers = {label: n + 1 for n, label in enumerate(_equations(text))}
    exercises = iter(range(1, 100))
    cited = []

    def directive(found: re.Match[str]) -> str:
        kind = found[1]
        title = found[2]
        body = found[3].strip()
        if kind == "exercise":
            return f"### Exercise {next(exercises)}\n\n{body}"
        quoted = f"**{title or kind.capitalize()}**\n\n{body}".replace("\n", "\n> ")
        return found[0] if kind == "code-cell" else f"> {quoted}"

    def equation(found: re.Match[str]) -> str:
        return (
            f"({numbers[found[1]]})" if found[1] in numbers else _elsewhere()[found[1]]
        )

    def citation(found: re.Match[str]) -> str:
        cited.append(entry := _bibliography()[found[2]])
        form = "{} ({})" if found[1] == "t" else "({}, {})"
        return form.format(_authors(entry), entry.fields["year"])

    text = _DIRECTIVE.sub(directive, text)
    text = re.sub(
        r"^\$\$ \((\S+)\)$", lambda m: f"\\tag{{{numbers[m[1]]}}}\n$$", text, flags=re.M
    )
    text = re.sub(r"\{eq\}`(.*?)`", equation, text)
    text = re.sub(r"\{cite:([tp])\}`(.*?)`", citation, text)
    text = re.sub(
        r"^\([\w-]+\)=\n|\[([^]]*)\]\(#[\w-]+\)", lambda m: m[1] or "", text, flags=re.M
    )
    works = sorted({f"- {_reference(entry)}\n" for entry in cited})
    return (
        text.replace("\\$", "<span>\\$</span>")
        + ("\n## References\n\n" if works else "")
        + "".join(works)
    )


def _equations(text: str) -> list[str]:
    return re.findall(r"^\$\$ \((\S+)\)$", text, re.M)


@cache
def _elsewhere() -> dict[str, str]:
    """How to refer to an equation from another notebook."""
    return {
        label: f"[equation {n + 1} of `{name}`](../{page.parent.name}/{name}.md)"
        for name, page in sources().items()
        for n, label in enumerate(_equations(page.read_text(encoding="utf-8")))
    }


@cache
def _bibliography() -> Any:
    return parse_file(ROOT / "book" / "references.bib", encoding="utf-8").entries


def _authors(entry: Any) -> str:
    names = [
        re.sub("[{}]", "", " ".join(person.last_names))
        for person in entry.persons["author"]
    ]
    return " and ".join(names) if len(names) < 3 else f"{names[0]} et al."


def _reference(entry: Any) -> str:
    places = ("journal", "booktitle", "institution", "school", "note", "url")
    where = next(entry.fields[place] for place in places if place in entry.fields)
    title = re.sub("[{}]", "", entry.fields["title"])
    return f"{_authors(entry)} ({entry.fields['year']}), *{title}*, {where}."


def write(folder: Path, address: str | None, alone: bool = False) -> None:
    folder.mkdir(parents=True, exist_ok=True)
    for name, page in sources().items():
        text = notebook(page, address, alone)
        (folder / f"{name}.ipynb").write_text(text, "utf-8", newline="\n")


def handout_digests() -> set[str]:
    """Of the paragraphs in today's assignments. Marking takes all others as the student's."""
    cells = [
        cell
        for name in handouts.ASSIGNMENTS
        for cell in handouts.handout(name)["cells"]
    ]
    texts = (
        "".join(cell["source"]) for cell in cells if cell["cell_type"] == "markdown"
    )
    return set(map(handouts.digest, handouts.paragraphs(texts)))


if __name__ == "__main__":
    write(FOLDER, install_address())
    known = {
        *handouts.PARAGRAPHS.read_text(encoding="utf-8").split(),
        *handout_digests(),
    }
    handouts.PARAGRAPHS.write_text(
        "\n".join(sorted(known)) + "\n", "utf-8", newline="\n"
    )

"""The book's sources: in step with what is made from them, and in the pattern of a chapter."""

import re
import shutil
import subprocess
import sys

import nbformat
import pytest

from tools import assignments, build_book, notebooks, pages, references

PAGES = references.pages()
CHAPTERS = [
    name for name, path in PAGES.items() if path.parent.name in ("timing", "companions")
]


@pytest.mark.parametrize("name", PAGES)
def test_the_nbval_reference_has_the_pages_code_and_its_output(name):
    stored = nbformat.read(references.REFERENCES / f"{name}.ipynb", 4).cells
    sources = [cell.source for cell in references.code_cells(PAGES[name])]
    assert [cell.source for cell in stored] == sources, "make notebooks"
    assert all(cell.execution_count for cell in stored)
    assert any(cell.outputs for cell in stored)


@pytest.mark.parametrize("name", [name for name in CHAPTERS if name != "comparison"])
def test_a_chapter_has_three_solved_exercises_and_an_explorer(name):
    text = PAGES[name].read_text(encoding="utf-8")
    assert text.count("{exercise") >= text.count("{solution-start}") >= 3
    assert "explore(" in text or name in ("facts", "earnings", "speed")


@pytest.mark.parametrize("name", CHAPTERS)
def test_a_chapter_says_what_she_will_learn_and_what_to_read_next(name):
    opening, *_, last = PAGES[name].read_text(encoding="utf-8").split("\n## ")
    assert "{admonition} You will learn" in opening
    assert last.startswith("Further reading") and "{cite:t}" in last


def test_the_chapter_on_speed_starts_from_the_solver_that_she_built():
    def solver(name):
        cells = references.code_cells(PAGES[name])
        return "\n\n".join(
            c.source for c in cells if "small-model" in c.metadata.get("tags", ())
        )

    assert "def solve(" in solver("speed")
    assert solver("speed") == solver("build")


@pytest.mark.parametrize("name", notebooks.sources())
def test_a_notebook_is_its_page_in_plain_markdown(name):
    kept = (notebooks.FOLDER / f"{name}.ipynb").read_text(encoding="utf-8")
    cells = nbformat.reads(kept, 4).cells
    address = re.search('address = "(.*)"', cells[0].source)[1]
    assert kept == notebooks.notebook(notebooks.sources()[name], address), (
        "make notebooks"
    )
    text = "\n".join(cell.source for cell in cells if cell.cell_type == "markdown")
    assert not re.search(r"```\{|\{[\w:]+\}`|\$\$ \(", text)
    for link in re.findall(r"\]\(([^)#]+\.(?:md|ipynb))\)", text):
        assert (notebooks.FOLDER / link).exists()


@pytest.mark.parametrize("name", notebooks.sources())
def test_a_notebook_has_all_the_code_of_its_page(name):
    cells = nbformat.read(notebooks.FOLDER / f"{name}.ipynb", 4).cells[1:]
    code = [
        c.source
        for c in cells
        if c.cell_type == "code" and c.source != "# Your attempt"
    ]
    ours = [each.removeprefix(f"{notebooks.SOLUTION}\n") for each in code]
    assert ours == [
        cell.source for cell in references.code_cells(notebooks.sources()[name])
    ]


def test_student_notebooks_are_the_solutions_with_blanks():
    made = assignments.notebooks()
    assert len(made) == 6
    for path, text in made.items():
        assert path.read_text(encoding="utf-8") == text, "make notebooks"
        assert not re.search(r"# solution|# end|Solution\.", text)


@pytest.mark.parametrize("name", [name for name in PAGES if name.endswith("_solved")])
def test_the_solutions_pass_their_own_checks(name):
    cells = nbformat.read(references.REFERENCES / f"{name}.ipynb", 4).cells
    checked = [
        o.text
        for c in cells
        if "mine.check" in c.source
        for o in c.outputs
        if "text" in o
    ]
    assert checked
    assert all("correct." in text and "not " not in text for text in checked)


@pytest.mark.slow
def test_nbval_fails_after_a_small_change_to_the_model(tmp_path):
    for folder in ("fertmodel", "data"):
        shutil.copytree(references.ROOT / folder, tmp_path / folder)
    for file in ("tests/conftest.py", "tests/notebooks/index.ipynb"):
        shutil.copy(references.ROOT / file, tmp_path)
    inputs = tmp_path / "data/timing/external.csv"
    text = inputs.read_text(encoding="utf-8")
    inputs.write_text(
        text.replace("effort_cost,0.001,", "effort_cost,0.00101,"), encoding="utf-8"
    )
    command = [
        sys.executable,
        "-m",
        "pytest",
        "--nbval",
        "--nbval-current-env",
        "index.ipynb",
    ]
    run = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True)
    assert run.returncode == 1
    assert "Cell outputs differ" in run.stdout


def test_a_change_to_the_package_or_its_data_clears_the_build(tmp_path):
    page = tmp_path / "_build" / "page.html"
    for file in ("fertmodel/kernel.py", "data/inputs.csv"):
        (tmp_path / file).parent.mkdir()
        build_book.clear_if_stale(page.parent, build_book.fingerprint(tmp_path))
        page.touch()
        build_book.clear_if_stale(page.parent, build_book.fingerprint(tmp_path))
        assert page.exists()
        (tmp_path / file).write_bytes(b"changed")
        build_book.clear_if_stale(page.parent, build_book.fingerprint(tmp_path))
        assert not page.exists()


@pytest.mark.parametrize(
    "address, expected",
    [
        ("git@github.com:owner/name.git", "https://github.com/owner/name"),
        ("https://user:secret@github.com/owner/name", "https://github.com/owner/name"),
        ("/a/local/clone", None),
        ("", None),
    ],
)
def test_the_address_is_githubs_and_holds_no_password(monkeypatch, address, expected):
    monkeypatch.setenv("FERTMODEL_REPOSITORY", address)
    assert pages.repository() == expected


@pytest.mark.parametrize(
    "remote",
    ["git@example.org:owner/name.git", "ssh://git@example.org:2222/owner/name.git"],
)
def test_an_ssh_remote_gives_an_address_that_needs_no_key(monkeypatch, remote):
    monkeypatch.setenv("FERTMODEL_REPOSITORY", remote)
    assert pages.install_address() == "https://example.org/owner/name"


@pytest.mark.parametrize("name", notebooks.sources())
def test_a_notebook_downloaded_alone_links_to_no_file_beside_it(name):
    cells = nbformat.reads(
        notebooks.notebook(notebooks.sources()[name], None, alone=True), 4
    ).cells
    text = "\n".join(cell.source for cell in cells if cell.cell_type == "markdown")
    assert re.findall(r"\]\((?!https?:)[^)]*\)", text) == []


@pytest.mark.parametrize(
    "page", [p for p in notebooks.sources().values() if p.parent.name != "assignments"]
)
def test_a_chapter_opens_with_a_question_what_she_needs_and_what_she_will_learn(page):
    opening, found, _ = page.read_text(encoding="utf-8").partition("} You will learn")
    assert found
    assert "You need" in opening
    assert re.search(r"\?|\bask", opening)

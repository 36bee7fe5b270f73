"""An invented class, and the `mark` command on its files."""

import csv
import json
from functools import cache

import nbformat
import pytest

from fertmodel.assignments import Assignment
from fertmodel.assignments.marking import kernels
from fertmodel.assignments.marking.submissions import Submission
from fertmodel.cli import main


@cache
def right_answers(name, student, course):
    answers = Assignment(name, student, course=course).answers()
    return {key: answers[key].tolist() for key in answers.index.unique(0)}


class Classroom:
    """In `solver`, one to four right answers earn 2, 4, 7 and 9 points."""

    def __init__(self, folder):
        self.folder, self.handed_in, self.out = folder, folder / "in", folder / "out"
        self.book, self.roster = self.out / "gradebook.csv", folder / "roster.csv"

    @staticmethod
    def notebook(
        student, right=4, essay="Effort is costly.", name="solver", course="book"
    ):
        """One that gives its first `right` answers as numbers, and then an essay."""
        start = f"mine = Assignment({name!r}, seed={student!r}, course={course!r})"
        answers = list(right_answers(name, student, course).items())[:right]
        code = ["from fertmodel.assignments import Assignment", start]
        code += [f"mine.check({key!r}, {numbers})" for key, numbers in answers]
        cells = [
            *map(nbformat.v4.new_code_cell, code),
            nbformat.v4.new_markdown_cell(essay),
        ]
        return nbformat.writes(nbformat.v4.new_notebook(cells=cells))

    def hand_in(self, files):
        for name, text in files.items():
            (self.handed_in / name).parent.mkdir(parents=True, exist_ok=True)
            (self.handed_in / name).write_text(text, encoding="utf-8")

    def command(self, *more, name="solver", source=None):
        roster = ["--roster", self.roster] if self.roster.exists() else []
        words = [
            "mark",
            name,
            source or self.handed_in,
            "--out",
            self.out,
            *roster,
            *more,
        ]
        return list(map(str, words))

    def mark(self, *more, **named):
        return main(self.command(*more, **named))

    def rows(self, name="gradebook.csv"):
        with (self.out / name).open(encoding="utf-8-sig", newline="") as file:
            return list(csv.DictReader(file))

    def column(self, name):
        return {row["id"].lstrip("'"): row[name] for row in self.rows()}

    def save(self, rows, encoding="utf-8-sig", delimiter=","):
        """Save the gradebook as a spreadsheet would."""
        header = list(dict.fromkeys(key for row in rows for key in row))
        with self.book.open("w", encoding=encoding, newline="") as file:
            writer = csv.DictWriter(file, header, delimiter=delimiter)
            writer.writeheader()
            writer.writerows(rows)

    def edit(self, student, **cells):
        self.save([row | cells if row["id"] == student else row for row in self.rows()])


@pytest.fixture(scope="session")
def classroom():
    return Classroom


@pytest.fixture
def room(tmp_path):
    return Classroom(tmp_path)


@pytest.fixture
def ran(monkeypatch, tmp_path):
    """Run the tests' own notebooks in this process, to save starting kernels, and list them."""
    notebooks = []

    def run(code, limits, cancelled):
        notebooks.append(code)
        record = tmp_path / f"record-{len(notebooks)}.jsonl"
        with monkeypatch.context() as patch:
            patch.setenv(kernels.RECORD, str(record))
            exec("\n".join(code), {})
        return Submission(
            records=list(map(json.loads, record.read_bytes().splitlines()))
        )

    monkeypatch.setattr(kernels, "run", run)
    monkeypatch.setattr("fertmodel.assignments.marking.run.cpu_count", lambda: 1)
    return notebooks

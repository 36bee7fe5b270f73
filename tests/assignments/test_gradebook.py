"""Marking again keeps all that the teacher typed, or stops and leaves her file alone."""

import shutil
import unicodedata
from pathlib import Path

import openpyxl
import pytest

from fertmodel.assignments import solver
from fertmodel.assignments.checks import ASSIGNMENTS
from fertmodel.assignments.marking import merging

ADA, BO = "2048817", "2048923"
COMMENT = '  =Très bien; see "part 2",\n# and 1,250 | 007 '
TABLE = (
    "| name | value |\n|---|---|\n| a | 1 |\n\n![plot](data:image/png;base64,"
    + "A" * 200_000
)
RELEASED = Path(__file__).parent.parent / "compatibility" / "marking"


@pytest.fixture
def marked(room, ran):
    files = {
        "ada é.ipynb": room.notebook(ADA, 2, TABLE + ")"),
        "bo.ipynb": room.notebook(BO),
    }
    room.hand_in(files)
    assert room.mark() == 0
    ran.clear()
    return room


@pytest.mark.parametrize(
    "encoding, mark", [("utf-8", ","), ("cp1252", ";"), ("utf-16", "\t")]
)
def test_marks_comments_overrides_and_her_own_columns_survive_as_typed(
    marked, encoding, mark
):
    hers = {"written": "4,5", "comment": COMMENT, "use": "3", "Seen": "12 March"}
    ada, bo = marked.rows()
    marked.save([bo, {"id": "auditor", "Seen": "never"}, ada | hers], encoding, mark)
    for _ in range(2):
        assert marked.mark() == 0
        assert {column: marked.column(column)[ADA] for column in hers} == hers
        assert marked.column("total") == {ADA: "11.5", BO: "9", "auditor": ""}
    assert "Très bien" in (marked.out / f"feedback/{ADA}.txt").read_text(
        encoding="utf-8"
    )
    marked.edit(ADA, use="")
    assert marked.mark() == 0
    assert marked.column("total")[ADA] == "8.5"


def as_workbook(room, **cells):
    book, rows = openpyxl.Workbook(), room.rows()
    book.active.append(list(rows[0]))
    for row in rows:
        values = (row | cells if row["id"] == ADA else row).values()
        book.active.append([int(v) if v.isdigit() else v or None for v in values])
    book.save(room.out / "gradebook.xlsx")


def test_a_gradebook_saved_as_a_workbook_is_read_unless_both_files_have_edits(
    marked, capsys
):
    as_workbook(marked, written="5")
    assert marked.mark() == 0
    assert marked.column("total")[ADA] == "9"
    as_workbook(marked, written="6")
    marked.edit(BO, written="1")
    assert marked.mark() == 2
    assert "both have edits" in capsys.readouterr().err


def test_a_save_during_a_run_is_kept(marked, monkeypatch):
    merge, saves = merging.merge, ["5"]

    def merge_as_she_saves(*arguments):
        if saves:
            marked.edit(ADA, written=saves.pop())
        return merge(*arguments)

    monkeypatch.setattr(merging, "merge", merge_as_she_saves)
    marked.hand_in({"late.ipynb": marked.notebook("2048999")})
    assert marked.mark() == 0
    assert marked.column("total") == {ADA: "9", BO: "9", "2048999": "9"}


def test_only_changed_code_runs_again_and_a_changed_essay_is_noted(marked, ran):
    marked.edit(ADA, written="5")
    assert marked.mark() == 0
    (marked.handed_in / "ada é.ipynb").unlink()
    on_a_mac = unicodedata.normalize("NFD", "ada é.ipynb")
    marked.hand_in(
        {on_a_mac: marked.notebook(ADA, 2, "New."), "bo.ipynb": marked.notebook(BO, 1)}
    )
    assert marked.mark() == 0
    assert len(ran) == 1
    assert marked.column("total") == {ADA: "9", BO: "2"}
    assert "writing has changed" in marked.column("note")[ADA]


def dearer_questions(room, patch):
    def paper(rng):
        given, asked = solver.paper(rng)
        return given, asked | {"use": asked["use"]._replace(points=5)}

    patch.setitem(ASSIGNMENTS, "solver", paper)


def cut_short(room, _):
    room.book.write_bytes(room.book.read_bytes()[:-60])


@pytest.mark.parametrize(
    "change, words, message",
    [
        (lambda room, _: None, ["--secret", "another"], "another --secret"),
        (lambda room, _: room.edit(BO, written="50"), [], "row 3: written is 50"),
        (lambda room, _: room.edit(BO, written="good"), [], "row 3: written"),
        (lambda room, _: room.save(room.rows() * 2), [], "row 4 repeats row 2"),
        (
            lambda room, _: (room.handed_in / "ada é.ipynb").unlink(),
            [],
            "row 2 has your mark",
        ),
        (cut_short, [], "row 3"),
        (dearer_questions, [], "questions of solver have changed"),
    ],
)
def test_a_run_that_is_not_safe_stops_and_leaves_the_gradebook(
    marked, capsys, monkeypatch, change, words, message
):
    marked.edit(ADA, written="5")
    change(marked, monkeypatch)
    before = marked.book.read_bytes()
    assert marked.mark(*words) == 2
    assert message in capsys.readouterr().err
    assert marked.book.read_bytes() == before


def test_the_last_of_two_checks_counts_and_the_teacher_is_told(room, ran):
    wrong = "mine.check('effort', [1, 2, 3, 4, 5]); mine.check('effort'"
    room.hand_in({"a.ipynb": room.notebook(ADA).replace("mine.check('effort'", wrong)})
    assert room.mark() == 0
    assert room.column("total") == {ADA: "9"}
    assert "more than once" in room.column("note")[ADA]


def test_a_gradebook_and_a_handout_of_the_first_format_carry_on(room):
    """The teacher gave 4 for the writing, and 1 for `use` where marking had given 0."""
    for name, folder in {
        "gradebook.csv": room.out,
        f"{ADA}.ipynb": room.handed_in,
    }.items():
        folder.mkdir()
        shutil.copy(RELEASED / name, folder)
    for _ in range(2):
        assert room.mark("--secret", "spring") == 0
        (row,) = room.rows()
        assert (row["status"], row["use"], row["total"]) == ("marked", "1", "9")
        assert (row["comment"], row["written answer"]) == (
            "Good, but brief",
            "It is convex.",
        )
        assert "writing has changed" not in row["note"]

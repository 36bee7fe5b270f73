"""Handouts, and real kernels on notebooks that go wrong in every way we know."""

import json
import re
import signal
import subprocess
import sys
import time
from functools import partial

import nbformat
import psutil
import pytest

from fertmodel.assignments import Assignment, handouts
from fertmodel.assignments.handouts import course_code
from fertmodel.assignments.marking import kernels, submissions
from fertmodel.cli import main
from tools import notebooks, references

SECRET = "autumn term"
CODE = course_code("solver", SECRET)
ROSTER = "Class list\nStudent ID;Name\n" + "".join(
    f"0100{n:02};Pupil {n}\n" for n in range(2, 16)
)


def solved(student, *, before_part_3="", course=CODE, writing="Because it is convex."):
    cells = [
        cell.source
        for cell in references.code_cells(references.pages()["solver_solved"])
    ]
    cells[0] = cells[0].replace('"0", course="book"', f"{student!r}, course={course!r}")
    cells.insert(3, before_part_3)
    cells = [
        *map(nbformat.v4.new_code_cell, cells),
        nbformat.v4.new_markdown_cell(writing),
    ]
    return nbformat.writes(nbformat.v4.new_notebook(cells=cells))


@pytest.fixture(scope="module")
def marked(tmp_path_factory, classroom):
    room = classroom(tmp_path_factory.mktemp("course"))
    assert (
        main(["handouts", "--out", str(room.folder / "handouts"), "--secret", SECRET])
        == 0
    )
    harmless = "    indented = 1  # mine.answers() is only mentioned"
    room.hand_in(
        {
            "solver_10001.ipynb": solved(
                "s10001", writing="=1+1", before_part_3=harmless
            ),
            "Pupil 2/solver.md": "\ufeff" + solved(10002.0),
            "10003.ipynb": solved("10003", before_part_3="while True: pass"),
            "10004.ipynb": solved("10004", before_part_3="import os; os._exit(1)"),
            "10005.ipynb": solved("10005", before_part_3="input()"),
            "10006.ipynb": "",
            "10007.ipynb": json.dumps(handouts.handout("solver", SECRET)),
            "10008.pdf": "%PDF-1.7",
            "10009.ipynb": solved("10099"),
            "10010.ipynb": solved("10010", course="book"),
            "10011.ipynb": solved(
                "10011", before_part_3="mine.answers(); del mine.check"
            ),
            "10012.ipynb": solved("10012")[:500],
            "10013.ipynb": solved("10013", before_part_3="big = b'x' * 700_000_000"),
            "10014.ipynb": solved(
                "10014", before_part_3="while True: print('x' * 10**6, flush=1)"
            ),
            ".ipynb_checkpoints/10001.ipynb": "",
        }
    )
    room.roster.write_text(ROSTER + "010001;=Zoë\n", encoding="cp1252")
    assert room.mark("--secret", SECRET, "--timeout", 40, "--memory", 700) == 0
    return room


@pytest.mark.slow
def test_every_file_gets_a_row_that_says_what_happened(marked):
    rows = sorted(marked.rows(), key=lambda row: row["id"])
    assert [f"{row['status']} {row['total']}" for row in rows] == [
        "marked 9",
        "marked 9",
        "timed out 4",
        "crashed 4",
        "error 9",
        "empty 0",
        "empty 0",
        "wrong format 0",
        "wrong id 0",
        "wrong handout 0",
        "error 9",
        "wrong format 0",
        "out of memory 4",
        "too much output 4",
        "missing 0",
    ]
    assert "asks the package for the answers" in marked.column("note")["010011"]
    assert "while True" in (marked.out / "feedback/010003.txt").read_text(
        encoding="utf-8"
    )


@pytest.mark.slow
def test_names_and_answers_stay_text(marked):
    assert marked.column("name")["010001"] == "'=Zoë"
    assert marked.column("written answer")["010001"] == "'=1+1"
    # The handout's own words are not hers.
    assert marked.column("written answer")["010007"] == ""
    right = Assignment("solver", 10001, course=CODE).answers()["use"]
    assert json.loads(marked.column("use answer")["010001"]) == pytest.approx(
        list(right), rel=1e-5
    )


@pytest.mark.slow
def test_a_handout_has_its_own_name_no_solution_and_no_secret(marked):
    for name in handouts.ASSIGNMENTS:
        cells = nbformat.read(marked.folder / f"handouts/{name}_handout.ipynb", 4).cells
        text = "\n".join(cell.source for cell in cells)
        page = references.pages()[f"{name}_solved"].read_text(encoding="utf-8")
        hidden = re.findall(
            r"^# solution:.*?\n(.*?)^# end|\*\*Solution\.\*\* (.*?)\n",
            page,
            re.M | re.S,
        )
        lines = [
            line
            for pair in hidden
            for line in "".join(pair).splitlines()
            if len(line) > 25
        ]
        assert lines and not any(line in text for line in lines)
        assert SECRET not in text and course_code(name, SECRET) in text
        assert "Your course's handout" in text
        assert not re.search(r"\]\(\S+\.(md|ipynb)\)", text)
    given = [
        Assignment("solver", 1, course=course_code("solver", s)).given
        for s in ("", "a", "b")
    ]
    assert len({tuple(each.cash) for each in given}) == 3


def test_the_paragraphs_of_todays_handouts_are_on_record():
    recorded = set(handouts.PARAGRAPHS.read_text(encoding="utf-8").split())
    assert notebooks.handout_digests() <= recorded, "make notebooks"


def test_the_practice_id_draws_a_warning(capsys):
    Assignment("solver", "0", course=CODE)
    assert "only for practice" in capsys.readouterr().out


@pytest.mark.parametrize(
    "code, asks",
    [
        ("mine.answers()", True),
        ("print(f'{mine.answers()}')", True),
        ("# do not call mine.answers()", False),
        ("print('mine.answers()')", False),
    ],
)
def test_only_code_counts_as_asking_for_the_answers(code, asks):
    assert submissions.Submission(code=[code]).asks_for_answers == asks


def test_a_kernel_that_will_not_start_costs_one_row_until_the_next_run(
    room, monkeypatch
):
    room.hand_in({"10001.ipynb": room.notebook("10001")})
    with monkeypatch.context() as patch:
        patch.setattr(
            kernels.KernelManager,
            "format_kernel_cmd",
            lambda *_: [sys.executable, "-V"],
        )
        assert room.mark() == 0
    assert room.column("status") == {"10001": "not run"}
    assert room.mark() == 0
    assert room.column("total") == {"10001": "9"}


@pytest.mark.skipif(sys.platform == "win32", reason="sends a POSIX signal")
@pytest.mark.slow
def test_ctrl_c_stops_a_loop_leaves_no_kernel_and_keeps_what_is_finished(room):
    looping = room.folder / "looping"
    loop = f"open({str(looping)!r}, 'w').close()\nwhile True: pass"
    room.hand_in(
        {"1.ipynb": room.notebook("10001"), "2.ipynb": solved(2, before_part_3=loop)}
    )
    words = room.command("--workers", 1, "--timeout", 3600)
    # A background job ignores it.
    hears = partial(signal.signal, signal.SIGINT, signal.SIG_DFL)
    with subprocess.Popen(
        [sys.executable, "-m", "fertmodel", *words], preexec_fn=hears
    ) as marking:
        while not looping.exists():
            assert marking.poll() is None
            time.sleep(0.1)
        children = psutil.Process(marking.pid).children(recursive=True)
        marking.send_signal(signal.SIGINT)
        assert marking.wait(60) != 0
    assert children and not any(child.is_running() for child in children)
    assert len(list(room.out.glob("saved/run-*.json"))) == 1

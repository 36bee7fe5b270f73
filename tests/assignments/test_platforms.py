"""Each teaching platform's download and roster, for two invented students, and who owns a file."""

import shutil

import openpyxl
import pytest

from fertmodel import InputError
from fertmodel.assignments import Assignment
from fertmodel.assignments.ids import plain_id
from fertmodel.assignments.marking.roster import Roster

pytestmark = pytest.mark.usefixtures("ran")

ADA, BO = "2048817", "2048923"
GRADESCOPE = """submission_71:
  :submitters:
  - {":name": Ada Quill, ":sid": "2048817"}
submission_72:
  :submitters:
  - {":name": Bo Fenn, ":sid": "2048923"}
"""
# Her file, his file, other files, the roster, and the file to import.
PLATFORMS = {
    "Canvas": (
        "quillada_51234_9067890_solver.ipynb",
        "fennbo_LATE_51377_9067954_solver-1.ipynb",
        {},
        "Student,ID,SIS User ID,Section,Solver (4401)\n    Points Possible,,,,15.00\n"
        '"Quill, Ada",51234,2048817,A,\n"Fenn, Bo",51377,2048923,A,\n"Student, Test",9,,A,\n',
        "Student,ID,SIS User ID,Section,Solver (4401)\n    Points Possible,,,,15.00\n"
        '"Fenn, Bo",51377,2048923,A,4\n"Quill, Ada",51234,2048817,A,9\n',
    ),
    "Moodle": (
        "Ada Quill_880011_assignsubmission_file/solver.ipynb",
        "Bo Fenn_880012_assignsubmission_file/solver.ipynb",
        {},
        "Identifier,Full name,ID number,Grade\n"
        "Participant 880011,Ada Quill,2048817,\nParticipant 880012,Bo Fenn,2048923,\n",
        "Identifier,Full name,ID number,Grade\n"
        "Participant 880011,Ada Quill,2048817,9\nParticipant 880012,Bo Fenn,2048923,4\n",
    ),
    "Blackboard": (
        "Week_3_aquill_attempt_2026-01-01-10-00-00_solver.ipynb",
        "Week_3_b_fenn_attempt_2026-01-01-11-00-00_solver.ipynb",
        {"Week_3_aquill_attempt_2026-01-01-10-00-00.txt": "Name: Ada Quill (aquill)"},
        "Last Name,First Name,Username,Student ID,Solver [Total Pts: 15 Score] |77\n"
        "Quill,Ada,aquill,2048817,\nFenn,Bo,b_fenn,2048923,\n",
        "Last Name,First Name,Username,Student ID,Solver [Total Pts: 15 Score] |77\n"
        "Quill,Ada,aquill,2048817,9\nFenn,Bo,b_fenn,2048923,4\n",
    ),
    "Brightspace": (
        "4411-9001 - Ada Quill - Jan 1, 2026 1000 AM/solver.ipynb",
        "4412-9001 - Bo Fenn - Jan 1, 2026 1100 AM - solver.ipynb",
        {"index.html": "<html></html>"},
        "OrgDefinedId,Last Name,First Name,End-of-Line Indicator\n"
        "#2048817,Quill,Ada,#\n#2048923,Fenn,Bo,#\n",
        "OrgDefinedId,Solver Points Grade,End-of-Line Indicator\n#2048817,9,#\n#2048923,4,#\n",
    ),
    "Gradescope": (
        "export/submission_71/solver.ipynb",
        "export/submission_72/solver.ipynb",
        {"export/submission_metadata.yml": GRADESCOPE},
        "Name,SID\nAda Quill,2048817\nBo Fenn,2048923\n",
        "Name,SID,Solver\nAda Quill,2048817,9\nBo Fenn,2048923,4\n",
    ),
}


def download(room, platform):
    hers, his, others, *_ = PLATFORMS[platform]
    room.hand_in({hers: room.notebook(ADA), his: room.notebook(BO, right=2), **others})


@pytest.mark.parametrize("zipped", [False, True])
@pytest.mark.parametrize("platform", PLATFORMS)
def test_a_download_gives_each_her_points_and_a_file_to_import(room, platform, zipped):
    *_, roster, upload = PLATFORMS[platform]
    download(room, platform)
    room.roster.write_text(roster, encoding="utf-8")
    archive = shutil.make_archive(room.folder / "all", "zip", room.handed_in)
    assert room.mark(source=archive if zipped else None) == 0
    assert room.column("total") == {ADA: "9", BO: "4"}
    assert (room.out / "upload.csv").read_text(encoding="utf-8") == upload


@pytest.mark.parametrize("platform", PLATFORMS)
def test_with_no_roster_a_platforms_own_number_is_not_taken_for_an_id(room, platform):
    download(room, platform)
    assert room.mark() == 0
    assert room.column("total") == {ADA: "9", BO: "4"}


def test_a_file_that_fits_two_students_is_listed_until_the_teacher_says_whose_it_is(
    room, capsys
):
    room.roster.write_text(f"id,name\n{ADA},Ann Lee\n{BO},Ann Lee\n", encoding="utf-8")
    room.hand_in({"Ann Lee.ipynb": room.notebook(ADA)})
    assert room.mark() == 0
    assert "Ann Lee.ipynb: unmatched" in capsys.readouterr().out
    assert room.rows("upload.csv") == []
    room.edit("", id=ADA)
    assert room.mark() == 0
    assert room.column("status") == {ADA: "marked", BO: "missing"}


@pytest.mark.parametrize(
    "spelling",
    [
        "S2048817",
        " 02048817",
        2048817.0,
        "2,048,817",
        "2.048.817,00",
        "2.048817E+06",
        '="2048817"',
    ],
)
def test_an_id_is_the_same_however_a_spreadsheet_spells_it(spelling):
    first, second = (Assignment("solver", seed).given for seed in (2048817, spelling))
    assert list(first.cash) == list(second.cash)


def test_different_ids_stay_different():
    ids = ["ab123", "cd123", "a123", "123", "12e3", "12000", "ann.lee", "annlee"]
    assert len(set(map(plain_id, ids))) == len(ids)


def test_a_roster_may_be_a_workbook_with_the_name_in_parts(tmp_path):
    book = openpyxl.Workbook()
    for row in (["Last name", "First name", "ID number"], ["Lee", "Ann", 2048817.0]):
        book.active.append(row)
    book.save(tmp_path / "class.xlsx")
    (student,) = Roster(tmp_path / "class.xlsx").students.values()
    assert (student.id, student.name) == ("2048817", "Ann Lee")


def test_a_hash_does_not_make_a_student_or_a_header_a_comment(room):
    room.roster.write_text("#,id,name\n1,#77123,Ann Lee\n", encoding="utf-8")
    room.hand_in({"Ann Lee.ipynb": room.notebook("#77123")})
    assert room.mark() == 0
    room.edit("#77123", written="5")
    assert room.mark() == 0
    assert room.column("total") == {"#77123": "14"}


@pytest.mark.parametrize(
    "text, message",
    [
        ("name\nAnn\n", "column named id"),
        ("id,name\n,Ann\n", "row 2: Ann has no id"),
        ("id\n12345\ns012345\n", "row 3: s012345 is the same id as 12345"),
        ("id\n2.05E+06\n", "lost digits"),
    ],
)
def test_a_bad_roster_is_refused_by_its_row(tmp_path, text, message):
    (tmp_path / "class.csv").write_text(text, encoding="utf-8")
    with pytest.raises(InputError, match=message):
        Roster(tmp_path / "class.csv")

"""A sheet as people save it gives the clean sheet's numbers, or a message with its line."""

import io
import zipfile

import openpyxl
import pytest

from fertmodel import InputError
from fertmodel._sheets import read_sheet, read_square

KNOWN = ("tuition", "child_utility")
CLEAN = "name,value\ntuition,10.25\nchild_utility,-0.5\n"


def read(tmp_path, content):
    (path := tmp_path / "sheet.csv").write_bytes(
        content if isinstance(content, bytes) else content.encode()
    )
    return {
        name: entry.value
        for name, entry in read_sheet(path, KNOWN, "parameter").items()
    }


def workbook():
    book, content = openpyxl.Workbook(), io.BytesIO()
    for row in (
        ["My parameters"],
        [],
        ["Name", "Value"],
        ["tuition", 10.25],
        ["child_utility", "-0.5"],
    ):
        book.active.append(row)
    book.save(content)
    return content.getvalue()


def bomb():
    content = io.BytesIO()
    with zipfile.ZipFile(content, "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("xl/worksheets/sheet1.xml", bytes(30_000_000))
    return content.getvalue()


SAVED = {
    **{
        code: CLEAN.encode(code)
        for code in ("utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32")
    },
    "code page": ("Paramètres de Zoë\n" + CLEAN).replace("-", "–").encode("cp1252"),
    "semicolons": CLEAN.replace(",", ";").replace(".", ","),
    "tabs": CLEAN.replace(",", "\t"),
    "windows": CLEAN.replace("\n", "\r\n"),
    "old mac": CLEAN.replace("\n", "\r"),
    "upper case": CLEAN.upper(),
    "spaces": CLEAN.replace(",", " \xa0, "),
    "empty rows": "\n,\n" + CLEAN.replace("\n", ",,\n,,,\n"),
    "typographic minus": CLEAN.replace("-", "−"),
    "no header": CLEAN.partition("\n")[2],
    "quoted commas": 'name,value\ntuition,"10,25"\nchild_utility,"-0,5"\n',
    "other columns": "note,value,name\nfees,10.25,tuition\n,-50%,child_utility\n",
    "xlsx": workbook(),
}


@pytest.mark.parametrize("form", SAVED)
def test_gives_the_clean_result(tmp_path, form):
    assert read(tmp_path, SAVED[form]) == {"tuition": 10.25, "child_utility": -0.5}


@pytest.mark.parametrize(
    "content, message",
    [
        (CLEAN + "Tuition,3\n", "line 4: tuition is given twice, first on line 2"),
        (
            CLEAN + "tution,3\n",
            "line 4: unknown parameter 'tution'; did you mean 'tuition'",
        ),
        ("name,value\ntuition,\n", "line 2: tuition has no value"),
        ("name,value\ntuition,inf\n", "line 2: tuition must be a finite number"),
        ("name,value\ntuition,1e999\n", "line 2: tuition must be a finite number"),
        ("name,value\ntuition,10,25\n", "line 2: 'tuition' has more cells"),
        ('name,value\ntuition,"1,250"\n', "ambiguous; write 1.250 or 1250"),
        ("name,value\nformat_version,2\ntuition,1\n", "upgrade fertmodel"),
        (
            "name;value\ntuition;1.250\nchild_utility;1.250,5\n",
            "ambiguous; write 1,250 or 1250",
        ),
        ("name,value\n,5\n", "line 2: the value '5' has no name"),
        ("", "has no parameter in it"),
        (b"\x89PNG\0\0\x01abcdefghijk", "not a text file"),
        (bomb(), "unpacks to over"),
    ],
    ids=range(13),
)
def test_refuses_with_the_cause(tmp_path, content, message):
    with pytest.raises(InputError, match=message):
        read(tmp_path, content)


def test_a_matrix_saved_by_a_european_spreadsheet(tmp_path):
    (path := tmp_path / "matrix.csv").write_text(
        "Covariance\nName;A;B\nA;1,5;−0,25\nB;-0,25;2\n", encoding="utf-16"
    )
    assert read_square(path) == {
        "a": {"a": 1.5, "b": -0.25},
        "b": {"a": -0.25, "b": 2.0},
    }


@pytest.mark.parametrize(
    "text", ["1,250,000.5", "1.250.000,5", "1 250 000,5", "1\xa0250\xa0000.5"]
)
def test_marks_between_thousands_are_read_where_they_are_clear(tmp_path, text):
    assert read(tmp_path, f"name;value\ntuition;{text}\n") == {"tuition": 1_250_000.5}

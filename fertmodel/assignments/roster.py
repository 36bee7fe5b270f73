"""Who is in the class, and who handed in a file, however her id is spelled."""

import re
import unicodedata
from decimal import Decimal
from pathlib import Path
from typing import NamedTuple

from fertmodel._errors import InputError
from fertmodel._files import StrPath
from fertmodel._sheets import read_rows

_ID_HEADERS = (
    "id", "student id", "student number", "student no", "id number", "sis user id", "username",
)  # fmt: skip
_NAME_HEADERS = ("name", "student", "student name", "full name")
_NAME_PARTS = ("first name", "given name", "last name", "surname", "family name")
_GROUPED = re.compile(r"\d{1,3}([,. '’])\d{3}(\1\d{3})*")


class Student(NamedTuple):
    id: str  # as the roster spells it
    name: str = ""


def plain_id(spelling: object) -> str:
    """One form for 2048817, "s2048817", "02048817", "2048817.0", "2,048,817" and "2.048817E+06"."""
    text = unicodedata.normalize("NFKC", str(spelling)).casefold().strip().lstrip("=").strip("'\" ")
    text = re.sub(r"^[a-z][- ]?(?=\d{5,}$)", "", text)
    if _GROUPED.fullmatch(whole := re.sub(r"[.,]00?$", "", text)):
        text = re.sub(r"\D", "", whole)
    if re.fullmatch(r"\d+([.,]0*)?|\d([.,]\d+)?e\+\d\d?", text):
        return str(int(Decimal(text.replace(",", "."))))
    return text


def read_roster(path: StrPath) -> dict[str, Student]:
    """The students of a sheet with a column of ids, by `plain_id`."""
    header, rows = read_rows(path, _ID_HEADERS)
    column = next(name for name in _ID_HEADERS if name in header)
    named = [h for h in _NAME_HEADERS if h in header][:1] or [h for h in _NAME_PARTS if h in header]
    found: dict[str, Student] = {}
    for line, row in rows:
        student = Student(row[column], " ".join(row[part] for part in named).strip())
        key, place = plain_id(student.id), f"{path}, line {line}"
        if not key:
            raise InputError(f"{place}: {student.name or 'this row'} has no id")
        if re.search(r"e\+\d+$", student.id, re.I) and key.endswith("0"):
            raise InputError(f"{place}: {student.id} may have lost digits; save the ids as text")
        if key in found:
            raise InputError(f"{place}: {student.id} is the same id as {found[key].id}")
        found[key] = student
    if not found:
        raise InputError(f"{path} lists no student")
    return found


def owner_of(file: Path, roster: dict[str, Student]) -> str | None:
    """Whose file this is, if its path holds one id or name. With no roster, one long number."""
    words = [w for part in file.with_suffix("").parts for w in re.split(r"[\s_()]+", part)]
    ids = {plain_id(w) for word in words for w in (word, *re.split("[-.]", word))}
    if not roster:
        found = {each for each in ids if re.fullmatch(r"\d{5,7}|(?!20\d\d[01])\d{8,}", each)}
    elif not (found := {each for each in ids & roster.keys() if len(each) > 2}):
        found = {key for key, (_, name) in roster.items() if name and _words(name) <= _words(file)}
    return found.pop() if len(found) == 1 else None


def _words(text: object) -> set[str]:
    return set(re.findall(r"[^\W_]+", unicodedata.normalize("NFKC", str(text)).casefold())) or {""}

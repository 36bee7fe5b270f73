"""Whose a file is. The evidence must leave exactly one student, or the file is left unmatched."""

import re
import unicodedata
from functools import cache
from itertools import permutations
from pathlib import PurePosixPath

from fertmodel.assignments.ids import id_key
from fertmodel.assignments.marking.downloads import Author, File
from fertmodel.assignments.marking.roster import CANVAS_ID, MOODLE_ID, Roster, Student

_OWN_NUMBER = {"Canvas": CANVAS_ID, "Moodle": MOODLE_ID}
_LONG_NUMBER = re.compile(r"\d{5,7}|(?!20\d\d[01])\d{8,}")  # but not a date


class Unmatched(Exception):
    """Its message says why, to the teacher."""


def owner(file: File, typed: str, roster: Roster | None) -> Student:
    """The student whom the file's name points to, or else the one whose id is `typed` in it."""
    if len(file.authors) > 1:
        raise Unmatched(
            f"A group handed it in: {', '.join(a.name for a in file.authors)}."
        )
    author = file.authors[0] if file.authors else Author()
    if roster is None:
        return _without_roster(file, author, typed)
    claimed = roster.with_id(typed)
    if author.id or author.name:
        named = _by_platform(author, roster)
    else:
        named = _by_path(file.name, roster)
    if len(named) > 1 and (len(named & claimed) != 1 or not file.authors):
        raise Unmatched(f"Its name fits {' and '.join(sorted(s.id for s in named))}.")
    if named:
        return named.pop() if len(named) == 1 else (named & claimed).pop()
    if len(claimed) == 1 and _could_be(author, student := claimed.pop(), roster):
        return student
    if author.id or author.name:
        raise Unmatched(f"The roster has no {author.name or author.id}.")
    if roster.with_id(typed):
        raise Unmatched(f"The id {typed!r:.40} fits more than one student.")
    return Student(typed)


def _without_roster(file: File, author: Author, typed: str) -> Student:
    """A platform's own number is not a student id, and a long number in her own file name is."""
    if file.authors:
        given = author.id if author.platform == "Gradescope" else ""
        return Student(given or typed, author.name)
    numbers = {key for key in _ids_in(file.name) if _LONG_NUMBER.fullmatch(key)}
    return Student(
        numbers.pop() if len(numbers) == 1 and id_key(typed) not in numbers else typed
    )


def _by_platform(author: Author, roster: Roster) -> set[Student]:
    if (column := _OWN_NUMBER.get(author.platform)) and column in roster.columns:
        return roster.with_id(author.id, (column,))
    # The title before her username may have underscores too.
    if author.platform == "Blackboard":
        parts = author.id.split("_")
        logins = ["_".join(parts[n:]) for n in range(len(parts))]
        found = [
            roster.with_id(login, ("username",)) or roster.with_id(login)
            for login in logins
        ]
        return next(filter(None, found), set())
    if author.platform == "Gradescope" and (author.id or author.email):
        listed = roster.with_id(author.id) or roster.with_id(author.email)
        if listed or (author.id and "sid" in roster.columns):
            return listed
    named = _by_name(author.name, roster, exactly=True)
    # Brightspace may put her username before her name.
    if not named and author.platform == "Brightspace":
        return _by_name(author.name, roster)
    # Her own name for a file may look like Canvas's.
    if not named and author.platform == "Canvas":
        return {s for s in roster.with_id(author.id) if s.key == id_key(author.id)}
    return named


def _could_be(author: Author, student: Student, roster: Roster) -> bool:
    """Whether nothing that the platform says contradicts the id typed in the notebook."""
    if _OWN_NUMBER.get(author.platform) in roster.columns:
        return False
    if author.platform == "Blackboard":
        return "username" not in roster.columns
    if author.platform == "Gradescope" and author.id:
        return False
    joined = "".join(_words(author.name))
    hers = _words(student.name)
    return not (joined and hers) or sum(word in joined for word in hers) >= min(
        len(hers), 2
    )


def _by_path(name: str, roster: Roster) -> set[Student]:
    ids = (key for key in _ids_in(name) if len(key) > 2)
    by_id = {student for key in ids for student in roster.with_id(key)}
    return by_id or _by_name(str(PurePosixPath(name).with_suffix("")), roster)


def _by_name(text: str, roster: Roster, exactly: bool = False) -> set[Student]:
    """Those whose name is the text, in any order, or unless `exactly` is a part of it."""
    words = _words(text)

    def fits(name: str) -> bool:
        if exactly:
            return "".join(words) in _run_together(name)
        return set(_words(name)) <= set(words) or bool(_run_together(name) & set(words))

    return {s for s in roster.students.values() if _words(s.name) and fits(s.name)}


@cache
def _run_together(name: str) -> set[str]:
    """Canvas calls Ada Quill "quillada"."""
    return {"".join(order) for order in permutations(_words(name)[:6])}


def _ids_in(name: str) -> set[str]:
    words = re.split(r"[\s_()/]+", str(PurePosixPath(name).with_suffix("")))
    return {id_key(part) for word in words for part in (word, *re.split("[-.]", word))}


def _words(text: str) -> list[str]:
    """Without accents or apostrophes, which platforms drop from files' names."""
    letters = unicodedata.normalize("NFKD", text).casefold()
    return re.findall(r"[^\W_]+", re.sub(r"[\u0300-\u036f'’]", "", letters))

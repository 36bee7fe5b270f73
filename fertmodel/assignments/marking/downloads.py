"""The files of a class's download, zipped or not, and what each one's name says of its author."""

import io
import re
import unicodedata
import zipfile
import zlib
from collections.abc import Callable, Iterator, Sequence
from contextlib import ExitStack, suppress
from functools import partial
from pathlib import Path, PurePosixPath
from typing import IO, NamedTuple

import yaml

from fertmodel._errors import InputError
from fertmodel.assignments.marking import submissions
from fertmodel.assignments.marking.submissions import Submission

_NAMES = {  # how each platform names a student's file or folder
    "Moodle": re.compile(r"(?P<name>.+)_(?P<id>\d+)_assignsubmission_"),
    "Blackboard": re.compile(r".*?_(?P<id>.+)_attempt_\d{4}(-\d\d){5}"),
    "Brightspace": re.compile(r"(?P<id>\d+)-\d+ - (?P<name>.+?) - "),
    "Gradescope": re.compile(r"(?P<id>submission_\d+)$"),
    "Canvas": re.compile(
        r"(?P<name>\D*?)_(?:(?i:late)_)?(?P<id>\d+)_(?!20\d\d_)\d{3,}_."
    ),
}
_METADATA = "submission_metadata.yml"  # Gradescope's list of who handed in what
_NOT_WORK = re.compile(
    r"(^|/)(\.|__MACOSX/|~\$|(thumbs\.db|desktop\.ini)$)"  # what computers leave in folders
    r"|_attempt_\d{4}(-\d\d){5}\.txt$"  # Blackboard's receipts
    r"|^((?!.* - )[^/]+/)?index\.html$",  # Brightspace's table of contents
    re.IGNORECASE,
)
_MOST_ZIPS_DEEP = 2  # a student's own zip, inside the platform's
_UNREADABLE = (
    OSError,
    EOFError,
    RuntimeError,
    ValueError,
    zipfile.BadZipFile,
    zlib.error,
)

Opener = Callable[[], IO[bytes]]
Named = tuple[str, Opener]


class Author(NamedTuple):
    """What a platform says of a file's author. Its `id` need not be her student id."""

    platform: str = ""
    id: str = ""
    name: str = ""
    email: str = ""


class File(NamedTuple):
    name: str
    work: Submission
    # There is no author if no platform named the file, and several for a group.
    authors: tuple[Author, ...] = ()


def read_download(source: Path, others: Sequence[Path]) -> list[File]:
    """Every file in a folder or a zip, apart from `others`. Nothing is unpacked to the disk."""
    works: dict[str, Submission] = {}
    listed: dict[str, tuple[Author, ...]] = {}
    for name, opener in _files(source, others):
        if PurePosixPath(name).name == _METADATA:
            listed |= _submitters(name, opener)
            continue
        while name in works:  # a zip may hold one name twice
            name += "+"
        works[name] = _read(opener)
    if not works:
        raise InputError(f"{source} has no files in it")
    return [File(name, works[name], _authors(name, listed)) for name in sorted(works)]


def _files(source: Path, others: Sequence[Path]) -> Iterator[Named]:
    if source.is_dir():
        for path in sorted(source.rglob("*")):
            if path.is_file() and not any(map(path.resolve().is_relative_to, others)):
                name = path.relative_to(source).as_posix()
                yield from _unpacked(name, partial(io.FileIO, path), 0)
        return
    try:
        archive = zipfile.ZipFile(source)
    except _UNREADABLE:
        raise InputError(
            f"{source} is not a folder or a whole zip of submissions"
        ) from None
    with archive:
        yield from _members("", archive, 1)


def _unpacked(name: str, opener: Opener, depth: int) -> Iterator[Named]:
    name = unicodedata.normalize("NFC", submissions.printable(name).replace("\\", "/"))
    name = re.sub(r"(^|/)\./", r"\1", name)
    if _NOT_WORK.search(name):
        return
    with ExitStack() as opened:
        members = []
        if name.lower().endswith(".zip") and depth < _MOST_ZIPS_DEEP:
            # An archive that cannot be read is a file like any other, and gets a row.
            with suppress(*_UNREADABLE):
                file = opened.enter_context(opener())
                file = io.BytesIO(file.read(submissions.MOST_BYTES)) if depth else file
                members = (archive := zipfile.ZipFile(file)).infolist()
        yield from (
            _members(f"{name}/", archive, depth + 1) if members else [(name, opener)]
        )


def _members(prefix: str, archive: zipfile.ZipFile, depth: int) -> Iterator[Named]:
    for member in archive.infolist():
        name = member.filename
        with suppress(UnicodeError):  # macOS writes UTF-8 and does not say so
            name = name.encode("cp437").decode("utf-8")
        if not name.endswith(("/", "\\")):
            yield from _unpacked(prefix + name, partial(archive.open, member), depth)


def _read(opener: Opener) -> Submission:
    try:
        with opener() as file:
            return submissions.read(file.read(submissions.MOST_BYTES + 1))
    except _UNREADABLE:
        return Submission("wrong format", ["The file is damaged, or cannot be opened."])


def _submitters(name: str, opener: Opener) -> dict[str, tuple[Author, ...]]:
    def author(one: dict[str, str]) -> Author:  # Gradescope leads each key with a colon
        found = (
            one.get(f":{key}") or one.get(key) or "" for key in ("sid", "name", "email")
        )
        return Author("Gradescope", *map(str, found))

    try:
        with opener() as file:
            # Every value stays text, and nothing runs.
            listed = yaml.load(file, yaml.BaseLoader)
        return {
            folder: tuple(
                map(author, about.get(":submitters") or about.get("submitters") or ())
            )
            for folder, about in listed.items()
        }
    except (*_UNREADABLE, yaml.YAMLError, AttributeError, TypeError):
        raise InputError(f"{name} is not Gradescope's list of submissions") from None


def _authors(name: str, listed: dict[str, tuple[Author, ...]]) -> tuple[Author, ...]:
    for part in name.split("/"):
        for platform, pattern in _NAMES.items():
            if not (found := pattern.match(part)):
                continue
            if platform == "Gradescope":
                return listed.get(found["id"]) or (Author(platform),)
            return (Author(platform, found["id"], found.groupdict().get("name", "")),)
    return ()

"""Open what the user names: files, folders, zips and compressed files, within stated limits."""

import bz2
import gzip
import io
import lzma
import zipfile
import zlib
from collections.abc import Callable, Iterable
from pathlib import Path, PurePath
from typing import IO, Any, Generic, NamedTuple, TypeVar

from fertmodel._errors import InputError
from fertmodel._files import StrPath, as_path

MAX_BYTES = 300_000_000  # unpacked, over all files; a download of our whole tagset has about 12 MB
MAX_FILES = 1_000  # in one folder or zip

# Of files with one stem, the first that we can.
_DATA = (".csv", ".dct", ".dat", ".tsv", ".xlsx")
_TAGSETS = (".nlsy79", ".nlsy97")
_PACKED = (".zip", ".gz", ".bz2", ".xz")
_DECOMPRESSORS: dict[bytes, Callable[[IO[bytes]], Any]] = {
    b"\x1f\x8b": gzip.open,
    b"BZh": bz2.open,
    b"\xfd7zXZ": lzma.open,
}
_DAMAGED = (
    EOFError,
    zlib.error,
    lzma.LZMAError,
    zipfile.BadZipFile,
    UnicodeDecodeError,
)

T = TypeVar("T")


class NotData(InputError):
    """A file is no download or tidy file that we can read, as opposed to a damaged one."""


class Source(NamedTuple):
    """One unpacked file."""

    name: str
    content: bytes
    tagset: bytes = b""
    cohort: str = ""  # from the tagset's extension


class _Entry(NamedTuple):
    """A file on disk or in a zip, not yet opened."""

    path: PurePath
    open: Callable[[], IO[bytes]]

    @property
    def stem(self) -> str:
        """The name less its compression and its extension, which a tagset shares with its data."""
        return self.bare.with_suffix("").as_posix().lower()

    @property
    def kind(self) -> str:
        return self.bare.suffix.lower()

    @property
    def bare(self) -> PurePath:
        return (
            self.path.with_suffix("")
            if self.path.suffix.lower() in _PACKED
            else self.path
        )


def read_all(
    paths: Iterable[StrPath], parse: Callable[[Source], T], notes: list[str]
) -> list[T]:
    """Parse each data file in `paths`, with the tagset that lies beside it.

    A file that is not data is refused if it was named. In a folder or a zip it gets a note.
    """
    reader = _Reader(parse)
    given = list(dict.fromkeys(as_path(path) for path in paths))
    files = [_on_disk(path) for path in given if not path.is_dir()]
    found = []
    for path in given:
        entry = _on_disk(path)
        if path.is_dir():
            found += reader.collection(_listing(path), str(path), in_zip=False)
        elif not path.exists():
            raise InputError(f"cannot read {path}: no such file or folder")
        elif entry.kind in (*_TAGSETS, ".cdb", ".sdf"):
            if not any(other.kind in _DATA for other in files):
                raise InputError(
                    f"{path} lists variables but has no data; give the .csv or .dat"
                )
        else:
            beside = (
                entry.bare.with_suffix(end) for k in _TAGSETS for end in (k, k.upper())
            )
            tagsets = [
                _on_disk(Path(other)) for other in beside if Path(other).is_file()
            ]
            found += reader.unpack(entry, [*files, *tagsets], in_zip=False)
    if not found:
        raise InputError(
            f"no NLS download or tidy file was found: {reader.passed_over[0]}"
        )
    notes += [f"Passed over: {reason}." for reason in reader.passed_over]
    return found


def _on_disk(path: Path) -> _Entry:
    return _Entry(path, lambda: path.open("rb"))


def _listing(folder: Path) -> list[_Entry]:
    """The files in a folder and in its subfolders, except those that hold a run's results."""
    found: list[Path] = []
    try:
        for path in sorted(folder.iterdir()):
            inside = path.is_dir() and not (path / "run.json").exists()
            found += sorted(path.iterdir()) if inside else [path]
            if len(found) > MAX_FILES:
                raise InputError(
                    f"{folder} holds over {MAX_FILES:,} files; name the downloads"
                )
    except OSError as error:
        raise InputError(f"cannot read {folder}: {error.strerror}") from None
    return [_on_disk(path) for path in found if path.is_file()]


class _Reader(Generic[T]):
    """Unpacks and parses files, and counts their bytes against one limit."""

    def __init__(self, parse: Callable[[Source], T]) -> None:
        self.parse = parse
        self.left = MAX_BYTES
        self.passed_over: list[str] = []

    def collection(self, entries: list[_Entry], name: str, *, in_zip: bool) -> list[T]:
        """The data in a folder or a zip. Investigator repeats it in several formats."""
        entries = [
            entry for entry in entries if not entry.path.name.startswith((".", "~$"))
        ]
        formats: dict[str, list[_Entry]] = {}
        for entry in (e for kind in _DATA for e in entries if e.kind == kind):
            formats.setdefault(entry.stem, []).append(entry)
        zips = (
            e
            for e in entries
            if e.path.suffix.lower() == ".zip" and e.kind not in _DATA
        )
        formats |= {str(entry.path): [entry] for entry in zips}
        if not formats:
            raise NotData(f"{name} has no .csv, .dat or .dct file in it")
        found = []
        for same in formats.values():
            reasons = []
            for entry in same:
                try:
                    found += self.unpack(entry, entries, in_zip=in_zip)
                    break
                except NotData as error:
                    reasons.append(str(error))
            else:
                self.passed_over.append(reasons[0])
        return found

    def unpack(self, entry: _Entry, others: list[_Entry], *, in_zip: bool) -> list[T]:
        name = str(entry.path)
        content = self.read(entry)
        if content.startswith(b"PK") and content[2:4] in (b"\x03\x04", b"\x05\x06"):
            members = self.members(content, entry.path)
            if any(member.path.name == "workbook.xml" for member in members):
                return [self.parse(Source(name, content))]
            if in_zip:
                raise InputError(
                    f"{name} is a zip inside a zip; unpack the outer one first"
                )
            return self.collection(members, name, in_zip=True)
        tagset = next(
            (e for e in others if e.kind in _TAGSETS and e.stem == entry.stem), None
        )
        if tagset is None:
            return [self.parse(Source(name, content))]
        return [
            self.parse(
                Source(name, content, self.read(tagset), tagset.kind[1:].upper())
            )
        ]

    def members(self, content: bytes, path: PurePath) -> list[_Entry]:
        try:
            archive = zipfile.ZipFile(io.BytesIO(content))
        except (*_DAMAGED, NotImplementedError, ValueError):
            raise _cut_short(path) from None
        listed = [member for member in archive.infolist() if not member.is_dir()]
        if len(listed) > MAX_FILES:
            raise InputError(
                f"{path} holds over {MAX_FILES:,} files; it is not an NLS download"
            )
        if max((member.file_size for member in listed), default=0) > self.left:
            raise _too_large(path)

        def entry(member: zipfile.ZipInfo) -> _Entry:
            return _Entry(
                path / member.filename.lstrip("/"), lambda: archive.open(member)
            )

        return [entry(member) for member in listed]

    def read(self, entry: _Entry) -> bytes:
        """A file's bytes, decompressed if its first bytes say that it is compressed."""
        try:
            with entry.open() as file:
                content = self._limited(file, entry.path)
            for magic, decompress in _DECOMPRESSORS.items():
                if content.startswith(magic):
                    with decompress(io.BytesIO(content)) as file:
                        return self._limited(file, entry.path)
        except _DAMAGED:
            raise _cut_short(entry.path) from None
        # How zipfile reports a password, or a compression that it lacks.
        except RuntimeError:
            raise InputError(f"cannot unpack {entry.path}; unzip it first") from None
        except OSError as error:
            if error.strerror is None:
                raise _cut_short(entry.path) from None
            raise InputError(f"cannot read {entry.path}: {error.strerror}") from None
        return content

    def _limited(self, file: IO[bytes], path: PurePath) -> bytes:
        pieces = []
        while piece := file.read(2**22):
            pieces.append(piece)
            self.left -= len(piece)
            if self.left < 0:
                raise _too_large(path)
        return b"".join(pieces)


def _too_large(path: PurePath) -> InputError:
    return InputError(
        f"{path} takes the files past the limit of {MAX_BYTES // 10**6} MB unpacked; "
        "download only the variables of the tagset"
    )


def _cut_short(path: PurePath) -> InputError:
    return InputError(f"{path} is truncated or damaged; download it again")

"""From a file's bytes to its cells, and from a cell to a number, however they were saved."""

import codecs
import csv
import math
import re
import unicodedata
from collections.abc import Iterable, Iterator

from fertmodel._errors import InputError

_MINUS_SIGNS = str.maketrans(dict.fromkeys("\u2212\u2010\u2011\u2012\u2013\u2014", "-"))
_INVISIBLE = dict.fromkeys(map(ord, "\ufeff\u200b\u200e\u200f\x1a"))
_NUMBER = re.compile(r"[+-]?(\d+\.?\d*|\.\d+)(e[+-]?\d+)?", re.IGNORECASE)
_MAYBE_THOUSANDS = re.compile(r"[+-]?[1-9]\d{0,2}[.,]\d{3}")
# A number with its thousands marked, as in 1,250.5.
_GROUPED = re.compile(r"[+-]?[1-9]\d{0,2}([., ])\d{3}(?:\1\d{3})*(?!\1)[.,]\d+")

Row = tuple[int, list[str]]  # line number, cells


def decode(raw: bytes, path: object) -> str:
    """A file's text, in whichever encoding it has."""
    if raw.startswith((codecs.BOM_UTF32_LE, codecs.BOM_UTF32_BE)):
        text = raw.decode("utf-32", errors="replace")
    elif raw.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)):
        text = raw.decode("utf-16", errors="replace")
    elif raw.count(0) > len(raw) / 3:  # UTF-16 with no mark: every other byte is zero
        order = "le" if raw[1::2].count(0) > raw[::2].count(0) else "be"
        text = raw.decode(f"utf-16-{order}", errors="replace")
    else:
        try:
            text = raw.decode("utf-8-sig")
        # Names and digits are the same in every legacy code page.
        except UnicodeDecodeError:
            text = raw.decode("cp1252", errors="replace")
    if "\0" in text:
        raise InputError(f"{path} is not a text file; save it as .csv or .xlsx")
    return text


def split_rows(lines: Iterable[str], delimiter: str, path: object) -> Iterator[Row]:
    reader = csv.reader(lines, delimiter=delimiter, skipinitialspace=True)
    try:
        for cells in reader:
            yield reader.line_num, cells
    except csv.Error as error:
        raise InputError(
            f"{path}, line {reader.line_num}: not a CSV file ({error})"
        ) from None


def clean(cell: str) -> str:
    return (
        unicodedata.normalize("NFKC", cell)
        .translate(_INVISIBLE)
        .strip()
        .strip("'\"")
        .strip()
    )


def parse_number(text: str, what: str, decimal_mark: str | None = None) -> float:
    """Read one finite number. `decimal_mark` is the one that the rest of its file uses."""
    text = clean(text).translate(_MINUS_SIGNS)
    if not text:
        raise InputError(f"{what} has no value")
    digits = _ungrouped(re.sub(r"^([+-])\s+", r"\1", text.removesuffix("%").strip()))
    if _MAYBE_THOUSANDS.fullmatch(digits) and (decimal_mark or ".") not in digits:
        whole = re.sub("[.,]", "", digits)
        decimal = digits.replace(",", decimal_mark or ".")
        decimal = decimal.replace(".", decimal_mark or ".")
        raise InputError(
            f"{what} is {text!r}, which is ambiguous; write {decimal} or {whole}"
        )
    digits = digits.replace(",", ".")
    if not _NUMBER.fullmatch(digits) or not math.isfinite(float(digits)):
        raise InputError(f"{what} must be a finite number, not {text!r:.60}")
    return float(digits) / 100 if text.endswith("%") else float(digits)


def decimal_mark_of(texts: list[str], delimiter: str) -> str | None:
    """The decimal mark that the sheet's unambiguous numbers use, if they agree."""
    texts = [_ungrouped(text) for text in texts]
    clear = "".join(
        t for t in texts if not _MAYBE_THOUSANDS.fullmatch(t.translate(_MINUS_SIGNS))
    )
    marks = [mark for mark in ".," if mark in clear]
    if not marks and delimiter == ";" and not any("." in text for text in texts):
        return ","
    return marks[0] if len(marks) == 1 else None


def _ungrouped(digits: str) -> str:
    """Drop the marks between thousands, where a different decimal mark shows what they are."""
    grouped = _GROUPED.fullmatch(digits)
    return digits.replace(grouped[1], "") if grouped else digits

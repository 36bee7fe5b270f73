"""The wanted columns of a CSV, Excel, Stata or Parquet file, or of a DataFrame, still unchecked."""

import gzip
import io
import re
import warnings
from collections.abc import Iterator, Mapping
from contextlib import suppress
from itertools import islice
from pathlib import Path
from typing import Any, NamedTuple, TypeAlias

import pandas as pd
from pandas.api.types import union_categoricals

from fertmodel._cells import Row, clean, decode, split_rows
from fertmodel._columns import EDUCATION, UNANSWERED, YES_OR_NO
from fertmodel._errors import InputError
from fertmodel._files import StrPath, as_path

Source: TypeAlias = StrPath | pd.DataFrame
_TITLE_ROWS = 20  # how far down the header may be
_CHUNK = 20_000  # rows that are held as text at once
_KNOWN_LABELS = {*YES_OR_NO.words, *EDUCATION.words, *UNANSWERED}


class Sheet(NamedTuple):
    """`cells` has our names for its columns. `unread` are the file's other headings."""

    name: str
    cells: pd.DataFrame
    unread: list[str]
    unit: str = "row"

    def place(self, label: Any) -> str:
        return f"{self.name}, {self.unit} {label}"


def plain(heading: object) -> str:
    return re.sub(r"[\s.-]+", "_", clean(str(heading)).lower())


def read(source: Source, headings: Mapping[str, str]) -> Sheet:
    """`headings` maps each `plain` heading that is wanted to our name for it."""
    if isinstance(source, pd.DataFrame):
        keys = [key for key in source.index.names if key and key not in source]
        return _chosen(
            "the DataFrame", source.reset_index(keys) if keys else source, headings
        )
    path = as_path(source)
    try:
        with path.open("rb") as file:
            start = file.read(12)
        if start.startswith(b"PAR1"):
            frame = pd.read_parquet(path)
            frame = frame.reset_index([key for key in frame.index.names if key])
        elif start.startswith(b"<stata_dta>") or path.suffix.lower() == ".dta":
            frame = _stata(path, headings)
        elif start.startswith(b"PK\x03\x04"):
            rows = pd.read_excel(
                path, header=None, dtype=object, engine="openpyxl"
            ).fillna("")
            return _from_rows(
                str(path), enumerate(rows.astype(str).to_numpy(), 1), headings
            )
        else:
            return _from_rows(str(path), _text_rows(path, headings), headings)
    except InputError:
        raise
    except ImportError:
        raise InputError(
            f"reading {path} needs pyarrow: run pip install pyarrow"
        ) from None
    except Exception as error:  # each reader has errors of its own
        cause = (
            getattr(error, "strerror", None)
            or "it is damaged, or in a format that we lack"
        )
        raise InputError(f"cannot read {path}: {cause}") from None
    return _chosen(str(path), frame.set_axis(range(1, len(frame) + 1)), headings)


def _places(
    name: str, header: list[Any], headings: Mapping[str, str]
) -> dict[str, int]:
    found: dict[str, int] = {}
    for place, heading in enumerate(header):
        ours = headings.get(plain(heading))
        if ours and found.setdefault(ours, place) != place:
            raise InputError(
                f"{name}: {header[found[ours]]} and {heading} both give {ours}"
            )
    return found


def _unread(header: list[Any], headings: Mapping[str, str]) -> list[str]:
    return [
        plain(each) for each in header if plain(each) and plain(each) not in headings
    ]


def _chosen(name: str, frame: pd.DataFrame, headings: Mapping[str, str]) -> Sheet:
    places = _places(name, list(frame), headings)
    cells = frame.iloc[:, list(places.values())].set_axis(list(places), axis=1)
    return Sheet(name, cells, _unread(list(frame), headings))


def _stata(path: Path, headings: Mapping[str, str]) -> pd.DataFrame:
    """A value's label stands in for its code if the label is a word that we know."""
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")  # of old encodings
        codes = pd.read_stata(path, convert_categoricals=False, convert_dates=False)
        for column in (each for each in codes if plain(each) in headings):
            with suppress(ValueError):  # two codes share a label
                labelled = pd.read_stata(path, columns=[column], convert_dates=False)
                labels = labelled[column]
                if isinstance(labels.dtype, pd.CategoricalDtype):
                    known = [
                        x
                        for x in labels.cat.categories
                        if str(x).lower() in _KNOWN_LABELS
                    ]
                    codes[column] = labels.astype(object).where(
                        labels.isin(known), codes[column]
                    )
    return codes


def _text_rows(path: Path, headings: Mapping[str, str]) -> Iterator[Row]:
    """Split by the delimiter that uncovers the most headings."""
    raw = path.read_bytes()
    raw = decode(
        gzip.decompress(raw) if raw.startswith(b"\x1f\x8b") else raw, path
    ).encode()
    lines = io.TextIOWrapper(io.BytesIO(raw), encoding="utf-8", newline="")
    top = list(islice(lines, _TITLE_ROWS))
    lines.seek(0)

    def hits(mark: str) -> int:
        return max(
            (_hits(cells, headings) for _, cells in split_rows(top, mark, path)),
            default=0,
        )

    return split_rows(lines, max(",;\t|", key=hits), path)


def _hits(cells: Any, headings: Mapping[str, str]) -> int:
    return sum(plain(cell) in headings for cell in cells)


def _from_rows(name: str, rows: Iterator[Any], headings: Mapping[str, str]) -> Sheet:
    """Pass over titles, to the first row that has two of the headings."""
    tops = (
        list(cells)
        for _, cells in islice(rows, _TITLE_ROWS)
        if _hits(cells, headings) > 1
    )
    if not (header := next(tops, [])):
        raise InputError(
            f"{name} has no header with id and another of the layout's columns"
        )
    places = _places(name, header, headings)
    filled = _filled(name, rows, header)
    lines = []
    parts = []
    while chunk := list(islice(filled, _CHUNK)):
        lines.append(pd.Series([line for line, _ in chunk]))
        parts.append(
            [pd.Categorical([row[at] for _, row in chunk]) for at in places.values()]
        )
    if not parts:
        raise InputError(f"{name} has a header but no rows")
    columns = map(union_categoricals, map(list, zip(*parts, strict=True)))
    cells = pd.DataFrame(
        dict(zip(places, columns, strict=True)), pd.Index(pd.concat(lines))
    )
    return Sheet(name, cells, _unread(header, headings), "line")


def _filled(
    name: str, rows: Iterator[Row], header: list[str]
) -> Iterator[tuple[int, Any]]:
    """The rows that are not empty or comments. One that does not fit the header is refused."""
    width = max(place for place, heading in enumerate(header, 1) if heading.strip())
    for line, cells in rows:
        if not "".join(cells).strip() or cells[0].startswith("# "):
            continue
        if len(cells) < width or "".join(cells[width:]).strip():
            raise InputError(
                f"{name}, line {line}: there are {len(cells)} values, not {width}"
            )
        # Unlike a list, a tuple costs the garbage collector nothing.
        yield line, tuple(cells)

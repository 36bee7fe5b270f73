"""Check a column of a user's data. A value is read rightly, or refused with its column and row."""

from collections.abc import Callable, Collection, Mapping
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from fertmodel._cells import clean, decimal_mark_of, parse_number
from fertmodel._errors import InputError

_EMPTY = ("", ".", "-", "na", "<na>", "n/a", "#n/a", "nan", "null", "#null!", "none")
UNANSWERED = {
    "refused",
    "refusal",
    "don't know",
    "dont know",
    "do not know",
    "dk",
    "missing",
    "unknown",
    "no answer",
    "not ascertained",
    *(f".{letter}" for letter in "abcdefghijklmnopqrstuvwxyz"),
}


class Kind(NamedTuple):
    """What a column may hold: numbers from `low` to `high`, or `words` that stand for them."""

    said: str
    low: float = -np.inf
    high: float = np.inf
    whole: bool = False
    words: Mapping[str, float] = {}


def _spellings(*each: str) -> dict[str, float]:
    return {word: code for code, words in enumerate(each) for word in words.split("|")}


YES_OR_NO = Kind(
    "yes or no, or 1 or 0",
    0,
    1,
    whole=True,
    words=_spellings("no|n|false|f", "yes|y|true|t"),
)
QUARTILE = Kind(
    "1, 2, 3 or 4", 1, 4, whole=True, words={f"q{q}": q for q in range(1, 5)}
)
EDUCATION = Kind(  # in words only, since surveys number their levels in many ways
    "dropout, hs or college",
    low=np.inf,
    words=_spellings("dropout|low", "hs|high school|medium", "college|high"),
)
AMOUNT = Kind("a number, zero or more", low=0)


class Column(NamedTuple):
    """`values` has NaN for an empty cell, and also for one that is `unanswered`."""

    values: NDArray[np.float64]
    unanswered: NDArray[np.bool_]


def read_column(
    cells: pd.Series,
    kind: Kind,
    codes: Collection[float],
    place: Callable[[Any], str],
    advice: str,
) -> Column:
    """Read each distinct cell once. `codes` mean no answer, and `place` names a row's label."""
    which, distinct = pd.factorize(cells)
    numbers, is_word, unanswered = _distinct(pd.Series(distinct.to_numpy()), kind)
    unanswered |= np.isin(numbers, list(codes)) & ~is_word
    with np.errstate(invalid="ignore"):
        wrong = np.isinf(numbers) | (numbers < kind.low) | (numbers > kind.high)
        wrong |= kind.whole & (numbers % 1 > 0)
    if (wrong := wrong & ~is_word & ~unanswered).any():
        row = int(np.argmax(which == wrong.argmax()))
        advice = advice if numbers[wrong.argmax()] < np.inf else ""
        cell = str(cells.iloc[row]).removesuffix(".0")
        raise InputError(
            f"{place(cells.index[row])}: {cells.name} must be {kind.said}, not {cell!r:.40}{advice}"
        )
    # pandas gives a missing cell the code -1, and so the last value.
    values = np.append(np.where(unanswered, np.nan, numbers), np.nan)
    return Column(values[which], np.append(unanswered, False)[which])


def _distinct(
    cells: pd.Series, kind: Kind
) -> tuple[NDArray[Any], NDArray[Any], NDArray[Any]]:
    """Each cell's number, or infinity if it has none; whether it was a word, or no answer."""
    is_word, unanswered = np.zeros((2, len(cells)), bool)
    if cells.dtype.kind in "biuf":
        return cells.to_numpy(float), is_word, unanswered
    texts = cells.astype(str)
    numbers = pd.to_numeric(texts, errors="coerce").to_numpy(float, copy=True)
    has_commas = texts.str.contains(",").any()
    mark = decimal_mark_of(list(texts.str.replace(r"^\D*$", "", regex=True)), ",")
    for n in np.flatnonzero(np.isnan(numbers) | has_commas):
        word = clean(texts[n]).lower().replace("’", "'")
        is_word[n] = word in kind.words
        unanswered[n] = word in UNANSWERED
        try:
            is_number = not (is_word[n] or unanswered[n] or word in _EMPTY)
            numbers[n] = (
                parse_number(word, "", mark)
                if is_number
                else kind.words.get(word, np.nan)
            )
        except InputError:
            numbers[n] = np.inf
    return numbers, is_word, unanswered

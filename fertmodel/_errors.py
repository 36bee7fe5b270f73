"""What the package says when an input is wrong or a result needs care."""

import difflib
import inspect
import re
import warnings
from collections.abc import Collection, Hashable, Iterable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from numbers import Integral, Real
from typing import TYPE_CHECKING, Any, TypeVar

if TYPE_CHECKING:
    import pandas as pd

Labelled = TypeVar("Labelled", "pd.Series", "pd.DataFrame")
_ROUNDING = 1e-14  # as in the last value of np.arange(0.1, 1.05, 0.05)
_QUIET = ContextVar("quiet", default=False)

_SLIP = 0.65  # the least likeness of a mistyped word
_CLOSE = 0.8  # and of a whole name


class InputError(ValueError):
    """A value, name or file that cannot be used. The message is one line and names the cause."""

    def __init__(self, message: object = "", *more: object) -> None:
        # One line, though the message may quote a table.
        super().__init__(re.sub(r"\s*\n\s*", " ", str(message)), *more)


class ModelWarning(UserWarning):
    """A result that was computed but needs care, such as a moment of an empty group."""


def unknown(
    kind: str, name: object, known: Iterable[str], meant: Iterable[str] = ()
) -> str:
    """Say that `name` is not a known `kind`, and suggest what was `meant`, or else a name like it.

    A distant likeness would mislead, so a short list of names is then given in full.
    """
    options = list(known)
    message = f"unknown {kind} {name!r:.60}"
    if suggested := list(meant) or names_like(str(name), options):
        return f"{message}; did you mean {' or '.join(map(repr, suggested[:3]))}?"
    return (
        f"{message}; choose from {', '.join(options)}"
        if len(options) <= 15
        else message
    )


def names_like(name: str, options: list[str]) -> list[str]:
    """Those with the same words, or else with a slip in one word, or else with a word more or less.

    A number is never taken for a slip of another.
    """

    def words(text: str) -> list[str]:
        return sorted(re.findall(r"[^\W\d_]+|\d+", text.lower()))

    def likeness(one: str, other: str) -> float:
        return difflib.SequenceMatcher(None, one.lower(), other.lower()).ratio()

    def is_slip(one: str, other: str) -> bool:
        begins_alike = one[0] == other[0] and one.isalpha()
        return (
            begins_alike
            and abs(len(one) - len(other)) < 3
            and likeness(one, other) > _SLIP
        )

    def has(those: list[str], these: list[str]) -> bool:
        return all(any(a == b or is_slip(a, b) for b in those) for a in these)

    def closeness(option: str) -> int | None:
        """The first test that the option passes, from the strictest to the loosest."""
        its = words(option)
        has_every_word = has(its, given)
        has_no_other = has(given, its)
        looks_alike = likeness(name, option) > _CLOSE
        same_stem = option.rpartition("_")[0] == name.rpartition("_")[0]
        passed = [
            its == given,
            has_every_word and has_no_other,
            looks_alike and has(its, numbers),
            has_every_word,
            has_no_other and 2 * len(its) >= len(given),
            looks_alike,
            "_" in name and same_stem,
        ]
        return passed.index(True) if any(passed) else None

    given = words(name)
    numbers = [word for word in given if word.isdigit()]
    ranks = {
        option: rank for option in options if (rank := closeness(option)) is not None
    }
    if not given or not ranks:
        return []
    best = min(ranks.values())
    found = [option for option in ranks if ranks[option] == best]
    found.sort(key=lambda option: -likeness(name, option))
    # The looser tests cannot tell which was meant.
    return found[:1] if best < 3 else found


def one_of(kind: str, name: object, known: Collection[str]) -> None:
    """Refuse a name that is not among those known."""
    if not (isinstance(name, Hashable) and name in known):
        raise InputError(unknown(kind, name, map(str, known)))


def listed(name: str, given: Any) -> list[Any]:
    """One name or several, as a list."""
    if not isinstance(given, Iterable):
        raise InputError(f"{name} must be a list, not {given!r:.40}")
    return [given] if isinstance(given, str) else list(given)


def finite(value: Any) -> bool:
    """Unlike `math.isfinite`, this takes an integer of any size."""
    return bool(abs(value) < 1e308)


def within(value: object, low: float, high: float, step: float = 0) -> float | None:
    """The number, if it is from low to high in these steps. A miss by rounding alone is mended."""
    if isinstance(value, bool) or not isinstance(value, Real) or not finite(value):
        return None
    nearest = min(max(float(value), low), high)
    nearest = low + step * round((nearest - low) / step) if step else nearest
    rounding = _ROUNDING * (abs(nearest) or min(high - low, 1))
    return (
        float(nearest)
        if abs(float(value) - nearest) <= rounding and nearest <= high
        else None
    )


def whole_number(name: str, value: object, low: int, high: int) -> int:
    """Return a numerical setting as an int, or refuse it by name."""
    found = value if isinstance(value, Integral) else within(value, low, high, 1)
    if isinstance(found, bool) or found is None or not low <= int(found) <= high:
        raise InputError(
            f"{name} must be a whole number from {low:,} to {high:,}, not {value!r:.60}"
        )
    return int(found)


def real_number(name: str, value: object, low: float, high: float) -> float:
    """Like `whole_number`, for a setting that may have decimals."""
    if (found := within(value, low, high)) is None:
        raise InputError(
            f"{name} must be a number from {low:g} to {high:g}, not {value!r:.60}"
        )
    return found


def random_seed(value: object) -> int:
    return whole_number("seed", value, 0, 2**63)


def switch(name: str, value: object) -> bool:
    """True or False. An array has no one truth, and the text "no" would count as true."""
    says_no = isinstance(value, str) and value.lower() in ("no", "false", "off", "0")
    if says_no or not isinstance(value, Hashable):
        raise InputError(f"{name} must be True or False, not {value!r:.40}")
    return bool(value)


@contextmanager
def quietly() -> Iterator[None]:
    """Hold our warnings back, in this thread alone. A search visits strange places."""
    token = _QUIET.set(True)
    try:
        yield
    finally:
        _QUIET.reset(token)


def warn(message: str) -> None:
    """Issue a `ModelWarning` that points at the user's own line."""
    if _QUIET.get():
        return
    frame = inspect.currentframe()
    level = 1
    ours = ("fertmodel", "functools")
    while frame and frame.f_globals.get("__name__", "").startswith(ours):
        frame = frame.f_back
        level = level + 1
    warnings.warn(message, ModelWarning, stacklevel=level)


def warn_if_missing(results: Labelled) -> Labelled:
    """Return the results, and explain any that are NaN because they average over nobody."""
    values = results.to_numpy(float).reshape(len(results), -1)
    empty = (values != values).any(axis=1)  # NaN, without importing NumPy for `--help`
    if empty.any():
        missing = results.index[empty]
        named = ", ".join(map(str, missing[:3]))
        more = f" and {len(missing) - 3} more" if len(missing) > 3 else ""
        warn(
            f"no value for {named}{more}: at these parameters the group is empty, "
            "or its base is zero"
        )
    return results

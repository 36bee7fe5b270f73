"""Make a chapter's explorer solve the model in the browser, wherever the browser's solver can.

Its function is run once on `Term`s in place of numbers. That gives a small program, from the
sliders to parameters, and from the solver's results to the plotted points. A function that does
more than such arithmetic, or uses another model, keeps the figures that were stored for it.
"""

import math
import operator
from collections.abc import Callable, Iterator, Mapping
from contextlib import ExitStack, contextmanager
from numbers import Integral, Real
from typing import Any
from unittest.mock import patch

import numpy as np
import pandas as pd

from fertmodel.display.explorer import Explorer
from fertmodel.models import timing
from fertmodel.models.common import params as common
from fertmodel.models.timing.states import ABILITIES, AGES
from tools.browser.model import PROFILES

_ARITHMETIC = {"+": "add", "-": "sub", "*": "mul", "/": "truediv"}
_TAG = 1e9  # a term's place in the program is added to this, to follow it through the plotting code


class Term:
    """A number that the browser will compute: an operation and its arguments."""

    def __init__(self, *form: Any) -> None:
        self.form = form

    def __bool__(self) -> bool:
        raise TypeError("the function branches on a slider")


for sign, name in _ARITHMETIC.items():

    def forward(self: Term, other: Any, sign: str = sign) -> Any:
        return (
            Term(sign, self, other)
            if isinstance(other, Term | Real)
            else NotImplemented
        )

    setattr(Term, f"__{name}__", forward)
    setattr(
        Term, f"__r{name}__", lambda self, other, sign=sign: Term(sign, other, self)
    )


def _point(params: timing.Params) -> Term:
    """Parameters, as a shipped set and what differs from it."""
    if type(params) is not timing.Params:
        raise TypeError("the browser's solver has no steps or parameters of a user's")
    name = common.nearest_set(params)
    shipped = params.load(name)
    changes = [
        (n, v) for n, v in params.items() if isinstance(v, Term) or v != shipped[n]
    ]
    return Term("params", name, *(each for pair in changes for each in pair))


class _Solution:
    """Stands in for a solution. Its tables have the real ones' labels, and terms in their cells."""

    def __init__(self, params: timing.Params, *, asset_top: float = 0) -> None:
        self.solve = Term("solve", _point(params), asset_top)

    def _read(self, stage: str, name: str, count: int) -> list[Term]:
        return [Term("read", self.solve, stage, name, place) for place in range(count)]

    def outcomes(self) -> pd.DataFrame:
        like = _USUAL["outcomes"]
        return pd.DataFrame(
            [self._read("outcomes", n, 5) for n in like.index], *like.axes
        )

    def moments(self) -> pd.Series:
        names = _USUAL["moments"].index
        return pd.Series(self._read("moments", "moments", len(names)), names)

    def profiles(self, by: str) -> dict[str, pd.DataFrame]:
        assert by == "quartile"
        ages = pd.Index(AGES, name="age")
        shape = (len(ABILITIES), AGES.size)
        cells = {
            n: np.array(self._read("profiles", n, operator.mul(*shape)))
            for n in PROFILES
        }
        return {
            n: pd.DataFrame(each.reshape(shape).T, ages, ABILITIES)
            for n, each in cells.items()
        }


_USUAL: dict[str, Any] = {}


def _equivalent(baseline: timing.Params, changed: timing.Params) -> pd.Series:
    found = Term("equivalent", _point(baseline), _point(changed))
    terms = [
        Term("read", found, "welfare", "percent", q) for q in range(len(ABILITIES))
    ]
    return pd.Series(terms, pd.Index(ABILITIES, name="quartile"), name="percent")


@contextmanager
def _on_terms() -> Iterator[None]:
    if not _USUAL:
        usual = timing.solve(timing.Params.load())
        _USUAL.update(outcomes=usual.outcomes(), moments=usual.moments())

    check = common.checked

    def checked(kind: Any, name: str, value: Any, place: str = "") -> Any:
        return value if isinstance(value, Term) else check(kind, name, value, place)

    def unused(*_: Any) -> None:
        """The browser's solver makes these checks."""

    with ExitStack() as patches:
        patches.enter_context(patch.object(common, "checked", checked))
        patches.enter_context(
            patch.multiple(timing.Params, _check_together=unused, only_with={})
        )
        patches.enter_context(
            patch.multiple(timing, solve=_Solution, consumption_equivalent=_equivalent)
        )
        yield


class _Program:
    """Terms in an order in which they can be computed. An argument [n] is the nth of them."""

    def __init__(self) -> None:
        self.lines: list[list[Any]] = []
        self.places: dict[Term, int] = {}

    def place(self, term: Term) -> int:
        if term not in self.places:
            line = [[self.place(x)] if isinstance(x, Term) else x for x in term.form]
            self.places[term] = len(self.lines)
            self.lines.append(line)
        return self.places[term]

    def tagged(self, result: Any) -> Any:
        """The function's result, with a telltale number in place of each term."""
        if isinstance(result, Mapping):
            return {name: self.tagged(each) for name, each in result.items()}
        if isinstance(result, pd.Series | pd.DataFrame):
            return result.map(self.tagged).astype(float)
        return _TAG + self.place(result) if isinstance(result, Term) else result


def _live(explorer: Any) -> dict[str, Any]:
    sliders = vars(explorer)["_sliders"]
    program = _Program()
    function, arrange, digits = (
        vars(explorer)[f"_{n}"] for n in ("function", "arrange", "digits")
    )
    if not all(
        isinstance(v, Real) for slider in sliders.values() for v in slider.values
    ):
        raise TypeError("a slider is not a number")
    with _on_terms():
        result = function(**{name: Term("slider", n) for n, name in enumerate(sliders)})
    view = arrange(program.tagged(result))
    if not any(line[0] == "read" for line in program.lines):
        raise TypeError("the function does not solve the model")

    def argument(value: float) -> Any:
        return [int(value - _TAG)] if value >= _TAG else float(value)

    lines = []
    for stage, panel in zip(explorer._stages, view.panels, strict=True):  # noqa: SLF001
        for number, line in enumerate(panel.lines):
            if line.kind == "ours":
                across = stage.across(number, line).round().tolist()
                values = list(map(argument, line.values))
                lines.append([panel.kind, across, *stage.upwards(), values])
    base = vars(explorer)["_base"].numbers
    return {
        "sliders": [_range(slider) for slider in sliders.values()],
        "program": program.lines,
        "lines": lines,
        "numbers": [
            [name, argument(value), base[name]] for name, value in view.numbers.items()
        ],
        "digits": operator.index(digits),
    }


def _range(slider: Any) -> dict[str, float]:
    """Round steps, or whole ones if the slider's values are whole. It opens on one of them."""
    low = slider.values[0]
    high = slider.values[-1]
    step = 10 ** np.floor(np.log10((high - low) / 20))
    step = max(step, 1) if all(isinstance(v, Integral) for v in slider.values) else step
    # The opening value must lie on a step, or the browser would round it.
    while abs(math.remainder(slider.opens - low, step)) > 1e-12:
        step /= 10
    return {"min": low, "max": high, "step": float(step), "value": slider.opens}


def install() -> None:
    """Called as each of the book's kernels starts."""
    stored: Callable[[Explorer], Any] = vars(Explorer)["_for_the_page"]

    def for_the_page(explorer: Explorer) -> Any:
        try:
            return "data-live-explorer", _live(explorer)
        except Exception:  # a test lists the explorers that must be live
            return stored(explorer)

    patch.object(Explorer, "_for_the_page", for_the_page).start()

"""Judge an exhibit's numbers by the rules in its paper's verdicts.csv (see data/README.md)."""

import math
from collections.abc import Iterable
from fnmatch import fnmatchcase
from functools import cache
from typing import NamedTuple

import numpy as np
import pandas as pd

from fertmodel._files import DATA
from fertmodel.replication.exhibits import Row

STATUSES = ("reproduced", "differs", "targeted", "shown", "unavailable")
COLUMNS = ["item", "paper", "ours", "status", "note", "ratio"]
_SIGNS = {"positive": 1, "negative": -1}
_ROUNDING = 1e-9


class Tolerance(NamedTuple):
    """How far ours may lie from the paper's: a fraction of its number, up to a greatest gap."""

    fraction: float
    at_most: float
    covers: str


# The one rule for every paper. A gap within the paper's printed rounding also passes.
TOLERANCES = {
    "effect": Tolerance(
        0.15, math.inf, "a change, slope, ratio, spread, loss or parameter"
    ),
    "share": Tolerance(0.15, 0.03, "a share of people or births, or a probability"),
    "level": Tolerance(
        0.03, math.inf, "a mean, such as an age, earnings or a number of children"
    ),
    "exact": Tolerance(
        1e-4, math.inf, "the size of a sample, or the value of a formula"
    ),
}


class Rule(NamedTuple):
    """How to judge the items that match. A `cause` is stated as one only with its `test`."""

    items: str
    kind: str  # "compared", a sign, or a status that needs no comparing
    quantity: str = ""  # a key of TOLERANCES, if it is compared
    note: str = ""
    guided: str = ""  # how the paper's number helped us to choose a reading, if it did
    cause: str = ""
    test: str = ""

    def covers(self, item: str) -> bool:
        return any(fnmatchcase(item, pattern) for pattern in self.items.split(" | "))


@cache
def rules(model: str) -> dict[str, list[Rule]]:
    """Each exhibit's rules, in order."""
    lines, causes = (
        pd.read_csv(DATA / model / name, dtype=str, keep_default_na=False)
        for name in ("verdicts.csv", "causes.csv")
    )
    known = {"": ["", ""]} | {
        name: rest for name, *rest in causes.itertuples(index=False)
    }
    found: dict[str, list[Rule]] = {}
    for exhibit, *rule, cause in lines.itertuples(index=False):
        found.setdefault(exhibit, []).append(Rule._make([*rule, *known[cause]]))
    return found


def judged(rows: Iterable[Row], among: list[Rule]) -> pd.DataFrame:
    """Each row under the first rule that covers it. A rule that covers none is a row itself."""
    pairs = []
    for row in rows:
        if (
            rule := next((each for each in among if each.covers(row.item)), None)
        ) is None:
            raise LookupError(f"verdicts.csv has no rule for {row.item!r}")
        pairs.append((row, rule))
    for rule in among:
        if rule not in {used for _, used in pairs}:
            if rule.kind not in ("shown", "unavailable") or "*" in rule.items:
                raise LookupError(f"the exhibit gives no number for {rule.items!r}")
            pairs.append((Row(rule.items), rule))
    lines = []
    for row, rule in pairs:
        alike = [
            other.benchmark for other, its in pairs if its.quantity == rule.quantity
        ]
        status, note = verdict(row, rule, alike)
        lines.append((row.item, float(row.paper), float(row.ours), status, note))
    return with_ratio(pd.DataFrame(lines, columns=COLUMNS[:-1]))


def with_ratio(rows: pd.DataFrame) -> pd.DataFrame:
    """Add ours ÷ paper, which is missing where the paper has no number, or zero."""
    return rows.assign(ratio=rows["ours"] / rows["paper"].where(rows["paper"] != 0))


def verdict(row: Row, rule: Rule, alike: list[float]) -> tuple[str, str]:
    """A row's status and note. Only agreement that was put to a test is `reproduced`.

    `alike` are the paper's numbers of the same quantity in the exhibit, which show its rounding.
    """
    notes = [rule.note, row.note]
    status = rule.kind
    if not math.isnan(row.data):
        notes.append(f"Judged against the data, {row.data:.4g}")
    if rule.kind in _SIGNS:
        agrees = row.ours * _SIGNS[rule.kind] > _ROUNDING
        sign = f"The paper gives only the sign, {rule.kind}"
        notes.append(f"{sign}, and ours agrees" if agrees else sign)
        status = "shown" if agrees else "differs"
    elif rule.kind == "compared":
        room = tolerance(rule.quantity, row.benchmark, printed_rounding(alike))
        notes = [f"Tolerance {room:.3g} ({rule.quantity})", *notes, rule.guided]
        status = "targeted" if rule.guided else "reproduced"
        if not abs(row.ours - row.benchmark) <= room * (1 + _ROUNDING):
            status = "differs"
        elif abs(row.ours) < _ROUNDING and not rule.guided:
            status = "targeted"
            notes = [*notes, "Ours is zero by construction"]
    if status == "differs":
        tested = [f"Cause: {rule.cause} (see {rule.test})"]
        notes += tested if rule.test else ["The cause is unknown", rule.cause]
    return status, " ".join(note.rstrip(".") + "." for note in notes if note)


def tolerance(quantity: str, paper: float, rounding: float = 0.0) -> float:
    """The greatest gap from the paper's number that counts as agreement."""
    allowed = TOLERANCES[quantity]
    return min(max(allowed.fraction * abs(paper), rounding), allowed.at_most)


def printed_rounding(numbers: Iterable[float]) -> float:
    """Half of the last digit. A number loses its last zeros, so the longest one decides."""
    texts = [np.format_float_positional(number, 9, trim="-") for number in numbers]
    return 0.5 * 10.0 ** -max(len(text.partition(".")[2]) for text in texts)

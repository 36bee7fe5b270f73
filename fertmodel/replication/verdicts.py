"""Judge an exhibit's numbers by the rules in its paper's verdicts.csv (see data/README.md)."""

from collections.abc import Iterable
from fnmatch import fnmatchcase
from functools import cache
from typing import NamedTuple

import pandas as pd

from fertmodel._files import DATA
from fertmodel.replication.exhibits import Row

STATUSES = ("reproduced", "differs", "targeted", "shown", "unavailable")
COLUMNS = ["item", "paper", "ours", "status", "note"]
_SIGNS = {"positive": 1, "negative": -1}
_ROUNDING = 1e-9


class Rule(NamedTuple):
    """How to judge the items that match. A `cause` is stated as one only with its `test`."""

    items: str
    kind: str  # "compared", a sign, or a status that needs no comparing
    tolerance: str = ""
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
    known = {"": ["", ""]} | {name: rest for name, *rest in causes.itertuples(index=False)}
    found: dict[str, list[Rule]] = {}
    for exhibit, *rule, cause in lines.itertuples(index=False):
        found.setdefault(exhibit, []).append(Rule._make([*rule, *known[cause]]))
    return found


def judged(rows: Iterable[Row], among: list[Rule]) -> pd.DataFrame:
    """Each row under the first rule that covers it. A rule that covers none is a row itself."""
    pairs = []
    for row in rows:
        if (rule := next((each for each in among if each.covers(row.item)), None)) is None:
            raise LookupError(f"verdicts.csv has no rule for {row.item!r}")
        pairs.append((row, rule))
    for rule in among:
        if rule not in {used for _, used in pairs}:
            if rule.kind not in ("shown", "unavailable") or "*" in rule.items:
                raise LookupError(f"the exhibit gives no number for {rule.items!r}")
            pairs.append((Row(rule.items), rule))
    lines = [(row.item, float(row.paper), float(row.ours), *verdict(row, r)) for row, r in pairs]
    return pd.DataFrame(lines, columns=COLUMNS)


def verdict(row: Row, rule: Rule) -> tuple[str, str]:
    """A row's status and note. Only agreement that was put to a test is `reproduced`."""
    notes, status = [rule.note, row.note], rule.kind
    if rule.kind in _SIGNS:
        agrees = row.ours * _SIGNS[rule.kind] > _ROUNDING
        notes.append(
            f"The paper gives only the sign, {rule.kind}" + ", and ours agrees" * bool(agrees)
        )
        status = "shown" if agrees else "differs"
    elif rule.kind == "compared":
        room = tolerance(rule.tolerance, row.paper)
        notes = [f"Tolerance {room:.3g}", *notes, rule.guided]
        status = "targeted" if rule.guided else "reproduced"
        if not abs(row.ours - row.paper) <= room * (1 + _ROUNDING):
            status = "differs"
        elif abs(row.ours) < _ROUNDING and not rule.guided:
            status, notes = "targeted", [*notes, "Ours is zero by construction"]
    if status == "differs":
        tested = [f"Cause: {rule.cause} (see {rule.test})"]
        notes += tested if rule.test else ["The cause is unknown", rule.cause]
    return status, " ".join(note.rstrip(".") + "." for note in notes if note)


def tolerance(given: str, paper: float) -> float:
    """None is above both a quarter of the paper's number and 0.015."""
    if given == "share":
        room = max(0.1 * min(paper, 1 - paper), 0.005)
    else:
        room = abs(paper) * float(given[:-1]) / 100 if given.endswith("%") else float(given)
    return min(room, max(abs(paper) / 4, 0.015))

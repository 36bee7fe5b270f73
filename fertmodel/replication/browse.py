"""A ledger as the book shows it: one line for each exhibit, which opens to it and its rows."""

import html
import re

import pandas as pd

from fertmodel.display import table
from fertmodel.replication.exhibits import Exhibit
from fertmodel.replication.run import all_exhibits


def anchor(exhibit: str, note: int | None = None) -> str:
    """The place, on a model's page, of an exhibit's rows or of one of its numbered notes."""
    name = "ledger-" + re.sub(r"[^a-z0-9]+", "-", exhibit.lower())
    return name if note is None else f"{name}-note-{note}"


def note_numbers(rows: pd.DataFrame) -> pd.Series:
    """Number the distinct notes of one exhibit's rows, from one."""
    return pd.Series(pd.factorize(rows["note"])[0] + 1, rows.index)


class Folded:
    """Show one model's exhibits and their ledger. A note that many rows share is given once."""

    def __init__(self, model: str) -> None:
        self._exhibits = all_exhibits(model)
        self._tally = _tally(pd.concat(each.ledger for each in self._exhibits.values()))

    def __repr__(self) -> str:
        return self._tally

    def _repr_html_(self) -> str:
        folds = [_fold(name, built) for name, built in self._exhibits.items()]
        body = f"<p>In all: {self._tally}.</p>{''.join(folds)}"
        return f'<div class="tex2jax_ignore mathjax_ignore">{body}</div>'


def _fold(name: str, built: Exhibit) -> str:
    """The anchors lie inside the fold, so that a link to one opens it."""
    rows = built.ledger
    notes = [
        f'<li id="{anchor(name, number)}">{html.escape(note)}</li>'
        for number, note in enumerate(rows["note"].unique(), 1)
    ]
    listed = rows.assign(note=note_numbers(rows)).set_index("item")
    listed = listed[["paper", "ours", "ratio", "status", "note"]]
    digits = {"paper": ",.5g", "ours": ",.5g", "ours ÷ paper": ".2f", "note": "g"}
    numbers = table(listed.rename(columns={"ratio": "ours ÷ paper"}), digits)
    title = built.title if built.title.startswith(name) else f"{name}. {built.title}"
    shown = built._repr_html_() if built.content else ""
    judged = f"<ol>{''.join(notes)}</ol>{numbers._repr_html_()}" if len(rows) else ""
    summary = f"<summary><b>{html.escape(title)}</b>: {_tally(rows)}</summary>"
    body = (
        f'<div id="{anchor(name)}" style="scroll-margin-top:7em">{shown}{judged}</div>'
    )
    return f"<details>{summary}{body}</details>"


def _tally(rows: pd.DataFrame) -> str:
    counts = rows["status"].value_counts(sort=False)
    return ", ".join(f"{count} {status}" for status, count in counts.items())

"""A ledger as the book shows it: one line for each exhibit, which opens to its rows."""

import html

import pandas as pd

from fertmodel.display import table


class Folded:
    """Show one model's ledger. A note that many rows share is given once, by number."""

    def __init__(self, ledger: pd.DataFrame) -> None:
        self._ledger = ledger

    def __repr__(self) -> str:
        return _tally(self._ledger)

    def _repr_html_(self) -> str:
        parts = [f"<p>In all: {_tally(self._ledger)}.</p>"]
        for name, rows in self._ledger.groupby("exhibit", sort=False):
            numbers, notes = pd.factorize(rows["note"])
            shown = rows.assign(note=numbers + 1).set_index("item")
            parts += [
                f"<details><summary><b>{html.escape(name)}</b>: {_tally(rows)}</summary><ol>",
                *(f"<li>{html.escape(note)}</li>" for note in notes),
                "</ol>",
                table(shown[["paper", "ours", "status", "note"]], ",.5g")._repr_html_(),
                "</details>",
            ]
        return f'<div class="tex2jax_ignore mathjax_ignore">{"".join(parts)}</div>'


def _tally(rows: pd.DataFrame) -> str:
    counts = rows["status"].value_counts(sort=False)
    return ", ".join(f"{count} {status}" for status, count in counts.items())

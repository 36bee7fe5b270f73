import re
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

from fertmodel.replication import ledger
from fertmodel.replication.scorecard import claims
from fertmodel.replication.verdicts import STATUSES, printed_rounding
from tools.ledger import PINNED

TESTS = Path(__file__).parents[1]


@pytest.fixture(scope="session")
def keeps_the_rules():
    """Check a whole ledger. Each model's file calls this, where its solutions are at hand."""
    sources = "".join(path.read_text("utf-8") for path in TESTS.rglob("test_*.py"))
    tests = set(re.findall(r"^def (test_\w+)", sources, re.MULTILINE))

    def check(model, rows=None):
        rows = ledger(model) if rows is None else rows.reset_index()
        assert set(rows["status"]) <= set(STATUSES)
        assert not rows.duplicated(["exhibit", "item"]).any()

        passed = rows.query("status == 'reproduced'")
        gap = (passed["ours"] - passed["paper"]).abs() - 1e-9
        rounding = passed["paper"].map(lambda number: printed_rounding([number]))
        assert (
            list(
                passed["item"][(gap > 0.15 * passed["paper"].abs()) & (gap > rounding)]
            )
            == []
        )
        assert list(passed["item"][passed["ours"].abs() < 1e-9]) == []
        dependent = (
            "inferred|by fit|by construction|guided|only the sign|we chose|were chosen"
        )
        assert (
            list(passed["note"][passed["note"].str.contains(dependent, case=False)])
            == []
        )

        for note in rows.query("status == 'differs'")["note"].unique():
            shown_by = re.search(r"Cause: .* \(see (test_\w+)\)", note)
            assert (
                shown_by[1] in tests if shown_by else "The cause is unknown" in note
            ), note

        named = claims(model).merge(rows, on=["exhibit", "item"])
        assert len(named) == len(claims(model))

        pinned, advice = pd.read_csv(PINNED / f"{model}.csv"), "python -m tools.ledger"
        words = ["exhibit", "item", "status"]
        rows, pinned = (
            each.sort_values(words, ignore_index=True) for each in (rows, pinned)
        )
        assert rows[words].to_numpy().tolist() == pinned[words].to_numpy().tolist(), (
            advice
        )
        # Processors differ a little. A nested test's critical value rests on directions that the
        # moments barely identify, and it moves by 1.5% between AVX2 and AVX-512.
        ours = np.where(pinned["item"].str.endswith(", critical"), 0.03, 5e-3)
        for side, close in {"paper": 1e-4, "ours": ours}.items():
            same = np.isclose(
                rows[side], pinned[side], rtol=close, atol=1e-6, equal_nan=True
            )
            assert list(pinned["item"][~same]) == [], advice

    return check

import re
from pathlib import Path

import pytest

from fertmodel.replication import ledger
from fertmodel.replication.scorecard import claims
from fertmodel.replication.verdicts import STATUSES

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
        assert list(passed["item"][~((gap <= passed["paper"].abs() / 4) | (gap <= 0.015))]) == []
        assert list(passed["item"][passed["ours"].abs() < 1e-9]) == []
        dependent = "inferred|by fit|by construction|guided|only the sign|we chose|were chosen"
        assert list(passed["note"][passed["note"].str.contains(dependent, case=False)]) == []

        for note in rows.query("status == 'differs'")["note"].unique():
            shown_by = re.search(r"Cause: .* \(see (test_\w+)\)", note)
            assert shown_by[1] in tests if shown_by else "The cause is unknown" in note, note

        named = claims(model).merge(rows, on=["exhibit", "item"])
        assert len(named) == len(claims(model))

    return check

"""Pin the whole ledger for the tests: `python -m tools.ledger [MODEL ...]`.

Run it only after a deliberate change, and read the diff: it shows which verdicts moved.
"""

import sys
from pathlib import Path

from fertmodel._files import write_atomically
from fertmodel.models import PAPERS
from fertmodel.replication import ledger

PINNED = Path(__file__).resolve().parent.parent / "tests" / "replication" / "pinned"
COLUMNS = ["exhibit", "item", "paper", "ours", "status"]

if __name__ == "__main__":
    for model in sys.argv[1:] or PAPERS:
        text = ledger(model)[COLUMNS].to_csv(
            index=False, float_format="%.5g", lineterminator="\n"
        )
        write_atomically(PINNED / f"{model}.csv", text)

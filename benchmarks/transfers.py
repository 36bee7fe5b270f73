"""The transfers model: Table 4 on the paper's grid, and what the exact distribution saves."""

import tracemalloc
from collections.abc import Iterator

from benchmarks import Measure, milliseconds
from fertmodel.models import transfers

_PANEL = 100_000


def run() -> Iterator[Measure]:
    params = transfers.Params.load()
    solved = transfers.solve(params).solved
    full = milliseconds(lambda: transfers.solve(params).moments())
    coarse = milliseconds(
        lambda: transfers.solve(params, shock_points=5).moments(), 1.0
    )
    exact = milliseconds(lambda: transfers.Solution(params, solved).outcomes(), 0.5)
    panel = milliseconds(
        lambda: transfers.Solution(params, solved).simulate(_PANEL), 0.5
    )
    tracemalloc.start()
    transfers.solve(params).moments()
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    yield Measure("Table 4 on the 10 × 10 grid", full, "ms", "≤ 700")
    yield Measure(
        "Table 4 on the 10 × 10 grid, peak allocation", peak / 1e6, "MB", "≤ 1500"
    )
    yield Measure("Table 4 on the 5 × 5 grid", coarse, "ms")
    yield Measure(
        f"Exact distribution against simulating {_PANEL:,} women", panel / exact, "×"
    )

"""The mobility model: a stationary society with its moments."""

from collections.abc import Iterator

from benchmarks import Measure, milliseconds
from fertmodel.models import mobility


def run() -> Iterator[Measure]:
    params = mobility.Params.load()
    group = params.replace(productivity=1.5, cost_poor=0.1)
    usual = milliseconds(lambda: mobility.solve(params).moments(), 1)
    yield Measure("solve with moments", usual, "ms", "≤ 5")
    within = milliseconds(lambda: mobility.solve(group, nation=params).moments(), 1)
    yield Measure("the same for a group within the nation", within, "ms", "≤ 5")
    fine = milliseconds(lambda: mobility.solve(params, income_points=401).moments(), 1)
    yield Measure(
        "against 401 income points, which give the same moments", fine / usual, "×"
    )

"""The marriage model: both kinds of equilibrium, each with its cohort."""

from collections.abc import Iterator

from benchmarks import Measure, milliseconds
from fertmodel.models import marriage


def run() -> Iterator[Measure]:
    params = marriage.Params.load()
    scarce = params.replace(men_per_woman=0.7)
    exact = milliseconds(lambda: marriage.solve(params).moments(), 1)
    yield Measure("free-entry equilibrium, with its cohort", exact, "ms", "≤ 3")
    binding = milliseconds(lambda: marriage.solve(scarce).moments(), 1)
    yield Measure("equilibrium with scarce men, with its cohort", binding, "ms", "≤ 3")
    drawn = milliseconds(lambda: marriage.solve(params).simulate(10_000), 1)
    yield Measure(
        "exact cohort against the paper's 10,000 simulated women", drawn / exact, "×"
    )

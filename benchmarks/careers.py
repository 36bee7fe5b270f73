"""The careers model: one evaluation, its parts, and the paper's way of getting the moments."""

from collections.abc import Iterator

from benchmarks import Measure, milliseconds
from fertmodel.models import careers


def run() -> Iterator[Measure]:
    params = careers.Params.load()
    solution = careers.solve(params)
    both = milliseconds(lambda: careers.solve(params).moments())
    yield Measure("solve and moments", both, "ms", "≤ 150")
    yield Measure("solve alone", milliseconds(lambda: careers.solve(params), 1), "ms")
    exact = milliseconds(solution.moments, 1)
    drawn = milliseconds(solution.simulate, 1)
    yield Measure("simulating 10,000 women, over exact moments", drawn / exact, "×")
    yield Measure(
        "career cost", milliseconds(lambda: careers.career_cost(params), 1), "ms"
    )
    doubled = params.replace(child_benefit=2 * params.child_benefit)
    path = milliseconds(lambda: careers.transition(params, doubled), 1)
    yield Measure("45-year transition", path, "ms")

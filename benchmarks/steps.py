"""Each worked extension's time over the base model's, beside its growth in states."""

from collections.abc import Iterator
from functools import partial
from timeit import timeit

from benchmarks import Measure
from fertmodel.models import timing
from fertmodel.models.timing.extending.attaching import EXAMPLES, steps_in

_TURNS = 60


def _evaluate(params: timing.Params) -> None:
    timing.solve(params, asset_top=2_000).moments()


def run() -> Iterator[Measure]:
    base = timing.Params.load()
    for file in sorted(EXAMPLES.glob("[a-z]*.py")):
        both = base, base.with_steps(steps_in(file))
        few, many = (timing.solve(p).solved.space.can_work.size for p in both)
        turns = [
            [timeit(partial(_evaluate, p), number=1) for p in both]
            for _ in range(_TURNS)
        ]
        quick, slow = (min(seconds) for seconds in zip(*turns, strict=True))
        yield Measure(f"{file.stem}: states over the base model's", many / few, "×")
        yield Measure(
            "  growth in time over that", slow / quick / (many / few), "×", "≤ 1.5"
        )

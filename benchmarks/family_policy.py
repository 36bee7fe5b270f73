"""The family policy model: a steady state, a transition, and how well markets clear."""

import time
from collections.abc import Iterator
from functools import partial

from benchmarks import Measure, milliseconds
from fertmodel.models import family_policy
from fertmodel.models.family_policy import equilibrium


def _afresh(params: family_policy.Params) -> None:
    equilibrium.reference.cache_clear()
    equilibrium.steady_state.cache_clear()
    family_policy.solve(params).moments()


def run() -> Iterator[Measure]:
    # Only its budget clears the goods market.
    baseline = family_policy.Params.load("reestimated")
    bonus = baseline.replace(bonus=30_000)
    for name, params in (
        ("steady state", baseline),
        ("steady state, baseline and bonus", bonus),
    ):
        seconds = milliseconds(partial(_afresh, params)) / 1000
        yield Measure(name, seconds, "s", "≤ 1")
    began = time.perf_counter()
    path = family_policy.transition(baseline, bonus).path
    yield Measure("transition of 24 decades", time.perf_counter() - began, "s", "≤ 60")
    yield Measure(
        "largest goods gap along it", path["goods_gap"].abs().max(), "share", "≤ 1e-8"
    )

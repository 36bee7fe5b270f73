"""Record the timing model: its checks, its solution, and each kind of result, as stages."""

from collections.abc import Iterator
from typing import Any, NamedTuple

import numpy as np

from fertmodel.models import timing
from fertmodel.models.timing import forward, moments, outcomes, primitives
from fertmodel.models.timing.backward import ASSET_POINTS, solve_backward, usual_top
from fertmodel.models.timing.params import INSTRUMENTS
from fertmodel.models.timing.setting import space_for
from fertmodel.numerics.grids import widening_grid
from tools.browser.tape import Tape, Traced
from tools.browser.tracing import Tracer

FIXED = ("last_fertile_age", "last_work_age")  # they decide which states there are
PROFILES = ("birth", "married", "work", "earnings", "assets")


class Stage(NamedTuple):
    """Some of the tape's steps, and their results. It needs the stages up to "women" first."""

    first: int
    stop: int
    results: dict[str, Traced]


class Recording(NamedTuple):
    tape: Tape
    inputs: dict[str, Traced]
    stages: dict[str, Stage]


class _Amount(Traced):
    """The package skips a policy that is zero only to save time, so the tape never skips one."""

    def __bool__(self) -> bool:
        return True


def record() -> Recording:
    tape = Tape()
    usual = timing.Params.load()
    space_for(usual)  # which is kept, and so is not built while we trace
    starts = {
        "params": list(usual.values()),
        "top": usual_top(usual),
        "gift": np.zeros(4),
    }
    inputs = {name: tape.new(value, kept=True) for name, value in starts.items()}
    values: dict[str, Any] = dict(usual)
    for place, name in enumerate(usual):
        kind = _Amount if name in INSTRUMENTS else Traced
        values[name] = (
            usual[name] if name in FIXED else kind(tape, inputs["params"].block, place)
        )
    params = object.__new__(timing.Params)
    vars(params)["_values"] = values

    stages = {}
    first = 0
    with Tracer(tape).on():
        for name, results in _stages(params, inputs["top"], inputs["gift"]):
            kept = {
                key: tape.new(np.zeros(each.shape), kept=True)
                for key, each in results.items()
            }
            for key, each in results.items():
                kept[key][...] = each
            stages[name] = Stage(first, len(tape.steps), kept)
            first = len(tape.steps)
    return Recording(tape, inputs, stages)


def _stages(
    p: timing.Params, top: Any, gift: Any
) -> Iterator[tuple[str, dict[str, Any]]]:
    s = space_for(p).states
    yield "checks", {"top": usual_top(p), "uncharged": primitives.uncharged_tuition(p)}
    yield "reach", {name: primitives.reached(p, s, name).sum() for name in INSTRUMENTS}

    solved = solve_backward(p, widening_grid(top, ASSET_POINTS), gift=gift)
    yield "solve", {"value": solved.value.level[solved.space.start, 0]}
    women = forward.push_forward(solved)
    yield "women", {"at_the_top": forward.at_the_top(solved, women)}
    yield "crowding", {"held": forward.held_at_the_top(solved, women)}

    yield "budget", outcomes.present_values(p, solved, women)
    yield "outcomes", outcomes.headline(solved, women)
    yield "moments", {"moments": moments.exact_moments(p, solved, women)}
    totals = outcomes.life_cycle_totals(p, solved, women)
    sums = {
        name: forward.by_age(s, s.quartile, totals[name])
        for name in ("share", *PROFILES)
    }
    yield "profiles", {name: sums[name] / sums["share"] for name in PROFILES}

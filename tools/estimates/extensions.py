"""Estimates of two worked extensions of the timing model: later births, and divorce."""

from collections.abc import Callable
from typing import Any

from fertmodel._files import DATA, write_atomically
from fertmodel._sheets import sheet_text
from fertmodel.models import timing
from fertmodel.models.timing.examples import divorce as with_divorce
from fertmodel.models.timing.examples.later_births import STEPS as LATER_BIRTHS
from fertmodel.replication.timing.extensions import (
    TARGETS,
    divorce_effects,
    later_effects,
)
from tools.estimates import record
from tools.estimates.searches import Searches

_ONE_START: dict[str, Any] = {"starts": 1, "rounds": 30, "progress": False}


def later_births() -> None:
    """Estimate everything, from the default estimate and around it."""
    start = timing.Params.load().with_steps(LATER_BIRTHS)
    found = timing.estimate(start, targets=TARGETS, starts=4, rounds=30)
    write_atomically(DATA / "timing" / "later_births.csv", sheet_text(found.params))
    ends = found.starts[["status", "loss"]].to_dict("records")
    record("timing", "later_births", "later_births", {**found.record, "ends": ends})


def later_refits() -> None:
    """The estimate leaves a mother's taste shock on its lower bound. Hold it elsewhere."""
    default = timing.Params.load()
    shipped = default.with_steps(LATER_BIRTHS).load("later_births")
    cases: dict[str, tuple[float, dict[str, Any]]] = {
        "held at the default's shock": (default.shock_birth, {"fixed": "later_shock"}),
        "one shock for all births": (
            shipped.shock_birth,
            {"tied": {"later_shock": "shock_birth"}},
        ),
    }
    ends = []
    for name, (shock, options) in cases.items():
        start = shipped.replace(later_shock=shock)
        found = timing.estimate(start, targets=TARGETS, **options, **_ONE_START)
        labels = {"fit": name, "status": found.status, "loss": found.loss}
        ends.append({**labels, **later_effects(found.params)})
    Searches("timing", later_effects).store("later_refits", ends)


def divorce_refit() -> None:
    """Assume the example's chance of divorce, and estimate all of the default's parameters."""
    start = timing.Params.load().with_steps(with_divorce.STEPS)
    found = timing.estimate(
        start, fixed=list(with_divorce.divorce.parameters), **_ONE_START
    )
    end = {"status": found.status, "loss": found.loss, **divorce_effects(found.params)}
    Searches("timing", divorce_effects).store("divorce_refit", [end])


STEPS: dict[str, Callable[[], None]] = {
    step.__name__: step for step in (later_births, later_refits, divorce_refit)
}

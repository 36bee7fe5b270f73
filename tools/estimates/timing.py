"""The timing model's estimates on the paper's targets. `preferred` and `refits` have the rest."""

from collections.abc import Callable, Mapping
from functools import partial
from typing import Any

from fertmodel.estimation import Estimate
from fertmodel.models import timing
from fertmodel.replication.timing.searches import ESTIMATED, FREE, NESTED, NESTED_STARTS
from tools.estimates import coverage, extensions, microdata, preferred, refits, ship
from tools.estimates.preferred import KEPT

SHOCK_BIRTH = 0.005
# No NLSY97 target covers investment, or work from 50, so these keep their NLSY79 values. So do
# the allowances: if free, they grow until the women's savings leave the asset grid.
UNSEEN_IN_NLSY97 = (
    "invest_*",
    "work_*_54",
    "work_shift_5?",
    "work_shift_62",
    "allowance_*",
)


def _table_a6(name: str, cohort: str = "") -> timing.Params:
    """Table A6 on reported earnings: under our readings for `reestimated`, and else literally."""
    read, literal = (
        timing.Params.load(f"{n}{cohort}") for n in ("reconstructed", "published")
    )
    earnings = {
        n: v for n, v in read.items() if n.startswith(("earn_", "husband_", "pension_"))
    }
    start = read if name == "reestimated" else literal.replace(**earnings)
    return start.replace(shock_birth=SHOCK_BIRTH)


def _from_scratch(
    name: str, held: Mapping[str, float] | None = None, **options: Any
) -> Estimate:
    """Search from neutral values. No estimated value, the paper's or ours, is used."""
    start = _table_a6(name).replace(**held or {})
    return timing.estimate(
        start, free=FREE[name], fixed=list(held or ()), neutral=True, **options
    )


def extended(name: str = "extended", targets: str = "paper") -> None:
    found = _from_scratch("extended", targets=targets)
    ship(name, found, targets=targets)
    KEPT.store(name, KEPT.rows(found, name, near="neutral values"))


def reestimated() -> None:
    name = "reestimated"
    found = {
        "neutral values": _from_scratch(name),
        "Table A6": timing.estimate(_table_a6(name), free=FREE[name], starts=2),
    }
    near = min(found, key=lambda near: found[near].loss)
    ship(name, found[near], started_near=near)
    KEPT.store(
        name,
        [row for near, fit in found.items() for row in KEPT.rows(fit, name, near=near)],
    )


def nlsy97() -> None:
    older = timing.Params.load("extended")
    start = _table_a6("extended", "_nlsy97").replace(
        **{name: older[name] for name in ESTIMATED}
    )
    found = timing.estimate(
        start, fixed=UNSEEN_IN_NLSY97, targets="nlsy97", starts=4, rounds=20
    )
    ship("nlsy97", found, targets="nlsy97")
    KEPT.store("nlsy97", KEPT.rows(found, "nlsy97"))


def nested() -> None:
    """Table 10's two smaller models, from the same starts as the third. They need more rounds."""
    ends = []
    for name in FREE:
        for model, off in list(NESTED.items())[:-1]:
            found = _from_scratch(
                name, dict.fromkeys(off, 0.0), starts=NESTED_STARTS, rounds=30
            )
            ends += KEPT.rows(found, name, model=model)
    KEPT.store("nested", ends)


def monte_carlo() -> None:
    KEPT.store("coverage", coverage.run(), samples=coverage.SAMPLES)


STEPS: dict[str, Callable[[], None]] = {
    "extended": extended,
    "reestimated": reestimated,
    "corrected": partial(extended, "corrected", "corrected"),
    "nlsy97": nlsy97,
    "nested": nested,
    "coverage": monte_carlo,
    **preferred.STEPS,
    **refits.STEPS,
    **extensions.STEPS,
    "recovery": microdata.recovery,
    "nsfg_fit": microdata.nsfg_fit,
}

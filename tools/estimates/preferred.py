"""The timing model's sets `preferred` and `wantedness`, and their bootstrap draws."""

from collections.abc import Callable

from fertmodel.models import timing
from fertmodel.models.timing.recipe import PREFERRED_BOX
from fertmodel.replication.timing.experiments import headlines, results
from fertmodel.replication.timing.searches import at
from fertmodel.replication.timing.shared import OURS
from tools.estimates import ship
from tools.estimates.searches import Row, Searches, params_at

DRAWS = 200
KEPT = Searches("timing", headlines)
# For the default, and the refits that test it.
KEPT_IN_FULL = Searches("timing", results)


def assumed() -> timing.Params:
    """All that is not estimated. The allowances and the work shock stay at Table A6's values."""
    read = timing.Params.load("reconstructed")
    literal = timing.Params.load("published")
    earnings = {
        n: v for n, v in read.items() if n.startswith(("earn_", "husband_", "pension_"))
    }
    off = [
        n
        for n in literal
        if "_step_" in n or n in ("college_taste", "college_taste_curve")
    ]
    neutral = {name: free.start for name, free in PREFERRED_BOX.items()}
    return literal.replace(
        **earnings | dict.fromkeys(off, 0.0) | neutral,
        shock_graduation=neutral["shock_entry"],
        shock_school=0.02,
        # The paper's 0.85 as the share kept of $40,000. On thousands, it would tax that at 56%.
        tax_level=round(literal.tax_level * 40**literal.tax_progressivity, 2),
        conception_floor=0.01,  # the paper's 0.05 is above the top quartile's teenage births
        use_after_birth=1,
    )


def preferred() -> None:
    found = timing.estimate(assumed(), like="preferred", neutral=True)
    ship("preferred", found, targets="survey")
    KEPT.store("preferred", KEPT.rows(found, "preferred", near="neutral values"))


def wantedness() -> None:
    found = timing.estimate(assumed(), like=OURS, neutral=True)
    ship(OURS, found, targets="wantedness")
    KEPT_IN_FULL.store(OURS, KEPT_IN_FULL.rows(found, OURS, near="neutral values"))


def _redrawn(name: str, kept: Searches) -> list[Row]:
    draws = at(name).bootstrap(DRAWS, rounds=30, progress=True)
    return [
        kept.row(
            params_at(at(name), draw),
            name,
            status=draws.attrs["status"][number],
            loss=draw["loss"],
        )
        for number, draw in draws.iterrows()
    ]


def bootstrap() -> None:
    """The draws of `preferred`."""
    KEPT.store("bootstrap", _redrawn("preferred", KEPT))


def draws() -> None:
    """The draws of the default."""
    KEPT_IN_FULL.store("draws", _redrawn(OURS, KEPT_IN_FULL))


STEPS: dict[str, Callable[[], None]] = {
    step.__name__: step for step in (preferred, bootstrap, wantedness, draws)
}

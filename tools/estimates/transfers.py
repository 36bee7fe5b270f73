"""The transfers model's estimates. All are fitted on the 5 × 5 grid of shocks."""

from typing import Any

from fertmodel._files import DATA, write_atomically
from fertmodel._sheets import sheet_text
from fertmodel.estimation import Estimate
from fertmodel.models import transfers
from fertmodel.models.transfers.recipe import BOX
from tools.estimates import record, ship

_SCALE = {"shock_scale": (0.02, 1.5)}
_HERS, _HIS = {"her_pay_shift": (-1.0, 3.0)}, {"his_pay_shift": (-1.0, 3.0)}


def _fit(start: transfers.Params, **options: Any) -> Estimate:
    return transfers.estimate(start, shock_points=5, workers=1, **options)


def fitted() -> None:
    """The three numbers that the paper does not print, fitted at Table 3 to its model's moments."""
    start = transfers.Params.load("printed_pay").replace(her_pay_shift=1.0, his_pay_shift=1.0)
    free = _SCALE | _HERS | _HIS
    found = _fit(start, free=free, targets="paper_model")
    values = {name: found.params[name] for name in free}
    write_atomically(DATA / "transfers" / "fitted.csv", sheet_text(values))
    record("transfers", "fitted", "fitted", found._record())
    transfers.Params._shipped.cache_clear()


def one_shift() -> None:
    """The same, with husbands' pay as printed."""
    start = transfers.Params.load("printed_pay").replace(her_pay_shift=1.0)
    ship("one_shift", _fit(start, free=_SCALE | _HERS, targets="paper_model"))


def reestimated() -> None:
    """The paper's 12 parameters, fitted to its data from Table 3."""
    ship("reestimated", _fit(transfers.Params.load("published")))


def plausible_pay() -> None:
    """Those 12 and the taste-shock scale, with no shifts in pay but with Table B.1's age terms."""
    start = transfers.Params.load("printed_pay").replace(age_terms=1)
    free = {name: (box.low, box.high) for name, box in BOX.items()} | _SCALE
    ship("plausible_pay", _fit(start, free=free))


STEPS = {step.__name__: step for step in (fitted, one_shift, reestimated, plausible_pay)}

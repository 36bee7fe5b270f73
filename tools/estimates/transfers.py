"""The transfers model's estimates and searches, on the 5 × 5 grid of shocks unless stated."""

from collections.abc import Iterator
from contextlib import suppress
from itertools import combinations
from math import exp, log
from typing import Any

import pandas as pd
from scipy.optimize import minimize_scalar

from fertmodel._errors import InputError, quietly
from fertmodel._files import DATA, write_atomically
from fertmodel._sheets import sheet_text
from fertmodel.estimation import Estimate
from fertmodel.models import transfers
from fertmodel.models.common.params import shipped
from fertmodel.models.transfers.params import PAPER
from fertmodel.models.transfers.recipe import BOX
from fertmodel.replication.transfers.inference import headlines
from fertmodel.replication.transfers.readings import distance
from tools.estimates import record, ship
from tools.estimates.searches import Searches

_SCALE = {"shock_scale": (0.02, 1.5)}
_HERS = {"her_pay_shift": (-1.0, 3.0)}
_HIS = {"his_pay_shift": (-1.0, 3.0)}

SEARCHES = Searches("transfers", headlines)
# Values that we fitted beforehand or assumed, and the estimates that the targets pin least.
HELD: dict[str, list[float]] = {
    "shock_scale": [0.12, 0.3],
    "her_pay_shift": [1.0, 1.8],
    "his_pay_shift": [0.6],
    "initial_permanent": [0.1],
    "school_exit": [1 / 9],
    "longing_age": [24, 26.5],
    "leisure_curve": [0.151],
    "time_baby": [0.3],
    "strain_baby": [-0.03],
}


def _fit(start: transfers.Params, **options: Any) -> Estimate:
    return transfers.estimate(start, shock_points=5, workers=1, **options)


def fitted() -> None:
    """The three numbers that the paper does not print, fitted at Table 3 to its model's moments."""
    start = transfers.Params.load("printed_pay").replace(
        her_pay_shift=1.0, his_pay_shift=1.0
    )
    free = _SCALE | _HERS | _HIS
    found = _fit(start, free=free, targets="paper_model")
    values = {name: found.params[name] for name in free}
    write_atomically(DATA / "transfers" / "fitted.csv", sheet_text(values))
    record("transfers", "fitted", "fitted", found.record)
    shipped.cache_clear()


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


def equal_fits() -> None:
    """Starts around `reestimated`, and refits with one value held elsewhere."""
    found = _fit(transfers.Params.load("reestimated"), starts=3)
    ends = SEARCHES.rows(found, "reestimated")
    for name, values in HELD.items():
        for value, end in found.profile(name, values, rounds=5).iterrows():
            params = found.params.replace(**{name: value}, **end.drop("loss"))
            ends.append(
                SEARCHES.row(
                    params, "reestimated", held=name, at=value, loss=end["loss"]
                )
            )
    SEARCHES.store("equal_fits", ends)


def printed_values() -> None:
    """Whether the results rest on a value that the paper prints and we estimate again."""
    SEARCHES.printed_values(
        _fit(transfers.Params.load("reestimated"), starts=0), "reestimated"
    )


def conception() -> None:
    """`reestimated` again, as if the paper's model dated a birth by its conception."""
    targets = transfers.paper_moments()["data"].copy()
    targets["age_at_first_birth"] += 1
    found = _fit(transfers.Params.load("published"), targets=targets)
    SEARCHES.store("conception", SEARCHES.rows(found, "printed_pay"))


def _single_changes(p: transfers.Params) -> dict[str, dict[str, dict[str, float]]]:
    """Readings by family and name. The solver divides childcare and the cheque by 12."""

    def times(factor: float, *names: str) -> dict[str, float]:
        return {name: factor * p[name] for name in names}

    def pay(factor: float) -> dict[str, float]:
        return dict.fromkeys(("her_pay_shift", "his_pay_shift"), log(factor))

    def curves(temporary: float, step: float) -> dict[str, float]:
        hers = {"temporary_curve": temporary, "permanent_curve": temporary + step}
        return hers | {"husband_curve": -0.001}

    sums = ("childcare_cost", "surprise_cheque")
    tax = ("tax_threshold", "tax_mean_income")
    return {
        "money per year or month": {
            "all annual": pay(12) | times(12, *sums, *tax),
            "annual, with the monthly tax": pay(12) | times(12, *sums),
            "14 payments a year": pay(14 / 12),
            "sums not divided": times(12, *sums),
            "childcare not divided": times(12, "childcare_cost"),
            "annual tax threshold": times(12, *tax),
        },
        "rates per year or stage": {
            "three years a baby": {"baby_exit": 1 / 3},
            "nine years at school": {"school_exit": 1 / 9},
            "no discounting": {"discount": 1},
            "discount per two years": {"discount": p.discount**0.5},
            "part time adds a full year": {"part_time_experience": 1},
        },
        "the pay equations": {
            "age terms": {"age_terms": 1},
            "Table 2 as printed": curves(0.001, -0.003),
            "Table 2 exchanged": curves(-0.003, 0.001),
            "0.184 as a variance": {
                n: p[n] ** 0.5 for n in ("her_shock_sd", "his_shock_sd")
            },
            "penalty on full time": {"penalty_on_full_time": 1},
        },
        "signs in Table 3": {
            "κ positive": times(-1, "strain_baby", "strain_school"),
            "ζ negative": times(-1, "motherhood"),
            "δN₂ as the share kept": {
                "third_child_discount": 1 - p.third_child_discount
            },
        },
    }


def _readings() -> Iterator[tuple[str, str, transfers.Params]]:
    """Each reading's family, name and parameters."""
    p = transfers.Params.load("printed_pay")
    yield "pay as printed", "", p
    exchanged = p.replace(
        leisure_curve=p.leisure_weight, leisure_weight=p.leisure_curve
    )
    for family, changes in _single_changes(p).items():
        for name, change in changes.items():
            yield family, name, p.replace(**change)
            yield "γl for δl, and one more", name, exchanged.replace(**change)
    for a, b in combinations(PAPER, 2):
        with suppress(InputError):  # a value is outside the other's range
            yield "two values exchanged", f"{a}, {b}", p.replace(**{a: p[b], b: p[a]})
    yield "two fitted shifts in pay", "", transfers.Params.load("published")


def _best_scale(p: transfers.Params) -> dict[str, Any]:
    """The parameters at the taste-shock scale that is nearest the paper's model, and the gap."""
    paper = transfers.paper_moments()["paper"]

    def gap(log_scale: float) -> float:
        found = transfers.solve(
            p.replace(shock_scale=exp(log_scale)), shock_points=3
        ).moments()
        return distance(found.fillna(0), paper)

    best = minimize_scalar(gap, bounds=(log(0.03), log(1.5)), options={"xatol": 0.05})
    return {"params": p.replace(shock_scale=exp(best.x)), "gap": best.fun}


def readings() -> None:
    """The reading of each family that is nearest Table 4's model column."""
    with quietly():
        tried = pd.DataFrame(
            {"family": f, "name": n, **_best_scale(p)} for f, n, p in _readings()
        )
    ends = []
    for family, members in tried.groupby("family", sort=False):
        best = members.loc[members["gap"].idxmin()]
        found = transfers.solve(best["params"], shock_points=5).moments()
        gap = distance(found, transfers.paper_moments()["paper"])
        labels = {
            "family": family,
            "tried": len(members),
            "best": best["name"],
            "distance": gap,
        }
        ends.append(
            SEARCHES.row(
                best["params"], "printed_pay", **labels, childless=found["children_0"]
            )
        )
    SEARCHES.store(
        "readings",
        pd.DataFrame(ends).sort_values("distance", ascending=False, ignore_index=True),
    )


_SETS = (fitted, one_shift, reestimated, plausible_pay)
STEPS = {
    step.__name__: step
    for step in (*_SETS, equal_fits, printed_values, conception, readings)
}

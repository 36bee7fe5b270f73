"""How firmly the targets pin down `reestimated`, and the headlines."""

from functools import cache

import pandas as pd

from fertmodel.estimation import Estimate
from fertmodel.models import transfers
from fertmodel.models.transfers import Params
from fertmodel.replication import certainty
from fertmodel.replication.certainty import ranges, stored
from fertmodel.replication.exhibits import Exhibit, builds, printed
from fertmodel.replication.transfers.experiments import reforms
from fertmodel.replication.transfers.shared import MAIN

SLACK = 5.0  # this admits fits about as near the data as the paper's own model is
_OTHERS = ("subsidy", "single contract", "lower child costs")


def _headlines(short: float, long: float, others: list[float]) -> pd.Series:
    names = ["cheque, short run", "cheque, long run", "long as % of short", *_OTHERS]
    return pd.Series([short, long, 100 * long / short, *others], names)


def headlines(p: Params) -> pd.Series:
    """Each reform's effect on births in percent, on the 5 × 5 grid."""

    @cache
    def children(params: Params) -> float:
        return transfers.solve(params, shock_points=5).outcomes()["completed_fertility"]

    others = [
        100 * (children(reforms(p)[name][1]) / children(p) - 1) for name in _OTHERS
    ]
    short, long = transfers.birth_response(p, shock_points=5)
    return _headlines(short, long, others)


def printed_headlines() -> pd.Series:
    """The same, as the paper reports them."""
    long = printed("transfers", "Section 5")["fertility"]
    short = 100 * transfers.paper_moments()["paper"]["cheque_births"]
    return _headlines(short, long["cheque"], list(long[list(_OTHERS)]))


@cache
def _at() -> Estimate:
    return transfers.estimate(Params.load(MAIN), starts=0, shock_points=5)


@builds("Standard errors")
def standard_errors() -> Exhibit:
    """The estimates of `reestimated`, each with its standard error."""
    return certainty.standard_errors(_at().standard_errors())


@builds("Sensitivity")
def sensitivity() -> Exhibit:
    """Which targets move which estimates."""
    return certainty.sensitivity(_at())


@builds("Equally good fits")
def equal_fits() -> Exhibit:
    """Each headline over equally good fits."""
    ends = stored("transfers", "equal_fits")
    return ranges(headlines(Params.load(MAIN)), printed_headlines(), ends, slack=SLACK)


@builds("Held elsewhere")
def held_elsewhere() -> Exhibit:
    """The headlines with one value held elsewhere."""
    return certainty.held_elsewhere(
        stored("transfers", "equal_fits"), printed_headlines().index
    )


@builds("Printed values")
def printed_values() -> Exhibit:
    """Whether a headline rests on a printed value that we estimate again."""
    return certainty.printed_values("transfers", printed_headlines().index[1:5], 2)

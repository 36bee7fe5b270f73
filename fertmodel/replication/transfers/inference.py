"""How firmly the targets pin down `reestimated`, and the headlines."""

from functools import cache

import pandas as pd

from fertmodel.display import table
from fertmodel.estimation import Estimate
from fertmodel.models import transfers
from fertmodel.models.transfers import Params
from fertmodel.replication.exhibits import Exhibit, Exhibits, alone, printed
from fertmodel.replication.searches import ranges, stored
from fertmodel.replication.transfers.experiments import reforms
from fertmodel.replication.transfers.shared import MAIN

SLACK = 5.0  # this admits fits about as near the data as the paper's own model is
APPROXIMATE = (
    "The targets' errors are approximate, from assumed sample sizes, since the paper prints none. "
    "On the 5 × 5 grid."
)
_OTHERS = ("subsidy", "single contract", "lower child costs")


def _headlines(short: float, long: float, others: list[float]) -> pd.Series:
    names = ["cheque, short run", "cheque, long run", "long as % of short", *_OTHERS]
    return pd.Series([short, long, 100 * long / short, *others], names)


def headlines(p: Params) -> pd.Series:
    """Each reform's effect on births in percent, on the 5 × 5 grid."""

    @cache
    def children(params: Params) -> float:
        return transfers.solve(params, shock_points=5).outcomes()["completed_fertility"]

    others = [100 * (children(reforms(p)[name][1]) / children(p) - 1) for name in _OTHERS]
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


def standard_errors() -> Exhibit:
    frame = _at().standard_errors()
    rows = alone(frame["se"], "standard error of {}")
    return Exhibit(f"Standard errors of {MAIN}", table(frame), rows, APPROXIMATE)


def sensitivity() -> Exhibit:
    found = _at()
    moves = (found.sensitivity() * found.misses()["se"])[found.fit.index]
    frame = moves.div((moves**2).sum(axis=1) ** 0.5, axis=0).dropna().T
    note = (
        "The move in each estimate when one target rises by its standard error. Each column is "
        f"scaled so that its squares add up to one. {APPROXIMATE}"
    )
    content = table(frame.rename_axis(index="target", columns=None), 1)
    return Exhibit("Which targets move which estimates", content, note=note)


def equal_fits() -> Exhibit:
    note = (
        f"Percent changes in births, on the 5 × 5 grid. The fits are starts of {MAIN}, and refits "
        "with one parameter or assumption held elsewhere. The single contract keeps its weight."
    )
    ends = stored("transfers", "equal_fits")
    return ranges(headlines(Params.load(MAIN)), printed_headlines(), ends, note, slack=SLACK)


def held_elsewhere() -> Exhibit:
    ends = stored("transfers", "equal_fits").dropna(subset="held").set_index(["held", "at"])
    content = table(ends[["loss", *printed_headlines().index]], 1)
    note = "Percent changes in births, on the 5 × 5 grid."
    return Exhibit("The headlines with one value held elsewhere", content, note=note)


EXHIBITS: Exhibits = {
    "Standard errors": standard_errors,
    "Sensitivity": sensitivity,
    "Equally good fits": equal_fits,
    "Held elsewhere": held_elsewhere,
}

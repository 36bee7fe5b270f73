"""The stored trials of `microdata.fit`: on synthetic panels, and on the NSFG."""

import json

import pandas as pd

from fertmodel._files import DATA
from fertmodel.display import plot_fit, table
from fertmodel.models import timing
from fertmodel.models.timing.solution import pooled_moments
from fertmodel.replication.certainty import stored
from fertmodel.replication.exhibits import Exhibit, Row, alone, builds, solution_at
from fertmodel.replication.timing.shared import OURS


def _record(step: str) -> dict[str, float]:
    return dict(
        json.loads((DATA / "timing" / "searches" / f"{step}.json").read_bytes())
    )


@builds("Recovery")
def recovery() -> Exhibit:
    """How close the estimates come to a known truth, and how often their intervals hold it."""
    found = stored("timing", "recovery").set_index("result")
    run = _record("recovery")
    columns = {"true": "truth", "estimate": "mean", "sd": "spread", "se": "mean error"}
    frame = (
        found[list(columns)].rename(columns=columns).assign(coverage=found["covered"])
    )
    rows = [
        Row(f"{end} coverage", ours=frame["coverage"].agg(end))
        for end in ("min", "max")
    ]
    note = (
        f"There are {run['samples']} panels of {run['women']:,} women, of whom "
        f"{run['leavers']:.0%} leave. The search converged in {found['converged'].min():.0%}."
    )
    return Exhibit(
        table(frame, dict.fromkeys(frame, ".3g") | {"coverage": 2}), rows, note
    )


@builds("NSFG fit")
def nsfg_fit() -> Exhibit:
    """The NSFG's moments against those of the default estimate, and of the fit to them."""
    found = stored("timing", "nsfg_fit").set_index("name")
    usual = solution_at(timing, OURS)
    before = pd.concat(
        [usual.moments(), usual.further_moments(), pooled_moments(usual)]
    )
    models = pd.DataFrame(
        {"fitted to the NLSY79": before, "fitted to the NSFG": found["model"]}
    )
    frame = found[["data"]].join(models)
    gaps = frame[list(models)].sub(frame["data"], axis=0).abs().mean()
    rows = [Row(f"mean gap, {name}", ours=gap) for name, gap in gaps.items()]
    note = (
        f"The mean gap over {len(frame)} shares falls from "
        + "{:.3f} to {:.3f}.".format(*gaps)
    )
    return Exhibit(table(frame), rows, note, plot_fit(frame))


@builds("NSFG estimates")
def nsfg_estimates() -> Exhibit:
    """The parameters fitted to the NSFG, beside the default estimate's."""
    found = stored("timing", "nsfg_estimates").set_index("name")
    frame = found[["estimate", "se"]].assign(NLSY79=pd.Series(timing.Params.load(OURS)))
    return Exhibit(table(frame, ".2g"), alone(frame["estimate"].filter(like="meet_")))

"""The one claim that differs, the subsidy's effect, from the paper's own tables and from ours."""

import pandas as pd

from fertmodel.display import table
from fertmodel.models import transfers
from fertmodel.replication.certainty import equally_good, stored
from fertmodel.replication.exhibits import Exhibit, alone, builds, printed
from fertmodel.replication.transfers.inference import SLACK
from fertmodel.replication.transfers.shared import MAIN, moments


def _implied(shares: pd.Series, cheque: float) -> dict[str, float]:
    """A subsidy worth the cheque to a full-time mother pays others in proportion to their care."""
    full = shares["full_time_baby"]
    part = shares["part_time_baby"]
    return {
        "if only full-time mothers gain": cheque * full,
        "if part-time mothers gain half": cheque * (full + part / 2),
        "if all working mothers gain in full": cheque * (full + part),
    }


@builds("Gap in the subsidy")
def subsidy_gap() -> Exhibit:
    """The cheque's effect times the share of it that mothers get, beside the solved effect."""
    stated = printed("transfers", "Section 5")["fertility"]
    fits = stored("transfers", "equal_fits")
    best = fits.iloc[0]
    good = equally_good(fits, SLACK)
    paper = _implied(transfers.paper_moments()["paper"], stated["cheque"])
    ours = _implied(moments(MAIN), best["cheque, long run"])
    frame = pd.DataFrame(
        {
            "paper": paper | {"solved": stated["subsidy"]},
            "ours": ours | {"solved": best["subsidy"]},
        }
    )
    frame.loc["most over equally good fits", "ours"] = good["subsidy"].max()
    frame.loc["most over all our fits", "ours"] = fits["subsidy"].max()
    return Exhibit(
        table(frame, 2), alone(frame["paper"].iloc[:3], "from the paper's tables, {}")
    )

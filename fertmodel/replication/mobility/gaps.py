"""The two claims that differ, from the paper's own numbers and with no solver."""

import numpy as np
import pandas as pd
from scipy.special import ndtri

from fertmodel.display import table
from fertmodel.models import mobility
from fertmodel.replication.exhibits import Exhibit, alone, builds
from fertmodel.replication.mobility.facts import quoted
from fertmodel.replication.mobility.illustrations import printed_gaps, racial_gaps
from fertmodel.replication.mobility.shared import solved


def ranks_per_delay(years: float, growth: float) -> float:
    """The ranks that a child gains by a late birth, on average, if income is lognormal.

    Log income gains n (log(1 + ω) + γ log(1 + λ)). A log point is worth 100 / (2 σ √π) ranks,
    where σ gives the paper's Gini.
    """
    p = solved("published").params
    gini = mobility.paper_moments()["data"]["gini"]
    gain = years * (np.log1p(p.late_boost) + p.investment_return * np.log1p(growth))
    spread = np.sqrt(2) * ndtri((1 + gini) / 2)
    return float(100 * gain / (2 * spread * np.sqrt(np.pi)))


@builds("Gaps in the claims")
def gaps() -> Exhibit:
    """What closing the racial gap in unintended births can gain, and what 2.5 ranks can close."""
    p = solved("published").params
    moved = quoted("race_gap_unintended")
    paper = printed_gaps()
    ours = racial_gaps(solved("preferred").params)
    share = "share of the long-run gap closed"
    gained = {
        "printed": paper["ranks gained"],
        "from Table 2.6, one year of delay": moved * ranks_per_delay(1, p.growth_poor),
        "from Table 2.6, four years": moved * ranks_per_delay(4, p.growth_poor),
        "the same, at the richest's growth": moved * ranks_per_delay(4, p.growth_rich),
        "ours": ours["ranks gained"],
    }
    closed = {
        "printed": paper[share],
        "from the printed ranks gained": paper["ranks gained"] / quoted("rank_gap"),
        "from our ranks gained": ours["ranks gained"] / quoted("rank_gap"),
        "ours": ours[share],
    }
    claims = {"ranks gained": gained, share: closed}
    found = pd.concat(
        map(pd.Series, claims.values()), keys=claims, names=["claim", "source"]
    )
    rows = alone(
        found[found.index.get_level_values("source").str.contains("from|same")]
    )
    return Exhibit(table(found.rename("value"), 2), rows)

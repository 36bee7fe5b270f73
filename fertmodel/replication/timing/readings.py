"""What each reading of the paper does for the fit."""

import pandas as pd

from fertmodel.display import table
from fertmodel.models import timing
from fertmodel.models.timing.params import READINGS
from fertmodel.models.timing.recipe import block_of
from fertmodel.replication.exhibits import Exhibit, Row, alone, builds

BLOCKS = ["schooling", "fertility", "marriage", "work", "contraception"]


def mean_gaps(params: timing.Params) -> pd.Series:
    """Mean absolute gaps from the paper's model column. Schooling leaves out graduation."""
    gaps = (timing.solve(params).moments() - timing.paper_moments()["paper"]).abs()
    return (
        gaps.drop(["graduate_no_birth", "graduate_birth"])
        .groupby(block_of)
        .mean()[BLOCKS]
    )


@builds("Readings")
def readings() -> Exhibit:
    """What each reading does for the fit."""
    sets = {"all six": timing.reconstruct()}
    sets |= {f"without {name}": timing.reconstruct(name) for name in READINGS}
    sets["none"] = timing.reconstruct(READINGS)
    frame = pd.DataFrame(
        {name: mean_gaps(p) for name, p in sets.items()}
    ).T.rename_axis("readings")
    p = sets["all six"]
    rows = [
        Row("cost of effort at 14", p.effort_cost, p.effort_cost * p.effort_factor_14)
    ]
    rows += alone(frame.loc["all six"], "mean gap, {}")
    return Exhibit(table(frame), rows)

"""The mobility model's fits, and the refits that test them. Each step takes seconds."""

import pandas as pd

from fertmodel.models import mobility
from fertmodel.models.mobility.recipe import BOX
from fertmodel.replication.mobility.facts import birth_shares
from fertmodel.replication.mobility.inference import headlines
from tools.estimates import ship
from tools.estimates.searches import Searches

AS_SHIPPED = "as shipped"
ON_THE_SURVEY = "survey's shares, costs free"
load = mobility.Params.load
KEPT = Searches("mobility", headlines)
# Values that no target pins down, on either side of the one that `preferred` has.
HELD = {
    "late_boost": (0.025, 0.075),
    "delay_years": (3, 3.5, 5),
    "effectiveness": (0.5, 0.75, 1.5),
    "altruism": (0.15, 0.6),
    "high_school_share": (0.3, 0.5),
    "college_share": (0.2, 0.4),
}


def survey_targets() -> pd.Series:
    """The paper's three targets for incomes, and our survey's six shares of births."""
    incomes = mobility.paper_moments()["data"][["median", "gini", "rank_slope"]]
    return pd.concat([incomes, birth_shares("unintended"), birth_shares("early")])


def preferred() -> None:
    """Keep the printed gains from waiting, over four years. Free inheritance and tastes."""
    ship("preferred", mobility.estimate(load("reconstructed"), neutral=True, workers=1))


def refits() -> None:
    """Scattered starts, other values of what is held, and a fit to the survey's shares of births.

    Every loss is on the usual seven targets.
    """
    found = mobility.estimate(load("preferred"), neutral=True, starts=16, workers=1)
    ends = KEPT.rows(found, "preferred", variant=AS_SHIPPED)
    for name, values in HELD.items():
        for value, end in found.profile(name, values).iterrows():
            params = found.params.replace(**end.drop("loss"), **{name: value})
            ends.append(
                KEPT.row(
                    params, "preferred", variant=f"{name} {value:g}", loss=end["loss"]
                )
            )
    free = [*BOX, "cost_poor", "cost_rich"]
    params = mobility.estimate(
        found.params, free=free, targets=survey_targets(), workers=1
    ).params
    loss = mobility.estimate(params, starts=0).loss
    KEPT.store(
        "refits",
        [*ends, KEPT.row(params, "preferred", variant=ON_THE_SURVEY, loss=loss)],
    )


def printed_values() -> None:
    """Whether the results rest on a value that the paper prints and we estimate again."""
    KEPT.printed_values(mobility.estimate(load("preferred"), starts=0), "preferred")


def reestimated() -> None:
    """The same fit as `preferred`, with the gains counted for one year."""
    ship("reestimated", mobility.estimate(load("published"), neutral=True, workers=1))


def amplified() -> None:
    """Impose the inheritance that Table 2.7 implies. Free the effect and the level of costs too."""
    start = load("published").replace(inheritance=0.10)
    free = {
        "productivity": (0.5, 5),
        "luck_sd": (0.3, 1.2),
        "taste_mean": (-0.5, 0.5),
        "taste_sd": (0.01, 1),
        "late_boost": (0.01, 1),
        "effectiveness": (0.1, 20),
    }
    ship("amplified", mobility.estimate(start, free=free, workers=1))


STEPS = {
    step.__name__: step
    for step in (preferred, refits, printed_values, reestimated, amplified)
}

"""What a real birth bonus did, in the units of `fertmodel.models.bonus_effects`."""

import pandas as pd

from fertmodel._files import DATA
from fertmodel.models import transfers


def spanish_bonus(share: float) -> pd.DataFrame:
    """The short-run response to Spain's bonus, scaled in proportion to one of this share.

    Its own share is its €2,500 over the mean household income that the transfers paper prints.
    """
    spain = transfers.Params.load("published")
    its_share = spain.surprise_cheque / (12 * spain.tax_mean_income)
    found = pd.read_csv(DATA / "timing" / "outside.csv", index_col="name")["value"]
    events = {
        "Spain, start": "bonus_births_introduced",
        "Spain, end": "bonus_births_cancelled",
    }
    births = (
        pd.Series({label: found[name] for label, name in events.items()})
        * share
        / its_share
    )
    return pd.DataFrame(
        {"births": births, "cost_per_birth": share * (100 + births) / births}
    )

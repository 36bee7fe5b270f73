"""Second and third births in the NLSY79, counted as the model with later births counts them.

The model has at most one birth in a period of four years, and three in a life. So a child who is
born in the same period as the one before, twins included, is moved on to the next period.
"""

from collections.abc import Sequence
from pathlib import Path

import numpy as np
import pandas as pd

from tools.wantedness.shares import birth_dates

AGES = np.arange(14, 39, 4)  # at which the fertile periods start
ORDERS = {"second_birth": 1, "third_birth": 2}  # and how many births come before
NEVER = 99
_BIRTHS = ["first_birth", *ORDERS]


def periods_of(ages: Sequence[float]) -> list[int]:
    """The model's periods for her first three births, which were at these ages."""
    found: list[int] = []
    for age in ages[:3]:
        period = max(int(age - AGES[0]) // 4, 0)
        found.append(max(period, found[-1] + 1) if found else period)
    births = [period if period < AGES.size else NEVER for period in found]
    return births + [NEVER] * (3 - len(found))


def histories(folder: Path) -> pd.DataFrame:
    """For each woman: her quartile, the periods that the survey saw whole, and her births."""
    women = pd.read_csv(folder / "tidy" / "nlsy79_women.csv", index_col="id")
    dates = birth_dates(folder)
    found = {}
    for woman in women.itertuples():
        months = np.array(dates[woman.Index])
        ages = (months - 1) // 12 - woman.birth_year_paper
        months = months[ages < AGES[-1] + 4]
        found[woman.Index] = {
            "quartile": f"q{woman.q}",
            "seen": (woman.birth_year_paper + AGES + 3 < woman.last_interview).sum(),
            **dict(zip(_BIRTHS, periods_of(ages.tolist()), strict=True)),
            "children": months.size,
            "years_to_second": (months[1] - months[0]) / 12
            if months.size > 1
            else np.nan,
        }
    return pd.DataFrame.from_dict(found, orient="index")


def flows(women: pd.DataFrame, times: pd.DataFrame) -> pd.DataFrame:
    """The share with each birth in each period and in a life, [column of `times`, moment]."""
    found: dict[str, pd.Series] = {}
    for name, before in ORDERS.items():
        for quartile, group in women.groupby("quartile"):
            shares = {}
            for period in range(before, AGES.size):
                seen = group[group["seen"] > period]
                weights = times.loc[seen.index]
                share = weights[seen[name] == period].sum() / weights.sum()
                shares[f"{name}_{quartile}_{AGES[period]}"] = share
            found |= {f"{name}_{quartile}": sum(shares.values()), **shares}
    return pd.DataFrame(found)


def facts(women: pd.DataFrame) -> pd.DataFrame:
    """By quartile, among women seen to 41: children and spacing, as they were and as counted."""
    women = women[women["seen"] == AGES.size]
    gap = (women["second_birth"] - women["first_birth"]).where(
        women["second_birth"] < NEVER
    )
    columns = {
        "children": women["children"],
        "children_as_counted": (women[_BIRTHS] < NEVER).sum(axis=1),
        "years_to_second": women["years_to_second"],
        "years_to_second_as_counted": 4 * gap,
    }
    by_quartile = pd.DataFrame(columns).groupby(women["quartile"])
    return by_quartile.mean().assign(women=by_quartile.size())

"""What the timing model's exhibits have in common."""

from functools import cache, partial

import pandas as pd

from fertmodel._files import DATA
from fertmodel.models import timing
from fertmodel.replication.exhibits import solution_at
from fertmodel.survey.sample import prices

THEIRS = "reconstructed"
OURS = "wantedness"
ACCOUNTS = {name: f"{name}_account" for name in ("control", "opportunity", "taste")}
EXTENDED = "extended"
ESTIMATES = ("reestimated", EXTENDED)  # on the paper's targets
SETS = (THEIRS, "published", *ESTIMATES)
BY_AGE = "Age at the start of the period"
GROUPS = {"dropout": "Dropouts", "hs": "High school", "college": "College"}
solved = partial(solution_at, timing)


@cache
def outside() -> pd.Series:
    """Other studies' numbers. Their file gives each one's source."""
    return pd.read_csv(DATA / "timing" / "outside.csv", index_col="name")["value"]


def codings() -> pd.DataFrame:
    """The survey's shares of first births that were unintended, by coding. Ours is the first."""
    found = pd.read_csv(DATA / "timing" / "unintended.csv")
    names = "unintended_" + found.pop("cell")
    return found.assign(name=names).set_index(["coding", "name"])


def in_2016_dollars(name: str) -> float:
    """An outside sum of money, which is in the prices of the year in the row NAME_year."""
    cpi = prices()
    return outside()[name] * cpi[2016] / cpi[int(outside()[f"{name}_year"])]


def by_group_and_age(moments: pd.DataFrame, prefix: str) -> pd.DataFrame:
    """The rows named PREFIX_GROUP_AGE, indexed by group and age."""
    cells = moments.filter(regex=rf"^{prefix}_[a-z0-9]+_\d+$", axis=0)
    keys = [(group, int(age)) for _, group, age in cells.index.str.split("_")]
    return cells.set_axis(pd.MultiIndex.from_tuples(keys, names=["group", "age"]))

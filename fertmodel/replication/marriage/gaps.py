"""The three claims that differ, from the paper's own tables and under other definitions."""

import numpy as np
import pandas as pd

from fertmodel.display import table
from fertmodel.models import marriage
from fertmodel.models.marriage.recipe import PROSPECTS, TARGETS_1995
from fertmodel.replication.exhibits import Exhibit, alone, builds, printed
from fertmodel.replication.marriage.shared import solved

_SHARE = "unmarried_birth_share"
_FIRST_BIRTHS = "single_births_0"


def printed_cohort(years: int) -> float:
    """The unmarried share of births in a cohort's first years, by Table 6 and with no solver.

    Every wife has the middle quality, no stepchild, and Table 5's chance of divorce.
    """
    p = solved("published").params
    births = printed("marriage", "Table 6a")["birth"]
    marries = printed("marriage", "Table 6b")["marriage"].to_numpy()
    divorces = marriage.paper_moments()["paper"]["divorce"]
    single_births = np.append([births[f"single {k}"] for k in range(3)], 0)
    married_births = np.append([births[f"married {k} {k} 0"] for k in range(3)], 0)
    single, married = np.outer([1 - p.married_at_18, p.married_at_18], [1, 0, 0, 0])
    outside = inside = 0.0
    for _ in range(years):
        net_weddings = marries * single - divorces * married
        single = single - net_weddings
        married = married + net_weddings
        lone = single * single_births
        joint = married * married_births
        outside = outside + lone.sum()
        inside = inside + joint.sum()
        single = (1 - p.sterility) * (single - lone + np.roll(lone, 1))
        married = (1 - p.sterility) * (married - joint + np.roll(joint, 1))
    return outside / (outside + inside)


def rise_on_the_papers_rates() -> float:
    """Our rise in first births, if 1995 has the paper's model's rates of marriage and divorce."""
    start = solved("amended", 1995)
    rates = marriage.paper_moments(1995)["paper"]
    quiet = {"starts": 1, "workers": 1, "progress": False}
    fit = marriage.estimate(
        start.params, free=PROSPECTS, targets=rates[[*TARGETS_1995]], **quiet
    )
    rise = marriage.solve(fit.params).moments() - solved("amended").moments()
    return float(rise[_FIRST_BIRTHS])


@builds("Gaps in the claims")
def gaps() -> Exhibit:
    """Each claim as printed, as the paper's other tables give it, and as we do."""
    paper = {year: marriage.paper_moments(year)["paper"] for year in (1973, 1995)}
    ours = {year: solved("amended", year).moments() for year in (1973, 1995)}
    params = solved("amended").params
    figure = printed("marriage", "Figure 5")[_SHARE]

    def share(**changes: float) -> float:
        return float(marriage.solve(params.replace(**changes)).moments()[_SHARE])

    rise = {
        "printed": (paper[1995] - paper[1973])[_FIRST_BIRTHS],
        "ours, fitted to the data of 1995": (ours[1995] - ours[1973])[_FIRST_BIRTHS],
        "ours, fitted to the paper's model of 1995": rise_on_the_papers_rates(),
    }
    in_1973 = {
        "printed": paper[1973][_SHARE],
        "from Table 6, ages 18 to 44": printed_cohort(27),
        "from Table 6, ages 18 to 27": printed_cohort(10),
        "ours, ages 18 to 44": share(),
        "ours, ages 18 to 27": share(pooled_years=10),
    }
    by_cost = {
        "printed, at 0.1": figure["0.1"],
        "printed, at the estimate of 0.39": paper[1973][_SHARE],
        "printed, at 1.2": figure["1.2"],
        "ours, at 0.1": share(effort_cost=0.1),
        "ours, at 1.2": share(effort_cost=1.2),
    }
    claims = {
        "rise in first births": rise,
        "unmarried share in 1973": in_1973,
        "unmarried share by the cost of effort": by_cost,
    }
    found = pd.concat(
        map(pd.Series, claims.values()), keys=claims, names=["claim", "source"]
    )
    rows = alone(found[~found.index.get_level_values(1).str.startswith("printed")])
    return Exhibit(table(found.rename("value")), rows)

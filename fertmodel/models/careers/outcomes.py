"""From a distribution of women to means by age, and from those to lifetime outcomes."""

import numpy as np
import pandas as pd

from fertmodel.models.careers import primitives
from fertmodel.models.careers import states as st
from fertmodel.models.careers.backward import Solved
from fertmodel.models.careers.params import Params
from fertmodel.models.common.results import ratio
from fertmodel.numerics.jit import Floats

AGE_INDEX = pd.Index(st.AGES, name="age")
_AMONG_WORKERS = {"wage": "earnings", "full_time_wage": "full_time_earnings"}


def amounts(p: Params, grid: Floats) -> dict[str, Floats]:
    """What each woman adds to each total, as [family, job, cell]."""
    marital, _, capital, kind = primitives.cells(p, grid)
    status = st.STATUS[st.ACTIVITY][:, :, None]
    children = st.CHILDREN[:, None, None]
    working = status <= st.PART_TIME
    income = primitives.income(p, grid)
    found = {
        "women": np.ones(1),
        "working": working,
        **{name: status == number for number, name in enumerate(st.STATUSES)},
        "on_leave": st.ON_LEAVE[:, None, None],
        "married": marital,
        "mother": children >= 1,
        "two_children": children == 2,
        "human_capital": capital,
        "earnings": working * income,
        "benefits": ~working * income,
        "full_time_earnings": working * primitives.full_time_wage(p, grid),
        "able_and_working": working * st.HIGH_ABILITY[kind],
    }
    return {
        name: np.broadcast_to(amount, income.shape) for name, amount in found.items()
    }


def totals(p: Params, solved: Solved, path: Floats) -> pd.DataFrame:
    """Each amount by age, per woman, with the births that the half-year's choices lead to."""
    each = amounts(p, solved.grid)
    weights = np.array(list(each.values())).reshape(len(each), -1)
    sums = path.reshape(st.PERIODS, -1) @ weights.T
    found = pd.DataFrame(sums, AGE_INDEX, list(each))
    births = np.einsum("tfjc,tfjc->t", path[:, : st.TWO_CHILDREN], solved.birth)
    return found.assign(births=births)


def means(sums: pd.DataFrame) -> pd.DataFrame:
    """The columns of `Solution.profiles`."""
    workers = sums["working"].to_numpy()
    able = sums["able_and_working"].to_numpy()
    found = sums.drop(columns=["women", "full_time_earnings", "able_and_working"])
    for name, total in _AMONG_WORKERS.items():
        found[name] = ratio(sums[total].to_numpy(), workers)
    less_able = np.where(workers - able > 1e-12 * workers, workers - able, 0)
    return found.assign(ability_ratio=ratio(able, less_able))


def discounted(p: Params, daily: pd.Series) -> float:
    """The value at 15, in euros, of a daily amount by age (equation 5)."""
    factors = p.discount ** (st.AGES - st.ENTRY_AGE)
    return float(st.PERIOD * primitives.DAYS * factors @ daily.to_numpy())


def lifetime(p: Params, sums: pd.DataFrame, entry: Floats) -> pd.Series:
    """Table 8's outcomes, for women with these totals by age and these first occupations."""
    per_woman = sums.mul(ratio(1, sums["women"].to_numpy()), axis=0)
    last = per_woman.iloc[-1]
    trained = ratio(entry, entry.sum())

    def age_at_birth(reached: str) -> float:
        births = np.diff(per_woman[reached].to_numpy())
        return float(ratio(births @ (st.AGES[:-1] + st.PERIOD / 2), last[reached]))

    def years(status: str) -> float:
        return st.PERIOD * per_woman[status].sum(skipna=False)

    found = {
        "children": last["mother"] + last["two_children"],
        "childless": 1 - last["mother"],
        "age_at_first_birth": age_at_birth("mother"),
        "age_at_second_birth": age_at_birth("two_children"),
        "human_capital": last["human_capital"],
        "years_worked": st.TRAINING_YEARS + years("working"),
        "years_part_time": years("part_time"),
        "income": discounted(p, per_woman["earnings"] + per_woman["benefits"]) / 1000,
    }
    for name, share in zip(st.OCCUPATIONS, trained, strict=True):
        found[f"{name}_at_entry"] = share
    return pd.Series(found).clip(lower=0).rename_axis("outcome")

"""Draw lives, one half-year at a time, and run the paper's wage regressions on them."""

import numpy as np
import pandas as pd

from fertmodel._errors import random_seed, warn_if_missing, whole_number
from fertmodel.models.careers import states as st
from fertmodel.models.careers.backward import Solved
from fertmodel.models.careers.forward import at_18, empty_scratch
from fertmodel.models.careers.market import market_moves
from fertmodel.models.careers.moments import coverage
from fertmodel.models.careers.params import Params
from fertmodel.models.careers.primitives import cells, earnings, unseen_variance
from fertmodel.models.common.panels import require_columns
from fertmodel.numerics.jit import Floats, Ints

MAX_WOMEN = 100_000
_COLUMNS = ("id", "age", "occupation", "status", "children", "experience", "wage")
Terms = dict[str, pd.Series]


def simulate_lives(p: Params, solved: Solved, n: int, seed: int) -> pd.DataFrame:
    """The panel of `Solution.simulate`."""
    n = whole_number("n", n, 1, MAX_WOMEN)
    rng = np.random.default_rng(random_seed(seed))
    start = at_18(solved, p.infertile_share).sum(axis=0)
    below = np.cumsum(start)
    first = np.searchsorted(below, rng.random(n) * below[-1], side="right")
    lives = np.empty((3, n, st.PERIODS), np.int16)
    family, job, cell = np.unravel_index(first, start.shape)
    lives[:, :, 0] = family, job, cell
    for t in range(st.PERIODS - 1):
        family, cell = _live(solved, t, family, job, cell, rng)
        job = _change_jobs(solved, t + 1, family, job, cell, rng.random(n))
        lives[:, :, t + 1] = family, job, cell
    panel = _tidy(p, solved.grid, *lives)
    if variance := unseen_variance(p):
        panel["wage"] *= np.exp(
            rng.normal(-variance / 2, np.sqrt(variance), len(panel))
        )
    return panel.assign(earnings=panel["wage"].fillna(0.0))


def _live(
    solved: Solved,
    t: int,
    family: Ints,
    job: Ints,
    cell: Ints,
    rng: np.random.Generator,
) -> tuple[Ints, Ints]:
    """Her next family and cell."""
    drift = solved.model.drift
    conceives, ages, learns, weds = rng.random((4, job.size))
    shape = 2, solved.model.luck.size, solved.grid.size, st.TYPES
    marital, luck, point, kind = np.unravel_index(cell, shape)
    if shape[1] > 1:
        luck = rng.choice(shape[1], job.size, p=solved.model.luck)
    activity = st.ACTIVITY[family, job]
    # The chance of moving at least so many steps, for all but the fewest.
    at_least = drift.chance[activity, :0:-1, cell].cumsum(axis=1)
    further = (learns[:, None] < at_least).sum(axis=1)
    point = point + drift.steps[activity, 0] + further
    wedding = drift.wedding[t, family, job]
    divorce = drift.divorce[t, family, job]
    married = np.where(marital == st.MARRIED, weds >= divorce, weds < wedding)
    may_grow = np.where(family < st.TWO_CHILDREN, family, st.INFERTILE)
    chance = solved.birth[t, may_grow, job, cell]
    newborn = np.where(family < st.ONE_CHILD, st.FIRST_LEAVE, st.SECOND_LEAVE)
    older = np.where(ages < st.AGEING[family], st.OLDER[family], family)
    cell = np.ravel_multi_index((married, luck, point, kind), shape)
    return np.where(conceives < chance, newborn, older), cell


def _change_jobs(
    solved: Solved, t: int, family: Ints, job: Ints, cell: Ints, draw: Floats
) -> Ints:
    """Her job in period t."""
    scratch = empty_scratch(solved, 0)
    following = job.copy()
    for group in range(st.FIRST_LEAVE):
        women = np.flatnonzero(family == group)
        market_moves(
            solved.model.market, solved.value[t, group], scratch.fallback, scratch.moves
        )
        below = scratch.moves[job[women], :, cell[women]].cumsum(axis=1)
        following[women] = (below <= draw[women, None] * below[:, -1:]).sum(axis=1)
    return following


def _tidy(p: Params, grid: Floats, family: Ints, job: Ints, cell: Ints) -> pd.DataFrame:
    """One row for each entry of the arrays [woman, period]."""
    n = len(job)
    marital, _, capital, kind = cells(p, grid)
    status = st.STATUS[st.ACTIVITY].astype(np.int8)[family, job]
    working = status <= st.PART_TIME

    periods_worked = (working.cumsum(axis=1) - working).ravel()

    def occupations(jobs: Ints) -> pd.Categorical:
        return pd.Categorical.from_codes(
            st.OCCUPATION[jobs].ravel(), pd.Index(st.OCCUPATIONS)
        )

    return pd.DataFrame(
        {
            "id": np.repeat(np.arange(1, n + 1), st.PERIODS),
            "age": np.tile(st.AGES, n),
            "type": (kind + 1).astype(np.int8)[cell].ravel(),
            "first_occupation": occupations(np.repeat(job[:, 0], st.PERIODS)),
            "occupation": occupations(job),
            "status": pd.Categorical.from_codes(status.ravel(), pd.Index(st.STATUSES)),
            "on_leave": st.ON_LEAVE[family].ravel(),
            "married": (marital == st.MARRIED)[cell].ravel(),
            "children": st.CHILDREN.astype(np.int8)[family].ravel(),
            "human_capital": capital[cell].ravel(),
            "experience": st.TRAINING_YEARS + st.PERIOD * periods_worked,
            "wage": np.where(working, earnings(p, grid)[job, cell], np.nan).ravel(),
        },
        copy=False,
    )


def wage_regressions(panel: pd.DataFrame) -> pd.Series:
    """The coefficients of Tables B8 and B9 in a panel from `Solution.simulate`.

    "interruption" (B8) explains the change in the log wage across a spell out of work, and
    "children" (B9) the log wage. Both use ages up to 40. B8 comes from the register, so its
    spells are weighted by that sample's coverage of the age of return.
    """
    require_columns(panel, _COLUMNS)
    work = panel.loc[panel["wage"].notna() & (panel["age"] <= 40), list(_COLUMNS)]
    work = work.sort_values(["id", "age"])
    found = {
        "interruption": _across_interruptions(work),
        "children": _by_children(work),
    }
    return warn_if_missing(
        pd.concat(found, names=["regression", "term"]).rename("model")
    )


def _across_interruptions(work: pd.DataFrame) -> pd.Series:
    resumed = (work["id"].diff() == 0) & (work["age"].diff() > st.PERIOD)
    before = work.shift()[resumed]
    after = work[resumed]
    duration = after["age"] - before["age"] - st.PERIOD
    experience = after["experience"]
    levels = {"5_8": experience.between(5, 8), "over_8": experience > 8}
    occupations = {o: before["occupation"] == o for o in st.OCCUPATIONS[1:]}
    was_part, is_part = (spell["status"] == "part_time" for spell in (before, after))
    terms = {
        "duration": duration,
        **{f"experience_{name}": level for name, level in levels.items()},
        **occupations,
        **_interacted(occupations, levels),
        "part_to_full_time": was_part & ~is_part,
        "full_to_part_time": ~was_part & is_part,
        **{f"duration_x_{name}": duration * level for name, level in levels.items()},
    }
    change = np.log(after["wage"].to_numpy() / before["wage"].to_numpy())
    return _least_squares(change, terms, coverage(after["age"].to_numpy()))


def _by_children(work: pd.DataFrame) -> pd.Series:
    children = {
        "one_child": work["children"] == 1,
        "two_children": work["children"] == 2,
    }
    occupations = {o: work["occupation"] == o for o in st.OCCUPATIONS[1:]}
    terms = {
        "age": work["age"],
        "age_squared": work["age"] ** 2,
        **children,
        **occupations,
        **_interacted(occupations, children),
        "part_time": work["status"] == "part_time",
    }
    return _least_squares(np.log(work["wage"].to_numpy()), terms, np.ones(len(work)))


def _interacted(first: Terms, second: Terms) -> Terms:
    """A dummy for each pair of a first and a second dummy."""
    return {f"{a}_x_{b}": first[a] & second[b] for b in second for a in first}


def _least_squares(outcome: Floats, terms: Terms, weight: Floats) -> pd.Series:
    """Weighted least squares. A term that the sample cannot tell from the others is NaN."""
    design = pd.DataFrame(terms).assign(constant=1.0)
    x = design.to_numpy(float)
    gram = (x.T * weight) @ x
    inverse = np.linalg.pinv(gram, rcond=1e-13, hermitian=True)
    identified = np.isclose(np.diag(inverse @ gram), 1, atol=1e-4)
    slopes = inverse @ (x.T @ (weight * outcome))
    return pd.Series(np.where(identified, slopes, np.nan), design.columns)

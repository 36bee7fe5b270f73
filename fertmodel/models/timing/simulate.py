"""Follow single women through the solved model, and take the 111 moments of their lives.

Their assets lie between the grid's points.
"""

from collections import defaultdict
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray
from scipy.special import logit

from fertmodel._columns import EDUCATION, QUARTILE, YES_OR_NO, Kind, read_column
from fertmodel._errors import InputError, warn
from fertmodel.models.common.panels import Draws, require_columns
from fertmodel.models.timing.backward import Contraception, Solved
from fertmodel.models.timing.contraception import expected_effort
from fertmodel.models.timing.extending.own import Kinds
from fertmodel.models.timing.extending.reports import flow_names, variables
from fertmodel.models.timing.moments import NAMES, PROFILES
from fertmodel.models.timing.params import Params
from fertmodel.models.timing.states import (
    AGES,
    COLLEGE,
    DROPOUT,
    EDUCATIONS,
    HS,
    PERIODS,
    QUARTILES,
    YEARS,
)
from fertmodel.numerics.grids import interpolate_rows
from fertmodel.numerics.jit import Flags, Floats, Ints
from fertmodel.numerics.trees import rows_of

Lives = dict[str, NDArray[Any]]  # each array is [period, woman]


def take_turns(
    solved: Solved, t: int, draw: Draws, state: Ints, assets: Floats
) -> Lives:
    """Move each woman's `state` through a period's turns, and return what happened at them.

    That is the option that each step moved her to, or 0, her effort against each risk, and
    whether she conceived when she preferred not to.
    """
    grid = solved.grid
    found: Lives = {"not wanted": np.zeros(draw.n, bool)}
    for name, turn in solved.space.turns[t].items():
        who = np.flatnonzero(np.isin(state, turn.source))
        row = np.searchsorted(turn.source, state[who])
        chance, contraception = solved.decisions[name, t]
        if contraception:
            taste = draw("taste" if name == "birth" else f"{name} taste", t)[who]
            loss, effort, birth = _her_effort(
                contraception, grid, row, assets[who], taste
            )
            found[f"{name} effort"] = np.zeros(draw.n)
            found[f"{name} effort"][who] = effort
            chances = [birth]
        else:
            options = chance.swapaxes(0, 1)
            chances = [
                interpolate_rows(grid, each, row, assets[who]) for each in options
            ]

        passed_over = (draw(name, t)[who] >= np.cumsum(chances, axis=0)).sum(axis=0)
        moves = passed_over < len(chances)
        movers = who[moves]
        option = passed_over[moves]
        state[movers] = turn.target[row[moves], option]
        found[name] = np.zeros(draw.n, np.int16)
        found[name][movers] = option + 1
        if contraception:
            conceives = solved.space.states.newborn[state[movers]]
            found["not wanted"][movers] |= conceives & (loss[moves] > 0)
    return found


def _her_effort(
    contraception: Contraception, grid: Floats, row: Ints, assets: Floats, taste: Floats
) -> tuple[Floats, Floats, Floats]:
    """Each woman sees her taste shock, and then chooses: her loss, effort and chance of a birth."""
    risk = rows_of(contraception.risk, row)
    loss = interpolate_rows(grid, contraception.loss, row, assets)
    loss += risk.shock * logit(taste)
    choice = expected_effort(loss[:, None], risk.technology, shock=0.0)
    return loss, choice.effort[:, 0], risk.chance * choice.birth[:, 0]


def simulate_lives(p: Params, solved: Solved, draw: Draws) -> Lives:
    """Each period: take the turns by lot, then work, save, and consume what the budget leaves."""
    space = solved.space
    grid = solved.grid
    policy = solved.policy
    offer = solved.setting.offer
    s = space.states
    wage = Kinds(p).each(solved.given["earnings"], s)
    state = space.start[np.arange(draw.n) % QUARTILES]
    assets = np.zeros(draw.n)
    mother = np.zeros(draw.n, bool)
    worked = np.zeros(draw.n, np.int8)
    history: dict[str, list[Any]] = defaultdict(list)
    for t in range(PERIODS):
        happened = take_turns(solved, t, draw, state, assets)
        if t == 1:
            attended = happened["enter"] > 0
        nobody = np.zeros(draw.n, np.int16)
        effort = happened.get("birth effort", np.zeros(draw.n))

        works = draw("work", t) < interpolate_rows(grid, policy.work, state, assets)
        work = works.astype(int)
        row = work * wage.size + state  # with the states at home above those at work
        savings, investment = (
            interpolate_rows(grid, both.reshape(-1, grid.size), row, assets)
            for both in (policy.savings, policy.investment)
        )
        income = offer.income[work, state]
        birth = s.newborn[state]
        spending = solved.setting.gross_return * assets + income - savings - investment
        mother = mother | birth
        this_period = {
            "education": s.education[state],
            "studying": s.studying[state],
            "married": s.married[state],
            "effort": effort,
            "contraception": effort > 0,
            "birth": birth,
            "unintended": birth & happened["not wanted"],
            "mother": mother,
            "work": works,
            "experience": YEARS * worked,
            "earnings": YEARS * work * wage[state],
            "income": income,
            "assets": assets,
            "needs": offer.needs[state],
            "consumption": spending / offer.needs[state],
            "investment": investment,
            "savings": savings,
        }
        for name, column in _own_columns(p, solved).items():
            this_period[name] = column[state]
        for step in filter(flow_names, p.steps):
            this_period[step.name] = happened.get(step.name, nobody)
        for name, outcome in this_period.items():
            history[name].append(outcome)
        if t < PERIODS - 1:
            state = space.following[work, state]
            assets = savings
            worked = worked + works

    # Report her education at 18, which is final in the paper's model.
    history["education"][0] = history["education"][1]
    shape = (PERIODS, draw.n)
    lives = {
        "quartile": np.broadcast_to(s.quartile[state] + 1, shape),
        "education": np.stack(history.pop("education")),
        "attended": np.broadcast_to(attended, shape),
    }
    lives |= {name: np.stack(history.pop(name)) for name in list(history)}
    return lives | {"asked": who_is_asked(lives["birth"], bool(p.use_after_birth))}


def _own_columns(p: Params, solved: Solved) -> dict[str, Any]:
    """By state: the variables that a user's events and steps have brought in."""
    s = solved.space.states
    found: dict[str, Any] = {"mark": s.mark} if solved.given.events else {}
    if s.was_married.any():
        found["ever_married"] = s.ever_married
    return found | {name: s.own[name] for name in variables(p)}


MAX_WOMEN = 1_000_000
# What the moments need. `education` is final education, and `attended` is college entry.
MOMENT_COLUMNS = (
    "quartile",
    "education",
    "attended",
    "married",
    "birth",
    "contraception",
    "work",
    "investment",
)
_KINDS = {
    "quartile": QUARTILE,
    "education": EDUCATION,
    "investment": Kind("a number", low=-1e-6),
}
_OUTCOMES = ("married", "ever_married", "contraception", "work", "investment")
_WITH_GAPS = "for data with gaps, use fertmodel.microdata.targets"


def draws(n: int, seed: int) -> Draws:
    return Draws(
        n, seed, MAX_WOMEN, ("enter", "marry", "birth", "quit", "taste", "work")
    )


def panel_moments(panel: pd.DataFrame) -> pd.Series:
    """The 111 moments of a panel like that of `Solution.simulate`. An empty group gives NaN.

    Without a column `asked`, contraception is counted among women childless as a period starts.
    A column `ever_married` takes the place of `married`.
    """
    require_columns(panel, ("id", "age", *MOMENT_COLUMNS))
    panel = panel.sort_values(["id", "age"])
    n = panel["id"].nunique()
    if n == 0 or not np.array_equal(panel["age"], np.tile(AGES, n)):
        raise InputError(
            f"the panel needs a row for each id and each age {AGES[0]}, {AGES[1]}, ..., "
            f"{AGES[-1]}; {_WITH_GAPS}"
        )
    columns = panel.columns.intersection([*MOMENT_COLUMNS, "asked", "ever_married"])
    lives = {name: _checked(panel[name]).reshape(n, -1).T for name in columns}
    return sample_moments(
        {"asked": who_is_asked(lives["birth"] > 0, after_birth=False)} | lives
    )


def _checked(cells: pd.Series) -> NDArray[Any]:
    """A column as numbers. An outcome may have empty cells, but what defines a group may not."""
    if cells.dtype == bool and cells.name not in _KINDS:
        return cells.to_numpy()
    kind = _KINDS.get(str(cells.name), YES_OR_NO)
    advice = "; leave a missing value empty"
    values = read_column(cells, kind, (), "the panel's row {}".format, advice).values
    if empty := np.isnan(values).sum():
        if cells.name not in _OUTCOMES:
            raise InputError(
                f"the panel's {cells.name} has {empty:,} empty cells; {_WITH_GAPS}"
            )
        warn(f"the panel's {cells.name} has {empty:,} empty cells, which are left out")
    return values


def who_is_asked(birth: NDArray[Any], after_birth: bool) -> Flags:
    """Who counts in the share using contraception: the childless, before or after the birth."""
    births_so_far = np.cumsum(birth, axis=0, dtype=np.int8)
    return births_so_far == (0 if after_birth else birth)


def sample_moments(lives: Lives) -> pd.Series:
    """The moments as plain sample means, as the paper computes them."""

    def mean(outcome: NDArray[Any], among: NDArray[np.bool_]) -> float:
        known = outcome[among & ~np.isnan(outcome)]
        return float(known.mean()) if known.size else np.nan

    birth = lives["birth"].astype(bool)
    attended = lives["attended"][0].astype(bool)
    mother = np.logical_or.accumulate(birth)
    asked = lives["asked"].astype(bool)
    has = [lives["education"] == e for e in range(len(EDUCATIONS))]
    lives = lives | {"married": lives.get("ever_married", lives["married"])}
    found = {}
    for name, had in (("no_birth", ~birth), ("birth", birth)):
        found[f"dropout_{name}"] = mean(has[DROPOUT][0], had[0])
        found[f"attend_{name}"] = mean(attended, had[0])
        found[f"graduate_{name}"] = mean(has[COLLEGE][0], attended & had[1])
    invested = [mean(lives["investment"], birth & group) for group in has]
    for e in (HS, COLLEGE):
        found[f"invest_ratio_{EDUCATIONS[e]}"] = invested[e] / (
            invested[DROPOUT] or np.nan
        )
    for q in range(1, QUARTILES + 1):
        group = lives["quartile"][0] == q
        found[f"attend_q{q}"] = mean(attended, group)
        found |= {
            f"mother_q{q}_{age}": mean(mother[t], group) for t, age in enumerate(AGES)
        }
    for name, cells in PROFILES.items():
        for e, t in cells:
            among = has[e][t] & asked[t] if name == "contraception" else has[e][t]
            found[f"{name}_{EDUCATIONS[e]}_{AGES[t]}"] = mean(lives[name][t], among)
    return pd.Series(found, name="model")[list(NAMES)].rename_axis("name")

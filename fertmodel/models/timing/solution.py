"""`solve`, and the labelled results that its `Solution` gives."""

from collections.abc import Iterable, Mapping
from functools import cached_property, lru_cache
from typing import Any

import numpy as np
import pandas as pd

from fertmodel._errors import InputError, one_of, unknown, warn, warn_if_missing
from fertmodel.models.common.panels import tidy
from fertmodel.models.common.params import required
from fertmodel.models.common.results import CROWDED
from fertmodel.models.timing import outcomes
from fertmodel.models.timing.backward import (
    ASSET_POINTS,
    MAX_POINTS,
    Solved,
    asset_grid,
    solve_backward,
    usual_top,
)
from fertmodel.models.timing.extending import reports
from fertmodel.models.timing.extending.own import Event, Primitive, Primitives
from fertmodel.models.timing.forward import (
    Distribution,
    at_the_top,
    by_age,
    held_at_the_top,
    push_forward,
)
from fertmodel.models.timing.moments import (
    ASKED_AGES,
    FURTHER_NAMES,
    NAMES,
    exact_moments,
    further_moments,
)
from fertmodel.models.timing.outcomes import consumption
from fertmodel.models.timing.params import Params
from fertmodel.models.timing.primitives import uncharged_tuition
from fertmodel.models.timing.reference import euler_errors
from fertmodel.models.timing.reuse import solve_near
from fertmodel.models.timing.setting import steps_of
from fertmodel.models.timing.simulate import draws, simulate_lives
from fertmodel.models.timing.states import (
    ABILITIES,
    AGES,
    EDUCATIONS,
    FAMILIES,
    HOME,
    SAME_IN_LATE_LIFE,
    WORK,
    YEARS,
)
from fertmodel.numerics.grids import widening_grid
from fertmodel.numerics.jit import Floats

_INDEX = pd.Index(NAMES, name="name")
_FURTHER = pd.Index(FURTHER_NAMES, name="name")
UNCHARGED = (
    "a student cannot borrow, so ${:,.0f} a year of tuition, which is more than her allowance, "
    "transfer and grant together, is not charged"
)
GRID_TOO_SHORT = (
    "{:.1%} of women aged {} are at the top of the asset grid, {:g}; "
    "solve with a higher asset_top"
)


@lru_cache(maxsize=16)
def _index(names: tuple[str, ...]) -> pd.Index:
    return pd.Index(names, name="name")


def _by_ability(rows: Mapping[str, Floats], name: str) -> pd.DataFrame:
    index = pd.Index(list(rows), name=name)
    return pd.DataFrame(list(rows.values()), index, [*ABILITIES, "all"])


def solve(
    params: Params,
    *,
    primitives: Mapping[str, Primitive] | None = None,
    events: dict[str, Event] | None = None,
    asset_points: int = ASSET_POINTS,
    asset_top: float | None = None,
) -> "Solution":
    """Solve the model on a grid of assets from zero to `asset_top` thousand dollars.

    That is 600 by default, and more in proportion as `tax_level` exceeds the paper's.
    `primitives` puts your own functions in place of those so named in `timing.primitives`, for
    this solution alone: `solve(params, primitives={"income": my_income})`. `events` adds an
    `Event` or more, with the column `mark` in tables. For other mechanisms see `Params.with_steps`.
    """
    params = required(params, Params)
    top = usual_top(params) if asset_top is None else asset_top
    grid = asset_grid(asset_points, top)
    given = Primitives.given(primitives, events)
    return Solution(params, solve_backward(params, grid, given))


def solve_like(earlier: "Solution", params: Params) -> "Solution":
    """What `solve` gives on the `earlier` grid, but sooner if the parameters differ in few ways."""
    return Solution(params, solve_near(earlier.solved, params))


def pooled_moments(solution: "Solution") -> pd.Series:
    """Moments of all women together, for data that have no measure of ability."""
    # [quartile, period].
    births = outcomes.first_births(solution.solved, solution.women)
    unintended = outcomes.unintended_births(solution.solved, solution.women)
    mothers = births.cumsum(axis=1).mean(axis=0)
    found = {f"mother_all_{AGES[t]}": share for t, share in enumerate(mothers)}
    for t, age in enumerate(ASKED_AGES):
        found[f"unintended_all_{age}"] = unintended[:, t].sum() / births[:, t].sum()
    rows = {
        "dropout_all": "dropout",
        "attend_all": "attendance",
        "degree_all": "college_degree",
    }
    schooling = solution.outcomes()["all"]
    return pd.Series(found | {name: schooling[row] for name, row in rows.items()})


class Solution:
    """The solved timing model. Money is in thousands of 2016 dollars per four-year period."""

    def __init__(self, params: Params, solved: Solved) -> None:
        self.params = params
        self.solved = solved
        if "income" not in solved.given.own and (free := uncharged_tuition(params)):
            warn(UNCHARGED.format(1000 * free))

    def __repr__(self) -> str:
        states, points = self.solved.policy.work.shape
        return f"<timing solution: {states:,} states, {points} asset points>"

    @cached_property
    def women(self) -> Distribution:
        women = push_forward(self.solved)
        # A quick test, which overstates it.
        if at_the_top(self.solved, women).max() > CROWDED:
            held = held_at_the_top(self.solved, women)
            if held.max() > CROWDED:
                top = self.solved.grid[-1]
                warn(GRID_TOO_SHORT.format(held.max(), AGES[held.argmax()], top))
        return women

    def moments(self) -> pd.Series:
        """The paper's 111 moments, from the exact distribution: they carry no simulation noise."""
        found = exact_moments(self.params, self.solved, self.women)
        return warn_if_missing(pd.Series(found, _INDEX, name="model"))

    def further_moments(self) -> pd.Series:
        """The 46 more that our estimates fit. An age stands for the period that starts at it.

        They are dropout and degrees by quartile; motherhood by final education, and by quartile
        within it; the share single at a first birth; work with a newborn; `attend_per_grant`, the
        rise in high-school graduates' attendance when `student_grant` rises by one; and the share
        of first births that were unintended, by quartile and age.
        Those of `step_moments` follow, if you have added steps.
        """
        values = further_moments(self.params, self.solved, self.women)
        found = warn_if_missing(pd.Series(values, _FURTHER, name="model"))
        return pd.concat([found, self.step_moments()]) if self.params.steps else found

    def step_moments(self) -> pd.Series:
        """What your own steps report. Any of these can be a target.

        A step's flow is the moves per woman: over a life as NAME and NAME_q1, and in a period as
        NAME_18 and NAME_q1_18. The mean of a variable, as a period ends, has the last two forms.
        If marriages can end, `moments` counts women who have ever married, and these add
        `currently_married_hs_30` and the like.
        """
        found = reports.own_moments(self.params, self.solved, self.women)
        return pd.Series(list(found.values()), _index(tuple(found)), float, "model")

    def budget(self) -> pd.DataFrame:
        """The government's `revenue` from a woman, each item of its `cost`, and the `surplus`.

        They are present values at 14 in thousands of dollars, for each quartile and for all.
        `own_income` is what your own income function pays beyond ours: it counts as public.
        """
        items = outcomes.present_values(self.params, self.solved, self.women)
        return _by_ability(items, "item")

    def outcomes(self) -> pd.DataFrame:
        """Schooling and the timing of births, for each ability quartile and for all women.

        Rows are shares of women, except `age_at_first_birth` (dated mid-period) and
        `unintended_share`, the share of first births to women who preferred none. Each of your own
        steps adds a row: how many times in her life it moves the average woman.
        """
        found = _by_ability(outcomes.headline(self.solved, self.women), "outcome")
        flows = reports.flows_by_state(self.params, self.solved, self.women)
        for name, flow in flows.items():
            by_quartile = reports.per_woman(self.solved, flow).sum(axis=1)
            found.loc[name] = [*by_quartile, by_quartile.mean()]
        return warn_if_missing(found)

    def hazards(self) -> pd.DataFrame:
        """The chance of a first birth in each period if still childless, by quartile."""
        births = outcomes.first_births(self.solved, self.women)
        return warn_if_missing(outcomes.hazards(births))

    def ability_correlations(self) -> pd.Series:
        """Table 10's correlations of ability with a first birth, among women still childless."""
        births = outcomes.first_births(self.solved, self.women)
        return warn_if_missing(outcomes.ability_correlations(births))

    def profiles(self, by: str = "education") -> pd.DataFrame:
        """Means by age and group, so that `profiles()["work"]` has a column for each education.

        `by` is "education" (her track at that age) or "quartile". The outcomes are share (of all
        women), birth, married, work, experience (years at the end of the period), earnings,
        income, consumption, investment and assets. Your own steps add their flows and variables.
        """
        s = self.solved.space.states
        groups = {
            "education": (s.education, EDUCATIONS),
            "quartile": (s.quartile, ABILITIES),
        }
        one_of("grouping", by, groups)
        group, names = groups[by]
        totals = outcomes.life_cycle_totals(self.params, self.solved, self.women)
        totals |= reports.totals_by_state(self.params, self.solved, self.women)
        ages = pd.Index(AGES, name="age")
        sums = {
            outcome: pd.DataFrame(by_age(s, group, amount).T, ages, names)
            for outcome, amount in totals.items()
        }
        share = sums.pop("share")
        means = {name: total / share.where(share > 0) for name, total in sums.items()}
        means["experience"] = YEARS * means["work"].cumsum()
        return pd.concat({"share": share, **means}, axis=1, names=["outcome", by])

    def policy(self, **where: Any) -> pd.DataFrame:
        """Her choices at each level of assets: `policy(age=26, quartile=1, family="single")`.

        Select by age, quartile, education, family and experience (years), with one value or a
        list. `enter`, `marry`, `birth`, `quit` and `work` are probabilities; a choice that the
        state does not face is NaN. `birth_loss` is V(no birth) - V(birth). `mass` is the share
        of all women who are in the state when they choose work and savings. After the fertile
        ages a grown child changes nothing, and mothers are counted as "single" or "married".
        Your own variables select too, and each of your steps has the chance that it moves her.
        """
        columns = policy_columns(self.params, self.solved, self.women)
        return labelled(self.solved, columns, where)

    def values(self, **where: Any) -> pd.DataFrame:
        """The value of arriving in a state, and its slope in assets. Select as in `policy`."""
        _ = self.women  # which warns if the grid is too short
        level, slope = self.solved.value
        columns = {"value": level, "marginal_value": slope}
        return labelled(self.solved, columns, where)

    def euler_errors(self) -> pd.DataFrame:
        """By age: the share of women who save, and their relative errors in consumption.

        Tomorrow's marginal utility comes from a second solution, on a grid eight times as fine.
        """
        grid = self.solved.grid
        grid = widening_grid(grid[-1], min(8 * grid.size, 2 * MAX_POINTS))
        finer = solve_backward(self.params, grid, self.solved.given)
        return euler_errors(self.solved, self.women, finer)

    def simulate(self, n: int = 10_000, seed: int = 4546) -> pd.DataFrame:
        """A synthetic panel, with a row for each woman and period.

        The draws depend only on the seed, so the same women can be compared across parameters.
        `education` is final education, and `attended` is college entry. `asked` marks the women
        who count in the share using contraception. Each of your own variables has a column, and
        so has each step: the number of the option that it moved her to, or 0.
        """
        draw = draws(n, seed)
        _ = self.women  # which warns if the grid is too short
        lives = simulate_lives(self.params, self.solved, draw)
        return tidy(AGES, lives, education=EDUCATIONS)


def state_labels(solved: Solved) -> pd.DataFrame:
    """One row for each state, indexed by its number. A merged state stands under each name."""
    s = solved.space.states
    retired = s.period > s.period[solved.space.can_work].max()
    labels = pd.DataFrame(
        {
            "age": AGES[s.period],
            "quartile": s.quartile + 1,
            "education": np.array(EDUCATIONS)[s.education],
            "family": np.array(FAMILIES)[s.family],
            "experience": np.where(retired, np.nan, YEARS * s.experience),
        }
    )
    if solved.given.events:
        labels["mark"] = s.mark
    if s.was_married.any():
        labels["was_married"] = s.was_married
    labels = labels.assign(**s.own)
    mothers = [
        labels[~s.fertile & (s.family == merged)].assign(family=FAMILIES[family])
        for family, merged in SAME_IN_LATE_LIFE.items()
    ]
    every = pd.concat([labels, *mothers]).sort_index(kind="stable")
    return every.sort_values(["age", "quartile"], kind="stable")


def _selected(labels: pd.DataFrame, where: dict[str, Any]) -> pd.DataFrame:
    """The states that match `where`. The retired match any experience."""
    states = labels
    for name, given in where.items():
        if name not in labels:
            raise InputError(unknown("state variable", name, labels.columns))
        several = isinstance(given, Iterable) and not isinstance(given, str)
        wanted = list(given) if several else [given]
        options = labels[name].dropna().unique().tolist()
        for one in wanted:
            if one not in options:
                listed = ", ".join(
                    f"{o:g}" if isinstance(o, float) else str(o) for o in options
                )
                raise InputError(f"{name} cannot be {one!r}; choose from {listed}")
        states = states[states[name].isin(wanted) | states[name].isna()]
    if states.empty:
        asked = ", ".join(f"{name}={given!r}" for name, given in where.items())
        raise InputError(f"no woman can reach a state with {asked}")
    return states


def labelled(
    solved: Solved, columns: dict[str, Floats], where: dict[str, Any]
) -> pd.DataFrame:
    """Arrays [state, assets] as a tidy table of the states that match `where`."""
    states = _selected(state_labels(solved), where)
    rows = states.index.to_numpy()
    points = solved.grid.size
    table = states.iloc[np.repeat(np.arange(rows.size), points)].reset_index(drop=True)
    numbers = {name: column[rows].ravel() for name, column in columns.items()}
    # A merged state's women are counted once, under its first name.
    if "mass" in numbers:
        first_name = np.array(FAMILIES)[solved.space.states.family[rows]]
        again = np.repeat(states["family"].to_numpy() != first_name, points)
        numbers["mass"] = np.where(again, np.nan, numbers["mass"])
    return table.assign(assets=np.tile(solved.grid, rows.size), **numbers)


def policy_columns(p: Params, solved: Solved, women: Distribution) -> dict[str, Floats]:
    """Every choice [state, assets]. It is NaN in the states that do not face it."""
    space = solved.space
    policy = solved.policy
    steps = {step.name: reports.flow_names(step) for step in steps_of(p, solved.given)}
    names = [name for each in steps.values() for name in each]
    names += ["birth_loss", "effort", "contraception"]
    columns = {name: np.full_like(policy.work, np.nan) for name in names}
    for (step, t), (chance, _) in solved.decisions.items():
        chances = [chance.sum(axis=1), *chance.swapaxes(0, 1)]
        for name, each in zip(steps[step], chances, strict=False):
            columns[name][space.turns[t][step].source] = each
    for t, (_, loss, choice) in solved.contraception.items():
        rows = space.turns[t]["birth"].source
        columns["birth_loss"][rows] = loss
        columns["effort"][rows] = choice.effort
        columns["contraception"][rows] = choice.use
    columns["work"] = policy.work
    choices = {
        "consumption": consumption(solved),
        "savings": policy.savings,
        "investment": policy.investment,
    }
    for name, both in choices.items():
        columns[f"{name}_home"] = both[HOME]
        columns[f"{name}_work"] = np.where(space.can_work[:, None], both[WORK], np.nan)
    return columns | {"mass": women.mass}

"""Backward induction: in each period, from the last choice to the first (section 4.4).

One array holds the values. Each step replaces the value of a state after it with its value
before it, so at the end the array holds the value of arriving in each state.
"""

from typing import Any, NamedTuple

import numpy as np

from fertmodel._errors import InputError, real_number, whole_number
from fertmodel.models.common.params import Memory
from fertmodel.models.timing.contraception import Effort, expected_effort
from fertmodel.models.timing.extending.own import OURS, Primitives
from fertmodel.models.timing.household import Policies, work_and_save
from fertmodel.models.timing.params import Params
from fertmodel.models.timing.setting import (
    Lottery,
    Options,
    Risk,
    Setting,
    setting_for,
    shares_problems,
    space_for,
)
from fertmodel.models.timing.space import StateSpace, Turn, each_alone
from fertmodel.models.timing.states import PERIODS
from fertmodel.numerics.choice import logit_rows
from fertmodel.numerics.grids import Value, empty_value, share_positive, widening_grid
from fertmodel.numerics.jit import Floats, Ints, kernel
from fertmodel.numerics.trees import rows_of

ASSET_POINTS = 20
MAX_POINTS = 3_000
MAX_CELLS = 30_000_000  # states times asset points
OVERFLOWS = "utility overflows at these parameters; move the extreme ones back"


class Contraception(NamedTuple):
    """The choice of effort in one period. Arrays are [state facing the turn, assets]."""

    risk: Risk
    loss: Floats  # V(no birth) - V(birth), before the taste shock
    choice: Effort  # of those who run the risk


class Decision(NamedTuple):
    """What happens at a turn."""

    chance: Floats  # that she moves: [state facing the turn, option, assets]
    contraception: Contraception | None = None


Decisions = dict[tuple[str, int], Decision]  # by step and period


# Plans may need infinite cash.
@np.errstate(divide="ignore", invalid="ignore", over="ignore")
def work_backward(
    space: StateSpace, setting: Setting, grid: Floats, value: Value, policy: Policies
) -> Decisions:
    """Fill in `value` and `policy`, and return what happens at each turn.

    It is given tables and not parameters, so nothing can change without the tables changing.
    """
    decisions = {}
    for t in reversed(range(PERIODS)):
        work_and_save(space.savers[t], grid, setting, value, policy)
        for name, turn in reversed(space.turns[t].items()):
            match table := rows_of(setting.tables[name], turn.place):
                case Risk():  # a birth
                    decisions[name, t] = choose_effort(table, turn, value)
                case Options():  # school, college or marriage
                    decisions[name, t] = choose_option(table, turn, value)
                case Lottery():
                    decisions[name, t] = draw_lots(table, turn, value)
    if not np.isfinite(value.level[space.start]).all():
        raise InputError(OVERFLOWS)
    return decisions


def choose_effort(risk: Risk, turn: Turn, value: Value) -> Decision:
    """V = E max_s [p(s) (V(birth) + ε) + (1 - p(s)) V(no birth) - φ s].

    This is section 4.4.2. A woman who does not run the risk keeps V(no birth).
    """
    childless = value.at(turn.source)
    mother = value.at(turn.target[:, 0])
    loss = childless.level - mother.level
    choice = expected_effort(loss, risk.technology, risk.shock)

    level = childless.level - choice.burden
    slope = childless.slope + choice.birth * (mother.slope - childless.slope)
    move_towards(turn.source, risk.chance, childless, Value(level, slope), value)

    births = risk.chance[:, None] * choice.birth
    return Decision(births[:, None], Contraception(risk, loss, choice))


def choose_option(options: Options, turn: Turn, value: Value) -> Decision:
    """V = (1 - μ) V(stay) + μ (E ε + σ log(exp(V(stay)/σ) + Σ exp((V(move) + u)/σ))).

    A logit over many options is that between each one and the best of those before it.
    """
    stay = value.at(turn.source)
    best = stay
    takes = np.empty((*turn.target.shape, value.level.shape[1]))
    for option, target in enumerate(turn.target.T):
        move = value.at(target).plus(options.payoff[:, option])
        best, prefers = better_of(best, move, options.shock)
        takes[:, :option] *= 1 - prefers[:, None]
        takes[:, option] = prefers

    choosing = best.plus(options.shock_mean)
    move_towards(turn.source, options.chance, stay, choosing, value)
    return Decision(options.chance[:, None, None] * takes)


def better_of(
    first: Value, second: Value, shock: Floats | None
) -> tuple[Value, Floats]:
    """The value of choosing between two options, and the chance that she takes the second.

    With no taste shock, as in marriage (section 4.4.3), she takes it on one side of a threshold
    in assets, which lies between the grid's points.
    """
    prefers = np.empty_like(first.level)
    if shock is not None:
        best = empty_value(*prefers.shape)
        logit_rows(first, second, shock, best, prefers)
        return best, prefers
    gain = np.maximum(second.level - first.level, -1e100)
    share_positive(gain, prefers)
    level = np.maximum(first.level, second.level)
    slope = first.slope + prefers * (second.slope - first.slope)
    return Value(level, slope), prefers


def draw_lots(lottery: Lottery, turn: Turn, value: Value) -> Decision:
    """V = V(stay) + Σ π (V(move) - V(stay)), over the options. The paper has no such step."""
    stay = value.at(turn.source)
    moves = [value.at(target) for target in turn.target.T]
    for option, move in enumerate(moves):
        chance = lottery.chance[:, option].copy()
        move_towards(turn.source, chance, stay, move, value)
    points = value.level.shape[1]
    return Decision(np.repeat(lottery.chance[:, :, None], points, axis=2))


@kernel
def move_towards(
    rows: Ints, chance: Floats, stay: Value, move: Value, value: Value
) -> None:
    """V += π (V(move) - V(stay)) in these rows, for the level and the slope."""
    for i, state in enumerate(rows):
        for k in range(value.level.shape[1]):
            value.level[state, k] += chance[i] * (move.level[i, k] - stay.level[i, k])
            value.slope[state, k] += chance[i] * (move.slope[i, k] - stay.slope[i, k])


class Solved(NamedTuple):
    """Everything that backward induction finds."""

    space: StateSpace
    grid: Floats
    given: Primitives
    setting: Setting
    block: Floats  # [array, state, assets]: the one array behind `value` and `policy`
    decisions: Decisions
    memory: Memory  # this and the next serve `reuse`
    kept: dict[str, Any]

    @property
    def value(self) -> Value:
        return unpacked(self.block)[0]

    @property
    def policy(self) -> Policies:
        return unpacked(self.block)[1]

    @property
    def contraception(self) -> dict[int, Contraception]:
        """Childless women's effort, by period."""
        fertile = range(self.space.states.last_fertile + 1)
        found = {t: self.decisions["birth", t].contraception for t in fertile}
        return {t: each for t, each in found.items() if each}


def unpacked(block: Floats) -> tuple[Value, Policies]:
    """The seven arrays [state, assets] of a solution, by name."""
    value = Value(level=block[0], slope=block[1])
    policy = Policies(savings=block[2:4], investment=block[4:6], work=block[6])
    return value, policy


def solve_backward(
    p: Params, grid: Floats, given: Primitives = OURS, gift: Floats | None = None
) -> Solved:
    """Solve every state. With a `gift` g for her quartile, she enjoys (1 + g) c."""
    space = space_for(p, given)
    states = space.can_work.size
    if states * grid.size > MAX_CELLS:
        names = ", ".join(repr(step.name) for step in (*given.events, *p.steps))
        raise InputError(
            f"with {names} the model has {states:,} states, too many for memory on "
            f"{grid.size:,} asset points; use at most {MAX_CELLS // states:,}"
        )
    memory = Memory()
    setting = setting_for(p, given, space, memory)
    if gift is not None:
        needs = setting.offer.needs / (1 + gift[space.states.quartile])
        setting = setting._replace(offer=setting.offer._replace(needs=needs))

    block = np.empty((7, states, grid.size))
    todo = space if shares_problems(p, given, space, setting) else each_alone(space)
    decisions = work_backward(todo, setting, grid, *unpacked(block))
    return Solved(space, grid, given, setting, block, decisions, memory, kept={})


def usual_top(*each: Params) -> float:
    """$600,000 under the paper's taxes, and more in proportion where women keep more."""
    return 600.0 * max(1.0, *(p.tax_level / 0.85 for p in each))


def asset_grid(points: int, top: float) -> Floats:
    """The grid for the user's settings, which are checked here."""
    points = whole_number("asset_points", points, 5, MAX_POINTS)
    return widening_grid(real_number("asset_top", top, 1, 1e6), points)

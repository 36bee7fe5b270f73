"""Run a user's functions, and say what is wrong with their results."""

from collections.abc import Callable, Mapping
from typing import Any, NamedTuple

import numpy as np

from fertmodel._errors import InputError, unknown, warn
from fertmodel.models.timing.params import Params
from fertmodel.models.timing.states import HAS_OLDER_CHILD, States
from fertmodel.models.timing.steps import Choice, Move
from fertmodel.numerics.jit import Flags, Floats, Ints

_FIXED = ("period", "quartile", "was_married")


class Rule(NamedTuple):
    """What the values of a user's function must be."""

    words: str
    holds: Callable[[Floats], Any]


ANY = Rule("finite", np.isfinite)
POSITIVE = Rule("above zero", lambda x: (x > 0) & (x < np.inf))
NOT_NEGATIVE = Rule("zero or more", lambda x: (x >= 0) & (x < np.inf))
CHANCE = Rule("from 0 to 1", lambda x: (x >= 0) & (x <= 1))
PAYOFF = Rule("finite or minus infinity", lambda x: x < np.inf)


def called(what: str, function: Callable[..., Any], *arguments: Any) -> Any:
    """Run a user's function. If it fails, say which one it was."""
    try:
        return function(*arguments)
    except InputError:
        raise
    except Exception as error:
        hint = ""
        if "truth value of an array" in str(error):
            hint = ". It gets arrays of states, so use &, |, ~ and np.where for and, or, not and if"
        raise InputError(
            f"{what} failed: {type(error).__name__}: {error}{hint}"
        ) from error


def checked(what: str, rule: Rule, found: Any, shape: tuple[int, ...]) -> Floats:
    """A user's result as an array of this shape, or an error that says what is wrong with it."""
    values = np.empty(shape)
    try:
        values[...] = np.asarray(found, float)
    except (TypeError, ValueError):
        raise InputError(
            f"{what} must return a number for each state, of shape {shape}"
        ) from None
    if not (fine := rule.holds(values)).all():
        wrong = found if found is None else values[~fine][0]
        raise InputError(
            f"{what} must be {rule.words} in every state, and gives {wrong}"
        )
    return values


def check_affordable(p: Params, income: Floats, s: States) -> None:
    """Refuse private costs that leave a woman with no assets nothing to live on."""
    broke = s.take((income <= 0).any(axis=0))
    if not broke.period.size:
        return
    for step in p.steps:
        receipt = step.receipt if isinstance(step, Choice) else None
        if "private_income" in step.adds or (receipt and broke.own[receipt].any()):
            step.refuse(
                f"takes more than some women's whole income at {broke.age[0]}, and they cannot "
                "borrow; money is in thousands of dollars a period"
            )
    raise InputError("your private_income takes more than some women's whole income")


def checked_when(move: Move, s: States) -> Flags:
    """Which of these states the step applies to."""
    found = np.asarray(called(f"`when` of the step {move.name!r}", move.when, s))
    if found.shape not in ((), s.period.shape) or not np.isin(found, (0, 1)).all():
        move.refuse(
            "needs a `when` that gives True or False for each state, as s.ill == 0 does"
        )
    return np.broadcast_to(found.astype(bool), s.period.shape)


def checked_changes(
    move: Move, option: Callable[[States], Any], s: States, sizes: Mapping[str, int]
) -> dict[str, Any]:
    """The variables that an option changes, and their new value in each state."""
    changes = called(f"`to` of the step {move.name!r}", option, s.copy())
    if not isinstance(changes, Mapping):
        move.refuse(
            f'needs a `to` that gives a dict such as {{"ill": 1}}, not {changes!r:.40}'
        )
    return {
        name: _column(move, name, value, s, sizes) for name, value in changes.items()
    }


def _column(
    move: Move, name: str, value: Any, s: States, sizes: Mapping[str, int]
) -> Ints:
    if name in _FIXED:
        move.refuse(f"cannot change her {name}")
    if name not in sizes:
        known = [each for each in sizes if each not in _FIXED]
        variable = unknown("state variable", name, known)
        move.refuse(f"leads to an {variable}. Declare it in `states`")
    values = np.asarray(value)
    if values.dtype.kind not in "biuf" or values.shape not in ((), s.period.shape):
        move.refuse(f"must give {name} a whole number in each state, not {value!r:.40}")
    values = np.broadcast_to(values, s.period.shape)
    most = s.period[0] if name == "experience" else sizes[name] - 1
    allowed = (values >= 0) & (values <= most) & (values % 1 == 0)
    if not allowed.all():
        wrong = values[~allowed][0]
        move.refuse(
            f"takes {name} to {wrong} at {s.age[0]}, where its values are 0 to {most}"
        )
    return values.astype(np.int64)


def check_history(move: Move, s: States, to: States) -> None:
    """A step may bring a birth or undo it, but cannot rewrite earlier periods."""
    rewritten = HAS_OLDER_CHILD[s.family] != HAS_OLDER_CHILD[to.family]
    if (s.fertile & rewritten).any():
        move.refuse(
            "gives or takes away a child who was born in an earlier period; move her family with "
            "AFTER_BIRTH, WITHOUT_BIRTH, AFTER_WEDDING or AFTER_DIVORCE"
        )
    if (to.newborn & ~to.fertile).any():
        move.refuse(
            "brings a birth after last_fertile_age; add s.fertile to its `when`"
        )


def check_is_used(move: Move, happens: bool, reached: States) -> None:
    """Speak up about a step that does nothing, or a value that no woman can have."""
    if not happens and move.is_event:
        warn(
            f"your event {move.name!r} can never happen: its move applies in no state from 22"
        )
    elif not happens:
        move.refuse(
            "can never happen: no woman is in a state where its `when` holds. "
            "Ages are 14, 18, 22 and so on, and `after` places it in a period"
        )
    for name, size in move.variables.items():
        seen = np.unique(reached.own[name])
        if seen.size < size:
            missing = min(set(range(seen.size + 1)) - set(seen))
            warn(
                f"no woman can reach {name} = {missing}, which the step {move.name!r} declares"
            )

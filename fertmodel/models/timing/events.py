"""A user's own chance events, such as a divorce, which move a woman from one state to another."""

from collections.abc import Callable
from typing import Any, NamedTuple

from fertmodel._errors import InputError
from fertmodel.models.timing.params import Params
from fertmodel.models.timing.states import TURNS, Move, State, States

_TAKEN = (*TURNS, "taste", "work", "mass", "effort", "contraception", "birth_loss", "mark")


class Event(NamedTuple):
    """Something that may happen to her as each period from 22 starts, before any choice.

    `move` gets one state, and returns the state that the event leads to, or None if it cannot
    happen there. It may change her `family` from married to single or back, her `experience`, and
    her `mark`: a small whole number of your own, which starts at 0 and which primitives can read.
    It must depend on the state alone.

    `chance` gets the parameters and an array of states, as a primitive does, and returns the
    event's probability in each.
    """

    move: Callable[[State], State | None]
    chance: Callable[[Params, States], Any]


def checked_events(events: object) -> dict[str, Event]:
    """Check the argument `events` of `solve`."""
    events = {} if events is None else events
    if not isinstance(events, dict) or not all(
        isinstance(name, str) and isinstance(event, Event) and all(map(callable, event))
        for name, event in events.items()
    ):
        raise InputError('events must be a dict such as {"divorce": timing.Event(move, chance)}')
    for name in events:
        if name in _TAKEN or name in State._fields:
            raise InputError(f"the model already uses the name {name!r}; call your event another")
    return dict(events)


def moves_of(events: dict[str, Event]) -> tuple[tuple[str, Move], ...]:
    return tuple((name, event.move) for name, event in events.items())

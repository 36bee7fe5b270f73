"""Resume, with the same command, a search that an earlier release began.

Shipped defaults have changed since then, and such a search goes on with those that it began on.
What the user has set herself stays as it is, so that another command is still refused.
"""

from collections.abc import Callable, Mapping
from contextlib import suppress
from dataclasses import replace
from typing import Any

from fertmodel._errors import InputError, warn
from fertmodel._files import StrPath
from fertmodel.estimation import Free, Problem
from fertmodel.estimation.checkpoint import begun_in, fit_of
from fertmodel.models.common.params import Set, nearest_set

_WENT_ON = "the search in {} began on an earlier release's {}, and goes on with them"


def params_as_begun(given: Set, out: StrPath | None) -> Set:
    """Her changes to a shipped set, made to that set as it was."""
    version, stored = begun_in(out, given.model)
    if not stored:
        return given
    source = nearest_set(given)
    values = stored["parameter values"]
    hers = dict(given.items() - given.load(source).items())
    start = given
    inert = {
        name: p.default for name, p in given.declared.items() if p.default is not None
    }
    if version in given.former_defaults and source == next(iter(given.sets)):
        source = given.former_defaults[version]
        start = given.load(hers, source)
    if source in given.revised.get(version, ()):
        start = given.load({**inert, **values, **hers}, source)
    added_since = [name for name in inert if name not in {*values, *_bounds(stored)}]
    if name := next((name for name in added_since if start[name] != inert[name]), ""):
        raise InputError(
            f"the search in {out} has a {name} of {inert[name]:g}; use another folder"
        )
    if start != given and values.items() <= start.items():
        warn(_WENT_ON.format(out, "defaults"))
    return start


def targets_as_begun(
    posed: Callable[[Any], Problem],
    targets: Any,
    earlier: str | None,
    out: StrPath | None,
) -> Problem:
    """The problem for these targets, or for their `earlier` build if the search is on that."""
    problem = posed(targets)
    version, stored = begun_in(out, problem.settings["model"])
    if not earlier or version > 1 or fit_of(problem).items() <= stored.items():
        return problem
    if not fit_of(former := posed(earlier)).items() <= stored.items():
        return problem
    warn(_WENT_ON.format(out, f"targets, now called {earlier!r}"))
    return former


def bounds_as_begun(
    problem: Problem, box: Mapping[str, Free], out: StrPath | None
) -> Problem:
    """The problem with the search's bounds, wherever it has those of today's `box`."""
    version, stored = begun_in(out, problem.settings["model"])
    then = _bounds(stored) if version == 1 else {}
    free = {
        n: then.get(n, f) if f == box.get(n) else f for n, f in problem.free.items()
    }
    with suppress(TypeError, ValueError):  # `search` reports a damaged checkpoint
        if free != problem.free:
            problem = replace(problem, free=free)
            warn(_WENT_ON.format(out, "bounds"))
    return problem


def _bounds(stored: Mapping[str, Any]) -> dict[str, Free]:
    """A stored search's free parameters, or none if its checkpoint is damaged."""
    with suppress(KeyError, TypeError, ValueError):
        return {name: Free(*rest) for name, *rest in stored["free parameters"]}
    return {}

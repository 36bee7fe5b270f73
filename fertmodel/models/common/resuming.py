"""Resume, with the same command, a search that began under an earlier release's defaults."""

from collections.abc import Collection, Mapping
from dataclasses import replace
from typing import Any

from fertmodel.estimation import Free, Problem
from fertmodel.models.common.params import ParameterSet, Set


def former_default(start: Set, name: str) -> Set:
    """The set `name`, with the changes that the user has made to today's default."""
    return start.load(name).replace(**dict(start.items() - start.load().items()))


def as_begun(
    problem: Problem, start: ParameterSet, stored: Mapping[str, Any], box: Mapping[str, Free],
    revised: Collection[str],
) -> Problem:  # fmt: skip
    """The problem with a checkpoint's values and bounds in place of those that we ship today.

    `revised` names the sets that have changed. What the user has set herself stays as it is, so
    that another command is still refused.
    """
    sets = {name: start.load(name) for name in start.sets}
    source = max(sets, key=lambda name: sum(sets[name][n] == v for n, v in start.items()))
    if source in revised:
        values = stored["parameter values"].items()
        start = start.replace(**{n: v for n, v in values if start[n] == sets[source][n]})
    boxes = {name: Free(*rest) for name, *rest in stored["free parameters"]}
    free = {n: boxes.get(n, f) if f == box.get(n) else f for n, f in problem.free.items()}
    return replace(problem, params=start, free=free)

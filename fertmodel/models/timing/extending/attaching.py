"""Attach a user's steps to a set of parameters, so that all that takes parameters takes them.

The command line reads her steps from a Python file.
"""

import re
import traceback
from collections.abc import Iterable
from functools import lru_cache
from numbers import Integral
from pathlib import Path
from typing import Any

from fertmodel._errors import InputError, unknown
from fertmodel._files import StrPath, as_path
from fertmodel.models.timing import moments
from fertmodel.models.timing.extending.own import RULES
from fertmodel.models.timing.params import Params
from fertmodel.models.timing.states import States
from fertmodel.models.timing.steps import OUR_STEPS, Chance, Choice, Effort, Step, Types

# The columns of `simulate` and `policy`, and the rows of `outcomes` and `profiles`.
_REPORTED = """
    id attended effort contraception unintended mother work earnings income assets needs consumption
    investment savings asked taste mass birth_loss value marginal_value share dropout attendance
    college_degree births_by_18 births_by_22 ever_mother age_at_first_birth unintended_share
    currently_married consumption_home consumption_work savings_home savings_work investment_home
    investment_work
"""
_MOMENTS = (*moments.NAMES, *moments.FURTHER_NAMES)
_OF_MOMENTS = {re.sub(r"(_q\d)?(_\d\d)?$", "", name) for name in _MOMENTS}
_TAKEN = {
    *_REPORTED.split(),
    *_OF_MOMENTS,
    *_MOMENTS,
    *dir(States),
    *(step.name for step in OUR_STEPS),
}
# The parameters of the example with later births, whose estimate loads wherever they are declared.
_LATER_BIRTHS = (
    *("most_children", "at_risk", "second_taste", "third_taste", "later_shock"),
    *(f"later_taste_{ending}" for ending in ("age", "q1", "q2", "q3")),
)


def with_steps(params: Params, given: Iterable[Any]) -> Params:
    """See `Params.with_steps`."""
    steps: list[Any] = []
    for each in given:
        steps += each if isinstance(each, list | tuple) else [each]
    for step in steps:
        if not isinstance(step, Chance | Choice | Effort):
            raise InputError(
                f"a step is a Chance, Choice, Effort or Types, not {step!r:.60}"
            )
    everything = (*params.steps, *steps)
    _check_names(everything)
    for step in steps:
        params = _with_parameters(params, step)
    for step in steps:
        _check_references(step, params, everything)
    return _stepped(type(params), everything)(params)


def _with_parameters(params: Params, step: Step) -> Params:
    for name, about in step.parameters.items():
        if not (isinstance(about, tuple | list) and len(about) in (3, 4, 5)):
            step.refuse(
                f"must declare {name} as (default, low, high), and then its meaning"
            )
        try:
            params = params.with_parameter(name, *about)
        except InputError as error:
            step.refuse(f"cannot add its parameter: {error}")
    return params


def _check_names(steps: tuple[Step, ...]) -> None:
    """Each step and variable needs a name of its own, since each names moments and columns."""
    taken = set(_TAKEN)
    for step in steps:
        sizes = [*step.move.states, *step.move.fleeting]
        names = [name for name, _ in sizes]
        for name in names if isinstance(step, Types) else [step.name, *names]:
            if not (isinstance(name, str) and re.fullmatch("[a-z][a-z0-9_]*", name)):
                step.refuse(
                    f"needs lower-case names such as job_loss, not {name!r:.40}"
                )
            if name in taken:
                step.refuse(f"uses the name {name!r}, which is taken; choose another")
            taken.add(name)
        for name, size in sizes:
            if (
                isinstance(size, bool)
                or not isinstance(size, Integral)
                or int(size) < 2
            ):
                step.refuse(
                    f"must say how many values {name} takes, 2 or more, not {size!r:.40}"
                )
    if len(types := [step for step in steps if isinstance(step, Types)]) > 1:
        types[1].refuse(f"is a second Types; list every type in {types[0].name!r}")


def _check_references(step: Step, params: Params, steps: tuple[Step, ...]) -> None:
    earlier = [each.name for each in (*OUR_STEPS, *steps[: steps.index(step)])]
    if step.after is not None and step.after not in earlier:
        step.refuse(f"comes after an {unknown('earlier step', step.after, earlier)}")
    for name in step.adds:
        if name not in RULES:
            step.refuse(f"adds to an {unknown('primitive', name, RULES)}")
    for label, amount in step.amounts():
        known = [*params] if label in step.adds else [*params, *RULES]
        if isinstance(amount, str) and amount not in known:
            step.refuse(
                f"takes its {label} from an {unknown('parameter', amount, known)}"
            )


@lru_cache(maxsize=64)
def _stepped(kind: type[Params], steps: tuple[Step, ...]) -> type[Params]:
    """The class of `with_steps`. Having no name, it tells pickle how it is made."""

    def reduce(params: Params) -> tuple[Any, ...]:
        return _rebuilt, (kind(params), steps)

    sets = dict(kind.sets)
    if all(name in kind.declared for name in _LATER_BIRTHS):
        sets["later_births"] = "our estimate with second and third births"
    return type("Params", (kind,), {"steps": steps, "sets": sets, "__reduce__": reduce})


def _rebuilt(params: Params, steps: tuple[Step, ...]) -> Params:
    return _stepped(type(params), steps)(params)


EXAMPLES = Path(__file__).parent.parent / "examples"


def steps_in(file: StrPath) -> list[Any]:
    """Run a file, or the shipped example of this name, and return its list `STEPS`."""
    path = as_path(file)
    examples = {each.stem: each for each in EXAMPLES.glob("[a-z]*.py")}
    path = path if path.is_file() else examples.get(str(file), path)
    if not path.is_file():
        raise InputError(
            f"no file {file}; the shipped examples are {', '.join(sorted(examples))}"
        )
    names: dict[str, Any] = {"__name__": "steps", "__file__": str(path)}
    try:
        exec(compile(path.read_bytes(), path, "exec"), names)
    except Exception as error:
        frames = traceback.extract_tb(error.__traceback__)
        lines = [frame.lineno for frame in frames if frame.filename == str(path)]
        place = f"{path}, line {lines[-1]}" if lines else path
        kind = "" if isinstance(error, InputError) else f"{type(error).__name__}: "
        raise InputError(f"{place}: {kind}{error}") from None
    if not isinstance(names.get("STEPS"), list | tuple) or not names["STEPS"]:
        raise InputError(f"{path} must list its steps, as in STEPS = [my_step]")
    return list(names["STEPS"])

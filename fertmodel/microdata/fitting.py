"""From a user's data to an estimate, its errors, its draws, a figure and tables."""

import re
import textwrap
from collections.abc import Callable, Iterable, Mapping
from contextlib import nullcontext
from dataclasses import dataclass, replace
from functools import partial
from typing import Any

import pandas as pd

from fertmodel._errors import InputError, listed, whole_number
from fertmodel._files import StrPath, claimed_folder
from fertmodel.estimation import Estimate, Problem
from fertmodel.estimation.inference import beyond_reach
from fertmodel.microdata import output
from fertmodel.microdata.files import Source
from fertmodel.microdata.layout import Codes
from fertmodel.microdata.moments import Targets
from fertmodel.microdata.moments import targets as targets_in
from fertmodel.models import timing
from fertmodel.models.common.params import required
from fertmodel.models.timing.solution import pooled_moments

_BY_QUARTILE = re.compile(r"_q\d(?:_|$)")


@dataclass(frozen=True, repr=False, eq=False)
class Fit:
    """What `fit` returns. Print it for a report.

    `held` are the parameters that the moments do not identify. `errors` has each of the others,
    with its `estimate`, `se` and `flag`, and with `low` and `high` if there are `draws`.
    """

    targets: Targets
    held: list[str]
    estimate: Estimate
    errors: pd.DataFrame
    draws: pd.DataFrame | None

    def __repr__(self) -> str:
        found = self.estimate
        test = self.estimate.fit_test()
        parts = [
            f"{self.targets.name}: {len(self.errors)} parameters from {len(found.fit)} moments. "
            f"Loss {found.loss:.1f}, {found.status}.",
            f"The chance that sampling alone leaves such gaps is {test['p_value']:.2g}.",
        ]
        for flag, rows in self.errors.groupby("flag"):
            if flag:
                parts.append(f"{flag.capitalize()}: {', '.join(rows.index)}.")
        parts.append(
            "All other parameters keep their starting values, and the errors take them as known. "
            "Unless you changed them, earnings, taxes and tuition are those of the United States."
        )
        return "\n".join(
            textwrap.fill(part, 79, subsequent_indent="  ") for part in parts
        )


def fit(
    *data: Source,
    name: str = "",
    out: StrPath | None = None,
    params: timing.Params | None = None,
    columns: Mapping[str, str] | None = None,
    missing: Codes = (),
    fixed: str | Iterable[str] = (),
    also: Iterable[Any] = (),
    draws: int = 100,
    say: Callable[[str], object] = print,
    **options: Any,
) -> Fit:
    """Estimate the timing model on your data. With `out`, the same call resumes.

    Args:
        data, name, columns, missing: As in `targets`.
        out: A folder for the targets, the estimate, its draws, a figure and tables.
        params: Where the search starts, with any steps of your own. By default, "wantedness".
        fixed: Names or patterns to hold at their starting values.
        also: Further targets from other sources, each a shipped set's name, a file or a dict.
        draws: How many bootstrap draws to make, or 0 for none.
        say: Gets the report on the data, and the parameters held, before the search starts.
        options: Those of `timing.estimate`, such as `free`, `loss`, `starts` and `workers`.
    """
    params = timing.Params.load() if params is None else required(params, timing.Params)
    draws = whole_number("draws", draws, 0, 10_000)
    if taken := {"targets", "covariance"} & set(options):
        raise InputError(f"the data give the {min(taken)}; add others with also=")
    after_birth = bool(params.use_after_birth)
    mine = targets_in(
        *data, name=name, columns=columns, missing=missing, use_after_birth=after_birth
    )
    say(repr(mine))
    options = {"loss": "survey", "starts": 2, **options}
    if mine.table.index.str.contains("_all").any():
        options["further_moments"] = partial(_joined, options.get("further_moments"))
    wanted = [
        mine.table["value"],
        *([also] if isinstance(also, Mapping) else listed("also", also)),
    ]
    estimate = partial(
        timing.estimate, params, targets=wanted, covariance=mine.covariance
    )

    fixed = listed("fixed", fixed)
    at_start = estimate(fixed=fixed, **options | {"starts": 0, "neutral": False})
    held = _to_hold(at_start.problem_here)
    warning = "Not identified by these moments, and so held at their starting values"
    about_held = textwrap.fill(f"{warning}: {', '.join(held) or 'none'}.", 79)
    say(about_held)

    with nullcontext() if out is None else claimed_folder(out) as folder:
        if folder:
            output.begin(folder, mine, at_start.problem_here.targets, data)
        found = estimate(
            fixed=[*fixed, *held], out=folder and folder / "search", **options
        )
        result = Fit(mine, held, found, found.standard_errors(), None)
        if folder:  # the draws may take long, and she can already use the rest
            output.finish(folder, result, about_held)
        if draws:
            result = _with_draws(
                result, draws, folder and folder / "bootstrap", options
            )
            if folder:
                output.finish(folder, result, about_held)
    return result


def _to_hold(problem: Problem) -> list[str]:
    """With no moment by quartile, only the model's form could tell the quartiles apart."""
    has_quartiles = problem.targets.index.str.contains(_BY_QUARTILE).any()
    free = {
        n: f
        for n, f in problem.free.items()
        if has_quartiles or not _BY_QUARTILE.search(n)
    }
    lost = beyond_reach(replace(problem, free=free)) if free else []
    held = [name for name in problem.free if name in lost or name not in free]
    if len(held) == len(problem.free):
        raise InputError(
            f"these moments identify none of the free parameters, such as {held[0]}"
        )
    return held


def _joined(
    hers: Callable[[Any], Any] | None, solution: timing.Solution
) -> dict[str, float]:
    return {**pooled_moments(solution), **(hers(solution) if hers else {})}


def _with_draws(result: Fit, count: int, out: Any, options: Mapping[str, Any]) -> Fit:
    """`low` and `high` are the ends of each parameter's 95% interval."""
    where = {
        key: options[key] for key in ("seed", "workers", "scheduler") if key in options
    }
    progress = options.get("progress", True)
    found = result.estimate
    draws = found.bootstrap(count, out=out, progress=progress, **where)
    errors = result.errors
    if count > 1:
        ends = found.interval(
            lambda p: {name: p[name] for name in errors.index}, draws=draws
        )
        columns = ["estimate", "se", "low", "high", "flag"]
        errors = errors.join(ends[["low", "high"]])[columns]
        errors["flag"] = errors["flag"].mask(
            errors["flag"] == "", _of_draws(ends["flag"])
        )
    return Fit(result.targets, result.held, found, errors, draws)


def _of_draws(flags: pd.Series) -> pd.Series:
    """Another parameter's being on a bound is already said in its own row."""
    return flags.mask(flags.str.contains("on a bound"), "")

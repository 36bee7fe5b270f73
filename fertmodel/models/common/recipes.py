"""Turn a model's recipe into its `estimate`, so that every model's has the same arguments."""

from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, field, replace
from fnmatch import fnmatchcase
from functools import partial
from inspect import isfunction, signature
from typing import Any

import pandas as pd

from fertmodel._errors import InputError, listed, one_of, quietly, unknown, warn
from fertmodel._files import StrPath
from fertmodel.estimation import Estimate, Free, Loss, Problem, search
from fertmodel.estimation.losses import AnyLoss, read_loss
from fertmodel.estimation.problem import read_bounds
from fertmodel.estimation.targets import Covariance, Targets, named_numbers
from fertmodel.models.common.params import (
    ParameterSet,
    checked,
    nearest_set,
    required,
    start_for,
)
from fertmodel.models.common.resuming import (
    bounds_as_begun,
    params_as_begun,
    targets_as_begun,
)
from fertmodel.models.common.targets import gather_targets

Names = str | Iterable[str]
# With more changes than this, parameters are an estimate of their own, not a copy of a shipped set.
_FEW_CHANGES = 30


@dataclass(frozen=True)
class Recipe:
    """How one model is estimated by default."""

    params: type[ParameterSet]
    solve: Callable[..., Any]  # its result has `.moments()`
    # The parameters that are free unless the user says otherwise.
    box: Mapping[str, Free]
    # Shipped targets by name; the default first.
    targets: Mapping[str, Callable[[], pd.Series]]
    # By name, the default first, or else "sse". A function gets the targets and their covariance.
    losses: Mapping[str, Loss | Callable[..., Loss]] = field(default_factory=dict)
    # The bounds of other parameters, should the user free them.
    held: Mapping[str, Free] = field(default_factory=dict)
    # A tie is kept while the two values are equal.
    ties: Mapping[str, str] = field(default_factory=dict)
    # A solution's other moments, if targets ask.
    more: Callable[[Any], pd.Series] | None = None
    # Names for `free`, `fixed`.
    groups: Mapping[str, Iterable[str]] = field(default_factory=dict)
    # The covariance of the shipped targets so named.
    covariance: Callable[[str], pd.DataFrame] | None = None
    # Rebuilt targets: their old build.
    earlier: Mapping[str, str] = field(default_factory=dict)
    # (solution, params), reusing the first.
    solve_like: Callable[[Any, Any], Any] | None = None
    step: float = 1e-4
    inference_step: float | None = None
    search: Mapping[str, Any] = field(default_factory=dict)  # defaults for `search`


def estimator(
    usual: Recipe, choose: Callable[[Any], Recipe] | None = None
) -> Callable[..., Estimate]:
    """The model's public `estimate` function.

    A model with several recipes can `choose` one by the parameters.
    """

    def estimate(
        params: ParameterSet | None = None,
        *,
        free: Names | Mapping[str, tuple[float, float]] | None = None,
        fixed: Names = (),
        tied: Mapping[str, str] | None = None,
        targets: Targets | list[Targets] | None = None,
        further_moments: Callable[[Any], pd.Series | Mapping[str, float]] | None = None,
        loss: AnyLoss | None = None,
        covariance: Covariance | None = None,
        step: float | None = None,
        out: StrPath | None = None,
        like: str | None = None,
        **options: Any,
    ) -> Estimate:
        """Fit the model's moments to targets by minimum distance.

        Args:
            params: Where the search starts, and the values of all that is not free. By default,
                the shipped set for the targets, with the free parameters at neutral values.
            free: Names or patterns such as "meet_*", or a dict of names and (low, high) bounds.
                By default, all that the model's shipped estimate frees.
            fixed: Names or patterns to take out of `free`.
            tied: Maps a parameter to the one whose value it copies.
            targets: A shipped set's name, a Series, a dict, a `name,value` file with an optional
                column `se`, or a list of these. Only the moments that they name are fitted.
            further_moments: A function from the model's solution to a dict or Series of your own
                moments. Add their targets as in `targets=["paper", {"mine": 0.3}]`.
            loss: "sse" (gaps relative to the data), "inverse_variance", "optimal" (the inverse of
                the covariance), one that the model adds, a `Loss`, or a weighting matrix as a
                DataFrame or a file.
            covariance: Of the targets: a DataFrame, a file of one, or standard errors by name.
                Targets that it leaves out keep their own, and are taken as independent of these.
            step: Of derivatives, in units of the search. Raise it for simulated moments.
            out: A folder for the checkpoint and the results. The same call then resumes.
            like: The shipped set whose free parameters, targets and loss are the defaults. Without
                it they are those of the simplest estimate that has all the mechanisms of `params`,
                with a warning if that is not the set that `params` is nearest to.
            options: Those of `fertmodel.estimation.search` (`starts`, `seed`, `method`,
                `rounds`, `workers`, `scheduler`, `progress`, ...) and of the model's `solve`.
        """
        kind = usual.params
        if like is not None:
            one_of("shipped set", like, kind.sets)
        start = (
            kind.load(like or start_for(kind, targets)) if params is None else params
        )
        start = required(start, kind)
        start = params_as_begun(start, out)
        recipe = _recipe_for(choose, start, like) if choose else usual
        of_solve, of_search = (
            list(signature(f).parameters)[1:] for f in (recipe.solve, search)
        )
        for name in options:
            one_of("option", name, of_solve + of_search)
        settings = {name: options.pop(name) for name in of_solve if name in options}
        if not (further_moments is None or callable(further_moments)):
            raise InputError(
                "further_moments must be a function of the model's solution"
            )
        solve = partial(recipe.solve, **settings)
        moments = _Moments(start, solve, recipe.solve_like, further_moments, None)
        # This checks the settings, and compiles the kernels before workers start.
        with quietly():
            solution = solve(start.load())
            own = solution.moments().index
            known = moments(start).index if further_moments else own
            more = (
                recipe.more(solution).index.difference(known, False)
                if recipe.more
                else own[:0]
            )

        box = _box(recipe, start, free)
        held = _matching(recipe, start, fixed)
        if not isinstance(tied, Mapping | None):
            raise InputError(
                "tied must be a dict of names and the names that they copy"
            )
        tied = _ties(recipe, start, [*box, *held], tied or {})
        for name in (*held, *tied):
            box.pop(name, None)

        def posed(targets: Any) -> Problem:
            wanted, errors = gather_targets(
                targets,
                covariance,
                recipe.targets,
                recipe.covariance,
                known.append(more),
            )
            if further_moments and wanted.index.isin(own.append(more)).all():
                raise InputError(
                    "no further moment has a target; add them to targets=[...]"
                )
            chosen = next(iter(recipe.losses), "sse") if loss is None else loss
            chosen = (
                recipe.losses.get(chosen, chosen) if isinstance(chosen, str) else chosen
            )
            chosen = chosen(wanted, errors) if isfunction(chosen) else chosen
            needed = replace(
                moments, more=recipe.more if wanted.index.isin(more).any() else None
            )
            return Problem(
                needed,
                start,
                box,
                wanted,
                read_loss(chosen, wanted, errors, (*recipe.losses,)),
                tied,
                errors,
                recipe.step if step is None else step,
                {"model": kind.model, **_described(settings)},
                recipe.inference_step if step is None else None,
            )

        wanted = next(iter(recipe.targets)) if targets is None else targets
        earlier = recipe.earlier.get(wanted) if isinstance(wanted, str) else None
        problem = bounds_as_begun(
            targets_as_begun(posed, targets, earlier, out), recipe.box, out
        )
        return search(
            problem, out=out, **{**recipe.search, "neutral": params is None, **options}
        )

    estimate.__module__ = f"fertmodel.models.{usual.params.model}"
    estimate.__qualname__ = "estimate"
    return estimate


def _recipe_for(
    choose: Callable[[Any], Recipe], start: ParameterSet, like: str | None
) -> Recipe:
    """The recipe of the set `like`, or else the one that these values call for."""
    if like:
        return choose(start.load(like))
    recipe = choose(start)
    source = nearest_set(start)
    differing = dict(start.items() - start.load(source).items())
    is_copy = len(differing) < _FEW_CHANGES
    if is_copy and recipe is not choose(start.load(source)):
        other = next(name for name in start.sets if choose(start.load(name)) is recipe)
        warn(
            f"these parameters are nearest to {source!r}, but your changes switch a mechanism on "
            f"or off, so the free parameters, targets and loss default to those of {other!r}; "
            f"choose with like={source!r} or like={other!r} (--like on the command line)"
        )
    return recipe


def _described(settings: Mapping[str, Any]) -> dict[str, Any]:
    """The solver's settings for a checkpoint. Of the user's own functions, it keeps the names."""

    def described(value: Any) -> Any:
        # An older checkpoint lacks those that are now inert.
        if isinstance(value, ParameterSet):
            return {n: v for n, v in value.items() if v != value.declared[n].default}
        return sorted(value) if isinstance(value, Mapping) else value

    return {name: described(value) for name, value in settings.items()}


def _ties(
    recipe: Recipe, start: ParameterSet, named: Iterable[str], tied: Mapping[str, str]
) -> dict[str, str]:
    """The user's ties, and those of the recipe whose follower she has left alone."""
    hers = {*named, *tied, *tied.values()}
    kept = {}
    for follower, leader in recipe.ties.items():
        if follower not in hers and start[follower] == start[leader]:
            kept[follower] = tied.get(leader, leader)
    return kept | dict(tied)


@dataclass(frozen=True)
class _Moments:
    """A model's moments, and the user's further ones, as a function of the parameters' values."""

    start: ParameterSet
    solve: Callable[[Any], Any]
    solve_like: Callable[[Any, Any], Any] | None
    further: Callable[[Any], Any] | None
    more: Callable[[Any], pd.Series] | None

    def __call__(self, values: Mapping[str, float]) -> pd.Series:
        solution = self.solve(
            self.start.replace(**dict(values.items() - self.start.items()))
        )
        found = solution.moments()
        if self.further:
            hers = named_numbers(self.further(solution), "further moments")
            if len(twice := hers.index.intersection(found.index)):
                raise InputError(
                    f"the model already has a moment {twice[0]}; give yours another name"
                )
            found = pd.concat([found, hers])
        if self.more:  # where the user has defined one of these herself, hers stands
            more = self.more(solution)
            found = pd.concat(
                [found, more[~more.index.isin(hers.index)] if self.further else more]
            )
        return found

    def near(self, values: Mapping[str, float]) -> "_Moments":
        """The same function, but faster close to these values if the model can reuse a solution."""
        if self.solve_like is None:
            return self
        here = self.start.replace(**values)
        return replace(
            self, start=here, solve=partial(self.solve_like, self.solve(here))
        )


def _matching(recipe: Recipe, start: ParameterSet, patterns: Names) -> list[str]:
    """The parameters that names, groups and patterns stand for."""
    declared = start.declared
    found: list[str] = []
    for pattern in map(str, listed("free or fixed", patterns)):
        names = recipe.groups.get(pattern) or [
            n for n in declared if fnmatchcase(n, str(pattern))
        ]
        if not names:
            raise InputError(unknown("parameter", pattern, [*declared, *recipe.groups]))
        # A pattern means the estimated ones, if it matches any.
        if pattern not in recipe.groups:
            names = [name for name in names if name in recipe.box] or names
        found += names
    return found


def _box(
    recipe: Recipe,
    start: ParameterSet,
    free: Names | Mapping[str, tuple[float, float]] | None,
) -> dict[str, Free]:
    """The recipe's bounds where it has them, or the user's, or else the whole allowed range."""
    if free is None:
        return dict(recipe.box) | _box(recipe, start, start.free_by_default())
    box = {}
    for pattern in listed("free", free):
        for name in _matching(recipe, start, pattern):
            allowed = start.declared[name].allowed
            value = start[name]
            if allowed.step:
                raise InputError(
                    f"{name} moves in whole steps, so it cannot be estimated"
                )
            whole = Free(allowed.low, allowed.high, value, unit=abs(value) / 10 or 0.01)
            box[name] = usual = {**recipe.held, **recipe.box}.get(name, whole)
            if isinstance(free, Mapping):
                ends = read_bounds(name, free[pattern], value)[:2]
                low, high = (checked(type(start), name, end) for end in ends)
                unit = usual.unit or (None if low > 0 else whole.unit)
                box[name] = Free(low, high, usual.start, unit)
    return box

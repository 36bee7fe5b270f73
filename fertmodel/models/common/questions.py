"""One way to use six models. Each function finds the model from the parameters that it is given.

`settings` are the keywords of that model's own `solve`, such as the size of a grid.
"""

from importlib import import_module
from inspect import signature
from types import ModuleType
from typing import Any

import numpy as np
import pandas as pd

from fertmodel._errors import InputError, one_of, real_number, whole_number
from fertmodel.estimation import Estimate
from fertmodel.models import PAPERS, named
from fertmodel.models.common.answers import Answers
from fertmodel.models.common.params import (
    ParameterSet,
    Set,
    Source,
    nearest_set,
    required,
)
from fertmodel.models.common.results import ratio, side_by_side

MOST_YEARS = 200
_FIRST_OUTCOMES = pd.Index(["births", "age_at_first_birth"])
_MONTHS = 12


def load(model: str, source: Source | None = None, base: Source | None = None) -> Any:
    """A model's parameters: its default set, another shipped set, a file or a dict."""
    return named(model).Params.load(source, base)


def solve(params: ParameterSet, **settings: Any) -> Any:
    """The model's solution."""
    return _model_of(params, settings).solve(params, **settings)


def moments(params: Any, **settings: Any) -> pd.DataFrame:
    """Each moment in the `data`, in the `paper`'s model, and in our `model`.

    `params` may be a solution. The data are for the year or cohort of the nearest shipped set.
    """
    solution = _solved(params, settings)
    ours = solution.moments()
    printed = _answers(solution.params).printed
    if printed:
        theirs = printed(nearest_set(solution.params))
    else:
        theirs = _model_of(solution.params).paper_moments()
    return theirs.reindex(ours.index).assign(model=ours).rename_axis("name")


def outcomes(params: Any, **settings: Any) -> pd.Series:
    """`births` per woman and her `age_at_first_birth` in years, and then the model's own outcomes.

    `params` may be a solution. The timing model counts first births only. The age is missing in
    the family policy model, where all births come in one decade.
    """
    solution = _solved(params, settings)
    found = _answers(solution.params).outcomes(solution)
    order = _FIRST_OUTCOMES.union(found.index, sort=False)
    return found.reindex(order).astype(float).rename("model").rename_axis("outcome")


def compare(
    baseline: ParameterSet, changed: ParameterSet, **settings: Any
) -> pd.DataFrame:
    """The long-run `outcomes` in the columns `baseline` and `changed`, and the `percent_change`."""
    model = _model_of_both(baseline, changed, settings)
    solve_both = _answers(baseline).solve_both
    if solve_both:
        old, new = solve_both(baseline, changed, **settings)
    else:
        old = model.solve(baseline, **settings)
        new = model.solve(changed, **settings)
    before = outcomes(old)
    after = outcomes(new)
    rows = before.index.union(after.index, sort=False)
    return side_by_side(before.reindex(rows), after.reindex(rows))


def consumption_equivalent(
    baseline: ParameterSet, changed: ParameterSet, **settings: Any
) -> pd.Series:
    """What a change is worth, in percent of lifetime consumption: by group, and last for "all".

    Only in the family policy model does anyone pay for the change.
    """
    _model_of_both(baseline, changed, settings)
    found = _answers(baseline).welfare(baseline, changed, **settings)
    return found.rename("percent").rename_axis("group")


def transition(
    baseline: ParameterSet, changed: ParameterSet, *, years: int = 50, **settings: Any
) -> pd.DataFrame:
    """Percent changes from the baseline, by the `year` since a lasting change came as a surprise.

    There is a row for year 0 and for each of the model's periods up to `years`. The first column
    is `births`. The timing and marriage models have no transition.
    """
    _model_of_both(baseline, changed, settings)
    years = whole_number("years", years, 1, MOST_YEARS)
    follow = _answers(baseline).transition
    if follow is None:
        raise InputError(
            f"the {baseline.model} model has no transition; compare gives the long run"
        )
    path = follow(baseline, changed, years, **settings).loc[1:years]
    from_zero = path.reindex([0, *path.index], fill_value=0.0)
    return from_zero.rename_axis(index="year", columns=None)


def estimate(params: ParameterSet, **options: Any) -> Estimate:
    """Fit the model, starting from these parameters. `options` are those of its `estimate`."""
    return _model_of(params).estimate(params, **options)


def household_income(params: Any, **settings: Any) -> float:
    """Mean annual earnings before tax, in the households of women aged 25 to 49.

    The unit is the model's own for a birth bonus. `params` may be a solution.
    """
    solution = _solved(params, settings)
    return float(_answers(solution.params).household_income(solution))


def with_bonus(params: Set, share: float, **settings: Any) -> Set:
    """The same parameters, with this share of `household_income` added to what a birth is paid."""
    amount = real_number("share", share, 0, 10) * household_income(
        solve(params, **settings)
    )
    name = _answers(params).bonus
    return params.replace(**{name: params[name] + amount})


def bonus_effects(
    params: ParameterSet, share: float = 0.05, **settings: Any
) -> pd.Series:
    """What `with_bonus` does in the long run.

    `births` is their change in percent, and `age_at_first_birth` its change in months.
    `cost_per_birth` is all that the bonus pays over the births that it adds, in years of
    `household_income`. It is missing if none is added.
    """
    both = compare(params, with_bonus(params, share, **settings), **settings)
    change = both["changed"] - both["baseline"]
    births = both.loc["births"]
    found = {
        "births": births["percent_change"],
        "age_at_first_birth": _MONTHS * change["age_at_first_birth"],
        "cost_per_birth": ratio(
            share * births["changed"], np.round(change["births"], 12)
        ),
    }
    return pd.Series(found, dtype=float, name=params.model).rename_axis("effect")


def _model_of(params: object, settings: dict[str, Any] | None = None) -> ModuleType:
    """The model that these parameters belong to, once it is known to have these settings."""
    if not (isinstance(params, ParameterSet) and params.model in PAPERS):
        raise InputError(
            f'expected parameters from models.load("timing"), not {params!r:.40}'
        )
    model = named(params.model)
    for name in settings or ():
        one_of("setting", name, list(signature(model.solve).parameters)[1:])
    return model


def _model_of_both(
    baseline: object, changed: object, settings: dict[str, Any]
) -> ModuleType:
    model = _model_of(baseline, settings)
    required(changed, model.Params)
    return model


def _answers(params: ParameterSet) -> Answers:
    module = import_module(f"{_model_of(params).__name__}.answers")
    return module.ANSWERS


def _solved(given: Any, settings: dict[str, Any]) -> Any:
    if isinstance(given, ParameterSet) or not hasattr(given, "moments"):
        return solve(given, **settings)
    if settings:
        raise InputError(
            f"a solution already has its {min(settings)}; give parameters instead"
        )
    return given

"""Table 10: three nested models of fertility control, and what each layer does for the fit."""

from functools import cache, partial
from itertools import pairwise

import pandas as pd

from fertmodel.display import table
from fertmodel.models import timing
from fertmodel.models.timing.recipe import PAPER_LOSS, block_of
from fertmodel.replication.exhibits import Exhibit, alone, beside, builds, printed
from fertmodel.replication.timing.searches import (
    FREE,
    NESTED,
    NESTED_STARTS,
    params_of,
    searches,
)
from fertmodel.replication.timing.shared import ESTIMATES, THEIRS

_SMALLEST = "age only"
_FULL = "+ ability"


def errors_by_block(moments: pd.Series) -> pd.Series:
    """Table 10's rows: the loss of section 5.3, whose gaps are relative to the model's moments.

    Section 6.2's formula divides by the data, but the printed numbers follow this one.
    """
    data = timing.paper_moments()["data"]
    squares = pd.Series(PAPER_LOSS.residuals(moments.to_numpy(), data) ** 2, data.index)
    blocks = squares.groupby(
        lambda name: block_of(name).replace("investment", "schooling")
    ).sum()
    return pd.concat([pd.Series({"total": squares.sum()}), blocks]).add_prefix("SSE ")


def _nested_best(name: str, model: str) -> pd.Series:
    """The best of equally many starts. The full model's are the first of its own search."""
    if NESTED[model]:
        ends = searches("nested").query("set == @name and model == @model")
    else:
        ends = searches(name).head(NESTED_STARTS)
    return ends.loc[ends["loss"].idxmin()]


def _scores(params: timing.Params) -> pd.Series:
    solution = timing.solve(params)
    correlations = solution.ability_correlations().add_prefix("correlation ")
    return pd.concat([errors_by_block(solution.moments()), correlations])


@cache
def _fits() -> dict[str, pd.DataFrame]:
    """For the paper and each of our sets: [measure, model]."""
    correlations = printed("timing", "Table 10 correlations")[list(NESTED)]
    paper = pd.concat(
        [printed("timing", "Table 10"), correlations.add_prefix("correlation ", 0)]
    )
    sets = {THEIRS: {_FULL: timing.Params.load(THEIRS)}}
    sets |= {
        name: {m: params_of(_nested_best(name, m)) for m in NESTED}
        for name in ESTIMATES
    }
    fits = {"paper": paper}
    for name, models in sets.items():
        scores = {model: _scores(params) for model, params in models.items()}
        fits[name] = pd.DataFrame(scores).loc[paper.index]
    return fits


@builds("Table 10")
def table_10() -> Exhibit:
    """Three nested models of fertility control."""
    found = _fits()
    paper = found["paper"]
    ours = found[THEIRS][_FULL]
    rows = beside(paper[_FULL].filter(like="SSE"), ours, f"{{}}, {_FULL}, {THEIRS}")
    for model in NESTED:
        fits = pd.DataFrame({name: found[name][model] for name in ESTIMATES})
        rows += beside(paper[model], fits, f"{{}}, {model}")
    content = table(pd.concat(found, names=["estimate", "measure"]), 2)
    return Exhibit(
        content, rows, f"Each estimate is the best of the same {NESTED_STARTS} starts."
    )


@builds("Table 10 improvements")
def improvements() -> Exhibit:
    """The fall in SSE from the model with age only, in percent."""
    found = {"paper": printed("timing", "Table 10 improvements")}
    for name in ESTIMATES:
        fit = _fits()[name]
        found[name] = 100 * (1 - fit.div(fit[_SMALLEST], axis=0))
    frame = pd.DataFrame({name: falls.unstack() for name, falls in found.items()})
    frame = frame.loc[found["paper"].unstack().index].rename_axis(["model", "measure"])
    rows = beside(frame["paper"].swaplevel(), frame[list(ESTIMATES)].swaplevel())
    return Exhibit(table(frame, 0), rows)


def _unconverged() -> str:
    ends = [_nested_best(name, model) for name in ESTIMATES for model in NESTED]
    short = [f"{e['set']}, {e['model']}" for e in ends if e["status"] != "converged"]
    return f"Not converged: {'; '.join(short)}." if short else "Every fit converged."


@builds("Nested tests")
def nested_tests() -> Exhibit:
    """Does each step improve the fit?"""
    found = {}
    for name in ESTIMATES:
        at = partial(timing.estimate, free=FREE[name], starts=0)
        fits = {
            m: at(params_of(_nested_best(name, m)), fixed=off)
            for m, off in NESTED.items()
        }
        for smaller, larger in pairwise(NESTED):
            found[name, larger] = fits[larger].nested_test(fits[smaller])
    frame = pd.DataFrame(found).T.rename_axis(["estimate", "step"])
    return Exhibit(table(frame), alone(frame), _unconverged())

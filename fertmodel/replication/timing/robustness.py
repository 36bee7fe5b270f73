"""Which conclusions survive: Table 10's nested models, and the range of each headline."""

import pandas as pd

from fertmodel.display import table
from fertmodel.models import timing
from fertmodel.models.timing.recipe import PAPER_LOSS, block_of
from fertmodel.replication.exhibits import Exhibit, Exhibits, compared, printed, shown, targeted
from fertmodel.replication.timing.experiments import changes, paper_headline
from fertmodel.replication.timing.searches import (
    NEAR,
    NESTED,
    NESTED_STARTS,
    near_optima,
    params_of,
    searches,
)
from fertmodel.replication.timing.shared import MAIN, SETS


def main_searches() -> Exhibit:
    columns = ["start", "loss", "evaluations", "seconds"]
    frame = pd.concat({n: searches(n)[columns].set_index("start") for n in SETS[1:]}, names=["set"])
    rows = [
        shown(f"{name}, {what}", "Over all starts", frame.loc[name][what].sum())
        for name in SETS[1:]
        for what in columns[2:]
    ]
    note = "Each start begins at or around neutral values. Seconds are of CPU, as recorded then."
    return Exhibit("The searches behind our estimates", table(frame, {"seconds": 0}), rows, note)


def _nested_best(name: str, model: str) -> pd.Series:
    """The best of equally many starts. The full model's are the first of its own search."""
    if NESTED[model]:
        ends = searches("nested").query("set == @name and model == @model")
    else:
        ends = searches(name).head(NESTED_STARTS)
    return ends.loc[ends["loss"].idxmin()]


def _scores(params: timing.Params) -> pd.Series:
    solution, data = timing.solve(params), timing.paper_moments()["data"]
    model = solution.moments()
    squares = (model / data - 1) ** 2
    blocks = squares.groupby(lambda name: block_of(name).replace("investment", "schooling")).sum()
    loss = (PAPER_LOSS.residuals(model.to_numpy(), data) ** 2).sum()
    totals = pd.Series({"loss": loss, "SSE total": squares.sum()})
    correlations = solution.ability_correlations().add_prefix("correlation ")
    return pd.concat([totals, blocks.add_prefix("SSE "), correlations])


def table_10() -> Exhibit:
    correlations = printed("timing", "Table 10 correlations")[list(NESTED)]
    paper = pd.concat(
        [printed("timing", "Table 10"), correlations.add_prefix("correlation ", axis=0)]
    )
    found = {"paper": paper} | {
        name: pd.DataFrame({m: _scores(params_of(_nested_best(name, m))) for m in NESTED}).loc[
            ["loss", *paper.index]
        ]
        for name in SETS[1:]
    }
    fitted = "A measure of fit, at an estimate that minimises the paper's loss"
    rows = [
        targeted(f"{row}, {model}, {name}", paper[model][row], found[name][model][row], fitted)
        for name in SETS[1:]
        for model in NESTED
        for row in paper.index
    ]
    for name in SETS[1:]:
        gains = (
            100 * (1 - f["+ ability"]["SSE total"] / f["age only"]["SSE total"])
            for f in (paper, found[name])
        )
        cause = "The gain depends on what else can take up the gradient, and on the loss minimised"
        rows.append(
            compared(
                f"fall in SSE from the first model to the third, {name}",
                next(gains),
                next(gains),
                10,
                "Percent",
                cause=cause,
            )
        )
    note = (
        f"Each of our models is the best of the same {NESTED_STARTS} starts, with the same budget. "
        "The loss is what was minimised; SSE divides each gap by the data instead."
    )
    frame = pd.concat(found, names=["estimate", "measure"])
    return Exhibit(
        "Table 10. Three nested models of fertility control", table(frame, 2), rows, note
    )


def _paper() -> pd.Series:
    both = pd.concat([paper_headline("Table 11"), paper_headline("Figure 7")])
    return both.set_axis(both.index.map(": ".join))


def _span(values: pd.Series) -> str:
    return f"{values.min():z.1f} to {values.max():z.1f}"


def headline_ranges() -> Exhibit:
    paper, shocks = _paper(), searches("shock_birth")
    spans = {}
    for name in reversed(SETS[1:]):
        best = near_optima(name).nsmallest(1, "loss")
        spans[name, "starts"] = near_optima(name)
        spans[name, "shock_birth"] = pd.concat([best, shocks[shocks["set"] == name]])
    frame = pd.concat(
        {key: ends[paper.index].agg(["min", "max"]).T for key, ends in spans.items()}, axis=1
    )
    rows = [
        shown(f"{item}, {name}, {end} over {over}", "Percent", value)
        for (name, over, end), column in frame.items()
        for item, value in column.items()
    ]
    ranges = pd.DataFrame({key: ends[paper.index].apply(_span) for key, ends in spans.items()})
    ranges.insert(0, ("paper", ""), paper)
    losses = {
        key: f"{ends['loss'].min():.2f} to {ends['loss'].max():.2f}" for key, ends in spans.items()
    }
    ranges = pd.concat([ranges, pd.DataFrame(losses, ["loss"])])
    scales = shocks["shock_birth"]
    note = (
        f"Percent. starts: those whose loss is within {NEAR - 1:.0%} of the best. shock_birth: "
        f"re-estimated with that scale from {scales.min():g} to {scales.max():g}."
    )
    return Exhibit("The range of each headline", table(ranges.rename_axis("result"), 1), rows, note)


def intervals() -> Exhibit:
    paper, draws = _paper(), searches("bootstrap")
    ours, errors = (
        near_optima(MAIN).nsmallest(1, "loss")[paper.index].iloc[0],
        draws[paper.index].std(),
    )
    frame = pd.DataFrame(
        {"paper": paper, "ours": ours, "low": ours - 1.96 * errors, "high": ours + 1.96 * errors}
    )
    rows = [
        shown(f"{item}, standard error", "Percentage points", error)
        for item, error in errors.items()
    ]
    note = (
        f"The extended estimate, plus or minus 1.96 standard deviations over {len(draws)} "
        "re-estimates on redrawn targets. This is sampling error only, around one optimum."
    )
    return Exhibit(
        "95% intervals for the headlines, in percent",
        table(frame.rename_axis("result"), 1),
        rows,
        note,
    )


def corrected() -> Exhibit:
    sets = {name: timing.Params.load(name) for name in (MAIN, "corrected")}
    columns = {}
    for name, params in sets.items():
        losses = {
            ("loss", f"on {targets} targets"): timing.estimate(
                params, targets=targets, starts=0
            ).loss
            for targets in ("paper", "corrected")
        }
        columns[name] = pd.concat([pd.Series(losses), changes(params)])
    frame = pd.DataFrame(columns)
    rows = [
        shown(", ".join(item), "Re-estimated on the corrected targets", v)
        for item, v in frame["corrected"].items()
    ]
    note = (
        "corrected: the extended model, re-estimated with employment among women still in the "
        "survey and marriage among all women. Below the losses are Table 11's percent changes."
    )
    return Exhibit(
        "Correcting the employment and marriage targets",
        table(frame, {"loss": 2} | dict.fromkeys(frame.index.get_level_values(0)[2:], 1)),
        rows,
        note,
    )


EXHIBITS: Exhibits = {
    "Searches": main_searches,
    "Table 10": table_10,
    "Headline ranges": headline_ranges,
    "Intervals": intervals,
    "Corrected targets": corrected,
}

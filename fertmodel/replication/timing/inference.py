"""How far our estimates miss, what sampling leaves open, and whether the intervals hold."""

import pandas as pd

from fertmodel.display import plot_dots, table
from fertmodel.estimation.intervals import percentiles
from fertmodel.models import timing
from fertmodel.replication.exhibits import Exhibit, Exhibits, Row, alone
from fertmodel.replication.timing.experiments import control_effects, headlines, paper_headlines
from fertmodel.replication.timing.searches import at, searches
from fertmodel.replication.timing.shared import ESTIMATES, OURS, THEIRS


def overall_fit() -> Exhibit:
    columns = {}
    for name in (OURS, *ESTIMATES):
        test, z = at(name).fit_test(), at(name).misses()["z"].abs()
        columns[name] = {
            "χ²": test["statistic"], "degrees of freedom": test["degrees_of_freedom"],
            "p-value": test["p_value"], "targets missed by over 1.96 errors": (z > 1.96).sum(),
            "median miss, in errors": z.median(), "worst miss, in errors": z.max(),
        }  # fmt: skip
    frame = pd.DataFrame(columns)
    rows = alone(frame)
    digits = dict(zip(frame.index, (0, 0, 3, 0, 1, 1), strict=True))
    note = "Each against its own targets, with errors from our survey sample."
    return Exhibit("Could sampling explain the misses?", table(frame, digits), rows, note)


def intervals() -> Exhibit:
    ours, draws = headlines(timing.Params.load(OURS)), searches("bootstrap")
    ends = draws[ours.index].apply(percentiles, tail=0.025).set_axis(["low", "high"]).T
    theirs = headlines(timing.Params.load(THEIRS))
    frame = pd.DataFrame({"paper": paper_headlines(), THEIRS: theirs, "ours": ours}).join(ends)
    rows = alone(ends)
    note = (
        f"The {OURS} estimate, with percentiles over {len(draws)} re-estimates on redrawn targets, "
        f"of which {(draws['status'] == 'converged').sum()} converged. That covers sampling "
        "error in the survey and the experiment, and no assumption."
    )
    title = "95% intervals for the headlines, in percent"
    return Exhibit(title, table(frame.rename_axis("result"), 1), rows, note)


def three_methods() -> Exhibit:
    delta = at(OURS).interval(control_effects)
    low, high = percentiles(searches("bootstrap")[delta.index], 0.025)
    found = {
        "delta": delta,
        "bootstrap": delta.assign(low=low, high=high),
        "profile": searches("profile_intervals").set_index("result"),
    }
    frame = pd.concat(found, names=["method", "result"])[["estimate", "low", "high"]].swaplevel()
    frame = frame.sort_index(level="result", sort_remaining=False)
    note = f"At the {OURS} estimate."
    title = "One estimate, three 95% intervals, in percent"
    alt = "The delta, bootstrap and profile intervals for control's two effects"
    picture = plot_dots(frame, x="Percent change", whiskers="95% interval", alt=alt)
    return Exhibit(title, table(frame, 1), note=note, picture=picture)


def coverage() -> Exhibit:
    found = searches("coverage").set_index("result")
    frame = pd.DataFrame({
        "delta, %": 100 * found["delta"], "bootstrap, %": 100 * found["bootstrap"],
        "mean error / true spread": found["mean_se"] / found["sd"],
    })  # fmt: skip
    rows = [
        Row(f"{end} coverage, {method}", ours=frame[f"{method}, %"].agg(how))
        for method in ("delta", "bootstrap")
        for end, how in {"least": "min", "most": "max"}.items()
    ]
    note = f"Synthetic targets. The search converged in {found['converged'].min():.1%} of samples."
    content = table(frame, dict(zip(frame, (1, 1, 2), strict=True)))
    return Exhibit("How often a 95% interval holds the truth", content, rows, note)


EXHIBITS: Exhibits = {
    "Overall fit": overall_fit,
    "Intervals": intervals,
    "Three intervals": three_methods,
    "Coverage": coverage,
}

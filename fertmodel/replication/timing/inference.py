"""How far our estimates miss, what sampling leaves open, and whether the intervals hold."""

import pandas as pd

from fertmodel.display import plot_dots, table
from fertmodel.models import timing
from fertmodel.replication.certainty import middle_95
from fertmodel.replication.exhibits import Exhibit, Row, alone, builds
from fertmodel.replication.timing.experiments import (
    control_effects,
    paper_results,
    results,
)
from fertmodel.replication.timing.searches import at, searches
from fertmodel.replication.timing.shared import ESTIMATES, OURS, THEIRS


@builds("Overall fit")
def overall_fit() -> Exhibit:
    """For each set, a test of whether sampling alone could leave its misses."""
    columns = {}
    for name in (OURS, *ESTIMATES):
        test = at(name).fit_test()
        z = at(name).misses()["z"].abs()
        columns[name] = {
            "χ²": test["statistic"],
            "degrees of freedom": test["degrees_of_freedom"],
            "p-value": test["p_value"],
            "targets missed by over 1.96 errors": (z > 1.96).sum(),
            "median miss, in errors": z.median(),
            "worst miss, in errors": z.max(),
        }
    frame = pd.DataFrame(columns)
    rows = alone(frame)
    digits = dict(zip(frame.index, (0, 0, 3, 0, 1, 1), strict=True))
    return Exhibit(table(frame, digits), rows)


@builds("Intervals")
def intervals() -> Exhibit:
    """95% intervals for the headlines, in percent."""
    ours = results(timing.Params.load(OURS))
    draws = searches("draws")
    ends = middle_95(draws[ours.index])
    theirs = results(timing.Params.load(THEIRS))
    frame = pd.DataFrame(
        {"paper": paper_results(), THEIRS: theirs, "ours": ours}, ours.index
    )
    frame = frame.join(ends)
    note = f"Of {len(draws)} re-estimates, {(draws['status'] == 'converged').sum()} converged."
    return Exhibit(table(frame.rename_axis("result"), 1), alone(ends), note)


@builds("Three intervals")
def three_methods() -> Exhibit:
    """One estimate, three 95% intervals, in percent."""
    delta = at(OURS).interval(control_effects)
    found = {
        "delta": delta,
        "bootstrap": delta.assign(**middle_95(searches("draws")[delta.index])),
        "profile": searches("profile_intervals").set_index("result"),
    }
    stacked = pd.concat(found, names=["method", "result"])
    frame = stacked[["estimate", "low", "high"]].swaplevel()
    frame = frame.sort_index(level="result", sort_remaining=False)
    picture = plot_dots(frame, x="Percent change", whiskers="95% interval")
    return Exhibit(table(frame, 1), picture=picture)


@builds("Coverage")
def coverage() -> Exhibit:
    """How often a 95% interval holds the truth."""
    found = searches("coverage").set_index("result")
    frame = pd.DataFrame(
        {
            "delta, %": 100 * found["delta"],
            "bootstrap, %": 100 * found["bootstrap"],
            "mean error / true spread": found["mean_se"] / found["sd"],
        }
    )
    rows = []
    for method in ("delta", "bootstrap"):
        covered = frame[f"{method}, %"]
        rows.append(Row(f"least coverage, {method}", ours=covered.min()))
        rows.append(Row(f"most coverage, {method}", ours=covered.max()))
    note = f"The search converged in {found['converged'].min():.1%} of samples."
    return Exhibit(table(frame, dict(zip(frame, (1, 1, 2), strict=True))), rows, note)

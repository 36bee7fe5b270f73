"""Which conclusions survive other starts, assumptions, targets and estimates."""

import pandas as pd

from fertmodel._errors import quietly
from fertmodel.display import table
from fertmodel.models import timing
from fertmodel.models.timing.workings import EXPERIMENT, YEARS
from fertmodel.replication.exhibits import Exhibit, Exhibits, Row, alone
from fertmodel.replication.searches import ranges
from fertmodel.replication.timing.experiments import changes, headlines, paper_headlines
from fertmodel.replication.timing.searches import at, params_of, searches
from fertmodel.replication.timing.shared import ESTIMATES, EXTENDED, OURS, THEIRS


def main_searches() -> Exhibit:
    columns, sets = ["status", "loss", "evaluations", "seconds"], (OURS, *ESTIMATES)
    frame = pd.concat(map(searches, sets)).set_index(["set", "near", "start"])[columns]
    rows = alone(frame[columns[2:]].groupby("set", sort=False).sum())
    note = (
        "Start 0 begins at the values named, and the others around them. Seconds are of CPU. "
        f"{OURS} has its own targets and loss."
    )
    return Exhibit("The searches behind our estimates", table(frame, {"seconds": 0}), rows, note)


def _small_policies(params: timing.Params) -> dict[str, float]:
    """What $1,000 does, in points: a year's grant to attendance, and a bonus to dropout."""
    change = timing.compare(params, params.replace(birth_bonus=1)).loc["dropout"]
    return {
        "grant: attendance": 100 * timing.solve(params).further_moments()[EXPERIMENT],
        "bonus: dropout": 100 * (change["changed"] - change["baseline"]),
    }


def _mean_gap(params: timing.Params) -> float:
    """In points, over the survey's targets."""
    solution = timing.solve(params)
    model = pd.concat([solution.moments(), solution.further_moments()])
    return 100 * (model - timing.targets().drop(EXPERIMENT)).abs().mean()


def _compared(title: str, ends: pd.DataFrame, keys: list[str], note: str) -> Exhibit:
    """Stored searches by their loss, their responses to cash, and Table 11 and Figure 7."""
    fits = [params_of(end) for _, end in ends.iterrows()]
    with quietly():  # at some of them, a few old women are at the top of the asset grid
        checks = [{"mean gap": _mean_gap(p), **_small_policies(p)} for p in fits]
    small = pd.DataFrame(checks, ends.index)
    frame = ends.join(small).set_index(keys)[["status", "loss", *small, *paper_headlines().index]]
    rows = [
        Row(f"{case}, {item}", ours=value)
        for item in ("loss", "control: births_by_18", "opportunity: births_by_18", "control: q1")
        for case, value in frame[item].items()
    ]
    note += (
        " The loss is on the survey's targets, at the usual weights. The mean gap and the "
        "responses to $1,000 are in points, and the rest in percent."
    )
    return Exhibit(title, table(frame, 1), rows, note)


def headline_ranges() -> Exhibit:
    loss = (at(OURS).fit["residual"].drop(EXPERIMENT) ** 2).sum()
    shipped = searches(OURS).nsmallest(1, "loss").assign(variant=OURS, loss=loss)
    ends = pd.concat([shipped, searches("variants")], ignore_index=True)
    note = "Each row changes one thing, and estimates everything again."
    return _compared("The headlines under other choices", ends, ["variant"], note)


def equal_fits() -> Exhibit:
    ends = pd.concat([searches(OURS), searches("profiles")])
    note = f"In percent. The fits are the starts of {OURS}, and its profiles."
    return ranges(headlines(timing.Params.load(OURS)), paper_headlines(), ends, note)


def accounts() -> Exhibit:
    note = (
        "Each row fits the survey alone, with all three schooling shocks held at the scale, and "
        "the price of effort at 14 either the paper's or estimated."
    )
    title = "What the survey alone cannot tell"
    return _compared(title, searches("accounts"), ["price", "scale"], note)


def sets() -> Exhibit:
    columns = {}
    for name in (OURS, THEIRS, "published", *ESTIMATES, "corrected"):
        params = timing.Params.load(name)
        columns[name] = {"a pupil's allowance": params.allowance_school / YEARS}
        columns[name] |= _small_policies(params)
    frame = pd.DataFrame(columns)
    rows = alone(frame)
    note = (
        "The allowance is in thousands of dollars a year. The others are in points, for a grant of "
        "$1,000 a year and a birth bonus of $1,000."
    )
    return Exhibit("What small sums do in each set", table(frame, 1), rows, note)


def corrected() -> Exhibit:
    sets = {name: timing.Params.load(name) for name in (EXTENDED, "corrected")}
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
    rows = alone(frame["corrected"])
    note = (
        "corrected: the extended model, re-estimated with employment among women still in the "
        "survey, and marriage among all women. Below the losses are "
        "Table 11's percent changes."
    )
    return Exhibit(
        "Correcting the employment and marriage targets",
        table(frame, {"loss": 2} | dict.fromkeys(frame.index.get_level_values(0)[2:], 1)),
        rows,
        note,
    )


EXHIBITS: Exhibits = {
    "Searches": main_searches,
    "Headline ranges": headline_ranges,
    "Equally good fits": equal_fits,
    "Accounts": accounts,
    "Sets": sets,
    "Corrected targets": corrected,
}

"""Which conclusions survive other starts, assumptions, targets and estimates."""

import pandas as pd

from fertmodel._errors import quietly
from fertmodel.display import table
from fertmodel.models import timing
from fertmodel.models.timing.moments import EXPERIMENT
from fertmodel.models.timing.states import YEARS
from fertmodel.replication.certainty import ranges
from fertmodel.replication.exhibits import Exhibit, Row, alone, builds
from fertmodel.replication.timing.experiments import changes, paper_results, results
from fertmodel.replication.timing.searches import losses, params_of, searches
from fertmodel.replication.timing.shared import ESTIMATES, EXTENDED, OURS, THEIRS


@builds("Searches")
def main_searches() -> Exhibit:
    """The searches behind our estimates."""
    columns = ["status", "loss", "evaluations", "seconds"]
    sets = (OURS, "preferred", *ESTIMATES)
    frame = pd.concat(map(searches, sets)).set_index(["set", "near", "start"])[columns]
    rows = alone(frame[columns[2:]].groupby("set", sort=False).sum())
    return Exhibit(table(frame, {"seconds": 0}), rows)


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
    return 100 * (model - timing.targets("wantedness").drop(EXPERIMENT)).abs().mean()


def _compared(ends: pd.DataFrame, keys: list[str]) -> Exhibit:
    """Stored searches by their loss, their responses to cash, and Table 11 and Figure 7."""
    fits = [params_of(end) for _, end in ends.iterrows()]
    with quietly():  # at some of them, a few old women are at the top of the asset grid
        checks = [{"mean gap": _mean_gap(p), **_small_policies(p)} for p in fits]
    small = pd.DataFrame(checks, ends.index)
    shown = ["status", "loss", *small, *ends.filter(like=": ")]
    frame = ends.join(small).set_index(keys)[shown]
    rows = [
        Row(f"{case}, {item}", ours=value)
        for item in (
            "loss",
            "control: births_by_18",
            "opportunity: births_by_18",
            "control: q1",
        )
        for case, value in frame[item].items()
    ]
    return Exhibit(table(frame, 1), rows)


@builds("Headline ranges")
def headline_ranges() -> Exhibit:
    """The headlines under other choices."""
    loss = losses(timing.Params.load(OURS)).sum()
    shipped = searches(OURS).nsmallest(1, "loss").assign(variant=OURS, loss=loss)
    ends = pd.concat([shipped, searches("variants")], ignore_index=True)
    return _compared(ends, ["variant"])


@builds("Equally good fits")
def equal_fits() -> Exhibit:
    """Each headline over equally good fits."""
    ends = pd.concat([searches(OURS), searches("profiles")])
    return ranges(results(timing.Params.load(OURS)), paper_results(), ends)


@builds("Accounts")
def accounts() -> Exhibit:
    """What the survey alone cannot tell."""
    return _compared(searches("accounts"), ["price", "scale"])


@builds("Sets")
def sets() -> Exhibit:
    """What small sums do in each set."""
    columns = {}
    for name in (OURS, "preferred", THEIRS, "published", *ESTIMATES, "corrected"):
        params = timing.Params.load(name)
        columns[name] = {"a pupil's allowance": params.allowance_school / YEARS}
        columns[name] |= _small_policies(params)
    frame = pd.DataFrame(columns)
    return Exhibit(table(frame, 1), alone(frame))


@builds("Corrected targets")
def corrected() -> Exhibit:
    """Correcting the employment and marriage targets."""

    def column(params: timing.Params) -> pd.Series:
        fits = {
            t: timing.estimate(params, targets=t, starts=0)
            for t in ("paper", "corrected")
        }
        losses = {
            ("loss", f"on {targets} targets"): fit.loss for targets, fit in fits.items()
        }
        return pd.concat([pd.Series(losses), changes(params)])

    frame = pd.DataFrame(
        {n: column(timing.Params.load(n)) for n in (EXTENDED, "corrected")}
    )
    digits = dict.fromkeys(frame.index.get_level_values(0), 1) | {"loss": 2}
    return Exhibit(table(frame, digits), alone(frame["corrected"]))

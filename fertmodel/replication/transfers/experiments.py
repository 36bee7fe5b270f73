"""The experiments of section 5, and Figures 8 to 11."""

from collections.abc import Iterable
from functools import cache

import numpy as np
import pandas as pd

from fertmodel.display import plot, table
from fertmodel.models import transfers
from fertmodel.models.transfers import Params
from fertmodel.models.transfers.household import MONTHS
from fertmodel.models.transfers.moments import birth_spacing
from fertmodel.replication.exhibits import Exhibit, Row, alone, beside, builds, printed
from fertmodel.replication.transfers.shared import (
    MAIN,
    SETS,
    cohort,
    first_births,
    moments,
    profiles,
)

POOLING_WEIGHTS = (0, 0.3, 0.64, 1)
_CHILD_COSTS = ("time_baby", "time_school", "strain_baby", "strain_school")
# Each effect's outcome and unit.
_EFFECTS = {
    "fertility": ("completed_fertility", "percent"),
    "first_birth": ("age_at_first_birth", "months"),
    "participation": ("participation_baby", "points"),
    "part_time": ("part_time_baby", "points"),
}


def with_cheque(p: Params) -> Params:
    return p.replace(cheque=p.surprise_cheque)


def equivalent_subsidy(p: Params) -> float:
    """The share of three years of full-time childcare that has the cheque's present value."""
    return p.surprise_cheque / (p.childcare_cost * (1 + p.discount + p.discount**2))


def reforms(p: Params) -> dict[str, tuple[Params, Params]]:
    """Each experiment's parameters, before and after."""
    single = p.replace(single_contract=1)
    cheaper = p.replace(**{name: 0.95 * p[name] for name in _CHILD_COSTS})
    return {
        "cheque": (p, with_cheque(p)),
        "subsidy": (p, p.replace(childcare_subsidy=equivalent_subsidy(p))),
        "single contract": (p, single),
        "cheque under single contract": (single, with_cheque(single)),
        "lower child costs": (p, cheaper),
        "cheque under lower costs": (cheaper, with_cheque(cheaper)),
    }


def effect(name: str, before: Params, after: Params) -> float:
    """A long-run effect, in the unit that `_EFFECTS` gives it."""
    outcome, unit = _EFFECTS[name]
    old, new = (cohort(p).outcomes[outcome] for p in (before, after))
    return {"percent": 100 / old, "months": MONTHS, "points": 100}[unit] * (new - old)


def cheque_effects(sets: Iterable[str]) -> pd.DataFrame:
    """Section 5.1's numbers, in the paper and at each set."""
    levels = printed("transfers", "Section 5.1")["completed_fertility"]
    short = 100 * transfers.paper_moments()["paper"]["cheque_births"]
    long = printed("transfers", "Section 5")["fertility"]["cheque"]
    found = {"paper": [*levels, short, long]}
    for name in sets:
        pair = reforms(Params.load(name))["cheque"]
        fertility = [cohort(p).outcomes["completed_fertility"] for p in pair]
        found[name] = [
            *fertility,
            100 * moments(name)["cheque_births"],
            effect("fertility", *pair),
        ]
    items = ["children, baseline", "children, cheque", "short run, %", "long run, %"]
    frame = pd.DataFrame(found, items).rename_axis("")
    frame.loc["long / short"] = frame.loc["long run, %"] / frame.loc["short run, %"]
    return frame


def cheque_rows(frame: pd.DataFrame) -> list[Row]:
    """The short run has its row under Table 4."""
    judged = frame.drop("short run, %")
    return beside(judged["paper"], judged.drop(columns="paper"))


@builds("Short and long run")
def short_and_long_run() -> Exhibit:
    """The baby cheque in the short and the long run."""
    frame = cheque_effects(SETS)
    return Exhibit(table(frame, 2), cheque_rows(frame))


@builds("Welfare")
def welfare() -> Exhibit:
    """What each transfer is worth at 25, in percent of lifetime consumption."""
    pairs = reforms(Params.load(MAIN))
    frame = pd.DataFrame(
        {
            name: transfers.consumption_equivalent(*pairs[name], shock_points=5)
            for name in ("cheque", "subsidy")
        }
    ).rename(lambda group: group.replace("wish", "wants"))
    return Exhibit(table(frame, 2), alone(frame.loc["all"]))


@builds("Experiments")
def experiments() -> Exhibit:
    """Long-run effects of each reform."""
    paper = printed("transfers", "Section 5")
    found = {}
    rows = []
    for reform in reforms(Params.load()):
        for name, (_, unit) in _EFFECTS.items():
            theirs = paper[name].get(reform, np.nan)
            if np.isnan(theirs) and name != "fertility":
                continue
            ours = {
                fit: effect(name, *reforms(Params.load(fit))[reform]) for fit in SETS
            }
            found[reform, f"{name}, {unit}"] = {"paper": theirs, **ours}
            if (reform, name) == ("cheque", "fertility"):
                continue  # its verdict is under "Short and long run"
            for fit, value in ours.items():
                item = f"{reform}, {name} ({unit}), {fit}"
                # A zero stands for "unchanged".
                rows.append(Row(item, theirs or np.nan, value))
    share = printed("transfers", "Section 5.2")["share"]["subsidy"]
    rows.append(Row("subsidy, share of cost", share, equivalent_subsidy(Params.load())))
    frame = pd.DataFrame(found).T.rename_axis(["reform", "effect"])
    return Exhibit(table(frame, 2), rows)


@builds("Single contract")
def pooling() -> Exhibit:
    """Percent change in children per woman under a single contract."""

    def gain(p: Params, weight: float) -> float:
        return effect(
            "fertility", p, p.replace(single_contract=1, pooling_weight=weight)
        )

    weights = pd.Index(POOLING_WEIGHTS, name="weight on the permanent contract")
    frame = pd.DataFrame(
        {s: [gain(Params.load(s), w) for w in weights] for s in SETS}, weights
    )
    return Exhibit(table(frame, 1), alone(frame, "weight {}"))


@builds("Spacing")
def spacing() -> Exhibit:
    """Change in the months between births."""

    @cache
    def months(p: Params) -> pd.Series:
        solution = transfers.solve(p, shock_points=5)
        waits = [
            birth_spacing(solution.solved, solution.women, order) for order in (1, 2)
        ]
        return MONTHS * pd.Series(waits, ["first to second", "second to third"])

    pairs = list(reforms(Params.load(MAIN)).items())[:4]
    frame = pd.DataFrame(
        {name: months(new) - months(old) for name, (old, new) in pairs}
    ).T
    return Exhibit(table(frame.rename_axis("reform"), 1), alone(frame))


@cache
def _path() -> pd.DataFrame:
    return transfers.transition(*reforms(Params.load(MAIN))["cheque"])


@builds("Figure 8")
def figure_8() -> Exhibit:
    """The cheque's effect on births, by age."""
    change = 100 * (_path() / _path().iloc[0] - 1)
    runs = {"short run": change.iloc[1], "long run": change.iloc[-1]}
    chart = plot(runs, x="Mother's age", y="Change in births, percent")
    return Exhibit(chart, alone(pd.DataFrame(runs).loc[40], "{} at 40"))


@builds("Figure 9")
def figure_9() -> Exhibit:
    """The cheque's effect on all births, year by year."""
    births = _path().sum(axis=1)
    change = 100 * (births / births[0] - 1)
    chart = plot(
        change.rename("ours"),
        x="Years since the announcement",
        y="Change in births, percent",
    )
    return Exhibit(chart, alone(change[[1, 5, 15]], "year {}"))


@builds("Figure 10")
def figure_10() -> Exhibit:
    """Mothers by age at first birth, with and without the cheque."""
    before, after = map(first_births, reforms(Params.load(MAIN))["cheque"])
    chart = plot(
        {"baseline": before, "cheque": after},
        x="Age at first birth",
        y="Percent of mothers",
    )
    return Exhibit(chart)


@builds("Figure 11")
def figure_11() -> Exhibit:
    """Work by age, with two contracts and with one."""
    before, after = map(profiles, reforms(Params.load(MAIN))["single contract"])
    panels = {
        title: pd.DataFrame(
            {"baseline": before[name, "all"], "one contract": after[name, "all"]}
        )
        for name, title in (
            ("participation", "Any work"),
            ("full_time", "Full-time work"),
        )
    }
    return Exhibit(plot(panels, x="Age", y="Share of women"))

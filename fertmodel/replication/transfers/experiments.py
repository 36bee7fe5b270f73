"""The experiments of section 5, and Figures 8 to 11."""

from collections.abc import Iterable
from functools import cache

import numpy as np
import pandas as pd

from fertmodel.display import plot, table
from fertmodel.models import transfers
from fertmodel.models.transfers import Params
from fertmodel.models.transfers.workings import MONTHS, birth_spacing
from fertmodel.replication.exhibits import Exhibit, Exhibits, Row, alone, beside, printed
from fertmodel.replication.transfers.shared import (
    AT_MAIN,
    LEGEND,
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
_POOLED = "The paper does not print its pooled pay equation; ours averages the two that it prints"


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
        found[name] = [*fertility, 100 * moments(name)["cheque_births"], effect("fertility", *pair)]
    items = ["children, baseline", "children, cheque", "short run, %", "long run, %"]
    frame = pd.DataFrame(found, items).rename_axis("")
    frame.loc["long / short"] = frame.loc["long run, %"] / frame.loc["short run, %"]
    return frame


def cheque_rows(frame: pd.DataFrame) -> list[Row]:
    """The short run has its row under Table 4."""
    judged = frame.drop("short run, %")
    return beside(judged["paper"], judged.drop(columns="paper"))


def short_and_long_run() -> Exhibit:
    frame = cheque_effects(SETS)
    title = "Section 5.1. The baby cheque in the short and the long run"
    return Exhibit(title, table(frame, 2), cheque_rows(frame), LEGEND)


def welfare() -> Exhibit:
    pairs = reforms(Params.load(MAIN))
    frame = pd.DataFrame({
        name: transfers.consumption_equivalent(*pairs[name], shock_points=5)
        for name in ("cheque", "subsidy")
    }).rename(lambda group: group.replace("wish", "wants"))  # fmt: skip
    rows = alone(frame.loc["all"])
    note = f"{AT_MAIN} By the number of children wanted, on the 5 × 5 grid. Nobody pays for either."
    title = "What each transfer is worth at 25, in percent of lifetime consumption"
    return Exhibit(title, table(frame, 2), rows, note)


def experiments() -> Exhibit:
    paper, found, rows = printed("transfers", "Section 5"), {}, []
    for reform in reforms(Params.load()):
        for name, (_, unit) in _EFFECTS.items():
            theirs = paper[name].get(reform, np.nan)
            if np.isnan(theirs) and name != "fertility":
                continue
            ours = {s: effect(name, *reforms(Params.load(s))[reform]) for s in SETS}
            found[reform, f"{name}, {unit}"] = {"paper": theirs, **ours}
            if (reform, name) == ("cheque", "fertility"):
                continue  # its verdict is under "Short and long run"
            for s, value in ours.items():
                item = f"{reform}, {name} ({unit}), {s}"
                rows.append(Row(item, theirs or np.nan, value))  # a zero stands for "unchanged"
    share = printed("transfers", "Section 5.2")["share"]["subsidy"]
    rows.append(Row("subsidy, share of cost", share, equivalent_subsidy(Params.load())))
    frame = pd.DataFrame(found).T.rename_axis(["reform", "effect"])
    note = (
        "Work is among mothers of a child under 3. The paper gives its effects on work, and some "
        f"on age, only roughly and in words. {LEGEND}"
    )
    return Exhibit("Section 5. Long-run effects of each reform", table(frame, 2), rows, note)


def pooling() -> Exhibit:
    def gain(p: Params, weight: float) -> float:
        return effect("fertility", p, p.replace(single_contract=1, pooling_weight=weight))

    weights = pd.Index(POOLING_WEIGHTS, name="weight on the permanent contract")
    frame = pd.DataFrame({s: [gain(Params.load(s), w) for w in weights] for s in SETS}, weights)
    rows = alone(frame, "weight {}")
    title = "Section 5.3. Percent change in children per woman under a single contract"
    return Exhibit(title, table(frame, 1), rows, f"{_POOLED}.")


def spacing() -> Exhibit:
    @cache
    def months(p: Params) -> pd.Series:
        solution = transfers.solve(p, shock_points=5)
        waits = [birth_spacing(solution.solved, solution.women, order) for order in (1, 2)]
        return MONTHS * pd.Series(waits, ["first to second", "second to third"])

    pairs = list(reforms(Params.load(MAIN)).items())[:4]
    frame = pd.DataFrame({name: months(new) - months(old) for name, (old, new) in pairs}).T
    rows = alone(frame)
    note = f"{AT_MAIN} Among women who have both births, on the 5 × 5 grid."
    content = table(frame.rename_axis("reform"), 1)
    return Exhibit("Section 5. Change in the months between births", content, rows, note)


@cache
def _path() -> pd.DataFrame:
    return transfers.transition(*reforms(Params.load(MAIN))["cheque"])


def figure_8() -> Exhibit:
    change = 100 * (_path() / _path().iloc[0] - 1)
    runs = {"short run": change.iloc[1], "long run": change.iloc[-1]}
    chart = plot(
        runs, x="Mother's age", y="Change in births, percent",
        alt="The cheque's effect on births at each age, in the short and the long run",
    )  # fmt: skip
    rows = [Row(f"{run} at 40", ours=by_age[40]) for run, by_age in runs.items()]
    return Exhibit("Figure 8. The cheque's effect on births, by age", chart, rows, AT_MAIN)


def figure_9() -> Exhibit:
    births = _path().sum(axis=1)
    change = 100 * (births / births[0] - 1)
    chart = plot(
        change.rename("ours"), x="Years since the announcement", y="Change in births, percent",
        alt="The cheque's effect on all births, year by year",
    )  # fmt: skip
    rows = alone(change[[1, 5, 15]], "year {}")
    note = f"{AT_MAIN} It is exact, so has no confidence band. Our year 1 is the paper's year 0."
    return Exhibit("Figure 9. Births along the transition", chart, rows, note)


def figure_10() -> Exhibit:
    before, after = map(first_births, reforms(Params.load(MAIN))["cheque"])
    chart = plot(
        {"baseline": before, "cheque": after}, x="Age at first birth", y="Percent of mothers",
        alt="Mothers by age at first birth, with and without the cheque",
    )  # fmt: skip
    return Exhibit("Figure 10. Age at first birth with the cheque", chart, note=AT_MAIN)


def figure_11() -> Exhibit:
    before, after = map(profiles, reforms(Params.load(MAIN))["single contract"])
    panels = {
        title: pd.DataFrame({"baseline": before[name, "all"], "one contract": after[name, "all"]})
        for name, title in (("participation", "Any work"), ("full_time", "Full-time work"))
    }
    chart = plot(
        panels, x="Age", y="Share of women", alt="Work by age, with two contracts and with one"
    )
    return Exhibit("Figure 11. Work under a single contract", chart, note=f"{AT_MAIN} {_POOLED}.")


EXHIBITS: Exhibits = {
    "Short and long run": short_and_long_run,
    "Figure 8": figure_8,
    "Figure 9": figure_9,
    "Figure 10": figure_10,
    "Experiments": experiments,
    "Single contract": pooling,
    "Figure 11": figure_11,
    "Spacing": spacing,
    "Welfare": welfare,
}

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
from fertmodel.replication.exhibits import (
    Cause,
    Exhibit,
    Exhibits,
    Row,
    compared,
    printed,
    shown,
)
from fertmodel.replication.transfers.shared import (
    AT_MAIN,
    LEGEND,
    MAIN,
    NOT_DIGITISED,
    SETS,
    UNPRINTED,
    cohort,
    first_births,
    moments,
    profiles,
)

POOLING_WEIGHTS = (0, 0.3, 0.64, 1)
_CHILD_COSTS = ("time_baby", "time_school", "strain_baby", "strain_school")
# Each effect's outcome, unit and tolerance.
_EFFECTS = {
    "fertility": ("completed_fertility", "percent", 0.45),
    "first_birth": ("age_at_first_birth", "months", 0.6),
    "participation": ("participation_baby", "points", 0.5),
    "part_time": ("part_time_baby", "points", 0.5),
}
_POOLED = "The paper does not print its pooled pay equation; ours averages the two that it prints"
_ONE_CONTRACT = Cause(f"{_POOLED}. No one weight gives both its births and their timing")
_ROUGH = Cause("The paper gives a rough size, and does not say for which mothers")
_CONDITIONAL = "Not targeted, but it rests on our fitted shifts in pay"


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
    outcome, unit, _ = _EFFECTS[name]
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
    """Their verdicts. The short run's is under Table 4."""
    implied = sum(n * transfers.paper_moments()["paper"][f"children_{n}"] for n in range(4))
    table_4 = Cause(
        f"we fit the family sizes of Table 4, where the paper's model has {implied:.3f} children",
        "test_table_4_implies_our_level_of_fertility",
    )
    rows = [
        compared(
            f"{item}, {name}", frame["paper"][item], frame[name][item], 0.02,
            cause=table_4 if name == MAIN else UNPRINTED,
            guided="It follows from Table 4's family sizes, which guided our readings and fits",
        )
        for item in frame.index[:2]
        for name in frame.columns[1:]
    ]  # fmt: skip
    return rows + [
        compared(
            f"{item}, {name}", frame["paper"][item], frame[name][item], tolerance,
            _CONDITIONAL if name in SETS else "With pay as printed", cause=UNPRINTED,
        )
        for item, tolerance in (("long run, %", 0.55), ("long / short", 0.08))
        for name in frame.columns[1:]
    ]  # fmt: skip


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
    rows = [shown(name, "The paper reports no welfare", v) for name, v in frame.loc["all"].items()]
    note = f"{AT_MAIN} By the number of children wanted, on the 5 × 5 grid. Nobody pays for either."
    title = "What each transfer is worth at 25, in percent of lifetime consumption"
    return Exhibit(title, table(frame, 2), rows, note)


def experiments() -> Exhibit:
    paper, found, rows = printed("transfers", "Section 5"), {}, []
    for reform in reforms(Params.load()):
        for name, (_, unit, tolerance) in _EFFECTS.items():
            theirs = paper[name].get(reform, np.nan)
            if np.isnan(theirs) and name != "fertility":
                continue
            ours = {s: effect(name, *reforms(Params.load(s))[reform]) for s in SETS}
            found[reform, f"{name}, {unit}"] = {"paper": theirs, **ours}
            if (reform, name) == ("cheque", "fertility"):
                continue  # its verdict is under "Short and long run"
            cause = _ONE_CONTRACT if reform == "single contract" else UNPRINTED
            cause = _ROUGH if unit == "points" else cause
            words = "this is unchanged" if theirs == 0 else "the cheque's effect is smaller"
            for s, value in ours.items():
                item = f"{reform}, {name} ({unit}), {s}"
                rows.append(
                    compared(item, theirs, value, tolerance, _CONDITIONAL, cause=cause)
                    if abs(theirs) > 0
                    else shown(item, f"The paper says only that {words}", value)
                )
    share = printed("transfers", "Section 5.2")["share"]["subsidy"]
    rows.append(compared("subsidy, share of cost", share, equivalent_subsidy(Params.load()), 0.001))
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
    rows = [
        shown(f"weight {weight:g}, {name}", _POOLED, value)
        for name in SETS
        for weight, value in zip(weights, frame[name], strict=True)
    ]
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
    rows = [
        shown(f"{reform}, {wait}", "In months. The paper describes these in words", value)
        for wait in frame
        for reform, value in frame[wait].items()
    ]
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
    rows = [shown(f"{run} at 40", NOT_DIGITISED, by_age[40]) for run, by_age in runs.items()]
    return Exhibit("Figure 8. The cheque's effect on births, by age", chart, rows, AT_MAIN)


def figure_9() -> Exhibit:
    births = _path().sum(axis=1)
    change = 100 * (births / births[0] - 1)
    chart = plot(
        change.rename("ours"), x="Years since the announcement", y="Change in births, percent",
        alt="The cheque's effect on all births, year by year",
    )  # fmt: skip
    rows = [shown(f"year {year}", NOT_DIGITISED, change[year]) for year in (1, 5, 15)]
    note = f"{AT_MAIN} It is exact, so has no confidence band. Our year 1 is the paper's year 0."
    return Exhibit("Figure 9. Births along the transition", chart, rows, note)


def figure_10() -> Exhibit:
    before, after = map(first_births, reforms(Params.load(MAIN))["cheque"])
    chart = plot(
        {"baseline": before, "cheque": after}, x="Age at first birth", y="Percent of mothers",
        alt="Mothers by age at first birth, with and without the cheque",
    )  # fmt: skip
    rows = [shown("shares", NOT_DIGITISED)]
    return Exhibit("Figure 10. Age at first birth with the cheque", chart, rows, AT_MAIN)


def figure_11() -> Exhibit:
    before, after = map(profiles, reforms(Params.load(MAIN))["single contract"])
    panels = {
        title: pd.DataFrame({"baseline": before[name, "all"], "one contract": after[name, "all"]})
        for name, title in (("participation", "Any work"), ("full_time", "Full-time work"))
    }  # fmt: skip
    chart = plot(
        panels, x="Age", y="Share of women", alt="Work by age, with two contracts and with one"
    )
    rows = [shown("shares", NOT_DIGITISED)]
    return Exhibit("Figure 11. Work under a single contract", chart, rows, f"{AT_MAIN} {_POOLED}.")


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

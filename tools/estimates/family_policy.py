"""The family policy model's two calibrations, and three tables too slow to compute in a page."""

import itertools
from functools import cache
from typing import Any

import pandas as pd

from fertmodel._files import DATA, write_atomically
from fertmodel.models import family_policy
from fertmodel.models.family_policy import Params
from fertmodel.models.family_policy.experiments import alaska
from fertmodel.models.family_policy.params import CONVENTIONS, MOST_CHILDREN
from fertmodel.models.family_policy.recipe import BOX
from tools.estimates import record, ship

BONUS = 30_000
BONUSES = (0, 5_000, *range(10_000, 70_001, 10_000))
_ALL_SWITCHES = dict.fromkeys(CONVENTIONS, 1)
_QUIET: dict[str, Any] = {"workers": 1, "progress": False}
_SHAPES = ["curvature", "care_exponent", "ability_sd", "spillover", "shock_sd"]


def reestimated() -> None:
    """ψ, θ, ν and Z, from the published values."""
    ship("reestimated", family_policy.estimate(Params.load("published"), **_QUIET))


def extended() -> None:
    """Five more parameters, fitted to five more moments."""
    start, free = Params.load("reestimated"), [*BOX, *_SHAPES]
    found = family_policy.estimate(start, free=free, targets="extended", rounds=4, **_QUIET)
    ship("extended", found)


@cache
def recalibrated(params: Params) -> Params:
    """The same readings, with ψ, θ, ν and Z fitted again."""
    return family_policy.estimate(params, **_QUIET).params


def with_conventions(params: Params, **switches: float) -> Params:
    """Only the two demographic switches move households' choices, and so need a new fit."""
    demography = {name: switches.get(name, 0) for name in ("no_mortality", "fast_growth")}
    return recalibrated(params.replace(**demography)).replace(**switches)


def effects(params: Params) -> dict[str, float]:
    """What the bonus does in the long run: the tax in points, and the rest in percent."""
    found = family_policy.compare(params, params.replace(bonus=BONUS))
    percent = found["percent_change"][["fertility", "human_capital", "output_per_head", "welfare"]]
    tax = found.loc["consumption_tax"]
    return percent.to_dict() | {"tax": tax["changed"] - tax["baseline"]}


def births_alone(params: Params) -> float:
    """Points of tax for each tenth of a child, when births rise with tastes and no bonus."""
    keener = params.replace(child_satiation=0.9 * params.child_satiation)
    found = family_policy.compare(params, keener)
    change = found["changed"] - found["baseline"]
    return 0.1 * change["consumption_tax"] / change["fertility"]


def conventions() -> None:
    """The bonus under every combination of the accounting switches."""
    every = itertools.product((0, 1), repeat=len(CONVENTIONS))
    settings = [dict(zip(CONVENTIONS, values, strict=True)) for values in every]
    usual = Params.load("reestimated")
    rows = []
    for switches in settings:
        params = with_conventions(usual, **switches)
        rows.append(switches | effects(params) | {"births_alone": births_alone(params)})
    _store("conventions", pd.DataFrame(rows), bonus=BONUS)


def assumptions() -> None:
    """The bonus under other values of the inputs that we assume, each calibrated again."""
    usual = Params.load("reestimated")

    def schedule(level: float, relief: float, progressivity: float) -> dict[str, float]:
        wholes = range(MOST_CHILDREN + 1)
        levels = {f"tax_level_{n}": level + relief * n for n in wholes}
        return levels | {f"tax_progressivity_{n}": progressivity for n in wholes}

    changes = {
        "ours": {},
        "tax without kinks": schedule(0.87, 0.045, 0.18),
        "tax without child relief": schedule(0.96, 0.0, 0.18),
        "flatter earnings by age": {"learning_20": 0.25, "learning_30": 0.17},
        "steeper earnings by age": {"learning_20": 0.55, "learning_30": 0.3},
    }
    sets = {name: recalibrated(usual.replace(**change)) for name, change in changes.items()}
    rows = [
        {"reading": name, **effects(params), "alaska": alaska(params)["average"]}
        | {"tax_all_switches": effects(with_conventions(params, **_ALL_SWITCHES))["tax"]}
        for name, params in (sets | {"extended set": Params.load("extended")}).items()
    ]
    _store("assumptions", pd.DataFrame(rows), bonus=BONUS)


def optimal_bonus() -> None:
    """Welfare along a transition to each bonus, in our reading and with every switch on."""
    usual = Params.load("reestimated")
    readings = {"ours": usual, "all switches": with_conventions(usual, **_ALL_SWITCHES)}
    found = {name: family_policy.welfare_by_bonus(p, BONUSES) for name, p in readings.items()}
    _store("optimal_bonus", pd.concat(found, names=["reading"]).reset_index())


def _store(name: str, table: pd.DataFrame, **details: Any) -> None:
    text = table.round(5).to_csv(index=False, lineterminator="\n")
    write_atomically(DATA / "family_policy" / f"{name}.csv", text)
    record("family_policy", name, name, {"parameters": "reestimated", **details})


STEPS = {
    step.__name__: step for step in (reestimated, extended, conventions, assumptions, optimal_bonus)
}

"""The family policy model's calibrations, and the tables that are too slow for a page."""

import itertools
from functools import cache
from typing import Any

import numpy as np
import pandas as pd
from scipy.optimize import newton

from fertmodel._files import DATA, write_atomically
from fertmodel._sheets import sheet_text
from fertmodel.estimation import Estimate
from fertmodel.models import family_policy
from fertmodel.models.family_policy import Params, Solution
from fertmodel.models.family_policy.params import CONVENTIONS, MOST_CHILDREN
from fertmodel.models.family_policy.recipe import BOX
from fertmodel.replication.family_policy.shared import (
    BONUS,
    KINKED,
    MAIN,
    THEIRS,
    effects,
    main_results,
    sources,
    with_closed_budget,
    with_printed_budget,
)
from tools.estimates import record, ship, values_in
from tools.estimates.searches import Searches

BONUSES = (0, 5_000, *range(10_000, 70_001, 10_000))
# The four targets say nothing of these: the paper's less firmly set values, and two of ours.
HELD = {
    "curvature": (0.70, 0.76),
    "ability_sd": (0.47,),  # this and the next give the paper's Ginis
    "shock_sd": (0.2,),
    "spillover": (0.25, 0.35),
    "education_return": (0.11, 0.15),
    "survival_70": (0.55, 0.73),
}
_ALL_SWITCHES = dict.fromkeys(CONVENTIONS, 1)
_QUIET: dict[str, Any] = {"workers": 1, "progress": False}
_SHAPES = ["curvature", "care_exponent", "ability_sd", "spillover", "shock_sd"]
_SEARCHES = Searches("family_policy", main_results)


def printed_budget() -> None:
    """ψ, θ, ν and Z, from the published values, under the paper's budget."""
    ship(KINKED, refit(with_printed_budget(Params.load("published"))))


def straight_tax(
    params: Params, level_step: float, progressivity_step: float
) -> Params:
    """Keep the income tax of a couple with two children, and make both its terms linear in n."""
    steps = {"level": level_step, "progressivity": progressivity_step}
    return params.replace(
        **{
            f"tax_{term}_{n}": round(params[f"tax_{term}_2"] + step * (n - 2), 6)
            for term, step in steps.items()
            for n in range(MOST_CHILDREN + 1)
        }
    )


def fit_straight_tax(params: Params, level_step: float | None = None) -> Estimate:
    """Remove the kinks, and fit the step in progressivity to Table 1.2's gap in fertility.

    By default the step in the level is the slope of a line through those for one to five children.
    """
    if level_step is None:
        sizes = range(1, MOST_CHILDREN + 1)
        level_step = round(
            np.polyfit(sizes, [params[f"tax_level_{n}"] for n in sizes], 1)[0], 3
        )

    def fit(step: float) -> Estimate:
        return refit(straight_tax(params, level_step, step))

    def miss(step: float) -> float:
        gap = family_policy.solve(fit(step).params).moments()["fertility_gap"]
        return float(gap - family_policy.paper_moments()["data"]["fertility_gap"])

    return fit(round(newton(miss, 0.02, x1=0.03, tol=2e-4), 4))


def smooth_tax() -> None:
    """The default set, and the paper's Table 1.1 with the same tax and budget."""
    found = fit_straight_tax(Params.load(KINKED))
    ship(MAIN, found)
    fitted = values_in(Params, DATA / "family_policy" / f"{MAIN}.csv")
    readings = {name: value for name, value in fitted.items() if name not in BOX}
    write_atomically(DATA / "family_policy" / f"{THEIRS}.csv", sheet_text(readings))
    record("family_policy", THEIRS, MAIN, {})


def reestimated() -> None:
    """The same under our budget. Ω absorbs the difference, so the four values are the same."""
    ship("reestimated", refit(Params.load("published")))


def extended() -> None:
    """Five more parameters, fitted to five more moments."""
    start = Params.load("reestimated")
    free = [*BOX, *_SHAPES]
    found = family_policy.estimate(
        start, free=free, targets="extended", rounds=4, **_QUIET
    )
    ship("extended", found)


@cache
def refit(params: Params) -> Estimate:
    """The same readings, with ψ, θ, ν and Z fitted again."""
    return family_policy.estimate(params, **_QUIET)


def with_conventions(params: Params, **switches: float) -> Params:
    """Only the two demographic switches move the baseline, and so need a new fit."""
    demography = {name: switches[name] for name in ("no_mortality", "fast_growth")}
    return refit(params.replace(**demography)).params.replace(**switches)


def births_alone(params: Params) -> float:
    """Points of tax for each tenth of a child, when births rise with tastes and no bonus."""
    keener = params.replace(child_satiation=0.9 * params.child_satiation)
    found = family_policy.compare(params, keener)
    change = found["changed"] - found["baseline"]
    return 0.1 * change["consumption_tax"] / change["fertility"]


def convention(**switches: float) -> dict[str, float]:
    """The bonus under these switches, with a new fit and without."""
    usual = Params.load(MAIN)
    fitted = with_conventions(usual, **switches)
    unfitted = usual.replace(**switches)
    found = effects(fitted, bonus=BONUS)
    return {
        **switches,
        **{name: fitted[name] for name in BOX},
        **found[["fertility", "human_capital", "output_per_head", "welfare"]],
        "tax": found["consumption_tax"],
        "births_alone": births_alone(fitted),
        "tax_unfitted": effects(unfitted, bonus=BONUS)["consumption_tax"],
        "fertility_unfitted": family_policy.solve(unfitted).moments()["fertility"],
    }


def conventions() -> None:
    """The bonus under every combination of the accounting switches."""
    every = itertools.product((0, 1), repeat=len(CONVENTIONS))
    rows = [
        convention(**dict(zip(CONVENTIONS, values, strict=True))) for values in every
    ]
    _store("conventions", pd.DataFrame(rows), bonus=BONUS)


def _earnings(solution: Solution) -> pd.Series:
    means = solution.profiles()["earnings"]
    return (means / means[20]).add_prefix("earnings_")


def _with_earnings(params: Params, source: dict[str, float]) -> Estimate:
    """Fit learning to earnings up to 59. Even with none after 50, those at 60 cannot go lower."""
    profile = {f"earnings_{age}": source[f"earnings_{age}"] for age in (30, 40, 50)}
    return family_policy.estimate(
        params,
        free=[*BOX, "learning_20", "learning_30", "learning_40"],
        targets=["levels", profile],
        further_moments=_earnings,
        **_QUIET,
    )


def assumptions() -> None:
    """The headlines with our assumed inputs taken from sources, or changed. Each is refitted."""
    usual = Params.load(MAIN)
    source = {
        name: dict(zip(rows["name"], rows["value"], strict=True))
        for name, rows in sources().groupby("source")
    }
    survival = {name: value for name, value in source["SSA"].items() if name in usual}

    taxsim = fit_straight_tax(usual.replace(**source["TAXSIM"]))
    capped = {
        f"tax_{term}_{n}": usual[f"tax_{term}_3"]
        for term in ("level", "progressivity")
        for n in (4, 5)
    }
    fits = {
        "ours": refit(usual),
        "SSA survival": refit(usual.replace(**survival)),
        "TAXSIM taxes, no kink": taxsim,
        "CPS earnings": _with_earnings(usual, source["CPS"]),
        "all three": _with_earnings(taxsim.params.replace(**survival), source["CPS"]),
        "TAXSIM, low": fit_straight_tax(usual.replace(**source["TAXSIM, low"])),
        "TAXSIM, high": fit_straight_tax(usual.replace(**source["TAXSIM, high"])),
        "half the relief for a child": fit_straight_tax(usual, 0.015),
        "more relief for a child": fit_straight_tax(usual, 0.044),
        "no relief after a third child": refit(usual.replace(**capped)),
        "tax with kinks": refit(Params.load(KINKED)),
        "flatter earnings": refit(usual.replace(learning_20=0.25, learning_30=0.17)),
    }
    ends = []
    for name, fit in fits.items():
        switched = effects(with_conventions(fit.params, **_ALL_SWITCHES), bonus=BONUS)
        row = _SEARCHES.row(fit.params, MAIN, reading=name, loss=fit.loss)
        ends.append(row | {"all five: consumption_tax": switched["consumption_tax"]})
    _SEARCHES.store("assumptions", ends)


def profiles() -> None:
    """Four starts from across the box, and refits with one other parameter held elsewhere."""
    found = family_policy.estimate(starts=4, **_QUIET)
    ends = _SEARCHES.rows(found, MAIN)
    for name, values in HELD.items():
        for value, end in found.profile(name, values).iterrows():
            params = found.params.replace(**{name: value}, **end.drop("loss"))
            ends.append(_SEARCHES.row(params, MAIN, held=name, loss=end["loss"]))
    _SEARCHES.store("profiles", ends)


def intervals() -> None:
    """The headlines' standard errors, by the delta method."""
    found = family_policy.estimate(Params.load(MAIN), starts=0).interval(main_results)
    _store("intervals", found[["estimate", "se"]].rename_axis("name").reset_index())


def optimal_bonus() -> None:
    """Welfare along a transition to each bonus: under each budget, and with every switch on."""
    usual = Params.load(MAIN)
    readings = {
        "printed": usual,
        "closed": with_closed_budget(usual),
        "all switches": with_conventions(usual, **_ALL_SWITCHES),
    }
    found = {
        name: family_policy.welfare_by_bonus(p, BONUSES) for name, p in readings.items()
    }
    _store("optimal_bonus", pd.concat(found, names=["reading"]).reset_index())


def _store(name: str, table: pd.DataFrame, **details: Any) -> None:
    _SEARCHES.store(name, table.round(5), parameters=MAIN, **details)


_FITS = (printed_budget, smooth_tax, reestimated, extended)
_TABLES = (conventions, assumptions, profiles, intervals, optimal_bonus)
STEPS = {step.__name__: step for step in _FITS + _TABLES}

"""The long-run effects of the bonus, free childcare and schooling (sections 1.5 and 1.C)."""

import numpy as np
import pandas as pd
from scipy.optimize import newton

from fertmodel._errors import quietly
from fertmodel.display import plot, table
from fertmodel.display.charts import Chart
from fertmodel.models import family_policy
from fertmodel.models.family_policy import Params
from fertmodel.models.family_policy.cohort import live
from fertmodel.models.family_policy.equilibrium import Steady, stationary
from fertmodel.models.family_policy.markets import (
    lifetime_utility,
    scaled_utility_gain,
    welfare_gain,
)
from fertmodel.models.family_policy.primitives import AGES, Decade
from fertmodel.numerics.jit import Floats
from fertmodel.replication.exhibits import Exhibit, beside, builds, printed
from fertmodel.replication.family_policy.shared import (
    BONUS,
    HOURS,
    LABELS,
    MAIN,
    MODEL,
    REPLACEMENT,
    SETS,
    bonus_for_replacement,
    effects,
    headlines,
    solved,
    spaced,
)

EQUAL_COST = 1.6  # the paper's benchmark, in percent of output
_SIZES = {
    "bonus": range(0, 50_001, 10_000),
    "free_care": (0, 12, 25, 36),
    "school_boost": (0, 30_000, 60_000, 80_000, 100_000),
}
_NAMES = {
    "bonus": "baby bonus",
    "free_care": "free childcare",
    "school_boost": "schooling",
}


def sweep(lever: str, **fixed: float) -> pd.DataFrame:
    """The `effects` of each size of one policy."""
    params = Params.load(MAIN)
    found = {size: effects(params, **{lever: size}, **fixed) for size in _SIZES[lever]}
    return pd.DataFrame(found).T


def size_at(found: pd.DataFrame, outcome: str, level: float) -> float:
    """The size of policy at which a rising outcome reaches a level. NaN if it never does."""
    return float(np.interp(level, found[outcome], found.index, right=np.nan))


def _panels(lever: str, x: str, fixed: pd.DataFrame | None = None) -> Chart:
    """The panels that Figures 1.8, 1.17 and 1.18 share."""
    found = sweep(lever)

    def halves(name: str) -> pd.DataFrame:
        columns = {
            name: "all",
            f"{name}_low": "low skill",
            f"{name}_high": "high skill",
        }
        return found[list(columns)].rename(columns=columns)

    panels = {
        "Fertility": halves("fertility"),
        "Private education per child": halves("education"),
        "Human capital, output": found[["human_capital", "output_per_head"]],
        "Mobility and old-age dependency": found[["mobility", "old_age_dependency"]],
        "Consumption tax": found[["consumption_tax"]].set_axis(["all"], axis=1),
        "Welfare": found[["welfare"]].set_axis(["all"], axis=1),
    }
    if fixed is not None:
        titles = ("Private education per child", "Consumption tax", "Welfare")
        for title, name in zip(
            titles, ("education", "consumption_tax", "welfare"), strict=True
        ):
            panels[title] = panels[title].assign(**{"all, births fixed": fixed[name]})
    scale = 1 if lever == "free_care" else 1_000
    units = dict.fromkeys(panels, "Change, percent")
    units |= {"Consumption tax": "Change, points", "Welfare": "Percent of consumption"}
    for title, frame in panels.items():
        panels[title] = frame.rename(index=lambda size: size / scale, columns=spaced)
    return plot(panels, x=x, y=units)


@builds("Figure 1.8")
def bonus_figure() -> Exhibit:
    """Long-run effects by the size of the policy: baby bonus."""
    ours = {"bonus_for_replacement": bonus_for_replacement(Params.load(MAIN))}
    figure = _panels(
        "bonus", "Bonus, thousand dollars", sweep("bonus", fixed_fertility=1)
    )
    return Exhibit(figure, headlines("Figure 1.8", ours))


@builds("Bonus")
def bonus_table() -> Exhibit:
    """A $30,000 bonus in the long run, under the printed budget."""
    items = ["fertility", "policy_cost", "education", "human_capital", "mobility"]
    items += ["output_per_head", "consumption_tax", "welfare"]
    frame = pd.DataFrame(
        {name: effects(Params.load(name), bonus=BONUS) for name in SETS}
    )
    frame = frame.drop("fertility").rename({"births": "fertility"}).loc[list(items)]
    frame.insert(0, "paper", printed(MODEL, "Figure 1.8")["value"])
    rows = beside(frame["paper"], frame[list(SETS)], "{column}: {}")
    return Exhibit(table(frame.rename(columns=LABELS), 2), rows)


@builds("Two measures of welfare")
def two_measures() -> Exhibit:
    """Footnote 50's measure and the other, with our change in the tax and with the paper's."""
    policies = {"bonus": (BONUS, "Figure 1.8"), "free_care": (HOURS, "Figure 1.17")}
    params = Params.load(MAIN)
    found = {}
    for lever, (size, figure) in policies.items():
        paper = printed(MODEL, figure)["value"]
        ours = effects(params, **{lever: size})
        imposed = welfare_at_tax(
            params.replace(**{lever: size}), paper["consumption_tax"]
        )
        found[_NAMES[lever]] = {
            "paper": paper["welfare"],
            "consumption, our tax": ours["welfare"],
            "all utility, our tax": ours["welfare_all_utility"],
            "consumption, the paper's tax": imposed[0],
            "all utility, the paper's tax": imposed[1],
        }
    frame = pd.DataFrame(found)
    return Exhibit(table(frame, 2), beside(frame.loc["paper"], frame.drop("paper").T))


def welfare_at_tax(policy: Params, points: float) -> tuple[float, float]:
    """Both measures, if the tax moved by these points and other spending made up the budget."""
    before = solved(MAIN).steady
    new = family_policy.solve(policy).steady.decade

    def at(capital: float) -> Steady:
        return stationary(
            Decade(new.economy, capital, before.decade.tax + points / 100), None
        )

    def excess_capital(capital: float) -> float:
        steady = at(capital)
        return steady.totals.gaps(steady.decade)[0]

    after = at(newton(excess_capital, new.capital_ratio, tol=1e-8))
    both = [
        lifetime_utility(new.economy, steady.cohort.accounts)
        for steady in (before, after)
    ]
    return welfare_gain(new.economy, *both), scaled_utility_gain(new.economy, *both)


@builds("Figure 1.9")
def three_policies() -> Exhibit:
    """Fertility, mobility and welfare under three policies, by their cost."""
    sweeps = {_NAMES[lever]: sweep(lever).set_index("policy_cost") for lever in _SIZES}
    costs = np.linspace(0, EQUAL_COST, 9)

    def at(outcome: str, cost: float | Floats) -> dict[str, Floats]:
        return {
            name: np.interp(cost, s.index, s[outcome], right=np.nan)
            for name, s in sweeps.items()
        }

    titles = {"fertility": "Fertility", "mobility": "Mobility", "welfare": "Welfare"}
    panels = {
        title: pd.DataFrame(at(name, costs), costs) for name, title in titles.items()
    }
    units = dict.fromkeys(panels, "Change, percent")
    figure = plot(panels, x="Cost, percent of output", y=units)
    births = (
        at("births", EQUAL_COST)["schooling"] - solved(MAIN).outcomes()["fertility"]
    )
    ours = {
        "school_fertility": float(births),
        "school_mobility": float(at("mobility", 1.5)["schooling"]),
    }
    return Exhibit(figure, headlines("Figure 1.9", ours))


def _utility_by_skill(solution: family_policy.Solution, points: Floats) -> list[Floats]:
    """Lifetime utility of the 20-year-olds at each of these points of human capital."""
    steady = solution.steady
    groups = [
        steady.cohort.entrants * (steady.cohort.plan.parents.skill == h) for h in points
    ]
    lives = [
        live(steady.cohort.plan, [steady.decade] * len(AGES), g / g.sum())
        for g in groups
    ]
    return [lifetime_utility(steady.decade.economy, life.accounts) for life in lives]


@builds("Figure 1.10")
def cash_or_care() -> Exhibit:
    """The gains from a bonus and from free childcare, by parents' human capital."""
    base = solved(MAIN)
    params = Params.load(MAIN)
    economy = base.steady.decade.economy
    parents = base.steady.cohort.plan.parents
    shares = pd.Series(base.steady.cohort.entrants).groupby(parents.skill).sum()
    percentile = (100 * (shares.cumsum() - shares / 2)).loc[lambda p: p.between(2, 98)]
    points = percentile.index.to_numpy()
    welfare = {}
    growth = {}
    before = _utility_by_skill(base, points)
    for lever in ("bonus", "free_care"):
        size = size_at(sweep(lever), "policy_cost", EQUAL_COST)
        with quietly():
            new = family_policy.solve(params.replace(**{lever: size}))
        pairs = zip(before, _utility_by_skill(new, points), strict=True)
        welfare[_NAMES[lever]] = [welfare_gain(economy, *pair) for pair in pairs]
        growth[_NAMES[lever]] = (new.parents() - base.parents())["skill_growth"]
    figure = plot(
        {
            "Welfare": pd.DataFrame(welfare, percentile.to_numpy()),
            "Learning": pd.DataFrame(growth),
        },
        x="Parents' percentile of human capital",
        y={
            "Welfare": "Percent of consumption",
            "Learning": "Added growth by 30, points",
        },
    )
    return Exhibit(figure)


@builds("Figure 1.17")
def childcare() -> Exhibit:
    """Long-run effects by the size of the policy: free childcare."""
    found = sweep("free_care")
    ours = {"hours_for_replacement": size_at(found, "births", REPLACEMENT)}
    ours |= dict(found.loc[HOURS, ["policy_cost", "consumption_tax", "welfare"]])
    return Exhibit(
        _panels("free_care", "Free hours a week"), headlines("Figure 1.17", ours)
    )


@builds("Figure 1.18")
def schooling() -> Exhibit:
    """Long-run effects by the size of the policy: schooling."""
    found = sweep("school_boost")
    sizes = dict.fromkeys(["mobility", "output_per_head", "consumption_tax"], 60_000)
    sizes |= {"human_capital": 80_000, "welfare": 100_000}
    ours = {name: found.loc[size, name] for name, size in sizes.items()}
    figure = _panels("school_boost", "Added per child, thousand dollars")
    return Exhibit(figure, headlines("Figure 1.18", ours))

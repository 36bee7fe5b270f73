"""What two worked extensions change: second and third births, and divorce."""

from functools import cache

import pandas as pd

from fertmodel._errors import quietly
from fertmodel._files import DATA
from fertmodel.display import plot, table
from fertmodel.models import timing
from fertmodel.models.timing.examples import divorce, later_births
from fertmodel.replication.exhibits import Exhibit, alone, builds
from fertmodel.replication.timing import policy
from fertmodel.replication.timing.searches import searches
from fertmodel.replication.timing.shared import OURS

TARGETS = [OURS, "parity"]
WOMEN = 40_000
_BIRTHS = ["ever_mother", "second_birth", "third_birth"]


@cache
def _later() -> timing.Params:
    return timing.Params.load().with_steps(later_births.STEPS).load("later_births")


def later_effects(params: timing.Params) -> pd.Series:
    """Percent changes from equal control, and from a bonus of $1,000."""
    with quietly():  # a few old women reach the top of the asset grid
        control = timing.compare(params, timing.top_control(params))
        bonus = timing.compare(params, params.replace(birth_bonus=1))

    def children(change: pd.DataFrame) -> float:
        total = change.reindex(_BIRTHS).sum()
        return 100 * (total["changed"] / total["baseline"] - 1)

    effects = {
        "control: births_by_18": control["percent_change"]["births_by_18"],
        "control: attendance": control["percent_change"]["attendance"],
        "control: children": children(control),
        "bonus: births_by_18": bonus["percent_change"]["births_by_18"],
        "bonus: children": children(bonus),
    }
    return pd.Series(effects)


def divorce_effects(params: timing.Params) -> pd.Series:
    """Attendance with and without divorce, and what equal control does with it, in percent."""
    attendance = (
        100 * timing.compare(params.replace(divorce_rate=0), params).loc["attendance"]
    )
    control = timing.compare(params, timing.top_control(params))["percent_change"]
    effects = {
        "attendance with divorce": attendance["changed"],
        "attendance without it": attendance["baseline"],
        "control: births_by_18": control["births_by_18"],
    }
    return pd.Series(effects)


def _years_to_second(solution: timing.Solution) -> pd.Series:
    """The mean gap between first and second births in each quartile, from simulated lives."""
    births = solution.simulate(WOMEN).query("birth and later <= 1")
    ages = births.pivot(index=["quartile", "id"], columns="later", values="age")
    gaps = ages[1] - ages[0]
    return gaps.groupby("quartile").mean().rename("q{}".format)


@builds("Completed fertility")
def completed_fertility() -> Exhibit:
    """Children by 41, and the years between the first two, in the survey and the model."""
    facts = pd.read_csv(DATA / "timing" / "parity.csv", index_col="quartile")
    solution = timing.solve(_later())
    ours = {
        "children": solution.outcomes().loc[_BIRTHS].sum(),
        "years_to_second": _years_to_second(solution),
    }
    titles = {
        "children": "Children by 41",
        "years_to_second": "Years from first to second birth",
    }
    panels = {}
    for name, title in titles.items():
        columns = {"data": facts[name], "data, as counted": facts[f"{name}_as_counted"]}
        panels[title] = pd.DataFrame(columns).assign(ours=ours[name])
    frame = pd.concat(panels, names=["fact", "quartile"])
    units = dict(zip(titles.values(), ["Children a woman", "Years"], strict=True))
    picture = plot(panels, kind="bar", x="Ability quartile", y=units)
    return Exhibit(table(frame, 2), alone(frame["ours"]), picture=picture)


@builds("Later births and results")
def results_with_later_births() -> Exhibit:
    """Our main results with one child, with three, and in two refits of the second model."""
    loss = timing.estimate(_later(), targets=TARGETS, starts=0).loss
    shipped = {
        "one child": later_effects(timing.Params.load()),
        "three children": pd.concat(
            [later_effects(_later()), pd.Series({"loss": loss})]
        ),
    }
    refits = searches("later_refits").set_index("fit").drop(columns="status")
    stacked = pd.concat([pd.DataFrame(shipped).T, refits])
    frame = stacked[refits.columns].rename_axis("fit")
    return Exhibit(table(frame, 1), alone(frame.drop(columns="loss")))


@builds("Later births and policies")
def policies_with_later_births() -> Exhibit:
    """The policy chapter's three policies, with one child and with three."""
    models = {"one child": timing.Params.load(), "three children": _later()}
    with quietly():  # a few old women reach the top of the asset grid
        frame = pd.DataFrame(
            {name: policy.results(params) for name, params in models.items()}
        )
    frame = frame.filter(regex="births_by_18|attendance|q[14]$", axis=0)
    levels = frame.index.str.split(": ", n=1, expand=True)
    frame.index = levels.set_names(["policy", "result"])
    return Exhibit(table(frame, 2), alone(frame["three children"]))


@builds("Divorce refitted")
def divorce_refitted() -> Exhibit:
    """What divorce does at the default estimate, and once everything else is fitted again."""
    params = timing.Params.load().with_steps(divorce.STEPS)
    loss = timing.estimate(params, starts=0).loss
    columns = {
        "not refitted": pd.concat([pd.Series({"loss": loss}), divorce_effects(params)]),
        "refitted": searches("divorce_refit").drop(columns="status").iloc[0],
    }
    frame = pd.DataFrame(columns)
    return Exhibit(table(frame, 1), alone(frame))

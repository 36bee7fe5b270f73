"""Three accounts of why births fall with ability: control, opportunity and taste."""

from functools import cache

import pandas as pd

from fertmodel._errors import quietly
from fertmodel.display import table
from fertmodel.models import timing
from fertmodel.replication.exhibits import Exhibit, alone, builds
from fertmodel.replication.timing.experiments import results
from fertmodel.replication.timing.searches import losses, searches
from fertmodel.replication.timing.shared import ACCOUNTS, OURS
from fertmodel.replication.timing.wantedness import bound

_SETS = {"default": OURS, **ACCOUNTS}
_WELFARE = "control: q1"
_SHOWN = {
    "Equal control: births by 18, %": "control: births_by_18",
    "Equal opportunity: births by 18, %": "opportunity: births_by_18",
    "Equal tastes: births by 18, %": "taste: births_by_18",
    "Equal control: attendance, %": "control: attendance",
    "Equal opportunity: attendance, %": "opportunity: attendance",
    "Equal tastes: attendance, %": "taste: attendance",
}


@cache
def _results(name: str) -> pd.Series:
    # In the control account, a few old women reach the top of the asset grid.
    with quietly():
        return results(timing.Params.load(name))


def welfare_fits() -> pd.DataFrame:
    """Each account's gain from control to the lowest quartile, as shipped and in its refits."""
    variants = searches("variants").set_index("variant")
    needed = ["set", "shock_school", "loss", _WELFARE]
    of_default = variants.loc[["school shock halved", "school shock doubled"], needed]
    of_default = of_default.assign(held="shock_school", at=of_default["shock_school"])
    refits = pd.concat([of_default, searches("three_accounts")])
    found = {}
    for account, name in _SETS.items():
        shipped = losses(timing.Params.load(name)).sum(), _results(name)[_WELFARE]
        found[account, "as shipped"] = shipped
        for _, refit in refits[refits["set"] == name].iterrows():
            found[account, f"{refit['held']} = {refit['at']:g}"] = (
                refit["loss"],
                refit[_WELFARE],
            )
    return pd.DataFrame(found, ["loss", "gain"]).T.rename_axis(["account", "fit"])


@builds("Welfare ranges")
def welfare_ranges() -> Exhibit:
    """The refits behind the range of each account's welfare figure."""
    frame = welfare_fits()
    return Exhibit(table(frame, 1), alone(frame["gain"]))


@builds("Three accounts")
def three_accounts() -> Exhibit:
    """Our default and each account side by side: its loss, its counterfactuals and its welfare."""
    gains = welfare_fits()["gain"]
    columns = {}
    for account, name in _SETS.items():
        loss = losses(timing.Params.load(name))
        columns[account] = {
            **{label: _results(name)[result] for label, result in _SHOWN.items()},
            "Worth of equal control to quartile 1, %": _results(name)[_WELFARE],
            "The least that a refit gives": gains[account].min(),
            "The most that a refit gives": gains[account].max(),
            **loss.add_prefix("Loss on the "),
        }
    frame = pd.DataFrame(columns)
    return Exhibit(table(frame, 1), alone(frame))


def headline() -> str:
    """Our main result in words, from the survey's numbers and the shipped estimates."""
    change, error = bound().frame.iloc[0]
    results = pd.DataFrame({account: _results(name) for account, name in _SETS.items()})
    control = -results.loc["control: births_by_18"]
    opportunity = -results.loc["opportunity: births_by_18"]
    return (
        f"If every woman had the top quartile's control of fertility, births by 18 would fall by "
        f"{control['default']:.0f}% in our default estimate, and by {control.min():.0f}% to "
        f"{control.max():.0f}% across three accounts of the same data. With no model, the top "
        f"quartile's rate of unintended births would cut them by {-change:.0f}% (standard error "
        f"{error:.0f}). The data do not separate opportunity from taste: equal opportunity would "
        f"cut them by anything from {opportunity.min():.0f}% to {opportunity.max():.0f}%."
    )

"""How firmly the targets pin down `anchored`, and the headlines."""

from functools import cache

import numpy as np
import pandas as pd

from fertmodel.display import table
from fertmodel.models import careers
from fertmodel.replication import certainty
from fertmodel.replication.careers.shared import MAIN, OTHER, childless, solved
from fertmodel.replication.certainty import ranges, stored
from fertmodel.replication.exhibits import Exhibit, builds, printed

_NAMES = [
    "career cost",
    "labour supply's part",
    "part of the gender gap",
    "births, first year",
    "births, long run",
]


def headlines(p: careers.Params) -> pd.Series:
    """The paper's five claims, all in percent."""
    cost = careers.career_cost(p)
    share = 100 * cost["labour_supply"] / cost["total"]
    mothers, childless = (
        careers.solve(q).profiles()["wage"] for q in (p, p.replace(fecundity=0))
    )
    gap = (
        100
        * np.log(childless[40] / mothers[40])
        / printed("careers", "Figure 6")["baseline"]["40"]
    )
    return pd.Series([cost["total"], share, gap, *careers.birth_response(p)], _NAMES)


def printed_headlines() -> pd.Series:
    """The same, as the paper reports them."""
    cost = -printed("careers", "Table 7")["paper"]
    births = printed("careers", "Figure 7")["paper"]
    share = 100 * cost["labour_supply"] / cost["total"]
    gap = 100 * printed("careers", "Text")["paper"]["gap_share_explained"]
    return pd.Series([cost["total"], share, gap, *births], _NAMES)


@builds("Standard errors")
def standard_errors() -> Exhibit:
    """The estimates of `anchored`, each with its standard error."""
    frame = stored("careers", "errors").set_index("name")[["estimate", "se", "flag"]]
    return certainty.standard_errors(frame.fillna({"flag": ""}))


@builds("Sensitivity")
def sensitivity() -> Exhibit:
    """The target that most moves each estimate."""
    frame = stored("careers", "errors").dropna(subset="se").set_index("name")
    return Exhibit(
        table(frame[["leading target", "moves it", "share of its variance"]], 2)
    )


@cache
def _fits() -> pd.DataFrame:
    """Every stored search, under a label that says how it differs from `anchored`."""
    starts, free, refits = (stored("careers", step) for step in (MAIN, OTHER, "refits"))
    starts = starts.set_axis([f"start {n + 1}" for n in starts["start"]])
    free = free.set_axis(
        [f"unrestricted, from the {fit} fit" for fit in free["origin"]]
    )
    fits = pd.concat([starts, refits.set_index("variant"), free])
    return fits[["loss", *_NAMES]].rename_axis("fit")


def _best() -> pd.Series:
    return (
        stored("careers", MAIN)
        .sort_values("loss")
        .iloc[0][["loss", *_NAMES]]
        .astype(float)
    )


@builds("Equally good fits")
def equal_fits() -> Exhibit:
    """Each claim's range over the fits that are about as good as `anchored`, or better."""
    fits = _fits().assign(loss=_fits()["loss"].clip(lower=_best()["loss"]))
    return ranges(_best()[_NAMES], printed_headlines(), fits)


@builds("Every fit")
def every_fit() -> Exhibit:
    """The loss and the five claims at the end of every search."""
    return Exhibit(table(_fits(), 1))


@builds("Part-time work")
def part_time_work() -> Exhibit:
    """What the printed utility of part-time work does, beside an estimate that frees it."""

    def column(name: str) -> dict[str, float]:
        means = childless(name).profiles().loc[40]
        return {
            "utility of part-time work, euros a day": solved(
                name
            ).params.part_time_utility,
            "childless workers in part time at 40, %": 100
            * means["part_time"]
            / means["working"],
            **headlines(solved(name).params)[:3],
        }

    frame = pd.DataFrame({name: column(name) for name in (MAIN, "preferred")})
    paper = {frame.index[0]: careers.Params.load("published").part_time_utility}
    frame.insert(0, "paper", pd.Series({**paper, **printed_headlines()}))
    return Exhibit(table(frame, 1))


@builds("Printed values")
def printed_values() -> Exhibit:
    """The loss and the claims, with each block of Table B11 put back at its printed values."""
    blocks = stored("careers", "printed_values").set_index("variant")[["loss", *_NAMES]]
    return Exhibit(table(blocks.rename_axis("held"), 1))


@builds("Grids")
def grids() -> Exhibit:
    """Whether wages, work and the career cost depend on the grid of human capital."""
    p = careers.Params.load(MAIN)
    found = {}
    for points in (12, 31, 61):
        moments = careers.solve(p, capital_points=points).moments()
        found[f"{points} points"] = {
            "return to experience, routine": moments["log_wage_routine_experience"],
            "daily wage at 30, routine": moments["wage_routine_30"],
            "share in full-time work at 35": moments["full_time_35"],
            "career cost, %": careers.career_cost(p, capital_points=points)["total"],
        }
    content = table(
        pd.DataFrame(found), {"daily wage at 30, routine": 1, "career cost, %": 1}
    )
    return Exhibit(content)

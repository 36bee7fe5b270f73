"""Our versions of the two counterfactuals. The paper's states and races have unprinted inputs."""

from functools import cache

import pandas as pd

from fertmodel.display import plot, table
from fertmodel.models import mobility
from fertmodel.replication.exhibits import Exhibit, Row, alone, beside, builds
from fertmodel.replication.mobility.facts import birth_shares, quoted
from fertmodel.replication.mobility.shared import solved

INVENTED_STATE = {
    "upward_mobility": 38,
    "rank_slope": 0.37,
    "gini": 0.44,
    "unintended_high_school": 0.48,
    "unintended_college": 0.28,
}
# Each figure's measure, and the paper's number for it.
_OF_STATES = {
    "Figure 2.11": ("upward_mobility", "state_upward_sd"),
    "Figure 2.12": ("rank_slope", "state_slope_sd"),
}


@cache
def state(nation: mobility.Params) -> dict[str, mobility.Solution]:
    """The invented state before and after counterfactual 1."""
    before = mobility.calibrate(INVENTED_STATE, nation).params
    both = {"before": before, "after": mobility.lowest_cost(before, nation)}
    return {when: mobility.solve(p, nation=nation) for when, p in both.items()}


@cache
def races(nation: mobility.Params) -> dict[str, mobility.Solution]:
    """White and Black families, and the latter after counterfactual 2."""
    costs = ["cost_poor", "cost_rich"]
    white = mobility.calibrate(
        birth_shares("unintended", "white"), nation, free=costs
    ).params
    upward = mobility.solve(white, nation=nation).moments()["upward_mobility"]
    targets = {
        **birth_shares("unintended", "black"),
        "upward_mobility": upward - quoted("rank_gap"),
    }
    black = mobility.calibrate(targets, nation, free=[*costs, "productivity"]).params
    groups = {
        "white": white,
        "Black": black,
        "Black, same costs": mobility.same_costs(black, white),
    }
    return {group: mobility.solve(p, nation=nation) for group, p in groups.items()}


def _child_ranks(nation: mobility.Params) -> pd.DataFrame:
    return pd.DataFrame(
        {group: s.profiles()["child_rank"] for group, s in races(nation).items()}
    )


def _gaps(gained: float, before: float, after: float) -> pd.Series:
    return pd.Series(
        {
            "ranks gained": gained,
            "long-run gap, before": before,
            "long-run gap, after": after,
            "share of the long-run gap closed": 1 - after / before,
        }
    )


def printed_gaps() -> pd.Series:
    """The paper's results for counterfactual 2."""
    return _gaps(
        *map(quoted, ("ranks_gained", "long_run_gap_before", "long_run_gap_after"))
    )


def racial_gaps(nation: mobility.Params) -> pd.Series:
    """Ours."""
    ranks = _child_ranks(nation)
    white, black, helped = (s.moments()["mean_rank"] for s in races(nation).values())
    return _gaps(
        (ranks["Black, same costs"] - ranks["Black"]).mean(),
        white - black,
        white - helped,
    )


def racial_welfare(nation: mobility.Params) -> pd.Series:
    """What counterfactual 2 is worth to Black parents."""
    _, black, helped = (s.params for s in races(nation).values())
    return mobility.consumption_equivalent(black, helped, nation=nation)


def _nation() -> mobility.Params:
    return solved("preferred").params


@builds("Figure 2.10")
def figure_2_10() -> Exhibit:
    """The cost of family planning by income in an invented state, before and after."""
    costs = {
        when: 100 * s.profiles(0.3)["planning_cost"]
        for when, s in state(_nation()).items()
    }
    return Exhibit(
        plot(pd.DataFrame(costs), x="Parent's rank", y="Cost, % of consumption")
    )


@builds("Figure 2.11", "Figure 2.12")
def state_change(figure: str) -> Exhibit:
    """An invented state's mobility before and after its poor get cheaper planning."""
    measure, number = _OF_STATES[figure]
    found = pd.Series(
        {w: s.moments()[measure] for w, s in state(_nation()).items()}, name=measure
    )
    found["change"] = found["after"] - found["before"]
    theirs = Row("mean gain over states, in standard deviations", quoted(number))
    return Exhibit(
        table(found), [theirs, Row(f"change in {measure}", ours=found["change"])]
    )


def _rank_figure(groups: int, rows: list[Row]) -> Exhibit:
    chart = plot(
        _child_ranks(_nation()).iloc[:, :groups],
        x="Parent's rank",
        y="Child's mean rank",
    )
    return Exhibit(chart, rows)


@builds("Figure 2.13")
def figure_2_13() -> Exhibit:
    """Children's ranks against their parents', by race."""
    white, black, _ = (
        s.moments()["upward_mobility"] for s in races(_nation()).values()
    )
    rows = [Row("gap in ranks", quoted("rank_gap"), white - black)]
    return _rank_figure(2, rows)


@builds("Figure 2.14")
def figure_2_14() -> Exhibit:
    """Counterfactual 2: equal costs of planning."""
    paper = printed_gaps()
    ours = racial_gaps(_nation())
    before = "long-run gap, before"
    after = "long-run gap, after"
    _, black, helped = (s.params for s in races(_nation()).values())
    path = mobility.transition(black, helped, nation=_nation())
    share = (path[1] - path[0]) / (ours[before] - ours[after])
    rows = [
        *beside(paper, ours),
        Row("share of the gain in one generation", ours=share),
    ]
    return _rank_figure(3, rows)


@builds("Welfare")
def welfare() -> Exhibit:
    """What each counterfactual is worth to parents."""
    before, after = (s.params for s in state(_nation()).values())
    frame = pd.DataFrame(
        {
            "invented state": mobility.consumption_equivalent(
                before, after, nation=_nation()
            ),
            "Black families": racial_welfare(_nation()),
        }
    )
    return Exhibit(table(frame, 1), alone(frame.T))

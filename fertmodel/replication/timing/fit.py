"""How the model fits: Tables 7, 9 and A1 to A5, Figures 1 to 6, and the timing of births."""

from functools import cache

import numpy as np
import pandas as pd

from fertmodel.display import plot, table
from fertmodel.models import timing
from fertmodel.models.timing.outcomes import hazards
from fertmodel.models.timing.recipe import PAPER_LOSS, block_of
from fertmodel.models.timing.states import YEARS
from fertmodel.replication.exhibits import (
    Exhibit,
    Row,
    alone,
    beside,
    beside_data,
    builds,
    printed,
)
from fertmodel.replication.timing.shared import (
    BY_AGE,
    EXTENDED,
    GROUPS,
    OURS,
    SETS,
    THEIRS,
    by_group_and_age,
    solved,
)

_GROUPS = GROUPS | {f"q{q}": f"Ability quartile {q}" for q in (1, 2, 3, 4)}
_BLOCKS = {
    "Table A1": ["schooling", "investment"],
    "Table A2": ["fertility"],
    "Table A3": ["marriage"],
    "Table A4": ["work"],
    "Table A5": ["contraception"],
}
_PROFILES = {
    "Figure 4a": ("work", "Share working"),
    "Figure 5": ("married", "Share married"),
    "Figure 6": ("contraception", "Share using contraception"),
}


@cache
def moments() -> pd.DataFrame:
    """The 111 moments in the data, in the paper, and at each shipped set."""
    return timing.paper_moments().assign(
        **{name: solved(name).moments() for name in SETS}
    )


@builds(*_BLOCKS)
def appendix(name: str) -> Exhibit:
    """One appendix table's moments: the data, the paper's model and our sets."""
    part = moments()[moments().index.map(block_of).isin(_BLOCKS[name])]
    rows = beside(part["paper"], part[THEIRS]) + beside_data(part, part[[EXTENDED]])
    return Exhibit(table(part), rows)


@builds("Table 9")
def table_9() -> Exhibit:
    """Dropout, college and investment in a child: the data, the paper's model and ours."""
    paper = printed("timing", "Table 9")["model"]
    part = (
        moments()
        .loc[paper.index]
        .rename(columns={"paper": "paper A1"})
        .rename_axis("name")
    )
    part.insert(1, "paper 9", paper)
    return Exhibit(table(part), beside(paper, part[THEIRS]))


@builds("Table 7")
def table_7() -> Exhibit:
    """The parameters that are set outside the model, as printed and as we load them."""
    paper = printed("timing", "Table 7")["value"]
    params = timing.Params.load(THEIRS)
    frame = params.describe().loc[paper.index, ["value", "meaning"]].rename_axis("name")
    return Exhibit(table(frame), beside(paper, frame["value"]))


@builds("Loss")
def loss() -> Exhibit:
    """The paper's loss, by block of moments."""
    data = moments()["data"]
    blocks = moments().index.map(block_of).rename("block")
    models = moments().drop(columns="data")
    squares = models.apply(
        lambda model: PAPER_LOSS.residuals(model.to_numpy(), data) ** 2
    )
    frame = squares.groupby(blocks, sort=False).sum()
    frame.loc["total"] = total = frame.sum()
    return Exhibit(
        table(frame, 2), [Row(name, total["paper"], total[name]) for name in SETS]
    )


def profiles(prefix: str) -> dict[str, pd.DataFrame]:
    """For each group, its moments of one kind by age: data, paper and our solver."""
    cells = by_group_and_age(moments()[["data", "paper", THEIRS]], prefix)
    return {_GROUPS[group]: cells.loc[group] for group in cells.index.unique("group")}


def _figure(panels: dict[str, pd.DataFrame], y: str) -> Exhibit:
    return Exhibit(plot(panels, x=BY_AGE, y=y))


@builds(*_PROFILES)
def profile_figure(name: str) -> Exhibit:
    """One kind of moment by age: the data, the paper's model and ours."""
    prefix, y = _PROFILES[name]
    return _figure(profiles(prefix), y)


def _hazards() -> dict[str, pd.DataFrame]:
    def hazard(mothers: pd.Series) -> pd.Series:
        births = np.diff(mothers.to_numpy(), prepend=0)
        return hazards(np.tile(births, (4, 1)))["q1"]

    return {
        group: mothers.apply(hazard) for group, mothers in profiles("mother").items()
    }


@builds("Figure 3")
def figure_3() -> Exhibit:
    """The chance of a first birth by age and ability, in the data and the models."""
    return _figure(_hazards(), "Share of childless women who give birth")


@builds("Figure 4b")
def figure_4b() -> Exhibit:
    """Years worked by the period's end by age, in the data, the paper and our reconstruction."""
    panels = {
        group: YEARS * rates.cumsum() for group, rates in profiles("work").items()
    }
    return _figure(panels, "Years worked by the period's end")


@builds("Hazards")
def hazard_table() -> Exhibit:
    """The numbers behind Figure 3, by quartile and age."""
    frame = pd.concat(_hazards(), names=["quartile"])
    return Exhibit(table(frame), beside(frame["paper"], frame[THEIRS]))


@builds("Birth timing")
def birth_timing() -> Exhibit:
    """Age at first birth and unintended births."""
    kept = ["age_at_first_birth", "ever_mother", "unintended_share"]
    frame = pd.concat(
        {name: solved(name).outcomes().loc[kept] for name in (OURS, *SETS)},
        names=["set"],
    )
    ours = solved(OURS).outcomes()
    gap = ours["q4"]["age_at_first_birth"] - ours["q1"]["age_at_first_birth"]
    data = printed("timing", "Abstract")["data"]["age gap"]
    rows = [Row("age at first birth, q4 less q1", ours=gap, data=data)]
    rows += alone(ours.loc[["age_at_first_birth", "unintended_share"]])
    return Exhibit(table(frame, 2), rows)


@builds("Table 10 correlations")
def correlations() -> Exhibit:
    """Correlations of ability with a first birth."""
    paper = printed("timing", "Table 10 correlations")
    frame = pd.DataFrame(
        {"data": paper["data"], "paper": paper["+ ability"]}
    ).rename_axis("ages")
    frame = frame.assign(**{name: solved(name).ability_correlations() for name in SETS})
    return Exhibit(table(frame, 2), beside(frame["paper"], frame[THEIRS], "ages {}"))

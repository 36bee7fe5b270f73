"""How our default fits the targets that it was estimated on."""

import pandas as pd

from fertmodel.display import plot, table
from fertmodel.models.timing.moments import EXPERIMENT
from fertmodel.models.timing.recipe import block_of
from fertmodel.replication.exhibits import Exhibit, alone, beside_data, builds
from fertmodel.replication.timing.searches import at
from fertmodel.replication.timing.shared import BY_AGE, OURS, by_group_and_age

_PROFILES = {
    "Has a child": ("mother", ["q1", "q2", "q3", "q4"]),
    "Has married": ("married", ["dropout", "hs", "college"]),
    "Works": ("work", ["dropout", "hs", "college"]),
    "Uses contraception": ("contraception", ["dropout", "hs", "college"]),
}


def _fit() -> pd.DataFrame:
    return at(OURS).fit.rename(columns={"model": "ours"})


@builds("Fit by ability")
def schooling() -> Exhibit:
    """The fit of our default, by ability."""
    kinds = {
        "dropout": "Drops out",
        "attend": "Attends college",
        "degree": "Has a degree",
    }
    names = {
        title: [f"{kind}_q{q}" for q in (1, 2, 3, 4)] for kind, title in kinds.items()
    }
    names["Birth by 18"] = [f"mother_q{q}_14" for q in (1, 2, 3, 4)]
    panels = {
        title: _fit().loc[each, ["data", "ours"]].set_axis(pd.RangeIndex(1, 5))
        for title, each in names.items()
    }
    chart = plot(panels, x="Ability quartile", y="Share of women")
    cells = _fit().loc[[name for each in names.values() for name in each]]
    return Exhibit(chart, beside_data(cells, cells["ours"]))


@builds("Fit by age")
def life_cycle() -> Exhibit:
    """The fit of our default, by age."""
    panels = {}
    for title, (kind, groups) in _PROFILES.items():
        cells = by_group_and_age(_fit()[["data", "ours"]], kind).loc[groups]
        panels[title] = cells.unstack("group").reindex(columns=groups, level=1)
    return Exhibit(plot(panels, x=BY_AGE, y="Share of women"))


@builds("Fit by block")
def by_block() -> Exhibit:
    """The fit of our default, by block."""
    shares = _fit().drop(EXPERIMENT)
    gaps = (shares["ours"] - shares["data"]).abs()

    def summary(names: pd.Index) -> dict[str, float]:
        gap = gaps[names]
        loss = (shares["residual"][names] ** 2).sum()
        return {
            "targets": len(gap),
            "mean gap": gap.mean(),
            "largest gap": gap.max(),
            "loss": loss,
        }

    blocks = {**gaps.index.groupby(gaps.index.map(block_of)), "all": gaps.index}
    frame = pd.DataFrame({block: summary(names) for block, names in blocks.items()}).T
    rows = alone(frame["mean gap"], "mean gap, {}")
    return Exhibit(table(frame.rename_axis("block"), {"targets": 0, "loss": 1}), rows)

"""How `preferred` fits the targets that it was estimated on."""

import pandas as pd

from fertmodel.display import plot, table
from fertmodel.models.timing.workings import EXPERIMENT, block_of
from fertmodel.replication.exhibits import Exhibit, Exhibits, alone, beside
from fertmodel.replication.timing.searches import at
from fertmodel.replication.timing.shared import OURS

_PROFILES = {
    "Has a child": ("mother", ["q1", "q2", "q3", "q4"]),
    "Has married": ("married", ["dropout", "hs", "college"]),
    "Works": ("work", ["dropout", "hs", "college"]),
    "Uses contraception": ("contraception", ["dropout", "hs", "college"]),
}


def _fit() -> pd.DataFrame:
    return at(OURS).fit.rename(columns={"model": "ours"})


def schooling() -> Exhibit:
    kinds = {"dropout": "Drops out", "attend": "Attends college", "degree": "Has a degree"}
    names = {title: [f"{kind}_q{q}" for q in (1, 2, 3, 4)] for kind, title in kinds.items()}
    names["Birth by 18"] = [f"mother_q{q}_14" for q in (1, 2, 3, 4)]
    panels = {
        title: _fit().loc[each, ["data", "ours"]].set_axis(pd.RangeIndex(1, 5))
        for title, each in names.items()
    }
    chart = plot(
        panels, x="Ability quartile", y="Share of women",
        alt="Schooling and teenage births by quartile, in the survey and the model",
    )  # fmt: skip
    cells = _fit().loc[[name for each in names.values() for name in each]]
    rows = beside(cells["data"], cells["ours"])
    return Exhibit("The fit of preferred, by ability", chart, rows, "Data: our NLSY79 sample.")


def life_cycle() -> Exhibit:
    panels = {}
    for title, (kind, groups) in _PROFILES.items():
        cells = _fit().filter(regex=rf"^{kind}_({'|'.join(groups)})_\d+$", axis=0)
        parts = [name.split("_")[1:] for name in cells.index]
        index = pd.MultiIndex.from_tuples([(group, int(age)) for group, age in parts])
        panels[title] = (
            cells[["data", "ours"]].set_axis(index).unstack(0).reindex(columns=groups, level=1)
        )
    chart = plot(
        panels, x="Age at the start of the period", y="Share of women",
        alt="Motherhood, marriage, work and contraception by age, in the survey and the model",
    )  # fmt: skip
    note = "Data: our NLSY79 sample, and for contraception the paper's Table A5."
    return Exhibit("The fit of preferred, by age", chart, note=note)


def by_block() -> Exhibit:
    shares = _fit().drop(EXPERIMENT)
    gaps = (shares["ours"] - shares["data"]).abs()

    def summary(names: pd.Index) -> dict[str, float]:
        gap, loss = gaps[names], (shares["residual"][names] ** 2).sum()
        return {"targets": len(gap), "mean gap": gap.mean(), "largest gap": gap.max(), "loss": loss}

    blocks = {**gaps.index.groupby(gaps.index.map(block_of)), "all": gaps.index}
    frame = pd.DataFrame({block: summary(names) for block, names in blocks.items()}).T
    rows = alone(frame["mean gap"], "mean gap, {}")
    content = table(frame.rename_axis("block"), {"targets": 0, "loss": 1})
    return Exhibit("The fit of preferred, by block", content, rows, "All targets here are shares.")


EXHIBITS: Exhibits = {
    "Fit by ability": schooling,
    "Fit by age": life_cycle,
    "Fit by block": by_block,
}

"""The paper's facts, from the survey aggregates: Tables 1 to 6, 12, and the data of 10 and A1-5."""

from functools import cache

import numpy as np
import pandas as pd

from fertmodel import survey
from fertmodel.display import plot, table
from fertmodel.replication.exhibits import Exhibit, Row, alone, beside, builds
from fertmodel.replication.timing.shared import BY_AGE, GROUPS, by_group_and_age
from fertmodel.survey.sample import MOST_EARNINGS
from fertmodel.survey.tables import paper_targets, printed

_EARNINGS = (
    f"NLSY79 earnings are as reported, with amounts over ${MOST_EARNINGS:,} taken as unknown. "
    "Our NLSY79 files have no hours."
)

_CORRECTED = {
    "Corrected marriage": ("A3", "Share who have married"),
    "Corrected employment": ("A4", "Share employed"),
}
_facts = cache(survey.load)


def _stacked(cells: pd.DataFrame) -> pd.DataFrame:
    """The paper's layout, with a line under each row for each column of `cells`."""
    rows, columns = (cells.index.unique(level) for level in ("row", "column"))
    wide = (
        cells.stack(future_stack=True)
        .unstack("column")[columns]
        .reindex(rows, level="row")
    )
    return wide.dropna(how="all").rename_axis(index=[None, None], columns=None)


@builds(*(f"Table {number}" for number in range(1, 7)))
def descriptive(name: str) -> Exhibit:
    """One of the paper's descriptive tables, built from the survey beside the printed one."""
    cells = _facts().table(name)
    shown = cells[["ours", "se", "paper"]]
    if husbands := name == "Table 5":
        later = _facts("nlsy97").table(name)[["ours", "se"]]
        later = later.rename(columns={"ours": "ours, NLSY97"})
        shown = pd.concat([cells["paper"].rename("paper, NLSY79"), later], axis=1)
    frame = _stacked(shown)
    money = {row: 0 for row, _ in frame.index if husbands or row.startswith("earnings")}
    rows = beside(cells["paper"], cells["ours"])
    return Exhibit(table(frame, money), rows, _EARNINGS * (name == "Table 6"))


@builds(*(f"Table A{number} data" for number in range(1, 5)))
def targets(name: str) -> Exhibit:
    """The data of one appendix table, built from the survey beside the printed ones."""
    cells = _facts().table(name.removesuffix(" data"))[["ours", "se", "paper"]]
    return Exhibit(
        table(cells), beside(cells["paper"], cells["ours"]), _EARNINGS * ("A4" in name)
    )


@builds("Table A5 data")
def contraception() -> Exhibit:
    """The printed shares who use contraception, which our files cannot give."""
    paper = paper_targets().filter(like="contraception").rename("paper")
    return Exhibit(
        table(paper), [Row(str(name), value) for name, value in paper.items()]
    )


@builds("Table 10 data")
def correlations() -> Exhibit:
    """Correlations of ability with a first birth, by age."""
    cells = (
        _facts()
        .table("10")[["ours", "se", "paper"]]
        .droplevel("column")
        .rename_axis("ages")
    )
    return Exhibit(table(cells), beside(cells["paper"], cells["ours"], "ages {}"))


@builds("Table 12")
def table_12() -> Exhibit:
    """The moments that are compared across cohorts."""
    parts = {
        c: _facts(c).table("12")[["ours", "se", "paper"]] for c in ("NLSY79", "NLSY97")
    }
    before, after = parts.values()
    parts["change"] = pd.DataFrame(
        {
            "ours": after["ours"] - before["ours"],
            "se": np.hypot(after["se"], before["se"]),  # the samples are independent
            "paper": printed("12", "change").droplevel("column"),
        }
    ).loc[before.index]
    rows = [
        r for n, c in parts.items() for r in beside(c["paper"], c["ours"].to_frame(n))
    ]
    return Exhibit(table(pd.concat(parts, axis=1)), rows)


@builds("Sample")
def sample_size() -> Exhibit:
    """The number of women in our sample and in the paper's."""
    paper = printed("sample", "NLSY79").item()
    ours = _facts().about["women"]
    return Exhibit(None, [Row("women", paper, ours)])


@builds("Women's earnings")
def regressions() -> Exhibit:
    """Appendix B.2 and B.4. The paper prints no coefficient."""
    fits = {c: _facts(c).regression() for c in ("NLSY79", "NLSY97")}
    frame = pd.concat(fits, axis=1).filter(regex="^(?!year)", axis=0)
    rows = alone(frame.xs("coefficient", axis=1, level=1).filter(like="slope", axis=0))
    return Exhibit(table(frame, 1), rows, _EARNINGS)


@builds("Husbands' earnings")
def husbands() -> Exhibit:
    """Appendix B.3, on the one cohort for which we have husbands."""
    frame = _facts("NLSY97").regression("husbands").filter(regex="^(?!year)", axis=0)
    rows = alone(frame["coefficient"].filter(like="married_first"), "{}, NLSY97")
    return Exhibit(table(frame, 1), rows)


@builds(*_CORRECTED)
def corrections(exhibit: str) -> Exhibit:
    """A profile by age: as printed, under the rule that matches, and corrected."""
    name, y = _CORRECTED[exhibit]
    same, corrected = (_facts().table(each) for each in (name, f"{name} corrected"))
    frame = pd.DataFrame(
        {
            "paper": same["paper"],
            "ours, matching rule": same["ours"],
            "ours, corrected": corrected["ours"],
        }
    )
    rows = [
        Row(
            moment,
            ours=value,
            note=f"The paper's target is {same['paper'][moment]:.3f}",
        )
        for moment, value in corrected["ours"].dropna().items()
    ]
    cells = by_group_and_age(frame, "(married|work)")
    chart = plot(
        {label: cells.loc[group] for group, label in GROUPS.items()}, x=BY_AGE, y=y
    )
    return Exhibit(chart, rows, _EARNINGS * (name == "A4"))

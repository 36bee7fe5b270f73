"""The paper's facts, from the survey aggregates: Tables 1 to 6, 12, and the data of 10 and A1-5."""

from functools import cache, partial

import numpy as np
import pandas as pd

from fertmodel import survey
from fertmodel.display import plot, table
from fertmodel.replication.exhibits import Exhibit, Exhibits, Row, alone, beside
from fertmodel.survey.sample import EDUCATIONS, MOST_EARNINGS
from fertmodel.survey.tables import TABLES, paper_targets, printed

_LEGEND = "Ours are from the survey, with bootstrap standard errors in brackets."
_EARNINGS = (
    f"NLSY79 earnings are as reported, with amounts over ${MOST_EARNINGS:,} taken as unknown. "
    "Our NLSY79 files have no hours."
)
_GROUPS = dict(zip(EDUCATIONS, ("Dropouts", "High school", "College"), strict=True))

_facts = cache(survey.load)


def _stacked(cells: pd.DataFrame) -> pd.DataFrame:
    """The paper's layout, with a line under each row for each column of `cells`."""
    rows, columns = (cells.index.unique(level) for level in ("row", "column"))
    wide = cells.stack(future_stack=True).unstack("column")[columns].reindex(rows, level="row")
    return wide.dropna(how="all").rename_axis(index=[None, None], columns=None)


def _descriptive(name: str, note: str = "") -> Exhibit:
    cells = _facts().table(name)
    rows = beside(cells["paper"], cells["ours"])
    shown_ = cells[["ours", "se", "paper"]]
    if name == "5":
        later = (
            _facts("nlsy97").table(name)[["ours", "se"]].rename(columns={"ours": "ours, NLSY97"})
        )
        shown_ = pd.concat([cells["paper"].rename("paper, NLSY79"), later], axis=1)
    frame = _stacked(shown_)
    money = {row: 0 for row, _ in frame.index if name == "5" or row.startswith("earnings")}
    title = f"Table {name}. {TABLES[name][0]}"
    return Exhibit(title, table(frame, money), rows, f"{_LEGEND} {note}".strip())


def _targets(name: str) -> Exhibit:
    cells = _facts().table(name)[["ours", "se", "paper"]]
    rows = beside(cells["paper"], cells["ours"])
    note = f"{_LEGEND} {_EARNINGS if name == 'A4' else ''}".strip()
    return Exhibit(f"Table {name}, data. {TABLES[name][0]}", table(cells), rows, note)


def contraception() -> Exhibit:
    paper = paper_targets().filter(like="contraception").rename("paper")
    rows = [Row(str(name), value) for name, value in paper.items()]
    note = "As printed. Our files cannot give these, so every set of targets takes the paper's."
    return Exhibit("Table A5, data. Share using contraception", table(paper), rows, note)


def correlations() -> Exhibit:
    cells = _facts().table("10")[["ours", "se", "paper"]].droplevel("column").rename_axis("ages")
    rows = beside(cells["paper"], cells["ours"], "ages {}")
    note = f"We correlate the quartile with a birth, among women still childless. {_LEGEND}"
    return Exhibit(f"Table 10, data. {TABLES['10'][0]}", table(cells), rows, note)


def table_12() -> Exhibit:
    parts = {c: _facts(c).table("12")[["ours", "se", "paper"]] for c in ("NLSY79", "NLSY97")}
    before, after = parts.values()
    parts["change"] = pd.DataFrame({
        "ours": after["ours"] - before["ours"],
        "se": np.hypot(after["se"], before["se"]),  # the samples are independent
        "paper": printed("12", "change").droplevel("column"),
    }).loc[before.index]  # fmt: skip
    rows = [r for n, c in parts.items() for r in beside(c["paper"], c["ours"].to_frame(n))]
    return Exhibit(f"Table 12. {TABLES['12'][0]}", table(pd.concat(parts, axis=1)), rows, _LEGEND)


def sample_size() -> Exhibit:
    paper, ours = printed("sample", "NLSY79").item(), _facts().about["women"]
    return Exhibit("The sample", None, [Row("women", paper, ours)])


def regressions() -> Exhibit:
    """Appendix B.2 and B.4. The paper prints no coefficient."""
    fits = {c: _facts(c).regression() for c in ("NLSY79", "NLSY97")}
    frame = pd.concat(fits, axis=1).filter(regex="^(?!year)", axis=0)
    rows = alone(frame.xs("coefficient", axis=1, level=1).filter(like="slope", axis=0))
    note = (
        "2016 dollars a year, with year effects centred at zero and errors clustered by woman. "
        f"NLSY97 takes NLSY79's age terms. {_EARNINGS}"
    )
    return Exhibit("Women's earnings (Appendix B.2 and B.4)", table(frame, 1), rows, note)


def husbands() -> Exhibit:
    """Appendix B.3, on the one cohort for which we have husbands."""
    frame = _facts("NLSY97").regression("husbands").filter(regex="^(?!year)", axis=0)
    rows = alone(frame["coefficient"].filter(like="married_first"), "{}, NLSY97")
    note = (
        "NLSY97, in 2016 dollars a year, with errors clustered by woman. The age terms are this "
        "cohort's own, as we lack the NLSY79 ones that Appendix B.4 imposes."
    )
    return Exhibit("Husbands' earnings (Appendix B.3)", table(frame, 1), rows, note)


def _corrected(name: str, y: str, title: str, note: str) -> Exhibit:
    same, corrected = (_facts().table(each) for each in (name, f"{name} corrected"))
    frame = pd.DataFrame({
        "paper": same["paper"], "ours, matching rule": same["ours"],
        "ours, corrected": corrected["ours"],
    })  # fmt: skip
    rows = [
        Row(moment, ours=value, note=f"The paper's target is {same['paper'][moment]:.3f}")
        for moment, value in corrected["ours"].dropna().items()
    ]
    panels = {}
    for education, label in _GROUPS.items():
        part = frame.filter(like=f"_{education}_", axis=0)
        panels[label] = part.rename(index=lambda moment: int(moment.rpartition("_")[2]))
    alt = f"{y} by age and education: as printed, under the rule that matches, and corrected"
    chart = plot(panels, x="Age at the start of the period", y=y, alt=alt)
    return Exhibit(title, chart, rows, note)


EXHIBITS: Exhibits = {
    "Sample": sample_size,
    "Table 1": partial(_descriptive, "1", "A first birth is among women still childless."),
    "Table 2": partial(_descriptive, "2"),
    "Table 3": partial(_descriptive, "3"),
    "Table 4": partial(_descriptive, "4", "Single: not married six months before the birth."),
    "Table 5": partial(_descriptive, "5", "Ours is a younger cohort, with no test of his hours."),
    "Table 6": partial(_descriptive, "6", _EARNINGS),
    "Table 10 data": correlations,
    "Table 12": table_12,
    **{f"Table {name} data": partial(_targets, name) for name in ("A1", "A2", "A3", "A4")},
    "Table A5 data": contraception,
    "Women's earnings": regressions,
    "Husbands' earnings": husbands,
    "Corrected marriage": partial(
        _corrected,
        "A3",
        "Share who have married",
        "Marriage, with and without the women who never marry",
        "The rule that matches the paper covers women who ever marry; the corrected one, all who "
        "are still in the survey.",
    ),
    "Corrected employment": partial(
        _corrected,
        "A4",
        "Share employed",
        "Employment, with and without the years that have no report",
        "The rule that comes closest to the paper counts a year without a report as not employed, "
        "until the survey drops her subsample. The corrected one interpolates between her "
        f"reports, and leaves her out after the last. {_EARNINGS}",
    ),
}

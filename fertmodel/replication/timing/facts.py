"""The paper's facts, from the survey aggregates: Tables 1 to 6, 12, and the data of A1 to A4."""

from functools import cache, partial

import numpy as np
import pandas as pd

from fertmodel import survey
from fertmodel.display import plot, table
from fertmodel.replication.exhibits import (
    Exhibit,
    Exhibits,
    Row,
    compared,
    shown,
    targeted,
    unavailable,
)
from fertmodel.survey.sample import EDUCATIONS
from fertmodel.survey.tables import TABLES, printed

SHARE_TOLERANCE = 0.03
RELATIVE_TOLERANCE, SPREAD_TOLERANCE = 0.05, 0.10  # for amounts, and for standard deviations
GROWTH_TOLERANCE, ANNUAL_GROWTH_TOLERANCE = 0.05, 0.005

_LEGEND = "ours: from the survey. se: its bootstrap standard error. paper: as printed."
_IMPUTED = "Our NLSY79 earnings are imputed from hourly pay and weeks."
_SAMPLE = "The paper's sample is smaller than ours, by a rule that it does not state"
_NO_CONTRACEPTION = "Our files have no contraception items"
_GROUPS = dict(zip(EDUCATIONS, ("Dropouts", "High school", "College"), strict=True))

# By the start of a row's name: why it may differ. The first match counts.
_CAUSES = {
    "single mother": "The paper dates marriages from histories that our files lack",
    "other women": (
        "The paper describes these as women married at their first pregnancy, which would make the "
        "share 100%. We take all who are not single mothers"
    ),
    "years out": (
        "The paper's numbers are close to the share of those five years in work, not to the years "
        "out of it"
    ),
    "log change": f"The paper does not say which gaps it counts. {_IMPUTED}",
    "experience": f"{_IMPUTED} With no test of hours, we also count part-time years",
    "earnings": _IMPUTED,
    "log growth": _IMPUTED,
    "annual": f"{_IMPUTED} That misses changes in hours",
    "work": f"{_IMPUTED} They have no test of hours, and end in 2017",
    "married": "The paper dates marriages from histories that our files lack",
    "mother_q": "The paper's Table 1, which we match, has fewer mothers than its Table A2",
    "": _SAMPLE,
}
_NLSY97_CAUSES = {
    "married": "We date a marriage by the interview that first reports it, which is late",
    "work": "The paper does not give its ages or its last round for this cohort",
    "mother": "The paper does not give its sample or its ages for this cohort",
    "": "Appendix A.5's rules give the paper's NLSY79 numbers but not these; the cause is unknown",
}
_INFERRED = {
    "mother": "A first birth by the age plus 4, inferred by fit",
    "married_": "Married by the age plus 1, among women who ever marry, inferred by fit",
    "work": "Women who left the survey count as not working, inferred by fit",
}

_facts = cache(survey.load)


def _lookup(texts: dict[str, str], name: str) -> str:
    return next((text for start, text in texts.items() if name.startswith(start)), "")


def _tolerance(name: str, paper: float) -> float:
    if "(sd)" in name:
        return SPREAD_TOLERANCE * paper
    if name.startswith(("age", "children", "earnings", "experience", "years", "mother_ratio")):
        return RELATIVE_TOLERANCE * paper
    if name.startswith("annual"):
        return ANNUAL_GROWTH_TOLERANCE
    return GROWTH_TOLERANCE if name.startswith("log") else SHARE_TOLERANCE


def _judged(item: str, paper: float, ours: float, causes: dict[str, str] = _CAUSES) -> Row:
    if np.isnan(ours):
        missing = {
            "contraception": _NO_CONTRACEPTION,
            "invest": "The paper takes this from another study",
            "work": "Our files end before any woman is 62",
            "": "Our files have no panel of NLSY79 husbands' earnings",
        }
        return unavailable(item, _lookup(missing, item), paper)
    if item.startswith("married at conception"):
        return targeted(item, paper, ours, "Six months before the birth, chosen to fit this row")
    note = _lookup(_INFERRED, item) if "_" in item else ""
    return compared(item, paper, ours, _tolerance(item, paper), note, cause=_lookup(causes, item))


def _stacked(cells: pd.DataFrame) -> pd.DataFrame:
    """The paper's layout, with a line under each row for each column of `cells`."""
    rows, columns = (cells.index.unique(level) for level in ("row", "column"))
    wide = cells.stack().unstack("column")[columns].reindex(rows, level="row")
    return wide.dropna(how="all").rename_axis(index=[None, None], columns=None)


def _descriptive(name: str, note: str = "") -> Exhibit:
    cells = _facts().table(name)
    rows = [_judged(", ".join(c.Index), c.paper, c.ours) for c in cells.itertuples()]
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
    rows = [_judged(c.Index, c.paper, c.ours) for c in cells.itertuples()]
    note = f"{_LEGEND} {_IMPUTED if name == 'A4' else ''}".strip()
    return Exhibit(f"Table {name}, data. {TABLES[name][0]}", table(cells), rows, note)


def table_12() -> Exhibit:
    cohorts = {c: _facts(c).table("12")[["ours", "se", "paper"]] for c in ("NLSY79", "NLSY97")}
    rows = [
        _judged(f"{c.Index}, {cohort}", c.paper, c.ours, causes)
        for (cohort, cells), causes in zip(cohorts.items(), (_CAUSES, _NLSY97_CAUSES), strict=True)
        for c in cells.itertuples()
    ]
    frame = pd.concat(cohorts, axis=1)
    return Exhibit(f"Table 12. {TABLES['12'][0]}", table(frame), rows, _LEGEND)


def sample_size() -> Exhibit:
    paper, ours = printed("sample", "NLSY79").item(), _facts().about["women"]
    row = compared("women", paper, ours, 0, "NLSY79 women with a valid AFQT", cause=_SAMPLE)
    return Exhibit("The sample", None, [row])


def regressions() -> Exhibit:
    """Appendix B.2 and B.4. The paper prints no coefficient."""
    fits = {c: _facts(c).regression() for c in ("NLSY79", "NLSY97")}
    frame = pd.concat(fits, axis=1).filter(regex="^(?!year)", axis=0)
    rows = [
        shown(
            f"{term}, {cohort}", "Dollars a year per year of experience", fit["coefficient"][term]
        )
        for cohort, fit in fits.items()
        for term in fit.filter(like="slope", axis=0).index
    ]
    note = (
        "2016 dollars a year, with year effects centred at zero and errors clustered by woman. "
        f"NLSY97 takes NLSY79's age terms. {_IMPUTED}"
    )
    return Exhibit("Women's earnings (Appendix B.2 and B.4)", table(frame, 1), rows, note)


def husbands() -> Exhibit:
    """Appendix B.3, on the one cohort for which we have husbands."""
    frame = _facts("NLSY97").regression("husbands").filter(regex="^(?!year)", axis=0)
    rows = [unavailable("NLSY79", "Our files have no panel of NLSY79 husbands' earnings")]
    rows += [
        shown(f"{term}, NLSY97", "Dollars a year, against a birth before marriage", value)
        for term, value in frame["coefficient"].filter(like="married_first").items()
    ]
    note = (
        "NLSY97, in 2016 dollars a year, with errors clustered by woman. The age terms are this "
        "cohort's own, as we lack the NLSY79 ones that Appendix B.4 imposes."
    )
    return Exhibit("Husbands' earnings (Appendix B.3)", table(frame, 1), rows, note)


def _corrected(name: str, y: str, title: str, note: str) -> Exhibit:
    same, corrected = (_facts().table(each) for each in (name, f"{name} corrected"))
    frame = pd.DataFrame({
        "paper": same["paper"], "ours, its convention": same["ours"],
        "ours, corrected": corrected["ours"],
    })  # fmt: skip
    rows = [
        shown(str(moment), f"Corrected. The paper's target is {same['paper'][moment]:.3f}", value)
        for moment, value in corrected["ours"].dropna().items()
    ]
    panels = {}
    for education, label in _GROUPS.items():
        part = frame.filter(like=f"_{education}_", axis=0)
        panels[label] = part.rename(index=lambda moment: int(moment.rpartition("_")[2]))
    alt = f"{y} by age and education: as printed, under the paper's convention, and corrected"
    chart = plot(panels, x="Age at the start of the period", y=y, alt=alt)
    return Exhibit(title, chart, rows, note)


EXHIBITS: Exhibits = {
    "Sample": sample_size,
    "Table 1": partial(_descriptive, "1", "A first birth is among women still childless."),
    "Table 2": partial(_descriptive, "2"),
    "Table 3": partial(_descriptive, "3"),
    "Table 4": partial(_descriptive, "4", "Single: not married six months before the birth."),
    "Table 5": partial(_descriptive, "5", "Ours is a younger cohort, with no test of his hours."),
    "Table 6": partial(_descriptive, "6", _IMPUTED),
    "Table 12": table_12,
    **{f"Table {name} data": partial(_targets, name) for name in ("A1", "A2", "A3", "A4")},
    "Women's earnings": regressions,
    "Husbands' earnings": husbands,
    "Corrected marriage": partial(
        _corrected,
        "A3",
        "Share who have married",
        "Marriage, with and without the women who never marry",
        "The paper's convention covers women who ever marry; the corrected one, all who are "
        "still in the survey.",
    ),
    "Corrected employment": partial(
        _corrected,
        "A4",
        "Share employed",
        "Employment, with and without the women who left the survey",
        "The paper's convention counts those who left as not working; the corrected one leaves "
        f"them out. {_IMPUTED}",
    ),
}

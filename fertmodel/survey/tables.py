"""The paper's descriptive tables and targets, as ratios of the cells' sums.

The paper does not state every convention. Those marked "inferred" are the ones that bring its
numbers closest.
"""

from collections.abc import Callable, Collection, Iterator
from functools import cache, partial

import numpy as np
import pandas as pd

from fertmodel._errors import one_of
from fertmodel._files import DATA
from fertmodel.survey.measures import NO_BIRTH
from fertmodel.survey.sample import EDUCATIONS
from fertmodel.survey.sums import Statistic, Sums

QUARTILES = ("q1", "q2", "q3", "q4")
BIRTH_AGES = {"14-17": range(14, 18), "18-21": range(18, 22), "22-29": range(22, 30)}
# Inferred: the row for age A counts events up to age A plus these.
MOTHER_BY = 4
MARRIED_BY = 1
# The paper's panel needs NLSY79's subsamples. Without them, everyone who left stays in.
_EMPLOYMENT = {
    "paper": ("employed_in_panel", "employed_with_leavers"),
    "corrected": ("employed",),
}
_MARRIAGE = {"paper": "married_if_ever", "corrected": "married"}

Cells = Iterator[tuple[str, str, Statistic]]  # row, column, statistic


def _described(
    sums: Sums, row: str, measure: str, at: Collection[int] | None = None
) -> Cells:
    """A mean and a standard deviation for each quartile."""
    for label, statistic in ((row, sums.mean), (f"{row} (sd)", sums.spread)):
        yield from ((label, q, statistic(measure, q, at=at)) for q in QUARTILES)


def _first_births(sums: Sums) -> Cells:
    for label, ages in BIRTH_AGES.items():
        for q in QUARTILES:
            childless = sums.rows(
                "first_birth_age", q, at=range(ages.start, NO_BIRTH + 1)
            )
            hazard = sums.share(sums.rows("first_birth_age", q, at=ages), childless)
            yield f"first birth at {label}", q, hazard
    yield from _described(
        sums, "age at first birth", "first_birth_age", range(NO_BIRTH)
    )
    yield from _described(sums, "married at conception", "married_at_conception")
    yield from _described(sums, "mother by 40", "mother", [40])
    yield from _described(sums, "children", "children")


def _education(sums: Sums) -> Cells:
    rows = {
        "dropout": "dropout",
        "high school": "hs",
        "attended college": "",
        "college": "college",
    }
    for row, education in rows.items():
        for q in (*QUARTILES, "all"):
            if education:
                yield (
                    row,
                    q,
                    sums.share(
                        sums.rows("women", q, education),
                        sums.rows("women", q, "schooled"),
                    ),
                )
            else:
                yield row, q, sums.mean("attended", q)


def _births_by_education(sums: Sums) -> Cells:
    for label, ages in BIRTH_AGES.items():
        for education in EDUCATIONS:
            share = sums.share(
                sums.rows("first_birth_age", education, at=ages),
                sums.rows("first_birth_age", education),
            )
            yield f"first birth at {label}", education, share


def _ever_married(sums: Sums) -> Cells:
    for label, ages in BIRTH_AGES.items():
        for education in EDUCATIONS:
            yield (
                f"single mother at {label}",
                education,
                sums.mean("single_mother_marries", education, at=ages),
            )
    yield from (
        ("other women", education, sums.mean("other_marries", education))
        for education in EDUCATIONS
    )


def _husbands(sums: Sums) -> Cells:
    for label, ages in BIRTH_AGES.items():
        for who in ("single", "married"):
            for education in EDUCATIONS:
                yield (
                    f"{who} mother at {label}",
                    education,
                    sums.mean(f"{who}_mother_husband", education, at=ages),
                )


def _careers(sums: Sums) -> Cells:
    for age in (20, 25, 30, 40):
        yield from _described(sums, f"earnings at {age}", "earnings", [age])
    for years in (5, 10, 15):
        yield from _described(sums, f"log growth over {years} years", "growth", [years])
    experience = sums.first_of("experience_reported", "experience")
    for age in (25, 30, 40):
        yield from _described(sums, f"experience at {age}", experience, [age])
    yield from _described(sums, "annual log growth", "annual_growth")
    for years in (1, 3, 5):
        yield from _described(
            sums, f"log change over a {years}-year gap", "gap_growth", [years]
        )
    yield from _described(sums, "years out after a first birth", "years_out")


def _correlations(sums: Sums) -> Cells:
    """The quartile's correlation with a first birth, among women childless at the first age."""
    quartile = np.arange(1, 5)[:, None]

    def women(ages: range) -> np.ndarray:
        cells = (sums.rows("first_birth_age", q, at=ages) for q in QUARTILES)
        return np.array([sums.weight[rows].sum(axis=0) for rows in cells])

    for label, ages in (BIRTH_AGES | {"14-29": range(14, 30)}).items():
        later = range(ages.start, NO_BIRTH + 1)
        at_risk = women(later)
        with np.errstate(invalid="ignore", divide="ignore"):
            share = at_risk / at_risk.sum(axis=0)
            mothers = women(ages) / at_risk.sum(axis=0)
            above = quartile - (quartile * share).sum(axis=0)
            hazard = mothers.sum(axis=0)
            variances = (above**2 * share).sum(axis=0) * hazard * (1 - hazard)
            found = (above * mothers).sum(axis=0) / np.sqrt(variances)
        count = sum(sums.mean("first_birth_age", q, at=later).n for q in QUARTILES)
        yield label, "all", Statistic(np.where(variances > 1e-12, found, np.nan), count)


def _schooling_moments(sums: Sums) -> Cells:
    """A birth "at 14" is one before 18, and one "at 18" is at 18 to 21: the bins of A.2."""
    teens = {"no_birth": range(18, NO_BIRTH + 1), "birth": range(18)}
    for name, ages in teens.items():
        dropouts, all_ = (
            sums.rows("first_birth_age", education, at=ages)
            for education in ("dropout", "schooled")
        )
        yield f"dropout_{name}", "", sums.share(dropouts, all_)
    yield from (
        (f"attend_{name}", "", sums.mean("attended", at=ages))
        for name, ages in teens.items()
    )
    yield from ((f"attend_{q}", "", sums.mean("attended", q)) for q in QUARTILES)
    yield (
        "graduate_no_birth",
        "",
        sums.mean("graduated", at=[*range(18), *range(22, NO_BIRTH + 1)]),
    )
    yield "graduate_birth", "", sums.mean("graduated", at=BIRTH_AGES["18-21"])


def _motherhood(sums: Sums) -> Cells:
    for q in QUARTILES:
        for age in range(14, 39, 4):
            yield f"mother_{q}_{age}", "", sums.mean("mother", q, at=[age + MOTHER_BY])


def _marriage(sums: Sums, way: str) -> Cells:
    for education, first in zip(EDUCATIONS, (18, 18, 22), strict=True):
        for age in range(first, 39, 4):
            yield (
                f"married_{education}_{age}",
                "",
                sums.mean(_MARRIAGE[way], education, at=[age + MARRIED_BY]),
            )


def _employment(sums: Sums, way: str) -> Cells:
    measure = sums.first_of(*_EMPLOYMENT[way])
    for education, first in zip(EDUCATIONS, (14, 18, 22), strict=True):
        for age in range(first, 63, 4):
            yield (
                f"work_{education}_{age}",
                "",
                sums.mean(measure, education, at=range(age, age + 4)),
            )


def _cohort_moments(sums: Sums) -> Cells:
    found = {
        name: statistic
        for t in moment_tables()
        for name, _, statistic in TABLES[t][1](sums)
    }
    lowest = found["mother_q1_14"]
    highest = found["mother_q4_14"]
    ratio = lowest.draws / np.where(highest.draws > 0, highest.draws, np.nan)
    found["mother_ratio_14"] = Statistic(ratio, lowest.n + highest.n)
    listed = printed("12", "NLSY79").index.unique("row")
    yield from ((name, "", found[name]) for name in listed if name in found)


TABLES: dict[str, tuple[str, Callable[[Sums], Cells]]] = {
    "1": ("First births and family, by ability quartile", _first_births),
    "2": ("Education, by ability quartile", _education),
    "3": ("Age at first birth, by education", _births_by_education),
    "4": ("Share who ever marry, by education", _ever_married),
    "5": ("Husbands' annual earnings in 2016 dollars, by her education", _husbands),
    "6": (
        "Earnings in 2016 dollars and experience in years, by ability quartile",
        _careers,
    ),
    "10": ("Correlations of ability with a first birth, by age", _correlations),
    "12": ("The moments that are compared across cohorts", _cohort_moments),
    "A1": ("Schooling and early births", _schooling_moments),
    "A2": ("Share with a child", _motherhood),
    "A3": (
        "Share married, among women who ever marry",
        partial(_marriage, way="paper"),
    ),
    "A3 corrected": (
        "Share married, among all women",
        partial(_marriage, way="corrected"),
    ),
    "A4": (
        "Share employed, with unknown years as not",
        partial(_employment, way="paper"),
    ),
    "A4 corrected": (
        "Share employed, where it is known",
        partial(_employment, way="corrected"),
    ),
}
_PREFIXES = {
    "A1": ("dropout", "attend", "graduate", "invest"),
    "A2": "mother",
    "A3": "married",
    "A4": "work",
}


def moment_tables(employment: str = "paper", marriage: str = "paper") -> list[str]:
    """The tables that hold the estimator's targets, under these conventions."""
    ending = {"paper": "", "corrected": " corrected"}
    one_of("marriage convention", marriage, ending)
    one_of("employment convention", employment, ending)
    return ["A1", "A2", "A3" + ending[marriage], "A4" + ending[employment]]


def paper_targets() -> pd.Series:
    """The data column of the paper's Tables A1 to A5, in the model's order."""
    return pd.read_csv(DATA / "timing" / "moments.csv", index_col="name")["data"]


@cache
def printed(table: str, cohort: str) -> pd.Series:
    """What the paper prints for a cohort, by row and column. Table 12 also has a "change"."""
    cells = pd.read_csv(DATA / "survey" / "printed.csv", dtype={"table": str})
    if table == "12" or table.startswith("A"):
        listed = cells[(cells["table"] == "12") & (cells["column"] == cohort)]
        moments = listed.set_index("row")["value"]
        if table != "12":
            moments = paper_targets() if cohort == "NLSY79" else moments
            moments = moments.drop("mother_ratio_14", errors="ignore")
            moments = moments[moments.index.str.startswith(_PREFIXES[table[:2]])]
        cells = pd.DataFrame(
            {"row": moments.index, "column": "", "value": moments.to_numpy()}
        )
    else:
        cells = cells[(cells["table"] == table) & (cohort == "NLSY79")]
    return cells.set_index(["row", "column"])["value"]

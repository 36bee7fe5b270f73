"""The NLS variables that we read, by reference number and by question name."""

import re
from functools import cache

import pandas as pd

from fertmodel._errors import one_of
from fertmodel._files import DATA

COHORTS = ("NLSY79", "NLSY97")
PEOPLE = {"NLSY79": 12_686, "NLSY97": 8_984}  # respondents of both sexes
BIRTH_YEARS = {"NLSY79": (1955, 1967), "NLSY97": (1978, 1986)}  # with a margin
# In both cohorts; other reference numbers mean different things in each.
CASE_ID = "R0000100"


@cache
def catalogue(cohort: str) -> pd.DataFrame:
    """By reference number: our `variable`, and the `year` it describes if it has one.

    Where two rows give the same variable and year, the first is the better one.
    """
    rows = pd.read_csv(DATA / "survey" / "variables.csv", index_col="reference")
    return rows[rows["cohort"] == cohort]


def plain(heading: str) -> str:
    """A heading without case or punctuation, which each statistics package changes in its way."""
    return re.sub(r"[^A-Z0-9]", "", heading.upper())


@cache
def headings(cohort: str) -> dict[str, str]:
    """The reference number behind each plain heading, in either of Investigator's styles."""
    rows = catalogue(cohort)
    questions = (rows["question"] + rows["round"]).map(plain)
    return dict(zip([*rows.index, *questions], [*rows.index] * 2, strict=True))


def references(cohort: str, variable: str) -> list[str]:
    """The tagset's reference number for each year of a variable."""
    rows = catalogue(cohort)
    return list(rows.index[(rows["variable"] == variable) & (rows["tagset"] == 1)])


def tagset(cohort: str) -> str:
    """The text of a tagset to upload to NLS Investigator, for "nlsy79" or "nlsy97"."""
    one_of("cohort", str(cohort).lower(), [name.lower() for name in COHORTS])
    rows = catalogue(cohort.upper())
    return "".join(
        f"{reference}\n" for reference in sorted(rows.index[rows["tagset"] == 1])
    )

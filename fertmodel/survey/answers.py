"""NLS's answers and its codes for a missing one, read by our name for a variable."""

from itertools import pairwise

import pandas as pd

from fertmodel.survey.sample import Report
from fertmodel.survey.variables import catalogue, references

INVALID, VALID_SKIP, NOT_INTERVIEWED = -3, -4, -5
# The codes of NLSY79's fertility file.
NEVER_MARRIED_MOTHER, NO_CHILD, NEVER_MARRIED = -997, -998, -999
EMPTY = -6  # ours, for a cell from which a statistics package took the code

# The variables in which a code is an answer, and what it says.
_NEVER = {
    "first_birth_year": (VALID_SKIP, "no child"),
    "first_birth_age": (NO_CHILD, "no child"),
    "first_marriage_age": (NEVER_MARRIED, "no marriage"),
}


class Answers:
    """The merged downloads, read by our name for a variable."""

    def __init__(self, cohort: str, people: pd.DataFrame) -> None:
        self.cohort = cohort
        self.people = people
        given = catalogue(cohort).loc[lambda rows: rows.index.isin(people.columns)]
        self.listed = given.drop_duplicates(["variable", "year"])

    def __contains__(self, variable: str) -> bool:
        return variable in self.listed["variable"].to_numpy()

    def coded(self, variable: str) -> pd.DataFrame:
        """A column for each year that the files have, with the missing codes left in."""
        rows = self.listed[self.listed["variable"] == variable]
        return self.people[rows.index].set_axis(
            rows["year"].fillna(0).astype(int), axis=1
        )

    def yearly(self, variable: str) -> pd.DataFrame:
        """The same with every negative code as NaN (A.3)."""
        return (answers := self.coded(variable)).where(answers >= 0)

    def once(self, variable: str) -> pd.Series:
        """A variable that is asked once, or NaN if the files lack it."""
        return self.yearly(variable).max(axis=1).astype(float)

    def code(self, variable: str) -> pd.Series:
        return self.coded(variable).max(axis=1).astype(float)

    def years_asked(self, variable: str) -> list[int]:
        """The years for which the survey has a variable, whether or not the files do."""
        listed = catalogue(self.cohort)
        return sorted(
            set(listed.loc[listed["variable"] == variable, "year"].astype(int))
        )

    def covered(self, variable: str) -> set[int]:
        """The years in the files, and those that the survey skipped between two of them."""
        asked = self.years_asked(variable)
        have = set(self.coded(variable).columns)
        pairs = pairwise(asked)
        return have | {year for a, b in pairs if {a, b} <= have for year in range(a, b)}

    def lacking(self, variable: str) -> list[str]:
        """The reference numbers that would complete a variable."""
        have = set(self.coded(variable).columns)
        years = catalogue(self.cohort)["year"].fillna(0)
        return [r for r in references(self.cohort, variable) if years[r] not in have]


def restore_codes(people: pd.DataFrame, cohort: str, report: Report) -> pd.DataFrame:
    """Put back the code for "never" in each column that has empty cells and has lost that code.

    Investigator's own R and SAS programs turn -1 to -5 into missing values. Read as unknown,
    those would leave only mothers.
    """
    people = people.copy()
    listed = Answers(cohort, people).listed
    for variable, (code, meaning) in _NEVER.items():
        columns = people[listed.index[listed["variable"] == variable]]
        lost = columns.columns[(columns == EMPTY).any() & ~(columns == code).any()]
        # A wholly empty variable says nothing.
        if len(lost) and (columns >= 0).any(axis=None):
            people[lost] = columns[lost].replace(EMPTY, code)
            report.notes.append(
                f"The missing codes were removed from {' '.join(lost)}, so an empty cell is read "
                f"as {meaning}. A refused or unknown date looks the same; the download as it came "
                "tells them apart."
            )
    return people

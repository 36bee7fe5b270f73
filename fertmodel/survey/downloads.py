"""Merge several NLS downloads of one cohort on the case id."""

import numpy as np
import pandas as pd

from fertmodel._errors import InputError
from fertmodel.survey.answers import EMPTY, INVALID
from fertmodel.survey.parsing import Parsed
from fertmodel.survey.sample import Report, require_ids
from fertmodel.survey.variables import CASE_ID, PEOPLE, catalogue

# Downloads of different dates disagree about a few people, because each release corrects some
# answers and recomputes the cross-round variables. These are the shares that may differ.
CORRECTED = 0.002
RECOMPUTED = 0.03
_FIXED = ("sex", "age_1979", "birth_year", "score")  # these may not differ at all
_GROWING = ("grade_ever", "children")  # a later release can only add to these


def merge(files: list[Parsed], report: Report) -> tuple[str, pd.DataFrame]:
    """The cohort, and each person's answers by reference number, with NLS's codes as they are.

    A cell that every file leaves empty is EMPTY, and one of a person whom they lack is NaN.
    """
    cohorts = {file.cohort: file.name for file in files if file.cohort}
    if len(cohorts) > 1:
        raise InputError(
            f"mixed cohorts: {cohorts['NLSY79']} is NLSY79 and {cohorts['NLSY97']} is NLSY97; "
            "run one cohort at a time"
        )
    if not cohorts:
        raise InputError(
            f"{files[0].name} has none of the variables that we read; download those of the "
            "tagset (fertmodel.survey.tagset)"
        )
    cohort = next(iter(cohorts))
    frames = {}
    for file in files:
        require_ids(file.frame, [CASE_ID], file.name)
        if len(file.frame) > PEOPLE[cohort]:
            raise InputError(
                f"{file.name} has more people than {cohort}'s {PEOPLE[cohort]:,}"
            )
        frames[file.name] = file.frame.astype({CASE_ID: "int64"}).set_index(CASE_ID)
    everyone = pd.Index(
        np.unique(np.concatenate([f.index for f in frames.values()])), name="id"
    )
    for name, frame in frames.items():
        _check_whole(name, frame.index, everyone, cohort, report)
    versions: dict[str, dict[str, pd.Series]] = {}
    for name, frame in frames.items():
        for reference in frame:
            column = frame[reference].reindex(everyone)
            versions.setdefault(reference, {})[name] = column
    agreed = {
        r: _agreed(r, pd.DataFrame(each), cohort, report)
        for r, each in versions.items()
    }
    people = pd.DataFrame(agreed, everyone)
    for frame in frames.values():
        cells = frame.index, frame.columns
        people.loc[cells] = people.loc[cells].fillna(EMPTY)
    return cohort, people


def _check_whole(
    name: str, ids: pd.Index, everyone: pd.Index, cohort: str, report: Report
) -> None:
    """A file cut at the end of a line looks whole, except beside another file."""
    if len(ids) < len(everyone) and ids.sort_values().equals(everyone[: len(ids)]):
        raise InputError(
            f"{name} is truncated: it stops at id {ids.max()}, and other files go on to "
            f"{everyone[-1]}"
        )
    if len(ids) < PEOPLE[cohort]:
        report.notes.append(
            f"{name} has {len(ids):,} of {cohort}'s {PEOPLE[cohort]:,} people. If you did not "
            "filter it, it is truncated."
        )


def _agreed(
    reference: str, versions: pd.DataFrame, cohort: str, report: Report
) -> pd.Series:
    """One column from the files that have it. They must agree, but for a release's revisions."""
    highest = versions.max(axis=1)
    differ = versions.min(axis=1) < highest
    if not differ.any():
        return highest
    variable, round_ = catalogue(cohort).loc[reference, ["variable", "round"]]
    share = differ.mean()
    if variable in _GROWING:  # count only where even the latest file is below another
        share = versions.lt(highest, axis=0).mean().min()
    if variable in _FIXED or share > (RECOMPUTED if round_ == "XRND" else CORRECTED):
        person = versions[differ].iloc[0]
        raise InputError(
            f"conflicting columns: {reference} for id {person.name} is {person.min():.0f} in "
            f"{person.idxmin()} and {person.max():.0f} in {person.idxmax()}; they differ for "
            f"{differ.sum():,} of {len(differ):,} people"
        )
    if variable in _GROWING:
        kept = "the higher value is used"
        agreed = highest
    else:
        two = versions[versions >= 0].min(axis=1) < highest
        kept = f"an answer beats a missing code, and two answers ({two.sum():,}) count as none"
        agreed = highest.mask(two, INVALID)
    report.notes.append(
        f"{reference} differs between files in {differ.sum():,} rows: {kept}."
    )
    return agreed

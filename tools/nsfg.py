"""Aggregate the NSFG of 2015-2017: `python -m tools.nsfg FILE [--respondents FILE] [--out DIR]`.

The files are 2015_2017_FemPregData.dat and 2015_2017_FemRespData.dat from the National Center
for Health Statistics, plain or gzipped. Only statistics of groups are written, by default to
data/mobility.
"""

import argparse
import gzip
import sys
import zlib
from collections.abc import Iterator
from pathlib import Path
from typing import NamedTuple

import numpy as np
import pandas as pd

from fertmodel._errors import InputError
from fertmodel._files import DATA, write_atomically


class Layout(NamedTuple):
    """A file's lines, and each variable's first column and width from its Setup.dct."""

    name: str
    records: int
    columns: dict[str, tuple[int, int]]


WEIGHT = "WGT2015_2017"
PREGNANCIES = Layout(
    "pregnancy",
    9_553,
    {
        "CASEID": (1, 5),
        "PREGORDR": (6, 2),
        "OUTCOME": (217, 1),
        "WANTRESP": (249, 1),
        "WANTPART": (250, 1),
        "TOOSOON": (251, 3),
        "EDUCAT": (261, 2),
        "RACE": (265, 1),
        WEIGHT: (329, 16),
        "SECU": (345, 1),
        "SEST": (346, 3),
    },
)
RESPONDENTS = Layout(
    "respondent",
    5_554,
    {
        "CASEID": (1, 5),
        "WRK12MOS": (3000, 2),
        "FMAR1AGE": (3932, 2),
        "B1PREMAR": (3949, 1),
        "P12MOCON": (2599, 1),
        "PXNOFREQ": (2600, 1),
        "RWANT": (2785, 1),
        "AGER": (3227, 2),
        "EDUCAT": (3231, 2),
        "RACE": (3236, 1),
        "AGEBABY1": (3637, 2),
        WEIGHT: (4470, 16),
        "SECU": (4486, 1),
        "SEST": (4487, 3),
    },
)
NOT_ALWAYS_ASKED = [
    "TOOSOON",
    "P12MOCON",
    "PXNOFREQ",
    "AGEBABY1",
    "WRK12MOS",
    "FMAR1AGE",
    "B1PREMAR",
]
LONGEST = 30_000_000  # a bound on either file's bytes
LIVE_BIRTH = 1
EVERY_TIME = 1
NO = 5
UNINTENDED = (3, 5)  # too soon, or unwanted
# Hispanic women of each race included.
RACES = {"black": (1, 1), "white": (2, 2), "all": (1, 3)}
SCHOOLING = {
    "high_school": (0, 12),
    "some_college": (13, 15),
    "college": (16, 99),
    "all": (0, 99),
}
WANTED_BY = ("both", "only_she", "only_he", "neither")
STARTS_WORK = {"high_school": 18, "some_college": 20, "college": 22}  # assumed ages
EARLY_YEARS = 6  # the paper's first period


def read(path: Path, layout: Layout) -> pd.DataFrame:
    """One row for each line, with the layout's variables."""
    wrong = f"{path} is not the NSFG 2015-2017 {layout.name} file"
    try:
        with (gzip.open if path.suffix == ".gz" else open)(path, "rb") as file:
            lines = file.read(LONGEST).splitlines()
    except (OSError, EOFError, zlib.error) as error:
        raise InputError(
            f"cannot read {path}: {getattr(error, 'strerror', '') or error}"
        ) from None
    if len(lines) != layout.records:
        raise InputError(
            f"{wrong}: it has {len(lines):,} lines, not {layout.records:,}"
        )
    blank = dict.fromkeys(NOT_ALWAYS_ASKED, b"nan")
    try:
        return pd.DataFrame(
            {
                name: [
                    float(x[at - 1 : at - 1 + width].strip() or blank.get(name, b""))
                    for x in lines
                ]
                for name, (at, width) in layout.columns.items()
            }
        )
    except ValueError:
        raise InputError(
            f"{wrong}: its columns are not where the dictionary puts them"
        ) from None


def deviations(records: pd.DataFrame, value: pd.Series, among: pd.Series) -> pd.Series:
    """Each cluster's pull on a weighted mean, within its stratum. Products sum to covariances."""
    weight = records[WEIGHT] * among / records[WEIGHT][among].sum()
    influence = weight * (value - (weight * value).sum())
    clusters = influence.groupby([records["SEST"], records["SECU"]]).sum()
    size, centre = (clusters.groupby("SEST").transform(how) for how in ("size", "mean"))
    return (clusters - centre) * np.sqrt(size / (size - 1))


def groups(records: pd.DataFrame) -> Iterator[tuple[dict[str, str], pd.Series]]:
    """Each race and education, at the time of the interview, and the records in it."""
    for race, codes in RACES.items():
        for education, years in SCHOOLING.items():
            members = records["RACE"].between(*codes) & records["EDUCAT"].between(
                *years
            )
            yield {"race": race, "education": education}, members


def means(
    records: pd.DataFrame, **measures: tuple[pd.Series, pd.Series]
) -> pd.DataFrame:
    """By group, the weighted mean of each (value, sample), with its error and sample size."""
    rows = []
    for label, members in groups(records):
        row: dict[str, object] = {**label}
        for name, (value, sample) in measures.items():
            among = members & sample
            row[name] = np.average(value[among], weights=records[WEIGHT][among])
            row[f"{name}_se"] = np.linalg.norm(deviations(records, value, among))
            row[f"{name}_n"] = among.sum()
            row[f"{name}_unweighted"] = value[among].mean()
        rows.append(row)
    return pd.DataFrame(rows)


def of_pregnancies(records: pd.DataFrame) -> dict[str, pd.DataFrame]:
    """The tables to ship, by file name."""
    born = records["OUTCOME"] == LIVE_BIRTH
    unintended = records["WANTRESP"].isin(UNINTENDED)
    facts = means(
        records,
        unintended=(unintended, born),
        carried=(born, unintended),
        years_too_soon=(records["TOOSOON"] / 12, records["TOOSOON"].notna()),
    )
    wanted_by = 2 * unintended + records["WANTPART"].isin(UNINTENDED)
    partners = pd.DataFrame(
        [
            label
            | {
                name: (wanted_by[members] == i).mean()
                for i, name in enumerate(WANTED_BY)
            }
            for label, members in groups(records)
        ]
    )
    pulls = pd.DataFrame(
        {
            f"unintended_{label['education']}": deviations(
                records, unintended, members & born
            )
            for label, members in groups(records)
            if label["race"] == "all"
        }
    )
    together = pulls.corr().rename_axis("name").reset_index()
    return {
        "nsfg.csv": facts,
        "nsfg_partners.csv": partners,
        "nsfg_correlations.csv": together,
    }


def of_women(records: pd.DataFrame) -> dict[str, pd.DataFrame]:
    """The same for the respondents. One who used a condom every time is not asked PXNOFREQ."""
    done = records["RWANT"] == NO
    asked = records["PXNOFREQ"].notna()
    always, condoms = (records[name] == EVERY_TIME for name in ("PXNOFREQ", "P12MOCON"))
    late_from = EARLY_YEARS + sum(
        age * records["EDUCAT"].between(*SCHOOLING[name])
        for name, age in STARTS_WORK.items()
    )
    facts = means(
        records,
        consistent=(always, done & asked),
        consistent_with_condoms=(always | condoms, done & (asked | condoms)),
        early=(records["AGEBABY1"] < late_from, records["AGER"] >= late_from),
    )
    return {"nsfg_women.csv": facts}


def in_our_layout(folder: Path) -> pd.DataFrame:
    """A row for each respondent, for `fertmodel.microdata`. The survey has no test score."""
    women = read(next(folder.glob("*FemRespData.dat*")), RESPONDENTS).set_index(
        "CASEID"
    )
    pregnancies = read(next(folder.glob("*FemPregData.dat*")), PREGNANCIES).sort_values(
        "PREGORDR"
    )
    first = (
        pregnancies[pregnancies["OUTCOME"] == LIVE_BIRTH]
        .groupby("CASEID")["WANTRESP"]
        .first()
    )
    columns = {
        "weight": women[WEIGHT],
        "stratum": women["SEST"],
        "cluster": women["SECU"],
        "age": women["AGER"],
        "education": pd.cut(
            women["EDUCAT"], [0, 11, 15, 99], labels=["dropout", "hs", "college"]
        ),
        "attended": women["EDUCAT"] > 12,
        "first_birth_age": women["AGEBABY1"],
        "first_marriage_age": women["FMAR1AGE"],
        "married_before_birth": women["B1PREMAR"].map({1: "no", 2: "yes"}),
        "unintended": first.isin(UNINTENDED),
        "work": (women["WRK12MOS"] >= 6).where(women["WRK12MOS"] <= 12),
    }
    return pd.DataFrame(columns).rename_axis("id")


def main(arguments: list[str]) -> int:
    parser = argparse.ArgumentParser(prog="python -m tools.nsfg", description=__doc__)
    parser.add_argument("file", type=Path, help="the pregnancy file")
    parser.add_argument(
        "--respondents", type=Path, metavar="FILE", help="for nsfg_women.csv"
    )
    parser.add_argument("--out", type=Path, default=DATA / "mobility")
    options = parser.parse_args(arguments)
    try:
        tables = of_pregnancies(read(options.file, PREGNANCIES))
        if options.respondents:
            tables |= of_women(read(options.respondents, RESPONDENTS))
        for name, frame in tables.items():
            text = frame.to_csv(index=False, float_format="%.5f", lineterminator="\n")
            write_atomically(options.out / name, text)
    except InputError as error:
        print(error, file=sys.stderr)
        return 2
    return 0


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:]))

"""Aggregate the NSFG's 2015-2017 pregnancy file: `python -m tools.nsfg FILE [--out DIR]`.

FILE is 2015_2017_FemPregData.dat from the National Center for Health Statistics, plain or
gzipped. Only shares and counts of groups are written, by default to data/mobility.
"""

import argparse
import gzip
import sys
from collections.abc import Iterator
from pathlib import Path

import numpy as np
import pandas as pd

from fertmodel._errors import InputError
from fertmodel._files import DATA, write_atomically

# Each variable's first column and width, from the survey's dictionary, 2015_2017_FemPregSetup.dct.
LAYOUT = {
    "OUTCOME": (217, 1),
    "WANTRESP": (249, 1),
    "WANTPART": (250, 1),
    "EDUCAT": (261, 2),
    "RACE": (265, 1),
    "WGT2015_2017": (329, 16),
    "SECU": (345, 1),
    "SEST": (346, 3),
}
RECORDS, LONGEST = 9_553, 10_000_000  # the file's pregnancies, and a bound on its bytes
LIVE_BIRTH = 1
UNINTENDED = (3, 5)  # too soon, or unwanted
RACES = {"black": (1, 1), "white": (2, 2), "all": (1, 3)}  # Hispanic women of each race included
SCHOOLING = {"high_school": (0, 12), "some_college": (13, 15), "college": (16, 99), "all": (0, 99)}
WANTED_BY = ("both", "only_she", "only_he", "neither")


def read_pregnancies(path: Path) -> pd.DataFrame:
    """One row for each pregnancy, with the variables of `LAYOUT`."""
    wrong = f"{path} is not the NSFG 2015-2017 pregnancy file"
    try:
        with (gzip.open if path.suffix == ".gz" else open)(path, "rb") as file:
            lines = file.read(LONGEST).splitlines()
    except (OSError, EOFError) as error:
        raise InputError(f"cannot read {path}: {getattr(error, 'strerror', '') or error}") from None
    if len(lines) != RECORDS:
        raise InputError(f"{wrong}: it has {len(lines):,} lines, not {RECORDS:,}")
    try:
        return pd.DataFrame({
            name: [float(line[first - 1 : first - 1 + width]) for line in lines]
            for name, (first, width) in LAYOUT.items()
        })  # fmt: skip
    except ValueError:
        raise InputError(f"{wrong}: its columns are not where the dictionary puts them") from None


def share(records: pd.DataFrame, event: pd.Series, among: pd.Series) -> dict[str, float]:
    """A weighted share, with its standard error from the survey's strata and clusters."""
    weight = records["WGT2015_2017"] * among
    mean = (weight * event).sum() / weight.sum()
    influence = weight * (event - mean) / weight.sum()
    clusters = influence.groupby([records["SEST"], records["SECU"]]).sum().groupby("SEST")
    error = np.sqrt((clusters.size() * clusters.var()).sum())
    return {"": mean, "_se": error, "_n": among.sum(), "_unweighted": event[among].mean()}


def groups(records: pd.DataFrame) -> Iterator[tuple[dict[str, str], pd.Series]]:
    """Each race and education, at the time of the interview, and the pregnancies in it."""
    for race, codes in RACES.items():
        for education, years in SCHOOLING.items():
            members = records["RACE"].between(*codes) & records["EDUCAT"].between(*years)
            yield {"race": race, "education": education}, members


def aggregates(records: pd.DataFrame) -> dict[str, pd.DataFrame]:
    """The tables to ship, by file name."""
    born = records["OUTCOME"] == LIVE_BIRTH
    unintended = records["WANTRESP"].isin(UNINTENDED)
    wanted_by = 2 * unintended + records["WANTPART"].isin(UNINTENDED)
    facts, partners = [], []
    for label, members in groups(records):
        shares = {
            "unintended": share(records, unintended, members & born),
            "carried": share(records, born, members & unintended),
        }
        facts.append(label | {n + end: x for n, s in shares.items() for end, x in s.items()})
        partners.append(
            label | {name: (wanted_by[members] == i).mean() for i, name in enumerate(WANTED_BY)}
        )
    return {"nsfg.csv": pd.DataFrame(facts), "nsfg_partners.csv": pd.DataFrame(partners)}


def main(arguments: list[str]) -> int:
    parser = argparse.ArgumentParser(prog="python -m tools.nsfg", description=__doc__)
    parser.add_argument("file", type=Path)
    parser.add_argument("--out", type=Path, default=DATA / "mobility")
    options = parser.parse_args(arguments)
    try:
        for name, frame in aggregates(read_pregnancies(options.file)).items():
            text = frame.to_csv(index=False, float_format="%.5f", lineterminator="\n")
            write_atomically(options.out / name, text)
    except InputError as error:
        print(error, file=sys.stderr)
        return 2
    return 0


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:]))

"""The share of first births that were unintended, by quartile and age, under several codings."""

from collections.abc import Collection
from pathlib import Path

import numpy as np
import pandas as pd

from tools.wantedness.link import Pregnancy, link

FILES = ("nlsy79_contraception_wantedness.csv.gz", "nlsy79_wantedness_extra.csv.gz")
# Each starts a band of four years. Most later births follow the last round.
AGES = (14, 18, 22)
WANTED, INDIFFERENT, TOO_SOON, NEVER = 1, 2, 3, 4  # the answers to Q9-81
OURS = "our rule"


def unintended(
    pregnancy: Pregnancy, codes: Collection[int] = (TOO_SOON, NEVER)
) -> float:
    """One if her answer is among `codes`, zero if it is another or she was trying, or else NaN."""
    if pregnancy.wanted in (WANTED, INDIFFERENT, TOO_SOON, NEVER):
        return float(pregnancy.wanted in codes)
    return 0.0 if pregnancy.trying else np.nan


def codings(linked: Pregnancy, first: Pregnancy) -> dict[str, float]:
    """Whether a birth was unintended, under each coding. `first` is the round's first pregnancy."""
    return {
        OURS: unintended(linked),
        "indifference is unintended": unintended(
            linked, (INDIFFERENT, TOO_SOON, NEVER)
        ),
        "only never wanted is unintended": unintended(linked, (NEVER,)),
        "those who were trying are left out": unintended(linked._replace(trying=False)),
        "the round's first pregnancy": unintended(first),
    }


def first_births(folder: Path) -> pd.DataFrame:
    """For each first birth in a band: its `cell`, its mother's `weight`, and every coding."""
    women = pd.read_csv(folder / "tidy" / "nlsy79_women.csv", index_col="id")
    files = [pd.read_csv(folder / name, index_col="CASEID_1979") for name in FILES]
    answers = files[0].join(files[1])
    dates = birth_dates(folder)
    age = women["first_birth_year"] - women["birth_year_paper"]
    band = pd.cut(age, [*AGES, AGES[-1] + 4], right=False, labels=AGES)

    births = {}
    for woman in women[band.notna()].itertuples():
        births[woman.Index] = {
            "cell": f"q{woman.q}_{band[woman.Index]}",
            "weight": woman.weight79,
        }
        hers = answers.loc[woman.Index].to_dict()
        if found := link(hers, dates[woman.Index]):
            interview, slot = found
            births[woman.Index] |= codings(
                interview.pregnancy(slot), interview.pregnancy(1)
            )
    return pd.DataFrame.from_dict(births, orient="index")


def birth_dates(folder: Path) -> dict[int, list[float]]:
    """For each woman, her children's known dates of birth in order, as 12 × year + month."""
    path = folder / "downloads" / "Gen2BirthDateFromGen1.csv.gz"
    download = pd.read_csv(path, index_col=0, skipinitialspace=True).filter(
        regex="^R99"
    )
    known = download.where(download > 0).to_numpy()
    months = known[:, ::2]
    years = known[:, 1::2]
    dates = 12 * years + np.nan_to_num(months, nan=6)
    return {
        id_: sorted(hers[hers > 0])
        for id_, hers in zip(download.index, dates, strict=True)
    }


def shares(coded: pd.Series, cell: pd.Series, weights: pd.DataFrame) -> pd.DataFrame:
    """Each cell's share among those who answered, [column of `weights`, cell]."""
    answered = weights.loc[coded.dropna().index]
    counted = answered.mul(coded.dropna(), axis=0)
    return (counted.groupby(cell).sum() / answered.groupby(cell).sum()).T


def by_coding(births: pd.DataFrame, times: pd.DataFrame) -> pd.DataFrame:
    """Each coding's shares with their errors. `times` is how often a draw has each woman."""
    cell = births["cell"]
    ours = births[OURS]
    is_teen = cell.str.endswith(f"_{AGES[0]}")
    cases = {
        name: (coded, times)
        for name, coded in births.drop(columns=["cell", "weight"]).items()
    }
    cases |= {
        "1979 survey weights": (ours, times.mul(births["weight"], axis=0)),
        "half of wanted teenage births are unintended": (
            ours.mask(is_teen, (1 + ours) / 2),
            times,
        ),
        "no answer is intended": (ours.fillna(0), times),
        "no answer is unintended": (ours.fillna(1), times),
    }
    found = {}
    for name, (coded, weights) in cases.items():
        draws = shares(coded, cell, weights)
        columns = {"answers": coded.groupby(cell).count(), "share": draws.iloc[0]}
        found[name] = pd.DataFrame({**columns, "se": draws[1:].std()})
    return pd.concat(found, names=["coding", "cell"])

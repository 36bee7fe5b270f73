"""Rebuild everything that ships from survey records: `python -m tools.aggregates FOLDER`.

FOLDER holds CPIAUCNS.csv and, under nlsy/tidy, each cohort's women and woman-years.
"""

import argparse
from collections.abc import Iterator, Sequence
from pathlib import Path

import pandas as pd

from fertmodel import InputError, survey
from fertmodel._files import DATA, write_atomically
from fertmodel.survey.output import earnings_text
from fertmodel.survey.tables import paper_targets, printed
from fertmodel.survey.targets import BOOTSTRAP, target_files
from fertmodel.survey.variables import COHORTS


def files(folder: Path) -> Iterator[tuple[str, str]]:
    """Each file's path under data/, and its text.

    NLSY97's regression reads NLSY79's shipped aggregates, so write each file as it comes.
    """
    yield "survey/prices.csv", annual_prices(folder / "CPIAUCNS.csv")
    yield from ((f"survey/fertmodel.{cohort}", survey.tagset(cohort)) for cohort in COHORTS)

    def tidy(cohort: str) -> list[Path]:
        return sorted((folder / "nlsy" / "tidy").glob(f"{cohort}_wom*"))

    built = survey.build(tidy("nlsy79"))
    yield from _aggregates("nlsy79", built)
    yield "timing/earnings.csv", earnings_text(built.aggregates)
    yield from _targets("paper", built, paper_targets(), "the paper's Tables A1 to A5")

    built = survey.build(tidy("nlsy79"), employment="corrected", marriage="corrected")
    kept = paper_targets().filter(regex="^(?!work_|married_)")
    yield from _targets("corrected", built, kept, "the paper's Tables A1 to A5")
    yield from _aggregates("nlsy79_weighted", survey.build(tidy("nlsy79"), weights=True))

    built = survey.build(tidy("nlsy97"))
    yield from _aggregates("nlsy97", built)
    yield "timing/earnings_nlsy97.csv", earnings_text(built.aggregates)
    table_12 = printed("12", "NLSY97").droplevel("column").drop("mother_ratio_14")
    # These files date a marriage by the interview that first reports it, and so put it later than
    # Table 12 does. Mixed with that table, the share ever married would fall with age.
    late = built.targets.filter(like="married_", axis=0).index.difference(table_12.index)
    yield from _targets("nlsy97", built, table_12, "the paper's Table 12", omit=list(late))


def annual_prices(path: Path) -> str:
    """The mean of the monthly consumer price index, for each whole year that the surveys cover."""
    monthly = pd.read_csv(path, index_col=0, parse_dates=True).iloc[:, 0]
    years = monthly.groupby(monthly.index.year.rename("year"))
    annual = years.mean()[years.count() == 12].loc[1978:].rename("cpi")
    return annual.to_csv(float_format="%.3f", lineterminator="\n")


def _aggregates(name: str, built: survey.Survey) -> Iterator[tuple[str, str]]:
    for file, text in built.aggregates._files().items():
        yield f"survey/{name}/{file}", text


def _targets(
    name: str, built: survey.Survey, values: pd.Series, source: str, omit: Sequence[str] = ()
) -> Iterator[tuple[str, str]]:
    """The survey's targets with the paper's `values` in place of ours. The errors stay ours."""
    targets = built.targets.drop(index=list(omit))
    ours = values.index[targets.loc[values.index, "source"].str.endswith(BOOTSTRAP)]
    targets.loc[ours, "value"] = values
    targets.loc[ours, "source"] = f"{source}; {BOOTSTRAP}, of our version of the moment"
    paths = f"timing/targets_{name}.csv", f"timing/covariance_{name}.csv"
    covariance = built.covariance.loc[targets.index, list(targets.index)]
    yield from zip(paths, target_files(targets, covariance), strict=True)


def main() -> None:
    parser = argparse.ArgumentParser(prog="python -m tools.aggregates", description=__doc__)
    parser.add_argument("folder", type=Path)
    try:
        for name, text in files(parser.parse_args().folder):
            write_atomically(DATA / name, text)
            print(f"Wrote data/{name}")
    except (InputError, FileNotFoundError) as error:
        parser.error(str(error))


if __name__ == "__main__":
    main()

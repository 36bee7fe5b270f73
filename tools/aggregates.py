"""Rebuild everything that ships from survey records: `python -m tools.aggregates FOLDER`.

FOLDER holds CPIAUCNS.csv, the NLSY79 files of DOWNLOADS under nlsy/downloads and, under nlsy/tidy,
each cohort's women and woman-years. The tidy NLSY79 files have imputed earnings. The answers about
pregnancies are under nlsy, in the files that `tools.wantedness.shares` names.
"""

import argparse
from collections.abc import Iterator, Sequence
from pathlib import Path

import pandas as pd

from fertmodel import InputError, survey
from fertmodel._files import DATA, write_atomically
from fertmodel.survey.building import Settings, bootstrap, read, summarise, times_drawn
from fertmodel.survey.results import earnings_text
from fertmodel.survey.sample import Sample, employment, experience, prices
from fertmodel.survey.tables import paper_targets, printed
from fertmodel.survey.targets import BOOTSTRAP, own_age_targets, target_files
from fertmodel.survey.variables import COHORTS
from tools import parity
from tools.wantedness import shares

DOWNLOADS = (
    "y79_demographicsV2.dct.zip",
    "y79_schoolV2.dct.zip",
    "NLSY79_supplement1.csv.gz",
    "gen1-life-course.csv.gz",
    "Gen1Links.csv.gz",
    "Gen2BirthDateFromGen1.csv.gz",
    "nlsy79_earnings_as_download.csv.gz",
    "NLS_79",
)
_LAST_YEAR = 2017  # for which DOWNLOADS have weeks worked
_CORRECTED = Settings(employment="corrected", marriage="corrected")
_APPENDIX = "the paper's Tables A1 to A5"


def tidy(folder: Path, cohort: str) -> Sample:
    """A cohort's tidy files."""
    names = (f"{cohort}_women.csv", f"{cohort}_woman_years.csv.gz")
    return read([folder / "nlsy" / "tidy" / name for name in names])


def reported(folder: Path, imputed: Sample) -> Sample:
    """NLSY79 on reported earnings, with the two rounds that our downloads lack filled in.

    Earnings for 2017 are the imputed ones, and those for 2013 are interpolated like any other gap.
    Both count for employment and experience, and never as earnings.
    """
    sample = read([folder / "nlsy" / "downloads" / name for name in DOWNLOADS])
    years = sample.years
    last = sample.years["year"] == _LAST_YEAR
    last_year = imputed.years[imputed.years["year"] == _LAST_YEAR]
    stand_in = last_year.set_index("id")["earnings"]
    years.loc[last, "earnings"] = years["id"].map(stand_in)
    years.loc[last, "imputed"] = 1.0
    years.loc[years["earnings"].isna() & (years["weeks"] == 0), "earnings"] = 0.0
    for name in ("weeks", "earnings"):
        lines = years.groupby("id")[name].transform(
            lambda x: x.interpolate(limit_area="inside")
        )
        years[name] = years[name].fillna(lines)
    years["employed"] = employment(years)
    years["experience"] = experience(years)
    return sample


def files(folder: Path) -> Iterator[tuple[str, str]]:
    """Each file's path under data/, and its text."""
    yield "survey/prices.csv", annual_prices(folder / "CPIAUCNS.csv")
    yield from (
        (f"survey/fertmodel.{cohort}", survey.tagset(cohort)) for cohort in COHORTS
    )
    imputed = tidy(folder, "nlsy79")
    later = tidy(folder, "nlsy97")
    kept = paper_targets().filter(regex="^(?!work_|married_)")

    # The inputs of `published` and of the estimates that were fitted on imputed earnings.
    built = summarise(imputed, _CORRECTED)
    yield "timing/earnings.csv", earnings_text(built.aggregates)
    yield from _targets("corrected_imputed", built, kept, _APPENDIX)
    built = summarise(imputed, Settings())
    _, covariance = _targets("paper_imputed", built, paper_targets(), _APPENDIX)
    yield covariance  # the values are the paper's
    built = summarise(later, Settings(draws=2), built.aggregates)
    yield "timing/earnings_nlsy97.csv", earnings_text(built.aggregates)

    sample = reported(folder, imputed)
    built = summarise(sample, Settings())
    yield from _aggregates("nlsy79", built)
    yield "timing/earnings_reported.csv", earnings_text(built.aggregates)
    paths = "timing/targets_survey.csv", "timing/covariance_survey.csv"
    yield from zip(paths, target_files(*built.own_ages), strict=True)
    yield from wantedness(folder, sample)
    yield from later_births(folder, sample)
    yield from _targets("paper", built, paper_targets(), _APPENDIX)
    yield from _targets("corrected", summarise(sample, _CORRECTED), kept, _APPENDIX)
    yield "timing/wealth.csv", wealth(folder, sample)
    yield from _aggregates(
        "nlsy79_weighted", summarise(sample, Settings(weighted=True))
    )

    built = summarise(later, Settings(), built.aggregates)
    yield from _aggregates("nlsy97", built)
    yield "timing/earnings_reported_nlsy97.csv", earnings_text(built.aggregates)
    table_12 = printed("12", "NLSY97").droplevel("column").drop("mother_ratio_14")
    # These files date a marriage by the interview that first reports it, and so put it later than
    # Table 12 does. Mixed with that table, the share ever married would fall with age.
    late = built.targets.filter(like="married_", axis=0).index.difference(
        table_12.index
    )
    yield from _targets(
        "nlsy97", built, table_12, "the paper's Table 12", omit=list(late)
    )


def _times(sample: Sample) -> pd.DataFrame:
    """How often each draw of the bootstrap has each woman. The first is the sample itself."""
    settings = Settings()
    women = sample.women.index
    return pd.DataFrame(times_drawn(len(women), settings.draws, settings.seed), women)


def later_births(folder: Path, sample: Sample) -> Iterator[tuple[str, str]]:
    """The targets for second and third births, and the facts to check their estimate against."""
    women = parity.histories(folder / "nlsy")
    yield "timing/parity.csv", parity.facts(women).round(3).to_csv(lineterminator="\n")
    draws = parity.flows(women, _times(sample)).rename_axis(columns="name")
    targets = pd.DataFrame(
        {"value": draws.iloc[0], "se": draws[1:].std(), "source": "NLSY79"}
    )
    paths = "timing/targets_parity.csv", "timing/covariance_parity.csv"
    yield from zip(paths, target_files(targets, draws[1:].cov()), strict=True)


def wantedness(folder: Path, sample: Sample) -> Iterator[tuple[str, str]]:
    """The shares of births that were unintended, and the survey's targets with them added.

    The same draws of women give every moment, so the covariance between old and new is kept.
    """
    settings = Settings()
    women = sample.women.index
    times = _times(sample)
    births = shares.first_births(folder / "nlsy")
    codings = shares.by_coding(births, times)
    yield (
        "timing/unintended.csv",
        codings.to_csv(float_format="%.5g", lineterminator="\n"),
    )

    draws = shares.shares(births[shares.OURS], births["cell"], times).add_prefix(
        "unintended_"
    )
    sums = bootstrap(sample, pd.Series(1.0, women), settings.draws, settings.seed)
    paths = "timing/targets_wantedness.csv", "timing/covariance_wantedness.csv"
    yield from zip(
        paths, target_files(*own_age_targets(sums, sample, draws)[:2]), strict=True
    )


def wealth(folder: Path, sample: Sample) -> str:
    """Family net wealth in 2016 and income in 2015, in thousands of 2016 dollars, by quartile.

    `married_share` is of the women who report an income, in 2016.
    """
    names = {
        "R0000100": "id",
        "T5684500": "wealth",
        "T5770800": "income",
        "T5771200": "status",
    }
    answers = pd.read_csv(
        folder / "nlsy" / "downloads" / "NLS_79" / "NLS_79.csv", usecols=names
    )
    answers = answers.rename(columns=names).set_index("id").reindex(sample.women.index)
    married = answers.pop("status") == 1
    answers = answers.mask(answers.isin(range(-5, 0))) / 1000
    cpi = prices()
    answers["income"] *= cpi[2016] / cpi[2015]
    quartile = sample.women["quartile"].map("q{:.0f}".format)
    found = answers.groupby(quartile).agg(["count", "median", "mean"]).round(1)
    found.columns = found.columns.map("_".join)
    found["married_share"] = (
        married[answers["income"].notna()].groupby(quartile).mean().round(3)
    )
    return found.to_csv(lineterminator="\n")


def annual_prices(path: Path) -> str:
    """The mean of the monthly consumer price index, for each whole year that the surveys cover."""
    monthly = pd.read_csv(path, index_col=0, parse_dates=True).iloc[:, 0]
    years = monthly.groupby(monthly.index.year.rename("year"))
    annual = years.mean()[years.count() == 12].loc[1978:].rename("cpi")
    return annual.to_csv(float_format="%.3f", lineterminator="\n")


def _aggregates(name: str, built: survey.Survey) -> Iterator[tuple[str, str]]:
    for file, text in built.aggregates.files.items():
        yield f"survey/{name}/{file}", text


def _targets(
    name: str,
    built: survey.Survey,
    values: pd.Series,
    source: str,
    omit: Sequence[str] = (),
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
    parser = argparse.ArgumentParser(
        prog="python -m tools.aggregates", description=__doc__
    )
    parser.add_argument("folder", type=Path)
    try:
        for name, text in files(parser.parse_args().folder):
            write_atomically(DATA / name, text)
            print(f"Wrote data/{name}")
    except (InputError, FileNotFoundError) as error:
        parser.error(str(error))


if __name__ == "__main__":
    main()

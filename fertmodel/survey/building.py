"""From files to a sample, its aggregates and its targets."""

import os
from collections.abc import Iterable
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from fertmodel._errors import InputError, listed, random_seed, switch, whole_number
from fertmodel._files import StrPath
from fertmodel.survey import earnings, output
from fertmodel.survey.aggregates import Aggregates, load
from fertmodel.survey.cleaning import from_downloads
from fertmodel.survey.downloads import merge
from fertmodel.survey.measures import observations
from fertmodel.survey.parsing import parse
from fertmodel.survey.results import Survey, files_of
from fertmodel.survey.sample import Report, Sample
from fertmodel.survey.sources import read_all
from fertmodel.survey.sums import SUMS, Sums, cell_sums
from fertmodel.survey.tables import TABLES, moment_tables
from fertmodel.survey.targets import estimation_targets, own_age_targets
from fertmodel.survey.tidy import from_tidy
from fertmodel.survey.variables import BIRTH_YEARS, references

MAX_DRAWS = 5_000


class Settings(NamedTuple):
    """The choices of a run, which `build` describes."""

    weighted: bool = False
    draws: int = 500
    seed: int = 4546
    employment: str = "paper"
    marriage: str = "paper"


def build(
    *files: StrPath | Iterable[StrPath],
    out: StrPath | None = None,
    weights: bool = False,
    employment: str = "paper",
    marriage: str = "paper",
    draws: int = 500,
    seed: int = 4546,
    name: str = "",
) -> Survey:
    """Build the sample, tables and targets from one cohort's NLS downloads or tidy files.

    `employment` and `marriage` are "paper" or "corrected", and choose the targets; the tables
    have both. `weights` uses the first round's sampling weights. The bootstrap redraws whole women
    `draws` times. With `out`, everything is written to that folder, or else nothing is.
    `name` is what to call tidy files of your own.
    """
    moment_tables(employment, marriage)
    draws = whole_number("draws", draws, 2, MAX_DRAWS)
    seed = random_seed(seed)
    paths = _paths(files)
    if out is not None:
        output.check_folder(out, paths)
    settings = Settings(switch("weights", weights), draws, seed, employment, marriage)
    survey = summarise(read(paths, " ".join(str(name).split())), settings)
    if out is not None:
        details = {"inputs": [os.fspath(path) for path in paths], **settings._asdict()}
        output.write(dict(files_of(survey)), out, details)
    return survey


def summarise(
    sample: Sample, settings: Settings, earlier: Aggregates | None = None
) -> Survey:
    """A sample's aggregates and targets. NLSY97 takes the age terms of `earlier`, or ours."""
    weight = (
        _weights(sample) if settings.weighted else pd.Series(1.0, sample.women.index)
    )
    sums = bootstrap(sample, weight, settings.draws, settings.seed)
    aggregates = aggregate(sample, weight, sums, settings, earlier)
    *own_ages, left_out = own_age_targets(sums, sample)
    notes = [*sample.report.notes, *_limits(sample, aggregates)]
    if left_out:
        notes.append(
            f"Left out of targets_survey.csv, for want of data: {' '.join(left_out)}."
        )
    targets, covariance = estimation_targets(
        sums, sample, settings.employment, settings.marriage
    )
    dropped = pd.DataFrame(sample.report.steps, columns=["rule", "dropped", "left"])
    return Survey(
        sample.cohort,
        sample.women.reset_index(),
        sample.years.reset_index(drop=True),
        aggregates,
        targets,
        covariance,
        dropped.set_index("rule"),
        notes,
        sample.report.missing,
        tuple(own_ages),
        sample.name or sample.cohort,
    )


def _paths(files: Iterable[Any]) -> list[StrPath]:
    paths = [
        p
        for f in files
        for p in (listed("files", f) if isinstance(f, Iterable) else [f])
    ]
    if not paths or not all(isinstance(path, str | os.PathLike) for path in paths):
        raise InputError("give the paths of one or more NLS downloads or tidy files")
    return paths


def read(paths: list[StrPath], name: str = "") -> Sample:
    """The cleaned sample in some downloads, or in some tidy files."""
    report = Report()
    files = read_all(paths, parse, report.notes)
    report.notes += [note for file in files for note in file.notes]
    kinds = {file.is_download: file.name for file in files}
    if len(kinds) > 1:
        raise InputError(
            f"{kinds[True]} is an NLS download and {kinds[False]} a tidy file; give only one kind"
        )
    if False in kinds:
        return from_tidy({file.name: file.frame for file in files}, report, name)
    return from_downloads(*merge(files, report), report)


def _weights(sample: Sample) -> pd.Series:
    """The survey's weights, scaled to a mean of one. A woman with none counts for nothing."""
    weight = sample.women["weight"].fillna(0)
    if not weight.any():
        wanted = " or ".join(
            [*references(sample.cohort, "weight"), "a tidy column called weight"]
        )
        raise InputError(f"the files have no survey weights; add {wanted}")
    return weight / weight.mean()


def bootstrap(sample: Sample, weight: pd.Series, draws: int, seed: int) -> Sums:
    """The cells' sums in the sample, and then in each draw of as many women with replacement.

    A woman keeps her quartile and brings all of her years.
    """
    weights = times_drawn(len(weight), draws, seed) * weight.to_numpy()[:, None]
    return cell_sums(observations(sample), weights)


def times_drawn(women: int, draws: int, seed: int) -> np.ndarray:
    """How often each woman counts, [woman, draw]. Column zero is the sample, where it is once."""
    times = np.random.default_rng(seed).multinomial(
        women, np.full(women, 1 / women), draws
    )
    return np.column_stack([np.ones(women), times.T])


def aggregate(
    sample: Sample,
    weight: pd.Series,
    sums: Sums,
    settings: Settings,
    earlier: Aggregates | None,
) -> Aggregates:
    """Keep the sample's own sums and cross-products, and the errors that need each woman."""
    imposed = None
    if sample.cohort == "NLSY97":
        earlier = earlier or load("nlsy79_weighted" if settings.weighted else "nlsy79")
        imposed = earlier.refit()[["age", "age_squared"]].round(4)
    fits = earnings.regressions(sample, weight, imposed)
    errors = []
    for table, (_, cells_of) in TABLES.items():
        for row, column, statistic in cells_of(sums):
            if np.isfinite(statistic.draws[0]):
                errors.append(
                    (table, row, column, pd.Series(statistic.draws[1:]).std())
                )
    for name, fit in fits.items():
        errors += [(name, term, "", se) for term, se in fit.table["se"].items()]
    imputed = sample.years["imputed"] * sample.years["observed"]
    sizes = {
        name: {"woman_years": fit.years, "women": fit.women}
        for name, fit in fits.items()
    }
    about = {
        "cohort": sample.cohort,
        **({"name": sample.name} if sample.name else {}),
        "women": len(sample.women),
        "weighted": settings.weighted,
        "draws": settings.draws,
        "seed": settings.seed,
        "earnings_imputed": bool(imputed.any()),
        "regressions": sizes,
        "imposed": {} if imposed is None else imposed.to_dict(),
    }
    cells = sums.keys.assign(**{name: getattr(sums, name)[:, 0] for name in SUMS})
    se = pd.DataFrame(errors, columns=["table", "row", "column", "se"])
    return Aggregates(
        about, cells, se, {name: fit.products for name, fit in fits.items()}
    )


def _limits(sample: Sample, aggregates: Aggregates) -> list[str]:
    """What a reader of the results should know that they rest on, or lack."""
    notes = []
    fitted = aggregates.about["regressions"]
    if aggregates.about["earnings_imputed"]:
        notes.append(
            "Earnings are imputed, and so employment and the regression rest on that."
        )
    if "women" not in fitted:
        notes.append(
            "No regression of women's earnings: it needs quartile, education, earnings and "
            "experience, for enough women and years."
        )
    elif (groups := len(aggregates.refit().filter(like="level_"))) < 12:
        notes.append(
            f"Only {groups} of 12 groups have enough women for an earnings equation."
        )
    if "husbands" not in fitted:
        notes.append(
            "No regression of husbands' earnings: it needs them, education and marriage."
        )
    if (
        sample.women["last_interview"].isna().all()
        and sample.women["ever_married"].notna().any()
    ):
        notes.append(
            "The files do not show who left the survey, so corrected marriage keeps them."
        )
    last_age = sample.women["last_interview"] - sample.women["birth_year"]
    if sample.name and (
        left := ((last_age < 42) & (sample.women["mother"] == 0)).sum()
    ):
        notes.append(
            f"Women last seen childless before 42: {left:,}. The tables count them as childless, "
            "as the paper does. The targets for motherhood do not: they come from a life table."
        )
    if sample.cohort not in BIRTH_YEARS:
        return notes
    return [
        *notes,
        "No download gives contraception or investment; those targets are the paper's.",
    ]

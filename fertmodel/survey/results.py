"""What a survey run finds, and its text as files."""

import textwrap
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
import pandas as pd

from fertmodel._sheets import sheet_text
from fertmodel.survey.aggregates import Aggregates
from fertmodel.survey.tables import TABLES
from fertmodel.survey.targets import target_files


@dataclass(frozen=True, repr=False, eq=False)
class Survey:
    """What `build` returns. Print it to see the rules, the notes and the variables to add.

    `women` and `woman_years` are the cleaned sample, `dropped` counts whom each rule removed, and
    `missing` lists reference numbers by what they would add.
    """

    cohort: str
    women: pd.DataFrame
    woman_years: pd.DataFrame
    aggregates: Aggregates
    targets: pd.DataFrame
    covariance: pd.DataFrame
    dropped: pd.DataFrame
    notes: list[str]
    missing: dict[str, list[str]]
    own_ages: tuple[pd.DataFrame, pd.DataFrame] = (pd.DataFrame(), pd.DataFrame())
    name: str = ""

    def __repr__(self) -> str:
        parts = [
            f"{self.name}: {len(self.women):,} women and {len(self.woman_years):,} woman-years",
            self.dropped.rename_axis(None).to_string(),
            *(textwrap.fill(note, 100, break_long_words=False) for note in self.notes),
        ]
        for purpose, wanted in self.missing.items():
            advice = f"For {purpose}, add {' '.join(wanted)}"
            parts.append(textwrap.fill(advice, 100, subsequent_indent="  "))
        return "\n".join(parts)


def earnings_text(aggregates: Aggregates) -> str:
    """The regressions as a parameter file of the timing model."""
    return sheet_text(
        {str(n): float(f"{v:.6g}") for n, v in aggregates.earnings().items()}
    )


def files_of(survey: Survey) -> Iterator[tuple[str, str]]:
    aggregates = survey.aggregates
    yield "report.txt", f"{survey}\n"
    for name, frame in (("women", survey.women), ("woman_years", survey.woman_years)):
        yield f"{name}.csv", _records(frame)
    yield from ((f"aggregates/{name}", text) for name, text in aggregates.files.items())
    for ending, both in (
        ("", (survey.targets, survey.covariance)),
        ("_survey", survey.own_ages),
    ):
        if len(both[0]):
            names = f"targets{ending}.csv", f"covariance{ending}.csv"
            yield from zip(names, target_files(*both), strict=True)
    if len(aggregates.earnings()):
        yield "earnings.csv", earnings_text(aggregates)
    if survey.missing:
        wanted = sorted(
            reference for each in survey.missing.values() for reference in each
        )
        yield (
            f"missing.{survey.cohort}",
            "".join(f"{reference}\n" for reference in wanted),
        )
    for name, (title, _) in TABLES.items():
        frame = aggregates.table(name)
        frame["source"] = (
            frame["ours"].isna().map({False: survey.name, True: "paper only"})
        )
        stem = f"table_{name.lower().replace(' ', '_')}"
        yield from _table(stem, f"Table {name}. {title}: {survey.name}", frame)
    for name in aggregates.about["regressions"]:
        title = (
            f"Earnings in 2016 dollars, with errors clustered by woman: {survey.name}"
        )
        yield from _table(f"regression_{name}", title, aggregates.regression(name))


def _records(frame: pd.DataFrame) -> str:
    """A long table as CSV. Formatting each distinct value once is far quicker than `to_csv`."""
    columns = []
    for _, column in frame.items():
        codes, values = pd.factorize(column)
        texts = [
            value if isinstance(value, str) else f"{value:.10g}" for value in values
        ]
        columns.append(np.array([*texts, ""], object)[codes])
    return "\n".join(map(",".join, [frame.columns, *zip(*columns, strict=True)])) + "\n"


def _table(stem: str, title: str, frame: pd.DataFrame) -> Iterator[tuple[str, str]]:
    from fertmodel.display.labels import labelled

    # Its package imports matplotlib, which is slow.
    from fertmodel.display.tables import table

    if len(frame):
        yield f"tables/{stem}.csv", table(frame).csv()
        with labelled("timing"):
            latex = table(frame).latex(title)
        yield f"tables/{stem}.tex", f"% {title}\n{latex}"

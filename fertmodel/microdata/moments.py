"""The timing model's moments in a user's data, with their covariance."""

import textwrap
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from itertools import product

import numpy as np
import pandas as pd

from fertmodel._errors import InputError, switch, warn
from fertmodel._files import as_path
from fertmodel.microdata.files import Source
from fertmodel.microdata.histories import FIRST_AGE, PERIOD, Lives, Spells, lives_in
from fertmodel.microdata.layout import Codes, read_tables
from fertmodel.microdata.shares import Design, Share, life_table, share, share_among
from fertmodel.models import timing
from fertmodel.models.timing.moments import ASKED_AGES
from fertmodel.models.timing.states import COLLEGE, DROPOUT, EDUCATIONS
from fertmodel.numerics.jit import Flags

SCHOOLED_BY = 25  # her schooling counts as final only if she was followed to this age
FEWEST = 5  # a moment with fewer women behind it is left out
FEW = 30  # and one with fewer than this draws a warning
_FERTILE = range(FIRST_AGE, 42, PERIOD)
_QUARTILES = ("q1", "q2", "q3", "q4")
_NEEDS = {
    "dropout": "education",
    "degree": "education",
    "graduate": "college entry and degrees",
    "attend": "college entry",
    "mother": "dated first births",
    "married": "dated marriages",
    "single": "dated first births and marriages",
    "newborn": "work at a first birth",
    "contraception": "contraception",
    "unintended": "wanted births",
    "work": "work",
}
Named = Iterator[tuple[str, Share]]


@dataclass(frozen=True, repr=False, eq=False)
class Targets:
    """What `targets` returns. Print it for a report.

    `table` has each moment's `value`, its standard error `se`, and the `women` behind it.
    `left_out` gives the reason for each moment that the data do not support.
    """

    name: str
    women: int
    table: pd.DataFrame
    covariance: pd.DataFrame
    left_out: pd.Series
    notes: list[str]

    def __repr__(self) -> str:
        parts = [
            f"{self.name}: {len(self.table)} moments from {self.women:,} women.",
            *self.notes,
        ]
        for reason, moments in self.left_out.groupby(self.left_out, sort=False):
            parts.append(f"Left out, {reason}: {', '.join(moments.index)}.")
        return "\n".join(
            textwrap.fill(part, 79, subsequent_indent="  ") for part in parts
        )


def targets(
    *data: Source,
    name: str = "",
    columns: Mapping[str, str] | None = None,
    missing: Codes = (),
    use_after_birth: bool = True,
) -> Targets:
    """The moments that your data support, and their sampling covariance.

    Args:
        data: CSV, Excel, Stata or Parquet files, or DataFrames, which are joined by `id`.
        name: What to call the data. By default, the first file's name.
        columns: Your own heading for any of the layout's, as in `{"id": "pid"}`.
        missing: The survey's codes for no answer: a list, or a dict of lists by column.
        use_after_birth: Count contraception as the model's parameter of this name does.
    """
    if not data:
        raise InputError("give the data: one or more files or DataFrames")
    if not isinstance(columns, Mapping | None):
        raise InputError('columns must be a dict such as {"id": "pid"}')
    usual = "Your data" if isinstance(data[0], pd.DataFrame) else as_path(data[0]).stem
    name = " ".join(str(name).split()) or usual
    notes = list[str]()
    lives = lives_in(read_tables(data, columns or {}, missing, notes), notes)
    design = Design(lives.women)
    counted = _Counted(lives)
    notes += _about(lives, design)

    wanted = dict.fromkeys(
        timing.targets("wantedness").index, "as it needs an experiment"
    )
    rows = {}
    deviations = []
    for moment, found in counted.all(switch("use_after_birth", use_after_birth)):
        if moment not in wanted and "_all" not in moment:
            continue
        deviation = design.deviations(found.influence)
        if reason := _fault(moment, found, deviation, lives):
            wanted[moment] = reason
        else:
            rows[moment] = found.value, np.linalg.norm(deviation), found.women
            deviations.append(deviation)
    if not rows:
        raise InputError(
            f"{name} gives no moment; it needs dated births, schooling or both"
        )
    table = pd.DataFrame(
        rows.values(), pd.Index(rows, name="name"), ["value", "se", "women"]
    )
    if len(few := table["women"][table["women"] < FEW]):
        cells = ", ".join(f"{moment} ({count})" for moment, count in few.items())
        notes.append(f"Fewer than {FEW} women stand behind {cells}.")
        warn(f"fewer than {FEW} women stand behind {cells}")
    stacked = np.array(deviations)
    covariance = pd.DataFrame(stacked @ stacked.T, table.index, list(table.index))
    left_out = pd.Series(wanted, dtype=object).drop(table.index, errors="ignore")
    return Targets(name, len(lives.women), table, covariance, left_out, notes)


def _about(lives: Lives, design: Design) -> list[str]:
    women = lives.women
    notes = []
    if (left := (lives.births.end < _FERTILE.stop).mean()) > 0:
        notes.append(
            f"{left:.0%} of the women are not followed to {_FERTILE.stop}. We assume that, "
            "within a group, they would have lived like those who are."
        )
    if women["weight"].nunique() > 1:
        notes.append("The moments are weighted.")
    if women["cluster"].notna().any():
        notes.append(f"The errors allow for {design.stratum.size:,} clusters.")
        if design.stratum.size - design.sizes.size < 20:
            warn(
                f"with only {design.stratum.size} clusters, the standard errors are rough"
            )
    return notes


def _fault(moment: str, found: Share, deviation: np.ndarray, lives: Lives) -> str:
    """Why a moment cannot be a target, if it cannot."""
    kind, *groups = moment.split("_")
    if set(groups) & set(_QUARTILES) and lives.women["quartile"].isna().all():
        return "for want of a quartile or a score"
    if set(groups) & set(EDUCATIONS) and lives.women["education"].isna().all():
        return "for want of education"
    if not found.women or np.isnan(found.value):
        return f"for want of data on {_NEEDS[kind]} in that group and age"
    if found.women < FEWEST:
        return f"as fewer than {FEWEST} women stand behind it"
    return (
        ""
        if np.linalg.norm(deviation) > 1e-9
        else "as it does not vary between the women"
    )


def _period(age: int) -> range:
    return range(age, age + PERIOD)


class _Counted:
    """Each moment, as the model defines it. An age stands for the four years that start at it."""

    def __init__(self, lives: Lives) -> None:
        self.lives = lives
        self.women = lives.women
        self.weight = self.women["weight"].to_numpy()
        end = self.women["end"].mask(
            lives.births.end > self.women["end"], lives.births.end
        )
        self.schooled = (end >= SCHOOLED_BY).to_numpy()
        education = self.women["education"]
        quartile = self.women["quartile"]
        self.educations = {
            name: self.schooled & (education == n) for n, name in enumerate(EDUCATIONS)
        }
        self.quartiles = {name: quartile == n for n, name in enumerate(_QUARTILES, 1)}
        if quartile.isna().all():
            self.quartiles["all"] = quartile.isna()

    def all(self, use_after_birth: bool) -> Named:
        yield from self.schooling()
        yield from self.motherhood()
        yield from self.first_births()
        yield from self.profiles(use_after_birth)

    def schooling(self) -> Named:
        education = self.women["education"]
        attended = self.women["attended"]
        dropout = (education == DROPOUT).where(education.notna()).astype(float)
        degree = (education == COLLEGE).where(education.notna()).astype(float)
        for name, outcome in {
            "dropout": dropout,
            "attend": attended,
            "degree": degree,
        }.items():
            for q, group in self.quartiles.items():
                yield (
                    f"{name}_{q}",
                    share_among(self.weight, outcome, group & self.schooled),
                )
        known = self.schooled & self.followed_through(21)
        teen = self.first_birth_in(14)
        student = self.first_birth_in(18)
        for had, is_so in {"no_birth": False, "birth": True}.items():
            yield (
                f"dropout_{had}",
                share_among(self.weight, dropout, known & (teen == is_so)),
            )
            yield (
                f"attend_{had}",
                share_among(self.weight, attended, known & (teen == is_so)),
            )
            entrants = known & (attended == 1) & (student == is_so)
            yield f"graduate_{had}", share_among(self.weight, degree, entrants)

    def motherhood(self) -> Named:
        groups = self.quartiles | self.educations
        for (name, group), age in product(groups.items(), _FERTILE):
            yield (
                f"mother_{name}_{age}",
                self.by(self.lives.births, group, _period(age)[-1:]),
            )
        for education, q in product(EDUCATIONS, _QUARTILES):
            group = self.educations[education] & self.quartiles[q]
            yield (
                f"mother_{education}_{q}_18",
                self.by(self.lives.births, group, _period(18)[-1:]),
            )

    def first_births(self) -> Named:
        """Those who leave would tilt these towards early births, so only the others count."""
        single = 1 - self.women["married_before_birth"]
        unintended = self.women["unintended"]
        for age in _FERTILE:
            mothers = self.first_birth_in(age) & self.followed_through(_period(age)[-1])
            yield f"single_at_birth_{age}", share_among(self.weight, single, mothers)
            for q, group in self.quartiles.items() if age in ASKED_AGES else ():
                yield (
                    f"unintended_{q}_{age}",
                    share_among(self.weight, unintended, mothers & group),
                )
        years = self.lives.years
        born_in = (years["id"].map(self.lives.births.date) - FIRST_AGE) // PERIOD
        with_newborn = born_in == (years["age"] - FIRST_AGE) // PERIOD
        for leaves_school, (education, group) in enumerate(self.educations.items()):
            after_school = born_in.between(leaves_school, len(_FERTILE) - 1)
            rows = years[with_newborn & after_school]
            followed = group & self.followed_through(_FERTILE.stop - 1)
            yield f"newborn_work_{education}", self.over_years(rows, "work", followed)

    def profiles(self, use_after_birth: bool) -> Named:
        years = self.lives.years
        births = self.lives.births
        for age in range(FIRST_AGE, 62, PERIOD):
            rows = years[years["age"].between(age, age + PERIOD - 1)]
            last = _period(age)[-1]
            childless = (births.date > last) & (births.end > last)
            childless = childless if use_after_birth else births.date >= age
            for education, group in self.educations.items():
                yield f"work_{education}_{age}", self.over_period(rows, "work", group)
                if age in _FERTILE:
                    asked = group & childless
                    using = self.over_period(rows, "contraception", asked)
                    yield f"contraception_{education}_{age}", using
                    married = self.by(self.lives.marriages, group, _period(age))
                    yield f"married_{education}_{age}", married

    def first_birth_in(self, age: int) -> Flags:
        date = np.maximum(self.lives.births.date, FIRST_AGE)
        return date.between(age, _period(age)[-1]).to_numpy()

    def followed_through(self, age: int) -> Flags:
        start, end, date = self.lives.births
        return ((start == FIRST_AGE) & (end > age) & date.notna()).to_numpy()

    def by(self, spells: Spells, group: Flags, ages: Sequence[int]) -> Share:
        return life_table(self.weight * np.asarray(group), spells, ages)

    def over_years(self, rows: pd.DataFrame, column: str, group: Flags) -> Share:
        """The share of a group's rows that say yes."""
        known = rows[rows[column].notna()]
        who = known["id"].to_numpy(int)
        size = self.weight.size
        yes = np.bincount(who, known[column], size)
        out_of = np.bincount(who, minlength=size)
        return share(
            self.weight * np.asarray(group), yes.astype(float), out_of.astype(float)
        )

    def over_period(self, rows: pd.DataFrame, column: str, group: Flags) -> Share:
        """The same, unless the rows are all from the period's first year, or from its last."""
        seen = rows[rows[column].notna() & np.asarray(group)[rows["id"].to_numpy(int)]]
        middle = ((seen["age"] + seen["until"]) / 2 - FIRST_AGE).mean() % PERIOD
        return self.over_years(
            rows if abs(middle - PERIOD / 2) < 1.25 else rows[:0], column, group
        )

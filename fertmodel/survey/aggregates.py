"""The sums and cross-products that rebuild the tables and regressions, with no woman's row."""

import json
from collections.abc import Collection, Mapping
from dataclasses import dataclass
from fnmatch import fnmatchcase
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd

from fertmodel._errors import InputError, one_of, unknown
from fertmodel._files import DATA, StrPath, as_path
from fertmodel.survey import earnings
from fertmodel.survey.measures import GRADES, MEASURES
from fertmodel.survey.sums import SUMS, Sums
from fertmodel.survey.tables import TABLES, moment_tables, printed

FORMAT_VERSION = 1
SHIPPED = ("nlsy79", "nlsy79_weighted", "nlsy97")
_CELL = ["row", "column"]
_GROUPINGS = ("quartile", "education", "grade", "at")


@dataclass(frozen=True, repr=False, eq=False)
class Aggregates:
    """What `load` returns.

    `cells` has a row for each measure, quartile, level of schooling (`grade` is where it starts)
    and value of `at`, with the count `n` and the sums `weight`, `total` and `squares`. A key of
    -1 means that the cell is not split by it. `about` describes the sample.
    """

    about: dict[str, Any]
    cells: pd.DataFrame
    # table, row, column, se: from the bootstrap, or clustered by woman.
    _errors: pd.DataFrame
    _products: dict[str, pd.DataFrame]

    def __repr__(self) -> str:
        weighted = "weighted" if self.about["weighted"] else "unweighted"
        return f"Aggregates of {self.about['women']:,} {self._name} women, {weighted}"

    def mean(
        self,
        measure: str,
        by: str | list[str] = "at",
        at: Collection[int] | None = None,
    ) -> pd.Series:
        """A measure's mean by any of quartile, education, grade and `at`, which is mostly age.

        `at` keeps only some ages: `mean("employed", by="education", at=range(30, 40))`.
        """
        one_of("measure", measure, MEASURES)
        cells = self.cells[self.cells["measure"] == measure]
        if cells.empty:
            raise self._lacking(measure)
        order = list(dict.fromkeys(GRADES.values()))
        cells = cells.assign(
            education=pd.Categorical(cells["grade"].map(GRADES), order)
        )
        for key in (keys := [by] if isinstance(by, str) else list(by)):
            one_of("grouping", key, _GROUPINGS)
            if (cells["grade" if key == "education" else key] < 0).all():
                raise InputError(f"the aggregates do not split {measure} by {key}")
        cells = cells if at is None else cells[cells["at"].isin(np.ravel(list(at)))]
        sums = cells.groupby(keys, observed=True)[["total", "weight"]].sum()
        return (sums["total"] / sums["weight"]).rename(measure)

    def table(self, name: str) -> pd.DataFrame:
        """One of the paper's tables, such as "1" or "A4 corrected", with a line for each cell.

        The columns are `ours`, its bootstrap `se`, the observations `n`, and `paper`. Where the
        files cannot give a cell, only the paper's number is there.
        """
        known = {table.lower(): table for table in TABLES}
        if (wanted := str(name).lower().removeprefix("table ")) not in known:
            raise InputError(
                f"unknown table {name!r:.60}; choose from {', '.join(TABLES)}"
            )
        name = known[wanted]
        lines = [(r, c, s.draws[0], s.n) for r, c, s in TABLES[name][1](self._sums)]
        found = pd.DataFrame(lines, columns=[*_CELL, "ours", "n"]).set_index(_CELL)
        paper = printed(name, self.about["cohort"])
        found = found.reindex(found.index.append(paper.index).unique())
        found = found.assign(
            se=self._se(name), paper=paper, n=found["n"].fillna(0).astype(int)
        )
        found = found[["ours", "se", "n", "paper"]].dropna(
            subset=["ours", "paper"], how="all"
        )
        if name == "12" or name.startswith("A"):
            return found.droplevel("column").rename_axis("name")
        return found

    def moments(
        self, *, employment: str = "paper", marriage: str = "paper"
    ) -> pd.Series:
        """The timing model's moments that the files give, under the paper's or "corrected" ways."""
        parts = [
            self.table(name)["ours"] for name in moment_tables(employment, marriage)
        ]
        return pd.concat(parts).dropna().rename("survey")

    def regression(self, equation: str = "women") -> pd.DataFrame:
        """An equation's coefficients in 2016 dollars, and their errors clustered by woman.

        The equations are "women", "husbands" and "husband_levels". A term that was imposed from
        NLSY79 has no error.
        """
        found = (
            self.refit(equation)
            .to_frame()
            .assign(se=self._se(equation).droplevel("column"))
        )
        imposed = pd.Series(
            self.about["imposed"] if equation == "women" else {}, dtype=float
        )
        return pd.concat([imposed.to_frame("coefficient"), found]).rename_axis("term")

    def refit(
        self,
        equation: str = "women",
        *,
        pool: Mapping[str, str] | None = None,
        drop: str = "",
    ) -> pd.Series:
        """Solve a regression from its cross-products, with some terms pooled or left out.

        Patterns name the terms: `refit(pool={"slope_hs": "slope_hs_*"}, drop="year_*")`.
        """
        one_of("equation", equation, earnings.EQUATIONS)
        if equation not in self._products:
            raise self._lacking(f"the {equation} equation")
        products = self._products[equation]
        terms = products.index[:-1]
        names = pd.Series(terms, terms)
        for name, pattern in [*(pool or {}).items(), *([("", drop)] if drop else [])]:
            if not (matched := [term for term in terms if fnmatchcase(term, pattern)]):
                raise InputError(unknown("term", pattern, terms))
            names[matched] = name
        sums = pd.get_dummies(names, dtype=float)[names[names != ""].unique()]
        xx = sums.T @ products.loc[terms, terms] @ sums
        xy = sums.T @ products.loc[terms, earnings.OUTCOME]
        return pd.Series(
            np.linalg.solve(xx, xy), xx.index.rename("term"), name="coefficient"
        )

    def earnings(self) -> pd.Series:
        """The regressions as the model's parameters: `params.replace(**facts.earnings())`."""
        given = self._products.keys() & {"women", "husband_levels"}
        fits = {name: self.regression(name)["coefficient"] for name in given}
        none = pd.Series(dtype=float)
        return earnings.parameters(
            fits.get("women", none), fits.get("husband_levels", none)
        )

    @property
    def _name(self) -> str:
        return str(self.about.get("name") or self.about["cohort"])

    def _lacking(self, what: str) -> InputError:
        return InputError(f"these {self._name} files do not give {what}")

    @cached_property
    def _sums(self) -> Sums:
        sums = (self.cells[[name]].to_numpy(float) for name in SUMS)
        return Sums(self.cells, *sums)

    def _se(self, table: str) -> pd.Series:
        return self._errors[self._errors["table"] == table].set_index(_CELL)["se"]

    @property
    def files(self) -> dict[str, str]:
        """The text of each file that `load` reads."""

        def text(frame: pd.DataFrame, digits: int, index: bool = False) -> str:
            return frame.to_csv(
                index=index, float_format=f"%.{digits}g", lineterminator="\n"
            )

        about = {"format_version": FORMAT_VERSION, **self.about}
        return {
            "about.json": json.dumps(about, indent=1) + "\n",
            "cells.csv": text(self.cells, 8),
            "errors.csv": text(self._errors, 4),
            **{
                f"products_{n}.csv": text(p, 13, index=True)
                for n, p in self._products.items()
            },
        }


def load(source: StrPath = "nlsy79") -> Aggregates:
    """Shipped aggregates ("nlsy79", "nlsy79_weighted", "nlsy97"), or those in a run's folder."""
    folder = as_path(source)
    if isinstance(source, str) and source.lower() in SHIPPED:
        folder = DATA / "survey" / source.lower()
    elif (folder / "aggregates").is_dir():
        folder /= "aggregates"
    if not (folder / "about.json").is_file():
        raise InputError(unknown("aggregates or folder of them", str(source), SHIPPED))
    try:
        about = json.loads((folder / "about.json").read_text("utf-8"))
        version = about.pop("format_version")
        labels = dict.fromkeys(("table", "row", "column"), str)
        errors = pd.read_csv(folder / "errors.csv", dtype=labels).fillna({"column": ""})
        products = {
            name: pd.read_csv(folder / f"products_{name}.csv", index_col="term")
            for name in about["regressions"]
        }
        cells = pd.read_csv(folder / "cells.csv").astype(dict.fromkeys(SUMS, float))
    except (OSError, ValueError, KeyError):
        raise InputError(
            f"the aggregates in {folder} are damaged; build them again"
        ) from None
    if version != FORMAT_VERSION:
        raise InputError(
            f"{folder} has format {version}, not {FORMAT_VERSION}; upgrade fertmodel"
        )
    return Aggregates(about, cells, errors, products)

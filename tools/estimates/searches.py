"""Store where searches ended, with the headline results there, in data/MODEL/searches."""

from collections.abc import Callable
from typing import Any

import pandas as pd

from fertmodel import models
from fertmodel._errors import quietly
from fertmodel._files import DATA, write_atomically
from fertmodel.estimation import Estimate
from tools.estimates import record

Row = dict[str, Any]


def params_at(found: Estimate, free: pd.Series) -> Any:
    """The estimate's parameters with other values of the free ones. Ties follow."""
    return type(found.params)(
        found.problem_here.values(found.problem_here.point(free.to_dict()))
    )


class Searches:
    """One model's store. `headlines` gives its main results at any parameters."""

    def __init__(self, model: str, headlines: Callable[[Any], pd.Series]) -> None:
        self.model = model
        self.headlines = headlines

    def row(self, params: Any, name: str, **labels: Any) -> Row:
        """One search's end, in the family of the set `name`."""
        return {"set": name, **labels, **params, **self.headlines(params)}

    def rows(self, found: Estimate, name: str, **labels: Any) -> list[Row]:
        """The end of every start."""
        return [
            self.row(
                params_at(found, ends), name, **labels, start=n, **found.starts.loc[n]
            )
            for n, ends in found.optima.iterrows()
        ]

    def printed_values(self, found: Estimate, name: str) -> None:
        """Put each estimated parameter back at its printed value, and fit the others again."""
        printed = type(found.params).load("published")
        ends = [self.row(found.params, name, held="none", loss=found.loss)]
        for held in found.optima.columns:
            with quietly():
                end = found.profile(held, [printed[held]], rounds=3).iloc[0]
            params = found.params.replace(**{held: printed[held]}, **end.drop("loss"))
            ends.append(self.row(params, name, held=held, loss=end["loss"]))
        self.store("printed_values", ends)

    def store(self, step: str, ends: list[Row] | pd.DataFrame, **details: Any) -> None:
        """Write STEP.csv and its record. A parameter that no search moved is left out."""
        frame = pd.DataFrame(ends).reset_index(drop=True)
        if "set" in frame:
            kind = models.named(self.model).Params
            usual = pd.DataFrame([dict(kind.load(name)) for name in frame["set"]])
            same = (frame[usual.columns] == usual).all()
            frame = frame.drop(columns=same.index[same])
        text = frame.to_csv(index=False, float_format="%.9g", lineterminator="\n")
        write_atomically(DATA / self.model / "searches" / f"{step}.csv", text)
        record(self.model, f"searches/{step}", step, {"seed": 0, **details})

"""An estimate: its parameters, its fit, and how well the targets pin it down."""

from collections.abc import Iterable, Mapping
from dataclasses import replace
from functools import cached_property
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from fertmodel._errors import InputError, real_number, unknown, whole_number
from fertmodel._files import write_atomically, write_run
from fertmodel._sheets import sheet_text
from fertmodel.estimation import inference
from fertmodel.estimation.problem import Floats, Problem
from fertmodel.estimation.steps import Plan, Record, advance


class Estimate:
    """The best of a search's starts.

    Attributes:
        params: Every parameter, of the same type as the problem's.
        loss: The loss there.
        fit: For each target, its `data`, the `model` and the `residual`.
        starts: Each start's status, loss, evaluations, failed evaluations and CPU seconds.
        optima: The free parameters at which each start ended.
    """

    _FILES = ("params.csv", "fit.csv", "starts.csv", "run.json")

    def __init__(self, problem: Problem, records: list[Record], plan: Plan) -> None:
        self._problem, self._plan = problem, plan
        ended = [record for record in records if record.loss is not None]
        ends = {r.number: problem.values(np.array(r.points[0])) for r in ended}
        best = min(ended, key=lambda record: record.loss or 0.0, default=None)
        values = ends[best.number] if best else dict(problem.params)
        values |= {follower: values[leader] for follower, leader in problem.tied.items()}
        self.params: Any = type(problem.params)(values)  # type: ignore[call-arg]

        model = problem.counterparts(problem.moments(values))
        residual = problem.loss.residuals(model, problem.targets)
        self.loss = float(residual @ residual)
        self.fit = pd.DataFrame({"data": problem.targets, "model": model, "residual": residual})
        self.fit.index.name = "name"
        columns = ["status", "loss", "evaluations", "failures", "seconds"]
        starts = pd.DataFrame(records, columns=list(Record._fields))
        self.starts = starts.set_index("number").rename_axis("start")[columns]
        self.optima = pd.DataFrame(list(ends.values()), list(ends), list(problem.free))
        self.optima.index.name = "start"

    def __repr__(self) -> str:
        counts = f"{len(self._problem.free)} parameters from {len(self.fit)} targets"
        return f"<estimate of {counts}: loss {self.loss:.3f}>"

    def standard_errors(self) -> pd.DataFrame:
        """Each free parameter's `estimate`, sandwich standard error `se`, and `flag`.

        A parameter that is "on a bound" or "not identified" has no error. One that is "weakly
        identified" has two errors either side that together span its whole box, or 20 units of
        the search.
        """
        errors, flags = inference.sandwich(self._problem, self._point, self._near, self._covariance)
        values = [self.params[name] for name in self._names]
        return pd.DataFrame(
            {"estimate": values, "se": errors * self._units, "flag": flags}, self._names
        )

    def jacobian(self, *, scaled: bool = False) -> pd.DataFrame:
        """The slope of each moment (rows) in each free parameter (columns).

        If `scaled`, it is the slope of each residual per unit of the search, so that rows and
        columns can be compared.
        """
        slopes = self._near.residuals if scaled else self._near.moments / self._units
        return pd.DataFrame(slopes, self.fit.index, self._names)

    def sensitivity(self) -> pd.DataFrame:
        """How far each estimate (rows) moves per unit change in each target (columns).

        This is the measure of Andrews, Gentzkow and Shapiro (2017). It is missing for a
        parameter that is not identified.
        """
        units = np.where(self._near.unidentified, np.nan, self._units)
        return pd.DataFrame(units[:, None] * self._near.sensitivity, self._names, self.fit.index)

    def directions(self) -> pd.DataFrame:
        """Combinations of parameters from the weakest up, with their singular values as `strength`.

        Moving one unit of the search along a row raises the loss by about its strength squared.
        """
        rows = self._near.directions[::-1]
        leading = rows[np.arange(len(rows)), np.abs(rows).argmax(axis=1)]
        found = pd.DataFrame(rows * np.sign(leading)[:, None], columns=self._names)
        found.insert(0, "strength", self._near.strengths[::-1])
        return found.set_axis(pd.RangeIndex(1, len(rows) + 1, name="direction"))

    def profile(self, name: str, values: Iterable[float], *, rounds: int = 3) -> pd.DataFrame:
        """Hold one parameter at each value and re-estimate the rest. Gives them and the `loss`."""
        if name not in self.params:
            raise InputError(unknown("parameter", name, self.params))
        free = {other: box for other, box in self._problem.free.items() if other != name}
        tied = {other: leader for other, leader in self._problem.tied.items() if other != name}
        found = {}
        for value in (real_number(name, value, -np.inf, np.inf) for value in values):
            held = replace(self._problem, params={**self.params, name: value}, free=free, tied=tied)
            found[value] = self._refit(held, rounds)
        return pd.DataFrame(list(found.values()), pd.Index(list(found), name=name))

    def bootstrap(self, draws: int = 20, *, seed: int = 0, rounds: int = 2) -> pd.DataFrame:
        """Re-estimate on targets drawn from their sampling distribution: a row for each draw.

        Unlike the sandwich, this respects bounds and curvature. Solve a counterfactual at each
        row to get its interval. Each search starts at the estimate, so it explores one optimum.
        """
        draws = whole_number("draws", draws, 1, 10_000)
        rng = np.random.default_rng(whole_number("seed", seed, 0, 2**63 - 1))
        variances, axes = np.linalg.eigh(self._covariance)
        root = axes * np.sqrt(np.maximum(variances, 0)) @ axes.T
        found = []
        for _ in range(draws):
            targets = self._problem.targets + root @ rng.standard_normal(len(root))
            found.append(
                self._refit(replace(self._problem, params=self.params, targets=targets), rounds)
            )
        return pd.DataFrame(found, pd.RangeIndex(draws, name="draw"))

    def _refit(self, problem: Problem, rounds: int) -> Mapping[str, float]:
        rounds = whole_number("rounds", rounds, 1, 100_000)
        plan = self._plan._replace(
            method="least_squares", rounds=rounds, warm_up=None, neutral=False
        )
        record = Record(0)
        while problem.free and not record.finished:
            record = advance(problem, plan, record)
        if record.status == "failed":
            raise InputError(f"the model fails there: {record.error}")
        found = Estimate(problem, [record], plan)
        return {"loss": found.loss} | {name: found.params[name] for name in problem.free}

    @property
    def _names(self) -> pd.Index:
        return pd.Index(list(self._problem.free), name="name")

    @cached_property
    def _point(self) -> Floats:
        for name, free in self._problem.free.items():
            if not free.low <= self.params[name] <= free.high:
                raise InputError(
                    f"{name} is {self.params[name]:g}, outside its box of {free.low:g} to "
                    f"{free.high:g}; fix it, or give it other bounds"
                )
        return self._problem.point(self.params)

    @cached_property
    def _units(self) -> Floats:
        """The change in each parameter per unit of the search."""
        return np.array([f.unit or self.params[name] for name, f in self._problem.free.items()])

    @cached_property
    def _near(self) -> inference.Linearised:
        if not self._problem.free or not np.isfinite(self.loss):
            raise InputError("inference needs a free parameter, and a model value for every target")
        return inference.linearise(self._problem, self._point)

    @cached_property
    def _covariance(self) -> Floats:
        given, names = self._problem.covariance, self._problem.targets.index
        if given is None:
            raise InputError("the targets' sampling errors are unknown; estimate with covariance=")
        if len(lacking := names.difference(given.index)):
            raise InputError(f"the covariance has no row for the target {lacking[0]}")
        return given.loc[names, names].to_numpy(float)

    def _record(self) -> dict[str, Any]:
        """What made this estimate, and what it cost."""
        return {
            **self._problem.settings,
            "method": self._plan.method,
            "seed": self._plan.seed,
            "starts": len(self.starts),
            "free": list(self._problem.free),
            "loss": self.loss if np.isfinite(self.loss) else None,
            "evaluations": int(self.starts["evaluations"].sum()),
            "cpu_seconds": round(float(self.starts["seconds"].sum()), 1),
        }

    def _write(self, folder: Path) -> None:
        write_atomically(folder / "params.csv", sheet_text(self.params))
        write_atomically(folder / "fit.csv", self.fit.to_csv(lineterminator="\n"))
        starts = pd.concat([self.starts, self.optima], axis=1)
        write_atomically(folder / "starts.csv", starts.to_csv(lineterminator="\n"))
        write_run(folder, self._record())

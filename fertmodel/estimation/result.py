"""An estimate: its parameters, its fit, and how well the targets pin it down."""

from collections.abc import Callable, Iterable
from dataclasses import replace
from functools import cached_property
from pathlib import Path
from typing import Any, Self

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from fertmodel._errors import (
    InputError,
    listed,
    one_of,
    random_seed,
    real_number,
    switch,
    warn,
    whole_number,
)
from fertmodel._files import StrPath, write_atomically, write_run
from fertmodel._sheets import sheet_text
from fertmodel.estimation import inference, intervals, profiles, redrawing
from fertmodel.estimation.checkpoint import fit_of
from fertmodel.estimation.intervals import Results
from fertmodel.estimation.losses import Floats, slopes
from fertmodel.estimation.problem import Problem, covariance_of, on_bounds
from fertmodel.estimation.steps import Plan, Record, finish
from fertmodel.estimation.targets import is_path
from fertmodel.estimation.workers import Workers

_METHODS = ("delta", "bootstrap", "profile")
FILES = ("params.csv", "fit.csv", "starts.csv", "run.json")


class Estimate:
    """The best of a search's starts.

    Attributes:
        params: Every parameter, of the same type as the problem's.
        loss: The loss there.
        status: How the best start ended: "converged", "stalled", "stopped", or "not searched".
        on_bounds: The free parameters that lie on a bound.
        fit: For each target, its `data`, the `model` and the `residual`.
        starts: Each start's status, loss, evaluations, failed evaluations and CPU seconds, and
            the `gain`, as a share of the loss, that the slopes still promise.
        optima: The free parameters at which each start ended.
    """

    def __init__(self, problem: Problem, records: list[Record], plan: Plan) -> None:
        self._problem = problem
        self._plan = plan
        ended = [record for record in records if record.loss is not None]
        ends = {r.number: problem.values(np.array(r.points[0])) for r in ended}
        best = min(
            ended, key=lambda r: r.loss or 0.0, default=Record(0, "not searched")
        )
        values = ends.get(best.number, dict(problem.params))
        values |= {
            follower: values[leader] for follower, leader in problem.tied.items()
        }
        self.params: Any = type(problem.params)(values)  # type: ignore[call-arg]
        self.status = best.status
        self.fault = best.fault
        inside = all(
            f.low <= values[name] <= f.high for name, f in problem.free.items()
        )
        self.on_bounds = on_bounds(problem, problem.point(values)) if inside else []

        model = problem.counterparts(problem.moments(values))
        residual = problem.loss.residuals(model, problem.targets)
        self.loss = float(residual @ residual)
        self.fit = pd.DataFrame(
            {"data": problem.targets, "model": model, "residual": residual}
        )
        self.fit.index.name = "name"
        columns = ["status", "loss", "evaluations", "failures", "seconds", "gain"]
        starts = pd.DataFrame(records, columns=list(Record._fields))
        self.starts = starts.set_index("number").rename_axis("start")[columns]
        self.starts["gain"] = self.starts["gain"].astype(float)
        self.optima = pd.DataFrame(list(ends.values()), list(ends), list(problem.free))
        self.optima.index.name = "start"

    def __repr__(self) -> str:
        counts = f"{len(self._problem.free)} parameters from {len(self.fit)} targets"
        bounds = f"; on a bound: {', '.join(self.on_bounds)}" if self.on_bounds else ""
        return f"<estimate of {counts}: loss {self.loss:.3f}, {self.status}{bounds}>"

    def standard_errors(self) -> pd.DataFrame:
        """Each free parameter's `estimate`, sandwich standard error `se`, and `flag`.

        A parameter that is "on a bound" or "not identified" has no error. One that is "weakly
        identified" has two errors either side that together span its whole box, or 20 units of
        the search.
        """
        errors = inference.spread(
            self._near, self._covariance, np.eye(self._point.size)
        )
        flags = inference.parameter_flags(
            self._problem, self._point, errors, self._unidentified
        )
        errors[~np.isin(flags, ["", "weakly identified"])] = np.nan
        values = [self.params[name] for name in self._names]
        return pd.DataFrame(
            {"estimate": values, "se": errors * self._units, "flag": flags}, self._names
        )

    def jacobian(self, *, scaled: bool = False) -> pd.DataFrame:
        """The slope of each moment (rows) in each free parameter (columns).

        If `scaled`, it is the slope of each residual per unit of the search, so that rows and
        columns can be compared.
        """
        slopes = (
            self._near.residuals
            if switch("scaled", scaled)
            else self._near.moments / self._units
        )
        return pd.DataFrame(slopes, self.fit.index, self._names)

    def sensitivity(self) -> pd.DataFrame:
        """How far each estimate (rows) moves per unit change in each target (columns).

        This is the measure of Andrews, Gentzkow and Shapiro (2017). It is missing for a
        parameter that is not identified.
        """
        units = np.where(self._unidentified, np.nan, self._units)
        return pd.DataFrame(
            units[:, None] * self._near.sensitivity, self._names, self.fit.index
        )

    def directions(self) -> pd.DataFrame:
        """Combinations of parameters from the weakest up, with their singular values as `strength`.

        Moving one unit of the search along a row raises the loss by about its strength squared.
        """
        rows = self._near.directions[::-1]
        leading = rows[np.arange(len(rows)), np.abs(rows).argmax(axis=1)]
        found = pd.DataFrame(rows * np.sign(leading)[:, None], columns=self._names)
        found.insert(0, "strength", self._near.strengths[::-1])
        return found.set_axis(pd.RangeIndex(1, len(rows) + 1, name="direction"))

    def misses(self) -> pd.DataFrame:
        """Each target's `data`, `model`, error `se`, and gap in such errors, `z`: worst first."""
        errors = np.sqrt(self._covariance.diagonal())
        found = self.fit[["data", "model"]].assign(se=errors)
        found["z"] = (found["model"] - found["data"]) / found["se"].where(errors > 0)
        return found.sort_values("z", key=np.abs, ascending=False)

    def fit_test(self) -> pd.Series:
        """Could sampling alone leave these gaps? A χ² `statistic`, its freedom and its `p_value`.

        It is valid under any loss. A small p-value says that the model is misspecified. Intervals
        are then about its best approximation to the data, and only the bootstrap's allow for that.
        """
        gaps = (self.fit["model"] - self.fit["data"]).to_numpy()
        return inference.overall_fit(self._near, self._covariance, gaps)

    def nested_test(self, smaller: Self) -> pd.Series:
        """Does this fit better than chance would, beside an estimate that holds some of it fixed?

        `fall` is the fall in the loss, and `se` its sampling error, which holds even if both
        models are wrong. If the smaller is true, the fall exceeds `critical` one time in twenty,
        or less often if it holds a parameter on a bound. `p_value` goes with that.
        """
        ours = fit_of(self._problem)
        if not isinstance(smaller, Estimate) or fit_of(smaller._problem) != ours:
            raise InputError(
                "nested_test needs another estimate with the same targets and loss"
            )
        added = ~self._names.isin(smaller._names)
        if not added.any() or not smaller._names.isin(self._names).all():
            raise InputError(
                "the smaller estimate must free only some of this one's parameters"
            )
        moving = {*self._names, *self._problem.tied, *smaller._problem.tied}
        for name in set(self.params) - moving:
            if smaller.params.get(name) != self.params[name]:
                raise InputError(
                    f"the estimates are not nested: they fix {name} differently"
                )
        fall = smaller.loss - self.loss
        by_data = smaller._loss_slope() - self._loss_slope()
        chance = inference.chance_falls(self._near, self._covariance, added)
        return pd.Series(
            {
                "fall": fall,
                "se": np.sqrt(by_data @ self._covariance @ by_data),
                "critical": np.quantile(chance, 0.95),
                "p_value": np.mean(chance >= fall),
            }
        )

    def interval(
        self,
        function: Callable[[Any], Any],
        *,
        method: str = "delta",
        level: float = 0.95,
        draws: int | pd.DataFrame | StrPath | None = None,
        seed: int = 0,
        rounds: int = 12,
        out: StrPath | None = None,
        workers: int | None = None,
        scheduler: str | None = None,
        progress: bool = False,
    ) -> pd.DataFrame:
        """A confidence interval for each number that `function(params)` returns.

        The function may return a number, a dict, a Series or a DataFrame. Each row has the
        `estimate`, `low`, `high`, a standard error `se`, and a `flag` if it needs care.

        Args:
            method: "delta" takes the function and the model as linear, and the misses as small.
                "bootstrap" takes percentiles over re-estimates, and assumes neither. "profile"
                moves each result until the best fit that gives it is significantly worse. It
                suits a weakly identified result, and takes several estimations for each. If it
                finds a better fit, the flag says so, and `attrs["better"]` has its parameters.
            draws: For the bootstrap, which they select: how many (200), or earlier ones to reuse,
                as the table, folder or file that `bootstrap` made.
            seed, rounds, out, workers, scheduler, progress: As in `bootstrap`.
        """
        one_of("method", method, _METHODS)
        if not callable(function):
            raise InputError("interval needs a function of the parameters")
        method = "bootstrap" if draws is not None and method == "delta" else method
        if method != "bootstrap" and (draws is not None or out is not None):
            raise InputError('draws and out are for method="bootstrap"')
        tail = (1 - real_number("level", level, 0.01, 0.9999)) / 2
        results = Results(function, self.problem_here)
        where = Workers(workers, scheduler, progress)
        found = results.at(self.params).to_frame("estimate")
        if method == "bootstrap":
            if not isinstance(draws, pd.DataFrame) and not is_path(draws):
                draws = self._redraw(
                    200 if draws is None else draws, seed, rounds, out, where
                )
            read = redrawing.read_draws(draws, self.problem_here)
            columns = intervals.by_percentiles(results, read, tail)
        else:
            columns = intervals.by_slopes(results, self._near, self._suspect, tail)
        if method == "profile":
            plan = self._onward(rounds)
            columns = profiles.by_profile(results, self._near, columns, plan, where)
        if better := columns.pop("better", None):
            found.attrs["better"] = better
        return found.assign(**columns)[["estimate", "low", "high", "se", "flag"]]

    def profile(
        self, name: str, values: Iterable[float], *, rounds: int = 12
    ) -> pd.DataFrame:
        """Hold one parameter at each value and re-estimate the rest. Gives them and the `loss`."""
        one_of("parameter", name, self.params)
        free = {
            other: box for other, box in self._problem.free.items() if other != name
        }
        tied = {
            other: leader
            for other, leader in self._problem.tied.items()
            if other != name
        }
        plan = self._onward(rounds)
        found = {}
        for given in listed("values", values):
            value = real_number(name, given, -np.inf, np.inf)
            held = replace(
                self._problem, params={**self.params, name: value}, free=free, tied=tied
            )
            records = [finish(held, plan, Record(0))] if free else []
            if records and records[0].status == "failed":
                raise InputError(f"the model fails there: {records[0].error}")
            fit = Estimate(held, records, plan)
            others = {other: fit.params[other] for other in free}
            found[value] = {"loss": fit.loss} | others
        losses = {value: row["loss"] for value, row in found.items()}
        best = min(losses, key=losses.__getitem__, default=None)
        if best is not None and profiles.is_better(losses[best], self.loss, plan):
            warn(
                f"the fit is better at {name} = {best:g} than at the estimate, with a loss of "
                f"{losses[best]:.4g} against {self.loss:.4g}; search again from that row"
            )
        return pd.DataFrame(list(found.values()), pd.Index(list(found), name=name))

    def bootstrap(
        self,
        draws: int = 20,
        *,
        seed: int = 0,
        rounds: int = 12,
        out: StrPath | None = None,
        workers: int | None = None,
        scheduler: str | None = None,
        progress: bool = False,
    ) -> pd.DataFrame:
        """Re-estimate on targets drawn from their sampling distribution: a row for each draw.

        Each draw starts at the estimate, and descends until it passes the first-order test, for at
        most `rounds`. A warning counts those that do not. Give the table to `interval`, as often
        as you like. With `out` the run resumes, and writes draws.csv. The rest is as in `search`.
        """
        found = self._redraw(
            draws, seed, rounds, out, Workers(workers, scheduler, progress)
        )
        found.attrs = {
            "estimate": dict(self.params),
            "status": found.pop("status").to_dict(),
        }
        found.attrs["names"] = list(self.params)
        if flag := redrawing.unconverged(found):
            warn(f"{flag}; give them more rounds, or smooth the moments")
        return found

    def _redraw(
        self, draws: Any, seed: int, rounds: int, out: StrPath | None, where: Workers
    ) -> pd.DataFrame:
        draws = whole_number("draws", draws, 1, 10_000)
        plan = self._onward(rounds)._replace(seed=random_seed(seed))
        return redrawing.redraw(self.problem_here, plan, draws, out, where)

    def _onward(self, rounds: int) -> Plan:
        return self._plan.onward(whole_number("rounds", rounds, 1, 100_000))

    def _loss_slope(self) -> Floats:
        """∂loss/∂data. By the envelope theorem, the estimate's own response plays no part."""
        by_data = slopes(
            self._problem.loss, self.fit["model"].to_numpy(), self._problem.targets
        )[1]
        return 2 * self.fit["residual"].to_numpy() @ by_data

    @cached_property
    def problem_here(self) -> Problem:
        """The problem, starting from the estimate."""
        if not self._point.size:
            raise InputError("inference needs a free parameter")
        return replace(self._problem, params=self.params)

    @cached_property
    def _suspect(self) -> NDArray[np.bool_]:
        return inference.doubtful(self._problem, self._point, self._near)

    @property
    def _unidentified(self) -> NDArray[np.bool_]:
        return inference.unidentified(
            self._near, self._suspect, np.eye(self._point.size)
        )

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
        return np.array(
            [f.unit or self.params[name] for name, f in self._problem.free.items()]
        )

    @cached_property
    def _near(self) -> inference.Linearised:
        if not self._problem.free or not np.isfinite(self.loss):
            raise InputError(
                "inference needs a free parameter, and a model value for every target"
            )
        return inference.linearise(self._problem, self._point)

    @cached_property
    def _covariance(self) -> Floats:
        return covariance_of(self._problem)

    @property
    def record(self) -> dict[str, Any]:
        """What made this estimate, and what it cost."""
        return {
            **self._problem.settings,
            "method": self._plan.method,
            "seed": self._plan.seed,
            "starts": len(self.starts),
            "free": list(self._problem.free),
            "loss": self.loss if np.isfinite(self.loss) else None,
            "status": self.status,
            "on_bounds": self.on_bounds,
            "evaluations": int(self.starts["evaluations"].sum()),
            "cpu_seconds": round(float(self.starts["seconds"].sum()), 1),
        }


def write(found: Estimate, folder: Path) -> None:
    """Write `FILES`."""
    write_atomically(folder / "params.csv", sheet_text(found.params))
    write_atomically(folder / "fit.csv", found.fit.to_csv(lineterminator="\n"))
    starts = pd.concat([found.starts, found.optima], axis=1)
    write_atomically(folder / "starts.csv", starts.to_csv(lineterminator="\n"))
    write_run(folder, found.record)

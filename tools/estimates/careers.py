"""The careers model's sets and refits. Run the steps in order: some start from earlier ones."""

from collections.abc import Iterable
from concurrent.futures import ProcessPoolExecutor
from fnmatch import fnmatchcase
from typing import Any

import pandas as pd

from fertmodel._files import DATA, write_atomically
from fertmodel._sheets import sheet_text
from fertmodel.estimation import Estimate, Loss, Problem, search
from fertmodel.models import careers
from fertmodel.models.careers.experiments import income, response_to_doubling
from fertmodel.models.careers.params import TASTES, UNPRINTED
from fertmodel.models.careers.recipe import (
    ANCHORS,
    BOX,
    PREFERRED_BOX,
    UNITS,
    UNRESTRICTED_BOX,
)
from fertmodel.models.common.params import shipped, values_in
from fertmodel.replication.careers.inference import headlines
from fertmodel.replication.certainty import stored
from fertmodel.replication.exhibits import printed
from tools.estimates import record, ship
from tools.estimates.searches import Row, Searches

# The miss, in percentage points, that adds one to the loss.
HEADLINE_UNITS = {"career_cost": 1.0, "short_run": 0.5, "long_run": 0.25}
FINAL_UNITS = HEADLINE_UNITS | {"long_run": 0.1}
# With smaller work shocks the loss has many local minima, so each search begins at this scale.
SMOOTH_SHOCK = 4.0
KEPT = Searches("careers", headlines)
_PRINTED = values_in(careers.Params, DATA / "careers" / "published.csv")


def _as_printed(*patterns: str) -> dict[str, float]:
    return {
        n: _PRINTED[n] for n in TASTES if any(fnmatchcase(n, each) for each in patterns)
    }


# What `anchored` assumes, at other values.
ASSUMED: dict[str, dict[str, float]] = {
    "the shock to trying is 5": {"shock_conception": 5},
    "the shock to trying is 45": {"shock_conception": 45},
    "a second child adds 30 euros a day to time off work": {
        "inactive_second_child": 30,
        "part_time_second_child": 30,
    },
    "children do not affect marriage": {
        "wedding_if_children": 0,
        "parting_if_children": 0,
    },
    "husbands earn a quarter more": {"husband_pay": 80},
    "part-time work is worth 20 euros a day": {"part_time_utility": 20},
}
# Each block of Table B11 that it does not take as printed.
BLOCKS: dict[str, dict[str, float]] = {
    "none": {},
    "time at home": _as_printed("unemployed_utility", "inactive_utility"),
    "mothers' part-time work": _as_printed(
        "part_time_mother_*", "part_time_second_child"
    ),
    "mothers' time at home": _as_printed("[iu]*_mother", "[iu]*_second_child"),
    "the youngest's age": _as_printed("*_infant", "*school"),
    "mothers' occupations": _as_printed("mother_in_*"),
    "children": _as_printed("first_child", "second_child"),
    "single mothers": _as_printed("single_mother"),
}


def published() -> None:
    """Hold everything that the paper prints, and fit what it does not."""
    neutral = {name: BOX[name].start for name in UNPRINTED} | {"shock_work": 100.0}
    start = careers.Params.load("published").replace(**neutral)
    fit = careers.estimate(start, free="unprinted", workers=1)
    values = {name: fit.params[name] for name in UNPRINTED}
    write_atomically(DATA / "careers" / "unprinted.csv", sheet_text(values))
    record("careers", "unprinted", "published", fit.record)
    shipped.cache_clear()


def reestimated() -> None:
    """Free Table B11 too. No counterfactual is a target."""
    neutral = {name: free.start for name, free in BOX.items()} | {
        "shock_work": SMOOTH_SHOCK
    }
    start = careers.Params.load("published").replace(**neutral)
    smooth = careers.estimate(start, fixed="shock_work", rounds=3, workers=1)
    fit = careers.estimate(smooth.params, rounds=3, workers=1)
    ship("reestimated", fit, first_pass=smooth.record)


def with_headlines(values: dict[str, float]) -> pd.Series:
    """The moments, the career cost, and the responses to a doubled child benefit."""
    base = careers.solve(careers.Params(values))
    without_children = careers.solve(base.params.replace(fecundity=0))
    cost = 100 * (income(without_children) / income(base) - 1)
    return pd.concat(
        [base.moments(), pd.Series({"career_cost": cost}), response_to_doubling(base)]
    )


def aim(start: careers.Params, units: dict[str, float], rounds: int) -> Estimate:
    """Add the paper's three headline results to the targets. The work shocks stay smooth."""
    cost = pd.Series({"career_cost": -printed("careers", "Table 7")["paper"]["total"]})
    responses = printed("careers", "Figure 7")["paper"]
    targets = pd.concat([careers.paper_moments()["data"], cost, responses])
    free = {name: box for name, box in BOX.items() if name != "shock_work"}
    problem = Problem(
        with_headlines, start, free, targets, Loss(constant=UNITS | units)
    )
    return search(problem, rounds=rounds, tolerance=0.005, workers=1)


def targeted() -> None:
    """The long-run response is the hardest headline to reach, so a last pass weighs it more."""
    start = careers.Params.load("reestimated").replace(shock_work=SMOOTH_SHOCK)
    first = aim(start, HEADLINE_UNITS, rounds=3)
    ship("targeted", aim(first.params, FINAL_UNITS, rounds=1), first_pass=first.record)


def _whole(**changes: float) -> careers.Params:
    """The whole model at the paper's printed values."""
    inputs = values_in(careers.Params, DATA / "careers" / "whole.csv")
    return careers.Params.load("published").replace(**inputs | changes)


def starts() -> None:
    """The whole model with restricted tastes, from neutral values and from starts around them."""
    neutral = dict.fromkeys(TASTES, 0.0) | {
        name: f.start for name, f in PREFERRED_BOX.items()
    }
    start = _whole(**neutral | {"unemployed_infant": neutral["inactive_infant"]})
    found = careers.estimate(
        start, fixed="husband_*_job", starts=4, rounds=5, progress=False
    )
    KEPT.store("starts", KEPT.rows(found, "preferred"))


def _best_start() -> careers.Params:
    best = stored("careers", "starts").sort_values("loss").iloc[0]
    known = {name: best[name] for name in UNRESTRICTED_BOX if name in best}
    return _whole(**dict.fromkeys(TASTES, 0.0) | known)


def preferred() -> None:
    """Carry the best of those starts on, and let a husband's pay depend on her occupation.

    From a premium of zero, the search creeps along a worse valley.
    """
    start = _best_start().replace(husband_abstract_job=0.1)
    ship("preferred", careers.estimate(start, rounds=3, workers=1, progress=False))


def _unrestricted_from(known: careers.Params) -> Estimate:
    start = _whole(**{name: known[name] for name in UNRESTRICTED_BOX})
    free = {name: (box.low, box.high) for name, box in UNRESTRICTED_BOX.items()}
    return careers.estimate(start, free=free, rounds=2, workers=1, progress=False)


def unrestricted() -> None:
    """Free all of Table B11, from the best restricted start and from a fit of the simpler model."""
    origins = {"restricted": _best_start(), "simpler": careers.Params.load("targeted")}
    fits = [_unrestricted_from(origin) for origin in origins.values()]
    ship("unrestricted", min(fits, key=lambda fit: fit.loss), starts=len(fits))
    ends = [
        KEPT.rows(fit, "unrestricted", origin=o)
        for o, fit in zip(origins, fits, strict=True)
    ]
    KEPT.store("unrestricted", [end for (end,) in ends])


def anchored() -> None:
    """The default set: four starts from round values, with `ANCHORS` held."""
    start = _whole(**dict.fromkeys(TASTES, 0.0) | ANCHORS)
    found = careers.estimate(start, neutral=True, starts=4, spread=0.25, progress=False)
    ship("anchored", found)
    KEPT.store("anchored", KEPT.rows(found, "anchored"))


def _refit(variant: str) -> Row:
    held = (ASSUMED | BLOCKS)[variant]
    start = careers.Params.load("anchored")
    # The search begins where mothers like that work as before.
    if "part_time_utility" in held:
        rise = held["part_time_utility"] - start.part_time_utility
        start = start.replace(
            **{n: start[n] - rise for n in _as_printed("part_time_mother_*")}
        )
    # It also begins where they want a second child about as much.
    if "inactive_second_child" in held and variant in ASSUMED:
        fall = {
            name: start[name] - 18
            for name in _as_printed("part_time_mother_*", "second_child")
        }
        start = start.replace(**fall, part_time_learning=0.5, offer_inactive=0.03)
    options: dict[str, Any] = {
        "rounds": 2,
        "tolerance": 0.01,
        "workers": 1,
        "progress": False,
    }
    if variant in BLOCKS:  # these move far, so they search on a coarse grid
        options["capital_points"] = 11
    fit = careers.estimate(
        start.replace(**held), fixed=list(held), like="anchored", **options
    )
    return KEPT.row(
        fit.params, "anchored", variant=variant, loss=fit.loss, status=fit.status
    )


def _refits(step: str, variants: Iterable[str]) -> None:
    with ProcessPoolExecutor() as pool:
        KEPT.store(step, list(pool.map(_refit, variants)))


def refits() -> None:
    """Change each assumption of `anchored`, and fit the rest again."""
    _refits("refits", ASSUMED)


def printed_values() -> None:
    """Put each block of Table B11 back at its printed values, and fit the rest again."""
    _refits("printed_values", BLOCKS)


def errors() -> None:
    """The standard errors of `anchored`, and the target with the largest part in each."""
    found = careers.estimate(careers.Params.load("anchored"), starts=0)
    moves = found.sensitivity() * found.misses()["se"]
    leading = moves.abs().idxmax(axis=1)
    move = pd.Series({name: moves[target][name] for name, target in leading.items()})
    columns = {
        "leading target": leading,
        "moves it": move.map(lambda x: "up" if x > 0 else "down"),
        "share of its variance": move**2 / (moves**2).sum(axis=1),
    }
    KEPT.store("errors", found.standard_errors().assign(**columns).reset_index())


_SETS = (published, reestimated, targeted, starts, preferred, unrestricted, anchored)
STEPS = {step.__name__: step for step in (*_SETS, refits, printed_values, errors)}

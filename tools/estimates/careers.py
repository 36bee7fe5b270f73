"""The careers model's three sets. Run the steps in order: `targeted` starts from `reestimated`."""

import pandas as pd

from fertmodel._files import DATA, write_atomically
from fertmodel._sheets import sheet_text
from fertmodel.estimation import Estimate, Loss, Problem, search
from fertmodel.models import careers
from fertmodel.models.careers.experiments import income, response_to_doubling
from fertmodel.models.careers.params import UNPRINTED
from fertmodel.models.careers.recipe import BOX, UNITS
from fertmodel.replication.exhibits import printed
from tools.estimates import record, ship

# The miss, in percentage points, that adds one to the loss.
HEADLINE_UNITS = {"career_cost": 1.0, "short_run": 0.5, "long_run": 0.25}
FINAL_UNITS = HEADLINE_UNITS | {"long_run": 0.1}
# With smaller work shocks the loss has many local minima, so each search begins at this scale.
SMOOTH_SHOCK = 4.0


def published() -> None:
    """Hold everything that the paper prints, and fit what it does not."""
    neutral = {name: BOX[name].start for name in UNPRINTED} | {"shock_work": 100.0}
    start = careers.Params.load("published").replace(**neutral)
    fit = careers.estimate(start, free="unprinted", workers=1)
    values = {name: fit.params[name] for name in UNPRINTED}
    write_atomically(DATA / "careers" / "unprinted.csv", sheet_text(values))
    record("careers", "unprinted", "published", fit._record())
    careers.Params._shipped.cache_clear()


def reestimated() -> None:
    """Free Table B11 too. No counterfactual is a target."""
    neutral = {name: free.start for name, free in BOX.items()} | {"shock_work": SMOOTH_SHOCK}
    start = careers.Params.load("published").replace(**neutral)
    smooth = careers.estimate(start, fixed="shock_work", rounds=3, workers=1)
    fit = careers.estimate(smooth.params, rounds=3, workers=1)
    ship("reestimated", fit, first_pass=smooth._record())


def with_headlines(values: dict[str, float]) -> pd.Series:
    """The moments, the career cost, and the responses to a doubled child benefit."""
    base = careers.solve(careers.Params(values))
    cost = 100 * (income(careers.solve(base.params.replace(fecundity=0))) / income(base) - 1)
    return pd.concat([base.moments(), pd.Series({"career_cost": cost}), response_to_doubling(base)])


def aim(start: careers.Params, units: dict[str, float], rounds: int) -> Estimate:
    """Add the paper's three headline results to the targets. The work shocks stay smooth."""
    cost = pd.Series({"career_cost": -printed("careers", "Table 7")["paper"]["total"]})
    responses = printed("careers", "Figure 7")["paper"]
    targets = pd.concat([careers.paper_moments()["data"], cost, responses])
    free = {name: box for name, box in BOX.items() if name != "shock_work"}
    problem = Problem(with_headlines, start, free, targets, Loss(constant=UNITS | units))
    return search(problem, rounds=rounds, tolerance=0.005, workers=1)


def targeted() -> None:
    """The long-run response is the hardest headline to reach, so a last pass weighs it more."""
    start = careers.Params.load("reestimated").replace(shock_work=SMOOTH_SHOCK)
    first = aim(start, HEADLINE_UNITS, rounds=3)
    ship("targeted", aim(first.params, FINAL_UNITS, rounds=1), first_pass=first._record())


STEPS = {"published": published, "reestimated": reestimated, "targeted": targeted}

"""The calibration and its validation: Tables 1.1 to 1.5, and the figures that go with them."""

from functools import cache, partial

import numpy as np
import pandas as pd

from fertmodel.display import plot, table
from fertmodel.display.charts import heatmap
from fertmodel.models import family_policy
from fertmodel.models.family_policy import Params, moments
from fertmodel.models.family_policy.workings import BOX, IDENTIFIED, LEVELS, alaska
from fertmodel.replication.exhibits import Exhibit, Exhibits, Row, beside, printed
from fertmodel.replication.family_policy.shared import (
    LABELS,
    LEGEND,
    MAIN,
    MODEL,
    SETS,
    effects,
    headlines,
    solved,
)

_PERCENTILE = "Parents' percentile of human capital"


def parameters() -> Exhibit:
    frame = pd.DataFrame({name: dict(Params.load(name)) for name in SETS})
    frame = frame.loc[list(BOX)]
    rows = beside(frame["published"], frame[MAIN])
    note, content = "In order, these are ψ, θ, ν and Z.", table(frame.rename(columns=LABELS))
    return Exhibit("Table 1.1: calibrated parameters", content, rows, note)


def fit() -> Exhibit:
    frame = family_policy.paper_moments().assign(**{n: solved(n).moments() for n in SETS})
    rows = beside(frame["paper"], frame["published"], "published: {}")
    rows += beside(frame["paper"][LEVELS], frame[MAIN], f"{MAIN}: {{}}")
    digits = dict.fromkeys(frame.index, 2) | {"transfer": 0, "investment": 1, "care_spending": 1}
    content = table(frame.rename(columns=LABELS), digits)
    return Exhibit("Table 1.2: moments and fit", content, rows, LEGEND)


def dividend() -> Exhibit:
    frame = printed(MODEL, "Table 1.3")[["data", "paper"]]
    frame = frame.assign(**{name: alaska(Params.load(name)) for name in SETS})
    rows = [row for n in SETS for row in beside(frame["paper"], frame[n], f"{n}: {{}}")]
    content = table(frame.rename(columns=LABELS))
    return Exhibit("Table 1.3: births added by Alaska's dividend", content, rows, LEGEND)


@cache
def _elasticities() -> pd.DataFrame:
    return family_policy.elasticities(Params.load("published"))[list(IDENTIFIED.values())]


def _own_effects(exhibit: str, ours: pd.DataFrame) -> list[Row]:
    """Each parameter against the moment that identifies it, and the signs of the rest."""
    paper = printed(MODEL, exhibit).loc[ours.index, ours.columns]
    pairs = zip(IDENTIFIED.items(), np.diag(paper), np.diag(ours), strict=True)
    rows = [Row(" and ".join(pair), theirs, own) for pair, theirs, own in pairs]
    agree = (np.sign(paper) == np.sign(ours)).to_numpy()[paper.abs().to_numpy() >= 0.1].mean()
    return [*rows, Row("signs", ours=agree)]


def sensitivity() -> Exhibit:
    slopes = _elasticities()
    ours = pd.DataFrame(np.linalg.inv(slopes), slopes.columns, slopes.index)
    figure = heatmap(
        ours, label="Percent change in a parameter for 1% on a moment", digits=1,
        alt="The sensitivity of eleven parameters to eleven moments",
    )  # fmt: skip
    note = "The inverse of our Table 1.5, as the paper's two tables are inverses of each other."
    return Exhibit("Table 1.4: sensitivity", figure, _own_effects("Table 1.4", ours), note)


def slopes() -> Exhibit:
    figure = heatmap(
        _elasticities(), label="Percent change in a moment for 1% on a parameter", digits=1,
        alt="The elasticity of eleven moments to eleven parameters",
    )  # fmt: skip
    rows = _own_effects("Table 1.5", _elasticities())
    return Exhibit("Table 1.5: elasticities", figure, rows, "At the published parameters.")


def _drawn(title: str, data: pd.DataFrame | pd.Series, x: str, y: str, note: str = "") -> Exhibit:
    figure = plot(data, x=x, y=y, alt=title.partition(": ")[2].capitalize())
    return Exhibit(title, figure, note=note)


def life_cycle() -> Exhibit:
    means = solved(MAIN).profiles()[["earnings", "pension", "consumption"]] / 10_000
    note = "The paper has a diagram of the stages of life; these are the means at each."
    return _drawn("Figure 1.1: the life cycle", means, "Age", "Thousand dollars a year", note)


def curvature() -> Exhibit:
    params = Params.load(MAIN)
    curves = {
        f"γ = {gamma}": family_policy.solve(params.replace(curvature=gamma)).parents()["children"]
        for gamma in (0.66, 0.73, 0.8)
    }
    title, note = "Figure 1.2: fertility by human capital", "Other parameters are held fixed."
    return _drawn(title, pd.DataFrame(curves), _PERCENTILE, "Children", note)


def net_worth() -> Exhibit:
    medians = solved(MAIN).simulate(50_000).groupby("age")["assets"].median() / 1_000
    return _drawn("Figure 1.3: median net worth by age", medians, "Age", "Thousand dollars")


def ranks() -> Exhibit:
    steady, percentiles = solved(MAIN).steady, np.arange(5, 100, 5)
    earnings, mass = moments.earnings_by_age(steady)[0]
    rank = ((np.sign(earnings[:, None] - earnings) + 1) / 2) @ mass
    expected = moments.at_quantile(steady, moments.of_children(steady, rank), percentiles / 100)
    curve = pd.Series(100 * expected, percentiles, name="child")
    return _drawn("Figure 1.4: mobility", curve, _PERCENTILE, "Child's mean earnings percentile")


def by_percentile(title: str, column: str, unit: str) -> Exhibit:
    return _drawn(title, solved(MAIN).parents()[column], _PERCENTILE, unit)


def tax_rates() -> Exhibit:
    economy, earnings = solved(MAIN).steady.decade.economy, np.linspace(0.25, 6, 47)
    rates = {f"n = {n}": 100 * (1 - economy.after_tax(earnings, n) / earnings) for n in range(4)}
    return _drawn(
        "Figure 1.7: average income tax rates", pd.DataFrame(rates, earnings),
        "Earnings, in multiples of the median", "Percent", "Our schedule; see the exhibit Sources.",
    )  # fmt: skip


def cost_per_birth() -> Exhibit:
    small, before = effects(Params.load(MAIN), bonus=10_000), solved(MAIN).outcomes()
    paid = 10_000 * small["births"] / (small["births"] - before["fertility"])
    ratio = paid / before["output_per_head"]
    note = "All payments of a $10,000 bonus, over the births that it adds"
    rows = headlines("Appendix 1.D", {"cost_per_birth": ratio})
    frame = pd.DataFrame({"paper": rows[0].paper, MAIN: ratio}, ["years of output per head"])
    return Exhibit("Appendix 1.D: the cost of one more birth", table(frame, 1), rows, f"{note}.")


EXHIBITS: Exhibits = {
    "Table 1.1": parameters,
    "Table 1.2": fit,
    "Table 1.3": dividend,
    "Table 1.4": sensitivity,
    "Table 1.5": slopes,
    "Figure 1.1": life_cycle,
    "Figure 1.2": curvature,
    "Figure 1.3": net_worth,
    "Figure 1.4": ranks,
    "Figure 1.5": partial(
        by_percentile, "Figure 1.5: market childcare", "care_hours", "Hours a week per child"
    ),
    "Figure 1.6": partial(
        by_percentile, "Figure 1.6: growth of human capital", "skill_growth", "Percent, 20 to 30"
    ),
    "Figure 1.7": tax_rates,
    "Appendix 1.D": cost_per_birth,
}

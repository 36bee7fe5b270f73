"""The calibration and its validation: Tables 1.1 to 1.5, and the figures that go with them."""

from functools import cache

import numpy as np
import pandas as pd

from fertmodel.display import plot, table
from fertmodel.display.charts import heatmap
from fertmodel.models import family_policy
from fertmodel.models.family_policy import Params, moments
from fertmodel.models.family_policy.experiments import IDENTIFIED, alaska
from fertmodel.models.family_policy.recipe import BOX, LEVELS
from fertmodel.replication.exhibits import Exhibit, Row, beside, builds, printed
from fertmodel.replication.family_policy.shared import (
    BONUS,
    KINKED,
    LABELS,
    MAIN,
    MODEL,
    SETS,
    THEIRS,
    bonus_for_replacement,
    effects,
    headlines,
    solved,
)

_PERCENTILE = "Parents' percentile of human capital"


@builds("Table 1.1")
def parameters() -> Exhibit:
    """The printed parameters beside our estimates."""
    frame = pd.DataFrame({name: dict(Params.load(name)) for name in SETS})
    frame = frame.loc[list(BOX)]
    return Exhibit(
        table(frame.rename(columns=LABELS)), beside(frame[THEIRS], frame[MAIN])
    )


@builds("Table 1.2")
def fit() -> Exhibit:
    """The targeted moments in the data, the paper's model and each of our sets."""
    frame = family_policy.paper_moments().assign(
        **{n: solved(n).moments() for n in SETS}
    )
    rows = beside(frame["paper"], frame[THEIRS], f"{THEIRS}: {{}}")
    rows += beside(frame["paper"][LEVELS], frame[MAIN], f"{MAIN}: {{}}")
    digits = dict.fromkeys(frame.index, 2) | {
        "transfer": 0,
        "investment": 1,
        "care_spending": 1,
    }
    return Exhibit(table(frame.rename(columns=LABELS), digits), rows)


@builds("Table 1.3")
def dividend() -> Exhibit:
    """Births added by Alaska's dividend."""
    frame = printed(MODEL, "Table 1.3")[["data", "paper"]]
    frame = frame.assign(**{name: alaska(Params.load(name)) for name in SETS})
    rows = beside(frame["paper"], frame[list(SETS)], "{column}: {}")
    return Exhibit(table(frame.rename(columns=LABELS)), rows)


@cache
def _elasticities() -> pd.DataFrame:
    return family_policy.elasticities(Params.load(THEIRS))[list(IDENTIFIED.values())]


def _own_effects(exhibit: str, ours: pd.DataFrame) -> list[Row]:
    """Each parameter against the moment that identifies it, and the signs of the rest."""
    paper = printed(MODEL, exhibit).loc[ours.index, ours.columns]
    pairs = zip(IDENTIFIED.items(), np.diag(paper), np.diag(ours), strict=True)
    rows = [Row(" and ".join(pair), theirs, own) for pair, theirs, own in pairs]
    agree = (
        (np.sign(paper) == np.sign(ours))
        .to_numpy()[paper.abs().to_numpy() >= 0.1]
        .mean()
    )
    return [*rows, Row("signs", ours=agree)]


@builds("Table 1.4")
def sensitivity() -> Exhibit:
    """How each parameter would move with each moment."""
    slopes = _elasticities()
    ours = pd.DataFrame(np.linalg.inv(slopes), slopes.columns, slopes.index)
    figure = heatmap(
        ours, label="Percent change in a parameter for 1% on a moment", digits=1
    )
    return Exhibit(figure, _own_effects("Table 1.4", ours))


@builds("Table 1.5")
def slopes() -> Exhibit:
    """The elasticity of eleven moments to eleven parameters."""
    figure = heatmap(
        _elasticities(),
        label="Percent change in a moment for 1% on a parameter",
        digits=1,
    )
    return Exhibit(figure, _own_effects("Table 1.5", _elasticities()))


@builds("Tax schedule")
def tax_schedule() -> Exhibit:
    """What chose the tax with no kink, none of which is a claim, and then two claims."""
    slopes = printed(MODEL, "Table 1.5")
    tastes = ["child_satiation", "curvature"]

    def of_slopes(found: pd.DataFrame) -> dict[str, float]:
        return {
            f"{moment}: elasticity to {symbol}": found[moment][taste]
            for moment in ("fertility_gap", "fertility")
            for taste, symbol in zip(tastes, "ψγ", strict=True)
        }

    def column(name: str) -> dict[str, float]:
        params = Params.load(name)
        steady = solved(name).steady
        at_two = np.isclose(steady.cohort.plan.parents.children, 2, atol=1e-3)
        return {
            "fertility_gap": solved(name).moments()["fertility_gap"],
            **of_slopes(family_policy.elasticities(params, tastes)),
            "share with exactly two children": steady.cohort.entrants @ at_two,
            "bonus for 2.1, $1,000": bonus_for_replacement(params) / 1_000,
            "bonus: human_capital": effects(params, bonus=BONUS)["human_capital"],
        }

    claims = printed(MODEL, "Figure 1.8")["value"]
    paper = {
        "fertility_gap": family_policy.paper_moments()["paper"]["fertility_gap"],
        **of_slopes(slopes),
        "bonus for 2.1, $1,000": claims["bonus_for_replacement"] / 1_000,
        "bonus: human_capital": claims["human_capital"],
    }
    frame = pd.DataFrame({"with kinks": column(KINKED), "no kink": column(MAIN)})
    frame.insert(0, "paper", pd.Series(paper))
    return Exhibit(table(frame, 2), beside(frame["paper"], frame.drop(columns="paper")))


@builds("Figure 1.1")
def life_cycle() -> Exhibit:
    """Work, children and wages from 20 to 40: the data, the paper's model and ours."""
    means = solved(MAIN).profiles()[["earnings", "pension", "consumption"]] / 10_000
    return Exhibit(plot(means, x="Age", y="Thousand dollars a year"))


@builds("Figure 1.2")
def curvature() -> Exhibit:
    """Children by the parents' human capital, at three values of the curvature γ."""
    params = Params.load(MAIN)
    curves = {}
    for gamma in (0.66, 0.73, 0.8):
        solution = family_policy.solve(params.replace(curvature=gamma))
        curves[f"γ = {gamma}"] = solution.parents()["children"]
    return Exhibit(plot(curves, x=_PERCENTILE, y="Children"))


@builds("Figure 1.3")
def net_worth() -> Exhibit:
    """Median net worth by age."""
    medians = solved(MAIN).simulate(50_000).groupby("age")["assets"].median() / 1_000
    return Exhibit(plot(medians, x="Age", y="Thousand dollars"))


@builds("Figure 1.4")
def ranks() -> Exhibit:
    """A child's mean rank in earnings, by the parents' human capital."""
    steady = solved(MAIN).steady
    percentiles = np.arange(5, 100, 5)
    earnings, mass = moments.earnings_by_age(steady)[0]
    rank = ((np.sign(earnings[:, None] - earnings) + 1) / 2) @ mass
    expected = moments.at_quantile(
        steady, moments.of_children(steady, rank), percentiles / 100
    )
    curve = pd.Series(100 * expected, percentiles, name="child")
    return Exhibit(plot(curve, x=_PERCENTILE, y="Child's mean earnings percentile"))


@builds("Figure 1.5")
def market_care() -> Exhibit:
    """The hours of childcare that parents buy, by their human capital."""
    hours = solved(MAIN).parents()["care_hours"]
    return Exhibit(plot(hours, x=_PERCENTILE, y="Hours a week per child"))


@builds("Figure 1.6")
def skill_growth() -> Exhibit:
    """How fast parents' human capital grows from 20 to 30, by its level."""
    growth = solved(MAIN).parents()["skill_growth"]
    return Exhibit(plot(growth, x=_PERCENTILE, y="Percent, 20 to 30"))


@builds("Figure 1.7")
def tax_rates() -> Exhibit:
    """The average rate of income tax, by earnings and number of children."""
    economy = solved(MAIN).steady.decade.economy
    earnings = np.linspace(0.25, 6, 47)
    rates = {
        f"n = {n}": 100 * (1 - economy.after_tax(earnings, n) / earnings)
        for n in range(4)
    }
    lines = pd.DataFrame(rates, earnings)
    return Exhibit(plot(lines, x="Earnings, in multiples of the median", y="Percent"))


@builds("Appendix 1.D")
def cost_per_birth() -> Exhibit:
    """The cost of one more birth."""
    small = effects(Params.load(MAIN), bonus=10_000)
    before = solved(MAIN).outcomes()
    paid = 10_000 * small["births"] / (small["births"] - before["fertility"])
    ratio = paid / before["output_per_head"]
    rows = headlines("Appendix 1.D", {"cost_per_birth": ratio})
    frame = pd.DataFrame(
        {"paper": rows[0].paper, MAIN: ratio}, ["years of output per head"]
    )
    return Exhibit(table(frame, 1), rows)

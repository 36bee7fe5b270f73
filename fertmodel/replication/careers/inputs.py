"""The paper's parameters and types."""

import numpy as np
import pandas as pd

from fertmodel.display import table
from fertmodel.models import careers
from fertmodel.models.careers import primitives
from fertmodel.models.careers import states as st
from fertmodel.models.careers.params import HUSBAND_AND_SHOCK, TASTES, UNPRINTED
from fertmodel.replication.careers.shared import FITS, MAIN, by_fit, solved
from fertmodel.replication.exhibits import Exhibit, Row, beside, builds, printed


def _by_occupation(patterns: dict[str, str]) -> pd.DataFrame:
    p = careers.Params.load("published")
    rows = {
        row: [p[name.replace("*", o)] for o in st.OCCUPATIONS]
        for row, name in patterns.items()
    }
    return pd.DataFrame(rows, list(st.OCCUPATIONS)).T


@builds("Table 4")
def table_4() -> Exhibit:
    """The wage equation of each occupation, and the returns to experience that it implies."""
    frame = _by_occupation(
        {term: f"wage_{term}_*" for term in ("level", "slope", "curve")}
    )
    rows = []
    for years in (5, 10):
        paper = 100 * _by_occupation({"return": f"return_*_{years}"}).iloc[0]
        ours = 100 * (frame.loc["slope"] + 2 * years * frame.loc["curve"])
        frame.loc[f"return at {years} years, %, paper"] = paper
        frame.loc[f"return at {years} years, %, ours"] = ours
        rows += beside(paper, ours, f"return at {years} years, {{}}")
    return Exhibit(table(frame, ".3g"), rows)


@builds("Table 5")
def table_5() -> Exhibit:
    """Losses per year out of work."""
    bands = {"below 5 years": 0, "5 to 8 years": 5, "8 years or more": 8}
    lost = 100 * _by_occupation(
        {row: f"atrophy_*_{start}" for row, start in bands.items()}
    )
    growth = primitives.capital_growth(
        solved("published").params, np.array([*bands.values()])
    )
    years = pd.DataFrame(-growth[-st.PER_STATUS :].T, lost.index, lost.columns)
    frame = pd.concat({"wage, %, paper": lost, "human capital, years, ours": years})
    return Exhibit(table(frame))


@builds("Table 6")
def table_6() -> Exhibit:
    """The outcomes of the four types of women, in the paper's model and ours."""
    paper = printed("careers", "Table 6")
    ours = solved(MAIN).outcomes().loc[paper.index, paper.columns]
    judged = ["children", "abstract_at_entry"]
    rows = beside(paper.loc[judged].T.unstack(), ours.T.unstack().to_frame(MAIN))
    weights = primitives.type_shares(solved(MAIN).params)
    spread = np.cov(st.HIGH_ABILITY, st.STRONG_TASTE, aweights=weights)
    correlation = spread[0, 1] / np.sqrt(spread[0, 0] * spread[1, 1])
    theirs = printed("careers", "Text")["paper"]["type_correlation"]
    rows.append(
        Row("correlation of ability and taste for children", theirs, correlation)
    )
    frame = pd.concat({"paper": paper, MAIN: ours})
    return Exhibit(table(frame, 2), rows)


def _parameters(names: list[str]) -> pd.DataFrame:
    return by_fit(lambda name: pd.Series(dict(careers.Params.load(name)))[names])


@builds("Table B11")
def table_b11() -> Exhibit:
    """The parameters of utility in each of our sets, in euros a day."""
    frame = _parameters(list(TASTES))
    frame.insert(0, "paper", pd.Series(dict(careers.Params.load("published"))))
    gaps = frame.sub(frame["paper"], axis=0).pow(2).mean() ** 0.5
    rows = [Row(f"utility terms, {name}", ours=gaps[name]) for name in FITS]
    return Exhibit(table(frame, 1), rows)


@builds("Unprinted parameters")
def unprinted() -> Exhibit:
    """Parameters that the paper does not print."""
    return Exhibit(table(_parameters([*UNPRINTED, *HUSBAND_AND_SHOCK]), 3))


@builds("Table B12")
def table_b12() -> Exhibit:
    """The mix of job offers to a worker in each job, as printed and as we build it."""
    paper = printed("careers", "Table B12")
    jobs = [f"{status} {o}" for status in st.STATUSES[:2] for o in st.OCCUPATIONS]
    mix = primitives.offer_mix(solved("published").params)[: st.PAID_JOBS]
    ours = pd.DataFrame(mix, jobs, jobs).loc[paper.index, paper.columns]
    worst = float(np.abs(ours / paper - 1).to_numpy().max())
    rows = [Row("largest relative gap over the 36 cells", 0, worst)]
    frame = pd.concat({"paper": paper, "ours": ours})
    return Exhibit(table(frame, 4), rows)

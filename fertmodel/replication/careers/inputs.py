"""The paper's parameters and types."""

import numpy as np
import pandas as pd

from fertmodel.display import table
from fertmodel.models import careers
from fertmodel.models.careers.workings import HUSBAND_AND_SHOCK, TASTES, UNPRINTED, primitives
from fertmodel.models.careers.workings import states as s
from fertmodel.replication.careers.shared import FITS, LEGEND, MAIN, by_fit, solved
from fertmodel.replication.exhibits import Exhibit, Exhibits, Row, beside, printed


def _by_occupation(patterns: dict[str, str]) -> pd.DataFrame:
    p = careers.Params.load("published")
    rows = {row: [p[name.replace("*", o)] for o in s.OCCUPATIONS] for row, name in patterns.items()}
    return pd.DataFrame(rows, list(s.OCCUPATIONS)).T


def table_4() -> Exhibit:
    frame = _by_occupation({term: f"wage_{term}_*" for term in ("level", "slope", "curve")})
    rows = []
    for years in (5, 10):
        paper = 100 * _by_occupation({"return": f"return_*_{years}"}).iloc[0]
        ours = 100 * (frame.loc["slope"] + 2 * years * frame.loc["curve"])
        frame.loc[f"return at {years} years, %, paper"] = paper
        frame.loc[f"return at {years} years, %, ours"] = ours
        rows += beside(paper, ours, f"return at {years} years, {{}}")
    note = "The coefficients are the paper's, and every set holds them."
    return Exhibit("Table 4. The wage equation", table(frame, ".3g"), rows, note)


def table_5() -> Exhibit:
    bands = {"below 5 years": 0, "5 to 8 years": 5, "8 years or more": 8}
    lost = 100 * _by_occupation({row: f"atrophy_*_{start}" for row, start in bands.items()})
    growth = primitives.capital_growth(solved("published").params, np.array([*bands.values()]))
    years = pd.DataFrame(-growth[-s.PER_STATUS :].T, lost.index, lost.columns)
    frame = pd.concat({"wage, %, paper": lost, "human capital, years, ours": years})
    note = "An input. We assume that the loss in years is the wage loss over Table 4's return"
    return Exhibit("Table 5. Losses per year out of work", table(frame), note=f"{note}.")


def table_6() -> Exhibit:
    paper = printed("careers", "Table 6")
    ours = solved(MAIN).outcomes().loc[paper.index, paper.columns]
    judged = ["children", "abstract_at_entry"]
    rows = beside(paper.loc[judged].T.unstack(), ours.T.unstack().to_frame(MAIN))
    weights = primitives.type_shares(solved(MAIN).params)
    spread = np.cov(s.HIGH_ABILITY, s.STRONG_TASTE, aweights=weights)
    correlation = spread[0, 1] / np.sqrt(spread[0, 0] * spread[1, 1])
    theirs = printed("careers", "Text")["paper"]["type_correlation"]
    rows.append(Row("correlation of ability and taste for children", theirs, correlation))
    frame = pd.concat({"paper": paper, MAIN: ours})
    note = "Types 3 and 4 have high ability. Types 2 and 4 have 1.9 times the utility of children."
    return Exhibit("Table 6. The four types", table(frame, 2), rows, note)


def _parameters(names: list[str]) -> pd.DataFrame:
    return by_fit(lambda name: pd.Series(dict(careers.Params.load(name)))[names])


def table_b11() -> Exhibit:
    frame = _parameters(list(TASTES))
    frame.insert(0, "paper", pd.Series(dict(careers.Params.load("published"))))
    gaps = frame.sub(frame["paper"], axis=0).pow(2).mean() ** 0.5
    rows = [Row(f"utility terms, {name}", ours=gaps[name]) for name in FITS]
    return Exhibit("Table B11. Utility, in euros a day", table(frame, 1), rows, LEGEND)


def unprinted() -> Exhibit:
    note = "The paper does not print these, so they are our estimates, or are assumed or imputed"
    content = table(_parameters([*UNPRINTED, *HUSBAND_AND_SHOCK]), 3)
    return Exhibit("Parameters that the paper does not print", content, note=f"{note}.")


def table_b12() -> Exhibit:
    paper = printed("careers", "Table B12")
    jobs = [f"{status} {o}" for status in s.STATUSES[:2] for o in s.OCCUPATIONS]
    mix = primitives.offer_mix(solved("published").params)[: s.PAID_JOBS]
    ours = pd.DataFrame(mix, jobs, jobs).loc[paper.index, paper.columns]
    worst = float(np.abs(ours / paper - 1).to_numpy().max())
    note = "Five numbers read off the table give all 36 cells, once its labels are reordered"
    rows = [Row("largest relative gap over the 36 cells", 0, worst)]
    frame = pd.concat({"paper": paper, "ours": ours})
    return Exhibit("Table B12. Offers to workers", table(frame, 4), rows, f"{note}.")


EXHIBITS: Exhibits = {
    "Table 4": table_4,
    "Table 5": table_5,
    "Table 6": table_6,
    "Table B11": table_b11,
    "Table B12": table_b12,
    "Unprinted parameters": unprinted,
}

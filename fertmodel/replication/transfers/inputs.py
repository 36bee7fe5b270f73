"""The paper's inputs."""

import numpy as np
import pandas as pd

from fertmodel.display import plot, table
from fertmodel.models import transfers
from fertmodel.models.transfers.motion import binomial, pregnancy_success
from fertmodel.models.transfers.params import INFERTILITY_AGES
from fertmodel.models.transfers.states import AGES, FERTILE, SIZES
from fertmodel.replication.exhibits import Exhibit, Row, beside, builds, printed


@builds("Table 2")
def table_2() -> Exhibit:
    """The terms of the earnings equations, as printed and as we load them."""
    p = transfers.Params.load()
    paper = printed("transfers", "Table 2")["value"]
    ours = dict(p) | {
        f"permanent_{term}_step": p[f"permanent_{term}"] - p[f"temporary_{term}"]
        for term in ("level", "slope", "curve")
    }
    columns = {"paper": paper, "ours": paper.index.map(ours)}
    frame = pd.DataFrame(columns).rename_axis("name")
    return Exhibit(table(frame, 5), beside(paper, frame["ours"]))


@builds("Table B.3")
def table_b3() -> Exhibit:
    """Variance of the earnings shocks."""
    p = transfers.Params.load()
    paper = printed("transfers", "Table B.3")["variance"]
    frame = pd.DataFrame(
        {"paper": paper, "ours": [p[name] ** 2 for name in paper.index]}
    )
    return Exhibit(
        table(frame.rename_axis("name"), 4), beside(paper, frame["ours"], "{} squared")
    )


@builds("Table D.1")
def table_d1() -> Exhibit:
    """The chance that so many of a family's babies reach school age in a year."""
    chance = transfers.Params.load().baby_exit
    chances = np.zeros((len(SIZES), len(SIZES)))
    for babies in range(len(SIZES)):
        for older in range(babies + 1):
            chances[babies, older] = binomial(older, babies, chance)
    columns = [f"{older} move on" for older in SIZES]
    frame = pd.DataFrame(chances, pd.Index(SIZES, name="babies"), columns)
    return Exhibit(table(frame))


@builds("Figure E.1")
def figure_e1() -> Exhibit:
    """The chance that a year of trying brings a birth, by age."""
    p = transfers.Params.load()
    paper = printed("transfers", "Section 4.1")["success"]
    ours = pd.Series(pregnancy_success(p), AGES[:FERTILE])
    points = pd.Series({age: 1 - p[f"infertility_{age}"] for age in INFERTILITY_AGES})
    chart = plot(
        {"data": points, "paper": paper.rename(int), "ours": ours},
        x="Age",
        y="Chance that a year of trying brings a birth",
    )
    rows = [Row(f"age {age}", chance, ours[int(age)]) for age, chance in paper.items()]
    return Exhibit(chart, rows)

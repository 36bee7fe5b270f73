"""The paper's inputs."""

import pandas as pd

from fertmodel.display import plot, table
from fertmodel.models import transfers
from fertmodel.models.transfers.workings import (
    AGES,
    FERTILE,
    INFERTILITY_AGES,
    SIZES,
    binomial,
    pregnancy_success,
)
from fertmodel.replication.exhibits import Exhibit, Exhibits, Row, beside, printed


def table_2() -> Exhibit:
    p, paper = transfers.Params.load(), printed("transfers", "Table 2")["value"]
    ours = dict(p) | {
        f"permanent_{term}_step": p[f"permanent_{term}"] - p[f"temporary_{term}"]
        for term in ("level", "slope", "curve")
    }
    frame = pd.DataFrame({"paper": paper, "ours": paper.index.map(ours)}).rename_axis("name")
    rows = beside(paper, frame["ours"])
    note = "A step is the permanent contract's term less the temporary one's."
    return Exhibit("Table 2. The income process", table(frame, 5), rows, note)


def table_b3() -> Exhibit:
    p, paper = transfers.Params.load(), printed("transfers", "Table B.3")["variance"]
    frame = pd.DataFrame({"paper": paper, "ours": [p[name] ** 2 for name in paper.index]})
    rows = beside(paper, frame["ours"], "{} squared")
    content = table(frame.rename_axis("name"), 4)
    return Exhibit("Table B.3. Variance of the earnings shocks", content, rows)


def table_d1() -> Exhibit:
    chance = transfers.Params.load().baby_exit
    frame = pd.DataFrame(
        [[binomial(k, n, chance) if k <= n else 0.0 for k in range(4)] for n in range(4)],
        pd.Index(SIZES, name="babies"),
        [f"{k} move on" for k in SIZES],
    )
    note = "Ours are binomial. The paper's rows for two and three children do not add up to one"
    return Exhibit("Table D.1. How children age", table(frame), note=f"{note}.")


def figure_e1() -> Exhibit:
    p, paper = transfers.Params.load(), printed("transfers", "Section 4.1")["success"]
    ours = pd.Series(pregnancy_success(p), AGES[:FERTILE])
    points = pd.Series({age: 1 - p[f"infertility_{age}"] for age in INFERTILITY_AGES})
    chart = plot(
        {"data": points, "paper": paper.rename(int), "ours": ours},
        x="Age",
        y="Chance that a year of trying brings a birth",
        alt="The chance of a birth falls with age",
    )
    note = "A cubic through Appendix E's four points"
    rows = [Row(f"age {age}", chance, ours[int(age)]) for age, chance in paper.items()]
    return Exhibit("Figure E.1. Pregnancy success", chart, rows, f"{note}.")


EXHIBITS: Exhibits = {
    "Table 2": table_2,
    "Table B.3": table_b3,
    "Table D.1": table_d1,
    "Figure E.1": figure_e1,
}

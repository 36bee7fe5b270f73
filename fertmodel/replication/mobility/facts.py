"""Section 2.2's facts, from our aggregates of the NSFG."""

from functools import partial

import pandas as pd

from fertmodel._files import DATA
from fertmodel.display import plot, table
from fertmodel.display.charts import Chart
from fertmodel.models import mobility
from fertmodel.replication.exhibits import Exhibit, Exhibits, Row, printed

SCHOOLING = {"high_school": "High school", "some_college": "Some college", "college": "College"}
SOURCE = "Ours, from the 2015-2017 National Survey of Family Growth"


def quoted(name: str) -> float:
    """A number from the paper's text."""
    return float(printed("mobility", "Text")["value"][name])


def birth_shares(what: str, race: str = "all") -> pd.Series:
    """The survey's "unintended" or "early" shares by education, named as the model's moments."""
    return mobility.survey_facts()[what][race][list(SCHOOLING)].add_prefix(f"{what}_")


def _by_race(column: str, y: str) -> Chart:
    shares = mobility.survey_facts()[column].unstack("race").loc[list(SCHOOLING)]
    return plot(
        shares[["black", "white", "all"]].rename(index=SCHOOLING, columns=str.capitalize),
        kind="bar", x="Education", y=y, alt=f"{y}, by the woman's education and race",
    )  # fmt: skip


def figure_2_1() -> Exhibit:
    facts, data = mobility.survey_facts(), mobility.paper_moments()["data"]
    rates, everyone = facts["unintended"], facts.loc["all", "all"]
    gap = (rates["black"] - rates["white"])[list(SCHOOLING)].mean()
    overall = quoted("unintended_births")
    rows = [
        Row("live births", quoted("births"), everyone["unintended_n"]),
        *(
            Row(f"unintended, {e}", data[f"unintended_{e}"], rates["all", e])
            for e in ("high_school", "college")
        ),
        Row("unintended, all, unweighted", overall, everyone["unintended_unweighted"]),
        Row("unintended, all, weighted", overall, everyone["unintended"]),
        Row("Black less white", quoted("race_gap_unintended"), gap),
    ]
    chart = _by_race("unintended", "Share of births unintended")
    return Exhibit("Figure 2.1. Unintended births", chart, rows, f"{SOURCE}, weighted.")


def figure_2_2() -> Exhibit:
    everyone = mobility.survey_facts().loc["all", "all"]
    rows = [
        Row("consistent use", ours=everyone["consistent"]),
        Row("consistent use, with condoms", ours=everyone["consistent_with_condoms"]),
    ]
    chart = _by_race("consistent", "Share using a method every time")
    note = f"{SOURCE}, weighted: sexually active women who want no more children."
    return Exhibit("Figure 2.2. Consistent use of contraception", chart, rows, note)


def figure_2_3() -> Exhibit:
    chart = _by_race("carried", "Share ending in a live birth")
    return Exhibit("Figure 2.3. Unintended pregnancies", chart, note=f"{SOURCE}, weighted.")


def table_2_1() -> Exhibit:
    facts, paper = mobility.survey_facts(), printed("mobility", "Table 2.1")
    columns: dict[tuple[str, str], pd.Series] = {}
    rows = []
    for name, label in {"consistent": "consistent use", "carried": "carried to term"}.items():
        gaps = facts[name] - facts[name]["black", "high_school"]
        ours = pd.Series({group: gaps[tuple(group.split())] for group in paper.index})
        columns |= {(label, "paper"): paper[name], (label, "ours"): ours}
        size = facts[f"{name}_n"]["black", "all"] + facts[f"{name}_n"]["white", "all"]
        rows += [
            *(Row(f"{label}, {group}", paper[name][group], gap) for group, gap in ours.items()),
            Row(f"{label}, sample", quoted(f"{name}_sample"), size),
        ]
    title = "Table 2.1. Family planning, against Black women with high school"
    return Exhibit(title, table(pd.DataFrame(columns)), rows, f"{SOURCE}, weighted.")


def partners(name: str, by: str, other: str) -> Exhibit:
    paper = printed("mobility", name)
    shares = pd.read_csv(DATA / "mobility" / "nsfg_partners.csv", index_col=by, encoding="utf-8")
    ours = shares[shares[other] == "all"].loc[paper.index, paper.columns]
    frame = pd.concat({"paper": paper, "ours": ours}, axis=1).stack(future_stack=True)
    frame.index.names = [by, "wanted by"]
    rows = [Row(", wanted by ".join(cell), *both) for cell, *both in frame.itertuples()]
    note = f"{SOURCE}: shares of all pregnancies, unweighted."
    return Exhibit(f"{name}. Who wanted the pregnancy, by {by}", table(frame), rows, note)


EXHIBITS: Exhibits = {
    "Figure 2.1": figure_2_1,
    "Figure 2.2": figure_2_2,
    "Figure 2.3": figure_2_3,
    "Table 2.1": table_2_1,
    "Table 2.3": partial(partners, "Table 2.3", "education", "race"),
    "Table 2.4": partial(partners, "Table 2.4", "race", "education"),
}

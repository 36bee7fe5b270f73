"""Section 2.2's facts, from our aggregates of the NSFG."""

import pandas as pd

from fertmodel._files import DATA
from fertmodel.display import plot, table
from fertmodel.display.charts import Chart
from fertmodel.models import mobility
from fertmodel.replication.exhibits import Exhibit, Row, beside, builds, printed

SCHOOLING = {
    "high_school": "High school",
    "some_college": "Some college",
    "college": "College",
}


def quoted(name: str) -> float:
    """A number from the paper's text."""
    return float(printed("mobility", "Text")["value"][name])


def birth_shares(what: str, race: str = "all") -> pd.Series:
    """The survey's "unintended" or "early" shares by education, named as the model's moments."""
    return mobility.survey_facts()[what][race][list(SCHOOLING)].add_prefix(f"{what}_")


def _by_race(column: str, y: str) -> Chart:
    shares = mobility.survey_facts()[column].unstack("race").loc[list(SCHOOLING)]
    shares = shares[["black", "white", "all"]].rename(
        index=SCHOOLING, columns=str.capitalize
    )
    return plot(shares, kind="bar", x="Education", y=y)


@builds("Figure 2.1")
def figure_2_1() -> Exhibit:
    """Share of births unintended, by the woman's education and race."""
    facts = mobility.survey_facts()
    data = mobility.paper_moments()["data"]
    rates = facts["unintended"]
    everyone = facts.loc["all", "all"]
    gap = (rates["black"] - rates["white"])[list(SCHOOLING)].mean()
    overall = quoted("unintended_births")
    rows = [Row("live births", quoted("births"), everyone["unintended_n"])]
    for education in ("high_school", "college"):
        paper = data[f"unintended_{education}"]
        rows.append(Row(f"unintended, {education}", paper, rates["all", education]))
    rows += [
        Row("unintended, all, unweighted", overall, everyone["unintended_unweighted"]),
        Row("unintended, all, weighted", overall, everyone["unintended"]),
        Row("Black less white", quoted("race_gap_unintended"), gap),
    ]
    return Exhibit(_by_race("unintended", "Share of births unintended"), rows)


@builds("Figure 2.2")
def figure_2_2() -> Exhibit:
    """Share using a method every time, by the woman's education and race."""
    everyone = mobility.survey_facts().loc["all", "all"]
    rows = [
        Row("consistent use", ours=everyone["consistent"]),
        Row("consistent use, with condoms", ours=everyone["consistent_with_condoms"]),
    ]
    return Exhibit(_by_race("consistent", "Share using a method every time"), rows)


@builds("Figure 2.3")
def figure_2_3() -> Exhibit:
    """Share ending in a live birth, by the woman's education and race."""
    return Exhibit(_by_race("carried", "Share ending in a live birth"))


@builds("Table 2.1")
def table_2_1() -> Exhibit:
    """Family planning, against Black women with high school."""
    facts = mobility.survey_facts()
    paper = printed("mobility", "Table 2.1")
    columns: dict[tuple[str, str], pd.Series] = {}
    rows = []
    for name, label in {
        "consistent": "consistent use",
        "carried": "carried to term",
    }.items():
        gaps = facts[name] - facts[name]["black", "high_school"]
        ours = pd.Series({group: gaps[tuple(group.split())] for group in paper.index})
        columns |= {(label, "paper"): paper[name], (label, "ours"): ours}
        size = facts[f"{name}_n"]["black", "all"] + facts[f"{name}_n"]["white", "all"]
        rows += beside(paper[name], ours, label + ", {}")
        rows.append(Row(f"{label}, sample", quoted(f"{name}_sample"), size))
    return Exhibit(table(pd.DataFrame(columns)), rows)


@builds("Table 2.3", "Table 2.4")
def partners(name: str) -> Exhibit:
    """Whether she, he, both or neither intended the birth, beside the paper's shares."""
    by, other = ("education", "race") if name == "Table 2.3" else ("race", "education")
    paper = printed("mobility", name)
    shares = pd.read_csv(
        DATA / "mobility" / "nsfg_partners.csv", index_col=by, encoding="utf-8"
    )
    ours = shares[shares[other] == "all"].loc[paper.index, paper.columns]
    frame = pd.concat({"paper": paper, "ours": ours}, axis=1).stack(future_stack=True)
    frame.index.names = [by, "wanted by"]
    rows = [Row(", wanted by ".join(cell), *both) for cell, *both in frame.itertuples()]
    return Exhibit(table(frame), rows)

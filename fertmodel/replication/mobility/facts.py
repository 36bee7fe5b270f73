"""Section 2.2's facts, from our aggregates of the NSFG."""

from functools import partial

import pandas as pd

from fertmodel._files import DATA
from fertmodel.display import plot, table
from fertmodel.display.charts import Chart
from fertmodel.models import mobility
from fertmodel.replication.exhibits import (
    Cause,
    Exhibit,
    Exhibits,
    compared,
    printed,
    shown,
    unavailable,
)

SCHOOLING = {"high_school": "High school", "some_college": "Some college", "college": "College"}
SOURCE = "Ours, from the 2015-2017 National Survey of Family Growth"
_CODED = "We chose the weights, the sample and the coding of education and race to match this"
_STATES = "restricted birth records by state (PRAMS)"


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
    weights = Cause(
        "ours is weighted, and the paper's overall rate matches the unweighted one",
        "test_the_overall_unintended_rate_matches_without_weights",
    )
    rows = [
        compared("live births", quoted("births"), everyone["unintended_n"], 0),
        *(
            compared(
                f"unintended, {e}", data[f"unintended_{e}"], rates["all", e], 0.005, "Weighted",
                guided=_CODED,
            )
            for e in ("high_school", "college")
        ),
        compared(
            "unintended, all, unweighted", overall, everyone["unintended_unweighted"], 0.005,
            guided="We left the weights out to match this",
        ),
        compared(
            "unintended, all, weighted", overall, everyone["unintended"], 0.005, cause=weights
        ),
        compared(
            "Black less white", quoted("race_gap_unintended"), gap, 0.03,
            "The mean over three educations; the text says almost 20%",
        ),
    ]  # fmt: skip
    chart = _by_race("unintended", "Share of births unintended")
    return Exhibit("Figure 2.1. Unintended births", chart, rows, f"{SOURCE}, weighted.")


def figure_2_2() -> Exhibit:
    everyone = mobility.survey_facts().loc["all", "all"]
    rows = [
        shown(
            "consistent use", "Its differences are judged under Table 2.1", everyone["consistent"]
        ),
        shown(
            "consistent use, with condoms",
            "Adds the women who used a condom every time, whom the paper's question skips",
            everyone["consistent_with_condoms"],
        ),
    ]
    chart = _by_race("consistent", "Share using a method every time")
    note = f"{SOURCE}, weighted: sexually active women who want no more children."
    return Exhibit("Figure 2.2. Consistent use of contraception", chart, rows, note)


def figure_2_3() -> Exhibit:
    chart = _by_race("carried", "Share ending in a live birth")
    rows = [shown("carried to term", "Its differences are judged under Table 2.1")]
    return Exhibit("Figure 2.3. Unintended pregnancies", chart, rows, f"{SOURCE}, weighted.")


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
            *(
                compared(f"{label}, {group}", paper[name][group], gap, 0.001, guided=_CODED)
                for group, gap in ours.items()
            ),
            compared(f"{label}, sample", quoted(f"{name}_sample"), size, 0, guided=_CODED),
        ]
    title = "Table 2.1. Family planning, against Black women with high school"
    return Exhibit(title, table(pd.DataFrame(columns)), rows, f"{SOURCE}, weighted.")


def partners(name: str, by: str, other: str) -> Exhibit:
    paper = printed("mobility", name)
    shares = pd.read_csv(DATA / "mobility" / "nsfg_partners.csv", index_col=by, encoding="utf-8")
    ours = shares[shares[other] == "all"].loc[paper.index, paper.columns]
    frame = pd.concat({"paper": paper, "ours": ours}, axis=1).stack(future_stack=True)
    frame.index.names = [by, "wanted by"]
    chosen = "The paper does not state its sample, so we chose ours by Tables 2.3 and 2.4"
    cause = Cause("No weighting or coding that we tried gives every cell")
    rows = [
        compared(", wanted by ".join(cell), theirs, share, 0.01, cause=cause, guided=chosen)
        for cell, theirs, share in frame.itertuples()
    ]
    note = f"{SOURCE}: shares of all pregnancies, unweighted."
    return Exhibit(f"{name}. Who wanted the pregnancy, by {by}", table(frame), rows, note)


def lacking(title: str, missing: str) -> Exhibit:
    return Exhibit(title, None, [unavailable(title, f"Needs {missing}")], f"Needs {missing}.")


EXHIBITS: Exhibits = {
    "Figure 2.1": figure_2_1,
    "Figure 2.2": figure_2_2,
    "Figure 2.3": figure_2_3,
    "Table 2.1": table_2_1,
    "Table 2.2": partial(lacking, "Sex education", "the NLSY79's questions on sex education"),
    "Table 2.3": partial(partners, "Table 2.3", "education", "race"),
    "Table 2.4": partial(partners, "Table 2.4", "race", "education"),
    "Figure 2.5": partial(lacking, "Mobility and unintended births by state", _STATES),
    "Table 2.5": partial(lacking, "Correlates of mobility", _STATES),
    "Figure 2.9": partial(lacking, "Correlates of the states' parameters", _STATES),
}

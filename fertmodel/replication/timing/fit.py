"""How the model fits: Tables 7, 9 and A1 to A5, Figures 1 to 6, and the timing of births."""

from functools import cache, partial

import numpy as np
import pandas as pd

from fertmodel.display import plot, table
from fertmodel.models import timing
from fertmodel.models.timing.workings import EDUCATIONS, PAPER_LOSS, YEARS, block_of, hazards
from fertmodel.replication.exhibits import Exhibit, Exhibits, Row, alone, beside, printed
from fertmodel.replication.timing.shared import EXTENDED, LEGEND, OURS, SETS, THEIRS, solved

_GROUPS = dict(zip(EDUCATIONS, ("Dropouts", "High school", "College"), strict=True))
_GROUPS |= {f"q{q}": f"Ability quartile {q}" for q in (1, 2, 3, 4)}
_FIGURE_NOTE = (
    "Data and paper: its Tables A2 to A5. Reconstructed: our solver at its Table A6, under six "
    "readings."
)


@cache
def moments() -> pd.DataFrame:
    """The 111 moments in the data, in the paper, and at each shipped set."""
    return timing.paper_moments().assign(**{name: solved(name).moments() for name in SETS})


def _appendix(title: str, *blocks: str) -> Exhibit:
    part = moments()[moments().index.map(block_of).isin(blocks)]
    rows = beside(part["paper"], part[THEIRS]) + beside(part["data"], part[[EXTENDED]])
    return Exhibit(title, table(part), rows, LEGEND)


def table_9() -> Exhibit:
    paper = printed("timing", "Table 9")["model"]
    part = moments().loc[paper.index].rename(columns={"paper": "paper A1"}).rename_axis("name")
    part.insert(1, "paper 9", paper)
    rows = beside(paper, part[THEIRS])
    note = f"The paper's Tables 9 and A1 print different model values for these moments. {LEGEND}"
    return Exhibit("Table 9. Schooling and child investment", table(part), rows, note)


def table_7() -> Exhibit:
    paper, params = printed("timing", "Table 7")["value"], timing.Params.load(THEIRS)
    frame = params.describe().loc[paper.index, ["value", "meaning"]].rename_axis("name")
    rows = beside(paper, frame["value"])
    return Exhibit("Table 7. Externally set parameters", table(frame), rows)


def loss() -> Exhibit:
    data, blocks = moments()["data"], moments().index.map(block_of).rename("block")
    squares = (
        moments()
        .drop(columns="data")
        .apply(lambda m: PAPER_LOSS.residuals(m.to_numpy(), data) ** 2)
    )
    frame = squares.groupby(blocks, sort=False).sum()
    frame.loc["total"] = total = frame.sum()
    rows = [Row(name, total["paper"], total[name]) for name in SETS]
    return Exhibit("The paper's loss, by block of moments", table(frame, 2), rows, LEGEND)


def profiles(prefix: str) -> dict[str, pd.DataFrame]:
    """For each group, the moments named PREFIX_GROUP_AGE by age: data, paper and our solver."""
    chosen = moments()[["data", "paper", THEIRS]]
    chosen = chosen[chosen.index.str.startswith(f"{prefix}_")]
    parts = [name.split("_")[1:] for name in chosen.index]
    chosen.index = pd.MultiIndex.from_tuples(
        [(g, int(a)) for g, a in parts], names=["group", "age"]
    )
    return {
        _GROUPS[str(g)]: part.droplevel("group") for g, part in chosen.groupby("group", sort=False)
    }


def _figure(title: str, panels: dict[str, pd.DataFrame], y: str, note: str = "") -> Exhibit:
    chart = plot(
        panels,
        x="Age at the start of the period",
        y=y,
        alt=f"{y} by age, in the data, the paper and our reconstruction",
    )
    return Exhibit(title, chart, note=f"{_FIGURE_NOTE} {note}".strip())


def _hazards() -> dict[str, pd.DataFrame]:
    def hazard(mothers: pd.Series) -> pd.Series:
        births = np.diff(mothers.to_numpy(), prepend=0)
        return hazards(np.tile(births, (4, 1)))["q1"]

    return {group: mothers.apply(hazard) for group, mothers in profiles("mother").items()}


def figure_3() -> Exhibit:
    return _figure(
        "Figure 3. First-birth hazards", _hazards(), "Share of childless women who give birth"
    )


def figure_4b() -> Exhibit:
    panels = {group: YEARS * rates.cumsum() for group, rates in profiles("work").items()}
    note = "Each curve adds up the employment rates of Table A4."
    return _figure("Figure 4b. Work experience", panels, "Years worked by the period's end", note)


def hazard_table() -> Exhibit:
    frame = pd.concat(_hazards(), names=["quartile"])
    rows = beside(frame["paper"], frame[THEIRS])
    return Exhibit("First-birth hazards", table(frame), rows, _FIGURE_NOTE)


def birth_timing() -> Exhibit:
    kept = ["age_at_first_birth", "ever_mother", "unintended_share"]
    frame = pd.concat(
        {name: solved(name).outcomes().loc[kept] for name in (OURS, *SETS)}, names=["set"]
    )
    ours = solved(OURS).outcomes()
    gap = ours["q4"]["age_at_first_birth"] - ours["q1"]["age_at_first_birth"]
    paper = printed("timing", "Abstract")["data"]["age gap"]
    rows = [Row("age at first birth, q4 less q1", paper, gap)]
    rows += alone(ours.loc[["age_at_first_birth", "unintended_share"]])
    note = "Births are dated mid-period. An unintended birth is one to a woman who preferred none."
    return Exhibit("Age at first birth and unintended births", table(frame, 2), rows, note)


def correlations() -> Exhibit:
    paper = printed("timing", "Table 10 correlations")
    frame = pd.DataFrame({"data": paper["data"], "paper": paper["+ ability"]}).rename_axis("ages")
    frame = frame.assign(**{name: solved(name).ability_correlations() for name in SETS})
    note = "We correlate the quartile with a first birth, among women childless at the first age."
    rows = beside(frame["paper"], frame[THEIRS], "ages {}")
    return Exhibit(
        "Table 10. Correlations of ability with a first birth",
        table(frame, 2),
        rows,
        f"{note} {LEGEND}",
    )


EXHIBITS: Exhibits = {
    "Table 7": table_7,
    "Table 9": table_9,
    "Table A1": partial(
        _appendix, "Table A1. Schooling and child investment", "schooling", "investment"
    ),
    "Table A2": partial(_appendix, "Table A2. Share with a child", "fertility"),
    "Table A3": partial(_appendix, "Table A3. Share married", "marriage"),
    "Table A4": partial(_appendix, "Table A4. Share working", "work"),
    "Table A5": partial(_appendix, "Table A5. Share using contraception", "contraception"),
    "Loss": loss,
    "Figure 3": figure_3,
    "Figure 4a": lambda: _figure("Figure 4a. Employment", profiles("work"), "Share working"),
    "Figure 4b": figure_4b,
    "Figure 5": lambda: _figure("Figure 5. Marriage", profiles("married"), "Share married"),
    "Figure 6": lambda: _figure(
        "Figure 6. Contraception", profiles("contraception"), "Share using contraception"
    ),
    "Hazards": hazard_table,
    "Birth timing": birth_timing,
    "Table 10 correlations": correlations,
}

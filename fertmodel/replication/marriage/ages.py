"""Rates by age: Figures 4 and 9, and Tables A1 and A3."""

import pandas as pd

from fertmodel.display import plot, table
from fertmodel.replication.exhibits import Exhibit, Exhibits, alone, beside, printed
from fertmodel.replication.marriage.shared import LEGEND, SETS, solved


def _by_age(exhibit: str, suffix: str) -> pd.DataFrame:
    """The columns of Table A1 or A3 that end in `suffix`, under the names of our moments."""
    frame = printed("marriage", exhibit).filter(like=suffix).rename(index=int)
    return frame.rename(columns=lambda column: column.split()[0]).rename_axis("age")


def _age_panels(
    sources: dict[str, pd.DataFrame], titles: dict[str, str]
) -> dict[str, pd.DataFrame]:
    return {
        title: pd.DataFrame({
            (source, group): frame[f"{rate}_{k}"]
            for source, frame in sources.items()
            for k, group in enumerate(("no child", "one child"))
        })
        for rate, title in titles.items()
    }  # fmt: skip


_OF_SINGLES = {"marriage": "Marriages", "single_births": "Births to single women"}


def figure_4() -> Exhibit:
    sources = {f"data {year}": _by_age("Table A1", year) for year in ("1973", "1995")}
    chart = plot(
        _age_panels(sources, _OF_SINGLES), x="Age", y="Per woman per year",
        alt="Single women's marriage and birth rates by age, in 1973 and 1995",
    )  # fmt: skip
    note = "The paper's probit predictions from the National Survey of Family Growth (Table A1)."
    return Exhibit("Figure 4. Single women in 1973 and 1995", chart, note=note)


def figure_9() -> Exhibit:
    data = _by_age("Table A1", "1973").join(_by_age("Table A3", "data"))
    titles = _OF_SINGLES | {"married_births": "Births to couples"}
    chart = plot(
        _age_panels({"data": data, "ours": solved("amended").profiles()}, titles), x="Age",
        y="Per woman per year", alt="Marriage and birth rates by age in 1973, data and model",
    )  # fmt: skip
    note = "Data: Tables A1 and A3. Ours: the amended estimate, with the cohort starting at 18."
    return Exhibit("Figure 9. Rates by age in 1973", chart, note=note)


def table_a1() -> Exhibit:
    years = {}
    for year in (1973, 1995):
        data = _by_age("Table A1", str(year))
        years[year] = pd.concat(
            {"data": data, "amended": solved("amended", year).profiles()}, axis=1
        )
        years[year] = years[year].loc[data.index, pd.IndexSlice[:, list(data)]]
    frame = pd.concat(years, names=["year"])
    gaps = {year: (both["amended"] - both["data"]).abs().mean() for year, both in years.items()}
    rows = alone(pd.concat(gaps).swaplevel().to_frame("amended"))
    return Exhibit("Table A1. Single women's rates by age", table(frame), rows, LEGEND)


def table_a3() -> Exhibit:
    data = _by_age("Table A3", "data")
    ours = {name: solved(name).profiles().loc[data.index, list(data)] for name in SETS}
    frame = pd.concat({"data": data, "paper": _by_age("Table A3", "paper"), **ours}, axis=1)
    means = frame.mean().unstack(0)
    rows = beside(means["paper"], means[list(SETS)], "{}, mean over ages")
    return Exhibit("Table A3. Couples' birth rates by age, 1973", table(frame), rows, LEGEND)


EXHIBITS: Exhibits = {
    "Table A1": table_a1,
    "Table A3": table_a3,
    "Figure 4": figure_4,
    "Figure 9": figure_9,
}

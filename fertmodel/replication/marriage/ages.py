"""Rates by age: Figures 4 and 9, and Tables A1 and A3."""

import pandas as pd

from fertmodel.display import plot, table
from fertmodel.display.charts import Chart
from fertmodel.replication.exhibits import Exhibit, alone, beside, builds, printed
from fertmodel.replication.marriage.shared import RATE, SETS, solved


def _by_age(exhibit: str, suffix: str) -> pd.DataFrame:
    """The columns of Table A1 or A3 that end in `suffix`, under the names of our moments."""
    frame = printed("marriage", exhibit).filter(like=suffix).rename(index=int)
    return frame.rename(columns=lambda column: column.split()[0]).rename_axis("age")


def _chart(sources: dict[str, pd.DataFrame], titles: dict[str, str]) -> Chart:
    def panel(rate: str) -> pd.DataFrame:
        groups = {f"{rate}_0": "no child", f"{rate}_1": "one child"}
        both = {
            name: each[list(groups)].rename(columns=groups)
            for name, each in sources.items()
        }
        return pd.concat(both, axis=1).sort_index()

    return plot({title: panel(rate) for rate, title in titles.items()}, x="Age", y=RATE)


_OF_SINGLES = {"marriage": "Marriages", "single_births": "Births to single women"}


@builds("Figure 4")
def figure_4() -> Exhibit:
    """Single women's marriage and birth rates by age, in 1973 and 1995."""
    sources = {f"data {year}": _by_age("Table A1", year) for year in ("1973", "1995")}
    return Exhibit(_chart(sources, _OF_SINGLES))


@builds("Figure 9")
def figure_9() -> Exhibit:
    """Marriage and birth rates by age in 1973, data and model."""
    data = _by_age("Table A1", "1973").join(_by_age("Table A3", "data"))
    titles = _OF_SINGLES | {"married_births": "Births to couples"}
    return Exhibit(_chart({"data": data, "ours": solved("amended").profiles()}, titles))


@builds("Table A1")
def table_a1() -> Exhibit:
    """Single women's rates by age."""
    years = {}
    for year in (1973, 1995):
        data = _by_age("Table A1", str(year))
        both = pd.concat(
            {"data": data, "amended": solved("amended", year).profiles()}, axis=1
        )
        years[year] = both.loc[data.index, pd.IndexSlice[:, list(data)]]
    frame = pd.concat(years, names=["year"])
    gaps = {
        year: (both["amended"] - both["data"]).abs().mean()
        for year, both in years.items()
    }
    return Exhibit(table(frame), alone(pd.concat(gaps).swaplevel().to_frame("amended")))


@builds("Table A3")
def table_a3() -> Exhibit:
    """Couples' birth rates by age, 1973."""
    data = _by_age("Table A3", "data")
    ours = {name: solved(name).profiles().loc[data.index, list(data)] for name in SETS}
    frame = pd.concat(
        {"data": data, "paper": _by_age("Table A3", "paper"), **ours}, axis=1
    )
    means = frame.mean().unstack(0)
    return Exhibit(
        table(frame), beside(means["paper"], means[list(SETS)], "{}, mean over ages")
    )

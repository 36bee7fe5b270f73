"""Goodness of fit: Tables B1 to B10."""

from functools import cache

import pandas as pd

from fertmodel.display import plot, table
from fertmodel.models import careers
from fertmodel.models.careers.moments import FURTHER, TABLE_AGES, TABLES
from fertmodel.models.careers.recipe import UNITS, targets
from fertmodel.models.careers.states import OCCUPATIONS, STATUSES
from fertmodel.replication.careers.shared import FITS, MAIN, solved
from fertmodel.replication.exhibits import (
    Exhibit,
    against,
    beside,
    beside_data,
    builds,
    captions,
    printed,
)

_FITTED = [name for name in TABLES if name != "text"]
_DIGITS = {"B5": 1, "B6": 1, "B7": 4}
_REGRESSIONS = {"Table B8": "interruption", "Table B9": "children"}


@cache
def moments() -> pd.DataFrame:
    """Every moment in the data, in the paper's model, and at our two fits."""
    return careers.paper_moments().assign(
        **{name: solved(name).moments() for name in FITS}
    )


@cache
def distances() -> pd.DataFrame:
    """Each model's root mean squared distance from the data by table, and its loss."""
    gaps = moments().drop(columns="data").sub(moments()["data"], axis=0)
    found = {
        f"Table {name}": gaps.loc[TABLES[name]].pow(2).mean() ** 0.5 for name in _FITTED
    }
    tabled = [moment for name in _FITTED for moment in TABLES[name]]
    found["loss"] = gaps.div(pd.Series(UNITS), axis=0).loc[tabled].pow(2).sum()
    return pd.DataFrame(found).T


@builds(*(f"Table {name}" for name in _FITTED))
def fitted_table(exhibit: str) -> Exhibit:
    """One of Tables B1 to B7 and B10: the data, the paper's model and our two fits."""
    gaps = distances().loc[exhibit]
    name = exhibit.removeprefix("Table ")
    content = table(moments().loc[TABLES[name]], _DIGITS.get(name, 3))
    return Exhibit(content, against("distance", gaps["paper"], gaps[list(FITS)]))


@builds("Table 1")
def table_1() -> Exhibit:
    """The timing and number of births, by the mother's occupation."""
    ours = {name: solved(name).further_moments() for name in FITS}
    frame = pd.DataFrame({"data": targets("extended")[FURTHER], **ours})
    return Exhibit(table(frame, 2), beside_data(frame.iloc[:-1], frame[MAIN]))


@builds("Fit")
def summary() -> Exhibit:
    """Root mean squared distance from the data."""
    gaps = distances()
    rows = against("loss", gaps["paper"]["loss"], gaps.loc["loss", list(FITS)])
    labels = captions("careers")["title"].str.removeprefix("Table ").to_dict()
    digits = {"loss": 0, labels["Table B5"]: 2, labels["Table B6"]: 2}
    return Exhibit(table(gaps.rename(index=labels), digits), rows)


@builds("Life cycle")
def life_cycle() -> Exhibit:
    """Work, children and wages from 20 to 40: the data, the paper's model and ours."""

    def by_age(groups: tuple[str, ...], prefix: str = "") -> pd.DataFrame:
        lines = {}
        for label, source in (("data", "data"), ("paper", "paper"), ("ours", MAIN)):
            for group in groups:
                names = [f"{prefix}{group}_{age}" for age in TABLE_AGES]
                lines[label, group.replace("_", " ")] = list(moments()[source][names])
        return pd.DataFrame(lines, list(TABLE_AGES))

    panels = {
        "Work": by_age(STATUSES),
        "Children": by_age(("no_child", "one_child", "two_children")),
        "Wages by first occupation": by_age(OCCUPATIONS, "wage_"),
    }
    units = dict(
        zip(panels, ("Share of women", "Share of women", "Euros a day"), strict=True)
    )
    return Exhibit(plot(panels, x="Age", y=units))


@cache
def _coefficients() -> pd.Series:
    return careers.wage_regressions(solved(MAIN).simulate())


@builds(*_REGRESSIONS)
def regression(name: str) -> Exhibit:
    """A wage regression on our simulated women, beside the paper's."""
    frame = printed("careers", name).assign(ours=_coefficients()[_REGRESSIONS[name]])
    return Exhibit(table(frame), beside(frame["paper"], frame["ours"]))

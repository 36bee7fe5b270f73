"""Goodness of fit: Tables B1 to B10."""

from functools import cache, partial

import pandas as pd

from fertmodel.display import plot, table
from fertmodel.models import careers
from fertmodel.models.careers.workings import (
    FURTHER,
    OCCUPATIONS,
    STATUSES,
    TABLE_AGES,
    TABLES,
    UNITS,
    targets,
)
from fertmodel.replication.careers.shared import FITS, LEGEND, MAIN, solved
from fertmodel.replication.exhibits import Exhibit, Exhibits, against, beside, printed

_TITLES = {
    "B1": "Annual moves between statuses",
    "B2": "Status by age",
    "B3": "Annual moves between occupations",
    "B4": "Number of children by age",
    "B5": "Deciles of age at a birth",
    "B6": "Daily wage by age and first occupation, in euros",
    "B7": "Log wage on experience",
    "B10": "Occupations",
}
_DIGITS = {"B5": 1, "B6": 1, "B7": 4}
_REGRESSIONS = {
    "B8": ("interruption", "Change in the log wage across a spell out of work"),
    "B9": ("children", "Log wage on age, children and occupation"),
}


@cache
def moments() -> pd.DataFrame:
    """Every moment in the data, in the paper's model, and at our two fits."""
    return careers.paper_moments().assign(**{name: solved(name).moments() for name in FITS})


@cache
def distances() -> pd.DataFrame:
    """Each model's root mean squared distance from the data by table, and its loss."""
    gaps = moments().drop(columns="data").sub(moments()["data"], axis=0)
    found = {f"Table {name}": gaps.loc[TABLES[name]].pow(2).mean() ** 0.5 for name in _TITLES}
    tabled = [moment for name in _TITLES for moment in TABLES[name]]
    found["loss"] = gaps.div(pd.Series(UNITS), axis=0).loc[tabled].pow(2).sum()
    return pd.DataFrame(found).T


def _fitted_table(name: str) -> Exhibit:
    gaps = distances().loc[f"Table {name}"]
    rows = against("distance", gaps["paper"], gaps[list(FITS)])
    content = table(moments().loc[TABLES[name]], _DIGITS.get(name, 3))
    return Exhibit(f"Table {name}. {_TITLES[name]}", content, rows, LEGEND)


def table_1() -> Exhibit:
    ours = {name: solved(name).further_moments() for name in FITS}
    frame = pd.DataFrame({"data": targets("extended")[FURTHER], **ours})
    rows = beside(frame["data"].iloc[:-1], frame[MAIN])
    note = (
        "A delay is in years, from the mean of all occupations. The last row is not the paper's: "
        "it is for all German births in 1990."
    )
    return Exhibit("Table 1. Births by occupation", table(frame, 2), rows, note)


def summary() -> Exhibit:
    gaps = distances()
    rows = against("loss", gaps["paper"]["loss"], gaps.loc["loss", list(FITS)])
    labels = {f"Table {name}": f"{name}. {title}" for name, title in _TITLES.items()}
    digits = {"loss": 0, labels["Table B5"]: 2, labels["Table B6"]: 2}
    content = table(gaps.rename(index=labels), digits)
    return Exhibit("Root mean squared distance from the data", content, rows, LEGEND)


def life_cycle() -> Exhibit:
    def by_age(groups: tuple[str, ...], prefix: str = "") -> pd.DataFrame:
        lines = {
            (label, group.replace("_", " ")): [
                moments()[source][f"{prefix}{group}_{age}"] for age in TABLE_AGES
            ]
            for label, source in (("data", "data"), ("paper", "paper"), ("ours", MAIN))
            for group in groups
        }
        return pd.DataFrame(lines, list(TABLE_AGES))

    panels = {
        "Work": by_age(STATUSES),
        "Children": by_age(("no_child", "one_child", "two_children")),
        "Wages by first occupation": by_age(OCCUPATIONS, "wage_"),
    }
    units = dict(zip(panels, ("Share of women", "Share of women", "Euros a day"), strict=True))
    alt = "Work, children and wages from 20 to 40: the data, the paper's model and ours"
    chart = plot(panels, x="Age", y=units, alt=alt)
    return Exhibit("The life cycle", chart, note="Ours is the set preferred.")


@cache
def _coefficients() -> pd.Series:
    return careers.wage_regressions(solved(MAIN).simulate())


def _regression(name: str) -> Exhibit:
    regression, title = _REGRESSIONS[name]
    frame = printed("careers", f"Table {name}").assign(ours=_coefficients()[regression])
    rows = beside(frame["paper"], frame["ours"])
    note = (
        "Ours: 10,000 synthetic women at the set preferred. No coefficient is a target, but "
        "part-time pay is imputed from Table B8."
    )
    return Exhibit(f"Table {name}. {title}", table(frame, 3), rows, note)


EXHIBITS: Exhibits = {
    **{f"Table {name}": partial(_fitted_table, name) for name in _TITLES},
    **{f"Table {name}": partial(_regression, name) for name in _REGRESSIONS},
    "Table 1": table_1,
    "Fit": summary,
    "Life cycle": life_cycle,
}

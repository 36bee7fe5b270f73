"""Tables 4 to 6: the parameters, the fit and the decision rules."""

import pandas as pd

from fertmodel.display import table
from fertmodel.models import marriage
from fertmodel.models.marriage.moments import AGGREGATES, RATES
from fertmodel.models.marriage.params import FREE
from fertmodel.models.marriage.recipe import PROSPECTS, TARGETS_1995
from fertmodel.replication.exhibits import (
    Exhibit,
    Row,
    beside,
    beside_data,
    builds,
    printed,
)
from fertmodel.replication.marriage.shared import SETS, moments, solved


def _judged(frame: pd.DataFrame, name: str, year: int, end: str = "") -> list[Row]:
    fitted = frame.index.isin(RATES if year == 1973 else TARGETS_1995) & (
        name != "published"
    )
    theirs = frame.assign(data=frame["data"].where(fitted))
    return beside_data(theirs, frame[name], f"{{}}, {name}{end}")


@builds("Table 4")
def table_4() -> Exhibit:
    """The printed parameters beside our estimates."""
    columns = {}
    for name in SETS:
        before = solved(name).params
        after = solved(name, 1995).params
        columns[name] = {n: before[n] for n in (*FREE, "divorce_cost")} | {
            f"{n}, 1995": after[n] for n in PROSPECTS
        }
    return Exhibit(table(pd.DataFrame(columns)))


@builds("Table 5a 1973", "Table 5a 1995", "Table 5b 1973", "Table 5b 1995")
def table_5(exhibit: str) -> Exhibit:
    """One half of Table 5 in one year: the data, the paper's model and our two sets."""
    names = RATES if "5a" in exhibit else AGGREGATES
    year = int(exhibit[-4:])
    frame = moments(year).loc[list(names)].dropna()
    return Exhibit(
        table(frame), [row for name in SETS for row in _judged(frame, name, year)]
    )


@builds("Table 6a")
def table_6a() -> Exhibit:
    """A fertile woman's chance of a birth."""
    frame = printed("marriage", "Table 6a").rename(columns={"birth": "paper"})
    for name in SETS:
        single = solved(name).markets()["birth"]
        married = solved(name).couples()["birth"]
        ours = {f"single {k}": chance for k, chance in single.items()}
        ours |= {
            "married {} {} {}".format(*state): chance
            for state, chance in married.items()
        }
        frame[name] = pd.Series(ours)
    frame.index = frame.index.map(_household)
    return Exhibit(table(frame), beside(frame["paper"], frame[["published"]]))


def _household(state: str) -> str:
    status, children, *couple = state.split()
    rest = f", {couple[0]} his, quality {couple[1]}" if couple else ""
    return f"{status}, {children} born{rest}"


@builds("Table 6b")
def table_6b() -> Exhibit:
    """The outcomes of each marriage market, by the woman's number of children."""
    paper = printed("marriage", "Table 6b").unstack().dropna()
    frame = pd.DataFrame({"paper": paper})
    for name in SETS:
        frame[name] = solved(name).markets().rename(index=str).unstack()
    frame.index.names = ["outcome", "children"]
    rows = beside(frame["paper"], frame[["published"]], "{} children")
    idle = printed("marriage", "Table 6b note")["value"].item()
    rows.append(Row("idle men, published", idle, solved("published").idle_men))
    return Exhibit(table(frame, 2), rows)


@builds("Re-estimated")
def reestimated() -> Exhibit:
    """Tables 4 and 5 at our fit with the paper's own utility."""
    columns = {}
    rows = []
    for year in (1973, 1995):
        solution = solved("reestimated", year)
        paper = marriage.paper_moments(year)
        fit = paper.assign(reestimated=solution.moments()).dropna()
        values = {}
        for column, name in {
            "paper": "published",
            "reestimated": "reestimated",
        }.items():
            params = solved(name, year).params
            values[column] = {n: params[n] for n in (*FREE, "divorce_cost")}
        columns[year] = pd.concat([fit, pd.DataFrame(values)])
        rows += _judged(fit, "reestimated", year, f", {year}")
    return Exhibit(table(pd.concat(columns, axis=1)), rows)

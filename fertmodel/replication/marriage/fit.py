"""Tables 4 to 6: the parameters, the fit and the decision rules."""

from functools import partial

import pandas as pd

from fertmodel.display import table
from fertmodel.models import marriage
from fertmodel.models.marriage.workings import AGGREGATES, FREE, PROSPECTS, RATES, TARGETS_1995
from fertmodel.replication.exhibits import Exhibit, Exhibits, Row, beside, printed
from fertmodel.replication.marriage.shared import LEGEND, SETS, solved


def _judged(frame: pd.DataFrame, name: str, year: int, end: str = "") -> list[Row]:
    fitted = frame.index.isin(RATES if year == 1973 else TARGETS_1995) & (name != "published")
    return beside(frame["data"].where(fitted, frame["paper"]), frame[name], f"{{}}, {name}{end}")


def table_4() -> Exhibit:
    columns = {}
    for name in SETS:
        before, after = solved(name).params, solved(name, 1995).params
        columns[name] = {n: before[n] for n in (*FREE, "divorce_cost")} | {
            f"{n}, 1995": after[n] for n in PROSPECTS
        }
    note = "amended gives the father's terms and the stepchild's another meaning."
    return Exhibit("Table 4. Parameters", table(pd.DataFrame(columns)), note=note)


def table_5(part: str, year: int) -> Exhibit:
    frame = marriage.paper_moments(year).assign(**{n: solved(n, year).moments() for n in SETS})
    frame = frame.loc[list(RATES if part == "a" else AGGREGATES)].dropna()
    rows = [row for name in SETS for row in _judged(frame, name, year)]
    what = "Annual rates at age 25" if part == "a" else "Women aged 18 to 44"
    return Exhibit(f"Table 5({part}). {what}, {year}", table(frame), rows, LEGEND)


def table_6a() -> Exhibit:
    frame = printed("marriage", "Table 6a").rename(columns={"birth": "paper"})
    for name in SETS:
        single, married = solved(name).markets()["birth"], solved(name).couples()["birth"]
        ours = {f"single {k}": chance for k, chance in single.items()}
        ours |= {"married {} {} {}".format(*state): chance for state, chance in married.items()}
        frame[name] = pd.Series(ours)
    frame.index = frame.index.map(_household)
    rows = beside(frame["paper"], frame[["published"]])
    return Exhibit("Table 6(a). A fertile woman's chance of a birth", table(frame), rows, LEGEND)


def _household(state: str) -> str:
    status, children, *couple = state.split()
    rest = f", {couple[0]} his, quality {couple[1]}" if couple else ""
    return f"{status}, {children} born{rest}"


def table_6b() -> Exhibit:
    paper = printed("marriage", "Table 6b").unstack().dropna()
    frame = pd.DataFrame({"paper": paper})
    for name in SETS:
        frame[name] = solved(name).markets().rename(index=str).unstack()
    frame.index.names = ["outcome", "children"]
    rows = beside(frame["paper"], frame[["published"]], "{} children")
    idle = printed("marriage", "Table 6b note")["value"].item()
    rows.append(Row("idle men, published", idle, solved("published").idle_men))
    return Exhibit("Table 6(b). The sub-markets", table(frame, 2), rows, LEGEND)


def reestimated() -> Exhibit:
    """Tables 4 and 5 at our fit with the paper's own utility."""
    columns, rows = {}, []
    for year in (1973, 1995):
        solution, paper = solved("reestimated", year), marriage.paper_moments(year)
        moments = paper.assign(reestimated=solution.moments()).dropna()
        values = {
            column: {n: solved(name, year).params[n] for n in (*FREE, "divorce_cost")}
            for column, name in {"paper": "published", "reestimated": "reestimated"}.items()
        }
        columns[year] = pd.concat([moments, pd.DataFrame(values)])
        rows += _judged(moments, "reestimated", year, f", {year}")
    note = "Moments, then parameters. reestimated: our fit, with the paper's utility."
    content = table(pd.concat(columns, axis=1))
    return Exhibit("The paper's utility, fitted afresh", content, rows, note)


EXHIBITS: Exhibits = {
    "Table 4": table_4,
    **{
        f"Table 5{part} {year}": partial(table_5, part, year)
        for part in "ab"
        for year in (1973, 1995)
    },
    "Table 6a": table_6a,
    "Table 6b": table_6b,
    "Re-estimated": reestimated,
}

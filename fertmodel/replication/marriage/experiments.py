"""Comparative statics, and the change from 1973 to 1995."""

import numpy as np
import pandas as pd

from fertmodel.display import plot, table
from fertmodel.models import marriage
from fertmodel.replication.exhibits import Exhibit, Row, alone, beside, builds, printed
from fertmodel.replication.marriage.shared import RATE, SETS, moments, solved

# Each figure's parameter, its label, and its values. Figure 6's are distances from the benchmark.
STATICS = {
    "Figure 5": (
        "effort_cost",
        "Cost of contraceptive effort",
        np.linspace(0.1, 1.2, 23),
    ),
    "Figure 6": (
        "single_bonus",
        "Utility of single life",
        np.linspace(-0.069, 0.051, 25),
    ),
    "Figure 7": ("divorce_cost", "Cost of divorce", np.linspace(1.0, 3.0, 21)),
    "Figure 8": (
        "completion_rate",
        "Chance that a match may marry",
        np.linspace(0.2, 1.0, 17),
    ),
}
# The moments whose direction section 6.1 gives.
_USUAL = ["single_births_0", "birth_rate", "marriage_0", "unmarried_birth_share"]
_SIGNED = {"Figure 7": [*_USUAL, "single_births_1"], "Figure 8": _USUAL[:-1]}
PANELS = {
    "Births to single women": {
        "single_births_0": "no child",
        "single_births_1": "one child",
    },
    "All births": {"birth_rate": "all women"},
    "Marriages": {"marriage_0": "no child", "marriage_1": "one child"},
    "Unmarried share": {
        "unmarried_birth_share": "of births",
        "mothers_unmarried": "of mothers",
    },
}


def _swept(figure: str, name: str) -> pd.DataFrame:
    parameter, _, values = STATICS[figure]
    params = solved(name).params
    values = values + params.single_bonus * (figure == "Figure 6")
    rows = [
        marriage.solve(params.replace(**{parameter: value})).moments()
        for value in values
    ]
    return pd.DataFrame(rows, values)


@builds(*STATICS)
def statics(figure: str) -> Exhibit:
    """Births and marriages as one parameter moves, and the direction of each change."""
    parameter, label, _ = STATICS[figure]
    swept = {name: _swept(figure, name) for name in ("amended", "published")}
    rows = []
    for name, frame in swept.items():
        change = (frame.iloc[-1] - frame.iloc[0])[_SIGNED.get(figure, _USUAL)]
        rows += alone(change.to_frame(name), "direction of {}")
        quoted = (
            printed("marriage", figure).stack().dropna() if figure != "Figure 7" else {}
        )
        for (at, moment), paper in quoted.items():
            end = 0 if float(at) < solved("published").params[parameter] else -1
            rows.append(
                Row(f"{moment} at {at}, {name}", paper, frame[moment].iloc[end])
            )
    panels = {
        title: swept["amended"][list(labels)].rename(columns=labels)
        for title, labels in PANELS.items()
    }
    units = dict.fromkeys(PANELS, RATE) | {"Unmarried share": "Share"}
    chart = plot(panels, x=label, y=units)
    return Exhibit(chart, rows)


@builds("Experiment")
def experiment() -> Exhibit:
    """From 1973 to 1995, by marital prospects alone."""
    shown = ["marriage_0", "marriage_1", "single_births_0", "unmarried_birth_share"]
    years = {year: moments(year) for year in (1973, 1995)}
    frame = pd.concat(years, names=["year"]).swaplevel()
    rise = (years[1995] - years[1973]).loc[shown[2:]]
    return Exhibit(
        table(frame.loc[shown]), beside(rise["paper"], rise[list(SETS)], "rise in {}")
    )


@builds("Welfare")
def welfare() -> Exhibit:
    """What marital prospects are worth to a single woman."""
    before, after = (solved("amended", year).params for year in (1973, 1995))
    frame = pd.DataFrame()
    for year, params in {1973: before, 1995: after}.items():
        no_weddings = params.replace(completion_rate=0)
        frame[f"prospects in {year}"] = marriage.utility_equivalent(no_weddings, params)
    frame["1995 less 1973, with tastes"] = marriage.utility_equivalent(before, after)
    return Exhibit(table(frame), alone(frame.loc[0], "{}, no child"))

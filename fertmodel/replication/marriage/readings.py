"""What other readings of Table 4, and other definitions of Table 5, do for the fit."""

import numpy as np
import pandas as pd

from fertmodel.display import table
from fertmodel.models import marriage
from fertmodel.models.marriage.economy import PARITIES, economy
from fertmodel.models.marriage.moments import AGGREGATES, RATES, aggregates, rates
from fertmodel.models.marriage.population import CHILDREN, Cohort, follow_cohort, moves
from fertmodel.replication.certainty import stored
from fertmodel.replication.exhibits import Exhibit, alone, builds, printed
from fertmodel.replication.marriage.shared import solved
from fertmodel.replication.marriage.variants import (
    MARGINAL,
    NEAREST,
    Reading,
    solutions,
)


@builds("Readings")
def readings() -> Exhibit:
    """Other readings of Table 4."""
    frame = stored("marriage", "readings").set_index("family").drop(columns="best")
    rows = alone(frame["5(a), 1995"])
    return Exhibit(
        table(frame, dict.fromkeys(frame, 3) | {"tried": 0, "rise": 2}), rows
    )


@builds("Nearest reading")
def nearest() -> Exhibit:
    """The nearest readings in detail."""
    births = printed("marriage", "Table 6a")["birth"].filter(regex="married . . 0")
    paper = {
        f"births, {state[8]} born, {state[10]} his": v for state, v in births.items()
    }
    paper |= {
        f"queue, {k} born": v
        for k, v in printed("marriage", "Table 6b")["queue"].items()
    }
    names = ["marriage_1", "marriage_2", "single_births_0", "unmarried_birth_share"]
    for year in (1973, 1995):
        paper |= dict(
            marriage.paper_moments(year)["paper"][names].add_suffix(f", {year}")
        )
    frame = pd.Series(paper).to_frame("paper")
    readings = {"published": Reading(), "marginal, share": MARGINAL, "nearest": NEAREST}
    for name, reading in readings.items():
        found = solutions(reading)
        births = found[1973].couples()["birth"].xs(0, level="quality").loc[:2]
        queues = found[1973].markets()["queue"]
        rates = pd.concat([solution.moments()[names] for solution in found.values()])
        frame[name] = [*births, *queues, *rates]
    return Exhibit(table(frame))


def _cohorts() -> tuple[Cohort, Cohort]:
    """All women and the fertile ones, under Table 6's rules. It has no divorces: those are ours."""
    solution = solved("amended")
    p = solution.params
    found = solution.equilibrium
    singles = found.singles.birth.copy()
    couples = found.couples.birth.copy()
    for state, chance in printed("marriage", "Table 6a")["birth"].items():
        k, *rest = map(int, state.split()[1:])
        if rest:
            couples[k, rest[0], rest[1] + 1] = chance
        else:
            singles[k] = chance
    queue = printed("marriage", "Table 6b")["queue"].to_numpy(float, copy=True)
    year = moves(
        economy(p),
        found.singles._replace(birth=singles, queue=queue),
        found.couples._replace(birth=couples),
    )
    everyone = follow_cohort(p, year)
    sterile = np.zeros_like(everyone.opening)
    for t in range(1, len(sterile)):
        fertile = everyone.ending[t - 1] - sterile[t - 1]
        sterile[t] = sterile[t - 1] + p.sterility * fertile
    return everyone, everyone._replace(
        **{n: getattr(everyone, n) - sterile for n in ("opening", "closing", "ending")}
    )


@builds("Definitions 5a")
def definitions_5a() -> Exhibit:
    """Other definitions of Table 5(a), 1973."""
    everyone, fertile = (rates(c) for c in _cohorts())
    ours = {f"year {year}": everyone[year - 1] for year in (5, 6, 7, 8)}
    return _beside_paper(RATES, ours | {"year 7, fertile only": fertile[6]})


@builds("Definitions 5b")
def definitions_5b() -> Exhibit:
    """Other definitions of Table 5(b), 1973."""
    everyone, fertile = _cohorts()
    p = solved("amended").params
    room = fertile._replace(ending=fertile.ending * (CHILDREN < PARITIES - 1))
    ours = {
        f"{n} years": aggregates(p.replace(pooled_years=n), everyone)
        for n in (27, 10, 7)
    }
    ours["27, fertile only"] = aggregates(p, fertile)
    ours["27, fertile, under three children"] = aggregates(p, room)
    return _beside_paper(AGGREGATES, ours)


def _beside_paper(names: tuple[str, ...], ours: dict[str, np.ndarray]) -> Exhibit:
    paper = marriage.paper_moments()["paper"][list(names)]
    frame = pd.DataFrame({"paper": paper, **ours}).dropna()
    frame.loc["mean gap"] = frame[list(ours)].sub(frame["paper"], axis=0).abs().mean()
    return Exhibit(table(frame), alone(frame.loc["mean gap", list(ours)]))

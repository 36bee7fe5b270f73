"""How sure the results are: sampling error, equally good fits, and the inputs that we assume."""

from functools import cache

import pandas as pd

from fertmodel.display import table
from fertmodel.estimation import Estimate
from fertmodel.models import family_policy
from fertmodel.models.family_policy import Params
from fertmodel.models.family_policy.experiments import ALASKA_INCOME
from fertmodel.models.family_policy.recipe import LEVELS, SHAPES
from fertmodel.replication import certainty
from fertmodel.replication.certainty import ranges, stored
from fertmodel.replication.exhibits import Exhibit, alone, beside, builds, printed
from fertmodel.replication.family_policy.shared import (
    KINKED,
    MAIN,
    MODEL,
    main_results,
    solved,
    sources,
)


def paper_results() -> pd.Series:
    """The paper's numbers, under the names of `main_results`."""
    bonus, care = (
        printed(MODEL, name)["value"] for name in ("Figure 1.8", "Figure 1.17")
    )
    others = bonus[["human_capital", "consumption_tax", "welfare"]]
    return pd.Series(
        {
            "bonus: children": bonus["fertility"],
            **others.add_prefix("bonus: "),
            "bonus for 2.1, $1,000": bonus["bonus_for_replacement"] / 1_000,
            "free care: welfare": care["welfare"],
            "alaska": printed(MODEL, "Table 1.3")["paper"]["average"],
        }
    )


@cache
def _at() -> Estimate:
    return family_policy.estimate(Params.load(MAIN), starts=0)


@builds("Standard errors")
def standard_errors() -> Exhibit:
    """Standard errors of the fit and its headlines."""
    results = stored(MODEL, "intervals").set_index("name")
    return certainty.standard_errors(
        pd.concat([_at().standard_errors()[results.columns], results])
    )


@builds("Sensitivity")
def sensitivity() -> Exhibit:
    """Which targets move which estimates."""
    return certainty.sensitivity(_at())


@builds("Equally good fits")
def equal_fits() -> Exhibit:
    """Each headline over equally good fits."""
    ends = pd.concat([stored(MODEL, "profiles"), stored(MODEL, "assumptions").iloc[1:]])
    ours = stored(MODEL, "intervals").set_index("name")["estimate"]
    return ranges(ours, paper_results(), ends, digits=2, slack=1e-6)


@builds("Sources")
def assumed_inputs() -> Exhibit:
    """Our assumed inputs against sources."""
    by_age = solved(MAIN).profiles()["earnings"]
    earnings = by_age.loc[30:60] / by_age[20]
    ours = pd.Series(
        {
            "survival_20": 1.0,
            "survival_30": 1.0,
            "survival_80": 0.0,
            **Params.load(MAIN),
            **earnings.add_prefix("earnings_"),
            "alaska_income": ALASKA_INCOME,
        }
    )
    found = sources().query("source in ('SSA', 'TAXSIM', 'CPS')").set_index("name")
    frame = pd.DataFrame({"ours": ours[found.index], "source": found["value"]})
    frame["gap"] = frame["ours"] - frame["source"]
    return Exhibit(table(frame), alone(frame["gap"]))


@builds("Assumptions")
def assumptions() -> Exhibit:
    """The bonus under other assumed inputs."""
    columns = {
        "bonus: children": "children",
        "alaska": "alaska",
        "bonus: consumption_tax": "tax",
        "bonus: welfare": "welfare",
        "closed: welfare": "welfare, closed",
        "all five: consumption_tax": "tax, all five",
    }
    frame = (
        stored(MODEL, "assumptions")
        .set_index("reading")[list(columns)]
        .rename(columns=columns)
    )
    return Exhibit(table(frame, 2), alone(frame[["tax", "welfare"]], "{}: {column}"))


@builds("Extended")
def extended() -> Exhibit:
    """Nine parameters fitted to nine targets."""
    published = Params.load("published")
    paper = family_policy.paper_moments()["paper"]
    moved = [
        name
        for name, value in Params.load("extended").items()
        if value != published[name]
    ]

    def column(name: str) -> dict[str, float]:
        p = Params.load(name)
        return {n: p[n] for n in moved} | {
            **solved(name).moments()[SHAPES],
            **main_results(p),
        }

    frame = pd.DataFrame({name: column(name) for name in (KINKED, "extended")})
    frame.insert(0, "paper", pd.Series({**published, **paper, **paper_results()}))
    return Exhibit(
        table(frame, 2), beside(paper[LEVELS + SHAPES], solved("extended").moments())
    )

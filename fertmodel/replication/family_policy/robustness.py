"""How sure the results are: sampling error, equally good fits, and the inputs that we assume."""

from functools import cache

import pandas as pd

from fertmodel.display import table
from fertmodel.estimation import Estimate
from fertmodel.models import family_policy
from fertmodel.models.family_policy import Params
from fertmodel.models.family_policy.workings import ALASKA_INCOME, LEVELS, SHAPES
from fertmodel.replication.exhibits import Exhibit, Exhibits, Row, alone, beside, printed
from fertmodel.replication.family_policy.shared import MAIN, MODEL, main_results, shipped, solved
from fertmodel.replication.searches import ranges, stored

_APPROXIMATE = (
    "The paper prints no errors for its targets, so ours are approximate, and some assumed"
)
_UNITS = (
    "The bonus is $30,000, and free care 25 hours a week. Children are a level, alaska is births "
    "added, the tax is in points, and the rest in percent. The budget is the printed one unless "
    "marked closed."
)


def paper_results() -> pd.Series:
    """The paper's numbers, under the names of `main_results`."""
    bonus, care = (printed(MODEL, name)["value"] for name in ("Figure 1.8", "Figure 1.17"))
    return pd.Series({
        "bonus: children": bonus["fertility"],
        **bonus[["human_capital", "consumption_tax", "welfare"]].add_prefix("bonus: "),
        "bonus for 2.1, $1,000": bonus["bonus_for_replacement"] / 1_000,
        "free care: welfare": care["welfare"],
        "alaska": printed(MODEL, "Table 1.3")["paper"]["average"],
    })  # fmt: skip


@cache
def _estimate() -> Estimate:
    return family_policy.estimate(Params.load(MAIN), starts=0)


def standard_errors() -> Exhibit:
    results = shipped("intervals").set_index("name")
    frame = pd.concat([_estimate().standard_errors()[results.columns], results])
    rows = alone(frame["se"])
    note = f"{_APPROXIMATE}. {_UNITS}"
    return Exhibit("Standard errors of the fit and its headlines", table(frame), rows, note)


def sensitivity() -> Exhibit:
    found = _estimate()
    errors, values = found.misses()["se"][found.fit.index], found.standard_errors()["estimate"]
    frame = 100 * (found.sensitivity() * errors).div(values, axis=0).rename_axis(columns=None)
    rows = [
        Row(f"{name} to {target}", ours=frame[target][name])
        for name, target in frame.abs().idxmax(axis=1).items()
    ]
    note = "Percent change in each estimate when one target rises by its standard error."
    return Exhibit("Sensitivity of the fit to its targets", table(frame, 2), rows, note)


def equal_fits() -> Exhibit:
    ends = pd.concat([stored(MODEL, "profiles"), stored(MODEL, "assumptions").iloc[1:]])
    ours = shipped("intervals").set_index("name")["estimate"]
    note = f"{_UNITS} The fits are four starts, profiles, and the other assumed inputs."
    return ranges(ours, paper_results(), ends, note, digits=2, slack=1e-6)


def sources() -> Exhibit:
    earnings = (
        solved(MAIN).profiles()["earnings"].loc[30:60] / solved(MAIN).profiles()["earnings"][20]
    )
    ours = pd.Series({
        "survival_20": 1.0, "survival_30": 1.0, "survival_80": 0.0, **Params.load(MAIN),
        **earnings.add_prefix("earnings_"), "alaska_income": ALASKA_INCOME,
    })  # fmt: skip
    found = shipped("sources").query("source in ('SSA', 'TAXSIM', 'CPS')").set_index("name")
    frame = pd.DataFrame({"ours": ours[found.index], "source": found["value"]})
    frame["gap"] = frame["ours"] - frame["source"]
    rows = alone(frame["gap"])
    note = (
        "Survival is from the SSA, taxes from TAXSIM, and the rest from the CPS. Earnings are "
        "relative to those of ages 20 to 29, and Alaska's median income to the nation's."
    )
    return Exhibit("Our assumed inputs against sources", table(frame), rows, note)


def assumptions() -> Exhibit:
    columns = {
        "bonus: children": "children",
        "alaska": "alaska",
        "bonus: consumption_tax": "tax",
        "bonus: welfare": "welfare",
        "closed: welfare": "welfare, closed",
        "all five: consumption_tax": "tax, all five",
    }
    frame = stored(MODEL, "assumptions").set_index("reading")[list(columns)].rename(columns=columns)
    rows = [
        Row(f"{name}: {item}", ours=value)
        for item in ("tax", "welfare")
        for name, value in frame[item].items()
    ]
    note = (
        "A $30,000 bonus, with each row refitted: the tax in points, and welfare in percent. The "
        "budget is the printed one, but for the last two columns: ours, and all five switches. "
        "alaska: births added by the dividend. TAXSIM, low has no payroll tax; high has both "
        "halves of it, and California's income tax."
    )
    return Exhibit("The bonus under other assumed inputs", table(frame, 2), rows, note)


def extended() -> Exhibit:
    params, paper = Params.load("extended"), family_policy.paper_moments()["paper"]
    sets = {name: Params.load(name) for name in (MAIN, "extended")}
    published = Params.load("published")
    moved = [name for name, value in published.items() if params[name] != value]
    ours = {
        name: pd.concat(
            [pd.Series(dict(p))[moved], solved(name).moments()[SHAPES], main_results(p)]
        )
        for name, p in sets.items()
    }
    theirs = pd.concat([pd.Series(dict(published)), paper, paper_results()])
    frame = pd.DataFrame(ours)
    frame.insert(0, "paper", theirs)
    fitted = solved("extended").moments()[LEVELS + SHAPES]
    rows = beside(paper[fitted.index], fitted)
    return Exhibit("Nine parameters fitted to nine targets", table(frame, 2), rows, _UNITS)


EXHIBITS: Exhibits = {
    "Standard errors": standard_errors,
    "Sensitivity": sensitivity,
    "Equally good fits": equal_fits,
    "Sources": sources,
    "Assumptions": assumptions,
    "Extended": extended,
}

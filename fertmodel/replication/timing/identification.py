"""The estimates and what pins them down: Tables 8 and A6, standard errors and sensitivity."""

from fnmatch import fnmatchcase

import pandas as pd

from fertmodel.display import plot, table
from fertmodel.display.charts import heatmap
from fertmodel.models import timing
from fertmodel.models.timing.moments import EXPERIMENT
from fertmodel.models.timing.params import FURTHER, PAPER, WANTEDNESS
from fertmodel.models.timing.recipe import block_of
from fertmodel.replication.exhibits import Exhibit, Row, beside, builds, printed
from fertmodel.replication.timing.searches import ESTIMATED, at, on_bounds, searches
from fertmodel.replication.timing.shared import ESTIMATES, OURS, SETS, THEIRS

# Groups of parameters, and the block of moments that Table 8 says disciplines each.
GROUPS = {
    "school tastes": (("school_taste*", "college_taste*", "graduation_*"), "schooling"),
    "school shocks": (("shock_school", "shock_entry", "shock_graduation"), "schooling"),
    "child in school": (("newborn_in_*", "mother_at_entry"), "schooling"),
    "investment": (("invest_*",), "investment"),
    "conception odds": (("risk_*",), "fertility"),
    "control": (("control_*", "effort_*"), "fertility"),
    "child utility": (
        ("child_utility", "childless_*", "*_birth_taste*", "shock_birth"),
        None,
    ),
    "meeting rates": (("meet_*", "marriage_decline"), "marriage"),
    "work tastes": (("work_*", "shock_work"), "work"),
}


def group_of(name: str) -> str:
    return next(
        g for g, (each, _) in GROUPS.items() if any(fnmatchcase(name, p) for p in each)
    )


@builds("Table A6")
def table_a6() -> Exhibit:
    """The paper's estimated parameters beside those of our sets."""
    names = (*SETS, f"{THEIRS}_nlsy97", "published_nlsy97", "nlsy97", "preferred", OURS)
    tastes = [name for name in WANTEDNESS if "taste" in name]
    listed = [*ESTIMATED, *FURTHER, "effort_factor_14", *tastes]
    values = {name: dict(timing.Params.load(name)) for name in names}
    frame = pd.DataFrame(values).loc[listed]
    rows = beside(frame[THEIRS][list(PAPER)], frame["reestimated"])
    ours = (*ESTIMATES, "nlsy97", "preferred", OURS)
    frame["on a bound"] = [
        ", ".join(s for s in ours if n in on_bounds(s)) for n in listed
    ]
    return Exhibit(table(frame.rename_axis("name"), ".4g"), rows)


@builds("Standard errors")
def standard_errors() -> Exhibit:
    """Each set's estimates with their standard errors, and a count of the flags."""
    found = {name: at(name).standard_errors() for name in (OURS, *ESTIMATES)}
    frame = pd.concat(found, names=["set"])
    rows = []
    for name, errors in found.items():
        for flag, count in errors["flag"].value_counts().sort_index().items():
            rows.append(Row(f"{name}, {flag or 'unflagged'}", ours=count))
    return Exhibit(table(frame, ".3g"), rows)


def _shares_by_block(by_moment: pd.DataFrame) -> pd.DataFrame:
    """Split each parameter's sum of squares [moment, parameter] by block; average within groups."""
    blocks = [
        block_of(name) if name != EXPERIMENT else "experiment"
        for name in by_moment.index
    ]
    squares = (by_moment**2).groupby(pd.Index(blocks), sort=False).sum()
    # Any less is rounding error, and its split means nothing.
    moves = squares.sum() > 1e-16
    shares = (squares / squares.sum()).T[moves]
    return shares.groupby(group_of).mean().reindex(list(GROUPS)).dropna()


@builds("Table 8")
def table_8() -> Exhibit:
    """Which moments each group of parameters moves."""
    shares = _shares_by_block(at(OURS).jacobian(scaled=True))
    counts = timing.solve(timing.Params.load()).moments().groupby(block_of).size()
    rows = beside(printed("timing", "Table 8")["count"], counts, "number of {} moments")
    for group, largest in shares.idxmax(axis=1).items():
        _, block = GROUPS[group]
        if block in shares:
            item = f"{group}: share in {block}"
            note = f"The largest is {largest}"
            rows.append(Row(item, ours=shares[block][group], note=note))
    claimed = shares.rename(
        index={g: f"{g}\n[{b or 'none'}]" for g, (_, b) in GROUPS.items()}
    )
    return Exhibit(
        heatmap(claimed, label="Share of a parameter's effect on the residuals"), rows
    )


@builds("Sensitivity")
def sensitivity() -> Exhibit:
    """Which targets each group of estimates responds to."""
    errors = at(OURS).misses()["se"][at(OURS).fit.index]
    identified = at(OURS).standard_errors()["flag"] == ""
    shares = _shares_by_block((at(OURS).sensitivity()[identified] * errors).T)
    return Exhibit(
        heatmap(shares, label="Share of an estimate's sensitivity to the targets")
    )


@builds("Weak directions")
def weak_directions() -> Exhibit:
    """The combinations of parameters that move the loss least, from the weakest."""
    directions = at(OURS).directions()
    loadings = directions.drop(columns="strength")

    def leading(row: pd.Series) -> str:
        largest = row.abs().nlargest(2)
        return ", ".join(
            f"{row[name]:+.1f} {name}" for name in largest.index[largest > 0.05]
        )

    frame = directions[["strength"]].assign(
        **{"mostly along": loadings.apply(leading, axis=1)}
    )
    ratio = directions["strength"].iloc[0] / directions["strength"].iloc[-1]
    return Exhibit(table(frame, ".2g"), [Row("weakest over strongest", ours=ratio)])


@builds("Profile losses")
def profiles() -> Exhibit:
    """The least loss with one parameter held at each value."""
    panels = {
        held: pd.Series(part["loss"].to_numpy(), part[held]).to_frame("loss")
        for held, part in searches("profiles").groupby("held", sort=False)
    }
    return Exhibit(plot(panels, x="Value at which it is held", y="Loss", log="x"))

"""What other readings of the paper, and other definitions of its moments, do for the fit."""

import pandas as pd

from fertmodel.display import table
from fertmodel.models import transfers
from fertmodel.models.transfers.moments import work_shares
from fertmodel.models.transfers.params import PAPER
from fertmodel.models.transfers.recipe import UNITS
from fertmodel.models.transfers.states import (
    AGES,
    BABIES,
    CHILDREN,
    FULL_TIME,
    HAS_BABY,
    HAS_PUPIL,
    PUPILS,
)
from fertmodel.replication.certainty import stored
from fertmodel.replication.exhibits import Exhibit, Row, alone, beside, builds, printed
from fertmodel.replication.transfers.experiments import (
    cheque_effects,
    cheque_rows,
    with_cheque,
)
from fertmodel.replication.transfers.inference import headlines, printed_headlines
from fertmodel.replication.transfers.shared import MAIN, moments


def distance(model: pd.Series, target: pd.Series) -> float:
    """The root mean square of Table 4's gaps, weighted as in the loss, in percentage points."""
    return float((((model - target) / pd.Series(UNITS)) ** 2).mean() ** 0.5)


@builds("Printed pay")
def printed_pay() -> Exhibit:
    """Table 4 and section 5.1, with pay as printed."""
    frame = transfers.paper_moments()[["paper"]].assign(
        printed_pay=moments("printed_pay")
    )
    rows = beside(frame["paper"], frame[["printed_pay"]])
    effects = cheque_effects(["printed_pay"])
    frame = pd.concat([frame, effects.drop("short run, %")])
    return Exhibit(table(frame), rows + cheque_rows(effects))


@builds("Readings")
def readings() -> Exhibit:
    """Other readings of the printed values."""
    best = stored("transfers", "readings").set_index("family")
    paper = printed_headlines()
    paper = paper.drop("single contract")
    columns = ["tried", "best", "shock_scale", "distance", "childless", *paper.index]
    frame = best[columns].copy()
    frame.loc["the paper", paper.index] = paper
    printed_model = transfers.paper_moments()["paper"]
    frame.loc["the paper", "childless"] = printed_model["children_0"]
    rows = alone(best["distance"], "distance, {}")
    digits = dict.fromkeys(frame, 1) | {"tried": 0, "shock_scale": 2, "childless": 2}
    return Exhibit(table(frame, digits), rows)


def _definitions(p: transfers.Params) -> dict[tuple[str, str], float]:
    before = transfers.solve(p, shock_points=5)
    after = transfers.solve(with_cheque(p), shock_points=5)
    counts = before.census.workers
    ours = before.moments()
    groups = {
        ("full_time_childless", "to 39"): (counts[AGES <= 39], CHILDREN == 0),
        ("full_time_childless", "to 44"): (counts[AGES <= 44], CHILDREN == 0),
        ("full_time_baby", "any baby past its first year"): (counts, BABIES > 0),
        ("full_time_baby", "only children"): (counts, HAS_BABY & (CHILDREN == 1)),
        ("full_time_school", "any pupil"): (counts, PUPILS > 0),
        ("full_time_school", "to 44"): (counts[AGES <= 44], HAS_PUPIL),
    }
    found = {key: work_shares(*group)[FULL_TIME] for key, group in groups.items()}
    change = after.outcomes() - before.outcomes()
    rise = change["completed_fertility"] / before.outcomes()["completed_fertility"]
    at_work = change["participation_baby"]
    found |= {
        ("age_at_first_birth", "at conception"): ours["age_at_first_birth"] - 1,
        ("cheque_births", "in the long run"): rise,
        ("cheque_participation", "all under 3, in the long run"): at_work,
    }
    return {(name, "ours"): ours[name] for name, _ in found} | found


@builds("Definitions")
def definitions() -> Exhibit:
    """Other definitions of Table 4."""
    found = {
        n: _definitions(transfers.Params.load(n)) for n in ("printed_pay", "published")
    }
    paper = transfers.paper_moments()["paper"]
    frame = pd.DataFrame(found).rename_axis(["moment", "definition"])
    frame = frame.loc[frame.index.unique("moment")]
    frame.insert(0, "paper", frame.index.get_level_values("moment").map(paper))
    return Exhibit(table(frame))


@builds("Conception")
def conception() -> Exhibit:
    """The estimates and headlines if a birth is dated by its conception."""
    end = stored("transfers", "conception").iloc[0]
    ours = transfers.Params.load(MAIN)
    loss = transfers.estimate(ours, starts=0, shock_points=5).loss
    columns = {
        "paper": {**transfers.Params.load("published"), **printed_headlines()},
        MAIN: {**ours, **headlines(ours), "loss": loss},
        "at conception": end,
    }
    frame = pd.DataFrame(columns).loc[["loss", *PAPER, *printed_headlines().index]]
    return Exhibit(table(frame.astype(float), 2), [Row("loss", ours=end["loss"])])


@builds("Levels of pay")
def levels_of_pay() -> Exhibit:
    """Five readings of the level of pay."""
    paper = transfers.paper_moments()
    found = {}
    for name in ("printed_pay", "one_shift", "published", "plausible_pay", MAIN):
        params = transfers.Params.load(name)
        solution = transfers.solve(params, shock_points=5)
        pay = solution.profiles().xs("all", axis=1, level=1)
        response = transfers.birth_response(params, shock_points=5)
        found[name] = {
            "distance to paper": distance(solution.moments(), paper["paper"]),
            "distance to data": distance(solution.moments(), paper["data"]),
            "his earnings at 25": pay["husband_earnings"][25],
            "her earnings at 25": pay["earnings"][25],
            "couple's, all ages": (pay["husband_earnings"] + pay["earnings"]).mean(),
            "short run, %": response["short_run"],
            "long run, %": response["long_run"],
            "long / short": response["long_run"] / response["short_run"],
        }
    frame = pd.DataFrame(found).rename_axis("")
    rows = alone(frame.loc[["his earnings at 25", "long / short"]])
    digits = dict.fromkeys(frame.index, 1) | dict.fromkeys(frame.index[2:5], 0)
    return Exhibit(table(frame, digits | {"long / short": 2}), rows)


@builds("Other readings")
def other_readings() -> Exhibit:
    """Other readings of the paper."""
    base = transfers.Params.load("published")
    paper = transfers.paper_moments()["paper"]
    curve = printed("transfers", "Table 2")["value"]
    changes: dict[str, dict[str, float]] = {
        "our reading": {},
        "penalty on full-time pay": {"penalty_on_full_time": 1},
        "Table 2's curvature": {
            "temporary_curve": curve["temporary_curve"],
            "permanent_curve": curve["temporary_curve"] + curve["permanent_curve_step"],
        },
        "0.184 as a variance": {
            n: base[n] ** 0.5 for n in ("her_shock_sd", "his_shock_sd")
        },
        "sums not divided by 12": {
            n: 12 * base[n] for n in ("childcare_cost", "surprise_cheque")
        },
        "sigmoid in periods": {"longing_age": base.longing_age + 24},
        "taste-shock scale 0.05": {"shock_scale": 0.05},
        "taste-shock scale 0.3": {"shock_scale": 0.3},
        "10% start permanent": {"initial_permanent": 0.1},
        "uncorrelated shocks": {"shock_correlation": 0},
        "nine years at school": {"school_exit": 1 / 9},
    }
    found = {}
    for reading, change in changes.items():
        solution = transfers.solve(base.replace(**change), shock_points=5)
        found[reading] = {
            "distance to paper": distance(solution.moments(), paper),
            "children per woman": solution.outcomes()["completed_fertility"],
            "short run, %": 100 * solution.moments()["cheque_births"],
        }
    frame = pd.DataFrame(found).T.rename_axis("reading")
    return Exhibit(table(frame, 2), alone(frame["distance to paper"], "distance, {}"))

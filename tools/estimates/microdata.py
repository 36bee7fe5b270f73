"""Two trials of `microdata.fit`: on synthetic panels with a known truth, and on the NSFG."""

import os
import tempfile
import warnings
from pathlib import Path

import loky
import numpy as np
import pandas as pd

from fertmodel import ModelWarning, microdata
from fertmodel._files import DATA, write_atomically
from fertmodel.models import timing
from fertmodel.replication.timing.experiments import control_effects
from tools import nsfg
from tools.estimates import record

SAMPLES = 300
WOMEN = 6_000
LEAVERS = 0.3
FREE = (
    "meet_dropout",
    "meet_hs",
    "meet_college",
    "control_q2_step_22",
    "control_q4_step_14",
    "child_utility",
    "childless_hs",
    "school_taste",
    "college_taste_base",
    "work_hs_30",
)
STORE = DATA / "timing" / "searches"


def panel_with_leavers(params: timing.Params, women: int, seed: int) -> pd.DataFrame:
    """Synthetic. A share of the women, chosen by lot, are last seen in a period from 14 to 34."""
    rng = np.random.default_rng(seed)
    last = np.where(
        rng.random(women) < LEAVERS, rng.choice(range(14, 38, 4), women), 99
    )
    panel = timing.solve(params).simulate(women, seed)
    return panel[panel["age"] <= last[panel["id"]]]


def results(params: timing.Params) -> pd.Series:
    return pd.concat(
        [pd.Series({name: params[name] for name in FREE}), control_effects(params)]
    )


def sample(seed: int) -> pd.DataFrame:
    """One panel's estimates and 95% intervals, from starting values that are a fifth too high."""
    truth = timing.Params.load()
    start = truth.replace(**{name: 1.2 * truth[name] for name in FREE})
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", ModelWarning)  # of small cells
        found = microdata.fit(
            panel_with_leavers(truth, WOMEN, seed),
            params=start,
            free=FREE,
            starts=1,
            draws=0,
            tolerance=1e-4,
            progress=False,
            say=lambda report: None,
        ).estimate
    return found.interval(results).assign(converged=found.status == "converged")


def recovery() -> None:
    """How often the intervals hold the truth, over many such panels."""
    with loky.ProcessPoolExecutor() as workers:
        samples = pd.concat(workers.map(sample, range(SAMPLES)))
    true = results(timing.Params.load())
    samples["true"] = true[samples.index]
    samples["covered"] = samples["true"].between(samples["low"], samples["high"])
    each = samples.groupby(level=0, sort=False)
    found = each[["true", "estimate", "se", "covered", "converged"]].mean()
    found.insert(2, "sd", each["estimate"].std())
    text = found.rename_axis("result").to_csv(float_format="%.6g", lineterminator="\n")
    write_atomically(STORE / "recovery.csv", text)
    details = {"samples": SAMPLES, "women": WOMEN, "leavers": LEAVERS}
    record("timing", "searches/recovery", "recovery", details)


def nsfg_fit() -> None:
    """The default fit to the NSFG of 2015-2017. The variable NSFG names the folder of its files."""
    if not (folder := os.getenv("NSFG")):
        print("skipped: set NSFG to the folder that has the survey's files")
        return
    with tempfile.TemporaryDirectory() as out:
        women = nsfg.in_our_layout(Path(folder))
        found = microdata.fit(
            women, name="NSFG 2015–2017", out=out, starts=4, draws=40, rounds=30
        )
        print(found)
        for stem in ("targets", "params", "estimates", "fit"):
            write_atomically(
                STORE / f"nsfg_{stem}.csv", Path(out, f"{stem}.csv").read_bytes()
            )
    details = {
        "women": found.targets.women,
        "held": found.held,
        **found.estimate.record,
    }
    record("timing", "searches/nsfg_fit", "nsfg_fit", details)

"""How often the timing model's 95% intervals hold the truth, on synthetic targets.

The truth is `extended`. Each sample adds the survey's sampling noise to its moments, and estimates
twelve parameters on the paper's loss, starting from the truth.
"""

import loky
import numpy as np
import pandas as pd

from fertmodel.estimation.targets import square_root
from fertmodel.models import timing
from fertmodel.replication.timing.experiments import control_effects

SAMPLES = 400
FREE = (
    "meet_dropout",
    "meet_hs",
    "meet_college",
    "control_q2_step_14",
    "control_q3_step_14",
    "child_utility",
    "childless_hs",
    "school_taste",
    "college_taste_base",
    "work_dropout_30",
    "work_hs_30",
    "work_college_30",
)


def results(params: timing.Params) -> pd.Series:
    return pd.concat(
        [pd.Series({name: params[name] for name in FREE}), control_effects(params)]
    )


def sample(seed: int) -> pd.DataFrame:
    """One sample's estimates and delta intervals, and how far one bootstrap draw moves them."""
    truth = timing.Params.load("extended")
    covariance = timing.covariance("paper")
    noise = square_root(covariance.to_numpy()) @ np.random.default_rng(
        seed
    ).standard_normal(111)
    targets = timing.solve(truth).moments() + pd.Series(noise, covariance.index)
    found = timing.estimate(
        truth,
        free=FREE,
        targets=targets,
        covariance=covariance,
        starts=1,
        progress=False,
    )
    draw = found.bootstrap(1, seed=SAMPLES + seed).iloc[0].drop("loss")
    rows = found.interval(results).assign(converged=found.status == "converged")
    return rows.assign(moved=results(truth.replace(**draw)) - rows["estimate"])


def run() -> pd.DataFrame:
    """Each result's coverage. The bootstrap's pools the samples' draws, one from each."""
    with loky.ProcessPoolExecutor() as workers:
        samples = pd.concat(workers.map(sample, range(SAMPLES)))
    rows = []
    for name, true in results(timing.Params.load("extended")).items():
        found = samples.loc[name]
        low, high = (
            found["estimate"] + found["moved"].quantile(q) for q in (0.025, 0.975)
        )
        rows.append(
            {
                "result": name,
                "true": true,
                "mean": found["estimate"].mean(),
                "sd": found["estimate"].std(),
                "mean_se": found["se"].mean(),
                "delta": ((found["low"] <= true) & (true <= found["high"])).mean(),
                "bootstrap": ((low <= true) & (true <= high)).mean(),
                "converged": found["converged"].mean(),
            }
        )
    return pd.DataFrame(rows)

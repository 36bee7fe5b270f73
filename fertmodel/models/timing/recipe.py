"""How the timing model is estimated: its targets, its loss, and the box that is searched."""

from dataclasses import replace
from fnmatch import fnmatchcase
from functools import partial

import pandas as pd

from fertmodel._errors import one_of
from fertmodel._files import DATA
from fertmodel.estimation import Free, Loss
from fertmodel.models.common.recipes import Recipe, estimator
from fertmodel.models.common.targets import printed_moments
from fertmodel.models.timing.moments import EXPERIMENT
from fertmodel.models.timing.params import (
    ADDED,
    EARLY_TASTES,
    FURTHER,
    PAPER,
    WANTEDNESS,
    Params,
)
from fertmodel.models.timing.solution import Solution, solve, solve_like

_ON_IMPUTED_EARNINGS = {"paper": "paper_imputed", "corrected": "corrected_imputed"}
_TARGETS = (
    "paper",
    "corrected",
    "nlsy97",
    "survey",
    "wantedness",
    "parity",
    *_ON_IMPUTED_EARNINGS.values(),
)
_DRAWS = {"wantedness": "draws.csv", "preferred": "bootstrap.csv"}


def paper_moments() -> pd.DataFrame:
    """The paper's Tables A1 to A5: its `data` column, and its model's as `paper`."""
    return printed_moments("timing")


def targets(name: str = "survey") -> pd.Series:
    """Shipped targets: "survey", "wantedness", "paper", "corrected" or "nlsy97".

    The default estimate fits "wantedness": the 140 of "survey", and 12 shares of unintended births.
    "parity" has second and third births, for a model with those steps.
    """
    one_of("set of targets", name, _TARGETS)
    if name.startswith("paper"):  # the two builds differ only in their covariance
        return paper_moments()["data"]
    path = DATA / "timing" / f"targets_{name}.csv"
    return pd.read_csv(path, index_col="name")["value"]


def covariance(targets: str = "paper") -> pd.DataFrame:
    """The sampling covariance of shipped targets, such as "paper", "survey" or "nlsy97".

    It comes from resampling the survey's women. Moments that the survey files lack get an
    approximate variance, which the `source` column of each data/timing/targets file states.
    """
    one_of("set of targets", targets, _TARGETS)
    return pd.read_csv(DATA / "timing" / f"covariance_{targets}.csv", index_col="name")


def draws(name: str = "wantedness") -> pd.DataFrame:
    """Bootstrap draws of the set "wantedness" or "preferred", to give any result an interval.

    Use them as `estimate(Params.load(), starts=0).interval(function, draws=draws())`.
    """
    boxes = {"wantedness": WANTEDNESS_BOX, "preferred": PREFERRED_BOX}
    one_of("set with draws", name, boxes)
    found = pd.read_csv(DATA / "timing" / "searches" / _DRAWS[name])
    found = found[["status", "loss", *boxes[name]]]
    found.attrs["estimate"] = dict(Params.load(name))
    found.attrs["names"] = list(found.attrs["estimate"])
    # Programs that were written when that was the default ask for these.
    if name != "preferred":
        path = DATA / "timing" / "searches" / _DRAWS["preferred"]
        found.attrs["former"] = {
            "estimate": dict(Params.load("preferred")),
            "path": str(path),
        }
    return found.rename_axis("draw")


def block_of(moment: str) -> str:
    """The block of the paper's Table 8 that a moment belongs to."""
    blocks = {"invest": "investment", "mother": "fertility", "married": "marriage"}
    blocks |= {"single": "marriage", "newborn": "work"}
    blocks |= {
        "work": "work",
        "contraception": "contraception",
        "unintended": "wantedness",
    }
    return blocks.get(moment.partition("_")[0], "schooling")


def _utility(start: float = 0.0) -> Free:
    return Free(-10, 10, start, unit=0.01)


# Each bound lies where the model stops responding or ends: odds of 1,000 are certainty, a step of
# 0.001 is none, odds of 0.07 reach the floor, and an allowance of 41 is all tuition. The exception
# is the least scale of a taste shock, which is an assumption, and binds in `extended`.
# The neutral values keep utility terms near the differences between values.
_BY_PREFIX = {
    "risk_decline": Free(0, 3, 0.0, unit=1.0),
    "risk_college_": Free(0.07, 1000, 1.0),
    "risk_": Free(0.001, 1000, 1.0),
    "control_": Free(0.001, 1000, 0.5),
    "invest_scale": Free(1e-6, 1, 0.01),
    "invest_curve": Free(0.01, 0.95, 0.3),
    "invest_": Free(-5, 5, 0.0, unit=1.0),
    "college_taste_curve": Free(-4, 4, 1.0, unit=1.0),
    "meet_": Free(0.05, 1, 0.5),
    "allowance_school": Free(1, 1000, 40.0),
    "allowance_college": Free(41, 1000, 70.0),
    "shock_": Free(0.002, 5, 0.01),
    "work_": _utility(-0.005),
}


def _bounds(name: str) -> Free:
    matches = (free for prefix, free in _BY_PREFIX.items() if name.startswith(prefix))
    return next(matches, _utility())


# `shock_birth` is held fixed: the fit hardly changes with it, though the counterfactuals do.
BOX = {name: _bounds(name) for name in (*PAPER, *ADDED) if name != "shock_birth"}
PAPER_LOSS = Loss(of_model=1.0, constant=0.01)  # section 5.3

# `preferred` frees these, as well as most of BOX. Its experiment pins the schooling shock, which
# so needs no assumed floor.
_ITS_OWN = {
    **dict.fromkeys(FURTHER, _utility()),
    "marriage_decline": Free(0, 3, 0.1, unit=1.0),
    "risk_college_14": Free(0.07, 100_000, 1.0),
    "effort_factor_14": Free(0.01, 1000, 1.0),
    "shock_entry": Free(1e-4, 5, 0.01),
    "shock_birth": Free(1e-4, 1, 0.005),
}
# No target asks for these, or an assumption sets them: the estimation chapter lists each.
_HELD = (
    "risk_*_step_*",
    "control_*_step_30",
    "invest_hs",
    "invest_college",
    "college_taste",
    "college_taste_curve",
    "allowance_*",
    "work_shift_[56]?",
    "shock_work",
    "shock_school",
    "shock_graduation",
)
PREFERRED_BOX = {
    n: f for n, f in BOX.items() if not any(fnmatchcase(n, p) for p in _HELD)
}
PREFERRED_BOX |= _ITS_OWN
WANTEDNESS_BOX = PREFERRED_BOX | dict.fromkeys(
    ("teen_birth_taste", *EARLY_TASTES), _utility()
)
# All other shares get 0.04.
ROOM = {"work": 0.08, "married": 0.08, "contraception": 0.16}
EXPERIMENT_ROOM = 0.001


def survey_loss(targets: pd.Series, covariance: pd.DataFrame | None) -> Loss:
    """Divide each gap by √(se² + k² d (1 - d)), where d is the target and k its block's ROOM.

    The second term is room for the model to be wrong, which keeps precise targets from deciding
    everything. The experiment gets almost none: its doubt enters through the intervals.
    """
    scales = {}
    for name, data in targets.items():
        known = covariance is not None and name in covariance
        sampling = covariance[name][name] if known else 0.0  # type: ignore[index]
        # The usual room comes to a fifth of any number that is not a share.
        size = data * (1 - data) if 0 <= data <= 1 else 25 * data**2
        block = str(name).partition("_")[0]
        room = ROOM.get(block, 0.04) ** 2 * size
        scale = (sampling + room) ** 0.5
        scales[str(name)] = max(float(f"{scale:.6g}"), EXPERIMENT_ROOM)
    return Loss(constant=scales | {EXPERIMENT: EXPERIMENT_ROOM})


_ON_THE_PAPERS = Recipe(
    Params,
    solve,
    BOX,
    targets={name: partial(targets, name) for name in _TARGETS},
    covariance=covariance,
    earlier=_ON_IMPUTED_EARNINGS,
    losses={"paper": PAPER_LOSS, "survey": survey_loss},
    more=Solution.further_moments,
    groups={"paper": list(PAPER), "added": [name for name in ADDED if name in BOX]},
    solve_like=solve_like,
    step=1e-6,  # the schooling choices are so sharp that a longer one bends the slopes
    inference_step=1e-4,
    search={
        "starts": 6,
        "warm_up": Loss(of_data=1.0, constant=0.2),
        "tolerance": 0.003,
    },
)
_PREFERRED = replace(
    _ON_THE_PAPERS,
    box=PREFERRED_BOX,
    held=BOX
    | dict.fromkeys(("shock_school", "shock_graduation"), _ITS_OWN["shock_entry"]),
    ties={"shock_graduation": "shock_entry"},
    targets={name: partial(targets, name) for name in ("survey", *_TARGETS)},
    losses={"survey": survey_loss, "paper": PAPER_LOSS},
    search={"starts": 6, "tolerance": 0.003},
)
_WANTEDNESS = replace(
    _PREFERRED,
    box=WANTEDNESS_BOX,
    held={**_PREFERRED.held, "shock_birth_factor_14": Free(0.01, 1000, 1.0)},
    targets={name: partial(targets, name) for name in ("wantedness", *_TARGETS)},
)


def _choose(start: Params) -> Recipe:
    """The recipe of the smallest shipped estimate that has every mechanism that `start` uses."""
    if any(start[name] != parameter.default for name, parameter in WANTEDNESS.items()):
        return _WANTEDNESS
    return _PREFERRED if any(start[name] for name in FURTHER) else _ON_THE_PAPERS


estimate = estimator(_WANTEDNESS, _choose)

"""Put the tape, the package's rules and its estimates together with the scripts that use them."""

import base64
import gzip
import json
import warnings
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from fertmodel import InputError
from fertmodel._errors import warn_if_missing
from fertmodel._files import write_atomically
from fertmodel.models import timing
from fertmodel.models.common.params import checked
from fertmodel.models.common.results import CROWDED
from fertmodel.models.timing import backward, experiments, moments, params, solution
from fertmodel.models.timing.params import INSTRUMENTS, POLICY
from fertmodel.models.timing.states import AGES
from fertmodel.replication.timing.shared import in_2016_dollars
from tools.browser import model, packing

SCRIPTS = Path(__file__).with_name("scripts")
WITH_DRAWS = ("wantedness", "preferred")
MESSAGES = {
    "FLOOR_TOO_HIGH": params.FLOOR_TOO_HIGH,
    "ENDS_TOO_SOON": params.ENDS_TOO_SOON,
    "OVERFLOWS": backward.OVERFLOWS,
    "UNCHARGED": solution.UNCHARGED,
    "GRID_TOO_SHORT": solution.GRID_TOO_SHORT,
    "REACHES_NOBODY": experiments.REACHES_NOBODY,
    "NO_BALANCE": experiments.NO_BALANCE,
    "NO_EQUIVALENT": experiments.NO_EQUIVALENT,
}


def write(folder: Path) -> None:
    """A page cannot fetch a file from a folder, so all data is inside the scripts."""
    sets = {
        name: list(timing.Params.load(name).values()) for name in timing.Params.sets
    }
    data = {"tape": packing.packed(model.record()), "rules": _rules(), "sets": sets}
    draws = {
        name: timing.draws(name).drop(columns=["status", "loss"]) for name in WITH_DRAWS
    }
    ties = {
        name: each.assign(shock_graduation=each["shock_entry"])
        for name, each in draws.items()
    }
    files = {
        "solver.js": _joined("player", "roots", "solver")
        + _constant("fertmodelData", data),
        "draws.js": _constant(
            "fertmodelDraws", {n: d.to_dict("list") for n, d in ties.items()}
        ),
        "designer.js": _joined("scenarios", "figures", "controls", "designer")
        + _opening(),
        "explorers.js": _joined("explorers"),
        "designer.css": (SCRIPTS / "designer.css").read_text(encoding="utf-8"),
    }
    for name, text in files.items():
        write_atomically(folder / name, text)


def _joined(*names: str) -> str:
    return "\n".join(
        (SCRIPTS / f"{name}.js").read_text(encoding="utf-8") for name in names
    )


def _constant(name: str, content: Any) -> str:
    text = json.dumps(content, separators=(",", ":"), allow_nan=False)
    return f'var {name} = "{base64.b64encode(gzip.compress(text.encode(), mtime=0)).decode()}";\n'


def _opening() -> str:
    """Start the page on clinics that delay a birth at the price of Medicaid's waivers."""
    usual = timing.Params.load()
    clinics = {"clinic_gain": 0.25, "clinic_gain_to_age": 21}
    before = timing.solve(usual)
    after = timing.solve(usual.replace(**clinics, clinic_cost=1))
    delayed = (before.outcomes() - after.outcomes())["all"]["births_by_22"]
    price = (
        in_2016_dollars("medicaid_cost_per_birth")
        * delayed
        / after.budget()["all"]["clinics"]
    )
    changes = clinics | {"clinic_cost": round(price, 3)}
    page = {
        "opening": {
            "estimate": next(iter(usual.sets)),
            "pay": "balance",
            "changes": changes,
        },
        "sets": usual.sets,
        "withDraws": WITH_DRAWS,
        "usual": {name: usual[name] for name in POLICY},
    }
    return f"\nfertmodelDesigner({json.dumps(page)});\n"


def _rules() -> dict[str, Any]:
    """The package's limits, and its words for a value that breaks one."""
    usual = timing.Params.load()
    return {
        "allowed": {n: [*p.allowed, _refusal(n)] for n, p in usual.declared.items()},
        "fixed": {name: usual[name] for name in model.FIXED},
        "messages": MESSAGES,
        "missing": _of_missing(),
        "instruments": INSTRUMENTS,
        "moments": moments.NAMES,
        "ages": AGES.tolist(),
        "crowded": CROWDED,
        "taxSteps": experiments.TAX_STEPS.tolist(),
        "widest": experiments.WIDEST,
    }


def _refusal(name: str) -> str:
    try:
        checked(timing.Params, name, -1e99)
    except InputError as error:
        return str(error).replace("-1e+99", "{}")
    raise AssertionError(f"{name} has no lower limit")


def _of_missing() -> str:
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        warn_if_missing(pd.Series({"{}": np.nan}))
    return str(caught[0].message)

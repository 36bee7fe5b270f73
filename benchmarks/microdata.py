"""From a file of 100,000 synthetic women to targets and their covariance, in a fresh process."""

import subprocess
import sys
import tempfile
import time
from collections.abc import Iterator
from pathlib import Path

import pandas as pd

from benchmarks import Measure
from fertmodel.models import timing
from tools.estimates.microdata import panel_with_leavers

_COLUMNS = [
    "id",
    "age",
    "quartile",
    "education",
    "attended",
    "birth",
    "married",
    "work",
]
_RUN = """
import sys
from pathlib import Path
from fertmodel import microdata
microdata.targets(sys.argv[1])
print(Path("/proc/self/status").read_text().split("VmHWM:")[1].split()[0])
"""


def _by_year(periods: pd.DataFrame) -> pd.DataFrame:
    """Four rows for each period up to age 57, with any birth in the first of them."""
    periods = periods[periods["age"] < 58]
    years = (
        periods.assign(age=periods["age"] + n, birth=periods["birth"] & (n == 0))
        for n in range(4)
    )
    return pd.concat(years)


def run() -> Iterator[Measure]:
    everything = panel_with_leavers(timing.Params.load(), 100_000, seed=0)
    panel = everything[[*_COLUMNS, "contraception"]]
    for kind, rows in {"periods": panel, "years": _by_year(panel)}.items():
        with tempfile.TemporaryDirectory() as folder:
            rows.to_csv(path := Path(folder, "panel.csv"), index=False)
            began = time.perf_counter()
            peak = subprocess.check_output([sys.executable, "-c", _RUN, path])
            seconds = time.perf_counter() - began
        yield Measure(
            f"100,000 women in {len(rows):,} rows of {kind}", seconds, "s", "≤ 60"
        )
        yield Measure("  peak memory", int(peak) / 1e6, "GB", "≤ 1")

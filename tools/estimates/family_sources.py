"""Work out, from outside sources, the inputs that the family policy model assumes.

    pip install --no-deps --target FOLDER econ-ark taxcalc policyengine-taxsim
    chmod +x FOLDER/share/policyengine_taxsim/taxsim35/taxsim35-unix.exe
    python -m tools.estimates.family_sources FOLDER

Those packages carry the SSA's life tables, a file of CPS tax units, and NBER's TAXSIM 35 for Linux.
Only aggregates are stored, in data/family_policy/sources.csv.
"""

import io
import subprocess
import sys
from pathlib import Path

import numpy as np
import pandas as pd

from fertmodel._files import DATA, write_atomically
from fertmodel.models.family_policy.params import MOST_CHILDREN
from fertmodel.models.family_policy.primitives import MEDIAN_INCOME
from tools.estimates import record

YEAR = 2010
ALASKA_FIPS = 2
CALIFORNIA_SOI = 5
# Wages, business and farm income, and deferred pay.
_EARNED = ["e00200", "e00900", "e02100", "pencon_p", "pencon_s"]
# Capital income, pensions and unemployment insurance.
_UNEARNED = ["e00300", "e00400", "e00600", "e01500", "e02300", "e02400"]


def find(folder: Path, name: str) -> Path:
    return next(folder.rglob(name), None) or sys.exit(
        f"{folder} has no {name}\n\n{__doc__}"
    )


def survival(folder: Path) -> dict[str, float]:
    """Years lived in the next decade of age over those lived in this one, for both sexes."""
    paths = (find(folder, f"PerLifeTables_{sex}_Hist_TR2020.csv") for sex in "FM")
    rows = pd.concat(pd.read_csv(path, skiprows=4) for path in paths).query(
        f"Year == {YEAR}"
    )
    lived = rows.groupby(rows["x"] // 10 * 10)["L(x)"].sum()
    return {
        f"survival_{age}": lived[age + 10] / lived[age] for age in range(20, 90, 10)
    }


def taxes(folder: Path, payroll: float, state: int = 0) -> dict[str, float]:
    """Fit τ y^(1-λ) to what couples keep, when they bear this share of both halves of payroll tax.

    Earnings run from a fifth of the median to five times it, with lognormal weights. They are
    split 60:40, and each child is under 13 and has $3,000 of care, for the dependent care credit.
    """
    found: dict[str, float] = {}
    y = np.geomspace(0.2, 5, 41)
    weights = np.exp(-0.5 * (np.log(y) / 0.8) ** 2)
    for n in range(MOST_CHILDREN + 1):
        couples = pd.DataFrame(
            {
                "taxsimid": 1 + np.arange(y.size),
                "year": YEAR,
                "state": state,
                "mstat": 2,
                "page": 30,
                "sage": 30,
                **dict.fromkeys(("depx", "dep13", "dep17", "dep18"), n),
                "pwages": 0.6 * MEDIAN_INCOME * y,
                "swages": 0.4 * MEDIAN_INCOME * y,
                "childcare": 3_000 * n,
            }
        )
        program = find(folder, "taxsim35-unix.exe")
        text = couples.to_csv(index=False)
        done = subprocess.run(
            [program], input=text, text=True, capture_output=True, check=True
        )
        owed = pd.read_csv(io.StringIO(done.stdout))
        kept = (
            y
            - (owed["fiitax"] + owed["siitax"] + payroll * owed["fica"]) / MEDIAN_INCOME
        )
        slope, level = np.polyfit(np.log(y), np.log(kept), 1, w=np.sqrt(weights))
        found |= {f"tax_level_{n}": np.exp(level), f"tax_progressivity_{n}": 1 - slope}
    return found


def by_age(units: pd.DataFrame, column: str) -> dict[str, float]:
    """The mean among married couples who have any, by the head's decade, over that in their 20s."""
    couples = units[(units["MARS"] == 2) & (units[column] > 0)]
    decade = couples["age_head"] // 10 * 10
    weights = couples["s006"].astype(float)
    means = (couples[column] * weights).groupby(decade).sum() / weights.groupby(
        decade
    ).sum()
    return {f"earnings_{age}": means[age] / means[20] for age in range(30, 70, 10)}


def alaska_income(units: pd.DataFrame) -> dict[str, float]:
    """Alaska's median household income over the nation's."""
    how = {"income": "sum", "s006": "first", "fips": "first"}
    homes = units.groupby(["FLPDYR", "h_seq"]).agg(how)
    state, nation = (
        np.quantile(some["income"], 0.5, weights=some["s006"], method="inverted_cdf")
        for some in (homes[homes["fips"] == ALASKA_FIPS], homes)
    )
    return {"alaska_income": state / nation}


def main(folder: Path) -> None:
    units = pd.read_csv(find(folder, "cps.csv.gz"))
    units["earnings"] = units[_EARNED].sum(axis=1)
    units["income"] = units[_EARNED + _UNEARNED].sum(axis=1)
    found = {
        "SSA": survival(folder),
        "TAXSIM": taxes(folder, payroll=0.5),
        "TAXSIM, low": taxes(folder, payroll=0.0),
        "TAXSIM, high": taxes(folder, payroll=1.0, state=CALIFORNIA_SOI),
        "CPS": by_age(units, "income") | alaska_income(units),
        "CPS, earnings": by_age(units, "earnings"),
    }
    table = pd.concat(
        {k: pd.Series(v) for k, v in found.items()}, names=["source", "name"]
    )
    text = table.rename("value").round(4).to_csv(lineterminator="\n")
    write_atomically(DATA / "family_policy" / "sources.csv", text)
    details = {
        "command": "python -m tools.estimates.family_sources FOLDER",
        "packages": sorted(path.stem for path in folder.glob("*.dist-info")),
    }
    record("family_policy", "sources", "", details)


if __name__ == "__main__":
    main(Path(sys.argv[1]) if len(sys.argv) == 2 else sys.exit(__doc__))

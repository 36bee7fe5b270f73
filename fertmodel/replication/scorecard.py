"""Each paper's few headline claims, which data/MODEL/claims.csv picks out of its ledger."""

import pandas as pd

from fertmodel._files import DATA
from fertmodel.display.tables import Table, rounded, table
from fertmodel.replication.run import exhibit

# Each paper, and the parameters at which its claims are checked.
PAPERS = {
    "timing": "Díaz Casanueva (2026), at its printed estimates under six readings, one fitted",
    "transfers": "Cruces and Rodríguez-Román (2023), at our estimate",
    "careers": "Adda, Dustmann and Stevens (2011), at our estimate, with restricted tastes",
    "marriage": "Kennes and Knowles (2012), at our estimate, with a utility that we amended",
    "mobility": "Seshadri and Zhou, at our estimate, with the gains counted over four years",
    "family_policy": "Zhou (2022), at our estimate, under its printed budget",
}


def claims(model: str) -> pd.DataFrame:
    """For each claim, the exhibit and item of its row in the ledger, and its numbers' format."""
    return pd.read_csv(DATA / model / "claims.csv", index_col="claim")


def scorecard(model: str) -> pd.DataFrame:
    """The claims as text to show: the paper's number, ours, the verdict and where to look."""
    chosen = claims(model)
    ledgers = {name: exhibit(model, name).ledger for name in chosen["exhibit"].unique()}
    found = {}
    for claim, name, item, digits in chosen.itertuples():
        row = ledgers[name].set_index("item").loc[item]
        paper, ours = (rounded(row[side], digits).replace("-", "−") for side in ("paper", "ours"))
        found[claim] = {"Paper": paper, "Ours": ours, "Verdict": row["status"], "Exhibit": name}
    return pd.DataFrame(found).T.rename_axis("Claim")


def scorecard_table(model: str) -> Table:
    """The scorecard under the name of its paper."""
    return table(scorecard(model), caption=PAPERS[model])

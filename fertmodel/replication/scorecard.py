"""Each paper's few headline claims, which data/MODEL/claims.csv picks out of its ledger."""

import pandas as pd

from fertmodel._files import DATA
from fertmodel.display.tables import Table, rounded, table
from fertmodel.replication.browse import note_numbers
from fertmodel.replication.run import exhibit

# Each paper, and the parameters at which its claims are checked.
PAPERS = {
    "timing": "Díaz Casanueva (2026), at its printed estimates under six readings, one fitted",
    "transfers": "Cruces and Rodríguez-Román (2023), at our estimate",
    "careers": "Adda, Dustmann and Stevens (2011), at our estimate, with one printed taste",
    "marriage": "Kennes and Knowles (2012), at our estimate, with a utility that we amended",
    "mobility": "Seshadri and Zhou, at our estimate, with the gains counted over four years",
    "family_policy": "Zhou (2022), at our estimate, with its budget and a tax with no kink",
}


def claims(model: str) -> pd.DataFrame:
    """For each claim, the exhibit and item of its row in the ledger, and its numbers' format."""
    return pd.read_csv(DATA / model / "claims.csv", index_col="claim")


def claim_rows(model: str, only: str | None = None) -> pd.DataFrame:
    """Each claim's row of the ledger, or those of one exhibit, with its `format` and its note."""
    chosen = claims(model).reset_index()
    chosen = chosen[chosen["exhibit"] == only] if only else chosen
    ledgers = []
    for name in chosen["exhibit"].unique():
        rows = exhibit(model, name).ledger
        ledgers.append(rows.assign(exhibit=name, note_number=note_numbers(rows)))
    rows = chosen.merge(pd.concat(ledgers), "left", ["exhibit", "item"])
    return rows.set_index("claim")


def as_text(row: pd.Series, side: str) -> str:
    """The paper's number or ours, in its claim's format."""
    return rounded(row[side], row["format"]).replace("-", "−")


def scorecard(model: str, only: str | None = None) -> pd.DataFrame:
    """The claims as text to show: the paper's number, ours, the verdict and where to look."""
    found = {
        claim: {
            "Paper": as_text(row, "paper"),
            "Ours": as_text(row, "ours"),
            "Verdict": row["status"],
            "Exhibit": row["exhibit"],
        }
        for claim, row in claim_rows(model, only).iterrows()
    }
    return pd.DataFrame(found).T.rename_axis("Claim")


def scorecard_table(model: str, only: str | None = None) -> Table:
    """The scorecard under the name of its paper, or its rows from one exhibit."""
    stored = "Stored result. It does not follow your parameters."
    return table(scorecard(model, only), caption=f"{PAPERS[model]}. {stored}")

"""What older estimates were fitted on, and what users stored, keep their meaning."""

import hashlib
from pathlib import Path

import pandas as pd
import pytest

from fertmodel import survey
from fertmodel._files import DATA

# A run of the first release, on 25 made-up women.
STORED = Path(__file__).parent / "version_1"
# The start of the SHA-256 of each file's text, as it was first released.
DIGESTS = {
    "earnings": "f139defe1ed8f26e",
    "earnings_nlsy97": "399c5acb3dd564eb",
    "targets_corrected_imputed": "3b4c1a3b691c4c6a",
    "covariance_corrected_imputed": "da7783a4750c99eb",
    "covariance_paper_imputed": "78bbeaa5d1f72c2e",
    "targets_nlsy97": "6e48be7dc0879bd9",
    "covariance_nlsy97": "5db89cfec13da4c0",
}


@pytest.mark.parametrize("name", DIGESTS)
def test_the_inputs_of_older_estimates_do_not_change(name):
    text = (DATA / "timing" / f"{name}.csv").read_text("utf-8")
    assert hashlib.sha256(text.encode()).hexdigest().startswith(DIGESTS[name])


@pytest.mark.parametrize(
    "path", sorted(STORED.glob("tables/*.csv")), ids=lambda path: path.stem
)
def test_a_folder_of_the_first_release_gives_each_table_that_it_gave_then(path):
    kind, _, name = path.stem.partition("_")
    stored = survey.load(STORED)
    found = (
        stored.table(name.replace("_", " "))
        if kind == "table"
        else stored.regression(name)
    )
    expected = pd.read_csv(path, index_col=found.index.names)[found.columns].astype(
        found.dtypes
    )
    pd.testing.assert_frame_equal(
        found.loc[expected.index], expected, rtol=1e-3, atol=1e-4
    )


def test_it_also_gives_a_later_table_but_without_errors():
    found = survey.load(STORED).table("10")
    assert found["ours"].between(-1, 1).all()
    assert found["se"].isna().all()

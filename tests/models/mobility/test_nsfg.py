"""The tool that aggregates the National Survey of Family Growth."""

import numpy as np
import pandas as pd
import pytest

from fertmodel._files import DATA
from fertmodel.models import mobility
from tools import nsfg

PREGNANCIES, RESPONDENTS = (
    f"data/nsfg/2015_2017_Fem{x}Data.dat.gz" for x in ("Preg", "Resp")
)


@pytest.mark.parametrize("both", [False, True])
def test_the_aggregates_rebuild_from_the_surveys_files(outside, tmp_path, both):
    more = ["--respondents", str(outside(RESPONDENTS))] if both else []
    assert nsfg.main([str(outside(PREGNANCIES)), *more, "--out", str(tmp_path)]) == 0
    shipped = {
        file.name: file.read_text("utf-8") for file in DATA.glob("mobility/nsfg*.csv")
    }
    if not both:
        del shipped["nsfg_women.csv"]
    assert {
        file.name: file.read_text("utf-8") for file in tmp_path.iterdir()
    } == shipped


def test_a_wrong_respondent_file_leaves_nothing_written(outside, tmp_path, capsys):
    source = str(outside(PREGNANCIES))
    assert (
        nsfg.main([source, "--respondents", source, "--out", str(tmp_path / "out")])
        == 2
    )
    assert "respondent file: it has 9,553 lines, not 5,554" in capsys.readouterr().err
    assert not (tmp_path / "out").exists()


def test_a_simple_random_sample_gets_the_textbook_covariance():
    x, noise = np.random.default_rng(0).normal(size=(2, 50))
    records = pd.DataFrame(
        {"SEST": 1, "SECU": range(50), nsfg.WEIGHT: 3.0, "x": x, "y": x + noise}
    )
    pulls = np.array(
        [nsfg.deviations(records, records[n], records["SEST"] == 1) for n in "xy"]
    )
    np.testing.assert_allclose(pulls @ pulls.T, np.cov(x, x + noise) / 50)


def test_adding_those_who_always_used_condoms_raises_use_and_keeps_its_gradients():
    facts = mobility.survey_facts()
    wider = facts["consistent_with_condoms"]
    assert (wider > facts["consistent"]).all()
    assert (wider["white"] > wider["black"]).all()
    assert wider["all"].drop("all").is_monotonic_increasing


@pytest.mark.parametrize(
    ("name", "content", "message"),
    [
        ("absent.dat", None, "cannot read"),
        ("plain.gz", b"text", "cannot read"),
        ("broken.gz", b"\x1f\x8b\x08" + b"\0" * 7 + b"\xff" * 9, "cannot read"),
        ("short.dat", b"1\n", "1 lines, not 9,553"),
        ("other.dat", b"1\n" * 9_553, "columns are not where"),
    ],
    ids=["absent", "not gzip", "damaged gzip", "short", "other layout"],
)
def test_another_file_is_refused_in_one_line(name, content, message, tmp_path, capsys):
    if content:
        (tmp_path / name).write_bytes(content)
    assert nsfg.main([str(tmp_path / name), "--out", str(tmp_path / "out")]) == 2
    assert message in capsys.readouterr().err
    assert not (tmp_path / "out").exists()

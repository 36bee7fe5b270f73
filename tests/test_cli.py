"""The command line: results on stdout, and a mistake as one line with status 2."""

import io
import json
import subprocess
import sys

import pandas as pd
import pytest

from fertmodel import models
from fertmodel.cli import main
from fertmodel.models import timing


def test_moments_reads_a_file_fills_in_and_applies_changes(tmp_path, capsys):
    (path := tmp_path / "mine.csv").write_text(
        "name;value\nmeet_hs;0,4\n", encoding="utf-16"
    )
    arguments = [
        "moments",
        "timing",
        "--params",
        str(path),
        "--base",
        "preferred",
        "--csv",
    ]
    assert main([*arguments, "--set", "tuition=5", "--set", "Meet_College=0.3"]) == 0
    out, err = capsys.readouterr()
    params = timing.Params.load("preferred").replace(
        meet_hs=0.4, tuition=5, meet_college=0.3
    )
    found = pd.read_csv(io.StringIO(out), index_col="name")
    pd.testing.assert_series_equal(found["model"], timing.solve(params).moments())
    assert (
        f"filled in {len(params) - 1} of {len(params)} parameters from preferred" in err
    )


@pytest.mark.parametrize("model", models.PAPERS)
def test_every_model_prints_its_moments_beside_the_papers(model, capsys):
    assert main(["moments", model, "--csv"]) == 0
    found = pd.read_csv(io.StringIO(capsys.readouterr().out))
    assert list(found) == ["name", "data", "paper", "model"]
    assert found["model"].notna().all()
    assert set(models.named(model).paper_moments().index) <= set(found["name"])


def test_estimate_writes_parameters_that_load_and_its_record(tmp_path):
    held = [
        "--free",
        "meet_*",
        "--fix",
        "meet_dropout=0.7",
        "--tie",
        "meet_college=meet_hs",
    ]
    assert (
        main(["estimate", "timing", "--out", str(tmp_path), "--starts", "1", *held])
        == 0
    )
    found = timing.Params.load(tmp_path / "params.csv")
    assert (found.meet_dropout, found.meet_college) == (0.7, found.meet_hs)
    record = json.loads((tmp_path / "run.json").read_bytes())
    assert record["loss"] == pytest.approx(timing.estimate(found, starts=0).loss)
    assert record["free"] == ["meet_hs"]


@pytest.mark.parametrize(
    "arguments, message",
    [
        ("", "required"),
        ("moments timng", "did you mean 'timing'"),
        ("moments timing --set meet_hs=1.4", "meet_hs"),
        ("moments timing --set tuition", "expected NAME=VALUE"),
        ("moments timing --set tuition=1 tuition=2", "given twice"),
        ("moments timing --params missing.csv", "cannot read missing.csv"),
        ("moments timing --params .", "cannot read"),
        ("moments timing --base nothing", "unknown parameter set"),
        ("replicate timing", "--out"),
        ("replicate timing --out a_file", "it is a file"),
        ("estimate timing --out new --starts many", "invalid int"),
        ("estimate timing --out new --starts 1000000", "starts must be"),
        ("estimate timing --out new --targets missing.csv", "cannot read"),
        ("survey missing.zip --out new", "missing.zip"),
    ],
)
def test_a_mistake_gets_one_line(tmp_path, monkeypatch, capsys, arguments, message):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "a_file").touch()
    assert main(arguments.split()) == 2
    out, err = capsys.readouterr()
    assert (out, err.count("\n")) == ("", 1)
    assert message in err


def test_help_imports_no_numerical_library():
    command = [sys.executable, "-X", "importtime", "-m", "fertmodel", "--help"]
    run = subprocess.run(command, capture_output=True, text=True, check=True)
    assert "replicate" in run.stdout
    assert "fertmodel.cli" in run.stderr
    assert "numpy" not in run.stderr

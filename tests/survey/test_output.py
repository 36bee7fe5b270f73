"""What `fertmodel survey` writes, who can read it, and what it leaves alone."""

import os
import shutil
import subprocess
import sys

import pandas as pd
import pytest

from fertmodel import InputError, survey
from fertmodel._files import claimed_folder
from fertmodel.cli import main
from fertmodel.estimation.targets import read_covariance, read_targets
from fertmodel.models import timing

SMALL = "id,birth_year,quartile\n1,1960,1\n2,1961,4\n"


@pytest.fixture(scope="module")
def run(nlsy79, tmp_path_factory):
    folder = tmp_path_factory.mktemp("run")
    nlsy79(360).to_csv(folder / "mine.csv", index=False)
    command = [
        "survey",
        str(folder / "mine.csv"),
        "--out",
        str(folder / "out"),
        "--draws",
        "50",
    ]
    assert main([*command, "--employment", "corrected"]) == 0
    return folder / "out"


def contents(folder):
    files = (
        path for path in folder.rglob("*") if path.is_file() and path.name != ".lock"
    )
    return {path.relative_to(folder).as_posix(): path.read_bytes() for path in files}


def test_the_model_reads_the_regression_and_the_estimator_the_targets(run):
    params = timing.Params.load(run / "earnings.csv", base="extended")
    assert params.earn_slope_hs_q2 == pytest.approx(0.5, abs=1e-3)
    mean_experience = 22  # of 0, 4, ..., 44 years
    at_62 = 0.9 * 62 - 0.01 * 62**2 + 2.5 + 0.5 * mean_experience
    assert params.pension_earnings_hs == pytest.approx(at_62, abs=0.01)
    values, errors = read_targets(run / "targets.csv", timing.paper_moments().index)
    covariance = read_covariance(run / "covariance.csv")
    assert list(covariance) == list(values.index)
    assert covariance.to_numpy().diagonal() == pytest.approx(
        errors.to_numpy().diagonal(), 1e-3
    )
    corrected = pd.read_csv(run / "tables" / "table_a4_corrected.csv", index_col="name")
    assert values["work_hs_22"] == pytest.approx(corrected["ours"]["work_hs_22"], 1e-4)
    sources = pd.read_csv(run / "targets.csv", index_col="name")["source"]
    assert sources["contraception_hs_18"].startswith("the paper's")


def test_its_own_files_give_the_same_aggregates(run):
    again = survey.build(run / "women.csv", run / "woman_years.csv", draws=2).aggregates
    pd.testing.assert_frame_equal(
        again.cells, survey.load(run).cells, check_dtype=False
    )


def test_a_failed_run_keeps_the_earlier_one(run, save, tmp_path, monkeypatch, capsys):
    out, replace = shutil.copytree(run, tmp_path / "out"), os.replace
    assert (
        main(
            ["survey", str(save("id,birth_year\n1,1960\n1,1960\n")), "--out", str(out)]
        )
        == 2
    )
    assert capsys.readouterr().err.count("\n") == 1
    with claimed_folder(out), pytest.raises(InputError, match="another run"):
        survey.build(save(SMALL), out=out)

    def disk_fills(source, target):
        if target == out / "run.json" and "new" in source.parts:
            raise OSError(28, "No space left on device")
        replace(source, target)

    monkeypatch.setattr(os, "replace", disk_fills)
    with pytest.raises(InputError, match="No space"):
        survey.build(save(SMALL), out=out)
    assert contents(out) == contents(run)


def test_a_new_run_replaces_only_what_the_last_one_wrote(run, save, tmp_path):
    out = shutil.copytree(run, tmp_path / "out")
    save("mine", "out/tables/notes.txt")
    survey.build(save(SMALL), out=out)
    assert "earnings.csv" not in contents(out)
    assert contents(out)["tables/notes.txt"] == b"mine"
    with pytest.raises(InputError, match="both an input and an output"):
        survey.build(out / "women.csv", out=out)
    for name, cause in (
        ("a/women.csv", "not from a survey"),
        ("b/run.json", "another command"),
    ):
        theirs = save("{}", name)
        with pytest.raises(InputError, match=cause):
            survey.build(save(SMALL), out=theirs.parent)
        assert contents(theirs.parent) == {theirs.name: b"{}"}


@pytest.mark.parametrize(
    ("settings", "cause"),
    [
        ({"draws": 10**9}, "draws must be"),
        ({"marriage": "correct"}, "did you mean 'corrected'"),
        ({"weights": True}, "add R0216100"),
    ],
)
def test_bad_settings(settings, cause, save):
    with pytest.raises(InputError, match=cause):
        survey.build(save(SMALL), **settings)


def test_the_survey_imports_no_model():
    code = "import sys, fertmodel.survey; sys.exit('fertmodel.models' in sys.modules)"
    assert subprocess.run([sys.executable, "-c", code], check=False).returncode == 0

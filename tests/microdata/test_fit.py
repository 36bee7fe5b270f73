"""From a file to every result, by the one command."""

import json
import re

import pandas as pd
import pytest

from fertmodel.cli import main
from fertmodel.models import timing
from fertmodel.replication.certainty import stored
from tools.estimates import microdata as trials

NAME = 'Étude "A", 50% <b>'


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    folder = tmp_path_factory.mktemp("fit")
    panel = trials.panel_with_leavers(timing.Params.load(), 3000, seed=1)
    panel.query("age < 42").rename(columns={"id": "pid"}).to_csv(
        folder / "a.csv", index=False
    )
    return folder


def fit(folder, *more, out="out"):
    words = [
        "fit",
        folder / "a.csv",
        "--out",
        folder / out,
        "--name",
        NAME,
        "--column",
        "id=pid",
    ]
    words += ["--free", "meet_hs", "work_hs_30"]
    return main([*map(str, words), "--starts", "1", "--workers", "1", *more])


def test_one_command_writes_everything_under_her_name_and_resumes(folder, capsys):
    words = ["--set", "meet_hs=0.3", "--free", "clinic_cost", "--draws"]
    assert fit(folder, *words, "2") == 0
    said = capsys.readouterr().out
    assert re.search(r"starting values:\s+clinic_cost\.\n.*Loss", said)
    out = folder / "out"
    search = (out / "search/checkpoint.json").read_bytes()
    assert fit(folder, *words, "3") == 0
    assert (out / "search/checkpoint.json").read_bytes() == search
    assert (
        len(json.loads((out / "bootstrap/checkpoint.json").read_bytes())["starts"]) == 3
    )

    errors = pd.read_csv(out / "estimates.csv", index_col="name")
    truth = pd.Series(timing.Params.load())[errors.index]
    assert ((errors["estimate"] - truth).abs() < 3 * errors["se"]).all()
    for file in (*out.glob("*.csv"), out / "report.txt", out / "run.json"):
        assert "Étude" in file.read_text(encoding="utf-8"), file
    assert r"50\% \textless{}b" in (out / "estimates.tex").read_text(encoding="utf-8")
    assert (out / "fit.png").stat().st_size and (out / "fit.pdf").stat().st_size

    files = {"targets": out / "targets.csv", "covariance": out / "covariance.csv"}
    again = timing.estimate(
        timing.Params.load(out / "params.csv"), free=errors.index, starts=0, **files
    )
    assert list(again.standard_errors()["se"]) == pytest.approx(
        list(errors["se"]), rel=1e-3
    )
    assert again.interval(lambda p: p.meet_hs, draws=out / "draws.csv")["se"].item() > 0

    before = (out / "targets.csv").read_bytes()
    assert fit(folder, *words, "0", "--missing", "quartile=4") == 2
    assert "other data" in capsys.readouterr().err
    assert (out / "targets.csv").read_bytes() == before


@pytest.mark.slow
def test_it_takes_her_steps_and_targets_for_them(folder):
    name = "divorce_rate"
    (folder / "more.csv").write_text(
        "name,value,se\ndivorce,0.3,0.01\n", encoding="utf-8"
    )
    words = ["--steps", "divorce", "--free", name, "--also", str(folder / "more.csv")]
    assert fit(folder, *words, "--draws", "0", "--rounds", "1", out="steps") == 0
    assert name in pd.read_csv(folder / "steps/estimates.csv", index_col="name").index


def test_it_never_writes_over_a_file_of_hers(folder, capsys):
    (folder / "hers").mkdir()
    (folder / "hers/params.csv").write_bytes(b"mine")
    assert fit(folder, out="hers") == 2
    assert "might be overwritten" in capsys.readouterr().err


@pytest.mark.slow
def test_the_recorded_intervals_cover_and_a_fresh_panel_agrees_with_them():
    found, again = stored("timing", "recovery").set_index("result"), trials.sample(1000)
    assert found["covered"].between(0.90, 0.98).all()
    assert ((again["estimate"] - found["true"]).abs() < 4 * found["sd"]).all()
    assert (again["se"] / found["se"]).between(0.5, 2).all()

"""What was released keeps working. Never edit interface.txt or version_*/ to pass these tests."""

import json
import math
import shutil
import warnings
from importlib import import_module
from pathlib import Path

import pandas as pd
import pytest

import fertmodel
from fertmodel import InputError, ModelWarning, survey
from fertmodel.cli import main
from fertmodel.models import careers, mobility, timing
from fertmodel.replication.exhibits import captions
from fertmodel.replication.verdicts import rules
from tools.interface import interface, recorded

STORED = Path(__file__).parent / "version_1"


def test_the_interface_keeps_every_name_and_asks_for_nothing_new():
    now, promised = interface(), recorded()
    for name, words in promised.items():
        assert name in now
        assert {word.rstrip("!") for word in words} <= {
            w.rstrip("!") for w in now[name]
        }, name
        assert {word for word in now[name] if word.endswith("!")} <= set(words), name
    assert set(now) <= set(promised), "record new names with python -m tools.interface"


@pytest.mark.parametrize(
    ("module", "names"),
    [
        (
            "models.timing.primitives",
            "income earnings husband_earnings needs work_taste control",
        ),
        (
            "models.timing.states",
            "AGES DROPOUT HAS_NEWBORN HAS_OLDER_CHILD HOME WORK YEARS",
        ),
        ("models.timing.states", "AFTER_BIRTH AFTER_DIVORCE WITHOUT_BIRTH States"),
        ("numerics.egm", "upper_envelope"),
        ("models.timing.backward", "choose_effort"),
        ("numerics.jit", "kernel"),
    ],
)
def test_the_paths_that_the_chapters_teach_stay(module, names):
    assert set(names.split()) <= set(dir(import_module(f"fertmodel.{module}")))


def test_every_exhibit_keeps_its_name():
    for line in (
        (STORED.parent / "exhibits.txt").read_text(encoding="utf-8").splitlines()
    ):
        model, _, name = line.partition(": ")
        assert name in {*captions(model).index, *rules(model)}, line


def test_the_version_is_in_the_changelog_and_the_citation():
    root = STORED.parents[2]
    assert f"\n## {fertmodel.__version__}\n" in (root / "CHANGELOG.md").read_text(
        "utf-8"
    )
    assert f"\nversion: {fertmodel.__version__}\n" in (root / "CITATION.cff").read_text(
        "utf-8"
    )


def test_a_stored_parameter_file_opens_whole():
    written = pd.read_csv(
        STORED / "params.csv", index_col="name", converters={"value": float}
    )
    loaded = timing.Params.load(STORED / "params.csv")
    assert (
        written["value"].drop("format_version").to_dict().items()
        <= dict(loaded).items()
    )


def test_a_stored_checkpoint_resumes(tmp_path):
    shutil.copy(STORED / "checkpoint.json", tmp_path)
    stored = json.loads((STORED / "checkpoint.json").read_bytes())
    start = mobility.Params.load("published").replace(
        **stored["problem"]["parameter values"]
    )
    found = mobility.estimate(start, starts=2, out=tmp_path, workers=1, progress=False)
    finished, unfinished = stored["starts"]
    assert found.starts["seconds"][0] == finished["seconds"]  # it was not run again
    assert found.starts["evaluations"][1] > unfinished["evaluations"]
    assert found.starts["loss"][1] < unfinished["loss"]


@pytest.mark.filterwarnings("ignore::fertmodel.ModelWarning")
def test_a_checkpoint_of_a_place_within_the_default_nation_resumes(tmp_path):
    path = shutil.copy(STORED / "checkpoint_place.json", tmp_path / "checkpoint.json")
    stored = json.loads(path.read_bytes())
    targets, free = (
        stored["problem"]["targets"],
        stored["problem"]["free parameters"][0][0],
    )
    found = mobility.calibrate(targets, mobility.Params.load(), free=free, out=tmp_path)
    assert found.starts["seconds"][0] == stored["starts"][0]["seconds"]


@pytest.mark.parametrize(
    "targets, loss", [("corrected", "paper"), ("paper", "inverse_variance")]
)
def test_a_checkpoint_begun_on_imputed_earnings_goes_on_with_them(
    tmp_path, targets, loss
):
    path = shutil.copy(
        STORED / f"checkpoint_timing_{targets}.json", tmp_path / "checkpoint.json"
    )
    (stored,) = json.loads(path.read_bytes())["starts"]
    start = timing.Params.load("published").replace(shock_birth=0.01)
    options = {"free": "meet_hs", "starts": 1, "progress": False, "asset_points": 12}
    with pytest.warns(ModelWarning) as said:
        found = timing.estimate(
            start, targets=targets, loss=loss, out=tmp_path, **options
        )
    assert f"{targets}_imputed" in str(said.pop(ModelWarning).message)
    assert found.starts["seconds"][0] == stored["seconds"]
    assert found.params.meet_hs == math.exp(stored["points"][0][0])


def test_a_checkpoint_of_other_targets_is_refused_with_no_word_of_going_on(tmp_path):
    shutil.copy(
        STORED / "checkpoint_timing_corrected.json", tmp_path / "checkpoint.json"
    )
    start = timing.Params.load("published").replace(shock_birth=0.01)
    with (
        warnings.catch_warnings(record=True) as said,
        pytest.raises(InputError, match="targets"),
    ):
        warnings.simplefilter("always")
        timing.estimate(start, free="meet_hs", starts=1, asset_points=12, out=tmp_path)
    assert not [warning for warning in said if "imputed" in str(warning.message)]


def test_the_default_command_goes_on_with_the_set_and_bounds_that_it_began_on(
    tmp_path, capsys
):
    """Its first start had finished, and its second was cut off."""
    path = shutil.copy(
        STORED / "checkpoint_timing_default.json", tmp_path / "checkpoint.json"
    )
    stored = json.loads(original := path.read_bytes())
    command = [
        "estimate",
        "timing",
        "--out",
        str(tmp_path),
        "--starts",
        "2",
        "--workers",
        "1",
    ]
    command += ["--free", "meet_*", "control_q4_step_14"]
    assert main([*command, "--set", "tuition=5", "--neutral"]) == 2
    assert "other parameter values (tuition)" in capsys.readouterr().err
    assert path.read_bytes() == original

    for _ in range(2):
        assert main(command) == 0
        assert "earlier release's defaults" in capsys.readouterr().err
        finished, resumed = json.loads(path.read_bytes())["starts"]
        assert finished["points"] == stored["starts"][0]["points"]
        assert finished["loss"] == pytest.approx(stored["starts"][0]["loss"], rel=0.02)
        assert resumed["status"] == "converged"
        assert resumed["evaluations"] > stored["starts"][1]["evaluations"]
    params = timing.Params.load(tmp_path / "params.csv")
    assert stored["problem"]["parameter values"].items() <= dict(params).items()
    assert params.control_q4_step_14 <= 5
    assert (tmp_path / "checkpoint.version_1.json").read_bytes() == original


def test_a_set_that_has_since_gained_readings_goes_on_without_them(tmp_path):
    path = shutil.copy(
        STORED / "checkpoint_timing_reestimated.json", tmp_path / "checkpoint.json"
    )
    (stored,) = json.loads(path.read_bytes())["starts"]
    options = {"free": "meet_hs", "starts": 1, "rounds": 1, "progress": False}
    with pytest.warns(ModelWarning, match="earlier release's"):
        found = timing.estimate(
            timing.Params.load("reestimated"), out=tmp_path, **options
        )
    assert found.params.rates_per_period == 0
    assert found.loss == pytest.approx(stored["loss"], rel=1e-3)


def test_a_search_and_a_bootstrap_of_format_2_resume(tmp_path):
    folder = shutil.copytree(STORED.with_name("version_2"), tmp_path / "kept")
    kept = {
        f.parent.name: json.loads(f.read_bytes())["starts"]
        for f in folder.glob("*/*.json")
    }
    start, quiet = (
        mobility.Params.load("reconstructed"),
        {"workers": 1, "progress": False},
    )
    found = mobility.estimate(start, starts=2, out=folder / "search", **quiet)
    assert found.starts["seconds"][0] == kept["search"][0]["seconds"]
    assert found.starts["evaluations"][1] > kept["search"][1]["evaluations"]
    at = mobility.estimate(start, free="luck_sd", starts=0)
    before = pd.read_csv(folder / "bootstrap" / "draws.csv")
    draws = at.bootstrap(3, out=folder / "bootstrap", **quiet)
    assert list(draws["luck_sd"][:2]) == pytest.approx(
        list(before["luck_sd"]), rel=1e-12
    )


def test_the_default_command_of_format_2_goes_on_without_wantedness(tmp_path, capsys):
    folder = shutil.copytree(STORED.with_name("version_2_timing"), tmp_path / "kept")
    (stored,) = json.loads((folder / "checkpoint.json").read_bytes())["starts"]
    before = timing.Params.load(folder / "params.csv")
    command = [
        "estimate",
        "timing",
        "--out",
        str(folder),
        "--free",
        "meet_*",
        "--starts",
        "1",
    ]
    for _ in range(2):
        assert main(command) == 0
        assert "earlier release's defaults" in capsys.readouterr().err
        (resumed,) = json.loads((folder / "checkpoint.json").read_bytes())["starts"]
        assert resumed["seconds"] == stored["seconds"]
    assert timing.Params.load(folder / "params.csv") == before
    assert timing.estimate(before, starts=0).loss == pytest.approx(
        stored["loss"], rel=1e-9
    )


def test_preferred_keeps_its_result_and_gets_its_own_draws_from_the_released_call():
    def fall(p):
        return timing.compare(p, timing.top_control(p))["percent_change"][
            ["births_by_18"]
        ]

    at = timing.estimate(timing.Params.load("preferred"), starts=0)
    released = at.interval(fall, draws=timing.draws().head(40))
    assert released["estimate"].item() == pytest.approx(-65.9, abs=0.05)
    assert released.equals(at.interval(fall, draws=timing.draws("preferred").head(40)))


def test_a_careers_checkpoint_goes_on_in_the_simpler_model(tmp_path):
    path = shutil.copy(STORED / "checkpoint_careers.json", tmp_path / "checkpoint.json")
    (stored,) = json.loads(path.read_bytes())["starts"]
    options = {
        "free": ["job_loss", "marriage_*"],
        "capital_points": 4,
        "progress": False,
    }
    with pytest.warns(ModelWarning, match="earlier release's defaults"):
        found = careers.estimate(out=tmp_path, workers=1, **options)
    assert found.starts["seconds"][0] == stored["seconds"]
    assert found.loss == pytest.approx(stored["loss"], rel=1e-8)
    assert found.params.husband_pay == 0


def test_stored_targets_and_their_covariance_open():
    files = {name: STORED / f"{name}.csv" for name in ("targets", "covariance")}
    found = timing.estimate(timing.Params.load(), free="meet_hs", starts=0, **files)
    assert list(found.fit["data"]) == list(pd.read_csv(files["targets"])["value"])
    assert found.standard_errors()["se"].item() > 0


def test_stored_survey_aggregates_open():
    mothers = survey.load(STORED / "aggregates").mean("mother", by="quartile", at=[18])
    assert list(mothers) == pytest.approx([0.2596, 0.126, 0.0819, 0.0195], abs=1e-4)

"""The package away from the checkout: as a wheel, with edited kernels, with nowhere to cache."""

import ast
import json
import os
import shutil
import subprocess
import sys
import time
import zipfile
from contextlib import nullcontext
from pathlib import Path

import pytest

from fertmodel import InputError
from fertmodel._files import long_form, write_atomically
from tools import notebooks

ROOT = Path(__file__).resolve().parent.parent
SMALL_SOLVE = (
    "from fertmodel.numerics.choice import log_sum; import fertmodel;"
    "print(fertmodel.__file__, log_sum(0.0, 0.0, 1.0)[0])"
)


def python(code, folder, **environment):
    env = {
        k: v
        for k, v in os.environ.items()
        if k not in ("FERTMODEL_QUIET", "NUMBA_CACHE_DIR")
    }
    command = [
        sys.executable,
        "-X",
        "warn_default_encoding",
        "-W",
        "error::EncodingWarning:fertmodel",
        "-c",
        code,
    ]
    return subprocess.run(
        command,
        cwd=folder,
        env=env | environment,
        capture_output=True,
        text=True,
        check=True,
    )


@pytest.fixture
def copy(tmp_path):
    shutil.copytree(
        ROOT / "fertmodel",
        tmp_path / "fertmodel",
        ignore=shutil.ignore_patterns("__pycache__"),
    )
    return tmp_path


def test_the_wheel_carries_the_data_and_runs_elsewhere(tmp_path):
    build = [
        sys.executable,
        "-m",
        "build",
        "--wheel",
        "--no-isolation",
        "--outdir",
        tmp_path,
        ROOT,
    ]
    subprocess.run(build, check=True, capture_output=True)
    with zipfile.ZipFile(next(tmp_path.glob("*.whl"))) as wheel:
        wheel.extractall(tmp_path)
    for file in [*ROOT.glob("data/**/*.*"), *ROOT.glob("fertmodel/**/*.js")]:
        inside = (
            file.relative_to(ROOT).as_posix().replace("data/", "fertmodel/data/", 1)
        )
        assert (tmp_path / inside).is_file()
    code = "from fertmodel import cli; print(cli.__file__); cli.main(['moments', 'mobility'])"
    printed = python(code, tmp_path).stdout
    assert str(tmp_path) in printed
    assert "model" in printed


def test_editing_a_function_that_a_kernel_calls_gives_the_new_result(copy):
    first, second = python(SMALL_SOLVE, copy), python(SMALL_SOLVE, copy)
    assert "compiling" in first.stderr
    assert "compiling" not in second.stderr
    assert second.stdout.startswith(str(copy))
    callee = copy / "fertmodel/numerics/simd.py"
    text = callee.read_text(encoding="utf-8")
    callee.write_text(text.replace("s * s)", "s * s) + 1.0"), encoding="utf-8")
    before, after = (
        float(run.stdout.split()[-1]) for run in (second, python(SMALL_SOLVE, copy))
    )
    assert after == pytest.approx(before + 1)


def test_runs_with_nowhere_to_write(copy):
    """A file where each folder should be stops even an administrator, as permissions would not."""
    for blocked in (copy / "home", copy / "fertmodel/numerics/__pycache__"):
        blocked.touch()
    home = str(copy / "home")
    run = python(SMALL_SOLVE, copy, HOME=home, USERPROFILE=home, XDG_CACHE_HOME=home)
    assert float(run.stdout.split()[-1]) == pytest.approx(0.693147)


@pytest.mark.slow
def test_a_cache_that_fails_or_is_damaged_costs_only_a_compilation(copy):
    full_disk = (
        "from numba.core.caching import IndexDataCacheFile as File\n"
        "def full(*_): raise OSError(28, 'No space left on device')\n"
        "File.save = full\n"
    )
    runs = [python(full_disk + SMALL_SOLVE, copy), python(SMALL_SOLVE, copy)]
    stored = list(copy.rglob("*.nb[ic]"))
    assert stored
    for file in stored:
        file.write_bytes(b"damaged")
    for run in (*runs, python(SMALL_SOLVE, copy)):
        assert float(run.stdout.split()[-1]) == pytest.approx(0.693147)


@pytest.mark.parametrize("refusals, kept", [(3, "new"), (100, "old")])
def test_a_locked_file_is_waited_for_and_never_lost(
    tmp_path, monkeypatch, refusals, kept
):
    (path := tmp_path / "result.txt").write_bytes(b"old")
    replace, pauses = os.replace, []

    def locked(*paths):
        if len(pauses) < refusals:
            raise PermissionError(13, "Permission denied")
        replace(*paths)

    monkeypatch.setattr(os, "replace", locked)
    monkeypatch.setattr(time, "sleep", pauses.append)
    with (
        pytest.raises(InputError, match="close it") if kept == "old" else nullcontext()
    ):
        write_atomically(path, "new")
    assert [file.read_text(encoding="utf-8") for file in tmp_path.iterdir()] == [kept]


def test_a_long_windows_path_gets_the_spelling_that_has_no_limit():
    assert long_form(r"C:\work") == long_form(r"\\?\C:\work") == r"\\?\C:\work"
    assert long_form(r"\\server\share") == r"\\?\UNC\server\share"


def test_the_install_cell_shows_what_pip_said(monkeypatch):
    asked = []

    def pip(command, **_):
        asked.append(command[-1])
        return subprocess.CompletedProcess(command, 1, b"ERROR: requires Python >=3.11")

    page = notebooks.notebook(
        notebooks.sources()["effort"], "git@example.org:owner/name.git"
    )
    monkeypatch.setattr("importlib.util.find_spec", lambda name: None)
    monkeypatch.setattr(subprocess, "run", pip)
    with pytest.raises(RuntimeError, match="requires Python"):
        exec("".join(json.loads(page)["cells"][0]["source"]), {})
    assert asked == ["git+https://example.org/owner/name.git"]


def test_our_pins_leave_binders_own_packages_alone():
    def pins(name):
        lines = (
            (ROOT / name)
            .read_text(encoding="utf-8")
            .lower()
            .replace("_", "-")
            .splitlines()
        )
        return dict(line.split()[0].split("==") for line in lines if "==" in line)

    ours, binders = pins("constraints.txt"), pins("tests/binder.txt")
    assert "notebook" in binders and "numba" in ours
    assert {
        name for name in ours if binders.get(name, ours[name]) != ours[name]
    } == set()


def test_imports_run_one_way():
    layers = {
        "cli": 4,
        "replication": 3,
        "assignments": 3,
        "microdata": 3,
        "models": 2,
        "survey": 2,
        "display": 2,
        "estimation": 1,
        "numerics": 1,
    }
    for file in ROOT.glob("fertmodel/*/**/*.py"):
        own = file.relative_to(ROOT).with_suffix("").parts
        for node in ast.walk(ast.parse(file.read_text(encoding="utf-8"))):
            if isinstance(node, ast.Import | ast.ImportFrom):
                other = (getattr(node, "module", None) or node.names[0].name).split(".")
                assert not (
                    own[1] == "models" and other[0] in ("matplotlib", "seaborn")
                ), file
                if other[0] == "fertmodel":
                    assert not any(each.name.startswith("_") for each in node.names), (
                        file
                    )
                if other[0] == "fertmodel" and len(other) > 1 and other[1] != own[1]:
                    writes_tables = (own[1], other[1]) == ("survey", "display")
                    assert writes_tables or layers.get(other[1], 0) < layers[own[1]], (
                        file
                    )
                elif other[:2] == ["fertmodel", "models"] and len(other) > 2:
                    assert other[2] == own[2] or other[2] == "common", file


@pytest.mark.skipif(not shutil.which("make"), reason="no make")
def test_a_wrong_python_gets_one_line_and_does_not_stick(tmp_path):
    def make(python):
        command = [
            "make",
            "--no-print-directory",
            "-f",
            ROOT / "Makefile",
            f"PYTHON={python}",
        ]
        return subprocess.run(
            [*command, ".venv/bin/pip"],
            cwd=tmp_path,
            capture_output=True,
            text=True,
            env={"PATH": os.environ["PATH"]},
        )

    (tmp_path / ".venv/bin").mkdir(parents=True)
    for name in ("python", "pip"):  # what an unsuitable Python left behind
        (tmp_path / ".venv/bin" / name).symlink_to(shutil.which("true"))
    refused = make("true")
    assert refused.returncode and refused.stderr.count("\n") == 1
    assert "3.11.2 to 3.13" in refused.stderr
    assert make(sys.executable).returncode == 0
    assert (tmp_path / ".venv/pyvenv.cfg").exists()
    assert "venv --clear" not in make(sys.executable).stdout


def test_a_reload_after_an_edit_warns_and_leaves_the_cache_clean(copy):
    edit = (
        "import importlib, pathlib; from fertmodel.numerics import choice\n"
        "callee = pathlib.Path('fertmodel/numerics/simd.py')\n"
        "callee.write_bytes(callee.read_bytes().replace(b's * s)', b's * s) + 1.0'))\n"
        "importlib.reload(choice).log_sum(0.0, 0.0, 1.0)"
    )
    assert "until you restart Python" in python(edit, copy).stderr
    assert float(python(SMALL_SOLVE, copy).stdout.split()[-1]) == pytest.approx(
        1.693147
    )


def test_a_setting_made_after_the_import_counts_and_old_kernels_are_removed(copy):
    cache = copy / "fertmodel/numerics/__pycache__"
    for n in range(9):
        (cache / f"kernels-numerics-{n}").mkdir(parents=True)
    code = (
        "import os, numpy as np; from fertmodel.numerics.grids import linear\n{}\n"
        "try: linear(np.ones(9)[:2], 5, 0.5)\nexcept IndexError: print('caught')"
    )
    assert python(code.format(""), copy).stdout == ""
    assert (
        python(code.format("os.environ['NUMBA_BOUNDSCHECK'] = '1'"), copy).stdout
        == "caught\n"
    )
    assert len(list(cache.glob("kernels-*"))) == 4

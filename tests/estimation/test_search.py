"""The search, on problems with known answers."""

import json
import subprocess
import sys
import time
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

from fertmodel import InputError
from fertmodel._files import claimed_folder
from fertmodel.cli import main
from fertmodel.estimation import Free, Loss, Problem, search

QUIET = {"progress": False, "workers": 1}


def curve_problem(fails=lambda p: False):
    """Eight points of 2 exp(-0.7 t) + 0.3."""
    t = np.arange(8.0)

    def moments(p):
        if fails(p):
            raise ValueError("no solution here")
        return pd.Series(
            p["size"] * np.exp(-p["rate"] * t) + p["level"], [f"m{i}" for i in t]
        )

    free = {
        "size": Free(0.01, 50, 1),
        "rate": Free(0.01, 5, 1),
        "level": Free(-2, 2, 0, unit=0.5),
    }
    start = {"size": 9.0, "rate": 0.1, "level": -1.0}
    truth = {"size": 2.0, "rate": 0.7, "level": 0.3}
    targets = pd.Series(2 * np.exp(-0.7 * t) + 0.3, [f"m{i}" for i in t])
    return Problem(moments, start, free, targets), truth


def same(first, second):
    timeless = (found.starts.drop(columns="seconds") for found in (first, second))
    pd.testing.assert_frame_equal(*timeless, check_exact=True)
    assert first.params == second.params


@pytest.mark.parametrize("method", ["least_squares", "differential_evolution"])
def test_finds_a_known_minimum(method):
    problem, truth = curve_problem()
    found = search(problem, method=method, rounds=20, **QUIET)
    assert found.params == pytest.approx(truth, abs=1e-4)


def test_respects_bounds_and_ties():
    problem, _ = curve_problem()
    free = {"size": Free(0.01, 1.5, 1), "rate": problem.free["rate"]}
    found = search(replace(problem, free=free, tied={"level": "rate"}), **QUIET)
    assert found.params["size"] <= 1.5
    assert found.params["level"] == found.params["rate"]


def test_failed_evaluations_do_not_end_the_search():
    problem, truth = curve_problem(fails=lambda p: p["size"] > 8 or 3 < p["size"] < 3.5)
    found = search(problem, starts=3, **QUIET)
    assert found.starts["failures"].sum() > 0
    assert found.params == pytest.approx(truth, abs=1e-5)
    with pytest.raises(InputError, match="failed at every start: no solution here"):
        search(curve_problem(fails=lambda p: True)[0], **QUIET)


def test_processes_give_the_same_answer_as_one():
    problem, _ = curve_problem()
    same(
        search(problem, starts=3, **QUIET),
        search(problem, starts=3, workers=2, progress=False),
    )


@pytest.mark.slow
def test_a_dask_cluster_gives_the_same_answer():
    from distributed import LocalCluster

    problem, _ = curve_problem()
    with LocalCluster(
        n_workers=2, threads_per_worker=1, host="127.0.0.1", dashboard_address=None
    ) as cluster:
        there = search(
            problem, starts=3, scheduler=cluster.scheduler_address, progress=False
        )
    same(search(problem, starts=3, **QUIET), there)


LOSES_ITS_SCHEDULER = """
import os, signal, sys, threading, time
from pathlib import Path
from fertmodel.cli import main

def kill_once_a_round_is_kept():
    while '"status"' not in (saved.read_text() if saved.exists() else ""):
        time.sleep(0.01)
    os.kill(int(sys.argv[1]), signal.SIGKILL)

saved = Path(sys.argv[-1]) / "checkpoint.json"
threading.Thread(target=kill_once_a_round_is_kept, daemon=True).start()
sys.exit(main(sys.argv[2:]))
"""
CLUSTER = """
import time
from distributed import LocalCluster
options = dict(processes=False, protocol="tcp", host="127.0.0.1", dashboard_address=None)
cluster = LocalCluster(n_workers=1, threads_per_worker=1, **options)
print(cluster.scheduler_address, flush=True)
time.sleep(300)
"""


@pytest.mark.slow
def test_a_lost_scheduler_gives_one_line_and_the_run_resumes(tmp_path):
    command = ["estimate", "mobility", "--starts", "12", "--out", str(tmp_path)]
    with subprocess.Popen(
        [sys.executable, "-c", CLUSTER], stdout=subprocess.PIPE, text=True
    ) as own:
        try:
            there = [
                *command[:2],
                "--scheduler",
                own.stdout.readline().strip(),
                *command[2:],
            ]
            script = [sys.executable, "-c", LOSES_ITS_SCHEDULER, str(own.pid), *there]
            run = subprocess.run(
                script, capture_output=True, text=True, timeout=120, check=False
            )
        finally:
            own.kill()
    said = [
        line for line in run.stderr.splitlines() if line.strip() and "%|" not in line
    ]
    assert run.returncode == 2
    assert len(said) == 1, run.stderr
    assert "lost the Dask scheduler" in said[0]
    assert json.loads((tmp_path / "checkpoint.json").read_bytes())["starts"]
    assert main([*command, "--workers", "1"]) == 0


NEVER_ANSWERS = """
import threading
from concurrent.futures import ThreadPoolExecutor
from unittest.mock import Mock
from fertmodel.estimation.workers import _There

asked, callbacks = threading.Event(), ThreadPoolExecutor(1)  # as Dask runs its callbacks
remote = Mock(result=lambda: (asked.set(), threading.Event().wait()))
remote.add_done_callback = lambda callback: callbacks.submit(callback, remote)
_There(Mock(submit=Mock(return_value=remote))).submit(id, 0)
asked.wait()
"""


def test_a_result_that_never_arrives_does_not_keep_python_from_ending():
    run = subprocess.run([sys.executable, "-c", NEVER_ANSWERS], timeout=60, check=False)
    assert run.returncode == 0


@pytest.mark.slow
def test_a_model_that_other_processes_lack_is_estimated_here(monkeypatch):
    monkeypatch.setattr(np, "patched_level", 0.1, raising=False)
    plain, truth = curve_problem()
    patched = replace(
        plain, moments=lambda p: plain.moments(p) + getattr(np, "patched_level", 0)
    )
    found = search(patched, starts=2, workers=2, progress=False)
    assert found.params == pytest.approx(truth | {"level": 0.2}, abs=1e-5)


@pytest.mark.parametrize("method", ["least_squares", "differential_evolution"])
def test_resumes_after_an_interrupt_to_the_same_answer(tmp_path, method):
    problem, _ = curve_problem()
    options = {"starts": 2, "method": method, "rounds": 3, **QUIET}
    whole = search(problem, **options)
    calls = []

    def counted(p):
        calls.append(1)
        if len(calls) == int(0.7 * whole.starts["evaluations"].sum()):
            raise KeyboardInterrupt
        return problem.moments(p)

    with pytest.raises(KeyboardInterrupt):
        search(replace(problem, moments=counted), out=tmp_path, **options)
    before = len(calls)
    same(search(replace(problem, moments=counted), out=tmp_path, **options), whole)
    assert len(calls) - before < 0.8 * whole.starts["evaluations"].sum()


@pytest.mark.slow
def test_the_command_resumes_after_a_kill(tmp_path):
    def command(out):
        free = ["--free", "meet_*", "school_taste", "--starts", "3", "--workers", "2"]
        free += ["--params", "extended", "--rounds", "2"]
        return [
            sys.executable,
            "-m",
            "fertmodel",
            "estimate",
            "timing",
            "--out",
            out,
            *free,
        ]

    checkpoint = tmp_path / "killed" / "checkpoint.json"
    with subprocess.Popen(command(checkpoint.parent), stderr=subprocess.DEVNULL) as run:
        while run.poll() is None and not (
            checkpoint.exists() and json.loads(checkpoint.read_bytes())["starts"]
        ):
            time.sleep(0.02)
        run.kill()
    assert not (tmp_path / "killed" / "params.csv").exists()
    for name in ("killed", "whole"):
        subprocess.run(
            command(tmp_path / name), check=True, capture_output=True, timeout=300
        )
    killed, whole = (
        (tmp_path / name / "params.csv").read_bytes() for name in ("killed", "whole")
    )
    assert killed == whole


def test_more_starts_add_to_a_checkpoint_and_fewer_lose_none(tmp_path):
    problem, _ = curve_problem()
    for starts in (1, 3, 2):
        found = search(problem, starts=starts, out=tmp_path, **QUIET)
    same(found, search(problem, starts=3, **QUIET))


def test_a_checkpoint_of_another_problem_is_refused_and_kept(tmp_path):
    problem, _ = curve_problem()
    search(problem, out=tmp_path, **QUIET)
    before = {path: path.read_bytes() for path in tmp_path.glob("*.*")}
    for other, options, cause in [
        (replace(problem, targets=problem.targets * 2), {}, r"other targets \(m0.0\)"),
        (replace(problem, loss=Loss(constant=1)), {}, "other loss"),
        (problem, {"seed": 1}, r"other search options \(seed\)"),
        (
            replace(problem, moments=lambda p: problem.moments(p) + 0.1),
            {},
            "code has since changed",
        ),
    ]:
        with pytest.raises(InputError, match=cause):
            search(other, out=tmp_path, **options, **QUIET)
    assert before == {path: path.read_bytes() for path in tmp_path.glob("*.*")}
    (tmp_path / "checkpoint.json").write_text("{", encoding="utf-8")
    with pytest.raises(InputError, match="damaged"):
        search(problem, out=tmp_path, **QUIET)


def test_a_folder_in_use_or_with_the_users_own_file_is_refused(tmp_path):
    problem, _ = curve_problem()
    with claimed_folder(tmp_path), pytest.raises(InputError, match="another run"):
        search(problem, out=tmp_path, **QUIET)
    (tmp_path / "params.csv").write_text("mine", encoding="utf-8")
    with pytest.raises(InputError, match="would be overwritten"):
        search(problem, out=tmp_path, **QUIET)

"""The solver in Chromium: its size, its start and its speed, beside the package's."""

import gzip
import subprocess
import sys
import tempfile
from collections.abc import Iterator
from pathlib import Path

from benchmarks import Measure, milliseconds
from fertmodel.models import timing
from tools.browser.chromium import chromium

_PAGE = """<!doctype html><meta charset="utf-8"><div id="fm-designer"></div>
<script src="solver.js"></script><script src="designer.js"></script>"""
_FIRST = """new Promise((done) => setInterval(
    () => document.querySelector("table") && done(performance.now()), 2))"""
_TIMES = """async () => {
    const solver = await fertmodelSolver(fertmodelData);
    const params = solver.load("wantedness");
    const median = (task) => Array.from({ length: 31 }, () => {
        const began = performance.now();
        task();
        return performance.now() - began;
    }).sort((a, b) => a - b)[15];
    const solved = (each) => solver.solve(each, ["budget"]);
    const bonus = { ...params, birth_bonus: 5 };
    return [median(() => solver.solve(params, ["moments"])),
            median(() => solver.balancingTax(solved(params), solved(bonus)))];
}"""


def run() -> Iterator[Measure]:
    with tempfile.TemporaryDirectory() as name, chromium() as browser:
        folder = Path(name)
        subprocess.run([sys.executable, "-m", "tools.browser", folder], check=True)
        size = sum(len(gzip.compress(file.read_bytes())) for file in folder.iterdir())
        yield Measure(
            "every script, with the draws, compressed", size / 1000, "KB", "≤ 300"
        )
        (folder / "page.html").write_text(_PAGE, encoding="utf-8")
        page = browser.new_page()
        page.goto((folder / "page.html").as_uri())
        yield Measure(
            "first result, with a balanced budget",
            page.evaluate(_FIRST),
            "ms",
            "≤ 1000",
        )
        page.goto("about:blank")  # which stops its work on the intervals
        page.add_script_tag(path=folder / "solver.js")
        solve, balance = page.evaluate(_TIMES)
    params = timing.Params.load()
    yield Measure("a solve with its moments", solve, "ms", "≤ 25")
    yield Measure(
        "  over the package's",
        solve / milliseconds(lambda: timing.solve(params).moments()),
        "×",
    )
    yield Measure("a bonus of $5,000 with a balanced budget", balance, "ms", "≤ 200")

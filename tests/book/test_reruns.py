"""Each chapter as a student uses it: with a parameter of her own, and any one solution alone."""

import ast
import copy
import re
import warnings

import matplotlib.pyplot as plt
import nbformat
import pandas as pd
import pytest

from fertmodel import ModelWarning, display, models
from fertmodel._files import DATA
from fertmodel.replication.exhibits import captions
from tools import notebooks, references

CHAPTERS = {
    n: p for n, p in notebooks.sources().items() if p.parent.name != "assignments"
}
# The first that a model has.
NUDGED = ("effort_cost", "discount", "altruism", "patience", "beta")
LOAD = re.compile(r"\b\w+\.Params\.load\([^)]*\)")
NUMBER = r"([-−+]?[\d.]+)"
INTERVAL = re.compile(rf"{NUMBER}%? \[{NUMBER}, {NUMBER}\]")


def nudged(params):
    name = next(name for name in NUDGED if name in params)
    return params.replace(
        **{name: params[name] * (0.5 if name == "effort_cost" else 0.99)}
    )


def with_her_parameters(cells):
    """Change what the cell above the note on parameters loads, or else what is loaded first."""
    notes = [
        n
        for n, cell in enumerate(cells)
        if "If you change the parameters" in cell.source
    ]
    loads = [
        n
        for n, c in enumerate(cells)
        if c.cell_type == "code" and LOAD.search(c.source)
    ]
    for place in [n for n in loads if n < notes[0]][-1:] if notes else loads[:1]:
        cells[place].source = LOAD.sub(r"nudged(\g<0>)", cells[place].source)
    return [cell.source for cell in cells[1:] if cell.cell_type == "code"]


def explore_once(function, sliders, **options):
    function(
        **{name: next(iter(getattr(s, "values", s))) for name, s in sliders.items()}
    )


def run(source, names):
    """Run a cell, and print its last value. A stored exhibit, shown whole, has its own label."""
    if re.fullmatch(r"exhibit\([^()]*\)", source.strip()):
        return
    module = ast.parse(source)
    if module.body and isinstance(last := module.body[-1], ast.Expr):
        module.body[-1] = ast.parse(f"print({ast.unparse(last)})").body[0]
    exec(compile(module, "a cell", "exec"), names)


def stale_intervals(printed, stored):
    """Intervals of the book's own run that now stand around another point."""
    before = {(low, high): point for point, low, high in INTERVAL.findall(stored)}
    return [
        each
        for each in INTERVAL.findall(printed)
        if before.get(each[1:], each[0]) != each[0]
    ]


def test_a_new_point_in_an_old_interval_is_noticed():
    assert stale_intervals("−2.0 [−51.3, −33.3]", "−42.0 [−51.3, −33.3]")
    assert not stale_intervals("−42.0 [−51.3, −33.3]", "−42.0 [−51.3, −33.3]")


@pytest.mark.slow
@pytest.mark.parametrize("name", CHAPTERS)
def test_a_chapter_and_each_solution_alone_run_on_her_parameters(
    name, monkeypatch, tmp_path, capsys
):
    monkeypatch.setattr(display, "explore", explore_once)
    monkeypatch.chdir(tmp_path)
    warnings.simplefilter("ignore", ModelWarning)
    cells = with_her_parameters(
        nbformat.reads(notebooks.notebook(CHAPTERS[name], None), 4).cells
    )
    set_up, solutions = [], []
    for cell in cells:
        if cell == "# Your attempt":
            solutions.append([])
        else:
            (solutions[-1] if cell.startswith(notebooks.SOLUTION) else set_up).append(
                cell
            )
    names = {"nudged": nudged, "__name__": "__main__", "display": print}
    for cell in set_up:
        run(cell, names)
    after_set_up = dict(names)
    for solution in reversed(solutions):
        names.clear()
        names |= {
            k: copy.copy(v) if type(v) in (list, dict) else v
            for k, v in after_set_up.items()
        }
        for cell in solution:
            run(cell, names)
    plt.close("all")

    outputs = nbformat.read(references.REFERENCES / f"{name}.ipynb", 4).cells
    texts = [
        o.get("text") or o.data["text/plain"] for cell in outputs for o in cell.outputs
    ]
    assert stale_intervals(capsys.readouterr().out, "\n".join(texts)) == []
    for frame in after_set_up.values():
        if isinstance(frame, pd.DataFrame) and {"estimate", "low", "high"} <= set(
            frame
        ):
            assert not (frame.eval("estimate < low or estimate > high")).any()


@pytest.mark.parametrize("name", CHAPTERS)
def test_a_chapter_takes_no_numbers_from_an_exhibit_without_its_label(name):
    code = "\n".join(cell.source for cell in references.code_cells(CHAPTERS[name]))
    assert not re.search(r"exhibit\([^()]*\)\.(frame|picture)", code)


@pytest.mark.parametrize("model", models.PAPERS)
def test_the_estimates_that_exhibits_name_are_shipped(model):
    named = {name for each in captions(model)["estimates"] for name in each.split()}
    shipped = {file.stem for file in (DATA / model).glob("*.csv")}
    assert named and named - {"refits"} <= shipped

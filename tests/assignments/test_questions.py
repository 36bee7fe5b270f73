"""Only her own work passes a check, and any sound way of doing it does."""

import ast
import re
from contextlib import suppress
from functools import cache
from itertools import permutations

import nbformat
import numpy as np
import pandas as pd
import pytest
from numpy.lib.stride_tricks import sliding_window_view
from scipy.optimize import minimize_scalar

from fertmodel.assignments import Assignment
from fertmodel.assignments.answers import judge
from fertmodel.assignments.checks import ASSIGNMENTS
from fertmodel.estimation import Estimate
from fertmodel.models import timing
from tools import references

PAGES = references.pages()


@cache
def the_class(name):
    """Thirty students. The first has the book's own seed."""
    return [Assignment(name, seed, course="book") for seed in range(30)]


def numbers_in(text):
    return [
        float(n) for n in re.findall(r"-?\d+\.?\d*(?:e-?\d+)?", text.replace("−", "-"))
    ]


@cache
def printed_in_the_book():
    """Every number of every page and output, by rows and then by the columns of each table."""
    found = numbers_in(
        " ".join(page.read_text(encoding="utf-8") for page in PAGES.values())
    )
    for name in (name for name in PAGES if not name.endswith("_solved")):
        for cell in nbformat.read(references.REFERENCES / f"{name}.ipynb", 4).cells:
            for output in cell.outputs:
                lines = (output.get("text") or output.data["text/plain"]).splitlines()
                rows = [numbers_in(line) for line in lines]
                found += [number for row in rows for number in row]
                found += [row[-k] for k in range(1, 9) for row in rows if len(row) >= k]
    return np.array(found)


def passes_with_a_run_of(question, numbers):
    """Whether any consecutive numbers, or any one of them repeated, would be called right."""
    size, truth = len(question.parts), np.asarray(question.truth())
    runs = np.r_[
        sliding_window_view(numbers, size), np.repeat(numbers, size).reshape(-1, size)
    ]
    room = np.maximum(question.share * abs(truth), question.slack)
    nearest = runs[(abs(runs - truth) / room).max(axis=1).argmin()]
    return judge(question._replace(traps=()), [*nearest], {}).right


def copied_from(mine):
    parts = [
        list(v.values()) if isinstance(v, timing.Params) else v
        for v in vars(mine.given).values()
    ]
    if hasattr(mine.given, "unknown"):
        parts.append([mine.given.params[name] for name in mine.given.unknown])
    flat = np.concatenate([np.ravel(np.array(part, object)) for part in parts])
    return [x for x in flat if not isinstance(x, str)] + [0.0] * 7


@pytest.mark.parametrize("name", ASSIGNMENTS)
@pytest.mark.slow
def test_no_check_passes_with_numbers_from_the_book_the_question_or_a_classmate(name):
    students = the_class(name)
    for key in students[0]._questions:
        for mine in students:
            question = mine._questions[key]
            assert passes_with_a_run_of(question, [9.0, *question.truth(), 9.0])
            assert not passes_with_a_run_of(question, printed_in_the_book()), key
            assert not passes_with_a_run_of(question, copied_from(mine)), key
        for mine, hers in permutations(students, 2):
            question = mine._questions[key]._replace(traps=())
            assert not judge(question, [*hers._questions[key].truth()], {}).right, key


@pytest.mark.parametrize("name", ASSIGNMENTS)
@pytest.mark.slow
def test_each_known_slip_is_refused_with_its_own_hint(name):
    for question in the_class(name)[1]._questions.values():
        for hint, wrong in question.traps:
            cached = question._replace(traps=((hint, cache(wrong)),))
            assert (
                judge(cached, [*cached.traps[0][1]()], {}).said == f"not yet: {hint}."
            )


def test_an_answer_may_come_in_any_usual_form(capsys):
    mine = the_class("access")[2]
    right = mine.answers()["cost"]
    capsys.readouterr()  # the class's notice about seed 0, if this test made it
    with_all = pd.concat([right[::-1], pd.Series({"all": 0.0})])
    for form in (
        right,
        list(right),
        right.to_numpy(),
        dict(right),
        with_all,
        right.to_frame(),
    ):
        mine.check("cost", form)
    assert capsys.readouterr().out == "cost: correct.\n" * 6
    for form in (right.mean(), "many"):
        mine.check("cost", form)
    assert (
        capsys.readouterr().out
        == "cost: give 4 finite numbers, for q1, q2, q3, q4.\n" * 2
    )
    mine.check("cost", [1, np.nan, 1, 1])
    assert "q2 came out as NaN" in capsys.readouterr().out


@pytest.mark.parametrize(
    "right, wrong, hint",
    [
        ("first_unit.clip(min=1)", "first_unit", "came out as NaN"),
        ("= given.control * given.natural", "= given.natural", "has a factor η"),
        ("given.beta * given.R * marginal", "given.beta * marginal", "has R in it"),
        ("V, use = ", "given.patience = 1; V, use = ", "discount next period"),
        ("weights[1] / weights.sum()", "weights[0] / weights.sum()", "chance of using"),
        (
            "weights[1] / weights.sum()",
            "100 * weights[1] / weights.sum()",
            "or a percentage",
        ),
        (
            'mine.check("effort", ',
            'mine.check("effort", given.control * ',
            "not for η s",
        ),
        (
            'mine.check("consumption", ',
            'mine.check("consumption", given.cash - ',
            "not savings",
        ),
    ],
)
def test_a_usual_mistake_in_the_solutions_own_code_gets_its_hint(
    capsys, right, wrong, hint
):
    code = "\n".join(
        cell.source for cell in references.code_cells(PAGES["solver_solved"])
    )
    assert right in code
    # The solution's own last check.
    with np.errstate(all="ignore"), suppress(AssertionError):
        exec(code.replace(right, wrong, 1), {})
    assert hint in capsys.readouterr().out


@pytest.mark.slow
def test_a_repeated_slip_costs_her_once_and_no_hint_has_a_number(capsys):
    mine = the_class("access")[3]
    right = mine.answers()
    mine.check("births", right["births"] / 100)
    mine.check("gains", right["gains"] / 100)
    mine.check("births", right["births"] * [1, 1, 2, 1])
    mine.check("gains", right["gains"] / 100)
    said = capsys.readouterr().out.splitlines()
    assert ["not yet" in line for line in said] == [True, False, True, True]
    assert "same slip as in births" in said[1]
    assert "look at q3." in said[2]
    assert not re.search(r"\d\.\d", "".join(said))


@pytest.mark.parametrize("seed, loss", [(1, "sse"), (2, "paper"), (3, "survey")])
def test_any_loss_finds_the_hidden_parameters(capsys, seed, loss):
    mine = the_class("hidden")[seed]
    given, options = mine.given, {"loss": loss, "starts": 1, "progress": False}
    for question, free, targets in (
        ("estimate", given.unknown, given.targets),
        ("biased", given.unknown[:3], given.targets[given.moments[:3]]),
    ):
        found = timing.estimate(given.params, free=free, targets=targets, **options)
        mine.check(question, found.params)
    assert capsys.readouterr().out.count("correct.") == 2


@pytest.mark.parametrize("seed", range(30))
def test_direct_maximisation_gives_her_consumption(seed):
    mine = the_class("solver")[seed]
    g = mine.given

    def loss(c, cash):
        later = g.R * (cash - c) + g.pay - np.array([0, g.bill])
        future = g.beta * np.exp(-g.caution * later) @ [1 - g.risk, g.risk]
        return np.log(np.exp(-g.caution * c) + future)

    found = [minimize_scalar(loss, bounds=(0, cash), args=(cash,)).x for cash in g.cash]
    assert mine._copy.verdict("consumption", found).right


@pytest.mark.parametrize(
    ("name", "plan"),
    [("solver", 2), ("hidden", 2), *((name, 3) for name in ASSIGNMENTS)],
)
def test_nothing_is_needed_before_the_schedule_teaches_it(name, plan):
    folder = PAGES[f"{name}_solved"].parent.parent
    schedule = (folder / "courses.md").read_text(encoding="utf-8").split("\n## ")[plan]
    assert f"({name}.md)" in schedule
    schedule = schedule.partition(f"({name}.md)")[0]
    read = [folder.parent / page for page in re.findall(r"timing/\w+\.md", schedule)]
    taught = " ".join(
        p.read_text(encoding="utf-8") for p in [*read, folder / f"{name}.md"]
    )
    code = "\n".join(
        cell.source for cell in references.code_cells(PAGES[f"{name}_solved"])
    )
    nodes = list(ast.walk(ast.parse(code)))
    used = {n.attr for n in nodes if isinstance(n, ast.Attribute)}
    used |= {n.arg for n in nodes if isinstance(n, ast.keyword)}
    ours = {
        *timing.__all__,
        *dir(timing.Solution),
        *dir(Estimate),
        "events",
        "primitives",
    }
    assert {
        word for word in used & ours if not re.search(rf"\b{word}\b", taught)
    } == set()

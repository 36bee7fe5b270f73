"""Steps as a user writes them: estimation, files, the command line, and her mistakes."""

import io
import pickle
import warnings

import numpy as np
import pandas as pd
import pytest

from fertmodel import InputError, ModelWarning
from fertmodel.cli import main
from fertmodel.models import timing
from fertmodel.models.timing import Chance, Choice, Effort, Types
from fertmodel.models.timing.extending.attaching import EXAMPLES, steps_in
from fertmodel.models.timing.solution import solve_like

BASE = timing.Params.load()
ILL = {"to": {"ill": 1}, "states": {"ill": 2}}
pytestmark = pytest.mark.filterwarnings("ignore:.*at the top of the asset grid")


def test_a_choice_among_three_follows_the_logit():
    """The options change nothing else, so only their payoffs decide."""
    club = Choice(
        "join",
        when=lambda s: s.age == 22,
        to=[{"club": 1}, {"club": 2}],
        states={"club": 3},
        payoff=[0.01, -0.01],
        shock=0.02,
    )
    found = timing.solve(BASE.with_steps(club)).step_moments()[
        ["join_option1", "join_option2"]
    ]
    odds = np.exp([0.5, -0.5])
    np.testing.assert_allclose(found, odds / (1 + odds.sum()))


def test_the_examples_work_together():
    p = BASE.with_steps(*map(steps_in, ["abortion", "divorce", "types"]))
    np.testing.assert_allclose(timing.solve(p).profiles()["share"].sum(axis=1), 1)


def test_work_is_not_reused_when_a_function_reads_something_else_that_changed():
    outside = {"rate": 0.1}
    p = BASE.with_steps(Chance("illness", chance=lambda p, s: outside["rate"], **ILL))
    earlier = timing.solve(p)
    outside["rate"] = 0.3
    assert solve_like(earlier, p).step_moments()["ill_14"] == pytest.approx(0.3)


@pytest.mark.parametrize("name", ["abortion", "types", "divorce", "later_births"])
def test_reuse_changes_no_digit(name):
    p = BASE.with_steps(steps_in(name))
    earlier = timing.solve(p, asset_points=8)
    own = [n for step in p.steps for n in step.parameters if n != "most_children"]
    for parameter in [
        *own,
        "meet_dropout",
        "work_hs_54",
        "risk_college_30",
        "school_taste",
    ]:
        changed = p.replace(**{parameter: 0.9 * p[parameter] + 1e-3})
        part, whole = (
            solve_like(earlier, changed),
            timing.solve(changed, asset_points=8),
        )
        assert np.array_equal(part.solved.block, whole.solved.block), parameter


@pytest.mark.slow
def test_her_parameter_is_recovered_from_its_flow_by_two_workers(tmp_path):
    p = BASE.with_steps(steps_in("divorce"))
    truth = timing.solve(p.replace(divorce_rate=0.15)).step_moments()[["divorce"]]
    found = timing.estimate(
        p,
        free="divorce_rate",
        targets=truth,
        covariance={"divorce": 0.01},
        starts=2,
        workers=2,
        out=tmp_path,
        progress=False,
    )
    assert found.params.divorce_rate == pytest.approx(0.15, rel=1e-3)
    assert p.load(tmp_path / "params.csv") == found.params
    up = timing.solve(p.replace(divorce_rate=0.1501)).step_moments()["divorce"]
    slope = (up - truth["divorce"]) / 1e-4
    assert found.standard_errors()["se"]["divorce_rate"] == pytest.approx(
        0.01 / slope, rel=0.01
    )


def test_parameters_with_named_functions_can_be_pickled():
    p = BASE.with_steps(
        Chance("illness", chance="rate", parameters={"rate": (0.1, 0, 1)}, **ILL)
    )
    back = pickle.loads(pickle.dumps(p))
    assert timing.solve(back).step_moments().equals(timing.solve(p).step_moments())


def test_a_value_never_switches_the_recipe_in_silence():
    changed = timing.Params.load("extended").replace(marriage_decline=0.1)
    with pytest.warns(ModelWarning, match="like='extended'"):
        timing.estimate(changed, starts=0)
    with warnings.catch_warnings():
        warnings.simplefilter("error")
        fit = timing.estimate(changed, like="extended", starts=0).fit
    assert len(fit) == len(timing.targets("paper"))


def test_the_command_line_estimates_a_file_of_steps(tmp_path, capsys):
    mine, targets = tmp_path / "my steps.py", tmp_path / "targets.csv"
    text = (EXAMPLES / "hardship.py").read_text(encoding="utf-8")
    # As Notepad saves it.
    mine.write_bytes(text.replace("\n", "\r\n").encode("utf-8-sig"))
    targets.write_text("name,value\nhardship_14,0.25\n")
    options = ["--targets", str(targets), "--free", "hardship_rate", "--starts", "1"]
    assert (
        main(
            [
                "estimate",
                "timing",
                "--steps",
                str(mine),
                "--out",
                str(tmp_path / "o"),
                *options,
            ]
        )
        == 0
    )
    capsys.readouterr()
    saved = str(tmp_path / "o" / "params.csv")
    assert (
        main(["moments", "timing", "--steps", str(mine), "--params", saved, "--csv"])
        == 0
    )
    printed = pd.read_csv(io.StringIO(capsys.readouterr().out), index_col="name")
    assert printed["model"]["hardship_14"] == pytest.approx(0.25, abs=1e-3)


@pytest.mark.parametrize(
    "text, message",
    [
        ("x = 1", "must list its steps"),
        ("\n\nSTEPS = [oops]", "line 3: NameError"),
        ("(", "Syntax"),
    ],
)
def test_a_faulty_file_gets_one_line(tmp_path, capsys, text, message):
    (tmp_path / "steps.py").write_text(text)
    assert main(["moments", "timing", "--steps", str(tmp_path / "steps.py")]) == 2
    lines = capsys.readouterr().err.splitlines()
    assert len(lines) == 1 and message in lines[0]


def counter(name):
    return {
        "to": [{name: n} for n in range(1, 60)],
        "states": {name: 60},
        "chance": 0.01,
    }


@pytest.mark.parametrize(
    "kind, arguments, message",
    [
        (
            Chance,
            {**ILL, "chance": 0.1, "when": lambda s: s.age == 16},
            "can never happen",
        ),
        (Chance, {**ILL, "chance": 1.2}, "from 0 to 1"),
        (Chance, {**ILL, "chance": lambda p, s: 0.1 - 0.01 * s.age}, "from 0 to 1"),
        (Chance, {**ILL, "chance": lambda p, s: np.nan}, "from 0 to 1"),
        (
            Chance,
            {"to": [{"ill": 1}, {"ill": 2}], "states": {"ill": 3}, "chance": 0.6},
            "add up",
        ),
        (
            Chance,
            {"to": {"il": 1}, "states": {"ill": 2}, "chance": 0.1},
            "unknown state variable",
        ),
        (
            Chance,
            {**ILL, "chance": 0.1, "when": lambda s: s.sick == 0},
            "unknown state variable",
        ),
        (
            Chance,
            {"to": {"ill": 2}, "states": {"ill": 2}, "chance": 0.1},
            "values are 0 to 1",
        ),
        (
            Chance,
            {**ILL, "chance": "rte", "parameters": {"rate": (0, 0, 1)}},
            "unknown parameter",
        ),
        (Chance, {**ILL, "chance": 0.1, "after": "wedding"}, "unknown earlier step"),
        (
            Chance,
            {**ILL, "chance": 0.1, "when": lambda s: s.age > 14 and s.married},
            "use &",
        ),
        (Chance, {"to": {"family": 0}, "chance": 0.1}, "takes away a child"),
        (Chance, {"to": {"quartile": 3}, "chance": 0.1}, "cannot change her quartile"),
        (Chance, {"to": {"work": 1}, "states": {"work": 2}, "chance": 0.1}, "is taken"),
        (
            Chance,
            counter("luck") | {"states": {"luck": 60, "a": 10**9, "b": 10**9}},
            "too many",
        ),
        (Choice, {**ILL, "shock": -1.0}, "zero or more"),
        (Choice, {**ILL, "shock": 0.01, "cost": 500}, "whole income"),
        (Effort, {"when": lambda s: s.childless}, "after last_fertile_age"),
        (
            Types,
            {"chance": 0.5, "shifts": lambda p: {"patience": 0.1}},
            "unknown parameter",
        ),
        (Types, {"chance": 0.5, "shifts": lambda p: {"discount": 5}}, "cannot have"),
    ],
)
def test_a_faulty_step_is_refused_by_name(kind, arguments, message):
    with pytest.raises(InputError, match=message) as refusal:
        timing.solve(BASE.with_steps(kind("mine", **arguments)))
    assert "mine" in str(refusal.value)


def test_a_state_space_too_large_for_memory_is_refused():
    steps = [Chance(f"draw_{name}", **counter(name)) for name in ("luck", "fate")]
    with pytest.raises(InputError, match=r"the step 'draw_.*too many for memory"):
        timing.solve(BASE.with_steps(steps))


@pytest.mark.parametrize(
    "arguments, message",
    [
        ({**ILL, "chance": 0.0}, "'mine' can never happen"),
        (
            {"to": {"ill": 1}, "states": {"ill": 3}, "chance": 0.1},
            "reach ill = 2.*'mine'",
        ),
    ],
)
def test_a_step_that_does_less_than_it_says_gets_a_warning(arguments, message):
    with pytest.warns(ModelWarning, match=message):
        timing.solve(BASE.with_steps(Chance("mine", **arguments)))

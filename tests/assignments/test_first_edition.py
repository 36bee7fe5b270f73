"""With no course, an assignment asks what it did, and hints without printing the answer."""

import re

import pytest

from fertmodel import InputError
from fertmodel.assignments import Assignment


def test_a_seed_gives_a_student_her_own_numbers_every_time():
    first, again, other = (
        vars(Assignment("access", s).given) for s in ("S12", " s12", "s13")
    )
    assert first == again != other


@pytest.mark.parametrize(
    "factor, verdict",
    [
        (1, "correct"),
        (-1, "sign"),
        (100, "percentage"),
        (0.25, "four years"),
        (1.04**4, "discount"),
        (3, "too high"),
    ],
)
def test_hints_name_the_slip_and_show_no_number(capsys, factor, verdict):
    mine = Assignment("access", 5)
    mine.check("cost", factor * mine._questions["cost"].truth())
    said = capsys.readouterr().out
    assert verdict in said
    assert not re.search(r"\d\.\d", said)


def test_a_blank_or_a_wrong_name_is_explained(capsys):
    mine = Assignment("access", 5)
    mine.check("cost", None)
    mine.check("cost", [1.0])
    assert (
        capsys.readouterr().out
        == "cost: not answered yet.\ncost: give one finite number, not [1.0]\n"
    )
    with pytest.raises(InputError, match="did you mean 'cost'"):
        mine.check("costs", 1.0)


@pytest.mark.parametrize("seed", range(1, 5))
@pytest.mark.slow
def test_an_honest_estimate_of_the_hidden_parameters_passes_for_any_seed(capsys, seed):
    from fertmodel.models import timing

    mine = Assignment("hidden", seed)
    given = mine.given
    found = timing.estimate(
        timing.Params.load("extended"),
        free=given.unknown,
        targets=given.targets,
        starts=1,
        progress=False,
    )
    for name in given.unknown:
        mine.check(name, found.params[name])
    assert capsys.readouterr().out.count("correct.") == 4

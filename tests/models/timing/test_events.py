"""A user's own events and parameters. The chapter on changing the model has further checks."""

import numpy as np
import pytest

from fertmodel import InputError
from fertmodel.models import timing
from fertmodel.models.timing import primitives
from fertmodel.models.timing import states as st
from fertmodel.numerics.jit import kernel

PARAMS = timing.Params.load().with_parameter("rate", 0.0, 0, 1)
ALONE = {
    st.MARRIED: st.SINGLE,
    st.MARRIED_MOTHER: st.SINGLE_MOTHER,
    st.MARRIED_AFTER_LONE_BIRTH: st.SINGLE_MOTHER,
}


def part(s):
    return s._replace(family=ALONE[s.family], mark=1) if s.family in ALONE else None


DIVORCE = {"divorce": timing.Event(part, lambda p, s: p.rate)}


def test_no_woman_is_lost_where_two_states_lead_to_one():
    shares = timing.solve(PARAMS.replace(rate=0.3), events=DIVORCE).profiles()["share"]
    np.testing.assert_allclose(shares.sum(axis=1), 1, atol=1e-12)


def test_she_foresees_an_event_as_often_as_it_happens():
    """By the envelope theorem, a small prize for the divorced is worth its expected value."""
    p = PARAMS.replace(rate=0.2)

    def solved(prize):
        def taste(p, s):
            return primitives.state_taste(p, s) + prize * s.mark

        return timing.solve(
            p, events=DIVORCE, primitives={"state_taste": taste}, asset_points=60
        )

    def value(prize):
        rows = solved(prize).values(age=14, education="hs", family="single")
        return rows.query("assets == 0")["value"].mean()

    women = solved(0).policy(mark=1)
    expected = (women["mass"] * p.discount ** (women["age"] - 14)).sum()
    assert (value(1e-6) - value(-1e-6)) / 2e-6 == pytest.approx(expected, rel=2e-3)


def test_an_event_goes_with_its_solution_into_experiments():
    risky = timing.solve(PARAMS.replace(rate=0.2), events=DIVORCE)
    assert (timing.consumption_equivalent(PARAMS, risky, asset_points=25) < 0).all()
    assert timing.balance_budget(PARAMS, risky).policy(age=30)["divorce"].max() == 0.2


@pytest.mark.slow
def test_her_parameter_is_recovered_by_several_workers_and_read_back(tmp_path):
    truth = (
        timing.solve(PARAMS.replace(rate=0.15), events=DIVORCE)
        .moments()
        .filter(like="married")
    )
    found = timing.estimate(
        PARAMS.replace(rate=0.05),
        free="rate",
        targets=truth,
        events=DIVORCE,
        starts=2,
        workers=2,
        out=tmp_path,
        progress=False,
    )
    assert found.params.rate == pytest.approx(0.15, rel=1e-4)
    assert PARAMS.load(tmp_path / "params.csv") == found.params


@pytest.mark.parametrize(
    "move, chance, message",
    [
        (lambda s: "single", 0.1, "must return None"),
        (lambda s: s._replace(education=2), 0.1, "may change only"),
        (
            lambda s: s._replace(family=st.SINGLE_NEWBORN),
            0.1,
            "cannot give or take a child",
        ),
        (lambda s: s._replace(mark=s.mark + 1), 0.1, "mark from 0 to 7"),
        (part, 1.5, "chance of mine must be from 0 to 1"),
    ],
)
def test_a_faulty_event_is_refused_by_name(move, chance, message):
    with pytest.raises(InputError, match=message):
        timing.solve(PARAMS, events={"mine": timing.Event(move, lambda p, s: chance)})


@pytest.mark.parametrize(
    "call, message",
    [
        (
            lambda: timing.solve(PARAMS, events={"divorce": part}),
            "events must be a dict",
        ),
        (
            lambda: timing.solve(PARAMS, events={"birth": DIVORCE["divorce"]}),
            "already uses",
        ),
        (lambda: PARAMS.with_parameter("tuition", 0, 0, 1), "is taken"),
        (
            lambda: PARAMS.with_parameter("mine", 2, 0, 1),
            "mine must be a number from 0 to 1",
        ),
        (lambda: PARAMS.replace(rate=2), "must be from 0 to 1"),
    ],
)
def test_other_mistakes_are_named(call, message):
    with pytest.raises(InputError, match=message):
        call()


def zeros(x, out):
    out[0] = np.zeros(3)[0]


def copy(x, out):
    out[:] = x


@pytest.mark.parametrize("function", [zeros, copy])
def test_a_kernel_that_creates_an_array_is_told_the_rule(function):
    with pytest.raises(
        InputError, match=f"the kernel {function.__name__} creates an array"
    ):
        kernel(function)(np.ones(2), np.ones(2))

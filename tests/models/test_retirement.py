"""The retirement model against the dcegm project's stored solutions, and closed forms."""

import numpy as np
import pytest

from fertmodel import InputError
from fertmodel.models import retirement
from fertmodel.numerics.egm import empty_envelope

P = retirement.Params.load()
# A worker who loves work and has no taste shock never retires: Deaton's model.
DEATON = P.replace(
    discount=0.95,
    risk_aversion=1,
    work_cost=0,
    shock_work=0,
    shock_wage=0.25,
    wage_age_squared=-0.0004,
    cash_floor=1e-8,
)
# The stored solutions extend their last segment as ours do, and a retiree's choice is linear.
BEYOND = pytest.mark.filterwarnings("ignore:.*beyond the grid's top")


def gaps(solution, stored, choice):
    """The gaps in value at the stored points, and in consumption, which jumps, between them."""
    found = {"policy": [], "value": []}
    for t in range(24):
        for kind, ours in (("policy", "consumption"), ("value", "value")):
            middle, between = stored[f"{kind}_t{t:02}_{choice}"][1:].T
            if kind == "policy":
                # A jump is stored as two almost equal points.
                apart = np.diff(middle) > 1e-6
                middle, between = (
                    (x[1:] + x[:-1])[apart] / 2 for x in (middle, between)
                )
            mine = solution.policy(t, middle)[f"{ours}_{choice}"].to_numpy()
            found[kind] += list(np.abs(mine - between) / np.maximum(1, np.abs(between)))
    return np.array(found["policy"]), np.array(found["value"])


@BEYOND
@pytest.mark.parametrize("choice", ["work", "retire"])
@pytest.mark.parametrize(
    "name, file", [("published", "with_shocks"), ("no_shocks", "no_shocks")]
)
def test_agrees_with_the_outside_solutions(outside, name, file, choice):
    stored = np.load(outside(f"checks/dcegm/retirement_{file}.npz"))
    policy, value = gaps(retirement.solve(retirement.Params.load(name)), stored, choice)
    assert policy.max() < 1e-8
    assert value.max() < 1e-8


@BEYOND
def test_agrees_with_deaton(outside):
    solution = retirement.solve(DEATON, asset_points=100, asset_top=75, wage_nodes=10)
    policy, value = gaps(solution, np.load(outside("checks/dcegm/deaton.npz")), "work")
    assert policy.max() < 1e-8
    assert value.max() < 1e-8


@pytest.mark.parametrize("period", [2, 4, 9, 10, 18])
def test_upper_envelope_cases(outside, period):
    def read(name):
        rows = np.genfromtxt(
            outside(f"checks/dcegm/envelope/{name}{period}.csv"), delimiter=","
        )
        return rows[:, np.isfinite(rows[0])]

    (cash, consumption), (_, value) = read("pol"), read("val")
    assert (np.diff(cash[1:]) < 0).any(), "this case should fold back"
    future = np.full(cash.size - 1, 0.95 * value[0] - 0.35)
    points = retirement.Points(
        *(x[1:].copy() for x in (cash, consumption, value)), future
    )
    for name, field, tolerance in (("expec_pol", 0, 1e-6), ("expec_val", 1, 1e-5)):
        at, theirs = read(name)[:, 1:]
        apart = np.diff(at) > 1e-6
        # Where she saves nothing, theirs is a chord of u, so compare values at its points only.
        at, theirs = (
            ((x[1:] + x[:-1]) / 2 if field == 0 else x[1:])[apart] for x in (at, theirs)
        )
        ours = retirement.Choice(*np.empty((2, at.size)))
        retirement.consume(points, at, 1.95, empty_envelope(at.size), ours)
        np.testing.assert_allclose(ours[field], theirs, atol=tolerance)


@BEYOND
@pytest.mark.parametrize("rho", [1.0, 1.95, 4.0])
def test_a_retiree_eats_the_cake_as_the_closed_form_says(rho):
    p = P.replace(risk_aversion=rho, discount=0.93, cash_floor=1e-8)
    ratio = (p.discount * (1 + p.interest)) ** (1 / rho) / (1 + p.interest)
    cash = np.array([1.0, 10.0, 40.0])
    for t in (0, 12, 24):
        expected = cash / np.sum(ratio ** np.arange(25 - t))
        found = retirement.solve(p).policy(t, cash)["consumption_retire"]
        np.testing.assert_allclose(found, expected, rtol=1e-6)


def test_simulated_people_keep_their_budgets_and_never_return_to_work():
    solution = retirement.solve(P)
    panel = solution.simulate(500, seed=1)
    assert (panel["consumption"] <= panel["cash"] + 1e-12).all()
    assert panel.groupby("id")["work"].is_monotonic_decreasing.all()
    moments = solution.moments()
    assert moments["work_0"] > 0.9 > 0.1 > moments["work_24"]


def test_bad_input_is_refused_by_name():
    with pytest.raises(InputError, match="asset_points"):
        retirement.solve(P, asset_points=10**6)
    with pytest.raises(InputError, match="cash must be positive"):
        retirement.solve(P).policy(0, [0.0])

"""The career cost and the transition, against identities and other routes to the same number."""

import numpy as np
import pytest

from fertmodel import InputError
from fertmodel.models import careers

# The identities hold on any grid.
PARAMS = careers.Params.load().replace(half_year_grid=0)
DOUBLED = PARAMS.replace(child_benefit=2440)


def test_the_cost_is_the_gain_in_lifetime_income():
    incomes = [
        careers.solve(p).profiles().eval("(earnings + benefits) * 0.95 ** age").sum()
        for p in (PARAMS, PARAMS.replace(fecundity=0))
    ]
    assert careers.career_cost(PARAMS)["total"] == pytest.approx(
        100 * (incomes[1] / incomes[0] - 1)
    )


def test_labour_supply_is_the_gap_in_work_at_the_mean_wage():
    base, free = (
        careers.solve(p).profiles() for p in (PARAMS, PARAMS.replace(fecundity=0))
    )
    gap, factor = free - base, 0.95**base.index
    part = gap["working"] * (base["wage"] + free["wage"]) / 2 + gap["benefits"]
    expected = 100 * (part @ factor) / ((base["earnings"] + base["benefits"]) @ factor)
    assert careers.career_cost(PARAMS)["labour_supply"] == pytest.approx(expected)


def test_a_channel_that_is_shut_costs_nothing():
    lasting = {name: 0 for name in PARAMS if name.startswith("atrophy_")}
    cost = careers.career_cost(PARAMS.replace(shock_entry=1e6, **lasting))
    assert cost["atrophy"] == 0
    assert abs(cost["occupation"]) < 0.01 < cost["wages"]
    assert (careers.career_cost(PARAMS.replace(fecundity=0)) == 0).all()


def test_no_reform_changes_nothing():
    assert careers.transition(PARAMS, PARAMS, years=3).abs().to_numpy().max() < 1e-9
    assert careers.compare(PARAMS, PARAMS, age=30)["percent_change"].abs().max() < 1e-9


def test_the_transition_runs_from_the_short_run_to_the_new_steady_state():
    path, response = (
        careers.transition(PARAMS, DOUBLED, years=47),
        careers.birth_response(PARAMS),
    )
    assert response.index.tolist() == ["short_run", "long_run"]
    np.testing.assert_allclose(path["births"][[1, 47]], response)
    lasting = careers.compare(PARAMS, DOUBLED)["percent_change"]
    assert response["long_run"] == pytest.approx(lasting["children"])
    old, new = (careers.solve(p).profiles()["working"].sum() for p in (PARAMS, DOUBLED))
    assert path["working"][47] == pytest.approx(100 * (new / old - 1))


def test_a_surprise_end_to_births_stops_them_at_once():
    barren = PARAMS.replace(fecundity=0)
    assert careers.transition(PARAMS, barren, years=2)["births"].tolist() == [
        -100,
        -100,
    ]
    by_30 = careers.solve(PARAMS).profiles().loc[30, ["mother", "two_children"]].sum()
    assert careers.compare(PARAMS, barren, age=30)["changed"][
        "children"
    ] == pytest.approx(by_30)


def test_a_reform_at_60_comes_too_late_and_one_at_16_finds_her_in_training():
    assert careers.compare(PARAMS, DOUBLED, age=60)["percent_change"].abs().max() == 0
    change = careers.compare(PARAMS, DOUBLED, age=16)["percent_change"]
    assert change["routine_at_entry"] == 0 < change["children"]


@pytest.mark.parametrize(
    "change", [{"capital_cap": 20}, {"pay_shock_seen": 1}, {"half_year_grid": 1}]
)
def test_the_grid_cannot_change_in_mid_life(change):
    with pytest.raises(InputError, match=next(iter(change))):
        careers.transition(PARAMS, PARAMS.replace(**change))


def test_a_sure_sum_is_worth_itself():
    """A husband's pay, flat in age, reaches a wife by halves. Here all wed at once, for good."""
    flat = dict.fromkeys(
        ["husband_growth", "husband_abstract_job", "husband_manual_job"], 0
    )
    wed = PARAMS.replace(marriage_level=50, divorce=0, **flat)
    worth = careers.consumption_equivalent(
        wed, wed.replace(husband_pay=wed.husband_pay + 10)
    )
    factors = 0.95 ** np.arange(0, 42, 0.5)
    np.testing.assert_allclose(worth, 5 * factors[1:].sum() / factors.sum(), rtol=1e-9)


def test_only_taste_shocks_can_make_fertility_a_burden():
    def worth_of_none(p):
        return careers.consumption_equivalent(p, p.replace(fecundity=0))["all"]

    params = careers.Params.load("preferred")
    assert worth_of_none(params.replace(shock_conception=0)) < 0 < worth_of_none(params)

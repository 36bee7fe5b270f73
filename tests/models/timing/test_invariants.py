"""What must hold at any parameters."""

import warnings

import numpy as np
import pytest
from scipy.special import expit, logit, xlogy
from scipy.stats import pmean

from fertmodel import InputError, ModelWarning
from fertmodel.models import timing
from fertmodel.models.timing import primitives
from fertmodel.models.timing.contraception import expected_effort, technology
from fertmodel.models.timing.outcomes import consumption
from fertmodel.models.timing.states import HOME, WORK

P = timing.Params.load()
SHOCKS = (
    "shock_work",
    "shock_entry",
    "shock_graduation",
    "shock_school",
    "shock_birth",
)


@pytest.mark.parametrize(
    "name", ["published", "reconstructed", "reestimated", "extended", "preferred"]
)
def test_mass_is_one_at_every_age(name):
    shares = timing.solve(timing.Params.load(name)).profiles()["share"].sum(axis=1)
    np.testing.assert_allclose(shares, 1, atol=1e-12)


def test_budgets_hold_along_simulated_lives():
    panel = timing.solve(P).simulate(2_000)
    assert (panel["consumption"] > 0).all()
    assert (panel[["savings", "investment"]] >= 0).all(axis=None)
    assert (panel.loc[panel["age"] == 78, "savings"] == 0).all()
    discount = (1 + P.interest) ** -(panel["age"] - 14.0)
    surplus = (
        panel["income"] - panel["needs"] * panel["consumption"] - panel["investment"]
    )
    np.testing.assert_allclose(
        (discount * surplus).groupby(panel["id"]).sum(), 0, atol=1e-9
    )
    single_worker = panel.query("work and not married").iloc[0]
    net = 4 * (P.tax_level * (single_worker["earnings"] / 4) ** 0.82 + 8.634)
    assert single_worker["income"] == pytest.approx(net)


def entropy(chance):
    """What a logit's shocks add to the value of the choices made, per unit of their scale."""
    return -xlogy(chance, chance) - xlogy(1 - chance, 1 - chance)


def test_the_initial_value_is_utility_summed_forward():
    p = P.replace(shock_birth=0.0)
    solution = timing.solve(p, asset_points=300)
    solved, women = solution.solved, solution.women
    space, policy, offer = solved.space, solved.policy, solved.setting.offer
    flow = consumption(solved) ** (1 - p.risk_aversion) / (1 - p.risk_aversion)
    flow += offer.invest_scale[:, None] * policy.investment**p.invest_curve
    flow += np.nan_to_num(offer.taste, neginf=0)[:, :, None]
    flow = (1 - policy.work) * flow[HOME] + policy.work * flow[WORK]
    flow += p.shock_work * entropy(policy.work)
    beta = p.discount**4
    total = beta**space.states.period @ (women.mass * flow).sum(axis=1)
    for (name, t), decision in solved.decisions.items():
        chance = decision.chance[:, 0]
        if name == "birth":
            price = p.effort_cost * (1 if t else p.effort_factor_14)
            gain = -price * solved.contraception[t].choice.effort
        elif name == "enter":
            taste = primitives.entry_taste(
                p, space.states.take(space.turns[t][name].source)
            )
            gain = chance * taste[:, None] + p.shock_entry * entropy(chance)
        else:
            gain = (
                (name == "quit")
                * (p.shock_graduation if t else p.shock_school)
                * entropy(chance)
            )
        total += beta**t * np.sum(women.facing[name, t] * gain)
    start = solution.values(age=14, education="hs", family="single").query(
        "assets == 0"
    )
    assert total == pytest.approx(start["value"].mean(), abs=2e-6)


@pytest.mark.parametrize("seed", range(5))
def test_effort_beats_a_fine_search(seed):
    rng = np.random.default_rng(seed)
    p = P.replace(
        conception_floor=rng.uniform(0, 0.2), conception_ceiling=rng.uniform(0.5, 1)
    )
    odds, eta = np.exp(rng.uniform(-3, 4, 40)), np.exp(rng.uniform(-1, 2, 40))
    loss = rng.uniform(-0.002, 0.02, (40, 12))
    found = expected_effort(
        loss, technology(odds, eta, np.full(40, p.effort_cost), p), shock=0.0
    )

    def burden(effort):
        z = expit(np.log(odds)[:, None] - eta[:, None] * effort)
        return (
            np.maximum(p.conception_floor, p.conception_ceiling * z) * loss
            + p.effort_cost * effort
        )

    np.testing.assert_allclose(found.burden, burden(found.effort), atol=1e-12)
    searched = np.min([burden(effort) for effort in np.linspace(0, 25, 2_500)], axis=0)
    assert (found.burden <= searched + 1e-12).all()


@pytest.mark.parametrize("seed", range(5))
def test_effort_at_the_root_is_the_last_local_minimum_of_a_fine_search(seed):
    rng = np.random.default_rng(seed)
    p = P.replace(effort_at_root=True, conception_floor=0)
    odds, eta, cost = np.exp(rng.uniform([-2, -1, -3], [4, 1, -1], (40, 3))).T
    loss = rng.uniform(-0.1, 1.5, (40, 1))
    found = expected_effort(loss, technology(odds, eta, cost, p), shock=0.0)
    effort = np.linspace(0, 30, 30_001)
    burden = 0.8 * expit(np.log(odds)[:, None] - np.outer(eta, effort)) * loss
    falling = np.diff(burden + np.outer(cost, effort)) < 0
    np.testing.assert_allclose(
        found.effort[:, 0], (effort[1:] * falling).max(axis=1), atol=2e-3
    )
    assert 0 < found.use.mean() < 1


@pytest.mark.parametrize("at_root", [False, True])
def test_effort_under_the_shock_is_the_mean_over_its_quantiles(at_root):
    odds, eta, cost = np.array(
        [[0.3, 3.0, 40.0], [1.0, 2.0, 6.0], [0.001, 0.001, 0.002]]
    )
    tech = technology(
        odds, eta, cost, P.replace(effort_at_root=at_root, conception_floor=0.05)
    )
    loss = np.tile(np.linspace(-0.02, 0.04, 7), (3, 1))
    shocks = 0.005 * logit((np.arange(20_000) + 0.5) / 20_000)
    each = expected_effort((loss[:, :, None] + shocks).reshape(3, -1), tech, 0.0)
    found = expected_effort(loss, tech, 0.005)
    for name, tolerance in (("birth", 1e-3), ("use", 1e-4), ("burden", 1e-5)):
        mean = getattr(each, name).reshape(3, 7, -1).mean(axis=2)
        np.testing.assert_allclose(getattr(found, name), mean, atol=tolerance)


def test_a_null_experiment_changes_nothing():
    assert (timing.compare(P, P.replace())["percent_change"] == 0).all()
    assert (timing.consumption_equivalent(P, P.replace()) == 0).all()


def test_the_top_quartile_gains_nothing_from_its_own_control():
    gains = timing.consumption_equivalent(P, timing.top_control(P))
    assert gains["q4"] == pytest.approx(0, abs=1e-8)
    assert (gains[:3] > 0).all()


@pytest.mark.parametrize("risk_aversion", [1.98, 1.0])
def test_the_gain_in_consumption_alone_is_that_of_simulated_lives(risk_aversion):
    p = timing.reconstruct().replace(risk_aversion=risk_aversion)
    changed = p.replace(transfer_single=12, transfer_married=16)

    def steady(params):
        panel = timing.solve(params).simulate(20_000)
        panel["weight"] = p.discount ** ((panel["age"] - 14) / 4)
        power = 1 - risk_aversion
        groups = panel.groupby("quartile")
        return np.array(
            [pmean(g["consumption"], power, weights=g["weight"]) for _, g in groups]
        )

    found = timing.consumption_equivalent(p, changed, consumption_only=True)
    np.testing.assert_allclose(found, 100 * (steady(changed) / steady(p) - 1), atol=0.4)


def test_a_consumption_equivalent_recovers_a_known_gift():
    """With no taste but consumption's, a tenth more of every income is worth a tenth."""
    p = P.replace(
        **dict.fromkeys(SHOCKS, 0.0),
        **{n: 0.0 for n in P if n.startswith(("work_", "childless_", "newborn_"))},
    )
    p = p.replace(
        child_utility=0,
        invest_scale=0,
        school_taste=0,
        college_taste=0,
        college_taste_base=0,
        mother_at_entry=0,
        effort_cost=0,
    )
    scaled = ("tax_level", "transfer_single", "transfer_married")
    richer = p.replace(**{name: 1.1 * p[name] for name in scaled})
    np.testing.assert_allclose(
        timing.consumption_equivalent(p, richer, asset_points=60), 10, atol=0.01
    )


@pytest.mark.filterwarnings("ignore:no value for")
def test_zero_shocks_are_the_limit_of_small_ones():
    both = (P.replace(**dict.fromkeys(SHOCKS, scale)) for scale in (0.0, 1e-9))
    none, tiny = (timing.solve(p, asset_top=1_500) for p in both)
    np.testing.assert_allclose(none.moments(), tiny.moments(), atol=1e-4)


@pytest.mark.filterwarnings("ignore::fertmodel.ModelWarning")
def test_log_utility_is_the_limit_of_power_utility():
    p = P.replace(**dict.fromkeys(SHOCKS, 0.5))
    exact, near = (
        timing.solve(p.replace(risk_aversion=r)).moments() for r in (1.0, 1.00001)
    )
    assert exact.notna().all()
    np.testing.assert_allclose(exact, near, atol=1e-3, rtol=1e-3)


def extreme(rng, allowed):
    low, high, step = allowed
    if step:
        return float(rng.choice(np.arange(low, high + 1, step)))
    small = rng.choice([-1, 1]) * 10 ** rng.uniform(-6, 1)
    return float(
        rng.choice([low, high, rng.uniform(low, high), np.clip(small, low, high)])
    )


@pytest.mark.parametrize("seed", range(6))
def test_any_allowed_values_give_shares_or_a_refusal(seed):
    rng, declared, solved = np.random.default_rng(seed), timing.Params.declared, 0
    for count in (1, 2, 3, 5, 10, 30, len(declared)) * 4:
        names = rng.choice(list(declared), count, replace=False)
        changes = {str(name): extreme(rng, declared[name].allowed) for name in names}
        with warnings.catch_warnings(record=True) as said:
            warnings.simplefilter("always", ModelWarning)
            try:
                moments = timing.solve(P.replace(**changes), asset_points=12).moments()
            except InputError:
                continue
        solved += 1
        shares = moments.drop(["invest_ratio_hs", "invest_ratio_college"]).dropna()
        assert shares.between(-1e-9, 1 + 1e-9).all(), changes
        assert not np.isinf(moments).any(), changes
        assert moments.notna().all() or any(
            "no value for" in str(w.message) for w in said
        )
    assert solved > 14


def test_mass_at_the_top_of_the_grid_warns():
    with pytest.warns(ModelWarning, match="higher asset_top"):
        timing.solve(P, asset_top=20).moments()

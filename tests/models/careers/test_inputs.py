"""Extreme and wrong inputs, and estimation from moments whose parameters are known."""

import warnings

import numpy as np
import pytest

from fertmodel import InputError, ModelWarning
from fertmodel.models import careers
from fertmodel.models.careers.moments import TABLES

PARAMS = careers.Params.load()
SHARES = [
    name for table in ("B1", "B2", "B3", "B4", "B10", "text") for name in TABLES[table]
]


@pytest.mark.parametrize("seed", range(24))
def test_any_allowed_values_give_shares_or_an_explanation(seed):
    rng, changes = np.random.default_rng(seed), {}
    for name, (_, _, (low, high, step), _) in PARAMS.declared.items():
        if rng.random() < (0.1, 0.4, 1)[seed % 3]:
            value = rng.choice(
                [low, high, rng.uniform(low, high), rng.uniform(low, high)]
            )
            changes[name] = float(low + (value - low) // step * step if step else value)
    changes["initial_capital"] = rng.uniform(0, changes.get("capital_cap", 15))
    # Room to double it.
    changes["child_benefit"] = changes.get("child_benefit", 2440) / 2
    p, grid = PARAMS.replace(**changes), {"capital_points": 3}
    solution = careers.solve(p, **grid)
    tasks = [
        solution.moments,
        solution.profiles,
        solution.outcomes,
        lambda: careers.career_cost(p, **grid),
        lambda: careers.birth_response(p, **grid),
    ]
    found = []
    for task in tasks:
        with warnings.catch_warnings(record=True) as said:
            warnings.simplefilter("always", ModelWarning)
            found.append(task())
        assert not np.isinf(found[-1].to_numpy()).any()
        assert bool(said) == np.isnan(found[-1].to_numpy()).any()
    assert found[0][SHARES].dropna().between(0, 1 + 1e-12).all()
    np.testing.assert_allclose(solution.path.sum(axis=(1, 2, 3)), 1, rtol=0, atol=1e-9)
    if seed < 6:
        assert solution.simulate(20)["children"].between(0, 2).all()


def test_ages_at_birth_are_missing_without_births():
    with pytest.warns(ModelWarning, match="first_birth_p10"):
        moments = careers.solve(PARAMS.replace(fecundity=0)).moments()
    assert moments[TABLES["B5"]].isna().all()


@pytest.mark.parametrize(
    ("call", "cause"),
    [
        (lambda: careers.solve(PARAMS, capital_points=10**6), "capital_points"),
        (lambda: careers.solve("published"), "expected parameters"),
        (lambda: careers.career_cost(None), "expected parameters"),
        (lambda: careers.solve(PARAMS).simulate(10**9), "n must be"),
        (lambda: careers.transition(PARAMS, PARAMS, years=0), "years"),
        (
            lambda: careers.birth_response(PARAMS.replace(child_benefit=1e6)),
            "child_benefit",
        ),
        (lambda: careers.compare(PARAMS, PARAMS, age=14), "age"),
        (lambda: PARAMS.replace(initial_capital=20), "cannot exceed"),
        (
            lambda: PARAMS.replace(**{f"type_{k}_share": 0 for k in (1, 2, 3, 4)}),
            "all be zero",
        ),
    ],
)
def test_bad_input_is_refused_by_name(call, cause):
    with pytest.raises(InputError, match=cause):
        call()


def test_estimation_recovers_known_parameters():
    truth = PARAMS.replace(job_loss=0.03, marriage_level=-2.5, shock_work=5)
    fit = careers.estimate(
        PARAMS.replace(shock_work=5),
        free=["job_loss", "marriage_level"],
        targets=careers.solve(truth, capital_points=4).moments(),
        capital_points=4,
        rounds=1,
        workers=1,
        progress=False,
    )
    assert fit.params.job_loss == pytest.approx(0.03, rel=1e-4)
    assert fit.params.marriage_level == pytest.approx(-2.5, rel=1e-4)

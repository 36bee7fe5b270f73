"""Where a wrong number could pass without a word: special values, grids, flags, files and jobs."""

import multiprocessing
import pickle
import warnings
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import openpyxl
import pandas as pd
import pytest

from fertmodel import InputError, ModelWarning, survey
from fertmodel.assignments import Assignment
from fertmodel.cli import main
from fertmodel.display import Slider, plot
from fertmodel.estimation import Problem
from fertmodel.models import (
    careers,
    family_policy,
    marriage,
    mobility,
    retirement,
    timing,
    transfers,
)
from fertmodel.numerics.egm import NEAR_LOG, empty_envelope, upper_envelope
from fertmodel.replication import replicate

COARSE = {
    retirement: {"asset_points": 30},
    timing: {"asset_points": 12, "asset_top": 2_000},
    transfers: {"shock_points": 1},
    careers: {"capital_points": 3},
    marriage: {},
    mobility: {},
    family_policy: {"skill_points": 21, "asset_points": 16, "child_steps": 2},
}
# Terms that only add to pay or utility have no special value.
ADDITIVE = (
    "earn_",
    "work_",
    "part_time_",
    "unemployed_",
    "inactive_",
    "atrophy_",
    "survival_",
)


def results(model, **changes):
    try:
        solution = model.solve(model.Params.load().replace(**changes), **COARSE[model])
        found = (
            solution.policy(5, [1, 5]) if model is retirement else solution.moments()
        )
    except InputError:
        return None
    # An empty group, which has warned.
    return np.ma.masked_invalid(found.to_numpy().ravel())


@pytest.mark.filterwarnings("ignore::fertmodel.ModelWarning")
@pytest.mark.parametrize("model", COARSE, ids=lambda model: model.__name__)
@pytest.mark.slow
def test_results_are_continuous_at_zero_one_and_each_bound(model):
    for name, (*_, (low, high, step), _) in model.Params.declared.items():
        for value in () if step or name.startswith(ADDITIVE) else {0, 1, low, high}:
            if (
                low <= value <= high
                and (there := results(model, **{name: value})) is not None
            ):
                near = value + (-3e-16 if value == high else 3e-16) * max(abs(value), 1)
                beside = results(model, **{name: near})
                assert np.ma.allclose(beside, there, rtol=1e-4, atol=1e-4), (
                    name,
                    value,
                )


@pytest.mark.filterwarnings("ignore::fertmodel.ModelWarning")
@pytest.mark.parametrize("model", [timing, retirement])
def test_results_are_smooth_through_log_utility(model):
    gaps = NEAR_LOG * np.array([-1.01, -0.99, -1e-12, 0, 1e-6, 0.99, 1.01])
    found = np.ma.compress_cols(
        np.ma.vstack([results(model, risk_aversion=1 + g) for g in gaps])
    )
    cubic = np.polynomial.polynomial.polyfit(gaps / NEAR_LOG, found, 3)
    np.testing.assert_allclose(
        found.T, np.polynomial.polynomial.polyval(gaps / NEAR_LOG, cubic), atol=1e-5
    )


@pytest.mark.parametrize("shock", np.linspace(0.5, 1, 11))
def test_where_every_student_leaves_no_moment_describes_graduates(shock):
    solution = timing.solve(
        timing.Params.load().replace(shock_work=shock), **COARSE[timing]
    )
    with pytest.warns(ModelWarning, match="group is empty"):
        moments = solution.moments()
    assert moments.filter(like="_college").isna().all()
    assert moments.filter(like="_hs").notna().all()
    outcomes = solution.outcomes()
    assert (
        outcomes["all"]["attendance"] > 0
        and (outcomes.loc["college_degree"] == 0).all()
    )


@pytest.mark.filterwarnings("ignore::fertmodel.ModelWarning")
def test_as_all_come_to_graduate_the_others_investment_is_steady_and_then_missing():
    def ratio(taste):
        params = timing.Params.load("preferred").replace(work_college_54=taste)
        return timing.solve(params, **COARSE[timing]).moments()["invest_ratio_hs"]

    found = np.array([[ratio(t), ratio(t + 1e-12)] for t in np.geomspace(0.01, 2, 25)])
    np.testing.assert_allclose(*found.T, rtol=1e-5)
    assert np.isfinite(found[0]).all() and np.isnan(found[-1]).all()


def test_a_miss_by_rounding_is_mended_and_a_real_one_shows_its_digits():
    params = timing.Params.load()
    last = np.arange(0.1, 1.05, 0.05)[-1]
    assert last > 1
    changed = params.replace(
        meet_hs=last, shock_birth=0.3 - 3 * 0.1, rates_per_period=last
    )
    assert (changed.meet_hs, changed.shock_birth, changed.rates_per_period) == (1, 0, 1)
    assert "20 asset points" in repr(timing.solve(params, asset_points=20 * last))
    with pytest.raises(InputError, match=r"not 1\.0000000000001$"):
        params.replace(meet_hs=1 + 1e-13)


@pytest.mark.parametrize("values", [[4.0, 0.0, 5.0], [0.0, 4.0, 5.0]])
def test_the_envelope_keeps_the_higher_of_two_points_at_one_cash(values):
    best = empty_envelope(1)
    upper_envelope(np.array([0.0, 0.0, 1.0]), np.array(values), np.zeros(1), best)
    assert best.value[0] == 4


def test_a_result_from_beyond_a_grid_warns():
    p = retirement.Params.load()
    with pytest.warns(ModelWarning, match="higher asset_top"):
        retirement.solve(p).policy(0, [200])
    wide = retirement.solve(p, asset_top=400, asset_points=4000)
    assert wide.policy(0, [200])["value_retire"].item() == pytest.approx(
        14.265, abs=0.02
    )
    with pytest.warns(ModelWarning, match="of people would save beyond"):
        retirement.solve(p.replace(wage_level=1.5)).moments()

    p = timing.Params.load()
    for read in (timing.Solution.values, timing.Solution.simulate):
        with pytest.warns(ModelWarning, match="higher asset_top"):
            read(timing.solve(p, asset_top=20))
    with pytest.warns(ModelWarning, match="higher asset_top"):
        timing.consumption_equivalent(p, p.replace(tuition=5), asset_top=20)


@pytest.mark.parametrize(
    "model, name, needed",
    [
        (timing, "birth_bonus_q1", "birth_bonus"),
        (timing, "college_taste_curve", "college_taste"),
        (transfers, "pooling_weight", "single_contract"),
        (transfers, "husband_age", "age_terms"),
    ],
)
def test_a_parameter_that_is_switched_off_says_so(model, name, needed):
    params = model.Params.load()
    change = {name: 0 if params[name] else 1}
    with pytest.warns(ModelWarning, match=f"{name} has no effect while {needed} is 0"):
        idle = results(model, **change)
    assert np.array_equal(idle, results(model))
    params.replace(**change, **{needed: 1})


def test_base_alone_is_the_set_and_base_with_a_full_set_says_it_is_idle(capsys):
    def run(*words):
        assert main(["moments", "mobility", "--csv", *words]) == 0
        return capsys.readouterr()

    assert run("--base", "published") == run("--params", "published") != run()
    assert (
        "--base has no effect"
        in run("--params", "amplified", "--base", "published").err
    )
    assert mobility.Params.load(base="published") == mobility.Params.load("published")


@pytest.mark.parametrize("name", ["mine.csv", "mine.xlsx", "mine.tsv", "mine.txt"])
def test_saved_parameters_are_what_their_name_says(tmp_path, name):
    params = timing.Params.load()
    params.save(tmp_path / name)
    assert timing.Params.load(tmp_path / name) == params
    if name.endswith("xlsx"):
        assert openpyxl.load_workbook(tmp_path / name).active["A1"].value == "name"
    assert ("\t" in (tmp_path / name).read_text("latin-1")[:10]) == name.endswith("tsv")
    with pytest.raises(InputError, match=r"\.csv or \.xlsx"):
        params.save(tmp_path / "mine.json")


@pytest.mark.parametrize("model", ["marriage", "mobility", "transfers"])
def test_what_is_printed_as_data_reads_back(model, tmp_path, capsys):
    package = globals()[model]
    params = package.Params.load()
    assert eval(repr(params), {"Params": package.Params}) == params
    params.describe().to_csv(tmp_path / "described.csv")
    assert package.Params.load(tmp_path / "described.csv") == params
    main(["moments", model, "--csv"])
    (tmp_path / "moments.csv").write_text(capsys.readouterr().out, encoding="utf-8")
    found = package.estimate(
        params,
        targets=tmp_path / "moments.csv",
        loss="sse",
        starts=0,
        out=tmp_path / "out",
    )
    assert found.fit["data"].to_dict() == pytest.approx(
        package.paper_moments()["data"].dropna().to_dict()
    )
    again = package.estimate(
        params, targets=tmp_path / "out/fit.csv", loss="sse", starts=0
    )
    assert again.loss == found.loss


WRONG = [
    None,
    "x",
    -1,
    np.nan,
    [1, "a"],
    {"a": 1},
    pd.Series([1.0, 2.0]),
    10**400,
    marriage.Params,
]
P, LINE = mobility.Params.load(), pd.Series([1.0, 2.0])
CALLS = {
    "load": lambda x: mobility.Params.load(x),
    "base": lambda x: mobility.Params.load({"luck_sd": 0.5}, base=x),
    "self": lambda x: P.replace(self=x),
    "value": lambda x: P.replace(luck_sd=x),
    "free": lambda x: mobility.estimate(P, free=x, starts=0),
    "fixed": lambda x: mobility.estimate(P, fixed=x, starts=0),
    "tied": lambda x: mobility.estimate(P, tied=x, starts=0),
    "method": lambda x: mobility.estimate(P, method=x, starts=0),
    "year": marriage.paper_moments,
    "inference_step": lambda x: Problem(
        dict, {"a": 1}, {"a": (0, 2)}, {"a": 1}, inference_step=x
    ),
    "kind": lambda x: plot(LINE, kind=x),
    "log": lambda x: plot(LINE, log=x),
    "opens": lambda x: Slider([1, 2], opens=x),
    "top_control": timing.top_control,
    "targets": timing.targets,
    "panel": timing.panel_moments,
    "penalties": transfers.child_penalties,
    "regressions": careers.wage_regressions,
    "without": timing.reconstruct,
    "cash": lambda x: retirement.solve(retirement.Params.load()).policy(1, x),
}


@pytest.mark.parametrize("call", CALLS.values(), ids=CALLS)
def test_a_wrong_kind_of_argument_raises_input_error(call):
    refused = 0
    for wrong in WRONG:
        try:
            call(wrong)
        except InputError:
            refused += 1
    assert refused >= len(WRONG) - 2


def test_an_estimate_runs_inside_a_users_own_pool():
    options = {
        "params": P,
        "free": "luck_sd",
        "starts": 2,
        "workers": 2,
        "progress": False,
    }
    with multiprocessing.get_context("spawn").Pool(1) as pool:
        assert pool.apply(mobility.estimate, kwds=options).status == "converged"


def test_parameters_and_solutions_can_be_sent_to_a_process():
    params = (
        timing.Params.load().with_parameter("a", 0, 0, 1).with_parameter("b", 2, 0, 3)
    )
    assert pickle.loads(pickle.dumps(params.replace(a=0.5))).replace(b=1).a == 0.5
    bonus = timing.solve(params.replace(birth_bonus=1))
    balanced = timing.balance_budget(params, bonus)
    for solution in (bonus, balanced):
        assert pickle.loads(pickle.dumps(solution)).moments().equals(solution.moments())


def test_searches_in_threads_agree_and_leave_warnings_on():
    def fit(_):
        return mobility.estimate(
            P, free="luck_sd", starts=1, workers=1, progress=False
        ).loss

    before = list(warnings.filters)
    with ThreadPoolExecutor(4) as pool:
        assert len(set(pool.map(fit, range(8)))) == 1
    assert warnings.filters == before


@pytest.mark.parametrize("wrong", ["no", "False", np.array([True, False]), LINE])
def test_a_switch_is_true_or_false_and_its_refusal_is_one_line(wrong, tmp_path):
    p = timing.Params.load()
    calls = {
        "neutral": lambda: mobility.estimate(P, starts=0, neutral=wrong),
        "scaled": lambda: mobility.estimate(P, starts=0).jacobian(scaled=wrong),
        "consumption_only": lambda: timing.consumption_equivalent(
            p, p, consumption_only=wrong
        ),
        "weights": lambda: survey.build(tmp_path / "women.csv", weights=wrong),
        "progress": lambda: replicate("mobility", out=tmp_path, progress=wrong),
    }
    for name, call in calls.items():
        with pytest.raises(
            InputError, match=f"^{name} must be True or False, not [^\\n]*$"
        ):
            call()


@pytest.mark.parametrize(
    "name", ["husband_growth", "husband_manual_job", "pay_shock_seen"]
)
def test_a_term_that_the_simpler_careers_model_lacks_says_so(name):
    simpler = careers.Params.load("reestimated")
    with pytest.warns(ModelWarning, match=f"{name} has no effect"):
        changed = simpler.replace(**{name: 1})
    before, after = (
        careers.solve(p, capital_points=4).moments() for p in (simpler, changed)
    )
    np.testing.assert_allclose(after, before, rtol=1e-7, atol=1e-9)


def test_a_label_is_text_or_a_number_and_not_a_list():
    assert "<img" in plot(LINE, x=1, y=2.5)._repr_html_()
    for call in (
        lambda: plot(LINE, y=LINE),
        lambda: Assignment("solver", 1, course=LINE),
    ):
        with pytest.raises(InputError, match="must be"):
            call()

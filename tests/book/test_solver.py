"""The browser's solver against the package's, and the pages that use it, in a real browser."""

import json
import re
import warnings

import numpy as np
import pandas as pd
import pytest
from playwright.sync_api import expect

from fertmodel import InputError, ModelWarning
from fertmodel.models import timing
from fertmodel.models.timing.params import INSTRUMENTS, PAPER
from tools.browser.model import PROFILES

LIVE = [
    "book/index",
    *(
        f"book/timing/{n}"
        for n in ("cohorts", "counterfactuals", "model", "moments", "welfare")
    ),
]
TOLERANCE = {"rtol": 1e-9, "atol": 1e-9}
REACH = {"student_grant": 18, "pupil_grant": 14}  # an age that each must include
SOLVE = """async ([cases, task]) => {
    const solver = (window.solver ??= await fertmodelSolver(fertmodelData));
    const stages = ["budget", "outcomes", "moments", "profiles"];
    const tasks = {
        solve: (base, changed) => solver.solve(changed, stages),
        reach: (base, changed) => solver.checkReach(changed),
        appraise(...both) {
            const [before, after] = both.map((params) => solver.solve(params, ["budget"]));
            const tax = solver.balancingTax(before, after);
            return { tax, ...solver.consumptionEquivalent(before, after) };
        },
    };
    return cases.map(([name, changes]) => {
        const base = solver.load(name);
        try { return JSON.stringify(tasks[task](base, { ...base, ...changes })); }
        catch (error) { return JSON.stringify({ error: error.message }); }
    });
}"""


@pytest.fixture(scope="module")
def in_browser(browser, site):
    page = browser.new_page()
    page.add_script_tag(path=site / "_static/solver/solver.js")
    return lambda cases, task: list(
        map(json.loads, page.evaluate(SOLVE, [cases, task]))
    )


def some_policies(rng):
    changes = {"clinic_cost": rng.uniform(0, 0.2)}
    for name in map(str, rng.choice(INSTRUMENTS, rng.integers(1, 4), replace=False)):
        first = rng.choice(range(14, REACH.get(name, 26) + 1, 4))
        last = max(first, REACH.get(name, 14)) + 3 + 4 * rng.integers(4)
        changes |= {
            name: rng.uniform(0, 1.5),
            f"{name}_from_age": first,
            f"{name}_to_age": last,
        }
        changes |= {f"{name}_q{q}": rng.random() < 0.7 for q in (2, 3, 4)}
    return {name: float(value) for name, value in changes.items()}


def some_case(seed):
    """Any shipped set, under some policies, with its tastes and its inputs moved."""
    rng = np.random.default_rng(seed)
    params = timing.Params.load(name := str(rng.choice(list(timing.Params.sets))))
    moved = map(
        str,
        rng.choice([*PAPER, "tax_level", "risk_aversion", "interest", "tuition"], 10),
    )
    changes = {n: params[n] * rng.uniform(0.8, 1) for n in moved if params[n]}
    return name, changes | some_policies(rng) | {"earnings_tax": rng.uniform(-0.1, 0.2)}


def natively(function):
    """Its result, its warnings and its refusal."""
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always", ModelWarning)
        try:
            return function(), [str(each.message) for each in caught], None
        except InputError as error:
            return None, [], str(error)


def everything(name, changes):
    solution = timing.solve(timing.Params.load(name).replace(**changes))
    profiles = solution.profiles(by="quartile")
    return {
        "budget": solution.budget().T,
        "outcomes": solution.outcomes().T,
        "moments": {"moments": solution.moments()},
        "profiles": {name: profiles[name].T.to_numpy().ravel() for name in PROFILES},
    }


def test_three_hundred_seeded_solves_agree_in_every_number_and_warning(in_browser):
    cases = list(map(some_case, range(300)))
    for case, theirs in zip(cases, in_browser(cases, "solve"), strict=True):
        ours, said, _ = natively(lambda case=case: everything(*case))
        assert theirs["warnings"] == said
        for stage, results in ours.items():
            for name in results:
                found = np.array(theirs[stage][name], float)
                np.testing.assert_allclose(
                    found, results[name], **TOLERANCE, err_msg=f"{case} {name}"
                )


def test_balanced_budgets_and_welfare_agree(in_browser):
    sets = list(timing.Params.sets)[:5]
    cases = [(sets[n % 5], some_policies(np.random.default_rng(n))) for n in range(20)]
    for (name, changes), theirs in zip(
        cases, in_browser(cases, "appraise"), strict=True
    ):
        both = (base := timing.Params.load(name)), base.replace(**changes)
        ours = [
            timing.balance_budget(*both).earnings_tax,
            *timing.consumption_equivalent(*both),
        ]
        np.testing.assert_allclose(
            [theirs["tax"], *theirs["percent"]], ours, **TOLERANCE
        )


@pytest.mark.parametrize(
    "changes",
    [
        {"birth_bonus": -1},
        {"meet_hs": 1.5},
        {"birth_bonus_from_age": 15},
        {"birth_bonus": 1, "birth_bonus_from_age": 30, "birth_bonus_to_age": 21},
        {"conception_floor": 0.95, "conception_ceiling": 0.5},
        {"tuition": 60},
        {"discount": 0.995},
        {"school_taste": -50},
    ],
)
def test_what_the_package_refuses_or_warns_of_gets_its_words(in_browser, changes):
    (theirs,) = in_browser([("wantedness", changes)], "solve")
    _, said, refusal = natively(lambda: everything("wantedness", changes))
    assert said or refusal
    assert (theirs.get("warnings", []), theirs.get("error")) == (said, refusal)


def test_a_policy_with_no_takers_no_balance_or_other_ages_is_refused(in_browser):
    params, late = (
        timing.Params.load(),
        {"student_grant": 1, "student_grant_from_age": 30},
    )
    (theirs,) = in_browser([("wantedness", late)], "reach")
    assert (
        theirs["error"]
        == natively(lambda: timing.with_policy(params, student_grant=1, from_age=30))[2]
    )
    (theirs,) = in_browser([("wantedness", {"birth_bonus": 200})], "appraise")
    assert (
        theirs["error"]
        == natively(
            lambda: timing.balance_budget(params, params.replace(birth_bonus=200))
        )[2]
    )
    (theirs,) = in_browser([("wantedness", {"last_work_age": 58})], "solve")
    assert "needs last_work_age" in theirs["error"]


@pytest.fixture
def designer(browser, site):
    context = browser.new_context(offline=True, viewport={"width": 390, "height": 800})
    page, problems = context.new_page(), []
    page.on(
        "pageerror", lambda error: "THEBE" in str(error) or problems.append(str(error))
    )
    page.goto((site / "book/timing/designer.html").as_uri())
    yield page
    context.close()
    assert problems == []


def downloaded(page):
    expect(page.locator("#fm-designer")).to_have_attribute(
        "data-state", "solved", timeout=60_000
    )
    with page.expect_download() as download:
        page.get_by_role("button", name="Download data").click()
    return pd.read_csv(download.value.path(), index_col=[0, 1, 2]).sort_index()


def test_a_scenario_set_by_keyboard_is_what_its_python_and_its_link_give(designer):
    opening = downloaded(designer)
    designer.get_by_role("button", name="Pin to compare").press("Enter")
    designer.locator("input[type=range][name=birth_bonus]").press("PageUp")
    designer.locator("summary[data-reach=birth_bonus]").press("Enter")
    designer.locator("[name=birth_bonus_q4]").press("Space")
    designer.locator("[name=estimate]").select_option("taste_account")
    found = downloaded(designer)
    pd.testing.assert_series_equal(
        found["change"]["pinned"], opening["change"]["yours"]
    )

    code, names = designer.locator("#fm-designer pre").text_content(), {}
    assert "birth_bonus=2," in code and "birth_bonus_q4=0," in code
    exec(code, names)
    same = ("earnings", "outlay", "net_cost", "welfare")
    ours = {**names["change"].T, **{name: names[name] for name in same}}
    ours |= {f"birth_{age}": row for age, row in names["births"].iterrows()}
    ours["cost_per_birth"] = names["cost_per_birth"].where(names["cost_per_birth"] > 0)
    for name in found.loc["yours"].index.unique(0).drop("tax"):
        theirs = found["change"]["yours"][name][ours[name].index]
        np.testing.assert_allclose(
            theirs, ours[name], rtol=1e-7, atol=1e-9, err_msg=name
        )
    assert designer.evaluate("document.documentElement.scrollWidth") <= 390

    designer.reload()
    pd.testing.assert_frame_equal(downloaded(designer), found)


@pytest.mark.slow
def test_intervals_are_the_packages_over_the_same_draws(designer):
    designer.goto(designer.url + "#estimate=wantedness&pay=gift&student_grant=1")
    designer.evaluate(
        """new Promise((done) => new MutationObserver(() => {
            if (document.querySelector(".whisker")) done(Worker.prototype.postMessage = () => {});
        }).observe(document.body, { childList: true, subtree: true }))"""
    )
    expect(designer.get_by_text("95% intervals, from 39 of 200 draws")).to_be_visible()
    theirs = downloaded(designer).loc["yours", "attendance"][["low", "high"]]

    def change(p):
        return (
            timing.solve(p.replace(student_grant=1)).outcomes()
            - timing.solve(p).outcomes()
        ).loc["attendance"]

    at = timing.estimate(timing.Params.load(), starts=0)
    ours = at.interval(change, draws=timing.draws().head(39)).loc[
        theirs.index, list(theirs)
    ]
    np.testing.assert_allclose(theirs, ours, **TOLERANCE)


@pytest.mark.parametrize(
    "link, said",
    [
        ("estimate=wantedness&pay=gift&birth_bonus=-3", "must be from 0"),
        ("estimate=<img src=x>&pay=gift", "unknown parameter set '<img src=x>'"),
        ("estimate=wantedness&pay=gift&birth_bonus=", "link is damaged"),
    ],
)
def test_a_bad_link_gets_words_and_no_numbers(designer, link, said):
    downloaded(designer)
    designer.goto(f"{designer.url}#{link}")
    expect(designer.locator(".headline")).to_contain_text(said)
    expect(designer.locator("#fm-designer table, #fm-designer img")).to_have_count(0)


def test_without_webassembly_the_pages_say_so(browser, site):
    page = browser.new_page()
    page.add_init_script("delete globalThis.WebAssembly")
    for name in ("timing/designer", "index"):
        page.goto((site / f"book/{name}.html").as_uri())
        expect(page.get_by_text("lacks WebAssembly")).to_be_visible()


@pytest.mark.parametrize("path", LIVE)
def test_a_live_explorer_stores_no_figures_and_draws_what_python_drew(
    browser, site, path
):
    page = browser.new_page()
    page.goto((site / f"{path}.html").as_uri())
    explorer = page.locator("[data-live-explorer][data-ready]")

    def points():
        paths = explorer.locator(".fm-moves").evaluate_all(
            "all => all.map(p => p.getAttribute('d'))"
        )
        return np.array(re.findall(r"-?\d+", " ".join(paths)), int)

    explorer.wait_for()
    assert "paths" not in json.loads(explorer.get_attribute("data-live-explorer"))
    by_python = points()
    explorer.get_by_role("button", name="Reset").click()
    np.testing.assert_allclose(points(), by_python, atol=1)
    page.close()

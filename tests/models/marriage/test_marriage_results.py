"""Results against the paper's tables, and against a separate implementation of our readings."""

import pytest

from fertmodel import InputError
from fertmodel.models import marriage
from fertmodel.models.marriage.moments import RATES
from fertmodel.models.marriage.recipe import PROSPECTS

load = marriage.Params.load

# The separate implementation's moments, in the order of ours, and then its Table 6.
SEPARATE = {
    (
        "published",
        1,
    ): ".243 .240 .086 .032 .069 .096 .218 .024 .038 .83 .09 .84 .08 .04 .05",
    (
        "published_1995",
        1,
    ): ".176 .205 .200 .043 .081 .092 .204 .053 .062 .73 .19 .57 .22 .11 .05",
    (
        "published",
        0,
    ): ".225 .129 .000 .032 .110 .117 .228 .024 .064 .79 .14 .84 .10 .02 .06",
    (
        "published_1995",
        0,
    ): ".096 .069 .001 .060 .085 .096 .213 .065 .074 .44 .60 .33 .50 .05 .05",
    (
        "amended",
        1,
    ): ".229 .130 .091 .020 .221 .187 .098 .019 .056 .84 .06 .92 .05 .03 .07",
    (
        "amended_1995",
        1,
    ): ".112 .126 .065 .049 .232 .176 .135 .061 .058 .56 .33 .56 .26 .14 .07",
}
SEPARATE_MARKETS = {
    "published": {
        "queue": ".55 .39 .11 .00",
        "surplus": "1.81 1.56 1.21",
        "marriage": ".41 .31 .10",
        "marriage_value": "22.12 20.60 19.26",
        "single_value": "10.78 9.41 8.34 8.10",
        "birth": ".042 .050 .161",
    },
    "amended": {
        "queue": ".55 .20 .12 .00",
        "surplus": "1.86 1.34 1.24",
        "marriage": ".40 .16 .10",
        "marriage_value": "25.13 23.03 22.17",
        "single_value": "12.12 10.38 9.61 9.30",
        "birth": ".037 .071 .140",
    },
}


def assert_agrees(ours, numbers):
    for (name, value), text in zip(ours.items(), numbers.split(), strict=False):
        tolerance = 0.002 if len(text.partition(".")[2]) == 3 else 0.01
        assert value == pytest.approx(float(text), abs=tolerance), name


@pytest.mark.parametrize(("name", "shock"), SEPARATE)
def test_moments_agree_with_the_separate_implementation(name, shock):
    moments = marriage.solve(load(name).replace(shock_in_value=shock)).moments()
    assert_agrees(moments, SEPARATE[name, shock])


@pytest.mark.parametrize(
    ("name", "births"),
    [("published", ".09 .08 .12 .17 .24 .25"), ("amended", ".30 .30 .23 .30 .30 .10")],
)
def test_decisions_agree_with_the_separate_implementation(name, births):
    solution = marriage.solve(load(name))
    for column, numbers in SEPARATE_MARKETS[name].items():
        assert_agrees(solution.markets()[column], numbers)
    assert_agrees(solution.couples()["birth"].xs(0, level="quality"), births)
    assert solution.idle_men == pytest.approx(0.137, abs=0.002)


def test_printed_parameters_give_table_6b_for_no_child_and_two():
    ours = marriage.solve(load("published")).markets().loc[[0, 2]]
    assert list(ours["queue"]) == pytest.approx([0.53, 0.10], abs=0.03)
    assert list(ours["surplus"]) == pytest.approx([1.79, 1.21], abs=0.05)
    assert list(ours["marriage_value"]) == pytest.approx([22.04, 19.35], abs=0.15)
    assert list(ours["single_value"]) == pytest.approx([10.70, 8.44], abs=0.15)


def misses(params):
    ratios = marriage.solve(params).moments() / marriage.paper_moments()["data"]
    return (ratios[list(RATES)] - 1).abs()


def test_only_the_amended_model_fits_1973():
    assert misses(load("amended")).mean() < 0.02
    assert misses(load("amended")).max() < 0.05
    assert misses(load("reestimated")).mean() > 0.1


@pytest.mark.parametrize("name", ["published", "amended"])
def test_weaker_prospects_raise_births_outside_marriage(name):
    change = marriage.compare(load(name), load(f"{name}_1995"))
    assert change.loc["single_births_0", "percent_change"] >= 100
    before, after, _ = change.loc["unmarried_birth_share"]
    assert before < 0.1 and 0.2 <= after <= 0.32


@pytest.mark.slow
def test_estimation_rebuilds_the_amended_sets():
    start = load("published").replace(father_marginal=1, stepchild_once=1)
    options = {"workers": 1, "progress": False}
    first = marriage.estimate(start, neutral=True, **options).params
    assert dict(first) == pytest.approx(dict(load("amended")), abs=1e-3)
    second = marriage.estimate(first, free=PROSPECTS, targets="1995", **options).params
    assert dict(second) == pytest.approx(dict(load("amended_1995")), abs=1e-3)


def test_errors_of_the_1995_fit_match_refits_to_moved_targets():
    options = {"free": PROSPECTS, "workers": 1, "progress": False}
    found = marriage.estimate(load("amended_1995"), targets="1995", starts=0, **options)
    errors, variance = found.misses()["se"], 0
    assert errors["marriage_0"] == pytest.approx((0.112 * 0.888 / 396.5) ** 0.5)
    for name, error in errors.items():
        moved = found.fit["data"].copy()
        moved[name] += error / 100
        refit = marriage.estimate(found.params, targets=moved, starts=1, **options)
        step = refit.optima.iloc[0] - found.standard_errors()["estimate"]
        assert list(step) == pytest.approx(
            list(found.sensitivity()[name] * error / 100), rel=0.03
        )
        variance += (100 * step) ** 2
    assert list(found.standard_errors()["se"]) == pytest.approx(
        list(variance**0.5), rel=0.03
    )
    with pytest.raises(InputError, match="sampling errors are unknown"):
        refit.standard_errors()


def test_the_utility_equivalent_of_the_market_makes_up_for_its_loss():
    p = load("amended")
    closed = p.replace(completion_rate=0)
    worth = marriage.utility_equivalent(closed, p)
    assert worth[0] > worth[1] > worth[2] > worth[3] == pytest.approx(0, abs=1e-9)
    for k, flow in worth.items():
        repaid = marriage.solve(
            closed.replace(base_utility=p.base_utility + flow)
        ).markets()
        assert repaid["single_value"][k] == pytest.approx(
            marriage.solve(p).markets()["single_value"][k]
        )
    with pytest.raises(InputError, match="same discount"):
        marriage.utility_equivalent(p, p.replace(discount=0.9))

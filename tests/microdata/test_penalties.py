"""Child penalties against planted effects and statsmodels."""

import numpy as np
import pandas as pd
import pytest
import statsmodels.formula.api as smf

from fertmodel import InputError, ModelWarning, models
from fertmodel.microdata import child_penalties
from fertmodel.models import transfers


def planted(seed=0, women=400, step=1):
    """A synthetic panel in which motherhood takes 30% off earnings that grow with age and year."""
    rng, ages = np.random.default_rng(seed), np.arange(20, 44, step)
    first, born = rng.integers(24, 34, women), rng.integers(1960, 1970, women)
    rows = pd.DataFrame(
        {"id": np.repeat(np.arange(women), ages.size), "age": np.tile(ages, women)}
    )
    rows["year"] = born[rows["id"]] + rows["age"]
    rows["children"] = (rows["age"] >= first[rows["id"]]).astype(int)
    rows["weight"] = rng.uniform(0.5, 2, women)[rows["id"]]
    own = rng.normal(0, 10, women)[rows["id"]] + rng.normal(0, 5, len(rows))
    return rows.assign(
        earnings=100 - 30 * rows["children"] + own, first=first[rows["id"]]
    )


def test_estimates_and_errors_are_those_of_a_clustered_regression():
    rows = planted()
    found = child_penalties(rows, percent=False)["earnings"].drop(-1)
    rows = rows.assign(time=rows["age"] - rows["first"]).query("-5 <= time <= 10")
    model = smf.wls(
        "earnings ~ C(time, Treatment(-1)) + C(age) + C(year)",
        rows,
        weights=rows["weight"],
    )
    fit = model.fit(
        cov_type="cluster", cov_kwds={"groups": rows["id"], "use_correction": False}
    )
    np.testing.assert_allclose(
        found["estimate"], fit.params.filter(like="time"), atol=1e-7
    )
    np.testing.assert_allclose(
        found["se"], fit.bse.filter(like="time") * (400 / 399) ** 0.5, 1e-6
    )


@pytest.mark.slow
def test_the_bands_in_percent_cover_the_planted_penalty():
    bands = pd.concat(
        child_penalties(planted(s, 150))["earnings"].loc[[0, 8]] for s in range(100)
    )
    assert 0.9 <= ((bands["low"] < -30) & (bands["high"] > -30)).mean() <= 0.99


def test_every_way_to_date_a_birth_and_a_file_give_the_same(tmp_path):
    rows = planted()
    usual = child_penalties(rows)
    rest = rows.drop(columns="children").sample(frac=1, random_state=0)
    for column in (
        {"first_birth_age": rest["first"]},
        {"birth": rest["age"] == rest["first"]},
        {"mother": np.where(rest["age"] >= rest["first"], "Yes", "No")},
    ):
        np.testing.assert_allclose(
            child_penalties(rest.assign(**column)), usual, atol=1e-8
        )
    hers = rows.rename(columns={"earnings": "Lohn", "id": "pid"})
    hers.to_csv(tmp_path / "a.csv", sep=";", decimal=",", index=False)
    read = child_penalties(tmp_path / "a.csv", "Lohn", columns={"id": "pid"})
    np.testing.assert_allclose(read, usual, atol=1e-8)


def test_a_survey_every_other_year_is_read_in_steps_of_two():
    found = child_penalties(planted(women=2000, step=2))["earnings"]["estimate"]
    assert list(found.index) == [-4, -2, 0, 2, 4, 6, 8, 10]
    np.testing.assert_allclose(found, np.where(found.index < 0, 0, -30), atol=3)


def test_women_who_enter_as_mothers_are_left_out():
    rows = planted()
    late = rows.assign(id=rows["id"] + 1000, earnings=0.0).query("children > 0")
    np.testing.assert_allclose(
        child_penalties(pd.concat([rows, late])), child_penalties(rows)
    )


@pytest.mark.parametrize(
    ("name", "settings", "outcome", "sign"),
    [
        ("timing", {}, "earnings", -1),
        ("transfers", {"shock_points": 2}, "earnings", -1),
        ("careers", {"capital_points": 4}, "earnings", -1),
        ("marriage", {}, "married", 1),
    ],
)
def test_any_life_cycle_models_panel_will_do(name, settings, outcome, sign):
    panel = models.solve(models.load(name), **settings).simulate(3000)
    found = child_penalties(panel, outcome)[outcome]
    assert (sign * found.loc[0, ["low", "high"]] > 0).all()
    if name == "transfers":
        np.testing.assert_allclose(
            found["estimate"], transfers.child_penalties(panel)["earnings"]
        )


@pytest.mark.parametrize(
    ("change", "words"),
    [
        (lambda rows: rows.drop(columns="earnings"), "no column 'earnings'"),
        (lambda rows: rows.drop(columns="children"), "needs one of the columns"),
        (lambda rows: rows.assign(children=1), "no mother is seen"),
        (lambda rows: rows.assign(earnings="much"), "earnings must be a number"),
        (lambda rows: pd.concat([rows, rows.head(1)]), "this age twice"),
        (lambda rows: rows.query("age == 30"), "needs a panel"),
        (
            lambda rows: rows.assign(
                earnings=rows["earnings"].mask(rows["id"] == 3, -9)
            ),
            "a code",
        ),
    ],
)
def test_bad_input_is_named(change, words):
    with pytest.raises(InputError, match=words):
        child_penalties(change(planted()))


def test_one_age_at_birth_cannot_tell_time_from_age():
    with pytest.warns(ModelWarning, match="no value"):
        found = child_penalties(planted().query("first == 28"))
    assert found.isna().all(axis=None)

"""Appendices A and B on made-up people, against sums done by hand."""

import numpy as np
import pandas as pd
import pytest

from fertmodel import InputError, survey
from fertmodel.models import timing
from fertmodel.survey import own_ages
from fertmodel.survey.building import bootstrap, read
from fertmodel.survey.tables import TABLES
from fertmodel.survey.variables import catalogue, references

NAN = np.nan
# BLS annual averages.
CPI_2016_OVER = {1993: 240.007 / 144.458, 1995: 240.007 / 152.383}


@pytest.fixture(scope="module")
def built(nlsy79, tmp_path_factory):
    path = tmp_path_factory.mktemp("rules") / "all.csv"
    nlsy79(360).to_csv(path, index=False)
    return survey.build(path, weights=True)


def test_women(download, save):
    answers = {
        "id": [1, 2, 3, 4, 5, 6, 7],
        "sex": [1, 2, 2, 2, 2, 2, 2],
        "age_1979": [20, 20, 18, 18, 14, 22, 20],
        "score": [500, -4, 10_500, 20_000, 70_000, 99_999, 50_000],
        ("grade", 1983): [12, 12, 11, 13, 12, 16, -5],
        ("grade", 1987): [12, 12, 95, 12, 16, 16, 95],
        "first_birth_year": [-4, -4, 1978, -4, 1995, -3, -4],
        "married_first": [0, 0, 1, -998, 1, -997, 0],
        "months_married": [0, 0, 5, -998, 6, -997, 0],
    }
    sample = read([save(download("NLSY79", answers))])
    assert [step[1:] for step in sample.report.steps] == [
        (0, 7),
        (1, 6),
        (1, 5),
        (1, 4),
    ]
    expected = {
        "birth_year": [1961, 1961, 1965, 1957],
        "score": [10.5, 20, 70, 99.999],
        "quartile": [1, 1, 3, 4],  # cut among the five with a score, at 20, 50 and 70
        "education": ["dropout", "hs", "college", "college"],
        "attended": [0, 1, 1, NAN],
        "mother": [1, 0, 1, 1],
        "first_birth_age": [17, NAN, 30, NAN],
        "married_at_conception": [0, NAN, 1, 0],
    }
    expected = pd.DataFrame(expected, pd.Index([3, 4, 5, 6], name="id"))
    pd.testing.assert_frame_equal(
        sample.women[list(expected)], expected, check_dtype=False
    )
    assert sample.report.missing["survey weights"] == ["R0216100"]
    assert "R1145001" not in sample.report.missing["education and college attendance"]


def test_earnings_are_deflated_dated_checked_and_interpolated(download, save):
    answers = {"id": [1, 2, 3, 4], "sex": 2, "age_1979": 20, "weeks": 52, "hours": 2000}
    answers |= {("earnings", year): 20_000 for year in (1992, 1993, 1995, 1999)}
    answers["earnings", 1993] = [10_000, 0, 20_000, 20_000]
    answers["hours", 1993] = [2000, 2000, 0, 20 * 52]
    years = read([save(download("NLSY79", answers))]).years.set_index(["id", "year"])
    pay, early, late = (
        years["earnings"],
        10_000 * CPI_2016_OVER[1993],
        20_000 * CPI_2016_OVER[1995],
    )
    assert pay[1].loc[1993:1995].tolist() == pytest.approx(
        [early, (early + late) / 2, late], 1e-4
    )
    assert years["observed"][1].loc[1993:1995].tolist() == [1, 0, 1]
    assert pay[1].loc[1996:1998].isna().all()  # the files lack the round for 1997
    # A spurious zero.
    assert pay[2, 1993] == pytest.approx((2 * pay[2, 1992] + late) / 3, 1e-4)
    assert pay[3, 1993] == 0
    assert years["employed"].xs(1993, level="year").tolist() == [1, 1, 0, 0]
    assert years["experience"].isna().all()
    assert years["age"][1, 1993] == 34


def test_a_wild_top_code_is_unknown_and_reported(download, save):
    answers = {
        "id": [1, 2, 3],
        "sex": 2,
        "age_1979": 20,
        "weeks": 52,
        "marital_status": 2,
    }
    answers |= {("earnings", year): 40_000 for year in (1990, 1992)}
    answers["husband_earnings", 2015] = [700_000, 400_000, -4]
    table = download("NLSY79", answers).assign(R3897100=[4_115_087, 300_000, 40_000])
    sample = read([save(table)])
    years = sample.years.set_index(["year", "id"])
    pay = years["earnings"]
    assert pay[1991, 1] == pytest.approx((pay[1990, 1] + pay[1992, 1]) / 2)
    assert pay[1991, 2] == pytest.approx(300_000 * 240.007 / 136.192, 1e-4)
    assert years.loc[1991, "observed"].tolist() == [0, 1, 1]
    assert years.loc[2015, "husband_earnings"].isna().tolist() == [True, False, False]
    hers, his = (note for note in sample.report.notes if "over $600,000" in note)
    assert "R3897100" in hers
    assert "the revised variable is R3897101" in hers
    assert "revised" not in his
    assert sample.report.missing["revised top codes"] == ["R3897101"]

    revised = read([save(table.assign(R3897101=80_000))])
    assert revised.years.query("year == 1991")["observed"].all()
    assert "revised top codes" not in revised.report.missing


def test_nlsy97(download, save):
    answers = {
        "id": [1, 2, 3],
        "sex": 2,
        "birth_year": [1980, 1982, 1984],
        "score": 50_000,
        "grade_ever": [11, 12, 16],
        ("first_birth_year", 2001): [1999, -4, -4],
        ("first_birth_year", 2005): [-5, 2004, -4],
        ("marital_status", 1997): 2,
        ("marital_status", 1998): [7, 1, 2],
        ("marital_status", 2010): 3,
        "weeks": 40,
        "any_earnings": [1, 1, 0],
        "earnings": [30_000, -2, -4],
    }
    found = survey.build(save(download("NLSY97", answers)), draws=2)
    assert found.cohort == "NLSY97"
    np.testing.assert_array_equal(found.women["first_birth_age"], [19, 22, NAN])
    np.testing.assert_array_equal(found.women["first_marriage_age"], [18, NAN, NAN])
    in_2016 = found.woman_years.query("year == 2016")
    np.testing.assert_array_equal(in_2016["earnings"], [30_000, NAN, 0])
    np.testing.assert_array_equal(in_2016["employed"], [1, NAN, 0])
    # Births are known to 2005, when the youngest was 21.
    assert found.aggregates.mean("mother").loc[[21, 22]].tolist() == [1 / 3, 1]


def test_conventions(save):
    women = "id,birth_year,educ,first_marriage_age,last_interview\n"
    women += "1,1960,hs,20,1994\n2,1960,hs,30,1994\n3,1960,hs,,1994\n4,1960,hs,,1981\n"
    years = "id,year,employed\n1,1990,1\n2,1990,1\n3,1990,0\n4,1980,1\n"
    facts = survey.build(save(women, "w.csv"), save(years, "y.csv"), draws=2).aggregates
    names = ["married_hs_22", "work_hs_30"]
    assert facts.moments()[names].tolist() == [1 / 2, 2 / 4]
    corrected = facts.moments(employment="corrected", marriage="corrected")
    assert corrected[names].tolist() == [1 / 3, 2 / 3]


def test_the_papers_panel(download, save):
    """Five women aged 30 in 1990, who are employed whenever they answer."""
    last_rounds = np.array([2018, 2018, 1990, 1990, 2018])
    answers = {
        "id": [1, 2, 3, 4, 5],
        "sex": 2,
        "age_1979": 19,
        "grade_ever": 12,
        "score": 1,
    }
    answers |= {
        "subsample": [5, 5, 5, 12, 18],
        "first_birth_year": [1985, -4, -4, 1985, -4],
    }
    for year in range(1978, 1994):
        missed = (year >= last_rounds) | (np.arange(5) == 1) & (
            year in (1985, 1990, 1991)
        )
        answers |= {("weeks", year): np.where(missed, -5, 52)}
        answers |= {("earnings", year): np.where(missed, -5, 30_000)}
    table = download("NLSY79", answers)
    facts = survey.build(save(table), draws=2).aggregates
    # The second woman's lone gap is filled in, and her double one is not. The third left, the
    # fourth was dropped with her subsample, and the fifth is a soldier who was kept.
    assert facts.mean("employed_in_panel")[[25, 29, 30, 32]].tolist() == [
        1,
        1,
        2 / 4,
        3 / 4,
    ]
    assert facts.mean("experience_reported")[29] == 12
    assert facts.mean("mother_in_panel")[29] == 2 / 5
    assert facts.moments()["work_hs_30"] == (2 + 2 + 3 + 3) / 16
    assert facts.moments(employment="corrected")["work_hs_30"] == 1

    lacking = survey.build(save(table.drop(columns="R0173600")), draws=2)
    assert lacking.aggregates.moments()["work_hs_30"] == 3 / 5
    assert ["R0173600"] in lacking.missing.values()


def test_the_last_rounds(download, save):
    answers = {"id": [1], "sex": 2, "age_1979": 20, ("marital_status", 2022): 2}
    answers |= {("weeks", year): 52 for year in (2015, 2017)}
    answers |= {("earnings", year): 30_000 for year in (2015, 2017, 2019, 2021)}
    sample = read([save(download("NLSY79", answers))])
    np.testing.assert_array_equal(
        sample.years["employed"], [1, 1, 1, NAN, NAN, NAN, NAN]
    )
    assert sample.years["earnings"].iloc[-1] == pytest.approx(
        30_000 * 240.007 / 270.970
    )
    assert sample.women["last_interview"].item() == 2022
    assert (
        "Earnings without weeks worked give no employment: 2019, 2021."
        in sample.report.notes
    )


def test_the_correlations_are_those_of_the_women(built):
    women = built.women.assign(birth=built.women["first_birth_age"].fillna(99)).query(
        "birth >= 18"
    )
    pairs = women["quartile"], women["birth"] <= 21
    (var_q, cov), (_, var_birth) = np.cov(pairs, aweights=women["weight"])
    found = built.aggregates.table("10").loc["18-21", "all"]
    assert found["ours"] == pytest.approx(cov / np.sqrt(var_q * var_birth))
    assert found["n"] == len(women)


def test_the_regression_recovers_the_true_equation(built):
    assert not built.missing
    fit = built.aggregates.regression()["coefficient"]
    assert fit[["age", "age_squared"]].tolist() == pytest.approx([900, -10], abs=0.1)
    assert fit.filter(like="slope").tolist() == pytest.approx([500] * 12, abs=0.1)
    assert fit.filter(like="level").tolist() == pytest.approx(
        [1000, 2000, 3000, 4000] * 3, abs=2
    )
    his = built.aggregates.regression("husbands")["coefficient"]
    assert his[["age_hs", "married_first_hs"]].tolist() == pytest.approx(
        [1500, 0], abs=1
    )


def test_errors_are_clustered_by_woman(built):
    """The sandwich formula, on the model's own profile of husbands' earnings."""
    rows = built.woman_years.merge(built.women, on="id")
    rows = rows.query("married == 1 and husband_earnings > 10_500")
    p = timing.Params.load()

    def shape(age):
        age = np.minimum(age, 38)
        curve = p.husband_shape_age * age + p.husband_shape_age_squared * age**2
        return np.maximum(p.husband_shape_level + curve, 10.5)

    size, clusters = len(rows), rows["id"].nunique()
    rows = rows.query("education == 'hs' and married_before_birth == 0")
    x, y = (
        shape(rows["age"]) / shape(np.arange(22, 59, 4)).mean(),
        rows["husband_earnings"],
    )
    wx = rows["weight"] * x
    level = wx @ y / (wx @ x)
    meat = ((wx * (y - level * x)).groupby(rows["id"]).sum() ** 2).sum()
    se = np.sqrt(meat * clusters / (clusters - 1) * (size - 1) / (size - 6)) / (wx @ x)
    found = built.aggregates.regression("husband_levels").loc["husband_lone_birth_hs"]
    assert found.tolist() == pytest.approx([level, se])


def test_weights_and_bootstrap_errors(built):
    women = built.women.query("quartile == 1")
    weight, mother = (
        women["weight"] / women["weight"].sum(),
        women["first_birth_age"] <= 26,
    )
    share = weight @ mother
    value, se = built.targets.loc["mother_q1_22", ["value", "se"]]
    assert value == pytest.approx(share)
    assert se == pytest.approx(np.sqrt(weight**2 @ (mother - share) ** 2), rel=0.12)
    assert built.covariance["mother_q1_22"]["mother_q1_26"] > 0.5 * se**2


def test_the_tagsets_list_one_number_for_each_variable_and_year():
    for cohort in ("NLSY79", "NLSY97"):
        listed = catalogue(cohort).loc[survey.tagset(cohort.lower()).split()]
        assert not listed.duplicated(["variable", "year"]).any()
        assert (
            listed.query("variable == 'earnings'")["year"].max()
            >= listed.query("variable == 'weeks'")["year"].max() - 2
        )
        assert set(references(cohort, "earnings")) < set(listed.index)
    with pytest.raises(InputError, match="unknown cohort"):
        survey.tagset("nlsy78")


@pytest.mark.parametrize("seed", range(8))
def test_any_part_of_a_download_gives_shares_or_nothing(seed, nlsy79, save, tmp_path):
    rng = np.random.default_rng(seed)
    table = nlsy79([2, 5, 30, 90][seed % 4], seed)
    variable = catalogue("NLSY79")["variable"][table.columns[2:]]
    lost = rng.choice(variable.unique(), seed * 2, replace=False)
    rest = table.iloc[:, 2:].loc[
        :, ~variable.isin(lost) & (rng.random(len(variable)) > seed % 2 / 9)
    ]
    rest = rest.mask(rng.random(rest.shape) < 0.1, rng.integers(-5, 0, rest.shape))
    found = survey.build(
        save(table.iloc[:, :2].join(rest)), draws=20, out=tmp_path / "out"
    )
    assert len(found.women) > 0
    assert (found.targets["se"] > 0).all()
    for name in set(TABLES) - {"1", "5", "6", "10", "12"}:
        assert (
            survey.load(tmp_path / "out")
            .table(name)["ours"]
            .dropna()
            .between(0, 1)
            .all()
        )


def test_the_life_table_does_not_take_a_woman_who_left_as_childless_for_life(
    nlsy79, save
):
    sample = read([save(nlsy79(1_200))])
    women, everyone = sample.women, pd.Series(1.0, sample.women.index)

    def by_41():
        return own_ages.mothers(bootstrap(sample, everyone, 2, 0), 38)[0]

    true = (women["first_birth_age"] <= 41).mean()
    women["last_interview"] = 2030.0
    assert by_41() == pytest.approx(true)

    women.loc[women.index[::2], "last_interview"] = 1984.0
    unseen = women["birth_year"] + women["first_birth_age"] > women["last_interview"]
    women.loc[unseen, ["mother", "first_birth_age"]] = 0.0, NAN
    assert women["mother"].mean() < true - 0.2
    assert by_41() == pytest.approx(true, abs=0.03)

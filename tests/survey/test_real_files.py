"""Real NLSY files, which the project does not redistribute."""

import io

import pandas as pd
import pytest

from fertmodel import survey
from fertmodel._files import DATA
from fertmodel.survey.building import read
from tools import aggregates

NLSY79 = (
    "y79_demographicsV2.dct.zip",
    "y79_schoolV2.dct.zip",
    "NLSY79_supplement1.csv.gz",
    "gen1-life-course.csv.gz",
    "nlsy79_income.csv.gz",
    "NLS_79",
)
NLSY97 = ("y97_school.dct.zip", "NLSY97.zip", "nlsy97-raw.zip")
# Not in the verified list. Several independent public scripts agree on each.
FROM_SCRIPTS = {
    "NLSY79": {"R9908000", "T8115400"},
    "NLSY97": {"R1236101", "U5753300", "U5753500"},
}
EDUCATION = {"HSD": "dropout", "HSG": "hs", "COL": "college"}


def tidy(outside, name, keys):
    return pd.read_csv(outside(f"data/nlsy/tidy/{name}"), index_col=keys)


def test_nlsy79_downloads_give_the_women_of_the_tidy_file(outside):
    sample = read([outside(f"data/nlsy/downloads/{name}") for name in NLSY79])
    women, expected = sample.women, tidy(outside, "nlsy79_women.csv", "id")
    assert len(women) == 5_939
    assert list(women.index) == list(expected.index)
    assert (women["education"] == expected["educ"].map(EDUCATION)).all()
    same = {
        "quartile": "q",
        "attended": "college_18_22",
        "last_interview": "last_interview",
    }
    assert all((women[ours] == expected[theirs]).all() for ours, theirs in same.items())
    assert sample.report.missing["births by calendar year"] == ["R9900002"]

    reported = tidy(outside, "nlsy79_woman_years.csv.gz", ["id", "year"])[
        "earn_reported"
    ].dropna()
    ours = sample.years.query("observed == 1 and earnings > 0").set_index(
        ["id", "year"]
    )
    ours, reported = ours["earnings"].align(reported, join="inner")
    assert len(ours) > 10_000
    assert ours.to_numpy() == pytest.approx(reported.to_numpy(), rel=1e-3)


def test_real_downloads_give_the_same_women_without_their_missing_codes(
    outside, tmp_path
):
    names = (
        "NLSY79_supplement1.csv.gz",
        "gen1-life-course.csv.gz",
        "Gen2BirthDateFromGen1.csv.gz",
    )
    paths = [outside(f"data/nlsy/downloads/{name}") for name in names]
    for path in paths:
        table = pd.read_csv(path, skipinitialspace=True)
        table.mask(table.isin(range(-5, 0))).to_csv(tmp_path / path.stem, na_rep="NA")
    clean, from_r = read(paths).women, read([tmp_path]).women
    undated = (clean["mother"] == 1) & clean["first_birth_age"].isna()
    assert undated.sum() < 10
    pd.testing.assert_frame_equal(from_r[~undated], clean[~undated])


def test_nlsy97_downloads_agree_with_the_tidy_files(outside):
    sample = read([outside(f"data/nlsy/downloads/{name}") for name in NLSY97])
    ours, expected = sample.women.align(
        tidy(outside, "nlsy97_women.csv", "id"), "inner", axis=0
    )
    # Of 3,462; releases disagree on whether two have a valid grade.
    assert len(ours) >= 3_460
    assert (ours["quartile"] == expected["q"]).all()
    assert (ours["education"] == expected["educ"].map(EDUCATION)).all()
    years = tidy(outside, "nlsy97_woman_years.csv.gz", ["id", "year"])["employed"]
    ours, years = sample.years.set_index(["id", "year"])["employed"].align(
        years, join="inner"
    )
    assert (ours.fillna(0) == years).mean() > 0.98


def test_the_tagsets_have_only_verified_numbers(outside):
    verified = pd.read_csv(outside("data/nlsy/reference_numbers.csv")).groupby(
        "cohort"
    )["ref"]
    for cohort, numbers in verified:
        assert set(survey.tagset(cohort).split()) - set(numbers) == FROM_SCRIPTS[cohort]


@pytest.mark.slow
def test_the_recorded_command_rebuilds_what_ships(outside):
    for name, text in aggregates.files(outside("data")):
        shipped = (DATA / name).read_text(encoding="utf-8")
        if text != shipped:  # another BLAS may change a last digit
            assert name.endswith(".csv"), name
            frames = (pd.read_csv(io.StringIO(each)) for each in (text, shipped))
            pd.testing.assert_frame_equal(
                *frames, rtol=1e-3 if "errors" in name else 1e-4, obj=name
            )

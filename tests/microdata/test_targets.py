"""Targets from synthetic and real records: against the truth, statsmodels and closed forms."""

import gzip

import numpy as np
import pandas as pd
import pytest
import statsmodels.api as sm

from fertmodel import InputError, ModelWarning, microdata, survey
from fertmodel.models import timing
from tools import nsfg
from tools.estimates.microdata import panel_with_leavers

pytestmark = pytest.mark.filterwarnings("ignore:fewer than 30:fertmodel.ModelWarning")
COLUMNS = ["id", "age", "quartile", "education", "attended", "birth", "married", "work"]


@pytest.fixture(scope="module")
def panel():
    return panel_with_leavers(timing.Params.load(), 1200, seed=3)[COLUMNS].reset_index(
        drop=True
    )


@pytest.fixture(scope="module")
def women():
    """Synthetic birth histories, from a country and a century that the NLSY does not cover."""
    rng, count = np.random.default_rng(0), 4000
    birth = np.where(rng.random(count) < 0.93, rng.integers(16, 36, count), np.inf)
    last = np.where(rng.random(count) < 0.3, rng.integers(18, 34, count), 50)
    columns = {
        "id": [f"w{n}" for n in range(count)],
        "birth_year": rng.integers(1890, 1930, count),
        "last_age": last,
        "first_birth_age": np.where(birth < last, birth, np.nan),
    }
    return pd.DataFrame(columns)


def same(first, second):
    pd.testing.assert_frame_equal(first.table, second.table, rtol=1e-6)


def test_with_leavers_every_moment_is_within_its_error_of_the_models():
    solution = timing.solve(params := timing.Params.load())
    found = microdata.targets(panel_with_leavers(params, 20_000, seed=0))
    truth = pd.concat([solution.moments(), solution.further_moments()])[
        found.table.index
    ]
    z = (found.table["value"] - truth) / found.table["se"]
    assert list(found.left_out.index) == ["attend_per_grant"]
    assert z.abs().max() < 4 and 0.75 < z.std() < 1.25


def test_the_life_table_is_kaplan_meiers_with_greenwoods_error(women):
    found = microdata.targets(women).table
    exits = women["first_birth_age"].fillna(women["last_age"] - 1)
    theirs = sm.SurvfuncRight(exits, women["first_birth_age"].notna()).summary()
    for age in (14, 22, 30):
        survival, error = theirs.loc[age + 3, ["Surv prob", "Surv prob SE"]]
        assert found["value"][f"mother_all_{age}"] == pytest.approx(1 - survival)
        assert found["se"][f"mother_all_{age}"] == pytest.approx(error, rel=0.002)
    assert found["value"]["mother_all_38"] == pytest.approx(0.93, abs=0.015)


def test_weights_and_clusters_give_the_errors_of_a_clustered_regression(women):
    rng = np.random.default_rng(1)
    data = women.assign(
        last_age=50, cluster=women.index // 40, weight=rng.uniform(1, 5, 4000)
    )
    data["attended"] = rng.random(4000) < rng.random(100)[data["cluster"]]
    fit = sm.WLS(1.0 * data["attended"], np.ones(4000), data["weight"])
    theirs = fit.fit(cov_type="cluster", cov_kwds={"groups": data["cluster"]})
    ours = microdata.targets(data).table.loc["attend_all"]
    assert [ours["value"], ours["se"]] == pytest.approx(
        [theirs.params.item(), theirs.bse.item()]
    )


def test_the_same_lives_give_the_same_births_in_every_shape(women):
    expected, born = microdata.targets(women), women["birth_year"]
    dates = women[["id", "birth_year"]].assign(last_interview=born + women["last_age"])
    first = (
        women[["id"]].assign(child_birth_year=born + women["first_birth_age"]).dropna()
    )
    second = first.assign(child_birth_year=first["child_birth_year"] + 2)
    same(
        microdata.targets(dates.merge(pd.concat([second, first]), how="left")), expected
    )
    same(microdata.targets(dates, pd.concat([second, first])), expected)

    years = women.merge(pd.DataFrame({"age": range(14, 50)}), how="cross").query(
        "age < last_age"
    )
    rows = years[["id", "age"]]
    same(
        microdata.targets(rows.assign(birth=years.eval("age == first_birth_age"))),
        expected,
    )
    same(
        microdata.targets(
            rows.assign(children=2 * years.eval("age >= first_birth_age"))
        ),
        expected,
    )


def test_women_who_enter_late_do_not_bias_the_life_table(women):
    years = women.merge(pd.DataFrame({"age": range(14, 50)}), how="cross").query(
        "age < last_age"
    )
    years = years[years["age"] >= np.where(years["birth_year"] % 2, 14, 27)]
    found = microdata.targets(
        years[["id", "age"]].assign(mother=years.eval("age>=first_birth_age"))
    )
    gaps = found.table["value"] - microdata.targets(women).table["value"]
    assert (gaps.abs() < 2.5 * found.table["se"]).all()


def as_stata(panel, path):
    labelled = panel.assign(work=np.where(panel["work"], 1, 2), id=1.0 * panel["id"])
    labelled.to_stata(
        path, write_index=False, value_labels={"work": {1: "Yes", 2: "No"}}
    )


def as_german_csv(panel, path):
    words = panel.assign(
        work=panel["work"].map({True: " Yes", False: "NO"}), Weight=1.5
    )
    text = words.rename(columns=str.upper).to_csv(sep=";", decimal=",", index=False)
    path.write_text(f"Mein Panel\n\n{text}\n;;\n", encoding="utf-16")


@pytest.mark.parametrize(
    "name, save",
    [
        (
            "a.csv",
            lambda panel, path: panel.sample(frac=1, random_state=0).to_csv(path),
        ),
        (
            "a.csv.gz",
            lambda panel, path: path.write_bytes(
                gzip.compress(panel.to_csv().encode())
            ),
        ),
        ("a.txt", as_german_csv),
        ("a.dta", as_stata),
        (
            "a.parquet",
            lambda panel, path: panel.set_index(["id", "age"]).to_parquet(path),
        ),
        ("a.xlsx", lambda panel, path: panel.to_excel(path, index=False)),
    ],
)
def test_every_format_gives_the_same_targets(panel, tmp_path, name, save):
    panel = panel[panel["age"] < 30]
    save(panel, tmp_path / name)
    same(microdata.targets(tmp_path / name), microdata.targets(panel))


def test_her_headings_and_missing_codes_are_read_once_she_declares_them(panel):
    refused = panel["id"] % 20 == 0
    hers = panel.assign(
        job=panel["work"].astype(int).mask(refused, -5), work="unrelated"
    )
    with pytest.raises(
        InputError, match=r"row 0: work must be yes or no.*'-5'.*missing"
    ):
        microdata.targets(hers, columns={"work": "job"})
    found = microdata.targets(hers, columns={"work": "job"}, missing={"work": [-5]})
    same(found, microdata.targets(panel.assign(work=panel["work"].mask(refused))))
    assert f"{refused.sum():,} in work" in found.notes[0]


@pytest.mark.parametrize(
    "change, message",
    [
        (
            lambda p: p.assign(quartile=p["quartile"] - 1),
            "quartile must be 1, 2, 3 or 4, not '0'",
        ),
        (lambda p: p.assign(married=p["married"] + 1), "married must be yes or no"),
        (lambda p: p.assign(attended="maybe"), "attended must be yes or no"),
        (lambda p: p.assign(education=2), "education must be dropout, hs or college"),
        (lambda p: p.assign(first_birth_age=99), "first_birth_age must be an age"),
        (lambda p: p.assign(weight=p["age"]), "weight differs"),
        (lambda p: p.assign(weight=p["id"].where(p["id"] > 0)), "has no weight"),
        (
            lambda p: p.assign(score=(p["id"] % 99).mask(p["id"] == 7, -4)),
            "score looks like a code",
        ),
        (lambda p: pd.concat([p, p[:1]]), "repeats this woman"),
        (lambda p: p.drop(columns="id"), "needs a column id"),
        (lambda p: p.rename(columns={"age": "wave"}), "needs a column age"),
        (lambda p: p[["id", "age"]], "gives no moment"),
    ],
)
def test_a_value_that_could_be_misread_is_refused_by_name(panel, change, message):
    with pytest.raises(InputError, match=message):
        microdata.targets(change(panel))


def test_a_file_that_is_cut_short_is_refused_by_its_line(panel, tmp_path):
    (tmp_path / "a.csv").write_text(
        panel[:9].to_csv(index=False)[:-12], encoding="utf-8"
    )
    with pytest.raises(InputError, match="line 10"):
        microdata.targets(tmp_path / "a.csv")


def test_thin_cells_are_named_and_unsupported_moments_listed(panel):
    with pytest.warns(
        ModelWarning, match=r"fewer than 30 women stand behind.*mother_dropout_q2"
    ):
        found = microdata.targets(panel.drop(columns="married"))
    assert "marriages" in found.left_out["married_hs_26"]
    assert set(found.table.index) | set(found.left_out.index) == {
        *timing.targets("wantedness").index
    }


def test_histories_with_no_end_draw_a_warning(women):
    with pytest.warns(ModelWarning, match="taken as complete"):
        microdata.targets(women.drop(columns="last_age"))


def test_a_balanced_panels_moments_check_their_columns():
    panel = timing.solve(timing.Params.load()).simulate(2000)
    right = timing.panel_moments(panel)
    worded = panel.assign(attended=panel["attended"].map({True: "yes", False: "no"}))
    pd.testing.assert_series_equal(timing.panel_moments(worded), right)
    with pytest.warns(ModelWarning, match="work has .* empty cells"):
        gaps = timing.panel_moments(
            panel.assign(work=panel["work"].mask(panel["id"] % 21 == 0))
        )
    assert (gaps - right).abs().max() < 0.05 and gaps.notna().all()
    for name, wrong in {"work": -5, "quartile": panel["quartile"] - 1}.items():
        with pytest.raises(InputError, match=f"{name} must be"):
            timing.panel_moments(panel.assign(**{name: wrong}))


@pytest.mark.parametrize("born, name", [(1960, ""), (1900, ""), (1960, "=Länderpanel")])
def test_the_survey_command_gives_her_data_her_name_and_a_life_table(
    women, tmp_path, born, name
):
    tidy = women.assign(id=women.index, birth_year=born, quartile=women.index % 4 + 1)
    tidy.assign(last_interview=born + tidy["last_age"]).to_csv(
        tmp_path / "mine.csv", index=False
    )
    built = survey.build(
        tmp_path / "mine.csv", out=tmp_path / "out", draws=20, name=name
    )
    assert "Left out of targets_survey.csv" in str(built)
    for file in ("targets.csv", "targets_survey.csv"):
        found = pd.read_csv(tmp_path / "out" / file, index_col="name").filter(
            like="_38", axis=0
        )
        assert found["value"].mean() == pytest.approx(0.93, abs=0.015)
        assert found["source"].str.lstrip("'").str.startswith(name or "mine").all()
    texts = [
        file.read_text(encoding="utf-8") for file in (tmp_path / "out/tables").iterdir()
    ]
    assert not any("NLSY" in text for text in [*texts, str(built)])


def test_the_stored_nsfg_targets_come_from_its_files(outside):
    from fertmodel.replication.certainty import stored

    found = microdata.targets(nsfg.in_our_layout(outside("data/nsfg"))).table
    kept = stored("timing", "nsfg_targets").set_index("name")
    pd.testing.assert_frame_equal(found, kept[list(found)], rtol=1e-6)

"""The shipped sets against the paper's tables, and what the ledger says of them."""

import numpy as np
import pandas as pd
import pytest

from fertmodel.models import careers
from fertmodel.replication import exhibit, ledger
from fertmodel.replication.careers.fit import distances
from fertmodel.replication.exhibits import printed

TOLERANCES = {"B1": 0.03, "B2": 0.04, "B3": 0.012, "B4": 0.04, "B6": 1.5, "B10": 0.03}


@pytest.fixture(scope="module")
def rows():
    return ledger("careers").set_index(["exhibit", "item"]).sort_index()


@pytest.mark.parametrize("name", ["reestimated", "targeted"])
@pytest.mark.parametrize("table", TOLERANCES)
def test_both_fits_are_close_to_the_data(name, table):
    assert distances()[name][f"Table {table}"] <= TOLERANCES[table]


def test_the_papers_own_distances_check_our_copy_of_its_tables():
    known = pd.Series({"B1": 0.029, "B2": 0.032, "B3": 0.006, "B4": 0.031, "B10": 0.026})
    ours = distances()["paper"].rename(lambda row: row.removeprefix("Table "))
    np.testing.assert_allclose(ours[known.index], known, rtol=0, atol=0.0006)
    assert ours["B6"] == pytest.approx(1.26, abs=0.006)


def test_the_targeted_set_reaches_the_headlines():
    params = careers.Params.load("targeted")
    cost, births = careers.career_cost(params), careers.birth_response(params)
    assert cost["total"] == pytest.approx(64, abs=3)
    assert births["short_run"] == pytest.approx(10, abs=1.5)
    assert births["long_run"] == pytest.approx(2, abs=0.7)
    assert 0.70 <= cost["labour_supply"] / cost["total"] <= 0.85
    assert births["short_run"] >= 2.5 * births["long_run"]


def test_a_targeted_headline_is_never_called_reproduced(rows):
    for place in (("Table 7", "total"), ("Figure 7", "short_run"), ("Figure 7", "long_run")):
        assert rows["status"][place[0], f"{place[1]}, targeted"] == "targeted"
        assert rows["status"][place[0], f"{place[1]}, reestimated"] != "targeted"


def test_the_ledger_covers_the_paper_and_explains_each_gap(rows):
    tables = [*range(1, 9), "A1", "A2", *(f"B{n}" for n in range(1, 13))]
    wanted = {f"Table {n}" for n in tables} | {f"Figure {n}" for n in range(1, 9)}
    assert wanted <= set(rows.index.get_level_values("exhibit"))
    assert rows.index.is_unique
    differing = rows[rows["status"] == "differs"]
    assert differing["ours"].notna().all()
    assert (differing["note"].str.count(r"\. ") >= 2).all()  # tolerance, what, and why


def test_five_numbers_give_table_b12():
    ours = exhibit("careers", "Table B12").frame.loc["ours"]
    np.testing.assert_allclose(ours, printed("careers", "Table B12"), rtol=0.035)


def test_the_printed_tables_are_held_in_every_set():
    for name in careers.Params._sets:
        params = careers.Params.load(name)
        assert (params.wage_slope_abstract, params.atrophy_abstract_8) == (0.0986, 0.032)
    assert careers.Params.load("published").inactive_utility == 48.8

import pytest

from fertmodel.replication import ledger


@pytest.fixture(scope="module")
def rows():
    return ledger("marriage").set_index(["exhibit", "item"]).sort_index()


def test_every_table_and_figure_has_a_row(rows):
    tables = ["1", "2", "3", "4", "6a", "6b", "A1", "A2", "A3"]
    tables += [f"5{part} {year}" for part in "ab" for year in (1973, 1995)]
    wanted = {f"Table {n}" for n in tables} | {f"Figure {n}" for n in range(1, 10)}
    assert set(rows.index.get_level_values("exhibit")) == wanted | {"Experiment"}
    assert rows.index.is_unique
    assert rows.query("status in ['reproduced', 'differs', 'targeted']")["ours"].notna().all()


@pytest.mark.parametrize(
    ("exhibit", "item", "status"),
    [
        ("Table 6b", "queue, 0 children, published", "reproduced"),
        ("Table 6b", "queue, 1 children, published", "differs"),
        ("Table 6b", "marriage_value, 0 children, published", "targeted"),
        ("Table 5a 1973", "married_births_0, published", "differs"),
        ("Table 5a 1973", "married_births_0, amended", "targeted"),
        ("Table 5a 1995", "married_births_0, amended", "reproduced"),
        ("Table 5b 1973", "birth_rate, amended", "differs"),
        ("Figure 7", "direction of marriage_0, amended", "differs"),
        ("Figure 8", "marriage_0 at 0.2, published", "reproduced"),
        ("Experiment", "rise in single_births_0, published", "reproduced"),
    ],
)
def test_known_agreements_and_gaps_are_reported_as_such(rows, exhibit, item, status):
    assert rows.loc[(exhibit, item), "status"] == status

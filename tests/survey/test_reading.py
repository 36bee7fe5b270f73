"""Every form of a download gives the same sample, and a bad one is refused by its cause."""

import bz2
import gzip
import io
import lzma
import zipfile

import numpy as np
import pandas as pd
import pytest

from fertmodel import InputError, survey
from fertmodel.survey import headers, sources
from fertmodel.survey.building import read
from fertmodel.survey.variables import catalogue

SEX, SCORE, MARRIED_FIRST = "R0214800", "R0618301", "R9909800"
FIRST_BIRTH_YEAR, CHILDREN = "R9900002", "R9908000"


@pytest.fixture(scope="module")
def table(nlsy79):
    return nlsy79(24)


@pytest.fixture(scope="module")
def clean(table, tmp_path_factory):
    path = tmp_path_factory.mktemp("clean") / "clean.csv"
    table.to_csv(path, index=False)
    return read([path])


def assert_same(found, clean):
    pd.testing.assert_frame_equal(found.women, clean.women)
    pd.testing.assert_frame_equal(found.years.reset_index(drop=True), clean.years)


def zipped(members):
    content = io.BytesIO()
    with zipfile.ZipFile(content, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, text in members.items():
            archive.writestr(name, text)
    return content.getvalue()


def workbook(*tables):
    content = io.BytesIO()
    with pd.ExcelWriter(content, engine="openpyxl") as book:
        for number, table in enumerate(tables):
            table.to_excel(book, sheet_name=f"sheet {number}", index=False)
    return content.getvalue()


def csv(table, **options):
    return table.to_csv(index=False, lineterminator="\n", **options)


def dat(table):
    return csv(table, sep=" ", header=False)


def dct(table):
    declared = "".join(f'  {name} "A LABEL {{79}}"\r\n' for name in table)
    return f"infile dictionary {{\r\n{declared}}}\r\n{dat(table)}"


def yearless(table):
    return csv(table.rename(columns=catalogue("NLSY79")["question"]))


def variable_list(table):
    return pd.DataFrame({"Variable": table.columns, "Meaning": "what it asks"})


def by_question(table):
    listed = catalogue("NLSY79")
    return table.rename(columns=listed["question"] + "_" + listed["round"])


FORMS = {
    "questions.csv": lambda t: csv(by_question(t)),
    "from_r.csv": lambda t: csv(
        by_question(t).rename(columns=lambda c: c.replace("-", "."))
    ),
    "dotted.csv": lambda t: csv(t.rename(columns=lambda c: f"{c[:6]}.{c[6:]}".lower())),
    "stata.dct": dct,
    "stata.dct.zip": lambda t: zipped({"a.dct": dct(t)}),
    "a.csv.gz": lambda t: gzip.compress(csv(t).encode()),
    "a.csv.bz2": lambda t: bz2.compress(csv(t).encode()),
    "a.dct.xz": lambda t: lzma.compress(dct(t).encode()),
    "dat.zip": lambda t: zipped(
        {"a.dat": dat(t), "a.NLSY79": "\r\n".join(t), "a.cdb": "codes"}
    ),
    "all.zip": lambda t: zipped(
        {"d/a.csv": csv(t), "d/a.dat": "1", "__MACOSX/d/._a.csv": "\0"}
    ),
    "excel.csv": lambda t: ("sep=;\r\n" + csv(t, sep=";")).encode("utf-8-sig"),
    "notepad.txt": lambda t: csv(t, sep="\t").replace("-", "\u2212").encode("utf-16"),
    "titled.csv": lambda t: ("Données,,\n\n" + csv(t) + ",,\n\n").encode("cp1252"),
    "shuffled.csv": lambda t: csv(t.iloc[::-1, ::-1].astype(float)),
    "thousands.csv": lambda t: csv(t.map("{:,}".format)),
    "book.xlsx": workbook,
    "second_sheet.xlsx": lambda t: workbook(variable_list(t), t),
    "exponents.csv": lambda t: csv(t.astype(float), float_format="%.7E"),
    "no_years.zip": lambda t: zipped(
        {"a.csv": yearless(t), "a.dat": dat(t), "a.NLSY79": "\n".join(t)}
    ),
}


@pytest.mark.parametrize("name", FORMS)
def test_each_form_gives_the_same_sample(name, table, clean, save):
    assert_same(read([save(FORMS[name](table), name)]), clean)


@pytest.mark.parametrize("missing", ["NA", "", " ", ".", ".d", "V", "#NULL!"])
@pytest.mark.parametrize("lowest", [-5, -999])
@pytest.mark.parametrize("without", [[], [CHILDREN], [CHILDREN, FIRST_BIRTH_YEAR]])
@pytest.mark.slow
def test_a_file_that_has_lost_its_missing_codes(missing, lowest, without, table, save):
    """As R, SPSS, Stata and SAS write it. Only "no husband" cannot be told from a refusal."""
    table = table.drop(columns=without)
    clean = read([save(table)])
    text = table.astype(object).mask((table >= lowest) & (table < 0), missing).to_csv()
    found = read([save(text)])
    assert 0 < clean.women["mother"].mean() < 1
    assert clean.women.query("ever_married == 0")["mother"].any()
    found.years = found.years.fillna(
        {"husband_earnings": clean.years["husband_earnings"] * 0}
    )
    assert_same(found, clean)
    if lowest == -999 or FIRST_BIRTH_YEAR not in without:
        assert any("missing codes were removed" in note for note in found.report.notes)


def test_an_empty_cell_among_codes_or_an_absent_woman_is_unknown(save):
    everyone = save(f"R0000100,{SEX}\n1,2\n2,2\n3,2\n4,2\n", "all.csv")
    for last, expected in (("-4", [1, np.nan, np.nan, 0]), ("NA", [1, np.nan, 0, 0])):
        births = save(f"R0000100,{FIRST_BIRTH_YEAR}\n1,1985\n3,NA\n4,{last}\n")
        np.testing.assert_array_equal(
            read([everyone, births]).women["mother"], expected
        )


def test_a_wholly_empty_column_makes_nobody_childless(save):
    found = read([save(f"R0000100,{SEX},{FIRST_BIRTH_YEAR}\n1,2,\n2,2,\n")])
    assert found.women["mother"].isna().all()


def test_nlsy97_without_its_missing_codes(download, save):
    answers = {
        "id": [1, 2, 3],
        "sex": 2,
        "birth_year": 1982,
        "first_birth_year": [2001, -4, -4],
    }
    table = download("NLSY97", answers)
    assert read([save(table.mask(table < 0))]).women["mother"].tolist() == [1, 0, 0]


def test_a_wild_amount_in_a_tidy_file_is_kept_and_reported(save):
    women = save("id,birth_year\n1,1960\n", "women.csv")
    found = read([women, save("id,year,earnings\n1,1990,30000\n1,1991,7000000\n")])
    assert found.years["earnings"].tolist() == [30_000, 7_000_000]
    assert any(
        "over $600,000, kept as given: 1." in note for note in found.report.notes
    )


OTHER_FILES = {
    "Variables.xlsx": lambda t: workbook(variable_list(t)),
    "variables.csv": lambda t: csv(variable_list(t)[::-1][-5:]),
    "renamed.csv": lambda t: csv(
        variable_list(t)[["Meaning", "Variable"]], header=False
    ),
    "empty.csv": lambda t: "",
    "binary.dat": lambda t: b"\x01\x00\x02\x03",
    "scripts.zip": lambda t: zipped({"a.do": "use a"}),
    "no_years.csv": yearless,
    "unused.csv": lambda t: csv(t[["R0000100"]].assign(R0000700=1)),
}


@pytest.mark.parametrize("name", OTHER_FILES)
def test_a_file_that_gives_nothing_is_reported_and_blocks_no_folder(
    name, table, clean, save
):
    folder = save(table, "folder/data.csv").parent
    save(OTHER_FILES[name](table), f"folder/{name}")
    found = read([folder])
    assert_same(found, clean)
    assert any(
        name in n for n in found.report.notes if "Passed over" in n or "nothing" in n
    )


def test_columns_that_are_not_read_are_named(table, save):
    notes = read([save(table.assign(T9999999=1, **{"Q13-5": 1}))]).report.notes
    assert "Q13-5. These are question names with no survey year" in notes[0]
    assert notes[1].endswith("we do not use them: T9999999.")


def test_a_number_of_both_cohorts_does_not_mix_them(save):
    assert read([save("R0000100,R0536300,T8135900\n1,2,150000\n")]).cohort == "NLSY97"


def test_a_dat_file_finds_its_tagset_and_a_folder_its_files(table, clean, save):
    data = save(dat(table), "folder/a.dat")
    with pytest.raises(InputError, match="tagset"):
        read([data])
    tagset = save("\n".join(table), "folder/a.NLSY79")
    save("my,notes\n1,2\n", "folder/other.csv")
    for paths in ([data], [tagset, data], [data.parent]):
        assert_same(read(paths), clean)


def test_downloads_merge_on_the_case_id(table, clean, save):
    first, second = (
        table.iloc[:, :60],
        by_question(table.iloc[::-1, [0, *range(50, table.shape[1])]]),
    )
    assert_same(read([save(first, "a.csv"), save(second, "b.csv")]), clean)


def test_a_few_revisions_between_releases_are_reported(nlsy79, save):
    old = nlsy79(120)
    new = old[["R0000100", MARRIED_FIRST]].copy()
    revised = old.index[(old[MARRIED_FIRST] == 1) & (old[SEX] == 2)][0]
    new.loc[revised, MARRIED_FIRST] = 0
    found = read([save(old, "old.csv"), save(new, "new.csv")])
    assert np.isnan(found.women["married_before_birth"][revised + 1])
    assert any(MARRIED_FIRST in note for note in found.report.notes)


def changed(table, column, value):
    return table.astype(object).assign(**{column: [value, *table[column][1:]]})


NLSY97 = "R0000100,R0536300,R0536402\n1,2,1981\n"
WOMEN = "id,birth_year,q,educ\n1,1960,1,HSG\n2,1961,4,COL\n"
BAD = {
    "mixed cohorts: ": lambda t: [t, NLSY97],
    "mixes NLSY79 and NLSY97": lambda t: ["R0000100,R0214800,R0536300\n1,2,2\n"],
    "duplicate id: 3 is on lines 4 and 26": lambda t: [pd.concat([t, t[2:3]])],
    f"conflicting columns: {SCORE} for id 1": lambda t: [t, changed(t, SCORE, 1)],
    "conflicting columns: two of them": lambda t: [t.assign(SAMPLE_SEX_1979=1)],
    "truncated or damaged: line 25": lambda t: [csv(t)[:-100]],
    "truncated: it stops at id 10": lambda t: [t, t[:10]],
    "truncated: its dictionary": lambda t: [dct(t)[:500]],
    "truncated or damaged; download": lambda t: [zipped({"a.csv": csv(t)})[:-200]],
    "truncated or damaged; download it": lambda t: [
        gzip.compress(csv(t).encode())[:-50]
    ],
    "no women among the 24": lambda t: [t.assign(**{SEX: 1})],
    "no rows, so no women": lambda t: [t[:0]],
    f"add {SEX}": lambda t: [t.drop(columns=SEX)],
    f"line 2: {SCORE} must be a finite number": lambda t: [changed(t, SCORE, "high")],
    "whole numbers": lambda t: [changed(t, SCORE, 45.07)],
    "line 2: R0000100 must be": lambda t: [changed(t, "R0000100", "")],
    "no case id": lambda t: [t.drop(columns="R0000100")],
    "no case id above rows of data": lambda t: [variable_list(t)],
    "question names with no survey year": lambda t: [t, yearless(t)],
    "was found: .*no survey year": lambda t: [zipped({"a.csv": yearless(t)})],
    "save the codes, not their labels": lambda t: [changed(t, SEX, "FEMALE")],
    "not 'Total'$": lambda t: [changed(t, "R0000100", "Total")],
    "none of the variables": lambda t: ["R0000100,R0000700\n1,1\n"],
    "is empty": lambda t: [""],
    "no .csv": lambda t: [zipped({"notes.txt": "x"})],
    "zip inside a zip": lambda t: [zipped({"a.zip": zipped({"a.csv": csv(t)})})],
    "only one kind": lambda t: [t, WOMEN],
    "mixed cohorts": lambda t: [WOMEN, "id,year,age,marstat\n1,2000,19,1\n"],
    "duplicate id: 1 in 1990": lambda t: [WOMEN, "id,year,weeks\n1,1990,5\n1,1990,6\n"],
    "differ in quartile": lambda t: [WOMEN, "id,quartile\n1,2\n"],
    "id 3 has woman-years": lambda t: [WOMEN, "id,year,weeks\n3,1990,5\n"],
    "also give the file of women": lambda t: ["id,year,age\n1,1990,30\n"],
    "line 3: quartile must be": lambda t: [WOMEN.replace(",4,", ",5,")],
    "line 2: unknown education '=1": lambda t: [WOMEN.replace("HSG", "=1+1")],
}


@pytest.mark.parametrize("cause", BAD)
def test_a_bad_file_is_refused_and_leaves_nothing(cause, table, save, tmp_path):
    paths = [save(content, f"{n}.csv") for n, content in enumerate(BAD[cause](table))]
    with pytest.raises(InputError, match=cause) as refusal:
        survey.build(paths, out=tmp_path / "out")
    assert "\n" not in str(refusal.value)
    assert not (tmp_path / "out").exists()


@pytest.mark.parametrize(
    "pack", [gzip.compress, lambda content: zipped({"a.csv": content})]
)
def test_a_file_that_unpacks_past_the_limit_is_refused(pack, save, monkeypatch):
    monkeypatch.setattr(sources, "MAX_BYTES", 2 * 10**6)
    with pytest.raises(InputError, match="limit of 2 MB"):
        read([save(pack(b"0" * 10**7))])


def test_too_many_lines_are_refused(save):
    with pytest.raises(InputError, match="limit of 1,000,000 lines"):
        read([save(WOMEN + "\n" * headers.MAX_ROWS)])


def test_decimal_commas_in_a_tidy_file(save):
    text = "ID; Birth Year; AFQT\n1;1960;6,841\n2;1961;49,44\n3;1961;NA\n"
    assert read([save(text)]).women["score"].tolist() == [6.841, 49.44]

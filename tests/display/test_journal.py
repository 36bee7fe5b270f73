"""Tables with labels in words, errors in brackets, and LaTeX that fits a page."""

import re
import shutil
import subprocess

import numpy as np
import pandas as pd
import pytest

from fertmodel import InputError, models
from fertmodel.display import table, use_labels
from fertmodel.display.spelling import escaped
from fertmodel.models import timing


@pytest.fixture
def labels():
    use_labels(timing)
    yield
    use_labels(None)


def cells(shown):
    rows = re.findall("<tr>(.*?)</tr>", shown._repr_html_())
    return [re.findall("<t[hd].*?>(.*?)</t[hd]>", row) for row in rows]


OUTCOMES = pd.DataFrame(
    {"q1": [23.4567, 0.12345]}, ["age_at_first_birth", "births_by_18"]
)


def test_names_become_words_with_sensible_digits_and_files_keep_them(labels):
    shown = table(OUTCOMES)
    expected = [
        ["", "Quartile 1"],
        ["Age at first birth", "23.5"],
        ["Birth by 18", "0.123"],
    ]
    assert cells(shown) == expected
    assert "Birth by 18" in shown.latex()
    assert shown.csv() == "index,q1\nage_at_first_birth,23.4567\nbirths_by_18,0.12345\n"


def test_a_users_labels_stay_as_they_are_unless_she_asks():
    assert cells(table(OUTCOMES))[:2] == [["", "q1"], ["age_at_first_birth", "23.457"]]
    with pytest.raises(InputError, match="needs a model"):
        use_labels("timing")


def test_a_name_that_is_both_a_moment_and_a_parameter_follows_its_neighbours(labels):
    def first(*names):
        return cells(table(pd.Series(1.0, names)))[1][0]

    assert first("work_hs_30", "work_hs_26", "work_hs_34") == "Works at 30, high school"
    assert first("work_hs_30", "tuition").startswith("Utility of work from age 30")


def test_an_error_stands_under_its_estimate_in_one_row(labels):
    index = pd.MultiIndex.from_product([["a", "b"], ["ours", "se", "paper"]])
    frame = pd.DataFrame({"q1": [-1, 0.1, 2, 3, np.nan, 4], "q2": 5.0}, index)
    _, heads, first, second = cells(table(frame, 1))
    assert heads == ["", "Ours", "Paper", "Ours", "Paper"]
    assert first == ["a", "−1.0<br>(0.1)", "2.0", "5.0<br>(5.0)", "5.0"]
    assert second[1] == "3.0"


def large(rows, columns):
    names = [
        f"a rather long label, as meanings often are, number {n}" for n in range(rows)
    ]
    heads = [f"a long heading {n}" for n in range(columns)]
    return table(
        pd.DataFrame(
            1000.0 + np.arange(rows * columns).reshape(rows, -1), names, heads
        ),
        0,
    )


@pytest.mark.parametrize("shape", [(3, 30), (150, 2), (70, 14)])
def test_a_table_that_is_cut_keeps_every_number_once(shape):
    shown = large(*shape)
    for text in (shown.latex(), shown._repr_html_()):
        numbers = sorted(int(n.replace(",", "")) for n in re.findall(r"\d,\d{3}", text))
        assert numbers == list(range(1000, 1000 + shown.frame.size))


def compiled(body, folder):
    if not shutil.which("pdflatex"):
        pytest.skip("no pdflatex on the path")
    start = r"\documentclass{article}\usepackage{booktabs}\begin{document}"
    (folder / "a.tex").write_text(f"{start}\n{body}\\end{{document}}", encoding="utf-8")
    command = ["pdflatex", "-interaction=nonstopmode", "-halt-on-error", "a.tex"]
    run = subprocess.run(
        command, cwd=folder, capture_output=True, text=True, errors="replace"
    )
    assert run.returncode == 0, run.stdout[-1000:]
    return run.stdout


def test_large_tables_fit_an_articles_page(tmp_path):
    body = "\n\n".join(large(*shape).latex() for shape in [(3, 30), (150, 2), (70, 14)])
    assert "Overfull" not in compiled(body, tmp_path)


def test_any_character_compiles_alone_or_under_an_accent(tmp_path):
    characters = [
        chr(code)
        for code in (*range(0x3400), *range(0xFB00, 0x10000), 0x1D6FD, 0x1F600)
    ]
    accented = [
        base + mark for base in "aβ%1" for mark in map(chr, range(0x300, 0x370))
    ]
    compiled("\n\n".join(map(escaped, [*characters, *accented])), tmp_path)
    assert escaped("β̂ᵢ ≠ √") == r"$\hat{\beta}$\textsubscript{i} $\ne$ $\surd$"


def test_a_table_keeps_its_caption_and_its_parameters_symbols(labels, tmp_path):
    shown = table(
        pd.Series(1.0, ["meet_hs", "risk_aversion"]), caption="50% of ϕ"
    ).latex()
    assert (
        r"\caption{50\% of $\phi$}" in shown
        and r"$\mu(e)$" in shown
        and r"$\rho$" in shown
    )
    assert "& Symbol &" in shown
    described = [
        table(models.named(m).Params.load().describe()).latex() for m in models.PAPERS
    ]
    assert not any("textbackslash" in text for text in described)
    in_a_float = rf"\begin{{table}}{shown}\end{{table}}"
    compiled("\n\n".join([shown, in_a_float, *described]), tmp_path)


@pytest.mark.parametrize(
    "text", [r"\input{secret}", "a_b_c", "x^", "{a", "$", "a_{b}}{", r"\hat"]
)
def test_a_symbol_that_is_not_plain_mathematics_stays_text(text):
    assert escaped(text) in table(pd.DataFrame({"symbol": [text]})).latex()

"""Tables, figures and explorers show the numbers given, and keep labels as text."""

import csv
import html
import io
import json
import re

import numpy as np
import pandas as pd
import pytest
from matplotlib.figure import Figure

from fertmodel import InputError
from fertmodel.display import (
    Slider,
    explore,
    panels,
    plot,
    plot_dots,
    plot_fit,
    style,
    table,
)
from fertmodel.display.charts import heatmap

LABEL = '=1+1 <b>50% & $x_1$ "η"</b> \\input{a}'
FRAME = pd.DataFrame(
    {LABEL: [1234.5, -1e-9], "note": [LABEL, None]}, pd.Index([LABEL, "b"], name="row")
)


def test_a_quartile_keeps_its_colour_in_any_company():
    everyone = style.colours_of(["q1", "q2", "q3", "q4"])
    some = style.colours_of(["all", "Top quartile", "q1"])
    assert (some["Top quartile"], some["q1"]) == (everyone["q4"], everyone["q1"])
    assert len(set(some.values())) == 3


def test_a_band_widens_the_axis_and_must_match_the_data():
    line = pd.Series([1.0, 2.0])
    (panel,) = panels.with_bands(
        panels.read_panels(line, None, "", "line", ""), (line - 5, line)
    )
    panels.draw(ax := Figure().subplots(), panels.worded(panel), 4)
    assert ax.get_ylim()[0] < -4
    with pytest.raises(InputError, match="band must be"):
        plot(line, band=(line, pd.concat([line, line], axis=1)))


def test_labels_stay_text_in_html_latex_and_csv():
    shown = table(FRAME, digits=1, caption=LABEL)
    assert shown._repr_html_().count(html.escape(LABEL)) == 4
    assert "<b>50" not in shown._repr_html_()
    escaped = r'50\% \& \$x\_1\$ "$\eta$"\textless{}/b\textgreater{} \textbackslash{}input\{a\}'
    assert shown.latex().count(escaped) == 4
    assert shown.latex(caption="").count(escaped) == 3
    assert list(csv.reader(io.StringIO(shown.csv()))) == [
        ["row", f"'{LABEL}", "note"],
        [f"'{LABEL}", "1234.5", f"'{LABEL}"],
        ["b", "-1e-09", ""],
    ]


def test_numbers_are_rounded_by_column_with_no_negative_zero():
    frame = pd.DataFrame({"a": [-1e-9, 1234.56], "b": [np.nan, 0.00012]})
    shown = repr(table(frame, {"a": 1, "b": ".1e"}))
    assert " ".join(shown.split()) == "a b 0 0.0 – 1 1,234.6 1.2e-04"


def test_data_paper_and_ours_are_told_apart_without_colour():
    frame = pd.DataFrame({"data": [1, 2], "paper": [2, 3], "mine": [3, 4]})
    lines = plot(frame).figure().axes[0].lines
    assert [line.get_linestyle() for line in lines] == ["None", "--", "-"]
    assert [list(line.get_ydata()) for line in lines] == frame.T.to_numpy().tolist()


def test_figures_keep_labels_as_text_and_save_the_same_bytes_twice(tmp_path):
    numbers = FRAME[[LABEL]]
    for chart in (
        plot({LABEL: numbers}, y=LABEL, alt=LABEL, kind="bar"),
        heatmap(numbers, alt=LABEL),
    ):
        assert html.escape(LABEL) in chart._repr_html_()
        assert "<b>" not in chart._repr_html_()
        for name in ("a.pdf", "b.pdf"):
            chart.save(tmp_path / name)
        assert (tmp_path / "a.pdf").read_bytes() == (tmp_path / "b.pdf").read_bytes()


def line(slope, shift=0):
    if slope == 3:
        raise InputError("too steep")
    return {"y": pd.Series(slope * np.arange(3.0) + shift), "end": 2.0 * slope + shift}


def test_a_static_explorer_holds_every_position_in_order():
    sliders = {
        "slope": Slider([0, 1, 2, 3], start=1, label=LABEL),
        "shift": Slider([0, 10]),
    }
    page = explore(line, sliders, digits=0).html()
    data = json.loads(html.unescape(re.search('data-explorer="(.*?)"', page)[1]))
    ends = [f"end: {end} (baseline 2)" for end in (0, 10, 2, 12, 4, 14)]
    assert data["readouts"] == [*ends, *["No result here: too steep"] * 2]
    assert len({str(paths) for paths in data["paths"][:6]}) == 6
    assert "<b>50" not in page


def test_a_live_explorer_calls_the_function_between_the_listed_values_and_resets():
    slider, reset, picture = (
        explore(line, {"slope": Slider([0.0, 2.0])}).widget().children
    )
    start = picture.value
    slider.value = 0.74
    assert "end: 1.480 (baseline 0.000)" in picture.value
    reset.click()
    assert picture.value == start


@pytest.mark.parametrize(
    "call, message",
    [
        (lambda: plot([1, 2]), "cannot plot a list"),
        (lambda: plot(FRAME), "cannot plot 'note'"),
        (lambda: table(3), "needs a pandas"),
        (lambda: Slider([1]), "two or more"),
        (lambda: explore(line, {"slope": [1, 2]}), "dict of sliders"),
        (lambda: explore(line, {"slope": Slider(range(10**9))}), "use fewer values"),
        (
            lambda: explore(lambda a: {a: pd.Series([1.0])}, {"a": Slider("xy")}),
            "same series",
        ),
    ],
)
def test_mistakes_are_named(call, message):
    with pytest.raises(InputError, match=message):
        call()


def test_an_explorer_opens_away_from_its_baseline_if_asked():
    found = explore(line, {"slope": Slider([0.0, 1.0, 2.0], opens=2.0)}, digits=0)
    assert 'value="2"' in found.html() and "end: 4 (baseline 0)</div>" in found.html()
    slider, reset, _ = found.widget().children
    slider.value = 1.0
    reset.click()
    assert slider.value == 2.0
    with pytest.raises(InputError, match="can open only"):
        Slider([0, 1], opens=3)


@pytest.mark.parametrize("count", range(1, 9))
def test_panels_fill_each_row_and_share_one_legend(count):
    frame = pd.DataFrame({"data": [1, 2], "mine": [3, 4]})
    chart = plot({f"panel {n}": frame for n in range(count)})
    figure = chart.figure()
    assert len(figure.legends) == 1
    for row in figure.subfigs:
        assert all(part.axes and not part.legends for part in row.subfigs)
    assert sum(len(row.subfigs) for row in figure.subfigs) == count


def test_a_colour_with_two_meanings_is_explained_in_each_panel():
    page = plot(
        {t: pd.DataFrame({t: [1, 2], "data": [2, 3]}) for t in "xy"}
    )._repr_html_()
    legends = re.findall('class="fm-legend".*?</div>', page)
    assert [re.findall("</svg>(.*?)<", each) for each in legends] == [
        ["x"],
        ["y"],
        ["data"],
    ]


def test_dots_and_whiskers_stand_at_their_numbers():
    frame = pd.DataFrame(
        {"paper": [5.0], "ours": [2.0], "low": [1.0], "high": [4.0]}, [LABEL]
    )
    chart = plot_dots(frame, alt=LABEL)
    drawn = [
        list(np.ravel(line.get_xdata())) for line in chart.figure().axes[0].lines[1:]
    ]
    assert drawn == [[1, 4], [5], [2]]
    assert "<b>" not in chart._repr_html_()
    _, dots = plot_fit(frame.assign(data=3.0)[["data", "ours"]]).figure().axes[0].lines
    assert dots.get_xydata().tolist() == [[3, 2]]

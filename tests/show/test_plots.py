import numpy as np
import pytest
from bs4 import BeautifulSoup

from ctqec import Curve
from ctqec.show.plots import ROLES, Line, curve_columns, draw_curves, figure, style, table, to_png
from ctqec.show.text import plain_cell, plain_html

TIMES = np.linspace(0, 1, 5)
NAMES = ["<img src=x>&amp;", r"$\nonsense{$", "_spare", "rig $1 or $2"]


def ramp(slope, error=0.0):
    return Curve(TIMES, slope * TIMES, slope * TIMES / 2, error * TIMES, error * TIMES / 4)


def legend(ax):
    return [text.get_text() for text in ax.get_legend().get_texts()]


def test_the_four_main_roles_differ_in_colour_and_in_dashes():
    looks = [style(role) for role in ROLES if role != "other"]
    assert len({look["color"] for look in looks}) == len({look["linestyle"] for look in looks}) == 4
    with pytest.raises(ValueError, match="role must be one of"):
        style("learned")


def test_bands_are_what_the_legend_calls_them():
    lines = [Line("a", [ramp(0.1), ramp(0.2), ramp(0.3)]), Line("b", ramp(0.5, 0.04)), Line("c", ramp(0.7))]
    ax = draw_curves(figure()[1], lines, log=False)
    assert legend(ax) == ["a (3 seeds, ± s.d.)", "b (± s.e.)", "c"]
    assert [band.get_paths()[0].vertices[:, 1].max() for band in ax.collections] == pytest.approx([0.3, 0.54])
    last = {name: column[-1] for name, column in curve_columns(lines[:2]).items()}
    assert last == pytest.approx(
        {"time": 1}
        | {"a: infidelity": 0.2, "a: infidelity s.d.": 0.1, "a: decoded": 0.1, "a: decoded s.d.": 0.05}
        | {"b: infidelity": 0.5, "b: infidelity s.e.": 0.04, "b: decoded": 0.25, "b: decoded s.e.": 0.01}
    )


def test_a_solid_curve_does_not_hide_a_dashed_one():
    lines = [Line("a", ramp(0.1), "standard"), Line("b", ramp(0.1), "direct")]
    dashed, solid = draw_curves(figure()[1], lines).lines
    assert solid.zorder < dashed.zorder


def test_zero_is_left_off_a_logarithmic_axis():
    ax = draw_curves(figure()[1], [Line("a", ramp(0.2))], decoded=True)
    np.testing.assert_allclose(ax.lines[0].get_ydata(), [np.nan, 0.025, 0.05, 0.075, 0.1])
    assert (ax.get_yscale(), ax.get_xlim(), ax.get_ylabel()) == ("log", (0, 1), "Decoded infidelity")
    assert draw_curves(figure()[1], [Line("a", ramp(0))]).get_yscale() == "linear"


def test_the_legend_covers_no_data_and_fits_the_figure():
    fig, ax = figure()
    draw_curves(ax, [Line(f"Curve {n}", ramp(0.1 * n)) for n in range(1, 7)])
    to_png(fig)
    box = ax.get_legend().get_window_extent()
    assert 0 <= box.y0 < box.y1 <= ax.xaxis.label.get_window_extent().y0


@pytest.mark.parametrize("name", NAMES)
def test_a_name_stays_text_in_a_legend(name):
    fig, ax = figure()
    ramp(0.1).plot(ax, label=name)
    to_png(fig)  # fails on mathematics that does not parse
    assert [text.replace(r"\$", "$").lstrip("\u200b") for text in legend(ax)] == [name]


@pytest.mark.parametrize("name", NAMES)
def test_a_name_stays_text_in_a_table(name):
    page = BeautifulSoup(table([[name, 1 / 3, 12345]], [name, "x", "n"])._repr_html_(), "html.parser")
    assert [cell.text for cell in page.select("th, td")] == [name, "x", "n", name, "0.3333", "12345"]
    pieces = BeautifulSoup(f"<p>{plain_html(name)}</p>", "html.parser").strings
    assert all(piece.count("$") < 2 for piece in pieces)


@pytest.mark.parametrize("name", ["=1+1", "+1", "-rig", "@rig", " =1", "\t1"])
def test_a_name_stays_text_in_a_spreadsheet(name):
    assert plain_cell(name) == "'" + name


def test_bad_arguments_are_refused():
    with pytest.raises(ValueError, match="rows must have 2 entries"):
        table([[1]], ["a", "b"])
    with pytest.raises(TypeError, match="ax must be"):
        ramp(0.1).plot("my label")

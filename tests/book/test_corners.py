"""Every widget of the book, with each slider at both of its ends and each of its switches in every position.

Set CTQEC_SCREENSHOTS to a folder to keep a picture of each corner.
"""

import ast
import os
import re
from itertools import product
from pathlib import Path

import ipywidgets
import matplotlib.pyplot as plt
import numpy as np
import pytest
from layout import CHAPTERS, NBS, cells, is_exercise, name
from panels import assert_redraws

from benchmarks.widgets import shown_widgets
from ctqec.runs.command_line import init
from ctqec.runs.jobs import read_jobs, select
from ctqec.runs.settings import read_settings
from ctqec.show.plots import figure, log_axis
from ctqec.show.scales import OFF_SCALE

WIDGET_CALL = re.compile(r"\b(?:explore|panel|comparison|\w*widget\w*)\(")


def count_widgets(path):
    """How many statements before the exercise show what a widget's function returned."""
    code = [cell for cell in cells(path) if cell["cell_type"] == "code" and not is_exercise(cell)]
    statements = [statement for cell in code for statement in ast.parse("".join(cell["source"])).body]
    return sum(isinstance(s, ast.Expr) and bool(WIDGET_CALL.search(ast.unparse(s))) for s in statements)


@pytest.fixture(scope="module")
def copy(tmp_path_factory):
    """A copy of the project, since a chapter may write files."""
    init(folder := tmp_path_factory.mktemp("book"))
    return folder


def ends(control):
    if isinstance(control, ipywidgets.FloatLogSlider):
        return control.base**control.min, control.base**control.max
    if isinstance(control, ipywidgets.ToggleButtons):
        return [option[1] if isinstance(option, tuple) else option for option in control.options]
    return control.min, control.max


def flat_axes(fig):
    return [ax for ax in fig.axes if ax.name == "rectilinear"]


def legend_texts(fig):
    legends = filter(None, [*fig.legends, *(ax.get_legend() for ax in fig.axes)])
    return [text.get_text() for legend in legends for text in legend.get_texts()]


def unseen(fig):
    """The legend's unmarked entries whose line has no point well inside its axes."""
    entries, seen = legend_texts(fig), {}
    for ax in flat_axes(fig):
        lowest = 0.02 if ax.get_yscale() == "log" else 0  # a linear axis may have a curve at zero
        for line in (line for line in ax.lines if line.get_label() in entries and len(line.get_xydata())):
            x, y = ax.transAxes.inverted().transform(line.get_transform().transform(line.get_xydata())).T
            inside = (np.abs(x - 0.5) < 0.501) & (y > lowest - 1e-3) & (y < 1.001)
            seen[line.get_label()] = seen.get(line.get_label()) or inside.any()
    return [label for label, visible in seen.items() if not visible]


def moved(fig, opening):
    """Whether an axis has changed, other than in rare strides: a thousandfold if logarithmic, tenfold if linear."""
    for ax, first in zip(flat_axes(fig), flat_axes(opening), strict=True):
        limits, usual = (np.array([*each.get_xlim(), *each.get_ylim()]) for each in (ax, first))
        if ax.get_yscale() == first.get_yscale() == "log":
            usual[2] *= 1000.0 ** round(np.log10(limits[2] / usual[2]) / 3)
        else:
            usual[2:] *= 10.0 ** round(np.log10(limits[3] / usual[3]))
        if not np.allclose(limits, usual, rtol=1e-6, atol=0):
            return True
    return False


def test_the_checks_catch_a_lost_curve_and_an_axis_that_follows_its_curves():
    def drawn(height, **limits):
        fig, ax = figure()
        log_axis(ax)
        ax.plot([0, 1], [height / 2, height], label="code")
        ax.set(**limits)
        ax.legend()
        return fig

    assert (unseen(drawn(1e-5, ylim=(1e-4, 1))), unseen(drawn(1e-3, ylim=(1e-4, 1)))) == (["code"], [])
    assert moved(drawn(0.1), drawn(0.12))
    assert not moved(drawn(1e-5, ylim=(1e-7, 1)), drawn(0.1, ylim=(1e-4, 1)))


def test_every_data_figure_of_the_paper_is_among_those_tested(monkeypatch):
    monkeypatch.chdir(NBS)
    jobs = read_jobs(read_settings())
    for job in map(jobs.get, select(jobs, "1, 2, 3, 5a, 5b, 5c, 5d, 5e, 5f")):
        assert count_widgets(NBS / job.notebook) >= sum(stem.startswith("fig") for stem in job.figures), (
            job.name
        )


def check_corners(widget, title):
    controls = widget.controls
    opening = widget.draw(**{key: control.value for key, control in controls.items()})
    for number, corner in enumerate(product(*map(ends, controls.values()))):
        fig = widget.draw(**(values := dict(zip(controls, corner, strict=True))))
        if folder := os.environ.get("CTQEC_SCREENSHOTS"):
            fig.savefig(Path(folder, f"{title}_{number:02}.png"))
        assert not unseen(fig), values
        assert not moved(fig, opening), values
        words = " ".join([fig.get_suptitle(), *(ax.get_title() for ax in fig.axes), *legend_texts(fig)])
        assert not re.search(r"\de[+-]\d", words), words
        if OFF_SCALE in words or fig.get_supxlabel():  # the longer text must still fit
            fig.draw_without_rendering()
            assert all(fig.bbox_inches.padded(0.02).contains(*xy) for xy in fig.get_tightbbox().corners()), (
                values
            )


@pytest.mark.filterwarnings("error::UserWarning", "error::RuntimeWarning")
@pytest.mark.parametrize("path", list(filter(count_widgets, [NBS / "index.ipynb", *CHAPTERS])), ids=name)
def test_every_corner_shows_every_curve_on_axes_that_hold_still(path, copy, monkeypatch):
    monkeypatch.chdir((copy / name(path)).parent)
    plt.switch_backend("agg")
    widgets = shown_widgets(copy / name(path))
    plt.close("all")
    assert len(widgets) == count_widgets(path)
    for number, widget in enumerate(widgets, 1):
        assert_redraws(widget, kappa=0.8 * widget.controls["kappa"].value)
        check_corners(widget, f"{path.stem}_{number}")

import warnings

import ipywidgets
import numpy as np
import pytest
from models import bit_flip

import ctqec
from ctqec.show import widgets
from ctqec.show.plots import figure
from ctqec.show.widgets import Entry, comparison, panel, rate_sliders
from ctqec.simulate.progress import in_series

CODE = ctqec.codes.repetition(3)


@pytest.fixture
def drawn(monkeypatch):
    """The axes of each picture that a panel shows, in order. They are kept rather than rendered."""
    axes = []
    monkeypatch.setattr(widgets, "to_png", lambda fig, quick: axes.append(fig.axes[0]) or b"")
    return axes


def button_and_log(box):
    _, button, below, _ = box.children
    return button, below.children[1]


def test_sliders_are_logarithmic_and_span_the_ratios():
    kappa, gamma = rate_sliders(200, 2).values()
    assert isinstance(kappa, ipywidgets.FloatLogSlider)
    assert (kappa.description, kappa.value, gamma.description, gamma.value) == ("κ", 200, "γ", 2)
    assert (10**kappa.min / 2, 10**kappa.max / 2) == pytest.approx((0.1, 1e4))


def test_each_move_draws_what_evolve_gives_on_axes_that_hold_still(drawn):
    box = ctqec.explore({"code": CODE}, bit_flip, kappa=100)
    box.controls["kappa"].value = 1000
    box.controls["gamma"].value = 3
    box.controls["decoded"].value = True
    times = np.linspace(0, 1, 51)
    steps = [(100, 1, "infidelity"), (1000, 1, "infidelity"), (1000, 3, "infidelity"), (1000, 3, "decoded")]
    for ax, (kappa, gamma, which) in zip(drawn, steps, strict=True):
        expected = getattr(ctqec.evolve(CODE, bit_flip(gamma), times, kappa=kappa), which)
        np.testing.assert_allclose(ax.lines[0].get_ydata()[1:], expected[1:], rtol=1e-9)
    assert len({(ax.get_xlim(), ax.get_ylim()) for ax in drawn}) == 1


def test_neither_the_decoded_switch_nor_a_step_back_simulates_again(drawn):
    rates = []
    box = ctqec.explore({"code": CODE}, lambda gamma: rates.append(gamma) or bit_flip(gamma), kappa=100)
    for name, value in [("gamma", 2), ("decoded", True), ("gamma", 1)]:
        box.controls[name].value = value
    assert (rates, len(drawn)) == ([1, 2], 4)


def test_the_layout_is_kept_until_the_legend_grows_and_everything_fits(drawn):
    def retrain(kappa, gamma):
        return [Entry(f"design {n}", CODE, bit_flip) for n in range(8)]

    box = comparison([Entry("old", CODE, bit_flip)], kappa=100, retrain=retrain)
    box.controls["decoded"].value = True
    button_and_log(box)[0].click()
    first, second, third = (ax.get_position().y0 for ax in drawn)
    assert first == second < third
    for ax in drawn:
        assert all(ax.figure.bbox.contains(*corner) for corner in ax.get_tightbbox().corners())


def test_a_failure_in_a_callback_replaces_the_picture_until_it_is_mended():
    def noise(gamma):
        return bit_flip(gamma, 3 if gamma < 2 else 2)

    box = ctqec.explore({"code": CODE}, noise, kappa=100)
    (first,) = box.picture.outputs
    box.controls["gamma"].value = 5
    (failure,) = box.picture.outputs
    assert (failure["output_type"], failure["ename"]) == ("error", "ValueError")
    assert failure["evalue"] in "\n".join(failure["traceback"])
    box.controls["gamma"].value = 1
    assert box.picture.outputs == (first,)


def test_retraining_gets_the_sliders_values_and_its_designs_are_shown(drawn):
    def retrain(kappa, gamma):
        return [Entry(f"trained at {kappa:g} and {gamma:g}", CODE, bit_flip)]

    box = comparison([Entry("old", CODE, bit_flip)], kappa=100, retrain=retrain)
    box.controls["kappa"].value = 10
    button_and_log(box)[0].click()
    assert [ax.lines[0].get_label() for ax in drawn] == ["old", "old", "trained at 10 and 1"]


def test_a_failure_in_retraining_is_shown_and_the_button_comes_back(drawn):
    box = panel(lambda kappa, gamma: figure()[0], rate_sliders(100), retrain=lambda kappa, gamma: 1 / 0)
    button, log = button_and_log(box)
    button.click()
    assert log.outputs[0]["ename"] == "ZeroDivisionError"
    assert (button.disabled, len(drawn)) == (False, 1)


def legend(ax):
    return [text.get_text() for text in ax.get_legend().get_texts()]


def test_the_axis_grows_in_rare_strides_and_comes_back():
    box = ctqec.explore({"code": CODE}, bit_flip, kappa=100)
    path = [(kappa, 1) for kappa in np.logspace(2, 4, 21)] + [
        (1e4, gamma) for gamma in np.logspace(0, -1, 11)
    ]
    axes = [box.draw(kappa=k, gamma=g, decoded=True).axes[0] for k, g in [*path, path[0]]]
    assert all(np.nanmax(ax.lines[0].get_ydata()) > 5 * ax.get_ylim()[0] for ax in axes)
    assert len({ax.get_ylim() for ax in axes}) == 2
    assert axes[0].get_ylim() == axes[-1].get_ylim()
    assert axes[-2].get_title() == "κ = 10⁴, γ = 0.1"


@pytest.mark.parametrize("others", [{}, {"bare": ctqec.Design(np.eye(4)[:, :2], [np.eye(4)])}])
def test_a_curve_that_is_zero_is_marked(drawn, others):
    safe = ctqec.Design(np.eye(4)[:, 2:], [np.eye(4)])
    ctqec.explore({"safe": safe, **others}, lambda g: ctqec.Lindblad([g * np.diag([1, 0, 0, 0])]), kappa=1)
    assert legend(drawn[0]) == ["safe (off the scale: zero)", *others]
    assert drawn[0].get_yscale() == "log"


def test_a_curve_above_the_axes_is_marked_and_one_behind_another_is_widened(drawn):
    def draw():
        fig, ax = figure()
        for label, height in {"behind": 0.5, "in front": 0.5, "apart": 0.6, "above": 2}.items():
            ax.plot([0, 1], [height, height], label=label, linewidth=2)
        ax.set(ylim=(0, 1))
        ax.legend()
        return fig

    panel(draw, {})
    assert legend(drawn[0]) == ["behind", "in front", "apart", "above (off the scale)"]
    assert [line.get_linewidth() > 2 for line in drawn[0].lines] == [True, False, False, False]


def test_a_warning_is_a_note_under_the_curves_that_it_is_about(drawn):
    def noise(gamma):
        if gamma > 1:
            warnings.warn("too strong by 2e+05", stacklevel=1)
        return bit_flip(gamma)

    box = ctqec.explore({"one": CODE, "two": CODE}, noise, kappa=100)
    for gamma in (2, 1, 2):
        box.controls["gamma"].value = gamma
    assert [ax.figure.get_supxlabel() for ax in drawn] == ["", "Note: too strong by 2×10⁵"] * 2


def test_the_warnings_of_a_training_are_noted_until_the_next(drawn):
    doubts = [[], ["rough", "rough"]]

    def retrain(kappa, gamma):
        for doubt in doubts.pop():
            warnings.warn(doubt, stacklevel=1)

    box = panel(lambda kappa, gamma: figure()[0], rate_sliders(100), retrain=retrain)
    for _ in range(2):
        button_and_log(box)[0].click()
    assert [ax.figure.get_supxlabel() for ax in drawn] == ["", "From the last training: rough", ""]


def test_an_interrupt_ends_a_training_and_keeps_the_old_designs(drawn):
    def retrain(kappa, gamma):
        assert in_series()
        yield Entry("first of two", CODE, bit_flip)
        raise KeyboardInterrupt

    box = comparison([Entry("old", CODE, bit_flip)], kappa=100, retrain=retrain)
    button, log = button_and_log(box)
    button.click()
    box.controls["kappa"].value = 10
    assert log.outputs[0]["text"] == "Stopped. The designs are as they were."
    assert (button.disabled, legend(drawn[-1])) == (False, ["old"])


def test_kappa_can_have_a_unit(drawn):
    box = comparison([Entry("code", CODE, bit_flip)], kappa=100, unit="µs")
    assert (box.controls["kappa"].description, drawn[0].get_title()) == ("κ per µs", "κ = 100 per µs, γ = 1")


@pytest.mark.parametrize(
    ("change", "error", "message"),
    [
        ({"designs": [CODE]}, TypeError, "designs must be a dict"),
        ({"designs": {}}, ValueError, "at least one"),
        ({"designs": {"code": CODE.code}}, TypeError, r"designs\['code'\]"),
        ({"designs": {"code": ctqec.codes.five_qubit()}}, ValueError, "dim"),
        ({"noise": bit_flip()}, TypeError, "noise must be a function"),
        ({"kappa": -1}, ValueError, "kappa"),
        ({"gamma": np.nan}, ValueError, "gamma"),
        ({"trajectories": 0}, ValueError, "trajectories"),
    ],
)
def test_explore_refuses_bad_input_at_once(change, error, message):
    with pytest.raises(error, match=message):
        ctqec.explore(**{"designs": {"code": CODE}, "noise": bit_flip, "kappa": 100, **change})

"""Chapters 16 to 25: sliders do what the text says, with the designs that it loads, and Stop ends a chapter."""

import ast

import numpy as np
import pytest
import qutip
from chapters import functions
from layout import NBS, ROOT, cells, is_exercise, name

import ctqec
from ctqec import codes
from ctqec.examples.models import EXAMPLES, bit_flip
from ctqec.simulate.rounds import one_round


def saved(stem):
    return ctqec.Design.load(ROOT / "figures" / "designs" / f"{stem}.npz")


def ends(fig):
    """Where each curve of a figure ends."""
    return [line.get_ydata()[-1] for line in fig.axes[0].lines]


def at_one(design, noise, kappa):
    return ctqec.evolve(design, noise, [1], kappa=kappa).infidelity[0]


def test_fitted_cavity_codes_have_a_best_rate():
    loss, binomial = ctqec.Lindblad([qutip.destroy(5)]), codes.binomial()
    fitted = [ctqec.optimize_recovery(binomial, loss, kappa=100).design, saved("cavity_5")]
    fock = at_one(codes.bare(), ctqec.Lindblad([qutip.destroy(2)]), 0)
    assert all(at_one(design, loss, 3) > fock for design in [binomial, *fitted])
    for design in fitted:
        assert at_one(design, loss, 300) < at_one(design, loss, 100) < at_one(design, loss, 1e4)
        assert at_one(binomial, loss, 1e4) < at_one(design, loss, 1e4) / 100


def test_a_bath_meets_its_stand_in_when_it_forgets_faster_than_the_recovery():
    (spin_bath,) = functions("20_baths", "spin_bath")

    def ratio(kappa, decay):
        noises = spin_bath(3, 1, decay), bit_flip(2 / decay)
        return np.divide(*(at_one(codes.repetition(3), noise, kappa) for noise in noises))

    assert ratio(100, 1000) == pytest.approx(1, abs=0.15)
    assert ratio(1e4, 1000) < 0.15
    ringing = ctqec.evolve(codes.bare(), spin_bath(1, 1, 0.1), [np.pi / 2, np.pi], kappa=0).infidelity
    assert ringing[0] > 0.9 > 0.1 > ringing[1]


@pytest.mark.parametrize(
    ("kappa", "gamma", "efficiency", "dark", "at_rest"),
    [
        (100, 10, 1, True, True),
        (0.1, 1, 1, True, True),
        (1e4, 0.1, 1, False, True),
        (1e4, 0.1, 0.5, False, False),
    ],
)
def test_runs_fail_when_flips_overlap_and_their_mean_stays_in_its_band(
    kappa, gamma, efficiency, dark, at_rest
):
    (draw,) = functions("21_laboratory", "draw_protocol")
    top, bottom = draw(codes.repetition(3), kappa, gamma, efficiency).axes
    red = top.images[0].get_array()[:, 1:, 0]  # 1 at rest, 0.8 outside the code, 0.2 when decoded wrongly
    assert (red.min() < 0.25) == dark
    assert (red.max() > 0.9999) if at_rest else (red.mean(axis=1).max() < 0.97)
    if dark or not at_rest:  # else one flip among all the runs is more than the mean
        p, mean = bottom.lines[0].get_ydata()[::4], bottom.lines[1].get_ydata()
        assert np.mean(abs(mean - p) <= 3 * np.sqrt(p * (1 - p) / 300) + 1e-12) > 0.9


def test_speed_does_not_make_up_for_a_poor_detector():
    (draw,) = functions("22_detectors", "draw_detector")

    def final(example, kappa, efficiency):
        designs = {eta: saved(f"detector_{example}_{eta}") for eta in (1, 0.9, 0.6)}
        return np.array(ends(draw(EXAMPLES[example], designs, kappa, 1, efficiency)))

    assert (final("bit_flip", 1e4, 0.9) > final("bit_flip", 1e3, 0.9) / 2).all()
    for kappa in (0.1, 100, 1e4):
        bare, *encoded = final("bit_flip", kappa, 0.3)
        assert min(encoded) > bare * (1 - 1e-6)
    bare, fragile, *_ = final("leakage", 100, 0.9)
    assert bare < fragile < final("leakage", 1e4, 0.9)[1]


def test_large_patches_have_a_best_rate_and_small_ones_level_off():
    (draw,) = functions("23_locality", "draw_locality")
    designs = {size: saved(f"locality_damping_dephasing_{size}") for size in (2, 5)}
    slowest, as_trained, faster, fastest = (
        ends(draw(EXAMPLES["damping_dephasing"], designs, 2, kappa, 1)) for kappa in (0.1, 100, 300, 1e4)
    )
    assert fastest[1] == pytest.approx(as_trained[1], rel=0.05)
    assert faster[2] < as_trained[2] < fastest[2]
    assert slowest[2] > slowest[0]


def test_two_levels_need_retraining_at_a_fast_rate_and_a_quick_enough_outer_recovery():
    (widget,) = functions("24_concatenation", "concatenation_widget")
    box = widget(saved("concatenation_inner"), saved("concatenation_outer"), kappa=100, outer_kappa=1)
    fast = {"kappa": 1e4, "gamma": 1, "ratio": 0.01}

    def early(**values):
        return np.array([line.get_ydata()[10] for line in box.draw(**values).axes[0].lines[1:]])

    _, inner, five_qubit, _ = ends(box.draw(kappa=100, gamma=1, ratio=1e-5))
    assert five_qubit > inner
    as_trained, risen = early(kappa=100, gamma=1, ratio=0.01), early(**fast)
    box.retrain(**fast)
    assert (risen > as_trained).all()
    assert (np.nan_to_num(early(**fast)) < as_trained).all()


def test_the_cavity_s_transpose_channel_is_within_a_factor_two_of_the_best_recovery():
    discrete_loss, transpose_infidelity = functions("19_cavity", "discrete_loss", "transpose_infidelity")
    channel, code = discrete_loss(5, 0.1), codes.binomial().code
    images = channel.kraus @ code
    weights, states = np.linalg.eigh(np.einsum("lai,lbi->ab", images, images.conj()))
    decoder = images.conj().swapaxes(1, 2) @ (states / np.sqrt(weights)) @ states.conj().T
    value = transpose_infidelity(one_round(channel, None), code)
    assert value == pytest.approx(ctqec.channel_infidelity(ctqec.Design.from_decoder(code, decoder), channel))
    assert value / 2 < ctqec.optimize_recovery(code, channel).cost < value


SEARCHES = {"ctqec.optimize", "ctqec.optimize_recovery", "ctqec.simplify"}
IN_A_SERIES = {"search", "champion", "retrain"}  # like every lambda, these go to `run.result` or `panel`


def lone_searches(node):
    """The searches that would answer Stop with their best so far, and let the chapter go on."""
    covered = isinstance(node, ast.With) and ast.unparse(node.items[0]) == "series()"
    if covered or isinstance(node, ast.Lambda) or getattr(node, "name", None) in IN_A_SERIES:
        return []
    if isinstance(node, ast.Call) and ast.unparse(node.func) in SEARCHES:
        return [ast.unparse(node)]
    return [call for child in ast.iter_child_nodes(node) for call in lone_searches(child)]


@pytest.mark.parametrize("path", sorted(NBS.glob("2_beyond/*.ipynb"))[1:], ids=name)
def test_no_search_of_a_chapter_swallows_an_interrupt(path):
    code = [cell for cell in cells(path) if cell["cell_type"] == "code" and not is_exercise(cell)]
    assert lone_searches(ast.parse("\n".join("".join(cell["source"]) for cell in code))) == []

"""The functions of the chapters on imperfect detectors and on locality."""

import numpy as np
import pytest
from chapters import functions
from models import bit_flip

import ctqec
from ctqec import codes
from ctqec.examples.models import EXAMPLES
from ctqec.model.operators import dagger, embed, random_isometry

break_even, draw_detector = functions("22_detectors", "break_even", "draw_detector")
draw_locality, rate_shares = functions("23_locality", "draw_locality", "rate_shares")


def test_the_break_even_of_the_repetition_code():
    def infidelity(eta):
        return ctqec.evolve(codes.repetition(3), bit_flip(), [1], kappa=100, efficiency=eta).infidelity[0]

    bare = -np.expm1(-2) / 2
    eta = break_even(infidelity, bare, np.array([1, 0.9, 0.5, 0.1]))
    assert infidelity(eta - 1e-3) > bare > infidelity(eta + 1e-3)


def test_rate_shares():
    u = random_isometry(np.random.default_rng(0), 4, 4)
    kraus = [0.6 * np.eye(8), 0.8 * embed(dagger(u), (0, 2), (2, 2, 2))]
    assert rate_shares(ctqec.Design(np.eye(8, 2), kraus)) == pytest.approx({(): 0.36, (0, 2): 0.64})


def test_the_widgets_draw_what_evolve_gives():
    example, design = EXAMPLES["bit_flip"], codes.repetition(3)
    ends = [drawn.get_ydata()[-1] for drawn in draw_detector(example, {1: design}, 100, 1, 0.9).axes[0].lines]
    assert ends == pytest.approx([0.432332, 0.239503], abs=1e-6)
    idle = ctqec.Design(design.code, [np.eye(8)])
    lines = draw_locality(example, {1: idle, 3: design}, 1, 100, 1).axes[0].lines
    assert [drawn.get_label() for drawn in lines] == ["Bare qubit", "Patches of 1", "Patches of 3"]
    assert lines[-1].get_ydata()[-1] == pytest.approx(0.079046, abs=1e-6)

"""The baselines of Fig. 5 at γ = 1, κ = 100 and t = 1, against values computed independently."""

import numpy as np
import pytest
from models import LEAK, bit_flip, damping_dephasing, x_and_z

import ctqec
from ctqec import codes
from ctqec.model.operators import LOWER, X, Y, Z

MODIFIED = ["ZZIII", "IIZZI"]


def final(design, noise, **options):
    return ctqec.evolve(design, noise, [1.0], kappa=100, **options)


@pytest.mark.parametrize(
    ("design", "noise", "expected"),
    [
        (codes.repetition(3), bit_flip(), (0.07904553, 0.05216991, 0.05549390)),
        (codes.five_qubit(), damping_dephasing(), (0.58081000, 0.55885468, 2.00160078)),
        (codes.five_qubit(MODIFIED), damping_dephasing(), (0.43866436, 0.41030857, 0.65082166)),
    ],
)
def test_standard_codes(design, noise, expected):
    curve = final(design, noise)
    measured = curve.infidelity[0], curve.decoded[0], ctqec.logical_rate(design, noise, kappa=100)
    assert measured == pytest.approx(expected, abs=5e-9)


@pytest.mark.parametrize(("corrections", "expected"), [(None, 0.720567), (MODIFIED, 0.720265)])
def test_literal_lowering_operator(corrections, expected):
    curve = final(codes.five_qubit(corrections), damping_dephasing(X - 1j * Y))
    assert curve.infidelity[0] == pytest.approx(expected, abs=5e-7)


@pytest.mark.parametrize(("jumps", "expected"), [([X], 0.432332), ([LOWER, Z], 0.616988), ([LEAK], 0.354765)])
def test_bare_qubit(jumps, expected):
    curve = final(codes.bare(len(jumps[0])), ctqec.Lindblad(jumps))
    assert curve.infidelity[0] == pytest.approx(expected, abs=5e-7)


@pytest.mark.parametrize(("correct", "expected"), [(False, 0.0464), (True, 0.0252)])
def test_bacon_shor_under_one_shared_field(correct, expected):
    curve = final(codes.bacon_shor(correct=correct), x_and_z(ctqec.ConstantField(1, shared=True)))
    assert curve.infidelity[0] == pytest.approx(expected, abs=5e-5)
    assert curve.stderr[0] == 0


@pytest.mark.parametrize(
    ("field", "correct", "expected"),
    [
        (ctqec.Pulses(1, 2, 1), False, 0.056),
        (ctqec.Pulses(1, 2, 1), True, 0.028),
        (ctqec.ConstantField(1), False, 0.049),
        (ctqec.ConstantField(1), True, 0.026),
    ],
)
def test_bacon_shor_under_sampled_fields(field, correct, expected):
    curve = final(codes.bacon_shor(correct=correct), x_and_z(field), trajectories=320)
    assert curve.stderr[0] < 0.05 * expected
    assert abs(curve.infidelity[0] - expected) < 3 * np.hypot(curve.stderr[0], 0.001)

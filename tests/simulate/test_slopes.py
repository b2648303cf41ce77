"""A rate is either the slope of the decoded curve, or comes with a warning."""

from functools import partial
from pathlib import Path

import numpy as np
import pytest
from models import bit_flip, damping_dephasing, leakage, on_each, qutrits

import ctqec
from ctqec import Design, Lindblad, codes
from ctqec.model.operators import LOWER, X, Z, pauli

pytestmark = pytest.mark.filterwarnings("error::UserWarning")
THREE, BACON_SHOR, DESIGNS = (
    codes.repetition(3),
    codes.bacon_shor(),
    Path(__file__).parents[2] / "figures/designs",
)


def lazy(share):
    return Design(THREE.code, [np.sqrt(share) * np.eye(8), *np.sqrt(1 - share) * THREE.kraus])


@pytest.mark.parametrize("function", [ctqec.logical_rate, ctqec.logical_noise])
@pytest.mark.parametrize("kappa", [100, 1e6])
@pytest.mark.parametrize("jumps", [[], [pauli("XXII")]], ids=["still", "flipping"])
def test_a_rotation_that_depends_on_the_gauge(function, kappa, jumps):
    with pytest.warns(UserWarning, match="gauge") as caught:
        function(BACON_SHOR, Lindblad(jumps, hamiltonian=pauli("IZZI")), kappa=kappa)
    assert caught[0].filename == __file__


def test_errors_that_depend_on_a_gauge_which_decays():
    design = Design(np.eye(4), [np.eye(4)], gauge_dim=2)
    noise = Lindblad([np.kron(np.eye(2), LOWER), 0.1 * np.kron(X, np.diag([0, 1]))])
    for function in (ctqec.logical_rate, ctqec.logical_noise):
        with pytest.warns(UserWarning, match="gauge"):
            function(design, noise, kappa=100)


def test_a_recovery_that_sometimes_does_nothing():
    early, late = ctqec.evolve(lazy(0.005), bit_flip(), [1, 2], kappa=1e4).decoded
    with pytest.warns(UserWarning, match=f"does not return.*the slope is {late - early:.2g}"):
        ctqec.logical_rate(lazy(0.005), bit_flip(), kappa=1e4)
    jump = ctqec.logical_noise(lazy(0.005), bit_flip(), kappa=1e4).jumps[0]
    assert np.abs(jump).max() ** 2 == pytest.approx(late - early, rel=0.01)


@pytest.mark.parametrize("search", [ctqec.optimize, partial(ctqec.optimize_recovery, THREE)])
def test_the_searches_share_the_check(search):
    with pytest.warns(UserWarning, match="one round already") as caught:
        search(Lindblad(on_each(LOWER, 3)), kappa=1e-3)
    assert caught[0].filename == __file__


@pytest.mark.parametrize(
    ("design", "noise", "kappa"),
    [
        (BACON_SHOR, Lindblad(on_each(LOWER, 4)), 1e4),
        (BACON_SHOR, Lindblad(on_each(X, 4) + on_each(Z, 4)), 1e4),
        (codes.leung(), Lindblad(on_each(LOWER, 4)), 1e4),
        (lazy(1e-5), bit_flip(), 100),
        (Design.load(DESIGNS / "bit_flip_direct_0.npz"), bit_flip(), 100),
        (Design.load(DESIGNS / "damping_dephasing_direct_0.npz"), damping_dephasing(), 100),
        (Design.load(DESIGNS / "leakage_direct_0.npz"), leakage(), 100),
        (Design.load(DESIGNS / "qutrit_direct_0.npz"), qutrits(), 100),
    ],
)
def test_no_false_alarm(design, noise, kappa):
    rate = ctqec.logical_rate(design, noise, kappa=kappa)
    early, late = ctqec.evolve(design, noise, [0.005 / rate, 0.01 / rate], kappa=kappa).decoded
    assert late - early == pytest.approx(0.005, rel=0.05)

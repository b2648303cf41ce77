"""The sliders' quick integrator, where it is hardest pressed: in a strong field, and just after a pulse."""

import numpy as np
import pytest

import ctqec
from ctqec.examples import models
from ctqec.examples.sliders import QuickEntry

TIMES = np.linspace(0, 1, 26)
PROMISED = 0.03


def sketch(design, noise, kappa):
    return QuickEntry("", design, lambda _: noise).line(TIMES, kappa=kappa, gamma=1, trajectories=6).seeds[0]


@pytest.mark.parametrize("qubits", [1, 3])
@pytest.mark.parametrize("amplitude", [0, 2, 10, 30])
def test_a_strong_shared_field_follows_the_sinc_law(qubits, amplitude):
    size = 2**qubits
    term = np.kron([[0, 1], [1, 0]], np.eye(size // 2))
    noise = ctqec.RandomHamiltonian([term], ctqec.ConstantField(amplitude, shared=True))
    unprotected = ctqec.Design(np.eye(size)[:, :: size // 2], [np.eye(size)])
    law = (1 - np.sinc(2 * amplitude * TIMES / np.pi)) / 2  # the mean of sin²(λt)
    np.testing.assert_allclose(sketch(unprotected, noise, 1).infidelity, law, rtol=PROMISED, atol=1e-12)


@pytest.mark.parametrize(("gamma", "kappa"), [(0.1, 1000), (2, 1e4), (0.3, 20)])
def test_no_point_is_off_just_after_a_pulse(gamma, kappa):
    design, noise = ctqec.codes.bacon_shor(), models.pulses(gamma)
    # Every time that `evolve` is asked for ends a step, so this resolves the arrival of each pulse.
    exact = ctqec.evolve(design, noise, np.linspace(0, 0.4, 1001), kappa=kappa, trajectories=6)
    quick = sketch(design, noise, kappa)
    for name in ("infidelity", "decoded"):
        wanted = getattr(exact, name)[::100]
        np.testing.assert_allclose(getattr(quick, name)[:11], wanted, rtol=PROMISED, atol=1e-13)

"""The diamond norm against closed forms and QuTiP."""

import numpy as np
import pytest
import qutip
from models import LEAK, bit_flip, damping_dephasing, random_noise

import ctqec
from ctqec.model.channels import random_kraus
from ctqec.model.diamond import diamond_norm
from ctqec.model.operators import I2, LOWER, X, Y, Z, random_isometry


def qutip_norm(superoperator):
    return qutip.dnorm(superoperator, solver="SCS", force_solve=True)


def test_pauli_channels_differ_by_their_probabilities():
    first, second = np.random.default_rng(0).dirichlet(np.ones(4), size=2)
    channels = [np.sqrt(p)[:, None, None] * np.array([I2, X, Y, Z]) for p in (first, second)]
    assert ctqec.diamond_distance(*channels) == pytest.approx(np.abs(first - second).sum(), rel=1e-7)


@pytest.mark.parametrize("size", [2, 3, 6, 16])
@pytest.mark.parametrize("arc", [1e-5, 1.0, 3.0])
def test_a_unitary_is_as_far_from_the_identity_as_its_phases_are_spread(size, arc):
    basis = random_isometry(np.random.default_rng(size), size, size)
    unitary = basis * np.exp(1j * np.linspace(0, arc, size)) @ basis.conj().T
    assert ctqec.diamond_distance([unitary], [np.eye(size)]) == pytest.approx(2 * np.sin(arc / 2), rel=1e-7)


def test_the_extremes():
    kraus = random_kraus(np.random.default_rng(1), 3, 3)
    remixed = np.tensordot(random_isometry(np.random.default_rng(2), 5, 3), kraus, 1)
    assert ctqec.diamond_distance(kraus, remixed) == pytest.approx(0, abs=1e-13)
    assert ctqec.diamond_distance([qutip.sigmax()], [I2]) == pytest.approx(2, rel=1e-7)
    assert ctqec.Lindblad([], dims=(2, 3)).diamond_norm() == 0


@pytest.mark.parametrize("size", [2, 3])
def test_random_channels_and_generators_agree_with_qutip(size):
    rng = np.random.default_rng(size)
    first, second = random_kraus(rng, 4, size), random_kraus(rng, 3, size)
    maps = [qutip.kraus_to_super([qutip.Qobj(k) for k in kraus]) for kraus in (first, second)]
    assert ctqec.diamond_distance(first, second) == pytest.approx(qutip_norm(maps[0] - maps[1]), rel=1e-3)
    noise = random_noise(rng, (size,))
    generator = qutip.liouvillian(qutip.Qobj(noise.hamiltonian), [qutip.Qobj(jump) for jump in noise.jumps])
    assert noise.diamond_norm() == pytest.approx(qutip_norm(generator), rel=1e-3)


@pytest.mark.parametrize("gamma", [1e-12, 1.0, 1e9])
def test_the_unit_of_the_rates_does_not_matter(gamma):
    assert bit_flip(gamma).diamond_norm() / gamma == pytest.approx(6, rel=1e-7)


def test_sites_of_mixed_dimension():
    noise = ctqec.Lindblad([np.kron(LOWER, np.eye(3)), 0.1 * np.kron(I2, LEAK)], dims=(2, 3))
    assert noise.diamond_norm() == pytest.approx(2.02, rel=1e-7)


def test_a_degenerate_program_is_solved_to_full_accuracy():
    """The noise of Fig. 5b has many best inputs. Its norm lies between that of its decay and the sum of its parts."""
    assert 10 < damping_dephasing().diamond_norm() < 10 + 6


def test_a_hamiltonian_has_the_norm_of_its_spread():
    assert ctqec.Lindblad([], hamiltonian=np.diag([-1, 0.5, 4])).diamond_norm() == pytest.approx(5, rel=1e-7)


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: ctqec.diamond_distance([0.9 * I2], [I2]), "kraus_a"),
        (lambda: ctqec.diamond_distance([I2], [np.full((2, 2), np.nan)]), "kraus_b.*finite"),
        (lambda: ctqec.diamond_distance([I2], [np.eye(3)]), "same dimension"),
        (lambda: ctqec.diamond_distance([qutip.qeye([2, 3])], [qutip.qeye([3, 2])]), "same dimensions"),
        (lambda: bit_flip(qubits=8).diamond_norm(), "limited to dimension 128"),
        (lambda: diamond_norm(np.eye(5)), "shape"),
        (lambda: diamond_norm(1j * np.eye(4)), "Hermitian"),
        (lambda: diamond_norm(np.eye(81).reshape(9, 9, 81).swapaxes(0, 1).reshape(81, 81)), "independent"),
    ],
)
def test_bad_input(call, message):
    with pytest.raises(ValueError, match=message):
        call()

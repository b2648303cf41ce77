"""The effective noise of a logical system, against decoded curves and full simulations."""

import numpy as np
import pytest
from chapters import functions
from models import LEAK, TWO_QUBITS, bit_flip, damping_dephasing, leakage, on_each, random_noise
from panels import assert_redraws
from scipy.linalg import expm

import ctqec
from ctqec import codes
from ctqec.laboratory.concatenation import chain_decoded, whole_system
from ctqec.model.operators import LOWER, X, Z, embed, pauli, random_isometry

THREE = codes.repetition(3)


@pytest.fixture(scope="module")
def learned():
    return ctqec.optimize(leakage(), kappa=100, subspace=TWO_QUBITS, progress=False).design


def assert_reproduces(design, noise):
    times, k = [0.1, 0.3, 1, 10], design.logical_dim
    effective = ctqec.logical_noise(design, noise, kappa=1000)
    reduced = ctqec.evolve(ctqec.Design(np.eye(k), [np.eye(k)]), effective, times, kappa=0).infidelity
    assert reduced == pytest.approx(ctqec.evolve(design, noise, times, kappa=1000).decoded, rel=0.02)


def overshooting():
    """A recovery that lands a little beside the code."""
    return ctqec.Design(THREE.code, expm(-0.003j * pauli("XII").toarray()) @ THREE.kraus)


@pytest.mark.parametrize(
    ("design", "noise"),
    [
        (THREE, bit_flip()),
        (THREE, bit_flip() + ctqec.Lindblad([], hamiltonian=embed(Z, 0, THREE.dims))),
        (THREE, random_noise(np.random.default_rng(0), THREE.dims)),
        (overshooting(), bit_flip()),
        (codes.five_qubit(), damping_dephasing()),
        (codes.five_qubit(), ctqec.Lindblad(on_each(LOWER, 5))),
        (codes.bacon_shor(), ctqec.Lindblad(on_each(X, 4) + on_each(Z, 4))),
        (codes.binomial(), ctqec.Lindblad([np.diag(np.sqrt([1, 2, 3, 4]), 1)])),
    ],
    ids=["bit flip", "rotation", "random", "overshoot", "Fig. 5b", "damping", "gauge", "cavity"],
)
def test_it_reproduces_the_decoded_curve(design, noise):
    assert_reproduces(design, noise)


def test_it_reproduces_that_of_a_learned_design(learned):
    assert_reproduces(learned, leakage())


def test_noise_inside_the_code_comes_through_exactly():
    rng = np.random.default_rng(1)
    noise, basis = random_noise(rng, (3,)), random_isometry(rng, 3, 3)
    effective = ctqec.logical_noise(ctqec.Design(basis, [np.eye(3)]), noise, kappa=100)
    turn = np.kron(basis, basis.conj())
    assert effective.dims == (3,)
    assert np.allclose(turn @ effective._generator.dense_matrix(), noise._generator.dense_matrix() @ turn)


@pytest.mark.parametrize("kappa", [1e4, 1e8])
def test_the_three_qubit_code_at_fast_recovery(kappa):
    (jump,) = ctqec.logical_noise(THREE, bit_flip(), kappa=kappa).jumps
    assert np.allclose(abs(jump) ** 2 * kappa, 6 * X, atol=0.01)


def test_other_functions_accept_it():
    effective = ctqec.logical_noise(THREE, bit_flip(), kappa=1000, blocks=3)
    rate = abs(effective.jumps[0]).max() ** 2
    assert effective.diamond_norm() == pytest.approx(6 * rate, rel=1e-6)
    standard = ctqec.logical_rate(THREE, effective, kappa=1)
    assert standard == pytest.approx(ctqec.logical_rate(THREE, bit_flip(rate), kappa=1))
    assert ctqec.optimize(effective, kappa=1, progress=False).cost == pytest.approx(standard, rel=1e-3)


def test_the_prediction_against_nine_qubits():
    effective = ctqec.logical_noise(THREE, bit_flip(), kappa=1000, blocks=3)
    full = chain_decoded(*whole_system(THREE, bit_flip(), THREE, kappa=1000), 10, kappa=3)
    assert ctqec.evolve(THREE, effective, [10], kappa=3).decoded[0] == pytest.approx(full, rel=0.01)


def test_the_prediction_against_a_full_quantum_simulation():
    rng = np.random.default_rng(2)
    inner = ctqec.Design.from_decoder(np.eye(3)[:, :2], [np.eye(3)[:2], LEAK.T[:2]])
    noise, outer = ctqec.Lindblad([LEAK]) + random_noise(rng, (3,)), THREE
    effective = ctqec.logical_noise(inner, noise, kappa=300, blocks=3)
    full = ctqec.evolve(*whole_system(inner, noise, outer, kappa=300), [0.1, 0.3], kappa=3).decoded
    assert ctqec.evolve(outer, effective, [0.1, 0.3], kappa=3).decoded == pytest.approx(full, rel=0.01)


def test_it_warns_outside_its_domain():
    with pytest.warns(UserWarning, match="Raise kappa"):
        ctqec.logical_noise(THREE, bit_flip(), kappa=1)
    lazy = ctqec.Design(THREE.code, np.sqrt(0.5) * np.array([np.eye(8), *THREE.kraus]))
    with pytest.warns(UserWarning, match="misses"):
        ctqec.logical_noise(lazy, bit_flip(), kappa=30)


@pytest.mark.parametrize(
    ("options", "error", "message"),
    [
        ({"kappa": 0}, ValueError, "kappa"),
        ({"blocks": 0}, ValueError, "blocks"),
        ({"blocks": 11}, ValueError, "blocks"),
        ({"noise": bit_flip(qubits=2)}, ValueError, "same dimensions"),
        ({"noise": ctqec.Channel([np.eye(8)])}, TypeError, "noise"),
        ({"design": ctqec.Design(THREE.code, [np.eye(8)]), "kappa": 1e4}, ValueError, "back to the code"),
        (
            {"design": ctqec.Design(THREE.code, np.eye(8)[0][:, None] * np.eye(8)[:, None])},
            ValueError,
            "erases",
        ),
    ],
)
def test_bad_input(options, error, message):
    with pytest.raises(error, match=message):
        ctqec.logical_noise(**{"design": THREE, "noise": bit_flip(), "kappa": 100, **options})


def test_each_slider_redraws(learned):
    (concatenation_widget,) = functions("24_concatenation", "concatenation_widget")
    assert_redraws(
        concatenation_widget(learned, THREE, kappa=100, outer_kappa=1), kappa=0.1, gamma=10, ratio=0.1
    )

"""The logical modes, and the logical noise made of them, against the eigenvalues of QuTiP's Liouvillian."""

import numpy as np
import pytest
import qutip
from models import bit_flip, on_each, random_noise

import ctqec
from ctqec import Design, Lindblad, QuantumBath, codes
from ctqec.model.operators import LOWER, X, Z, embed, pauli
from ctqec.simulate.modes import NoModesError, logical_modes

THREE, LOSS = codes.repetition(3), qutip.destroy(5).full()
LAZY = Design(THREE.code, [np.sqrt(0.02) * np.eye(8), *np.sqrt(0.98) * THREE.kraus])
PAIR = Design.from_decoder(np.eye(4)[:, [0, 3]], [np.eye(4)[[0, 3]], np.eye(4)[[2, 1]]])


def turning(noise, **terms):
    return noise + Lindblad(hamiltonian=sum(size * pauli(word) for word, size in terms.items()))


def cavity(*energies):
    return Lindblad([LOSS], hamiltonian=np.diag(energies))


def spectrum(noise, kraus=(), kappa=0):
    jumps = [qutip.Qobj(jump) for jump in (*noise.jumps, *np.sqrt(kappa) * np.array(kraus))]
    return np.linalg.eigvals(qutip.liouvillian(qutip.Qobj(noise.hamiltonian), jumps).full())


def assert_among(values, whole, share):
    nearest = whole[np.abs(values[:, None] - whole).argmin(axis=1)]
    assert values.real == pytest.approx(nearest.real, rel=share, abs=1e-10)
    assert values.imag == pytest.approx(nearest.imag, rel=share, abs=1e-10)


def eigenvalues(design, noise, kappa):
    return np.sort(np.linalg.eigvals(logical_modes(design, noise, kappa).generator))


ROTATING = {
    "cavity": (codes.binomial(), cavity(0, 0, 30, 0, 0)),
    "slowly": (codes.binomial(), cavity(0, 0, 1, 0, 0)),
    "about z": (THREE, turning(bit_flip(), ZII=5)),
    "about x": (THREE, turning(Lindblad(on_each(LOWER, 3)), XXX=8)),
    "tilted": (THREE, turning(bit_flip(), ZII=5, XXX=3, IYI=2)),
    "random": (THREE, turning(random_noise(np.random.default_rng(0), THREE.dims), ZII=5)),
    "lazy": (LAZY, turning(bit_flip(), ZII=5)),
    "gauge": (codes.bacon_shor(), turning(Lindblad([0.1 * pauli("XIII")]), ZZII=5)),
}


@pytest.mark.parametrize(("design", "noise"), ROTATING.values(), ids=ROTATING)
def test_a_rotating_state_has_the_lifetimes_of_the_whole_equation(design, noise):
    whole, modes = spectrum(noise, design.kraus, 100), eigenvalues(design, noise, 100)
    assert_among(modes, whole, 1e-6)
    effective = spectrum(ctqec.logical_noise(design, noise, kappa=100))
    assert np.sort(effective.real) == pytest.approx(modes.real, rel=1e-3, abs=1e-10)


@pytest.mark.parametrize(
    ("design", "noise", "rate"),
    [
        (codes.binomial(), cavity(0, 0, 30, 0, 0), 0.1955),
        (codes.binomial(), cavity(0, 30, 30, 0, 0), 0.0477),
        (PAIR, turning(Lindblad([pauli("XI")]), ZI=0.5), 0.000381),
    ],
)
def test_the_decay_of_a_rotating_coherence(design, noise, rate):
    values = spectrum(ctqec.logical_noise(design, noise, kappa=100))
    assert -values[values.imag.argmax()].real == pytest.approx(rate, rel=2e-3)


def test_a_rotation_far_faster_than_the_recovery():
    noise = cavity(0, 1e4, 1e4, 0, 0)
    effective = spectrum(ctqec.logical_noise(codes.binomial(), noise, kappa=100))
    assert_among(effective, spectrum(noise, codes.binomial().kraus, 100), 1e-6)
    assert effective.imag.max() == pytest.approx(1e4, rel=1e-3)


def test_a_tiny_rate_survives_a_huge_kappa():
    assert 1e8 * eigenvalues(THREE, bit_flip(), 1e8) == pytest.approx([-12, -12, 0, 0], abs=1e-4)
    with pytest.warns(UserWarning, match="rounding"):
        ctqec.logical_noise(LAZY, bit_flip(), kappa=1e9)


def test_modes_are_chosen_by_weight_and_not_by_slowness():
    slow_level = Lindblad([np.diag([1, 0], 1), 0.01 * np.diag([0, 1], 1), 0.01 * np.diag([0, 1], -1)])
    assert eigenvalues(codes.bare(3), slow_level, 0) == pytest.approx([-1, -0.5, -0.5, 0], abs=1e-3)
    gauge = Design(np.eye(4), [np.eye(4)], gauge_dim=2)
    slow_gauge = Lindblad([pauli("XI"), 0.01 * embed(LOWER, 1, (2, 2))])
    assert eigenvalues(gauge, slow_gauge, 5) == pytest.approx([-2, -2, 0, 0], abs=1e-9)


@pytest.mark.parametrize("kappa", [0, 300])
def test_under_a_bath(kappa):
    design, dims = (THREE, (2,) * 4) if kappa else (codes.bare(), (2, 2))
    coupling = embed(np.kron(X, X), (0, len(dims) - 1), dims) + embed(Z, 0, dims)
    whole = Lindblad([5 * embed(LOWER, len(dims) - 1, dims)], hamiltonian=coupling)
    modes = eigenvalues(design, QuantumBath(whole, [len(dims) - 1]), kappa)
    assert_among(modes, spectrum(whole, np.kron(design.kraus, np.eye(2)), kappa), 1e-6)
    assert modes[0].real < 0 < modes.imag.max()


def test_a_state_that_beats_has_no_modes():
    gauge, noise = Design(np.eye(4), [np.eye(4)], gauge_dim=2), Lindblad(hamiltonian=pauli("ZZ"))
    with pytest.raises(NoModesError, match="stand apart"):
        logical_modes(gauge, noise, 100)
    with pytest.warns(UserWarning, match="rough"):
        ctqec.logical_noise(gauge, noise, kappa=100)


def test_eight_qubits_agree_with_the_slope_of_their_curve():
    design, noise = codes.repetition(8), bit_flip(qubits=8)
    early, late = 1 - 2 * ctqec.evolve(design, noise, [2, 3], kappa=30).decoded
    assert eigenvalues(design, noise, 30)[0].real == pytest.approx(np.log(late / early), rel=1e-5)


def test_a_zeeman_term_is_sent_to_the_rotating_frame():
    with pytest.warns(UserWarning, match="rotating frame") as caught:
        ctqec.logical_rate(THREE, turning(bit_flip(), ZII=1e4), kappa=100)
    assert "Raise kappa" not in str(caught[0].message)
    with pytest.raises(ValueError, match="rotating frame"):
        ctqec.logical_rate(THREE, turning(bit_flip(), ZII=1e15), kappa=100)

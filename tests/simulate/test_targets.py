"""A rotation that is wanted, against the exponential of QuTiP's Liouvillian."""

import numpy as np
import pytest
import qutip
from scipy.linalg import expm

import ctqec
from ctqec.model.channels import random_kraus
from ctqec.model.operators import LOWER, X, Y, Z, dagger, gaussian, pauli, random_isometry
from ctqec.simulate import rounds

KAPPA, HORIZON = 30, 0.7
NODES, WEIGHTS = np.polynomial.legendre.leggauss(40)
TIMES = HORIZON * (NODES + 1) / 2


def hermitian(rng, size):
    return (matrix := gaussian(rng, size, size)) + dagger(matrix)


def example(kind, k=2):
    """A design on six levels, two jumps, a Hamiltonian that nearly does the rotation, and the target."""
    rng, gauge = np.random.default_rng(1), 2 if kind == "gauge" else 1
    code, target = random_isometry(rng, 6, k * gauge), 2 * hermitian(rng, k)
    if kind == "general":
        design = ctqec.Design(code, [0.9**0.5 * np.eye(6), *(0.1**0.5 * random_kraus(rng, 2, 6))])
    else:
        design = ctqec.optimize_recovery(code, ctqec.Channel([np.eye(6)])).design
        design = ctqec.Design.from_decoder(code, design.decoder, gauge_dim=gauge)
    hamiltonian = code @ np.kron(target, np.eye(gauge)) @ dagger(code) + 0.1 * hermitian(rng, 6)
    return design, list(0.1 * gaussian(rng, 2, 6, 6)), hamiltonian, target


def exact(design, jumps, hamiltonian, target, times, kappa=KAPPA, bath=None):
    """The infidelity (as it stands or decoded, time) of the logical channel, against exp(−iht)."""
    bath, k, g = np.eye(1) if bath is None else bath, design.logical_dim, design.gauge_dim
    code, one = design.code, np.eye(len(bath))
    jumps = [*jumps, *(np.kron(kappa**0.5 * r, one) for r in design.kraus)]
    generator = qutip.liouvillian(qutip.Qobj(hamiltonian), list(map(qutip.Qobj, jumps))).full()
    values, vectors = np.linalg.eig(generator)
    found = np.ones((2, len(times)))
    for unit in np.eye(k * k).reshape(-1, k, k):
        start = np.linalg.solve(
            vectors, np.kron(code @ np.kron(unit, np.eye(g) / g) @ dagger(code), bath).T.ravel()
        )
        for i, t in enumerate(times):
            state, turn = (
                (vectors @ (np.exp(values * t) * start)).reshape(len(hamiltonian), -1).T,
                expm(-1j * t * target),
            )
            seen = code @ np.kron(turn @ unit @ dagger(turn), np.eye(g)) @ dagger(code)
            for row, probe in enumerate([seen, np.sum(dagger(design.kraus) @ seen @ design.kraus, axis=0)]):
                found[row, i] -= np.vdot(np.kron(probe, one), state).real / k**2
    return found


def assert_follows(design, noise, target, expected, tolerance, **options):
    curve = ctqec.evolve(design, noise, TIMES, kappa=KAPPA, target=target, **options)
    assert np.array([curve.infidelity, curve.decoded]) == pytest.approx(expected, rel=tolerance)
    mean = ctqec.mean_infidelity(design, noise, HORIZON, kappa=KAPPA, target=target, **options)
    assert mean == pytest.approx(WEIGHTS @ expected[0] / 2, rel=tolerance)


@pytest.mark.parametrize(("kind", "k"), [("decoder", 2), ("decoder", 3), ("gauge", 2), ("general", 2)])
def test_a_curve_and_its_mean_under_a_lindblad(kind, k):
    design, jumps, hamiltonian, target = example(kind, k)
    expected = exact(design, jumps, hamiltonian, target, TIMES)
    assert_follows(design, ctqec.Lindblad(jumps, hamiltonian=hamiltonian), qutip.Qobj(target), expected, 1e-7)


def test_under_a_bath():
    (design, jumps, hamiltonian, target), state = example("decoder"), np.array([[0.7, 0.2j], [-0.2j, 0.3]])
    jumps = [np.kron(jumps[0], np.eye(2)), np.kron(np.eye(6), LOWER)]
    hamiltonian = np.kron(hamiltonian, np.eye(2)) + np.kron(np.diag(np.arange(6)), Y)
    noise = ctqec.QuantumBath(ctqec.Lindblad(jumps, hamiltonian=hamiltonian, dims=(6, 2)), [1], state=state)
    assert_follows(design, noise, target, exact(design, jumps, hamiltonian, target, TIMES, bath=state), 1e-7)


def test_under_random_fields():
    (design, jumps, hamiltonian, target), term = example("decoder"), np.diag(np.arange(6) / 3)
    steady, (values, weights) = (
        ctqec.Lindblad(jumps, hamiltonian=hamiltonian),
        np.polynomial.legendre.leggauss(5),
    )
    curves = np.array([exact(design, jumps, hamiltonian + x * term, target, TIMES) for x in values])
    records = ctqec.SampledField([0], values.reshape(-1, 1, 1))
    for field, shares in [(records, np.full(5, 0.2)), (ctqec.ConstantField(1), weights / 2)]:
        noise = ctqec.RandomHamiltonian([term], field, background=steady)
        assert_follows(design, noise, target, np.tensordot(shares, curves, 1), 1e-3)


@pytest.mark.parametrize("amplitude", [0.5, 30])
def test_a_rotation_changes_nothing_of_the_dephasing_about_its_axis(amplitude):
    bare, steady = ctqec.Design(np.eye(2), [np.eye(2)]), ctqec.Lindblad(hamiltonian=7 * Z)
    noise = ctqec.RandomHamiltonian([Z], ctqec.ConstantField(amplitude), background=steady)
    curve = ctqec.evolve(bare, noise, TIMES, kappa=0, target=7 * Z)
    assert curve.infidelity == pytest.approx((1 - np.sinc(2 * amplitude * TIMES / np.pi)) / 2, rel=1e-4)


def test_a_perfect_gate_has_no_infidelity():
    design, noise = ctqec.codes.repetition(3), ctqec.Lindblad(hamiltonian=pauli("ZZZ"))
    assert ctqec.evolve(design, noise, [np.pi / 2], kappa=100).infidelity == pytest.approx(1)
    assert ctqec.evolve(design, noise, [np.pi / 2], kappa=100, target=Z).infidelity < 1e-14
    assert ctqec.mean_infidelity(design, noise, 100, kappa=100, target=Z) < 1e-12
    assert ctqec.logical_rate(design, noise, kappa=100, target=Z) < 1e-13


@pytest.mark.filterwarnings("ignore:the logical rate is")
@pytest.mark.parametrize("iterated", [False, True])
@pytest.mark.parametrize(("kind", "k"), [("decoder", 3), ("gauge", 2), ("general", 2)])
def test_the_rate_is_the_mean_over_the_length_of_a_round(kind, k, iterated, monkeypatch):
    design, jumps, hamiltonian, target = example(kind, k)
    if iterated:
        monkeypatch.setattr(rounds, "MOST_ENTRIES", 0)
    lengths, chances = np.polynomial.laguerre.laggauss(30)
    expected = KAPPA * chances @ exact(design, jumps, hamiltonian, target, lengths / KAPPA, kappa=0)[1]
    noise = ctqec.Lindblad(jumps, hamiltonian=hamiltonian)
    assert ctqec.logical_rate(design, noise, kappa=KAPPA, target=target) == pytest.approx(expected, rel=1e-7)


def test_only_a_rotation_that_lasts_beside_the_target_is_warned_of():
    bare, noise = (
        ctqec.Design(np.eye(2), [np.eye(2)]),
        ctqec.Lindblad([0.03 * Z], hamiltonian=5 * Z + 0.01 * X),
    )
    assert ctqec.logical_rate(bare, noise, kappa=1000, target=5 * Z) == pytest.approx(9e-4, rel=1e-2)
    with pytest.warns(UserWarning, match="being rotated"):
        ctqec.logical_rate(
            ctqec.Design.from_decoder(np.eye(2), [np.eye(2)]), noise, kappa=1000, target=4.99 * Z
        )
    ctqec.logical_rate(ctqec.Design.from_decoder(np.eye(2), [np.eye(2)]), noise, kappa=1000, target=5 * Z)


@pytest.mark.parametrize(
    ("target", "message"),
    [
        (np.eye(8), r"shape \(2, 2\); got \(8, 8\)"),
        (LOWER, "target must be Hermitian"),
        ([1, 0], "target"),
        ("Z", "target"),
    ],
)
def test_a_bad_target_is_refused(target, message):
    design, noise = ctqec.codes.repetition(3), ctqec.Lindblad([pauli("XII")])
    with pytest.raises((TypeError, ValueError), match=message):
        ctqec.evolve(design, noise, [1], kappa=1, target=target)
    with pytest.raises((TypeError, ValueError), match=message):
        ctqec.logical_rate(design, noise, kappa=1, target=target)

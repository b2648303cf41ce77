"""`evolve` and the rates under Markovian noise, against QuTiP and closed forms."""

import tracemalloc
from decimal import Decimal, localcontext

import numpy as np
import pytest
from models import bit_flip, discrete_damping, on_each, qutip_curves, random_design, random_noise
from scipy.linalg import expm

import ctqec
from ctqec import codes
from ctqec.model.operators import LOWER, X, Z, dagger, gaussian, pauli, random_isometry
from ctqec.simulate import rounds
from ctqec.simulate.dynamics import mean_infidelity

TIMES = np.array([1e-4, 0.03, 0.03, 0.4, 1.0])


def repetition_infidelity(kappa, time):
    """The closed form of the [[3,1]] code at γ = 1, in 50 digits."""
    with localcontext(prec=50):
        k, t = Decimal(kappa), Decimal(time)
        root = (k * k + 16 * k + 16).sqrt()
        p = (k + 1 + 3 * (-(k + 4) * t).exp()) / (k + 4)
        q = sum((1 + s * (k + 2) / root) / 2 * ((s * root - k - 8) * t / 2).exp() for s in (1, -1))
        return float(1 - (p + q) / 2)


def padded_repetition(spectators, *, decodes):
    """The [[3,1]] code beside idle qubits: the same curve, in a larger space."""
    small, idle = codes.repetition(3), np.eye(2**spectators)
    code = np.kron(small.code, idle[:, :1])
    if decodes:
        return ctqec.Design.from_decoder(code, [np.kron(d, row[None]) for d in small.decoder for row in idle])
    return ctqec.Design(code, [np.kron(r, idle) for r in small.kraus])


@pytest.mark.parametrize("kappa", [0, 0.1, 1, 100, 1e4, 1e6])
@pytest.mark.parametrize(
    ("spectators", "decodes"), [(0, True), (4, True), (1, False), (2, False), (3, False)]
)
def test_closed_form_at_any_kappa_by_every_solver(kappa, spectators, decodes):
    noise = ctqec.Lindblad(on_each(X, 3 + spectators)[:3])
    times = [1e-7, 0.01, 1, 30]
    curve = ctqec.evolve(padded_repetition(spectators, decodes=decodes), noise, times, kappa=kappa)
    expected = [repetition_infidelity(kappa, t) for t in times]
    rounding = 1e-15 if decodes else 1e-10 + 1e-15 * kappa * 30
    assert curve.infidelity == pytest.approx(expected, rel=1e-9, abs=rounding)


@pytest.mark.parametrize("decodes", [True, False])
@pytest.mark.parametrize(
    ("dims", "logical", "gauge", "kappa"),
    [((2, 3), 2, 1, 30), ((3, 3), 3, 1, 0), ((2, 3, 2), 2, 3, 5), ((5, 4), 2, 1, 60), ((7, 5), 1, 1, 20)],
)
def test_random_designs_match_qutip(dims, logical, gauge, kappa, decodes):
    rng = np.random.default_rng(dims)
    design, noise = random_design(rng, dims, logical, gauge, decodes=decodes), random_noise(rng, dims)
    curve = ctqec.evolve(design, noise, TIMES, kappa=kappa)
    expected = qutip_curves(design, noise.jumps, noise.hamiltonian, TIMES, kappa)
    np.testing.assert_allclose([curve.infidelity, curve.decoded], expected, rtol=0, atol=2e-8)


@pytest.mark.parametrize(("dims", "decodes"), [((3, 4), True), ((3, 6), False), ((6, 6), True)])
def test_a_strong_hamiltonian_is_followed(dims, decodes):
    rng = np.random.default_rng(1)
    design, noise = random_design(rng, dims, decodes=decodes), random_noise(rng, dims, field=60)
    curve = ctqec.evolve(design, noise, TIMES, kappa=12)
    expected = qutip_curves(design, noise.jumps, noise.hamiltonian, TIMES, 12)
    np.testing.assert_allclose([curve.infidelity, curve.decoded], expected, rtol=0, atol=1e-7)


def test_a_long_wait_ends_in_the_steady_state():
    design = codes.repetition(6)
    curve = ctqec.evolve(design, ctqec.Lindblad(on_each(LOWER, 6)), [1e4], kappa=0)
    assert curve.infidelity[0] == pytest.approx(0.75, abs=1e-9)


@pytest.mark.parametrize(("efficiency", "expected"), [(1, 0.079046), (0.99, 0.096864), (0.9, 0.239503)])
def test_detector_efficiency(efficiency, expected):
    curve = ctqec.evolve(codes.repetition(3), bit_flip(), [1], kappa=100, efficiency=efficiency)
    assert curve.infidelity[0] == pytest.approx(expected, abs=5e-7)


def test_detector_noise_matches_qutip_for_a_general_recovery():
    rng = np.random.default_rng(2)
    design, noise = random_design(rng, (3, 6), decodes=False), random_noise(rng, (3, 6))
    feedback = np.sqrt(20 * 0.3 / 0.7) * 0.5j * (design.kraus - dagger(design.kraus))
    expected = qutip_curves(design, [*noise.jumps, *feedback], noise.hamiltonian, TIMES, 20)
    curve = ctqec.evolve(design, noise, TIMES, kappa=20, efficiency=0.7)
    np.testing.assert_allclose([curve.infidelity, curve.decoded], expected, rtol=0, atol=2e-8)


@pytest.mark.filterwarnings("ignore:the logical rate")
@pytest.mark.parametrize("seed", range(4))
def test_results_depend_neither_on_the_logical_basis_nor_on_the_unit_of_time(seed):
    rng = np.random.default_rng(seed)
    design, noise = random_design(rng, (2, 4), 3, decodes=bool(seed % 2)), random_noise(rng, (2, 4))
    turned = ctqec.Design(design.code @ random_isometry(rng, 3, 3), design.kraus)
    faster = ctqec.Lindblad(1e3 * noise.jumps, hamiltonian=1e6 * noise.hamiltonian)
    first, second = (
        ctqec.evolve(design, noise, TIMES, kappa=7),
        ctqec.evolve(turned, faster, TIMES / 1e6, kappa=7e6),
    )
    np.testing.assert_allclose(
        [first.infidelity, first.decoded], [second.infidelity, second.decoded], atol=1e-10
    )
    rate = ctqec.logical_rate(design, noise, kappa=7)
    assert ctqec.logical_rate(turned, faster, kappa=7e6) == pytest.approx(1e6 * rate, rel=1e-10)


def test_a_large_system_builds_no_dense_superoperator():
    design, noise = padded_repetition(5, decodes=True), ctqec.Lindblad(on_each(X, 8)[:3])
    tracemalloc.start()
    curve = ctqec.evolve(design, noise, [1], kappa=1e6)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert curve.infidelity[0] == pytest.approx(repetition_infidelity(1e6, 1), rel=1e-9)
    assert peak < 8 * 256**4 / 100


@pytest.mark.parametrize("kappa", [100, 1e4, 1e6, 1e8])
def test_the_rate_keeps_its_digits_at_large_kappa(kappa):
    exact = 6 * kappa / ((kappa + 2) * (kappa + 6))
    assert ctqec.logical_rate(codes.repetition(3), bit_flip(), kappa=kappa) == pytest.approx(
        exact, rel=1e-15 * kappa * 10
    )


@pytest.mark.parametrize("field", [0.1, 300])
def test_iterated_and_factored_rounds_agree_with_their_definition(field):
    rng = np.random.default_rng(3)
    generator, states = random_noise(rng, (7,), field)._generator, gaussian(rng, 2, 7, 7)
    matrix = generator.dense_matrix()
    change = np.linalg.solve(10 * np.eye(49) - matrix, matrix)
    factored = rounds.lindblad_round(generator, 10)
    for apply, expected in [
        (factored.change, change),
        (factored.adjoint, dagger(change)),
        (rounds._iterated(generator, 10), change),
        (rounds._iterated(generator.adjoint, 10), dagger(change)),
    ]:
        np.testing.assert_allclose(
            apply(states).reshape(2, -1), states.reshape(2, -1) @ expected.T, atol=1e-11
        )


@pytest.mark.parametrize(
    ("design", "noise", "kappa", "reason"),
    [
        (codes.repetition(3), bit_flip(), 0.1, "one round already"),
        (codes.repetition(3), ctqec.Lindblad([], hamiltonian=pauli("ZII")), 100, "rotated"),
        (codes.bacon_shor(correct=False), ctqec.Lindblad(on_each(Z, 4)), 1000, "does not return"),
    ],
)
def test_the_rate_warns_outside_its_domain(design, noise, kappa, reason):
    with pytest.warns(UserWarning, match=reason):
        ctqec.logical_rate(design, noise, kappa=kappa)


@pytest.mark.parametrize("gauge", [1, 2])
def test_channel_infidelity_is_the_sum_over_kraus_operators(gauge):
    design, channel = (
        random_design(np.random.default_rng(4), (2,) * 4, 2, gauge, decodes=False),
        discrete_damping(),
    )
    logical = np.einsum("jad,edf,fb->jeab", design.decoder, channel.kraus, design.code, optimize=True)
    traces = np.einsum("nagah->ngh", logical.reshape(-1, 2, gauge, 2, gauge))
    expected = 1 - np.sum(np.abs(traces) ** 2) / (4 * gauge)
    assert ctqec.channel_infidelity(design, channel) == pytest.approx(expected, abs=1e-13)


def test_mean_infidelity_integrates_the_closed_form():
    from scipy.integrate import quad

    expected = quad(lambda t: repetition_infidelity(1e3, t), 0, 2, points=[1e-3, 1e-2], epsabs=1e-13)[0] / 2
    assert mean_infidelity(codes.repetition(3), bit_flip(), 2, kappa=1e3) == pytest.approx(expected, rel=1e-8)


def test_a_hamiltonian_turns_the_right_way():
    """A pure rotation hides its sign from a fidelity; a recovery that turns the other way does not."""
    design = ctqec.Design(np.eye(2), [expm(0.4j * Z)])
    assert ctqec.evolve(design, ctqec.Lindblad([], hamiltonian=Z), [0.4], kappa=0).decoded[0] < 1e-14

"""The bound over all codes: against closed forms, cvxpy, and every design that we can find."""

from fractions import Fraction
from functools import reduce
from math import comb

import models
import numpy as np
import pytest

import ctqec
from ctqec.bounds import interior
from ctqec.bounds.pauli_noise import pauli_round
from ctqec.bounds.pauli_program import pauli_bound
from ctqec.bounds.relaxation import Relaxation, choi_matrix, dual_bound, transpose_output
from ctqec.model.channels import random_kraus
from ctqec.model.operators import LOWER, X, Y, Z, dagger, embed, gaussian, pauli, random_isometry
from ctqec.simulate import progress

pytestmark = [
    pytest.mark.filterwarnings("ignore:the logical rate is"),
    pytest.mark.filterwarnings("error:the bound"),
]


def majority_rate(qubits, kappa):
    """κ times the chance that more than half of an odd number of qubits flip in one round, as a fraction."""

    def chance(w):
        terms = ((a, b) for a in range(w + 1) for b in range(qubits - w + 1))
        return sum(
            (-1) ** a * comb(w, a) * comb(qubits - w, b) * Fraction(kappa, kappa + 2 * (a + b))
            for a, b in terms
        )

    return kappa * sum(comb(qubits, w) * chance(w) for w in range(qubits // 2 + 1, qubits + 1)) / 2**qubits


def cost(design, noise, kappa):
    if kappa is None:
        return ctqec.channel_infidelity(design, noise)
    return ctqec.logical_rate(design, noise, kappa=kappa)


def uneven_paulis(rng, qubits):
    sites = (2,) * qubits
    return ctqec.Lindblad(
        [rng.uniform(0.3, 1) * embed(p, s, sites) for s in range(qubits) for p in (X, Y, Z)]
    )


def mixed(rng, operators):
    """Other operators for the same map."""
    return np.tensordot(random_isometry(rng, len(operators) + 1, len(operators)), operators, 1)


@pytest.mark.parametrize("kappa", [1, 3, 10, 100, 1000, 10_000])
@pytest.mark.parametrize(("qubits", "voters"), [(2, 1), (3, 3), (4, 3), (5, 5)])
def test_the_repetition_code_is_optimal_for_flips(qubits, voters, kappa):
    bound, exact = ctqec.lower_bound(models.bit_flip(1, qubits), kappa=kappa), majority_rate(voters, kappa)
    assert (1 - 1e-4) * exact < bound <= exact


@pytest.mark.parametrize("qubits", [7, 9])
def test_symmetry_reaches_further(qubits):
    bound, exact = ctqec.lower_bound(models.bit_flip(1, qubits), kappa=100), majority_rate(qubits, 100)
    assert (1 - 1e-4) * exact < bound <= exact


@pytest.mark.parametrize("kappa", [10**6, 10**9, 10**13])
@pytest.mark.parametrize("qubits", [3, 5])
def test_rounding_never_lifts_the_bound_above_the_optimum(qubits, kappa):
    assert 0 <= ctqec.lower_bound(models.bit_flip(1, qubits), kappa=kappa) <= majority_rate(qubits, kappa)


@pytest.mark.parametrize("kappa", [1, 10_000])
def test_flips_about_other_axes_have_the_same_bound(kappa):
    axis = np.cos(0.4) * X + np.sin(0.4) * Z
    noise = ctqec.Lindblad([embed(p, site, (2, 2, 2)) for site, p in enumerate([axis, Z, Z])])
    assert pauli_round(noise, kappa) is None
    assert (1 - 1e-3) * (exact := majority_rate(3, kappa)) < ctqec.lower_bound(noise, kappa=kappa) <= exact


@pytest.mark.parametrize("unit", [1e-9, 1e7])
@pytest.mark.parametrize("jumps", [models.bit_flip().jumps, np.diag(np.sqrt([1, 2, 3, 4]), 1)[None]])
def test_units_do_not_matter(jumps, unit):
    bound = ctqec.lower_bound(ctqec.Lindblad(np.sqrt(unit) * jumps), kappa=1000 * unit)
    assert bound / unit == pytest.approx(ctqec.lower_bound(ctqec.Lindblad(jumps), kappa=1000), rel=1e-4)


@pytest.mark.parametrize("kappa", [None, 3, 300])
@pytest.mark.parametrize(("size", "k"), [(2, 2), (3, 2), (4, 2), (3, 3), (4, 3), (6, 3)])
@pytest.mark.filterwarnings("ignore:.*(converge|stopped short)")
def test_no_design_is_below_the_bound(size, k, kappa):
    rng = np.random.default_rng([size, k, kappa or 0])
    noise = models.random_noise(rng, (size,)) if kappa else ctqec.Channel(random_kraus(rng, 3, size))
    bound = ctqec.lower_bound(noise, kappa=kappa, logical_dim=k)
    found = ctqec.optimize(noise, kappa=kappa, logical_dim=k, restarts=2, progress=False).design
    designs = [found, ctqec.Design(found.code, [*0.999**0.5 * found.kraus, 0.001**0.5 * np.eye(size)])]
    for gauge in range(1, size // k + 1):
        designs += [models.random_design(rng, (size,), k, gauge, decodes=ends) for ends in (True, False)]
        designs.append(ctqec.optimize_recovery(designs[-2], noise, kappa=kappa, progress=False).design)
    assert 0 < bound <= min(cost(design, noise, kappa) for design in designs)


def test_a_gauge_can_meet_the_bound():
    noise = ctqec.Lindblad([pauli(word) for word in ("XIII", "IXII", "IIXI", "IIIX", "IIIZ")])
    three = ctqec.codes.repetition(3)
    design = ctqec.Design(np.kron(three.code, np.eye(2)), np.kron(three.kraus, np.eye(2)), gauge_dim=2)
    rate = ctqec.logical_rate(design, noise, kappa=10)
    assert (1 - 1e-3) * rate < ctqec.lower_bound(noise, kappa=10) <= rate


@pytest.mark.parametrize("k", [2, 3])
def test_a_complex_design_is_a_point_of_the_program_with_its_own_infidelity(k):
    rng, d = np.random.default_rng(k), 4
    channel, design = ctqec.Channel(random_kraus(rng, 2, d)), models.random_design(rng, (d,), k, decodes=True)
    pairs = np.einsum("ai,lib->lab", design.code, design.decoder).conj().reshape(-1, d * d)
    link, state = pairs.T @ pairs.conj() / k**2, (design.code @ dagger(design.code)).T / k
    choi, doubt = choi_matrix(channel, None)
    assert 1 - np.trace(choi @ link) == pytest.approx(ctqec.channel_infidelity(design, channel))
    assert 1 - np.trace(choi.T @ link) != pytest.approx(ctqec.channel_infidelity(design, channel), rel=1e-3)

    program = Relaxation(choi, doubt, k)
    parts = (program.error, np.kron(state, np.eye(d)) - link), (program.state, state)
    y = np.hstack([(m - np.diag(m.diagonal()) / 2)[entries.places].view(float) for entries, m in parts])
    blocks = program.apply(y)
    assert np.allclose(blocks[1], link)
    assert np.allclose(blocks[2] - blocks[3], 2 * transpose_output(link))
    assert np.linalg.eigvalsh(blocks).min(axis=1) == pytest.approx(0, abs=1e-12)
    assert np.allclose(program.rows @ y, program.rows @ program.start)


def cvxpy_bound(kraus, k):
    import cvxpy as cp

    d, vectors = kraus.shape[1], kraus.swapaxes(1, 2).reshape(len(kraus), -1)
    link, state = cp.Variable((d * d, d * d), hermitian=True), cp.Variable((d, d), hermitian=True)
    whole, turned = cp.kron(state, np.eye(d)), cp.partial_transpose(link, (d, d), 1)
    conditions = [link >> 0, whole >> link, whole / k >> turned, whole / k >> -turned, cp.trace(state) == 1]
    conditions.append(cp.partial_trace(link, (d, d), 0) == np.eye(d) / k**2)
    problem = cp.Problem(cp.Maximize(cp.real(cp.trace(vectors.T @ vectors.conj() @ link))), conditions)
    return 1 - problem.solve(solver="SCS", eps=1e-8)


@pytest.mark.parametrize(
    ("kraus", "k"),
    [
        (random_kraus(np.random.default_rng(0), 3, 3), 2),
        (random_kraus(np.random.default_rng(1), 2, 3), 3),
        (models.discrete_damping(0.2, 2).kraus, 2),
        (models.discrete_damping(0.2, 2).kraus * np.exp(1j * np.arange(4) ** 2), 2),
    ],
)
def test_the_bound_is_the_optimum_that_cvxpy_finds(kraus, k):
    bound = ctqec.lower_bound(ctqec.Channel(kraus), logical_dim=k)
    assert bound == pytest.approx(cvxpy_bound(kraus, k), rel=1e-4)


@pytest.mark.parametrize(("qubits", "k"), [(1, 2), (2, 2), (2, 3), (3, 2)])
def test_both_programs_agree_on_pauli_noise(qubits, k):
    noise = uneven_paulis(np.random.default_rng(qubits), qubits) + ctqec.Lindblad([pauli("YXZ"[:qubits])])
    general, _ = interior.squeeze(Relaxation(*choi_matrix(noise, 30), k))
    assert ctqec.lower_bound(noise, kappa=30, logical_dim=k) == pytest.approx(30 * general, rel=1e-5)


def test_pauli_noise_is_recognised_however_it_is_written():
    rng, sites = np.random.default_rng(0), (2,) * 5
    jumps = mixed(rng, models.bit_flip(1, 5).jumps)
    offset = ctqec.Lindblad(
        [jumps[0] + np.eye(32), *jumps[1:]], hamiltonian=(jumps[0] - dagger(jumps[0])) / 2j
    )
    for noise in (ctqec.Lindblad(jumps, dims=[32]), offset):
        assert ctqec.lower_bound(noise, kappa=10_000) == pytest.approx(majority_rate(5, 10_000), rel=1e-3)
    ladders = ctqec.Lindblad([embed(a, s, sites) for s in range(5) for a in (LOWER, LOWER.T)])
    flips = ctqec.Lindblad([embed(a / np.sqrt(2), s, sites) for s in range(5) for a in (X, Y)])
    assert ctqec.lower_bound(ladders, kappa=100) == pytest.approx(ctqec.lower_bound(flips, kappa=100))


@pytest.mark.parametrize("p", [0.1, 1e-3])
def test_a_pauli_channel_is_recognised_too(p):
    one = np.array([np.sqrt(1 - p) * np.eye(2), np.sqrt(p) * Y])
    channel = ctqec.Channel(mixed(np.random.default_rng(0), reduce(np.kron, [one] * 5)))
    exact = sum(comb(5, w) * p**w * (1 - p) ** (5 - w) for w in (3, 4, 5))
    assert (1 - 1e-3) * exact < ctqec.lower_bound(channel) <= exact


def test_noise_that_is_only_nearly_pauli_is_not_taken_for_it():
    for noise in (
        ctqec.Lindblad([X], hamiltonian=1e-8 * Z),
        ctqec.Lindblad([X + 1e-8 * Z]),
        ctqec.Lindblad([LOWER, (1 + 1e-8) * LOWER.T]),
    ):
        assert pauli_round(noise, 1) is None
    assert pauli_round(ctqec.Lindblad([X + 1e-12 * Z]), 1).doubt > 1e-12


def test_the_checks_hold_for_a_spoilt_dual_point(monkeypatch):
    rng, points = np.random.default_rng(0), []
    monkeypatch.setattr("ctqec.bounds.relaxation.dual_bound", lambda *a: points.append(a) or dual_bound(*a))
    monkeypatch.setattr(
        "ctqec.bounds.pauli_program.pauli_bound", lambda *a: points.append(a) or pauli_bound(*a)
    )
    ctqec.lower_bound(models.discrete_damping(0.2, 1))
    (choi, k, *matrices), optimum = points[-1], 1 - (1 + np.sqrt(0.8)) ** 2 / 4
    assert dual_bound(choi, k, *matrices) == pytest.approx(optimum)
    for which, sign in np.ndindex(4, 2):
        for kick in (np.eye(size := len(matrices[which])), *gaussian(rng, 10, size, size)):
            spoilt = [*matrices]
            spoilt[which] = spoilt[which] + (-1) ** sign * 1e-3 * (kick + dagger(kick))
            assert dual_bound(choi, k, *spoilt) <= optimum
    ctqec.lower_bound(models.bit_flip(), kappa=10)
    chances, k, nu, mu = points[-1]
    for kick in 1e-4 * rng.normal(size=(50, 65)):
        assert 10 * pauli_bound(chances, k, nu + kick[0], mu + kick[1:]) <= majority_rate(3, 10)


def test_a_solver_that_stops_early_warns_and_still_gives_a_bound(monkeypatch):
    monkeypatch.setattr(interior, "MOST_STEPS", 3)
    with pytest.warns(UserWarning, match="holds, but the solver stopped"):
        assert 0 <= ctqec.lower_bound(models.bit_flip(), kappa=100) < majority_rate(3, 100)


@pytest.mark.parametrize(
    "noise",
    [
        ctqec.Lindblad(dims=[2]),
        ctqec.Lindblad(dims=[3]),
        ctqec.Lindblad([pauli("ZZ")]),
        ctqec.Lindblad([np.outer([0, 0, 1], [0, 1, 0])]),
        ctqec.Channel(random_kraus(np.random.default_rng(0), 1, 3)),
    ],
)
def test_noise_that_a_code_escapes_has_the_bound_zero(noise):
    assert ctqec.lower_bound(noise, kappa=100) == 0


def test_long_work_shows_progress(monkeypatch, capsys):
    monkeypatch.setattr(progress, "DELAY", 0)
    ctqec.lower_bound(models.bit_flip(), kappa=100)
    assert "lower bound" in capsys.readouterr().err


@pytest.mark.parametrize(
    ("noise", "options", "error", "message"),
    [
        (lambda: [X], {"kappa": 1}, TypeError, "noise"),
        (lambda: ctqec.RandomHamiltonian([X], ctqec.ConstantField(1)), {"kappa": 1}, TypeError, "noise"),
        (models.bit_flip, {}, TypeError, "kappa"),
        (models.bit_flip, {"kappa": 0}, ValueError, "kappa"),
        (models.bit_flip, {"kappa": np.nan}, ValueError, "kappa"),
        (models.bit_flip, {"kappa": 1, "logical_dim": 1}, ValueError, "logical_dim"),
        (models.bit_flip, {"kappa": 1, "logical_dim": 9}, ValueError, "logical_dim must be at most"),
        (models.damping_dephasing, {"kappa": 1}, ValueError, "dimension 32 and is not Pauli noise"),
        (lambda: models.bit_flip(1, 10), {"kappa": 1}, ValueError, "9 qubits"),
        (
            lambda: models.random_noise(np.random.default_rng(0), (10,)),
            {"kappa": 1},
            ValueError,
            "10000 unknowns",
        ),
        (lambda: uneven_paulis(np.random.default_rng(0), 7), {"kappa": 1}, ValueError, "classes"),
    ],
)
def test_bad_input_and_limits_are_refused_before_any_step(noise, options, error, message, monkeypatch):
    monkeypatch.delattr(interior, "_advance")
    with pytest.raises(error, match=message):
        ctqec.lower_bound(noise(), **options)

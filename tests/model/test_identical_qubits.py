"""Identical qubits against the whole space, and against QuTiP."""

import pickle
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest
import qutip
from qutip import piqs

import ctqec
from ctqec import Design, IdenticalQubits
from ctqec.model.operators import LOWER, X, Z, embed, gaussian, polar, random_isometry
from ctqec.search.optimize import cost_for, recovery_for
from ctqec.search.problem import Candidate, Problem
from ctqec.search.recoveries.blocks import BlockDecoders, BlockTransposed
from ctqec.search.requests import checked_request
from ctqec.search.spaces import CodeSpace
from ctqec.search.starts.spins import gnu
from ctqec.simulate import packed_rounds

TIMES = [0, 0.05, 0.4]
pytestmark = pytest.mark.filterwarnings("ignore:the logical rate is (not the slope|only the early)")


def both(n, seed=0):
    """Random complex noise, on the total spins and on the whole space."""
    a, b, c, h = 0.3 * gaussian(np.random.default_rng(seed), 4, 2, 2)
    each = [[embed(op, site, (2,) * n) for site in range(n)] for op in (a, b, c, h + h.conj().T)]
    whole = ctqec.Lindblad([*each[0], *each[1], sum(each[2])], hamiltonian=sum(each[3]))
    return IdenticalQubits(n, local=[a, b], collective=[c], hamiltonian=h + h.conj().T), whole


def atoms(n):
    return IdenticalQubits(n, local=[LOWER, 0.5**0.5 * Z])


def code_in(noise, block=0, k=2):
    states, code = noise._generator.layout.slices[block], np.zeros((noise.dims[0], k), complex)
    code[states] = random_isometry(np.random.default_rng(1), len(code[states]), k)
    return code


def assert_same_curves(design, noise, whole, kappa=30):
    ours = ctqec.evolve(design, noise, TIMES, kappa=kappa)
    theirs = ctqec.evolve(noise.in_qubits(design), whole, TIMES, kappa=kappa)
    assert ours.infidelity[-1] > 1e-3
    np.testing.assert_allclose(ours.infidelity, theirs.infidelity, atol=1e-9)
    np.testing.assert_allclose(ours.decoded, theirs.decoded, atol=1e-9)


@pytest.fixture(scope="module")
def found():
    return ctqec.optimize(atoms(9), kappa=100)


@pytest.mark.parametrize(("n", "block"), [(2, 0), (3, 0), (4, 0), (5, 0), (6, 0), (3, 1), (4, 1)])
def test_rate_and_curve_are_those_of_the_whole_space(n, block):
    noise, whole = both(n)
    result = ctqec.optimize_recovery(code_in(noise, block), noise, kappa=100)
    design = noise.in_qubits(result.design)
    assert design.dims == (2,) * n
    assert ctqec.logical_rate(design, whole, kappa=100) == pytest.approx(result.cost, rel=1e-9)
    assert_same_curves(result.design, noise, whole)
    if n < 6:  # measuring the spin first loses nothing, so the bound holds for all recoveries on the qubits
        best = ctqec.optimize_recovery(design, whole, kappa=100)
        assert result.bound <= best.cost * (1 + 1e-9)
        assert result.cost == pytest.approx(best.cost, rel=1e-5)


@pytest.mark.parametrize("kappa", [0, 30, 3000])
def test_any_decoder_and_any_recovery_that_keeps_to_the_blocks(kappa):
    (noise, whole), rng = both(4), np.random.default_rng(2)
    code, labels = code_in(noise), noise._generator.layout.labels
    assert_same_curves(
        Design.from_decoder(code, random_isometry(rng, 10, 9).reshape(5, 2, 9)), noise, whole, kappa
    )
    kraus = np.array([gaussian(rng, 9, 9) * (labels[:, None] == labels + shift) for shift in (0, -1, 1)])
    assert_same_curves(Design(code, polar(kraus.reshape(-1, 9)).reshape(3, 9, 9)), noise, whole, kappa)


def test_a_gauge_and_a_qutrit():
    noise, whole = both(5)
    gauged = Design(code_in(noise, k=4), [np.eye(12)], gauge_dim=2)
    for code in (gauged, code_in(noise, k=3)):
        result = ctqec.optimize_recovery(code, noise, kappa=100)
        assert result.converged
        rate = ctqec.logical_rate(noise.in_qubits(result.design), whole, kappa=100)
        assert rate == pytest.approx(result.cost, rel=1e-9)


def test_iterating_gives_the_round_that_factoring_does(monkeypatch):
    noise, states = both(7)[0], gaussian(np.random.default_rng(0), 2, 120)
    factored = [each(states) for each in packed_rounds.packed_round(noise._generator, 20)]
    monkeypatch.setattr(packed_rounds, "FACTORED", 0)
    for cycle in (40, 1):  # the second fails, and falls back
        monkeypatch.setattr(packed_rounds, "CYCLE", cycle)
        iterated = [each(states) for each in packed_rounds.packed_round(noise._generator, 20)]
        np.testing.assert_allclose(iterated, factored, atol=1e-11)


def test_twenty_qubits_against_piqs():
    n, noise = 20, IdenticalQubits(20, local=[LOWER, 0.3 * Z, 0.5 * LOWER.T], collective=[0.2 * LOWER])
    # The first state of a qubit is the excited one there, and its dephasing is by Z/2.
    theirs = piqs.Dicke(n, pumping=1, dephasing=0.36, emission=0.25, collective_pumping=0.04).liouvillian()
    code, times, fidelity = code_in(noise), [0, 0.02, 0.1], 0
    for pauli in (np.eye(2), X, X @ Z * 1j, Z):
        probe = qutip.Qobj(code @ pauli @ code.conj().T / 2**0.5)
        options = {"atol": 1e-12, "rtol": 1e-10, "normalize_output": False}
        fidelity += np.real(qutip.mesolve(theirs, probe, times, e_ops=[probe], options=options).expect[0]) / 4
    curve = ctqec.evolve(Design(code, [np.eye(len(code))]), noise, times, kappa=0)
    np.testing.assert_allclose(curve.infidelity, 1 - fidelity, atol=1e-8)


def test_the_largest_case_has_its_closed_form():
    noise = IdenticalQubits(62, local=[0.1 * Z])
    cat = Design(np.eye(1024)[:, [0, 62]], [np.eye(1024)])
    curve = ctqec.evolve(cat, noise, [0.5], kappa=0)
    assert curve.infidelity[0] == pytest.approx((1 - np.exp(-2 * 0.01 * 62 * 0.5)) / 2, rel=1e-8)


@pytest.mark.parametrize("transposed", [False, True])
def test_gradients(transposed):
    noise, rng = both(6)[0], np.random.default_rng(3)
    request = checked_request(noise, 50, None, None, 1)
    recovery = recovery_for(request, cost := cost_for(request, 2, 0))[0]
    recovery = BlockTransposed(recovery.layout) if transposed else recovery
    space = CodeSpace(16, 2, np.eye(16, 7))
    start, slope, _ = Problem(space, recovery, cost).coordinates(Candidate(code := code_in(noise)))

    def value(matrix, *guides):
        return slope(space.code(matrix)[0], *guides)[0]

    point, (for_code, *rest) = [code[:7], *start], slope(code, *start)[1]
    for i, gradient in enumerate([space.code(code[:7])[1](for_code), *rest]):
        step = 1e-6 * gaussian(rng, *gradient.shape)
        up, down = (value(*point[:i], point[i] + sign * step, *point[i + 1 :]) for sign in (1, -1))
        assert (up - down) / 2 == pytest.approx(np.vdot(gradient, step).real, rel=1e-3, abs=1e-15)


def test_the_search_beats_the_gnu_code(found):
    known = ctqec.optimize_recovery(gnu(9, 3, 3), atoms(9), kappa=100)
    assert known.cost == pytest.approx(0.172, abs=5e-4)
    assert found.converged
    assert found.cost * (1 - 1e-3) < found.bound <= found.cost < 0.1056
    assert not found.design.code[10:].any()
    assert ctqec.logical_rate(found.design, atoms(9), kappa=100) == pytest.approx(found.cost)
    assert ctqec.optimize(atoms(9), kappa=100, start=found.design).cost <= found.cost


def test_bit_flips_give_the_repetition_code():
    flips = ctqec.Lindblad([embed(X, site, (2,) * 5) for site in range(5)])
    majority = ctqec.logical_rate(ctqec.codes.repetition(5), flips, kappa=100)
    assert ctqec.optimize(IdenticalQubits(5, local=[X]), kappa=100).cost == pytest.approx(majority, rel=1e-4)


def test_designs_print_as_dicke_states_after_loading(found, tmp_path):
    found.design.save(tmp_path / "design.npz")
    for shown in (found, Design.load(tmp_path / "design.npz")):
        assert "9 identical qubits" in shown._repr_markdown_()
        assert r"|{D_{3}}\rangle" in shown._repr_markdown_()
    assert "D_" not in atoms(9).in_qubits(found.design)._repr_markdown_()


def test_simplify():
    found = ctqec.optimize(atoms(4), kappa=100, restarts=2)
    simple = ctqec.simplify(found.design, atoms(4), kappa=100)
    assert np.count_nonzero(simple.design.code) < np.count_nonzero(found.design.code)
    assert simple.bound <= simple.cost <= found.cost * (1 + 1e-4)
    assert "D_{" in simple._repr_markdown_()


def test_lists_of_noises_and_rates():
    noises, kappas = [atoms(5), IdenticalQubits(5, collective=[LOWER], local=[0.3 * Z])], [100, 300]
    result = ctqec.optimize(noises, kappa=kappas, restarts=2)
    rates = [[ctqec.logical_rate(result.design, noise, kappa=kappa) for kappa in kappas] for noise in noises]
    np.testing.assert_allclose(result.costs, rates)
    assert result.bound == pytest.approx(np.mean(rates), rel=1e-3)


def test_limits_may_be_given_on_the_dicke_states():
    ones, subspace = np.diag(np.arange(8.0)), np.eye(8)[:, :7:2]
    code = ctqec.optimize(atoms(7), kappa=100, subspace=subspace, energy=(ones, 2), restarts=2).design.code
    assert not code[1:8:2].any()
    assert np.trace(code[:8].conj().T @ ones @ code[:8]).real / 2 <= 2 + 1e-9


def test_lifetimes_and_a_target_are_those_of_the_whole_space():
    (noise, whole), target = both(4), np.diag([2, 0])
    result = ctqec.optimize(noise, kappa=300, target=target, restarts=1)
    ours, theirs = (result.design, noise), (noise.in_qubits(result.design), whole)
    assert result.bound == pytest.approx(ctqec.logical_rate(*theirs, kappa=300, target=target), rel=1e-3)
    curves = [ctqec.evolve(*each, TIMES, kappa=300, target=target).decoded for each in (ours, theirs)]
    np.testing.assert_allclose(*curves, atol=1e-9)
    np.testing.assert_allclose(
        *(ctqec.lifetimes(*each, kappa=300).rates for each in (ours, theirs)), rtol=1e-6
    )


def test_a_horizon():
    noise, whole = both(4)
    result = ctqec.optimize(noise, kappa=50, horizon=0.5, restarts=2)
    assert ctqec.mean_infidelity(noise.in_qubits(result.design), whole, 0.5, kappa=50) == pytest.approx(
        result.cost
    )
    by_rate = ctqec.optimize(noise, kappa=50, restarts=2).design
    assert result.cost < ctqec.mean_infidelity(by_rate, noise, 0.5, kappa=50)


def test_noise_that_a_code_escapes():
    for noise in (IdenticalQubits(4), IdenticalQubits(4, hamiltonian=0 * Z, local=[np.eye(2)])):
        assert ctqec.optimize(noise, kappa=10, restarts=1).cost < 1e-12
    noise = IdenticalQubits(3, collective=[LOWER, Z])
    assert ctqec.optimize(noise, kappa=100, restarts=2).converged


def searched(n):
    return ctqec.optimize(atoms(n), kappa=100, restarts=1)


def test_sweeps_sums_and_pickles(tmp_path):
    first, again = (ctqec.sweep(searched, [3, 4], folder=tmp_path) for _ in range(2))
    assert [result.cost for result in first] == [result.cost for result in again]
    total = sum([IdenticalQubits(4, local=[LOWER]), IdenticalQubits(4, local=[0.5**0.5 * Z])])
    assert repr(total) == "IdenticalQubits(4, 2 local jumps)"
    assert ctqec.logical_rate(first[1].design, pickle.loads(pickle.dumps(total)), kappa=100) == pytest.approx(
        first[1].cost
    )


def test_an_executor_changes_nothing_and_an_interrupt_loses_nothing(monkeypatch):
    with ThreadPoolExecutor(2) as executor:
        shared = ctqec.optimize(atoms(5), kappa=100, restarts=2, executor=executor)
    assert shared.cost == ctqec.optimize(atoms(5), kappa=100, restarts=2).cost

    def interrupt(*_):
        raise KeyboardInterrupt

    monkeypatch.setattr(BlockDecoders, "coordinates", interrupt)
    with pytest.warns(UserWarning, match="interrupted"):
        result = ctqec.optimize(atoms(5), kappa=100, restarts=2)
    assert result.bound <= result.cost < 1.5 * shared.cost


def test_a_collective_drive_survives_saving(tmp_path):
    drive, design = (
        IdenticalQubits(4, collective=[LOWER.T], hamiltonian=X),
        Design(code_in(atoms(4)), [np.eye(9)]),
    )
    Design.driven(design.code, drive).save(tmp_path / "driven.npz")
    driven = ctqec.evolve(Design.load(tmp_path / "driven.npz"), atoms(4), TIMES)
    np.testing.assert_allclose(driven.decoded, ctqec.evolve(design, atoms(4) + drive, TIMES, kappa=0).decoded)


FOUR, STATES = atoms(4), np.eye(9)
IDLE, ACROSS = Design(STATES[:, [0, 4]], [STATES]), Design(STATES[:, [0, 6]], [STATES])
MIXING = Design(IDLE.code, [random_isometry(np.random.default_rng(0), 9, 9)])
REFUSALS = [
    (lambda: IdenticalQubits(63), "from 2 to 62"),
    (lambda: IdenticalQubits(1), "from 2 to 62"),
    (lambda: IdenticalQubits(3, local=LOWER), "local must be a list"),
    (lambda: IdenticalQubits(3, collective=[np.eye(3)]), r"collective\[0\] must be a 2 × 2"),
    (lambda: IdenticalQubits(3, hamiltonian=LOWER), "Hermitian"),
    (lambda: FOUR + atoms(5), "same total spins"),
    (lambda: ctqec.Lindblad([np.ones((9, 9))]) + FOUR, "coherences between blocks"),
    (lambda: ctqec.evolve(ACROSS, FOUR, TIMES, kappa=1), "within one block"),
    (lambda: ctqec.logical_rate(ACROSS, FOUR, kappa=1), "within one block"),
    (lambda: ctqec.logical_noise(ACROSS, FOUR, kappa=1), "within one block"),
    (lambda: ctqec.simplify(ACROSS, FOUR, kappa=1), "within one block"),
    (lambda: ctqec.optimize_recovery(ACROSS.code, FOUR, kappa=1), "within one block"),
    (lambda: ctqec.optimize(FOUR, kappa=1, start=ACROSS), "within one block"),
    (lambda: ctqec.optimize(FOUR, kappa=1, subspace=STATES), "subspace must lie within one block"),
    (lambda: ctqec.evolve(MIXING, FOUR, TIMES, kappa=1), "coherences between blocks"),
    (lambda: ctqec.evolve(ctqec.codes.leung(), FOUR, TIMES, kappa=1), "5 Dicke amplitudes"),
    (lambda: ctqec.evolve(IDLE, FOUR, TIMES, kappa=1, efficiency=0.5), "efficiency below 1"),
    (lambda: ctqec.optimize(FOUR, kappa=1, horizon=1, efficiency=0.5), "efficiency below 1"),
    (lambda: ctqec.optimize(FOUR, kappa=1, horizon=1, patches=[[0, 1]]), "patches cannot take"),
    (lambda: ctqec.optimize(FOUR, kappa=1, method="paper"), "method='paper'"),
    (lambda: ctqec.optimize(atoms(31), kappa=1, horizon=1), "the limit is 30"),
    (lambda: ctqec.optimize([FOUR, ctqec.Lindblad(dims=[9])], kappa=1), "only IdenticalQubits or none"),
    (lambda: ctqec.optimize(FOUR, horizon=1, controls=ctqec.Controls([STATES])), "controls cannot take"),
    (lambda: ctqec.logical_rate(searched(2).design, ctqec.Lindblad(dims=(2, 2)), kappa=1), "in_qubits"),
    (lambda: ctqec.lower_bound(FOUR, kappa=1), "bound over all codes"),
    (lambda: ctqec.QuantumBath(FOUR, [0]), "QuantumBath cannot take"),
    (lambda: ctqec.RandomHamiltonian([STATES], ctqec.ConstantField(1), background=FOUR), "cannot take"),
    (lambda: ctqec.protocol(searched(3).design, kappa=1), "in_qubits"),
    (lambda: atoms(11).in_qubits(IDLE), "the limit is 1024"),
]


@pytest.mark.parametrize(("call", "reason"), REFUSALS)
def test_what_has_no_meaning_is_refused(call, reason):
    with pytest.raises((ValueError, TypeError), match=reason):
        call()

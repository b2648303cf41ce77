"""Noise with a quantum memory, against closed forms and QuTiP."""

import pickle
from concurrent.futures import ProcessPoolExecutor

import numpy as np
import pytest
import qutip
from models import bit_flip, random_design, random_noise
from panels import assert_redraws
from scipy.integrate import quad, simpson

import ctqec
from ctqec.model.channels import random_kraus
from ctqec.model.noise import fingerprint
from ctqec.model.operators import LOWER, X, Z, dagger, embed, gaussian, random_isometry
from ctqec.runs.saving import Run
from ctqec.search.costs.baths import Bathed
from ctqec.search.costs.horizon import Mean
from ctqec.search.problem import Candidate, Problem
from ctqec.search.recoveries.kraus import FreeKraus
from ctqec.search.spaces import CodeSpace
from ctqec.simulate.dynamics import mean_infidelity

EXCHANGE = np.kron(LOWER, LOWER.T) + np.kron(LOWER.T, LOWER)
TIMES = np.linspace(0, 2, 9)


def defects(count, coupling=5.0, decay=1.0, **options):
    dims = (2,) * 2 * count
    hamiltonian = coupling * sum(embed(EXCHANGE, (i, count + i), dims) for i in range(count))
    jumps = [np.sqrt(decay) * embed(LOWER, count + i, dims) for i in range(count)]
    return ctqec.QuantumBath(
        ctqec.Lindblad(jumps, hamiltonian=hamiltonian), range(count, 2 * count), **options
    )


def beside_a_defect(t, coupling, decay):
    root = np.sqrt(decay**2 - 16 * coupling**2 + 0j)
    kept = np.exp(-decay * t / 4) * (np.cosh(root * t / 4) + decay / root * np.sinh(root * t / 4))
    return 1 - np.abs(1 + kept) ** 2 / 4


def with_qutip(design, bath, times, kappa, efficiency=1.0):
    """Both infidelities, with every site left in its place and a reference system as the last."""
    k, g, dims = design.logical_dim, design.gauge_dim, [*bath.noise.dims, design.logical_dim]
    system = [site for site in range(len(dims) - 1) if site not in bath.sites]

    def placed(matrix, sites):
        return qutip.expand_operator(qutip.Qobj(matrix, dims=[[dims[s] for s in sites]] * 2), dims, sites)

    words = design.code.reshape(-1, k, g).transpose(2, 0, 1).reshape(g, -1) / np.sqrt(k)
    target = placed(words.T @ words.conj(), [*system, len(dims) - 1])
    kraus, everywhere = [placed(r, system) for r in design.kraus], list(range(len(dims) - 1))
    collapse = [placed(jump, everywhere) for jump in bath.noise.jumps] + [np.sqrt(kappa) * r for r in kraus]
    collapse += [np.sqrt(kappa * (1 / efficiency - 1)) * 0.5j * (r - r.dag()) for r in kraus]
    result = qutip.mesolve(
        placed(bath.noise.hamiltonian, everywhere),
        target * placed(bath.state, list(bath.sites)) / g,
        times,
        collapse,
        e_ops=[target, sum(r.dag() * target * r for r in kraus)],
        options={"matrix_form": True, "atol": 1e-12, "rtol": 1e-10, "nsteps": 10**6},
    )
    return 1 - np.real(result.expect)


def random_bath(rng, dims, sites):
    root = gaussian(rng, size := int(np.prod([dims[site] for site in sites])), size)
    return ctqec.QuantumBath(random_noise(rng, dims), sites, state=root @ dagger(root) / np.vdot(root, root))


@pytest.mark.parametrize("kappa", [0, 1, 30, 1e4, 1e7])
def test_a_qubit_held_by_a_reset_follows_oreshkov_and_brun(kappa):
    held = ctqec.Design([[1], [0]], [np.diag([1, 0]), LOWER])
    bath = ctqec.QuantumBath(ctqec.Lindblad(hamiltonian=np.kron(X, X)), [1], state=np.eye(2) / 2)
    ringing = np.exp(-kappa * TIMES) * (kappa * np.sin(2 * TIMES) + 2 * np.cos(2 * TIMES))
    curve = ctqec.evolve(held, bath, TIMES, kappa=kappa)
    assert np.allclose(curve.infidelity, (2 - ringing) / (4 + kappa**2), rtol=1e-6, atol=1e-14)


@pytest.mark.parametrize(("coupling", "decay"), [(5, 1), (1, 30), (300, 2)])
def test_a_bare_qubit_beside_a_defect_and_its_mean(coupling, decay):
    bath, bare = defects(1, coupling, decay), ctqec.codes.bare()
    curve = ctqec.evolve(bare, bath, TIMES, kappa=10)
    assert np.allclose(curve.infidelity, beside_a_defect(TIMES, coupling, decay), rtol=0, atol=1e-9)
    mean = quad(beside_a_defect, 0, 1, (coupling, decay), limit=1000)[0]
    assert mean_infidelity(bare, bath, 1, kappa=10) == pytest.approx(mean, abs=1e-7)


@pytest.mark.parametrize(
    ("dims", "sites", "gauge", "decodes", "kappa", "efficiency"),
    [
        ((2, 2, 2), [1], 1, True, 0, 1),
        ((3, 2, 2), [0], 1, True, 30, 1),
        ((2, 3, 2, 2), [3, 1], 1, True, 1e4, 1),
        ((2, 3, 2), [1], 1, False, 1e4, 1),
        ((2, 2, 3, 2), [1], 2, True, 3, 1),
        ((2, 3, 3), [1], 2, False, 3, 0.8),
        ((3, 2, 3, 3), [2, 0], 1, True, 300, 1),
        ((3, 2, 3, 3), [2, 0], 1, False, 30, 0.9),
    ],
)
def test_random_systems_agree_with_qutip(dims, sites, gauge, decodes, kappa, efficiency):
    bath = random_bath(rng := np.random.default_rng(len(dims) + gauge), dims, sites)
    design = random_design(rng, bath.dims, gauge=gauge, decodes=decodes)
    times = np.linspace(0, 1 / (1 + kappa * np.prod(dims) / 1000), 4)
    curve = ctqec.evolve(design, bath, times, kappa=kappa, efficiency=efficiency)
    expected = with_qutip(design, bath, times, kappa, efficiency)
    assert np.allclose([curve.infidelity, curve.decoded], expected, rtol=0, atol=1e-8)


@pytest.mark.parametrize("kappa", [0, 10, 1e3, 1e4, 1e6])
def test_a_bath_that_is_not_coupled_changes_nothing(kappa):
    own = [np.kron(jump, np.eye(8)) for jump in bit_flip().jumps]
    bath = ctqec.QuantumBath(ctqec.Lindblad([*own, embed(LOWER.T, 4, (2,) * 6)]), [3, 4, 5])
    design = ctqec.codes.repetition(3)
    found, alone = (ctqec.evolve(design, noise, TIMES, kappa=kappa) for noise in (bath, bit_flip()))
    assert np.allclose(
        [found.infidelity, found.decoded], [alone.infidelity, alone.decoded], rtol=0, atol=1e-7
    )


def test_a_state_may_come_in_any_form():
    ket = np.array([0.6, 0, 0.8j, 0])
    forms = [ket, list(ket), ket[:, None], np.outer(ket, ket.conj()), qutip.Qobj(ket, dims=[[2, 2], [1, 1]])]
    for state in [*forms, forms[-1].proj(), ket.astype(np.complex64)]:
        assert np.allclose(defects(2, state=state).state, forms[3], atol=1e-6)


@pytest.mark.parametrize(
    ("sites", "state", "complaint"),
    [
        (1, None, "sites must be a list"),
        ([], None, "some but not all"),
        ([0, 1], None, "some but not all"),
        ([1, 1], None, "each once"),
        ([2], None, "sites 0 to 1"),
        ([-1], None, "each entry of sites"),
        ([1], [1, 0, 0], "dimension 2"),
        ([1], [1, 1], "normalised"),
        ([1], np.diag([1.5, -0.5]), "positive"),
        ([1], [[1, 1], [0, 0]], "Hermitian"),
        ([1], [np.nan, 0], "finite"),
    ],
)
def test_a_bad_bath_is_refused(sites, state, complaint):
    with pytest.raises((TypeError, ValueError), match=complaint):
        ctqec.QuantumBath(defects(1).noise, sites, state=state)


REFUSALS = {
    "logical_rate": lambda bath: ctqec.logical_rate(ctqec.codes.bare(), bath, kappa=1),
    "logical_noise": lambda bath: ctqec.logical_noise(ctqec.codes.bare(), bath, kappa=1),
    "channel_infidelity": lambda bath: ctqec.channel_infidelity(ctqec.codes.bare(), bath),
    "optimize_recovery": lambda bath: ctqec.optimize_recovery(np.eye(2), bath, kappa=1),
    "optimize without a horizon": lambda bath: ctqec.optimize(bath, kappa=1),
    "the paper's method": lambda bath: ctqec.optimize(bath, kappa=1, horizon=1, method="paper"),
    "protocol": lambda bath: ctqec.protocol(ctqec.codes.bare(), kappa=1).simulate(bath, [1]),
    "diamond_distance": lambda bath: ctqec.diamond_distance([X], bath),
    "sum on the left": lambda bath: bath + bath.noise,
    "sum on the right": lambda bath: bath.noise + bath,
    "background": lambda bath: ctqec.RandomHamiltonian([X], ctqec.ConstantField(1), background=bath),
    "bath of a bath": lambda bath: ctqec.QuantumBath(bath, [0]),
}


@pytest.mark.parametrize("call", REFUSALS.values(), ids=REFUSALS)
def test_what_cannot_take_a_bath_names_what_can(call):
    with pytest.raises(
        (TypeError, ValueError), match=r"evolve, lifetimes, explore and the direct searches with horizon="
    ):
        call(defects(1))


def test_a_design_on_all_sites_is_refused():
    with pytest.raises(ValueError, match="design and noise"):
        ctqec.evolve(ctqec.codes.repetition(2), defects(1), TIMES, kappa=1)


def test_a_saved_result_is_reused_for_the_same_bath_alone(tmp_path):
    used = defects(1)
    ctqec.evolve(ctqec.codes.bare(), used, TIMES, kappa=1)
    same = [defects(1), used, pickle.loads(pickle.dumps(used))]
    others = [defects(1, 4), defects(1, state=[0, 1]), ctqec.QuantumBath(used.noise, [0]), used.noise]
    assert len(set(map(fingerprint, same))) == 1
    assert len(set(map(fingerprint, [used, *others]))) == 5
    run, costs = Run("cavity", figures_dir=tmp_path), iter(range(3))

    def search():
        return ctqec.Result(ctqec.codes.bare(), next(costs), [], True)

    assert [run.result("bath", search, noise=noise).cost for noise in (*same[:2], others[1])] == [0, 0, 1]


def test_explore_takes_a_bath():
    assert_redraws(
        ctqec.explore({"bare": ctqec.codes.bare()}, lambda gamma: defects(1, gamma), kappa=1), gamma=2
    )


def searched(bath, **options):
    return ctqec.optimize(bath, **{"kappa": 10, "horizon": 1, "restarts": 1, "progress": False, **options})


@pytest.mark.parametrize(("k", "kappa", "strength"), [(2, 3, 1), (3, 3, 4), (2, 1e4, 1), (3, 300, 4)])
def test_the_cost_of_the_search_is_the_mean_and_has_its_gradient(k, kappa, strength):
    plain = random_bath(rng := np.random.default_rng(k), (2, 2, 3), [1])
    noise = ctqec.Lindblad(plain.noise.jumps, hamiltonian=strength * plain.noise.hamiltonian, dims=(2, 2, 3))
    bath = ctqec.QuantumBath(noise, [1], state=plain.state)
    objective = Problem(CodeSpace(6, k), FreeKraus(), Mean(Bathed(bath), kappa, 0.7, k=k))
    candidate = Candidate(objective.space.random(rng), stacks=[random_kraus(rng, 3, 6)])
    start, cost, _ = objective.coordinates(candidate)
    point = [candidate.code, *start]
    value, gradients = cost(*point)
    assert value == pytest.approx(
        mean_infidelity(objective.design(candidate), bath, 0.7, kappa=kappa), rel=1e-4
    )
    for i, gradient in enumerate(gradients):
        step = 1e-5 * gaussian(rng, *gradient.shape)
        ahead, behind = (cost(*point[:i], point[i] + s, *point[i + 1 :])[0] for s in (step, -step))
        assert (ahead - behind) / 2 == pytest.approx(np.vdot(gradient, step).real, rel=1e-4)


@pytest.mark.parametrize("kappa", [1, 100])
def test_the_search_beats_every_simple_code_beside_two_defects(kappa):
    result, bath = searched(defects(2), kappa=kappa), defects(2)
    times = np.linspace(0, 1, 401)
    assert result.cost == pytest.approx(
        simpson(with_qutip(result.design, bath, times, kappa)[0], x=times), 1e-5
    )
    assert result.cost < min(0.512, mean_infidelity(ctqec.codes.repetition(2), bath, 1, kappa=kappa))
    assert result.converged


def test_beside_a_bath_that_is_not_coupled_the_search_finds_the_repetition_code():
    noise = ctqec.Lindblad([np.kron(np.eye(2), jump) for jump in bit_flip().jumps])
    known = mean_infidelity(ctqec.codes.repetition(3), bit_flip(), 1, kappa=1e3)
    assert searched(ctqec.QuantumBath(noise, [0]), kappa=1e3).cost == pytest.approx(known, rel=1e-3)


def test_the_search_finds_a_code_that_the_bath_cannot_see():
    collective = sum(embed(np.kron(X, X), (site, 1), (2, 2, 2)) for site in (0, 2))
    assert searched(ctqec.QuantumBath(ctqec.Lindblad(hamiltonian=collective), [1])).cost < 1e-9


@pytest.mark.filterwarnings("ignore:the search stopped")
def test_a_short_search_is_no_worse_than_its_start_or_the_best_bare_qubit():
    dims = (2, 2, 2)
    jumps = [3 * embed(X, 0, dims), 3 * embed(Z, 0, dims), embed(LOWER, 2, dims)]
    bath = ctqec.QuantumBath(ctqec.Lindblad(jumps, hamiltonian=embed(EXCHANGE, (1, 2), dims)), [2])
    assert searched(bath, steps=1).cost <= quad(beside_a_defect, 0, 1, (1, 1))[0] + 1e-9
    for gauge in (1, 2):
        start = random_design(np.random.default_rng(0), (2, 2), gauge=gauge, decodes=False)
        assert searched(bath, steps=1, restarts=None, start=start).cost < mean_infidelity(
            start, bath, 1, kappa=10
        )
    good = searched(bath, kappa=100)
    assert searched(bath, kappa=100, steps=1, restarts=None, start=good.design).cost <= good.cost * (1 + 1e-9)


@pytest.mark.filterwarnings("ignore:the search stopped")
def test_a_qutrit_in_a_subspace_is_found_alike_on_an_executor():
    bath = random_bath(rng := np.random.default_rng(0), (2, 2, 3), [0])
    options = {"logical_dim": 3, "subspace": (subspace := random_isometry(rng, 6, 4)), "steps": 10}
    alone = searched(bath, **options)
    with ProcessPoolExecutor(1) as pool:
        assert searched(bath, executor=pool, **options).cost == pytest.approx(alone.cost, rel=1e-9)
    assert alone.design.logical_dim == 3
    assert np.allclose(subspace @ dagger(subspace) @ alone.design.code, alone.design.code)


@pytest.mark.parametrize(
    ("count", "options", "complaint"),
    [
        (2, {"kappa": None}, "kappa"),
        (2, {"start": ctqec.codes.repetition(4)}, "start and noise"),
        (4, {}, "dimension 256; the limit for a search is 64"),
    ],
)
def test_a_search_that_cannot_be_made_is_refused(count, options, complaint):
    with pytest.raises((TypeError, ValueError), match=complaint):
        searched(defects(count), **options)


def test_a_sweep_notices_a_change_of_bath(tmp_path):
    def swept(bath):
        ctqec.sweep(lambda steps: searched(bath, steps=steps), [1], folder=tmp_path)

    swept(defects(1))
    for other in (defects(1, 4), defects(1, state=[0, 1])):
        with pytest.warns(UserWarning, match="stale.*noise"):
            swept(other)


@pytest.mark.parametrize(("kappa", "end"), [(0, 1), (30, 1), (1e4, 0.02)])
def test_three_defects_beside_a_code_with_a_symmetry_agree_with_qutip(kappa, end):
    design, bath, times = ctqec.codes.repetition(3), defects(3, 2), np.linspace(0, end, 4)
    curve = ctqec.evolve(design, bath, times, kappa=kappa)
    expected = with_qutip(design, bath, times, kappa)
    assert np.allclose([curve.infidelity, curve.decoded], expected, rtol=0, atol=1e-8)


@pytest.mark.parametrize("span", [0.05, 3])
def test_the_mean_channel_is_what_an_unprotected_code_suffers(span):
    bath = random_bath(rng := np.random.default_rng(0), (2, 3, 2), [2])
    kraus = Bathed(bath).stand_in(2 / span)[0].noise.kraus
    code = random_isometry(rng, 6, 2)
    kept = np.sum(np.abs(np.trace(dagger(code) @ kraus @ code, axis1=1, axis2=2)) ** 2) / 4
    idle = ctqec.Design(code, [np.eye(6)], dims=bath.dims)
    assert 1 - kept == pytest.approx(mean_infidelity(idle, bath, span, kappa=0), rel=1e-3)

"""Measurement and feedback: the operators, and the runs that use them."""

import pickle

import numpy as np
import pytest
import qutip
from chapters import functions
from models import bit_flip, on_each, qutrits, random_design, random_hermitian, random_noise

import ctqec
from ctqec.laboratory.protocol import pauli_terms
from ctqec.model.operators import X, Z, dagger, pauli
from ctqec.show.plots import to_png

THREE = ctqec.codes.repetition(3)
RECIPE = ctqec.protocol(THREE, kappa=20)
QUIET = ctqec.Lindblad([], dims=THREE.dims)
(draw_protocol,) = functions("21_laboratory", "draw_protocol")
amplitude, with_ancilla = functions("26_building_it", "amplitude", "with_ancilla")


def assert_agrees(mean, exact):
    assert (abs(mean.infidelity - exact.infidelity) < 4 * np.hypot(mean.stderr, exact.stderr)).all()
    assert (abs(mean.decoded - exact.decoded) < 4 * np.hypot(mean.decoded_stderr, exact.decoded_stderr)).all()


def feedback_generator(recipe, efficiency):
    """The Wiseman-Milburn equation, term by term: measurement, feedback of the signal, feedback of the noise."""
    observables, feedback, hamiltonian = recipe.to_qutip()
    total = qutip.liouvillian(hamiltonian)
    for m, f in zip(observables, feedback, strict=True):
        signal = qutip.liouvillian(f) * (qutip.spre(m) + qutip.spost(m))
        total += recipe.kappa * (
            qutip.lindblad_dissipator(m) + signal + qutip.lindblad_dissipator(f) / efficiency
        )
    return total


def test_the_operators_give_the_weak_recovery():
    design = random_design(np.random.default_rng(0), (2, 3), decodes=False)
    recipe = ctqec.protocol(design, kappa=7)
    assert np.allclose(recipe.observables - 1j * recipe.feedback, design.kraus)
    assert all(np.allclose(o, dagger(o)) for o in (recipe.observables, recipe.feedback, recipe.hamiltonian))
    weak = qutip.liouvillian(None, design.to_qutip(7)[1])
    assert feedback_generator(recipe, 1).dims == weak.dims
    assert np.allclose(feedback_generator(recipe, 1).full(), weak.full())


@pytest.mark.parametrize("efficiency", [1, 0.8])
def test_the_mean_of_the_three_qubit_code(efficiency):
    times = [0.05, 0.2, 0.4]
    mean = RECIPE.simulate(bit_flip(), times, trajectories=1500, efficiency=efficiency).mean
    assert_agrees(mean, ctqec.evolve(THREE, bit_flip(), times, kappa=20, efficiency=efficiency))
    assert mean.stderr[-1] < 0.06 * mean.infidelity[-1]


def test_the_mean_of_a_learned_design():
    design = ctqec.optimize(qutrits(), kappa=20, progress=False).design
    mean = ctqec.protocol(design, kappa=20).simulate(qutrits(), [0.3], trajectories=1500).mean
    assert_agrees(mean, ctqec.evolve(design, qutrits(), [0.3], kappa=20))


@pytest.mark.parametrize(("efficiency", "decodes"), [(1, True), (0.5, False)])
def test_the_mean_state_of_a_random_design_agrees_with_qutip(efficiency, decodes):
    rng = np.random.default_rng(1)
    design, noise = random_design(rng, (2, 3), decodes=decodes), random_noise(rng, (2, 3))
    recipe = ctqec.protocol(design, kappa=2)
    runs = recipe.simulate(noise, [0.1, 0.5], trajectories=4000, efficiency=efficiency)
    assert_agrees(runs.mean, ctqec.evolve(design, noise, [0.1, 0.5], kappa=2, efficiency=efficiency))

    def wrap(matrix):
        return qutip.Qobj(matrix, dims=[[2, 3], [2, 3]])

    generator = feedback_generator(recipe, efficiency)
    generator += qutip.liouvillian(wrap(noise.hamiltonian), [wrap(jump) for jump in noise.jumps])
    exact = (0.5 * generator).expm()(wrap(design.code @ dagger(design.code) / 2)).full()
    states = runs.states[:, -1]
    assert (abs(states.mean(axis=0) - exact) < 4 * states.std(axis=0) / np.sqrt(4000)).all()
    assert np.allclose(np.trace(runs.states, axis1=2, axis2=3), 1, atol=1e-12)
    assert np.linalg.eigvalsh(runs.states).min() > -1e-12


@pytest.mark.parametrize("field", [ctqec.Pulses(3, 3, 1), ctqec.ConstantField(2)])
def test_a_random_hamiltonian_and_a_gauge(field):
    background = ctqec.Lindblad(on_each(0.3 * Z, 4))
    noise = ctqec.RandomHamiltonian(on_each(X, 4) + on_each(Z, 4), field, background=background)
    design = ctqec.codes.bacon_shor()
    mean = ctqec.protocol(design, kappa=5).simulate(noise, [0.3], trajectories=400).mean
    assert_agrees(mean, ctqec.evolve(design, noise, [0.3], kappa=5, trajectories=64))


@pytest.mark.parametrize("efficiency", [1, 0.25])
def test_a_current_is_the_signal_in_white_noise(efficiency):
    currents = RECIPE.simulate(QUIET, [0.05], trajectories=2000, efficiency=efficiency).currents[:, 0]
    spread = 1 / np.sqrt(4 * 20 * efficiency * 0.05)
    in_code = (
        1 - ctqec.evolve(THREE, QUIET, np.linspace(0, 0.05, 201), kappa=20, efficiency=efficiency).infidelity
    )
    assert currents.std(axis=0)[1:] == pytest.approx([spread] * 3, rel=0.15)
    assert abs(currents.mean(axis=0)[1:]).max() < 4 * spread / np.sqrt(2000)
    assert in_code.mean() - 0.1 < currents[:, 0].mean() < 1 + 0.1


def test_the_feedback_is_the_recorded_current():
    """R = −iX measures nothing, so each run is the rotation about X by its own current."""
    recipe = ctqec.protocol(ctqec.Design([[1], [0]], [-1j * X]), kappa=3)
    runs = recipe.simulate(ctqec.Lindblad([], dims=[2]), [0.2], trajectories=50, efficiency=0.6)
    assert np.allclose(runs.infidelity, np.sin(2 * 3 * runs.currents[..., 0] * 0.2) ** 2)
    assert runs.infidelity.std() > 0.1


def test_one_error_is_undone_and_two_are_not():
    flips = [(0.1, pauli("XII")), (0.1, qutip.tensor(qutip.qeye(2), qutip.sigmax(), qutip.qeye(2)))]
    one, two = (RECIPE.simulate(QUIET, [0.09, 0.1, 0.8], trajectories=5, errors=flips[:n]) for n in (1, 2))
    assert np.allclose(one.infidelity, [0, 1, 0], atol=1e-3)
    assert np.allclose(one.decoded, 0, atol=1e-3)
    assert np.allclose(two.decoded, [0, 1, 1], atol=1e-3)


def test_the_jumps_are_those_that_struck():
    idle = ctqec.protocol(ctqec.Design(THREE.code, [np.eye(8)]), kappa=1)
    runs = idle.simulate(bit_flip(), [1], trajectories=300)
    parity = np.zeros((300, 3))
    for run, _, qubit in runs.jumps:
        parity[run, qubit] += 1
    assert np.allclose(runs.infidelity[:, 0], (parity % 2).any(axis=1))
    assert abs(len(runs.jumps) - 900) < 4 * 30


def test_seeds_shapes_and_repeated_times():
    first, again, other = (
        RECIPE.simulate(bit_flip(), [0, 0.1, 0.1], trajectories=2, seed=s) for s in (0, 0, 1)
    )
    assert np.array_equal(first.currents, again.currents)
    assert not np.array_equal(first.currents, other.currents)
    assert first.currents.shape == (2, 3, 4)
    assert not first.currents[:, [0, 2]].any()
    assert np.allclose(first.states[:, 0], THREE.code @ dagger(THREE.code) / 2)
    assert (
        RECIPE.simulate(ctqec.RandomHamiltonian(on_each(X, 3), ctqec.Pulses(1, 1, 1)), [0]).infidelity < 1e-15
    )


def test_a_protocol_is_immutable():
    copy = pickle.loads(pickle.dumps(RECIPE))
    with pytest.raises(AttributeError, match="immutable"):
        copy.kappa = 1
    with pytest.raises(ValueError, match="read-only"):
        copy.observables[0, 0, 0] = 1


def test_pauli_terms_rebuild_the_operator():
    operator = random_hermitian(np.random.default_rng(2), 8)
    terms = pauli_terms(operator, 64)
    assert np.allclose(sum(value * pauli(word) for word, value in terms.items()).toarray(), operator)
    assert (np.diff(np.abs(list(terms.values()))) <= 0).all()
    assert RECIPE.pauli_table(terms=2).rows[0] == ("observables[0]", "+0.25 III  +0.25 IZZ", "50%")


@pytest.mark.parametrize(
    ("options", "error", "message"),
    [
        ({"efficiency": 0}, ValueError, "efficiency"),
        ({"efficiency": 1.1}, ValueError, "efficiency"),
        ({"efficiency": np.nan}, ValueError, "efficiency"),
        ({"trajectories": 0}, ValueError, "trajectories"),
        ({"trajectories": 10**9}, ValueError, "GiB"),
        ({"step": 0.5}, ValueError, "step"),
        ({"times": [1e9]}, ValueError, "steps"),
        ({"times": [0.2, 0.1]}, ValueError, "times"),
        ({"noise": bit_flip(qubits=2)}, ValueError, "same dimensions"),
        ({"noise": ctqec.Channel([np.eye(8)])}, TypeError, "noise"),
        ({"errors": (0.05, pauli("XII"))}, TypeError, "pairs"),
        ({"errors": [(5, pauli("XII"))]}, ValueError, "time of errors"),
        ({"errors": [(0.05, X)]}, ValueError, "shape"),
        ({"errors": [(0, np.zeros((8, 8)))]}, ValueError, "annihilate"),
    ],
)
def test_bad_runs(options, error, message):
    with pytest.raises(error, match=message):
        RECIPE.simulate(**{"noise": bit_flip(), "times": [0.1], **options})


def test_bad_protocols():
    with pytest.raises(ValueError, match="kappa"):
        ctqec.protocol(THREE, kappa=-1)
    with pytest.raises(TypeError, match="design"):
        ctqec.protocol(THREE.kraus, kappa=1)
    with pytest.raises(ValueError, match="qubits"):
        ctqec.protocol(ctqec.codes.bare(4), kappa=1).pauli_table()


def test_each_slider_redraws():
    settings = [(100, 1, 1), (10, 1, 1), (100, 3, 1), (100, 1, 0.8)]
    assert len({to_png(draw_protocol(THREE, *values, count=10)) for values in settings}) == len(settings)


def test_the_ancilla_agrees_with_qutip():
    rng, times = np.random.default_rng(3), [0, 0.1, 0.5]
    design, noise = random_design(rng, (3,), decodes=True), random_noise(rng, (3,))
    levels = len(design.kraus) + 1
    lowering = [qutip.projection(levels, 0, j) for j in range(1, levels)]
    reference, system, ancilla = map(qutip.qeye, (2, 3, levels))
    excite = sum(reference & qutip.Qobj(r) & a.dag() for r, a in zip(design.kraus, lowering, strict=True))
    hamiltonian = 4 * (excite + excite.dag()) + (reference & qutip.Qobj(noise.hamiltonian) & ancilla)
    jumps = [reference & qutip.Qobj(jump) & ancilla for jump in noise.jumps]
    jumps += [reference & system & 3 * a for a in lowering]
    pair = qutip.Qobj(design.code.T.ravel() / np.sqrt(2), dims=[[2, 3], [1]]).proj()
    start, options = pair & qutip.fock_dm(levels, 0), {"atol": 1e-11, "rtol": 1e-9}
    exact = qutip.mesolve(hamiltonian, start, times, jumps, e_ops=[pair & ancilla], options=options)
    curve = ctqec.evolve(design, with_ancilla(noise, design.kraus, 4, 9), times, kappa=0)
    assert curve.infidelity == pytest.approx(1 - exact.expect[0], abs=1e-6)


def test_the_ancilla_tends_to_any_recovery_as_one_over_its_decay():
    rng = np.random.default_rng(4)
    design, noise = random_design(rng, (2, 2), decodes=False), random_noise(rng, (2, 2))
    ideal = ctqec.evolve(design, noise, [0.1], kappa=5).infidelity[0]
    baths = (with_ancilla(noise, design.kraus, np.sqrt(5 * decay) / 2, decay) for decay in (1e3, 1e4))
    slow, fast = (ctqec.evolve(design, bath, [0.1], kappa=0).infidelity[0] - ideal for bath in baths)
    assert slow == pytest.approx(10 * fast, rel=0.05)
    assert 0 < abs(fast) < 1e-3


@pytest.mark.parametrize("decay", [1, 12, 300], ids=["oscillating", "critical", "overdamped"])
def test_an_ancilla_needs_no_level_for_the_undamaged_code(decay):
    flipped, times = ctqec.Design(pauli("XII") @ THREE.code, [np.eye(8)]), np.linspace(0, 2, 9)
    curve = ctqec.evolve(flipped, with_ancilla(QUIET, THREE.kraus[1:], 3, decay), times, kappa=0)
    assert 1 - curve.infidelity == pytest.approx(amplitude(times, 3, decay) ** 2, abs=1e-7)


def test_a_long_step_loses_no_jumps():
    """One jump a step at most would give 9% too few; the standard error is 0.7%."""
    recipe, flips = ctqec.protocol(ctqec.codes.bare(), kappa=1), ctqec.Lindblad([[[0, 1], [1, 0]]])
    runs = recipe.simulate(flips, [10], trajectories=2000, step=0.2, progress=False)
    assert len(runs.jumps) / 2000 == pytest.approx(10, rel=0.03)

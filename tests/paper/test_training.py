"""The paper's method from end to end, on problems that train in a second or two."""

import subprocess
import sys
from contextlib import nullcontext

import numpy as np
import pytest
import torch
from models import TWO_QUBITS, bit_flip, discrete_damping, leakage, on_each, x_and_z

import ctqec
from ctqec import codes
from ctqec.model.operators import LOWER, X, Z, pauli
from ctqec.paper.costs import TrainingCosts
from ctqec.paper.training import train
from ctqec.simulate.dynamics import mean_infidelity


def trained(noise, **options):
    return train(noise, **{"kappa": 100, "steps": 30, "restarts": 1, "progress": False, **options})


def rate(design, noise, kappa=100):
    return ctqec.logical_rate(design, noise, kappa=kappa)


@pytest.mark.parametrize("kappa", [100, 10_000])
def test_bit_flips_reach_the_repetition_code(kappa):
    training = trained(bit_flip(), kappa=kappa, steps=400, restarts=2)
    designs = training.design, codes.repetition(3)
    learned, standard = (ctqec.evolve(d, bit_flip(), [1], kappa=kappa).infidelity for d in designs)
    assert learned == pytest.approx(standard, rel=0.01)
    assert training.converged
    assert not training.interrupted
    assert 0 <= training.history[-1] < 1e-3 * training.history[0]


def test_the_code_stays_in_its_subspace():
    design = trained(leakage(), subspace=TWO_QUBITS, steps=300).design
    assert design.dims == (3, 3)
    assert np.allclose(TWO_QUBITS @ TWO_QUBITS.T @ design.code, design.code, atol=1e-14)
    assert ctqec.evolve(design, leakage(), [1], kappa=100).infidelity[0] < 0.02


def test_a_discrete_channel_reaches_majority_voting():
    flips = [
        np.sqrt(0.01 ** word.count("X") * 0.99 ** word.count("I")) * pauli(word)
        for word in ("III", "XII", "IXI", "IIX", "XXI", "XIX", "IXX", "XXX")
    ]
    design = trained(channel := ctqec.Channel(flips), kappa=None, steps=300, restarts=2).design
    assert ctqec.channel_infidelity(design, channel) == pytest.approx(3e-4 - 2e-6, rel=0.01)


def test_a_steady_rotation_is_undone_by_the_recovery():
    noise = ctqec.Lindblad([], hamiltonian=Z)
    design = trained(noise, steps=300).design
    assert ctqec.evolve(design, noise, [1], kappa=100).infidelity[0] < 0.012  # 1/κ, against sin²(1) = 0.71


def test_random_fields_with_a_background_beat_a_bare_qubit():
    def noise(qubits):
        background = ctqec.Lindblad(on_each(0.1 * X, qubits))
        return ctqec.RandomHamiltonian(on_each(X, qubits), ctqec.Pulses(1, 2, 1), background=background)

    training = trained(noise(3), horizon=1, steps=200)
    learned = mean_infidelity(training.design, noise(3), 1, kappa=100, trajectories=64)
    assert learned < mean_infidelity(codes.bare(), noise(1), 1, kappa=0, trajectories=64) / 3


@pytest.mark.parametrize("logical_dim", [1, 3, 6])
@pytest.mark.parametrize("horizon", [None, 0.5])
def test_any_sites_and_logical_dimension(logical_dim, horizon):
    noise = ctqec.Lindblad([np.kron(LOWER, np.eye(3))], dims=(2, 3), hamiltonian=np.diag(np.arange(6.0)))
    training = trained(noise, logical_dim=logical_dim, horizon=horizon, steps=15)
    assert (training.design.dims, training.design.logical_dim) == ((2, 3), logical_dim)
    assert training.history.min() < training.history[0]
    assert not training.converged


@pytest.mark.parametrize("noise", [ctqec.Lindblad([], dims=(3,)), ctqec.Lindblad([np.eye(3)])])
def test_no_noise_needs_no_correction(noise):
    design = trained(noise, steps=250).design
    assert ctqec.evolve(design, noise, [1], kappa=100).infidelity[0] < 1e-4


@pytest.mark.parametrize("unit", [1e-9, 3e6])
def test_the_unit_of_time_does_not_matter(unit):
    def design(rate):
        steady = ctqec.Lindblad(on_each(np.sqrt(rate) * LOWER, 2), hamiltonian=rate * pauli("ZZ"))
        noise = ctqec.RandomHamiltonian(on_each(X, 2), ctqec.Pulses(rate, rate, 1 / rate), background=steady)
        return trained(noise, kappa=100 * rate, horizon=1 / rate).design

    first, second = design(1), design(unit)
    assert np.allclose(first.code, second.code, atol=1e-4)
    assert np.allclose(first.kraus, second.kraus, atol=1e-4)


def test_a_seed_fixes_the_result_and_torch_is_left_alone():
    state, threads = torch.get_rng_state(), torch.get_num_threads()
    with torch.no_grad():
        first, again, other = (
            trained(discrete_damping(qubits=2), kappa=None, seed=seed) for seed in (1, 1, 2)
        )
    assert np.array_equal(first.design.kraus, again.design.kraus)
    assert np.array_equal(first.history, again.history)
    assert not np.allclose(first.design.code, other.design.code)
    assert torch.equal(state, torch.get_rng_state())
    assert threads == torch.get_num_threads()


def test_a_start_is_improved_and_never_made_worse():
    best = rate(codes.repetition(3), bit_flip())
    assert rate(trained(bit_flip(), start=codes.repetition(3)).design, bit_flip()) <= best * (1 + 1e-12)
    tilted = ctqec.Lindblad(on_each(X + 0.3 * Z, 3))
    improved = trained(tilted, start=codes.repetition(3), steps=200).design
    assert rate(improved, tilted) < rate(codes.repetition(3), tilted) / 3


def test_a_subsystem_code_can_be_a_start():
    noise = x_and_z(ctqec.ConstantField(1))
    design = trained(noise, horizon=1, start=codes.bacon_shor(), steps=5).design
    assert (design.logical_dim, design.gauge_dim) == (2, 1)
    assert ctqec.evolve(design, noise, [1], kappa=100, trajectories=32).infidelity[0] < 0.05


def stopped(noise, stop, **options):
    """A training that is interrupted at this step, and the design after each step."""
    seen = {}

    def watch(step, design):
        seen[step] = design()
        if step == stop:
            raise KeyboardInterrupt

    training = trained(noise, steps=300, restarts=2, watch=watch, **options)
    assert list(seen) == list(range(1, stop + 1))
    assert training.interrupted
    assert not training.converged
    return training, seen


def test_an_interruption_returns_the_best_design_so_far():
    training, seen = stopped(bit_flip(), 361)  # the first start's runs end at 60 and 360
    assert np.array_equal(training.design.kraus, seen[360].kraus)


@pytest.mark.parametrize("stop", [1, 8])
@pytest.mark.parametrize(("noise", "subspace"), [(bit_flip(), np.eye(8)), (leakage(), TWO_QUBITS)])
def test_an_early_interruption_is_no_worse_than_doing_nothing(noise, subspace, stop):
    training, seen = stopped(noise, stop, subspace=subspace)
    score = TrainingCosts(noise, 100, None, None).score
    idle = [ctqec.Design(code, [np.eye(len(code))]) for code in (subspace[:, :2], seen[stop].code)]
    assert score(training.design) <= min(map(score, idle)) < score(seen[stop])
    assert np.allclose(subspace @ subspace.T @ training.design.code, training.design.code)


@pytest.mark.parametrize("horizon", [None, 1])
def test_more_starts_never_score_worse(horizon):
    noise = ctqec.Lindblad(on_each(LOWER, 2))
    score = TrainingCosts(noise, 100, horizon, None).score
    scores = [score(trained(noise, horizon=horizon, restarts=count).design) for count in (1, 2, 3, 5)]
    assert scores == sorted(scores, reverse=True)
    assert scores[-1] < scores[0]


def test_the_non_markovian_run_improves_on_the_markovian_ones():
    kappa = 1000  # far above the rate at which that run searches
    noise, seen = x_and_z(ctqec.Pulses(1, 2, 1)), []

    def watch(step, design):
        if step == 1200:  # the end of the full run
            seen.append(design())

    seen.append(trained(noise, kappa=kappa, horizon=1, steps=1000, watch=watch).design)
    before, after = (mean_infidelity(design, noise, 1, kappa=kappa, trajectories=16) for design in seen)
    assert after < 0.8 * before


@pytest.mark.parametrize(
    "mode", [torch.inference_mode, lambda: torch.device("meta")], ids=["inference", "another default device"]
)
def test_the_callers_settings_of_torch_do_not_matter(mode):
    noise, start = ctqec.Lindblad(on_each(LOWER, 2)), ctqec.Design(np.eye(4)[:, :2], [np.eye(4)])
    results = []
    for setting in nullcontext, mode:
        with setting():
            options = {"horizon": 1, "steps": 10, "start": start, "restarts": 2}
            results.append(trained(noise, **options).history)
    assert np.array_equal(*results)


STOP_WHILE_LOADING = """
import signal, sys

class Stop:
    def find_spec(self, name, path, target=None):
        if name == "torch.nn":
            sys.meta_path.remove(self)
            signal.raise_signal(signal.SIGINT)

signal.signal(signal.SIGINT, signal.default_int_handler)
sys.meta_path.insert(0, Stop())
try:
    import ctqec.paper.training
except KeyboardInterrupt:
    print(sys.modules["torch"].ones(2).sum().item())
"""


def test_a_stop_while_torch_is_loading_waits_until_it_is_whole():
    done = subprocess.run([sys.executable, "-c", STOP_WHILE_LOADING], capture_output=True)
    assert done.stdout.split() == [b"2.0"], done.stderr


@pytest.mark.parametrize("option", [{"steps": 0}, {"restarts": 0}, {"seed": -1}])
def test_bad_counts_are_refused(option):
    with pytest.raises(ValueError, match=next(iter(option))):
        trained(bit_flip(), **option)

"""The parts of the paper's method: properties on seeded random input, and agreement with independent routes."""

import numpy as np
import pytest
import torch
from models import on_each, qutip_curves, random_design, random_hermitian, random_noise
from scipy.integrate import simpson
from scipy.linalg import fractional_matrix_power

import ctqec
from ctqec.model.channels import apply_kraus, random_kraus
from ctqec.model.operators import X, Z, dagger, gaussian, random_isometry
from ctqec.paper import fast
from ctqec.paper.architecture import Learner, RecoveryNetwork, first_weights, to_channel
from ctqec.paper.code_space import descend, retract, tangent
from ctqec.paper.costs import MarkovianCost, NonMarkovianCost, TrainingCosts, components, draw_fields
from ctqec.paper.fast import FastNetwork
from ctqec.paper.weak_channels import diffusive_form, jump_form, measure_and_turn, unravel
from ctqec.show.anatomy import loss

seeds = pytest.mark.parametrize("seed", range(4))
networks = pytest.mark.parametrize("network", [RecoveryNetwork, FastNetwork])


def tensors(*arrays):
    return [torch.tensor(array, requires_grad=True) for array in arrays]


def recovery(network, code):
    return to_channel(network.matrices(code))


def on_matrices(cost):
    return lambda code, matrices: cost(code, to_channel(matrices))


def both_costs(rng, size):
    """Each cost for a random noise, as a function of the code and the Kraus operators."""
    noise, fields = random_noise(rng, (size,)), rng.normal(size=(2, 4, 1))
    markovian = MarkovianCost(noise.jumps, noise.hamiltonian)
    memory = NonMarkovianCost(random_hermitian(rng, size)[None], noise, kappa=3, horizon=0.5)
    return lambda code, kraus: markovian(code, code.mH @ kraus, 0.1), lambda code, kraus: memory(
        code, kraus, fields
    )


@pytest.mark.parametrize("form", [jump_form, diffusive_form])
@pytest.mark.parametrize("epsilon", [0, 0.05, 1])
def test_both_weak_forms_are_the_convex_combination(form, epsilon):
    rng = np.random.default_rng(0)
    kraus, operator = random_kraus(rng, 3, 5), gaussian(rng, 5, 5)
    expected = (1 - epsilon**2) * operator + epsilon**2 * apply_kraus(kraus, operator)
    assert np.allclose(apply_kraus(form(kraus, epsilon), operator), expected, atol=1e-13)
    with pytest.raises(ValueError, match="epsilon"):
        form(kraus, epsilon + 1.1)


def test_the_diffusive_form_is_a_measurement_and_a_unitary():
    kraus = diffusive_form(random_kraus(np.random.default_rng(0), 3, 4), 0.2)
    unitaries, measurements = measure_and_turn(kraus)
    assert np.allclose(unitaries @ measurements, kraus)
    assert np.allclose(dagger(unitaries) @ unitaries, np.eye(4))
    assert np.allclose(measurements, dagger(measurements))
    assert np.linalg.eigvalsh(measurements).min() > 0


@pytest.mark.parametrize("form", [jump_form, diffusive_form])
def test_runs_average_to_the_channel(form):
    rng = np.random.default_rng(0)
    kraus, state = form(random_kraus(rng, 2, 3), 0.4), random_isometry(rng, 3, 1)
    states, expected = np.tile(state.T, (20_000, 1)), state @ dagger(state)
    for _ in range(5):
        states, expected = unravel(kraus, states, rng), apply_kraus(kraus, expected)
    assert np.abs(states.T @ states.conj() / len(states) - expected).max() < 2 / np.sqrt(len(states))


@seeds
@pytest.mark.parametrize("scale", [1e-30, 1, 1e30])
def test_any_matrices_give_a_channel(seed, scale):
    rng = np.random.default_rng(seed)
    count, size = rng.integers(1, 6), rng.integers(2, 10)
    matrices = gaussian(rng, count, size, size)
    kraus = to_channel(torch.tensor(scale * matrices)).numpy()
    assert np.allclose((dagger(kraus) @ kraus).sum(0), np.eye(size), atol=1e-11)
    assert np.allclose(kraus, matrices @ fractional_matrix_power((dagger(matrices) @ matrices).sum(0), -0.5))


@networks
def test_the_decoder_is_the_channel_read_from_the_code(network):
    rng = np.random.default_rng(0)
    code, matrices = tensors(random_isometry(rng, 4, 2), gaussian(rng, 3, 4, 4))
    assert torch.allclose(network.activation(matrices, code), code.mH @ to_channel(matrices))
    assert torch.autograd.gradcheck(network.activation, (matrices, code))


def test_matrices_with_a_common_null_vector_are_refused():
    with pytest.raises(ValueError, match="positive definite"):
        to_channel(torch.tensor([[[1.0, 0], [2, 0]]], dtype=torch.complex128))


@pytest.mark.parametrize("values", [(0.5, 1, 3), (2, 2, 2), (1, 1, 4), (1, 1 + 1e-12, 4)])
def test_the_channel_has_the_right_gradient_at_repeated_eigenvalues(values):
    rng = np.random.default_rng(0)
    basis = random_isometry(rng, 3, 3)
    matrices = random_kraus(rng, 2, 3) @ (basis * np.sqrt(values) @ dagger(basis))
    assert torch.autograd.gradcheck(to_channel, tensors(matrices))


@seeds
def test_descent_stays_on_the_manifold_and_ignores_the_basis(seed):
    rng = np.random.default_rng(seed)
    code, rotation = torch.tensor(random_isometry(rng, 7, 3)), torch.tensor(random_isometry(rng, 3, 3))
    for step in 10.0 ** rng.uniform(-8, 4, 50):
        gradient = torch.tensor(gaussian(rng, 7, 3))
        assert (code.mH @ tangent(code, gradient)).abs().max() < 1e-13
        rotated, code = descend(code @ rotation, gradient @ rotation, step), descend(code, gradient, step)
        assert np.allclose(code.mH @ code, np.eye(3), atol=1e-13)
        assert np.allclose(rotated, code @ rotation)
    assert np.allclose(retract(code), code)


@seeds
def test_the_markovian_cost_is_its_definition(seed):
    import qutip

    rng = np.random.default_rng(seed)
    noise, design = random_noise(rng, (5,)), random_design(rng, (5,), logical=3, decodes=False)
    state = qutip.Qobj(design.code.reshape(-1, 1) / np.sqrt(3)).proj()
    hamiltonian, *jumps = (qutip.Qobj(np.kron(a, np.eye(3))) for a in [noise.hamiltonian, *noise.jumps])
    evolved = (state + 0.05 * qutip.liouvillian(hamiltonian, jumps)(state)).full()
    expected = 1 - np.trace(state.full() @ apply_kraus(np.kron(design.kraus, np.eye(3)), evolved)).real
    cost = MarkovianCost(noise.jumps, noise.hamiltonian)(
        *tensors(design.code, dagger(design.code) @ design.kraus), 0.05
    )
    assert cost.item() == pytest.approx(expected, abs=1e-13)


@pytest.mark.parametrize("kappa", [0, 2, 30])
def test_the_non_markovian_cost_agrees_with_qutip(kappa):
    rng = np.random.default_rng(kappa)
    noise, design = random_noise(rng, (4,)), random_design(rng, (4,), decodes=True)
    term, times, middles = (
        random_hermitian(rng, 4),
        np.linspace(0, 0.7, 201),
        (np.arange(400) + 0.5) * 0.7 / 400,
    )
    fields = [(term, lambda t: 3 * np.cos(4 * t))]
    curve = qutip_curves(design, noise.jumps, noise.hamiltonian, times[1:], kappa, fields)[0]
    cost = NonMarkovianCost(term[None], noise, kappa, 0.7)
    value = cost(*tensors(design.code, design.kraus), 3 * np.cos(4 * middles)[None, :, None])
    assert value.item() == pytest.approx(simpson(np.r_[0, curve], x=times) / 0.7, rel=1e-4)


@seeds
def test_costs_network_and_fidelities_do_not_depend_on_the_basis_of_the_code(seed):
    rng = np.random.default_rng(seed)
    code, network = random_isometry(rng, 5, 2), RecoveryNetwork(first_weights(rng, 5, 2, 3))
    codes = tensors(code, code @ random_isometry(rng, 2, 2))
    kraus, noise = recovery(network, codes[0]), random_noise(rng, (5,))
    assert torch.allclose(recovery(network, codes[1]), kraus, atol=1e-6)
    for cost in both_costs(rng, 5):
        assert cost(codes[0], kraus).item() == pytest.approx(cost(codes[1], kraus).item(), abs=1e-13)
    first, second = (ctqec.evolve(ctqec.Design(code, kraus), noise, [0.3], kappa=2) for code in codes)
    assert np.allclose([first.infidelity, first.decoded], [second.infidelity, second.decoded], atol=1e-10)


@pytest.mark.parametrize("which", [0, 1], ids=["markovian", "non_markovian"])
@pytest.mark.parametrize("repeated", [False, True])
def test_gradients_of_the_costs_match_finite_differences(which, repeated):
    rng = np.random.default_rng(0)
    cost, matrices = (
        both_costs(rng, 3)[which],
        random_kraus(rng, 2, 3) if repeated else gaussian(rng, 2, 3, 3),
    )
    inputs = tensors(random_isometry(rng, 3, 2), matrices)
    assert torch.autograd.gradcheck(on_matrices(cost), inputs)


def test_a_step_follows_both_gradient_paths_of_the_code():
    rng = np.random.default_rng(0)
    learner, cost = Learner(rng, np.eye(4), 2), both_costs(rng, 4)[0]
    learner.network.layers[-1].weight.data *= 30  # lifts the network's share well above rounding
    before, direction = learner.point, tangent(learner.point, torch.tensor(gaussian(rng, 4, 2)))
    ends = [retract(before + shift * direction) for shift in (1e-4, -1e-4)]
    through = np.subtract(*[cost(end, recovery(learner.network, end)).item() for end in ends]) / 2e-4
    direct = np.subtract(*[cost(end, recovery(learner.network, before)).item() for end in ends]) / 2e-4
    learner.network.begin_run()
    learner.step(on_matrices(cost), pace=1, code_step=1e-6)
    followed = ((before - learner.point).conj() * direction).real.sum().item() / 1e-6
    assert abs(followed - through) < 0.05 * abs(direct - through)


@pytest.mark.parametrize("block", [500, fast.BLOCK])
def test_the_fast_network_takes_the_steps_of_the_plain_one(block, monkeypatch):
    monkeypatch.setattr(fast, "BLOCK", block)
    cost = on_matrices(both_costs(np.random.default_rng(0), 4)[0])
    plain, quick = (
        Learner(np.random.default_rng(0), np.eye(4), 2, None, n) for n in (RecoveryNetwork, FastNetwork)
    )
    layers, last = plain.network.layers, quick.network.last
    assert [layer.out_features for layer in layers[:-1:2]] == [128] * 6
    assert all(isinstance(layer, torch.nn.ReLU) for layer in layers[1::2])
    for _ in range(2):
        plain.network.begin_run()
        quick.network.begin_run()
        live = []
        for _ in range(15):
            assert quick.step(cost, 1, 0.5) == pytest.approx(plain.step(cost, 1, 0.5), abs=1e-5)
            live.append(last.live)
        assert live[0] < live[-1] < 128  # neurons woke on the way, and some never did
    assert np.allclose(quick.point, plain.point, atol=1e-5)
    assert np.allclose(last.weights[1:], layers[-1].weight.detach().T[last.neurons[1:]], atol=1e-4)


@networks
def test_a_learner_can_start_at_a_known_design(network):
    known = ctqec.codes.repetition(3)
    design = Learner(np.random.default_rng(0), np.eye(8), 2, known, network).design()
    assert np.allclose(design.code, known.code)
    assert np.allclose(design.kraus[:4], known.kraus, atol=1e-3)


@seeds
def test_the_undecoded_cost_is_least_for_the_identity_map(seed):
    rng = np.random.default_rng(seed)
    noise, design = random_noise(rng, (4,)), random_design(rng, (4,), decodes=True)
    inside = design.code @ dagger(design.code)
    nothing, watching, *others = (
        ctqec.evolve(ctqec.Design(design.code, kraus), noise, [1e-7], kappa=10).infidelity[0]
        for kraus in ([np.eye(4)], [inside, np.eye(4) - inside], design.kraus, random_kraus(rng, 3, 4))
    )
    assert watching == pytest.approx(nothing, rel=1e-4)
    assert min(others) > 1.01 * nothing


@seeds
def test_the_markovian_cost_of_a_recovery_that_fixes_the_code_is_a_sum_of_losses(seed):
    rng = np.random.default_rng(seed)
    noise, code = random_noise(rng, (8,)), ctqec.codes.repetition(3)
    cost = MarkovianCost(noise.jumps, noise.hamiltonian)(*tensors(code.code, code.decoder), 0.3)
    assert cost.item() == pytest.approx(0.3 * sum(loss(code, jump) for jump in noise.jumps))


def test_components_reproduce_correlated_fields():
    rng = np.random.default_rng(0)
    operators, state = np.array([X, Z]), random_hermitian(rng, 2)
    fields = rng.normal(size=(7, 3, 2)) @ [[1, 2], [0, 0.3]]
    hamiltonians = np.tensordot(fields, operators, 1).reshape(-1, 2, 2)
    assert np.allclose(
        apply_kraus(components(operators, fields), state), apply_kraus(hamiltonians, state) / 21
    )


def test_faster_or_stronger_fields_get_more_steps():
    fields = [ctqec.Pulses(1, 2, 1), ctqec.Pulses(100, 2, 0.05), ctqec.ConstantField(50)]
    drawn = [draw_fields(ctqec.RandomHamiltonian([X], field), 1, 32, seed=0) for field in fields]
    assert [(values.shape[1], span) for values, span in drawn] == [(16, 1), (128, 1), (64, 1)]


def test_training_never_sees_the_fields_that_evolve_draws_from_the_same_seed():
    noise = ctqec.RandomHamiltonian(on_each(X, 2), ctqec.ConstantField(1))
    trained_on = TrainingCosts(noise, 100, 1, np.random.default_rng(0)).fields
    assert not np.isin(noise.sample([0], trajectories=1000, seed=0), trained_on).any()

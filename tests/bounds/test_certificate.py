"""`optimize_recovery` against cvxpy, and the hand-written gradients against autograd."""

import cvxpy as cp
import numpy as np
import pytest
import qutip
import torch
from models import bit_flip, damping_dephasing, on_each, random_noise, x_and_z

import ctqec
from ctqec.bounds.certificate import gap, violation
from ctqec.bounds.fidelity import choi, infidelity, transpose_infidelity
from ctqec.model.channels import random_kraus
from ctqec.model.operators import LOWER, gaussian, pauli, random_isometry
from ctqec.search.costs.fields import split_fields
from ctqec.search.descent import isometry
from ctqec.search.recoveries.decoders import joint_cost
from ctqec.simulate.rounds import one_round

pytestmark = pytest.mark.filterwarnings("error:the search", "ignore:the logical rate is not the slope")


def round_tensor(noise, kappa):
    """N[a, b, c, d] = ⟨a|N(|c⟩⟨d|)|b⟩, from QuTiP's Liouvillian."""
    if isinstance(noise, ctqec.Channel):
        return np.einsum("jac,jbd->abcd", noise.kraus, noise.kraus.conj())
    d = len(noise.hamiltonian)
    generator = qutip.liouvillian(qutip.Qobj(noise.hamiltonian), list(map(qutip.Qobj, noise.jumps))).full()
    return (
        (kappa * np.linalg.inv(kappa * np.eye(d * d) - generator)).reshape(d, d, d, d).transpose(1, 0, 3, 2)
    )


def least_infidelity(code, tensor):
    d, k = code.shape
    weight = np.einsum("abcd,ci,dj->aibj", tensor, code, code.conj()).reshape(d * k, -1)
    decoder = cp.Variable((d * k, d * k), hermitian=True)
    fidelity = cp.real(cp.sum(cp.multiply(weight, decoder))) / k**2
    limits = [decoder >> 0, cp.partial_trace(decoder, (d, k), axis=1) == np.eye(d)]
    return 1 - cp.Problem(cp.Maximize(fidelity), limits).solve(solver="SCS", eps=1e-9)


@pytest.mark.parametrize("seed", range(8))
def test_cost_and_bound_enclose_the_optimum_of_cvxpy(seed):
    rng, (dims, k) = np.random.default_rng(seed), [((2, 2), 2), ((5,), 2), ((2, 3), 3), ((2, 3), 2)][seed % 4]
    d, kappa = int(np.prod(dims)), 5 if seed < 4 else None
    noise = random_noise(rng, dims) if kappa else ctqec.Channel(random_kraus(rng, 4, d), dims=dims)
    code = random_isometry(rng, d, k)
    result, best = (
        ctqec.optimize_recovery(code, noise, kappa=kappa),
        least_infidelity(code, round_tensor(noise, kappa)),
    )
    assert result.converged
    assert np.array_equal(result.design.code, code)
    assert result.bound / (kappa or 1) - 1e-7 <= best <= result.cost / (kappa or 1) + 1e-7
    assert result.bound > (1 - 1e-5) * result.cost

    rho, change = choi(one_round(noise, kappa), code)
    for _ in range(20):  # the bound holds from any decoder, however bad
        poor = random_isometry(rng, d * k, d).reshape(d, k, d)
        assert infidelity(code, poor, change)[0] - gap(violation(rho, poor)[0], k) <= best + 1e-7


def test_the_five_qubit_code_is_certified_to_eight_digits():
    result = ctqec.optimize_recovery(ctqec.codes.five_qubit().code, damping_dephasing(), kappa=100)
    assert result.cost == pytest.approx(0.50667027, abs=5e-9)
    assert 0 <= result.cost - result.bound < 5e-8


@pytest.mark.parametrize("kappa", [1, 1e6])
def test_majority_voting_is_optimal(kappa):
    kets = ctqec.codes.repetition(3).to_qutip(1)[0]
    result = ctqec.optimize_recovery(kets, bit_flip(), kappa=kappa)
    assert result.converged
    assert result.bound <= 6 * kappa / ((kappa + 2) * (kappa + 6)) == pytest.approx(result.cost, rel=1e-7)


def test_an_error_on_the_gauge_alone_costs_nothing():
    result = ctqec.optimize_recovery(ctqec.codes.bacon_shor(), ctqec.Lindblad([pauli("ZIZI")]), kappa=100)
    assert result.design.gauge_dim == 2
    assert result.bound <= result.cost < 1e-12


def test_the_best_recovery_of_a_subsystem_code_is_no_worse_than_its_own():
    design, noise = ctqec.codes.bacon_shor(), ctqec.Lindblad(on_each(LOWER, 4))
    result = ctqec.optimize_recovery(design, noise, kappa=100)
    assert result.cost == pytest.approx(ctqec.logical_rate(result.design, noise, kappa=100))
    assert 0.999 * result.cost <= result.bound <= ctqec.logical_rate(design, noise, kappa=100)


@pytest.mark.parametrize(
    ("code", "noise", "message"),
    [
        (ctqec.codes.repetition(5), bit_flip(), "code and noise must have the same dimensions"),
        (np.ones((8, 2)), bit_flip(), "code must be an isometry"),
        (np.eye(4)[:, :2], bit_flip(), "code and noise must have the same dimensions"),
        (np.eye(16)[:, :2], x_and_z(ctqec.ConstantField(1)), "horizon.*required with a RandomHamiltonian"),
    ],
)
def test_a_bad_request_is_refused(code, noise, message):
    with pytest.raises((ValueError, TypeError), match=message):
        ctqec.optimize_recovery(code, noise, kappa=100)


def inverse_root(matrix):
    values, vectors = torch.linalg.eigh(matrix)
    return (vectors / values.sqrt()) @ vectors.mH


@pytest.mark.parametrize(("dims", "k"), [((2, 2), 2), ((2, 3), 3)])
def test_gradients_match_autograd(dims, k):
    rng, d, mu = np.random.default_rng(k), int(np.prod(dims)), 1e-3
    noise, matrix, guide = random_noise(rng, dims), gaussian(rng, d, k), gaussian(rng, d, k * d)
    free, rows = (torch.tensor(array, requires_grad=True) for array in (matrix, guide))
    words = free @ inverse_root(free.mH @ free)
    blocks = torch.einsum("abcd,ci,dj->iajb", torch.tensor(round_tensor(noise, 5)), words, words.conj())
    rho = blocks.reshape(k * d, -1)
    stacked = (rows @ rho + mu * rows).reshape(-1, d)
    decoder = (stacked @ inverse_root(stacked.mH @ stacked)).reshape(d, -1)
    joint = 1 - torch.trace(decoder @ rho @ decoder.mH).real / k**2
    root = inverse_root(torch.einsum("iaib->ab", blocks))
    transposed = 1 - torch.einsum("iajb,bc,jcid,da->", blocks, root, blocks, root).real / k**2

    code, back = isometry(matrix)
    value, (for_code, for_guide) = joint_cost(one_round(noise, 5), mu, code, guide)
    expected = torch.autograd.grad(joint, [free, rows], retain_graph=True)
    assert value == pytest.approx(joint.item(), abs=1e-12)
    assert np.allclose(back(for_code), expected[0], atol=1e-10)
    assert np.allclose(for_guide, expected[1], atol=1e-10)
    value, for_code = transpose_infidelity(one_round(noise, 5), code)
    assert value == pytest.approx(transposed.item(), abs=1e-10)
    assert np.allclose(back(for_code), torch.autograd.grad(transposed, free)[0], atol=1e-9)


def test_the_gradient_of_the_isometry_is_right_at_repeated_singular_values():
    rng = np.random.default_rng(0)
    matrix, direction, step = random_isometry(rng, 6, 3), gaussian(rng, 6, 3), 1e-6 * gaussian(rng, 6, 3)
    difference = (isometry(matrix + step)[0] - isometry(matrix - step)[0]) / 2
    assert np.vdot(isometry(matrix)[1](direction), step).real == pytest.approx(
        np.vdot(direction, difference).real
    )


def test_constant_fields_are_frozen_and_white_ones_become_jumps():
    slow, fast = split_fields(x_and_z(ctqec.ConstantField(1)), 1, 0.02, 0)
    assert np.abs(fast).max() < 1e-20
    assert np.mean(slow**2) == pytest.approx(1 / 3, rel=0.05)
    step = 1e-3  # held values of variance 1/step dephase at rate 1
    values = np.random.default_rng(0).normal(size=(64, 1000, 8)) / np.sqrt(step)
    slow, fast = split_fields(x_and_z(ctqec.SampledField(step * np.arange(1000), values)), 1, 0.02, 0)
    assert np.mean(fast.diagonal()) + 0.02 * np.mean(slow**2) == pytest.approx(1, rel=0.1)
    assert np.mean(fast.diagonal()) > 0.8

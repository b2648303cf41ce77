"""The noises that several test files use, and a simulator that shares no code with `evolve`."""

from functools import reduce
from itertools import product

import numpy as np

import ctqec
from ctqec.model.channels import random_kraus
from ctqec.model.operators import LOWER, X, Z, dagger, embed, gaussian, pauli, random_isometry


def on_each(operator, sites):
    return [embed(operator, site, (len(operator),) * sites) for site in range(sites)]


def bit_flip(gamma=1.0, qubits=3):
    return ctqec.Lindblad(on_each(np.sqrt(gamma) * X, qubits))


def damping_dephasing(lower=LOWER):
    return ctqec.Lindblad(on_each(lower, 5) + [pauli(word) for word in ("ZZIII", "IIZZI", "IIIIZ")])


LEAK = np.outer([0, 0, 1], [0, 1, 0])
TWO_QUBITS = np.eye(9)[:, [0, 1, 3, 4]]


def leakage():
    return ctqec.Lindblad(on_each(LEAK, 2), dims=(3, 3))


def qutrits():
    return ctqec.Lindblad(on_each(np.pad(X, (0, 1)), 2), dims=(3, 3))


def x_and_z(field):
    return ctqec.RandomHamiltonian(on_each(X, 4) + on_each(Z, 4), field)


def discrete_damping(probability=0.1, qubits=4):
    single = [np.diag([1, np.sqrt(1 - probability)]), np.sqrt(probability) * LOWER]
    return ctqec.Channel([reduce(np.kron, factors) for factors in product(single, repeat=qubits)])


def random_hermitian(rng, size):
    matrix = gaussian(rng, size, size) / np.sqrt(8 * size)
    return matrix + dagger(matrix)


def random_noise(rng, dims, field=1.0):
    size = int(np.prod(dims))
    jumps = gaussian(rng, 2, size, size) / np.sqrt(4 * size)
    return ctqec.Lindblad(jumps, dims=dims, hamiltonian=field * random_hermitian(rng, size))


def random_design(rng, dims, logical=2, gauge=1, *, decodes):
    size, columns = int(np.prod(dims)), logical * gauge
    code = random_isometry(rng, size, columns)
    if not decodes:
        return ctqec.Design(code, random_kraus(rng, 3, size), dims=dims, gauge_dim=gauge)
    decoder = random_isometry(rng, (size // columns + 1) * columns, size).reshape(-1, columns, size)
    return ctqec.Design.from_decoder(code, decoder, dims=dims, gauge_dim=gauge)


def qutip_curves(design, jumps, hamiltonian, times, kappa, fields=(), **options):
    """Infidelity and decoded infidelity from `mesolve`, on a state entangled with a reference system."""
    import qutip

    k, g = design.logical_dim, design.gauge_dim
    words = design.code.reshape(-1, k, g).transpose(2, 0, 1).reshape(g, -1) / np.sqrt(k)
    target = words.T @ words.conj()

    def lifted(operator):
        return qutip.Qobj(np.kron(operator, np.eye(k)))

    decoded = sum(lifted(r).dag() * qutip.Qobj(target) * lifted(r) for r in design.kraus)
    result = qutip.mesolve(
        [lifted(hamiltonian), *([lifted(term), coefficient] for term, coefficient in fields)],
        qutip.Qobj(target / g),
        np.r_[0, times],
        [lifted(jump) for jump in [*jumps, *(np.sqrt(kappa) * design.kraus)]],
        e_ops=[qutip.Qobj(target), decoded],
        options={"matrix_form": True, "atol": 1e-12, "rtol": 1e-10, "nsteps": 10**6, **options},
    )
    return 1 - np.real(result.expect)[:, 1:]


def assert_local(design, patches):
    """An operator is the identity off a patch if it commutes with every operator there."""
    rng, dims = np.random.default_rng(0), design.dims
    probes = [[embed(gaussian(rng, d, d), s, dims).toarray() for _ in range(2)] for s, d in enumerate(dims)]
    for r in design.kraus:
        touched = {
            s for s, pair in enumerate(probes) if any(np.abs(r @ p - p @ r).max() > 1e-12 for p in pair)
        }
        assert any(touched <= set(patch) for patch in patches)

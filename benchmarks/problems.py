"""A dozen varied problems, each with the least cost that any search of ours has reached on it."""

from functools import reduce
from itertools import pairwise, product
from typing import Any, NamedTuple

import numpy as np
from scipy.special import comb

import ctqec
from ctqec.examples import models
from ctqec.examples.models import on_each
from ctqec.model.operators import LOWER, X, Z, embed, pauli


class Problem(NamedTuple):
    noise: Any
    options: dict[str, Any]
    best: float


def discrete_damping() -> ctqec.Channel:
    single = [np.diag([1, np.sqrt(0.9)]), np.sqrt(0.1) * LOWER]
    return ctqec.Channel([reduce(np.kron, factors) for factors in product(single, repeat=4)])


def discrete_loss(levels: int) -> ctqec.Channel:
    n = np.arange(levels)
    return ctqec.Channel([np.diag(np.sqrt(comb(n[j:], j) * 0.1**j * 0.9 ** (n[j:] - j)), j) for j in n])


def alike(qubits: int, *jumps: Any) -> ctqec.Lindblad:
    return ctqec.Lindblad([each for jump in jumps for each in on_each(jump, qubits)])


def unequal() -> ctqec.Lindblad:
    rates = [(LOWER, [1, 2.5, 0.6, 1.7, 0.9]), (Z, [0.02, 0.1, 0.3, 0.01, 0.05])]
    return ctqec.Lindblad(
        [r**0.5 * embed(a, site, (2,) * 5) for a, each in rates for site, r in enumerate(each)]
    )


def with_spare() -> ctqec.Lindblad:
    own = [np.kron(jump, np.eye(2)) for jump in models.damping_dephasing().jumps]
    return ctqec.Lindblad(own + [2 * embed(jump, 5, (2,) * 6) for jump in (X + Z, LOWER)])


def two_defects() -> ctqec.QuantumBath:
    swaps = sum(embed(np.kron(LOWER, LOWER.T), (site, site + 2), (2,) * 4) for site in range(2))
    return ctqec.QuantumBath(ctqec.Lindblad(on_each(LOWER, 4)[2:], hamiltonian=5 * (swaps + swaps.T)), [2, 3])


RATE, HORIZON = {"kappa": 100}, {"kappa": 100, "horizon": 1}
PAIRS = ctqec.Lindblad([*on_each(LOWER, 4), pauli("ZZII"), pauli("IIZZ")])
PROBLEMS = {
    "Leakage": Problem(models.leakage(), {**RATE, "subspace": models.TWO_QUBITS}, 0.00306957),
    "Qutrits": Problem(models.qutrit(), RATE, 0.0054724),
    "Discrete damping, 4 qubits": Problem(discrete_damping(), {}, 0.0104719),
    "σ⁻, 4 qubits, κ = 10⁶": Problem(alike(4, LOWER), {"kappa": 1e6}, 2.49999e-6),
    "Damping and dephasing, 5 qubits": Problem(models.damping_dephasing(), RATE, 0.0268743),
    "Unequal rates, 5 qubits": Problem(unequal(), RATE, 0.0700642),
    "σ⁻ and √0.5 Z, 6 qubits": Problem(alike(6, LOWER, 0.5**0.5 * Z), RATE, 0.135026),
    "Fig. 5b and a noisy sixth qubit": Problem(with_spare(), RATE, 0.0255426),
    "σ⁻ and 0.3 X, 7 qubits": Problem(alike(7, LOWER, 0.3 * X), RATE, 0.0225876),
    "Photon loss, 20 levels, `energy`": Problem(
        discrete_loss(20), {"energy": (np.diag(range(20)), 2)}, 0.006042
    ),
    "Patches of 3 on 4 qubits": Problem(
        PAIRS, {**HORIZON, "patches": ctqec.patches(pairwise(range(4)), 3)}, 0.144727
    ),
    "Bit flips, η = 0.9": Problem(models.bit_flip(), {**HORIZON, "efficiency": 0.9}, 0.125316),
    "Two qubits beside two defects": Problem(two_defects(), HORIZON, 0.0646486),
}

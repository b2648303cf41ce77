"""Patches of a coupling map, and the noise that a patch feels."""

from itertools import combinations, pairwise
from pathlib import Path

import numpy as np
import pytest
from models import random_noise
from scipy.sparse.csgraph import connected_components

import ctqec
from ctqec.model.operators import dagger, embed, gaussian, random_isometry
from ctqec.search.costs.sources import felt
from ctqec.search.patches import check_patches, places, spread

DEVICE = Path(__file__).parents[2] / "nbs/2_beyond/made_up_device.csv"


def test_a_line_and_a_ring():
    assert ctqec.patches(pairwise(range(4)), 1) == [(0,), (1,), (2,), (3,)]
    assert ctqec.patches(pairwise(range(4)), 3) == [(0, 1, 2), (1, 2, 3)]
    assert ctqec.patches(pairwise([0, 1, 2, 3, 0]), 3) == list(combinations(range(4), 3))
    assert ctqec.patches(np.array([[1, 0], [0, 1], [2, 1]]), 2) == [(0, 1), (1, 2)]


@pytest.mark.parametrize("size", [2, 3, 4, 5])
def test_a_device_has_exactly_its_connected_groups(size):
    coupling = ctqec.read_calibration(DEVICE).coupling
    coupled = np.zeros((np.max(coupling) + 1,) * 2)
    coupled[tuple(np.transpose(coupling))] = 1
    groups = combinations(range(len(coupled)), size)
    connected = [g for g in groups if connected_components(coupled[np.ix_(g, g)], directed=False)[0] == 1]
    assert ctqec.patches(coupling, size) == connected


def test_qubits_become_sites_in_the_order_given():
    coupling = [(17, 18), (18, 19), (19, 20), (40, 41)]
    assert ctqec.patches(coupling, 2, qubits=[19, 17, 18]) == [(0, 2), (1, 2)]
    assert ctqec.patches(coupling, 1, qubits=[17, 99]) == [(0,), (1,)]


@pytest.mark.parametrize(
    ("coupling", "size", "options", "message"),
    [
        ([(0, 1)], 0, {}, "size must be at least 1"),
        ([(0, 1)], 1.5, {}, "size must be a whole number"),
        ([(0, 1), (2, 3)], 3, {}, "size must be at most 2"),
        ([], 1, {}, "size must be at most 0"),
        ("line", 2, {}, "coupling must be a list of pairs"),
        ({0: [1]}, 2, {}, "coupling must be a list of pairs"),
        ([0, 1], 2, {}, r"coupling\[0\] must be a group"),
        ([(0, 1, 2)], 2, {}, "coupling must hold pairs"),
        ([(1, 1)], 2, {}, "each site once"),
        ([(0, -1)], 2, {}, "at least 0"),
        ([(0, 1)], 2, {"qubits": [0, 0]}, "qubits must name each site once"),
        ([(0, 1)], 2, {"qubits": {0, 1}}, "got a set"),
        (list(combinations(range(100), 2)), 50, {}, "more than 100,000 groups"),
    ],
)
def test_bad_couplings_are_refused(coupling, size, options, message):
    with pytest.raises((TypeError, ValueError), match=message):
        ctqec.patches(coupling, size, **options)


def test_patches_within_others_are_dropped():
    assert check_patches([(2, 0), {0, 2}, [0], np.array([1])], (2, 2, 2)) == [(0, 2), (1,)]


def test_spread_agrees_with_embed_on_unequal_sites():
    dims, operator = (2, 3, 4), gaussian(np.random.default_rng(0), 8, 8)
    assert np.allclose(
        spread(operator[None], places((0, 2), dims))[0], embed(operator, (0, 2), dims).toarray()
    )


def test_a_patch_feels_the_partial_trace_of_the_noise():
    rng = np.random.default_rng(0)
    noise, states = random_noise(rng, (2, 3)), [random_isometry(rng, size, 1) for size in (2, 3)]
    rho = gaussian(rng, 3, 3)
    whole = noise._generator(np.kron(states[0] @ dagger(states[0]), rho)[None])[0]
    assert np.allclose(
        felt(noise, (1,), states)._generator(rho[None])[0], np.einsum("aiaj", whole.reshape(2, 3, 2, 3))
    )

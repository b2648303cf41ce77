"""The standard codes correct what the textbooks say that they correct, and no more."""

from itertools import combinations, product
from math import comb

import numpy as np
import pytest
from models import discrete_damping

from ctqec import Channel, channel_infidelity, codes
from ctqec.model.operators import LOWER, dagger, embed, ket, pauli

FIVE = ["XZZXI", "IXZZX", "XIXZZ", "ZXIXZ"]
STEANE = [row.replace("P", letter) for row in ("IIIPPPP", "IPPIIPP", "PIPIPIP") for letter in "XZ"]


def errors(qubits, weight, letters="XYZ"):
    for sites, chosen in product(combinations(range(qubits), weight), product(letters, repeat=weight)):
        placed = dict(zip(sites, chosen, strict=True))
        yield "".join(placed.get(site, "I") for site in range(qubits))


def left_after(design, word):
    """The infidelity after this Pauli error and one recovery."""
    return round(channel_infidelity(design, Channel([pauli(word)])), 12)


def undoes(design, error):
    """Whether each outcome of the recovery after `error` is a multiple of the logical identity."""
    blocks = design.decoder @ (error @ design.code)
    return np.allclose(blocks, blocks[:, :1, :1] * np.eye(2), atol=1e-10 * np.abs(blocks).max())


@pytest.mark.parametrize(
    ("generators", "logical_dim"),
    [
        (FIVE, 2),
        (STEANE, 2),
        (["XXXX", "ZZZZ"], 4),
        (["-ZZI", "+IZZ"], 2),
        (["YY"], 2),
        (["ZZI", "IZZ", "ZIZ"], 2),
    ],
)
def test_a_stabilizer_code_is_the_eigenspace_of_its_generators(generators, logical_dim):
    design = codes.stabilizer(generators)
    assert design.logical_dim == logical_dim
    assert all(np.allclose(pauli(word) @ design.code, design.code) for word in generators)
    assert left_after(design, "I" * len(design.dims)) == 0


@pytest.mark.parametrize("design", [codes.five_qubit(), codes.stabilizer(STEANE)])
def test_distance_three_codes_correct_any_one_error(design):
    assert all(undoes(design, pauli(word)) for word in errors(len(design.dims), 1))


def test_the_five_qubit_code_corrects_no_two_errors():
    design = codes.five_qubit()
    assert not any(undoes(design, pauli(word)) for word in errors(5, 2))


def test_a_chosen_correction_takes_over_its_syndrome_alone():
    design = codes.five_qubit(["IIZZI"])
    assert left_after(design, "IIZZI") == 0
    assert [word for word in errors(5, 1) if left_after(design, word)] == ["YIIII"]


def test_the_default_decoder_prefers_a_flip_to_a_y():
    design = codes.stabilizer(["XXI", "IXX"])
    assert (left_after(design, "IZI"), left_after(design, "IYI")) == (0, 1)


@pytest.mark.parametrize("n", [1, 2, 3, 4, 5])
def test_repetition_is_a_majority_vote(n):
    design, p = codes.repetition(n), 0.1
    assert np.array_equal(design.code, np.eye(2**n)[:, [0, -1]])
    flips = [
        np.sqrt(p**w * (1 - p) ** (n - w)) * pauli(word) for w in range(n + 1) for word in errors(n, w, "X")
    ]
    outvoted = sum(
        comb(n, w) * p**w * (1 - p) ** (n - w) * np.heaviside(2 * w - n, 0.5) for w in range(n + 1)
    )
    assert channel_infidelity(design, Channel(flips)) == pytest.approx(outvoted)


@pytest.mark.parametrize("correct", [True, False])
def test_bacon_shor_ignores_its_gauge_and_detects_one_error(correct):
    design = codes.bacon_shor(correct=correct)
    assert (design.logical_dim, design.gauge_dim) == (2, 2)
    assert {left_after(design, word) for word in ("XXII", "IIXX", "ZIZI", "IZIZ", "XXXX", "ZZZZ")} == {0}
    assert {left_after(design, word) for word in ("XIXI", "ZZII")} == {1}
    assert all(np.allclose(dagger(design.code) @ (pauli(word) @ design.code), 0) for word in errors(4, 1))
    mended = {word for word in errors(4, 1) if left_after(design, word) == 0}
    assert mended == ({"XIII", "IXII", "ZIII", "IIZI", "YIII"} if correct else set())


def test_leung_undoes_one_decay_to_first_order():
    design, dims = codes.leung(), (2,) * 4
    assert np.allclose(np.sqrt(2) * design.code[:, 1], ket("0011", dims) + ket("1100", dims))
    assert all(undoes(design, embed(LOWER, site, dims)) for site in range(4))
    weak, weaker = (channel_infidelity(design, discrete_damping(p)) for p in (1e-3, 1e-4))
    assert weak / weaker == pytest.approx(100, rel=0.01)


@pytest.mark.parametrize(
    ("spacing", "order", "levels"), [(1, 1, None), (1, 1, 8), (2, 2, None), (2, 1, 9), (3, 3, None)]
)
def test_binomial_codes_undo_as_many_losses_as_promised(spacing, order, levels):
    design, most = codes.binomial(spacing, order, levels=levels), min(spacing, order)
    assert design.dims == (levels or (spacing + 1) * (order + 1) + 1,)
    lower = np.diag(np.sqrt(np.arange(1, design.dims[0])), 1)
    undone = [undoes(design, np.linalg.matrix_power(lower, losses)) for losses in range(most + 2)]
    assert undone == [True] * (most + 1) + [False]


def test_the_smallest_binomial_code():
    assert np.allclose(codes.binomial().code.T, [np.array([1, 0, 0, 0, 1]) / np.sqrt(2), [0, 0, 1, 0, 0]])


def test_a_bare_qubit_recovers_nothing():
    assert np.array_equal(codes.bare(3).kraus, [np.eye(3)])
    assert channel_infidelity(codes.bare(), discrete_damping(0.19, 1)) == pytest.approx(
        1 - (1 + 0.9) ** 2 / 4
    )

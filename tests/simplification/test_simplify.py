"""`simplify`, the codes with given zeros that it searches, and how a code is written down."""

from functools import cache, reduce
from itertools import product

import numpy as np
import pytest
from models import random_design, random_hermitian, random_noise

import ctqec
from ctqec import codes
from ctqec.examples.models import bit_flip, leakage, on_each, qutrit
from ctqec.model.notation import pauli_stabilizers
from ctqec.model.operators import LOWER, X, Y, Z, dagger, gaussian, pauli, random_isometry
from ctqec.search import descent
from ctqec.search.spaces import CodeSpace
from ctqec.simplification.supports import Supported

pytestmark = pytest.mark.filterwarnings("ignore:the logical rate is")


def photon_loss(levels):
    return ctqec.Lindblad([np.diag(np.sqrt(np.arange(1, levels)), 1)], dims=[levels])


def cost(design, noise, kappa=100):
    if isinstance(noise, ctqec.Channel):
        return ctqec.channel_infidelity(design, noise)
    return ctqec.logical_rate(design, noise, kappa=kappa)


def simplified(design, noise, *, kappa=100, tolerance=1e-4, **options):
    """The simple code, once all that is promised of any result has been checked."""
    result = ctqec.simplify(design, noise, kappa=kappa, tolerance=tolerance, progress=False, **options)
    code, measured = result.design.code, cost(result.design, noise, kappa)
    assert measured <= (1 + tolerance) * cost(design, noise, kappa) + 1e-12
    assert result.cost == pytest.approx(measured, rel=1e-9, abs=1e-12)
    assert result.bound <= result.cost <= 1.01 * result.bound + 1e-10
    assert np.abs(dagger(code) @ code - np.eye(design.logical_dim)).max() < 1e-13
    assert np.all(np.diff((code != 0).argmax(axis=0)) >= 0)
    return code


@cache
def found_for_flips(seed=0):
    return ctqec.optimize(bit_flip(), kappa=100, seed=seed).design


@pytest.mark.parametrize("seed", range(3))
def test_bit_flips_give_the_repetition_code(seed):
    assert np.allclose(simplified(found_for_flips(seed), bit_flip()), codes.repetition(3).code, atol=1e-14)


def test_fast_recovery_in_si_units_gives_the_root_17_code():
    noise, root = ctqec.Lindblad(100 * photon_loss(5).jumps), np.sqrt(17)
    code = simplified(ctqec.optimize(noise, kappa=1e9).design, noise, kappa=1e9)
    squares = np.array([[7 - root, 0, 0, root - 1, 0], [0, 9 - root, 0, 0, 3 - root]]).T / 6
    assert np.allclose(code * np.abs(code), squares, atol=2e-3)
    assert np.count_nonzero(code) == 4
    assert not code.imag.any()


def test_the_textbook_five_qubit_code_has_a_shorter_form():
    noise = ctqec.Lindblad([jump for error in (X, Y, Z) for jump in on_each(error, 5)])
    code = simplified(codes.five_qubit(), noise)
    assert np.allclose(code[code != 0] ** 2, [1 / 8] * 16, atol=1e-4)
    assert len(pauli_stabilizers(code)) == 4


def test_a_channel():
    damping = [np.diag([1, np.sqrt(0.9)]), np.sqrt(0.1) * LOWER]
    channel = ctqec.Channel([reduce(np.kron, factors) for factors in product(damping, repeat=4)])
    assert np.count_nonzero(simplified(ctqec.optimize(channel).design, channel)) <= 6


def test_a_recovery_that_leaves_the_code_on_qutrits():
    rng = np.random.default_rng(0)
    design = ctqec.optimize(qutrit(), kappa=100).design
    spoiled = [*(np.sqrt(1 - 1e-6) * design.kraus), 1e-3 * random_isometry(rng, 9, 9)]
    code = simplified(ctqec.Design(design.code, spoiled, dims=(3, 3)), qutrit())
    assert np.allclose(code[code != 0], [np.sqrt(0.5)] * 4, atol=0.01)


@pytest.mark.parametrize("correct", [True, False])
def test_a_gauge_is_fixed(correct):
    assert simplified(codes.bacon_shor(correct=correct), ctqec.Lindblad(on_each(X, 4))).shape == (16, 2)


def test_a_decoherence_free_qutrit_stays_free():
    noise = ctqec.Lindblad([sum(on_each(Z, 3))])
    code = np.eye(8)[:, [1, 2, 4]] @ random_isometry(np.random.default_rng(0), 3, 3)
    assert np.allclose(simplified(ctqec.Design(code, [np.eye(8)]), noise), np.eye(8)[:, [1, 2, 4]])


@pytest.mark.parametrize("tolerance", [0, 0.5])
def test_a_code_that_is_simple_already_is_kept(tolerance):
    code = simplified(codes.binomial(), photon_loss(5), tolerance=tolerance)
    assert np.array_equal(code, codes.binomial().code)


def test_noise_without_symmetry_frees_only_the_logical_basis():
    noise = random_noise(np.random.default_rng(0), (4,))
    design = ctqec.optimize(noise, kappa=100).design
    assert np.count_nonzero(simplified(design, noise, tolerance=1e-7)) == 7


def test_states_that_the_design_does_not_use_stay_unused():
    confined = ctqec.optimize(leakage(), kappa=100, subspace=np.eye(9)[:, [0, 1, 3, 4]]).design
    assert not simplified(confined, leakage())[[2, 5, 6, 7, 8]].any()


def test_a_subspace_that_is_not_spanned_by_basis_states():
    even = codes.stabilizer(["XXI"]).code @ random_isometry(np.random.default_rng(0), 4, 4)
    design = ctqec.optimize(bit_flip(), kappa=100, subspace=even).design
    code = simplified(design, bit_flip(), subspace=even)
    assert np.abs(pauli("XXI") @ code - code).max() < 1e-12
    assert np.count_nonzero(code) <= 8


@pytest.mark.filterwarnings("error")
def test_an_energy_limit_holds_whether_or_not_it_is_repeated():
    photons = np.diag(np.arange(6.0))
    design = ctqec.optimize(photon_loss(6), kappa=100, energy=(photons, 1.4), restarts=3).design
    for energy in (photons, 1.4), None:
        code = simplified(design, photon_loss(6), energy=energy)
        assert 1.399 < np.trace(dagger(code) @ photons @ code).real / 2 <= 1.4
        assert np.count_nonzero(code) <= 6


def test_a_forgotten_limit_on_another_operator_is_pointed_out():
    design = codes.repetition(3)._with_info({"energy_limit": 7.0})
    with pytest.warns(UserWarning, match="energy limit of 7.*Pass energy="):
        ctqec.simplify(design, bit_flip(), kappa=100)


@pytest.mark.parametrize("steps", [0, 30, 150])
def test_an_interrupt_returns_a_design_within_the_tolerance(steps, monkeypatch):
    design, countdown = found_for_flips(), iter(range(steps, -(10**6), -1))

    def tick():
        if next(countdown) == 0:
            raise KeyboardInterrupt

    monkeypatch.setattr(descent, "tick", tick)
    with pytest.warns(UserWarning, match="interrupted"):
        result = ctqec.simplify(design, bit_flip(), kappa=100)
    assert not result.converged
    assert cost(result.design, bit_flip()) <= (1 + 1e-4) * cost(design, bit_flip())


@pytest.mark.parametrize(
    ("change", "error", "text"),
    [
        ({"design": np.eye(8, 2)}, TypeError, "design"),
        ({"noise": ctqec.RandomHamiltonian([pauli("XII")], ctqec.ConstantField(1))}, TypeError, "noise"),
        ({"noise": qutrit()}, ValueError, "same dimensions"),
        ({"kappa": None}, TypeError, "kappa"),
        ({"tolerance": -1}, ValueError, "tolerance"),
        ({"tolerance": np.nan}, ValueError, "tolerance"),
        ({"seed": -1}, ValueError, "seed"),
        ({"subspace": np.eye(8, 4)}, ValueError, "design must lie in subspace"),
        ({"energy": (np.diag(np.arange(8.0)), 3)}, ValueError, "design must obey.*3.5"),
    ],
)
def test_bad_input(change, error, text):
    with pytest.raises(error, match=text):
        ctqec.simplify(**{"design": codes.repetition(3), "noise": bit_flip(), "kappa": 100, **change})


@pytest.mark.parametrize(("real", "confined", "limited"), list(product([False, True], repeat=3)))
def test_codes_with_given_zeros_and_their_gradient(real, confined, limited):
    rng = np.random.default_rng(0)
    support, subspace = rng.random((12, 3)) < 0.8, random_isometry(rng, 12, 11) if confined else None
    start = Supported.within(CodeSpace(12, 3, subspace), support, real=real).code(
        random_isometry(rng, 12, 3)
    )[0]
    operator = random_hermitian(rng, 12)
    limit = np.trace(dagger(start) @ operator @ start).real / 3 - 0.05
    whole = CodeSpace(12, 3, subspace, (operator, limit) if limited else None)
    space, (slope, step, offset) = Supported.within(whole, support, real=real), gaussian(rng, 3, 12, 3)
    code, back = space.code(matrix := start + 0.002 * offset)
    assert space.holds(code)
    assert not (real and code.imag.any())
    assert np.abs(dagger(code) @ code - np.eye(3)).max() < 1e-14
    change = (space.code(matrix + 1e-6 * step)[0] - space.code(matrix - 1e-6 * step)[0]) / 2e-6
    assert np.vdot(back(slope), step).real == pytest.approx(np.vdot(slope, change).real, rel=1e-6)


@pytest.mark.parametrize(
    "generators",
    [
        ["-YY"],
        ["XZZXI", "IXZZX", "-XIXZZ", "ZXIXZ"],
        ["XYZ", "-ZYX"],
        ["XXXX", "ZZZZ"],
        ["Y" * 10, "-ZZ" + "I" * 8],
    ],
)
def test_the_listed_stabilizers_generate_the_code(generators):
    code = codes.stabilizer(generators).code
    listed = pauli_stabilizers(code @ random_isometry(np.random.default_rng(0), *[code.shape[1]] * 2))
    assert len(listed) == len(generators)
    assert all(np.allclose(pauli(word) @ code, code) for word in listed)
    assert codes.stabilizer(listed).code.shape == code.shape


def test_what_a_design_shows():
    shown = codes.repetition(3)._repr_markdown_()
    assert "| Stabilizers | `ZZI`, `IZZ` |" in shown
    assert r"|\bar{1}\rangle&=|{1}{1}{1}\rangle" in shown
    cavity = codes.binomial(3, 3)._repr_markdown_()
    assert r"\tfrac1{\sqrt{2}}\big(|{4}\rangle+|{1}{2}\rangle\big)" in cavity
    assert "Stabilizers" not in cavity
    dense = random_design(np.random.default_rng(0), (2,) * 4, decodes=True)._repr_markdown_()
    assert "| Amplitudes | 32 |" in dense
    assert "rangle" not in dense
    assert "Stabilizers" not in dense

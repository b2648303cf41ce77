"""`optimize(energy=)`: the limit holds, the optimum is found, and what cannot be done is refused."""

from concurrent.futures import ProcessPoolExecutor
from multiprocessing import get_context

import numpy as np
import pytest
import qutip
from scipy import constants, sparse
from scipy.special import comb

import ctqec
from ctqec.model.operators import dagger, gaussian, random_isometry
from ctqec.search import engine
from ctqec.search.spaces import CodeSpace


def number(levels):
    return np.diag(np.arange(levels, dtype=float))


def loss(levels):
    return ctqec.Lindblad([qutip.destroy(levels)])


def discrete_loss(levels, p=0.1):
    n = np.arange(levels)
    return ctqec.Channel([np.diag(np.sqrt(comb(n[j:], j) * p**j * (1 - p) ** (n[j:] - j)), j) for j in n])


def mean(operator, code):
    return np.trace(operator @ code @ dagger(code)).real / code.shape[1]


def search(noise, operator, limit, **options):
    kappa = 100 if isinstance(noise, ctqec.Lindblad) else None
    return ctqec.optimize(noise, kappa=kappa, energy=(operator, limit), **{"restarts": 2, **options})


@pytest.fixture(scope="module")
def five_levels():
    return search(loss(5), number(5), 1.2)


@pytest.mark.parametrize(("levels", "limit", "infidelity"), [(20, 2, 0.00605), (20, 3, 0.002095)])
def test_discrete_loss_reaches_the_optimum_of_an_augmented_lagrangian(levels, limit, infidelity):
    noise = discrete_loss(levels)
    result = ctqec.optimize(noise, energy=(qutip.num(levels), limit))
    code = result.design.code
    traces = np.einsum(
        "ai,lab,jbc,ci->lj", code.conj(), result.design.kraus, noise.kraus, code, optimize=True
    )
    assert result.cost == pytest.approx(1 - np.sum(np.abs(traces) ** 2) / 4, rel=1e-9)
    assert 0.999 * result.cost < result.bound <= result.cost < infidelity
    assert limit - 1e-9 < mean(number(levels), code) <= limit


def test_the_design_remembers_its_limit(five_levels, tmp_path):
    five_levels.design.save(tmp_path / "design.npz")
    assert ctqec.Design.load(tmp_path / "design.npz").info["energy_limit"] == 1.2


@pytest.mark.parametrize("limit", [1.58, 1.8, 100])
def test_a_limit_that_does_not_bind_changes_nothing(limit):
    free = ctqec.optimize(loss(5), kappa=100)
    assert search(loss(5), number(5), limit).cost == pytest.approx(free.cost, rel=1e-4)


@pytest.mark.parametrize(
    ("unit", "zero"), [(constants.h * 5e9, 0.5), (2 * np.pi * 5e9, 0), (1, -1.2), (1, -9)]
)
def test_the_unit_and_the_zero_of_energy_do_not_matter(five_levels, unit, zero):
    operator, limit = unit * (number(5) + zero * np.eye(5)), unit * (1.2 + zero)
    result = search(loss(5), sparse.csr_array(operator), limit)
    assert result.cost == pytest.approx(five_levels.cost, rel=1e-4)
    assert mean(operator, result.design.code) <= limit


def test_the_basis_does_not_matter(five_levels):
    turn = random_isometry(np.random.default_rng(0), 5, 5)
    operator = turn @ number(5) @ dagger(turn)
    result = search(ctqec.Lindblad(turn @ loss(5).jumps @ dagger(turn)), operator, 1.2)
    assert result.cost == pytest.approx(five_levels.cost, rel=1e-4)
    assert mean(operator, result.design.code) <= 1.2


def test_the_least_energy_leaves_the_two_lowest_levels():
    result = search(discrete_loss(6), number(6), 0.5)
    assert result.cost == pytest.approx(1 - (1 + np.sqrt(0.9)) ** 2 / 4, rel=1e-6)
    assert mean(number(6), result.design.code) <= 0.5
    assert not result.design.code[2:].any()


def test_at_the_least_energy_two_modes_choose_the_quieter():
    a, b = qutip.destroy(3) & qutip.qeye(3), qutip.qeye(3) & qutip.destroy(3)
    total = qutip.num(3) & qutip.qeye(3)
    total += qutip.qeye(3) & qutip.num(3)
    result = search(ctqec.Lindblad([3 * a, b]), total, 0.5)
    assert result.cost == pytest.approx(search(loss(3), number(3), 0.5).cost, rel=1e-4)
    assert mean(total.full(), result.design.code) <= 0.5


def test_two_modes_of_many_levels():
    modes = [qutip.destroy(6) & qutip.qeye(6), qutip.qeye(6) & qutip.destroy(6)]
    total = sum(a.dag() * a for a in modes)
    result = search(ctqec.Lindblad(modes), total, 1.2, restarts=1)
    assert result.cost < search(loss(6), number(6), 1.2).cost * 1.001
    assert mean(total.full(), result.design.code) <= 1.2


def test_a_subspace_and_a_limit_hold_together(five_levels):
    result = search(loss(8), number(8), 1.2, subspace=np.eye(8, 5))
    assert result.cost == pytest.approx(five_levels.cost, rel=1e-4)
    assert not result.design.code[5:].any()
    assert mean(number(8), result.design.code) <= 1.2


def test_a_qutrit():
    code = search(loss(7), number(7), 1.5, logical_dim=3).design.code
    assert code.shape == (7, 3)
    assert 1.5 - 1e-9 < mean(number(7), code) <= 1.5


def test_a_start_on_the_limit_is_improved():
    start = ctqec.codes.binomial(levels=8)
    result = search(loss(8), number(8), 2, start=start, restarts=None)
    assert result.cost < ctqec.optimize_recovery(start, loss(8), kappa=100).cost / 2
    assert mean(number(8), result.design.code) <= 2


def test_a_start_above_the_limit_by_rounding_is_not_returned(five_levels):
    limit = mean(number(5), five_levels.design.code) - 1e-10
    result = search(loss(5), number(5), limit, start=five_levels.design, restarts=None)
    assert result.cost == pytest.approx(five_levels.cost, rel=1e-4)
    assert mean(number(5), result.design.code) <= limit


def test_an_interrupted_search_obeys_the_limit(monkeypatch):
    def interrupt(*_):
        raise KeyboardInterrupt

    monkeypatch.setattr(engine.Descent, "run", interrupt)
    with pytest.warns(UserWarning, match="interrupted"):
        result = search(loss(8), number(8), 1)
    assert mean(number(8), result.design.code) <= 1


def test_other_processes_give_the_same_result(five_levels):
    with ProcessPoolExecutor(1, mp_context=get_context("spawn")) as executor:
        result = search(loss(5), number(5), 1.2, executor=executor)
    assert result.cost == pytest.approx(five_levels.cost, rel=1e-9)


@pytest.mark.parametrize("levels", [range(12), [0, 100, 101, 102, 103], [0, 1, 1, 2, 2, 2], [0, 1, 2, 1e12]])
@pytest.mark.parametrize("room", [0, 1e-13, 1e-9, 1e-3, 0.3])
def test_every_code_of_the_space_obeys_the_limit(levels, room):
    rng, limit = np.random.default_rng(0), (levels[0] + levels[1]) / 2 + room
    operator = np.diag(rng.permutation(levels))
    space = CodeSpace(len(levels), 2, energy=(operator, limit))
    top = np.eye(len(levels))[:, np.argsort(operator.diagonal())[-2:]]
    for code in [space.code(space.matrix(top))[0], *(space.random(rng) for _ in range(20))]:
        assert mean(operator, code) <= limit
        assert np.allclose(dagger(code) @ code, np.eye(2), rtol=0, atol=1e-13)


@pytest.mark.parametrize("limit", [2, 3, 7])
def test_the_gradient_against_differences(limit):
    rng = np.random.default_rng(1)
    turn, span = random_isometry(rng, 10, 10), random_isometry(rng, 10, 9)
    space = CodeSpace(10, 3, span, (turn @ number(10) @ dagger(turn), limit))
    matrix, step, direction = gaussian(rng, 9, 3), gaussian(rng, 9, 3), gaussian(rng, 10, 3)
    difference = (space.code(matrix + 1e-5 * step)[0] - space.code(matrix - 1e-5 * step)[0]) / 2e-5
    slope = np.vdot(space.code(matrix)[1](direction), step).real
    assert slope == pytest.approx(np.vdot(direction, difference).real, rel=1e-5)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"energy": (number(5), 0.499)}, "limit of energy must be at least 0.5"),
        ({"energy": (1e-24 * number(5), 0.499e-24)}, "limit of energy must be at least 5e-25"),
        ({"logical_dim": 5, "energy": (number(5), 1.9)}, "limit of energy must be at least 2"),
        ({"subspace": np.eye(5)[:, 2:]}, "limit of energy must be at least 2.5.*subspace"),
        ({"energy": (number(5), np.nan)}, "limit of energy must be finite"),
        ({"energy": (number(5), "2")}, "limit of energy must be a real number"),
        ({"energy": (number(4), 2)}, "operator of energy and noise"),
        ({"energy": (qutip.destroy(5), 2)}, "operator of energy must be Hermitian"),
        ({"energy": number(5)}, "energy must be a pair"),
        ({"energy": 2}, "energy must be a pair"),
        ({"energy": (2, number(5))}, "operator of energy"),
        ({"start": ctqec.codes.binomial()}, "start must obey the limit of energy, 1.9, but has 2"),
        ({"method": "paper"}, "energy.*method='paper'"),
    ],
)
def test_refusals(options, message):
    with pytest.raises((ValueError, TypeError), match=message):
        ctqec.optimize(**{"noise": loss(5), "kappa": 100, "energy": (number(5), 1.9), **options})

"""The search over a horizon: plain, on patches, and for an imperfect detector."""

from concurrent.futures import ProcessPoolExecutor, ThreadPoolExecutor
from functools import cache, partial
from itertools import count, pairwise
from multiprocessing import get_context

import numpy as np
import pytest
from models import (
    TWO_QUBITS,
    assert_local,
    bit_flip,
    leakage,
    on_each,
    qutip_curves,
    random_design,
    random_noise,
)

import ctqec
from ctqec import codes
from ctqec.model.operators import LOWER, X, Y, Z, embed, pauli
from ctqec.search import descent
from ctqec.search.costs.fields import representative
from ctqec.search.costs.horizon import Mean
from ctqec.search.costs.sources import Source
from ctqec.search.engine import Search
from ctqec.search.problem import Candidate, Problem
from ctqec.search.recoveries.patches import Patches
from ctqec.search.spaces import CodeSpace
from ctqec.search.tuning import PATCH_EFFORT
from ctqec.simulate.dynamics import mean_infidelity

pytestmark = pytest.mark.filterwarnings("ignore:the search stopped before it converged")
optimize = partial(ctqec.optimize, kappa=100, horizon=1, progress=False)
ROUNDING = 1e-13
BARE_FLIP = (1 + np.expm1(-2) / 2) / 2  # the mean of (1 − exp(−2t))/2 over [0, 1]


def line(sites, size):
    return ctqec.patches(pairwise(range(sites)), size)


def damping(gamma=1.0):
    return ctqec.Lindblad([np.sqrt(gamma) * a for a in (*on_each(LOWER, 3), pauli("ZZI"), pauli("IIZ"))])


@cache
def on_a_line(size):
    return optimize(damping(), patches=line(3, size), restarts=2)


@pytest.mark.parametrize(("kappa", "efficiency"), [(0.1, 1), (10, 0.7), (1e4, 1)])
def test_the_average_follows_evolve(kappa, efficiency):
    rng = np.random.default_rng(0)
    noise, design = random_noise(rng, (2, 3)), random_design(rng, (2, 3), decodes=True)
    cost = (mean := Mean(Source(noise), kappa, 1, efficiency)).of_kraus(design.code, design.kraus, 2)[0]
    assert cost == pytest.approx(
        mean_infidelity(design, noise, 1, kappa=kappa, efficiency=efficiency), rel=0.02
    )
    assert mean.of_decoder(design.code, design.decoder)[0] == pytest.approx(cost)


@pytest.mark.parametrize("size", [1, 2])
def test_each_kraus_operator_is_the_identity_off_its_patch(size):
    assert_local(on_a_line(size).design, line(3, size))


def test_larger_patches_are_never_worse():
    one, two, three = (on_a_line(size).cost for size in (1, 2, 3))
    assert one > 1.2 * two > 1.2**2 * three


def test_the_cost_is_what_qutip_finds():
    result, noise = on_a_line(2), damping()
    nodes, weights = np.polynomial.legendre.leggauss(40)
    curve = qutip_curves(result.design, noise.jumps, noise.hamiltonian, (nodes + 1) / 2, 100)[0]
    assert result.cost == pytest.approx(weights @ curve / 2, rel=1e-6)
    assert result.converged
    assert result.bound is None


def test_one_patch_of_all_sites_is_no_constraint():
    noise, rng = damping(), np.random.default_rng(0)
    plain = optimize(noise, seed=1)
    assert on_a_line(3).cost == pytest.approx(plain.cost, rel=0.01)
    whole = Problem(CodeSpace(8, 2), patch := Patches([(0, 1, 2)], noise.dims), Mean(Source(noise), 100, 1))
    starts = [patch.randomized(whole, rng, Candidate(plain.design.code)) for _ in range(3)]
    general = Search(whole).race(whole, starts, PATCH_EFFORT[0].heats, "")[0]
    assert general.cost == pytest.approx(plain.cost, rel=0.01)


def test_patches_share_the_rate_to_quiet_a_noisy_neighbour():
    """Site 1 dephases site 0 only while excited, and is itself excited at random: resetting it pays."""
    noise = ctqec.Lindblad([np.kron(np.eye(2), X), 3 * np.kron(Z, np.diag([0, 1]))])
    result = optimize(noise, patches=[(0,), (1,)], restarts=2)
    reset = ctqec.Design(
        np.eye(4)[:, [0, 2]], [np.kron(np.eye(2), np.outer([1, 0], row)) for row in np.eye(2)]
    )
    assert_local(result.design, [(0,), (1,)])
    assert result.cost <= 1.001 * mean_infidelity(reset, noise, 1, kappa=100)


def test_a_horizon_improves_on_the_best_rate():
    best_rate = ctqec.optimize(damping(), kappa=100, progress=False).design
    assert on_a_line(3).cost < mean_infidelity(best_rate, damping(), 1, kappa=100)


def test_the_design_for_a_detector_beats_the_standard_code_and_a_bare_qubit():
    result, standard = optimize(bit_flip(), efficiency=0.9), codes.repetition(3)
    assert result.cost < mean_infidelity(standard, bit_flip(), 1, kappa=100, efficiency=0.9) < BARE_FLIP
    assert ctqec.evolve(result.design, bit_flip(), [1], kappa=100, efficiency=0.9).infidelity[0] < 0.239503


@pytest.mark.parametrize("options", [{"efficiency": 0.05}, {"patches": line(3, 2)}, {"kappa": 0.1}])
def test_never_worse_than_a_bare_qubit(options):
    assert optimize(bit_flip(), restarts=1, steps=100, **options).cost <= BARE_FLIP * (1 + 1e-9)


def test_a_bare_qubit_ignores_neighbours_that_cannot_be_kept_still():
    noise = ctqec.Lindblad([embed(rate * p, s, (2, 2)) for s, rate in enumerate((2, 0.5)) for p in (X, Y, Z)])
    result = optimize(noise, efficiency=0.3, restarts=1, steps=100)
    assert result.cost == pytest.approx(0.75 * np.exp(-1))
    assert result.design.gauge_dim == 2
    assert optimize(noise, start=result.design, restarts=1, steps=20).cost <= result.cost + ROUNDING


def test_a_permitted_start_is_never_made_worse_and_another_is_made_local():
    start = on_a_line(2)
    assert optimize(damping(), patches=line(3, 2), start=start.design, steps=2).cost <= start.cost + ROUNDING
    assert_local(optimize(damping(), patches=line(3, 1), start=start.design, steps=2).design, line(3, 1))


@pytest.mark.parametrize("options", [{}, {"efficiency": 0.9}, {"patches": [(0,), (1,)]}])
def test_the_code_stays_in_the_subspace(options):
    code = optimize(leakage(), subspace=TWO_QUBITS, restarts=1, steps=60, **options).design.code
    assert np.allclose(TWO_QUBITS @ (TWO_QUBITS.T @ code), code, atol=1e-12)


def test_a_logical_system_larger_than_any_site_or_patch():
    result = optimize(bit_flip(), logical_dim=4, patches=line(3, 1), restarts=1, steps=100)
    two_bare = ctqec.Design(np.eye(4), [np.eye(4)])
    assert result.design.logical_dim == 4
    assert result.cost <= mean_infidelity(two_bare, bit_flip(qubits=2), 1, kappa=0) * (1 + 1e-9)


@pytest.mark.parametrize("options", [{}, {"efficiency": 0.5}, {"patches": [(0,), (1,)]}])
@pytest.mark.parametrize("jumps", [[], [pauli("ZZ")]])
def test_a_decoherence_free_subspace_costs_nothing(jumps, options):
    assert optimize(ctqec.Lindblad(jumps, dims=(2, 2)), restarts=1, steps=400, **options).cost < 1e-10


def test_units_do_not_matter():
    result = optimize(damping(1e6), kappa=1e8, horizon=1e-6, patches=line(3, 2), restarts=2)
    assert result.cost == pytest.approx(on_a_line(2).cost, rel=1e-3)


def test_random_fields_on_patches():
    noise = ctqec.RandomHamiltonian(on_each(X, 2), ctqec.ConstantField(1))
    result = optimize(noise, patches=[(0,), (1,)], efficiency=0.9, restarts=1, steps=40)
    bare = ctqec.RandomHamiltonian([X], ctqec.ConstantField(1))
    assert_local(result.design, [(0,), (1,)])
    assert result.cost < 1.1 * mean_infidelity(codes.bare(), bare, 1, kappa=0)  # the first is sampled


def test_fields_that_never_vary_are_their_own_representatives():
    noise = ctqec.RandomHamiltonian([X], ctqec.ConstantField(1))
    assert np.allclose(representative(noise.operators, np.ones((256, 1)), 16), X)


@pytest.mark.parametrize(
    "pool", [ThreadPoolExecutor, partial(ProcessPoolExecutor, mp_context=get_context("spawn"))]
)
def test_the_executor_changes_nothing(pool):
    search = partial(optimize, damping(), start=codes.repetition(3), patches=line(3, 2))
    with pool(2) as executor:
        shared, alone = search(restarts=2, steps=30, executor=executor), search(restarts=2, steps=30)
    assert np.array_equal(shared.design.kraus, alone.design.kraus)
    assert np.array_equal(shared.history, alone.history)


@pytest.mark.parametrize("step", [1, 150, 400, 700])
def test_an_interrupt_keeps_the_best_so_far(step, monkeypatch):
    start, steps = on_a_line(1), count(1)

    def interrupt():
        if next(steps) == step:
            raise KeyboardInterrupt

    monkeypatch.setattr(descent, "tick", interrupt)
    with pytest.warns(UserWarning, match="interrupted"):
        result = optimize(damping(), patches=line(3, 2), start=start.design, restarts=2, steps=200)
    assert next(steps) == step + 1
    assert not result.converged
    assert result.cost <= start.cost + ROUNDING
    assert_local(result.design, line(3, 2))


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"efficiency": 0}, r"efficiency must be finite and in \(0, 1\]"),
        ({"efficiency": 1.01}, r"efficiency must be finite and in \(0, 1\]"),
        ({"efficiency": np.nan}, "efficiency must be finite"),
        ({"patches": []}, "at least one patch"),
        ({"patches": [(0,), ()]}, r"patches\[1\] must name at least one site"),
        ({"patches": [(2, 3)]}, "names site 3, but the noise has sites 0 to 2"),
        ({"patches": [(-1,)]}, "at least 0"),
        ({"patches": [0, 1]}, "must be a group of site numbers"),
        ({"patches": 2}, "patches must be a list"),
        ({"patches": [(0, 1)], "horizon": None}, "horizon"),
    ],
)
def test_bad_constraints_are_refused(options, message):
    with pytest.raises((TypeError, ValueError), match=message):
        optimize(bit_flip(), **options)


@pytest.mark.parametrize("options", [{"efficiency": 0.9}, {"patches": line(7, 3)}])
def test_a_size_past_the_limit_is_refused(options):
    with pytest.raises(ValueError, match=r"dimension 128.*limit for a Lindblad is 64"):
        optimize(bit_flip(qubits=7), **options)

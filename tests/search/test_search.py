"""`optimize` with the direct method."""

import warnings
from itertools import count, pairwise

import numpy as np
import pytest
from models import (
    TWO_QUBITS,
    bit_flip,
    damping_dephasing,
    discrete_damping,
    leakage,
    on_each,
    qutip_curves,
    qutrits,
    random_noise,
    x_and_z,
)

import ctqec
from ctqec.model.operators import LOWER, X, Y, Z, dagger, embed, gaussian, pauli
from ctqec.search import descent, engine
from ctqec.search.costs import rounds, sources
from ctqec.search.costs.rounds import OneRound
from ctqec.search.costs.sources import Discrete, Source
from ctqec.search.engine import Search
from ctqec.search.patches import ground_states
from ctqec.search.problem import Candidate, Problem
from ctqec.search.recoveries.decoders import Decoders
from ctqec.search.spaces import CodeSpace
from ctqec.search.starts.parities import Checked, random_checked
from ctqec.search.starts.rounds import exchanged, from_fewer_sites
from ctqec.search.starts.sites import with_site
from ctqec.search.starts.transposed import Transposed
from ctqec.simulate.dynamics import mean_infidelity

pytestmark = pytest.mark.filterwarnings("error")


def problem_of(noise, kappa=100, recovery=None):
    return Problem(
        CodeSpace(np.prod(noise.dims).item(), 2), recovery or Decoders(), OneRound(Source(noise), kappa)
    )


def rate_for(noise):
    return None if isinstance(noise, ctqec.Channel) else 100


def measured(design, noise, kappa):
    if isinstance(noise, ctqec.Channel):
        return ctqec.channel_infidelity(design, noise)
    return ctqec.logical_rate(design, noise, kappa=kappa)


@pytest.mark.parametrize("seed", range(3))
@pytest.mark.parametrize(
    ("noise", "options", "bar"),
    [
        (bit_flip(), {}, 0.05550),
        (leakage(), {"subspace": TWO_QUBITS}, 0.003075),
        (qutrits(), {}, 0.005480),
        (discrete_damping(), {}, 0.01048),
    ],
)
def test_small_examples_reach_their_optimum_with_a_certificate(noise, options, bar, seed):
    result = ctqec.optimize(noise, kappa=rate_for(noise), seed=seed, **options)
    assert result.converged
    assert 0.999 * result.cost <= result.bound <= result.cost <= bar
    assert result.cost == pytest.approx(measured(result.design, noise, 100), rel=1e-9)
    assert result.history[-1] == pytest.approx(result.cost, rel=1e-6)
    assert result.design.dims == noise.dims


def test_five_qubits_go_below_0_0279_and_qutip_agrees():
    noise = damping_dephasing()
    result = ctqec.optimize(noise, kappa=100)
    assert 0.999 * result.cost <= result.bound <= result.cost <= 0.0279
    decoded = qutip_curves(result.design, noise.jumps, noise.hamiltonian, [0.1, 0.2], 100)[1]
    assert (decoded[1] - decoded[0]) / 0.1 == pytest.approx(result.cost, rel=0.02)


def test_one_start_finds_the_five_qubit_code():
    noise = ctqec.Lindblad(on_each(X, 5) + on_each(Y, 5) + on_each(Z, 5))
    known = ctqec.logical_rate(ctqec.codes.five_qubit(), noise, kappa=1000)
    assert ctqec.optimize(noise, kappa=1000, restarts=1).cost == pytest.approx(known, rel=1e-3)


def test_the_code_stays_in_the_subspace():
    code = ctqec.optimize(leakage(), kappa=100, subspace=TWO_QUBITS, restarts=2).design.code
    assert np.allclose(TWO_QUBITS @ TWO_QUBITS.T @ code, code, atol=1e-14)


@pytest.mark.parametrize("kappa", [10, 1e3, 1e6])
def test_the_search_converges_at_any_kappa(kappa):
    result = ctqec.optimize(bit_flip(), kappa=kappa)
    assert result.converged
    assert result.cost == pytest.approx(rate_of_majority(kappa), rel=1e-5)


def test_no_logical_rotation_builds_up_over_a_billion_rounds():
    result = ctqec.optimize(qutrits(), kappa=1e6)
    late = ctqec.evolve(result.design, qutrits(), [1000], kappa=1e6).decoded[0]
    assert late == pytest.approx(1000 * result.cost, rel=0.01)


def rate_of_majority(kappa):
    """κ times the chance of two or three flips in an exponential time: 1/2 − 3u/4 + u³/4 with u = exp(−2t)."""
    return 6 * kappa / ((kappa + 2) * (kappa + 6))


@pytest.mark.parametrize("unit", [1e-9, 1e6])
def test_the_unit_of_time_does_not_matter(unit):
    scaled = ctqec.Lindblad(np.sqrt(unit) * qutrits().jumps, dims=(3, 3))
    assert ctqec.optimize(scaled, kappa=100 * unit).cost / unit == pytest.approx(0.0054724, rel=1e-4)


@pytest.mark.parametrize(
    "noise",
    [
        ctqec.Lindblad([pauli("ZI") + pauli("IZ")]),
        ctqec.Lindblad([sum(on_each(letter, 3)) for letter in (X, Y, Z)]),
        ctqec.Lindblad([embed(LOWER, 0, (2, 2))]),
        ctqec.Lindblad([], dims=(2, 2)),
        ctqec.Channel([np.sqrt(0.9) * np.eye(4), np.sqrt(0.1) * pauli("XI").toarray()]),
    ],
)
def test_noise_that_can_be_avoided_costs_nothing(noise):
    result = ctqec.optimize(noise, kappa=rate_for(noise))
    assert (result.cost, result.bound, result.converged) == (0, 0, True)
    assert measured(result.design, noise, 100) < 1e-12  # κ times the rounding of one round


def test_an_unused_qubit_is_parked_in_its_ground_state():
    """The second qubit is too poor to help, and any state of it gives the same rate."""
    bare = ctqec.Lindblad([X, Y, Z])
    noise = ctqec.Lindblad([*(np.kron(jump, np.eye(2)) for jump in bare.jumps), 10 * embed(LOWER, 1, (2, 2))])
    design = ctqec.optimize(noise, kappa=100).design
    alone = ctqec.evolve(ctqec.codes.bare(), bare, [0.05], kappa=0).infidelity
    assert ctqec.evolve(design, noise, [0.05], kappa=100).infidelity == pytest.approx(alone, rel=0.01)


def test_mixed_sites_a_hamiltonian_and_a_logical_qutrit():
    noise = random_noise(np.random.default_rng(0), (2, 3))
    result = ctqec.optimize(noise, kappa=200, logical_dim=3, restarts=4)
    assert result.design.code.shape == (6, 3)
    assert 0.999 * result.cost <= result.bound <= result.cost
    decoded = qutip_curves(result.design, noise.jumps, noise.hamiltonian, [0.1, 0.15], 200)[1]
    assert (decoded[1] - decoded[0]) / 0.05 == pytest.approx(result.cost, rel=0.03)


def test_a_code_that_fills_the_space_is_a_bare_qubit():
    assert ctqec.optimize(bit_flip(qubits=1), kappa=100).cost == pytest.approx(100 / 102)


def test_a_start_is_improved_and_a_gauge_is_allowed():
    damping = ctqec.Lindblad(on_each(LOWER, 4))
    for start in (ctqec.codes.leung(), ctqec.codes.bacon_shor()):
        result = ctqec.optimize(damping, kappa=100, start=start)
        assert result.cost < 0.9 * ctqec.logical_rate(start, damping, kappa=100)


def test_a_smaller_result_is_embedded_at_no_cost():
    """Six qubits, of which the third is far the noisiest: the seed is the best design of the other five."""
    rates = [1, 1, 50, 1, 1, 1]
    noise = ctqec.Lindblad([np.sqrt(rate) * jump for rate, jump in zip(rates, on_each(X, 6), strict=True)])
    (seed,) = from_fewer_sites(Search(objective := problem_of(noise), restarts=2))
    five = ctqec.logical_rate(ctqec.codes.repetition(5), bit_flip(qubits=5), kappa=100)
    design = ctqec.Design.from_decoder(seed.code, seed.decoder)
    assert 100 * objective.judge(seed)[0] == pytest.approx(five, rel=1e-4)
    assert ctqec.logical_rate(design, noise, kappa=100) == pytest.approx(five, rel=1e-4)


@pytest.mark.parametrize("field", [None, pauli("ZZIII") + 2 * pauli("IIZIZ")])
def test_the_cost_within_parity_checks_is_the_cost_in_the_whole_space(field):
    noise = ctqec.Lindblad([*on_each(LOWER, 5), *on_each(Z, 5), pauli("XYIII")], hamiltonian=field)
    rng, checked, whole = (
        np.random.default_rng(0),
        problem_of(noise, 20, Checked()),
        problem_of(noise, 20, Transposed()),
    )
    assert Source(noise).keeps_parities()
    for start in (random_checked(Search(whole), family, 0) for family in range(8)):
        cost, (gradient,) = checked.coordinates(start).cost(start.code)
        expected, (slope,) = whole.coordinates(start).cost(start.code)
        step = gaussian(rng, 32, 2) * (start.code != 0)
        assert cost == pytest.approx(expected, rel=1e-6)
        assert np.vdot(gradient, step).real == pytest.approx(np.vdot(slope, step).real, rel=1e-5)


def test_noise_that_mixes_parities_is_recognised():
    assert not Source(ctqec.Lindblad(on_each(X + Z, 3))).keeps_parities()
    assert not Source(ctqec.Lindblad(on_each(LOWER, 3), hamiltonian=pauli("XII"))).keeps_parities()


def test_a_code_on_the_wrong_qubits_moves_to_the_right_ones():
    """Three of four qubits hold a repetition code, and no descent would trade the noisiest for the idle one."""
    noise = ctqec.Lindblad([np.sqrt(rate) * x for rate, x in zip([3, 1, 1, 1], on_each(X, 4), strict=True)])
    problem, three = problem_of(noise), ctqec.codes.repetition(3)
    cost, wrong = problem.judge(with_site((0, 1, 2), noise.dims, Candidate(three.code, three.decoder)))
    moved = exchanged(Search(problem), wrong._replace(history=np.array([cost])))
    assert 100 * moved.cost < 1.001 * rate_of_majority(100) < 50 * cost


def test_a_channel_can_lose_a_site_too():
    smaller = Discrete(discrete_damping(qubits=3)).on((0, 2), ground_states((2, 2, 2))).noise
    assert np.allclose(smaller.kraus, discrete_damping(qubits=2).kraus)


def test_the_same_seed_gives_the_same_design():
    first, again, other = (
        ctqec.optimize(qutrits(), kappa=100, restarts=2, seed=seed).design.code for seed in (1, 1, 2)
    )
    assert np.array_equal(first, again)
    assert not np.allclose(first, other)


def test_a_search_that_stops_short_says_so():
    with pytest.warns(UserWarning, match="before it converged.*raise steps"):
        assert not ctqec.optimize(qutrits(), kappa=100, steps=3).converged


@pytest.mark.parametrize("after", [1, 30, 300, 700])
@pytest.mark.parametrize(
    ("noise", "options"), [(qutrits(), {}), (x_and_z(ctqec.ConstantField(1, shared=True)), {"horizon": 1})]
)
def test_an_interrupt_keeps_the_best_design_so_far(monkeypatch, noise, options, after):
    whole = count()
    monkeypatch.setattr(descent, "tick", lambda: next(whole))
    ctqec.optimize(noise, kappa=100, **options)
    after, steps = min(after, next(whole) - 1), count(1)  # the latest may be beyond the search's last step

    def tick():
        if next(steps) == after:
            raise KeyboardInterrupt

    monkeypatch.setattr(descent, "tick", tick)
    with pytest.warns(UserWarning, match="interrupted"):
        result = ctqec.optimize(noise, kappa=100, **options)
    assert not result.converged
    assert next(steps) < after + 5
    assert np.allclose(sum(dagger(r) @ r for r in result.design.kraus), np.eye(len(result.design.code)))
    if not options:
        assert result.cost == pytest.approx(ctqec.logical_rate(result.design, noise, kappa=100))
        assert after < 300 or result.cost < 0.0056


def interrupted_at(step, monkeypatch, noise, **options):
    """The result of a search that is interrupted at this step, or None if it ends sooner."""
    steps = count(1)

    def tick(stage=None):
        if next(steps) == step:
            raise KeyboardInterrupt

    for module in (descent, engine):  # the second is between two heats
        monkeypatch.setattr(module, "tick", tick)
    with warnings.catch_warnings(action="ignore"):
        result = ctqec.optimize(noise, **options)
    return result if result.design.info.get("interrupted") else None


@pytest.mark.parametrize(
    ("noise", "options", "growth"),
    [
        (ctqec.Lindblad(on_each(LOWER, 4)), {"kappa": 1e4, "restarts": 4}, 1.35),
        (qutrits(), {"kappa": 100}, 1.2),
        (discrete_damping(), {"restarts": 2}, 1.3),
        (bit_flip(), {"kappa": 100, "horizon": 1, "restarts": 2}, 1.4),
    ],
)
def test_a_later_interrupt_never_gives_a_worse_design(monkeypatch, noise, options, growth):
    costs, step = [], 1
    while result := interrupted_at(step, monkeypatch, noise, **options):
        costs.append(result.cost)
        step = int(growth * step) + 1
    assert len(costs) > 10
    assert costs[-1] < costs[0] / 2
    assert all(later <= 1.001 * earlier for earlier, later in pairwise(costs))


def test_an_interrupt_between_two_heats_keeps_the_search(monkeypatch):
    def tick(stage):
        if "finishing, heat 1" in stage:
            raise KeyboardInterrupt

    monkeypatch.setattr(engine, "tick", tick)
    with pytest.warns(UserWarning, match="interrupted"):
        assert ctqec.optimize(qutrits(), kappa=100).cost < 0.0056


def test_an_early_interrupt_gives_no_recovery_that_the_patches_forbid(monkeypatch):
    def tick():
        monkeypatch.undo()
        raise KeyboardInterrupt

    monkeypatch.setattr(descent, "tick", tick)
    with pytest.warns(UserWarning, match="interrupted"):
        result = ctqec.optimize(bit_flip(), kappa=100, horizon=1, patches=[[0, 1], [1, 2]])
    assert np.array_equal(result.design.kraus, [np.eye(8)])


def test_pulses_stay_below_one_percent_on_unseen_paths():
    noise = x_and_z(ctqec.Pulses(1, 2, 1))
    result = ctqec.optimize(noise, kappa=100, horizon=1)
    curve = ctqec.evolve(result.design, noise, np.linspace(0, 1, 11), kappa=100, trajectories=192, seed=99)
    assert result.converged
    assert result.bound is None
    assert curve.infidelity[-1] + 2 * curve.stderr[-1] < 0.010
    assert result.cost == pytest.approx(np.trapezoid(curve.infidelity, curve.times), rel=0.25)


@pytest.mark.parametrize(
    "field", [ctqec.Pulses(20, 3, 0.01), ctqec.OneOverF(1, 0.1, 10), ctqec.ConstantField(0)]
)
def test_fields_over_a_background_do_as_well_as_the_repetition_code(field):
    noise = ctqec.RandomHamiltonian(on_each(X, 3), field, background=bit_flip(0.1))
    result = ctqec.optimize(noise, kappa=100, horizon=1, restarts=3)
    ours, known = (
        ctqec.evolve(design, noise, [1], kappa=100, trajectories=64, seed=5).infidelity[0]
        for design in (result.design, ctqec.codes.repetition(3))
    )
    assert ours < 1.05 * known


FIELDS = x_and_z(ctqec.ConstantField(1))


@pytest.mark.parametrize(
    ("noise", "options", "message"),
    [
        (bit_flip(), {"kappa": None}, "kappa.*required"),
        (bit_flip(), {"kappa": 0}, "kappa must be finite and positive"),
        (bit_flip(), {"kappa": np.nan}, "kappa"),
        (bit_flip(1e20), {}, "kappa = 100 is too small"),
        (bit_flip(), {"logical_dim": 9}, "logical_dim must be at most the dimension, 8"),
        (bit_flip(), {"logical_dim": 1}, "logical_dim must be at least 2"),
        (leakage(), {"logical_dim": 5, "subspace": TWO_QUBITS}, "that of subspace, 4"),
        (bit_flip(), {"subspace": TWO_QUBITS}, "subspace and noise must have the same dimensions"),
        (bit_flip(), {"subspace": np.ones((8, 2))}, "subspace must be an isometry"),
        (bit_flip(), {"method": "fast"}, "method must be"),
        (bit_flip(qubits=7), {"method": "paper"}, "limit for method='paper' is 64"),
        (bit_flip(qubits=8), {"logical_dim": 32}, "the limit is 4096"),
        (bit_flip(), {"method": "paper", "efficiency": 0.9, "horizon": 1}, "use method='direct'"),
        (FIELDS, {}, "horizon.*required with a RandomHamiltonian"),
        (bit_flip(), {"patches": [[0, 1]]}, "horizon.*required"),
        (bit_flip(), {"horizon": -1}, "horizon must be finite and positive"),
        (discrete_damping(), {"horizon": 1, "kappa": None}, "takes no horizon"),
        (bit_flip(), {"start": ctqec.codes.five_qubit()}, "start and noise"),
        (bit_flip(), {"start": np.eye(8)}, "start must be a Design"),
        (bit_flip(), {"start": ctqec.codes.repetition(3), "logical_dim": 3}, "start has logical dimension 2"),
        (
            bit_flip(),
            {"start": ctqec.codes.repetition(3), "subspace": np.eye(8)[:, :4]},
            "must lie in subspace",
        ),
        (bit_flip(), {"restarts": 0}, "restarts must be at least 1"),
        (bit_flip(), {"seed": 0.5}, "seed must be a whole number"),
        (bit_flip(), {"executor": 2}, "executor must be"),
        ([X], {}, r"noise\[0\] must be a Lindblad"),
    ],
)
def test_a_bad_request_is_refused(noise, options, message):
    with pytest.raises((ValueError, TypeError), match=message):
        ctqec.optimize(noise, **{"kappa": 100, **options})


@pytest.mark.parametrize("progress", [False, True])
def test_a_step_may_come_before_any_stage(progress):
    result = ctqec.optimize_recovery(ctqec.codes.repetition(3).code, bit_flip(), kappa=100, progress=progress)
    assert result.cost == pytest.approx(rate_of_majority(100))


def test_a_start_never_comes_back_worse():
    best = ctqec.optimize(qutrits(), kappa=100)
    general = ctqec.Design(
        best.design.code, [*np.sqrt(0.999) * best.design.kraus, np.sqrt(0.001) * np.eye(9)]
    )
    with pytest.warns(UserWarning, match="does not return every state to the code"):
        general_rate = ctqec.logical_rate(general, qutrits(), kappa=100)
    for start, rate in (
        (best.design, ctqec.logical_rate(best.design, qutrits(), kappa=100)),
        (general, general_rate),
    ):
        with pytest.warns(UserWarning, match="before it converged"):
            result = ctqec.optimize(qutrits(), kappa=100, start=start, steps=1)
        assert result.bound <= result.cost <= (1 + 1e-12) * rate


def test_restarts_look_beyond_a_bad_start_with_a_horizon():
    poor = ctqec.codes.stabilizer(["XXI", "IXX"])
    result = ctqec.optimize(bit_flip(), kappa=100, horizon=1, start=poor, restarts=2)
    assert result.cost < 0.054


@pytest.mark.parametrize(
    ("module", "late", "options"),
    [(sources, "mean_with_error", {"horizon": 1}), (rounds, "checked_round", {})],
)
def test_an_interrupt_after_the_search_loses_nothing(monkeypatch, module, late, options):
    real, calls = getattr(module, late), []

    def once(*args, **keywords):
        calls.append(None)
        if len(calls) == 1:
            raise KeyboardInterrupt
        return real(*args, **keywords)

    monkeypatch.setattr(module, late, once)
    with warnings.catch_warnings(action="ignore"):
        assert ctqec.optimize(bit_flip(), kappa=100, restarts=1, **options).cost < 0.056
    assert len(calls) > 1


def test_a_cost_over_sampled_fields_comes_with_its_standard_error():
    noise = ctqec.RandomHamiltonian(on_each(X, 2), ctqec.ConstantField(1))
    results = [ctqec.optimize(noise, kappa=100, horizon=1, restarts=1, seed=seed) for seed in range(2)]
    for result in results:
        exact = mean_infidelity(result.design, noise, 1, kappa=100, trajectories=4096, seed=7)
        assert 0 < result.stderr < 0.1 * result.cost
        assert abs(result.cost - exact) < 4 * result.stderr
    assert ctqec.optimize(bit_flip(), kappa=100, horizon=1, restarts=1).stderr == 0


def test_a_cost_that_rests_on_a_few_pulses_warns():
    noise = ctqec.RandomHamiltonian(on_each(X, 2), ctqec.Pulses(0.01, 30, 0.1))
    with pytest.warns(UserWarning, match="uncertain"):
        ctqec.optimize(noise, kappa=100, horizon=1, restarts=1)


def test_every_record_counts():
    """The field is zero in the first 256 records, so only the later ones tell the search what to protect."""
    values = np.zeros((320, 1, 3))
    values[256:] = np.random.default_rng(0).normal(size=(64, 1, 3))
    noise = ctqec.RandomHamiltonian(on_each(X, 3), ctqec.SampledField([0], values))
    with pytest.warns(UserWarning, match="uncertain"):
        result = ctqec.optimize(noise, kappa=100, horizon=1, restarts=2)
    known = mean_infidelity(ctqec.codes.repetition(3), noise, 1, kappa=100)
    assert result.cost == pytest.approx(mean_infidelity(result.design, noise, 1, kappa=100))
    assert known / 10 < result.cost < 1.1 * known

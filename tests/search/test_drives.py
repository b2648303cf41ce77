"""The search over given drives: its gradient, its limits, its baselines, and what it combines with."""

from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest
import qutip
from driven import driven_mean
from layout import ROOT

import ctqec
from ctqec import Controls, Design, Lindblad, QuantumBath
from ctqec.examples.ladders import lossy_cavity, transitions
from ctqec.model.operators import X, Y, Z, dagger, embed, gaussian, random_isometry
from ctqec.search import descent
from ctqec.search.optimize import cost_for
from ctqec.search.requests import checked_request, with_target

HORIZON = np.pi / 10
CAVITY, NEAR = lossy_cavity(4), transitions(4, 1)
SEARCH = {"controls": NEAR, "horizon": HORIZON}
LEVELS = np.diag(np.arange(4.0))


def bare_cost(horizon):
    """The mean of 1 − (1 + exp(−t/2))²/4, for Fock states 0 and 1."""
    return 3 / 4 + (np.expm1(-horizon / 2) + np.expm1(-horizon) / 4) / horizon


@pytest.fixture(scope="module")
def found():
    return ctqec.optimize(CAVITY, **SEARCH, restarts=12)


@pytest.mark.parametrize("target", [None, np.diag([2.0, 0]) + X])
@pytest.mark.parametrize("bath", [None, 0, 1])
def test_the_cost_and_its_gradients(bath, target):
    rng = np.random.default_rng(0)
    first, second, third, fourth = gaussian(rng, 4, 6, 6) / 4
    noise = Lindblad([first], hamiltonian=second + dagger(second), dims=(2, 3))
    noise = noise if bath is None else QuantumBath(noise, [bath], state=random_isometry(rng, 2 + bath, 1))
    controls, amplitudes = Controls([third + dagger(third)], [fourth]), np.array([-0.7, 0.4])
    request = with_target(checked_request([noise, noise], None, 1, None, 1, controls=controls), target, 2)
    cost, code = cost_for(request, 2, 0), random_isometry(rng, np.prod(noise.dims), 2)
    design = Design.driven(code, Lindblad(dims=(2, 3)))._with_drive(controls, amplitudes, (2, 3))
    exact = ctqec.mean_infidelity(design, noise, 1, target=target)
    assert cost.of_drive(code, controls, amplitudes, 2)[0] == pytest.approx(exact, rel=2e-4)
    moves = 1e-5 * gaussian(rng, *code.shape), 1e-5 * rng.normal(size=2)
    for rough in (False, True):
        ahead, behind, here = (
            cost.of_drive(code + s * moves[0], controls, amplitudes + s * moves[1], 2, rough=rough)
            for s in (1, -1, 0)
        )
        slope = sum(np.vdot(gradient, move).real for gradient, move in zip(here[1], moves, strict=True))
        assert ahead[0] - behind[0] == pytest.approx(2 * slope, rel=1e-4)


def test_the_result_is_what_its_amplitudes_make(found):
    assert found.cost == pytest.approx(driven_mean(found.design, CAVITY, HORIZON), rel=1e-6)
    assert np.allclose(found.design.drive.hamiltonian, np.tensordot(found.amplitudes, NEAR.hamiltonians, 1))
    assert np.abs(found.amplitudes).max() == 1
    assert found.cost < 0.55 * bare_cost(HORIZON)
    assert (found.quantity, found.bound, found.converged) == ("mean infidelity", None, True)


def test_a_reach_of_2_finds_a_better_code():
    assert (
        ctqec.optimize(lossy_cavity(6), controls=transitions(6, 2), horizon=HORIZON, restarts=20).cost < 0.025
    )


def test_the_shipped_design_costs_what_it_says():
    design = Design.load(ROOT / "figures" / "designs" / "drives_reach_2.npz")
    assert driven_mean(design, lossy_cavity(8), HORIZON) == pytest.approx(design.info["cost"], rel=1e-5)
    assert design.info["cost"] < 0.0177


def test_a_generous_limit_does_no_harm(found):
    assert (
        ctqec.optimize(CAVITY, controls=transitions(4, 1, 1e5), horizon=HORIZON, restarts=12).cost
        < found.cost
    )


def test_engineered_jumps_correct_bit_flips():
    design, flips = ctqec.codes.repetition(3), Lindblad([embed(X, site, (2,) * 3) for site in range(3)])
    jumps = [*(10 * design.kraus[1:]), embed(Z, 0, (2,) * 3)]
    result = ctqec.optimize_recovery(design, flips, controls=Controls(jumps=jumps), horizon=1, restarts=2)
    assert np.array_equal(result.amplitudes, [1, 1, 1, 0])
    assert np.array_equal(result.design.code, design.code)
    assert result.cost == pytest.approx(ctqec.mean_infidelity(design, flips, 1, kappa=100))


def test_a_drive_cancels_a_hamiltonian_or_makes_a_target():
    noise, options = Lindblad([0.1 * Z], hamiltonian=X), {"controls": Controls([2 * X, 4 * Y]), "horizon": 1}
    still = ctqec.optimize_recovery(np.eye(2), noise, **options, restarts=2)
    turning = ctqec.optimize_recovery(np.eye(2), noise, **options, target=Y, restarts=2)
    assert still.amplitudes == pytest.approx([-0.5, 0], abs=2e-3)
    assert turning.amplitudes == pytest.approx([-0.5, 0.25], abs=2e-3)
    assert ctqec.simplify(turning.design, noise).cost <= 1.0001 * turning.cost


def test_useless_controls_give_the_bare_qubit_and_say_so():
    useless = Controls([100 * np.kron(LEVELS, np.eye(2))])
    with pytest.warns(UserWarning, match="no drive was found"):
        result = ctqec.optimize(CAVITY, controls=useless, horizon=HORIZON, restarts=2)
    assert result.cost == pytest.approx(bare_cost(HORIZON))
    assert not result.amplitudes.any()


def test_no_controls_give_the_best_code_for_the_hardware():
    collective = Lindblad([embed(Z, 0, (2, 2)) + embed(Z, 1, (2, 2))])
    result = ctqec.optimize(collective, controls=Controls(), horizon=1, restarts=2)
    assert result.amplitudes.shape == (0,)
    assert ctqec.mean_infidelity(result.design, collective, 1) < 1e-9
    cavity = ctqec.optimize(CAVITY, controls=Controls(), horizon=HORIZON, restarts=2)
    assert cavity.cost == pytest.approx(bare_cost(HORIZON))


@pytest.mark.filterwarnings("ignore:the search stopped", "ignore:no drive was found")
def test_controls_combine_with_a_space_and_a_list():
    noises, span = [lossy_cavity(5, gamma) for gamma in (1, 2)], np.eye(5)[:, :4]
    options = {
        "subspace": span,
        "energy": (np.diag(np.arange(5)), 1.2),
        "logical_dim": 3,
        "restarts": 2,
        "steps": 20,
    }
    result = ctqec.optimize(noises, controls=transitions(5, 1), horizon=HORIZON, **options)
    assert np.arange(5) @ np.sum(np.abs(result.design.code) ** 2, axis=1) / 3 <= 1.2
    assert not result.design.code[4].any()
    assert result.costs[:, 0] == pytest.approx(
        [driven_mean(result.design, noise, HORIZON) for noise in noises]
    )


def test_an_executor_changes_nothing(found):
    with ThreadPoolExecutor(2) as pool:
        again = ctqec.optimize(CAVITY, **SEARCH, restarts=12, executor=pool)
    assert np.array_equal(again.amplitudes, found.amplitudes)


@pytest.mark.filterwarnings("ignore:the search stopped")
def test_a_start_is_never_lost(found):
    by_hand = Design.driven(found.design.code, found.design.drive)
    for start, controls in [(found.design, NEAR), (by_hand, NEAR), (found.design, transitions(4, 2))]:
        result = ctqec.optimize(CAVITY, controls=controls, horizon=HORIZON, start=start, steps=2)
        assert result.cost <= found.cost * (1 + 1e-9)
    with pytest.warns(UserWarning, match="controls cannot make the drive"):
        weaker = ctqec.optimize(CAVITY, controls=transitions(4, 1, 50), horizon=HORIZON, start=found.design)
    assert found.cost < weaker.cost < bare_cost(HORIZON)


@pytest.mark.parametrize("after", [1, 150, 900])
def test_an_interrupt_returns_a_driven_design(monkeypatch, after):
    steps = iter(range(10**6))

    def tick():
        if next(steps) == after:
            raise KeyboardInterrupt

    monkeypatch.setattr(descent, "tick", tick)
    with pytest.warns(UserWarning, match="interrupted|no drive was found"):
        result = ctqec.optimize(CAVITY, **SEARCH, restarts=12)
    assert not result.converged
    assert result.amplitudes.shape == (12,)
    assert result.cost == pytest.approx(ctqec.mean_infidelity(result.design, CAVITY, HORIZON))
    assert result.cost <= bare_cost(HORIZON) * (1 + 1e-9)


def test_simplify_switches_off_what_buys_nothing(found, tmp_path):
    padded = np.where(found.amplitudes == 0, 1e-4, found.amplitudes)
    found.design._with_drive(NEAR, padded, (4, 2)).save(tmp_path / "padded.npz")
    simple = ctqec.simplify(Design.load(tmp_path / "padded.npz"), CAVITY)
    assert np.count_nonzero(simple.amplitudes) == 4  # two transitions, with both quadratures of each
    assert np.array_equal(simple.design.code.round(12), np.eye(4)[:, [1, 3]])
    assert simple.cost <= 1.0002 * found.cost
    by_hand = Design.driven(found.design.code, found.design.drive)
    assert np.count_nonzero(ctqec.simplify(by_hand, CAVITY, **SEARCH).amplitudes) == 4
    with pytest.raises(ValueError, match="controls must be able to make"):
        ctqec.simplify(by_hand, CAVITY, controls=transitions(4, 1, 50), horizon=HORIZON)


def test_a_sweep_keeps_the_amplitudes(tmp_path):
    def search(strength):
        noise, controls = Lindblad([0.1 * Z], hamiltonian=X), Controls([strength * X])
        return ctqec.optimize_recovery(np.eye(2), noise, controls=controls, horizon=1, restarts=1)

    for _ in range(2):
        results = ctqec.sweep(search, [2, 4], folder=tmp_path)
        assert [result.amplitudes[0] for result in results] == pytest.approx([-0.5, -0.25], abs=1e-3)


@pytest.mark.parametrize(
    ("cause", "noise", "options"),
    [
        ("kappa cannot be given with controls", CAVITY, {"kappa": 100}),
        ("patches and efficiency cannot", CAVITY, {"patches": [(0,)], "efficiency": 0.5}),
        ("horizon.*required with controls", CAVITY, {"horizon": None}),
        ("controls must be a Controls", CAVITY, {"controls": list(NEAR.hamiltonians)}),
        ("controls and noise, with its bath,", CAVITY, {"controls": Controls([LEVELS])}),
        ("controls and noise", Lindblad(dims=(2, 3)), {"controls": Controls([qutip.qeye([3, 2])])}),
        ("takes a Lindblad or a QuantumBath", ctqec.Channel([X]), {}),
        ("takes a Lindblad or a QuantumBath", ctqec.RandomHamiltonian([X], ctqec.ConstantField(1)), {}),
        ("cannot take IdenticalQubits", ctqec.IdenticalQubits(3, local=[X]), {"controls": Controls()}),
        ("with controls, the limit is 64", Lindblad(dims=[65]), {"controls": Controls([np.eye(65)])}),
        ("method='paper'", Lindblad([X]), {"controls": Controls([X]), "method": "paper"}),
        ("the drive of start", CAVITY, {"start": Design.driven(np.eye(4, 2), Lindblad(dims=(4, 3)))}),
    ],
)
def test_bad_requests_are_named(cause, noise, options):
    with pytest.raises((TypeError, ValueError), match=cause):
        ctqec.optimize(noise, **SEARCH | options)

"""A search for a logical state that is meant to turn."""

import numpy as np
import pytest

import ctqec
from ctqec.bounds.fidelity import outer_products
from ctqec.model.channels import random_kraus
from ctqec.model.operators import LOWER, X, Y, dagger, embed, gaussian, pauli, random_isometry
from ctqec.search.optimize import cost_for
from ctqec.search.requests import checked_request, with_target

SIGNAL, TARGET = 2.5 * pauli("ZI"), np.diag([5, 0])
PROBE = ctqec.Lindblad([pauli("XI")], hamiltonian=SIGNAL)
BATH = ctqec.QuantumBath(
    ctqec.Lindblad([2 * embed(LOWER, 2, (2,) * 3)], hamiltonian=2.5 * pauli("ZII") + pauli("XIX")), [2]
)
FIELD = ctqec.RandomHamiltonian(
    [pauli("XI")], ctqec.SampledField([0], [[[-1.0]], [[2.0]]]), background=ctqec.Lindblad(hamiltonian=SIGNAL)
)


@pytest.fixture(scope="module")
def sensor():
    return ctqec.optimize(PROBE, kappa=100, target=TARGET)


def test_the_search_finds_the_error_corrected_sensor(sensor):
    assert sensor.cost == pytest.approx(0.002415, rel=1e-3)
    assert sensor.bound == pytest.approx(sensor.cost, rel=1e-5)
    assert sensor.cost == pytest.approx(ctqec.logical_rate(sensor.design, PROBE, kappa=100, target=TARGET))
    found = ctqec.lifetimes(sensor.design, PROBE, kappa=100)
    assert found.rate == pytest.approx(sensor.cost, rel=1e-3)
    assert found.frequencies.max() == pytest.approx(5, rel=1e-4)


def test_without_a_target_the_code_is_blind():
    blind = ctqec.optimize(PROBE, kappa=100).design
    assert np.abs(ctqec.lifetimes(blind, PROBE, kappa=100).frequencies).max() < 0.05


def test_the_code_follows_the_basis_of_the_target(sensor):
    result = ctqec.optimize(PROBE, kappa=100, target=2.5 * Y)
    assert result.cost == pytest.approx(sensor.cost, rel=1e-5)
    assert dagger(result.design.code) @ SIGNAL @ result.design.code == pytest.approx(2.5 * Y, abs=0.1)


def test_a_recovery_takes_back_the_lag_of_a_gate():
    noise = ctqec.Lindblad([np.diag(np.sqrt(np.arange(1, 5)), 1)], hamiltonian=np.diag([0, 0, 30, 0, 0]))
    result = ctqec.optimize_recovery(ctqec.codes.binomial(), [noise] * 2, kappa=100, target=np.diag([0, 30]))
    assert result.bound == pytest.approx(result.cost, rel=1e-5)
    assert ctqec.lifetimes(ctqec.codes.binomial(), noise, kappa=100).frequencies.max() < 29.5
    assert ctqec.lifetimes(result.design, noise, kappa=100).frequencies.max() == pytest.approx(30, abs=0.01)


@pytest.mark.parametrize(("k", "gauge"), [(2, 1), (2, 2), (3, 1)])
@pytest.mark.parametrize(("noise", "kappa"), [(PROBE, 20), (BATH, 20), (BATH, 3000), (FIELD, 20)])
def test_the_mean_over_a_horizon_and_its_gradient(noise, kappa, k, gauge):
    rng = np.random.default_rng(0)
    target = (matrix := gaussian(rng, k, k)) + dagger(matrix)
    cost = cost_for(with_target(checked_request(noise, kappa, 0.3, None, 0.9), target, k), k, 0)
    code, kraus = (
        random_isometry(rng, 4, k * gauge),
        np.array([np.eye(4), *(random_kraus(rng, 2, 4) / kappa**0.5)]),
    )
    kraus /= (1 + 1 / kappa) ** 0.5
    value, gradients = cost.of_kraus(code, kraus, k)
    assert value == pytest.approx(cost.measure(ctqec.Design(code, kraus, gauge_dim=gauge)).cost, rel=0.01)
    steps = [1e-6 * gaussian(rng, *array.shape) for array in (code, kraus)]
    up, down = (cost.of_kraus(code + sign * steps[0], kraus + sign * steps[1], k)[0] for sign in (1, -1))
    assert (up - down) / 2 == pytest.approx(sum(map(np.vdot, gradients, steps)).real, rel=1e-4)
    first, second = (outer_products(random_isometry(rng, 4, k)) for _ in range(2))
    assert np.vdot(first, cost.round.change(second)) == pytest.approx(
        np.vdot(cost.round.adjoint(first), second)
    )


@pytest.mark.filterwarnings("ignore:the search stopped", "ignore:the cost .* is uncertain")
@pytest.mark.parametrize(
    ("noise", "options"),
    [
        (PROBE, {"energy": (np.diag([0, 1, 1, 2]), 1)}),
        (BATH, {}),
        (FIELD, {}),
        ([PROBE, BATH], {"patches": [(0,), (1,)]}),
    ],
)
def test_a_target_combines_with_a_horizon(sensor, noise, options):
    shared = {"kappa": 100, "target": TARGET}
    result = ctqec.optimize(noise, horizon=0.5, restarts=1, steps=30, **shared, **options)
    first = noise[0] if isinstance(noise, list) else noise
    assert result.costs[0, 0] == pytest.approx(ctqec.mean_infidelity(result.design, first, 0.5, **shared))
    rival = ctqec.Design(np.eye(4)[:, [0, 2]], [np.eye(4)]) if "patches" in options else sensor.design
    assert result.costs[0, 0] < 1.05 * ctqec.mean_infidelity(rival, first, 0.5, **shared)


def test_what_a_target_cannot_do_is_refused(sensor, tmp_path):
    sensor.design.save(tmp_path / "sensor.npz")
    with pytest.raises(ValueError, match="found for a target"):
        ctqec.simplify(ctqec.Design.load(tmp_path / "sensor.npz"), PROBE, kappa=100)
    with pytest.raises(ValueError, match="no duration"):
        ctqec.optimize(ctqec.Channel([X]), target=TARGET)
    with pytest.raises(ValueError, match="no part of method='paper'"):
        ctqec.optimize(PROBE, kappa=100, target=TARGET, method="paper")
    with pytest.raises(ValueError, match=r"shape \(3, 3\)"):
        ctqec.optimize(PROBE, kappa=100, target=TARGET, logical_dim=3)
    with pytest.raises(ValueError, match="Hermitian"):
        ctqec.optimize_recovery(sensor.design, PROBE, kappa=100, target=LOWER)
    with pytest.raises(ValueError, match="with a target and a horizon, the limit for a Lindblad is 32"):
        ctqec.optimize(ctqec.Lindblad([np.eye(33)]), kappa=100, target=TARGET, horizon=1)

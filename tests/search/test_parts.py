"""Every recovery with every cost: the gradients against differences, and the values against each other."""

from itertools import product

import numpy as np
import pytest
from models import on_each, random_design, random_hermitian, random_noise

import ctqec
from ctqec.model.channels import random_kraus
from ctqec.model.operators import LOWER, Z, gaussian, random_isometry
from ctqec.search.costs import horizon
from ctqec.search.costs.baths import Bathed
from ctqec.search.costs.fields import Frozen
from ctqec.search.costs.horizon import Mean
from ctqec.search.costs.rounds import OneRound
from ctqec.search.costs.sources import Discrete, Source
from ctqec.search.problem import Candidate, Problem, Recovery
from ctqec.search.recoveries.decoders import Decoders
from ctqec.search.recoveries.kraus import FreeKraus
from ctqec.search.recoveries.patches import Patches
from ctqec.search.spaces import CodeSpace

DIMS, RNG = (2, 3), np.random.default_rng(0)
NOISE = random_noise(RNG, DIMS)
FIELDS = ctqec.RandomHamiltonian(
    [random_hermitian(RNG, 6) for _ in range(2)], ctqec.Pulses(3, 2, 0.2), background=NOISE
)
COSTS = {
    "rate": OneRound(Source(NOISE), 5),
    "channel": OneRound(Discrete(ctqec.Channel(random_kraus(RNG, 3, 6), dims=DIMS)), None),
    "mean": Mean(Source(NOISE), 3, 0.7),
    "detector": Mean(Source(NOISE), 3, 0.7, 0.8),
    "fields": Mean(Frozen.of(FIELDS, 3, 0.7, 0), 3, 0.7),
    "bath": Mean(Bathed(ctqec.QuantumBath(random_noise(RNG, (2, 2, 3)), [1])), 3, 0.7),
    "bath and detector": Mean(Bathed(ctqec.QuantumBath(random_noise(RNG, (2, 2, 3)), [0])), 300, 0.7, 0.8),
}
RECOVERIES = {
    "none": (Recovery(), lambda rng: ()),
    "decoder": (Decoders(), lambda rng: ()),
    "kraus": (FreeKraus(), lambda rng: [random_kraus(rng, 3, 6)]),
    "patches": (Patches([(0,), (1,)], DIMS), lambda rng: [random_kraus(rng, 2, 2), random_kraus(rng, 3, 3)]),
}


def assert_gradient(cost, *point):
    rng, (_, gradients) = np.random.default_rng(1), cost(*point)
    for i, gradient in enumerate(gradients):
        step = 1e-7 * gaussian(rng, *point[i].shape)
        ahead, behind = (cost(*point[:i], point[i] + s * step, *point[i + 1 :])[0] for s in (1, -1))
        assert np.vdot(gradient, step).real == pytest.approx((ahead - behind) / 2, rel=1e-5, abs=1e-14)


@pytest.mark.parametrize(("cost", "recovery", "k"), list(product(COSTS, RECOVERIES, [2, 3])))
def test_the_gradient_of_each_pair(cost, recovery, k):
    rng, (kind, stacks) = np.random.default_rng(k), RECOVERIES[recovery]
    candidate = Candidate(random_isometry(rng, 6, k), stacks=stacks(rng))
    start, slope, _ = Problem(CodeSpace(6, k), kind, COSTS[cost]).coordinates(candidate)
    assert_gradient(slope, candidate.code, *start)


@pytest.mark.parametrize("gauge", [1, 2])
@pytest.mark.parametrize("name", [name for name in COSTS if name != "fields"])
def test_each_cost_is_what_it_measures_with_or_without_a_gauge(name, gauge):
    rng, cost = np.random.default_rng(gauge), COSTS[name]
    general, close = (
        random_design(rng, DIMS, gauge=gauge, decodes=False),
        1e-9 if cost.traits.linear else 0.02,
    )
    value = cost.of_kraus(general.code, general.kraus, 2)[0]
    assert cost.traits.unit * value == pytest.approx(cost.measure(general).cost, rel=close)
    assert_gradient(lambda *arrays: cost.of_kraus(*arrays, 2), general.code, general.kraus)

    candidate = Candidate(general.code, random_isometry(rng, 8, 6).reshape(4, 2, 6))
    if cost.traits.efficiency == 1:  # otherwise the mixture that the design takes matters
        design = Problem(CodeSpace(6, 2), Decoders(), cost).design(candidate)
        assert cost.of_decoder(*candidate[:2])[0] == pytest.approx(
            cost.of_kraus(design.code, design.kraus, 2)[0]
        )
    assert_gradient(cost.of_decoder, *candidate[:2])


def test_one_frozen_field_is_the_weighted_integral_of_its_curve():
    field, times = random_hermitian(np.random.default_rng(0), 8), np.linspace(0, 12, 4001)
    noise = ctqec.RandomHamiltonian([field], ctqec.SampledField([0], np.ones((2, 1, 1))))
    design = ctqec.codes.repetition(3)
    curve = ctqec.evolve(design, ctqec.Lindblad([], hamiltonian=field), times, kappa=20)
    cost = Mean(Frozen.of(noise, 20, 1, 0), 20, 1).of_decoder(design.code, design.decoder)[0]
    assert cost == pytest.approx(np.trapezoid(2 * np.exp(-2 * times) * curve.infidelity, times), rel=1e-4)


@pytest.mark.parametrize(("kappa", "gamma"), [(100, 1), (2000, 1), (100, 1e-7)])
def test_single_precision_leaves_the_cost_and_nearly_the_gradient(kappa, gamma, monkeypatch):
    noise, leung = (
        ctqec.Lindblad(on_each(gamma**0.5 * LOWER, 4) + on_each(0.1 * gamma**0.5 * Z, 4)),
        ctqec.codes.leung(),
    )
    value, slopes = Mean(Source(noise), kappa, 1).of_kraus(leung.code, leung.kraus, 2)
    monkeypatch.setattr(horizon, "SINGLE_SIZE", np.inf)
    exact, exact_slopes = Mean(Source(noise), kappa, 1).of_kraus(leung.code, leung.kraus, 2)
    assert value == pytest.approx(exact, rel=1e-5, abs=0)
    for slope, expected in zip(slopes, exact_slopes, strict=True):
        assert np.linalg.norm(slope - expected) <= 1e-3 * np.linalg.norm(expected)

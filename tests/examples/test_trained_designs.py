"""The designs in figures/designs, seed by seed: their infidelity at γt = 1 and κ = 100γ."""

from functools import cache
from pathlib import Path

import numpy as np
import pytest

import ctqec
from ctqec.examples import models
from ctqec.model.results import load_result
from ctqec.simulate.dynamics import sampling

DESIGNS = Path(__file__).parents[2] / "figures" / "designs"
SEEDS = (0, 1, 2)


@cache
def trained(example, method, seed):
    design = load_result(DESIGNS / f"{example}_{method}_{seed}.npz")[0].design
    assert (design.info["method"], design.info["seed"], design.info["kappa"]) == (method, seed, 100)
    return design


@cache
def final(design, noise):
    return ctqec.evolve(design, noise, [1.0], kappa=100, **sampling(noise, 64, 77)).infidelity[0]


@pytest.mark.parametrize("seed", SEEDS)
def test_bit_flip_is_within_a_percent_of_the_repetition_code(seed):
    assert final(trained("bit_flip", "paper", seed), models.bit_flip()) == pytest.approx(0.07904553, rel=0.01)


@pytest.mark.parametrize("seed", SEEDS)
@pytest.mark.parametrize(
    ("example", "bar"), [("damping_dephasing", 0.25), ("leakage", 0.02), ("qutrit", 0.03)]
)
def test_markovian_bars(example, bar, seed):
    assert final(trained(example, "paper", seed), getattr(models, example)()) <= bar


@pytest.mark.parametrize("method", ["paper", "direct"])
@pytest.mark.parametrize("seed", SEEDS)
def test_leakage_codes_stay_among_the_qubit_levels(method, seed):
    assert np.linalg.norm(models.TWO_QUBITS.T @ trained("leakage", method, seed).code) ** 2 == pytest.approx(
        2
    )


FIELDS = {
    "pulses": models.pulses(),
    "shared": models.constant(),
    "independent": models.constant(shared=False),
}
MEASURED, CORRECTED = models.baselines("pulses").values()


@pytest.mark.parametrize("seed", SEEDS)
@pytest.mark.parametrize("field", FIELDS)
def test_each_seed_beats_bacon_shor_with_measurement_only(field, seed):
    assert final(trained("pulses", "paper", seed), FIELDS[field]) < final(MEASURED, FIELDS[field])


@pytest.mark.parametrize("field", FIELDS)
def test_the_mean_beats_bacon_shor_with_correction(field):
    mean = np.mean([final(trained("pulses", "paper", seed), FIELDS[field]) for seed in SEEDS])
    assert mean < final(CORRECTED, FIELDS[field])

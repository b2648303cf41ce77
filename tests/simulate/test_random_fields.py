"""`evolve` under random Hamiltonians, and the statistics of the fields."""

import numpy as np
import pytest
from models import qutip_curves, random_design, random_hermitian, random_noise
from scipy.integrate import quad
from scipy.signal import welch

import ctqec
from ctqec import codes
from ctqec.model.operators import X, Z, pauli


@pytest.mark.parametrize(
    ("dims", "gauge", "decodes", "kappa"),
    [
        ((2, 3), 1, True, 200),
        ((2, 3), 1, False, 40),
        ((8,), 2, True, 10),
        ((3,), 1, True, 0),
        ((33,), 1, False, 3),
    ],
)
def test_a_record_matches_qutip(dims, gauge, decodes, kappa):
    import qutip

    rng = np.random.default_rng(0)
    design, background = random_design(rng, dims, 2, gauge, decodes=decodes), random_noise(rng, dims)
    terms = [random_hermitian(rng, len(design.code)) for _ in range(2)]
    samples, values = np.array([-1, 0.1, 0.13, 0.3, 0.6]), rng.normal(size=(1, 5, 2))
    noise = ctqec.RandomHamiltonian(
        terms, ctqec.SampledField(samples, values), dims=dims, background=background
    )
    held = [qutip.coefficient(values[0, :, a], tlist=samples, order=0) for a in range(2)]
    times, fields = [0.12, 0.5], zip(terms, held, strict=True)
    expected = qutip_curves(
        design, background.jumps, background.hamiltonian, times, kappa, fields, max_step=0.01
    )
    curve = ctqec.evolve(design, noise, times, kappa=kappa)
    np.testing.assert_allclose([curve.infidelity, curve.decoded], expected, rtol=0, atol=1e-6)


def test_a_rapid_record_keeps_its_zeno_rate_under_a_fast_recovery():
    """Flipping the sign of the field every 10⁴/κ must leave the rate that of a steady field."""
    samples = np.linspace(0, 1, 101)
    field = ctqec.SampledField(samples, (-1.0) ** np.arange(101)[None, :, None])
    term, design = pauli("XXI"), codes.repetition(3)
    flipping = ctqec.evolve(design, ctqec.RandomHamiltonian([term], field), [1], kappa=1e6)
    steady = ctqec.evolve(design, ctqec.Lindblad([], hamiltonian=term), [1], kappa=1e6)
    assert flipping.decoded[0] == pytest.approx(steady.decoded[0], rel=1e-3)


def test_a_recorded_pulse_between_two_output_times_is_not_missed():
    field = ctqec.SampledField([0, 0.4, 0.4 + 1e-6, 1], [[[0], [5e5], [0], [0]], [[0], [0], [0], [0]]])
    curve = ctqec.evolve(codes.bare(), ctqec.RandomHamiltonian([X], field), [0, 1], kappa=0)
    assert curve.infidelity[1] == pytest.approx(np.sin(0.5) ** 2 / 2, abs=1e-7)
    assert curve.stderr[1] == pytest.approx(curve.infidelity[1])


def test_short_pulses_follow_campbells_theorem():
    """Each pulse kicks the phase by its whole area, so ⟨cos 2φ⟩ = exp(rate · t · (sinc 2ετ − 1))."""
    noise = ctqec.RandomHamiltonian([Z], ctqec.Pulses(rate=2, amplitude=5e3, lifetime=1e-4))
    curve = ctqec.evolve(codes.bare(), noise, [1], kappa=0)
    assert abs(curve.infidelity[0] - (1 - np.exp(2 * (np.sin(1) - 1))) / 2) < 3 * curve.stderr[0] < 0.02


@pytest.mark.parametrize(
    "field", [ctqec.Pulses(3, 2, 0.3), ctqec.OneOverF(1, 0.1, 10), ctqec.ConstantField(1)]
)
def test_curves_depend_on_the_seed_and_not_on_the_grid(field):
    noise = ctqec.RandomHamiltonian([pauli("XII"), pauli("IXX")], field)

    def at_half(times, seed=0):
        curve = ctqec.evolve(codes.repetition(3), noise, times, kappa=50, trajectories=40, seed=seed)
        return curve.infidelity[np.searchsorted(times, 0.5)]

    assert at_half([0.5]) == at_half([0.5]) != at_half([0.5], seed=1)
    assert at_half(np.arange(601) / 1000) == pytest.approx(at_half([0.5]), rel=3e-3)


def test_independent_constant_fields_follow_the_sinc_law():
    noise = ctqec.RandomHamiltonian([X, X], [ctqec.ConstantField(1), ctqec.ConstantField(0.5)])
    curve = ctqec.evolve(codes.bare(), noise, [1], kappa=0, trajectories=4000)
    assert abs(curve.infidelity[0] - (1 - np.sin(2) / 2 * np.sin(1)) / 2) < 3 * curve.stderr[0] < 0.02


def test_one_over_f_has_its_spectrum_and_its_rms():
    noise = ctqec.RandomHamiltonian([Z], ctqec.OneOverF(2.0, low=0.5, high=20))
    paths = noise.sample(np.arange(1024) / 100, trajectories=128)[..., 0]
    frequencies, power = welch(paths, fs=100, nperseg=1024, detrend=False)
    flattened = frequencies * power.mean(axis=0) * np.log(40) / 4
    for low in (1, 2, 4, 8):
        assert flattened[(low <= frequencies) & (frequencies < 2 * low)].mean() == pytest.approx(1, abs=0.1)
    assert flattened[frequencies > 22].max() < 1e-3
    assert paths.std() == pytest.approx(2, rel=0.03)


def test_one_over_f_dephases_as_its_filter_function_says():
    variance = quad(lambda f: np.sinc(f * 0.5) ** 2 * 0.25 / f, 0.1, 10)[0] / np.log(100)
    noise = ctqec.RandomHamiltonian([Z], ctqec.OneOverF(1, 0.1, 10))
    curve = ctqec.evolve(codes.bare(), noise, [0.5], kappa=0, trajectories=2000)
    assert abs(curve.infidelity[0] - (1 - np.exp(-2 * variance)) / 2) < 3 * curve.stderr[0] < 0.015

"""Means over a horizon, and Hamiltonians that turn a state very many times: an exact answer or a refusal."""

import numpy as np
import pytest
from models import bit_flip, on_each, random_design, random_hermitian, random_noise
from scipy.integrate import quad

import ctqec
from ctqec import ConstantField, Lindblad, OneOverF, Pulses, RandomHamiltonian, SampledField, codes, evolve
from ctqec.model.operators import LOWER, X, Z
from ctqec.simulate import progress
from ctqec.simulate.blocks import Blocks
from ctqec.simulate.dynamics import mean_infidelity, mean_with_error
from ctqec.simulate.recovery import Recovery

OMEGA, GAMMA, SPAN, EXCITED, BARE = 2 * np.pi * 5e9, 1e4, 1e-4, np.diag([0, 1]), codes.bare()
TRANSMON = Lindblad([GAMMA**0.5 * LOWER], hamiltonian=OMEGA * EXCITED)


@pytest.mark.parametrize("turns", [50, 50.3, 5000])
def test_a_mean_does_not_alias(turns):
    omega = 2 * np.pi * turns
    background = Lindblad(hamiltonian=omega * EXCITED)
    assert mean_infidelity(BARE, background, 1, kappa=1) == pytest.approx((1 - np.sin(omega) / omega) / 2)
    noise = RandomHamiltonian([Z], ConstantField(0.1), background=background)
    exact = (1 - quad(lambda t: np.sinc(0.2 * t / np.pi), 0, 1, weight="cos", wvar=omega)[0]) / 2
    assert mean_with_error(BARE, noise, 1, kappa=1) == pytest.approx((exact, 0))


@pytest.mark.parametrize("omega", [3, 100 * np.pi, 1e9])
def test_the_error_of_a_mean_is_that_of_the_trajectories(omega):
    background = Lindblad(hamiltonian=omega * EXCITED)
    noise = RandomHamiltonian([EXCITED, EXCITED], ConstantField(1), background=background)
    frequencies = omega + noise.sample([0], trajectories=40)[:, 0].sum(axis=1)
    means = (1 - np.sin(frequencies) / frequencies) / 2
    expected = means.mean(), means.std(ddof=1) / np.sqrt(40)
    assert mean_with_error(BARE, noise, 1, kappa=1, trajectories=40) == pytest.approx(expected, abs=1e-6)


@pytest.mark.parametrize(
    ("dims", "decodes", "kappa", "field"),
    [
        ((6,), True, 300, 1),
        ((6,), False, 30, 9),
        ((18,), False, 200, 1),
        ((18,), False, 3, 1),
        ((50,), True, 3, 20),
    ],
)
def test_every_solver_integrates_its_own_curve(dims, decodes, kappa, field):
    rng = np.random.default_rng(0)
    design, noise = random_design(rng, dims, decodes=decodes), random_noise(rng, dims, field)
    nodes, weights = np.polynomial.legendre.leggauss(100)
    exact = weights @ evolve(design, noise, (nodes + 1) / 2, kappa=kappa).infidelity / 2
    assert mean_infidelity(design, noise, 1, kappa=kappa) == pytest.approx(exact, rel=1e-8)
    if dims == (6,):
        held = RandomHamiltonian(
            [noise.hamiltonian], SampledField([0], [[[1]]]), background=Lindblad(noise.jumps)
        )
        assert mean_infidelity(design, held, 1, kappa=kappa) == pytest.approx(exact, rel=1e-6)


@pytest.mark.parametrize(("decodes", "kappa"), [(True, 0), (True, 7), (False, 7)])
def test_blocks_give_the_same_curve(decodes, kappa):
    design, times = codes.bacon_shor(correct=decodes), np.array([0.1, 1])
    noise = Lindblad(on_each(LOWER, 4), hamiltonian=np.diag(np.arange(16.0)))
    curve, blocks = (
        evolve(design, noise, times, kappa=kappa),
        Blocks(noise._generator, Recovery(design, kappa), 1),
    )
    assert np.allclose(blocks.losses(times).T, [curve.infidelity, curve.decoded], rtol=0, atol=1e-9)


@pytest.mark.parametrize("kappa", [0, 1e6])
def test_six_qubits_in_the_laboratory_frame(kappa):
    """Only the one coherence of the repetition code turns, so after whole turns the frame does not matter."""
    decay, times = Lindblad(on_each(GAMMA**0.5 * LOWER, 6)), [0, SPAN / 2, SPAN]
    fast = evolve(
        codes.repetition(6),
        decay + Lindblad(hamiltonian=OMEGA * sum(on_each(EXCITED, 6))),
        times,
        kappa=kappa,
    )
    assert fast.infidelity == pytest.approx(evolve(codes.repetition(6), decay, times, kappa=kappa).infidelity)


@pytest.mark.parametrize("field", [OneOverF(1e4, 1e3, 1e9), Pulses(3e4, 2e4, 1e-5)])
def test_a_transmon_under_dephasing_fields(field):
    noise = RandomHamiltonian([Z], field, background=TRANSMON)
    phases = 2 * next(noise._batches(32, SPAN, 0)).integral(SPAN)
    exact = 1 - (1 + np.exp(-1) + 2 * np.exp(-0.5) * np.cos(phases).mean()) / 4
    assert evolve(BARE, noise, [SPAN], kappa=1e6, trajectories=32).infidelity[0] == pytest.approx(exact)


@pytest.mark.parametrize("amplitude", [1e3, 1e9])
def test_strong_constant_fields(amplitude):
    times = np.linspace(0, 1, 11)
    curve = evolve(BARE, RandomHamiltonian([X], ConstantField(amplitude)), times, kappa=1)
    assert curve.infidelity == pytest.approx((1 - np.sinc(2 * amplitude * times / np.pi)) / 2, abs=1e-9)
    noise = RandomHamiltonian([X, Z], ConstantField(amplitude))
    exact = np.sin(np.linalg.norm(noise.sample([0], trajectories=50), axis=2)) ** 2
    assert evolve(BARE, noise, [1], kappa=1, trajectories=50).infidelity[0] == pytest.approx(
        exact.mean(), rel=1e-5
    )


def test_what_would_take_a_day_is_refused_with_the_remedy():
    rng = np.random.default_rng(0)
    with pytest.raises(ValueError, match=r"hours.*rotating frame"):
        evolve(BARE, RandomHamiltonian([X], OneOverF(1e4, 1e3, 1e6), background=TRANSMON), [SPAN], kappa=0)
    noise = Lindblad(hamiltonian=OMEGA * random_hermitian(rng, 50))
    with pytest.raises(ValueError, match=r"hours.*rotating frame"):
        evolve(random_design(rng, (50,), decodes=True), noise, [SPAN], kappa=1e6, progress=False)
    with pytest.raises(ValueError, match="too many to average"):
        evolve(BARE, RandomHamiltonian([X], ConstantField(1e8), background=Lindblad([LOWER])), [1], kappa=0)
    with pytest.raises(ValueError, match=r"hours.*fewer trajectories"):
        ctqec.protocol(codes.repetition(3), kappa=1e3).simulate(bit_flip(), [1], trajectories=1e5)


def test_long_work_shows_progress(monkeypatch, capsys):
    monkeypatch.setattr(progress, "DELAY", 0)
    three, noise = codes.repetition(3), bit_flip()
    evolve(three, noise, [1], kappa=1, progress=False)
    assert not capsys.readouterr().err
    evolve(three, noise, [1], kappa=1)
    mean_infidelity(three, noise, 1, kappa=1, progress=True)
    ctqec.logical_rate(three, noise, kappa=100)
    ctqec.logical_noise(three, noise, kappa=100)
    ctqec.protocol(three, kappa=1).simulate(noise, [0.1])
    shown = capsys.readouterr().err
    assert all(title in shown for title in ("evolve", "mean", "logical rate", "logical noise", "simulate"))


def test_small_steps_keep_the_phase_of_a_fast_background():
    background = Lindblad(hamiltonian=306.3 * EXCITED)
    noise = RandomHamiltonian([X], Pulses(1, 1e-3, 1), background=background)
    assert evolve(BARE, noise, [1], kappa=0, trajectories=2).infidelity[0] == pytest.approx(
        np.sin(306.3 / 2) ** 2, abs=2e-4
    )

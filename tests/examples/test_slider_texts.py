"""What the chapters tell their reader to expect of each slider, at γt = 1 unless a test says otherwise."""

from functools import cache

import numpy as np
import pytest
from layout import ROOT

import ctqec
from ctqec.examples.panels import Study, designs_of, entries
from ctqec.model.operators import pauli
from ctqec.paper.measurement_basis import feedback_infidelity, matched_rate, reset_infidelity, z_step
from ctqec.runs.saving import Run


@pytest.fixture(autouse=True)
def at_root(monkeypatch):
    monkeypatch.chdir(ROOT)


@cache
def ends(name, kappa, gamma=1):
    """Two rows, as it stands and decoded: where each curve of the example's widget ends."""
    shown = entries(Study(name, Run("fig5")))
    curves = [ctqec.evolve(designs_of(entry)[0], entry.noise(gamma), [1], kappa=kappa) for entry in shown]
    return np.array([[curve.infidelity[0], curve.decoded[0]] for curve in curves]).T


def test_the_tour():
    noise = ctqec.Lindblad([pauli(word) for word in ("XII", "IXI", "IIZ")])
    designs = ctqec.optimize(noise, kappa=100).design, ctqec.codes.repetition(3)
    curves = [[ctqec.evolve(d, noise, [1], kappa=k).infidelity[0] for k in (1e2, 1e3, 1e4)] for d in designs]
    learned, textbook = (np.divide(values[:-1], values[1:]) for values in curves)
    assert ((learned > 8) & (learned < 10)).all()
    assert textbook == pytest.approx(1, abs=0.1)


def test_the_race_of_two_protocols():
    def race(kappa, omega, time=0.25):
        (z,), _ = feedback_infidelity([time], gamma=1, kappa=kappa, omega=omega, trajectories=2000, step=0.1)
        return np.array([z, *reset_infidelity([time], gamma=1, kappa=matched_rate(kappa, omega))])

    assert race(1, 2, time=1)[0] > 0.8 * reset_infidelity([1], gamma=1, kappa=0)
    gentle, usual, strong = (race(64, omega) for omega in (32, 128, 512))
    assert gentle[1] < gentle[0]
    assert 1 < usual[0] / strong[0] < usual[1] / strong[1]


def test_the_lower_branch_crosses_the_equator():
    start = np.array([0, 0, np.exp(-0.7)])
    step = z_step(start, kappa=300, omega=600, dt=1e-3)
    assert step.measured[1, 2] < 0
    assert step.average[2] > start[2] + 0.05


def test_bit_flips():
    usual = ends("bit_flip", 100)
    assert (usual / ends("bit_flip", 1000))[0, 1:] == pytest.approx(9, abs=1)
    assert (usual / ends("bit_flip", 100, gamma=0.1))[1, 1:] == pytest.approx(90, abs=10)
    standing, decoded = ends("bit_flip", 3)
    assert decoded[1:].max() < standing[0] < standing[1:].min()


@pytest.mark.filterwarnings("ignore:the logical rate is not")
@pytest.mark.parametrize("kappa", [1, 1e4])
def test_retraining_for_bit_flips_changes_nothing(kappa):
    noise = Study("bit_flip", Run("fig5")).example.noise(1)
    curve = ctqec.evolve(ctqec.optimize(noise, kappa=kappa).design, noise, [1], kappa=kappa)
    assert curve.infidelity[0] == pytest.approx(ends("bit_flip", kappa)[0, 1], rel=0.01)


def test_the_five_qubit_curves_stop_moving():
    fast, faster = (ends("damping_dephasing", kappa)[0, 1:3] for kappa in (1e3, 1e4))
    assert faster == pytest.approx(fast, rel=0.06)


@pytest.mark.parametrize("name", ["damping_dephasing", "leakage", "qutrit"])
def test_learned_curves_fall_and_then_rise(name):
    trained, faster, fastest = (ends(name, kappa)[0, -2:] for kappa in (100, 300, 1e4))
    assert (faster < trained).all()
    assert (trained < fastest).all()


@pytest.mark.parametrize("name", ["leakage", "qutrit"])
def test_retraining_brings_them_down(name):
    study = Study(name, Run("fig5"))
    design = study.search(ctqec.optimize, kappa=1e4, gamma=1).design
    curve = ctqec.evolve(design, study.example.noise(1), [1], kappa=1e4)
    assert curve.infidelity[0] < ends(name, 100)[0, -1] / 10


def test_qutrits_with_a_slow_recovery():
    (bare, *standing), (_, *decoded) = ends("qutrit", 1)
    assert standing == pytest.approx([bare, bare], rel=0.15)
    assert max(decoded) < bare / 2

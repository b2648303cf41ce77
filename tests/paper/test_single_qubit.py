"""Section I of the paper: reference values, closed forms, QuTiP and the widgets."""

import re
import warnings

import numpy as np
import pytest
import qutip
from layout import NBS, sources
from models import qutip_curves, random_design, random_noise
from panels import assert_redraws
from scipy.integrate import quad
from scipy.special import erf

import ctqec
from ctqec.model.operators import I2, X, Y, Z
from ctqec.paper import measurement_basis, zeno
from ctqec.paper.continuous_correction import (
    corrected_evolution,
    entanglement_infidelity,
    kraus_matrix,
    lindblad_matrix,
    rate_of_rounds,
)
from ctqec.paper.measurement_basis import feedback_infidelity, feedback_loop, x_step, z_step

RATES = {"gamma": 1, "kappa": 64, "omega": 128}


@pytest.mark.parametrize("decodes", [False, True])
def test_the_textbook_master_equation_agrees_with_qutip(decodes):
    rng = np.random.default_rng(0)
    noise, design = random_noise(rng, (5,)), random_design(rng, (5,), logical=3, decodes=decodes)
    generator, recovery = lindblad_matrix(noise.jumps, noise.hamiltonian), kraus_matrix(design.kraus)
    (expected,) = qutip_curves(design, noise.jumps, noise.hamiltonian, [0.3], 2)[0]
    channel = corrected_evolution(generator, recovery, 2, 0.3)
    assert entanglement_infidelity(design.code, channel) == pytest.approx(expected, rel=1e-6)


def test_the_textbook_rate_is_the_logical_rate():
    noise, design = random_noise(np.random.default_rng(0), (2, 2, 2)), ctqec.codes.repetition(3)
    generator, recovery = lindblad_matrix(noise.jumps, 0 * noise.hamiltonian), kraus_matrix(design.kraus)
    with warnings.catch_warnings(action="ignore"):  # random jumps also rotate the code
        expected = ctqec.logical_rate(design, ctqec.Lindblad(noise.jumps, dims=noise.dims), kappa=1000)
    assert rate_of_rounds(design.code, generator, recovery, 1000) == pytest.approx(expected, rel=1e-8)


def test_the_norms_and_their_match():
    z_norm, x_norm = (
        measurement_basis.z_protocol(64, 128).diamond_norm(),
        measurement_basis.x_protocol(1).diamond_norm(),
    )
    assert z_norm / 64 == pytest.approx(1 + np.sqrt(17), rel=1e-7)
    assert x_norm == pytest.approx(2, rel=1e-7)
    assert measurement_basis.matched_rate(64, 128) == pytest.approx(z_norm / x_norm, rel=1e-7)
    assert round(measurement_basis.matched_rate(1, 2), 4) == 2.5616


@pytest.mark.parametrize(("printed", "plateau"), [(True, 0.003082), (False, 0.006026)])
def test_the_x_basis_plateau(printed, plateau):
    rate = measurement_basis.matched_rate(64, 128, printed=printed)
    assert round(measurement_basis.reset_infidelity(1, gamma=1, kappa=rate)[0], 6) == plateau


def test_the_z_basis_plateau():
    mean, error = feedback_infidelity(np.linspace(0.1, 0.25, 16), **RATES, trajectories=10_000)
    assert mean.mean() == pytest.approx(0.021, abs=0.001)
    assert (error < 0.001).all()


def test_importance_sampling_leaves_the_mean_alone():
    times = np.linspace(0.04, 0.08, 5)
    mean, error = feedback_infidelity(times, **RATES, trajectories=4000, importance=True)
    assert mean.mean() == pytest.approx(0.021, abs=0.001 + 2 * error.mean())


def test_states_stay_physical_at_any_step():
    for moment in feedback_loop(np.linspace(0.05, 0.5, 10), **RATES, trajectories=200, step=1):
        assert np.abs(moment.bloch).max() <= 1 + 1e-12


def test_the_z_branches_average_to_dephasing():
    start = np.array([0.2, 0.3, 0.4])
    state = qutip.Qobj((I2 + np.tensordot(start, [X, Y, Z], 1)) / 2)
    paulis = [qutip.sigmax(), qutip.sigmay(), qutip.sigmaz()]
    exact = qutip.mesolve(0 * paulis[0], state, [0, 0.1], [np.sqrt(3) * paulis[2]], e_ops=paulis).expect
    assert z_step(start, kappa=3, omega=0, dt=0.1).average == pytest.approx(np.array(exact)[:, 1], abs=1e-5)


@pytest.mark.parametrize("kappa", [0.1, 10, 1e6])
def test_the_x_branches_average_to_the_reset(kappa):
    step = x_step(np.array([0, 0, 0.3]), kappa=kappa, dt=0.1)
    assert step.average == pytest.approx([0, 0, 1 - 0.7 * np.exp(-0.1 * kappa)], abs=1e-12)


@pytest.mark.parametrize("kappa", [0, 0.5, 2, 30])
def test_the_zeno_curve_agrees_with_qutip(kappa):
    def infidelity(field):
        generator = qutip.liouvillian(field * qutip.sigmax(), [np.sqrt(kappa) * qutip.sigmaz()])
        return (3 * generator).expm()(qutip.fock_dm(2, 0))[1, 1].real

    exact = quad(infidelity, 0, 1)[0]
    assert zeno.zeno_infidelity(3, gamma=1, kappa=kappa)[0] == pytest.approx(exact, rel=1e-8)


def test_the_zeno_curve_at_the_edges():
    critical = zeno.fixed_field_infidelity(np.array([1.0]), np.array([1.0]), kappa=2)
    assert critical.item() == pytest.approx((1 - 3 * np.exp(-2)) / 2)
    assert zeno.zeno_infidelity(1, gamma=1, kappa=1e9)[0] == pytest.approx(1 / 3e9, rel=1e-6, abs=0)
    long = zeno.zeno_infidelity(200, gamma=1, kappa=0)
    assert long == pytest.approx(zeno.sinc_infidelity(200, gamma=1), rel=1e-10)


def test_the_erf_law_and_its_error():
    root = np.sqrt(2 * 4 / 10 * 3)
    expected = (1 - np.sqrt(np.pi) / 2 * erf(root) / root) / 2
    assert zeno.erf_infidelity([0, 3], gamma=2, kappa=10) == pytest.approx([0, expected])
    assert zeno.erf_error(gamma=1, kappa=100) == pytest.approx(1 / 6e4, rel=0.01)


@pytest.mark.parametrize("efficiency", [0.3, 1])
def test_monitored_runs_average_to_the_zeno_curve(efficiency):
    times, rates = [0.3, 1, 2], {"gamma": 1, "kappa": 4}
    mean, error = zeno.monitored_infidelity(times, **rates, efficiency=efficiency, trajectories=20_000)
    assert (abs(mean - zeno.zeno_infidelity(times, **rates)) < 4 * error).all()
    assert (error < 0.05 * mean).all()


@pytest.mark.parametrize(("chapter", "count"), [("02_measurement_basis", 2), ("03_zeno", 1)])
def test_each_slider_redraws(chapter, count):
    names, widgets = {"__name__": "__main__"}, []
    for source in sources(NBS / "1_paper" / f"{chapter}.ipynb", "code"):
        if re.fullmatch(r"\w+_widget\(.*\)", source):
            widgets.append(eval(source, names))
        else:
            exec(source.replace('profile = "full"', 'profile = "quick"'), names)
    assert len(widgets) == count
    for widget in widgets:
        assert_redraws(widget, kappa=1e4, gamma=10)

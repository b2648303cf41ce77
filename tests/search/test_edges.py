"""Features in combination: sweeps over tensors, limits handed from one search to the next, baths, interrupts."""

import warnings

import numpy as np
import pytest
import qutip
import torch
from scipy import interpolate

import ctqec
from ctqec.model.results import with_error
from ctqec.search import descent

X, Y = np.array([[0, 1], [1, 0.0]]), np.array([[0, -1j], [1j, 0]])
ONE, LOWER = np.eye(2), np.array([[0, 1], [0, 0.0]])
EXCHANGE = ctqec.Lindblad(hamiltonian=(np.kron(X, X) + np.kron(Y, Y)) / 2)


def bare_under(jump):
    return lambda kappa: ctqec.optimize_recovery(ctqec.codes.bare(), ctqec.Lindblad([jump]), kappa=kappa)


@pytest.mark.parametrize(
    "jump",
    [
        torch.tensor(Y).mH,
        torch.tensor(Y).conj().imag,
        torch.tensor(X).to_sparse(),
        torch.tensor(X).bfloat16(),
    ],
    ids=["adjoint", "negated", "sparse", "bfloat16"],
)
def test_a_sweep_folder_takes_every_tensor_that_a_noise_takes(jump, tmp_path):
    (result,) = ctqec.sweep(bare_under(jump), [100], folder=tmp_path)
    assert result.cost == pytest.approx(100 / 102)
    with pytest.warns(UserWarning, match="change to noise"):
        ctqec.sweep(bare_under(2 * jump), [100], folder=tmp_path)


@pytest.mark.parametrize(
    "fit",
    [
        interpolate.CubicSpline,
        interpolate.PchipInterpolator,
        interpolate.interp1d,
        interpolate.UnivariateSpline,
        interpolate.make_interp_spline,
    ],
)
def test_a_sweep_folder_notices_other_data_behind_an_interpolated_rate(fit, tmp_path):
    def swept(scale):
        rate = fit(np.arange(5) * 50.0, scale * np.arange(5.0))
        return ctqec.sweep(lambda kappa: bare_under(rate(kappa) ** 0.5 * X)(kappa), [50], folder=tmp_path)

    with warnings.catch_warnings():
        warnings.simplefilter("error", UserWarning)
        assert swept(1)[0].cost == swept(1)[0].cost == pytest.approx(50 / 52)
    with pytest.warns(UserWarning, match="change to noise"):
        swept(2)


def test_a_new_recovery_keeps_the_energy_limit_for_simplify():
    loss, photons = ctqec.Lindblad([qutip.destroy(5)]), np.diag(np.arange(5.0))
    found = ctqec.optimize(loss, kappa=100, energy=(photons, 1.5), restarts=1)
    recovered = ctqec.optimize_recovery(found.design, loss, kappa=100)
    code = ctqec.simplify(recovered.design, loss, kappa=100).design.code
    assert recovered.design.info["energy_limit"] == 1.5
    assert np.trace(code.conj().T @ photons @ code).real / 2 <= 1.5


def test_a_later_interrupt_of_a_search_with_patches_is_no_worse(monkeypatch):
    noise = ctqec.Lindblad([np.kron(X, ONE), np.kron(ONE, LOWER) / 2])

    def cost_after(steps):
        left = iter(range(steps, -1, -1))

        def tick():
            if next(left, None) == 0:
                raise KeyboardInterrupt

        monkeypatch.setattr(descent, "tick", tick)
        with pytest.warns(UserWarning, match="interrupted"):
            return ctqec.optimize(noise, kappa=10, horizon=1, patches=[(0,), (1,)], restarts=1, steps=20).cost

    first, *later = map(cost_after, [0, 25, 50, 100])
    assert max(later) <= first * (1 + 1e-9)


def test_a_bath_takes_a_ket_in_single_precision():
    def infidelity(state):
        bath = ctqec.QuantumBath(EXCHANGE, [1], state=state)
        return ctqec.evolve(ctqec.codes.bare(), bath, [1], kappa=0).infidelity[0]

    ket = torch.tensor([0, 1.00001j], dtype=torch.complex64)  # as far off as a column of `matrix_exp` may be
    for state in (ket, list(ket)):
        assert infidelity(state) == pytest.approx(1 - (1 + np.cos(1)) ** 2 / 4)
    with pytest.raises(ValueError, match="normalised"):
        infidelity([0, 1.00001j])


def test_a_list_of_bath_states_is_told_to_be_a_product():
    with pytest.raises(TypeError, match="give their tensor product"):
        ctqec.QuantumBath(ctqec.Lindblad(dims=[2] * 3), [1, 2], state=[qutip.basis(2, 0), qutip.basis(2, 1)])


@pytest.mark.parametrize("call", [ctqec.optimize_recovery, ctqec.simplify, ctqec.logical_rate])
def test_a_result_in_place_of_its_design_is_told_so(call):
    with pytest.raises(TypeError, match=r"got Result\. The Design of a Result is its \.design"):
        call(bare_under(X)(100), ctqec.Lindblad([X]), kappa=100)


def test_an_infinite_energy_limit_is_refused():
    with pytest.raises(ValueError, match="the limit of energy must be finite, got inf"):
        ctqec.optimize(ctqec.Lindblad([X]), kappa=1, energy=(ONE, np.inf))


def test_no_number_with_an_error_ends_in_a_point():
    assert with_error(0, 1e-3) == "0 ± 0.0010"
    assert with_error(345.6, 12) == "346 ± 12"

"""`lifetimes` against closed forms and the eigenvalues of QuTiP's Liouvillian."""

import numpy as np
import pytest
import qutip

import ctqec
from ctqec.model.operators import LOWER, X, Y, Z, embed, pauli

BARE = ctqec.Design(np.eye(2), [np.eye(2)])
LOSS = np.diag(np.sqrt(np.arange(1, 5)), 1)


def assert_eigenvalues(found, hamiltonian, jumps):
    values = np.linalg.eigvals(
        qutip.liouvillian(qutip.Qobj(hamiltonian), list(map(qutip.Qobj, jumps))).full()
    )
    for rate, frequency in zip(found.rates, found.frequencies, strict=True):
        assert np.abs(values + rate - 1j * frequency).min() < 1e-6 * rate + 1e-11
    assert (np.diff(found.rates) >= 0).all()


def test_a_bare_qubit_has_its_t1_and_t2_along_their_axes():
    turn = qutip.Qobj(-0.3j * Y).expm().full()
    jumps = [turn @ a @ turn.conj().T for a in (LOWER, 0.1**0.5 * Z, 2.5 * Z)]
    found = ctqec.lifetimes(BARE, ctqec.Lindblad(jumps[:2], hamiltonian=jumps[2]))
    assert found.rates == pytest.approx([0.7, 0.7, 1])
    assert found.frequencies == pytest.approx([-5, 5, 0])
    assert found.axes == pytest.approx(np.tile([np.sin(0.6), 0, np.cos(0.6)], (3, 1)))
    assert found.rate == pytest.approx(0.6)
    assert "about 0.56 X + 0.83 Z" in found._repr_markdown_()


def test_the_repetition_code_keeps_one_axis_for_ever():
    design, noise = ctqec.codes.repetition(3), ctqec.Lindblad([pauli(word) for word in ("XII", "IXI", "IIX")])
    found = ctqec.lifetimes(design, noise, kappa=1000)
    slow = -np.roots([1, 1008, 12]).max()
    assert found.rates == pytest.approx([0, slow, slow], rel=1e-8, abs=0)
    assert found.axes == pytest.approx(np.eye(3))
    assert found.rate == pytest.approx(ctqec.logical_rate(design, noise, kappa=1000), rel=1e-2)
    assert "∞" in repr(found)


@pytest.mark.parametrize(("energies", "rate"), [([0, 0, 30, 0, 0], 0.1955), ([0, 30, 30, 0, 0], 0.0477)])
def test_gates_on_the_binomial_code(energies, rate):
    design = ctqec.codes.binomial()
    found = ctqec.lifetimes(design, ctqec.Lindblad([LOSS], hamiltonian=np.diag(energies)), kappa=100)
    assert_eigenvalues(found, np.diag(energies), [LOSS, *(10 * design.kraus)])
    assert found.rates[found.frequencies > 0] == pytest.approx(rate, abs=5e-5)


def test_a_gauge_a_drive_a_bath_and_a_qutrit():
    jumps, design = [embed(LOWER, site, (2,) * 4).toarray() for site in range(4)], ctqec.codes.bacon_shor()
    found = ctqec.lifetimes(design, ctqec.Lindblad(jumps), kappa=400)
    assert_eigenvalues(found, np.zeros((16, 16)), [*jumps, *(20 * design.kraus)])

    flips, design = [pauli("XII"), pauli("IXI"), pauli("IIX"), 0.1 * pauli("ZII")], ctqec.codes.repetition(3)
    drive = 10 * design.kraus[1:]
    found = ctqec.lifetimes(ctqec.Design.driven(design.code, ctqec.Lindblad(drive)), ctqec.Lindblad(flips))
    assert_eigenvalues(found, np.zeros((8, 8)), [*flips, *drive])

    swap, leak = np.kron(X, X) + np.kron(Y, Y), [np.kron(np.eye(2), 6 * LOWER)]
    found = ctqec.lifetimes(BARE, ctqec.QuantumBath(ctqec.Lindblad(leak, hamiltonian=swap), [1]))
    assert_eigenvalues(found, swap, leak)

    found = ctqec.lifetimes(ctqec.Design(np.eye(3), [np.eye(3)]), ctqec.Lindblad([np.diag([0, 1, 2])]))
    assert found.rates == pytest.approx([0, 0, 0.5, 0.5, 0.5, 0.5, 2, 2])
    assert found.axes is None


def test_no_number_where_no_modes_stand_apart():
    defect = ctqec.Lindblad([np.kron(np.eye(2), 0.1 * LOWER)], hamiltonian=np.kron(X, X) + np.kron(Y, Y))
    with pytest.raises(ValueError, match="no 4 modes stand apart"):
        ctqec.lifetimes(BARE, ctqec.QuantumBath(defect, [1]))


def test_leakage_and_rounding_are_reported():
    leak = ctqec.Lindblad([np.outer([0, 0, 1], row) for row in ([1, 0, 0], [0, 2, 0])])
    with pytest.warns(UserWarning, match="for good, at the rate 1"):
        assert ctqec.lifetimes(ctqec.Design(np.eye(3, 2), [np.eye(3)]), leak).rates == pytest.approx(
            [2.5, 2.5, 4]
        )
    with pytest.warns(UserWarning, match="its own error"):
        ctqec.lifetimes(ctqec.codes.repetition(3), ctqec.Lindblad([pauli("XII"), pauli("IXI")]), kappa=1e15)


def test_bad_input_is_refused():
    with pytest.raises(TypeError, match="noise must be"):
        ctqec.lifetimes(BARE, ctqec.Channel([X]))
    with pytest.raises(ValueError, match="same dimensions"):
        ctqec.lifetimes(BARE, ctqec.Lindblad([LOSS]))
    with pytest.raises(ValueError, match="kappa"):
        ctqec.lifetimes(BARE, ctqec.Lindblad([X]), kappa=-1)

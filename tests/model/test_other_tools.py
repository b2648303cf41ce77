"""What users bring from QuTiP, Stim and NumPy, which sites it states, and how it is shown."""

import json

import numpy as np
import pytest
import qutip
from scipy.linalg import polar

import ctqec
from ctqec import Channel, ConstantField, Design, Lindblad, QuantumBath, RandomHamiltonian, Result, codes
from ctqec.model.noise import fingerprint, with_stated_dims
from ctqec.model.notation import pauli_stabilizers
from ctqec.model.operators import X, embed, ket, pauli, random_isometry

pytestmark = pytest.mark.filterwarnings("error")
LOSS, THREE = qutip.destroy(8).full(), codes.repetition(3)


@pytest.mark.parametrize(
    "noise",
    [
        Lindblad([LOSS]),
        Channel([np.eye(8)]),
        RandomHamiltonian([LOSS + LOSS.T], ConstantField(1), background=Lindblad([LOSS])),
        QuantumBath(Lindblad([np.kron(LOSS, X)]), [3]),
    ],
    ids=type,
)
def test_stated_dims_win_over_guessed_ones(noise):
    for other in (codes.binomial(levels=8), qutip.num(8), [qutip.basis(8, 0), qutip.basis(8, 1)]):
        stated = with_stated_dims(noise, None, np.eye(8), Design(np.eye(8), [np.eye(8)]), other)
        assert (noise.dims, stated.dims) == ((2, 2, 2), (8,))
        assert with_stated_dims(stated, THREE) is stated
    assert fingerprint(with_stated_dims(noise, THREE)) == fingerprint(noise)


def test_a_channel_hands_its_dims_on():
    channel = Channel([np.eye(8)], dims=[2, 4])
    assert Design(np.eye(8)[:, :2], channel).dims == Channel(channel).dims == (2, 4)


@pytest.mark.parametrize("form", [qutip.to_super, qutip.to_choi, qutip.to_chi])
def test_a_superoperator_is_a_channel(form):
    given = qutip.rand_super_bcsz([2, 2], seed=1)
    channel = Channel(form(given))
    assert channel.dims == (2, 2)
    assert np.allclose(sum(np.kron(k.conj(), k) for k in channel.kraus), given.full())


def test_a_superoperator_keeps_its_sites_and_its_rare_errors():
    liouvillian = qutip.liouvillian(None, [qutip.destroy(4)])
    channel = Channel((1e-11 * liouvillian.to("dense")).expm())
    assert channel.dims == (4,)
    assert ctqec.channel_infidelity(codes.bare(4), channel) == pytest.approx(5e-12, rel=1e-3, abs=0)
    with pytest.raises(ValueError, match="Liouvillian"):
        Channel(liouvillian)


@pytest.mark.parametrize("form", [lambda v: v, lambda v: v[:, None], qutip.Qobj])
def test_a_list_of_kets_is_a_code(form):
    code = random_isometry(np.random.default_rng(0), 3, 2)
    assert np.array_equal(Design([code[:, 0], form(code[:, 1])], [np.eye(3)]).code, code)


def test_a_square_list_is_read_as_rows_with_a_warning():
    code = random_isometry(np.random.default_rng(0), 2, 2)
    with pytest.warns(UserWarning, match="column_stack"):
        assert np.array_equal(Design(list(code), [np.eye(2)]).code, code)


def test_cat_states_are_refused_with_advice_that_works():
    cats = [qutip.coherent(20, alpha).full() for alpha in (2, -2)]
    with pytest.raises(ValueError, match=r"scipy.linalg.polar\(V\)\[0\]"):
        Design(cats, [np.eye(20)])
    assert Design(polar(np.hstack(cats))[0], [np.eye(20)]).logical_dim == 2


def test_the_manuals_way_back_to_an_excitation_limited_space():
    a = qutip.enr_destroy([3, 3], 2)[0]
    design = Design([qutip.enr_fock([3, 3], 2, state) for state in ([0, 1], [1, 0])], [np.eye(6)])
    (jump,) = design.to_qutip(4)[1]
    back = a.copy()
    back.data = jump.data
    assert back * a == 2 * a


def test_pauli_strings_as_stim_prints_them():
    design = codes.stabilizer(["+ZZ_", "+_ZZ"], ["+X__"])
    assert np.array_equal(design.kraus, THREE.kraus)


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: pauli("IIx"), "capitals.*IIx"),
        (lambda: pauli("+iXZ"), "optional sign"),
        (lambda: ket("02", (2, 2)), "one level of each site"),
        (lambda: ket("0", (2, 2)), "one level of each site"),
        (lambda: embed(X, 3, (2, 2, 2)), "from 0 to 2"),
        (lambda: embed(np.eye(4), (0, 0), (2, 2)), "distinct"),
        (lambda: embed(np.eye(3), 0, (2, 2)), r"shape \(2, 2\)"),
    ],
)
def test_the_books_helpers_name_a_slip(call, message):
    with pytest.raises(ValueError, match=message):
        call()


@pytest.mark.parametrize(("stray", "listed"), [(2e-4, []), (6e-5, []), (1e-6, ["ZZ"])])
def test_no_stabilizer_is_listed_that_a_printed_term_contradicts(stray, listed):
    code = polar(np.array([[1, 0], [stray, 0], [0, 0], [0, 1]]))[0]
    assert pauli_stabilizers(code) == listed


@pytest.mark.parametrize("stray", [2e-4, 2e-4j])
def test_nor_one_that_swaps_unequal_terms(stray):
    assert pauli_stabilizers(polar(np.array([[1], [1 + stray]]))[0]) == []


@pytest.mark.parametrize(
    "content", [{"specs": {"1Q": {}}}, {"qubits": [{"id": 0, "t1": 1e-5}]}, {"qubits": [[]]}, {"qubits": 5}]
)
def test_another_vendors_json_is_refused_with_a_way_out(content, tmp_path):
    (path := tmp_path / "device.json").write_text(json.dumps(content))
    with pytest.raises(ValueError, match=r"type a table.*Calibration\(t1, t2\)"):
        ctqec.read_calibration(path)


def result(**info):
    return Result(THREE._with_info(info), 0.1, [0.1], converged=True)


@pytest.mark.parametrize(
    ("info", "quantity"),
    [
        ({"noise": "Lindblad(3 jumps)", "kappa": 100}, "logical rate"),
        ({"noise": "Lindblad(3 jumps)", "kappa": 100, "horizon": 1}, "mean infidelity"),
        ({"noise": "Channel(2 Kraus operators)"}, "infidelity"),
        ({"noise": "Lindblad(3 jumps)", "quantity": "infidelity"}, "infidelity"),
    ],
)
def test_a_result_names_its_cost(info, quantity):
    assert result(**info).quantity == quantity
    assert f"| Cost ({quantity}) | 0.1 |" in result(**info)._repr_markdown_()


def test_a_result_shows_a_floor_above_rounding():
    assert "4.7e-05 κ" in result(quantity="logical rate", floor=4.7e-5)._repr_markdown_()
    assert "no noise" not in result(quantity="logical rate", floor=1e-20)._repr_markdown_()

"""Operators in every form that is promised, QuTiP in and out, and objects that cannot be changed."""

import copy
import pickle
from pathlib import Path

import numpy as np
import pytest
import qutip
import torch
from models import random_design, random_hermitian, random_noise
from scipy import sparse

import ctqec
from ctqec import Channel, ConstantField, Design, Lindblad, RandomHamiltonian, codes, evolve
from ctqec.model.channels import random_kraus
from ctqec.model.operators import X, Z

DIMS = (3, 2)  # a cavity and a qubit
RNG = np.random.default_rng(0)
NOISE, FIELD = random_noise(RNG, DIMS), random_hermitian(RNG, 6)
DESIGN, KRAUS = random_design(RNG, DIMS, decodes=True), random_kraus(RNG, 2, 6)


def qobj(matrix):
    return qutip.Qobj(matrix, dims=[list(DIMS) if size == 6 else [size] for size in matrix.shape])


FORMS = {
    "array": np.array,
    "column-major": lambda matrix: np.array(matrix, order="F"),
    "lists": np.ndarray.tolist,
    "csr_array": sparse.csr_array,
    "coo_matrix": sparse.coo_matrix,
    "tensor": torch.tensor,
    "tensor in a graph": lambda matrix: torch.tensor(matrix.conj(), requires_grad=True).conj(),
    "sparse tensor": lambda matrix: torch.tensor(matrix).to_sparse(),
    "Qobj": qobj,
    "sparse Qobj": lambda matrix: qobj(matrix).to("csr"),
}


def built(form, **options):
    """One object from each constructor that takes operators."""

    def each(matrices):
        return [form(matrix) for matrix in matrices]

    return (
        Lindblad(each(NOISE.jumps), hamiltonian=form(NOISE.hamiltonian), **options),
        RandomHamiltonian([form(FIELD)], ConstantField(1), **options),
        Channel(each(KRAUS), **options),
        Design(form(DESIGN.code), each(DESIGN.kraus), **options),
        Design.from_decoder(form(DESIGN.code), each(DESIGN.decoder), **options),
    )


def arrays(objects):
    noise, field, channel, full, blocks = objects
    return (
        noise.jumps,
        noise.hamiltonian,
        field.operators,
        channel.kraus,
        full.code,
        full.kraus,
        blocks.decoder,
    )


EXPECTED = NOISE.jumps, NOISE.hamiltonian, FIELD[None], KRAUS, DESIGN.code, DESIGN.kraus, DESIGN.decoder


@pytest.mark.parametrize("form", FORMS)
def test_every_form_gives_the_same_numbers(form):
    for got, expected in zip(arrays(built(FORMS[form])), EXPECTED, strict=True):
        assert (type(got), got.dtype) == (np.ndarray, complex)
        assert np.array_equal(got, expected)


@pytest.mark.parametrize("form", ["csr_array", "tensor in a graph", "Qobj"])
def test_diamond_distance_takes_every_form(form):
    turn = np.diag([1, np.exp(0.5j)])
    distance = ctqec.diamond_distance([FORMS[form](np.eye(2, dtype=complex))], [FORMS[form](turn)])
    assert distance == pytest.approx(2 * np.sin(0.25), rel=1e-6)


@pytest.mark.parametrize("form", ["csr_array", "tensor in a graph", "Qobj"])
def test_the_searches_take_every_form(form):
    code = FORMS[form](DESIGN.code)
    best = ctqec.optimize_recovery(code, NOISE, kappa=20)
    confined = ctqec.optimize(NOISE, kappa=20, subspace=code, restarts=1)
    assert np.array_equal(best.design.code, DESIGN.code)
    assert (confined.design.dims, confined.cost) == (DIMS, pytest.approx(best.cost, rel=1e-4))


@pytest.mark.parametrize("dtype", [torch.int64, torch.bfloat16, torch.float32, torch.complex64])
def test_a_stack_of_any_precision_becomes_double(dtype):
    noise = Lindblad(torch.tensor(np.real([X, Z])).to(dtype), dims=torch.tensor([2]))
    assert (noise.jumps.dtype, noise.dims) == (complex, (2,))
    assert np.array_equal(noise.jumps, [X, Z])


def test_single_precision_does_not_leak_at_large_kappa():
    rough = Design(DESIGN.code.astype(np.complex64), DESIGN.kraus.astype(np.complex64))
    got, expected = (evolve(design, NOISE, [1], kappa=1e6).infidelity for design in (rough, DESIGN))
    assert got == pytest.approx(expected, abs=1e-5)


def test_times_and_rates_may_be_tensors():
    one = torch.tensor(1.0, requires_grad=True)
    got = evolve(DESIGN, NOISE, [one, 2 * one], kappa=3 * one)
    assert got.infidelity == pytest.approx(evolve(DESIGN, NOISE, range(1, 3), kappa=3).infidelity, rel=1e-12)


def test_sites_come_from_a_qobj_or_from_dims():
    assert {thing.dims for thing in (*built(qobj), *built(np.array, dims=[3, 2]))} == {DIMS}
    assert {thing.dims for thing in built(np.array)} == {(6,)}
    assert Lindblad([FIELD], hamiltonian=qobj(FIELD)).dims == DIMS
    assert Design(DESIGN.code, map(qobj, DESIGN.kraus)).dims == DIMS
    assert Design.from_decoder(DESIGN.code, map(qobj, DESIGN.decoder)).dims == DIMS


def test_a_cavity_of_four_levels_is_not_taken_for_two_qubits():
    loss, plain = Lindblad([qutip.destroy(4) & qutip.qeye(2)]), Lindblad([np.eye(8)])
    assert plain.dims == (2, 2, 2)
    assert {(loss + plain).dims, (plain + plain + loss).dims} == {(4, 2)}
    assert RandomHamiltonian([np.eye(8)], ConstantField(1), background=loss).dims == (4, 2)


def test_a_space_cut_off_by_excitations_is_one_site():
    assert Lindblad(qutip.enr_destroy([3, 3], 2)).dims == (6,)


def test_a_code_may_be_eigenstates():
    kets = qobj(FIELD).eigenstates()[1][:2]
    design = Design(kets, [np.eye(6)])
    assert design.dims == DIMS
    assert np.allclose(FIELD @ design.code, design.code * np.linalg.eigvalsh(FIELD)[:2])


@pytest.mark.parametrize(("gauge", "decodes"), [(1, True), (1, False), (2, True)])
def test_mesolve_reproduces_the_curve_of_a_cavity_and_a_qubit(gauge, decodes):
    a, lower = qutip.destroy(3) & qutip.qeye(2), qutip.qeye(3) & qutip.destroy(2)
    hamiltonian, jumps = 0.8 * (a.dag() * lower + lower.dag() * a) + 0.3 * a.dag() * a, [0.5 * a, 0.3 * lower]
    design, times = random_design(np.random.default_rng(1), DIMS, gauge=gauge, decodes=decodes), [0, 0.3, 1]
    kets, recovery = design.to_qutip(4.0)

    one = qutip.qeye(2)  # the reference system
    pairs = [sum(kets[i * gauge + g] & qutip.basis(2, i) for i in (0, 1)).unit() for g in range(gauge)]
    target = sum(pair.proj() for pair in pairs)
    collapse, options = [c & one for c in jumps + recovery], {"atol": 1e-12, "rtol": 1e-10}
    solved = qutip.mesolve(
        hamiltonian & one, target / gauge, times, collapse, e_ops=[target], options=options
    )

    ours = evolve(design, Lindblad(jumps, hamiltonian=hamiltonian), times, kappa=4.0)
    assert ours.infidelity == pytest.approx(1 - np.real(solved.expect[0]), abs=1e-8)


def test_what_goes_to_qutip_comes_back():
    kets, kraus = DESIGN.to_qutip(1)
    assert all(ket.isket and ket.dims[0] == [3, 2] for ket in kets)
    back = Design(kets, kraus)
    assert back.dims == DIMS
    assert np.array_equal(back.kraus, DESIGN.kraus)


@pytest.mark.parametrize("form", ["array", "tensor", "csr_array"])
def test_inputs_are_neither_changed_nor_kept(form):
    given = []

    def recorded(matrix):
        value = FORMS[form](matrix)
        memory = value.data if sparse.issparse(value) else value.numpy() if form == "tensor" else value
        given.append((memory, memory.copy()))
        return value

    objects, times = built(recorded), np.array([0.0, 1.0])
    curve = evolve(objects[3], objects[0], times, kappa=2)
    for memory, before in [*given, (times, [0, 1])]:
        assert np.array_equal(memory, before)
        memory[...] = 7
    assert all(map(np.array_equal, arrays(objects), EXPECTED))
    assert curve.times.tolist() == [0, 1]


def everything():
    fields = [ctqec.Pulses(1, 2, 3), ConstantField(1, shared=True), ctqec.OneOverF(1, 2, 3)]
    record = ctqec.SampledField([0, 1], np.ones((1, 2, 1)))
    curve, result = evolve(DESIGN, NOISE, [1], kappa=1), ctqec.Result(DESIGN, 0.5, [0.6, 0.5], True)
    device = ctqec.read_calibration(Path(__file__).parents[2] / "nbs/2_beyond/made_up_device.json")
    return [*built(qobj), *fields, record, curve, result, device]


@pytest.mark.parametrize(
    "again", [lambda thing: thing, copy.deepcopy, lambda t: pickle.loads(pickle.dumps(t))]
)
@pytest.mark.parametrize("original", everything(), ids=lambda thing: type(thing).__name__)
def test_objects_are_immutable_and_survive_pickling(original, again):
    thing = again(original)
    assert repr(thing) == repr(original)
    assert " at 0x" not in repr(thing)
    for name in [name for name in dir(thing) if not name.startswith("_")]:
        with pytest.raises(AttributeError):
            setattr(thing, name, None)
        with pytest.raises(AttributeError):
            delattr(thing, name)
        if isinstance(value := getattr(thing, name), np.ndarray):
            assert np.array_equal(value, getattr(original, name))
            with pytest.raises(ValueError, match="read-only"):
                value[...] = 0


def test_a_pickled_problem_has_the_same_answer():
    noise = RandomHamiltonian([X], ctqec.Pulses(1, 1, 1), background=Lindblad([0.1 * Z]))
    problem = codes.bare(), noise, [0.5]
    here = evolve(*problem, kappa=1, trajectories=4)
    there = evolve(*pickle.loads(pickle.dumps(problem)), kappa=1, trajectories=4)
    assert here.infidelity[0] == pytest.approx(there.infidelity[0], rel=1e-12)
    assert here.infidelity[0] > 0

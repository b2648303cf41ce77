"""Bad input is refused with a message that names the argument and the fault."""

import numpy as np
import pytest
import qutip
from models import bit_flip
from scipy import sparse

from ctqec import (
    Channel,
    ConstantField,
    Design,
    Lindblad,
    OneOverF,
    Pulses,
    RandomHamiltonian,
    SampledField,
    channel_infidelity,
    codes,
    evolve,
    logical_rate,
)
from ctqec.model.operators import I2, LOWER, X, Z

CODE, FLIPS, BARE, STILL = codes.repetition(3), bit_flip(), codes.bare(), ConstantField(1)
CAVITY_QUBIT, QUBIT_CAVITY = qutip.qeye([3, 2]), qutip.qeye([2, 3])

# An argument's name, and a call that passes a value as that argument.
NUMBERS = [
    ("kappa", lambda x: evolve(CODE, FLIPS, [1], kappa=x)),
    ("kappa", lambda x: logical_rate(CODE, FLIPS, kappa=x)),
    ("kappa", CODE.to_qutip),
    ("efficiency", lambda x: evolve(CODE, FLIPS, [1], kappa=1, efficiency=x)),
    ("rate", lambda x: Pulses(x, 1, 1)),
    ("amplitude", lambda x: Pulses(1, x, 1)),
    ("lifetime", lambda x: Pulses(1, 1, x)),
    ("amplitude", ConstantField),
    ("low", lambda x: OneOverF(1, x, 10)),
    ("high", lambda x: OneOverF(1, 1, x)),
]
OPERATORS = [
    ("jumps", lambda a: Lindblad([a])),
    ("hamiltonian", lambda a: Lindblad([], hamiltonian=a)),
    ("operators", lambda a: RandomHamiltonian([a], STILL)),
    ("kraus", lambda a: Channel([a])),
    ("code", lambda a: Design(a, [I2])),
    ("kraus", lambda a: Design(I2, [a])),
    ("decoder", lambda a: Design.from_decoder(I2, [a])),
]


@pytest.mark.parametrize(("name", "call"), NUMBERS)
def test_bad_numbers(name, call):
    for value in (-1, np.nan, np.inf, 1e300, 10**400):
        with pytest.raises(ValueError, match=f"{name} must be .* got"):
            call(value)
    for value in ("1", None, True, 1j, [1, 2]):
        with pytest.raises(TypeError, match=f"{name} must be a real number, got"):
            call(value)


@pytest.mark.parametrize(("name", "call"), OPERATORS)
@pytest.mark.parametrize(
    ("value", "error", "cause"),
    [
        (np.diag([1, np.nan]), ValueError, "finite"),
        (sparse.diags_array([1, np.inf]), ValueError, "finite"),
        (1e200 * X, ValueError, "size up to"),
        (np.ma.masked_equal(X, 0), ValueError, "masked"),
        (np.ones(2), ValueError, "matrix"),
        (np.ones((0, 0)), ValueError, "matrix"),
        ([[1, 0], [0]], ValueError, "rectangular"),
        (sparse.eye_array(1025), ValueError, "limit is 1024"),
        (np.broadcast_to(0.0, (10**6, 10**6)), ValueError, "limit is 1024"),
        (qutip.qeye(10**5), ValueError, "limit is 1024"),
        ("XZ", TypeError, "numbers"),
        (qutip.to_super(qutip.sigmax()), TypeError, "superoperator"),
        (qutip.QobjEvo([qutip.sigmax(), lambda t: t]), TypeError, "constant in time"),
        ([qutip.sigmaz(), [qutip.sigmax(), np.sin]], TypeError, "constant in time"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_bad_operators(name, call, value, error, cause):
    with pytest.raises(error, match=f"{name}.*{cause}"):
        call(value)


def recorded(values, times=(0, 1)):
    return RandomHamiltonian([X], SampledField(times, values))


VALUE_ERRORS = [
    ("code must be an isometry", lambda: Design(1.001 * CODE.code, CODE.kraus)),
    ("code must be an isometry", lambda: Design(np.ones((2, 2)) / np.sqrt(2), [I2])),
    ("code .* one state a column", lambda: Design(CODE.code.T, CODE.kraus)),
    ("kraus must be trace preserving", lambda: Design(CODE.code, CODE.kraus[:3])),
    ("kraus must be trace preserving", lambda: Channel([I2, 0.1 * LOWER])),
    ("decoder must be trace preserving", lambda: Design.from_decoder(CODE.code, 2 * CODE.decoder)),
    ("kraus must hold at least one", lambda: Design(I2, [])),
    ("operators must hold at least one", lambda: RandomHamiltonian([], STILL)),
    ("hamiltonian must be Hermitian", lambda: Lindblad([], hamiltonian=1e-9 * LOWER)),
    (r"operators\[1\] must be Hermitian", lambda: RandomHamiltonian([X, LOWER], STILL)),
    ("gauge_dim must divide", lambda: Design(CODE.code, CODE.kraus, gauge_dim=3)),
    # Dimensions that do not fit
    (r"jumps\[0\] must be square", lambda: Lindblad([qutip.basis(2)])),
    ("jumps and hamiltonian .* same dimension", lambda: Lindblad([X], hamiltonian=np.eye(3))),
    (r"kraus .* \(8, 8\), got \(2, 2\)", lambda: Design(CODE.code, [I2])),
    (r"decoder .* \(2, 8\), got \(8, 8\)", lambda: Design.from_decoder(CODE.code, CODE.kraus)),
    ("dims must multiply to .* 2", lambda: Lindblad([X], dims=(2, 2))),
    ("dims must be given", lambda: Lindblad([])),
    ("dims must be at least 1", lambda: Lindblad([X], dims=(-1, -2))),
    ("dims and the QuTiP operators", lambda: Lindblad([CAVITY_QUBIT], dims=(2, 3))),
    ("the QuTiP operators", lambda: Lindblad([CAVITY_QUBIT, QUBIT_CAVITY])),
    ("the QuTiP operators", lambda: Lindblad([qutip.Qobj(np.eye(6), dims=[[2, 3], [3, 2]])])),
    ("the QuTiP operators", lambda: Design([qutip.basis([2, 3])], [CAVITY_QUBIT])),
    ("the two noises", lambda: Lindblad([CAVITY_QUBIT]) + Lindblad([QUBIT_CAVITY])),
    ("operators and background", lambda: RandomHamiltonian([X], STILL, background=FLIPS)),
    ("design and noise", lambda: evolve(BARE, FLIPS, [1], kappa=1)),
    (
        "design and noise",
        lambda: logical_rate(Design(CAVITY_QUBIT, [np.eye(6)]), Lindblad([QUBIT_CAVITY]), kappa=1),
    ),
    ("design and channel", lambda: channel_infidelity(CODE, Channel([X]))),
    ("one for each of 2 operators", lambda: RandomHamiltonian([X, Z], [STILL])),
    ("records for 1 operator", lambda: recorded(np.ones((1, 2, 3)))),
    # Times and options
    ("times must be non-negative", lambda: evolve(CODE, FLIPS, [-1, 0], kappa=1)),
    ("times must not decrease", lambda: evolve(CODE, FLIPS, [1, 0.5], kappa=1)),
    ("times must be finite", lambda: evolve(CODE, FLIPS, [np.nan], kappa=1)),
    ("times must be real", lambda: evolve(CODE, FLIPS, [1j], kappa=1)),
    ("times must be a non-empty", lambda: evolve(CODE, FLIPS, [], kappa=1)),
    ("kappa must be .* positive", lambda: logical_rate(CODE, FLIPS, kappa=0)),
    ("kappa must be of a size", lambda: logical_rate(CODE, FLIPS, kappa=1e-320)),
    (r"efficiency .* \(0, 1\]", lambda: evolve(CODE, FLIPS, [1], kappa=1, efficiency=90)),
    ("trajectories must be at least", lambda: evolve(CODE, FLIPS, [1], kappa=1, trajectories=0)),
    ("seed must be at least 0", lambda: evolve(CODE, FLIPS, [1], kappa=1, seed=-1)),
    ("high must be above low", lambda: OneOverF(1, 2, 1)),
    ("times must be a strictly increasing", lambda: recorded(np.ones((1, 2, 1)), times=[0, 0])),
    ("times must start at 0", lambda: recorded(np.ones((1, 2, 1)), times=[1, 2])),
    ("values must have shape", lambda: recorded(np.ones((2, 1)))),
    ("values must be finite", lambda: recorded([[[0], [np.nan]]])),
    ("records end at time 2", lambda: evolve(BARE, recorded(np.ones((1, 2, 1))), [3], kappa=1)),
    # Limits
    ("dims has dimension 2048; the limit is 1024", lambda: Lindblad([], dims=[2] * 11)),
    ("dims .* the limit is 1024", lambda: Lindblad([], dims=[2] * 20_000)),
    ("generators .* the limit is 1024", lambda: codes.stabilizer(["Z" * 11])),
    ("n must be from 1 to 10", lambda: codes.repetition(11)),
    ("spacing and order .* the limit is 1024", lambda: codes.binomial(40, 40)),
    ("values .* the limit is 4 GiB", lambda: recorded(np.broadcast_to(0.0, (10**6, 2, 10**6)))),
    ("kraus .* the limit is 4 GiB", lambda: Channel([sparse.eye_array(1024)] * 400)),
    ("pulses .* the limit is 4 GiB", lambda: RandomHamiltonian([X], Pulses(1e12, 1, 1)).sample([1])),
    (
        "trajectories .* the limit is 4 GiB",
        lambda: evolve(BARE, RandomHamiltonian([X, Z], STILL), [1], kappa=1, trajectories=10**10),
    ),
    # Codes
    ("generators must commute", lambda: codes.stabilizer(["XI", "ZI"])),
    ("generators must stabilize some state", lambda: codes.stabilizer(["ZZ", "-ZZ"])),
    ("generators must all have length 3", lambda: codes.stabilizer(["ZZI", "ZZ"])),
    ("generators must be strings of I, X, Y and Z", lambda: codes.stabilizer(["ZQ"])),
    ("generators must hold at least one", lambda: codes.stabilizer([])),
    ("corrections must have different syndromes", lambda: codes.five_qubit(["YIIII", "IIZZI"])),
    ("corrections must all have length 5", lambda: codes.five_qubit(["ZZ"])),
    ("levels must be from 5", lambda: codes.binomial(levels=4)),
]
TYPE_ERRORS = [
    ("jumps must be a list of operators", lambda: Lindblad(X)),
    ("jumps must be a list of operators", lambda: Lindblad(qutip.sigmax())),
    ("jumps must be a list of operators", lambda: Lindblad({"flip": X})),
    ("dims must be a list", lambda: Lindblad([X], dims=2)),
    ("dims must be a list", lambda: Lindblad([np.eye(6)], dims={3, 2})),
    ("dims must be a whole number", lambda: Lindblad([X], dims=[2.5])),
    ("fields must be Pulses", lambda: RandomHamiltonian([X], np.sin)),
    ("background must be a Lindblad", lambda: RandomHamiltonian([X], STILL, background=[Z])),
    ("design must be a Design", lambda: evolve(FLIPS, CODE, [1], kappa=1)),
    ("noise must be a Lindblad or RandomHamiltonian", lambda: evolve(BARE, Channel([X]), [1], kappa=1)),
    ("noise must be a Lindblad", lambda: logical_rate(BARE, RandomHamiltonian([X], STILL), kappa=1)),
    ("channel must be a Channel", lambda: channel_infidelity(CODE, FLIPS)),
    ("generators must be a list", lambda: codes.stabilizer("ZZI")),
    ("shared must be a bool", lambda: ConstantField(1, shared="no")),
]


@pytest.mark.parametrize(("message", "call"), VALUE_ERRORS, ids=[message for message, _ in VALUE_ERRORS])
def test_wrong_values(message, call):
    with pytest.raises(ValueError, match=message):
        call()


@pytest.mark.parametrize(("message", "call"), TYPE_ERRORS, ids=[message for message, _ in TYPE_ERRORS])
def test_wrong_types(message, call):
    with pytest.raises(TypeError, match=message):
        call()


def test_the_limits_themselves_are_allowed():
    assert Lindblad([sparse.eye_array(1024)]).dims == (2,) * 10
    assert evolve(BARE, Lindblad([], dims=[2]), [0, 0, 1], kappa=0).infidelity.max() < 1e-14

"""A number is right, or a warning says that it is near its own error; and no argument is ignored in silence."""

import numpy as np
import pytest
from models import bit_flip

import ctqec
from ctqec import ConstantField, Design, Lindblad, QuantumBath, RandomHamiltonian, SampledField, codes
from ctqec.model.operators import I2, LOWER, X, Z, embed

pytestmark = pytest.mark.filterwarnings("error")
FIVE, BARE = codes.five_qubit(), codes.bare()


def decay(qubits):
    return Lindblad([embed(LOWER, site, [2] * qubits) for site in range(5)])


def test_an_uncoupled_bath_changes_nothing_at_a_huge_kappa():
    bath = QuantumBath(decay(7), [5, 6], state=np.eye(4) / 4)
    assert ctqec.evolve(FIVE, bath, [1], kappa=1e8).decoded[0] == pytest.approx(5e-8, rel=1e-5)


def test_a_coupled_bath_that_decays_gives_its_curve_with_a_warning():
    dims, bath = [2] * 6, [3, 4, 5]
    coupling = 0.1 * sum(embed(np.kron(X, X), (site - 3, site), dims) for site in bath)
    noise = QuantumBath(
        Lindblad([10 * embed(LOWER, site, dims) for site in bath], hamiltonian=coupling), bath
    )
    with pytest.warns(UserWarning, match="its own error"):
        assert ctqec.evolve(codes.repetition(3), noise, [2], kappa=1e4).decoded[0] < 1e-10


def test_a_recovery_that_leaves_a_qubit_alone_is_right_or_warns():
    spare = Design(np.kron(FIVE.code, I2[:, :1]), np.kron(FIVE.kraus, I2))
    assert ctqec.evolve(spare, decay(6), [1], kappa=1e6).decoded[0] == pytest.approx(5e-6, rel=1e-4)
    with pytest.warns(UserWarning, match="its own error"):
        ctqec.evolve(spare, decay(6), [1], kappa=1e8)


def test_a_code_too_good_for_double_precision_warns():
    design, noise = codes.repetition(5), bit_flip(qubits=5)
    assert ctqec.logical_rate(design, noise, kappa=1e6) == pytest.approx(6e-11, rel=1e-3)
    with pytest.warns(UserWarning, match="its own error"):
        ctqec.logical_rate(design, noise, kappa=1e9)
    with pytest.warns(UserWarning, match="its own error"):
        ctqec.evolve(design, noise, [1], kappa=1e9)


def test_a_recovery_that_does_nothing_adds_no_rounding():
    curve = ctqec.evolve(BARE, Lindblad([1e-6 * X]), [1], kappa=1e9)
    assert curve.infidelity[0] == pytest.approx(1e-12, rel=1e-6, abs=0)


@pytest.mark.parametrize("chance", [1e-6, 1e-12, 1e-15])
def test_the_diamond_distance_keeps_to_its_stated_floor(chance):
    flip = [np.sqrt(1 - chance) * I2, np.sqrt(chance) * X]
    assert ctqec.diamond_distance(flip, [I2]) == pytest.approx(2 * chance, rel=1e-7, abs=2e-14)


RECORDS = RandomHamiltonian([Z], SampledField([0], np.ones((2, 1, 1))))


@pytest.mark.parametrize(
    ("noise", "options", "message"),
    [
        (Lindblad([X]), {"trajectories": 10}, "trajectories is ignored"),
        (Lindblad([X]), {"seed": 3}, "seed is ignored"),
        (QuantumBath(Lindblad([np.kron(X, X)]), [1]), {"seed": 3}, "seed is ignored"),
        (RandomHamiltonian([Z], ConstantField(1)), {"trajectories": 10}, "averaged exactly"),
        (RECORDS, {"seed": 3}, "not drawn"),
        (RECORDS, {"trajectories": 3}, "cut to 2"),
    ],
)
def test_an_option_of_no_use_warns_at_the_callers_line(noise, options, message):
    for function in (ctqec.evolve, ctqec.mean_infidelity):
        with pytest.warns(UserWarning, match=message) as caught:
            function(BARE, noise, 1, kappa=1, **options)
        assert [warning.filename for warning in caught] == [__file__]


def test_a_field_in_a_list_cannot_be_shared():
    with pytest.warns(UserWarning, match="shared is ignored"):
        RandomHamiltonian([X, Z], [ConstantField(1, shared=True)] * 2)

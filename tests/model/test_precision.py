"""Tolerances follow the precision of the input, and ordinary ways to write an input are understood."""

import numpy as np
import pytest
import qutip
import torch
from models import bit_flip, on_each, random_hermitian
from scipy import sparse

import ctqec
from ctqec import Channel, Design, Lindblad, RandomHamiltonian, Result, SampledField, codes, evolve
from ctqec.model.operators import I2, LOWER, X, Z, dagger, random_isometry
from ctqec.model.results import load_result, save_result, with_error

pytestmark = pytest.mark.filterwarnings("error::UserWarning")
OMEGA, EXCITED = 2 * np.pi * 5e9, np.diag([0, 1])


@pytest.mark.parametrize("dtype", [complex, np.complex64])
@pytest.mark.parametrize(
    "hamiltonian",
    [
        (OMEGA - 5e3j) * EXCITED,
        (5e9 - 0.01j) * EXCITED,
        (OMEGA - 5e3j) * Z,
        (OMEGA - 5e3j) * EXCITED + 6e7 * X,
        OMEGA * EXCITED + 1e3 * LOWER,
    ],
)
def test_a_decay_does_not_hide_beside_an_energy(hamiltonian, dtype):
    with pytest.raises(ValueError, match=r"Hermitian.*jump operator"):
        Lindblad(hamiltonian=hamiltonian.astype(dtype))
    with pytest.raises(ValueError, match="Hermitian"):
        RandomHamiltonian([hamiltonian.astype(dtype)], ctqec.ConstantField(1))


def test_nor_does_it_in_another_basis():
    with pytest.raises(ValueError, match="Hermitian"):
        Lindblad(hamiltonian=(OMEGA - 1j) * (I2 + X) / 2)


@pytest.mark.parametrize("dtype", [complex, np.complex64])
@pytest.mark.parametrize("form", [np.array, qutip.Qobj])
@pytest.mark.parametrize("size", [2, 3, 16, 128])
def test_rounding_passes_for_hermitian(size, form, dtype):
    rng = np.random.default_rng(size)
    for _ in range(2 if size > 16 else 20):
        basis = random_isometry(rng, size, size).astype(dtype)
        energy = basis @ np.diag(OMEGA * np.arange(size)).astype(dtype) @ dagger(basis)
        assert np.abs(Lindblad(hamiltonian=form(energy)).hamiltonian - energy).max() < 1e-5 * OMEGA * size


def test_typed_digits_pass():
    hadamard = 0.70710678 * (X + Z)
    for kraus in ([hadamard], [np.diag([1, 0.948683]), 0.316228 * LOWER]):
        mended = Channel(kraus).kraus
        assert np.allclose(sum(dagger(mended) @ mended), I2, rtol=0, atol=1e-14)
    assert np.allclose(Design(hadamard, [hadamard]).code, hadamard)
    assert np.allclose(Lindblad(hamiltonian=[[0, 0.7071068], [0.5**0.5, 0]]).hamiltonian, X * 0.5**0.5)


@pytest.mark.parametrize(("size", "angle"), [(2, 30), (8, 10), (64, 30)])
def test_an_exponential_in_single_precision_is_unitary(size, angle):
    exponent = torch.tensor(-1j * angle * random_hermitian(np.random.default_rng(0), size))
    exact, rough = torch.matrix_exp(exponent).numpy(), torch.matrix_exp(exponent.to(torch.complex64))
    for given in (rough, rough.numpy(), qutip.Qobj(rough.numpy())):
        (mended,) = Channel([given]).kraus
        assert np.allclose(mended, exact, rtol=0, atol=1e-4)
        assert np.allclose(dagger(mended) @ mended, np.eye(size), rtol=0, atol=1e-13)
    assert np.allclose(Design(rough[:, :2], [rough]).code, exact[:, :2], rtol=0, atol=1e-4)
    with pytest.raises(ValueError, match="trace preserving"):
        Channel([(1 + 1e-5) * exact])


def test_a_forgotten_kraus_operator_is_noticed():
    with pytest.warns(UserWarning, match="loses a probability of 1e-07"):
        Channel([np.diag([1, np.sqrt(1 - 1e-7)])])
    with pytest.raises(ValueError, match="trace preserving"):
        Channel([np.diag([1, np.sqrt(1 - 1e-5)]).astype(np.float32)])


@pytest.mark.parametrize(
    ("samples", "end"), [(torch.arange(10) / 10, 1), (np.arange(3) / 10, torch.tensor(0.3))]
)
def test_times_in_single_precision(samples, end):
    noise = RandomHamiltonian([X], SampledField(samples, np.ones((1, len(samples), 1))))
    assert evolve(codes.bare(), noise, [end], kappa=0).infidelity == pytest.approx(
        np.sin(float(end)) ** 2, rel=1e-5
    )
    with pytest.raises(ValueError, match="records end"):
        evolve(codes.bare(), noise, [1.01 * end], kappa=0)


def test_an_error_may_strike_at_a_rounded_time():
    recipe = ctqec.protocol(codes.bare(), kappa=1)
    runs = recipe.simulate(Lindblad(dims=[2]), torch.tensor([0.1, 0.7]), errors=[(0.7, X)])
    assert np.allclose(runs.infidelity, [[0, 1]])


def test_noises_may_be_summed_and_need_no_jumps():
    total = sum([Lindblad(hamiltonian=Z), Lindblad([X]), Lindblad(None, hamiltonian=X)])
    assert np.allclose([total.hamiltonian, *total.jumps], [X + Z, X])
    for other in (1, Channel([X]), RandomHamiltonian([X], ctqec.ConstantField(1))):
        with pytest.raises(TypeError, match="only a Lindblad can be added"):
            sum([other, total][:: -1 if other != 1 else 1])


def test_a_whole_number_may_be_a_float():
    noise = RandomHamiltonian([X], ctqec.Pulses(1, 1, 1), dims=[2.0])
    curves = [evolve(codes.bare(n), noise, [1], kappa=0, trajectories=5 * n, seed=n) for n in (2, 2.0)]
    assert curves[1].infidelity == pytest.approx(curves[0].infidelity)
    assert codes.repetition(np.float32(3)).dims == (2, 2, 2)
    assert len(ctqec.logical_noise(codes.repetition(3), bit_flip(), kappa=1e3, blocks=2.0).dims) == 2
    for count in (2.5, np.nan, np.inf, True):
        with pytest.raises(TypeError, match="trajectories must be a whole number"):
            noise.sample([1], trajectories=count)


def test_a_channel_stands_for_its_kraus_operators():
    decay = Channel([np.diag([1, 0.7**0.5]), 0.3**0.5 * LOWER])
    assert ctqec.diamond_distance(decay, Channel([I2])) == pytest.approx(0.6)
    assert ctqec.diamond_distance([I2], decay) == pytest.approx(0.6)
    assert np.allclose(Design(I2, decay).kraus, decay.kraus)


@pytest.mark.parametrize("form", [np.array, qutip.Qobj, sparse.csr_array, torch.tensor, np.ndarray.tolist])
@pytest.mark.parametrize(
    "coefficient", [np.sin, "cos(t)", np.linspace(0, 1, 5)], ids=["function", "text", "array"]
)
def test_time_dependence_is_sent_to_sampled_fields(form, coefficient):
    term = [form(X), coefficient]
    for arguments in ({"hamiltonian": [term]}, {"hamiltonian": [form(Z), term]}, {"jumps": [term]}):
        with pytest.raises(TypeError, match=r"RandomHamiltonian.*SampledField"):
            Lindblad(**arguments)


def test_records_are_paired():
    values = np.random.default_rng(0).normal(size=(6, 1, 1))
    field = SampledField([0], values)
    for again in (field, SampledField([0], values)):
        with pytest.warns(UserWarning, match=r"repeat the same records.*paired"):
            RandomHamiltonian([X, Z], [field, again])
    with pytest.warns(UserWarning, match="count more than others"):
        RandomHamiltonian([X, Z], [field, SampledField([0], values[:4])])
    opposed = RandomHamiltonian(on_each(Z, 1) * 2, [field, SampledField([0], -values)])
    assert evolve(codes.bare(), opposed, [1], kappa=0).infidelity[0] < 1e-12


@pytest.mark.parametrize(
    ("value", "error", "text"),
    [(0.0024036, 5.12e-4, "0.00240 ± 0.00051"), (0.51234, 0.0996, "0.51 ± 0.10"), (1 / 3, 0, "0.333333")],
)
def test_no_more_digits_than_the_error_justifies(value, error, text, tmp_path):
    save_result(Result(codes.bacon_shor(), value, [1], True, stderr=error), tmp_path / "result")
    result, _ = load_result(tmp_path / "result")
    assert (with_error(value, error), result.stderr) == (text, error)
    assert f"cost {text}," in repr(result)
    assert f"| Cost | {text} |" in result._repr_markdown_()
    assert "| Gauge dimension | 2 |" in result.design._repr_markdown_()

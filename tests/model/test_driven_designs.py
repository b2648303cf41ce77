"""A design with a drive: simulated, shown, saved and exported with it, or refused with a reason."""

import pickle
from pathlib import Path

import numpy as np
import pytest
from driven import driven_curve

import ctqec
from ctqec import Channel, ConstantField, Design, Lindblad, QuantumBath, RandomHamiltonian, Result, codes
from ctqec.model.controls import Controls
from ctqec.model.operators import LOWER, X, Y, Z, gaussian, random_isometry
from ctqec.model.results import load_result, save_result

TIMES = np.linspace(0, 0.7, 4)
DECAY = Lindblad([LOWER])
TURNED = Design.driven(np.eye(2), Lindblad([0.5 * Z], hamiltonian=3 * X))


def random_lindblad(rng, dims):
    jump, term = gaussian(rng, 2, np.prod(dims), np.prod(dims)) / 3
    return Lindblad([jump], dims=dims, hamiltonian=term + term.conj().T)


@pytest.mark.parametrize(("dims", "bath"), [((3,), None), ((3, 2), 1), ((2, 3), 0), ((2, 3, 2), 1)])
def test_a_curve_agrees_with_mesolve_on_the_exported_design(dims, bath):
    rng = np.random.default_rng(0)
    noise = random_lindblad(rng, dims)
    noise = noise if bath is None else QuantumBath(noise, [bath])
    design = Design.driven(random_isometry(rng, np.prod(noise.dims), 2), random_lindblad(rng, dims))
    assert design.dims == noise.dims
    assert np.allclose(
        ctqec.evolve(design, noise, TIMES).infidelity, driven_curve(design, noise, TIMES), atol=1e-7
    )


def test_a_drive_adds_to_random_fields():
    design = Design.driven(np.eye(2), Lindblad(hamiltonian=2 * Z))
    noise = RandomHamiltonian([Z], ConstantField(1.0))
    beside = RandomHamiltonian([Z], ConstantField(1.0), background=design.drive)
    expected = ctqec.mean_infidelity(Design(np.eye(2), [np.eye(2)]), beside, 1, kappa=0)
    assert ctqec.mean_infidelity(design, noise, 1) == pytest.approx(expected)


def test_only_a_driven_design_does_without_kappa():
    for call in (lambda **k: ctqec.evolve(TURNED, DECAY, TIMES, **k), TURNED.to_qutip):
        call(), call(kappa=0)
        with pytest.warns(UserWarning, match="kappa is ignored"):
            call(kappa=5)
    plain = codes.repetition(3)
    for call in (plain.to_qutip, lambda: ctqec.evolve(plain, Lindblad(dims=plain.dims), TIMES)):
        with pytest.raises(TypeError, match=r"kappa.*required"):
            call()


def test_explore_has_a_kappa_slider_only_if_one_is_given():
    designs, plain = {"driven": TURNED}, {"plain": Design(np.eye(2), [np.eye(2)])}
    assert "kappa" not in ctqec.explore(designs, lambda gamma: DECAY).controls
    assert "kappa" in ctqec.explore(designs | plain, lambda gamma: DECAY, kappa=3).controls
    with pytest.raises(TypeError, match=r"'plain'.*no drive"):
        ctqec.explore(designs | plain, lambda gamma: DECAY)


@pytest.mark.parametrize(
    "call",
    [
        lambda: ctqec.logical_rate(TURNED, DECAY),
        lambda: ctqec.logical_rate(TURNED, DECAY, kappa=1),
        lambda: ctqec.channel_infidelity(TURNED, Channel([X])),
        lambda: ctqec.protocol(TURNED),
        lambda: ctqec.logical_noise(TURNED, DECAY),
        lambda: ctqec.optimize(DECAY, kappa=1, start=TURNED),
        lambda: ctqec.optimize(DECAY, kappa=1, start=TURNED, method="paper"),
        lambda: ctqec.optimize_recovery(TURNED, DECAY, kappa=1),
    ],
)
def test_nothing_drops_a_drive_in_silence(call):
    with pytest.raises(ValueError, match="is a driven design, but"):
        call()


@pytest.mark.parametrize(
    ("cause", "call"),
    [
        ("drive must be a Lindblad", lambda: Design.driven(np.eye(2), X)),
        ("drive must act on the code's dimension 3", lambda: Design.driven(np.eye(3, 2), DECAY)),
        (r"hamiltonians\[0\] must be Hermitian", lambda: Controls([LOWER])),
        ("hamiltonians must be a list", lambda: Controls(X)),
        ("same dimension", lambda: Controls([X], [np.eye(3)])),
    ],
)
def test_bad_input_is_named(cause, call):
    with pytest.raises((TypeError, ValueError), match=cause):
        call()


def chosen():
    controls = Controls([np.kron(X, X), np.kron(Y, Z)], [2 * np.kron(LOWER, X)])
    idle = Design.driven(np.eye(2), Lindblad(dims=(2, 2)))
    return idle._with_drive(controls, [-0.75, 0, 0.25], (2, 2))


def test_the_drives_that_are_on_are_shown():
    text = chosen()._repr_markdown_()
    assert "`hamiltonians[0]` | -0.75" in text
    assert "`jumps[0]` | 0.25" in text
    assert "hamiltonians[1]" not in text
    assert r"|\bar{1}\rangle" in text
    assert "2 of 3 drives on" in repr(chosen())


@pytest.mark.parametrize("design", [TURNED, chosen(), Design.driven(np.eye(3, 2), Lindblad(dims=[3]))])
def test_a_result_keeps_its_drive_and_amplitudes(design, tmp_path):
    result = Result(design, 0.5, [0.5], True)
    save_result(result, tmp_path / "saved")
    for again in (load_result(tmp_path / "saved")[0], pickle.loads(pickle.dumps(result))):
        assert np.array_equal(again.amplitudes, result.amplitudes)
        assert (again.design.dims, again.design.drive.dims) == (design.dims, design.drive.dims)
        assert np.array_equal(again.design.drive.hamiltonian, design.drive.hamiltonian)
        assert np.array_equal(again.design.drive.jumps, design.drive.jumps)


def test_only_a_drive_needs_format_2(tmp_path):
    for design, version in [(codes.repetition(3), 1), (TURNED, 2)]:
        design.save(tmp_path / "design.npz")
        with np.load(tmp_path / "design.npz") as file:
            assert file["format_version"] == version


def test_format_2_stays_readable():
    design = Design.load(Path(__file__).parents[1] / "data" / "design_format_2.npz")
    assert (design.dims, design.drive.dims) == ((2,), (2, 2))
    assert np.array_equal(design.drive.hamiltonian, -0.75 * np.kron(X, X))
    assert np.array_equal(design.drive.jumps, [np.kron(LOWER, X)])


@pytest.mark.parametrize(
    "changes",
    [
        {"amplitudes": [1.5, 0, 0]},
        {"amplitudes": [0, 0, -0.5]},
        {"amplitudes": [0.5]},
        {"amplitudes": None},
        {"jumps": None},
        {"drive_dims": [3, 2]},
        {"drive_dims": [3]},
        {"kraus": [np.eye(2)]},
        {"hamiltonians": [np.kron(LOWER, X)] * 2},
    ],
)
def test_a_damaged_drive_is_refused(changes, tmp_path):
    chosen().save(path := tmp_path / "design.npz")
    with np.load(path) as file:
        arrays = {**file, **changes}
    np.savez(path, **{name: array for name, array in arrays.items() if array is not None})
    with pytest.raises(ValueError, match="is damaged"):
        Design.load(path)

"""Saving and loading designs: exact, atomic, and harmless whatever the file holds."""

import json
import os
import pickle
import stat
import zipfile
from pathlib import Path

import numpy as np
import pytest
from models import random_design

from ctqec import Design, Result, __version__, codes
from ctqec.model import files
from ctqec.model.designs import to_arrays
from ctqec.model.operators import pauli
from ctqec.model.results import load_result, save_result

DESIGN = codes.repetition(3)


@pytest.fixture
def path(tmp_path):
    return tmp_path / "mon modèle.npz"


def write(path, **changes):
    """A design file with some arrays replaced, or left out where the change is None."""
    arrays = {"format_version": 1, **to_arrays(DESIGN), **changes}
    np.savez(path, **{name: array for name, array in arrays.items() if array is not None})


def bits(design):
    arrays = (design.code, design.kraus, design.decoder)
    return design.dims, design.gauge_dim, [(array.shape, array.tobytes()) for array in arrays]


def refusal(path, cause):
    with pytest.raises(ValueError, match=cause) as caught:
        Design.load(path)
    assert str(path) in str(caught.value)


class Trap:
    """Unpickling this makes a folder."""

    def __init__(self, folder):
        self.folder = folder

    def __reduce__(self):
        return os.mkdir, (str(self.folder),)


@pytest.mark.parametrize("decodes", [True, False])
@pytest.mark.parametrize(("dims", "gauge"), [((2, 3), 1), ((3, 2), 2), ((8,), 1), ((2,) * 6, 1)])
def test_a_design_loads_bit_for_bit(path, dims, gauge, decodes):
    design = random_design(np.random.default_rng(0), dims, gauge=gauge, decodes=decodes)
    design.save(path)
    assert bits(Design.load(path)) == bits(design)


def test_a_design_given_in_single_precision_is_not_mended_twice(path):
    exact = random_design(np.random.default_rng(1), (2, 2, 2), decodes=False)
    design = Design(exact.code.astype(np.complex64), exact.kraus.astype(np.complex64))
    design.save(path)
    assert bits(Design.load(path)) == bits(design)


def test_plain_numpy_opens_the_file(path):
    DESIGN.save(path)
    with np.load(path, allow_pickle=False) as archive:
        assert set(archive) == {"format_version", "dims", "code", "gauge_dim", "decoder", "info"}
        assert np.array_equal(archive["code"] @ archive["decoder"], DESIGN.kraus)
        assert json.loads(archive["info"].item()) == {"version": __version__}


def test_format_1_stays_readable():
    design = Design.load(Path(__file__).parents[1] / "data" / "design_format_1.npz")
    projector = (np.eye(16) + pauli("XXXX")) @ (np.eye(16) + pauli("ZZZZ")) / 4
    assert (design.dims, design.gauge_dim, design.info["version"]) == ((2, 2, 2, 2), 2, "0.1.0")
    assert np.allclose(design.kraus, [projector @ pauli(f"{letter}III") for letter in "IXZY"])


def test_a_result_keeps_its_numbers_and_opens_as_a_design(path):
    design = DESIGN._with_info({"noise": "<b>µ</b>", "kappa": 0.1})
    save_result(Result(design, 1 / 3, [0.5, 1 / 3], False, bound=0.25), path, key={"seed": 2})
    result, key = load_result(path)
    assert (result.cost, result.converged, result.bound, key) == (1 / 3, False, 0.25, {"seed": 2})
    assert Design.load(path).info == {"version": __version__, **design.info}


def test_the_name_is_used_as_given(tmp_path, monkeypatch):
    for variable in ("HOME", "USERPROFILE"):
        monkeypatch.setenv(variable, str(tmp_path))
    DESIGN.save("~/no suffix")
    assert [file.name for file in tmp_path.iterdir()] == ["no suffix"]
    assert bits(Design.load("~/no suffix")) == bits(DESIGN)


def test_every_truncation_is_named(path):
    DESIGN.save(path)
    whole = path.read_bytes()
    for length in range(len(whole)):
        path.write_bytes(whole[:length])
        refusal(path, "truncated")


def test_no_changed_byte_changes_the_design(path):
    DESIGN.save(path)
    whole, rng, messages = path.read_bytes(), np.random.default_rng(0), []
    for place, flips in enumerate(rng.integers(1, 256, len(whole))):
        path.write_bytes(whole[:place] + bytes([whole[place] ^ flips]) + whole[place + 1 :])
        try:
            assert bits(Design.load(path)) == bits(DESIGN)  # a date in the archive's index, say
        except ValueError as error:
            messages.append(str(error))
    assert len(messages) > len(whole) / 2
    assert all(message.startswith(str(path)) for message in messages)


def test_files_of_other_kinds_are_named(path):
    for content in (b"Qubit,T1,T2\n", b"\x89PNG\r\n", b"\x93NUMPY\x01\x00"):
        path.write_bytes(content)
        refusal(path, "not a ctqec design file")
    np.savez(path, weights=np.ones(3))
    refusal(path, "not a ctqec design file")
    with zipfile.ZipFile(path, "w") as archive:
        archive.writestr("notes.txt", "no arrays")
    refusal(path, "not a ctqec design file")


@pytest.mark.parametrize("changes", [{}, {"code": None}, {"later": np.array([{}])}])
def test_a_newer_format_asks_for_an_upgrade(path, changes):
    write(path, format_version=files.FORMAT_VERSION + 1, **changes)
    refusal(path, "newer format.*upgrade")


@pytest.mark.parametrize("name", ["code", "info", "format_version", "unknown"])
def test_pickled_objects_are_refused_and_not_run(path, name):
    sprung = path.with_name("sprung")
    write(path, **{name: np.array([Trap(sprung)])})
    refusal(path, "pickled")
    assert not sprung.exists()
    with np.load(path, allow_pickle=True) as archive:
        archive[name]
    assert sprung.exists()


def test_a_bare_pickle_is_not_run(path):
    path.write_bytes(pickle.dumps(Trap(path.with_name("sprung"))))
    refusal(path, "not a ctqec design file")
    assert not path.with_name("sprung").exists()


@pytest.mark.parametrize(
    ("changes", "cause"),
    [
        ({"code": None}, "no 'code'"),
        ({"decoder": None}, "no 'decoder'"),
        ({"code": 2 * DESIGN.code}, "isometry"),
        ({"code": np.nan * DESIGN.code}, "finite"),
        ({"decoder": DESIGN.decoder[:3]}, "trace preserving"),
        ({"decoder": 1.0}, "list of operators"),
        ({"kraus": DESIGN.kraus}, "two recoveries"),
        ({"dims": [2, 2]}, "dims"),
        ({"gauge_dim": 3}, "gauge_dim"),
        ({"info": "[]"}, "info"),
        ({"info": "{"}, "damaged"),
        ({"format_version": "1"}, "format_version"),
        ({"format_version": 0}, "format_version"),
    ],
)
def test_contents_are_checked(path, changes, cause):
    write(path, **changes)
    refusal(path, cause)


def test_a_header_that_claims_a_terabyte_allocates_nothing(path):
    write(path, code=None)
    with zipfile.ZipFile(path, "a") as archive, archive.open("code.npy", "w") as member:
        header = {"descr": "<c16", "fortran_order": False, "shape": (2**18, 2**18)}
        np.lib.format.write_array_header_1_0(member, header)
    refusal(path, "too short for its shape")


def test_an_archive_past_the_limit_is_not_unpacked(path, monkeypatch):
    monkeypatch.setattr(files, "MAX_BYTES", 10_000)
    write(path, padding=np.zeros(10_000))
    refusal(path, "limit")


@pytest.mark.parametrize("failure", [OSError("disk full"), KeyboardInterrupt()])
@pytest.mark.parametrize(
    ("owner", "step"), [(np.lib.format, "write_array"), (os, "fsync"), (Path, "replace")]
)
def test_a_failed_save_leaves_the_old_file_and_nothing_else(path, monkeypatch, owner, step, failure):
    def fail(*_, **__):
        raise failure

    DESIGN.save(path)
    before = path.read_bytes()
    monkeypatch.setattr(owner, step, fail)
    with pytest.raises(type(failure)):
        codes.five_qubit().save(path)
    assert path.read_bytes() == before
    assert list(path.parent.iterdir()) == [path]


@pytest.mark.skipif(os.name == "nt", reason="needs POSIX permissions and links")
def test_saving_again_keeps_permissions_and_links(path):
    DESIGN.save(path)
    path.chmod(0o600)
    (link := path.with_name("latest.npz")).symlink_to(path)
    codes.bare().save(link)
    assert (link.is_symlink(), stat.S_IMODE(path.stat().st_mode)) == (True, 0o600)
    assert Design.load(path).dims == (2,)


def test_a_wrong_path_is_explained(tmp_path):
    with pytest.raises(FileNotFoundError, match="folder does not exist"):
        DESIGN.save(tmp_path / "missing" / "design.npz")
    with pytest.raises(IsADirectoryError, match="it is a folder"):
        DESIGN.save(tmp_path)
    with pytest.raises(TypeError, match="path"):
        Design.load(None)

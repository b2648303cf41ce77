"""From a calibration to noise. Every device and number here is made up."""

import copy
import csv
import io
import json
import pickle
from pathlib import Path

import numpy as np
import pytest
import qutip

from ctqec import Calibration, codes, evolve, read_calibration
from ctqec.runs.saving import to_csv
from ctqec.show.plots import figure, table, to_png

SAMPLES = Path(__file__).parents[2] / "nbs" / "2_beyond"
DEVICE, WITH_ZZ = (read_calibration(SAMPLES / f"made_up_device.{kind}") for kind in ("csv", "json"))
PLUS, ONE = (qutip.basis(2, 0) + qutip.basis(2, 1)).unit(), qutip.basis(2, 1)
pytestmark = pytest.mark.filterwarnings("error")


def idle(noise, state, observables, time):
    """QuTiP's expectation values after `time` under `noise`."""
    hamiltonian, *jumps = (
        qutip.Qobj(a, dims=[list(noise.dims)] * 2) for a in (noise.hamiltonian, *noise.jumps)
    )
    options = {"atol": 1e-12, "rtol": 1e-10}
    return np.array(
        qutip.mesolve(hamiltonian, state, [0, time], jumps, e_ops=observables, options=options).expect
    )[:, 1]


def edited(tmp_path, **changes):
    path = tmp_path / "edited.json"
    path.write_text(json.dumps(json.loads((SAMPLES / "made_up_device.json").read_text()) | changes))
    return read_calibration(path)


def test_coherence_decays_at_exactly_one_over_t2():
    noise = Calibration({0: 50}, {0: 30}).noise([0])
    assert idle(noise, PLUS, [qutip.sigmax()], 30) == pytest.approx([1 / np.e], rel=1e-8)
    assert idle(noise, ONE, [qutip.num(2)], 50) == pytest.approx([1 / np.e], rel=1e-8)
    expected = (3 - np.exp(-30 / 50) - 2 / np.e) / 4
    assert evolve(codes.bare(), noise, [30], kappa=0).infidelity == pytest.approx([expected])


@pytest.mark.parametrize("qubits", [[7, 2, 4], [2, 7, 4], [4, 2, 7]])
def test_sites_follow_the_order_given(qubits):
    noise = Calibration({2: 1e12, 4: 1e12, 7: 1}, {2: 1e12, 4: 1e12, 7: 2}).noise(qubits)
    excited = [qutip.expand_operator(qutip.num(2), [2, 2, 2], site) for site in range(3)]
    expected = [1 / np.e if qubit == 7 else 1 for qubit in qubits]
    assert idle(noise, ONE & ONE & ONE, excited, 1) == pytest.approx(expected)


def test_t2_is_capped_only_when_its_qubit_is_used():
    assert DEVICE.t2[7] > 2 * DEVICE.t1[7]
    DEVICE.noise([0, 1])
    with pytest.warns(UserWarning, match="qubit 7.*capped") as caught:
        noise = DEVICE.noise([7])
    assert caught[0].filename == __file__
    assert idle(noise, PLUS, [qutip.sigmax()], 2 * DEVICE.t1[7]) == pytest.approx([1 / np.e])


def test_the_two_samples_agree():
    assert (DEVICE.t1, DEVICE.t2, DEVICE.coupling) == (WITH_ZZ.t1, WITH_ZZ.t2, WITH_ZZ.coupling)
    assert (6 in DEVICE.t1, 6 in DEVICE.t2) == (True, False)
    with pytest.raises(TypeError):
        DEVICE.t1[0] = 1


@pytest.mark.parametrize(
    ("qubits", "error", "cause"),
    [
        ([5, 6], ValueError, "made_up_device.csv: qubit 6 has no T2 .line 9"),
        ([8], ValueError, "no qubit 8"),
        ([1, 1], ValueError, "distinct"),
        ([], ValueError, "1 to 10"),
        (range(10**12), ValueError, "limit is dimension 1024"),
        ([-1], ValueError, "at least 0"),
        ([0.5], TypeError, "whole number"),
        (3, TypeError, "list of qubit numbers"),
        ({0, 1}, TypeError, "list of qubit numbers"),
        ("01", TypeError, "list of qubit numbers"),
    ],
)
def test_bad_requests(qubits, error, cause):
    with pytest.raises(error, match=cause):
        DEVICE.noise(qubits)


def test_a_qubit_out_of_service_is_pointed_out(tmp_path):
    (path := tmp_path / "device.csv").write_text(
        "Qubit,T1 (us),T2 (us),Operational\n0,50,30,Yes\n1,60,40,No\n"
    )
    read_calibration(path).noise([0])
    with pytest.warns(UserWarning, match="qubit 1 is marked as not operational"):
        read_calibration(path).noise([1])


def test_an_excited_neighbour_shifts_the_frequency_by_the_zz_value(tmp_path):
    device = edited(tmp_path, general=[{"name": "zz_12", "unit": "GHz", "value": 5e-5}])
    energies = np.diag(device.noise([2, 5, 1], zz=True).hamiltonian)
    assert energies == pytest.approx(2 * np.pi * 0.05 * np.array([0, 0, 0, 0, 0, 1, 0, 1]))
    assert not device.noise([2, 5, 1]).hamiltonian.any()
    with pytest.warns(UserWarning, match=r"\(2, 3\).*not given"):
        device.noise([2, 3], zz=True)


def test_an_unusable_zz_spoils_only_a_request_that_needs_it(tmp_path):
    general = [
        {"name": "zz_01", "unit": "furlongs", "value": 1},
        {"name": "zz_12", "unit": "kHz", "value": 50},
    ]
    device = edited(tmp_path, general=general)
    assert device.noise([1, 2], zz=True).hamiltonian.any()
    with pytest.raises(ValueError, match=r"qubits 0 and 1.*furlongs"):
        device.noise([0, 1], zz=True)
    with pytest.raises(ValueError, match="no ZZ couplings"):
        DEVICE.noise([0, 1], zz=True)


def test_a_zz_name_that_could_be_two_pairs_is_not_guessed(tmp_path):
    qubits = [[{"name": name, "unit": "us", "value": 50} for name in ("T1", "T2")]] * 15
    gates, general = (
        [{"qubits": [1, 13]}, {"qubits": [11, 3]}],
        [{"name": "zz_113", "unit": "kHz", "value": 9}],
    )
    with pytest.raises(ValueError, match="zz_113 could mean"):
        edited(tmp_path, qubits=qubits, gates=gates, general=general).noise([1, 13], zz=True)


def test_a_name_from_a_file_stays_text(tmp_path):
    device = edited(tmp_path, backend_name="=1+1 <img src=x> $\\nosuch{$ \x1b[2J")
    assert device.name.startswith("=1+1 <img")
    assert "\x1b" not in repr(device)
    assert not [name for name in dir(device) if name.startswith("_repr_")]
    assert "<img" not in table([[device.name]], [device.name])._repr_html_()
    assert [row[0][:2] for row in csv.reader(io.StringIO(to_csv({device.name: [device.name]})))] == ["'="] * 2
    fig, ax = figure()
    evolve(codes.bare(), device.noise([0]), [1, 2], kappa=0).plot(ax, label=device.name)
    assert to_png(fig).startswith(b"\x89PNG")  # as mathematics, the label could not be drawn


@pytest.mark.parametrize("clone", [copy.copy, copy.deepcopy, lambda value: pickle.loads(pickle.dumps(value))])
def test_a_calibration_and_its_times_can_be_copied(clone):
    twin, times = clone(WITH_ZZ), clone(DEVICE.t1)
    assert (twin.t1, twin.t2, twin.coupling, twin.name) == (
        DEVICE.t1,
        DEVICE.t2,
        DEVICE.coupling,
        WITH_ZZ.name,
    )
    assert (times, clone(DEVICE.t2)) == (DEVICE.t1, DEVICE.t2)
    times[0] = 1
    assert DEVICE.t1[0] != 1


def test_times_survive_json():
    t1, t2, coupling = json.loads(json.dumps([DEVICE.t1, DEVICE.t2, DEVICE.coupling]))
    again = type(DEVICE)(t1, t2)
    assert (again.t1, again.t2, tuple(map(tuple, coupling))) == (DEVICE.t1, DEVICE.t2, DEVICE.coupling)

"""Choosing qubits, the break-even point and drift. The devices are made up."""

import json
import shutil
from math import inf
from pathlib import Path

import numpy as np
import papermill
import pytest
from chapters import functions

from ctqec import Calibration, Design, codes, evolve, read_calibration

bare_slopes, folder_of, rescaled, suggest_qubits, winning_range = functions(
    "18_your_device", "bare_slopes", "folder_of", "rescaled", "suggest_qubits", "winning_range"
)

LINE = """Qubit,T1 (us),T2 (us),CZ error,Operational
0,300,300,0_1:0.01,Yes
1,10,10,1_2:0.01,Yes
2,100,100,2_3:0.01,Yes
3,90,90,3_4:0.01,Yes
4,500,,4_5:0.01,Yes
5,200,200,5_6:0.01,Yes
6,900,900,,No
"""


@pytest.mark.parametrize(("size", "expected"), [(1, [0]), (2, [2, 3]), (3, [0, 1, 2]), (5, [0, 1, 2, 3, 5])])
def test_the_suggestion_is_usable_and_connected_where_it_can_be(tmp_path, size, expected):
    (path := tmp_path / "line.csv").write_text(LINE)
    assert suggest_qubits(read_calibration(path), size) == expected


def test_without_a_coupling_map_the_best_qubits_are_suggested():
    device = Calibration({0: 10, 1: 50, 2: 40}, {0: 900, 1: 30, 2: 40})
    assert suggest_qubits(device, 2) == [1, 2]
    with pytest.raises(ValueError, match="usable qubits, 3; got 4"):
        suggest_qubits(device, 4)


@pytest.mark.filterwarnings("ignore:.*capped")
@pytest.mark.parametrize("t2", [30, 500])
def test_the_slope_is_that_of_the_curve(t2):
    device = Calibration({3: 50}, {3: t2})
    early = evolve(codes.bare(), device.noise([3]), [1e-4], kappa=0).infidelity[0]
    assert bare_slopes(device) == {3: pytest.approx(early / 1e-4, rel=1e-5)}


@pytest.mark.parametrize("unit", [1e-15, 1, 1e9])
def test_the_winning_range(unit):
    kappas = unit * np.geomspace(0.01, 1000, 6)
    assert winning_range(lambda k: unit / k, 0.5, kappas) == pytest.approx((2 * unit, inf), rel=1e-3, abs=0)
    assert winning_range(lambda k: k / unit, 0.5, kappas) == pytest.approx((0, unit / 2), rel=1e-3, abs=0)
    assert winning_range(lambda k: 0.1, 0.5, kappas) == (0, inf)
    assert winning_range(lambda k: 0.5 - 1e-12, 0.5, kappas) is None


def test_drift_scales_each_time_by_its_own_factor():
    device, energies = Calibration({1: 50, 4: 80}, {1: 30, 4: 40}), np.diag([0, 0, 0, 1])
    drifted = rescaled(device, [4, 1], np.array([[2, 3], [0.5, 1]]), energies)
    assert np.allclose(drifted.jumps, Calibration({1: 25, 4: 160}, {1: 30, 4: 120}).noise([4, 1]).jumps)
    assert np.array_equal(drifted.hamiltonian, energies)


def test_a_file_is_sought_in_the_working_folder_and_then_in_the_project_s(tmp_path, monkeypatch):
    (here := tmp_path / "nbs" / "2_beyond").mkdir(parents=True)
    for path in (tmp_path / "settings.ini", tmp_path / "a.csv", tmp_path / "b.csv", here / "b.csv"):
        path.touch()
    monkeypatch.chdir(here)
    assert (folder_of("a.csv"), folder_of("b.csv")) == (tmp_path, here)
    with pytest.raises(FileNotFoundError, match=r"2_beyond.c\.csv or .*c\.csv"):
        folder_of("c.csv")


def test_papermill_takes_a_file_qubits_and_kappa(tmp_path):
    root = Path(__file__).parents[2]
    (folder := tmp_path / "mon étude" / "nbs").mkdir(parents=True)
    shutil.copy(root / "settings.ini", folder.parent)
    device = json.loads((root / "nbs/2_beyond/made_up_device.json").read_text(encoding="utf-8"))
    device |= {"backend_name": "<img src=x> $\\nosuch{$", "qubits": device["qubits"][:4]}
    (folder.parent / "ma puce.json").write_text(json.dumps(device))

    parameters = {
        "calibration": "ma puce.json",
        "qubits": "[3, 1]",
        "kappa": "2",
        "zz": "true",
        "profile": "quick",
    }
    notebook = papermill.execute_notebook(
        root / "nbs/2_beyond/18_your_device.ipynb",
        folder / "run.ipynb",
        {**parameters, "figures_dir": "drawn"},
        cwd=folder,  # as in JupyterLab, the file is not in the working folder
        progress_bar=False,
    )
    design = Design.load(kept := folder.parent / "ma puce_q3-1_kappa2_zz.npz")
    outputs = [output for cell in notebook.cells for output in cell.get("outputs", [])]
    assert any(f"Saved to {kept}" in output.get("text", "") for output in outputs)
    assert (design.dims, design.info["qubits"], design.info["kappa"]) == ((2, 2), [3, 1], 2)
    assert (folder.parent / "drawn" / "extra_device.png").is_file()
    shown = [output.get("data", {}) for output in outputs]
    assert not any("<img" in data.get(kind, "") for data in shown for kind in ("text/html", "text/markdown"))

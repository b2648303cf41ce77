import runpy
import sys

import pytest
from layout import ROOT

from ctqec.runs.drift import compare
from ctqec.runs.manifest import manifest_bytes

TABLE = "time,loss,loss s.d.,case,fingerprint\n0,0,1e-15,up,12e3\n1,0.1,1e-7,down,\n2,nan,,,\n"


def folder(path, tables, profile="full"):
    (path / "data").mkdir(parents=True)
    for stem, table in tables.items():
        (path / "data" / f"{stem}.csv").write_text(table)
    entry = {"figures": [*tables], "files": {}, "profile": profile}
    (path / "manifest.json").write_bytes(manifest_bytes({"job": entry}))
    return path


@pytest.mark.parametrize(
    ("stem", "old", "new", "verdict"),
    [
        ("fig5a_x", "0.1,", "0.10002,", "agrees"),
        ("fig5a_x", "0.1,", "0.101,", "strays"),
        ("fig5e_x", "0.1,", "0.1013,", "agrees"),
        ("fig5e_x", "0.1,", "0.11,", "strays"),
        ("fig5a_x", "1e-15", "1e-9", "agrees"),
        ("fig5a_x", "1e-7", "2e-5", "agrees"),
        ("fig5a_x", "1e-7", "1e-3", "strays"),
        ("fig1_x", "up,12e3", "left,45e6", "agrees"),
        ("fig1_x", "\n", "\r\n", "agrees"),
        ("fig1_x", "0.1,", "nan,", "strays"),
        ("fig1_x", "0.1,", ",", "strays"),
        ("fig1_x", "nan", "1", "strays"),
        ("fig1_x", "time", "t", "strays"),
        ("fig1_x", "up", "7", "strays"),
        ("fig1_x", "2,nan,,,\n", "", "strays"),
        ("fig1_x", TABLE, "", "strays"),
    ],
)
def test_numbers_are_held_to_the_tolerance(tmp_path, stem, old, new, verdict):
    before = folder(tmp_path / "a", {stem: TABLE})
    (drift,) = compare(before, folder(tmp_path / "b", {stem: TABLE.replace(old, new)}))
    assert drift.verdict == verdict


@pytest.mark.parametrize(
    ("tables", "profile", "failure"),
    [
        ({"extra_x": ""}, "full", None),
        ({"fig1_x": TABLE.replace("0.1,", "0.2,")}, "full", "Not reproduced: fig1_x"),
        ({"fig1_x": None}, "full", "Not reproduced: fig1_x"),
        ({"fig3_x": TABLE}, "full", "Not reproduced: fig3_x"),
        ({}, "quick", "Not reproduced: fig1_x, fig2_x"),
        ({"fig1_x": None, "fig2_x": None}, "full", "holds no numbers"),
    ],
)
def test_the_script_fails_for_the_papers_figures_alone(tmp_path, monkeypatch, tables, profile, failure):
    earlier = dict.fromkeys(["fig1_x", "fig2_x", "extra_x"], TABLE)
    later = {stem: table for stem, table in (earlier | tables).items() if table is not None}
    folders = folder(tmp_path / "a", earlier), folder(tmp_path / "b", later, profile)
    monkeypatch.setattr(sys, "argv", ["drift.py", *map(str, folders)])
    if failure:
        with pytest.raises(SystemExit, match=failure):
            runpy.run_path(str(ROOT / ".ci/drift.py"))
    else:
        drifts = runpy.run_path(str(ROOT / ".ci/drift.py"))["drifts"]
        assert [drift.verdict for drift in drifts] == ["agrees", "agrees", "strays"]

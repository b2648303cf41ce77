import shlex
from pathlib import Path

import pytest
from layout import NOTEBOOKS, ROOT, name, snapshot

import ctqec
from ctqec.runs.command_line import main
from ctqec.runs.jobs import read_jobs
from ctqec.runs.settings import read_settings


def test_init_makes_a_whole_project_and_says_what_to_type(tmp_path, capsys, monkeypatch):
    folder = tmp_path / "new" / "l'été 2025"
    main(["init", str(folder)])
    inputs = [
        *NOTEBOOKS,
        *ROOT.glob("nbs/*/*.csv"),
        *ROOT.glob("figures/designs/*.npz"),
        ROOT / "settings.ini",
    ]
    assert snapshot(folder).items() >= {name(path): path.read_bytes() for path in inputs}.items()
    cd, draw, _ = (
        shlex.split(line) for line in capsys.readouterr().out.splitlines() if line.startswith("  ")
    )
    assert cd == ["cd", str(folder)]
    assert [Path(draw[0]).stem, *draw[1:]] == [
        "papermill",
        "nbs/reproduce.ipynb",
        "out.ipynb",
        "--log-output",
    ]
    monkeypatch.chdir(folder)
    assert read_jobs(read_settings())


def test_init_restores_what_is_missing_and_replaces_nothing(tmp_path, capsys):
    main(["init", str(tmp_path)])
    (tmp_path / "settings.ini").write_text("mine")
    (tmp_path / "nbs/notes.txt").write_text("also mine")
    before = snapshot(tmp_path)
    (tmp_path / "nbs/reproduce.ipynb").unlink()
    main(["init", str(tmp_path)])
    assert snapshot(tmp_path) == before
    assert "Kept your settings.ini" in capsys.readouterr().out


def test_a_file_in_the_way_stops_init_before_it_writes(tmp_path):
    (tmp_path / "nbs").write_text("mine")
    with pytest.raises(SystemExit, match="nbs is a file"):
        main(["init", str(tmp_path)])
    assert snapshot(tmp_path) == {"nbs": b"mine"}


def test_version(capsys):
    with pytest.raises(SystemExit):
        main(["--version"])
    assert capsys.readouterr().out == f"ctqec {ctqec.__version__}\n"

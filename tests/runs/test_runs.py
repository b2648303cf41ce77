import csv
import io
import os
import signal
from unittest.mock import Mock

import numpy as np
import pytest
from layout import snapshot
from models import bit_flip
from PIL import Image

import ctqec
from ctqec.model.results import save_result
from ctqec.runs.keeping import restore
from ctqec.runs.saving import Run, to_csv
from ctqec.show.plots import figure
from ctqec.simulate.progress import in_series, series


@pytest.fixture
def search(project):
    """A search whose cost is the number of times that it has run."""
    mock = Mock(side_effect=lambda: ctqec.Result(ctqec.codes.repetition(3), mock.call_count, [1.0], True))
    return mock


def test_a_reader_changes_nothing(project, search):
    before, run = snapshot(project), Run("reproduce")
    run.result("code", search, kappa=1)
    run.save(figure()[0], "fig1", {"time": [0]})
    assert snapshot(project) == before


def test_a_design_is_reused_only_under_its_key(search):
    Run("reproduce", figures_dir="figures").result("code", search, kappa=100, dims=(2, 2))
    assert Run("reproduce").result("code", search, kappa=np.float64(100), dims=[2, 2]).cost == 1
    assert Run("reproduce").result("code", search, kappa=101, dims=(2, 2)).cost == 2
    assert Run("reproduce").result("code", search, kappa=100).cost == 3


def test_retraining_searches_again_but_still_borrows(search):
    Run("reproduce", figures_dir="figures").result("code", search)
    assert Run("reproduce", retrain="false").result("code", search).cost == 1
    assert Run("reproduce", retrain="true").borrow("code", search).cost == 1
    assert Run("reproduce", retrain="true").result("code", search).cost == 2


def test_another_folder_falls_back_on_the_projects_designs(project, search):
    Run("reproduce", figures_dir="figures").result("code", search)
    assert Run("reproduce", figures_dir="other").result("code", search).cost == 1
    assert ctqec.Design.load(project / "other/designs/code.npz").dims == (2, 2, 2)


def test_a_damaged_design_costs_a_warning_and_a_search(project, search):
    Run("reproduce", figures_dir="figures").result("code", search)
    path = project / "figures/designs/code.npz"
    path.write_bytes(path.read_bytes()[:100])
    with pytest.warns(UserWarning, match="truncated or damaged"):
        assert Run("reproduce").result("code", search).cost == 2


def test_a_figure_is_saved_three_ways_and_the_same_each_time(project):
    for folder in ("a", "b"):
        Run("reproduce", figures_dir=folder).save(figure(figsize=(4, 2))[0], "fig1", {"time": [0, 0.5]})
    saved = snapshot(project / "a")
    assert saved == snapshot(project / "b")
    assert saved.keys() == {"fig1.png", "fig1.pdf", "data", "data/fig1.csv"}
    assert Image.open(io.BytesIO(saved["fig1.png"])).size == (120, 60)
    assert saved["fig1.pdf"].startswith(b"%PDF")
    assert saved["data/fig1.csv"] == b"time\n0\n0.5\n"


def test_csv_keeps_numbers_as_numbers_and_names_as_text():
    text = to_csv({'=A1, "x"': np.array([-1 / 3, 1e-20]), "name": ["@rig"]})
    assert list(csv.reader(io.StringIO(text))) == [
        ['\'=A1, "x"', "name"],
        ["-0.333333333333", "'@rig"],
        ["1e-20", ""],
    ]


def test_a_design_is_reused_only_for_its_noise(search):
    flips, phases = (ctqec.Lindblad([jump]) for jump in ([[0, 1], [1, 0]], [[1, 0], [0, -1]]))
    Run("reproduce", figures_dir="figures").result("code", search, noise=flips, times=np.arange(2))
    assert (
        Run("reproduce").result("code", search, noise=ctqec.Lindblad([np.eye(2)[::-1]]), times=[0, 1]).cost
        == 1
    )
    assert Run("reproduce").result("code", search, noise=phases, times=[0, 1]).cost == 2


def test_a_notebook_run_alone_keeps_all_that_it_replaces(project, search, capsys):
    def chapter(run, kappa):
        run.result("code", search, kappa=kappa)
        run.save(figure(figsize=(2, 2))[0], "fig1", {"kappa": [kappa]})
        return {name: data for name, data in snapshot(project / "figures").items() if "kept" not in name}

    first = chapter(Run("reproduce", figures_dir="figures"), 100)
    assert chapter(Run("reproduce", figures_dir="figures"), 100) == first
    assert not (project / "figures/kept").exists()
    run = Run("reproduce", figures_dir="figures")
    second, _ = chapter(run, 30), chapter(run, 7)  # as when cells are run again
    log, folders = capsys.readouterr().out, sorted(project.glob("figures/kept/*"))
    for kept, state in zip(folders, (first, second), strict=True):
        assert f"restore('figures/kept/{kept.name}')" in log
        restore(f"figures/kept/{kept.name}")
        assert snapshot(project / "figures").items() >= state.items()


def test_only_a_kept_folder_is_restored(project):
    with pytest.raises(ValueError, match="kept must be a folder such as"):
        restore("nbs")


@pytest.mark.filterwarnings("ignore:.*interrupted")
@pytest.mark.parametrize("ask", [Run.result, Run.borrow])
def test_an_interrupted_search_is_neither_returned_nor_saved(project, ask):
    def search():
        found = ctqec.optimize(bit_flip(), kappa=100)
        pytest.fail(f"went on with {found}")

    steps, before = iter(range(6)), snapshot(project)
    with series(lambda: next(steps, None) == 5), pytest.raises(KeyboardInterrupt):
        ask(Run("reproduce", figures_dir="figures"), "code", search)
    assert snapshot(project) == before


def test_an_interrupted_design_never_passes_for_a_finished_one(project, search):
    cut_short = ctqec.Result(ctqec.codes.repetition(3)._with_info({"interrupted": True}), 95, [95], False)
    with pytest.raises(KeyboardInterrupt):
        Run("reproduce").result("code", lambda: cut_short)
    (project / "figures/designs").mkdir(parents=True)
    save_result(cut_short, project / "figures/designs/code.npz", key={})
    with pytest.warns(UserWarning, match="its search was interrupted"):
        assert Run("reproduce").result("code", search).cost == 1


def test_a_search_is_one_of_a_series(search):
    assert Run("reproduce").result("code", lambda: search() if in_series() else None).cost == 1


def test_a_design_outlives_a_failed_write(search, monkeypatch):
    monkeypatch.setattr(os, "fsync", Mock(side_effect=OSError("No space left on device")))
    with pytest.warns(UserWarning, match="not saved: No space"):
        assert Run("reproduce", figures_dir="figures").result("code", search).cost == 1


def test_what_would_stop_the_saving_is_found_before_the_search(project, search):
    with pytest.raises(TypeError, match="a design's key may hold"):
        Run("reproduce", figures_dir="figures", retrain=True).result("code", search, what=object())
    (project / "figures").mkdir()
    (project / "figures/designs").touch()
    with pytest.raises(ValueError, match=r"in the way.*designs"):
        Run("reproduce", figures_dir="figures")
    assert not search.called


def test_an_interrupt_does_not_part_a_figure_from_its_numbers(project, monkeypatch):
    inherited = signal.signal(signal.SIGINT, signal.default_int_handler)
    monkeypatch.setattr(os, "fsync", lambda _: signal.raise_signal(signal.SIGINT))
    with pytest.raises(KeyboardInterrupt):
        Run("reproduce", figures_dir="figures").save(figure()[0], "fig1", {"time": [0]})
    signal.signal(signal.SIGINT, inherited)
    assert snapshot(project / "figures").keys() == {"fig1.png", "fig1.pdf", "data", "data/fig1.csv"}

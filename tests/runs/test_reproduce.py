"""The papermill command, on throwaway projects whose notebooks draw next to nothing."""

import hashlib
import json
import os
import re
import shutil
import signal
import subprocess
import sys
import time
from pathlib import Path
from unittest.mock import Mock, patch

import nbformat
import psutil
import pytest
from layout import NBS, snapshot
from nbformat.v4 import new_code_cell, new_notebook

from ctqec.runs import reproduction
from ctqec.runs.jobs import Job, by_priority, select
from ctqec.runs.keeping import publish
from ctqec.runs.manifest import read_manifest
from ctqec.runs.reproduction import Plan, reproduce
from ctqec.runs.usage import code_of

PARAMETERS = "profile = 'full'\nretrain = False\nfigures_dir = None\nkappa = None\ngamma = None"
# Saves a blank figure, and as its data what the notebook was given.
DRAW = """
import json, os, time
from pathlib import Path
from PIL import Image
out = Path(figures_dir)
given = dict(profile=profile, retrain=retrain, kappa=kappa, gamma=gamma, threads=os.environ["OMP_NUM_THREADS"])
given["files"] = sorted(path.name for path in out.rglob("*.*"))
Image.new("RGB", (40, 30), "white").save(out / "STEM.png")
(out / "STEM.pdf").write_text(str(time.time()))
(out / "STEM.json").write_text(json.dumps(given))
"""
TRAIN = """
import ctqec
from ctqec.runs.saving import Run
design = ctqec.codes.repetition(3)
Run("pulses", figures_dir=out, retrain=retrain).result("pulses", lambda: ctqec.Result(design, 1, [1], True))
"""
# Ends only once the other notebook has started too.
MEET = """
Path("STEM.here").touch()
for _ in range(2400):
    if len(list(Path().glob("*.here"))) == 2:
        break
    time.sleep(0.05)
else:
    raise TimeoutError("ran alone")
"""
HANG = "Path('pid.part').write_text(str(os.getpid())); Path('pid.part').rename('pid'); time.sleep(600)"


def add_job(project, name, stem, code="", **keys):
    cells = [new_code_cell(PARAMETERS, metadata={"tags": ["parameters"]})]
    cells.append(new_code_cell((DRAW + code).replace("STEM", stem)))
    metadata = {"kernelspec": {"name": "python3", "display_name": "Python 3", "language": "python"}}
    nbformat.write(new_notebook(cells=cells, metadata=metadata), project / "nbs" / f"{name}.ipynb")
    keys = {"notebook": f"{name}.ipynb", "figures": stem, **keys}
    with (project / "settings.ini").open("a") as file:
        file.write(f"[{name}]\n" + "".join(f"{key} = {value}\n" for key, value in keys.items()))


@pytest.fixture
def without_kernels(monkeypatch):
    """Run the notebooks' code in this process, for tests of what happens before and after."""

    def run_tasks(tasks, workers):
        for task in sorted(tasks.values(), key=lambda task: len(task.after)):
            task.prepare()
            exec(
                code_of(task.notebook).removeprefix(PARAMETERS),
                {"kappa": None, "gamma": None, **task.parameters},
            )
            task.collect(0)

    monkeypatch.setattr(reproduction, "run_tasks", run_tasks)


def old_figures(project):
    (project / "figures/designs").mkdir(parents=True)
    (project / "figures/fig3_zeno.png").write_text("the old figure")
    (project / "figures/designs/scaling_7.npz").write_text("made by the benchmark")
    return snapshot(project / "figures")


def papermill(project, *arguments):
    shutil.copy(NBS / "reproduce.ipynb", project / "nbs")
    command = [sys.executable, "-m", "papermill", "nbs/reproduce.ipynb", "out.ipynb", "--log-output"]
    return subprocess.Popen([*command, *arguments], stderr=subprocess.PIPE, encoding="utf-8")


def given(folder, stem):
    return json.loads((folder / f"{stem}.json").read_text())


def previews(project):
    outputs = [
        out for cell in nbformat.read(project / "out.ipynb", 4).cells for out in cell.get("outputs", [])
    ]
    return [out.data["text/plain"] for out in outputs if "image/png" in out.get("data", {})]


def wait_for(condition):
    for _ in range(2400):
        if condition():
            return
        time.sleep(0.05)
    pytest.fail("waited two minutes in vain")


def has_ended(pid):
    try:
        return psutil.Process(pid).status() == psutil.STATUS_ZOMBIE
    except psutil.NoSuchProcess:
        return True


def test_the_command_from_start_to_last_page(project):
    add_job(project, "ours", "extra_law", seconds=500, after="pulses")
    add_job(project, "zeno", "fig3_zeno", MEET, seed=7)
    add_job(project, "pulses", "fig5e_pulses", MEET + TRAIN, takes="kappa, gamma")
    before, folder = old_figures(project), project / "ailleurs é"
    options = {"profile": "quick", "retrain": "false", "kappa": "30", "figures_dir": folder.name}
    process = papermill(project, *(word for pair in options.items() for word in ("-p", *pair)))
    log = process.communicate()[1]
    assert process.returncode == 0, log
    assert log.index("started zeno") < log.index("started ours") < log.index("3/3  finished")
    assert log.count("without encryption") <= 1  # that of the kernel which papermill itself starts

    common = {"profile": "quick", "retrain": False, "gamma": None, "threads": "1", "files": ["scaling_7.npz"]}
    assert given(folder, "fig3_zeno") == common | {"kappa": None}
    assert given(folder, "fig5e_pulses") == common | {"kappa": 30}
    assert "pulses.npz" in given(folder, "extra_law")["files"]
    assert snapshot(project / "figures") == before

    manifest = read_manifest(folder)
    listed = {name: sha for entry in manifest.values() for name, sha in entry["files"].items()}
    written = {name: data for name, data in snapshot(folder).items() if data and name != "manifest.json"}
    assert listed == {name: hashlib.sha256(data).hexdigest() for name, data in written.items()}
    assert [name for name in listed if name.startswith("designs/")] == ["designs/pulses.npz"]
    assert manifest["zeno"]["settings"] == {"zeno": {"seed": "7"}}
    assert (manifest["pulses"]["notebook"], manifest["pulses"]["rates"]) == (
        "nbs/pulses.ipynb",
        {"kappa": 30},
    )
    assert {"python", "ctqec", "numpy", "torch"} <= manifest["ours"]["versions"].keys()

    assert previews(project) == ["fig3_zeno.png", "fig5e_pulses.png", "extra_law.png"]


@pytest.mark.usefixtures("without_kernels")
def test_only_replaces_what_it_names_and_runs_what_that_needs(project, capsys):
    add_job(project, "pulses", "fig5e_pulses", takes="kappa")
    add_job(project, "constant", "fig5f_constant", takes="kappa", after="pulses")
    before, folder = old_figures(project), project / "figures"
    reproduce(only="5e")
    first = snapshot(folder)
    assert first.items() >= before.items()
    assert Plan(True, "full", "5f", {}, "figures").order == ["constant"]

    reproduce(only="5f", kappa=7)  # the saved panel (e) has another kappa
    assert "pulses.ipynb runs too" in capsys.readouterr().out
    assert "fig5e_pulses.json" in given(folder, "fig5f_constant")["files"]
    assert {name for name, data in first.items() if snapshot(folder)[name] != data} == {"manifest.json"}
    assert [entry["rates"] for entry in read_manifest(folder).values()] == [{"kappa": 7}, {}]


@pytest.mark.parametrize(
    ("code", "message"),
    [
        ("raise ArithmeticError('no luck')", "(?s)late.ipynb failed.*ArithmeticError: no luck"),
        ("(out / 'STEM.pdf').unlink()", "late.ipynb did not save extra_late"),
    ],
)
def test_a_failure_leaves_the_old_figures(project, request, code, message):
    if "raise" not in code:
        request.getfixturevalue("without_kernels")
    add_job(project, "zeno", "fig3_zeno")
    add_job(project, "late", "extra_late", code, after="zeno")
    before = old_figures(project)
    with pytest.raises(RuntimeError, match=message):
        reproduce()
    assert snapshot(project / "figures") == before


@pytest.mark.skipif(os.name != "posix", reason="sends Ctrl-C as a POSIX signal")
def test_an_interrupt_leaves_the_old_figures_and_no_kernel(project):
    add_job(project, "zeno", "fig3_zeno", HANG)
    # A shell's background job ignores Ctrl-C, and papermill would inherit that from it.
    inherited = signal.signal(signal.SIGINT, signal.default_int_handler)
    before, process = old_figures(project), papermill(project)
    signal.signal(signal.SIGINT, inherited)
    try:
        wait_for((project / "nbs/pid").exists)
        process.send_signal(signal.SIGINT)
        process.communicate(timeout=120)
    finally:
        process.kill()
    wait_for(lambda: has_ended(int((project / "nbs/pid").read_text())))
    assert snapshot(project / "figures") == before


def test_a_full_disk_leaves_the_old_figures(project, monkeypatch):
    before, made = old_figures(project), project / "settings.ini"
    monkeypatch.setattr(os, "fsync", Mock(side_effect=[None, None, OSError("No space left on device")]))
    with pytest.raises(OSError, match="No space"):
        publish({"fig3_zeno.png": made, "data/fig3_zeno.csv": made}, {}, project / "figures")
    assert snapshot(project / "figures") == before


@pytest.mark.parametrize("locked", ["fig3_zeno.json", "fig3_zeno.pdf", "manifest.json"])
def test_a_file_that_cannot_be_replaced_loses_neither_old_nor_new(project, without_kernels, capsys, locked):
    def replace(source, target):
        if target == (folder / locked).resolve():
            raise PermissionError(13, "in use by another process", str(target))
        os.replace(source, target)

    add_job(project, "zeno", "fig3_zeno")
    before = snapshot(folder := reproduce())
    add_job(project, "ours", "extra_law")
    with patch.object(Path, "replace", replace), pytest.raises(PermissionError):
        reproduce(profile="quick")
    assert snapshot(folder) == before
    exec(capsys.readouterr().out.splitlines()[-1].strip(), {})
    assert given(folder, "fig3_zeno")["profile"] == given(folder, "extra_law")["profile"] == "quick"
    assert {entry["profile"] for entry in read_manifest(folder).values()} == {"quick"}


def test_the_chosen_kernel_runs_every_notebook_and_only_shows_what_it_redrew(
    project, without_kernels, monkeypatch
):
    add_job(project, "zeno", "fig3_zeno")
    reproduce()
    add_job(project, "ours", "extra_law", "assert os.environ['KERNEL'] == 'mine'")
    launch = ["-m", "ipykernel_launcher", "-f", "{connection_file}"]
    for name, python in (("python3", "no-such-python"), ("mine", sys.executable)):
        spec = {
            "argv": [python, *launch],
            "display_name": name,
            "language": "python",
            "env": {"KERNEL": name},
        }
        (project / "kernels" / name).mkdir(parents=True)
        (project / "kernels" / name / "kernel.json").write_text(json.dumps(spec))
    monkeypatch.setenv("JUPYTER_PATH", str(project))
    process = papermill(project, "-k", "mine", "-p", "only", "law")
    log = process.communicate()[1]
    assert process.returncode == 0, log
    assert previews(project) == ["extra_law.png"]


def test_a_misspelt_parameter_is_an_error(project):
    add_job(project, "zeno", "fig3_zeno")
    process = papermill(project, "-p", "retrian", "false")
    assert "unknown parameter 'retrian' (did you mean 'retrain'?)" in process.communicate()[1]
    assert process.returncode
    assert not (project / "figures").exists()


@pytest.mark.parametrize(
    ("parameters", "message"),
    [
        ({"retrain": "perhaps"}, "retrain must be true or false; got 'perhaps'"),
        ({"profile": "fast"}, "profile must be 'full' or 'quick'; got 'fast'"),
        ({"only": "fig3,fig9"}, "unknown figure.*'fig9'"),
        ({"only": ""}, "only must name"),
        ({"kappa": -1}, "kappa must be .*positive"),
        ({"gamma": 0}, "gamma must be .*positive"),
        ({"kappa": float("nan")}, "kappa must be a finite number"),
        ({"gamma": "one"}, "gamma must be a finite number"),
        ({"figures_dir": "settings.ini/out"}, "a file is in the way"),
        ({"figures_dir": None}, "figures_dir must be the path"),
        ({"figures_dir": "web"}, "not a ctqec manifest"),
    ],
)
def test_a_bad_parameter_stops_everything(project, capsys, parameters, message):
    add_job(project, "zeno", "fig3_zeno")
    (project / "web").mkdir()
    (project / "web/manifest.json").write_text('{"name": "my site"}')
    before = snapshot(project)
    with pytest.raises(ValueError, match=message):
        reproduce(**parameters)
    assert (snapshot(project), capsys.readouterr().out) == (before, "")


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ({"notebook": "gone.ipynb"}, "nbs/gone.ipynb, which does not exist"),
        ({"after": "xeno"}, r"after \[xeno\]"),
        ({"after": "other"}, "circle"),
        ({"takes": "omega"}, "'omega'"),
        ({"take": "kappa"}, r"nothing reads 'take' in \[other\]; did you mean 'takes'"),
        ({"code": "Run('another')"}, r"missing section \[another\]"),
        ({"figures": "fig3_zeno"}, "both claim fig3_zeno"),
    ],
)
def test_a_bad_declaration_stops_everything(project, keys, message):
    add_job(project, "zeno", "fig3_zeno")
    add_job(project, "other", "extra_other", **keys)
    with pytest.raises(ValueError, match=message):
        reproduce()


# Saves a design, a figure and its numbers as a chapter does. They depend on every input.
CHAPTER = """
import ctqec
from ctqec.runs.saving import Run
from matplotlib.figure import Figure
run = Run("zeno", profile=profile, retrain=retrain, figures_dir=figures_dir)
(out / "STEM.json").unlink()
strength = 1
value = strength * run.number("kappa", kappa) * run.number("steps")
run.result("zeno", lambda: ctqec.Result(ctqec.codes.repetition(3), value, [1.0], True), value=value)
run.save(Figure((1, 1)), "STEM", {"value": [value]})
"""


def edit(path, old, new):
    assert old in path.read_text()
    path.write_text(path.read_text().replace(old, new))


def results(folder):
    return {name: data for name, data in snapshot(folder).items() if data and not name.startswith("kept")}


def follow(log):
    """Do what the log says will bring the earlier files back."""
    exec(re.search(r"from ctqec.*restore.*", log)[0], {})


@pytest.fixture
def shipped(project, without_kernels, capsys):
    add_job(
        project, "zeno", "fig3_zeno", CHAPTER, takes="kappa", kappa=100, steps="9\n[zeno.quick]\nsteps = 2"
    )
    reproduce()
    capsys.readouterr()
    return results(project / "figures")


@pytest.mark.parametrize(
    ("parameters", "change", "verdict"),
    [
        ({"kappa": 30}, None, "not comparable: rates"),
        ({"profile": "quick"}, None, "not comparable: profile"),
        ({}, ("settings.ini", "steps = 9", "steps = 8"), "not comparable: steps in [zeno]"),
        ({}, ("nbs/zeno.ipynb", "strength = 1", "strength = 20"), "strays: 900 moved by +1.7e+04"),
    ],
)
def test_what_a_run_replaces_comes_back_as_the_log_says(
    project, shipped, capsys, parameters, change, verdict
):
    if change:
        edit(project / change[0], *change[1:])
    reproduce(**parameters)
    log, second = capsys.readouterr().out, results(project / "figures")
    assert verdict in log
    assert second != shipped
    reproduce(**parameters)
    again = capsys.readouterr().out
    assert "agrees: the same numbers" in again
    assert len(list(project.glob("figures/kept/*"))) == 1
    reproduce(kappa=7)
    later = capsys.readouterr().out
    follow(log[log.index("Compared") :])
    assert results(project / "figures") == shipped
    follow(later[later.index("Compared") :])
    assert results(project / "figures") == second


def test_a_figure_that_moves_to_another_section_is_listed_once(project, shipped):
    edit(project / "figures/manifest.json", '\n    "zeno": {', '\n    "earlier": {')
    reproduce()
    assert list(read_manifest(project / "figures")) == ["zeno"]


def test_a_folder_without_a_manifest_loses_nothing(project, shipped, capsys):
    (project / "figures/manifest.json").unlink()
    reproduce(kappa=30)
    log = capsys.readouterr().out
    assert "not comparable: no manifest" in log
    follow(log[log.index("Compared") :])
    assert results(project / "figures") | {"manifest.json": ""} == shipped | {"manifest.json": ""}
    assert read_manifest(project / "figures") == {}


def test_an_edit_outdates_the_notebooks_that_it_concerns(project, without_kernels):
    add_job(project, "basis", "fig1_basis", "from ctqec.runs.settings import Settings\nSettings('spheres')")
    add_job(project, "zeno", "fig3_zeno", "strength = 1")
    add_job(project, "last", "extra_last", after="basis, zeno", seconds="1\n[spheres]")
    reproduce()
    assert Plan(True, "full", "last", {}, "figures").order == ["last"]
    edit(project / "settings.ini", "[spheres]", "[spheres]\nwait = 1")
    edit(project / "nbs/basis.ipynb", "'spheres')", "'spheres').number('wait')")
    reproduce(only="fig1")
    edit(project / "settings.ini", "wait = 1", "wait = 2")
    assert set(Plan(True, "full", "last", {}, "figures").order) == {"basis", "last"}
    edit(project / "nbs/zeno.ipynb", "strength = 1", "strength = 20")
    assert set(Plan(True, "full", "last", {}, "figures").order) == {"basis", "zeno", "last"}


JOBS = {
    "slow": Job("slow", "slow.ipynb", ("extra_slow",), seconds=900),
    "one": Job("one", "one.ipynb", ("fig1_basis",), seconds=50),
    "a": Job("a", "a.ipynb", ("fig5a_bit_flip",), seconds=30),
    "sheet": Job("sheet", "sheet.ipynb", ("fig5_examples",), after=("a",), seconds=30),
}


@pytest.mark.parametrize(
    ("only", "chosen"),
    [
        (5, "a sheet"),
        ("Fig5A", "a"),
        ("fig5_examples.png", "sheet"),
        ("[1, slow]", "slow one"),
        ("bit_flip", "a"),
    ],
)
def test_figures_answer_to_their_usual_names(only, chosen):
    assert select(JOBS, only) == chosen.split()


def test_the_papers_figures_come_first_and_long_chains_before_short():
    assert by_priority(JOBS, JOBS) == ["a", "one", "sheet", "slow"]

"""The files that describe the environment agree with one another, and `make` copes where the pins do not."""

import shutil
import subprocess
import sys
import tomllib

import install
import pytest
import yaml
from layout import ROOT, snapshot
from packaging.requirements import Requirement
from packaging.specifiers import SpecifierSet
from packaging.utils import canonicalize_name

import ctqec

PROJECT = tomllib.loads((ROOT / "pyproject.toml").read_text(encoding="utf-8"))["project"]
EXTRAS = PROJECT["optional-dependencies"]
ON_CONDA_FORGE = {
    "build": "python-build",
    "dask": "distributed",
    "matplotlib": "matplotlib-base",
    "torch": "pytorch-cpu",
}


def test_conda_installs_what_make_does_and_leaves_only_tools_to_pip():
    *conda, nested = yaml.safe_load((ROOT / "environment.yml").read_bytes())["dependencies"]
    exact = dict(line.split("=") for line in conda if "=" in line and ">" not in line)
    assert set(exact) == {"python", "quarto"}
    assert exact["python"] in SpecifierSet(PROJECT["requires-python"])
    *from_pip, project = nested["pip"]
    assert project == "--editable ."
    assert set(from_pip) <= set(EXTRAS["dev"])
    wanted = map(Requirement, PROJECT["dependencies"] + EXTRAS["dev"] + EXTRAS["dask"])
    expected = {f"{ON_CONDA_FORGE.get(r.name, r.name)}{r.specifier}" for r in wanted}
    assert {line for line in conda + from_pip if line.split("=")[0] not in exact} == {*expected, "pip"}


@pytest.fixture
def attempts(monkeypatch):
    """Installs on a made-up system, where pip succeeds or fails as told; says which attempts were pinned."""

    def attempt(*succeeds, system="Linux", ci=""):
        pinned, answers = [], iter(succeeds)
        monkeypatch.setenv("CI", ci)
        monkeypatch.setattr(install.platform, "system", lambda: system)
        monkeypatch.setattr(install.platform, "machine", lambda: "x86_64")
        monkeypatch.setattr(
            install, "pip", lambda *words: pinned.append("constraints.txt" in words) or next(answers)
        )
        install.install("dev")
        return pinned

    return attempt


def test_make_takes_the_ranges_only_where_the_pins_fail(attempts, capsys):
    assert attempts(True) == [True]
    assert not capsys.readouterr().out
    assert attempts(False, True) == [True, False]
    assert "other versions than the tested ones" in capsys.readouterr().out


def test_make_says_why_it_cannot_install(attempts):
    with pytest.raises(SystemExit, match=r"could not install ctqec for Python 3\.\d+\.\d+\S* on Linux"):
        attempts(False, False)
    with pytest.raises(SystemExit, match="Intel Mac"):
        attempts(system="Darwin")
    with pytest.raises(SystemExit, match="CI accepts no others"):
        attempts(False, ci="true")


@pytest.mark.skipif(not shutil.which("git"), reason="needs git")
def test_a_clone_with_autocrlf_changes_no_file_of_the_figures(tmp_path):
    ours, clone = tmp_path / "ours", tmp_path / "clone"
    (ours / "figures").mkdir(parents=True)
    shutil.copy(ROOT / ".gitattributes", ours)
    for pattern in ("manifest.json", "fig3_*", "data/fig3_*", "designs/*bit_flip*"):
        shutil.copy(min(ROOT.glob(f"figures/{pattern}")), ours / "figures")
    git = [
        "git",
        "-c",
        "core.autocrlf=true",
        "-c",
        "user.name=A",
        "-c",
        "user.email=a@example.org",
        "-c",
        "commit.gpgsign=false",
    ]
    for command in (["init"], ["add", "."], ["commit", "-m", "Figures"], ["clone", ".", clone]):
        subprocess.run([*git, *command], cwd=ours, check=True, capture_output=True)
    assert snapshot(clone / "figures") == snapshot(ours / "figures")


def test_every_requirement_is_pinned_inside_its_range():
    lines = [line for line in (ROOT / "constraints.txt").read_text().splitlines() if not line.startswith("#")]
    pins = {canonicalize_name(name): version for name, version in (line.split("==") for line in lines)}
    for requirement in map(Requirement, sum(EXTRAS.values(), PROJECT["dependencies"])):
        assert pins[canonicalize_name(requirement.name)] in requirement.specifier, requirement


def test_the_citation_names_this_version():
    assert yaml.safe_load((ROOT / "CITATION.cff").read_bytes())["version"] == ctqec.__version__


def test_heavy_libraries_load_only_when_needed():
    program = (
        "import sys, ctqec; ctqec.evolve, ctqec.Design, ctqec.codes, ctqec.optimize; print(*sys.modules)"
    )
    loaded = subprocess.run(
        [sys.executable, "-c", program], capture_output=True, text=True, check=True
    ).stdout
    assert {"torch", "qutip", "matplotlib", "cvxpy", "ipywidgets"}.intersection(loaded.split()) == set()

"""The files that describe the environment agree with one another."""

import subprocess
import sys
import tomllib

import yaml
from book import ROOT
from packaging.requirements import Requirement
from packaging.specifiers import SpecifierSet
from packaging.utils import canonicalize_name

import ctqec

PROJECT = tomllib.loads((ROOT / "pyproject.toml").read_text(encoding="utf-8"))["project"]
EXTRAS = PROJECT["optional-dependencies"]


def test_conda_installs_what_make_does():
    python, _, nested = yaml.safe_load((ROOT / "environment.yml").read_bytes())["dependencies"]
    assert python.removeprefix("python=") in SpecifierSet(PROJECT["requires-python"])
    options = ["--constraint constraints.txt", "--editable ."]
    assert sorted(nested["pip"]) == sorted(PROJECT["dependencies"] + EXTRAS["dev"] + EXTRAS["dask"] + options)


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

"""The manual's examples, run as printed."""

import re

import matplotlib
import pytest
from layout import ROOT

import ctqec


def run(page):
    names = {}
    blocks = re.findall(
        r"^```python\n(.*?)^```", (ROOT / page).read_text(encoding="utf-8"), re.DOTALL | re.MULTILINE
    )
    exec("\n".join(blocks), names)
    return names


@pytest.fixture(autouse=True)
def elsewhere(tmp_path, monkeypatch):
    matplotlib.use("agg")
    monkeypatch.chdir(tmp_path)


def test_the_readme_finds_a_code_that_beats_the_textbook(capsys):
    names = run("README.md")
    ours, textbook = map(float, capsys.readouterr().out.split())
    assert ours < 0.9 * textbook
    design = ctqec.Design.load("design.npz")
    assert design.info["costs"][0][0] == ours
    for kappa in (1e3, 1e4, 1e5):  # a faster recovery does not spoil it
        ours, textbook = (
            ctqec.logical_rate(d, names["noise"], kappa=kappa) for d in (design, ctqec.codes.leung())
        )
        assert ours < 0.9 * textbook


def test_the_page_on_simulating():
    names = run("docs/simulating.md")
    decoded = names["curve"].decoded
    assert (decoded[20] - decoded[10]) / 0.1 == pytest.approx(names["rate"], rel=0.03)


def test_the_page_on_constraints():
    names = run("docs/constraints.md")
    assert names["plain"].cost < names["tuned"].cost < names["local"].cost


def test_the_page_on_searching():
    names = run("docs/searching.md")
    assert names["result"].cost < names["recovery"].cost

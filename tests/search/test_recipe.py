"""CONTRIBUTING.md's recipe for a new cost, followed as printed."""

import re
import textwrap

import numpy as np
import pytest
from layout import ROOT
from models import on_each

import ctqec
from ctqec.model.operators import X, Z
from ctqec.search import optimize as front


@pytest.mark.filterwarnings("ignore:the logical rate is not")
def test_a_new_cost_is_what_is_minimised_and_what_is_reported(monkeypatch):
    noises = [ctqec.Lindblad(on_each(X, 3)), ctqec.Lindblad(on_each(0.4 * Z, 3))]
    others = [ctqec.optimize(noise, kappa=100).design for noise in (*noises, noises)]

    recipe = (
        (ROOT / "CONTRIBUTING.md").read_text(encoding="utf-8").split("## Add a cost")[1].split("\n## ")[0]
    )
    notebook, line = re.findall(r"```python\n(.*?)```", recipe, re.DOTALL)
    names = {"usual": front.cost_for}
    body = textwrap.indent(f"{line}return usual(request, k, seed)", "    ")
    exec(f"{notebook}\ndef cost_for(request, k, seed):\n{body}", names)
    monkeypatch.setattr(front, "cost_for", names["cost_for"])
    result = ctqec.optimize(noises, kappa=100)

    def squares(design):
        return np.hypot(*(ctqec.logical_rate(design, noise, kappa=100) for noise in noises))

    assert result.cost == pytest.approx(squares(result.design), rel=1e-9)
    assert result.cost == pytest.approx(result.history[-1], rel=1e-6)
    assert result.cost < min(map(squares, others))
    assert result.bound is None

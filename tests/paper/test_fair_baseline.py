"""The shipped designs of the paper's method under the pulses, and what chapters 12 and 13 say of their sliders."""

import csv

import numpy as np
import pytest
from layout import ROOT

import ctqec
from ctqec.examples import models
from ctqec.examples.pulses import field_loss
from ctqec.model.operators import X, Z
from ctqec.model.results import load_result

BACON_SHOR = ctqec.codes.bacon_shor(correct=True)


def learned(seed=0):
    return load_result(ROOT / "figures" / "designs" / f"pulses_paper_{seed}.npz")[0].design


def final(design, noise, kappa=100):
    return ctqec.evolve(design, noise, [1], kappa=kappa, trajectories=6).infidelity[0]


def test_ten_seeds_of_the_default_are_all_good():
    text = (ROOT / "figures" / "data" / "paper_seeds.csv").read_text(encoding="utf-8")
    rows = [
        row
        for row in csv.DictReader(text.splitlines())
        if (row["design"], row["kappa"]) == ("default", "100")
    ]
    values = [float(row["pulses"]) for row in rows]
    assert len(values) == 10
    assert np.mean(values) <= 0.0088
    assert max(values) <= 0.0105
    # The file is of today's training: the figure's first seed is its first, to the noise of training elsewhere.
    curve = ctqec.evolve(learned(), models.pulses(), [1], kappa=100, trajectories=192, seed=1000)
    assert curve.infidelity[0] == pytest.approx(values[0], rel=0.15)


@pytest.mark.parametrize("r", [-0.6, 0, 0.5])
def test_a_recovery_that_keeps_a_part_of_the_amplitude_changes_the_rate_of_jumps(r):
    kraus = [np.sqrt((1 + r) / 2) * np.eye(4), np.sqrt((1 - r) / 2) * np.kron(Z, Z)]
    design, term = ctqec.Design(np.eye(4)[:, [0, 3]], kraus), np.kron(X, np.eye(2))
    assert field_loss(design, [term]) == pytest.approx(1 / (1 - r), rel=2e-3)
    curve = ctqec.evolve(design, ctqec.Lindblad([], hamiltonian=term), [1], kappa=1000)
    assert curve.infidelity[0] == pytest.approx(2 / 1000 / (1 - r), rel=0.01)


@pytest.mark.parametrize("design", [BACON_SHOR, learned()], ids=["Bacon-Shor", "learned"])
def test_weaker_pulses_help_fourfold_and_shorter_ones_help_the_bare_qubit_more(design):
    usual, weaker, shorter = (
        final(design, models.pulses(**s)) for s in ({}, {"amplitude": 1}, {"lifetime": 0.1})
    )
    assert usual / weaker == pytest.approx(4, rel=0.2)
    bare = [
        final(ctqec.codes.bare(), models.EXAMPLES["pulses"].bare_noise(lifetime=tau), 0) for tau in (1, 0.1)
    ]
    assert bare[0] / bare[1] > usual / shorter > 1


def test_at_a_far_faster_rate_the_recovery_alone_loses_to_bacon_shor():
    silent = ctqec.evolve(learned(), ctqec.Lindblad([], dims=(2,) * 4), [1], kappa=1e4).infidelity[0]
    assert silent > 2 * final(BACON_SHOR, models.pulses(), 1e4)

"""What "Your turn" promises in chapters 16 to 25. `test_exercises.py` runs the cells, and calls these."""

import numpy as np
import pytest

import ctqec


def chapter_16(runs):
    best, bought = (run["simple"] for run in runs)
    sizes, equal = (np.abs(result.design.code[result.design.code != 0]) for result in (best, bought))
    assert 4 < len(sizes) <= 8
    assert np.ptp(sizes) > 0.1
    assert equal == pytest.approx([0.5**0.5] * 4, abs=0.02)
    leung = ctqec.optimize_recovery(ctqec.codes.leung(), runs[1]["decay"], kappa=100)
    assert bought.cost == pytest.approx(leung.cost, rel=0.01)
    assert bought.cost / best.cost == pytest.approx(1.2, abs=0.03)


def chapter_17(runs):
    alike, quiet = runs
    assert alike["found"] / quiet["found"] == pytest.approx(9, abs=0.3)
    assert all(run["floor"] <= run["found"] < 1.0001 * run["floor"] for run in runs)


def chapter_18(runs):
    alike, uneven = (run["encoded"].decoded[-1] / run["alone"].infidelity[-1] for run in runs)
    assert alike < 0.7
    assert uneven == pytest.approx(1, abs=0.01)


def chapter_19(runs):
    root = np.sqrt(17)
    known = np.array([7 - root, 9 - root, 0, root - 1, root - 3]) / 12
    expected = [known, [1 / 4, 0, 1 / 2, 0, 1 / 4], [1 / 2, 1 / 2, 0, 0, 0]]
    assert np.array([run["populations"] for run in runs]) == pytest.approx(np.array(expected), abs=0.03)


def chapter_20(runs):
    apart, shared = (run["found"] for run in runs)
    assert 0.02 < apart.cost < 0.08
    assert abs(shared.cost) < 1e-9
    hidden = np.array([[1, -1, 1, -1], [1, 1, -1, -1]]) / 2
    assert np.linalg.norm(hidden @ shared.design.code) ** 2 == pytest.approx(2)


def chapter_21(runs):
    one, two = (run["one_run"] for run in runs)
    assert one.infidelity.max() > 0.99
    assert one.infidelity[0, -1] < 1e-3
    assert one.decoded.max() < 1e-3
    assert min(two.infidelity[0, -1], two.decoded[0, -1]) > 0.999


def chapter_22(runs):
    fair, poor = runs
    assert fair["found"].infidelity[-1] < min(fair[rival].infidelity[-1] for rival in ("standard", "alone"))
    assert len(poor["design"].kraus) == 1
    assert poor["found"].infidelity == pytest.approx(poor["alone"].infidelity, abs=1e-4)


def chapter_23(runs):
    line, ring, whole = (run["found"].cost for run in runs)
    bare = (1 + np.exp(-2)) / 4  # the mean of (1 − exp(−2t)) / 2
    assert [line, ring, 0.284] == pytest.approx([bare] * 3, abs=5e-4)
    assert round(bare / whole) == 5


def chapter_24(runs):
    textbook, learned = (run["two_levels"].decoded[-1] / run["one_level"].infidelity[-1] for run in runs)
    assert textbook > 1
    assert learned < 0.1


def chapter_25(runs):
    nine, thirteen, faster, together = (run["found"].cost for run in runs)
    assert thirteen < nine / 2
    assert nine / faster == pytest.approx(10, abs=1)
    assert together > 3 * nine

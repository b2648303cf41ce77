"""What "Your turn" promises in the tour and in chapters 1 to 5 and 8 to 11; `test_exercises.py` supplies the runs."""

import numpy as np
from pytest import approx

REPETITION = 0.07904553  # the closed form of chapter 1, at γt = 1 and κ = 100γ
BARE = (1 - np.exp(-2)) / 2


def ends(runs, *curves):
    """The last infidelity of these curves, run by run."""
    return [tuple(run[curve].infidelity[-1] for curve in curves) for run in runs]


def tour(runs):
    flips, phases, decay = ends(runs, "learned", "textbook")
    assert flips == approx((REPETITION, REPETITION), rel=1e-3)
    assert phases == approx((REPETITION, (1 - np.exp(-6)) / 2), rel=1e-3)
    assert decay[0] / decay[1] == approx(0.5, abs=0.07)


def chapter_01(runs):
    shipped, slow, dephased = runs
    assert shipped["curve"].infidelity[-1] == approx(REPETITION)
    assert (slow["curve"].infidelity > slow["bare"].infidelity)[1:].all()
    assert (slow["curve"].decoded < slow["bare"].infidelity)[1:].all()
    assert 2.5 < dephased["curve"].decoded[-1] / shipped["curve"].decoded[-1] < 3


def chapter_02(runs):
    shipped, none, strong = (run["fair"] for run in runs)
    assert (shipped, none) == approx((32 * (1 + np.sqrt(17)), 64))
    assert strong == approx(1000, rel=0.05)
    for run in runs:
        assert run["curve"].infidelity[-1] == approx(1 / (run["fair"] + 2))


def chapter_03(runs):
    field, flips, pulses = (np.array([curve.infidelity for curve in run["curves"].values()]) for run in runs)
    assert (np.diff(field[:, 1:], axis=0) < 0).all()
    assert np.allclose(flips, flips[0])
    assert pulses[-1, -1] / field[-1, -1] == approx(0.5, abs=0.03)


def chapter_04(runs):
    shipped, twice, coarse = runs
    assert shipped["infidelity"][-1] < 1e-3
    assert abs(twice["states"][-1][0b111]) > 0.999
    assert twice["infidelity"] == approx(1)
    fine, large = (np.sqrt(np.mean(np.diff(run["infidelity"]) ** 2)) for run in (shipped, coarse))
    assert large > 2 * fine


def chapter_05(runs):
    shipped, inside, outside, close = (np.array(run["excess"]) for run in runs)
    assert shipped[-1] < 1e-8
    assert inside[-1] < 1e-8 < outside.min() < outside[-1] / 100
    assert 7 < np.log(shipped[40] / shipped[30]) / np.log(close[-1] / close[-11]) < 15


def chapter_08(runs):
    flips, turned, both = ends(runs, "learned", "voted")
    assert (*flips, turned[0]) == approx([REPETITION] * 3, rel=1e-3)
    assert turned[1] > BARE
    assert both == approx((0.48, 0.48), abs=0.02)


def chapter_09(runs):
    paired, split = (standard / learned for learned, standard in ends(runs, "learned", "standard"))
    assert paired > 10
    assert 1 < split < 1.4


def chapter_10(runs):
    shipped, both, three = (run["curve"].decoded[-1] for run in runs)
    assert 70 < both / shipped < 150
    assert three < shipped / 10


def chapter_11(runs):
    shipped, shared, three = (run["curve"].decoded[-1] for run in runs)
    assert shared < 1e-10
    assert three < shipped / 10

"""What "Your turn" promises in the chapters on the paper's method. See test_exercises.py."""

from pytest import approx


def chapter_06(runs):
    three, five, one = runs
    assert [three["cost"], five["cost"]] == approx([0, 0], abs=5e-5)
    assert 9 < three["rate"] / five["rate"] < 12
    assert [one["cost"], one["rate"]] == approx([1, 1], rel=0.03)


def chapter_07(runs):
    three, two = (run["result"].cost for run in runs)
    assert three == approx(0.0555, rel=0.01)
    assert two == approx(1, rel=0.1)


def ends(runs):
    return [run["curve"].infidelity[-1] for run in runs]


def chapter_12(runs):
    measured, reversed_, alone = ends(runs)
    assert reversed_ / measured == approx(0.5, abs=0.05)
    assert alone > 10 * measured


def chapter_13(runs):
    constant, pulsed, unfitted = ends(runs)
    assert max(constant, pulsed) < 1e-3
    assert unfitted > 1 / 3


def chapter_14(runs):
    elsewhere, here = ends(runs)
    assert elsewhere > 2 * 0.013
    assert here < 1e-3

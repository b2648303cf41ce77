"""What "Your turn" promises in chapter 27. `test_exercises.py` runs the cell, and calls this."""

import pytest

import ctqec


def chapter_27(runs):
    flips, dephasing = runs
    assert flips["measured"] == pytest.approx(flips["fields"], rel=0.01)
    assert dephasing["measured"] == pytest.approx([5] * 5, rel=0.01)
    rate = ctqec.lifetimes(dephasing["design"], dephasing["noises"][2], kappa=1000).rate
    assert rate == pytest.approx(5**2 / 4000, rel=0.05)

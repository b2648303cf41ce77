"""What "Your turn" promises in chapter 27. `test_exercises.py` runs the cell, and calls this."""

import pytest


def chapter_27(runs):
    flips, decay, dephasing = (run["found"].decoded[-1] / run["alone"].infidelity[-1] for run in runs)
    assert max(flips, decay) < 0.01
    assert dephasing == pytest.approx(1, abs=0.02)

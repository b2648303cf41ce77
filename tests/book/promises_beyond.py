"""What "Your turn" promises in chapters 16 to 25. `test_exercises.py` runs the cells, and calls these."""

import numpy as np
import pytest


def chapter_18(runs):
    alike, uneven = (run["encoded"].decoded[-1] / run["alone"].infidelity[-1] for run in runs)
    assert alike < 0.7
    assert uneven == pytest.approx(1, abs=0.01)


def chapter_21(runs):
    one, two = (run["one_run"] for run in runs)
    assert one.infidelity.max() > 0.99
    assert one.infidelity[0, -1] < 1e-3
    assert one.decoded.max() < 1e-3
    assert min(two.infidelity[0, -1], two.decoded[0, -1]) > 0.999


def chapter_25(runs):
    five, six, four, faster = (run["found"].cost for run in runs)
    assert 0.8 < six / five < 1
    assert five / faster == pytest.approx(9, abs=0.5)
    assert four > 4 * five

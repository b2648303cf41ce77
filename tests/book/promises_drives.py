"""What "Your turn" promises in chapter 26. `test_exercises.py` runs the cell, and calls this."""

import numpy as np


def chapter_26(runs):
    strong, weak = (run["result"] for run in runs)
    assert np.allclose(np.abs(strong.design.code), np.eye(4)[:, [1, 3]], atol=0.01)
    assert np.allclose(np.abs(strong.amplitudes), [1, 0, 1], atol=0.01)
    assert not runs[0]["notes"]
    assert np.allclose(weak.design.code[2:], 0, atol=0.01)
    assert not weak.amplitudes.any()
    assert "no drive was found" in str(runs[1]["notes"][0].message)

"""What the exercise of the chapter on the search promises."""

import pytest


def chapter_15(runs):
    three, four, five = (run["rates"] for run in runs)
    assert four[0.001] == pytest.approx(three[0.001], rel=0.01)
    assert five[1] < four[1] / 2

"""The search over given drives, against adjoint time stepping. It retrains figures/designs/drives_reach_2.npz."""

from pathlib import Path
from statistics import median
from typing import Any

import numpy as np
from scipy import sparse

import ctqec
from benchmarks.report import duration, section, timed, typical
from ctqec.examples.ladders import lossy_cavity, transitions
from ctqec.model.designs import probes
from ctqec.model.operators import Array, to_real
from ctqec.model.results import save_result
from ctqec.search.costs.drives import Driven
from ctqec.search.costs.series import Series

HORIZON = np.pi / 10
TIME_STEPS, ADAM_STEPS = 1000, 50_000  # those of the published search
CASES = [(8, 1, 10), (8, 2, 10), (20, 2, 1)]  # levels, reach, seeds
SHIPPED = Path(__file__).parents[1] / "figures" / "designs" / "drives_reach_2.npz"
TOLERANCE = 0.01  # the share of the cost that this design gives up for fewer drives


def stepping_seconds(noise: ctqec.QuantumBath, controls: ctqec.Controls, result: Any) -> float:
    """The time of one gradient by Euler steps forwards and backwards, at the design that was found."""
    band, start = Driven(noise, controls, HORIZON).band, to_real(probes(result.design))
    matrix = sparse.csr_array((band.values.T @ np.r_[0, 1, result.amplitudes], (band.rows, band.columns)))
    weights = np.full(TIME_STEPS + 1, 1 / (TIME_STEPS + 1))
    series, both = Series(matrix, noise.state, HORIZON / TIME_STEPS, weights), (matrix, matrix.T.tocsr())

    def step(x: Array, transposed: bool) -> tuple[Array, Array]:
        return x + series.h * (both[transposed] @ x.reshape(band.size, -1)).reshape(x.shape), x

    def gradient() -> tuple[float, Array]:
        run = series.run(step, start)
        return 1 - run.fidelity / len(start), band.slopes(run)

    (cost, _), seconds = typical(3, gradient)
    assert np.isclose(cost, result.cost, rtol=0.05), "the baseline must work out the same cost"
    return seconds


def row(levels: int, reach: int, seeds: int) -> list[object]:
    noise, controls = lossy_cavity(levels), transitions(levels, reach)
    options: dict[str, Any] = {"controls": controls, "horizon": HORIZON, "progress": False}
    results, seconds = zip(
        *(timed(ctqec.optimize, noise, seed=seed, **options) for seed in range(seeds)), strict=True
    )
    costs, gradient = [result.cost for result in results], stepping_seconds(noise, controls, results[0])
    if (levels, reach) == (8, 2):
        simple = ctqec.simplify(results[0].design, noise, tolerance=TOLERANCE, progress=False)
        save_result(simple, SHIPPED)
    found = f"{median(costs):.4g}", f"{max(costs):.4g}", duration(max(seconds))
    stepping = (
        duration(gradient),
        f"{ADAM_STEPS * gradient / 60:.0f} min",
        f"{ADAM_STEPS * gradient / max(seconds):.0f}",
    )
    return [f"{levels}, {reach}", seeds, *found, *stepping]


def measure() -> str:
    method = f"""
        `optimize(controls=)` in the setting of Wang et al. (arXiv:2108.02766): a cavity, an ancilla that decays at
        200, both quadratures of each transition within reach at up to 100, and a horizon of π/10. The bare qubit costs
        0.07275. Their program takes {ADAM_STEPS:,} gradients of {TIME_STEPS:,} time steps each. We did not run it: the
        baseline is our own adjoint gradient, with one sparse product a step in each direction, times {ADAM_STEPS:,}.
    """
    header = [
        "Levels, reach",
        "Seeds",
        "Median cost",
        "Worst",
        "Longest search",
        "One gradient",
        "Baseline",
        "Ratio",
    ]
    return section("Given drives", method, header, [row(*case) for case in CASES])

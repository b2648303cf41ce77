"""Searches over a horizon, with and without constraints."""

from itertools import pairwise
from typing import Any

import ctqec
from benchmarks.problems import HORIZON, PAIRS
from benchmarks.report import duration, section, timed
from ctqec.examples.models import damping_dephasing, pulses


def row(label: str, noise: Any, **options: Any) -> list[str]:
    result, seconds = timed(ctqec.optimize, noise, progress=False, **HORIZON, **options)
    return [label + ("" if result.converged else " (not converged)"), f"{result.cost:.4g}", duration(seconds)]


def measure() -> str:
    rows = [row("Pulses, 4 qubits", pulses())]
    for noise in (PAIRS, damping_dephasing()):
        name, line = f"{len(noise.dims)} qubits", list(pairwise(range(len(noise.dims))))
        rows.append(row(f"{name}, no constraint", noise))
        rows.append(row(f"{name}, patches of three", noise, patches=ctqec.patches(line, 3)))
        rows.append(row(f"{name}, η = 0.9", noise, efficiency=0.9))
    method = """
        Default arguments and `horizon=1`. But for the pulses, the noise is that of Fig. 5b, on a line of five
        qubits or its first four.
    """
    return section("Horizons, patches and detectors", method, ["Problem", "Mean infidelity", "Time"], rows)

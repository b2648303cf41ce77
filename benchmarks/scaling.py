"""The search from 5 to 10 qubits. It retrains figures/designs/scaling_*.npz."""

import resource
import sys
from collections.abc import Callable
from concurrent.futures import ProcessPoolExecutor
from multiprocessing import get_context
from pathlib import Path

import numpy as np

import ctqec
from benchmarks.report import duration, section, timed
from ctqec import optimize
from ctqec.examples.models import on_each
from ctqec.model.operators import LOWER, Z
from ctqec.model.results import save_result

DESIGNS = Path(__file__).parents[1] / "figures" / "designs"
QUBITS = range(5, 11)


def decay_and_dephasing(qubits: int) -> ctqec.Lindblad:
    return ctqec.Lindblad([*on_each(LOWER, qubits), *on_each(np.sqrt(0.5) * Z, qubits)])


def searched(noise: Callable[[int], ctqec.Lindblad], qubits: int) -> tuple[ctqec.Result, float, float]:
    """The result, its seconds, and the peak memory of this process in GiB."""
    result, seconds = timed(optimize, noise(qubits), kappa=100)
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss
    return result, seconds, peak / (2**30 if sys.platform == "darwin" else 2**20)


def measure() -> str:
    runs = {}
    for qubits in QUBITS:
        with ProcessPoolExecutor(1, get_context("spawn")) as alone:
            runs[qubits] = alone.submit(searched, decay_and_dephasing, qubits).result()
        DESIGNS.mkdir(parents=True, exist_ok=True)
        if qubits < QUBITS[-1]:  # the last design takes tens of megabytes
            save_result(runs[qubits][0], DESIGNS / f"scaling_{qubits}.npz")
    times = np.linspace(0, 1, 101)
    curve = timed(ctqec.evolve, ctqec.codes.repetition(10), decay_and_dephasing(10), times, kappa=100)[1]
    method = f"""
        σ⁻ and √0.5 Z on each qubit, default arguments, each size in a process of its own. Above 5 qubits the
        time includes the smaller searches that seed it.
        A curve of 101 times at dimension 1024, for the repetition code on 10 such qubits,
        takes {duration(curve)}.
    """
    rows = [
        [
            n,
            f"{r.cost:.5f}",
            f"{1 - (r.bound or 0) / r.cost:.0e}",
            len(r.design.decoder),
            "yes" if r.converged else "no",
            duration(s),
            f"{m:.2f} GiB",
        ]
        for n, (r, s, m) in runs.items()
    ]
    return section(
        "More qubits",
        method,
        ["Qubits", "Rate", "Gap", "Kraus operators", "Converged", "Time", "Memory"],
        rows,
    )
